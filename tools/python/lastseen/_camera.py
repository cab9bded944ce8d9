"""A camera's calibration."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

MAX_PIXELS = 50_000_000


@dataclass(frozen=True)
class Camera:
    """A pinhole camera, in pixels.

    `distortion` is in OpenCV's order: k1, k2, p1, p2 and perhaps k3, k4, k5, k6; or with `fisheye`, k1 to k4 of the
    equidistant model.
    """

    width: int
    height: int
    fx: float
    fy: float
    cx: float
    cy: float
    _: KW_ONLY
    distortion: Sequence[float] = ()
    fisheye: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "distortion", tuple(float(k) for k in self.distortion))
        if self.width % 1 or self.height % 1 or min(self.width, self.height) < 1:
            raise ValueError(f"a camera's size must be in whole pixels, not {self.width}x{self.height}")
        object.__setattr__(self, "width", int(self.width))
        object.__setattr__(self, "height", int(self.height))
        if self.width * self.height > MAX_PIXELS:
            raise ValueError(f"a camera of {self.width}x{self.height} has over {MAX_PIXELS} pixels")
        numbers = (self.fx, self.fy, self.cx, self.cy, *self.distortion)
        if not all(map(math.isfinite, numbers)) or min(self.fx, self.fy) <= 0:
            raise ValueError(f"a camera needs finite numbers and positive focal lengths, unlike {self}")
        if any(self.distortion[4 if self.fisheye else 8 :]):
            raise ValueError(f"distortion has at most 8 coefficients, or 4 for a fisheye, not {len(self.distortion)}")
