"""The outlines and stops that are known before driving is cut into sweeps."""

import json
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from .._client import Client
from .._errors import Error
from .._geometry import contains
from .._text import checked_name, quoted

Point = tuple[float, float]
Outlines = dict[str, list[list[float]]]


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


def _outlines(locations: Iterable[Any], map: str) -> Outlines:
    outlines = {}
    for location in locations:
        if location.get("polygon_given", True) and location.get("map", map) == map:
            name = checked_name(location["name"], "a name")
            outlines[name] = corners = [[float(x), float(y)] for x, y in location["polygon"]]
            if len(corners) < 3 or not all(math.isfinite(x + y) for x, y in corners):
                raise ValueError(f"{quoted(name)} needs three or more finite corners")
    return outlines


def read_outlines(path: Path, map: str) -> Outlines:
    try:
        return _outlines(json.loads(path.read_bytes()), map)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        fault = f"{error} is missing" if isinstance(error, KeyError) else error
        raise Error(f'{quoted(path)} must be like [{{"name": "hall", "polygon": [[x, y], …]}}]: {fault}') from None


def places_of(client: Client, map: str, with_stops: bool) -> Places:
    locations = list(client.locations(map=map))
    places = Places(_outlines(locations, map))
    for location in locations if with_stops else ():
        for sweep in islice(client.sweeps(location=location["name"]), 100):
            match sweep["metadata"].get("bag_stop"):
                case [float(x) | int(x), float(y) | int(y)]:
                    places.stops[location["name"]] = (x, y)
                    break
    return places
