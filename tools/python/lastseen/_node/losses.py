"""Counts the images that never came. ROS 2 does not number them, but a camera's stamps keep a beat."""

from collections import deque

_PAUSE_NS = 2 * 10**9  # After a longer gap, the camera was off.


class Losses:
    def __init__(self) -> None:
        self._last: int | None = None
        self._gaps: deque[int] = deque(maxlen=100)
        self._uncounted = 0  # How many of the newest gaps came before the beat was known.

    def before(self, stamp: int) -> int:
        """How many more are known to be lost, now that this one has come."""
        last, self._last = self._last, stamp
        if last is None or not 0 < stamp - last <= _PAUSE_NS:
            return 0
        self._gaps.append(stamp - last)
        self._uncounted += 1
        period = sorted(self._gaps)[len(self._gaps) // 10]
        beats = [gap / period for gap in self._gaps]
        if len(beats) < 5 or sum(abs(beat - round(beat)) < 0.2 for beat in beats) < 0.8 * len(beats):
            return 0
        count, self._uncounted = self._uncounted, 0
        return sum(max(round(beat) - 1, 0) for beat in beats[-count:])
