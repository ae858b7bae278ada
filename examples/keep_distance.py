"""Fly towards the object, but stay clear of everywhere that it may be.

Publishes the distance that the camera may still advance on `clearance`: zero when there is no bound. It takes the
camera to be at the origin, so leave the node's `target_frame` empty.
"""

import contextlib

import numpy as np
import rclpy
from rclpy.executors import ExternalShutdownException
from slue.msg import PoseEllipsoid
from std_msgs.msg import Float64

# The object's radius about its origin, plus the margin that you want, in metres.
SAFE_DISTANCE = 0.5


def clearance(bound: PoseEllipsoid) -> float:
    # A bound with a doubt has a probability of zero.
    if bound.status != PoseEllipsoid.OK or bound.probability == 0:
        return 0.0
    centre = np.array([bound.pose.position.x, bound.pose.position.y, bound.pose.position.z])
    towards = centre / np.linalg.norm(centre)
    # The whole ellipsoid lies beyond the plane that touches it on our side.
    nearest = towards @ centre - np.sqrt(towards @ np.reshape(bound.translation, (3, 3)) @ towards)
    return max(0.0, float(nearest) - SAFE_DISTANCE)


def main() -> None:
    rclpy.init()
    node = rclpy.create_node("keep_distance")
    publisher = node.create_publisher(Float64, "clearance", 10)
    node.create_subscription(
        PoseEllipsoid, "slue/ellipsoid", lambda m: publisher.publish(Float64(data=clearance(m))), 10
    )
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(node)


if __name__ == "__main__":
    main()
