"""Clips of real recordings, with a real detector."""

import json

import numpy as np
import pytest
from harness import hour, pack
from test_models import downloaded

LEVEL = np.array([[0, 0, 1, 0], [-1, 0, 0, 0], [0, -1, 0, 1.65], [0, 0, 0, 1]])
KITTI = {"width": 1242, "height": 375, "fx": 721.5377, "fy": 721.5377, "cx": 609.5593, "cy": 172.854}


def send(daemon, frames, files, **fields):
    clip = {"location": "there", "time": hour(0), "frames": frames, **fields}
    return daemon.call("PUT", "/v1/clips/a", pack({**files, "clip.json": json.dumps(clip).encode()}), wait="true")


def test_posed_plain_video_gives_objects_through_a_real_detector(real_data, start):
    paths = sorted((real_data / "kitti-stereo/left").iterdir())[:6]
    poses = np.loadtxt(real_data / "kitti-tracking/orbslam3/0000.txt").reshape(-1, 3, 4)
    frames = [
        {
            "seconds": i / 10,
            "image": path.name,
            "pose": {"matrix": (LEVEL @ np.vstack([poses[i], [0, 0, 0, 1]])).tolist()},
        }
        for i, path in enumerate(paths)
    ]
    daemon = start(f"models.folder={downloaded('detr')}", "models.appearance=none", "models.labels=none")
    reply = send(daemon, frames, {path.name: path.read_bytes() for path in paths}, camera=KITTI, scene="outdoor")
    labels = (real_data / "kitti-tracking/label_02/0000.txt").read_text().splitlines()
    right, _, ahead = map(float, next(line for line in labels if line.startswith("0 0 Van")).split()[13:16])
    cars = [thing["position"][:2] for thing in reply["frames"][0]["objects"] if thing["label"] in ("car", "truck")]
    assert np.linalg.norm(np.array(cars) - [ahead, -right], axis=1).min() < 0.25 * ahead


def test_known_cube_is_found_by_its_picture_and_has_a_pose_on_the_map(real_data, daemon):
    camera = {"width": 640, "height": 480, "fx": 607.178, "fy": 607.234, "cx": 321.391, "cy": 241.918}
    reference, *paths = sorted((real_data / "visp/sequence").glob("color_image_*.png"))[:12]
    camera_from_cube = np.array(json.loads((real_data / "visp/sequence/init/cube.json").read_text()))
    picture = {"image": "a.png", "pose": {"matrix": np.linalg.inv(camera_from_cube).tolist()}}
    model = {
        "model.json": json.dumps({"mesh": "a.obj", "camera": camera, "pictures": [picture]}).encode(),
        "a.obj": (real_data / "visp/models/cube/cube.obj").read_bytes(),
        "a.png": reference.read_bytes(),
    }
    daemon.call("PUT", "/v1/models/cube", pack(model))
    frames = [{"seconds": i / 10, "image": path.name} for i, path in enumerate(paths)]
    frames[0]["pose"] = {"matrix": LEVEL.tolist()}
    reply = send(
        daemon, frames, {path.name: path.read_bytes() for path in paths}, camera=camera, known=[{"model": "cube"}]
    )
    assert reply["warnings"] == []
    (answer,) = daemon.get("/v1/where", at=hour(0))["items"]
    assert (answer["label"], answer["model"]) == ("cube", "cube")
    assert answer["pose"] == reply["frames"][-1]["objects"][0]["pose"]
    assert np.array(answer["pose"]["matrix"])[:3, 3] == pytest.approx((LEVEL @ camera_from_cube)[:3, 3], abs=0.03)
    assert "quaternion" in daemon.cli("where", answer["id"], "--at", hour(0))
