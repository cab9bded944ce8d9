"""sensor_msgs CameraInfo to a Camera."""

import re
from typing import Any

from .._camera import Camera
from .._text import quoted

_IS_FISHEYE = {
    **dict.fromkeys(("", "plumbbob", "rationalpolynomial", "radtan", "brownconrady"), False),
    **dict.fromkeys(("equidistant", "fisheye", "kannalabrandt4"), True),
}


def _field(info: Any, name: str) -> list[float]:
    """ROS 1 spells them as capitals."""
    return [float(value) for value in getattr(info, name if hasattr(info, name) else name.upper())]


def camera_of(info: Any, image_topic: str) -> Camera:
    """K and D describe raw images, and P the rectified ones, whose topics are by convention named `image_rect`."""
    k, p, distortion = (_field(info, name) for name in "kpd")
    fx, fy, cx, cy = k[0], k[4], k[2], k[5]
    is_rectified = re.search(r"(^|[/_])(rect(ified)?|undistorted)($|[/_])", image_topic) is not None
    if is_rectified and p[0] > 0:
        fx, fy, cx, cy = p[0], p[5], p[2], p[6]
    if fx == 0:
        raise ValueError("it is all zeros, as from a camera that was never calibrated")
    fisheye = _IS_FISHEYE.get(re.sub("[^a-z0-9]", "", info.distortion_model.lower()))
    if is_rectified or (fisheye is None and not any(distortion)):
        fisheye, distortion = False, []
    if fisheye is None:
        raise ValueError(
            f"its lens model is {quoted(info.distortion_model)}, not plumb_bob, rational_polynomial or equidistant"
        )
    roi, across, down = info.roi, max(info.binning_x, 1), max(info.binning_y, 1)
    return Camera(
        (roi.width or info.width) // across,
        (roi.height or info.height) // down,
        fx / across,
        fy / down,
        (cx - roi.x_offset + 0.5) / across - 0.5,
        (cy - roi.y_offset + 0.5) / down - 0.5,
        distortion=distortion if any(distortion) else (),
        fisheye=fisheye,
    )
