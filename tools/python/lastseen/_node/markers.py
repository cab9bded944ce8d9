"""The objects of one map, for RViz."""

import math
from collections.abc import Iterable
from typing import Any

from visualization_msgs.msg import Marker, MarkerArray

from .. import replies
from .._geometry import inverse, quaternion_of, turn
from .._ros.rig import RigOptions
from .services import set_point

_SMALLEST_M = 0.08


def _marker(kind: int, number: int, options: RigOptions, position: list[float], yaw: float) -> Any:
    marker = Marker(type=kind, id=number, ns="objects" if kind == Marker.CUBE else "names")
    marker.header.frame_id = options.map_frame
    frame_from_map = inverse(options.level)
    set_point(marker.pose.position, frame_from_map @ [*position, 1])
    q = marker.pose.orientation
    q.x, q.y, q.z, q.w = quaternion_of(frame_from_map @ turn(2, math.degrees(yaw)))
    marker.color.r = marker.color.g = marker.color.b = marker.color.a = 1.0
    return marker


def markers_of(answers: Iterable[replies.Answer], map: str, options: RigOptions) -> Any:
    """A box and a caption at the likeliest place of each. Named ones are green, and doubtful ones are faint."""
    markers = [Marker(action=Marker.DELETEALL)]
    for number, answer in enumerate(answers):
        if not answer["hypotheses"] or (best := answer["hypotheses"][0])["map"] != map:
            continue
        box, (x, y, z) = answer["box"], best["position"]
        cube = _marker(Marker.CUBE, number, options, [x, y, z], (box["yaw"] if box else None) or 0)
        cube.scale.x, cube.scale.y, cube.scale.z = (
            max(float(side), _SMALLEST_M) for side in (box["size"] if box else (0, 0, 0))
        )
        cube.color.r, cube.color.g, cube.color.b = (0.1, 0.8, 0.3) if answer["name"] else (0.3, 0.5, 1.0)
        cube.color.a = 0.15 + 0.6 * best["probability"]
        caption = _marker(Marker.TEXT_VIEW_FACING, number, options, [x, y, z + cube.scale.z / 2 + 0.1], 0)
        caption.text = f"{answer['name'] or answer['label'] or answer['id']} {best['probability']:.0%}"
        caption.scale.z = 0.12
        markers += [cube, caption]
    return MarkerArray(markers=markers)
