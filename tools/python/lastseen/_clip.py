"""A short video, or what a detector found in one, as it is put together on the robot."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from typing import IO, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ._camera import Camera
from ._frame import encode_frame, encode_image
from ._geometry import checked_transform
from ._json import given, to_json
from ._lens import is_distorted
from ._sweep import _numbers, _Visit, write_archive
from ._text import checked_name, quoted


@dataclass(frozen=True)
class Box:
    """What a 3D detector found, on the map: its centre, and its length, width and height. The length is along `yaw`."""

    label: str
    position: ArrayLike
    size: ArrayLike
    _: KW_ONLY
    yaw: float = 0
    score: float = 1


@dataclass(frozen=True)
class Rectangle:
    """What a 2D detector found: left, top, right and bottom.

    `viewpoint` is the object's yaw less the bearing to it: 0 seen from behind, and pi/2 when it heads to the left.
    """

    label: str
    pixels: ArrayLike
    _: KW_ONLY
    score: float = 1
    viewpoint: float | None = None


def _detection(found: Box | Rectangle, **fields: object) -> dict[str, object]:
    if not 0 <= found.score <= 1:
        raise ValueError(f"a score must be from 0 to 1, not {found.score}")
    return given(label=checked_name(found.label, "label"), score=found.score, **fields)


def _box(box: Box) -> dict[str, object]:
    position, size = _numbers(box.position, "position", 3), _numbers(box.size, "size", 3)
    return _detection(box, position=position, size=size, yaw=box.yaw)


def _rectangle(rectangle: Rectangle) -> dict[str, object]:
    return _detection(rectangle, pixels=_numbers(rectangle.pixels, "pixels", 4), viewpoint=rectangle.viewpoint)


class Clip(_Visit):
    """Frames of one camera, which are compressed as they are added. `time` and `id` are as for a `Sweep`.

    A `camera` is needed for images and rectangles, and a `baseline`, in metres, for a rectified pair.
    """

    def __init__(
        self,
        location: str,
        camera: Camera | None = None,
        *,
        baseline: float | None = None,
        scene: Literal["indoor", "outdoor"] = "indoor",
        time: datetime | None = None,
        map: str | None = None,
        robot: str | None = None,
        id: str | None = None,
        metadata: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(location, time, map, robot, id, metadata)
        if scene not in ("indoor", "outdoor"):
            raise ValueError(f"scene must be indoor or outdoor, not {scene!r}")
        if baseline is not None and (camera is None or is_distorted(camera) or not 0 < baseline < math.inf):
            raise ValueError(
                "a baseline must be positive, and needs the camera of a rectified pair, without distortion"
            )
        self._fields["scene"] = scene
        self._camera = camera
        self._baseline = baseline
        self._depth_units: float | None = None
        self._frames: list[dict[str, Any]] = []
        self._files: dict[str, bytes] = {}
        self._known: list[dict[str, Any]] = []

    def add(
        self,
        seconds: float,
        image: ArrayLike | None = None,
        *,
        pose: ArrayLike | None = None,
        right: ArrayLike | None = None,
        depth: ArrayLike | None = None,
        depth_units_per_meter: float | None = None,
        boxes: Iterable[Box] = (),
        rectangles: Iterable[Rectangle] = (),
    ) -> None:
        """Adds the frame of `seconds` after the clip's time. A pose that is not finite counts as none.

        Images are uint8, RGB or grey. `pose` and `depth`, which is registered to `image`, are as for a `Sweep`.
        """
        if not 0 <= seconds < math.inf or (self._frames and seconds <= self._frames[-1]["seconds"]):
            raise ValueError(f"seconds must be at least 0, and more than those of the frame before, not {seconds}")
        frame = given(
            seconds=float(seconds),
            boxes=[_box(box) for box in boxes] or None,
            rectangles=[_rectangle(rectangle) for rectangle in rectangles] or None,
        )
        if "rectangles" in frame and (self._camera is None or is_distorted(self._camera)):
            raise ValueError("rectangles need the clip's camera, without distortion; rectify images before detecting")
        if pose is not None and np.isfinite(np.asarray(pose, float)).all():
            frame["pose"] = {"matrix": checked_transform(pose, "pose")}
        to_json(frame)  # What cannot be sent should fail now, and not after the clip.
        for role, (ending, content) in self._encoded(image, right, depth, depth_units_per_meter).items():
            frame[role] = name = f"{len(self._frames)}.{role}.{ending}"
            self._files[name] = content
        self._frames.append(frame)

    def follow(self, model: str, pose: ArrayLike | None = None) -> None:
        """Asks for the pose of a registered model in each frame. `pose` maps its mesh to the map at the first one."""
        hint = given(model=model, pose=None if pose is None else {"matrix": checked_transform(pose, "pose")})
        self._known.append(hint)

    def write(self, file: IO[bytes]) -> None:
        """Writes the tar archive that the daemon takes, as does `lastseen upload` if it is named ID.clip.tar."""
        if not self._frames:
            raise ValueError(f"clip {quoted(self.id)} has no frame")
        manifest = {**self._fields, "frames": self._frames, **given(known=self._known or None)}
        if self._camera is not None:
            pinhole = {name: getattr(self._camera, name) for name in ("width", "height", "fx", "fy", "cx", "cy")}
            manifest["camera"] = pinhole | given(baseline=self._baseline, depth_units_per_meter=self._depth_units)
        write_archive(file, {"clip.json": to_json(manifest), **self._files})

    def _encoded(
        self, image: ArrayLike | None, right: ArrayLike | None, depth: ArrayLike | None, units: float | None
    ) -> dict[str, tuple[str, bytes]]:
        if image is None:
            if right is not None or depth is not None:
                raise ValueError("a frame with `right` or `depth` needs an `image` too")
            return {}
        if self._camera is None:
            raise ValueError("images need the clip's camera")
        files = {"image": encode_image(image, self._camera)}
        if right is not None:
            if self._baseline is None:
                raise ValueError("a right image needs the clip's baseline")
            files["right"] = encode_image(right, self._camera)
        if depth is not None:
            encoded = encode_frame(depth, self._camera, np.eye(4), units)
            units = encoded.camera["depth_units_per_meter"]
            if self._depth_units not in (None, units):
                raise ValueError(f"this depth has {units} units a metre, but the clip's has {self._depth_units}")
            self._depth_units, files["depth"] = units, encoded.files["depth"]
        return files
