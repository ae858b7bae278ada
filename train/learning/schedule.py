"""Train the networks: say how long it will take, and then how well it went.

The refiners of several objects first train as one, since most of what they must learn is the same. The finder that
they share starts from them half way, and trains beside them. Then each refiner goes on alone.
"""

import argparse
import copy
import hashlib
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch

from ..folder.layout import Layout
from ..images import real
from ..images.compose import Cast, Composer
from ..images.roles import REFINER
from ..images.samples import Crowd, draw
from ..networks.export import write_network
from ..networks.network import Finder, Refiner, share_kernels, start_from
from ..networks.start import borrow, network_file
from ..workers import cores, in_parallel
from . import decoys, score
from .fit import ALONE, FINE_TUNING, FROM_REFINERS, FROM_START, TOGETHER, Budget, Lesson, Trainer, finished
from .loss import tensors

# Refiners of several objects learn this share of their images together.
SHARE_TOGETHER = 0.6
# After its own budget, the refiner trains on decoys in so many rounds, each of this share of that budget.
DECOY_ROUNDS = 2
DECOY_ROUND_SHARE = 0.08
# One frame is searched for decoys for so many images of a round.
IMAGES_PER_FRAME = 4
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


class _Job(NamedTuple):
    trainer: Trainer
    budget: Budget
    name: str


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

    def budget(self, network: str, objects: float) -> Budget:
        """The finder's or the refiner's, for so many objects."""
        index = ("finder", "refiner").index(network)
        minutes = self.args.minutes and objects * self.args.minutes[index]
        return Budget(max(1, round(objects * self.args.images[index])), minutes)

    def start(self, lessons: list[Lesson]) -> Path:
        """Borrow weights. The checkpoint is named after them, so that another start never resumes from it."""
        source = lessons[0].source
        role = source.role
        kind = f"lean-{role.name}" if self.args.lean and role == REFINER else role.name
        if self.args.start == "none":
            return self.work / f"{kind}-scratch.pt"
        folder = Path(self.args.start)
        images = tensors(draw(source, np.random.default_rng(0), 4 * role.batch), torch.device("cpu")).image
        for lesson in lessons:
            borrow(lesson.network, network_file(folder, role), images)
        return self.work / f"{kind}-{_digest(bytes(folder.resolve()))}.pt"

    def fine_tune(self, lesson: Lesson, trainer: Trainer) -> None:
        labels = _digest(np.array([photo.keypoints for photo in self.photos]).tobytes())
        budget = Budget(self.args.real_images, self.args.real_minutes)
        Trainer([lesson], _after(trainer, labels), FINE_TUNING).finish(budget, lesson.source.role.name)

    def finish_finder(self, finder: Finder, trainer: Trainer) -> score.Score:
        trainer.finish(self.budget("finder", finder.objects), "finder")
        if self.photos:
            mixer = real.Mixer(self.cast.composers(finder.role)[0], self.photos)
            self.fine_tune(Lesson(finder, Crowd([mixer])), trainer)
        write_network(finder, finder.role, self.layout.finder)
        result = score.measure(finder, Crowd(self.held_out.composers(finder.role)))
        print(f"After {trainer.images} images, on held-out renders, the finder {result.text}.", flush=True)
        return result

    def finish_refiner(self, refiner: Refiner, index: int, trainer: Trainer, finder: Finder | None) -> score.Score:
        composer = self.cast.composers(REFINER)[index]
        several = len(self.cast.members) > 1
        name = f"refiner of {self.layout.names[index]}" if several else "refiner"
        if several:
            refiner = copy.deepcopy(refiner)
            trainer = Trainer([Lesson(refiner, composer)], _after(trainer, str(index)), ALONE)
        trainer.finish(self.budget("refiner", 1 - SHARE_TOGETHER if several else 1), name)
        if finder is not None:
            _refuse_decoys(finder, refiner, composer, trainer)
        if self.photos:
            self.fine_tune(Lesson(refiner, real.Mixer(composer, self.photos)), trainer)
        write_network(refiner, REFINER, self.layout.refiner(index))
        result = score.measure(refiner, self.held_out.composers(REFINER)[index])
        images = f"{trainer.images} images{' of its own' if several else ''}"
        print(f"After {images}, on held-out renders, the {name} {result.text}.", flush=True)
        return result


