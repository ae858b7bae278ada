"""The edge network. For each line it gives the odds that the outline is at each sample, or shows at none."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from ..networks.layers import Conv, Residual
from .lines import SAMPLES

# A floor under the colours, as a share of the lines' mean brightness.
DARKEST = 0.12
# The colours that stand for the object and its surroundings are so far from a line's middle, on one line in so many.
WITNESS_DEPTH, WITNESS_STRIDE = 8, 4
# Colours are alike within these differences of log brightness and of log hue.
ALIKE = (0.45, 0.14, 0.14)


class Features(nn.Module):
    """Eight channels that do not depend on the exposure. It has nothing to learn."""

    axes: Tensor

    def __init__(self) -> None:
        super().__init__()
        opponents = torch.tensor([[1 / 3, 1 / 3, 1 / 3], [0.707, -0.707, 0], [0.408, 0.408, -0.816]])
        self.register_buffer("axes", opponents / torch.tensor(ALIKE)[:, None])

    def _logs(self, colours: Tensor, floor: Tensor) -> Tensor:
        """Colours are by channel, and flat."""
        return self.axes @ (colours + floor).log()

    def forward(self, lines: Tensor) -> Tensor:
        """Lines have the image's RGB, the mesh's, and whether the mesh covers the sample, each from 0 to 1."""
        seen, paint, inside = lines.flatten(2).split([3, 3, 1], 1)
        share = inside / (inside.sum(2, keepdim=True) + 1)
        seen = self._logs(seen, DARKEST * seen.mean((1, 2), keepdim=True) + 0.005)
        paint = self._logs(paint, torch.tensor(0.05))
        typical = (seen * share).sum(2, keepdim=True)
        unlike_paint = seen - paint
        # How bright the light is says nothing, but a hue that differs all round does.
        exposure = (unlike_paint[:, :1] * share).sum(2, keepdim=True)
        unlike_paint = torch.cat([unlike_paint[:, :1] - exposure, unlike_paint[:, 1:]], 1)
        seen = seen - typical
        features = [0.5 * seen, 0.3 * unlike_paint, self._belonging(seen, inside), 2 * inside - 1]
        return torch.cat(features, 1).view(len(lines), 8, -1, SAMPLES)

    @staticmethod
    def _belonging(seen: Tensor, inside: Tensor) -> Tensor:
        """The log of how like the colours inside the outline a sample is, against those outside it."""

        def witnesses(values: Tensor, channels: int) -> Tensor:
            first = SAMPLES // 2 - WITNESS_DEPTH
            return values.view(len(values), channels, -1, SAMPLES)[
                :, :, ::WITNESS_STRIDE, first :: 2 * WITNESS_DEPTH - 1
            ].flatten(2)

        def with_squares(colours: Tensor) -> tuple[Tensor, Tensor]:
            return (colours * colours).sum(1, keepdim=True), torch.ones_like(colours[:, :1])

        known = witnesses(seen, 3)
        squares, ones = with_squares(known)
        # One product gives 1 + |a - b|² for every pair.
        spread = torch.cat([-2 * known, ones, squares + 1], 1).transpose(1, 2) @ torch.cat(
            [seen, *with_squares(seen)], 1
        )
        sides = witnesses(inside, 1)
        sides = torch.cat([sides, 1 - sides], 1)
        likeness = ((sides / (sides.sum(2, keepdim=True) + 1)) @ (spread * spread).reciprocal() + 0.002).log()
        return 0.4 * (likeness[:, :1] - likeness[:, 1:])


class EdgeNetwork(nn.Module):
    """A small U. Its coarsest level sees a third of the outline, which tells what hides the object from the object."""

    def __init__(self) -> None:
        super().__init__()
        self.features = Features()
        self.fine = Conv(8, 16)
        self.middle = Conv(16, 24, stride=2)
        self.coarse = nn.Sequential(Conv(24, 32, stride=2), nn.ReLU(True), Residual(32), Residual(32))
        self.from_coarse = Conv(32, 24, size=1)
        self.mix_middle = Conv(24, 24)
        self.from_middle = Conv(24, 16, size=1)
        self.mix_fine = Conv(16, 8)
        self.edge = nn.Conv2d(8, 1, 1)
        self.hidden = nn.Conv2d(24, 1, 1)

    def logits(self, lines: Tensor) -> Tensor:
        """For each line, one for each sample, and then one for no edge."""
        with torch.no_grad():
            features = self.features(lines)
        if self.training:
            features = features.contiguous(memory_format=torch.channels_last)
        fine = self.fine(features).relu_()
        middle = self.middle(fine).relu_()
        middle = self.mix_middle(_doubled(self.from_coarse(self.coarse(middle))) + middle).relu_()
        fine = self.mix_fine(_doubled(self.from_middle(middle)) + fine).relu_()
        hidden = functional.interpolate(self.hidden(middle).mean(3, keepdim=True), scale_factor=(2.0, 1.0))
        return torch.cat([self.edge(fine), 4 * hidden], 3)[:, 0]

    def forward(self, lines: Tensor) -> Tensor:
        return self.logits(lines).softmax(2)


def _doubled(x: Tensor) -> Tensor:
    return functional.interpolate(x, scale_factor=2.0)
