"""Bags by way of rosbags, with every way in which one can be broken as a Refusal."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from .._ros.skips import Unusable
from .._text import quoted


class Refusal(Exception):
    """A recording cannot be imported. Each of `lines` is one reason."""

    def __init__(self, *lines: str) -> None:
        super().__init__("; ".join(lines))
        self.lines = lines


def _is_bag(path: Path) -> bool:
    return (path / "metadata.yaml").is_file() if path.is_dir() else path.suffix in (".bag", ".mcap", ".db3")


def bags_in(path: Path) -> list[Path]:
    """The path itself, or what a plain folder holds."""
    found = sorted(filter(_is_bag, path.iterdir())) if path.is_dir() and not _is_bag(path) else []
    return found or [path]


@contextmanager
def _as_refusal(is_ros1: bool) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Each storage and compression library has errors of its own.
        mender = "rosbag reindex" if is_ros1 else "mcap recover` or `ros2 bag reindex"
        advice = "" if isinstance(error, PermissionError) else f" (if it was cut short, `{mender}` may mend it)"
        raise Refusal(f"it cannot be read: {str(error) or type(error).__name__}{advice}") from error


class Bag:
    def __init__(self, paths: Sequence[Path]) -> None:
        for path in paths:
            which = "it" if len(paths) == 1 else quoted(path)
            if not path.exists():
                raise Refusal(f"{which} does not exist")
            if not _is_bag(path):
                raise Refusal(f"{which} is not a .bag, .mcap or .db3 file, or a folder of those or with metadata.yaml")
        if len({path.suffix == ".bag" for path in paths}) > 1:
            raise Refusal("ROS 1 and ROS 2 bags cannot be joined")
        self._is_ros1 = paths[0].suffix == ".bag"
        with _as_refusal(self._is_ros1):
            # Bags from before ROS 2 Iron hold no definitions.
            self._reader = AnyReader(paths, default_typestore=get_typestore(Stores.ROS2_HUMBLE))
            self._reader.open()
        self._connections = [connection for connection in self._reader.connections if connection.msgcount]
        self.types = {connection.topic: connection.msgtype for connection in self._connections}

    def close(self) -> None:
        self._reader.close()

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
