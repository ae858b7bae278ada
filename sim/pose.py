"""Where a thing is, and which way it faces."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

# In every simulated world.
UP = np.array([0.0, 0, 1])


class Pose(NamedTuple):
    rotation: np.ndarray
    position: np.ndarray

    def apply(self, points: np.ndarray) -> np.ndarray:
        """Move rows of points out of the thing's own axes."""
        return np.asarray(points @ self.rotation.T + self.position)

    @property
    def observer(self) -> np.ndarray:
        """Where the camera is, in the thing's own axes."""
        return np.asarray(-self.position @ self.rotation)


def difference(a: Pose, b: Pose) -> tuple[float, float]:
    """Millimetres and degrees."""
    metres = np.linalg.norm(a.position - b.position)
    radians = Rotation.from_matrix(a.rotation @ b.rotation.T).magnitude()
    return 1000 * float(metres), float(np.degrees(radians))
