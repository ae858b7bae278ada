"""The directions from which an object will be seen."""

from dataclasses import dataclass

import numpy as np

from sim.camera import look_along


@dataclass(frozen=True)
class Views:
    """Where the camera may be, in degrees. Narrower ranges train faster and sharper."""

    up: np.ndarray
    elevation: tuple[float, float]
    roll: float

    def are_narrowed(self) -> bool:
        """Only then does it matter which way is up."""
        return tuple(self.elevation) != (-90, 90) or self.roll < 180

    def sample(self, rng: np.random.Generator) -> np.ndarray:
        height = rng.uniform(*np.sin(np.radians(self.elevation)))
        across = np.cross(self.up, rng.normal(size=3))
        to_camera = height * self.up + np.sqrt(1 - height**2) * across / np.linalg.norm(across)
        return look_along(-to_camera, self.up)
