"""An rclpy node that plays the camera, and listens to everything that slue_node says."""

import itertools
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import rclpy
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from slue.msg import NamedPoints, PoseEllipsoid, PoseEllipsoidArray, State
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from . import PATIENCE
from .frames import Frame
from .process import NodeProcess

IMAGE_TOPICS = {Image: "image", CompressedImage: "image/compressed"}
ANSWERS = "slue/ellipsoid"
OUTPUTS: dict[str, Any] = {
    ANSWERS: PoseEllipsoid,
    "slue/ellipsoids": PoseEllipsoidArray,
    "slue/ellipsoid_refined": PoseEllipsoid,
    "slue/pose": PoseWithCovarianceStamped,
    "slue/markers": MarkerArray,
    "slue/overlay": Image,
    "/tf": TFMessage,
    "/diagnostics": DiagnosticArray,
}
try:
    from vision_msgs.msg import Detection3DArray

    OUTPUTS["slue/detections"] = Detection3DArray
except ImportError:
    pass
# Not every frame brings these.
STATE_OUTPUTS: dict[str, Any] = {
    "slue/state": State,
    "slue/odometry": Odometry,
    "slue/state_markers": MarkerArray,
    "slue/points": NamedPoints,
}

_stamps = itertools.count(1)


def nanoseconds(message: Any) -> int:
    return int(message.header.stamp.sec * 10**9 + message.header.stamp.nanosec)


def stamp_of(nanoseconds: int) -> Any:
    return Time(sec=nanoseconds // 10**9, nanosec=nanoseconds % 10**9)


class Peer:
    """Like a simple driver, it publishes raw or compressed images and never both. It changes as it is given either."""

    def __init__(self, slue: NodeProcess, topics: Iterable[str] = OUTPUTS, namespace: str = "") -> None:
        self.slue = slue
        self.context = rclpy.Context()
        self.context.init(args=[], domain_id=slue.domain, initialize_logging=False)
        self.node = rclpy.create_node(
            "peer", namespace=namespace, context=self.context, enable_rosout=False, start_parameter_services=False
        )
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.heard: dict[str, list[Any]] = defaultdict(list)
        self.sent_at: dict[int, float] = {}
        self.answers: dict[int, Any] = {}
        self.latencies: list[float] = []
        self.publishers: dict[type, Any] = {}
        # Subscriptions are discovered in order, so an answer on the last shows that the node knows them all.
        for topic in sorted({*topics, ANSWERS}, key=lambda topic: topic == ANSWERS):
            self.listen(topic)

    def listen(self, topic: str, callback: Callable[[Any], None] | None = None, raw: bool = False) -> Any:
        def keep(message: Any) -> None:
            self.heard[topic].append(message)
            if topic == ANSWERS:
                self.answers[nanoseconds(message)] = message
                sent_at = self.sent_at.get(nanoseconds(message))
                if sent_at:
                    self.latencies.append(time.perf_counter() - sent_at)

        return self.node.create_subscription((OUTPUTS | STATE_OUTPUTS)[topic], topic, callback or keep, 500, raw=raw)

    def start_camera(self, kind: type, qos: Any = 10) -> None:
        """Make the publishers anew. Matching is not mutual at once, so send empty images until one is answered."""
        for publisher in self.publishers.values():
            self.node.destroy_publisher(publisher)
        topics = {CameraInfo: "camera_info", kind: IMAGE_TOPICS[kind]}
        self.publishers = {sort: self.node.create_publisher(sort, topic, qos) for sort, topic in topics.items()}
        self.wait(lambda: all(map(self.is_matched, self.publishers.values())), "the node's subscriptions")
        probes = []

        def probe() -> bool:
            probes.append(self.send(kind()))
            self.spin(0.02)
            return any(stamp in self.answers for stamp in probes)

        self.wait(probe, "a first answer")
        self.ask(kind())
        self.forget()

    def is_matched(self, publisher: Any) -> bool:
        """Whether the node has settled on this publisher's reliability."""
        readers = self.node.get_subscriptions_info_by_topic(publisher.topic_name)
        same = [reader.qos_profile.reliability == publisher.qos_profile.reliability for reader in readers]
        return bool(same and all(same) and publisher.get_subscription_count())

    def offer(self, kind: type) -> None:
        if kind not in self.publishers:
            self.start_camera(kind)

    def forget(self) -> None:
        for kept in (self.heard, self.answers, self.sent_at, self.latencies):
            kept.clear()

    def spin(self, seconds: float) -> None:
        end = time.perf_counter() + seconds
        self.executor.spin_once(0)
        while True:
            left = end - time.perf_counter()
            if left <= 0:
                return
            self.executor.spin_once(left)

    def wait(self, condition: Callable[[], Any], what: str) -> Any:
        end = time.monotonic() + PATIENCE
        while True:
            result = condition()
            if result:
                return result
            self.slue.check_alive()
            if time.monotonic() > end:
                raise TimeoutError(f"gave up waiting for {what}. The node said:\n{self.slue.log()}")
            self.executor.spin_once(0.02)

    def send(self, image: Any, info: Any = None, stamp: int | None = None) -> int:
        """Publish a frame under a stamp of its own, which is returned."""
        self.offer(type(image))
        stamp = next(_stamps) * 10**9 // 30 + 10**18 if stamp is None else stamp
        own, image.header.stamp = image.header.stamp, stamp_of(stamp)
        if info is not None:
            self.publishers[CameraInfo].publish(info)
        self.answers.pop(stamp, None)
        self.sent_at[stamp] = time.perf_counter()
        self.publishers[type(image)].publish(image)
        # Callers share their frames.
        image.header.stamp = own
        return stamp

    def answer(self, stamp: int) -> Any:
        return self.wait(lambda: self.answers.get(stamp), "an answer")

    def ask(self, image: Any, info: Any = None, stamp: int | None = None) -> Any:
        """Publish a frame, and wait for its ellipsoid."""
        return self.answer(self.send(image, info, stamp))

    def play(self, frames: Iterable[Frame], rate: float = 30, clock: Callable[[], int] | None = None) -> list[Any]:
        """Publish at a steady rate, stamped by the clock if there is one.

        Returns each frame's ellipsoid, or None for one that the node dropped.
        """
        stamps = []
        for count, frame in enumerate(frames):
            stamps.append(self.send(frame.image, frame.info, clock() if clock else None))
            if count == 0:
                start = time.perf_counter()
            self.spin(start + (count + 1) / rate - time.perf_counter())
        self.answer(stamps[-1])
        return [self.answers.get(stamp) for stamp in stamps]

    def __enter__(self) -> "Peer":
        return self

    def __exit__(self, *_: object) -> None:
        self.executor.shutdown()
        self.node.destroy_node()
        self.context.shutdown()
        self.context.destroy()
