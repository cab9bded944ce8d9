"""Holds a camera's depth images until their colour and their tf have come, in whatever order."""

from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

from .._ros.images import stamp_of
from .._ros.rig import MAX_COLOR_GAP_NS, Rig, nearest_stamp
from .._ros.skips import Unusable

# How long a depth image waits for its tf, and how many images of a stream are held meanwhile.
# Fast DDS may take 3 s to send a lost message again, and holds back the later ones until then.
_PATIENCE_NS = 4 * 10**9
_MAX_WAITING = 120


class Pair(NamedTuple):
    stamp: int
    depth: Any
    color: tuple[int, Any] | None


class Pairing:
    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.depths: deque[Any] = deque()
        self.colors: deque[Any] = deque(maxlen=_MAX_WAITING)

    def take(self, all: bool = False) -> Iterator[Pair]:
        """Those that need wait no longer, or `all`."""
        while self.depths and (all or self._is_ripe()):
            depth = self.depths.popleft()
            stamp = stamp_of(depth)
            yield Pair(stamp, depth, self._color_for(stamp))
            while self.colors and not -MAX_COLOR_GAP_NS <= stamp_of(self.colors[0]) - stamp <= 5 * _PATIENCE_NS:
                self.colors.popleft()

    def _is_ripe(self) -> bool:
        """Whether all that the oldest depth image needs has come, or never will."""
        stamp = stamp_of(self.depths[0])
        if abs(stamp_of(self.depths[-1]) - stamp) > _PATIENCE_NS or len(self.depths) >= _MAX_WAITING:
            return True
        if self.rig.color and not (self.colors and stamp_of(self.colors[-1]) >= stamp):
            return False
        try:
            self.rig.pose(stamp)
            if color := self._color_for(stamp):
                self.rig.pose(color[0])
        except Unusable:
            return False
        return True

    def _color_for(self, stamp: int) -> tuple[int, Any] | None:
        stamps = [stamp_of(color) for color in self.colors]
        index = nearest_stamp(stamps, stamp)
        return None if index is None else (stamps[index], self.colors[index])
