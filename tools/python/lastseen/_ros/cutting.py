"""Cuts a robot's driving into visits, image by image."""

import math
from dataclasses import dataclass, field

from .places import Places, Point
from .skips import Unusable

SECOND = 10**9
PAUSE_NS = 60 * SECOND  # With no image for this long, a visit is over.
_DETOUR_NS = 10 * SECOND  # Back within this, the robot has not left.
_STAND_RADIUS_M = 0.3
_SAME_STOP_M = 1.5


@dataclass(eq=False)
class Visit:
    location: str  # Empty for a stop, until it is named.
    first: int
    last: int
    points: list[Point] = field(default_factory=list)  # Where the robot was at each image.
    mean: Point = (0, 0)
    stop: Point | None = None

    def extend(self, stamp: int, point: Point) -> None:
        self.last = max(self.last, stamp)
        self.points.append(point)
        (x, y), count = self.mean, len(self.points)
        self.mean = (x + (point[0] - x) / count, y + (point[1] - y) / count)


class Cutter:
    """By the outlines of `places`, or else by where the robot stops."""

    def __init__(self, places: Places, by_stop: bool, map: str, min_stay_s: float, longest_s: float = math.inf) -> None:
        self._places, self._by_stop, self._map = places, by_stop, map
        self._min_stay_s, self._longest_ns = min_stay_s, longest_s * SECOND
        self._open: list[Visit] = []
        self._ended: list[Visit] = []
        self._current: Visit | None = None

    def visit_at(self, stamp: int, point: Point) -> Visit:
        """The one that this image is part of. Raises Unusable outside every outline."""
        location = "" if self._by_stop else self._places.outline_at(point)
        for visit in list(self._open):
            is_here = visit.location == location
            if self._by_stop:
                is_here = math.dist(point, visit.mean) <= _STAND_RADIUS_M
            patience = PAUSE_NS if is_here and visit is self._current else -math.inf if self._by_stop else _DETOUR_NS
            # A stamp from well before shows that a simulation has begun again.
            if not -5 * SECOND < stamp - visit.last <= patience or stamp - visit.first >= self._longest_ns:
                self._open.remove(visit)
                self._ended.append(visit)
        self._current = next((visit for visit in self._open if self._by_stop or visit.location == location), None)
        if location is None:
            raise Unusable("outside every outline", "as at {:.1f}, {:.1f}".format(*point))
        if self._current is None:
            self._current = Visit(location, stamp, stamp)
            self._open.append(self._current)
        self._current.extend(stamp, point)
        return self._current

    def take_ended(self, all: bool = False) -> list[Visit]:
        """Oldest first. With `all`, the open ones end too."""
        ended, self._ended = self._ended, []
        if all:
            ended, self._open = ended + self._open, []
        return sorted(ended, key=lambda visit: visit.first)

    def lasts(self, visit: Visit) -> bool:
        return (visit.last - visit.first) / SECOND >= self._min_stay_s

    def in_passing(self) -> Unusable:
        return Unusable("in passing", f"the robot stayed less than --min-stay, {self._min_stay_s:g} s")

    def name(self, visit: Visit) -> None:
        """Gives a stop its location: the outline that holds it, an earlier stop nearby, or a new one."""
        point, stops = visit.points[len(visit.points) // 2], self._places.stops
        visit.location = visit.location or self._places.outline_at(point) or ""
        if visit.location:
            return
        location = min(stops, key=lambda name: math.dist(stops[name], point), default=None)
        if location is None or math.dist(stops[location], point) > _SAME_STOP_M:
            x, y = (round(value, 1) + 0.0 for value in point)
            location = f"stop {x},{y}" + ("" if self._map == "map" else f" on {self._map}")
            stops[location] = (x, y)
        visit.location, visit.stop = location, stops[location]
