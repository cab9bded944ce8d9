"""Makes sweeps of messages as they arrive: when it is told to, or by where the robot is. It is for one thread."""

import logging
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

from .._frame import Frame
from .._json import given
from .._ros.cutting import PAUSE_NS, SECOND, Cutter, Visit
from .._ros.images import stamp_of
from .._ros.key_frames import KeyFrames
from .._ros.rig import Rig, Stream
from .._ros.skips import Skips, Unusable
from .._ros.transforms import frame_name
from .._sweep import Sweep
from .._text import counted, now, printable, quoted
from .journal import Journal, left_open, sweep_of
from .losses import Losses
from .pairing import Pair, Pairing

_log = logging.getLogger("lastseen")
_REPORT_EVERY_S = 60


@dataclass(frozen=True)
class RecorderOptions:
    journals: Path
    map: str = "map"
    robot: str | None = None
    spacing: float = 0.2
    max_frames: int = 160


@dataclass
class Recording:
    keys: KeyFrames[tuple[int, Frame]]
    began: datetime = field(default_factory=now)
    skips: Skips = field(default_factory=Skips)
    heading: dict[str, Any] = field(default_factory=dict)  # See `sweep_of`. Empty until it is sure to be a sweep.
    journal: Journal | None = None

    def summary(self) -> str:
        return "; ".join([counted(len(self.keys.frames()), "key frame"), *self.skips.lines()])


class Recorder:
    """`put` gets each finished sweep. One that was asked for takes the place of the `cutter`'s while it is open."""

    def __init__(
        self, rigs: list[Rig], options: RecorderOptions, put: Callable[[Sweep], None], cutter: Cutter | None = None
    ) -> None:
        self._pairings = [Pairing(rig) for rig in rigs]
        self._options, self._put, self._cutter = options, put, cutter
        self._asked: Recording | None = None
        self._is_unsaved = False
        self._visits: defaultdict[Visit, Recording] = defaultdict(self._new_recording)
        self._latest: Visit | None = None
        self._between = Skips()  # What belongs to no sweep.
        self._losses: defaultdict[str, Losses] = defaultdict(Losses)
        self._numbers = count()
        self._last_image = self._last_report = time.monotonic()
        for sweep in left_open(options.journals):
            put(sweep)
            _log.info("sweep %s was open when the node last stopped, and is sent as far as it got", quoted(sweep.id))

    def start(self, location: str, id: str | None) -> str:
        """Gives the sweep's id."""
        if self._asked:
            state = "not saved; finish it again" if self._is_unsaved else "not finished"
            raise ValueError(f"sweep {quoted(self._asked.heading['id'])} is {state}")
        recording = self._new_recording()
        self._head(recording, location, id=id)
        self._end_visits()
        self._asked = recording
        return str(recording.heading["id"])

    def finish(self, discard: bool = False) -> Recording:
        """After an OSError the sweep is kept, for another call."""
        if not (recording := self._asked):
            raise ValueError("no sweep was started")
        self._take(all=True)
        self._is_unsaved = True
        self._hand_over(recording, discard)
        self._asked, self._is_unsaved = None, False
        return recording

    def close(self) -> None:
        if self._asked:
            recording = self.finish()
            _log.info("finished sweep %s: %s", quoted(recording.heading["id"]), recording.summary())
        self._end_visits()

    def on_image(self, stream: Stream, message: Any, why_lost: str = "") -> None:
        self._last_image = time.monotonic()
        lost = self._losses[stream.topic].before(stamp_of(message))
        if self._is_unsaved or not (self._asked or self._cutter):
            return
        if lost:
            self._skips().add(Unusable(f"lost on {quoted(stream.topic)}", why_lost), lost)
        stream.frame = frame_name(message.header.frame_id)
        for pairing in self._pairings:
            if stream is pairing.rig.depth:
                pairing.depths.append(message)
            elif stream is pairing.rig.color:
                pairing.colors.append(message)
        self._take()

    def tick(self) -> None:
        """To be called every second or so."""
        if time.monotonic() - self._last_image > PAUSE_NS / SECOND and not self._asked:
            self._end_visits()
        if time.monotonic() - self._last_report > _REPORT_EVERY_S:
            self._report()

    def _report(self) -> None:
        if lines := self._between.lines():
            _log.warning("images that are in no sweep: %s", "; ".join(lines))
        self._between, self._last_report = Skips(), time.monotonic()

    def _new_recording(self) -> Recording:
        return Recording(KeyFrames(self._options.spacing, self._options.max_frames))

    def _head(self, recording: Recording, location: str, **fields: Any) -> None:
        options = self._options
        heading = given(
            location=location, time=recording.began.isoformat(), map=options.map, robot=options.robot, **fields
        )
        recording.heading = heading | {"id": sweep_of(heading, []).id}
        recording.journal = Journal(options.journals, recording.heading)

    def _skips(self) -> Skips:
        recording = self._asked or (self._visits.get(self._latest) if self._latest else None)
        return recording.skips if recording and recording.heading else self._between

    def _take(self, all: bool = False) -> None:
        for pairing in self._pairings:
            for pair in pairing.take(all):
                try:
                    self._offer(pairing.rig, pair)
                except Unusable as fault:
                    self._skips().add(fault)
        if self._cutter:
            self._send(self._cutter.take_ended())

    def _offer(self, rig: Rig, pair: Pair) -> None:
        pose = rig.pose(pair.stamp)
        flaw = rig.flaw(pair.stamp, pose, pair.color is not None)
        if not (recording := self._asked or self._recording_at(pair.stamp, rig.stood(pair.stamp, pose))):
            return
        skips = recording.skips
        recording.keys.offer(pose, flaw, lambda: (next(self._numbers), rig.frame(*pair, skips)))
        try:
            if recording.journal:
                recording.journal.update(recording.keys.frames())
        except OSError as error:
            skips.add(Unusable("only in memory until the sweep ended", str(error)))

    def _recording_at(self, stamp: int, stood: tuple[float, float]) -> Recording | None:
        if not self._cutter:
            return None
        try:
            self._latest = visit = self._cutter.visit_at(stamp, stood)
        except Unusable:  # Driving between the locations is no fault.
            self._latest = None
            return None
        recording = self._visits[visit]
        if not recording.heading and self._cutter.lasts(visit):
            self._cutter.name(visit)
            self._head(recording, visit.location, metadata=given(bag_stop=visit.stop))
        return recording

    def _end_visits(self) -> None:
        if self._cutter:
            self._take(all=True)
            self._send(self._cutter.take_ended(all=True))

    def _send(self, visits: list[Visit]) -> None:
        for recording in map(self._visits.pop, visits):
            if not recording.heading:
                continue
            try:
                self._hand_over(recording)
                _log.info("finished sweep %s: %s", quoted(recording.heading["id"]), recording.summary())
            except OSError as error:
                _log.error("sweep %s could not be saved: %s", quoted(recording.heading["id"]), printable(error))

    def _hand_over(self, recording: Recording, discard: bool = False) -> None:
        if (frames := recording.keys.frames()) and not discard:
            self._put(sweep_of(recording.heading, [frame for _, frame in frames]))
        if recording.journal:
            recording.journal.remove()
