"""Send sweeps and clips to a lastseen daemon, and ask it where things are.

The names below and those of `lastseen.replies` are the whole public interface.
"""

from . import replies
from ._camera import Camera
from ._client import Client
from ._clip import Box, Clip, Rectangle
from ._errors import ApiError, Busy, Conflict, Error, Gone, Invalid, NotFound, Unauthorized, Unreachable
from ._geometry import pose
from ._spool import Refused
from ._sweep import DetectionSweep, Sweep
from ._uploader import Uploader

__all__ = [
    "ApiError",
    "Box",
    "Busy",
    "Camera",
    "Client",
    "Clip",
    "Conflict",
    "DetectionSweep",
    "Error",
    "Gone",
    "Invalid",
    "NotFound",
    "Rectangle",
    "Refused",
    "Sweep",
    "Unauthorized",
    "Unreachable",
    "Uploader",
    "pose",
    "replies",
]
