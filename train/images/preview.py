"""A sheet of training images with their keypoints, to check before an hour is spent on them."""

from pathlib import Path

import cv2
import numpy as np

from sim.files import replacing

from . import real
from .compose import Cast
from .roles import REFINER
from .samples import Sample, Source

COLUMNS = 10
TILE = 128


def _tile(sample: Sample) -> np.ndarray:
    tile = cv2.resize(sample.image, (TILE, TILE))
    if sample.window:
        zoom = TILE / len(sample.image)
        for u, v in np.round(zoom * (sample.points[0, :-1] + 0.5) - 0.5).astype(int):
            cv2.circle(tile, (u, v), 1, (0, 255, 0), -1)
    return tile


def _rows(source: Source, count: int) -> list[np.ndarray]:
    rng = np.random.default_rng(0)
    return [np.hstack([_tile(source.sample(rng)) for _ in range(COLUMNS)]) for _ in range(count)]


def png(rgb: np.ndarray) -> bytes:
    """OpenCV's own writer says nothing of a full disk."""
    return bytes(cv2.imencode(".png", rgb[..., ::-1])[1])


def write(path: Path, cast: Cast, photos: list[real.Photo]) -> None:
    rows = []
    for role in (cast.finder_role, REFINER):
        for composer in cast.composers(role):
            source: Source = real.Mixer(composer, photos) if photos else composer
            rows += _rows(source, 1 if len(cast.members) > 1 else 4)
    with replacing(path) as draft:
        draft.write_bytes(png(np.vstack(rows)))
