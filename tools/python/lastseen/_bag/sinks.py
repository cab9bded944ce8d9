"""Where the sweeps go: to a daemon, to a folder, or only into a list."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from .. import replies
from .._client import Client
from .._disk import make_folder, move, write_synced
from .._errors import NotFound
from .._sweep import Sweep
from .._text import counted, quoted, rfc3339
from .sweeps import Plan


@dataclass(frozen=True)
class Outcome:
    json: object
    lines: list[str]
    failed: bool = False


class Sink(Protocol):
    def take(self, plan: Plan, make: Callable[[], Sweep]) -> Outcome:
        """Calls `make`, which is slow, only if it needs the sweep."""


def _described(sweep: replies.Sweep, remark: str) -> Outcome:
    found = f", {counted(sweep['detection_count'], 'detection')}" if sweep["state"] == "done" else ""
    frames = counted(sweep["frame_count"], "frame")
    head = f"{sweep['id']}: {quoted(sweep['location'])}, {frames}, {sweep['state']}{found}{remark}"
    warnings = [f"  {warning['code']}: {warning['detail']}" for warning in sweep["warnings"]]
    return Outcome(sweep, [head, *warnings], sweep["state"] in ("failed", "held"))


class ToDaemon:
    def __init__(self, client: Client) -> None:
        client.status()  # Before any long work, so that a wrong address shows at once.
        self._client = client

    def take(self, plan: Plan, make: Callable[[], Sweep]) -> Outcome:
        with contextlib.suppress(NotFound):
            return _described(self._client.sweep(plan.id), " (it was there already)")
        return _described(self._client.upload(make()), "")


class ToFolder:
    def __init__(self, folder: Path) -> None:
        make_folder(folder.absolute())
        self._folder = folder

    def take(self, plan: Plan, make: Callable[[], Sweep]) -> Outcome:
        path, draft = self._folder / f"{plan.id}.tar", self._folder / f".{plan.id}.part"
        if path.exists():
            return Outcome(str(path), [f"Kept {path}"])
        try:
            write_synced(draft, make().write)
            move(draft, path)
        finally:
            draft.unlink(missing_ok=True)
        return Outcome(str(path), [f"Wrote {path}"])


class ToList:
    def take(self, plan: Plan, make: Callable[[], Sweep]) -> Outcome:
        time, visit, frames = rfc3339(plan.time), plan.visit, len(plan.keys)
        return Outcome(
            {"id": plan.id, "location": visit.location, "time": time, "seconds": visit.seconds, "frame_count": frames},
            [f"{plan.id}: {quoted(visit.location)}, {counted(frames, 'frame')} in {visit.seconds:.0f} s from {time}"],
        )
