"""What surrounds and hides the object: photos, random shapes and other meshes."""

from pathlib import Path

import cv2
import numpy as np
import skimage

from sim import InputError

from . import sprites
from .lighting import recoloured
from .warps import paste, patch, placement, shrunk, warp

CANVAS = 320
# Backdrops are also kept at this scale, since shrinking them as they are turned would alias.
FAR = 0.3
PHOTO_SUFFIXES = {".jpg", ".jpeg", ".png", ".bmp", ".webp"}
MOST_PHOTOS = 500
# The longest that a photo's short side is kept.
PHOTO_SIDE = 480
# The share of solid things that are cut-outs, if there are any.
CUTOUTS = 0.5


def load_photos(folder: Path | None) -> list[np.ndarray]:
    """The sample photos that come with scikit-image, and the user's own."""
    photos = _read_photos(Path(skimage.__file__).parent / "data")
    if folder is not None:
        own = _read_photos(folder)
        if not own:
            raise InputError(f"{folder}: holds no readable JPEG or PNG photo of at least 128 pixels a side")
        photos = with_own(photos, own)
    return photos


def with_own(photos: list[np.ndarray], own: list[np.ndarray]) -> list[np.ndarray]:
    """The user's are about half of them, or more."""
    return photos + own * max(1, len(photos) // len(own))


def _read_photos(folder: Path) -> list[np.ndarray]:
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in PHOTO_SUFFIXES)
    photos = []
    for path in paths[:: len(paths) // MOST_PHOTOS + 1]:
        photo = cv2.imread(str(path), cv2.IMREAD_COLOR_RGB)
        if photo is not None and min(photo.shape[:2]) >= 128:
            scale = min(1, PHOTO_SIDE / min(photo.shape[:2]))
            photos.append(shrunk(photo, scale))
    return photos


def _pattern(rng: np.random.Generator, photos: list[np.ndarray]) -> np.ndarray:
    """A flat thing in perspective, cut from a photo, a grid of blocks or a plain colour, as an RGBA sprite."""
    side = sprites.SIDE
    kind = rng.random()
    if kind < 0.5:
        fill = patch(photos[rng.integers(len(photos))], side, rng.uniform(0.5, 1.5), rng)[..., rng.permutation(3)]
    elif kind < 0.75:
        blocks = np.pad(rng.random(rng.integers(3, 9, 2)) < 0.5, 1)
        blocks = np.tile(np.pad(blocks, 1, constant_values=True), rng.integers(1, 4, 2))
        shades = np.array([rng.uniform(0, 50) + rng.uniform(0, 20, 3), rng.uniform(170, 235) + rng.uniform(0, 20, 3)])
        fill = cv2.resize(shades[blocks.astype(int)].astype(np.uint8), (side, side), interpolation=cv2.INTER_NEAREST)
    else:
        fill = np.full((side, side, 3), rng.uniform(0, 255, 1 if rng.random() < 0.4 else 3), np.uint8)
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float32)
    skewed = (square - 0.5) * rng.uniform(0.3, 0.8, 2) + 0.5 + rng.uniform(-0.1, 0.1, (4, 2))
    homography = cv2.getPerspectiveTransform(square * side, (skewed * side).astype(np.float32))
    return cv2.warpPerspective(cv2.cvtColor(np.ascontiguousarray(fill), cv2.COLOR_RGB2RGBA), homography, (side, side))


class Clutter:
    """Prepared backdrops and loose things, so that one training image costs a few warps."""

    def __init__(
        self,
        photos: list[np.ndarray],
        distractors: np.ndarray,
        count: int,
        seed: int,
        cutouts: np.ndarray | None = None,
    ) -> None:
        rng = np.random.default_rng(seed)
        self.photos = photos
        self.solids = distractors
        self.cutouts = cutouts
        self.flats = [_pattern(rng, photos) for _ in range(count)]
        self.backdrops = [self._backdrop(rng, photos) for _ in range(count)]
        self.far_backdrops = [shrunk(backdrop, FAR) for backdrop in self.backdrops]

    def _backdrop(self, rng: np.random.Generator, photos: list[np.ndarray]) -> np.ndarray:
        canvas = patch(photos[rng.integers(len(photos))], CANVAS, rng.uniform(0.7, 1.6), rng)
        canvas = cv2.multiply(canvas, (*rng.uniform(0.7, 1.1, 3) * rng.uniform(0.5, 1.2), 0))
        for _ in range(rng.integers(0, 30)):
            canvas = paste(canvas, self.thing(rng, rng.uniform(0, CANVAS, 2), rng.uniform(40, 170), CANVAS, 0.5))
        return canvas

    def background(self, rng: np.random.Generator, side: int, zoom: float) -> np.ndarray:
        index = rng.integers(len(self.backdrops))
        if zoom < 0.55:
            canvas = patch(self.far_backdrops[index], side, zoom / FAR, rng)
        else:
            canvas = patch(self.backdrops[index], side, zoom, rng)
        # A long run sees each backdrop a thousand times, and would learn them.
        return recoloured(canvas, rng) if rng.random() < 0.4 else canvas

    def thing(self, rng: np.random.Generator, centre: np.ndarray, size: float, side: int, flat: float) -> np.ndarray:
        """One loose thing as a layer; flat is the chance that it is a pattern rather than a solid."""
        solids = self.cutouts if self.cutouts is not None and rng.random() < CUTOUTS else self.solids
        pool = self.flats if rng.random() < flat else solids
        layer = warp(pool[rng.integers(len(pool))], placement(sprites.SIDE, centre, size, rng.normal(0, 0.8)), side)
        if rng.random() < 0.4:
            layer = np.ascontiguousarray(layer[..., [*rng.permutation(3), 3]])
        return layer
