"""Writes a simulated visit in the layouts of other people's recordings."""

import io
import json
import subprocess
from datetime import datetime

import numpy as np
from PIL import Image


def encoded(pixels, kind):
    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, kind, quality=95)
    return buffer.getvalue()


def quaternion(pose):
    """x, y, z, w: the eigenvector method, which is sound at any angle."""
    (xx, yx, zx), (xy, yy, zy), (xz, yz, zz) = pose[:3, :3]
    lower = [
        [xx - yy - zz, 0, 0, 0],
        [yx + xy, yy - xx - zz, 0, 0],
        [zx + xz, zy + yz, zz - xx - yy, 0],
        [yz - zy, zx - xz, xy - yx, xx + yy + zz],
    ]
    return np.linalg.eigh(lower)[1][:, -1]


def rows(matrix):
    return "".join(" ".join(f"{value:.7f}" for value in row) + "\n" for row in matrix)


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


class Visit:
    def __init__(self, files):
        self.manifest = json.loads(files["sweep.json"])
        camera = self.manifest["camera"]
        self.k = np.array([[camera["fx"], 0, camera["cx"]], [0, camera["fy"], camera["cy"]], [0, 0, 1]])
        self.size = camera["width"], camera["height"]
        self.time = datetime.fromisoformat(self.manifest["time"].replace("Z", "+00:00"))
        frames = self.manifest["frames"]
        self.poses = [np.array(frame["pose"]["matrix"], float) for frame in frames]
        self.depths = [np.array(Image.open(io.BytesIO(files[frame["depth"]])), np.uint16) for frame in frames]
        self.colors = [np.array(Image.open(io.BytesIO(files[frame["color"]]))) for frame in frames]

    def frames(self):
        return enumerate(zip(self.poses, self.depths, self.colors, strict=True))

    def rays(self, k=None, size=None):
        k, (width, height) = self.k if k is None else k, size or self.size
        u, v = np.meshgrid(np.arange(width), np.arange(height))
        return (u - k[0, 2]) / k[0, 0], (v - k[1, 2]) / k[1, 1]

    def seen_along(self, image, x, y):
        u, v = (np.rint(ray * self.k[axis, axis] + self.k[axis, 2]).astype(int) for axis, ray in enumerate((x, y)))
        inside = (u >= 0) & (u < self.size[0]) & (v >= 0) & (v < self.size[1])
        seen = image[v * inside, u * inside]
        seen[~inside] = 0
        return seen

    def through_lens(self, k1):
        x, y = seen_x, seen_y = self.rays()
        for _ in range(20):
            x, y = np.array([seen_x, seen_y]) / (1 + k1 * (x * x + y * y))
        self.depths = [self.seen_along(depth, x, y) for depth in self.depths]
        self.colors = [self.seen_along(color, x, y) for color in self.colors]

    def cloud(self, depth, color, viewpoint="0 0 0 1 0 0 0"):
        z = np.where(depth > 0, depth / 1000, np.nan)
        points = np.empty(depth.shape, [("x", "<f4"), ("y", "<f4"), ("z", "<f4"), ("rgb", "<u4")])
        (points["x"], points["y"]), points["z"] = np.array(self.rays()) * z, z
        points["rgb"] = color.astype(np.uint32) @ [1 << 16, 1 << 8, 1]
        header = "FIELDS x y z rgb\nSIZE 4 4 4 4\nTYPE F F F U\nWIDTH {}\nHEIGHT {}\n".format(*self.size)
        return f"{header}VIEWPOINT {viewpoint}\nDATA binary\n".encode() + points.tobytes()


def seven_scenes(visit, folder):
    write(folder / "camera-intrinsics.txt", rows(visit.k))
    for i, (pose, depth, color) in visit.frames():
        write(folder / f"seq-01/frame-{i:06}.pose.txt", rows(pose))
        write(folder / f"seq-01/frame-{i:06}.depth.png", encoded(np.where(depth, depth, 65535), "PNG"))
        write(folder / f"seq-01/frame-{i:06}.color.png", encoded(color, "PNG"))


