import math
import shutil

import lastseen
import numpy as np
import pytest
from lastseen._bag.reader import Bag
from lastseen._node.recorder import Recorder, RecorderOptions
from lastseen._ros.rig import Rig, RigOptions, Stream
from lastseen._ros.transforms import Transforms
from messages import COLOR, COLOR_INFO, DEPTH, DEPTH_INFO, T0, compressed, image, info, tf, write_bag
from PIL import Image
from scene import RED, hits, opened

FIXED = ("--location", "lab", "--fixed-camera", "0,0,1,0,20,0")
SPOT = (*FIXED, "--camera", "220,220,212,120")


@pytest.mark.parametrize(
    ("pattern", "count", "lacks"),
    [
        ("ros1-realsense/*.bag", 1, ["poses", "a date"]),
        ("ros1-spot/*.bag", 3, ["a calibration", "poses"]),
        ("ros1-turtlesim/*.bag", 2, ["depth images"]),
        ("ros2-talker/*/talker", 2, ["depth images"]),
        ("ros2-talker/*/talker/talker.*", 2, ["depth images"]),
    ],
)
def test_real_bag_is_refused_with_exactly_what_it_lacks(real_data, bag_command, pattern, count, lacks):
    paths = list((real_data / "formats").glob(pattern))
    assert len(paths) == count
    for path in paths:
        lines = bag_command(path, "--location", "lab", "--list", expect=1).notes.splitlines()
        assert all(f"it lacks {lack}" in line for lack, line in zip(lacks, lines, strict=True))


def test_spot_depth_is_the_same_raw_and_compressed(real_data, bag_command, tmp_path):
    paths = bag_command(real_data / "formats/ros1-spot", *SPOT, "--output", tmp_path).sweeps
    as_png, as_compressed_depth, raw = (opened(path)["frames"][0]["depth"] for path in paths)
    assert (raw.shape, np.count_nonzero(raw) > 50_000) == ((240, 424), True)
    assert np.array_equal(as_png, raw)
    assert np.array_equal(as_compressed_depth, raw)


def test_spot_and_realsense_bags_are_let_in_by_flags(daemon, real_data, bag_command):
    (spot,) = bag_command(real_data / "formats/ros1-spot/raw.bag", *SPOT).sweeps
    result = bag_command(real_data / "formats/ros1-realsense", *FIXED, "--location", "desk", "--time", "now")
    assert [(sweep["state"], sweep["frame_count"]) for sweep in (spot, *result.sweeps)] == [("done", 1)] * 2
    assert "with colour from" in result.notes
    assert "left out" not in result.notes


def test_live_recorder_makes_of_real_messages_what_the_importer_does(real_data, bag_command, tmp_path):
    path, topic = real_data / "formats/ros1-spot/compressedDepth.bag", "/spot/depth/frontleft/image/compressedDepth"
    (imported,) = bag_command(path, *SPOT, "--output", tmp_path).sweeps
    stream, options = Stream(topic), RigOptions(intrinsics=(220, 220, 212, 120), fixed_pose=np.eye(4))
    rig, made, bag = Rig(stream, None, Transforms(), options), [], Bag([path])
    recorder = Recorder([rig], RecorderOptions(tmp_path / "open"), made.append)
    recorder.start("lab", None)
    for message in bag.messages(topic):
        recorder.on_image(stream, message)
    bag.close()
    recorder.finish()
    assert np.array_equal(opened(made[0])["frames"][0]["depth"], opened(imported)["frames"][0]["depth"])


def test_real_tf_is_followed_through_static_and_moving_frames(real_data):
    bag, transforms = Bag([real_data / "formats/ros1-turtlesim/example-lz4.bag"]), Transforms()
    for topic in ("/tf", "/tf_static"):
        for message in bag.messages(topic):
            transforms.add_message(message, topic == "/tf_static")
    poses = [(time, bag.parse(topic, data)) for topic, time, data in bag.read(["/turtle1/pose"])][50:-50:50]
    bag.close()
    assert len(poses) > 20
    for time, turtle in poses:
        carrot = turtle.x + math.cos(turtle.theta), turtle.y + math.sin(turtle.theta)
        assert math.dist(transforms.lookup("world", "carrot", time)[:2, 3], carrot) < 0.1


KINECT, KINECT_COLOR = (lastseen.Camera(640, 480, f, f, 320, 240) for f in (585, 525))


