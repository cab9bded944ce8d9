"""What the node asks the daemon, from threads of their own, so that a slow network holds up no image."""

import json
import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue

from .._client import Client
from .._disk import move, write_synced
from .._errors import Error
from .._json import to_json
from .._ros.places import Places, places_of
from .._text import printable, quoted

_log = logging.getLogger("lastseen")
_RETRY_S = 10
_PLACES_EVERY_S = 120


def repeat(what: str, work: Callable[[], object], every_s: float, stop: threading.Event) -> None:
    """Each new kind of failure is logged once."""

    def run() -> None:
        last_complaint, pause = "", 0.0
        while not stop.wait(pause):
            try:
                work()
                last_complaint, pause = "", every_s
            except (Error, OSError) as error:
                if (complaint := printable(error)) != last_complaint:
                    _log.warning("%s: %s", what, last_complaint := complaint)
                pause = _RETRY_S

    threading.Thread(target=run, name=f"lastseen: {what}", daemon=True).start()


class KnownPlaces:
    """The daemon's, with a copy in a file for a robot that starts without a network."""

    def __init__(self, places: Places, file: Path, map: str, by_stop: bool) -> None:
        self._places, self._file, self._map, self._by_stop = places, file, map, by_stop
        self._has_own_outlines = bool(places.outlines)
        self._news: SimpleQueue[Places] = SimpleQueue()
        self._fetched: Places | None = None
        with suppress(OSError, ValueError):
            saved = json.loads(file.read_bytes())
            if saved["map"] == map:
                self._news.put(Places(saved["outlines"], {name: (x, y) for name, (x, y) in saved["stops"].items()}))
        self.update()

    def follow(self, client: Client, stop: threading.Event) -> None:
        if self._by_stop or not self._has_own_outlines:
            repeat("the locations could not be fetched", lambda: self._fetch(client), _PLACES_EVERY_S, stop)

    def update(self) -> None:
        """For the thread that cuts."""
        while not self._news.empty():
            news = self._news.get()
            if not self._has_own_outlines:
                self._places.outlines = news.outlines
            own = {name: stop for name, stop in self._places.stops.items() if stop not in news.stops.values()}
            self._places.stops = own | news.stops

    def _fetch(self, client: Client) -> None:
        places = places_of(client, self._map, self._by_stop)
        if places != self._fetched:
            self._news.put(places)
            draft = self._file.with_suffix(".new")
            write_synced(draft, lambda file: file.write(to_json({"map": self._map, **vars(places)})))
            move(draft, self._file)
            self._fetched = places
        if not (places.outlines or self._by_stop):
            raise Error(f"none on the map {quoted(self._map)} has an outline; see `lastseen locations outline`")
