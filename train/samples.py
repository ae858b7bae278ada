"""Compose one labelled training image from a sprite and clutter."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from . import sprites
from .clutter import Clutter, paste, placement, warp
from .degrade import degrade

# The shares of images in which the object is badly framed, and in which the frame's edge shows.
LOOSE, CUT = 0.14, 0.08


@dataclass(frozen=True)
class Role:
    """What one of the two networks sees, in its own input pixels."""

    name: str
    side: int
    window: tuple[float, float]  # the range of the object's window
    wander: float  # how far the object strays from the middle
    slack: float  # how many times wider those two ranges are where it is badly framed
    empty: float  # the share of images without the object
    stride: int
    sigma: float  # the width of a heatmap's peak
    batch: int


FINDER = Role("finder", 64, (17, 62), wander=24, slack=1, empty=0.3, stride=8, sigma=5.0, batch=64)
REFINER = Role("refiner", 112, (92, 136), wander=14, slack=2.2, empty=0.08, stride=4, sigma=3.2, batch=24)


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
        role = self.role
        slack = role.slack if rng.random() < LOOSE else 1
        low, high = np.log(role.window)
        window = float(np.exp((low + high) / 2 + slack * (high - low) / 2 * rng.triangular(-1, 0, 1)))
        return (role.side - 1) / 2 + slack * role.wander * rng.triangular(-1, 0, 1, 2), window

    def sample(self, rng: np.random.Generator) -> Sample:
        centre, window = self.frame(rng)
        canvas = self.clutter.background(rng, self.role.side, window / 128 * rng.uniform(0.7, 1.5))
        for _ in range(rng.integers(0, 3)):
            canvas = paste(canvas, self._neighbour(rng, centre, window, rng.uniform(0, 0.5)))
        add = self._add_decoy if rng.random() < self.role.empty else self._add_object
        sample = add(rng, canvas, centre, window)
        image = degrade(sample.image, window, rng)
        if rng.random() < CUT:
            inside = _frame_edge(centre, window, self.role.side, rng)
            image = image * inside[..., None]
            sample.surface[..., 3] *= inside[:: self.role.stride, :: self.role.stride]
        return sample._replace(image=image)

    def _add_decoy(self, rng: np.random.Generator, canvas: np.ndarray, centre: np.ndarray, window: float) -> Sample:
        if rng.random() < 0.6:
            canvas = paste(canvas, self._neighbour(rng, centre, window, 0))
        return self.empty(canvas)

    def empty(self, canvas: np.ndarray) -> Sample:
        cells = self.role.side // self.role.stride
        nothing = np.zeros((self.views.keypoints.shape[1] + 1, 2), np.float32)
        return Sample(canvas, nothing, 0.0, np.zeros((cells, cells, 4), np.float32))

    def _add_object(self, rng: np.random.Generator, canvas: np.ndarray, centre: np.ndarray, window: float) -> Sample:
        side, cells = self.role.side, self.role.side // self.role.stride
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
        return Sample(canvas, points.astype(np.float32), window, small)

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
    """Uneven, tinted light, as neighbours cast it, and harder than a smooth scan shows."""
    *totals, opacity = cv2.sumElems(layer)
    hardness = 0.9 + 1.3 * rng.random() ** 1.5
    # Stretch the brightness about its mean, which scales with alpha in a premultiplied layer.
    stretch = np.eye(4)
    stretch[:3, :3] += (hardness - 1) / 3
    stretch[:3, 3] = (1 - hardness) * np.mean(totals) / max(opacity, 1)
    stretch[:3] *= rng.uniform(0.7, 1.05)
    layer = cv2.transform(layer, stretch)
    gain = rng.uniform(0.9, 1.1) * (1 + rng.normal(0, 0.035, 4) + rng.normal(0, 0.08, (4, 4, 1)))
    gain[..., 3] = 1
    field = cv2.resize(gain.astype(np.float32), layer.shape[:2], interpolation=cv2.INTER_LINEAR)
    return cv2.multiply(layer, field, dtype=cv2.CV_8U)


def _frame_edge(centre: np.ndarray, window: float, side: int, rng: np.random.Generator) -> np.ndarray:
    """Where the frame is: 1 inside, and 0 beyond an edge or two that may cut the object."""
    inside = np.ones((side, side), np.uint8)
    for _ in range(rng.integers(1, 4)):
        axis, reach = rng.integers(2), window * rng.uniform(0.12, 0.6)
        if rng.random() < 0.5:
            inside.swapaxes(0, 1 - axis)[: max(0, round(centre[axis] - reach))] = 0
        else:
            inside.swapaxes(0, 1 - axis)[round(centre[axis] + reach) :] = 0
    return inside


def preview(composer: Composer, columns: int = 10, rows: int = 4) -> np.ndarray:
    """A sheet of training images with their keypoints, to check before an hour is spent on them."""
    rng, tiles = np.random.default_rng(0), []
    for _ in range(columns * rows):
        sample = composer.sample(rng)
        zoom = 128 / composer.role.side
        tile = cv2.resize(sample.image, (128, 128))
        for u, v in np.round(zoom * (sample.points[:-1] + 0.5) - 0.5).astype(int) if sample.window else ():
            cv2.circle(tile, (u, v), 1, (0, 255, 0), -1)
        tiles.append(tile)
    return np.vstack([np.hstack(tiles[row * columns : (row + 1) * columns]) for row in range(rows)])
