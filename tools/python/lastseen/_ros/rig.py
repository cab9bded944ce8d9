"""Turns the messages of one RGBD camera into posed frames."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._camera import Camera
from .._frame import ColorMisfit, Frame, encode_frame
from .._geometry import AXES_FROM_OPTICAL, Matrix, inverse
from .._text import quoted
from .calibration import camera_of
from .images import color_of, depth_of
from .key_frames import apartness
from .skips import Skips, Unusable
from .transforms import Transforms

# The robot's motion between the two images is made up for, so they need not be synchronised.
MAX_COLOR_GAP_NS = 250_000_000
_LEFT_OUT = "with their colour left out"
_COLORLESS = 1e6


@dataclass(frozen=True)
class RigOptions:
    map_frame: str = "map"
    intrinsics: tuple[float, ...] | None = None
    depth_units: float | None = None
    axes: str = "optical"
    level: Matrix = field(default_factory=lambda: np.eye(4))
    fixed_pose: Matrix | None = None


@dataclass
class Stream:
    topic: str
    frame: str = ""
    info_topic: str | None = None
    cameras: dict[tuple[int, int], Camera] = field(default_factory=dict)  # By size, which a driver may change.

    def calibrate(self, info: Any) -> None:
        """Raises ValueError for a CameraInfo that cannot be used."""
        camera = camera_of(info, self.topic)
        self.cameras[camera.width, camera.height] = camera

    def camera_for(self, height: int, width: int) -> Camera | None:
        """One of another size, if none has this one."""
        return self.cameras.get((width, height)) or next(iter(self.cameras.values()), None)


def nearest_stamp(stamps: Sequence[int], stamp: int) -> int | None:
    """The index of the colour image that goes with a depth image."""
    best = min(range(len(stamps)), key=lambda index: abs(stamps[index] - stamp), default=None)
    return best if best is not None and abs(stamps[best] - stamp) <= MAX_COLOR_GAP_NS else None


@dataclass
class Rig:
    depth: Stream
    color: Stream | None
    transforms: Transforms
    options: RigOptions
    _previous: tuple[int, Matrix] | None = None

    def pose(self, stamp: int) -> Matrix:
        """map_from_camera."""
        if self.options.fixed_pose is not None:
            return self.options.fixed_pose
        return self.options.level @ self._in_map(self.depth.frame, stamp)

    def stood(self, stamp: int, pose: Matrix) -> tuple[float, float]:
        """Where the camera's robot is, since an arm or a mast moves the camera while the robot stands."""
        carriers = self.transforms.ancestors(self.depth.frame) if self.options.fixed_pose is None else ()
        if base := min((frame for frame in carriers if re.search("(^|/)base_(footprint|link)$", frame)), default=None):
            with suppress(Unusable):
                pose = self.options.level @ self.transforms.lookup(self.options.map_frame, base, stamp)
        return float(pose[0, 3]), float(pose[1, 3])

    def flaw(self, stamp: int, pose: Matrix, has_color: bool) -> float:
        """How poor a key frame this would be: the camera's speed since the last call, or worst, no colour."""
        previous, self._previous = self._previous, (stamp, pose)
        speed = 0.0
        if previous and stamp > previous[0]:
            speed = float(apartness(previous[1][None], pose)[0]) * 1e9 / (stamp - previous[0])
        return speed if has_color or self.color is None else _COLORLESS

    def color_fault(self) -> str | None:
        """Why colour can never be mapped onto depth, if it cannot."""
        if self.color is None or self.color.frame == self.depth.frame:
            return None
        if not self.color.cameras:
            return f"{quoted(self.color.topic)} is from another camera, and has no calibration"
        return self.transforms.fault_between(self.color.frame, self.depth.frame)

    def frame(self, stamp: int, depth: Any, color: tuple[int, Any] | None, skips: Skips) -> Frame:
        """Raises Unusable for a fault in depth. One in colour is counted, and the frame goes without."""
        pose, units = self.pose(stamp), self.options.depth_units
        try:
            readings = depth_of(depth)
        except ValueError as error:
            raise Unusable("unreadable", f"{quoted(self.depth.topic)}: {error}") from error
        camera = self._camera(*readings.shape)
        if self.color is not None:
            try:
                pixels, offset = self._color(self.color, stamp, color)
                lens = self.color.camera_for(*pixels.shape[:2])
                return encode_frame(readings, camera, pose, units, pixels, lens, offset)
            except ColorMisfit as misfit:
                skips.add(Unusable(_LEFT_OUT, str(misfit)))
        return encode_frame(readings, camera, pose, units)

    def _camera(self, height: int, width: int) -> Camera:
        if self.options.intrinsics:
            return Camera(width, height, *self.options.intrinsics)
        camera = self.depth.camera_for(height, width)
        if camera is None:
            raise Unusable("without calibration", f"no usable CameraInfo has come for {quoted(self.depth.topic)}")
        if (camera.width, camera.height) != (width, height):
            raise Unusable(
                "of another size than their calibration",
                f"{quoted(self.depth.topic)} is {width}x{height}, but its CameraInfo is for "
                f"{camera.width}x{camera.height}; give --depth-info or --camera",
            )
        return camera

    def _color(self, stream: Stream, stamp: int, color: tuple[int, Any] | None) -> tuple[Any, Matrix]:
        if color is None:
            raise ColorMisfit(f"{quoted(stream.topic)} has no image within {MAX_COLOR_GAP_NS / 1e9} s")
        if fault := self.color_fault():
            raise ColorMisfit(fault)
        try:
            return color_of(color[1]), self._color_from_depth(stream.frame, color[0], stamp)
        except (ValueError, Unusable) as error:
            raise ColorMisfit(f"{quoted(stream.topic)}: {error}") from error

    def _color_from_depth(self, color_frame: str, color_stamp: int, stamp: int) -> Matrix:
        axes = AXES_FROM_OPTICAL[self.options.axes]
        if self.options.fixed_pose is not None:
            return inverse(axes) @ self.transforms.lookup(color_frame, self.depth.frame, stamp) @ axes
        return inverse(self._in_map(color_frame, color_stamp)) @ self._in_map(self.depth.frame, stamp)

    def _in_map(self, frame: str, stamp: int) -> Matrix:
        return self.transforms.lookup(self.options.map_frame, frame, stamp) @ AXES_FROM_OPTICAL[self.options.axes]
