"""From meshes to object folders."""

import argparse
import sys

import cv2

from sim import InputError
from sim.render import Renderer

from . import arguments, work
from .folder import description, first_look
from .folder.layout import Layout
from .images import preview, real
from .subjects.subject import load


def run(args: argparse.Namespace) -> None:
    cv2.setNumThreads(1)
    subjects = [load(request, alone=len(args.requests) == 1) for request in args.requests]
    photos = real.load(args.real, subjects[0]) if args.real else []
    others = work.load_distractors(args)
    work_folder = work.folder(args, subjects, others)
    cast, held_out = work.casts(args, subjects, others, work_folder)
    sheet = work_folder / "preview.png"
    preview.write(sheet, cast, photos)
    print(f"Training images: {sheet}", flush=True)
    if args.only == "preview":
        return

    # Imported late, so that bad input and previews need no torch.
    from .learning.schedule import train

    layout = Layout(args.out, [subject.name for subject in subjects])
    train(args, layout, cast, held_out, photos, work_folder)
    for index, subject in enumerate(subjects):
        description.write(layout, index, subject)
        print(f"Wrote {layout.folder(index)}.", flush=True)
    scene = work_folder / "first-look"
    for index, subject in enumerate(subjects):
        if layout.finder.exists() and layout.refiner(index).exists():
            first_look.write_scene(scene, subject.name, Renderer(subject.mesh), subject.views, held_out.clutter)
            print(first_look.calibrate(layout.folder(index), scene))


if __name__ == "__main__":
    try:
        run(arguments.parse())
    except InputError as error:
        sys.exit(f"train: {error}")
