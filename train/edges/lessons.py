"""What the network learns from, made once and kept in a work folder."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from tqdm import tqdm

from sim.files import replacing

from ..images import clutter, cutouts
from . import lines
from .scenes import Studio, render_shape

SHAPES_IN_FILE = 50
SCENES_IN_FILE = 1000
DRAWS_OF_A_SCENE = 3
BACKDROPS = 1200
LESSON = np.dtype(
    [
        ("samples", np.uint8, (lines.LINES, lines.SAMPLES, 4)),
        ("paint", np.uint8, (lines.LINES, 3)),
        ("edges", np.float32, lines.LINES),
    ]
)


def _kept(work: Path, name: str, files: int, make: Callable[[int], np.ndarray]) -> np.ndarray:
    paths = [work / f"{name}-{index}.npy" for index in range(files)]
    for index, path in enumerate(tqdm(paths, name, mininterval=10)):
        if not path.exists():
            with replacing(path) as draft:
                np.save(draft, make(index))
    return np.concatenate([np.load(path, mmap_mode="r") for path in paths])


def _lessons(studio: Studio, index: int) -> np.ndarray:
    rng = np.random.default_rng([1, index])
    drawn = []
    for _ in range(SCENES_IN_FILE):
        scene = studio.scene(rng)
        points, chords = lines.outline(scene)
        if len(points) >= lines.LINES:
            drawn += [tuple(lines.draw(scene, points, chords, rng)) for _ in range(DRAWS_OF_A_SCENE)]
    return np.array(drawn, LESSON)


def load(work: Path, backgrounds: Path, things: Path, shapes: int, scenes: int) -> np.ndarray:
    """It makes what the folder lacks."""
    photos = clutter.load_photos(backgrounds)

    def render(index: int) -> np.ndarray:
        return np.vstack([render_shape(SHAPES_IN_FILE * index + i, photos) for i in range(SHAPES_IN_FILE)])

    rendered = _kept(work, "shapes", max(1, shapes // SHAPES_IN_FILE), render)
    studio = Studio(rendered, clutter.Clutter(photos, rendered[:, 0], BACKDROPS, 0, cutouts.load(things)))
    return _kept(work, "lessons", max(1, scenes // SCENES_IN_FILE), lambda index: _lessons(studio, index))
