"""One visit to one location, as it is put together on the robot."""

import io
import tarfile
from collections.abc import Mapping
from datetime import datetime
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike

from ._camera import Camera
from ._frame import Frame, encode_frame
from ._geometry import checked_transform
from ._json import given, to_json
from ._text import checked_name, compact_time, now, quoted, rfc3339


class _Visit:
    def __init__(
        self,
        location: str,
        time: datetime | None,
        map: str | None,
        robot: str | None,
        id: str | None,
        metadata: Mapping[str, Any] | None,
    ) -> None:
        time = now() if time is None else time
        for what, name in given(map=map, robot=robot, id=id).items():
            checked_name(str(name), what)
        self._fields = given(
            location=checked_name(location, "location"),
            time=rfc3339(time),
            map=map,
            robot=robot,
            metadata=None if metadata is None else dict(metadata),
        )
        to_json(self._fields)  # Metadata that cannot be sent should fail now, and not after the sweep.
        place = f"{location}-{robot}" if robot else location
        self._id = id or f"{place.encode()[:160].decode(errors='ignore')}-{compact_time(time)}"

    @property
    def id(self) -> str:
        return self._id


class Sweep(_Visit):
    """RGBD frames of one visit, which are compressed as they are added.

    By default `time` is now, and `id` is made of the location, the robot and the time.
    """

    def __init__(
        self,
        location: str,
        *,
        time: datetime | None = None,
        map: str | None = None,
        robot: str | None = None,
        id: str | None = None,
        metadata: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(location, time, map, robot, id, metadata)
        self._frames: list[Frame | None] = []

    def add(
        self,
        depth: ArrayLike,
        camera: Camera,
        pose: ArrayLike | None,
        color: ArrayLike | None = None,
        *,
        depth_units_per_meter: float | None = None,
        color_camera: Camera | None = None,
        color_from_depth: ArrayLike | None = None,
    ) -> None:
        """Adds a frame. One whose pose is None or not finite is skipped, and the daemon's reply counts it.

        `depth` is uint16 millimetres or float metres, unless `depth_units_per_meter` says otherwise. `pose` is the 4x4
        matrix from the depth camera's optical frame to the map. `color` is RGB, and is registered to depth unless
        `color_camera` or the 4x4 `color_from_depth` says how it differs.
        """
        if pose is None or not np.isfinite(np.asarray(pose, float)).all():
            self._frames.append(None)
            return
        offset = None if color_from_depth is None else checked_transform(color_from_depth, "color_from_depth")
        pose = checked_transform(pose, "pose")
        self._frames.append(encode_frame(depth, camera, pose, depth_units_per_meter, color, color_camera, offset))

    def write(self, file: IO[bytes]) -> None:
        """Writes the tar archive that the daemon and `lastseen upload` take."""
        if not any(self._frames):
            raise ValueError(f"sweep {quoted(self.id)} has no frame with a pose")
        entries: list[dict[str, object]] = []
        files = {}
        for number, frame in enumerate(self._frames):
            entries.append({"depth": f"{number}.depth.png", "pose": None})
            if frame is not None:
                entries[-1] |= {"pose": {"matrix": frame.map_from_camera}, "camera": frame.camera}
                for role, (ending, content) in frame.files.items():
                    entries[-1][role] = name = f"{number}.{role}.{ending}"
                    files[name] = content
        write_archive(file, {"sweep.json": to_json({**self._fields, "frames": entries}), **files})


def write_archive(file: IO[bytes], files: Mapping[str, bytes]) -> None:
    with tarfile.open(fileobj=file, mode="w|") as archive:
        for name, content in files.items():
            header = tarfile.TarInfo(name)
            header.size = len(content)
            archive.addfile(header, io.BytesIO(content))


def with_frames(sweep: Sweep, frames: list[Frame]) -> Sweep:
    """For this package's importers, which encode frames before they know which to keep."""
    sweep._frames.extend(frames)
    return sweep


def _numbers(value: ArrayLike | None, what: str, count: int | None = None) -> list[float] | None:
    if value is None:
        return None
    array = np.asarray(value, float)
    if array.ndim != 1 or count not in (None, array.size) or not np.isfinite(array).all():
        raise ValueError(f"{what} must be {count or 'a row of'} finite numbers, not {value!r}")
    return [float(number) for number in array]


class DetectionSweep(_Visit):
    """What a detector of your own found in one visit. With nothing added, it says that the location was seen empty."""

    def __init__(
        self,
        location: str,
        *,
        time: datetime | None = None,
        map: str | None = None,
        robot: str | None = None,
        id: str | None = None,
        metadata: Mapping[str, Any] | None = None,
        feature_std: float | None = None,
        feature_space: str | None = None,
        seen: ArrayLike | None = None,
        partial: bool | None = None,
    ) -> None:
        super().__init__(location, time, map, robot, id, metadata)
        self._fields |= given(feature_std=feature_std, feature_space=feature_space, seen=seen, partial=partial)
        self._detections: list[dict[str, object]] = []

    def add(
        self,
        position: ArrayLike,
        *,
        feature: ArrayLike | None = None,
        label: str | None = None,
        size: ArrayLike | None = None,
        yaw: float | None = None,
        tag: str | int | None = None,
    ) -> None:
        """The first of `size` lies along `yaw`, if that is given. A `tag` is a barcode, RFID or fiducial on it."""
        self._detections.append(
            given(
                position=_numbers(position, "position", 3),
                feature=_numbers(feature, "feature"),
                label=label,
                size=_numbers(size, "size", 3),
                yaw=yaw,
                tag=tag,
            )
        )

    def write(self, file: IO[bytes]) -> None:
        """Writes the JSON that the daemon and `lastseen upload` take."""
        file.write(to_json({**self._fields, "detections": self._detections}))
