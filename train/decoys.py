"""Find the windows without the object that both networks take for it, and teach the refiner to refuse them.

A random window is an easy decoy. In use, the refiner sees the one that the finder liked best of a whole frame, and
would draw a coherent, confident pose on it.
"""

import cv2
import numpy as np
import torch
from torch import Tensor
from tqdm import tqdm

from .clutter import Clutter, paste, patch, placement, recoloured, warp
from .degrade import degrade
from .layers import folded
from .network import WINDOW_UNIT, Finder, Refiner
from .samples import REFINER, Composer, Sample

SCENE, BATCH = 384, 25
# The share of the searched scenes whose window is kept, and of training images that show one.
KEPT_SHARE, DECOY_SHARE = 0.3, 0.22
# A decoy is stored this many windows wide, which leaves room to shift and turn it.
CONTEXT = 1.5
Window = tuple[np.ndarray, float]


def _surroundings(clutter: Clutter, rng: np.random.Generator) -> np.ndarray:
    """Photos in other colours too, since few of them have anything in the object's."""
    if rng.random() < 0.3:
        scene = clutter.background(rng, SCENE, rng.uniform(0.35, 1.1))
    else:
        scene = patch(clutter.photos[rng.integers(len(clutter.photos))], SCENE, rng.uniform(0.6, 1.6), rng)
        for _ in range(rng.integers(0, 6)):
            scene = paste(scene, clutter.thing(rng, rng.uniform(0, SCENE, 2), rng.uniform(30, 150), SCENE, 0.6))
    return scene if rng.random() < 0.3 else recoloured(scene, rng)


def _scene(composer: Composer, rng: np.random.Generator) -> np.ndarray:
    """Surroundings, with things in the object's colour and others of the cast."""
    scene = _surroundings(composer.clutter, rng)
    for _ in range(rng.integers(0, 5)):
        at, size = rng.uniform(0, SCENE, 2), rng.uniform(60, 160)
        who = int(rng.integers(len(composer.cast.views)))
        if who == composer.index or rng.random() < 0.5:
            scene = paste(scene, composer.lookalike(rng, at, size, SCENE))
        else:
            scene = paste(scene, composer.cast.layer(who, rng, at, size, SCENE))
    return scene


def _tensor(images: list[np.ndarray]) -> Tensor:
    return torch.from_numpy(np.array(images)).permute(0, 3, 1, 2) / 255


def _crop(scene: np.ndarray, window: Window, context: float = 1) -> np.ndarray:
    (centre, side), size = window, round(context * REFINER.side)
    scale = REFINER.side / side
    return warp(scene, np.column_stack([scale * np.eye(2), (size - 1) / 2 - scale * centre]), size)


def _proposals(finder: Finder, which: int, scenes: list[np.ndarray], shrink: int) -> list[Window]:
    side = SCENE // shrink
    maps = finder(_tensor([cv2.resize(scene, (side, side), interpolation=cv2.INTER_AREA) for scene in scenes])).numpy()
    windows = []
    for logits, log_sides in maps[:, 2 * which : 2 * which + 2]:
        cell = np.unravel_index(logits.argmax(), logits.shape)
        centre = shrink * finder.role.stride * (np.array(cell[::-1]) + 0.5) - 0.5
        windows.append((centre, shrink * WINDOW_UNIT[finder.role] * float(np.exp(log_sides[cell]))))
    return windows


def _look(refiner: Refiner, scenes: list[np.ndarray], windows: list[Window]) -> tuple[np.ndarray, list[Window]]:
    """The mean confidences, and the windows that the refiner would choose next."""
    rows = refiner(_tensor(list(map(_crop, scenes, windows)))).numpy()
    better = []
    for (centre, side), (x, y, _, log_side) in zip(windows, rows[:, -1], strict=True):
        zoom = side / REFINER.side
        moved = centre + zoom * (np.array([x, y]) - (REFINER.side - 1) / 2)
        better.append((moved, zoom * WINDOW_UNIT[REFINER] * float(np.exp(np.clip(log_side, -1, 1)))))
    return rows[:, :-1, 2].mean(1), better


@torch.no_grad()
def find(finder: Finder, refiner: Refiner, composer: Composer, scenes: int, seed: int) -> list[np.ndarray]:
    """Search scenes as the detector does, and give the most convincing windows."""
    rng, found = np.random.default_rng([4, seed]), []
    finder, refiner = folded(finder), folded(refiner)
    for batch in tqdm(range(scenes // BATCH + 1), "finding decoys", mininterval=10, leave=False, delay=5):
        shown = [_scene(composer, rng) for _ in range(BATCH)]
        first = _proposals(finder, composer.index, shown, shrink=(1, 2, 2, 4)[batch % 4])
        confidences, second = _look(refiner, shown, first)
        for scene, confidence, window in zip(shown, confidences, second, strict=True):
            found.append((confidence, _crop(scene, window, CONTEXT)))
    found.sort(key=lambda pair: -pair[0])
    return [crop for _, crop in found[: round(KEPT_SHARE * len(found))]]


class Mixer:
    def __init__(self, rendered: Composer, decoys: list[np.ndarray]) -> None:
        self.rendered, self.role, self.decoys = rendered, rendered.role, decoys

    def sample(self, rng: np.random.Generator) -> Sample:
        if rng.random() > DECOY_SHARE:
            return self.rendered.sample(rng)
        # The most convincing come first, and are drawn most.
        crop, side = self.decoys[int(len(self.decoys) * rng.random() ** 1.5)], self.role.side
        centre, scale = (side - 1) / 2 + rng.normal(0, 3, 2), CONTEXT * rng.uniform(0.92, 1.1)
        image = warp(crop, placement(len(crop), centre, scale * side, rng.normal(0, 0.15)), side)
        return self.rendered.empty(degrade(image, side, rng))
