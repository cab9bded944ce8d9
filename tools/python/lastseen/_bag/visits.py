"""The shots of a bag, by visit."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from .._ros.cutting import PAUSE_NS, SECOND, Cutter
from .._ros.places import Point
from .._ros.skips import Skips, Unusable
from .survey import Shot


@dataclass(frozen=True)
class BagVisit:
    location: str
    shots: list[Shot]
    stop: Point | None = None

    @property
    def seconds(self) -> float:
        return (self.shots[-1].stamp - self.shots[0].stamp) / SECOND


def as_one_location(shots: Sequence[Shot], location: str) -> list[BagVisit]:
    visits: list[BagVisit] = []
    for shot in shots:
        if not visits or shot.stamp - visits[-1].shots[-1].stamp > PAUSE_NS:
            visits.append(BagVisit(location, []))
        visits[-1].shots.append(shot)
    return visits


def cut(shots: Sequence[Shot], cutter: Cutter, skips: Skips) -> list[BagVisit]:
    shots_of, visits = defaultdict(list), []
    for shot in shots:
        try:
            shots_of[cutter.visit_at(shot.stamp, shot.stood)].append(shot)
        except Unusable as fault:
            skips.add(fault)
    for visit in cutter.take_ended(all=True):
        if cutter.lasts(visit):
            cutter.name(visit)
            visits.append(BagVisit(visit.location, shots_of[visit], visit.stop))
        else:
            skips.add(cutter.in_passing(), len(visit.points))
    return visits


def in_spans(visit: BagVisit, span_s: float) -> list[BagVisit]:
    spans = groupby(visit.shots, lambda shot: (shot.stamp - visit.shots[0].stamp) // (span_s * SECOND))
    return [replace(visit, shots=list(group)) for _, group in spans]
