"""The residual U-Net that serves as finder and as refiner, and its loss."""

import copy

import torch
from torch import Tensor, nn
from torch.nn import functional

from .samples import Role

SURFACE_CHANNELS = 4
# The window's side is predicted as its logarithm over this many input pixels.
WINDOW_UNIT = 100.0


class Conv(nn.Module):
    """Convolution and batch norm. The kernel is kept as a matrix, which is what Muon optimises."""

    def __init__(self, inputs: int, outputs: int, size: int = 3, stride: int = 1, gain: float = 1.0) -> None:
        super().__init__()
        self.shape, self.stride = (outputs, size, size, inputs), stride
        self.matrix = nn.Parameter(torch.randn(outputs, size * size * inputs) / (size * size * inputs) ** 0.5)
        self.norm = nn.BatchNorm2d(outputs)
        nn.init.constant_(self.norm.weight, gain)

    def forward(self, x: Tensor) -> Tensor:
        kernel = self.matrix.view(self.shape).permute(0, 3, 1, 2)
        return self.norm(functional.conv2d(x, kernel, None, self.stride, self.shape[1] // 2))

    def folded(self) -> nn.Module:
        """The same map as one plain convolution."""
        outputs, size, _, inputs = self.shape
        plain = nn.Conv2d(inputs, outputs, size, self.stride, size // 2, bias=False)
        plain.weight = nn.Parameter(self.matrix.view(self.shape).permute(0, 3, 1, 2).contiguous())
        return nn.utils.fuse_conv_bn_eval(plain.eval(), self.norm)


class Residual(nn.Module):
    def __init__(self, channels: int) -> None:
        super().__init__()
        self.first, self.second = Conv(channels, channels), Conv(channels, channels, gain=0.3)

    def forward(self, x: Tensor) -> Tensor:
        return self.second(self.first(x).relu_()).add_(x).relu_()


def _down(inputs: int, outputs: int, blocks: int) -> nn.Sequential:
    return nn.Sequential(Conv(inputs, outputs, stride=2), nn.ReLU(True), *(Residual(outputs) for _ in range(blocks)))


class Up(nn.Module):
    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self.narrow, self.mix = Conv(inputs, outputs, size=1), Residual(outputs)

    def forward(self, coarse: Tensor, fine: Tensor) -> Tensor:
        return self.mix(functional.interpolate(self.narrow(coarse), scale_factor=2.0) + fine)


class UNet(nn.Module):
    """Maps RGB in [-1, 1] to one logit map a keypoint, one for the window's centre, and the window's log side.

    In training it also predicts which part of the surface each cell shows. Those dense labels teach it the
    object's shape much sooner than keypoints alone do.
    """

    def __init__(self, role: Role, keypoints: int) -> None:
        super().__init__()
        fine = role.stride == 4
        self.maps = keypoints + 2
        self.down = nn.ModuleList(
            [_down(3, 16, 0), _down(16, 32, int(fine)), _down(32, 64, 1), _down(64, 128, role.depth)]
        )
        self.up = nn.ModuleList([Up(128, 64), Up(64, 32)] if fine else [Up(128, 64)])
        self.head = nn.Conv2d(32 if fine else 64, self.maps + SURFACE_CHANNELS, 1)
        with torch.no_grad():
            assert self.head.bias is not None
            self.head.weight *= 0.3
            self.head.bias.zero_()[: keypoints + 1] = -5

    def forward(self, x: Tensor) -> Tensor:
        skips = []
        for stage in self.down:
            x = stage(x)
            skips.append(x)
        for stage, skip in zip(self.up, skips[-2::-1], strict=False):
            x = stage(x, skip)
        # Sub-pixel peaks need more than bfloat16's eight bits.
        with torch.autocast(x.device.type, enabled=False):
            maps = self.head(x.float())
        return maps

    def folded(self) -> "UNet":
        """A copy for inference, without batch norms or surface outputs."""
        network = copy.deepcopy(self).eval()
        for name, module in list(network.named_modules()):
            if isinstance(module, Conv):
                network.set_submodule(name, module.folded())
        network.head = nn.Conv2d(self.head.in_channels, self.maps, 1)
        network.head.load_state_dict({key: value[: self.maps] for key, value in self.head.state_dict().items()})
        return network


def loss(role: Role, maps: Tensor, points: Tensor, window: Tensor, surface: Tensor) -> tuple[Tensor, Tensor]:
    """The loss, and the median keypoint error to the nearest cell, in input pixels."""
    count, cells = points.shape[1], maps.shape[-1]
    maps, present = maps.contiguous(), window > 0
    at = torch.arange(cells, device=maps.device) * role.stride + (role.stride - 1) / 2
    bell = torch.exp(-((at - points[..., None]) ** 2) / (2 * role.sigma**2))
    target = (bell[:, :, 1, :, None] * bell[:, :, 0, None, :] * present[:, None, None, None]).flatten(2)
    target = target * (target > 1e-6)
    logits = maps[:, :count].flatten(2)

    # The softmax finds the place; the per-cell term makes the peak's height a confidence.
    mass = target.sum(2, keepdim=True)
    in_view = (mass[..., 0] > 1).float()
    place = -(target / mass.clamp_min(1e-3) * logits.log_softmax(2)).sum(2)
    height = functional.binary_cross_entropy_with_logits(logits, target, reduction="none").sum(2) * 0.12
    # The finder's job is the window; its keypoints only help it learn.
    weight = torch.ones(count, device=maps.device)
    weight[-1] = count if role.name == "finder" else 1
    total = ((place * in_view + height) * weight).mean() / weight.mean()

    near = target[:, -1]
    side_error = (maps[:, count].flatten(1) - (window.clamp_min(1) / WINDOW_UNIT).log()[:, None]).abs()
    total = total + 4 * (side_error * near).sum() / near.sum().clamp_min(1)

    showing, known = surface[:, 3].clamp_min(0), (surface[:, 3] >= 0).float()
    coordinate_error = (maps[:, -4:-1] / 4 + 0.5 - surface[:, :3]).abs().sum(1)
    total = total + 4 * (coordinate_error * showing).sum() / showing.sum().clamp_min(1)
    total = total + 2 * functional.binary_cross_entropy_with_logits(maps[:, -1], showing, known)

    peak = logits.detach().argmax(2)
    error = (torch.stack([at[peak % cells], at[peak // cells]], 2) - points).norm(dim=2)
    return total, error[present].median()
