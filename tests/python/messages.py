"""ROS messages and bags, made with rosbags."""

import dataclasses
import io
import itertools
import struct

import numpy as np
from lastseen._geometry import quaternion_of
from PIL import Image
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from scene import BOX, CAMERA, OPTICAL, START, body, render

ROS2 = get_typestore(Stores.ROS2_HUMBLE)
ROS1 = get_typestore(Stores.ROS1_NOETIC)
ROS1.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", "tf2_msgs/msg/TFMessage"))
T0 = int(START.timestamp())
DEPTH, COLOR = "/camera/depth/image_raw", "/camera/color/image_raw"
DEPTH_INFO, COLOR_INFO = "/camera/depth/camera_info", "/camera/color/camera_info"


def make(kind, *fields):
    return ROS2.types[kind.replace("/", "/msg/")](*fields)


def ns(seconds):
    return int(seconds) * 10**9 + round(seconds % 1 * 1000) * 10**6


def header(seconds, frame):
    return make("std_msgs/Header", make("builtin_interfaces/Time", *divmod(ns(seconds), 10**9)), frame)


def image(array, encoding, seconds=0, frame="optical", padding=0):
    rows = np.pad(np.ascontiguousarray(array).view(np.uint8).reshape(len(array), -1), ((0, 0), (0, padding)))
    big = int(array.dtype.byteorder == ">")
    return make(
        "sensor_msgs/Image", header(seconds, frame), *array.shape[:2], encoding, big, rows.shape[1], rows.ravel()
    )


def compressed(data, format, seconds=0, frame="optical"):
    return make("sensor_msgs/CompressedImage", header(seconds, frame), format, np.frombuffer(data, np.uint8))


def encoded(array, format="PNG"):
    buffer = io.BytesIO()
    Image.fromarray(array).save(buffer, format)
    return buffer.getvalue()


def rvl(depth):
    numbers, previous = [], 0
    runs = [list(run) for _, run in itertools.groupby(depth.ravel().tolist(), bool)]
    runs = [[]] * bool(runs[0][0]) + runs
    for zeros, readings in itertools.zip_longest(runs[::2], runs[1::2], fillvalue=[]):
        numbers += [len(zeros), len(readings)]
        for reading in readings:
            numbers.append(2 * (reading - previous) if reading >= previous else 2 * (previous - reading) - 1)
            previous = reading
    digits = ""
    for number in numbers:
        *low, top = map(int, reversed(f"{number:o}"))
        digits += "".join(f"{digit + 8:x}" for digit in low) + str(top)
    words = [int(digits[i : i + 8].ljust(8, "0"), 16) for i in range(0, len(digits), 8)]
    return struct.pack(f"<{2 + len(words)}I", *depth.shape[::-1], *words)


def info(camera, frame="optical", model="plumb_bob"):
    k = np.array([[camera.fx, 0, camera.cx], [0, camera.fy, camera.cy], [0, 0, 1]], float)
    lens = (np.array(camera.distortion, float), k.ravel(), np.eye(3).ravel(), np.pad(k, ((0, 0), (0, 1))).ravel())
    roi = make("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False)
    return make("sensor_msgs/CameraInfo", header(0, frame), camera.height, camera.width, model, *lens, 0, 0, roi)


def tf(seconds, *links):
    """Each link is (parent, child, 4x4)."""

    def transform(matrix):
        rotation = make("geometry_msgs/Quaternion", *quaternion_of(matrix))
        return make("geometry_msgs/Transform", make("geometry_msgs/Vector3", *matrix[:3, 3]), rotation)

    stamped = [make("geometry_msgs/TransformStamped", header(seconds, a), b, transform(m)) for a, b, m in links]
    return make("tf2_msgs/TFMessage", stamped)


def as_ros1(value):
    if isinstance(value, list):
        return [as_ros1(item) for item in value]
    if not dataclasses.is_dataclass(value):
        return value
    names = [name for name, _ in ROS1.fielddefs[value.__msgtype__][1]]
    return ROS1.types[value.__msgtype__](*(as_ros1(getattr(value, name.lower(), 0)) for name in names))


def write_bag(path, messages, storage="mcap", pack=bytes):
    """Of (seconds, topic, message)."""
    if storage == "ros1":
        path = path.with_suffix(".bag")
        writer, store, serialize = rosbag1.Writer(path), ROS1, lambda m, kind: ROS1.serialize_ros1(as_ros1(m), kind)
    else:
        writer = rosbag2.Writer(path, version=9, storage_plugin=rosbag2.StoragePlugin[storage.upper()])
        store, serialize = ROS2, ROS2.serialize_cdr
    connections = {}
    with writer:
        for seconds, topic, message in sorted(messages, key=lambda entry: entry[0]):
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, message.__msgtype__, typestore=store)
            writer.write(connections[topic], ns(seconds), pack(serialize(message, message.__msgtype__)))
    return path


MAST = body(0.1, 0, 1.2, 0, 25)
ODOM = body(1, 2, 0, 90)


def patrol(stances, start=T0, box=None, frame="optical", scale=1):
    """A robot that is at each (x, y, yaw) for a second. Its images fall between its transforms."""
    mounts = tf(0, ("base_link", "camera_link", MAST), ("/camera_link", "optical", OPTICAL))
    messages = [(start, "/tf_static", mounts)]
    messages += [(start, topic, info(CAMERA, frame)) for topic in (DEPTH_INFO, COLOR_INFO)]
    for second, (x, y, yaw) in enumerate(stances, start):
        base = body(x, y, 0, yaw)
        depth, color = render(base @ MAST @ OPTICAL, box=box)
        messages.append((second + 0.2, DEPTH, image(depth * np.uint16(scale), "16UC1", second + 0.2, frame)))
        messages.append((second + 0.22, COLOR, image(color[..., ::-1], "bgr8", second + 0.22, frame)))
        for at in (second + 0.1, second + 0.3):
            messages.append(
                (at, "/tf", tf(at, ("map", "odom", ODOM), ("odom", "base_link", np.linalg.inv(ODOM) @ base)))
            )
    return messages


PAN = [(0, 0, yaw) for yaw in (-25, -25, 0, 0, 25, 25)]


def two_visits(**options):
    """The box is there in the second."""
    return patrol(PAN, **options) + patrol(PAN, T0 + 3600, BOX, **options)


def without(messages, *topics):
    return [entry for entry in messages if entry[1] not in topics]
