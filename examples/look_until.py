"""Look at an object until one of its named points is known to within a gripper's tolerance.

    python examples/look_until.py handle 0.008

While the bound is too large, it sends where to look next on `camera_goal`, for whatever moves the arm. That needs a
calibration with `--views`.
"""

import sys
from typing import Any

import rclpy
from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from slue.srv import LocateWithin

# Each look should leave the arm the time to reach its goal.
LOOKS, SECONDS = 12, 3.0


def look_until(node: Node, point: str, tolerance: float) -> Any:
    """The point and its ellipsoid, or None. Without a probability, a small bound is worth nothing."""
    client = node.create_client(LocateWithin, "slue/locate_within")
    goals = node.create_publisher(PoseStamped, "camera_goal", 10)
    client.wait_for_service()
    for _ in range(LOOKS):
        future = client.call_async(LocateWithin.Request(point=point, distance=tolerance, timeout=SECONDS))
        rclpy.spin_until_future_complete(node, future, timeout_sec=SECONDS + 2)
        reply = future.result()
        if reply is None:
            continue
        if reply.status == reply.MET and reply.ellipsoid.probability > 0:
            return reply.point
        node.get_logger().info(reply.reason or reply.ellipsoid.reason)
        if reply.status != reply.TIMED_OUT:
            return None
        if reply.next_view.header.frame_id:
            goals.publish(reply.next_view)
    return None


if __name__ == "__main__":
    rclpy.init()
    found = look_until(Node("look_until"), sys.argv[1], float(sys.argv[2]))
    if found is None:
        sys.exit("The point is not known well enough.")
    print(f"Grasp at {found.position.x:.4f} {found.position.y:.4f} {found.position.z:.4f}")
