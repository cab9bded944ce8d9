"""Bags by way of rosbags, with every way in which one can be broken as a Refusal."""

import re
import shutil
import sys
import tempfile
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from .._ros.skips import Unusable
from .._text import quoted

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_ENDING = r"\.(?:bag|(?:mcap|db3)(?:\.zstd)?)$"
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"


class Refusal(Exception):
    """A recording cannot be imported. Each of `lines` is one reason."""

    def __init__(self, *lines: str) -> None:
        super().__init__("; ".join(lines))
        self.lines = lines


def _is_bag(path: Path) -> bool:
    return (path / "metadata.yaml").is_file() if path.is_dir() else re.search(_ENDING, path.name) is not None


def _numbered(path: Path) -> tuple[str, int]:
    """The name of the recording and the number of this part, or -1."""
    match = re.search(r"(.*)_(\d+)" + _ENDING, path.name)
    return (match[1], int(match[2])) if match else (path.name, -1)


def _bags_in(folder: Path) -> list[Path]:
    """Without a file that was unpacked beside its original."""
    paths = [path for path in folder.iterdir() if _is_bag(path) and not path.name.startswith(".")]
    return sorted((path for path in paths if path.with_name(f"{path.name}.zstd") not in paths), key=_numbered)


def recordings_in(path: Path) -> list[list[Path]]:
    """The path itself, or what a plain folder holds. There NAME_0.mcap, NAME_1.mcap and so on are one recording."""
    recordings: list[list[Path]] = []
    for bag in _bags_in(path) if path.is_dir() and not _is_bag(path) else ():
        if recordings and bag.suffix != ".bag" and _numbered(recordings[-1][0]) == (_numbered(bag)[0], 0):
            recordings[-1].append(bag)
        else:
            recordings.append([bag])
    return recordings or [[path]]


def _files_of(bag: Path) -> list[Path]:
    """They are read without metadata.yaml, which after `ros2 bag reindex` may not describe them."""
    if not bag.is_dir():
        return [bag]
    files = [path for path in _bags_in(bag) if path.is_file()]
    listed = re.findall(
        r"([^\s/\"']+\.(?:mcap|db3))(?:\.zstd)?[\"']?\s*$", (bag / "metadata.yaml").read_text(errors="replace"), re.M
    )
    present = [path.name.removesuffix(".zstd") for path in files]
    if len(present) < max(len(set(listed)), 1):
        missing = ", ".join(map(quoted, sorted(set(listed) - set(present)))) or "its .mcap or .db3 files"
        raise Refusal(f"it lacks {missing}; to import what is left, name those files, with --join")
    return files


def _unpacked(file: Path, cleanup: ExitStack) -> Path:
    if file.suffix != ".zstd":
        return file
    plain = Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="lastseen-")), file.stem)
    with zstd.open(file, "rb") as source, plain.open("wb") as target:
        shutil.copyfileobj(source, target)
    return plain


@contextmanager
def _as_refusal(is_ros1: bool) -> Iterator[None]:
    try:
        yield
    except Refusal:
        raise
    except Exception as error:  # Each storage and compression library has errors of its own.
        mender = "rosbag reindex" if is_ros1 else "mcap recover` or `ros2 bag reindex"
        advice = "" if isinstance(error, OSError) and error.errno else f" (if it was cut short, `{mender}` may mend it)"
        raise Refusal(f"it cannot be read: {str(error) or type(error).__name__}{advice}") from error


class Bag:
    def __init__(self, paths: Sequence[Path]) -> None:
        for path in paths:
            which = "it" if len(paths) == 1 else quoted(path)
            if not path.exists():
                raise Refusal(f"{which} does not exist")
            if not _is_bag(path):
                raise Refusal(
                    f"{which} is not a .bag, .mcap, .db3 or .zstd file, or a folder of those or with metadata.yaml"
                )
        if len({path.suffix == ".bag" for path in paths}) > 1:
            raise Refusal("ROS 1 and ROS 2 bags cannot be joined")
        self._is_ros1 = paths[0].suffix == ".bag"
        self.is_later_part = len(paths) == 1 and _numbered(paths[0])[1] > 0
        with _as_refusal(self._is_ros1), ExitStack() as cleanup:
            files = [_unpacked(file, cleanup) for path in paths for file in _files_of(path)]
            # Bags from before ROS 2 Iron hold no definitions.
            self._reader = cleanup.enter_context(AnyReader(files, default_typestore=get_typestore(Stores.ROS2_HUMBLE)))
            self._cleanup = cleanup.pop_all()
        self._connections = [connection for connection in self._reader.connections if connection.msgcount]
        self.types = {connection.topic: connection.msgtype for connection in self._connections}

    def close(self) -> None:
        self._cleanup.close()

    def topics(self, *types: str) -> list[str]:
        return [topic for topic, kind in self.types.items() if kind in types]

    def count(self, topics: Collection[str]) -> int:
        return sum(connection.msgcount for connection in self._connections if connection.topic in topics)

    def read(
        self, topics: Collection[str], start: int | None = None, stop: int | None = None
    ) -> Iterator[tuple[str, int, bytes]]:
        """Topic, time of recording and bytes."""
        if connections := [connection for connection in self._connections if connection.topic in topics]:
            with _as_refusal(self._is_ros1):
                for connection, time, data in self._reader.messages(connections, start, stop):
                    yield connection.topic, time, data

    def parse(self, topic: str, data: bytes) -> Any:
        try:
            if not self._is_ros1 and data[:4] == _ZSTD_MAGIC:  # From --compression-mode message.
                data = zstd.decompress(data)
            return self._reader.deserialize(data, self.types[topic])
        except Exception as error:
            raise Unusable("unreadable", f"{quoted(topic)}: {error}") from error

    def messages(self, topic: str) -> Iterator[Any]:
        """Those that can be parsed."""
        for _, _, data in self.read([topic]):
            try:
                yield self.parse(topic, data)
            except Unusable:
                continue
