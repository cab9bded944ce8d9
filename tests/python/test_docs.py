import json
import re
import sys

import lastseen
import numpy as np
from harness import ROOT
from lastseen._bag.arguments import make_parser
from lastseen._geometry import quaternion_of
from scene import BOX, is_on_box, looking, render

PYTHON, ROS = ((ROOT / "docs" / page).read_text() for page in ("python.md", "ros.md"))


class Robot:
    """Its office is 10 m from its kitchen, and may hold a box."""

    def __init__(self, office_box):
        self.boxes = {"kitchen": None, "office": office_box}

    def go_to(self, room):
        self.room = room

    def look(self, pan):
        self.pose = looking(pan)
        return render(self.pose, lastseen.Camera(640, 480, 525, 525, 319.5, 239.5), self.boxes[self.room])

    def camera_pose(self):
        return self.pose[:3, 3] + (10 * (self.room == "office"), 0, 0), quaternion_of(self.pose)


def test_robot_script_finds_the_box_on_its_second_patrol(daemon, monkeypatch, tmp_path, capsys):
    monkeypatch.setenv("HOME", str(tmp_path))
    (script,) = re.findall(r"```python\n(.*?)```", PYTHON, re.DOTALL)
    printed = []
    for box in (None, BOX):
        monkeypatch.setitem(sys.modules, "my_robot", Robot(box))
        exec(script, {})
        printed.append(capsys.readouterr().out.splitlines())
    assert [len(lines) for lines in printed] == [0, 1]
    assert is_on_box(np.array(json.loads(printed[1][0].split("is at")[1])) - (10, 0, 0))


def test_every_method_of_the_client_and_the_uploader_is_documented():
    names = {name for kind in (lastseen.Client, lastseen.Uploader) for name in vars(kind) if name[0] != "_"}
    assert names - set(re.findall(r"`(\w+)[`(]", PYTHON)) == set()


def test_every_flag_is_documented():
    flags = set(re.findall(r"--[a-z-]+", make_parser().format_usage()))
    assert flags - set(re.findall(r"--[a-z-]+", ROS)) == set()
