"""Subscribes to a topic in the way that its publishers offer it."""

import os
from collections.abc import Callable
from typing import Any

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from .._errors import Error
from .._ros.topics import listed
from .._text import quoted

_QUEUE = 30


def _type_name(kind: Any) -> str:
    return f"sensor_msgs/msg/{kind.__name__}"


class Subscription:
    """Best effort loses large messages, and a reliable reader gets nothing from a publisher that is not reliable.

    So it asks who publishes, and subscribes anew when that changes. `kinds` are the types of sensor_msgs that it takes.
    """

    def __init__(
        self, node: Any, topic: str, kinds: list[Any], callback: Callable[[Any], None], latched: bool = False
    ) -> None:
        try:
            self._topic = node.resolve_topic_name(topic)
        except Exception as error:  # rclpy keeps this one's type to itself.
            raise Error(f"{quoted(topic)} is no topic's name; those are like /camera/depth/image_raw") from error
        self._node, self._callback, self._latched = node, callback, latched
        self._kinds = {_type_name(kind): kind for kind in kinds}
        self._offer: tuple[str, bool, bool] | None = None  # The type, and whether all are reliable, and latched.
        self._subscription = None

    def refresh(self) -> bool:
        """Says whether anybody publishes it."""
        publishers = [
            each for each in self._node.get_publishers_info_by_topic(self._topic) if each.topic_type in self._kinds
        ]
        if not publishers:
            return False
        offered = [each.qos_profile for each in publishers]
        reliable = all(qos.reliability == ReliabilityPolicy.RELIABLE for qos in offered)
        latched = self._latched and all(qos.durability == DurabilityPolicy.TRANSIENT_LOCAL for qos in offered)
        if (offer := (publishers[0].topic_type, reliable, latched)) != self._offer:
            if self._subscription:
                self._node.destroy_subscription(self._subscription)
            qos = QoSProfile(
                depth=_QUEUE,
                reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
                durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE,
            )
            self._subscription = self._node.create_subscription(self._kinds[offer[0]], self._topic, self._callback, qos)
            self._offer = offer
        return True

    def lack(self) -> str:
        others = [
            name
            for name, types in self._node.get_topic_names_and_types()
            if self._kinds.keys() & types and self._node.count_publishers(name)
        ]
        domain = os.environ.get("ROS_DOMAIN_ID", "0")
        hint = (
            f"there are {listed(others)}" if others else f"is the camera's driver running, in ROS_DOMAIN_ID {domain}?"
        )
        return f"nobody publishes {quoted(self._topic)} ({hint})"

    def why_lost(self) -> str:
        if self._offer and not self._offer[1]:
            return (
                "it is published best effort, which drops large images; make it reliable, or use lastseen's fastdds.xml"
            )
        return "the camera dropped them, or this machine or its network was too busy; try lastseen's fastdds.xml"
