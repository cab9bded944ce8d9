"""Arrays to the image files of one frame."""

import io
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from ._camera import Camera
from ._geometry import Matrix
from ._lens import Floats, Pixels, is_distorted, registered, undistorted, undistorted_image

_NO_READING = 65535
_MIN_COLORED_SHARE = 0.2


class ColorMisfit(ValueError):
    """The colour image cannot be used with this depth image, which is sound."""


@dataclass(frozen=True)
class Frame:
    camera: dict[str, float]
    map_from_camera: Matrix
    files: dict[str, tuple[str, bytes]]  # By "depth" or "color": the file's ending and its bytes.


def _saved(array: NDArray[Any], format: str, **options: Any) -> bytes:
    buffer = io.BytesIO()
    Image.fromarray(np.ascontiguousarray(array)).save(buffer, format, **options)
    return buffer.getvalue()


def _size_of(array: NDArray[Any]) -> str:
    return f"{array.shape[1]}x{array.shape[0]}"


def _readings(depth: NDArray[Any], camera: Camera) -> Floats:
    """In the image's own units, with 0 for no reading."""
    if depth.ndim != 2 or not (depth.dtype.kind == "f" or depth.dtype.str[1:] == "u2"):
        raise ValueError(f"depth must be rows by columns of uint16 or floats, not {depth.shape} of {depth.dtype}")
    if depth.shape != (camera.height, camera.width):
        raise ValueError(f"the depth image is {_size_of(depth)}, but its camera is {camera.width}x{camera.height}")
    with np.errstate(invalid="ignore", over="ignore"):
        values = depth.astype(np.float32)
        return np.where(np.isfinite(values) & (values > 0) & (values != _NO_READING), values, np.float32(0))


def _pixels(color: NDArray[Any]) -> Pixels:
    if color.ndim == 2:
        color = np.stack([color] * 3, axis=-1)
    if color.dtype != np.uint8 or color.ndim != 3 or color.shape[2] not in (3, 4) or color.size == 0:
        raise ColorMisfit(f"colour must be rows by columns by RGB of uint8, not {color.shape} of {color.dtype}")
    return color[..., :3]


def _scaled(camera: Camera, color: Pixels) -> Camera:
    """The camera of an image that shows the same view at another resolution."""
    height, width = color.shape[:2]
    sx, sy = width / camera.width, height / camera.height
    return replace(
        camera,
        width=width,
        height=height,
        fx=camera.fx * sx,
        fy=camera.fy * sy,
        cx=(camera.cx + 0.5) * sx - 0.5,
        cy=(camera.cy + 0.5) * sy - 0.5,
    )


def _colored(
    depth: Floats, units: float, camera: Camera, color: Pixels, lens: Camera | None, color_from_depth: Matrix
) -> tuple[Floats, Pixels]:
    lens = lens or _scaled(camera, color)
    if color.shape[:2] != (lens.height, lens.width):
        raise ColorMisfit(f"the colour image is {_size_of(color)}, but its camera is {lens.width}x{lens.height}")
    if (
        lens == _scaled(camera, color)
        and not is_distorted(camera)
        and np.allclose(color_from_depth, np.eye(4), atol=1e-4)
    ):
        return depth, color
    color, seen = registered(color, lens, color_from_depth, depth / np.float32(units), camera)
    if seen.mean() < _MIN_COLORED_SHARE:
        raise ColorMisfit(f"the colour camera sees only {seen.mean():.0%} of the depth image")
    # A sweep cannot say that some readings have no colour, and a made-up one would mislead.
    return np.where(seen, depth, np.float32(0)), color


def _depth_file(depth: Floats, units: float, is_whole: bool) -> tuple[float, tuple[str, bytes]]:
    if not is_whole:
        millimetres = np.rint(depth.astype(float) * (1000 / units))
        too_far = millimetres >= _NO_READING
        if too_far.sum() > np.count_nonzero(depth) / 2:  # The units are wrong; unrounded, the daemon can say how.
            return units, ("tiff", _saved(depth, "TIFF"))
        depth, units = np.where(too_far, 0, millimetres).astype(np.float32), 1000
    return units, ("png", _saved(depth.astype(np.uint16), "PNG", compress_level=3))


def encode_image(image: ArrayLike, camera: Camera) -> tuple[str, bytes]:
    """A clip's image without its distortion: the file's ending and its bytes. Grey stays grey."""
    array = np.asarray(image)
    pixels = _pixels(array)
    if pixels.shape[:2] != (camera.height, camera.width):
        raise ValueError(f"the image is {_size_of(pixels)}, but its camera is {camera.width}x{camera.height}")
    pixels = undistorted_image(pixels, camera)
    return "jpg", _saved(pixels[..., 0] if array.ndim == 2 else pixels, "JPEG", quality=95)


def encode_frame(
    depth: ArrayLike,
    camera: Camera,
    map_from_camera: Matrix,
    units: float | None,
    color: ArrayLike | None = None,
    color_camera: Camera | None = None,
    color_from_depth: Matrix | None = None,
) -> Frame:
    depth = np.asarray(depth)
    is_whole = depth.dtype.kind == "u"
    if units is None:
        units = 1000 if is_whole else 1
    if not 0 < units < math.inf:
        raise ValueError(f"depth units per metre must be positive, not {units}")
    readings = undistorted(_readings(depth, camera), camera)
    files = {}
    if color is not None:
        offset = np.eye(4) if color_from_depth is None else color_from_depth
        readings, pixels = _colored(readings, units, camera, _pixels(np.asarray(color)), color_camera, offset)
        files["color"] = ("jpg", _saved(pixels, "JPEG", quality=92))
    units, files["depth"] = _depth_file(readings, units, is_whole)
    pinhole = {name: getattr(camera, name) for name in ("width", "height", "fx", "fy", "cx", "cy")}
    return Frame({**pinhole, "depth_units_per_meter": units}, map_from_camera, files)
