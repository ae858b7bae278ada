"""Train the edge network, with checkpoints, and export it."""

import io
import warnings
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from tqdm import tqdm

from sim.files import replacing

from ..learning.muon import Muon
from ..networks.layers import folded
from .lines import ALONG, LINES, SAMPLES
from .network import EdgeNetwork

BATCH = 24
WARM_UP_STEPS = 60
# The share of the run, at its end, over which the rate falls.
COOLING = 0.7
PEAK_RATES = (0.012, 4e-3)
STEPS_BETWEEN_CHECKPOINTS = 250
# So many lessons, of the last scenes, are kept out of training for the score.
HELD_OUT = 1200


def tensors(lessons: np.ndarray) -> tuple[Tensor, Tensor]:
    """The network's input, and the true edges."""
    samples = torch.from_numpy(lessons["samples"].copy()).permute(0, 3, 1, 2)
    paint = torch.from_numpy(lessons["paint"].copy()).permute(0, 2, 1)[..., None].expand(-1, -1, -1, SAMPLES)
    return torch.cat([samples[:, :3], paint, samples[:, 3:]], 1) / 255, torch.from_numpy(lessons["edges"].copy())


def _varied(lines: Tensor, edges: Tensor, rng: np.random.Generator) -> tuple[Tensor, Tensor]:
    """Start elsewhere on the outline, go round it either way, and swap the colours."""
    order = torch.from_numpy(np.roll(np.arange(LINES), rng.integers(LINES))[:: rng.choice([-1, 1])].copy())
    colours = rng.permutation(3)
    return lines[:, [*colours, *(colours + 3), 6]][:, :, order], edges[:, order]


def loss(logits: Tensor, edges: Tensor) -> Tensor:
    """Cross entropy. An edge is shared between its two nearest samples, so that the mean of the odds is its place."""
    shares = (1 - (edges[..., None] - torch.from_numpy(ALONG).float()).abs()).clamp_min(0).nan_to_num(0)
    return -(torch.cat([shares, edges.isnan()[..., None]], 2) * logits.log_softmax(2)).sum(2).mean()


def train(lessons: np.ndarray, count: int, checkpoint: Path) -> EdgeNetwork:
    """It goes on from the checkpoint, if there is one."""
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    network = EdgeNetwork()
    kernels = [p for name, p in network.named_parameters() if name.endswith("matrix")]
    rest = [p for name, p in network.named_parameters() if not name.endswith("matrix")]
    optimisers = [Muon(kernels, 0, torch.float32), torch.optim.AdamW(rest, 0, betas=(0.9, 0.99), weight_decay=0)]
    parts: list[torch.nn.Module | torch.optim.Optimizer] = [network, *optimisers]
    done = 0
    if checkpoint.exists():
        done, states = torch.load(checkpoint)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)

    steps = count // BATCH
    recent: list[float] = []
    bar = tqdm(range(done, steps), "edges", steps, mininterval=30, initial=done)
    for step in bar:
        rng = np.random.default_rng([2, step])
        lines, edges = _varied(*tensors(lessons[rng.integers(len(lessons) - HELD_OUT, size=BATCH)]), rng)
        total = loss(network.logits(lines), edges)
        total.backward()
        rate = min((step + 1) / WARM_UP_STEPS, 1, 0.01 + (1 - step / steps) / COOLING)
        for optimiser, peak in zip(optimisers, PEAK_RATES, strict=True):
            optimiser.param_groups[0]["lr"] = peak * rate
            optimiser.step()
            optimiser.zero_grad()
        recent = [*recent[-199:], total.item()]
        bar.set_postfix_str(f"loss {np.mean(recent):.3f}", refresh=False)
        if (step + 1) % STEPS_BETWEEN_CHECKPOINTS == 0 or step + 1 == steps:
            saved = io.BytesIO()
            torch.save((step + 1, [part.state_dict() for part in parts]), saved)
            with replacing(checkpoint) as draft:
                draft.write_bytes(saved.getbuffer())
    return network.eval()


@torch.no_grad()
def score(network: EdgeNetwork, lessons: np.ndarray) -> str:
    lines, edges = tensors(lessons[-HELD_OUT:])
    odds = torch.cat([network(batch) for batch in lines.split(BATCH)])
    shown = edges.isfinite()
    errors = (torch.from_numpy(ALONG)[odds[..., :-1].argmax(2)] - edges)[shown].abs()
    told = (odds[..., -1] > 0.5)[~shown]
    return (
        f"On other scenes, {(errors < 1).float().mean():.0%} of the edges that show are found within a step, "
        f"and {told.float().mean():.0%} of the rest are called hidden."
    )


def export(network: EdgeNetwork, path: Path) -> None:
    exported = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        example = (torch.zeros(1, 7, LINES, SAMPLES),)
        names = {"input_names": ["lines"], "output_names": ["odds"]}
        any_count = {"lines": {2: "count"}, "odds": {1: "count"}}
        torch.onnx.export(
            folded(network), example, exported, opset_version=17, dynamo=False, dynamic_axes=any_count, **names
        )
    with replacing(path) as draft:
        draft.write_bytes(exported.getbuffer())
