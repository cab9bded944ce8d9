"""Cuts a patrol into visits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from .._geometry import contains
from .._ros.skips import Skips, Unusable
from .survey import Shot

Point = tuple[float, float]
Outlines = dict[str, list[list[float]]]

_SECOND = 10**9
_PAUSE_NS = 60 * _SECOND  # With no image for this long, a visit is over.
_DETOUR_NS = 10 * _SECOND  # Back within this, the robot has not left.
_STAND_RADIUS_M = 0.3
_SAME_STOP_M = 1.5


@dataclass(frozen=True)
class Visit:
    location: str
    shots: list[Shot]
    stop: Point | None = None

    @property
    def seconds(self) -> float:
        return (self.shots[-1].stamp - self.shots[0].stamp) / _SECOND


@dataclass
class Places:
    """Those of one map. A stop is where the robot stood when it first made that location."""

    outlines: Outlines = field(default_factory=dict)
    stops: dict[str, Point] = field(default_factory=dict)

    def outline_at(self, point: Point) -> str | None:
        """The smallest, where one lies within another."""
        holders = [name for name, polygon in self.outlines.items() if contains(polygon, *point)]
        return min(holders, key=lambda name: _area(self.outlines[name]), default=None)


def _area(polygon: list[list[float]]) -> float:
    return abs(sum(a[0] * b[1] - a[1] * b[0] for a, b in zip(polygon, [*polygon[1:], polygon[0]], strict=True))) / 2


def _unbroken(shots: Sequence[Shot]) -> Iterator[list[Shot]]:
    start = 0
    for end in range(1, len(shots) + 1):
        if end == len(shots) or shots[end].stamp - shots[end - 1].stamp > _PAUSE_NS:
            yield list(shots[start:end])
            start = end


def as_one_location(shots: Sequence[Shot], location: str) -> list[Visit]:
    return [Visit(location, run) for run in _unbroken(shots)]


def by_outline(shots: Sequence[Shot], places: Places, min_stay_s: float, skips: Skips) -> list[Visit]:
    visits: list[Visit] = []
    latest: dict[str, Visit] = {}
    for run in _unbroken(shots):
        for location, group in groupby(run, lambda shot: places.outline_at(shot.stood)):
            inside = list(group)
            if location is None:
                skips.add(
                    Unusable("outside every outline", "as at {:.1f}, {:.1f}".format(*inside[0].stood)), len(inside)
                )
            elif location in latest and inside[0].stamp - latest[location].shots[-1].stamp <= _DETOUR_NS:
                latest[location].shots.extend(inside)
            else:
                latest[location] = Visit(location, inside)
                visits.append(latest[location])
    return _lasting(visits, min_stay_s, skips)


def by_stop(shots: Sequence[Shot], places: Places, map: str, min_stay_s: float, skips: Skips) -> list[Visit]:
    stands: list[Visit] = []
    for run in _unbroken(shots):
        stands.append(Visit("", [run[0]]))
        total = run[0].stood
        for shot in run[1:]:
            count = len(stands[-1].shots)
            if math.dist(shot.stood, (total[0] / count, total[1] / count)) > _STAND_RADIUS_M:
                stands.append(Visit("", []))
                total = (0, 0)
            stands[-1].shots.append(shot)
            total = (total[0] + shot.stood[0], total[1] + shot.stood[1])
    return [_named_stop(stand, places, map) for stand in _lasting(stands, min_stay_s, skips)]


def _named_stop(stand: Visit, places: Places, map: str) -> Visit:
    point = stand.shots[len(stand.shots) // 2].stood
    if location := places.outline_at(point):
        return replace(stand, location=location)
    location = min(places.stops, key=lambda name: math.dist(places.stops[name], point), default=None)
    if location is None or math.dist(places.stops[location], point) > _SAME_STOP_M:
        x, y = (round(value, 1) + 0.0 for value in point)
        location = f"stop {x},{y}" + ("" if map == "map" else f" on {map}")
        places.stops[location] = (x, y)
    return replace(stand, location=location, stop=places.stops[location])


def _lasting(visits: list[Visit], min_stay_s: float, skips: Skips) -> list[Visit]:
    for visit in visits:
        if visit.seconds < min_stay_s:
            skips.add(
                Unusable("in passing", f"the robot stayed less than --min-stay, {min_stay_s:g} s"), len(visit.shots)
            )
    return [visit for visit in visits if visit.seconds >= min_stay_s]


def in_spans(visit: Visit, span_s: float) -> list[Visit]:
    spans = groupby(visit.shots, lambda shot: (shot.stamp - visit.shots[0].stamp) // (span_s * _SECOND))
    return [replace(visit, shots=list(group)) for _, group in spans]
