"""Sends a spool's sweeps in the background, for as long as it takes."""

import logging
import os
import threading
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from . import replies
from ._client import Client
from ._clip import Clip
from ._errors import Busy, Conflict, Error, Gone, Invalid, Unauthorized
from ._http import path_of
from ._spool import Refused, Spool, body_of, id_of
from ._sweep import DetectionSweep, Sweep
from ._text import printable, quoted

_log = logging.getLogger("lastseen")
_FIRST_PAUSE_S = 1.0
_LONGEST_PAUSE_S = 60.0
_MOST_UNREPORTED = 500
_TRIES_IN_TURN = 3
_T = TypeVar("_T")


def _tell(callback: Callable[[_T], object] | None, value: _T) -> None:
    try:
        if callback:
            callback(value)
    except Exception:
        _log.exception("an uploader's callback failed")


def _log_stored(kind: str, sweep: replies.Sweep) -> None:
    level = logging.INFO if sweep["state"] in ("done", "queued") else logging.WARNING
    _log.log(level, "%s %s is %s", kind, quoted(sweep["id"]), printable(sweep["state"]))
    for warning in sweep["warnings"]:
        _log.warning(
            "%s %s: %s: %s", kind, quoted(sweep["id"]), printable(warning["code"]), printable(warning["detail"])
        )


class Uploader:
    """Keeps sweeps and clips in the folder `spool` until the daemon has them. A thread sends them oldest first.

    That thread logs to the logger "lastseen", calls `on_stored` with the daemon's reply to each, and calls
    `on_refused` for each that is set aside.
    """

    def __init__(
        self,
        spool: str | os.PathLike[str],
        client: Client | None = None,
        *,
        on_stored: Callable[[Any], object] | None = None,
        on_refused: Callable[[Refused], object] | None = None,
    ) -> None:
        self._transport = (client or Client())._transport
        self._spool = Spool(Path(spool).expanduser().absolute())
        self._on_stored, self._on_refused = on_stored, on_refused
        self._changed = threading.Condition()
        self._closed = False
        self._unreported: list[tuple[str, replies.Sweep]] = []
        self._failures: Counter[Path] = Counter()
        self._idle = False
        self._requests = 0  # How often the thread has been told to try now.
        self._failed_request = -1  # The newest of those after which it tried and failed.
        self._thread = threading.Thread(target=self._run, name="lastseen-uploader", daemon=True)
        self._thread.start()

    def put(self, sweep: Sweep | DetectionSweep | Clip) -> None:
        """Returns once the sweep is safely on this machine's disk. It never waits for the network."""
        if self._closed:
            raise Error("the uploader is closed")
        self._spool.add(sweep)
        self._wake()

    def pending(self) -> list[str]:
        """The ids of the sweeps that are yet to be sent, oldest first."""
        with self._changed:
            return [id_of(entry) for entry in self._spool.queued()]

    def refused(self) -> list[Refused]:
        with self._changed:
            return self._spool.refused()

    def retry_refused(self) -> None:
        """Queues them again, as after a limit of the daemon was raised."""
        with self._changed:
            self._spool.requeue()
            self._wake()

    def flush(self, timeout: float | None = None) -> bool:
        """Waits until nothing is pending, or for `timeout` seconds, and says whether nothing is."""
        with self._changed:
            self._wake()
            self._changed.wait_for(lambda: self._idle or self._closed, timeout)
            return not self._spool.queued()

    def close(self) -> None:
        """Stops once the upload in progress ends. What is pending stays, for the next uploader on this folder."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        self._thread.join()
        self._spool.close()

    def __enter__(self) -> "Uploader":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        """Sends what can be sent now, and closes."""
        try:
            if kind is None:
                with self._changed:
                    request = self._wake()
                    self._changed.wait_for(lambda: self._idle or self._closed or self._failed_request >= request)
        finally:
            self.close()

    def _wake(self) -> int:
        with self._changed:
            self._idle = False
            self._requests += 1
            self._changed.notify_all()
            return self._requests

    def _run(self) -> None:
        pause, last_complaint = _FIRST_PAUSE_S, ""
        while not self._closed:
            request = self._requests
            try:
                if self._send_oldest():
                    pause, last_complaint = _FIRST_PAUSE_S, ""
                else:
                    self._rest(request)
            except Exception as error:  # Whatever it is, the sweeps are still on disk, and it may pass.
                if (complaint := printable(error)) != last_complaint:
                    _log.warning("sweeps are kept until they can be sent: %s", last_complaint := complaint)
                self._back_off(
                    request, error.retry_after if isinstance(error, Busy) else pause, isinstance(error, Busy)
                )
                pause = min(2 * pause, _LONGEST_PAUSE_S)
        self._report()

    def _rest(self, request: int) -> None:
        with self._changed:
            self._idle = self._requests == request
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._closed or self._requests > request)

    def _back_off(self, request: int, seconds: float, in_full: bool) -> None:
        """A new sweep or a flush cuts the pause short, unless the daemon asked for it."""
        with self._changed:
            self._failed_request = request
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._closed or (not in_full and self._requests > request), seconds)

    def _send_oldest(self) -> bool:
        if not (entries := self._spool.queued()):
            self._report()
            return False
        entry = min(entries, key=lambda each: self._failures[each] // _TRIES_IN_TURN)
        if not id_of(entry) or not body_of(entry).is_file():
            self._set_aside(entry, "its folder in the spool lacks a file")
            return True
        # Waiting for each of a backlog would have the daemon replay all that came since, once for each.
        is_last = len(entries) == 1 or len(self._unreported) >= _MOST_UNREPORTED
        kind = body_of(entry).stem
        try:
            with body_of(entry).open("rb") as body:  # A clip may take minutes, and nothing should wait behind it.
                reply = self._transport.put_upload(kind, id_of(entry), body, is_last and kind == "sweep", patience=0)
        except (Invalid, Conflict, Gone) as error:
            self._set_aside(entry, error.detail)
            return True
        except (Error, OSError) as error:
            if isinstance(error, Busy | Unauthorized) or len(entries) == 1 or not self._loses_its_turn(entry, error):
                raise
            return True
        with self._changed:
            self._spool.remove(entry)
        del self._failures[entry]
        self._unreported.append((kind, reply))
        if is_last:
            self._report()
        return True

    def _loses_its_turn(self, entry: Path, error: Exception) -> bool:
        """One that keeps failing while the daemon answers goes behind the others, and is tried again after them."""
        if (self._failures[entry] + 1) % _TRIES_IN_TURN:
            self._failures[entry] += 1
            return False
        if not self._transport.answers():
            return False
        self._failures[entry] += 1
        _log.warning("%s keeps failing, so the others go first: %s", quoted(id_of(entry)), printable(error))
        return True

    def _report(self) -> None:
        """Tells what came of those that were stored, as far as the daemon can be asked."""
        replies_then, self._unreported = self._unreported, []
        may_ask = not self._closed
        for kind, reply in replies_then:
            if may_ask and reply["state"] == "queued":
                try:
                    reply = self._transport.json("GET", path_of(f"{kind}s", reply["id"]))
                except Error:
                    may_ask = False
            _log_stored(kind, reply)
            _tell(self._on_stored, reply)

    def _set_aside(self, entry: Path, reason: str) -> None:
        with self._changed:
            refused = self._spool.refuse(entry, reason)
        _log.error(
            "sweep %s was refused, and is kept in %s: %s", quoted(refused.id), quoted(refused.path), printable(reason)
        )
        _tell(self._on_refused, refused)
