"""Train a network, with checkpoints."""

import io
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import nn
from tqdm import tqdm

from sim.files import replacing

from ..images.samples import Source, draw
from ..networks.network import Network, learn_front
from ..workers import ahead
from .loss import loss, tensors
from .muon import Muon

WARM_UP_STEPS = 60
CHECKPOINT_SECONDS = 60
# Learning rates, for the kernels and for the rest.
PEAK_RATES = (0.006, 4e-3)
DEVICE = torch.device("cuda" if torch.cuda.is_available() else "cpu")
Columns = list[np.ndarray]


@dataclass(frozen=True)
class Pace:
    rate: float  # a share of the peak rates
    cooling: float  # the share of the run, at its end, over which the rate falls
    seed: int  # so that one run does not show the images of the one before
    front: float = 1  # the share of the run after which the first layers stay as they are


FROM_START = Pace(rate=1, cooling=0.75, seed=0)
# Refiners that train together go on alone, so they need not settle.
TOGETHER = Pace(rate=1, cooling=0.02, seed=1, front=0.2)
ALONE = Pace(rate=0.8, cooling=0.95, seed=2, front=0.2)
FROM_REFINERS = Pace(rate=0.8, cooling=0.9, seed=4, front=0.15)
FINE_TUNING = Pace(rate=0.15, cooling=0.75, seed=3)


@dataclass(frozen=True)
class Budget:
    """How long to train: by images, so that the result does not depend on the processor, unless minutes are given."""

    images: int
    minutes: float | None = None

    def used(self, images: int, seconds: float) -> float:
        return images / self.images if self.minutes is None else seconds / (60 * self.minutes)

    def seconds(self, seconds_an_image: float) -> float:
        return self.images * seconds_an_image if self.minutes is None else 60 * self.minutes


def finished(checkpoint: Path, budget: Budget) -> bool:
    if not checkpoint.exists():
        return False
    images, seconds, _ = torch.load(checkpoint, map_location="cpu")
    return budget.used(images, seconds) >= 1


def _has_bfloat16(device: torch.device) -> bool:
    return torch.cuda.is_bf16_supported() if device.type == "cuda" else torch.cpu._is_avx512_bf16_supported()


class Lesson(NamedTuple):
    """A network, and the images that it learns from."""

    network: Network
    source: Source


class Trainer:
    """Networks and their optimisers, which go on from the checkpoint if there is one.

    Several networks share their kernels, and take turns, each with its own images.
    """

    def __init__(self, lessons: Sequence[Lesson], checkpoint: Path, pace: Pace) -> None:
        self.lessons = lessons
        self.checkpoint = checkpoint
        self.pace = pace
        self.size = lessons[0].source.role.batch
        self.half = _has_bfloat16(DEVICE)
        self.images = 0
        self.seconds = 0.0
        torch.set_flush_denormal(True)

        whole = nn.ModuleList(lesson.network for lesson in lessons).to(DEVICE).train()
        kernels = [p for name, p in whole.named_parameters() if name.endswith("matrix")]
        rest = [p for name, p in whole.named_parameters() if not name.endswith("matrix")]
        self.optimisers: list[torch.optim.Optimizer] = [
            Muon(kernels, 0, torch.bfloat16 if self.half else torch.float32),
            torch.optim.AdamW(rest, 0, betas=(0.9, 0.99), weight_decay=0, fused=True),
        ]
        self.parts: list[nn.Module | torch.optim.Optimizer] = [whole, *self.optimisers]
        self.catch_up()

    def catch_up(self) -> None:
        """Take the checkpoint, which another process may have written."""
        if self.checkpoint.exists():
            self.images, self.seconds, states = torch.load(self.checkpoint, map_location=DEVICE)
            for part, state in zip(self.parts, states, strict=True):
                part.load_state_dict(state)

    def _lesson(self, images: int) -> Lesson:
        return self.lessons[images // self.size % len(self.lessons)]

    def _batch(self, images: int) -> Columns:
        """A batch depends only on how many images came before it."""
        rng = np.random.default_rng([1, self.pace.seed, images])
        return draw(self._lesson(images).source, rng, self.size)

    def _batches(self) -> closing[Generator[Columns, None, None]]:
        return closing(ahead(self._batch, self.images, self.size))

    def _save(self) -> None:
        # PyTorch's own writer would report a full disk as a failed assertion.
        saved = io.BytesIO()
        torch.save((self.images, self.seconds, [part.state_dict() for part in self.parts]), saved)
        with replacing(self.checkpoint) as draft:
            draft.write_bytes(saved.getbuffer())

    def _step(self, budget: Budget, batches: Iterator[Columns]) -> float:
        """Learn from one batch, and give its loss."""
        started = time.monotonic()
        network = self._lesson(self.images).network
        batch = tensors(next(batches), DEVICE)
        learn_front(network, self.used(budget) < self.pace.front)
        rate = min((self.images / self.size + 1) / WARM_UP_STEPS, 1, 0.01 + (1 - self.used(budget)) / self.pace.cooling)
        total = loss(network, batch, self.half)
        total.backward()
        for optimiser, peak in zip(self.optimisers, PEAK_RATES, strict=True):
            optimiser.param_groups[0]["lr"] = peak * rate * self.pace.rate
            optimiser.step()
            optimiser.zero_grad()
        self.images += self.size
        self.seconds += time.monotonic() - started
        return total.item()

    def used(self, budget: Budget) -> float:
        return min(1, budget.used(self.images, self.seconds))

    def seconds_left(self, budget: Budget, trials: int = 6) -> float:
        """Take the first few steps, to see how fast they go."""
        estimates: list[float] = []
        with self._batches() as batches:
            while len(estimates) < trials and self.used(budget) < 1:
                used = self.used(budget)
                seconds = self.seconds
                self._step(budget, batches)
                estimates.append((self.seconds - seconds) / (self.used(budget) - used))
        return float(np.median(estimates)) * (1 - self.used(budget)) if estimates else 0

    def train(self, budget: Budget, name: str, until: float = 1) -> None:
        """Train until this share of the budget is used."""
        recent: list[float] = []
        saved_at = self.seconds
        layout = "{desc} {percentage:3.0f}% {bar} {remaining} left{postfix}"
        bar = tqdm(desc=name, total=1, initial=self.used(budget), mininterval=10, bar_format=layout)
        with bar, self._batches() as batches:
            while self.used(budget) < until:
                recent = [*recent[-199:], self._step(budget, batches)]
                bar.set_postfix_str(f"{self.images} images, loss {np.mean(recent):.3f}", refresh=False)
                bar.update(self.used(budget) - bar.n)
                if self.seconds - saved_at > CHECKPOINT_SECONDS:
                    self._save()
                    saved_at = self.seconds
        self._save()

    def finish(self, budget: Budget, name: str) -> None:
        """Leaves the networks ready to run, on the processor."""
        self.train(budget, name)
        for lesson in self.lessons:
            lesson.network.cpu().eval()
