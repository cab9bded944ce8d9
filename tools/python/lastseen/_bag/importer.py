"""Imports recordings one by one, and reports on each."""

import argparse
import json
import sys
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from .._client import Client
from .._errors import Conflict, Invalid
from .._json import given
from .._ros.cutting import Cutter
from .._ros.places import Places, places_of, read_outlines
from .._ros.rig import RigOptions
from .._ros.skips import Skips
from .._sweep import Sweep, with_frames
from .._text import counted, printable, quoted
from .cameras import find_cameras
from .reader import Bag, Refusal
from .sinks import Sink, ToDaemon, ToFolder, ToList
from .survey import Shot, survey
from .sweeps import Plan, plan, read_frames
from .visits import BagVisit, as_one_location, cut, in_spans


def _note(text: str) -> None:
    print(printable(text), file=sys.stderr)


def _places(arguments: argparse.Namespace, client: Client) -> Places:
    asks = not (arguments.location or arguments.output or (arguments.by_outline and arguments.outlines))
    places = places_of(client, arguments.map, arguments.by_stop) if asks else Places()
    if arguments.outlines:
        places.outlines = read_outlines(arguments.outlines, arguments.map)
    if arguments.by_outline and not places.outlines:
        raise Refusal(
            f"no location on the map {quoted(arguments.map)} has an outline; see `lastseen locations outline`"
        )
    return places


class Importer:
    def __init__(self, arguments: argparse.Namespace, options: RigOptions, client: Client) -> None:
        self._arguments, self._options = arguments, options
        self._sink: Sink = (
            ToList() if arguments.list else ToFolder(arguments.output) if arguments.output else ToDaemon(client)
        )
        self._places = _places(arguments, client)
        self._results: list[object] = []
        self._failed = False

    def run(self, recordings: list[list[Path]]) -> bool:
        """Goes on after a recording or a sweep is refused, and says whether none was."""
        try:
            for paths in recordings:
                try:
                    with closing(Bag(paths)) as bag:
                        self._import(bag, paths[0])
                except Refusal as refusal:
                    self._complain(paths[0], *refusal.lines)
        finally:
            if self._arguments.json:
                print(json.dumps(self._results, indent=2))
        return not self._failed

    def _complain(self, source: object, *lines: str) -> None:
        self._failed = True
        for line in lines:
            _note(f"lastseen-bag: {source}: {line}")

    def _import(self, bag: Bag, path: Path) -> None:
        arguments, start, skips = self._arguments, self._arguments.time, Skips()
        surveyed = survey(bag, find_cameras(bag, arguments, self._options), start and start.nanoseconds, skips)
        for note in surveyed.notes:
            _note(note)
        visits = self._cut(surveyed.shots, skips)
        # Ids leave out a time such as -2h, which differs on each run, and a looked-up name, which may change.
        salt = (
            arguments.location,
            arguments.map,
            arguments.robot,
            start and not start.is_relative and start.nanoseconds,
        )
        for number, visit in enumerate(visits, 1):
            planned = plan(visit, surveyed.clock_offset, arguments.spacing, arguments.max_frames, salt)
            self._deliver(planned, partial(self._sweep, bag, path, planned, f"Sweep {number} of {len(visits)}", skips))
        _note(f"{path}: {counted(surveyed.depth_images, 'depth image')} in {counted(len(visits), 'sweep')}.")
        for line in skips.lines():
            _note(f"  {line}")
        if not visits:
            raise Refusal("none of its depth images could be used")

    def _cut(self, shots: list[Shot], skips: Skips) -> list[BagVisit]:
        arguments = self._arguments
        if arguments.location:
            visits = as_one_location(shots, arguments.location)
        else:
            visits = cut(shots, Cutter(self._places, arguments.by_stop, arguments.map, arguments.min_stay), skips)
        return [part for visit in visits for part in in_spans(visit, arguments.every)] if arguments.every else visits

    def _sweep(self, bag: Bag, path: Path, planned: Plan, title: str, skips: Skips) -> Sweep:
        if not (frames := read_frames(bag, planned, title, skips)):
            raise Refusal("none of its key frames could be used")
        metadata = given(bag=printable(path.resolve().name), bag_stop=planned.visit.stop)
        location, map, robot = planned.visit.location, self._arguments.map, self._arguments.robot
        return with_frames(
            Sweep(location, time=planned.time, map=map, robot=robot, id=planned.id, metadata=metadata), frames
        )

    def _deliver(self, planned: Plan, make: Callable[[], Sweep]) -> None:
        try:
            outcome = self._sink.take(planned, make)
        except (Refusal, Invalid, Conflict, ValueError) as error:
            self._complain(planned.id, str(error))
            return
        self._results.append(outcome.json)
        self._failed |= outcome.failed
        if not self._arguments.json:
            print("\n".join(map(printable, outcome.lines)), flush=True)
