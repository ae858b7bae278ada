"""Start a network from the weights of another object's, which has already learnt edges, shading and clutter."""

from pathlib import Path

import onnx
import torch
from onnx import numpy_helper
from torch import Tensor

from sim import InputError

from ..images.roles import Role
from .layers import Conv
from .network import Network

# About the length that a kernel settles at under Muon. It sets how fast a borrowed kernel turns.
KERNEL_LENGTH = 2.0


def network_file(folder: Path, role: Role) -> Path:
    """Objects that were trained together keep their finder in the folder above."""
    own, shared = folder / f"{role.name}.onnx", folder / ".." / f"{role.name}.onnx"
    return shared if shared.exists() and not own.exists() else own


def borrow(network: Network, path: Path, images: Tensor) -> None:
    """Take every convolution that an exported network has under the same name and shape.

    Its batch norms were folded away. They are set afresh from the images, so that each layer computes what it did.
    """
    try:
        stored = onnx.load(path).graph.initializer
    except Exception as error:
        raise InputError(f"{path}: not a readable ONNX network ({error})") from error
    weights = {w.name.removesuffix(".half"): torch.tensor(numpy_helper.to_array(w)).float() for w in stored}
    biases = {}
    for name, layer in network.named_modules():
        kernel = weights.get(f"{name}.weight")
        if isinstance(layer, Conv) and kernel is not None and kernel.shape == layer.kernel.shape:
            layer.kernel.detach().copy_(kernel)
            biases[layer] = weights[f"{name}.bias"].to(images.device)
    if not biases:
        raise InputError(f"{path}: shares no layer with this network; --start wants a folder that train/run wrote")

    def unfold(layer: Conv, inputs: tuple[Tensor]) -> None:
        scale = KERNEL_LENGTH / layer.matrix.norm(dim=1).clamp_min(1e-6)
        layer.matrix.mul_(scale[:, None])
        variance, mean = torch.var_mean(layer.convolve(inputs[0]), (0, 2, 3))
        layer.norm.weight.copy_((variance + layer.norm.eps).sqrt() / scale)
        layer.norm.bias.copy_(mean / scale + biases[layer])

    hooks = [layer.register_forward_pre_hook(unfold) for layer in biases]
    with torch.no_grad():
        network.maps(images)
    for hook in hooks:
        hook.remove()
