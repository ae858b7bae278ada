"""Follow the object at one height, keep CLEARANCE from it, and slow down as its bound grows.

Reads `slue/state` and the drone's `pose`, and answers each pose on `cmd_vel`. All three are in the node's
`target_frame`, whose z is up. The camera looks along the drone's x axis.
"""

import contextlib
from typing import Any

import numpy as np
import rclpy
from geometry_msgs.msg import PoseStamped, TwistStamped
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from slue.msg import State

CLEARANCE = 1.0  # metres, on the level, to the object's origin
MARGIN = 0.1  # metres more, since the drone cannot stop at once
BACK_OFF = 0.7  # m/s. Large bounds alone drive it back no faster, or it would flee a hidden object
GAIN, TURN_GAIN = 3.0, 4.0  # per second
STALE = 0.2  # seconds


def level(vector: Any) -> np.ndarray:
    return np.array([vector.x, vector.y, 0])


def reach(shape: Any, direction: np.ndarray) -> float:
    """How far an ellipsoid extends along a direction."""
    return float(np.sqrt(direction @ np.reshape(shape, (3, 3)) @ direction))


def steer(drone: Any, states: list[Any]) -> tuple[np.ndarray, float]:
    """A velocity and a rate of turn. With no promise, the drone holds still and looks at the best guess."""
    here, q = level(drone.position), drone.orientation
    known = [state for state in states if state.status == State.KNOWN]
    if not known:
        return np.zeros(3), 0.0
    state = min(known, key=lambda s: (s.probability == 0, np.linalg.norm(level(s.pose.position) - here)))
    offset = level(state.pose.position) - here
    distance = max(float(np.linalg.norm(offset)), 1e-3)
    towards = offset / distance
    yaw = np.arctan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y**2 + q.z**2))
    turn = TURN_GAIN * ((np.arctan2(offset[1], offset[0]) - yaw + np.pi) % (2 * np.pi) - np.pi)
    if state.probability == 0:
        return np.zeros(3), turn
    # Match the object's velocity and close the gap, less what the bounds allow for. So larger ones slow the drone.
    wanted = level(state.velocity) + GAIN * (distance - CLEARANCE - MARGIN) * towards
    caution = GAIN * reach(state.translation, towards) + reach(state.velocity_shape, towards)
    return wanted - min(caution, max(wanted @ towards, 0) + BACK_OFF) * towards, turn


def seconds(message: Any) -> float:
    return float(message.header.stamp.sec + message.header.stamp.nanosec / 1e9)


class Follower(Node):
    def __init__(self, **options: Any) -> None:
        super().__init__("follow", **options)
        self.states: list[Any] = []  # the latest, one for each instance
        self.commands = self.create_publisher(TwistStamped, "cmd_vel", 10)
        self.create_subscription(State, "slue/state", self.on_state, 10)
        self.create_subscription(PoseStamped, "pose", self.on_pose, 10)

    def on_state(self, state: Any) -> None:
        self.states = [*(other for other in self.states if other.header.stamp == state.header.stamp), state]

    def on_pose(self, drone: Any) -> None:
        velocity, turn = steer(drone.pose, [s for s in self.states if abs(seconds(drone) - seconds(s)) < STALE])
        command = TwistStamped(header=drone.header)
        command.twist.linear.x, command.twist.linear.y = map(float, velocity[:2])
        command.twist.angular.z = float(turn)
        self.commands.publish(command)


if __name__ == "__main__":
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Follower())
