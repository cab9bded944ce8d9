"""Makes sweeps of messages as they arrive, in whatever order. It is for one thread."""

from collections import deque
from dataclasses import dataclass, field
from typing import Any

from .._frame import Frame
from .._sweep import Sweep, with_frames
from .._text import quoted
from .calibration import camera_of
from .images import stamp_of
from .key_frames import KeyFrames
from .rig import MAX_COLOR_GAP_NS, Rig, Stream, nearest_stamp
from .skips import Skips, Unusable
from .transforms import frame_name

# How long a depth image waits for its tf, and how many images of a stream are held meanwhile.
_PATIENCE_NS = 2 * 10**9
_MAX_WAITING = 90


@dataclass
class _Inbox:
    rig: Rig
    depths: deque[Any] = field(default_factory=deque)
    colors: deque[Any] = field(default_factory=lambda: deque(maxlen=_MAX_WAITING))


@dataclass
class _Recording:
    sweep: Sweep
    keys: KeyFrames[Frame]
    skips: Skips = field(default_factory=Skips)


@dataclass(frozen=True)
class Recorded:
    sweep: Sweep
    frames: int
    skips: Skips


class Recorder:
    def __init__(self, rigs: list[Rig], spacing: float, max_frames: int) -> None:
        self._inboxes = [_Inbox(rig) for rig in rigs]
        self._spacing, self._max_frames = spacing, max_frames
        self._recording: _Recording | None = None

    @property
    def is_recording(self) -> bool:
        return self._recording is not None

    def start(self, sweep: Sweep) -> None:
        if self._recording:
            raise ValueError(f"sweep {quoted(self._recording.sweep.id)} is not finished")
        self._recording = _Recording(sweep, KeyFrames(self._spacing, self._max_frames))

    def finish(self) -> Recorded:
        if not (recording := self._recording):
            raise ValueError("no sweep was started")
        self._recording = None
        for inbox in self._inboxes:
            while inbox.depths:
                _take(inbox, recording)
            inbox.colors.clear()
        frames = recording.keys.frames()
        return Recorded(with_frames(recording.sweep, frames), len(frames), recording.skips)

    def on_info(self, stream: Stream, message: Any) -> None:
        """Raises ValueError for a calibration that cannot be used."""
        stream.camera = camera_of(message, stream.topic)

    def on_image(self, stream: Stream, message: Any) -> None:
        if not self._recording:
            return
        stream.frame = frame_name(message.header.frame_id)
        for inbox in self._inboxes:
            if stream is inbox.rig.depth:
                inbox.depths.append(message)
            elif stream is inbox.rig.color:
                inbox.colors.append(message)
            while inbox.depths and _is_ripe(inbox):
                _take(inbox, self._recording)


def _is_ripe(inbox: _Inbox) -> bool:
    """Whether all that the oldest depth image needs has come, or never will."""
    stamp = stamp_of(inbox.depths[0])
    if abs(stamp_of(inbox.depths[-1]) - stamp) > _PATIENCE_NS or len(inbox.depths) >= _MAX_WAITING:
        return True
    if inbox.rig.color and not (inbox.colors and stamp_of(inbox.colors[-1]) >= stamp):
        return False
    try:
        inbox.rig.pose(stamp)
        if color := _color_for(inbox, stamp):
            inbox.rig.pose(color[0])
    except Unusable:
        return False
    return True


def _color_for(inbox: _Inbox, stamp: int) -> tuple[int, Any] | None:
    stamps = [stamp_of(color) for color in inbox.colors]
    index = nearest_stamp(stamps, stamp)
    return None if index is None else (stamps[index], inbox.colors[index])


def _take(inbox: _Inbox, recording: _Recording) -> None:
    depth, rig = inbox.depths.popleft(), inbox.rig
    stamp = stamp_of(depth)
    color = _color_for(inbox, stamp)
    try:
        pose = rig.pose(stamp)
        flaw = rig.flaw(stamp, pose, color is not None)
        recording.keys.offer(pose, flaw, lambda: rig.frame(stamp, depth, color, recording.skips))
    except Unusable as fault:
        recording.skips.add(fault)
    while inbox.colors and stamp_of(inbox.colors[0]) < stamp - MAX_COLOR_GAP_NS:
        inbox.colors.popleft()
