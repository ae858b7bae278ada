"""What the networks are trained to lower."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from .network import WINDOW_UNIT, Finder, Network, Refiner, cell_centres
from .samples import FINDER, REFINER, Role, Sample

# A keypoint's confidence is the chance that it is within this many input pixels.
ABOUT_RIGHT = 7.0
# Errors are taken to follow a Student t, so that a few wild ones do not set the deviation.
DEGREES_OF_FREEDOM = 5


class Batch(NamedTuple):
    """Samples, stacked, with channels first."""

    image: Tensor
    points: Tensor
    window: Tensor
    surface: Tensor


def stack(samples: list[Sample], device: torch.device) -> Batch:
    columns = zip(*samples, strict=True)
    image, points, window, surface = (torch.from_numpy(np.array(column)).to(device) for column in columns)
    return Batch(image.permute(0, 3, 1, 2) / 255, points, window.float(), surface.permute(0, 3, 1, 2))


def loss(network: Network, batch: Batch, half: bool) -> Tensor:
    """With half, the convolutions work in bfloat16."""
    with torch.autocast(batch.image.device.type, torch.bfloat16, enabled=half):
        drawn = network.maps(batch.image)
    if isinstance(network, Finder):
        assert isinstance(drawn, Tensor)
        return _map_loss(FINDER, drawn.contiguous(), batch.points[:, -1:], batch)
    maps, summary = drawn
    return _map_loss(REFINER, maps, batch.points, batch) + _reading_loss(network, maps, summary, batch)


def _map_loss(role: Role, maps: Tensor, points: Tensor, batch: Batch) -> Tensor:
    count, present = points.shape[1], batch.window > 0
    at = cell_centres(role, maps.shape[-1]).to(maps.device)
    bell = torch.exp(-((at - points[..., None]) ** 2) / (2 * role.sigma**2))
    bell = bell * (bell > 1e-4) * present[:, None, None, None]
    target = (bell[:, :, 1, :, None] * bell[:, :, 0, None, :]).flatten(2)
    logits = maps[:, :count].flatten(2)

    # The softmax finds the place; the per-cell term makes the peak's height a sign that the object is there.
    mass = target.sum(2)
    place = -(target * logits.log_softmax(2)).sum(2) / mass.clamp_min(1e-3) * (mass > 1)
    height = functional.binary_cross_entropy_with_logits(logits, target, reduction="none").sum(2)
    total = (place + (0.6 if role is FINDER else 0.12) * height).mean()

    near = target[:, -1]
    side_error = (maps[:, count].flatten(1) - (batch.window.clamp_min(1) / WINDOW_UNIT[role]).log()[:, None]).abs()
    total = total + 4 * (side_error * near).sum() / near.sum().clamp_min(1)
    return total + _surface_loss(maps[:, -4:], batch.surface)


def _surface_loss(maps: Tensor, surface: Tensor) -> Tensor:
    showing, known = surface[:, 3].clamp_min(0), (surface[:, 3] >= 0).float()
    coordinate_error = (maps[:, :3] / 4 + 0.5 - surface[:, :3]).abs().sum(1)
    outline = functional.binary_cross_entropy_with_logits(maps[:, 3], showing, known)
    return 4 * (coordinate_error * showing).sum() / showing.sum().clamp_min(1) + 2 * outline


def _reading_loss(network: Refiner, maps: Tensor, summary: Tensor, batch: Batch) -> Tensor:
    reading, present = network.read(maps, summary), (batch.window > 0)[:, None]
    squared = ((reading.pixels - batch.points) ** 2).sum(2)
    surprise = (DEGREES_OF_FREEDOM / 2 + 1) * torch.log1p(squared / (DEGREES_OF_FREEDOM * reading.deviations**2))
    likelihood = ((surprise + 2 * reading.deviations.log()) * present).mean()
    right = present & (squared < ABOUT_RIGHT**2)
    return 0.5 * likelihood + functional.binary_cross_entropy_with_logits(reading.odds, right.float())