def tum(visit, folder, per_second=1):
    """Poses come a moment either side of each image, and colour a moment later."""
    write(folder / "camera-intrinsics.txt", rows(visit.k))
    lists = {"depth.txt": "# depth maps\n", "rgb.txt": "", "groundtruth.txt": "# timestamp tx ty tz qx qy qz qw\n"}
    for i, (pose, depth, color) in visit.frames():

        def stamp(offset, i=i):
            return f"{(visit.time.timestamp() + i + offset) * per_second:.{4 if per_second == 1 else 0}f}"

        write(folder / f"depth/{i}.png", encoded(depth * 5, "PNG"))
        write(folder / f"rgb/{i}.png", encoded(color, "PNG"))
        lists["depth.txt"] += f"{stamp(0)} depth/{i}.png\n"
        lists["rgb.txt"] += f"{stamp(0.011)} rgb/{i}.png\n"
        for offset in (-0.03, 0.06):
            lists["groundtruth.txt"] += f"{stamp(offset)} " + rows([[*(pose[:3, 3] + 9 * offset), *quaternion(pose)]])
    for name, text in lists.items():
        write(folder / name, text)


def _images(visit, folder, colors):
    for i, (_, depth, color) in visit.frames():
        write(folder / f"depth/{i}.png", encoded(depth, "PNG"))
        write(folder / f"{colors}/{i}.jpg", encoded(color, "JPEG"))
    return {"width": visit.size[0], "height": visit.size[1], "intrinsic_matrix": visit.k.T.ravel().tolist()}


def redwood(visit, folder):
    write(folder / "camera_intrinsic.json", json.dumps(_images(visit, folder, "image")))
    write(folder / "room.log", "".join(f"{i}\t{i}\t{i + 1}\n{rows(pose)}" for i, pose in enumerate(visit.poses)))


def open3d(visit, folder):
    intrinsic = _images(visit, folder, "color")
    views = [{"extrinsic": np.linalg.inv(pose).T.ravel().tolist(), "intrinsic": intrinsic} for pose in visit.poses]
    write(folder / "trajectory.json", json.dumps({"parameters": views}))


def loose_images(visit, folder):
    """They are named for their times, and the trajectory has more poses."""
    write(folder / "camera-intrinsics.txt", rows(visit.k))
    lines = ""
    for i, (pose, depth, color) in visit.frames():
        write(folder / f"d_{i + 0.5}.png", encoded(depth, "PNG"))
        write(folder / f"c_{i + 0.51}.jpg", encoded(color, "JPEG"))
        lines += rows([[i + 0.5, *pose[:3, 3], *quaternion(pose)], [i + 0.9, 9, 9, 9, 0, 0, 0, 1]])
    write(folder / "trajectory.txt", lines)


def rtabmap(visit, folder, by_id=False):
    """As `rtabmap-export --images --poses` writes it, with a robot's poses and colour at twice the size of depth."""
    mount = np.array([[0, 0, 1, 0.2], [-1, 0, 0, 0], [0, -1, 0, 0.4], [0, 0, 0, 1]])
    k = np.array([[2, 0, 0.5], [0, 2, 0.5], [0, 0, 1]]) @ visit.k
    matrices = {"camera_matrix": k, "projection_matrix": np.pad(k, ((0, 0), (0, 1))), "local_transform": mount[:3]}
    calibration = f"%YAML:1.0\n---\nimage_width: {2 * visit.size[0]}\nimage_height: {2 * visit.size[1]}\n" + "".join(
        f"{name}:\n   rows: 3\n   cols: {m.shape[1]}\n   data: {m.ravel().tolist()}\n" for name, m in matrices.items()
    )
    lines = "#timestamp x y z qx qy qz qw id\n"
    for i, (pose, depth, color) in visit.frames():
        stamp, robot = f"{visit.time.timestamp() + i:f}", pose @ np.linalg.inv(mount)
        stem = 3 * i + 1 if by_id else stamp
        write(folder / f"map_depth/{stem}.png", encoded(depth, "PNG"))
        write(folder / f"map_rgb/{stem}.jpg", encoded(color.repeat(2, 0).repeat(2, 1), "JPEG"))
        write(folder / f"map_calib/{stem}.yaml", calibration)
        lines += f"{stamp} {rows([[*robot[:3, 3], *quaternion(robot)]]).strip()} {3 * i + 1}\n"
    write(folder / "map_poses.txt", lines + f"{visit.time.timestamp() + 99:f} 0 0 0 0 0 0 1 999\n")


def rtabmap_by_id(visit, folder):
    rtabmap(visit, folder, by_id=True)


def transforms(visit, folder):
    _images(visit, folder, "images")
    frames = [
        {
            "file_path": f"images/{i}",
            "depth_file_path": f"./depth/{i}.png",
            "transform_matrix": (pose @ np.diag([1, -1, -1, 1])).tolist(),
        }
        for i, pose in enumerate(visit.poses)
    ]
    (fx, _, cx), (_, fy, cy), _ = visit.k
    camera = {"w": visit.size[0], "h": visit.size[1], "fl_x": fx, "fl_y": fy, "cx": cx + 0.5, "cy": cy + 0.5}
    write(folder / "transforms.json", json.dumps({**camera, "frames": frames}))


