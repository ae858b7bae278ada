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


def error(ellipsoid: Any, pose: Any) -> np.ndarray:
    """The pose's (d, rho) from the ellipsoid's centre."""
    (w, v), (w0, v0) = quaternion(pose), quaternion(ellipsoid.pose)
    rho = 2 * np.copysign(1, w * w0 + v @ v0) * (w0 * v - w * v0 - np.cross(v, v0))
    return np.concatenate([position(pose) - position(ellipsoid.pose), rho])


def level(ellipsoid: Any, pose: Any) -> float:
    """At most 1 if the pose is inside."""
    e = error(ellipsoid, pose)
    return float(e @ np.linalg.solve(np.reshape(ellipsoid.shape, (6, 6)), e))


def line_level(line: dict[str, Any], pose_rotation: np.ndarray, pose_position: np.ndarray) -> float:
    """That, for a line of slue replay, and a pose whose rotation is a matrix."""
    r = pose_rotation @ np.reshape(line["R"], (3, 3)).T
    # With r = (w, v), its skew part is 4·w·v, and its trace is 4·w² - 1.
    rho = np.array([r[2, 1] - r[1, 2], r[0, 2] - r[2, 0], r[1, 0] - r[0, 1]]) / np.sqrt(max(1 + np.trace(r), 1e-30))
    e = np.concatenate([pose_position - line["t"], rho])
    return float(e @ np.linalg.solve(np.reshape(line["shape"], (6, 6)), e))


def level_of(ellipsoid: Any, pose_rotation: np.ndarray, pose_position: np.ndarray) -> float:
    """Likewise, for a message."""
    line = {"R": rotation(ellipsoid.pose), "t": position(ellipsoid.pose), "shape": ellipsoid.shape}
    return line_level(line, pose_rotation, pose_position)


def longest_semi_axis(shape: Any) -> float:
    return float(np.sqrt(np.linalg.eigvalsh(np.reshape(shape, (3, 3)))[-1]))


def litres(shape: Any) -> float:
    return float(4e3 / 3 * np.pi * np.sqrt(np.linalg.det(np.reshape(shape, (3, 3)))))
