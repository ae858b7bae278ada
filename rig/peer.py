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
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from slue.msg import PoseEllipsoid
from tf2_msgs.msg import TFMessage
from visualization_msgs.msg import MarkerArray

from .frames import Frame
from .process import NodeProcess

OUTPUTS: dict[str, Any] = {
    "slue/ellipsoid": PoseEllipsoid,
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

_stamps = itertools.count(1)


def nanoseconds(message: Any) -> int:
    return int(message.header.stamp.sec * 10**9 + message.header.stamp.nanosec)


class Peer:
    def __init__(self, slue: NodeProcess, topics: Iterable[str] = OUTPUTS, namespace: str = "", qos: Any = 10) -> None:
        if not rclpy.ok():
            rclpy.init(signal_handler_options=rclpy.SignalHandlerOptions.NO)
        self.slue, self.node = slue, rclpy.create_node("peer", namespace=namespace)
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.heard: dict[str, list[Any]] = defaultdict(list)
        self.sent_at: dict[int, float] = {}
        self.answers: dict[int, Any] = {}
        self.latencies: list[float] = []
        self.subscriptions = [self.listen(topic) for topic in topics]
        self.publishers: dict[type, Any] = {}
        self.restart_camera(qos)

    def listen(self, topic: str, callback: Callable[[Any], None] | None = None, raw: bool = False) -> Any:
        def keep(message: Any) -> None:
            self.heard[topic].append(message)
            if topic == "slue/ellipsoid":
                self.answers[nanoseconds(message)] = message
                self.latencies.append(time.perf_counter() - self.sent_at.get(nanoseconds(message), float("nan")))

        return self.node.create_subscription(OUTPUTS[topic], topic, callback or keep, 50, raw=raw)

    def restart_camera(self, qos: Any = 10) -> None:
        """Make the publishers anew, and wait until both sides have found each other."""
        for publisher in self.publishers.values():
            self.node.destroy_publisher(publisher)
        topics = {CameraInfo: "camera_info", Image: "image", CompressedImage: "image/compressed"}
        self.publishers = {kind: self.node.create_publisher(kind, topic, qos) for kind, topic in topics.items()}
        self.wait(lambda: all(p.get_subscription_count() for p in self.publishers.values()), "the node's subscriptions")
        self.wait(lambda: all(s.get_publisher_count() for s in self.subscriptions), "the node's publishers")
        # Matching is not quite mutual at once, and what is sent before it is lost.
        self.spin(0.3)

    def spin(self, seconds: float) -> None:
        end = time.perf_counter() + seconds
        self.executor.spin_once(0)
        while (left := end - time.perf_counter()) > 0:
            self.executor.spin_once(left)

    def wait(self, condition: Callable[[], Any], what: str, seconds: float = 30) -> Any:
        end = time.monotonic() + seconds
        while not (result := condition()):
            self.slue.check_alive()
            if time.monotonic() > end:
                raise TimeoutError(f"gave up waiting for {what}. The node said:\n{self.slue.log()}")
            self.executor.spin_once(0.02)
        return result

    def send(self, image: Any, info: Any = None, stamp: int | None = None) -> int:
        """Publish a frame under a stamp of its own, which is returned."""
        stamp = next(_stamps) * 10**9 // 30 + 10**18 if stamp is None else stamp
        image.header.stamp = Time(sec=stamp // 10**9, nanosec=stamp % 10**9)
        if info is not None:
            self.publishers[CameraInfo].publish(info)
        self.sent_at[stamp] = time.perf_counter()
        self.publishers[type(image)].publish(image)
        return stamp

    def ask(self, image: Any, info: Any = None, stamp: int | None = None) -> Any:
        """Publish a frame, and wait for its ellipsoid."""
        stamp = self.send(image, info, stamp)
        return self.wait(lambda: self.answers.get(stamp), "an answer")

    def play(self, frames: Iterable[Frame], rate: float = 30) -> list[Any]:
        """Publish at a steady rate. Returns each frame's ellipsoid, or None for one that the node dropped."""
        start, stamps = time.perf_counter(), []
        for count, frame in enumerate(frames, start=1):
            stamps.append(self.send(frame.image, frame.info))
            self.spin(start + count / rate - time.perf_counter())
        self.wait(lambda: stamps[-1] in self.answers, "the last frame's answer")
        return [self.answers.get(stamp) for stamp in stamps]

    def __enter__(self) -> "Peer":
        return self

    def __exit__(self, *_: object) -> None:
        self.executor.shutdown()
        self.node.destroy_node()
