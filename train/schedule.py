"""Train the networks one after the other: say how long it will take, and then how well it went.

Several objects share a finder. Their refiners first train as one, since most of what they must learn is the same, and
then each goes on alone.
"""

import argparse
import copy
import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch

from . import decoys, real, score
from .arguments import TOGETHER as SHARE_TOGETHER
from .export import Layout, write_network
from .fit import ALONE, FINE_TUNING, FROM_START, TOGETHER, Budget, Trainer
from .loss import tensors
from .network import Finder, Network, Refiner, share_kernels
from .samples import FINDER, REFINER, Cast, Composer, Crowd, Source, draw
from .start import borrow, network_file
from .workers import cores, in_parallel

# After its own budget, the refiner trains on decoys in so many rounds, each of this share of that budget.
DECOY_ROUNDS, DECOY_ROUND_SHARE = 2, 0.08
# One scene is searched for decoys for so many images of a round.
IMAGES_PER_SCENE = 4
# All that adds about this much to the time.
DECOY_ALLOWANCE = 1.15


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:8]


def _duration(seconds: float) -> str:
    return f"{seconds / 3600:.1f} hours" if seconds > 7200 else f"{np.ceil(seconds / 60):.0f} min"


def _after(trainer: Trainer, step: str) -> Path:
    """The checkpoint of a run that follows this one."""
    return trainer.checkpoint.with_stem(f"{trainer.checkpoint.stem}-{trainer.images}-{step}")


@dataclass(frozen=True)
class _Run:
    args: argparse.Namespace
    layout: Layout
    cast: Cast
    held_out: Cast
    photos: list[real.Photo]
    work: Path

    def budget(self, network: int, objects: float) -> Budget:
        """The finder's (0) or the refiner's (1), for so many objects."""
        minutes = self.args.minutes and objects * self.args.minutes[network]
        return Budget(max(1, round(objects * self.args.images[network])), minutes)

    def start(self, networks: list[Network], sources: list[Source]) -> Path:
        """Borrow weights. The checkpoint is named after them, so that another start never resumes from it."""
        role = sources[0].role
        if self.args.start == "none":
            return self.work / f"{role.name}-scratch.pt"
        folder = Path(self.args.start)
        images = tensors(draw(sources[0], np.random.default_rng(0), 4 * role.batch), torch.device("cpu")).image
        for network in networks:
            borrow(network, network_file(folder, role), images)
        return self.work / f"{role.name}-{_digest(bytes(folder.resolve()))}.pt"

    def fine_tune(self, network: Network, source: Source, trainer: Trainer) -> None:
        labels = _digest(np.array([photo.keypoints for photo in self.photos]).tobytes())
        budget = Budget(self.args.real_images, self.args.real_minutes)
        Trainer([network], [source], _after(trainer, labels), FINE_TUNING).finish(budget, source.role.name)

    def finish_finder(self, finder: Finder, trainer: Trainer) -> score.Score:
        trainer.finish(self.budget(0, finder.objects), "finder")
        if self.photos:
            self.fine_tune(finder, Crowd([real.Mixer(self.cast.composers(FINDER)[0], self.photos)]), trainer)
        write_network(finder, FINDER, self.layout.finder)
        result = score.measure(finder, Crowd(self.held_out.composers(FINDER)))
        print(f"After {trainer.images} images, on held-out renders, the finder {result.text}.", flush=True)
        return result

    def finish_refiner(self, refiner: Refiner, index: int, trainer: Trainer, finder: Finder | None) -> score.Score:
        composer, several = self.cast.composers(REFINER)[index], len(self.cast.views) > 1
        name = f"refiner of {self.layout.names[index]}" if several else "refiner"
        if several:
            refiner = copy.deepcopy(refiner)
            trainer = Trainer([refiner], [composer], _after(trainer, str(index)), ALONE)
        trainer.finish(self.budget(1, 1 - SHARE_TOGETHER if several else 1), name)
        if finder is not None:
            _refuse_decoys(finder, refiner, composer, trainer)
        if self.photos:
            self.fine_tune(refiner, real.Mixer(composer, self.photos), trainer)
        write_network(refiner, REFINER, self.layout.refiner(index))
        result = score.measure(refiner, self.held_out.composers(REFINER)[index])
        images = f"{trainer.images} images{' of its own' if several else ''}"
        print(f"After {images}, on held-out renders, the {name} {result.text}.", flush=True)
        return result


def _refuse_decoys(finder: Finder, refiner: Refiner, composer: Composer, trainer: Trainer) -> None:
    """Fine-tunes the refiner in place."""
    images, found = int(DECOY_ROUND_SHARE * trainer.images) + 1, []
    for round_ in range(DECOY_ROUNDS):
        found.append(decoys.find(finder, refiner, composer, images // IMAGES_PER_SCENE, round_))
        # Interleaving keeps the most convincing of each round at the front.
        mixer = decoys.Mixer(composer, [crop for crops in zip(*found, strict=True) for crop in crops])
        Trainer([refiner], [mixer], _after(trainer, f"decoys-{round_}"), FINE_TUNING).finish(Budget(images), "decoys")


def train(
    args: argparse.Namespace, layout: Layout, cast: Cast, held_out: Cast, photos: list[real.Photo], work: Path
) -> None:
    run, count = _Run(args, layout, cast, held_out, photos, work), len(cast.views)
    workers = 1 if torch.cuda.is_available() else min(count, cores())
    if workers > 1:
        # Threads would not survive the fork, and small networks gain more from processes.
        torch.set_num_threads(1)
    torch.manual_seed(0)
    finder, crowd = Finder(count), Crowd(cast.composers(FINDER))
    finding = Trainer([finder], [crowd], run.start([finder], [crowd]), FROM_START)
    refiners, composers = [Refiner(views.keypoints.shape[2]) for views in cast.views], cast.composers(REFINER)
    checkpoint = run.start([*refiners], [*composers])
    share_kernels(refiners)
    refining = Trainer(refiners, composers, checkpoint, TOGETHER if count > 1 else FROM_START)
    together = run.budget(1, count * SHARE_TOGETHER if count > 1 else 1)

    seconds = 0.0
    if args.only != "refiner":
        seconds += finding.seconds_left(run.budget(0, count))
    if args.only != "finder":
        seconds += refining.seconds_left(together)
        if count > 1:
            pace = refining.seconds / refining.images
            seconds += np.ceil(count / workers) * run.budget(1, 1 - SHARE_TOGETHER).seconds(pace)
    print(
        f"Training on renders will take about {_duration(DECOY_ALLOWANCE * seconds)} more on this machine.", flush=True
    )

    scores = []
    if args.only != "refiner":
        scores.append(run.finish_finder(finder, finding))
    if args.only != "finder":
        if count > 1:
            refining.finish(together, "refiners together")
        trained = finder.cpu().eval() if finding.images else None
        scores += in_parallel(lambda i: run.finish_refiner(refiners[i], i, refining, trained), count, workers)
    print(score.verdict(scores))
