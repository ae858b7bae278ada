"""Compose one labelled training image from a sprite and clutter."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from . import sprites
from .clutter import Clutter, paste, placement, warp


@dataclass(frozen=True)
class Role:
    """What one of the two networks sees, in its own input pixels."""

    name: str
    side: int
    window: tuple[float, float]  # the range of the object's window
    wander: float  # how far the object strays from the middle
    empty: float  # the share of images without the object
    stride: int
    sigma: float  # the width of a heatmap's peak
    depth: int  # residual blocks at the coarsest level


FINDER = Role("finder", 96, (30, 140), 32, 0.25, 8, 6.0, 2)
REFINER = Role("refiner", 128, (104, 152), 14, 0.05, 4, 3.5, 3)


class Sample(NamedTuple):
    image: np.ndarray
    points: np.ndarray  # the keypoints, then the window's centre
    window: float  # the window's side; 0 without the object
    surface: np.ndarray  # per heatmap cell: object coordinates in [0, 1], and how much of the object shows; or -1


class Composer:
    def __init__(self, role: Role, views: sprites.Sprites, clutter: Clutter, roll: float) -> None:
        self.role, self.views, self.clutter, self.roll = role, views, clutter, np.radians(roll)

    def frame(self, rng: np.random.Generator) -> tuple[np.ndarray, float]:
        """Where to put the object: its window's centre and side."""
        low, high = np.log(self.role.window)
        window = float(np.exp(rng.triangular(low, (low + high) / 2, high)))
        return (self.role.side - 1) / 2 + rng.triangular(-self.role.wander, 0, self.role.wander, 2), window

    def sample(self, rng: np.random.Generator) -> Sample:
        role, side, cells = self.role, self.role.side, self.role.side // self.role.stride
        centre, window = self.frame(rng)
        canvas = self.clutter.background(rng, side, max(0.6, window / 128 * rng.uniform(0.7, 1.4)))
        for _ in range(rng.integers(0, 3)):
            canvas = paste(canvas, self._neighbour(rng, centre, window, rng.uniform(0, 0.5)))
        if rng.random() < role.empty:
            canvas = paste(canvas, self._neighbour(rng, centre, window, 0))
            nothing = np.zeros((self.views.keypoints.shape[1] + 1, 2), np.float32)
            return Sample(degrade(canvas, rng), nothing, 0.0, np.zeros((cells, cells, 4), np.float32))

        index = rng.integers(len(self.views.colour))
        affine = placement(sprites.SIDE, np.zeros(2), window, rng.uniform(-self.roll, self.roll))
        # An object off the optical axis looks slightly stretched.
        affine = (np.eye(2) + rng.normal(0, 0.02, (2, 2))) @ affine
        affine[:, 2] += centre
        layer = warp(self.views.colour[index], affine, side)
        canvas = paste(_shadow(canvas, layer, window, rng), _relight(layer, rng))
        canvas, showing = self._occlude(rng, canvas, layer[..., 3], centre, window)

        surface = cv2.warpAffine(self.views.surface[index], affine, (side, side))
        small = cv2.resize(surface, (cells, cells), interpolation=cv2.INTER_AREA).astype(np.float32)
        small[..., :3] /= np.maximum(small[..., 3:], 1)
        small[..., 3] = cv2.resize(showing, (cells, cells), interpolation=cv2.INTER_AREA) / 255
        points = np.vstack([self.views.keypoints[index] @ affine[:, :2].T + affine[:, 2], centre])
        return Sample(degrade(canvas, rng), points.astype(np.float32), window, small)

    def _neighbour(self, rng: np.random.Generator, centre: np.ndarray, window: float, away: float) -> np.ndarray:
        # Things on the same table hide the object's foot more often than its top.
        bearing = rng.normal(np.pi / 2, 0.9) if rng.random() < 0.5 else rng.uniform(0, 2 * np.pi)
        at = centre + away * window * np.array([np.cos(bearing), np.sin(bearing)])
        return self.clutter.thing(rng, at, window * rng.uniform(0.4, 1.25), self.role.side, 0.2)

    def _occlude(
        self, rng: np.random.Generator, canvas: np.ndarray, alpha: np.ndarray, centre: np.ndarray, window: float
    ) -> tuple[np.ndarray, np.ndarray]:
        showing = alpha = np.ascontiguousarray(alpha)
        for _ in range(rng.choice(4, p=[0.15, 0.35, 0.3, 0.2])):
            layer = self._neighbour(rng, centre, window, rng.uniform(0.15, 0.55))
            left = cv2.multiply(showing, 255 - layer[..., 3], scale=1 / 255)
            if cv2.sumElems(left)[0] > 0.3 * cv2.sumElems(alpha)[0]:
                canvas, showing = paste(canvas, layer), left
        return canvas, showing


