"""A robot with a RealSense on real ROS 2 topics, and lastseen-ros in a process beside it."""

import array
import functools
import subprocess
import time

import lastseen
import numpy as np
import rclpy
from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from lastseen._geometry import quaternion_of
from lastseen_interfaces.srv import FinishSweep, StartSweep, Where
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from scene import BOX, OPTICAL, body, render
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

D435 = lastseen.Camera(848, 480, 605, 605, 423.5, 239.5)
DEPTH, COLOR = "/camera/camera/aligned_depth_to_color/image_raw", "/camera/camera/color/image_raw"
MOUNT = body(0.1, 0, 1.2, 0, 25) @ OPTICAL
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
SERVICES = {"start_sweep": StartSweep, "finish_sweep": FinishSweep, "where": Where}


@functools.cache
def view_from(x, y, yaw, has_box=False):
    pose = body(x, y, 0, yaw) @ MOUNT
    return (pose, *render(pose, D435, BOX if has_box else None))


def header(seconds, frame):
    return Header(stamp=Time(sec=int(seconds), nanosec=round(seconds % 1 * 1000) % 1000 * 10**6), frame_id=frame)


def tf(seconds, parent, child, pose):
    entry = TransformStamped(header=header(seconds, parent), child_frame_id=child)
    t, q = entry.transform.translation, entry.transform.rotation
    t.x, t.y, t.z = map(float, pose[:3, 3])
    q.x, q.y, q.z, q.w = quaternion_of(pose)
    return TFMessage(transforms=[entry])


def image(seconds, pixels, encoding):
    height, width = pixels.shape[:2]
    data = array.array("B", pixels.tobytes())
    fields = {"height": height, "width": width, "encoding": encoding, "step": len(data) // height}
    return Image(header=header(seconds, "optical"), data=data, **fields)


class Robot:
    def __init__(self, url, folder):
        self.node, self.process, self.seconds = rclpy.create_node("robot"), None, 1000.0
        self.flags, self.log = ["--url", url, "--spool", str(folder / "spool")], folder / "node.log"
        self.tf = self.node.create_publisher(TFMessage, "/tf", 100)
        self.static = self.node.create_publisher(TFMessage, "/tf_static", LATCHED)
        self.static.publish(tf(0, "base_link", "optical", MOUNT))
        self.images = []

    def start_camera(self, camera=D435, reliable=True):
        """Its calibration is latched, and sent only once."""
        qos = 10 if reliable else qos_profile_sensor_data
        self.images = [self.node.create_publisher(Image, topic, qos) for topic in (DEPTH, COLOR)]
        k = np.array([camera.fx, 0, camera.cx, 0, camera.fy, camera.cy, 0, 0, 1], float)
        info = CameraInfo(header=header(0, "optical"), width=camera.width, height=camera.height, k=k)
        self.info = self.node.create_publisher(CameraInfo, DEPTH.replace("image_raw", "camera_info"), LATCHED)
        self.info.publish(info)

    def start_node(self, *flags, command=("lastseen-ros", "--depth", DEPTH, "--color", COLOR)):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen([*command, *self.flags, *flags], stdout=log, stderr=log)
        self.wait_until(lambda: self.node.count_services("/lastseen/where"))
        self.wait_for_listeners()

    def wait_for_listeners(self):
        publishers = [self.tf, self.static, *self.images, *([self.info] if self.images else [])]
        self.wait_until(lambda: all(publisher.get_subscription_count() for publisher in publishers))
        time.sleep(1)  # For the other side to match too, and for what is latched.

    def stop_node(self, signal):
        self.process.send_signal(signal)
        code = self.process.wait(60)
        self.wait_until(lambda: not self.tf.get_subscription_count())
        return code

    def wait_until(self, condition):
        deadline = time.monotonic() + 90
        while not condition():
            assert time.monotonic() < deadline, self.log.read_text()
            rclpy.spin_once(self.node, timeout_sec=0.05)

    def call(self, service, /, **fields):
        client = self.node.create_client(SERVICES[service], f"/lastseen/{service}")
        self.wait_until(client.service_is_ready)
        future = client.call_async(SERVICES[service].Request(**fields))
        self.wait_until(future.done)
        return future.result()

    def show(self, views, step_s=0.125, pause_s=0.125, withheld=()):
        """Stamps are `step_s` apart, and messages `pause_s`."""
        for index, (pose, depth, color) in enumerate(views):
            self.seconds += step_s
            self.tf.publish(tf(self.seconds, "map", "base_link", pose @ np.linalg.inv(MOUNT)))
            if index not in withheld:
                self.images[0].publish(image(self.seconds, depth, "16UC1"))
            self.images[1].publish(image(self.seconds, color, "rgb8"))
            time.sleep(pause_s)
        time.sleep(1)

    def sweep(self, views, location="lab", **options):
        started = self.call("start_sweep", location=location)
        assert started.success, started.message
        self.show(views, **options)
        return self.call("finish_sweep")

    def close(self):
        if self.process:
            self.process.kill()
            self.process.wait()
        self.node.destroy_node()
