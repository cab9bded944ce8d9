"""What the node's services do. Requests and responses are those of lastseen_interfaces."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np

from .._client import Client
from .._errors import Error
from .._geometry import Matrix, inverse, quaternion_of
from .._ros.rig import RigOptions
from .._text import printable, quoted
from .recorder import Recorder


def _reply(response: Any, success: bool, message: object) -> Any:
    response.success, response.message = success, printable(message)
    return response


def set_point(point: Any, values: Matrix) -> None:
    point.x, point.y, point.z = (float(value) for value in values[:3])


class Services:
    """`lacks` gives a sentence for each topic that a sweep needs and nobody publishes."""

    def __init__(
        self, recorder: Recorder, lacks: Callable[[], list[str]], client: Client, options: RigOptions, map: str
    ) -> None:
        self._recorder, self._lacks, self._client, self._options, self._map = recorder, lacks, client, options, map

    def start_sweep(self, request: Any, response: Any) -> Any:
        if lacks := self._lacks():
            return _reply(response, False, "; ".join(lacks))
        try:
            response.id = self._recorder.start(request.location, request.id or None)
        except ValueError as error:
            return _reply(response, False, error)
        return _reply(response, True, "")

    def finish_sweep(self, request: Any, response: Any) -> Any:
        try:
            recording = self._recorder.finish(request.discard)
        except ValueError as error:
            return _reply(response, False, error)
        except OSError as error:
            return _reply(response, False, f"the sweep could not be saved, so finish it again: {error}")
        response.id, response.frames = recording.heading["id"], len(recording.keys.frames())
        if request.discard:
            return _reply(response, True, "discarded")
        if not response.frames:
            why = "; ".join(recording.skips.lines()) or "no depth image came"
            return _reply(response, False, f"no frame to send: {why}")
        return _reply(response, True, recording.summary())

    def where(self, request: Any, response: Any) -> Any:
        try:
            answer = self._client.where(request.name)
        except (Error, ValueError) as error:
            return _reply(response, False, error)
        response.json = json.dumps(answer)
        if not answer["hypotheses"]:
            return _reply(response, False, f"{quoted(request.name)} is in no known location")
        best = answer["hypotheses"][0]
        response.location, response.map, response.probability = (
            best["location"],
            best["map"],
            float(best["probability"]),
        )
        # A place on another map is in no frame of this robot's tf.
        frame = self._options.map_frame if best["map"] == self._map else ""
        frame_from_map = inverse(self._options.level) if frame else np.eye(4)
        response.position.header.frame_id = frame
        set_point(response.position.point, frame_from_map @ [*best["position"], 1])
        if best["viewpoint"]:
            viewpoint = frame_from_map @ best["viewpoint"]["matrix"]
            response.has_viewpoint, response.viewpoint.header.frame_id = True, frame
            set_point(response.viewpoint.pose.position, viewpoint[:3, 3])
            q = response.viewpoint.pose.orientation
            q.x, q.y, q.z, q.w = quaternion_of(viewpoint)
        return _reply(response, True, "")
