"""Flat striped boards, of which bridges and hoardings are made."""

from typing import NamedTuple

import cv2
import numpy as np

from .. import daylight
from ..camera import Viewpoint, project

NEAREST = 0.1
SUBPIXEL_BITS = 4


def _fill(image: np.ndarray, camera: np.ndarray, viewpoint: Viewpoint, corners: np.ndarray, colour: np.ndarray) -> None:
    """Paint the part of a convex polygon of the world that is in front of the camera."""
    points = (corners - viewpoint.eye) @ viewpoint.rotation.T
    kept = []
    for a, b in zip(points, np.roll(points, -1, axis=0), strict=True):
        if a[2] >= NEAREST:
            kept.append(a)
        if (a[2] >= NEAREST) != (b[2] >= NEAREST):
            kept.append(a + (b - a) * (NEAREST - a[2]) / (b[2] - a[2]))
    if kept:
        pixels = np.round(project(camera, np.array(kept)) * 2**SUBPIXEL_BITS).astype(np.int32)
        cv2.fillConvexPoly(image, pixels, colour.tolist(), shift=SUBPIXEL_BITS)


class Panel(NamedTuple):
    corner: np.ndarray
    length: np.ndarray  # one edge from that corner
    width: np.ndarray  # and the other
    stripes: np.ndarray  # RGB for each, along the length

    def corners(self, start: float = 0, end: float = 1) -> np.ndarray:
        return self.corner + np.outer([start, end, end, start], self.length) + np.outer([0, 0, 1, 1], self.width)

    def parts(self, eye: np.ndarray, point: np.ndarray) -> bool:
        """Whether its plane lies between the two."""
        normal = np.cross(self.length, self.width)
        return bool((eye - self.corner) @ normal * ((point - self.corner) @ normal) < 0)

    def hides(self, eye: np.ndarray, point: np.ndarray) -> bool:
        if not self.parts(eye, point):
            return False
        shares = np.linalg.solve(np.column_stack([self.length, self.width, eye - point]), eye - self.corner)[:2]
        return bool(np.all((shares >= 0) & (shares <= 1)))

    def draw(self, image: np.ndarray, camera: np.ndarray, viewpoint: Viewpoint) -> None:
        for index, colour in enumerate(self.stripes):
            _fill(image, camera, viewpoint, self.corners(index / len(self.stripes)), colour)

    def draw_shadow(self, shade: np.ndarray, camera: np.ndarray, viewpoint: Viewpoint, depth: int) -> None:
        corners = self.corners()
        _fill(shade, camera, viewpoint, corners - np.outer(corners[:, 2], daylight.TOWARDS_SUN), np.array([depth]))
