"""Play two simulated cameras through the node, and cut the second off half way.

The bags are from python -m train.flight stereo, or corner. The first prepares the car, and the second tests it.
"""

import argparse
import shutil
from pathlib import Path
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import CameraInfo, CompressedImage
from tf2_msgs.msg import TFMessage

from . import RACECAR
from .commands import children_cpu, slue
from .frames import read_topics
from .geometry import level, longest_semi_axis
from .peer import Peer, stamp_of
from .process import NodeProcess

NAMES = ("left", "right")
FLAGS = ("--target-frame", NAMES[0], *(word for name in NAMES for word in ("--topic", f"/{name}/image/compressed")))
KINDS = {"camera_info": CameraInfo, "image/compressed": CompressedImage}


class Pair:
    """Publishes a bag's two cameras and their mount."""

    def __init__(self, peer: Peer, bag: Path) -> None:
        self.peer = peer
        topics = {f"/{name}/{topic}": kind for name in NAMES for topic, kind in KINDS.items()}
        self.moments = read_topics(bag, topics | {"/racecar/true_pose": PoseStamped})
        self.publishers = [peer.node.create_publisher(kind, topic, 10) for topic, kind in topics.items()]
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.mount = peer.node.create_publisher(TFMessage, "/tf_static", latched)
        self.mount.publish(read_topics(bag, {"/tf_static": TFMessage})[0][0])
        peer.wait(lambda: all(map(peer.is_matched, self.publishers)), "the node's subscriptions")
        self.stamp = 10**18

    def send(self, moment: int, cameras: int) -> int:
        self.stamp += 10**9
        for publisher, message in zip(self.publishers[: len(KINDS) * cameras], self.moments[moment], strict=False):
            message.header.stamp = stamp_of(self.stamp)
            publisher.publish(message)
        return self.stamp

    def ask(self, moment: int, cameras: int = len(NAMES)) -> Any:
        return self.peer.answer(self.send(moment, cameras))

    def warm_up(self) -> None:
        """Early messages may be lost."""

        def answered() -> bool:
            self.send(0, len(NAMES))
            self.peer.spin(0.1)
            return len(self.peer.answers) > len(NAMES)

        self.peer.wait(answered, "a few answers")
        self.ask(0)


def report(name: str, answers: list[Any], truths: list[Any]) -> None:
    promised = [(a, truth) for a, truth in zip(answers, truths, strict=True) if a.probability > 0]
    held = np.mean([level(a, truth.pose) <= 1 for a, truth in promised])
    reach, angle = np.median([(longest_semi_axis(a.translation), a.max_angle) for a, _ in promised], axis=0)
    size = f"{100 * reach:.1f} cm, {np.degrees(angle):.1f}°"
    print(f"{name}: {len(promised)} of {len(answers)} are promised, {held:.0%} of those hold; {size}")


def milliseconds(car: Path, bag: Path, cameras: int) -> float:
    before = children_cpu()
    slue("replay", "--object", car, *FLAGS[: 2 + 2 * cameras], bag)
    return 1000 * (children_cpu() - before)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("preparing", type=Path)
    parser.add_argument("testing", type=Path)
    parser.add_argument("work", type=Path, help="its sub-folder car is made anew")
    args = parser.parse_args()
    car = args.work / "car"
    shutil.rmtree(car, ignore_errors=True)
    shutil.copytree(RACECAR, car, ignore=shutil.ignore_patterns("calibration.json"))
    slue("prepare", "--object", car, *FLAGS, args.preparing)
    with NodeProcess(object=car, cameras=f"[{','.join(NAMES)}]") as node, Peer(node, []) as peer:
        pair = Pair(peer, args.testing)
        pair.warm_up()
        half = len(pair.moments) // 2
        answers = [pair.ask(i, 2 if i < half else 1) for i in range(len(pair.moments))]
    truths = [moment[-1] for moment in pair.moments]
    report("both cameras", answers[:half], truths[:half])
    report("the first alone", answers[half:], truths[half:])
    first, both = (milliseconds(car, args.testing, cameras) / len(truths) for cameras in (1, 2))
    print(
        f"A frame takes {first:.1f} ms of CPU with one camera, start-up included, and {both - first:.1f} more with two"
    )


if __name__ == "__main__":
    main()
