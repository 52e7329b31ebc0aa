"""The two ends of a topic, with queues deep enough that a stalled process loses nothing."""

from collections.abc import Callable
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from gait_monitor import msg
from gait_monitor.messages import DIAGNOSTICS_TOPIC, TOPIC_TYPES, Fields

DEPTH = 4096  # 40 s at the board's rate; Fast DDS holds at most 5000
MAX_BLOCK_MESSAGES = 256  # so that a backlog on one topic starves no other
RELIABLE = QoSProfile(depth=DEPTH)
BEST_EFFORT = QoSProfile(depth=DEPTH, reliability=ReliabilityPolicy.BEST_EFFORT)


def message_type(topic: str) -> Any:
    if topic == DIAGNOSTICS_TOPIC:
        return DiagnosticArray
    return getattr(msg, TOPIC_TYPES[topic].rpartition("/")[2])


class Outlet:
    """Publishes one of our topics."""

    def __init__(self, node: Node, topic: str) -> None:
        self.topic = topic
        self.published = 0
        self._type = message_type(topic)
        self._publisher = node.create_publisher(self._type, topic, RELIABLE)

    def publish(self, header: Any, fields: Fields) -> None:
        self._publisher.publish(self._type(header=header, **fields))
        self.published += 1


class Inbox:
    """Hands over all that has arrived on a topic at once, so that a backlog is one cheap block."""

    def __init__(
        self, node: Node, topic: str, deliver: Callable[[list[Any]], None], *, raw: bool = False
    ) -> None:
        self.topic = topic
        self.received = 0
        self._node, self._deliver, self._raw = node, deliver, raw
        self._type = message_type(topic)
        self._best_effort: Any = None
        events = SubscriptionEventCallbacks(incompatible_qos=self._accept_best_effort)
        self._reliable = node.create_subscription(
            self._type, topic, self._on_reliable, RELIABLE, event_callbacks=events, raw=raw
        )

    @property
    def publishers(self) -> int:
        """How many it is connected to."""
        return int((self._best_effort or self._reliable).get_publisher_count())

    def poll(self) -> int:
        """Deliver what has arrived, ahead of the executor, and say how many that was."""
        before = self.received
        self._hand_over([], self._reliable)
        return self.received - before

    def _on_reliable(self, message: Any) -> None:
        self._hand_over([message], self._reliable)

    def _on_best_effort(self, message: Any) -> None:
        # This subscription hears reliable publishers too.
        if not self._reliable.get_publisher_count():
            self._hand_over([message], self._best_effort)

    def _accept_best_effort(self, _event: Any) -> None:
        """A bag that was recorded best-effort plays so, and reaches no reliable subscription."""
        if self._best_effort is None:
            self._best_effort = self._node.create_subscription(
                self._type, self.topic, self._on_best_effort, BEST_EFFORT, raw=self._raw
            )

    def _hand_over(self, messages: list[Any], subscription: Any) -> None:
        with subscription.handle:
            while len(messages) < MAX_BLOCK_MESSAGES:
                taken = subscription.handle.take_message(self._type, self._raw)
                if taken is None:
                    break
                messages.append(taken[0])
        if messages:
            self.received += len(messages)
            self._deliver(messages)
