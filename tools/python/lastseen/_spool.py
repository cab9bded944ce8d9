"""Sweeps and clips on disk. Each is a folder, which moves between `scratch`, `queue` and `refused` by one rename."""

import re
import shutil
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path

from ._clip import Clip
from ._disk import make_folder, move, sync_folder, write_synced
from ._errors import Error
from ._sweep import DetectionSweep, Sweep
from ._text import quoted


@dataclass(frozen=True)
class Refused:
    """A sweep that can never be stored as it is. The folder `path` holds it, with its `id` and the `reason`."""

    id: str
    reason: str
    path: Path


def _entries(folder: Path) -> list[Path]:
    # They are numbered, since a robot's clock may jump.
    return sorted(path for path in folder.iterdir() if re.fullmatch("[0-9]{12}", path.name))


def _text(path: Path) -> str:
    return path.read_bytes().decode(errors="replace") if path.is_file() else ""


def id_of(entry: Path) -> str:
    return _text(entry / "id")


def body_of(entry: Path) -> Path:
    """Its stem is "sweep" or "clip"."""
    return next((entry / name for name in ("sweep.json", "clip.tar") if (entry / name).exists()), entry / "sweep.tar")


class Spool:
    def __init__(self, folder: Path) -> None:
        import fcntl  # Not on Windows, where the rest of the package should still load.

        self._scratch, self._queue, self._refused = (folder / name for name in ("scratch", "queue", "refused"))
        for part in (self._scratch, self._queue, self._refused):
            make_folder(part)
        self._lock_file = (folder / "lock").open("ab")
        try:
            fcntl.flock(self._lock_file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._lock_file.close()
            raise Error(f"another uploader is using {quoted(folder)}; give each a folder of its own") from None
        for leftover in self._scratch.glob("lastseen-*"):
            shutil.rmtree(leftover)
        self._numbering = threading.Lock()
        self._last = max((int(path.name) for path in self.queued() + _entries(self._refused)), default=0)

    def close(self) -> None:
        self._lock_file.close()

    def add(self, sweep: Sweep | DetectionSweep | Clip) -> None:
        name = "clip.tar" if isinstance(sweep, Clip) else "sweep.tar" if isinstance(sweep, Sweep) else "sweep.json"
        draft = Path(tempfile.mkdtemp(prefix="lastseen-", dir=self._scratch))
        try:
            write_synced(draft / name, sweep.write)
            write_synced(draft / "id", lambda file: file.write(sweep.id.encode()))
            sync_folder(draft)
            with self._numbering:
                self._last += 1
                move(draft, self._queue / f"{self._last:012}")
        finally:
            shutil.rmtree(draft, ignore_errors=True)

    def queued(self) -> list[Path]:
        return _entries(self._queue)

    def remove(self, entry: Path) -> None:
        doomed = self._scratch / f"lastseen-sent-{entry.name}"
        move(entry, doomed)
        shutil.rmtree(doomed)

    def refuse(self, entry: Path, reason: str) -> Refused:
        write_synced(entry / "reason", lambda file: file.write(reason.encode(errors="replace")))
        sync_folder(entry)
        move(entry, target := self._refused / entry.name)
        return Refused(id_of(target), reason, target)

    def refused(self) -> list[Refused]:
        return [Refused(id_of(entry), _text(entry / "reason"), entry) for entry in _entries(self._refused)]

    def requeue(self) -> None:
        for entry in _entries(self._refused):
            move(entry, self._queue / entry.name)
