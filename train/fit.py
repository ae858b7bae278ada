"""Train one network, with checkpoints."""

import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from tqdm import tqdm

from .files import replacing
from .loss import Batch, loss, stack
from .muon import Muon
from .network import Network, for_role
from .samples import Composer
from .start import borrow

WARM_UP_STEPS = 60
CHECKPOINT_SECONDS = 60
# Learning rates, for the kernels and for the rest.
PEAK_RATES = (0.006, 4e-3)
FINE_TUNING_RATE = 0.15


@dataclass(frozen=True)
class Budget:
    """How long to train: by images, so that the result does not depend on the processor, unless minutes are given."""

    images: int
    minutes: float | None = None

    def used(self, images: int, seconds: float) -> float:
        return images / self.images if self.minutes is None else seconds / (60 * self.minutes)


def _has_bfloat16(device: torch.device) -> bool:
    return torch.cuda.is_bf16_supported() if device.type == "cuda" else torch.cpu._is_avx512_bf16_supported()


class Trainer:
    """A network and its optimisers, which go on from the checkpoint if there is one."""

    def __init__(self, composer: Composer, checkpoint: Path, start: Path | Network | None) -> None:
        """The start is a file to borrow weights from, or a trained network to fine-tune gently."""
        self.composer, self.checkpoint = composer, checkpoint
        self.device = torch.device("cuda" if torch.cuda.is_available() else "cpu")
        self.half = _has_bfloat16(self.device)
        self.images, self.seconds = 0, 0.0
        torch.manual_seed(0)
        torch.set_flush_denormal(True)

        if start is None or isinstance(start, Path):
            self.network, self.gentleness = for_role(composer.role, composer.views.keypoints.shape[1]), 1.0
        else:
            self.network, self.gentleness = start, FINE_TUNING_RATE
        self.network.to(self.device).train()
        if isinstance(start, Path):
            borrow(self.network, start, self._batch(np.random.default_rng(0), 4 * composer.role.batch).image)

        kernels = [p for name, p in self.network.named_parameters() if name.endswith("matrix")]
        rest = [p for name, p in self.network.named_parameters() if not name.endswith("matrix")]
        self.optimisers: list[torch.optim.Optimizer] = [
            Muon(kernels, 0, torch.bfloat16 if self.half else torch.float32),
            torch.optim.AdamW(rest, 0, betas=(0.9, 0.99), weight_decay=0, fused=True),
        ]
        self.parts: list[Network | torch.optim.Optimizer] = [self.network, *self.optimisers]
        if checkpoint.exists():
            self.images, self.seconds, states = torch.load(checkpoint, map_location=self.device)
            for part, state in zip(self.parts, states, strict=True):
                part.load_state_dict(state)

    def _batch(self, rng: np.random.Generator, size: int) -> Batch:
        return stack([self.composer.sample(rng) for _ in range(size)], self.device)

    def _save(self) -> None:
        with replacing(self.checkpoint) as draft:
            torch.save((self.images, self.seconds, [part.state_dict() for part in self.parts]), draft)

    def step(self, budget: Budget) -> float:
        """Learn from one batch, and give its loss. The batch depends only on how many came before it."""
        started, size = time.monotonic(), self.composer.role.batch
        rate = min((self.images / size + 1) / WARM_UP_STEPS, 1, 0.01 + (1 - self.used(budget)) / 0.75)
        total = loss(self.network, self._batch(np.random.default_rng([1, self.images]), size), self.half)
        total.backward()
        for optimiser, peak in zip(self.optimisers, PEAK_RATES, strict=True):
            optimiser.param_groups[0]["lr"] = peak * rate * self.gentleness
            optimiser.step()
            optimiser.zero_grad()
        self.images += size
        self.seconds += time.monotonic() - started
        return total.item()

    def used(self, budget: Budget) -> float:
        return min(1, budget.used(self.images, self.seconds))

    def seconds_left(self, budget: Budget, trials: int = 6) -> float:
        """Take the first few steps, to see how fast they go."""
        paces: list[float] = []
        while len(paces) < trials and self.used(budget) < 1:
            used, seconds = self.used(budget), self.seconds
            self.step(budget)
            paces.append((self.seconds - seconds) / (self.used(budget) - used))
        return float(np.median(paces)) * (1 - self.used(budget)) if paces else 0

    def finish(self, budget: Budget) -> Network:
        recent: list[float] = []
        saved_at = self.seconds
        layout = "{desc} {percentage:3.0f}% {bar} {remaining} left{postfix}"
        name = self.composer.role.name
        with tqdm(desc=name, total=1, initial=self.used(budget), mininterval=10, bar_format=layout) as bar:
            while self.used(budget) < 1:
                recent = [*recent[-199:], self.step(budget)]
                bar.set_postfix_str(f"{self.images} images, loss {np.mean(recent):.3f}", refresh=False)
                bar.update(self.used(budget) - bar.n)
                if self.seconds - saved_at > CHECKPOINT_SECONDS:
                    self._save()
                    saved_at = self.seconds
        self._save()
        return self.network.cpu().eval()
