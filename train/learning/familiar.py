"""Find the views that a refiner was trained on, which its folder does not record. It is asked about each render."""

import numpy as np
import torch
from tqdm import tqdm

from ..folder.description import MEAN_CONFIDENCE
from ..images import sprites
from ..images.roles import REFINER
from ..images.sprites import Sprites
from ..images.warps import paste, placement, warp
from ..networks.layers import folded
from ..networks.network import Refiner
from .loss import ABOUT_RIGHT

# A render is tried at this many rolls, evenly spaced.
ROLLS = 6
BATCH = 32
GREY = np.full((REFINER.side, REFINER.side, 3), 110, np.uint8)


def _rolled(renders: Sprites, angles: np.ndarray) -> Sprites:
    middle = np.full(2, (sprites.SIDE - 1) / 2)
    affines = [placement(sprites.SIDE, middle, sprites.SIDE, angle) for angle in angles]

    def turn(images: np.ndarray) -> np.ndarray:
        return np.array([warp(image, affine, sprites.SIDE) for image, affine in zip(images, affines, strict=True)])

    points = [own @ affine[:, :2].T + affine[:, 2] for own, affine in zip(renders.keypoints, affines, strict=True)]
    return Sprites(turn(renders.colour), turn(renders.surface), np.array(points, np.float32), renders.costs)


def _knows(refiner: Refiner, renders: Sprites) -> np.ndarray:
    affine = placement(sprites.SIDE, np.full(2, (REFINER.side - 1) / 2), REFINER.side, 0)
    images = np.array([paste(GREY, warp(colour, affine, REFINER.side)) for colour in renders.colour])
    rows = refiner(torch.from_numpy(images).permute(0, 3, 1, 2) / 255)[:, :-1].numpy()
    errors = np.linalg.norm(rows[:, None, :, :2] - (renders.keypoints @ affine[:, :2].T + affine[:, 2]), axis=3)
    return np.asarray((rows[..., 2].mean(1) >= MEAN_CONFIDENCE) & (np.median(errors, 2).min(1) < ABOUT_RIGHT))


@torch.no_grad()
def known(refiner: Refiner, renders: Sprites) -> Sprites:
    """The renders that it knows, each at a roll at which it does. If it knows hardly any, they are all as good."""
    rng = np.random.default_rng(5)
    refiner = folded(refiner)
    count = len(renders.colour)
    tries = rng.permuted(np.tile(np.arange(ROLLS), (count, 1)), axis=1)
    rolls = 2 * np.pi * (tries + rng.random((count, 1))) / ROLLS
    chosen = rolls[:, 0].copy()
    unknown = np.ones(count, bool)
    for angles in tqdm(rolls.T, "finding the views that it knows", mininterval=10, leave=False, delay=5):
        left = np.flatnonzero(unknown)
        chosen[left] = angles[left]
        for first in range(0, len(left), BATCH):
            some = left[first : first + BATCH]
            unknown[some] = ~_knows(refiner, _rolled(renders.part(some), angles[some]))
    kept = np.arange(count) if unknown.mean() > 0.95 else np.flatnonzero(~unknown)
    return _rolled(renders.part(kept), chosen[kept])