def copy_of_kitchen(kitchen, folder, stems, box=None):
    """With a red box painted into depth and colour, wherever it is not hidden."""
    folder.mkdir()
    for stem in stems:
        for path in kitchen.glob(f"{stem}.*"):
            shutil.copyfile(path, folder / path.name)
        if box is not None:
            pose = np.loadtxt(folder / f"{stem}.pose.txt")
            depth, color = (np.array(Image.open(folder / f"{stem}.{end}")) for end in ("depth.png", "color.jpg"))
            near, far = hits(box, pose, KINECT)
            struck = (near > 0.3) & (near < far) & ((1000 * near < depth) | (depth == 0))
            if struck.any():
                depth[struck] = 1000 * near[struck]
                near, far = hits(box, pose, KINECT_COLOR)
                color[(near > 0.3) & (near < far)] = RED
                Image.fromarray(depth).save(folder / f"{stem}.depth.png", compress_level=1)
                Image.fromarray(color).save(folder / f"{stem}.color.jpg", quality=92)
    return folder


def as_messages(folder, start, map_from_recording):
    yield start, "/tf_static", tf(0, ("map", "recording", map_from_recording), ("optical", "rgb", np.eye(4)))
    yield start, DEPTH_INFO, info(KINECT)
    yield start, COLOR_INFO, info(KINECT_COLOR, "rgb")
    for at, path in enumerate(sorted(folder.glob("*.depth.png")), start):
        stem = str(path).removesuffix(".depth.png")
        yield at, "/tf", tf(at, ("recording", "optical", np.loadtxt(f"{stem}.pose.txt")))
        yield at, DEPTH, image(np.array(Image.open(path)).astype(np.uint16), "16UC1", at)
        with open(f"{stem}.color.jpg", "rb") as color:
            yield at, COLOR + "/compressed", compressed(color.read(), "rgb8; jpeg compressed bgr8", at, "rgb")


def test_kitchen_in_a_bag_gives_the_same_result_as_its_folder(start, real_data, bag_command, tmp_path):
    """Three visits share out its hundred frames, and a box stands in the second."""
    kitchen = real_data / "kitchen"
    stems = sorted(path.name.split(".")[0] for path in kitchen.glob("*.depth.png"))
    centre = (np.loadtxt(kitchen / f"{stems[1]}.pose.txt") @ [0, 0, 1, 1])[:3]
    boxes = [None, np.array([centre - 0.08, centre + 0.08]), None]
    folders = [copy_of_kitchen(kitchen, tmp_path / f"visit-{i}", stems[i::3], box) for i, box in enumerate(boxes)]

    of_folders, of_bag = start(), start()
    sent = of_folders.cli_json(
        "import", *folders, "--location", "kitchen", "--time", "2024-01-01T08:00:00Z", "--every", "1h"
    )
    level = np.array(sent[0]["metadata"]["map_from_recording"]["matrix"])
    messages = [message for i, folder in enumerate(folders) for message in as_messages(folder, T0 + 3600 * i, level)]
    bag_command(
        write_bag(tmp_path / "kitchen", messages), "--location", "kitchen", "--spacing", "0", "--url", of_bag.url
    )

    clients = [lastseen.Client(daemon.url) for daemon in (of_folders, of_bag)]
    expected, got = ([client.sweep(sweep["id"]) for sweep in client.sweeps()] for client in clients)
    assert [(sweep["state"], sweep["frame_count"]) for sweep in expected] == [("done", 33), ("done", 33), ("done", 34)]
    for a, b in zip(expected, got, strict=True):
        same = ("time", "state", "frame_count", "detection_count", "warnings")
        assert [a[field] for field in same] == [b[field] for field in same]
        for one, other in zip(a["detections"], b["detections"], strict=True):
            assert one["source"] == other["source"]
            assert math.dist(one["position"], other["position"]) < 0.002
            assert math.dist(one["size"], other["size"]) < 0.005
    for client, sweeps in zip(clients, (expected, got), strict=True):
        (box,) = (d for d in sweeps[1]["detections"] if math.dist(d["position"], (level @ [*centre, 1])[:3]) < 0.12)
        assert np.mean(np.linalg.norm(np.array(client.detection(box["id"])["colors"]) - RED, axis=1) < 40) > 0.8
