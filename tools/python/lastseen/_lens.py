"""Takes the lens out of images, and maps colour from another camera onto depth.

Robots need only numpy for it. The importers use OpenCV, and tests/lens_vectors.json holds both to one model.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ._camera import Camera
from ._geometry import Matrix

Floats = NDArray[np.float32]
Pixels = NDArray[np.uint8]
Mask = NDArray[np.bool_]

# Where depth has no reading, colour is taken as if it were this far away.
_UNKNOWN_DEPTH_M = 3.0


def is_distorted(camera: Camera) -> bool:
    return camera.fisheye or any(camera.distortion)


def _radial(camera: Camera, r2: Floats) -> Floats:
    """The factor by which the lens stretches a squared radius's point, in the plane z = 1."""
    k = (*camera.distortion, *[0.0] * 8)
    if camera.fisheye:
        radius = np.sqrt(np.maximum(r2, 1e-12))
        t2 = np.arctan(radius) ** 2
        factor = np.sqrt(t2) * (1 + t2 * (k[0] + t2 * (k[1] + t2 * (k[2] + t2 * k[3])))) / radius
    else:
        factor = (1 + r2 * (k[0] + r2 * (k[1] + r2 * k[4]))) / (1 + r2 * (k[5] + r2 * (k[6] + r2 * k[7])))
    return np.asarray(factor, np.float32)


@lru_cache(maxsize=16)
def _reach(camera: Camera) -> float:
    """The radius beyond which the polynomial folds back, and would put far rays into the image."""
    radii = np.linspace(0, 10, 2000, dtype=np.float32)
    folds = np.flatnonzero(np.diff(radii * _radial(camera, radii * radii)) <= 0)
    return float(radii[folds[0] if folds.size else -1])


def _projected(camera: Camera, x: Floats, y: Floats) -> tuple[Floats, Floats, Mask]:
    """Where each ray (x, y, 1) falls, and whether the lens reaches it."""
    seen = np.ones(x.shape, bool)
    with np.errstate(all="ignore"):
        if is_distorted(camera):
            r2 = x * x + y * y
            seen = r2 <= _reach(camera) ** 2
            factor = _radial(camera, r2)
            p1, p2 = (0.0, 0.0) if camera.fisheye else (*camera.distortion, 0.0, 0.0, 0.0)[2:4]
            x, y = (
                x * factor + 2 * p1 * x * y + p2 * (r2 + 2 * x * x),
                y * factor + 2 * p2 * x * y + p1 * (r2 + 2 * y * y),
            )
        return x * camera.fx + camera.cx, y * camera.fy + camera.cy, seen


def _nearest_pixels(camera: Camera, x: Floats, y: Floats) -> tuple[NDArray[np.intp], Mask]:
    """The flat index of the pixel that each ray (x, y, 1) falls on, and whether there is one."""
    u, v, seen = _projected(camera, x, y)
    u, v = np.rint(u), np.rint(v)
    seen &= (u >= 0) & (u < camera.width) & (v >= 0) & (v < camera.height)
    return np.where(seen, v, 0).astype(np.intp) * camera.width + np.where(seen, u, 0).astype(np.intp), seen


@lru_cache(maxsize=8)
def _rays(camera: Camera) -> tuple[Floats, Floats]:
    """Those of its pixels, once the lens is taken out."""
    v, u = np.indices((camera.height, camera.width))
    return ((u - camera.cx) / camera.fx).astype(np.float32), ((v - camera.cy) / camera.fy).astype(np.float32)


@lru_cache(maxsize=8)
def _undistortion(camera: Camera) -> tuple[NDArray[np.intp], Mask]:
    return _nearest_pixels(camera, *_rays(camera))


def undistorted(depth: Floats, camera: Camera) -> Floats:
    """By the nearest pixel, since a blend across an edge would be a surface that is not there."""
    if not is_distorted(camera):
        return depth
    source, seen = _undistortion(camera)
    return np.where(seen, depth.ravel()[source], np.float32(0))


def undistorted_image(image: Pixels, camera: Camera) -> Pixels:
    """Between pixels, since features are tracked to a fraction of one. What lies outside takes the edge's colour."""
    if not is_distorted(camera):
        return image
    u, v, _ = _projected(camera, *_rays(camera))
    u, v = np.clip(np.nan_to_num(u), 0, camera.width - 1), np.clip(np.nan_to_num(v), 0, camera.height - 1)
    left, top = u.astype(np.intp), v.astype(np.intp)
    right, bottom = np.minimum(left + 1, camera.width - 1), np.minimum(top + 1, camera.height - 1)
    across, down = (u % 1)[..., None], (v % 1)[..., None]
    upper, lower = (image[row, left] * (1 - across) + image[row, right] * across for row in (top, bottom))
    return np.asarray(np.rint(upper * (1 - down) + lower * down), np.uint8)


def registered(
    color: Pixels, color_camera: Camera, color_from_depth: Matrix, metres: Floats, camera: Camera
) -> tuple[Pixels, Mask]:
    """The colour of each pixel of an undistorted depth image, and whether the colour camera sees it."""
    z = np.where(metres > 0, metres, np.float32(_UNKNOWN_DEPTH_M))
    x, y = _rays(camera)
    px, py, pz = ((row[0] * x + row[1] * y + row[2]) * z + row[3] for row in color_from_depth[:3].astype(np.float32))
    ahead = pz > 1e-3
    pz = np.where(ahead, pz, np.float32(1))
    source, seen = _nearest_pixels(color_camera, px / pz, py / pz)
    seen &= ahead
    result = color.reshape(-1, 3)[source]
    result[~seen] = 128
    return result, seen
