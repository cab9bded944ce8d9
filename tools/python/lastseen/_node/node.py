"""The rclpy shell: it only connects topics and services to the recorder."""

import argparse
import logging
import signal
import threading
import time
from pathlib import Path
from typing import Any

import rclpy
from lastseen_interfaces.srv import FinishSweep, StartSweep, Where
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.signals import SignalHandlerOptions
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from .._client import Client
from .._ros.cutting import Cutter
from .._ros.places import Places, read_outlines
from .._ros.rig import Rig, RigOptions, Stream
from .._ros.topics import usual_info_topic
from .._ros.transforms import Transforms
from .._text import printable, quoted
from .._uploader import Uploader
from .background import KnownPlaces, repeat
from .markers import markers_of
from .recorder import Recorder, RecorderOptions
from .services import Services
from .subscriptions import Subscription

_log = logging.getLogger("lastseen")
_TURN_S = 0.25
_DISCOVERY_S = 10  # How long publishers may take to show, before the log says that they are missing.
_MARKERS_EVERY_S = 5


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


def _rigs(node: Any, arguments: argparse.Namespace, options: RigOptions) -> list[Rig]:
    transforms = Transforms(history_s=30)
    latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    node.create_subscription(TFMessage, "/tf", lambda tf: transforms.add_message(tf, False), QoSProfile(depth=500))
    node.create_subscription(TFMessage, "/tf_static", lambda tf: transforms.add_message(tf, True), latched)

    def stream(topics: list[str], infos: list[str], i: int) -> Stream:
        return Stream(topics[i], info_topic=infos[i] if infos else usual_info_topic(topics[i]))

    return [
        Rig(
            stream(arguments.depth, arguments.depth_info, i),
            stream(arguments.color, arguments.color_info, i) if arguments.color else None,
            transforms,
            options,
        )
        for i in range(len(arguments.depth))
    ]


class _Listener:
    """Hands one stream's images to the recorder, and keeps its calibration."""

    def __init__(self, node: Any, stream: Stream, recorder: Recorder, needs_info: bool) -> None:
        self._node, self._stream, self._recorder, self._needs_info = node, stream, recorder, needs_info
        self._images = Subscription(node, stream.topic, [Image, CompressedImage], self._on_image)
        self._infos = Subscription(node, stream.info_topic or "", [CameraInfo], self._on_info, latched=True)

    def refresh(self) -> Subscription | None:
        """Gives the one that a sweep needs and nobody publishes, if there is one."""
        has_images, has_info = self._images.refresh(), self._infos.refresh()
        if not has_images:
            return self._images
        return self._infos if self._needs_info and not (has_info or self._stream.cameras) else None

    def _on_image(self, message: Any) -> None:
        self._recorder.on_image(self._stream, message, self._images.why_lost())

    def _on_info(self, message: Any) -> None:
        try:
            self._stream.calibrate(message)
        except ValueError as error:
            complaint = f"{quoted(self._stream.info_topic)}: {printable(error)}"
            self._node.get_logger().warning(complaint, throttle_duration_sec=60)


def _publish_markers(node: Any, client: Client, map: str, options: RigOptions, stop: threading.Event) -> None:
    publisher = node.create_publisher(MarkerArray, "~/objects", 1)

    def publish() -> None:
        if publisher.get_subscription_count():
            markers = markers_of(client.where_all(), map, options)
            if not stop.is_set():
                publisher.publish(markers)

    repeat("the objects could not be fetched for RViz", publish, _MARKERS_EVERY_S, stop)


def _serve(
    node: Any,
    arguments: argparse.Namespace,
    options: RigOptions,
    uploader: Uploader,
    asker: Client,
    stop: threading.Event,
) -> None:
    spool = Path(arguments.spool).expanduser().absolute()
    places = Places(read_outlines(arguments.outlines, arguments.map) if arguments.outlines else {})
    known, cutter = KnownPlaces(places, spool / "places.json", arguments.map, arguments.by_stop), None
    if arguments.by_outline or arguments.by_stop:
        cutter = Cutter(places, arguments.by_stop, arguments.map, arguments.min_stay, arguments.every)
        known.follow(asker, stop)
    rigs = _rigs(node, arguments, options)
    labels = RecorderOptions(spool / "open", arguments.map, arguments.robot, arguments.spacing, arguments.max_frames)
    recorder = Recorder(rigs, labels, uploader.put, cutter)
    listeners = [
        _Listener(node, stream, recorder, stream is rig.depth and not options.intrinsics)
        for rig in rigs
        for stream in (rig.depth, rig.color)
        if stream
    ]

    def lacks() -> list[str]:
        return [missing.lack() for listener in listeners if (missing := listener.refresh())]

    services = Services(recorder, lacks, asker, options, arguments.map)
    node.create_service(StartSweep, "~/start_sweep", services.start_sweep)
    node.create_service(FinishSweep, "~/finish_sweep", services.finish_sweep)
    node.create_service(Where, "~/where", services.where)
    _publish_markers(node, asker, arguments.map, options, stop)

    executor = SingleThreadedExecutor()
    executor.add_node(node)
    began = next_turn = time.monotonic()
    try:
        while not stop.is_set():
            executor.spin_once(_TURN_S)
            if time.monotonic() < next_turn:
                continue
            next_turn = time.monotonic() + _TURN_S
            known.update()
            recorder.tick()
            if (missing := lacks()) and next_turn - began > _DISCOVERY_S:
                node.get_logger().warning("; ".join(missing), throttle_duration_sec=60)
    finally:
        stop.set()
        recorder.close()


def run(
    arguments: argparse.Namespace, ros_words: list[str], options: RigOptions, sender: Client, asker: Client
) -> None:
    # rclpy's own handlers can wake the executor before they end the context, and then it waits for good.
    stop = threading.Event()

    def on_signal(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_DFL)  # A second one does not wait for the upload.
        stop.set()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, on_signal)
    rclpy.init(args=["lastseen-ros", *ros_words], signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("lastseen")
    _log.addHandler(_ToRosLog(node.get_logger()))
    _log.setLevel(logging.INFO)
    try:
        with Uploader(arguments.spool, sender) as uploader:
            _serve(node, arguments, options, uploader, asker, stop)
    finally:
        rclpy.try_shutdown()