def stray_scanner(visit, folder):
    """The calibration is the video's. A patch of depth in each frame is a guess, with no confidence."""
    y_up = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1]])
    k = np.array([[2, 0, 0.5], [0, 2, 0.5], [0, 0, 1]]) @ visit.k
    lines = "timestamp, frame, x, y, z, qx, qy, qz, qw, fx, fy, cx, cy, distortion_center_x, distortion_center_y\n"
    for i, (pose, depth, _) in visit.frames():
        confidence, guessed = np.full(depth.shape, 2, np.uint8), depth.copy()
        confidence[:30, :60], guessed[:30, :60] = 0, 700
        write(folder / f"depth/{i:06}.png", encoded(guessed, "PNG"))
        write(folder / f"confidence/{i:06}.png", encoded(confidence, "PNG"))
        values = [*(y_up @ pose)[:3, 3], *quaternion(y_up @ pose), k[0, 0], k[1, 1], k[0, 2], k[1, 2]]
        lines += f"{5120.25 + i / 60}, {i:06}, {', '.join(map(str, values))}, , \n"
    write(folder / "odometry.csv", lines)
    write(folder / "camera_matrix.csv", "\n".join(", ".join(map(str, row)) for row in k))
    raw = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", "{}x{}".format(*visit.size), "-i", "-"]
    command = [
        "ffmpeg",
        "-v",
        "error",
        *raw,
        "-vf",
        "scale=2*iw:2*ih",
        "-c:v",
        "mpeg4",
        "-q:v",
        "2",
        folder / "rgb.mp4",
    ]
    subprocess.run(command, input=np.array(visit.colors).tobytes(), check=True)


def scannet(visit, folder):
    """Colour is from a wider 1296x968 camera. Both are saved at other sizes than their intrinsics are for."""

    def resized(k, x, y):
        return np.array([[x, 0, (x - 1) / 2], [0, y, (y - 1) / 2], [0, 0, 1]]) @ k

    wide = np.array([[850, 0, 650], [0, 850, 480], [0, 0, 1]])
    visit.colors = [visit.seen_along(c, *visit.rays(resized(wide, 0.5, 0.5), (648, 484))) for c in visit.colors]
    _images(visit, folder, "color")
    for kind, k in (("depth", resized(visit.k, 2, 2)), ("color", wide)):
        write(folder / f"intrinsic/intrinsic_{kind}.txt", rows(np.block([[k, np.zeros((3, 1))], [np.eye(4)[3]]])))
    for i, pose in enumerate(visit.poses):
        write(folder / f"pose/{i}.txt", rows(pose))


def pcd(visit, folder):
    for i, (pose, depth, color) in visit.frames():
        viewpoint = rows([[*pose[:3, 3], *np.roll(quaternion(pose), 1)]]).strip()
        write(folder / f"{i}.pcd", visit.cloud(depth, color, viewpoint))


def strands(visit, folder):
    """Only the first raw pose is right, so the registered ones must be used."""

    def parts(template, axes, values):
        return "".join(template.format(axis, value) for axis, value in zip(axes, values, strict=True))

    views, folder = "", folder / "20240101/patrol_run_1/room_0"
    for i, (pose, depth, color) in visit.frames():
        write(folder / f"intermediate_cloud{i:04}.pcd", visit.cloud(depth, color))
        relative = np.linalg.inv(visit.poses[0]) @ pose
        registered = parts(' Trans_{}="{}"', "xyz", relative[:3, 3]) + parts(
            ' Rot_{}="{}"', "xyzw", quaternion(relative)
        )
        views += f"""<RoomIntermediateCloud filename="intermediate_cloud{i:04}.pcd">
          <RoomIntermediateCloudTransform><FrameId>/map</FrameId><Transform>
            <Translation>{parts("<{0}>{1}</{0}>", "xyz", pose[:3, 3] + (i > 0))}</Translation>
            <Rotation>{parts("<{0}>{1}</{0}>", "xyzw", quaternion(pose))}</Rotation>
          </Transform></RoomIntermediateCloudTransform>
          <RoomIntermediateCloudTransformRegistered{registered}/>
        </RoomIntermediateCloud>"""
    write(
        folder / "room.xml",
        f"""<?xml version="1.0" encoding="UTF-8"?>
        <SemanticRoom><RoomStringId>WayPoint16</RoomStringId>
          <RoomLogStartTime>{visit.time:%Y-%b-%d %H:%M:%S.%f}</RoomLogStartTime>
          <RoomIntermediateClouds>{views}</RoomIntermediateClouds></SemanticRoom>""",
    )
