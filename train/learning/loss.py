"""What the networks are trained to lower."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ..images.roles import REFINER, Role
from ..networks.network import Detection, Finder, Network, Refiner, cell_centres

# A keypoint's confidence is the chance that it is within this many input pixels.
ABOUT_RIGHT = 7.0
# Errors are taken to follow a Student t, so that a few wild ones do not set the deviation.
DEGREES_OF_FREEDOM = 5
TILES = 4


class Batch(NamedTuple):
    """Samples, stacked, with channels first."""

    image: Tensor
    points: Tensor
    costs: Tensor
    window: Tensor
    surface: Tensor
    objects: Tensor


def tensors(columns: list[np.ndarray], device: torch.device) -> Batch:
    image, points, costs, window, surface, objects = (torch.from_numpy(column).to(device) for column in columns)
    return Batch(image.permute(0, 3, 1, 2) / 255, points, costs, window.float(), surface.permute(0, 3, 1, 2), objects)


def loss(network: Network, batch: Batch, half: bool) -> Tensor:
    """With half, the convolutions work in bfloat16."""
    with torch.autocast(batch.image.device.type, torch.bfloat16, enabled=half):
        drawn = _as_frames(network, batch.image) if isinstance(network, Finder) else network.maps(batch.image)
    if isinstance(network, Finder):
        assert isinstance(drawn, Tensor)
        return _finder_loss(network, drawn.contiguous(), batch)
    maps, summary = drawn
    return _refiner_loss(network, maps, summary, batch)


def _as_frames(finder: Finder, images: Tensor) -> Tensor:
    """A shared finder sees further than one image is wide, and would learn to lean on its edges. So they are tiled."""
    if finder.objects == 1:
        return finder.maps(images)
    frames = images.unflatten(0, (-1, TILES, TILES)).permute(0, 1, 4, 2, 5, 3).flatten(3, 4).flatten(1, 2)
    maps = finder.maps(frames.permute(0, 3, 1, 2))
    return maps.unflatten(3, (TILES, -1)).unflatten(2, (TILES, -1)).permute(0, 2, 4, 1, 3, 5).flatten(0, 2)


def _bells(role: Role, cells: int, points: Tensor, present: Tensor) -> Tensor:
    """A flattened heatmap for each point."""
    at = cell_centres(role, cells).to(points.device)
    bell = torch.exp(-((at - points[..., None]) ** 2) / (2 * role.sigma**2))
    bell = bell * (bell > 1e-4) * present[..., None, None]
    return (bell[:, :, 1, :, None] * bell[:, :, 0, None, :]).flatten(2)


def _peak_losses(logits: Tensor, target: Tensor) -> tuple[Tensor, Tensor]:
    """The softmax finds the place; the per-cell term makes the peak's height a sign that the object is there."""
    mass = target.sum(2)
    agreement = (target * logits).sum(2)
    place = (logits.logsumexp(2) - agreement / mass.clamp_min(1e-3)) * (mass > 1)
    return place, (1 + logits.clamp_max(30).exp()).log().sum(2) - agreement


def _side_loss(role: Role, log_sides: Tensor, windows: Tensor, near: Tensor) -> Tensor:
    error = (log_sides - (windows.clamp_min(1) / role.window_unit).log()[..., None]).abs()
    return 4 * (error * near).sum() / near.sum().clamp_min(1)


def _finder_loss(network: Finder, maps: Tensor, batch: Batch) -> Tensor:
    logits, log_sides = maps[:, : 2 * network.objects].flatten(2).unflatten(1, (-1, 2)).unbind(2)
    whose = functional.one_hot(batch.objects[..., 0].long(), network.objects).float()
    windows = batch.objects[..., 3]
    bells = _bells(network.role, maps.shape[-1], batch.objects[..., 1:3], windows > 0)
    place, height = _peak_losses(logits, (whose.mT @ bells).clamp_max(1))
    total = (place + 0.6 * height).sum(1).mean() + _side_loss(network.role, whose @ log_sides, windows, bells)
    return total + _surface_loss(maps[:, -4:], batch.surface, torch.ones_like(batch.window))


@torch.no_grad()
def _likeliest(logits: Tensor, cells: int, batch: Batch) -> Tensor:
    """The equivalent pose that the heatmaps already favour, given what each costs."""
    column, row = (batch.points / REFINER.stride).long().clamp(0, cells - 1).unbind(3)
    return (logits.gather(2, (row * cells + column).mT).mean(1) - batch.costs).argmax(1)


def _refiner_loss(network: Refiner, maps: Tensor, summary: Tensor, batch: Batch) -> Tensor:
    logits = maps[:, : network.points].flatten(2)
    present = (batch.window > 0)[:, None]
    chosen = _likeliest(logits, maps.shape[-1], batch)
    points = batch.points[torch.arange(len(chosen)), chosen]
    target = _bells(REFINER, maps.shape[-1], points, present)
    place, height = _peak_losses(logits, target)
    total = (place + 0.12 * height).mean()
    total = total + _side_loss(REFINER, maps[:, network.points].flatten(1), batch.window, target[:, -1])
    total = total + _surface_loss(maps[:, -4:], batch.surface, chosen == 0)
    return total + _detection_loss(network.detect(maps, summary), points, present)


def _surface_loss(maps: Tensor, surface: Tensor, placed: Tensor) -> Tensor:
    """The coordinates count only in the images that are placed: they are those of one equivalent pose."""
    showing = surface[:, 3].clamp_min(0)
    known = (surface[:, 3] >= 0).float()
    coordinate_error = (maps[:, :3] / 4 + 0.5 - surface[:, :3]).abs().sum(1) * placed[:, None, None]
    outline = functional.binary_cross_entropy_with_logits(maps[:, 3], showing, known)
    return 4 * (coordinate_error * showing).sum() / showing.sum().clamp_min(1) + 2 * outline


def _detection_loss(detection: Detection, points: Tensor, present: Tensor) -> Tensor:
    squared = ((detection.pixels - points) ** 2).sum(2)
    surprise = (DEGREES_OF_FREEDOM / 2 + 1) * torch.log1p(squared / (DEGREES_OF_FREEDOM * detection.deviations**2))
    likelihood = ((surprise + 2 * detection.deviations.log()) * present).mean()
    right = present & (squared < ABOUT_RIGHT**2)
    return 0.5 * likelihood + functional.binary_cross_entropy_with_logits(detection.odds, right.float())
