"""Depth images: the true z of what a pinhole sees, and what a depth camera makes of it."""

from typing import NamedTuple

import cv2
import numpy as np

from .camera import project
from .raster import rasterise

NEAREST = 0.05


class DepthMap:
    """What is nearest along each pixel's ray. All that is added is in the camera's axes."""

    def __init__(self, camera: np.ndarray, size: tuple[int, int]) -> None:
        self.camera = camera
        self.size = size
        pixels = np.dstack([*np.meshgrid(*map(np.arange, size)), np.ones(size[::-1])])
        self.rays = (pixels @ np.linalg.inv(camera).T).astype(np.float32)
        self.nearness = np.zeros(size[::-1], np.float32)

    @property
    def z(self) -> np.ndarray:
        """In metres, and 0 where there is nothing."""
        return np.asarray(np.divide(1, self.nearness, out=np.zeros_like(self.nearness), where=self.nearness > 0))

    def add_mesh(self, vertices: np.ndarray, faces: np.ndarray) -> None:
        """Faces that reach behind the camera are left out."""
        ahead = vertices[:, 2] > NEAREST
        points = np.where(ahead[:, None], vertices, 1.0)
        screen = np.column_stack([project(self.camera, points), 1 / points[:, 2]])
        drawn = rasterise(screen, faces[ahead[faces].all(1)], np.zeros((len(screen), 0), np.float32), *self.size)
        np.maximum(self.nearness, drawn[..., 0], out=self.nearness)

    def add_plane(self, corner: np.ndarray, length: np.ndarray, width: np.ndarray, endless: bool = False) -> None:
        """The parallelogram with these edges from a corner, or else all of its plane."""
        along, across, nearness = np.moveaxis(
            self.rays @ np.linalg.inv(np.column_stack([length, width, corner])).T, 2, 0
        )
        if not endless:
            nearness *= (np.minimum(along, across) >= 0) & (np.maximum(along, across) <= nearness)
        np.maximum(self.nearness, nearness, out=self.nearness)


def _blotches(rng: np.random.Generator, shape: tuple[int, ...], pixels: int) -> np.ndarray:
    """Noise of about unit size that is alike over so many pixels."""
    coarse = rng.standard_normal((shape[0] // pixels + 2, shape[1] // pixels + 2), np.float32)
    return cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC)


class Sensor(NamedTuple):
    """A depth camera that works by triangulation. Its figures are typical, and are not any one model's."""

    bias: float = 0.004  # as a share of z
    noise: float = 0.0015  # metres at a z of 1 m; it grows with the square
    ripple: float = 0.002  # likewise, but alike over a hand's breadth
    ragged: float = 0.8  # pixels by which edges wander
    aside: tuple[float, float] = (1.0, -0.5)  # pixels from where the colour image has things
    holes: float = 0.04  # the share that is lost anywhere, in patches
    farthest: float = 8.0

    def read(self, z: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Millimetres in 16 bits, with 0 for a hole."""
        rows, columns = np.mgrid[: z.shape[0], : z.shape[1]].astype(np.float32)
        columns += self.ragged * _blotches(rng, z.shape, 3) - self.aside[0]
        rows += self.ragged * _blotches(rng, z.shape, 3) - self.aside[1]
        z = cv2.remap(z.astype(np.float32), columns, rows, cv2.INTER_NEAREST)

        # At an edge, a pixel is lost or else flies between the two surfaces.
        near = np.ones((3, 3), np.uint8)
        edge = cv2.dilate(z, near) - cv2.erode(z, near) > 0.03 * z
        patches = _blotches(rng, z.shape, 8)
        lost = (z == 0) | (z > self.farthest) | (patches > np.quantile(patches[::4, ::4], 1 - self.holes))
        lost |= edge & (_blotches(rng, z.shape, 4) > 0)
        z = np.where(edge, cv2.blur(z, (3, 3)), z)

        error = self.noise * _blotches(rng, z.shape, 2) + self.ripple * _blotches(rng, z.shape, 60)
        return np.where(lost, 0, np.round(1000 * z * (1 + self.bias + z * error))).astype(np.uint16)


def png(millimetres: np.ndarray) -> bytes:
    return cv2.imencode(".png", millimetres)[1].tobytes()
