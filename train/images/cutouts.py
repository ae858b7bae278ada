"""Photos of things, cut out. Among rendered clutter alone, a network never meets another real thing."""

from pathlib import Path

import cv2
import numpy as np

from sim import InputError

from . import sprites

MOST_CUTOUTS = 2000
LEAST_SIDE = 48
# A cut-out's longer side, as a share of its sprite's. A rendered thing fills about as much.
FILL = 0.85


def load(folder: Path) -> np.ndarray:
    """Sprites of the PNGs that have a transparent surround."""
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() == ".png")
    chosen = paths[:: len(paths) // MOST_CUTOUTS + 1]
    found = [sprite for sprite in map(_sprite, chosen) if sprite is not None]
    if not found:
        raise InputError(f"{folder}: holds no readable PNG of {LEAST_SIDE} pixels or more with a transparent surround")
    return np.array(found)


def _sprite(path: Path) -> np.ndarray | None:
    image = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)
    if image is None or image.shape[2:] != (4,):
        return None
    image = cv2.convertScaleAbs(image, alpha=255 / np.iinfo(image.dtype.name).max)
    left, top, width, height = cv2.boundingRect(cv2.extractChannel(image, 3))
    if max(width, height) < LEAST_SIDE or image[..., 3].min() > 0:
        return None
    thing = cv2.cvtColor(image[top : top + height, left : left + width], cv2.COLOR_BGRA2RGBA)
    scale = FILL * sprites.SIDE / max(width, height)
    width, height = max(1, round(scale * width)), max(1, round(scale * height))
    thing = cv2.resize(cv2.cvtColor(thing, cv2.COLOR_RGBA2mRGBA), (width, height), interpolation=cv2.INTER_AREA)

    sprite = np.zeros((sprites.SIDE, sprites.SIDE, 4), np.uint8)
    left, top = (sprites.SIDE - width) // 2, (sprites.SIDE - height) // 2
    sprite[top : top + height, left : left + width] = thing
    return sprite
