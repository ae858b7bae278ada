"""Where the drone believes that it is. Its position and attitude drift, and its clock is a little off."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from .. import bags
from ..camera import Viewpoint, look_along
from ..pose import UP, Pose


class TFError(NamedTuple):
    """As --tf-error takes them. They are of the camera."""

    metres: float
    degrees: float
    seconds: float


# The errors' root mean squares are about 1 cm and 0.25°.
TF_ERROR = TFError(metres=0.015, degrees=0.36, seconds=0.005)
# Interpolating between transforms adds a little error of its own.
HEADROOM = 0.97
TF_RATE = 100
# The camera in base_link, whose x is forward and z up. It looks down by 42°.
MOUNT = Pose(look_along(np.array([1, 0, -0.9]), UP).T, np.array([0.1, 0, -0.05]))


def _transform(nanoseconds: int, parent: str, child: str, pose: Pose) -> Any:
    shift = bags.message("geometry_msgs/Vector3", *pose.position)
    transform = bags.message("geometry_msgs/Transform", shift, bags.quaternion(pose.rotation))
    stamped = bags.message("geometry_msgs/TransformStamped", bags.header(nanoseconds, parent), child, transform)
    return bags.message("tf2_msgs/TFMessage", [stamped])


def mount_message(nanoseconds: int) -> Any:
    return _transform(nanoseconds, "base_link", "camera", MOUNT)


class Odometry:
    """One seed's. Along and about each axis, the error is a slow wave."""

    def __init__(self, seed: int) -> None:
        rng = np.random.default_rng([seed, 6])
        self.rates = rng.uniform(0.3, 1.5, (2, 3))
        self.phases = rng.uniform(0, 2 * np.pi, (2, 3))
        self.late_ns = int(rng.uniform(-1, 1) * TF_ERROR.seconds * 1e9)

    def drone(self, time: float, truth: Viewpoint) -> Pose:
        """base_link in odom as it is believed, given where the camera really is."""
        shift, turn = HEADROOM / np.sqrt(3) * np.sin(self.rates * time + self.phases)
        tilt = Rotation.from_rotvec(TF_ERROR.degrees * turn, degrees=True).as_matrix()
        rotation = tilt @ truth.rotation.T @ MOUNT.rotation.T
        return Pose(rotation, truth.eye + TF_ERROR.metres * shift - rotation @ MOUNT.position)

    def message(self, nanoseconds: int, drone: Pose) -> Any:
        """The time is by the true clock, which is also the camera's."""
        return _transform(nanoseconds + self.late_ns, "odom", "base_link", drone)
