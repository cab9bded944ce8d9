import json
import os
import sys

import lastseen
import numpy as np
import pytest
from lastseen._node.command import main
from lastseen._node.losses import Losses
from lastseen._ros.cutting import Cutter
from lastseen._ros.places import Places
from live_node import Node
from messages import DEPTH, DEPTH_INFO, MAST, PAN, T0, patrol, without
from scene import BOX, OPTICAL, body, is_on_box, opened


def test_sweeps_are_recorded_though_tf_comes_late_and_where_gives_the_box(client, tmp_path):
    node = Node(tmp_path / "open")
    for start, box in ((T0, None), (T0 + 100, BOX)):
        finished = node.sweep([(at + 3.5 * (topic == "/tf"), topic, m) for at, topic, m in patrol(PAN, start, box)])
        assert (finished.success, finished.frames, finished.message) == (True, 3, "3 key frames")
    _, second = map(client.upload, node.sweeps)
    (found,) = second["detections"]
    client.name(found["id"], "box")

    answer = node.call("where", name="box")
    assert (answer.success, answer.location, answer.position.header.frame_id) == (True, "lab", "map")
    assert is_on_box(list(vars(answer.position.point).values()))
    assert answer.probability == json.loads(answer.json)["hypotheses"][0]["probability"] > 0.9
    position, orientation = (list(vars(part).values()) for part in vars(answer.viewpoint.pose).values())
    viewpoint = lastseen.pose(position, xyzw=orientation)
    assert any(np.allclose(viewpoint, body(yaw=yaw) @ MAST @ OPTICAL, atol=0.02) for _, _, yaw in PAN)
    missing = node.call("where", name="boxx")
    assert (missing.success, '"box"' in missing.message) == (False, True)


def test_open_sweep_outlasts_a_crash_with_all_but_the_frame_that_was_being_written(tmp_path):
    crashed = Node(tmp_path)
    crashed.call("start_sweep", location="lab", id="open")
    crashed.play(patrol([*PAN, (0, 0, 50), (0, 0, 50), (0, 0, 50)]))
    newest = max(tmp_path.glob("*/*.tar"))
    newest.write_bytes(newest.read_bytes()[:2000])
    (recovered,) = Node(tmp_path).sweeps
    assert Node(tmp_path).sweeps == []

    whole = Node(tmp_path)
    whole.sweep(patrol(PAN))
    assert (recovered.id, opened(recovered)["robot"], list(tmp_path.iterdir())) == ("open", "r1", [])
    np.testing.assert_equal(opened(recovered)["frames"], opened(whole.sweeps[0])["frames"])


def test_driving_is_cut_by_outline_and_a_sweep_that_is_asked_for_comes_first(tmp_path):
    places = Places({"west": [[-3, -3], [-0.5, -3], [-0.5, 3], [-3, 3]], "east": [[0, -3], [3, -3], [3, 3], [0, 3]]})
    node = Node(tmp_path, Cutter(places, False, "map", 2, 20))
    west, between, east = [(-1, 0, 0)], [(-0.2, 0, 0)], [(1, 0, 0)]
    node.play(patrol(west * 4 + east + west + between * 12 + east * 24))
    assert [opened(sweep)["location"] for sweep in node.sweeps] == ["west", "east"]
    node.sweep(patrol(PAN, T0 + 42))
    assert [opened(sweep)["location"] for sweep in node.sweeps] == ["west", "east", "east", "lab"]


def test_full_disk_keeps_the_sweep_for_another_finish(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    node = Node(tmp_path)
    node.put = full
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in node.sweep(patrol(PAN)).message
    assert "finish it again" in node.call("start_sweep", location="hall").message
    node.put = node.sweeps.append
    assert (node.call("finish_sweep").frames, len(node.sweeps)) == (3, 1)


@pytest.mark.parametrize(
    ("dropped", "cause"),
    [("/tf", "6 without tf"), (DEPTH_INFO, "6 without calibration"), (DEPTH, "no depth image came")],
)
def test_empty_sweep_fails_with_the_cause(tmp_path, dropped, cause):
    finished = Node(tmp_path).sweep(without(patrol(PAN), dropped))
    assert (finished.success, cause in finished.message) == (False, True)


@pytest.mark.parametrize(
    ("beats", "lost"),
    [
        (range(50), 0),
        ([0, 3, 4, 5, 9, 10, 11, 12, 20], 12),
        ([*range(9), 500, 501], 0),
        ([0, 1, 3.4, 6, 8.5, 12, 14.7], 0),
    ],
)
def test_gaps_in_a_steady_beat_are_lost_images_and_pauses_are_not(beats, lost):
    losses = Losses()
    assert sum(losses.before(round(beat * 33e6)) for beat in beats) == lost


def test_calls_out_of_turn_are_refused_and_a_discarded_sweep_is_not_sent(tmp_path):
    node = Node(tmp_path)
    assert node.call("finish_sweep").message == "no sweep was started"
    assert "location must be" in node.call("start_sweep").message
    node.call("start_sweep", location="lab")
    assert "is not finished" in node.call("start_sweep", location="hall").message
    node.play(patrol(PAN))
    assert node.call("finish_sweep", discard=True).success
    assert node.sweeps == Node(tmp_path).sweeps == []


def test_without_ros_the_command_says_what_to_source(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    assert main(["--depth", DEPTH]) == 1
    assert "source ROS 2" in capsys.readouterr().err
