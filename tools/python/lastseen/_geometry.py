"""Rigid transforms as 4x4 matrices. `a_from_b` takes points of frame b to frame a."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Matrix = NDArray[np.float64]

# From the optical frame (x right, y down, z forward) to others that are fixed to a camera.
AXES_FROM_OPTICAL: dict[str, Matrix] = {
    "optical": np.eye(4),
    "body": np.array([[0.0, 0, 1, 0], [-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, 0, 1]]),
    "opengl": np.diag([1.0, -1, -1, 1]),
}


def pose(position: ArrayLike, *, xyzw: ArrayLike) -> Matrix:
    """The 4x4 matrix of a position and a unit quaternion, whose order the keyword states."""
    translation, quaternion = np.asarray(position, float), np.asarray(xyzw, float)
    if translation.shape != (3,) or quaternion.shape != (4,):
        raise ValueError(f"a pose needs 3 and 4 numbers, not {translation.shape} and {quaternion.shape}")
    if abs((length := math.hypot(*quaternion)) - 1) > 0.01:
        raise ValueError(f"a quaternion must have length 1, not {length:.3g}")
    return matrix_of([*translation, *quaternion])


def matrix_of(values: Sequence[float]) -> Matrix:
    """Of x, y, z and a quaternion x, y, z, w."""
    px, py, pz, x, y, z, w = values
    s = 2 / (x * x + y * y + z * z + w * w)
    return np.array(
        [
            [1 - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w), px],
            [s * (x * y + z * w), 1 - s * (x * x + z * z), s * (y * z - x * w), py],
            [s * (x * z - y * w), s * (y * z + x * w), 1 - s * (x * x + y * y), pz],
            [0, 0, 0, 1],
        ]
    )


def quaternion_of(transform: Matrix) -> list[float]:
    """x, y, z, w of the nearest rotation (Bar-Itzhack's eigenvector method, which has no special cases)."""
    r = transform[:3, :3]
    skew = np.array([r[2, 1] - r[1, 2], r[0, 2] - r[2, 0], r[1, 0] - r[0, 1]])
    k = np.block([[r + r.T - np.trace(r) * np.eye(3), skew[:, None]], [skew, np.trace(r)]])
    best = np.linalg.eigh(k)[1][:, -1]
    return [float(value) for value in (best if best[3] >= 0 else -best)]


def turn(axis: int, degrees: float) -> Matrix:
    half = math.radians(degrees) / 2
    return matrix_of([0, 0, 0, *(math.sin(half) if i == axis else 0 for i in range(3)), math.cos(half)])


def inverse(transform: Matrix) -> Matrix:
    result = np.eye(4)
    result[:3, :3] = transform[:3, :3].T
    result[:3, 3] = -result[:3, :3] @ transform[:3, 3]
    return result


def checked_transform(value: ArrayLike, what: str) -> Matrix:
    matrix = np.array(value, float)
    if matrix.shape != (4, 4):
        raise ValueError(f"{what} must be a 4x4 matrix, not of shape {matrix.shape}; lastseen.pose() makes one")
    if not np.allclose(matrix[3], (0, 0, 0, 1), atol=1e-6):
        raise ValueError(f"the last row of {what} must be 0 0 0 1, not {matrix[3]}; is it transposed?")
    rotation = matrix[:3, :3]
    if (
        not np.isfinite(matrix).all()
        or abs(rotation.T @ rotation - np.eye(3)).max() > 0.02
        or np.linalg.det(rotation) < 0
    ):
        raise ValueError(f"{what} must be a rotation and a translation, with no scale or mirror")
    return matrix


def contains(polygon: Sequence[Sequence[float]], x: float, y: float) -> bool:
    crossings = 0
    for (ax, ay), (bx, by) in zip(polygon, [*polygon[1:], polygon[0]], strict=True):
        crossings += (ay > y) != (by > y) and x < ax + (y - ay) * (bx - ax) / (by - ay)
    return crossings % 2 == 1
