"""The two networks. Both take RGB from 0 to 1.

In training they also predict which part of the surface each cell shows. Those dense targets teach them the object's
shape much sooner than keypoints alone do.
"""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from ..images.roles import FINDER, REFINER, Role, finder_for
from .layers import Conv, Up, down, expose, head

SURFACE_CHANNELS = 4
UNLIKELY = -5.0
# A keypoint is the mean of its heatmap within this many input pixels of the peak.
PEAK_REACH = 12.0
LEAST_DEVIATION = 0.3


def cell_centres(role: Role, cells: int) -> Tensor:
    return torch.arange(cells) * role.stride + (role.stride - 1) / 2


def _encoder(lean: bool = False) -> list[nn.Sequential]:
    return [down(3, 16, 0), down(16, 32, 0 if lean else 1), down(32, 64, 1), down(64, 128, 2 if lean else 3)]


class Finder(nn.Module):
    """Proposes windows at one level of a pyramid: for each object, a logit map of centres and a map of log sides."""

    def __init__(self, objects: int) -> None:
        """One that several objects share has a refiner's layers, down to its coarsest stage and one back up."""
        super().__init__()
        self.objects = objects
        self.role = finder_for(objects)
        if objects > 1:
            self.down = nn.Sequential(*_encoder())
            self.up = nn.ModuleList([Up(128, 64)])
        else:
            self.down = nn.Sequential(down(3, 16, 0), down(16, 32, 0), down(32, 64, 1))
        self.head = head(64, [UNLIKELY, 0.0] * objects + [0.0] * SURFACE_CHANNELS)

    def maps(self, image: Tensor) -> Tensor:
        # A frame may be bright here and dark there, so exposure is judged over about one window.
        power = functional.avg_pool2d(image * image, FINDER.stride).mean(1, keepdim=True)
        power = functional.avg_pool2d(power, 9, 1, 4, count_include_pad=False)
        gain = functional.interpolate(expose(torch.ones(()), power) + 1, scale_factor=8.0, mode="bilinear")
        features = self.down[:3](image * gain - 1)
        if self.objects > 1:
            features = self.up[0](self.down[3](features), features)
        with torch.autocast(image.device.type, enabled=False):
            return self.head(features.float())

    def forward(self, image: Tensor) -> Tensor:
        return self.maps(image)[:, : 2 * self.objects]


class Detection(NamedTuple):
    """For each keypoint, and then for the window's centre."""

    pixels: Tensor
    odds: Tensor  # the logit of its being about right
    deviations: Tensor
    log_side: Tensor  # one for each image


