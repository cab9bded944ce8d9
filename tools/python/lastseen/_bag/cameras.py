"""Finds the cameras of a bag: their topics and their calibrations."""

import argparse
import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import islice
from posixpath import dirname

from .._ros.images import encoding_of
from .._ros.rig import Rig, RigOptions, Stream
from .._ros.topics import Ambiguous, ImageTopic, find_color, find_depth, find_info, is_depth, listed, usual_info_topic
from .._ros.transforms import Transforms, frame_name, values_of
from .._text import quoted
from .reader import Bag, Refusal

_REALSENSE_STREAM = re.compile(r"(/device_\d+)/sensor_\d+/\w+(?=/image/data$)")


@dataclass
class Cameras:
    transforms: Transforms = field(default_factory=Transforms)
    rigs: list[Rig] = field(default_factory=list)
    calibration_faults: dict[str, str] = field(default_factory=dict)  # By image topic.
    tf_topics: list[str] = field(default_factory=list)
    tf_fault: str | None = None  # Why none of the bag's is used.


def _named(name: str, topics: list[str], kind: str) -> str:
    for topic in topics:
        if topic.lstrip("/") == name.lstrip("/"):
            return topic
    raise Refusal(f"it has no {kind} on {quoted(name)}" + (f", only on {listed(topics)}" if topics else ""))


def _image_topics(bag: Bag) -> dict[str, ImageTopic]:
    found = {}
    for topic in bag.topics("sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage"):
        for message in islice(bag.messages(topic), 1):
            realsense = _REALSENSE_STREAM.match(topic)
            frame = realsense[0] if realsense else message.header.frame_id
            found[topic] = ImageTopic(topic, encoding_of(message), frame_name(frame))
    return found


def _depth_topics(bag: Bag, images: dict[str, ImageTopic], names: list[str]) -> list[ImageTopic]:
    if names:
        return [images[_named(name, list(images), "images")] for name in names]
    if depth := find_depth(images.values()):
        return [depth]
    if images:
        kinds = ", ".join(f"{quoted(image.name)} ({image.encoding})" for image in images.values())
        raise Refusal(f"it lacks depth images; if one of these is depth, give it with --depth: {kinds}")
    raise Refusal(f"it lacks depth images, and has no images at all; its topics are {listed(bag.types) or 'none'}")


def _stream(bag: Bag, image: ImageTopic, info_name: str | None, cameras: Cameras) -> Stream:
    infos = bag.topics("sensor_msgs/msg/CameraInfo")
    if info_name:
        info: str | None = _named(info_name, infos, "CameraInfo")
    else:
        frames = {topic: frame_name(m.header.frame_id) for topic in infos for m in islice(bag.messages(topic), 1)}
        info = find_info(image, frames)
    fault = f"there is no CameraInfo on {quoted(usual_info_topic(image.name))}"
    fault += f", only on {listed(infos)}" if infos else ""
    cameras.calibration_faults[image.name] = fault
    return Stream(image.name, image.frame, info)


def _namespace(topic: str) -> str:
    return dirname("/" + topic.lstrip("/")).rstrip("/") + "/"


def _tf_topics(bag: Bag, depth: ImageTopic, images: Collection[ImageTopic], named: str | None) -> list[str]:
    """Those of this camera's robot. Robots name their frames alike, so another's would give wrong poses in silence."""
    topics = bag.topics("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
    if named:
        chosen = _named(named, topics, "tf").removesuffix("_static")
        return [topic for topic in topics if topic.removesuffix("_static") == chosen]
    topics = [topic for topic in topics if topic.rsplit("/")[-1] in ("tf", "tf_static")]
    own = [topic for topic in topics if _namespace(depth.name).startswith(_namespace(topic))]
    others = [image for image in images if image != depth and is_depth(image)]
    if not own:
        spaces = {_namespace(topic) for topic in topics}
        if len(spaces) > 1 or any(_namespace(image.name).startswith(tuple(spaces)) for image in others):
            raise Ambiguous(f"its tf is other robots' ({listed(topics)}), unless --tf says which is this one's")
        return topics
    for other in others if {_namespace(topic) for topic in own} == {"/"} else ():
        if (
            other.frame == depth.frame
            and other.name.lstrip("/").split("/")[1:] == depth.name.lstrip("/").split("/")[1:]
        ):
            raise Ambiguous(
                f"{quoted(other.name)} has the same frame, so tf may be another robot's, unless --tf names it"
            )
    return own


def _choose_tf(
    bag: Bag, depths: list[ImageTopic], images: Collection[ImageTopic], named: str | None, cameras: Cameras
) -> None:
    try:
        choices = [_tf_topics(bag, depth, images, named) for depth in depths]
    except Ambiguous as ambiguity:
        cameras.tf_fault = str(ambiguity)
        return
    if any(choice != choices[0] for choice in choices):
        raise Refusal("these cameras are on several robots; import each by itself, with its --depth and --robot")
    cameras.tf_topics = choices[0]


def _with_realsense_extras(bag: Bag, rig: Rig) -> Rig:
    """The RealSense Viewer writes extrinsics and the depth scale to topics of its own."""
    for stream in filter(None, (rig.depth, rig.color)):
        if match := _REALSENSE_STREAM.match(stream.topic):
            for topic in bag.topics("geometry_msgs/msg/Transform"):
                if topic.startswith(f"{match[0]}/tf/"):
                    for stream_from_reference in islice(bag.messages(topic), 1):
                        x, y, z, *q = values_of(stream_from_reference)
                        reference, middle = f"{match[1]}/{topic.rsplit('/')[-1]}", f"{match[0]}/turned"
                        rig.transforms.add(reference, middle, [0, 0, 0, -q[0], -q[1], -q[2], q[3]], None)
                        rig.transforms.add(middle, match[0], [-x, -y, -z, 0, 0, 0, 1], None)
    if (match := _REALSENSE_STREAM.match(rig.depth.topic)) and rig.options.depth_units is None:
        for unit in islice(bag.messages(f"{dirname(match[0])}/option/Depth Units/value"), 1):
            if unit.data > 0:
                rig.options = replace(rig.options, depth_units=float(f"{1 / unit.data:.6g}"))
    return rig


def find_cameras(bag: Bag, arguments: argparse.Namespace, options: RigOptions) -> Cameras:
    cameras, images = Cameras(), _image_topics(bag)
    try:
        depths = _depth_topics(bag, images, arguments.depth)
        _choose_tf(bag, depths, images.values(), arguments.tf, cameras)
        for i, depth in enumerate(depths):
            if arguments.color:
                color: ImageTopic | None = images[_named(arguments.color[i], list(images), "images")]
            else:
                color = None if arguments.no_color else find_color(depth, images.values())
            depth_info, color_info = (
                names[i] if names else None for names in (arguments.depth_info, arguments.color_info)
            )
            streams = (
                _stream(bag, depth, depth_info, cameras),
                _stream(bag, color, color_info, cameras) if color else None,
            )
            cameras.rigs.append(_with_realsense_extras(bag, Rig(*streams, cameras.transforms, options)))
    except Ambiguous as ambiguity:
        raise Refusal(str(ambiguity)) from None
    return cameras
