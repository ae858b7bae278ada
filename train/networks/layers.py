"""The pieces that both networks are built from."""

import copy
from typing import TypeVar

import torch
from torch import Tensor, nn
from torch.nn import functional

# The brightness that a normalised image has.
EVEN_BRIGHTNESS = 0.5
# A floor that keeps black from being blown up into noise.
DARKEST = 0.02
Module = TypeVar("Module", bound=nn.Module)


class Conv(nn.Module):
    """Convolution and batch norm. The kernel is kept as a matrix, which is what Muon optimises."""

    def __init__(self, inputs: int, outputs: int, size: int = 3, stride: int = 1, gain: float = 1.0) -> None:
        super().__init__()
        self.shape = (outputs, size, size, inputs)
        self.stride = stride
        self.matrix = nn.Parameter(torch.randn(outputs, size * size * inputs) / (size * size * inputs) ** 0.5)
        self.norm = nn.BatchNorm2d(outputs)
        nn.init.constant_(self.norm.weight, gain)

    @property
    def kernel(self) -> Tensor:
        return self.matrix.view(self.shape).permute(0, 3, 1, 2)

    def convolve(self, x: Tensor) -> Tensor:
        return functional.conv2d(x, self.kernel, None, self.stride, self.shape[1] // 2)

    def forward(self, x: Tensor) -> Tensor:
        return self.norm(self.convolve(x))

    def folded(self) -> nn.Module:
        """The same map as one plain convolution."""
        outputs, size, _, inputs = self.shape
        plain = nn.Conv2d(inputs, outputs, size, self.stride, size // 2, bias=False)
        plain.weight = nn.Parameter(self.kernel.contiguous())
        return nn.utils.fuse_conv_bn_eval(plain.eval(), self.norm)


class Residual(nn.Module):
    def __init__(self, channels: int) -> None:
        super().__init__()
        self.first, self.second = Conv(channels, channels), Conv(channels, channels, gain=0.3)

    def forward(self, x: Tensor) -> Tensor:
        return self.second(self.first(x).relu_()).add_(x).relu_()


def down(inputs: int, outputs: int, blocks: int) -> nn.Sequential:
    return nn.Sequential(Conv(inputs, outputs, stride=2), nn.ReLU(True), *(Residual(outputs) for _ in range(blocks)))


class Up(nn.Module):
    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__()
        self.narrow = Conv(inputs, outputs, size=1)
        self.mix = Residual(outputs)

    def forward(self, coarse: Tensor, fine: Tensor) -> Tensor:
        return self.mix(functional.interpolate(self.narrow(coarse), scale_factor=2.0) + fine)


def head(inputs: int, biases: list[float]) -> nn.Conv2d:
    """A last layer, which starts by giving little but its biases."""
    layer = nn.Conv2d(inputs, len(biases), 1)
    layer.weight = nn.Parameter(0.3 * layer.weight)
    layer.bias = nn.Parameter(torch.tensor(biases))
    return layer


def expose(image: Tensor, power: Tensor) -> Tensor:
    """Bring an image to an even brightness about zero, given its mean square. So dim light looks like any other."""
    return image * (2 * EVEN_BRIGHTNESS / (power + DARKEST**2).sqrt()) - 1


def folded(network: Module) -> Module:
    """A copy for inference, without batch norms."""
    network = copy.deepcopy(network).eval()
    for name, module in list(network.named_modules()):
        if isinstance(module, Conv):
            network.set_submodule(name, module.folded())
    return network
