"""A drone that holds its height, and takes a velocity and a rate of turn. A gimbal keeps its camera from tilting."""

import numpy as np
from scipy.spatial.transform import Rotation

from ..camera import Viewpoint
from ..pose import UP, Pose
from .odometry import MOUNT

HEIGHT = 1.15
TOP_SPEED, ACCELERATION = 3.0, 5.0
TOP_TURN, TURN_ACCELERATION = 2.5, 6.0  # radians
# Within those limits it follows a command with this lag, in seconds.
LAG = 0.1


def _capped(vector: np.ndarray, length: float) -> np.ndarray:
    return np.asarray(vector * length / max(float(np.linalg.norm(vector)), length))


class Drone:
    def __init__(self, above: np.ndarray, yaw: float, velocity: np.ndarray) -> None:
        self.position, self.velocity = above + HEIGHT * UP, velocity
        self.yaw, self.turn = yaw, 0.0

    def fly(self, velocity: np.ndarray, turn: float, seconds: float) -> None:
        """One step, which must be shorter than LAG."""
        wanted = _capped(velocity * (1, 1, 0), TOP_SPEED)
        acceleration = _capped((wanted - self.velocity) / LAG, ACCELERATION)
        self.position = self.position + self.velocity * seconds + acceleration * seconds**2 / 2
        self.velocity = self.velocity + acceleration * seconds

        wanted_turn = np.clip(turn, -TOP_TURN, TOP_TURN)
        turn_acceleration = np.clip((wanted_turn - self.turn) / LAG, -TURN_ACCELERATION, TURN_ACCELERATION)
        self.yaw += self.turn * seconds + turn_acceleration * seconds**2 / 2
        self.turn += turn_acceleration * seconds

    def viewpoint(self) -> Viewpoint:
        body = Pose(Rotation.from_rotvec(self.yaw * UP).as_matrix(), self.position)
        return Viewpoint((body.rotation @ MOUNT.rotation).T, body.apply(MOUNT.position))
