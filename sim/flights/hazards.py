"""What makes a simulated flight hard to follow: a post that hides the car, and a gust that turns the camera away."""

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from ..camera import Viewpoint

POST_RANGE = 0.9


class Hazards:
    """One flight's: a post, a gust, or neither, in turn. Progress runs from 0 to 1 over the flight."""

    def __init__(self, seed: int) -> None:
        rng = np.random.default_rng([seed, 1])
        self.kind = ("calm", "post", "gust")[seed % 3]
        self.side = rng.choice([-1, 1])
        self.width = rng.uniform(25, 170)
        self.lean = rng.uniform(-0.4, 0.4)
        self.colour = rng.uniform(0.1, 0.8) + rng.uniform(-0.1, 0.1, 3)
        self.peak = rng.uniform(0.35, 0.65)

    def viewpoint(self, progress: float, viewpoint: Viewpoint) -> Viewpoint:
        """At its peak, the gust has the car out of the picture."""
        if self.kind != "gust":
            return viewpoint
        yaw = self.side * np.radians(50) * np.exp(-(((progress - self.peak) / 0.15) ** 2))
        return Viewpoint(Rotation.from_rotvec([0, yaw, 0]).as_matrix() @ viewpoint.rotation, viewpoint.eye)

    def _across(self, progress: float, shape: tuple[int, ...]) -> np.ndarray:
        """Where each pixel is on the post, whose sides are at -1 and 1."""
        rows, columns = np.indices(shape[:2])
        middle = shape[1] * (0.5 + 0.8 * self.side * (progress - self.peak))
        return np.asarray((columns - middle - self.lean * (rows - shape[0] / 2)) / (self.width / 2))

    def depth(self, progress: float, z: np.ndarray) -> np.ndarray:
        if self.kind != "post":
            return z
        return np.where(np.abs(self._across(progress, z.shape)) < 1, POST_RANGE, z)

    def image(self, progress: float, image: np.ndarray) -> np.ndarray:
        if self.kind != "post":
            return image
        across = self._across(progress, image.shape)
        cover = cv2.GaussianBlur((np.abs(across) < 1).astype(np.float32), (0, 0), 2)[..., None]
        rounded = np.sqrt(np.maximum(1 - 0.7 * across**2, 0.3))[..., None]
        return np.asarray(image * (1 - cover) + cover * rounded * self.colour)
