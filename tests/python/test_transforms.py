import numpy as np
import pytest
from lastseen._ros.key_frames import KeyFrames
from lastseen._ros.skips import Unusable
from lastseen._ros.transforms import Transforms
from messages import ns, tf
from scene import body


def tree(*entries, **options):
    transforms = Transforms(**options)
    for seconds, pose in entries:
        transforms.add_message(tf(seconds, ("map", "base", pose)), False)
    return transforms


def test_poses_are_interpolated_the_short_way_round_whatever_order_they_came_in():
    transforms = tree((11, body(4, yaw=-170)), (10, body(0, yaw=170)))
    assert np.allclose(transforms.lookup("map", "base", ns(10.25)), body(1, yaw=175))


def test_frames_on_two_branches_meet_at_their_ancestor():
    transforms = tree((10, body(5)))
    transforms.add_message(tf(0, ("base", "a", body(1, yaw=90)), ("/base", "/b", body(0, 2))), True)
    assert np.allclose(transforms.lookup("a", "b", ns(99)), body(2, 1, yaw=-90))


@pytest.mark.parametrize("seconds", [9.9, 15, 20.1])
def test_nothing_is_made_up_before_after_or_in_a_long_gap(seconds):
    with pytest.raises(Unusable, match='no pose for "base"'):
        tree((10, body(0)), (20, body(3))).lookup("map", "base", ns(seconds))


def test_long_gap_is_bridged_for_a_frame_that_stood_still():
    assert np.allclose(tree((10, body(3)), (99, body(3))).lookup("map", "base", ns(50)), body(3))


def test_transform_that_is_not_finite_is_ignored():
    transforms = tree((10, body(0)), (10.5, body(np.nan)), (11, body(2)))
    assert np.allclose(transforms.lookup("map", "base", ns(10.5)), body(1))


def test_live_tree_forgets_the_past_and_survives_a_restart_of_time():
    transforms = tree(*[(second, body(second)) for second in range(100)], history_s=10)
    assert np.allclose(transforms.lookup("map", "base", ns(90)), body(90))
    with pytest.raises(Unusable):
        transforms.lookup("map", "base", ns(50))
    transforms.add_message(tf(1, ("map", "base", body(7))), False)
    assert np.allclose(transforms.lookup("map", "base", ns(1)), body(7))


def test_newest_word_on_a_frame_holds_be_it_static_or_not():
    transforms = Transforms()
    transforms.add_message(tf(0, ("map", "base", body(50))), True)
    for second in (10, 11):
        transforms.add_message(tf(second, ("map", "base", body(second))), False)
    assert np.allclose(transforms.lookup("map", "base", ns(10.5)), body(10.5))
    for parent in ("map", "dock"):
        transforms.add_message(tf(0, (parent, "base", body(1)), ("map", "dock", body(2))), True)
    assert np.allclose(transforms.lookup("map", "base", ns(12)), body(3))
    assert np.allclose(transforms.lookup("map", "base", ns(10.5)), body(10.5))


def test_simulation_that_is_reset_after_seconds_leaves_no_old_pose():
    transforms = tree(*[(second, body(second)) for second in range(9)], (0, body(-1)), (1, body(-2)), history_s=30)
    assert np.allclose(transforms.lookup("map", "base", ns(1)), body(-2))
    with pytest.raises(Unusable):
        transforms.lookup("map", "base", ns(5))


def chosen(offers, spacing=0.2, limit=100):
    keys = KeyFrames(spacing, limit)
    for yaw, flaw in offers:
        keys.offer(body(yaw=yaw), flaw, lambda yaw=yaw: yaw)
    return keys.frames()


def test_key_frames_are_spaced_and_not_repeated_on_the_way_back():
    assert chosen((yaw, 1) for yaw in [*range(0, 40, 3), *range(39, 0, -3)]) == [0, 12, 24, 36]


def test_frame_at_rest_displaces_a_moving_one():
    assert chosen([(0, 0), (12, 1), (15, 1), (15.1, 0), (15.2, 0)]) == [0, 15.1]


def test_past_the_limit_key_frames_still_cover_the_whole_turn():
    yaws = chosen(((yaw, 1) for yaw in range(180)), spacing=0, limit=10)
    assert 5 <= len(yaws) <= 10
    assert np.diff([0, *yaws, 180]).max() <= 36
