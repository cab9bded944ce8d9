"""The rclpy shell: it only connects topics and services to the recorder."""

import argparse
import logging
from typing import Any

import rclpy
from lastseen_interfaces.srv import FinishSweep, StartSweep, Where
from rclpy.executors import ExternalShutdownException
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from tf2_msgs.msg import TFMessage

from .._client import Client
from .._text import printable, quoted
from .._uploader import Uploader
from .recorder import Recorder
from .rig import Rig, RigOptions, Stream
from .services import Services
from .topics import is_compressed, usual_info_topic
from .transforms import Transforms


class _ToRosLog(logging.Handler):
    def __init__(self, logger: Any) -> None:
        super().__init__()
        self._logger = logger

    def emit(self, record: logging.LogRecord) -> None:
        # rclpy wants a line of source to keep to one severity.
        if record.levelno >= logging.ERROR:
            self._logger.error(self.format(record))
        elif record.levelno >= logging.WARNING:
            self._logger.warning(self.format(record))
        else:
            self._logger.info(self.format(record))


def _subscribe(node: Any, recorder: Recorder, stream: Stream, info_topic: str | None) -> None:
    info_topic = info_topic or usual_info_topic(stream.topic)

    def on_info(message: Any) -> None:
        try:
            recorder.on_info(stream, message)
        except ValueError as error:
            node.get_logger().warning(f"{quoted(info_topic)}: {printable(error)}", throttle_duration_sec=60)

    kind = CompressedImage if is_compressed(stream.topic) else Image
    node.create_subscription(
        kind, stream.topic, lambda image: recorder.on_image(stream, image), qos_profile_sensor_data
    )
    node.create_subscription(CameraInfo, info_topic, on_info, qos_profile_sensor_data)


def _listen(node: Any, arguments: argparse.Namespace, options: RigOptions) -> Recorder:
    transforms = Transforms(history_s=30)
    latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    node.create_subscription(TFMessage, "/tf", lambda tf: transforms.add_message(tf, False), QoSProfile(depth=100))
    node.create_subscription(TFMessage, "/tf_static", lambda tf: transforms.add_message(tf, True), latched)
    rigs = [
        Rig(Stream(topic), Stream(arguments.color[i]) if arguments.color else None, transforms, options)
        for i, topic in enumerate(arguments.depth)
    ]
    recorder = Recorder(rigs, arguments.spacing, arguments.max_frames)
    for i, rig in enumerate(rigs):
        for stream, infos in ((rig.depth, arguments.depth_info), (rig.color, arguments.color_info)):
            if stream:
                _subscribe(node, recorder, stream, infos[i] if infos else None)
    return recorder


def run(
    arguments: argparse.Namespace, ros_words: list[str], options: RigOptions, sender: Client, asker: Client
) -> None:
    rclpy.init(args=["lastseen-ros", *ros_words])
    node = rclpy.create_node("lastseen")
    log, handler = logging.getLogger("lastseen"), _ToRosLog(node.get_logger())
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with Uploader(arguments.spool, sender) as uploader:
            services = Services(
                _listen(node, arguments, options), uploader, asker, options, arguments.map, arguments.robot
            )
            node.create_service(StartSweep, "~/start_sweep", services.start_sweep)
            node.create_service(FinishSweep, "~/finish_sweep", services.finish_sweep)
            node.create_service(Where, "~/where", services.where)
            try:
                rclpy.spin(node)
            except (KeyboardInterrupt, ExternalShutdownException):
                pass
            finally:
                if services.has_open_sweep():
                    response = services.finish_sweep(FinishSweep.Request(), FinishSweep.Response())
                    log.info("finished sweep %s: %s", quoted(response.id), response.message)
    finally:
        log.removeHandler(handler)
        node.destroy_node()
        rclpy.try_shutdown()
