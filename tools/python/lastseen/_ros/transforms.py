"""A tf tree over time. Like tf2 it interpolates and never extrapolates, but it can hold a whole recording."""

import math
from array import array
from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._geometry import Matrix, inverse, matrix_of
from .._text import quoted
from .images import stamp_of
from .skips import Unusable

# A longer silence is bridged only if the frame has hardly moved, since its path is unknown.
_MAX_GAP_NS = 10**9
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
        self.fixed: Matrix | None = None
        self.stamps = array("q")
        self.values = array("d")

    def add(self, stamp: int, values: list[float]) -> None:
        place = bisect_left(self.stamps, stamp)
        if place == len(self.stamps) or self.stamps[place] != stamp:
            self.stamps.insert(place, stamp)
            self.values[7 * place : 7 * place] = array("d", values)

    def keep_within(self, stamp: int, span_ns: int) -> None:
        """Later entries go too, for when a simulation starts again."""
        first = max(bisect_left(self.stamps, stamp - span_ns) - 1, 0)
        end = bisect_left(self.stamps, stamp + span_ns)
        self.stamps, self.values = self.stamps[first:end], self.values[7 * first : 7 * end]

    def at(self, stamp: int) -> Matrix | None:
        if self.fixed is not None:
            return self.fixed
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


class Transforms:
    def __init__(self, history_s: float | None = None) -> None:
        self._history_ns = None if history_s is None else int(history_s * 1e9)
        self._parents: dict[str, dict[str, _Link]] = {}  # A frame may change parents.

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
        link = self._parents.setdefault(frame_name(child), {}).setdefault(frame_name(parent), _Link())
        if stamp is None:
            link.fixed = matrix_of(values)
            return
        link.add(stamp, values)
        if self._history_ns and link.stamps[-1] - link.stamps[0] > 2 * self._history_ns:
            link.keep_within(stamp, self._history_ns)

    def fault_between(self, target: str, source: str) -> str | None:
        """Why there is no path between these at any time, if there is none."""
        if self._ancestors(source) & self._ancestors(target):
            return None
        frames = set(self._parents).union(*self._parents.values())
        if not frames:
            return "there is no tf"
        if source not in frames:
            return f"tf has no frame {quoted(source)}; it has {', '.join(map(quoted, sorted(frames)[:20]))}"
        roots = ", ".join(quoted(frame) for frame in sorted(self._ancestors(source)) if frame not in self._parents)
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

    def _ancestors(self, frame: str) -> set[str]:
        found, pending = {frame}, [frame]
        while pending:
            parents = self._parents.get(pending.pop(), {}).keys() - found
            found |= parents
            pending += parents
        return found

    def _climb(self, frame: str, stamp: int, goal: str) -> dict[str, Matrix]:
        """The frame in itself, and in each ancestor that is known at this stamp."""
        chain = {frame: np.eye(4)}
        while frame != goal:
            for parent, link in self._parents.get(frame, {}).items():
                if parent not in chain and (step := link.at(stamp)) is not None:
                    chain[parent], frame = step @ chain[frame], parent
                    break
            else:
                break
        return chain