class Refiner(nn.Module):
    """A residual U-Net that draws a heatmap for each keypoint, and a small judge of how far each is to be trusted.

    A lean one has fewer blocks, and does not go back up to the finest stage: each coarse cell draws four of a map's.
    """

    places: Tensor

    def __init__(self, keypoints: int, lean: bool = False) -> None:
        super().__init__()
        self.points = keypoints + 1
        self.lean = lean
        self.down = nn.ModuleList(_encoder(lean))
        self.up = nn.ModuleList([Up(128, 64)])
        biases = [UNLIKELY] * self.points + [0.0] * (1 + SURFACE_CHANNELS)
        if lean:
            self.widen = Conv(64, 128, size=1)
            self.coarse_head = head(128, [bias for bias in biases for _ in range(4)])
        else:
            self.up.append(Up(64, 32))
            self.head = head(32, biases)
            # The finest features are too few for so many maps, so the stage above helps to draw them.
            self.coarse_head = head(64, [0.0] * 4 * len(biases))
        self.context = nn.Linear(128, 32)
        self.identity = nn.Parameter(torch.zeros(self.points, 32))
        self.evidence = nn.Linear(8, 32)
        self.judge = nn.Sequential(nn.ReLU(), nn.Linear(32, 32), nn.ReLU(), nn.Linear(32, 2))
        at = cell_centres(REFINER, REFINER.side // REFINER.stride) - (REFINER.side - 1) / 2
        self.register_buffer("places", torch.cartesian_prod(at, at).flip(1), persistent=False)

    def maps(self, image: Tensor) -> tuple[Tensor, Tensor]:
        """The heatmaps' logits, the log side and the surface; and a summary of the whole image."""
        x = expose(image, (image * image).mean((1, 2, 3), keepdim=True))
        stages = []
        for stage in self.down:
            x = stage(x)
            stages.append(x)
        coarse = self.up[0](x, stages[2])
        if self.lean:
            coarse = self.widen(coarse).relu_()
            fine = None
        else:
            fine = self.up[1](coarse, stages[1])
        # Sub-pixel peaks need more than bfloat16's eight bits.
        with torch.autocast(image.device.type, enabled=False):
            maps = functional.pixel_shuffle(self.coarse_head(coarse.float()), 2)
            if fine is not None:
                maps = self.head(fine.float()) + maps
        return maps.contiguous(), x.float().mean((2, 3))

    def detect(self, maps: Tensor, summary: Tensor) -> Detection:
        logits = maps[:, : self.points].flatten(2)
        top, cell = logits.detach().max(2, keepdim=True)
        squares = (self.places**2).sum(1, keepdim=True)
        with torch.no_grad():
            peak = self.places[cell[..., 0]]
            from_peak = squares.T - 2 * peak @ self.places.T + (peak**2).sum(2, keepdim=True)
        everywhere = (logits - top).clamp_min(-30).exp()
        near = everywhere * (from_peak <= PEAK_REACH**2).float()
        mass = near.sum(2, keepdim=True)
        pixels = near @ self.places / mass
        log_side = (near[:, -1] * maps[:, self.points].flatten(1)).sum(1) / mass[:, -1, 0]

        # The judge only watches: it must not teach the heatmaps to look sure.
        with torch.no_grad():
            total = everywhere.sum(2, keepdim=True)
            spread = near @ squares / mass - (pixels**2).sum(2, keepdim=True)
            stray = (everywhere * from_peak).sum(2, keepdim=True) / total
            signs = torch.cat([top / 2, mass / total, (spread.abs() / 25 + 0.01).log(), (stray / 50 + 0.01).log()], 2)
            signs = torch.cat([signs, signs.mean(1, keepdim=True).expand(-1, self.points, -1)], 2)
        verdict = self.judge(self.evidence(signs) + self.identity + 0.2 * self.context(summary.detach())[:, None])
        deviations = LEAST_DEVIATION + verdict[..., 1].clamp_max(4).exp()
        return Detection(pixels + (REFINER.side - 1) / 2, verdict[..., 0], deviations, log_side)

    def forward(self, image: Tensor) -> Tensor:
        """A row for each keypoint: x, y, confidence, deviation. The window's row ends with its log side."""
        detection = self.detect(*self.maps(image))
        last = torch.cat([detection.deviations[:, :-1], detection.log_side[:, None]], 1)
        return torch.cat([detection.pixels, detection.odds.sigmoid()[..., None], last[..., None]], 2)


Network = Finder | Refiner


def share_kernels(refiners: list[Refiner]) -> None:
    """Give all the first one's kernels. Each keeps its own norms and heads, which are enough to tell it its object."""
    for first, *others in zip(*(refiner.modules() for refiner in refiners), strict=True):
        if isinstance(first, Conv):
            for other in others:
                other.matrix = first.matrix


def learn_front(network: Network, learning: bool) -> None:
    """The two finest stages see only edges and colours, and are a quarter of a step's work."""
    network.down[:2].requires_grad_(learning).train(learning)


def start_from(refiners: list[Refiner], finder: Finder) -> None:
    """Give a shared finder the refiners' kernels, and the mean of their norms."""
    states = [refiner.state_dict() for refiner in refiners]
    names = [name for name in finder.state_dict() if name in states[0] and not name.startswith("head")]
    finder.load_state_dict({name: sum(state[name] for state in states) / len(states) for name in names}, strict=False)
