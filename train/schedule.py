"""Train the networks: say how long it will take, and then how well it went.

The refiners of several objects first train as one, since most of what they must learn is the same. The finder that
they share starts from them half way, and trains beside them. Then each refiner goes on alone.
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
from .fit import ALONE, FINE_TUNING, FROM_REFINERS, FROM_START, TOGETHER, Budget, Trainer, finished
from .loss import tensors
from .network import Finder, Network, Refiner, share_kernels, start_from
from .samples import REFINER, Cast, Composer, Crowd, Source, draw
from .start import borrow, network_file
from .workers import cores, in_parallel

# After its own budget, the refiner trains on decoys in so many rounds, each of this share of that budget.
DECOY_ROUNDS, DECOY_ROUND_SHARE = 2, 0.08
# One scene is searched for decoys for so many images of a round.
IMAGES_PER_SCENE = 4
# All that adds about this much to the time.
DECOY_ALLOWANCE = 1.15
# A shared finder takes about this share of a refiner's time over an image.
SHARED_FINDER_COST = 0.6
# It starts when the refiners have had this share of their images together.
FINDER_STARTS = 0.5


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

    def wants(self, network: str) -> bool:
        return self.args.only in (None, network)

    def budget(self, network: int, objects: float) -> Budget:
        """The finder's (0) or the refiner's (1), for so many objects."""
        minutes = self.args.minutes and objects * self.args.minutes[network]
        return Budget(max(1, round(objects * self.args.images[network])), minutes)

    def start(self, networks: list[Network], sources: list[Source]) -> Path:
        """Borrow weights. The checkpoint is named after them, so that another start never resumes from it."""
        role = sources[0].role
        kind = f"lean-{role.name}" if self.args.lean and role == REFINER else role.name
        if self.args.start == "none":
            return self.work / f"{kind}-scratch.pt"
        folder = Path(self.args.start)
        images = tensors(draw(sources[0], np.random.default_rng(0), 4 * role.batch), torch.device("cpu")).image
        for network in networks:
            borrow(network, network_file(folder, role), images)
        return self.work / f"{kind}-{_digest(bytes(folder.resolve()))}.pt"

    def fine_tune(self, network: Network, source: Source, trainer: Trainer) -> None:
        labels = _digest(np.array([photo.keypoints for photo in self.photos]).tobytes())
        budget = Budget(self.args.real_images, self.args.real_minutes)
        Trainer([network], [source], _after(trainer, labels), FINE_TUNING).finish(budget, source.role.name)

    def finish_finder(self, finder: Finder, trainer: Trainer) -> score.Score:
        trainer.finish(self.budget(0, finder.objects), "finder")
        if self.photos:
            self.fine_tune(finder, Crowd([real.Mixer(self.cast.composers(finder.role)[0], self.photos)]), trainer)
        write_network(finder, finder.role, self.layout.finder)
        result = score.measure(finder, Crowd(self.held_out.composers(finder.role)))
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
    checkpoints = [_after(trainer, f"decoys-{round_}") for round_ in range(DECOY_ROUNDS)]
    if finished(checkpoints[-1], Budget(images)):
        # Its weights need no search for decoys.
        Trainer([refiner], [composer], checkpoints[-1], FINE_TUNING).finish(Budget(images), "decoys")
        return
    for round_, checkpoint in enumerate(checkpoints):
        found.append(decoys.find(finder, refiner, composer, images // IMAGES_PER_SCENE, round_))
        # Interleaving keeps the most convincing of each round at the front.
        mixer = decoys.Mixer(composer, [crop for crops in zip(*found, strict=True) for crop in crops])
        Trainer([refiner], [mixer], checkpoint, FINE_TUNING).finish(Budget(images), "decoys")


def _announce(seconds: float) -> None:
    print(
        f"Training on renders will take about {_duration(DECOY_ALLOWANCE * seconds)} more on this machine.", flush=True
    )


def _train_one(run: _Run) -> list[score.Score]:
    finder, refiner = Finder(1), Refiner(run.cast.views[0].keypoints.shape[2], run.args.lean)
    crowd, composer = Crowd(run.cast.composers(finder.role)), run.cast.composers(REFINER)[0]
    finding = Trainer([finder], [crowd], run.start([finder], [crowd]), FROM_START)
    refining = Trainer([refiner], [composer], run.start([refiner], [composer]), FROM_START)
    jobs = {"finder": (finding, run.budget(0, 1)), "refiner": (refining, run.budget(1, 1))}
    _announce(sum(trainer.seconds_left(budget) for name, (trainer, budget) in jobs.items() if run.wants(name)))

    scores = [run.finish_finder(finder, finding)] if run.wants("finder") else []
    if run.wants("refiner"):
        scores.append(run.finish_refiner(refiner, 0, refining, finder.cpu().eval() if finding.images else None))
    return scores


def _side_by_side(jobs: list[tuple[Trainer, Budget, str]], workers: int) -> None:
    def job(index: int) -> None:
        trainer, budget, name = jobs[index]
        trainer.train(budget, name)

    in_parallel(job, len(jobs), workers)
    for trainer, _, _ in jobs:
        trainer.catch_up()


def _train_several(run: _Run) -> list[score.Score]:
    count = len(run.cast.views)
    workers = 1 if torch.cuda.is_available() else min(count, cores())
    if workers > 1:
        # Threads would not survive the fork, and small networks gain more from processes.
        torch.set_num_threads(1)
    refiners = [Refiner(views.keypoints.shape[2], run.args.lean) for views in run.cast.views]
    composers = run.cast.composers(REFINER)
    checkpoint = run.start([*refiners], [*composers])
    share_kernels(refiners)
    together, budget = Trainer(refiners, composers, checkpoint, TOGETHER), run.budget(1, count * SHARE_TOGETHER)
    seconds = together.seconds_left(budget)
    pace = together.seconds / together.images
    # Beside the refiners, the finder gets about half of its time for nothing.
    seconds += run.wants("finder") * run.budget(0, count).seconds(SHARED_FINDER_COST * pace) / min(workers, 2)
    seconds += run.wants("refiner") * np.ceil(count / workers) * run.budget(1, 1 - SHARE_TOGETHER).seconds(pace)
    _announce(seconds)
    together.train(budget, "refiners together", FINDER_STARTS)

    finder = Finder(count)
    start_from(refiners, finder)
    crowd = Crowd(run.cast.composers(finder.role))
    finding = Trainer([finder], [crowd], checkpoint.with_stem(f"{checkpoint.stem}-finder"), FROM_REFINERS)
    jobs = [(together, budget, "refiners together")]
    if run.wants("finder"):
        jobs.append((finding, run.budget(0, count), "finder"))
    _side_by_side(jobs, workers)
    scores = [run.finish_finder(finder, finding)] if run.wants("finder") else []
    if run.wants("refiner"):
        trained = finder.cpu().eval() if finding.used(run.budget(0, count)) == 1 else None
        scores += in_parallel(lambda i: run.finish_refiner(refiners[i], i, together, trained), count, workers)
    return scores


def train(
    args: argparse.Namespace, layout: Layout, cast: Cast, held_out: Cast, photos: list[real.Photo], work: Path
) -> None:
    torch.manual_seed(0)
    run = _Run(args, layout, cast, held_out, photos, work)
    print(score.verdict(_train_several(run) if len(cast.views) > 1 else _train_one(run)))
