"""A tf tree over time. Like tf2 it interpolates and never extrapolates, but it can hold a whole recording."""

import math
from array import array
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._geometry import Matrix, inverse, matrix_of
from .._text import quoted
from .images import stamp_of
from .skips import Unusable

# A longer silence is bridged only if the frame has hardly moved, since its path is unknown.
_MAX_GAP_NS = 10**9
_RESET_NS = 10**9  # A live transform that is this much older than the last shows that time has begun again.
_STILL_M = 0.05
_STILL_RAD = math.radians(2)


def frame_name(frame_id: str) -> str:
    return frame_id.lstrip("/")


def values_of(transform: Any) -> list[float]:
    t, q = transform.translation, transform.rotation
    return [t.x, t.y, t.z, q.x, q.y, q.z, q.w]


def _no_tf(detail: str) -> Unusable:
    return Unusable("without tf at their stamp", detail)


def _between(a: Sequence[float], b: Sequence[float], share: float, gap_ns: int) -> list[float] | None:
    cosine = sum(p * q for p, q in zip(a[3:], b[3:], strict=True))
    half = math.acos(min(abs(cosine), 1))
    if gap_ns > _MAX_GAP_NS and (math.dist(a[:3], b[:3]) > _STILL_M or 2 * half > _STILL_RAD):
        return None
    # Slerp, the short way round. `matrix_of` normalises.
    wa, wb = (math.sin((1 - share) * half), math.sin(share * half)) if half > 1e-6 else (1 - share, share)
    wb = math.copysign(wb, cosine)
    position = [p + share * (q - p) for p, q in zip(a[:3], b[:3], strict=True)]
    return position + [wa * p + wb * q for p, q in zip(a[3:], b[3:], strict=True)]


class _Link:
    """One frame in its parent. The arrays are flat, since an hour of a robot's joints is millions of entries."""

    def __init__(self) -> None:
        self.stamps = array("q")
        self.values = array("d")

    def add(self, stamp: int, values: list[float]) -> None:
        place = bisect_left(self.stamps, stamp)
        if place == len(self.stamps) or self.stamps[place] != stamp:
            self.stamps.insert(place, stamp)
            self.values[7 * place : 7 * place] = array("d", values)

    def drop_before(self, stamp: int) -> None:
        first = max(bisect_left(self.stamps, stamp) - 1, 0)
        self.stamps, self.values = self.stamps[first:], self.values[7 * first :]

    def at(self, stamp: int) -> Matrix | None:
        place = bisect_left(self.stamps, stamp)
        if place == len(self.stamps):
            return None
        after = self.values[7 * place : 7 * place + 7]
        if self.stamps[place] == stamp:
            return matrix_of(after)
        if place == 0:
            return None
        start, gap = self.stamps[place - 1], self.stamps[place] - self.stamps[place - 1]
        values = _between(self.values[7 * place - 7 : 7 * place], after, (stamp - start) / gap, gap)
        return None if values is None else matrix_of(values)


class _Static(NamedTuple):
    parent: str
    parent_from_child: Matrix
    after: int  # The last stamp at which the frame was known to move.


class Transforms:
    """As in tf2, the newest word on a frame holds, be it static or not. With `history_s` it is live."""

    def __init__(self, history_s: float | None = None) -> None:
        self._history_ns = None if history_s is None else int(history_s * 1e9)
        self._parents: dict[str, dict[str, _Link]] = {}  # A frame may change parents.
        self._statics: dict[str, _Static] = {}

    def add_message(self, message: Any, is_static: bool) -> None:
        for entry in message.transforms:
            stamp = None if is_static else stamp_of(entry)
            self.add(entry.header.frame_id, entry.child_frame_id, values_of(entry.transform), stamp)

    def add(self, parent: str, child: str, values: list[float], stamp: int | None) -> None:
        """Like tf2, it ignores a transform that is not finite or not a rotation."""
        length = math.hypot(*values[3:])
        if not math.isfinite(sum(values)) or abs(length - 1) > 0.05:
            return
        values = values[:3] + [value / length for value in values[3:]]
        parent, child = frame_name(parent), frame_name(child)
        newest = max((link.stamps[-1] for link in self._parents.get(child, {}).values()), default=-1)
        if stamp is None:
            self._statics[child] = _Static(parent, matrix_of(values), newest)
            return
        if self._history_ns and stamp < newest - _RESET_NS:
            self._parents.clear()
            self._statics = {frame: static._replace(after=-1) for frame, static in self._statics.items()}
        self._statics.pop(child, None)
        link = self._parents.setdefault(child, {}).setdefault(parent, _Link())
        link.add(stamp, values)
        if self._history_ns and link.stamps[-1] - link.stamps[0] > 2 * self._history_ns:
            link.drop_before(stamp - self._history_ns)

    def fault_between(self, target: str, source: str) -> str | None:
        """Why there is no path between these at any time, if there is none."""
        if self.ancestors(source) & self.ancestors(target):
            return None
        frames = set().union(*map(self.ancestors, {*self._parents, *self._statics}))
        if not frames:
            return "there is no tf"
        if source not in frames:
            return f"tf has no frame {quoted(source)}; it has {', '.join(map(quoted, sorted(frames)[:20]))}"
        roots = ", ".join(quoted(frame) for frame in sorted(self.ancestors(source)) if not self._parents_of(frame))
        return f"tf leads from {quoted(source)} up to {roots or 'a loop'}, and not to {quoted(target)}"

    def lookup(self, target: str, source: str, stamp: int) -> Matrix:
        """target_from_source."""
        above_target, above_source = self._climb(target, stamp, source), self._climb(source, stamp, target)
        for frame, frame_from_source in above_source.items():
            if frame in above_target:
                return inverse(above_target[frame]) @ frame_from_source
        top = next(
            (frame for frame in (list(above_source)[-1], list(above_target)[-1]) if frame in self._parents), source
        )
        raise _no_tf(self.fault_between(target, source) or f"tf has no pose for {quoted(top)} at {stamp / 1e9:.3f} s")

    def ancestors(self, frame: str) -> set[str]:
        """At any time, and with the frame itself."""
        found, pending = {frame}, [frame]
        while pending:
            parents = self._parents_of(pending.pop()) - found
            found |= parents
            pending += parents
        return found

    def _parents_of(self, frame: str) -> set[str]:
        return {*self._parents.get(frame, ()), *([self._statics[frame].parent] if frame in self._statics else ())}

    def _steps_up(self, frame: str, stamp: int) -> Iterator[tuple[str, Matrix | None]]:
        if (static := self._statics.get(frame)) and stamp > static.after:
            yield static.parent, static.parent_from_child
        else:
            yield from ((parent, link.at(stamp)) for parent, link in self._parents.get(frame, {}).items())

    def _climb(self, frame: str, stamp: int, goal: str) -> dict[str, Matrix]:
        """The frame in itself, and in each ancestor that is known at this stamp."""
        chain = {frame: np.eye(4)}
        while frame != goal:
            for parent, step in self._steps_up(frame, stamp):
                if parent not in chain and step is not None:
                    chain[parent], frame = step @ chain[frame], parent
                    break
            else:
                break
        return chain
