"""A camera: its pinhole, its lens, and where it stands."""

from functools import cached_property
from typing import NamedTuple

import cv2
import numpy as np

from .pose import Pose

# A lens pulls into view what a pinhole would leave out, so the pinhole's image is this much larger on each side.
MARGIN = 40


def project(camera: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Pixels of points in camera axes."""
    return np.asarray((points @ camera.T)[:, :2] / points[:, 2:])


def look_along(forward: np.ndarray, up: np.ndarray, roll: float = 0.0) -> np.ndarray:
    """The rotation into a camera that looks along forward, with up at the top of its image before the roll."""
    forward = forward / np.linalg.norm(forward)
    right = np.cross(forward, up)
    if np.linalg.norm(right) < 1e-6:
        right = np.cross(forward, np.roll(up, 1))
    right /= np.linalg.norm(right)
    down = np.cross(forward, right)
    return np.array([np.cos(roll) * right + np.sin(roll) * down, np.cos(roll) * down - np.sin(roll) * right, forward])


def spread_directions(count: int) -> np.ndarray:
    """Evenly over the sphere, from z down to -z."""
    index = np.arange(count) + 0.5
    z = 1 - 2 * index / count
    turn = np.pi * (1 + 5**0.5) * index
    return np.column_stack([np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z])


class Camera:
    """Draw with the wide pinhole, and then distort that image."""

    def __init__(self, size: tuple[int, int], matrix: np.ndarray, distortion: np.ndarray) -> None:
        self.size = size
        self.matrix = matrix
        self.distortion = distortion
        self.wide_size = (size[0] + 2 * MARGIN, size[1] + 2 * MARGIN)
        self.wide = matrix + np.array([[0, 0, MARGIN], [0, 0, MARGIN], [0, 0, 0]])

    @cached_property
    def _sources(self) -> np.ndarray:
        """For each pixel, its place in the wide image."""
        pixels = np.dstack(np.meshgrid(*map(np.arange, self.size))).reshape(-1, 1, 2).astype(np.float32)
        return cv2.undistortPoints(pixels, self.matrix, self.distortion, P=self.wide).reshape(*self.size[::-1], 2)

    def distort(self, wide_image: np.ndarray, interpolation: int = cv2.INTER_LINEAR) -> np.ndarray:
        return cv2.remap(wide_image, self._sources, None, interpolation)


class Viewpoint(NamedTuple):
    """Where a camera stands in a world."""

    rotation: np.ndarray  # from the world's axes into the camera's
    eye: np.ndarray

    def pose_of(self, thing: Pose) -> Pose:
        """A pose in the world, as this camera has it."""
        return Pose(self.rotation @ thing.rotation, self.rotation @ (thing.position - self.eye))

    def outline(self, camera: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The convex polygon round the pixels of these points of the world."""
        return cv2.convexHull(project(camera, (points - self.eye) @ self.rotation.T).astype(np.int32))

    @property
    def floor(self) -> np.ndarray:
        """The map from (x, y, 1) on the world's floor into the camera's axes."""
        return np.column_stack([self.rotation[:, :2], -self.rotation @ self.eye])
