import json
import os
import sys

import fake_ros
import lastseen
import numpy as np
import pytest
from lastseen._ros.command import main
from messages import COLOR, DEPTH, DEPTH_INFO, MAST, PAN, T0, patrol, without
from scene import BOX, OPTICAL, body, is_on_box


@pytest.fixture
def run_node(monkeypatch, tmp_path):
    def run(spin, *flags):
        node = fake_ros.install(monkeypatch, spin)
        words = ["--depth", DEPTH, "--color", COLOR, "--spool", str(tmp_path / "spool"), *flags]
        assert main([*words, "--ros-args", "-r", "__ns:=/r1"]) == 0
        return node

    return run


def sweep(node, messages, **fields):
    assert node.call("start_sweep", location="lab", **fields).success
    node.play(messages)
    return node.call("finish_sweep")


def test_sweeps_are_recorded_though_tf_comes_late_and_where_gives_the_box(client, run_node):
    def record(node):
        for start, box in ((T0, None), (T0 + 100, BOX)):
            late = [(at + 1.5 * (topic == "/tf"), topic, message) for at, topic, message in patrol(PAN, start, box)]
            finished = sweep(node, late)
            assert (finished.success, finished.frames, finished.message) == (True, 3, "3 key frames")

    def ask(node):
        answer = node.call("where", name="box")
        assert (answer.success, answer.location, answer.position.header.frame_id) == (True, "lab", "map")
        assert is_on_box(list(vars(answer.position.point).values()))
        assert answer.probability == json.loads(answer.json)["hypotheses"][0]["probability"] > 0.9
        position, orientation = (list(vars(part).values()) for part in vars(answer.viewpoint.pose).values())
        viewpoint = lastseen.pose(position, xyzw=orientation)
        assert any(np.allclose(viewpoint, body(yaw=yaw) @ MAST @ OPTICAL, atol=0.02) for _, _, yaw in PAN)
        missing = node.call("where", name="boxx")
        assert (missing.success, '"box"' in missing.message) == (False, True)

    log = run_node(record, "--robot", "r1").log
    second, _ = client.sweeps(robot="r1")
    assert f'sweep "{second["id"]}" is done' in log
    (found,) = client.sweep(second["id"])["detections"]
    client.name(found["id"], "box")
    run_node(ask)


def test_sweep_that_is_open_at_ctrl_c_without_a_network_goes_on_the_next_run(front, client, run_node):
    def interrupted(node):
        node.call("start_sweep", location="lab", id="open")
        node.play(patrol(PAN))
        assert "no daemon answered" in node.call("where", name="box").message
        raise KeyboardInterrupt

    front.online = False
    run_node(interrupted, "--url", front.url)
    run_node(lambda _: None)
    assert client.sweep("open")["frame_count"] == 3


def test_full_disk_keeps_the_sweep_for_another_finish(client, run_node, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    def spin(node):
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", full)
            assert "No space left" in sweep(node, patrol(PAN), id="kept").message
        assert node.call("finish_sweep").success

    run_node(spin)
    assert client.sweep("kept")["frame_count"] == 3


@pytest.mark.parametrize(
    ("dropped", "cause"),
    [("/tf", "6 without tf"), (DEPTH_INFO, "6 without calibration"), (DEPTH, "no depth image came")],
)
def test_empty_sweep_fails_with_the_cause(run_node, dropped, cause):
    def spin(node):
        finished = sweep(node, without(patrol(PAN), dropped))
        assert (finished.success, cause in finished.message) == (False, True)

    run_node(spin)


def test_calls_out_of_turn_are_refused_and_a_discarded_sweep_is_not_sent(client, run_node):
    def spin(node):
        assert node.call("finish_sweep").message == "no sweep was started"
        assert "location must be" in node.call("start_sweep").message
        node.call("start_sweep", location="lab")
        assert "is not finished" in node.call("start_sweep", location="hall").message
        node.play(patrol(PAN))
        assert node.call("finish_sweep", discard=True).success

    run_node(spin)
    assert client.status()["sweeps"] == 0


def test_without_ros_the_command_says_what_to_source(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    sys.modules.pop("lastseen._ros.node", None)
    assert main(["--depth", DEPTH]) == 1
    assert "source ROS 2" in capsys.readouterr().err