def _shadow(canvas: np.ndarray, layer: np.ndarray, window: float, rng: np.random.Generator) -> np.ndarray:
    if rng.random() < 0.5:
        return canvas
    shift = np.column_stack([np.eye(2), rng.normal((0, 0.04), 0.04) * window])
    shade = cv2.blur(cv2.warpAffine(layer[..., 3], shift, layer.shape[:2]), (int(window / 10) + 1,) * 2)
    light = 255 - cv2.convertScaleAbs(shade, alpha=rng.uniform(0.2, 0.7))
    return cv2.multiply(canvas, cv2.cvtColor(light, cv2.COLOR_GRAY2RGB), scale=1 / 255)


def _relight(layer: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Uneven, tinted light, as neighbours cast it."""
    gain = rng.uniform(0.8, 1.12) * (1 + rng.normal(0, 0.035, 4) + rng.normal(0, 0.08, (4, 4, 1)))
    gain[..., 3] = 1
    field = cv2.resize(gain.astype(np.float32), layer.shape[:2], interpolation=cv2.INTER_LINEAR)
    return cv2.multiply(layer, field, dtype=cv2.CV_8U)


def degrade(image: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Do what a camera does: blur, sharpen, expose, add noise, compress."""
    if rng.random() < 0.75:
        image = cv2.GaussianBlur(image, (5, 5), rng.uniform(0.3, 1.2), sigmaY=rng.uniform(0.3, 1.2))
    if rng.random() < 0.5:
        amount = rng.uniform(0.2, 1.3)
        image = cv2.addWeighted(image, 1 + amount, cv2.GaussianBlur(image, (7, 7), rng.uniform(0.8, 2)), -amount, 0)
    saturation = 0.0 if rng.random() < 0.05 else rng.uniform(0.7, 1.3)
    mix = (saturation * np.eye(3) + (1 - saturation) / 3) * rng.normal(1, 0.03 * (saturation > 0), (3, 1))
    curve = 255 * rng.uniform(0.8, 1.2) * np.linspace(0, 1, 256) ** rng.uniform(0.75, 1.35) + rng.uniform(-8, 15)
    image = cv2.LUT(cv2.transform(image, mix), np.clip(curve, 0, 255).astype(np.uint8))
    noise = rng.integers(-127, 128, image.shape, np.int8)
    image = cv2.addWeighted(image, 1, noise, rng.uniform(0, 0.08), 0, dtype=cv2.CV_8U)
    if rng.random() < 0.25:
        _, jpeg = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(40, 95))])
        image = np.asarray(cv2.imdecode(jpeg, cv2.IMREAD_COLOR))
    return image


def preview(composer: Composer, columns: int = 10, rows: int = 4) -> np.ndarray:
    """A sheet of training images with their keypoints, to check before an hour is spent on them."""
    rng, tiles = np.random.default_rng(0), []
    for _ in range(columns * rows):
        sample = composer.sample(rng)
        tile = sample.image.copy()
        for u, v in np.round(sample.points[:-1]).astype(int) if sample.window else ():
            cv2.circle(tile, (u, v), 1, (0, 255, 0), -1)
        tiles.append(cv2.resize(tile, (128, 128)))
    return np.vstack([np.hstack(tiles[row * columns : (row + 1) * columns]) for row in range(rows)])
