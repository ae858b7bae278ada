"""The test that PoseEllipsoid.msg describes, written from its comments alone."""

from typing import Any

import numpy as np


def position(pose: Any) -> np.ndarray:
    return np.array([pose.position.x, pose.position.y, pose.position.z])


def quaternion(pose: Any) -> tuple[float, np.ndarray]:
    q = pose.orientation
    return q.w, np.array([q.x, q.y, q.z])


def rotation(pose: Any) -> np.ndarray:
    w, v = quaternion(pose)
    return np.asarray((w * w - v @ v) * np.eye(3) + 2 * np.outer(v, v) + 2 * w * np.cross(np.eye(3), v))


def level(ellipsoid: Any, pose: Any) -> float:
    """At most 1 if the pose is inside."""
    (w, v), (w0, v0) = quaternion(pose), quaternion(ellipsoid.pose)
    rho = 2 * np.copysign(1, w * w0 + v @ v0) * (w0 * v - w * v0 - np.cross(v, v0))
    e = np.concatenate([position(pose) - position(ellipsoid.pose), rho])
    return float(e @ np.linalg.solve(np.reshape(ellipsoid.shape, (6, 6)), e))


def litres(shape: Any) -> float:
    return float(4e3 / 3 * np.pi * np.sqrt(np.linalg.det(np.reshape(shape, (3, 3)))))
