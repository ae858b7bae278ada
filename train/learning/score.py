"""Score a trained network on renders that it has not seen. They are as cluttered, hidden and poor as in training."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from ..folder.description import MEAN_CONFIDENCE
from ..images.samples import Source, draw
from ..networks.network import Finder, Network, Refiner, cell_centres
from .loss import ABOUT_RIGHT, Batch, tensors

IMAGES = 1000
BATCH = 50
# The shares found at which each network is good, and of some use. The finder may miss more, since the search gives
# it several levels and tries.
GOOD, USABLE = {"finder": 0.65, "refiner": 0.8}, {"finder": 0.4, "refiner": 0.55}


class Score(NamedTuple):
    role: str
    found: float
    text: str


def measure(network: Network, source: Source) -> Score:
    rng = np.random.default_rng(0)
    batches = (tensors(draw(source, rng, BATCH), torch.device("cpu")) for _ in range(IMAGES // BATCH))
    with torch.no_grad():
        if isinstance(network, Finder):
            return _finder_score(network, batches)
        return _refiner_score(network, batches)


def _share(flags: Tensor) -> float:
    return flags.float().mean().item()


def _finder_score(network: Finder, batches: Iterator[Batch]) -> Score:
    """The object is found if the best cell is near it, and beats the best of nine in ten images without it."""
    parts = []
    for batch in batches:
        which = batch.objects[:, 0, 0].long()
        logits = network(batch.image)[torch.arange(len(which)), 2 * which]
        at = cell_centres(network.role, logits.shape[-1])
        (top, cell) = logits.flatten(1).max(1)
        miss = (torch.cartesian_prod(at, at).flip(1)[cell] - batch.points[:, 0, -1]).norm(dim=1)
        parts.append((top, miss, batch.window))
    top, miss, window = map(torch.cat, zip(*parts, strict=True))
    near = miss < (window / 4).clamp_min(network.role.stride)
    found = _share((near & (top > top[window == 0].quantile(0.9)))[window > 0])
    return Score("finder", found, f"finds {found:.0%} of the objects")


def _refiner_score(network: Refiner, batches: Iterator[Batch]) -> Score:
    """The object is found if the gate would believe the refiner, and most keypoints are about right."""
    parts = []
    for batch in batches:
        rows = network(batch.image)[:, :-1]
        errors = (rows[:, None, :, :2] - batch.points[:, :, :-1]).norm(dim=3).median(2).values
        parts.append((rows[..., 2].mean(1) >= MEAN_CONFIDENCE, errors.min(1).values, batch.window))
    believed, error, window = map(torch.cat, zip(*parts, strict=True))
    present = window > 0
    found = _share((believed & (error < ABOUT_RIGHT))[present])
    return Score(
        "refiner",
        found,
        f"places {found:.0%} of the objects, with a median error of {(error / window)[present].median():.1%} of the "
        f"window, and believes in {_share(believed[~present]):.0%} of the decoys",
    )


def verdict(scores: list[Score]) -> str:
    if all(score.found >= GOOD[score.role] for score in scores):
        return "Verdict: good on renders. Only labelled frames from your camera can say how good it is on those."
    advice = "Run it again with more --images, or with narrower --elevation and --roll."
    if all(score.found >= USABLE[score.role] for score in scores):
        return f"Verdict: usable, but it will miss hard frames. {advice}"
    return f"Verdict: not good enough to use. {advice} If it is symmetric, say so with --symmetry."
