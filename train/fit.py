"""Train one network, with checkpoints."""

import time
from pathlib import Path

import numpy as np
import torch
from tqdm import tqdm

from .files import replacing
from .network import UNet, loss
from .samples import Composer

BATCH = 24
WARM_UP_STEPS = 60
CHECKPOINT_SECONDS = 60
FINE_TUNING_RATE = 0.15


def _optimisers(network: UNet) -> list[torch.optim.Optimizer]:
    """Muon for the kernels, which needs far fewer images than AdamW; AdamW for the rest."""
    kernels = [p for name, p in network.named_parameters() if name.endswith("matrix")]
    rest = [p for name, p in network.named_parameters() if not name.endswith("matrix")]
    return [
        torch.optim.Muon(kernels, lr=0.012, weight_decay=0.02, momentum=0.9, ns_steps=4),
        torch.optim.AdamW(rest, lr=8e-3, betas=(0.9, 0.99), weight_decay=0, fused=True),
    ]


def _batch(composer: Composer, rng: np.random.Generator, device: torch.device) -> list[torch.Tensor]:
    columns = zip(*(composer.sample(rng) for _ in range(BATCH)), strict=True)
    image, points, window, surface = (torch.from_numpy(np.array(column)).to(device) for column in columns)
    return [image.permute(0, 3, 1, 2) / 127.5 - 1, points, window.float(), surface.permute(0, 3, 1, 2)]


def fit(composer: Composer, minutes: float, checkpoint: Path, trained: UNet | None = None) -> UNet:
    """Train until the checkpoint holds this many minutes of work, going on from it if it exists.

    Given a trained network, it fine-tunes that one gently.
    """
    role = composer.role
    device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
    half = torch.cuda.is_bf16_supported() if device.type == "cuda" else torch.cpu._is_avx512_bf16_supported()
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    network = (trained or UNet(role, composer.views.keypoints.shape[1])).to(device).train()
    optimisers = _optimisers(network)
    peaks = [optimiser.param_groups[0]["lr"] * (FINE_TUNING_RATE if trained else 1) for optimiser in optimisers]
    parts: list[UNet | torch.optim.Optimizer] = [network, *optimisers]
    step, spent = 0, 0.0
    if checkpoint.exists():
        step, spent, states = torch.load(checkpoint, map_location=device)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)

    def save() -> None:
        with replacing(checkpoint) as draft:
            torch.save((step, spent, [part.state_dict() for part in parts]), draft)

    rng, budget, saved_at = np.random.default_rng(step), 60 * minutes, spent
    started = time.monotonic() - spent
    recent: list[tuple[float, float]] = []
    layout = "{desc} {percentage:3.0f}% {bar} {remaining} left{postfix}"
    with tqdm(desc=role.name, total=budget, initial=min(spent, budget), mininterval=10, bar_format=layout) as bar:
        while spent < budget:
            rate = min((step + 1) / WARM_UP_STEPS, 1, 0.01 + (1 - spent / budget) / 0.75)
            image, *labels = _batch(composer, rng, device)
            with torch.autocast(device.type, torch.bfloat16, enabled=half):
                maps = network(image)
            total, error = loss(role, maps, *labels)
            total.backward()
            for optimiser, peak in zip(optimisers, peaks, strict=True):
                optimiser.param_groups[0]["lr"] = peak * rate
                optimiser.step()
                optimiser.zero_grad()
            step, spent = step + 1, time.monotonic() - started
            recent = [*recent[-99:], (total.item(), error.item())]
            mean_loss, mean_error = np.mean(recent, axis=0)
            bar.set_postfix_str(f"{step * BATCH} images, loss {mean_loss:.3f}, error {mean_error:.1f} px", False)
            bar.update(min(spent, budget) - bar.n)
            if spent - saved_at > CHECKPOINT_SECONDS:
                save()
                saved_at = spent
    save()
    return network.cpu().eval()
