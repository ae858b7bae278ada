"""From meshes to object folders."""

import argparse
import hashlib
import sys
from pathlib import Path

import cv2
import numpy as np

from . import InputError, arguments, clutter, cutouts, first_look, likeness, mesh, real, sprites, symmetry
from .files import replacing
from .render import Renderer
from .samples import REFINER, Cast, Source, preview
from .subject import Subject
from .workers import cores, in_parallel

KEYPOINTS = 24
# Raised whenever renders or checkpoints change their meaning, so that an older run's are never resumed.
RECIPE = 3
# One render in so many is kept out of training, for the final score.
HOLD_OUT = 20


def load_subject(args: argparse.Namespace, i: int) -> Subject:
    shape = mesh.load(args.meshes[i], args.unit)
    who = args.name[i] if len(args.meshes) > 1 else "The object"
    print("{} measures {:.3f} x {:.3f} x {:.3f} m. If it does not, correct --unit.".format(who, *shape.size))
    if args.symmetry[i] == "auto":
        turns, remark = likeness.find(shape)
        if remark:
            print(f"{who} {remark}")
    else:
        turns = symmetry.parse(args.symmetry[i], shape.centroid)
    if turns.origin_moves() > 0.02 * shape.radius:
        print(f"Warning: the origin of {args.meshes[i]} is off its axis, so each equivalent pose has another position.")
    if spec := args.keypoints[i]:
        keypoints = mesh.load_keypoints(spec, args.unit, shape)
    else:
        keypoints = mesh.pick_keypoints(shape, KEYPOINTS)
    views = sprites.Views(arguments.UP_AXES[args.up[i]], args.elevation[i], args.roll[i])
    return Subject(args.name[i], args.bop_id[i], shape, keypoints, views, turns)


def work_folder(args: argparse.Namespace, subjects: list[Subject]) -> Path:
    """A folder named after what the renders show, so that changed input never resumes from stale work."""
    digest = hashlib.sha256(repr((RECIPE, args.renders, [path.name for path in args.distractors])).encode())
    for subject in subjects:
        for array in (subject.mesh.vertices, subject.mesh.colours, subject.keypoints, *subject.mesh.textures):
            digest.update(array.tobytes())
        views = subject.views
        digest.update(repr((views.up.tolist(), list(map(float, views.elevation)), str(subject.symmetry))).encode())
    base: Path = args.work or args.out.resolve().with_name(args.out.resolve().name + ".work")
    return base / digest.hexdigest()[:12]


def prepare(args: argparse.Namespace, subjects: list[Subject], work: Path) -> tuple[Cast, Cast]:
    """What to compose images from: a cast to train on, and one for the score."""
    photos = clutter.load_photos(args.backgrounds)
    things = cutouts.load(args.cutouts) if args.cutouts else None
    if not (work / "distractors.npy").exists():
        others = [mesh.load(path, args.unit) for path in args.distractors]
        colours = np.array([subject.mesh.colours.mean(0) for subject in subjects])
        with replacing(work / "distractors.npy") as draft:
            np.save(draft, clutter.render_distractors(others, colours, args.renders // 5, seed=1))
    folders = [work / f"sprites-{i}" for i in range(len(subjects))]

    def render(i: int) -> None:
        if not sprites.saved(folders[i]):
            it, count = subjects[i], max(2, args.renders)
            sprites.save(sprites.render(Renderer(it.mesh), it.keypoints, it.views, count, i, it.symmetry), folders[i])

    in_parallel(render, len(subjects), cores())
    rendered = list(map(sprites.load, folders))

    def cast(part: slice, seed: int) -> Cast:
        parts = [views.part(part) for views in rendered]
        backdrops = len(parts[0].colour) // 6 + 1
        scenery = clutter.Clutter(photos, np.load(work / "distractors.npy"), backdrops, seed, things)
        return Cast(parts, [subject.views.roll for subject in subjects], scenery)

    held = max(1, args.renders // HOLD_OUT)
    return cast(slice(held, None), seed=2), cast(slice(held), seed=3)


def write_preview(path: Path, cast: Cast, photos: list[real.Photo]) -> None:
    several = len(cast.views) > 1
    sheets = []
    for role in (cast.finder_role, REFINER):
        for composer in cast.composers(role):
            source: Source = real.Mixer(composer, photos) if photos else composer
            sheets.append(preview(source, rows=1 if several else 4))
    with replacing(path) as draft:
        cv2.imwrite(str(draft), np.vstack(sheets)[..., ::-1])
    print(f"Training images: {path}", flush=True)


def run(args: argparse.Namespace) -> None:
    cv2.setNumThreads(1)
    subjects = [load_subject(args, i) for i in range(len(args.meshes))]
    photos = real.load(args.real, subjects[0]) if args.real else []
    work = work_folder(args, subjects)
    cast, held_out = prepare(args, subjects, work)
    write_preview(work / "preview.png", cast, photos)
    if args.only == "preview":
        return

    # Imported late, so that bad input and previews need no torch.
    from .export import Layout, write_object
    from .schedule import train

    layout = Layout(args.out, [subject.name for subject in subjects])
    train(args, layout, cast, held_out, photos, work)
    for i, subject in enumerate(subjects):
        write_object(layout, i, subject)
        print(f"Wrote {layout.folder(i)}.", flush=True)
    for i, subject in enumerate(subjects):
        if layout.finder.exists() and layout.refiner(i).exists():
            first_look.write_scene(
                work / "first-look", subject.name, Renderer(subject.mesh), subject.views, held_out.clutter
            )
            print(first_look.calibrate(layout.folder(i), work / "first-look"))


if __name__ == "__main__":
    try:
        run(arguments.parse())
    except InputError as error:
        sys.exit(f"train: {error}")
