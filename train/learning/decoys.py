"""Find the windows without the object that both networks take for it, and teach the refiner to refuse them.

A random window is an easy decoy. In use, the refiner sees the one that the finder liked best of a whole frame, and
would draw a coherent, confident pose on it.
"""

from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np
import torch
from torch import Tensor
from tqdm import tqdm

from ..images.clutter import Clutter
from ..images.compose import Composer
from ..images.degrade import degrade
from ..images.lighting import recoloured
from ..images.roles import REFINER
from ..images.samples import Instance, Sample, Source, Window
from ..images.warps import paste, patch, placement, warp
from ..networks.layers import folded
from ..networks.network import Finder, Refiner

FRAME_SIDE = 384
BATCH = 25
# The share of the searched frames whose window is kept.
KEPT_SHARE = 0.3
# The share of training images that show a decoy.
DECOY_SHARE = 0.22
# A decoy is stored this many windows wide, which leaves room to shift and turn it.
CONTEXT = 1.5
# Draws a frame without the object.
Frames = Callable[[np.random.Generator], np.ndarray]


class _Candidate(NamedTuple):
    frame: np.ndarray
    window: Window


def _surroundings(clutter: Clutter, rng: np.random.Generator) -> np.ndarray:
    """Photos in other colours too, since few of them have anything in the object's."""
    if rng.random() < 0.3:
        frame = clutter.background(rng, FRAME_SIDE, rng.uniform(0.35, 1.1))
    else:
        frame = patch(clutter.photos[rng.integers(len(clutter.photos))], FRAME_SIDE, rng.uniform(0.6, 1.6), rng)
        for _ in range(rng.integers(0, 6)):
            thing = clutter.thing(rng, rng.uniform(0, FRAME_SIDE, 2), rng.uniform(30, 150), FRAME_SIDE, 0.6)
            frame = paste(frame, thing)
    return frame if rng.random() < 0.3 else recoloured(frame, rng)


def made_up(composer: Composer, rng: np.random.Generator) -> np.ndarray:
    """Surroundings, with things in the object's colour and others of the cast."""
    frame = _surroundings(composer.clutter, rng)
    for _ in range(rng.integers(0, 5)):
        at = rng.uniform(0, FRAME_SIDE, 2)
        size = rng.uniform(60, 160)
        who = int(rng.integers(len(composer.cast.members)))
        if who == composer.index or rng.random() < 0.5:
            frame = paste(frame, composer.lookalike(rng, at, size, FRAME_SIDE))
        else:
            frame = paste(frame, composer.cast.layer(Instance(who, Window(at, size)), rng, FRAME_SIDE))
    return frame


def part_of(photos: list[np.ndarray], rng: np.random.Generator) -> np.ndarray:
    """A square from one of the user's frames without the object, upright and in its own colours."""
    photo = photos[rng.integers(len(photos))]
    size = np.array(photo.shape[1::-1])
    side = size.min() * rng.uniform(0.5, 1)
    scale = FRAME_SIDE / side
    corner = rng.uniform(0, size - side)
    return warp(photo, np.column_stack([scale * np.eye(2), -scale * corner]), FRAME_SIDE)


def _tensor(images: list[np.ndarray]) -> Tensor:
    return torch.from_numpy(np.array(images)).permute(0, 3, 1, 2) / 255


def _crop(candidate: _Candidate, context: float = 1) -> np.ndarray:
    size = round(context * REFINER.side)
    scale = REFINER.side / candidate.window.side
    offset = (size - 1) / 2 - scale * candidate.window.centre
    return warp(candidate.frame, np.column_stack([scale * np.eye(2), offset]), size)


def _proposals(finder: Finder, which: int, frames: list[np.ndarray], shrink: int) -> list[_Candidate]:
    side = FRAME_SIDE // shrink
    maps = finder(_tensor([cv2.resize(frame, (side, side), interpolation=cv2.INTER_AREA) for frame in frames])).numpy()
    candidates = []
    for frame, (logits, log_sides) in zip(frames, maps[:, 2 * which : 2 * which + 2], strict=True):
        cell = np.unravel_index(logits.argmax(), logits.shape)
        centre = shrink * finder.role.stride * (np.array(cell[::-1]) + 0.5) - 0.5
        window = Window(centre, shrink * finder.role.window_unit * float(np.exp(log_sides[cell])))
        candidates.append(_Candidate(frame, window))
    return candidates


def _look(refiner: Refiner, candidates: list[_Candidate]) -> list[tuple[float, _Candidate]]:
    """For each: the mean confidence, and the window that the refiner would choose next."""
    detections = refiner(_tensor(list(map(_crop, candidates)))).numpy()
    looks = []
    for (frame, window), rows in zip(candidates, detections, strict=True):
        x, y, _, log_side = rows[-1]
        zoom = window.side / REFINER.side
        centre = window.centre + zoom * (np.array([x, y]) - (REFINER.side - 1) / 2)
        side = zoom * REFINER.window_unit * float(np.exp(np.clip(log_side, -1, 1)))
        looks.append((rows[:-1, 2].mean(), _Candidate(frame, Window(centre, side))))
    return looks


@torch.no_grad()
def find(finder: Finder, refiner: Refiner, which: int, frame: Frames, frames: int, seed: int) -> list[np.ndarray]:
    """Search frames for one of the finder's objects as the detector does, and give the most convincing windows."""
    rng = np.random.default_rng([4, seed])
    found = []
    finder = folded(finder)
    refiner = folded(refiner)
    for batch in tqdm(range(frames // BATCH + 1), "finding decoys", mininterval=10, leave=False, delay=5):
        shown = [frame(rng) for _ in range(BATCH)]
        proposed = _proposals(finder, which, shown, shrink=(1, 2, 2, 4)[batch % 4])
        found += [(confidence, _crop(candidate, CONTEXT)) for confidence, candidate in _look(refiner, proposed)]
    found.sort(key=lambda pair: -pair[0])
    return [crop for _, crop in found[: round(KEPT_SHARE * len(found))]]


class Mixer:
    def __init__(self, rendered: Composer, decoys: list[np.ndarray], others: Source | None = None) -> None:
        """The images that show no decoy are the rendered ones, unless others are given."""
        self.rendered = rendered
        self.others = others or rendered
        self.role = rendered.role
        self.decoys = decoys

    def sample(self, rng: np.random.Generator) -> Sample:
        if rng.random() > DECOY_SHARE:
            return self.others.sample(rng)
        # The most convincing come first, and are drawn most.
        crop = self.decoys[int(len(self.decoys) * rng.random() ** 1.5)]
        side = self.role.side
        centre = (side - 1) / 2 + rng.normal(0, 3, 2)
        scale = CONTEXT * rng.uniform(0.92, 1.1)
        image = warp(crop, placement(len(crop), centre, scale * side, rng.normal(0, 0.15)), side)
        return self.rendered.empty(degrade(image, side, rng))
