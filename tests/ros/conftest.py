import sys
from pathlib import Path

import pytest

sys.path += [str(Path(__file__).parents[1] / folder) for folder in ("e2e", "python")]

import lastseen
import rclpy
from harness import Daemon
from robot import Robot


@pytest.fixture
def daemon(tmp_path):
    daemon = Daemon(tmp_path)
    yield daemon
    daemon.kill()


@pytest.fixture
def client(daemon):
    return lastseen.Client(daemon.url)


@pytest.fixture
def robot(daemon, tmp_path):
    rclpy.init()
    robot = Robot(daemon.url, tmp_path)
    yield robot
    robot.close()
    rclpy.shutdown()
