"""The closed track that the car drives round. A phase of 2π is one lap."""

import numpy as np

from ..pose import UP, Pose


def position(phase: np.ndarray | float) -> np.ndarray:
    radius = 2.4 + 0.45 * np.cos(2 * phase) + 0.25 * np.sin(3 * phase)
    return np.stack([radius * np.cos(phase), radius * np.sin(phase), 0 * radius], axis=-1)


def heading(phase: float) -> np.ndarray:
    forward = position(phase + 1e-4) - position(phase)
    forward /= np.linalg.norm(forward)
    return np.column_stack([forward, np.cross(UP, forward), UP])


def pose(phase: float, left: float = 0) -> Pose:
    """Of a car that faces along the track, this far to the left of its middle."""
    rotation = heading(phase)
    return Pose(rotation, position(phase) + left * rotation[:, 1])
