import json
import math
import os
import re
import signal
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import lastseen
import numpy as np
import pytest
from harness import ROOT, Daemon
from PIL import Image
from robot import DEPTH, tf, view_from
from scene import RED, body, hits, is_on_box
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import Marker, MarkerArray

SHARE = ROOT / "build/ros/install/lastseen_interfaces/share/lastseen_interfaces"


def pan(has_box=False, x=0):
    return [view_from(x, 0, yaw, has_box) for yaw in (-25, -25, 0, 0, 25, 25)]


def done(client):
    return list(client.sweeps(state="done"))[::-1]


def test_every_full_size_frame_arrives_and_the_box_is_found_and_drawn(robot, client):
    robot.start_camera()
    robot.start_node("--spacing", "0")
    for has_box in (False, True):
        views = pan(has_box) * 5
        assert robot.sweep(views, step_s=1 / 16, pause_s=1 / 15).message == "30 key frames"
    robot.wait_until(lambda: len(done(client)) == 2)
    (found,) = client.sweep(done(client)[1]["id"])["detections"]
    client.name(found["id"], "box")
    point = robot.call("where", name="box").position.point
    assert is_on_box([point.x, point.y, point.z])

    heard = []
    robot.node.create_subscription(MarkerArray, "/lastseen/objects", heard.append, 1)
    robot.wait_until(lambda: heard)
    wipe, cube, caption = heard[0].markers
    assert (wipe.action, cube.header.frame_id, caption.text[:4]) == (Marker.DELETEALL, "map", "box ")
    assert cube.pose.position == point
    assert max(path.stat().st_size for path in Path("/dev/shm").iterdir()) > 30e6  # The shipped profile is in use.
    assert robot.stop_node(signal.SIGTERM) == 0


def test_sweep_is_refused_until_the_camera_publishes_and_a_best_effort_one_is_heard(robot):
    robot.start_node()
    assert f'nobody publishes "{DEPTH}"' in robot.call("start_sweep", location="lab").message
    robot.start_camera(reliable=False)
    robot.wait_for_listeners()
    finished = robot.sweep(pan() * 10, withheld=[40, 41, 50])
    assert finished.frames > 0
    lost = re.search(f'(\\d+) lost on "{DEPTH}" .it is published best effort', finished.message)
    assert int(lost[1]) >= 3


def test_wrong_topic_is_refused_with_those_that_exist(robot):
    robot.start_camera()
    robot.images = []
    robot.start_node(command=("lastseen-ros", "--depth", "/camera/depth/image_rect_raw"))
    assert DEPTH in robot.call("start_sweep", location="lab").message


def test_bad_topic_name_is_one_line(robot):
    ran = subprocess.run(["lastseen-ros", "--depth", "/my camera", *robot.flags], capture_output=True, text=True)
    assert (ran.returncode, ran.stderr.count("\n"), "no topic's name" in ran.stderr) == (1, 1, True)


def test_localiser_takes_over_from_a_static_placeholder(robot, client):
    placeholder = robot.node.create_publisher(TFMessage, "/tf_static", robot.static.qos_profile)
    placeholder.publish(tf(0, "map", "base_link", body(50)))
    robot.start_camera()
    robot.start_node()
    assert robot.sweep(pan()).message == "3 key frames"


def test_launch_file_cuts_driving_into_stops(robot, client):
    """The wheels have no `ros2 launch`, so this fills in the installed file's defaults and runs its command."""
    launch = ElementTree.parse(SHARE / "launch/lastseen.launch.xml")
    defaults = {argument.get("name"): argument.get("default") for argument in launch.iter("arg")}
    robot.start_camera()
    robot.start_node(
        command=re.sub(r"\$\(var (\w+)\)", lambda m: defaults[m[1]], launch.find("executable").get("cmd")).split()
    )
    robot.show([*pan(), view_from(-0.5, 0, 0), *pan(x=-2), view_from(-1, 0, 0), *pan(True)], step_s=1.5)
    assert robot.stop_node(signal.SIGINT) == 0
    robot.wait_until(lambda: len(done(client)) == 3)
    assert [(sweep["location"], sweep["frame_count"], sweep["detection_count"]) for sweep in done(client)] == [
        ("stop 0.0,0.0", 3, 0),
        ("stop -2.0,0.0", 3, 0),
        ("stop 0.0,0.0", 3, 1),
    ]


def test_sweep_in_an_outline_survives_a_kill_and_the_outline_a_lost_network(robot, client, daemon):
    client.outline("lab", [[-1, -1], [3, -1], [3, 3], [-1, 3]])
    robot.start_camera()
    robot.start_node("--by-outline")
    robot.show(pan(), step_s=1.5)
    robot.stop_node(signal.SIGKILL)
    robot.start_node("--by-outline", "--url", "http://127.0.0.1:1")
    robot.show(pan(True), step_s=1.5)
    assert robot.stop_node(signal.SIGTERM) == 0
    robot.start_node()
    robot.wait_until(lambda: len(done(client)) == 2)
    assert [(sweep["location"], sweep["frame_count"]) for sweep in done(client)] == [("lab", 3)] * 2


@pytest.mark.skipif(not os.environ.get("LASTSEEN_TEST_DATA"), reason="LASTSEEN_TEST_DATA is not set")
def test_real_room_gives_the_same_objects_over_topics_as_from_its_folder(robot, client, tmp_path):
    """Three visits share out the room's frames. In the last two, a box is drawn into their depth and colour."""
    room = Path(os.environ["LASTSEEN_TEST_DATA"]) / "rooms/lab"
    scene = json.loads((room / "scene.json").read_text())
    camera, spot = lastseen.Camera(**scene["camera"]), np.array(scene["spots"][2])
    box = np.array([spot - (0.12, 0.12, 0), spot + (0.12, 0.12, 0.3)])
    (tmp_path / "direct").mkdir()
    other = Daemon(tmp_path / "direct")
    direct = lastseen.Client(other.url)
    robot.start_camera(camera)
    robot.start_node("--spacing", "0")
    try:
        for visit in range(3):
            views, sweep = [], lastseen.Sweep("lab")
            for frame in scene["frames"][visit::3]:
                depth, color = (np.array(Image.open(room / frame[role])) for role in ("depth", "color"))
                pose = np.array(frame["pose"])
                near, far = hits(box, pose, camera)
                struck = (visit > 0) & (near > 0) & (near < far) & (near * 1000 < depth)
                depth[struck], color[struck] = near[struck] * 1000, RED
                views.append((pose, depth.astype(np.uint16), color))
                sweep.add(views[-1][1], camera, pose, color)
            direct.upload(sweep)
            assert robot.sweep(views).frames == len(views)
        robot.wait_until(lambda: len(done(client)) == 3 and not client.status()["pending"])
        live, wanted = (
            sorted(answer["hypotheses"][0]["position"] for answer in each.where_all()) for each in (client, direct)
        )
    finally:
        other.kill()
    assert len(live) == len(wanted) > 0
    assert max(map(math.dist, live, wanted)) < 0.01
