"""Tells from names and encodings which topics are depth, and which colour and calibration go with them."""

import os
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from posixpath import dirname

from .._text import quoted
from .images import DEPTH_ENCODINGS, is_color


class Ambiguous(Exception):
    """Several topics would do, so the user must choose."""


@dataclass(frozen=True)
class ImageTopic:
    name: str
    encoding: str
    frame: str


def base_of(topic: str) -> str:
    """Without the suffix of image_transport."""
    return re.sub("/(compressed(Depth)?|zstd)$", "", topic)


def is_compressed(topic: str) -> bool:
    return base_of(topic) != topic


def usual_info_topic(image_topic: str) -> str:
    return f"{dirname(base_of(image_topic)).rstrip('/')}/camera_info"


def find_info(image: ImageTopic, frames_by_info: dict[str, str]) -> str | None:
    base = base_of(image.name)
    of_realsense_viewer = f"{dirname(dirname(base))}/info/camera_info"
    for name in (f"{base}/camera_info", usual_info_topic(base), of_realsense_viewer):
        if name in frames_by_info:
            return name
    in_same_frame = [name for name, frame in frames_by_info.items() if frame and frame == image.frame]
    return in_same_frame[0] if len(in_same_frame) == 1 else None


def listed(names: Iterable[str]) -> str:
    names = sorted(names)
    return ", ".join(map(quoted, names[:12])) + (f" and {len(names) - 12} more" if len(names) > 12 else "")


def is_depth(topic: ImageTopic) -> bool:
    name = topic.name.lower()
    if re.search(r"(^|[/_])(ir|infra\w*|confidence|disparity|amplitude|thermal)($|[/_])", name):
        return False
    if "depth" in name and topic.encoding in ("mono16", "png"):
        return True
    return topic.encoding in DEPTH_ENCODINGS and topic.encoding != "mono16"


def _one_for_each_stream(topics: Iterable[ImageTopic]) -> list[ImageTopic]:
    """Of the raw, rectified and compressed forms of one stream, the one that has lost least."""
    ranked = sorted(topics, key=lambda t: (t.name.endswith("/compressed"), is_compressed(t.name), "rect" not in t.name))
    streams: dict[tuple[str, str], ImageTopic] = {}
    for topic in ranked:
        streams.setdefault(
            (re.sub(r"/image(_raw|_rect|_color|_undistorted)*$", "", base_of(topic.name)), topic.frame), topic
        )
    return list(streams.values())


def find_depth(topics: Collection[ImageTopic]) -> ImageTopic | None:
    found = _one_for_each_stream(filter(is_depth, topics))
    aligned = [
        topic for topic in found if re.search("aligned_depth_to_color|depth_registered|depth_to_rgb", topic.name)
    ]
    if len(aligned) == 1 and len({re.split("/[^/]*depth", topic.name)[0] for topic in found}) == 1:
        return aligned[0]
    if len(found) > 1:
        raise Ambiguous(f"it has several depth topics; give --depth for each to use: {listed(t.name for t in found)}")
    return found[0] if found else None


def find_color(depth: ImageTopic, topics: Collection[ImageTopic]) -> ImageTopic | None:
    def kinship(topic: ImageTopic) -> tuple[bool, int]:
        return topic.frame == depth.frame, len(os.path.commonprefix([topic.name.split("/"), depth.name.split("/")]))

    found = _one_for_each_stream(topic for topic in topics if is_color(topic.encoding) and not is_depth(topic))
    nearest = [topic for topic in found if kinship(topic) == max(map(kinship, found))]
    if len(nearest) > 1:
        raise Ambiguous(
            f"several colour topics might go with {quoted(depth.name)}; give --no-color, or --color with one of "
            + listed(topic.name for topic in nearest)
        )
    return nearest[0] if nearest else None
