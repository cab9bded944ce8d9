"""A visit to a sweep: picks its key frames, and reads them in the second pass through the bag."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from functools import partial
from typing import Any

from .._frame import Frame
from .._ros.images import stamp_of
from .._ros.key_frames import KeyFrames
from .._ros.skips import Skips, Unusable
from .._text import compact_time
from .progress import progress
from .reader import Bag
from .survey import Entry, Shot
from .visits import BagVisit

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)


@dataclass(frozen=True)
class Plan:
    id: str
    time: datetime
    visit: BagVisit
    keys: list[Shot]


def _date(nanoseconds: int) -> datetime:
    return _EPOCH + timedelta(milliseconds=nanoseconds // 10**6)


def _id(keys: list[Shot], salt: object) -> str:
    """The same for the same images read in the same way, and not for those read with a flag that mends them.

    It must not change between versions, or an import that is run again would be sent again.
    """
    digest = hashlib.sha256(repr(salt).encode())
    for key in keys:
        options = key.rig.options
        millimetres = [round(float(value) * 1000) for value in key.pose.flat]
        described = (
            key.stamp,
            key.depth.checksum,
            key.color is None,
            millimetres,
            options.intrinsics,
            options.depth_units,
        )
        digest.update(repr(described).encode())
    return f"bag-{compact_time(_date(keys[0].stamp).replace(microsecond=0))}-{digest.hexdigest()[:12]}"


def plan(visit: BagVisit, clock_offset: int, spacing: float, max_frames: int, salt: object) -> Plan:
    chosen = KeyFrames[Shot](spacing, max_frames)
    for index, shot in enumerate(visit.shots):
        chosen.offer(shot.pose, shot.flaw, partial(visit.shots.__getitem__, index))
    keys = chosen.frames()
    return Plan(_id(keys, salt), _date(visit.shots[0].stamp + clock_offset), visit, keys)


def _with_messages(bag: Bag, keys: list[Shot]) -> Iterator[tuple[int, dict[tuple[str, int], Any]]]:
    """Each key's index as soon as its messages have been read, so that few are held at a time."""

    def parts(key: Shot) -> list[Entry]:
        return [entry for entry in (key.depth, key.color) if entry]

    wanted = defaultdict(list)
    for index, key in enumerate(keys):
        for entry in parts(key):
            wanted[entry.topic, entry.recorded].append((index, entry.stamp))
    times = [recorded for _, recorded in wanted]
    found: dict[int, dict[tuple[str, int], Any]] = {index: {} for index in range(len(keys))}
    for topic, recorded, data in bag.read({topic for topic, _ in wanted}, min(times), max(times) + 1):
        for index, stamp in wanted.get((topic, recorded), ()):
            try:
                message = bag.parse(topic, data)
            except Unusable:  # A broken twin of the wanted one; the first pass counted it.
                continue
            if index in found and stamp == (stamp_of(message) or recorded):
                found[index][topic, stamp] = message
                if len(found[index]) == len(parts(keys[index])):
                    yield index, found.pop(index)


def read_frames(bag: Bag, planned: Plan, title: str, skips: Skips) -> list[Frame]:
    frames, unread = {}, len(planned.keys)
    for index, messages in progress(_with_messages(bag, planned.keys), title, len(planned.keys), "frames"):
        unread -= 1
        key = planned.keys[index]
        color = (key.color.stamp, messages[key.color.topic, key.color.stamp]) if key.color else None
        try:
            frames[index] = key.rig.frame(key.stamp, messages[key.depth.topic, key.stamp], color, skips)
        except Unusable as fault:
            skips.add(fault)
    if unread:
        skips.add(Unusable("unreadable", "the bag's index does not lead to them"), unread)
    return [frames[index] for index in sorted(frames)]
