"""The first reading of a bag: all of tf, and when and from where each image was taken."""

import zlib
from bisect import bisect_left
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from posixpath import dirname
from typing import NamedTuple

from .._geometry import Matrix
from .._ros.images import stamp_of
from .._ros.rig import Rig, nearest_stamp
from .._ros.skips import Skips, Unusable
from .._text import quoted
from .cameras import Cameras
from .progress import progress
from .reader import Bag, Refusal

_YEAR_2000_NS = 946_684_800 * 10**9
_ROBOT_FRAMES = ("base_footprint", "base_link")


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


def _tf_topics(bag: Bag, depth_topic: str) -> list[str]:
    """Where several robots have a tf each, that of this camera's."""
    topics = bag.topics("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
    topics = [topic for topic in topics if topic.rsplit("/")[-1] in ("tf", "tf_static")]
    own = [topic for topic in topics if depth_topic.startswith(dirname(topic).rstrip("/") + "/")]
    return own or topics


def _index(bag: Bag, cameras: Cameras, skips: Skips) -> dict[str, list[Entry]]:
    tf = _tf_topics(bag, cameras.rigs[0].depth.topic)
    topics = {*tf, *(stream.topic for rig in cameras.rigs for stream in (rig.depth, rig.color) if stream)}
    depths = {rig.depth.topic for rig in cameras.rigs}
    entries = defaultdict(list)
    for topic, recorded, data in progress(bag.read(topics), "Reading", bag.count(topics), "messages"):
        try:
            message = bag.parse(topic, data)
        except Unusable as fault:
            skips.add(fault if topic in depths else Unusable("tf or colour messages unreadable", fault.detail))
            continue
        if topic in tf:
            cameras.transforms.add_message(message, topic.endswith("tf_static"))
        else:
            checksum = zlib.crc32(message.data) if topic in depths else 0
            entries[topic].append(Entry(stamp_of(message) or recorded, recorded, topic, checksum))
    return {topic: sorted(entries[topic]) for topic in topics}


def _lacks(cameras: Cameras) -> list[str]:
    lacks = []
    for rig in cameras.rigs:
        depth, options = rig.depth, rig.options
        if depth.camera is None and options.intrinsics is None:
            lacks.append(
                f"it lacks a calibration for {quoted(depth.topic)}: {cameras.calibration_faults[depth.topic]}; "
                "give --camera FX,FY,CX,CY or --depth-info TOPIC"
            )
        if options.fixed_pose is None and (fault := rig.transforms.fault_between(options.map_frame, depth.frame)):
            if depth.frame.startswith("device_"):
                fault = "the RealSense Viewer records no tf"
            other_frame = "--map-frame FRAME, or " if "leads" in fault else ""
            lacks.append(
                f"it lacks poses for {quoted(depth.topic)}: {fault}; "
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
    # An arm or a mast moves the camera while the robot stands.
    bases = (frame for frame in _ROBOT_FRAMES if not rig.transforms.fault_between(rig.options.map_frame, frame))
    base = next(bases, None) if rig.options.fixed_pose is None else None
    shots = []
    for depth in entries[rig.depth.topic]:
        try:
            pose = stance = rig.pose(depth.stamp)
        except Unusable as fault:
            skips.add(fault)
            continue
        if base:
            with suppress(Unusable):
                stance = rig.options.level @ rig.transforms.lookup(rig.options.map_frame, base, depth.stamp)
        first = max(bisect_left(stamps, depth.stamp) - 1, 0)
        index = nearest_stamp(stamps[first : first + 2], depth.stamp)
        color = None if index is None else colors[first + index]
        flaw = rig.flaw(depth.stamp, pose, color is not None)
        shots.append(Shot(rig, depth, color, pose, flaw, (float(stance[0, 3]), float(stance[1, 3]))))
    return shots


def survey(bag: Bag, cameras: Cameras, start: int | None, skips: Skips) -> Survey:
    """`start` is the date of the first depth image, if the bag's own is not to be used."""
    entries = _index(bag, cameras, skips)
    first = min(entries[rig.depth.topic][0] for rig in cameras.rigs)
    notes: list[str] = []
    lacks, offset = _lacks(cameras), _clock_offset(first, start, notes)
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
