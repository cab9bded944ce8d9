"""The first reading of a bag: all of tf, and when and from where each image was taken."""

import zlib
from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

from .._geometry import Matrix
from .._ros.images import stamp_of
from .._ros.rig import Rig, Stream, nearest_stamp
from .._ros.skips import Skips, Unusable
from .._text import quoted
from .cameras import Cameras
from .progress import progress
from .reader import Bag, Refusal

_YEAR_2000_NS = 946_684_800 * 10**9
_RESET_NS = 5 * 10**9


class Entry(NamedTuple):
    """One image in the bag."""

    stamp: int
    recorded: int
    topic: str
    checksum: int


@dataclass(frozen=True)
class Shot:
    rig: Rig
    depth: Entry
    color: Entry | None
    pose: Matrix
    flaw: float
    stood: tuple[float, float]

    @property
    def stamp(self) -> int:
        return self.depth.stamp


@dataclass(frozen=True)
class Survey:
    shots: list[Shot]
    depth_images: int
    clock_offset: int  # From a stamp to the date, in nanoseconds.
    notes: list[str]


def _calibrate(stream: Stream, info: Any, cameras: Cameras) -> None:
    """The first of each size counts."""
    known = dict(stream.cameras)
    try:
        stream.calibrate(info)
    except ValueError as error:
        cameras.calibration_faults[stream.topic] = f"{quoted(stream.info_topic)} is of no use, since {error}"
    stream.cameras |= known


def _check_time_runs_on(images: list[Entry]) -> None:
    for before, after in pairwise(images):
        if after.stamp < before.stamp - _RESET_NS:
            raise Refusal(
                f"its stamps go back from {before.stamp / 1e9:.0f} s to {after.stamp / 1e9:.0f} s, as when a "
                f"simulation is reset, so its poses are ambiguous; split it at {after.recorded / 1e9:.3f}"
            )


def _index(bag: Bag, cameras: Cameras, skips: Skips) -> dict[str, list[Entry]]:
    tf = cameras.tf_topics
    streams = [stream for rig in cameras.rigs for stream in (rig.depth, rig.color) if stream]
    infos = {stream.info_topic for stream in streams if stream.info_topic}
    topics = {*tf, *infos, *(stream.topic for stream in streams)}
    depths = {rig.depth.topic for rig in cameras.rigs}
    entries = defaultdict(list)
    for topic, recorded, data in progress(bag.read(topics), "Reading", bag.count(topics), "messages"):
        try:
            message = bag.parse(topic, data)
        except Unusable as fault:
            skips.add(
                fault if topic in depths else Unusable("tf, calibration or colour messages unreadable", fault.detail)
            )
            continue
        if topic in tf:
            cameras.transforms.add_message(message, topic.endswith("_static"))
        elif topic in infos:
            for stream in streams:
                if stream.info_topic == topic:
                    _calibrate(stream, message, cameras)
        else:
            checksum = zlib.crc32(message.data) if topic in depths else 0
            entries[topic].append(Entry(stamp_of(message) or recorded, recorded, topic, checksum))
    for topic in depths if tf else ():
        _check_time_runs_on(entries[topic])
    return {topic: sorted(entries[topic]) for topic in topics}


def _lacks(bag: Bag, cameras: Cameras) -> list[str]:
    lacks = []
    for rig in cameras.rigs:
        depth, options = rig.depth, rig.options
        if not depth.cameras and options.intrinsics is None:
            lacks.append(
                f"it lacks a calibration for {quoted(depth.topic)}: {cameras.calibration_faults[depth.topic]}; "
                "give --camera FX,FY,CX,CY or --depth-info TOPIC"
            )
        if options.fixed_pose is None and (fault := rig.transforms.fault_between(options.map_frame, depth.frame)):
            if depth.frame.startswith("device_"):
                fault = "the RealSense Viewer records no tf"
            other_frame = "--map-frame FRAME, or " if "leads" in fault else ""
            if bag.is_later_part:
                other_frame += "the first part too, with --join, or "
            lacks.append(
                f"it lacks poses for {quoted(depth.topic)}: {cameras.tf_fault or fault}; "
                f"give {other_frame}--fixed-camera X,Y,Z,ROLL,PITCH,YAW if the camera did not move"
            )
    return lacks


def _clock_offset(first: Entry, start: int | None, notes: list[str]) -> int | None:
    if start is not None:
        return start - first.stamp
    if first.stamp >= _YEAR_2000_NS:
        return 0
    if first.recorded >= _YEAR_2000_NS:
        notes.append("Its stamps are not dates, so sweeps are dated by when they were recorded.")
        return first.recorded - first.stamp
    return None


def _shots(rig: Rig, entries: dict[str, list[Entry]], skips: Skips) -> list[Shot]:
    colors = entries[rig.color.topic] if rig.color else []
    stamps = [color.stamp for color in colors]
    shots = []
    for depth in entries[rig.depth.topic]:
        try:
            pose = rig.pose(depth.stamp)
        except Unusable as fault:
            skips.add(fault)
            continue
        first = max(bisect_left(stamps, depth.stamp) - 1, 0)
        index = nearest_stamp(stamps[first : first + 2], depth.stamp)
        color = None if index is None else colors[first + index]
        flaw = rig.flaw(depth.stamp, pose, color is not None)
        shots.append(Shot(rig, depth, color, pose, flaw, rig.stood(depth.stamp, pose)))
    return shots


def survey(bag: Bag, cameras: Cameras, start: int | None, skips: Skips) -> Survey:
    """`start` is the date of the first depth image, if the bag's own is not to be used."""
    entries = _index(bag, cameras, skips)
    first = min(entries[rig.depth.topic][0] for rig in cameras.rigs)
    notes: list[str] = []
    lacks, offset = _lacks(bag, cameras), _clock_offset(first, start, notes)
    if offset is None:
        lacks.append(
            f"it lacks a date: its clock began at 0, and the first image is at {first.stamp / 1e9:.0f} s; give --time"
        )
    if lacks or offset is None:
        raise Refusal(*lacks)
    for rig in cameras.rigs:
        if fault := rig.color_fault():
            notes.append(f"Colour is left out: {fault}.")
            rig.color = None
        color = f", with colour from {quoted(rig.color.topic)}" if rig.color else ""
        notes.append(f"Depth is from {quoted(rig.depth.topic)}{color}.")
    shots = sorted((shot for rig in cameras.rigs for shot in _shots(rig, entries, skips)), key=lambda shot: shot.stamp)
    return Survey(shots, bag.count({rig.depth.topic for rig in cameras.rigs}), offset, notes)
