"""What the node's services do. Requests and responses are those of lastseen_interfaces."""

import json
from typing import Any

import numpy as np

from .._client import Client
from .._errors import Error
from .._geometry import Matrix, inverse, quaternion_of
from .._sweep import Sweep
from .._text import counted, printable, quoted
from .._uploader import Uploader
from .recorder import Recorded, Recorder
from .rig import RigOptions


def _reply(response: Any, success: bool, message: object) -> Any:
    response.success, response.message = success, printable(message)
    return response


def _set_point(point: Any, values: Matrix) -> None:
    point.x, point.y, point.z = (float(value) for value in values[:3])


class Services:
    def __init__(
        self, recorder: Recorder, uploader: Uploader, client: Client, options: RigOptions, map: str, robot: str | None
    ) -> None:
        self._recorder, self._uploader, self._client = recorder, uploader, client
        self._options, self._map, self._robot = options, map, robot
        self._unsaved: Recorded | None = None

    def start_sweep(self, request: Any, response: Any) -> Any:
        if self._unsaved:
            return _reply(response, False, f"sweep {quoted(self._unsaved.sweep.id)} is not saved; finish it again")
        try:
            sweep = Sweep(request.location, map=self._map, robot=self._robot, id=request.id or None)
            self._recorder.start(sweep)
        except ValueError as error:
            return _reply(response, False, error)
        response.id = sweep.id
        return _reply(response, True, "")

    def finish_sweep(self, request: Any, response: Any) -> Any:
        try:
            recorded = self._unsaved or self._recorder.finish()
        except ValueError as error:
            return _reply(response, False, error)
        self._unsaved = None
        response.id, response.frames = recorded.sweep.id, recorded.frames
        skipped = recorded.skips.lines()
        if request.discard:
            return _reply(response, True, "discarded")
        if not recorded.frames:
            return _reply(response, False, "no frame to send: " + ("; ".join(skipped) or "no depth image came"))
        try:
            self._uploader.put(recorded.sweep)
        except OSError as error:
            self._unsaved = recorded
            return _reply(response, False, f"the sweep could not be saved, so finish it again: {error}")
        return _reply(response, True, "; ".join([counted(recorded.frames, "key frame"), *skipped]))

    def has_open_sweep(self) -> bool:
        return self._recorder.is_recording or self._unsaved is not None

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
        _set_point(response.position.point, frame_from_map @ [*best["position"], 1])
        if best["viewpoint"]:
            viewpoint = frame_from_map @ best["viewpoint"]["matrix"]
            response.has_viewpoint, response.viewpoint.header.frame_id = True, frame
            _set_point(response.viewpoint.pose.position, viewpoint[:3, 3])
            q = response.viewpoint.pose.orientation
            q.x, q.y, q.z, q.w = quaternion_of(viewpoint)
        return _reply(response, True, "")
