import pytest
from lastseen._ros.topics import Ambiguous, ImageTopic, find_color, find_depth

REALSENSE = [
    ImageTopic("/camera/depth/image_rect_raw", "16UC1", "depth"),
    ImageTopic("/camera/aligned_depth_to_color/image_raw/compressedDepth", "16UC1", "color"),
    ImageTopic("/camera/color/image_raw/compressed", "rgb8", "color"),
    ImageTopic("/camera/color/image_raw", "rgb8", "color"),
    ImageTopic("/camera/infra1/image_rect_raw", "16UC1", "depth"),
    ImageTopic("/rear/image_raw", "bgr8", "rear"),
]


def test_aligned_depth_and_raw_colour_are_preferred():
    depth = find_depth(REALSENSE)
    assert (depth, find_color(depth, REALSENSE)) == (REALSENSE[1], REALSENSE[3])


def test_infrared_is_not_depth_and_the_colour_is_that_of_the_same_camera():
    topics = REALSENSE[:1] + REALSENSE[2:]
    depth = find_depth(topics)
    assert (depth, find_color(depth, topics)) == (REALSENSE[0], REALSENSE[3])


def test_two_depth_cameras_are_not_guessed_between():
    with pytest.raises(Ambiguous, match=r"--depth.*/rear/depth/image"):
        find_depth([*REALSENSE, ImageTopic("/rear/depth/image", "32FC1", "rear")])


def test_two_colour_cameras_are_not_guessed_between():
    with pytest.raises(Ambiguous, match="--color"):
        find_color(REALSENSE[0], [ImageTopic(f"/camera/{side}/image", "rgb8", side) for side in ("left", "right")])
