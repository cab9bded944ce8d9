"""An open sweep on disk, so that a crash loses at most its newest frame."""

import json
import shutil
import tarfile
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from .._disk import make_folder, sync_folder, write_synced
from .._frame import Frame
from .._json import to_json
from .._sweep import Sweep, with_frames, write_archive


def sweep_of(heading: dict[str, Any], frames: list[Frame]) -> Sweep:
    """`heading` holds the arguments of Sweep, with the time as text."""
    arguments: dict[str, Any] = heading | {"time": datetime.fromisoformat(heading["time"])}
    return with_frames(Sweep(**arguments), frames)


def _write_frame(path: Path, frame: Frame) -> None:
    files = {f"{role}.{ending}": content for role, (ending, content) in frame.files.items()}
    files["frame.json"] = to_json({"camera": frame.camera, "pose": frame.map_from_camera})
    write_synced(path, lambda file: write_archive(file, files))


def _read_frame(path: Path) -> Frame:
    with tarfile.open(path, "r:") as archive:
        files = {member.name: file.read() for member in archive if (file := archive.extractfile(member))}
    fields = json.loads(files.pop("frame.json"))  # It was written last.
    images = {Path(name).stem: (Path(name).suffix[1:], content) for name, content in files.items()}
    return Frame(fields["camera"], np.array(fields["pose"]), images)


class Journal:
    def __init__(self, parent: Path, heading: dict[str, Any]) -> None:
        self._parent, self._heading = parent, heading
        self._folder: Path | None = None
        self._saved: set[int] = set()

    def update(self, frames: Sequence[tuple[int, Frame]]) -> None:
        """Makes it hold these numbered frames."""
        wanted = dict(frames)
        if wanted.keys() == self._saved:
            return
        if self._folder is None:
            make_folder(self._parent)
            self._folder = Path(tempfile.mkdtemp(dir=self._parent))
        if not self._saved:
            write_synced(self._folder / "heading.json", lambda file: file.write(to_json(self._heading)))
            sync_folder(self._parent)
        for number in wanted.keys() - self._saved:
            _write_frame(self._folder / f"{number:09}.tar", wanted[number])
            self._saved.add(number)
        for number in self._saved - wanted.keys():
            (self._folder / f"{number:09}.tar").unlink()
            self._saved.remove(number)
        sync_folder(self._folder)

    def remove(self) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)


def left_open(parent: Path) -> Iterator[Sweep]:
    """The sweeps of an earlier run. Each is removed once the caller asks for the next."""
    for folder in sorted(parent.glob("*/"), key=lambda path: path.stat().st_mtime):
        frames = []
        for path in sorted(folder.glob("*.tar")):
            with suppress(tarfile.TarError, KeyError, ValueError):  # The crash cut it off.
                frames.append(_read_frame(path))
        if frames and (folder / "heading.json").exists():
            yield sweep_of(json.loads((folder / "heading.json").read_bytes()), frames)
        shutil.rmtree(folder, ignore_errors=True)
