"""The outlines and stops that are known before a bag is cut."""

import json
import math
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any

from .._client import Client
from .._text import checked_name, quoted
from .cutting import Outlines, Places
from .reader import Refusal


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
        raise Refusal(f'{quoted(path)} must be like [{{"name": "hall", "polygon": [[x, y], …]}}]: {fault}') from None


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
