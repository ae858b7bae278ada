"""Start a network from exported weights: its own, or another object's, which know edges, shading and clutter."""

from pathlib import Path

import onnx
import torch
from onnx import numpy_helper
from torch import Tensor

from sim import InputError

from ..images.roles import Role
from .layers import Conv
from .network import Network, Refiner

# About the length that a kernel settles at under Muon. It sets how fast a borrowed kernel turns.
KERNEL_LENGTH = 2.0
# The refiner's parts that say how far a keypoint is to be trusted.
JUDGE = ("context", "identity", "evidence", "judge")
Weights = dict[str, Tensor]


def network_file(folder: Path, role: Role) -> Path:
    """Objects that were trained together keep their finder in the folder above."""
    own, shared = folder / f"{role.name}.onnx", folder / ".." / f"{role.name}.onnx"
    return shared if shared.exists() and not own.exists() else own


def _weights_in(path: Path) -> Weights:
    """By their layers' names."""
    try:
        graph = onnx.load(path).graph
    except Exception as error:
        raise InputError(f"{path}: not a readable ONNX network ({error})") from error
    weights = {w.name.removesuffix(".half"): torch.tensor(numpy_helper.to_array(w)).float() for w in graph.initializer}
    # The exporter transposes a linear layer's matrix, and drops its name. The bias that is added next still has one.
    matrices = {node.output[0]: weights.get(node.input[1]) for node in graph.node if node.op_type == "MatMul"}
    for bias, product in (node.input for node in graph.node if node.op_type == "Add"):
        matrix = matrices.get(product)
        if bias.endswith(".bias") and matrix is not None:
            weights[bias.removesuffix(".bias") + ".weight"] = matrix.T
    return weights


def _take_plain(network: Network, weights: Weights, parts: tuple[str, ...]) -> set[str]:
    """Copy what fits of some parts that have no batch norm. Gives the names."""
    fitting = {
        name: weights[name]
        for name, own in network.named_parameters()
        if name.split(".")[0] in parts and name in weights and weights[name].shape == own.shape
    }
    network.load_state_dict(fitting, strict=False)
    return set(fitting)


def _take_convolutions(network: Network, weights: Weights, images: Tensor) -> set[str]:
    """Their batch norms were folded away. They are set afresh from the images, so that each computes what it did."""
    taken: set[str] = set()
    biases = {}
    for name, layer in network.named_modules():
        kernel = weights.get(f"{name}.weight")
        if isinstance(layer, Conv) and kernel is not None and kernel.shape == layer.kernel.shape:
            layer.kernel.detach().copy_(kernel)
            biases[layer] = weights[f"{name}.bias"].to(images.device)
            taken.update(own for own, _ in layer.named_parameters(name))

    def unfold(layer: Conv, inputs: tuple[Tensor]) -> None:
        scale = KERNEL_LENGTH / layer.matrix.norm(dim=1).clamp_min(1e-6)
        layer.matrix.mul_(scale[:, None])
        variance, mean = torch.var_mean(layer.convolve(inputs[0]), (0, 2, 3))
        layer.norm.running_mean = mean
        layer.norm.running_var = variance
        layer.norm.weight.copy_((variance + layer.norm.eps).sqrt() / scale)
        layer.norm.bias.copy_(mean / scale + biases[layer])

    hooks = [layer.register_forward_pre_hook(unfold) for layer in biases]
    with torch.no_grad():
        network.maps(images)
    for hook in hooks:
        hook.remove()
    return taken


def borrow(network: Network, path: Path, images: Tensor) -> None:
    """Take the judge, and every convolution, where an exported network has them under the same name and shape."""
    weights = _weights_in(path)
    if not _take_convolutions(network, weights, images):
        raise InputError(f"{path}: shares no layer with this network; --start wants a folder that train/run wrote")
    _take_plain(network, weights, JUDGE)


def restore(network: Network, path: Path, images: Tensor) -> None:
    """Take all of an exported network, and leave it ready to run. It then gives the same answers."""
    weights = _weights_in(path)
    network.eval()
    taken = _take_convolutions(network, weights, images)
    taken |= _take_plain(network, weights, (*JUDGE, "head", "coarse_head"))
    for name, _ in network.named_parameters():
        if name not in taken:
            raise InputError(f"{path.name} is not a network that this release's train/run makes: it lacks {name}")


def refiner_like(path: Path, keypoints: int) -> Refiner:
    """A new one, which is lean if the exported one is."""
    return Refiner(keypoints, lean="widen.weight" in _weights_in(path))
