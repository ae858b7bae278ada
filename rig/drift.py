"""Give simulated flights a TF that drifts, and judge the bounds in odom.

FLIGHTS has a bag flight-N for each N, from python -m train.flight videos FLIGHTS/flight-N --flights N N.
"""

import argparse
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from rosbags.rosbag2 import Reader
from rosbags.typesys import Stores, get_typestore
from scipy.spatial.transform import Rotation

from sim import bags
from sim.flights import recording, shots, track

from . import RACECAR
from .commands import slue
from .geometry import line_level, longest_semi_axis, position, rotation

STORE = get_typestore(Stores.ROS2_JAZZY)
LABELS = recording.LABEL_TOPICS[0]
PERIOD_NS = 10**9 // shots.RATE


class Limits(NamedTuple):
    metres: float
    degrees: float
    seconds: float

    def flag(self) -> list[str]:
        return ["--tf-error", ",".join(map(str, self))]


ATTITUDE, ALL_THREE = Limits(0, 0.25, 0), Limits(0.01, 0.25, 0.005)


def rigid(turn: np.ndarray, shift: Any) -> np.ndarray:
    return np.block([[turn, np.reshape(shift, (3, 1))], [np.zeros(3), 1]])


MOUNT = rigid(Rotation.from_rotvec([-1.2, 1.2, -1.2]).as_matrix(), [0.1, 0, -0.05])


def matrix_of(pose: Any) -> np.ndarray:
    return rigid(rotation(pose), position(pose))


def link(parent: str, child: str, stamp: int, pose: np.ndarray) -> Any:
    shift = bags.message("geometry_msgs/Vector3", *pose[:3, 3])
    transform = bags.message("geometry_msgs/Transform", shift, bags.quaternion(pose[:3, :3]))
    stamped = bags.message("geometry_msgs/TransformStamped", bags.header(stamp, parent), child, transform)
    return bags.message("tf2_msgs/TFMessage", [stamped])


def label(stamp: int, car: np.ndarray) -> Any:
    point = bags.message("geometry_msgs/Point", *car[:3, 3])
    pose = bags.message("geometry_msgs/Pose", point, bags.quaternion(car[:3, :3]))
    return bags.message("geometry_msgs/PoseStamped", bags.header(stamp, "odom"), pose)


def cars_of(seed: int) -> list[np.ndarray]:
    return [rigid(*track.pose(shots.moment(seed, shot.time)[0])) for shot in shots.stretch(seed)]


class Drift:
    """Errors that are always at their limits, in directions that turn slowly."""

    def __init__(self, seed: int, limits: Limits) -> None:
        rng = np.random.default_rng([seed, 4])
        self.limits = limits
        self.directions, self.rates = rng.normal(size=(2, 2, 3))
        self.late_ns = int(rng.choice([-1, 1]) * limits.seconds * 1e9)

    def error(self, frame: int) -> np.ndarray:
        shift, turn = (v / np.linalg.norm(v) for v in self.directions + self.rates * frame / shots.RATE / 2)
        attitude = Rotation.from_rotvec(self.limits.degrees * turn, degrees=True)
        return rigid(attitude.as_matrix(), self.limits.metres * shift)


def rewrite(flight: Path, out: Path, seed: int, limits: Limits) -> None:
    """The images stay as they are. The labels move to odom, and TF gives the drone as it believes itself to be."""
    drift, cars = Drift(seed, limits), cars_of(seed)
    frame = 0
    with Reader(flight) as reader, bags.writing(out) as bag:
        bag.write("/tf_static", recording.START_NS, link("base_link", "camera", 0, MOUNT))
        for connection, stamp, data in reader.messages():
            content: Any = STORE.deserialize_cdr(data, connection.msgtype)
            if connection.topic != LABELS:
                bag.write(connection.topic, stamp, content)
                continue
            camera = cars[frame] @ np.linalg.inv(matrix_of(content.pose))
            drone = camera @ drift.error(frame) @ np.linalg.inv(MOUNT)
            # TF starts a frame before the images, and ends a frame after them.
            for offset in {0: [-PERIOD_NS, 0], len(cars) - 1: [0, PERIOD_NS]}.get(frame, [0]):
                bag.write("/tf", stamp, link("odom", "base_link", stamp + offset + drift.late_ns, drone))
            bag.write(LABELS, stamp, label(stamp, cars[frame]))
            frame += 1


def drifting(flights: Path, work: Path, seeds: range, limits: Limits) -> dict[int, Path]:
    paths = {seed: work / "-".join(map(str, limits)) / f"flight-{seed}" for seed in seeds}
    for seed, path in paths.items():
        if not path.exists():
            rewrite(flights / path.name, path, seed, limits)
    return paths


def judge(name: str, folder: Path, flights: dict[int, Path], *flags: object) -> None:
    rows = []
    for seed, path in flights.items():
        cars = cars_of(seed)
        for line in slue("replay", "--object", folder, "--target-frame", "odom", *flags, path):
            if line["status"] == "ok":
                car = cars[int(line["id"])]
                holds = line_level(line, car[:3, :3], car[:3, 3]) <= 1
                rows.append([holds, line["probability"] > 0, longest_semi_axis(line["translation"]), line["max_angle"]])
    held, promised, reach, angle = np.array(rows).T
    size = f"{100 * np.median(reach):.1f} cm and {np.degrees(np.median(angle)):.1f}°"
    print(f"{name}: of {len(rows)} bounds, {held.mean():.1%} hold and {promised.mean():.1%} are promised; {size}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("flights", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--object", type=Path, default=RACECAR)
    parser.add_argument("--test", type=int, nargs=2, default=[101, 120], metavar="N")
    parser.add_argument("--calibrate", type=int, nargs=2, default=[1, 40], metavar="N")
    args = parser.parse_args()
    testing, calibrating = (range(first, last + 1) for first, last in (args.test, args.calibrate))
    for name, limits in {"attitude": ATTITUDE, "all three": ALL_THREE}.items():
        flights = drifting(args.flights, args.work, testing, limits)
        judge(f"{name}, with nothing stated", args.object, flights)
        judge(f"{name}, with its limits", args.object, flights, *limits.flag())
    made = args.work / "odom.json"
    data = drifting(args.flights, args.work, calibrating, ALL_THREE).values()
    slue("calibrate", "--object", args.object, "--target-frame", "odom", "--out", made, *data)
    judge("all three, calibrated in odom", args.object, flights, "--calibration", made)


if __name__ == "__main__":
    main()
