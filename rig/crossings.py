"""Play a bag from python -m train.flight crossings into the running node, and judge both cars' bounds."""

import argparse
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from scipy.optimize import linear_sum_assignment
from sensor_msgs.msg import CameraInfo, CompressedImage

from . import RACECAR, isolate
from .frames import read_topics
from .geometry import level_of, position, rotation
from .peer import Peer, nanoseconds
from .process import NodeProcess

FOUND = "slue/ellipsoids"
KINDS = {
    "/image/compressed": CompressedImage,
    "/camera_info": CameraInfo,
    "/racecar/true_pose": PoseStamped,
    "/racecar_1/true_pose": PoseStamped,
}
FLIGHT_FRAMES = 45


def in_view(info: Any, pose: Any) -> bool:
    u, v, depth = np.reshape(info.k, (3, 3)) @ position(pose)
    return bool(0 <= u < info.width * depth and 0 <= v < info.height * depth)


def ask(peer: Peer, image: Any, info: Any) -> dict[int, Any]:
    """The bounded instances, by id."""
    stamp = nanoseconds(peer.ask(image, info, nanoseconds(image)))
    (found,) = peer.wait(lambda: [m for m in peer.heard[FOUND][-3:] if nanoseconds(m) == stamp], FOUND)
    return {i: e for i, e in zip(found.instances, found.ellipsoids, strict=True) if e.status == e.OK}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bag", type=Path)
    args = parser.parse_args()
    isolate()
    counts: Counter[str] = Counter()
    last: dict[int, int] = {}
    with NodeProcess(object=RACECAR, refine_period=0) as slue, Peer(slue, [FOUND]) as peer:
        for number, (image, info, *labels) in enumerate(read_topics(args.bag, KINDS)):
            bounded = ask(peer, image, info)
            cars = [label.pose for label in labels]
            gaps = [[np.linalg.norm(position(e.pose) - position(car)) for car in cars] for e in bounded.values()]
            rows, columns = linear_sum_assignment(np.reshape(gaps, (-1, len(cars))))
            now = {list(bounded)[row]: int(column) for row, column in zip(rows, columns, strict=True)}
            both_in_view = all(in_view(info, car) for car in cars)
            counts["frames with both cars in view"] += both_in_view
            counts["of those, with both bounded"] += both_in_view and len(now) == len(cars)
            counts["bounds"] += len(bounded)
            counts["of those, holding a car's true pose"] += sum(
                level_of(bounded[i], rotation(cars[car]), position(cars[car])) <= 1 for i, car in now.items()
            )
            swaps = sum(last.get(i, car) != car for i, car in now.items())
            counts["ids that changed car within a flight"] += swaps if number % FLIGHT_FRAMES else 0
            last = now
    for what, count in counts.items():
        print(f"{count:6} {what}")


if __name__ == "__main__":
    main()
