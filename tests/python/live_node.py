"""The node without rclpy, which tests/ros covers. Its services are built from the real .srv files."""

from types import SimpleNamespace

import lastseen
from harness import ROOT
from lastseen._node.recorder import Recorder, RecorderOptions
from lastseen._node.services import Services
from lastseen._ros.rig import Rig, RigOptions, Stream
from lastseen._ros.transforms import Transforms
from messages import COLOR, COLOR_INFO, DEPTH, DEPTH_INFO, ROS2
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
    def __init__(self, folder, cutter=None):
        self.sweeps, self.transforms = [], Transforms(history_s=30)
        self.streams = Stream(DEPTH, info_topic=DEPTH_INFO), Stream(COLOR, info_topic=COLOR_INFO)
        rig = Rig(*self.streams, self.transforms, RigOptions())
        self.put = self.sweeps.append
        self.recorder = Recorder([rig], RecorderOptions(folder, robot="r1"), lambda sweep: self.put(sweep), cutter)
        self.services = Services(self.recorder, list, lastseen.Client(), RigOptions(), "map")

    def play(self, messages):
        for _, topic, message in sorted(messages, key=lambda entry: entry[0]):
            if topic.startswith("/tf"):
                self.transforms.add_message(message, topic == "/tf_static")
            for stream in self.streams:
                if topic == stream.info_topic:
                    stream.calibrate(message)
                elif topic == stream.topic:
                    self.recorder.on_image(stream, message, "why")

    def call(self, name, /, **fields):
        file = "".join(map(str.title, name.split("_")))
        kind = service_class(ROOT / f"tools/python/ros/lastseen_interfaces/srv/{file}.srv")
        return getattr(self.services, name)(kind.Request(**fields), kind.Response())

    def sweep(self, messages, **fields):
        assert self.call("start_sweep", location="lab", **fields).success
        self.play(messages)
        return self.call("finish_sweep")
