"""A room with a box in it, rendered through any lens from first principles."""

import io
import json
import math
import tarfile
from datetime import datetime, timedelta, timezone
from pathlib import Path

import lastseen
import numpy as np
from PIL import Image

CAMERA = lastseen.Camera(160, 120, 130, 130, 79.5, 59.5)
ROOM = np.array([[-3, -3, 0], [3, 3, 2.5]])
FURNITURE = [np.array([[2.4, 1, 0], [3, 1.8, 1.1]]), np.array([[2.2, -2, 0], [3, -1.2, 0.7]])]
BOX = np.array([[1.6, -0.2, 0], [2.0, 0.2, 0.4]])
RED = (220, 30, 30)
OPTICAL = np.array([[0.0, 0, 1, 0], [-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, 0, 1]])
START = datetime(2024, 1, 1, 8, tzinfo=timezone.utc)


def hour(hours):
    return START + timedelta(hours=hours)


def body(x=0, y=0, z=0, yaw=0, pitch=0):
    (c, s), (cp, sp) = ((math.cos(math.radians(a)), math.sin(math.radians(a))) for a in (yaw, pitch))
    return np.array([[c * cp, -s, c * sp, x], [s * cp, c, s * sp, y], [-sp, 0, cp, z], [0, 0, 0, 1]])


def looking(yaw=0, x=0, y=0):
    return body(x, y, 1.2, yaw, 25) @ OPTICAL


def rays(camera):
    v, u = np.indices((camera.height, camera.width))
    seen_x, seen_y = (u - camera.cx) / camera.fx, (v - camera.cy) / camera.fy
    k1, k2, p1, p2 = (*camera.distortion, 0, 0, 0, 0)[:4]
    x, y = seen_x, seen_y
    if camera.fisheye:
        theta = radius = np.hypot(x, y)
        for _ in range(30):
            theta = radius / (1 + k1 * theta**2 + k2 * theta**4)
        x, y = x * np.tan(theta) / radius, y * np.tan(theta) / radius
    for _ in range(30 if camera.distortion and not camera.fisheye else 0):
        r2 = x * x + y * y
        radial = 1 + k1 * r2 + k2 * r2 * r2
        x, y = (
            (seen_x - 2 * p1 * x * y - p2 * (r2 + 2 * x * x)) / radial,
            (seen_y - 2 * p2 * x * y - p1 * (r2 + 2 * y * y)) / radial,
        )
    return np.stack([x, y, np.ones_like(x)], axis=-1)


def hits(box, pose, camera):
    """The depths at which each ray enters and leaves a box."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ends = (box[:, None, None] - pose[:3, 3]) / (rays(camera) @ pose[:3, :3].T)
    return ends.min(axis=0).max(axis=-1), ends.max(axis=0).min(axis=-1)


def render(pose, camera=CAMERA, box=None):
    """Depth in millimetres, and RGB."""
    depth = hits(ROOM, pose, camera)[1]
    color = np.full((*depth.shape, 3), 180, np.uint8)
    for solid, paint in [(piece, (40, 60, 160)) for piece in FURNITURE] + ([] if box is None else [(box, RED)]):
        near, far = hits(solid, pose, camera)
        struck = (near > 0) & (near < far) & (near < depth)
        depth[struck], color[struck] = near[struck], paint
    return np.rint(depth * 1000).astype(np.uint16), color


def visit(hours, box=None, **options):
    sweep = lastseen.Sweep("lab", time=hour(hours), **options)
    for yaw in (-25, 0, 25):
        depth, color = render(looking(yaw), box=box)
        sweep.add(depth, CAMERA, looking(yaw), color)
    return sweep


def listing(hours, location="kitchen", *things, **options):
    """Each thing is (x, y, look)."""
    sweep = lastseen.DetectionSweep(location, time=hour(hours), feature_std=1, **options)
    for x, y, look in things:
        sweep.add(np.array([x, y, 0.5]), feature=np.array([look, -look, 1, 2], np.float32))
    return sweep


def opened(sweep):
    """The manifest of a Sweep or of an archive's path, with arrays in place of the images' names."""
    file = io.BytesIO()
    if isinstance(sweep, lastseen.Sweep):
        sweep.write(file)
    else:
        file.write(Path(sweep).read_bytes())
    with tarfile.open(fileobj=io.BytesIO(file.getvalue())) as archive:
        manifest = json.load(archive.extractfile("sweep.json"))
        for frame in manifest["frames"]:
            for role in {"depth", "color"} & frame.keys() if frame["pose"] else ():
                frame[role] = np.asarray(Image.open(archive.extractfile(frame[role])))
    return manifest


def is_red(color):
    return (color[..., 0] > 150) & (color[..., 1] < 100)


def overlap(a, b):
    return (a & b).sum() / (a | b).sum()


def is_on_box(position):
    return bool(np.all((BOX[0] - 0.03 <= position) & (position <= BOX[1] + 0.03)))
