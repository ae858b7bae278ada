"""From meshes to object folders."""

import argparse
from dataclasses import replace
from pathlib import Path

import cv2

from sim import files
from sim.render import Renderer

from . import arguments, work
from .folder import add_mesh, description, first_look, install, mesh_file
from .folder.layout import Layout
from .images import preview, real
from .images.clutter import Clutter
from .subjects.subject import Subject, load


def run(args: argparse.Namespace) -> None:
    cv2.setNumThreads(1)
    layout = Layout(args.out, [request.name for request in args.requests])
    if args.only == "mesh":
        add_mesh.add(layout, args.requests, work.base(args))
        return
    folders = [layout.folder(index) for index in layout.indices]
    layout = replace(layout, mesh_name=mesh_file.free_name(folders, [*args.meshes, *args.distractors]))
    if args.only != "preview":
        install.check(layout, None if args.start == "none" else Path(args.start), work.base(args))
    subjects = [load(request, alone=len(args.requests) == 1) for request in args.requests]
    photos = real.load(args.real, subjects[0]) if args.real else []
    others = work.load_distractors(args)
    work_folder = work.folder(args, subjects, others)

    # The new folders are made whole in a draft. Its lock also keeps a second run from these checkpoints.
    with files.drafting(work_folder) as draft:
        cast, held_out = work.casts(args, subjects, others, work_folder)
        sheet = work_folder / "preview.png"
        preview.write(sheet, cast, photos)
        print(f"Training images: {sheet}", flush=True)
        if args.only == "preview":
            return

        # Imported late, so that bad input and previews need no torch.
        from .learning.schedule import train

        staged = replace(layout, out=draft)
        for index, subject in enumerate(subjects):
            mesh_file.write(staged.mesh(index), args.meshes[index], subject)
        train(args, staged, cast, held_out, photos, work_folder)
        install.carry_over(layout, staged)
        advice = [
            _complete(staged, layout, index, subject, held_out.clutter, work_folder)
            for index, subject in enumerate(subjects)
        ]
        kept = install.install(staged, layout, work.base(args))
    for index, words in enumerate(advice):
        print(f"Wrote {layout.folder(index)}. {words}".rstrip(), flush=True)
    if kept:
        print(f"The files that were there, with any edits of yours, are kept in {kept}.", flush=True)


def _complete(staged: Layout, layout: Layout, index: int, subject: Subject, clutter: Clutter, work_folder: Path) -> str:
    """Describe an object, and calibrate it if it has both networks. Returns what to tell the user."""
    description.write(staged, index, subject)
    if not (staged.finder.exists() and staged.refiner(index).exists()):
        return ""
    scene = work_folder / (f"first-look-{index}" if index else "first-look")
    first_look.write_scene(scene, subject.name, Renderer(subject.mesh), subject.views, clutter)
    return first_look.calibrate(staged.folder(index), layout.folder(index), scene)


if __name__ == "__main__":
    run(arguments.parse())
