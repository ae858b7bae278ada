"""Train the networks one after the other: say how long it will take, and then how well it went."""

import argparse
import hashlib
from pathlib import Path

import numpy as np

from . import real, score
from .export import write_network
from .fit import Budget, Trainer
from .samples import Composer


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:8]


def _trainer(composer: Composer, start: Path | None, work: Path) -> Trainer:
    """Checkpoints are named after the start, so that another start never resumes from them."""
    name = composer.role.name
    if start is None:
        return Trainer(composer, work / f"{name}-scratch.pt", None)
    return Trainer(composer, work / f"{name}-{_digest(bytes(start.resolve()))}.pt", start / f"{name}.onnx")


def _duration(seconds: float) -> str:
    return f"{seconds / 3600:.1f} hours" if seconds > 7200 else f"{np.ceil(seconds / 60):.0f} min"


def train(
    args: argparse.Namespace, composers: list[Composer], held_out: list[Composer], photos: list[real.Photo], work: Path
) -> None:
    start = None if args.start == "none" else Path(args.start)
    jobs = [
        (_trainer(composer, start, work), Budget(images, minutes), test)
        for composer, images, minutes, test in zip(
            composers, args.images, args.minutes or (None, None), held_out, strict=True
        )
        if args.only in (None, composer.role.name)
    ]
    seconds = sum(trainer.seconds_left(budget) for trainer, budget, _ in jobs)
    print(f"Training on renders will take about {_duration(seconds)} more on this machine.", flush=True)

    scores = []
    for trainer, budget, test in jobs:
        network, role = trainer.finish(budget), test.role
        if photos:
            labels = _digest(np.array([pixels for _, pixels in photos]).tobytes())
            checkpoint = trainer.checkpoint.with_stem(f"{trainer.checkpoint.stem}-{trainer.images}-{labels}")
            tuner = Trainer(real.Mixer(trainer.composer, photos), checkpoint, network)
            network = tuner.finish(Budget(args.real_images, args.real_minutes))
        write_network(network, role, args.out / f"{role.name}.onnx")
        scores.append(score.measure(network, test))
        print(f"After {trainer.images} images, on held-out renders, the {role.name} {scores[-1].text}.", flush=True)
    print(score.verdict(scores))