def _refuse_decoys(finder: Finder, refiner: Refiner, composer: Composer, trainer: Trainer) -> None:
    """Fine-tunes the refiner in place."""
    images = int(DECOY_ROUND_SHARE * trainer.images) + 1
    found = []
    checkpoints = [_after(trainer, f"decoys-{round_}") for round_ in range(DECOY_ROUNDS)]
    if finished(checkpoints[-1], Budget(images)):
        # Its weights need no search for decoys.
        Trainer([Lesson(refiner, composer)], checkpoints[-1], FINE_TUNING).finish(Budget(images), "decoys")
        return
    frame = partial(decoys.made_up, composer)
    for round_, checkpoint in enumerate(checkpoints):
        found.append(decoys.find(finder, refiner, composer.index, frame, images // IMAGES_PER_FRAME, round_))
        # Interleaving keeps the most convincing of each round at the front.
        mixer = decoys.Mixer(composer, [crop for crops in zip(*found, strict=True) for crop in crops])
        Trainer([Lesson(refiner, mixer)], checkpoint, FINE_TUNING).finish(Budget(images), "decoys")


def _announce(seconds: float) -> None:
    print(
        f"Training on renders will take about {_duration(DECOY_ALLOWANCE * seconds)} more on this machine.", flush=True
    )


def _first_job(run: _Run, lesson: Lesson) -> _Job:
    name = lesson.source.role.name
    return _Job(Trainer([lesson], run.start([lesson]), FROM_START), run.budget(name, 1), name)


def _train_one(run: _Run) -> list[score.Score]:
    finder = Finder(1)
    refiner = Refiner(run.cast.members[0].keypoints, run.args.lean)
    finding = _first_job(run, Lesson(finder, Crowd(run.cast.composers(finder.role))))
    refining = _first_job(run, Lesson(refiner, run.cast.composers(REFINER)[0]))
    _announce(sum(job.trainer.seconds_left(job.budget) for job in (finding, refining) if run.wants(job.name)))

    scores = [run.finish_finder(finder, finding.trainer)] if run.wants("finder") else []
    if run.wants("refiner"):
        trained = finder.cpu().eval() if finding.trainer.images else None
        scores.append(run.finish_refiner(refiner, 0, refining.trainer, trained))
    return scores


def _side_by_side(jobs: list[_Job], workers: int) -> None:
    def work(index: int) -> None:
        job = jobs[index]
        job.trainer.train(job.budget, job.name)

    in_parallel(work, len(jobs), workers)
    for job in jobs:
        job.trainer.catch_up()


def _train_several(run: _Run) -> list[score.Score]:
    count = len(run.cast.members)
    workers = 1 if torch.cuda.is_available() else min(count, cores())
    if workers > 1:
        # Threads would not survive the fork, and small networks gain more from processes.
        torch.set_num_threads(1)
    refiners = [Refiner(member.keypoints, run.args.lean) for member in run.cast.members]
    lessons = list(map(Lesson, refiners, run.cast.composers(REFINER)))
    checkpoint = run.start(lessons)
    share_kernels(refiners)
    together = Trainer(lessons, checkpoint, TOGETHER)
    budget = run.budget("refiner", count * SHARE_TOGETHER)
    seconds = together.seconds_left(budget)
    an_image = together.seconds / together.images
    if run.wants("finder"):
        # Beside the refiners, the finder gets about half of its time for nothing.
        seconds += run.budget("finder", count).seconds(SHARED_FINDER_COST * an_image) / min(workers, 2)
    if run.wants("refiner"):
        seconds += np.ceil(count / workers) * run.budget("refiner", 1 - SHARE_TOGETHER).seconds(an_image)
    _announce(seconds)
    together.train(budget, "refiners together", FINDER_STARTS)

    finder = Finder(count)
    start_from(refiners, finder)
    crowd = Crowd(run.cast.composers(finder.role))
    finding = Trainer([Lesson(finder, crowd)], checkpoint.with_stem(f"{checkpoint.stem}-finder"), FROM_REFINERS)
    jobs = [_Job(together, budget, "refiners together")]
    if run.wants("finder"):
        jobs.append(_Job(finding, run.budget("finder", count), "finder"))
    _side_by_side(jobs, workers)
    scores = [run.finish_finder(finder, finding)] if run.wants("finder") else []
    if run.wants("refiner"):
        trained = finder.cpu().eval() if finding.used(run.budget("finder", count)) == 1 else None
        scores += in_parallel(lambda i: run.finish_refiner(refiners[i], i, together, trained), count, workers)
    return scores


def train(
    args: argparse.Namespace, layout: Layout, cast: Cast, held_out: Cast, photos: list[real.Photo], work: Path
) -> None:
    torch.manual_seed(0)
    run = _Run(args, layout, cast, held_out, photos, work)
    print(score.verdict(_train_several(run) if len(cast.members) > 1 else _train_one(run)))
