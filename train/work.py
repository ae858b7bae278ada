"""The work folder, which keeps renders and checkpoints so that a run can go on from where it stopped."""

import argparse
import hashlib
from pathlib import Path

import numpy as np

from sim.files import replacing
from sim.meshes import formats
from sim.meshes.mesh import Mesh
from sim.render import Renderer

from .images import clutter, cutouts, distractors, sprites
from .images.compose import Cast, Member
from .subjects.subject import Subject
from .workers import cores, in_parallel

# Raised whenever renders or checkpoints change their meaning, so that an older run's are never resumed.
RECIPE = 3
# One render in so many is kept out of training, for the final score.
HOLD_OUT = 20


def load_distractors(args: argparse.Namespace) -> list[Mesh]:
    meshes = [formats.load(path, args.unit) for path in args.distractors]
    for warning in (warning for mesh in meshes for warning in mesh.warnings):
        print(f"Warning: {warning}")
    return meshes


def base(args: argparse.Namespace) -> Path:
    return Path(args.work or f"{args.out.resolve()}.work")


def folder(args: argparse.Namespace, subjects: list[Subject], others: list[Mesh]) -> Path:
    """A folder named after what the renders show, so that changed input never resumes from stale work."""
    digest = hashlib.sha256(repr((RECIPE, args.renders, [mesh.digest for mesh in others])).encode())
    for subject in subjects:
        digest.update(subject.mesh.digest.encode() + subject.keypoints.tobytes())
        views = subject.views
        digest.update(repr((views.up.tolist(), list(map(float, views.elevation)), str(subject.symmetry))).encode())
    return base(args) / digest.hexdigest()[:12]


def _distractors(args: argparse.Namespace, subjects: list[Subject], others: list[Mesh], work: Path) -> np.ndarray:
    path = work / "distractors.npy"
    if not path.exists():
        colours = np.array([subject.mesh.colours.mean(0) for subject in subjects])
        with replacing(path) as draft:
            np.save(draft, distractors.render(others, colours, args.renders // 5, seed=1))
    return np.asarray(np.load(path))


def _members(subjects: list[Subject], renders: int, work: Path) -> list[Member]:
    def kept_in(index: int) -> Path:
        return work / f"sprites-{index}"

    def render(index: int) -> None:
        if sprites.saved(kept_in(index)):
            return
        subject = subjects[index]
        renderer = Renderer(subject.mesh)
        rendered = sprites.render(renderer, subject.keypoints, subject.views, renders, index, subject.symmetry)
        sprites.save(rendered, kept_in(index))

    in_parallel(render, len(subjects), cores())
    return [Member(sprites.load(kept_in(index)), subject.views.roll) for index, subject in enumerate(subjects)]


def casts(args: argparse.Namespace, subjects: list[Subject], others: list[Mesh], work: Path) -> tuple[Cast, Cast]:
    """What to compose images from: a cast to train on, and one for the score. It renders what the folder lacks."""
    photos = clutter.load_photos(args.backgrounds)
    things = cutouts.load(args.cutouts) if args.cutouts else None
    solids = _distractors(args, subjects, others, work)
    everyone = _members(subjects, max(2, args.renders), work)

    def cast(part: slice, seed: int) -> Cast:
        members = [Member(member.sprites.part(part), member.roll) for member in everyone]
        backdrops = len(members[0].sprites.colour) // 6 + 1
        return Cast(members, clutter.Clutter(photos, solids, backdrops, seed, things))

    held = max(1, args.renders // HOLD_OUT)
    return cast(slice(held, None), seed=2), cast(slice(held), seed=3)
