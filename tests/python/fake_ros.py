"""As much of rclpy as the node uses. Its services are built from the real .srv files."""

import sys
from types import SimpleNamespace

from harness import ROOT
from messages import ROS2
from rosbags.interfaces import Nodetype
from rosbags.typesys import get_types_from_msg


def message_class(fields):
    """As in rclpy, a field takes only its own type, and there are no other fields."""

    def default(kind, detail):
        if kind == Nodetype.NAME:
            return message_class(ROS2.fielddefs[detail][1])()
        return {"string": "", "bool": False, "float64": 0.0}.get(detail[0], 0)

    class Message:
        def __init__(self, **values):
            vars(self).update({name: default(*description) for name, description in fields})
            for name, value in values.items():
                setattr(self, name, value)

        def __setattr__(self, name, value):
            assert type(value) is type(getattr(self, name)), name
            vars(self)[name] = value

    return Message


def service_class(path):
    request, response = (get_types_from_msg(part, "a/msg/B")["a/msg/B"][1] for part in path.read_text().split("---\n"))
    return SimpleNamespace(Request=message_class(request), Response=message_class(response))


class Node:
    def __init__(self):
        self.subscriptions, self.services, self.log = {}, {}, []

    def create_subscription(self, kind, topic, callback, qos):
        self.subscriptions[topic] = kind, callback, qos

    def create_service(self, kind, name, callback):
        self.services[name] = kind, callback

    def get_logger(self):
        def note(text, throttle_duration_sec=None):
            self.log.append(text)

        return SimpleNamespace(info=note, warning=note, error=note)

    def destroy_node(self):
        self.subscriptions.clear()

    def play(self, messages):
        for _, topic, message in sorted(messages, key=lambda entry: entry[0]):
            kind, callback, qos = self.subscriptions[topic]
            assert isinstance(message, kind)
            assert (getattr(qos, "durability", None) == "transient local") == (topic == "/tf_static")
            callback(message)

    def call(self, name, /, **fields):
        kind, callback = self.services[f"~/{name}"]
        return callback(kind.Request(**fields), kind.Response())


def install(monkeypatch, spin):
    """`spin` gets the node, in place of rclpy.spin."""
    node = Node()
    modules = {
        "rclpy": {"init": lambda args: None, "create_node": lambda _: node, "spin": spin, "try_shutdown": lambda: None},
        "rclpy.executors": {"ExternalShutdownException": type("ExternalShutdownException", (Exception,), {})},
        "rclpy.qos": {
            "DurabilityPolicy": SimpleNamespace(TRANSIENT_LOCAL="transient local"),
            "QoSProfile": SimpleNamespace,
            "qos_profile_sensor_data": SimpleNamespace(depth=5),
        },
        "sensor_msgs.msg": {n: ROS2.types[f"sensor_msgs/msg/{n}"] for n in ("CameraInfo", "CompressedImage", "Image")},
        "tf2_msgs.msg": {"TFMessage": ROS2.types["tf2_msgs/msg/TFMessage"]},
        "lastseen_interfaces.srv": {p.stem: service_class(p) for p in ROOT.glob("tools/python/ros/*/srv/*.srv")},
    }
    for name, contents in modules.items():
        monkeypatch.setitem(sys.modules, name, SimpleNamespace(**contents))
    sys.modules.pop("lastseen._ros.node", None)
    return node
