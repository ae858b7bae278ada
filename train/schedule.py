"""Train the networks one after the other: say how long it will take, and then how well it went."""

import argparse
import hashlib
from pathlib import Path

import numpy as np

from . import decoys, real, score
from .export import write_network
from .fit import Budget, Trainer
from .network import Finder, Refiner
from .samples import Composer

# After its own budget, the refiner trains on decoys in so many rounds, each of this share of that budget.
DECOY_ROUNDS, DECOY_ROUND_SHARE = 2, 0.08
# One scene is searched for decoys for so many images of a round.
IMAGES_PER_SCENE = 4
# All that adds about this much to the time.
DECOY_ALLOWANCE = 1.15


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


def _refuse_decoys(finder: Finder, refiner: Refiner, trainer: Trainer) -> None:
    """Fine-tunes the refiner in place."""
    images, found = int(DECOY_ROUND_SHARE * trainer.images) + 1, []
    for round_ in range(DECOY_ROUNDS):
        checkpoint = trainer.checkpoint.with_stem(f"{trainer.checkpoint.stem}-{trainer.images}-decoys-{round_}")
        found.append(decoys.find(finder, refiner, trainer.composer.clutter, images // IMAGES_PER_SCENE, round_))
        # Interleaving keeps the most convincing of each round at the front.
        mixer = decoys.Mixer(trainer.composer, [crop for crops in zip(*found, strict=True) for crop in crops])
        Trainer(mixer, checkpoint, refiner).finish(Budget(images))


def train(
    args: argparse.Namespace, composers: list[Composer], held_out: list[Composer], photos: list[real.Photo], work: Path
) -> None:
    start = None if args.start == "none" else Path(args.start)
    jobs = [
        (_trainer(composer, start, work), Budget(images, minutes), test)
        for composer, images, minutes, test in zip(
            composers, args.images, args.minutes or (None, None), held_out, strict=True
        )
    ]
    finder = jobs[0][0]
    jobs = [job for job in jobs if args.only in (None, job[2].role.name)]
    seconds = sum(trainer.seconds_left(budget) for trainer, budget, _ in jobs) * DECOY_ALLOWANCE
    print(f"Training on renders will take about {_duration(seconds)} more on this machine.", flush=True)

    scores = []
    for trainer, budget, test in jobs:
        network, role = trainer.finish(budget), test.role
        if isinstance(network, Refiner) and isinstance(finder.network, Finder) and finder.images:
            _refuse_decoys(finder.network.cpu(), network, trainer)
        if photos:
            labels = _digest(np.array([pixels for _, pixels in photos]).tobytes())
            checkpoint = trainer.checkpoint.with_stem(f"{trainer.checkpoint.stem}-{trainer.images}-{labels}")
            tuner = Trainer(real.Mixer(trainer.composer, photos), checkpoint, network)
            network = tuner.finish(Budget(args.real_images, args.real_minutes))
        write_network(network, role, args.out / f"{role.name}.onnx")
        scores.append(score.measure(network, test))
        print(f"After {trainer.images} images, on held-out renders, the {role.name} {scores[-1].text}.", flush=True)
    print(score.verdict(scores))
