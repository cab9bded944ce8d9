from dataclasses import replace

import lastseen
import numpy as np
import pytest
from scene import BOX, CAMERA, body, hour, is_red, looking, opened, overlap, render

DEPTH, COLOR = render(looking(), box=BOX)


def frame_of(depth, camera=CAMERA, color=None, **options):
    sweep = lastseen.Sweep("lab")
    sweep.add(depth, camera, looking(), color, **options)
    return opened(sweep)["frames"][0]


def test_whole_depth_is_sent_exactly_in_either_byte_order():
    for depth in (DEPTH, DEPTH.astype(">u2"), np.asfortranarray(DEPTH)):
        assert np.array_equal(frame_of(depth)["depth"], DEPTH)


def test_floats_are_metres_and_what_is_no_reading_becomes_zero():
    metres = DEPTH / 1000
    metres[0, :5] = np.nan, np.inf, -np.inf, -1, 70
    frame = frame_of(metres)
    assert frame["camera"]["depth_units_per_meter"] == 1000
    assert not frame["depth"][0, :5].any()
    assert np.array_equal(frame["depth"][1:], DEPTH[1:])


def test_floats_in_the_wrong_units_are_not_wiped_out():
    assert np.array_equal(frame_of(DEPTH.astype(np.float32))["depth"], DEPTH)


@pytest.mark.parametrize(
    "lens", [{"distortion": (-0.2, 0.05, 0.01, -0.01)}, {"distortion": (0.05, 0.01), "fisheye": True}]
)
def test_lens_is_taken_out_of_depth_and_colour(lens):
    camera = replace(CAMERA, **lens)
    depth, color = render(looking(), camera, BOX)
    frame = frame_of(depth, camera, color)
    assert np.mean(abs(depth.astype(int) - DEPTH) < 25) < 0.7
    assert np.mean(abs(frame["depth"].astype(int) - DEPTH) < 25) > 0.93
    assert overlap(is_red(frame["color"]), is_red(COLOR)) > 0.9


def test_colour_of_another_camera_is_mapped_onto_depth():
    lens = lastseen.Camera(324, 242, 230, 230, 150, 125, distortion=(-0.1, 0.02, 0, 0))
    offset = body(0.08, 0.02, 0, 3, 2)
    color = render(looking() @ np.linalg.inv(offset), lens, BOX)[1]
    assert overlap(is_red(frame_of(DEPTH, color=color)["color"][::2, ::2][:120, :160]), is_red(COLOR)) < 0.7
    frame = frame_of(DEPTH, color=color, color_camera=lens, color_from_depth=offset)
    assert overlap(is_red(frame["color"]), is_red(COLOR)) > 0.9


def test_depth_that_the_colour_camera_does_not_see_is_dropped():
    narrow = replace(CAMERA, fx=260, fy=260)
    depth = frame_of(DEPTH, color=render(looking(), narrow)[1], color_camera=narrow)["depth"]
    assert np.array_equal(depth[31:89, 41:119], DEPTH[31:89, 41:119])
    assert not depth[:, :39].any()


def test_frames_without_a_pose_are_skipped_and_counted(client):
    sweep = lastseen.Sweep("lab", time=hour(0))
    for pose in (looking(), None, np.full((4, 4), -np.inf)):
        sweep.add(DEPTH, CAMERA, pose)
    (warning,) = client.upload(sweep)["warnings"]
    assert (warning["code"], warning["detail"][:6]) == ("frames_skipped", "2 of 3")


def test_pose_takes_the_quaternion_with_w_last():
    assert np.allclose(lastseen.pose((1, 2, 3), xyzw=(0, 0, 0.5**0.5, 0.5**0.5)), body(1, 2, 3, yaw=90))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"camera": replace(CAMERA, width=1280, height=720)}, "160x120, but its camera is 1280x720"),
        ({"depth": DEPTH.astype(np.uint8)}, "uint16 or floats"),
        ({"pose": looking(x=1).T}, "transposed"),
        ({"pose": np.diag([1, 1, -1, 1])}, "mirror"),
        ({"pose": np.eye(3)}, "4x4"),
        ({"color": COLOR / 255}, "uint8"),
        ({"color": COLOR[::2], "color_camera": CAMERA}, "160x60, but its camera is 160x120"),
        ({"depth_units_per_meter": 0}, "positive"),
    ],
)
def test_bad_frame_is_refused_with_its_cause(change, message):
    with pytest.raises(ValueError, match=message):
        lastseen.Sweep("lab").add(**{"depth": DEPTH, "camera": CAMERA, "pose": looking(), **change})


def test_longest_names_still_make_a_valid_id(client):
    sweep = lastseen.DetectionSweep("é" * 100, robot="r" * 200)
    assert client.upload(sweep)["id"] == sweep.id
