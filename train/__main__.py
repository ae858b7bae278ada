"""Train an object folder from a mesh. Run it again to go on from where it stopped."""

import argparse
import hashlib
import sys
from pathlib import Path

import cv2
import numpy as np

from . import InputError, clutter, mesh, real, sprites
from .files import replacing
from .render import Renderer
from .samples import FINDER, REFINER, Composer, preview

UP_AXES = {
    sign + name: axis * float(sign + "1") for name, axis in zip("xyz", np.eye(3), strict=True) for sign in ("", "-")
}


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("train/run", description=__doc__)
    add = parser.add_argument
    add("mesh", type=Path, help="PLY, STL, OBJ or GLB")
    add("--unit", required=True, choices=mesh.METRES_PER_UNIT, help="of the mesh and the keypoints")
    add("--out", required=True, type=Path, help="the object folder to write")
    add("--name", help="the object's name (default: the folder's)")
    add("--bop-id", type=int, help="the object's id in BOP scenes")
    add("--keypoints", metavar="FILE[#KEY/KEY]", help="a JSON list of [x, y, z] (default: 10 spread over the mesh)")
    add("--up", default="z", choices=UP_AXES, help="the mesh's axis that points up; write --up=-y (default: z)")
    add("--elevation", nargs=2, type=float, default=(-90, 90), metavar=("LOW", "HIGH"), help="of the camera, degrees")
    add("--roll", type=float, default=180, help="the most that the camera rolls, degrees (default: 180)")
    add("--backgrounds", type=Path, metavar="DIR", help="photos without the object, besides the built-in ones")
    add("--distractors", type=Path, nargs="+", default=[], metavar="MESH", help="other things that it may be among")
    add("--minutes", nargs=2, type=float, default=(20, 40), metavar=("FINDER", "REFINER"), help="default: 20 40")
    add("--real", type=Path, metavar="SCENE", help="fine-tune on a BOP scene, which must then stay out of calibration")
    add("--real-minutes", type=float, default=3, help="for each network (default: 3)")
    add("--renders", type=int, default=8000, help="views of the object (default: 8000)")
    add("--only", choices=("preview", "finder", "refiner"), help="stop at the preview sheet, or train one network")
    add("--work", type=Path, metavar="DIR", help="for renders and checkpoints (default: OUT.work)")
    args = parser.parse_args()
    if not -90 <= args.elevation[0] <= args.elevation[1] <= 90:
        parser.error("--elevation wants LOW <= HIGH, both within 90 degrees of the horizon")
    if not (args.renders > 0 and min(*args.minutes, args.real_minutes) > 0 and 0 <= args.roll <= 180):
        parser.error("--renders and minutes must be positive, and --roll from 0 to 180")
    if args.real and args.bop_id is None:
        parser.error("--real needs --bop-id, to find the object among the scene's labels")
    return args


def work_folder(args: argparse.Namespace, shape: mesh.Mesh, keypoints: np.ndarray) -> Path:
    """A folder named after what the renders show, so that changed input never resumes from stale work."""
    digest = hashlib.sha256(shape.vertices.tobytes() + shape.colours.tobytes() + keypoints.tobytes())
    digest.update(repr((args.up, list(args.elevation), args.renders, [p.name for p in args.distractors])).encode())
    base: Path = args.work or args.out.resolve().with_name(args.out.resolve().name + ".work")
    return base / digest.hexdigest()[:12]


def prepare(args: argparse.Namespace, shape: mesh.Mesh, keypoints: np.ndarray, work: Path) -> list[Composer]:
    photos = clutter.load_photos(args.backgrounds)
    if not (work / "sprites.npz").exists():
        others = [mesh.load(path, args.unit) for path in args.distractors]
        distractors = clutter.render_distractors(others, shape.colours.mean(0), args.renders // 5, seed=1)
        with replacing(work / "distractors.npy") as draft:
            np.save(draft, distractors)
        views = sprites.Views(UP_AXES[args.up], args.elevation, args.roll)
        sprites.save(sprites.render(Renderer(shape), keypoints, views, args.renders, seed=0), work / "sprites.npz")
    scenery = clutter.Clutter(photos, np.load(work / "distractors.npy"), args.renders // 6 + 1, seed=2)
    rendered = sprites.load(work / "sprites.npz")
    return [Composer(role, rendered, scenery, args.roll) for role in (FINDER, REFINER)]


def run(args: argparse.Namespace) -> None:
    cv2.setNumThreads(1)
    shape = mesh.load(args.mesh, args.unit)
    print("The object measures {:.3f} x {:.3f} x {:.3f} m. If it does not, correct --unit.".format(*shape.size))
    if turn := mesh.symmetry(shape):
        print(f"Warning: the mesh looks the same turned {turn}. The bound does not cover symmetric objects.")
    if args.keypoints:
        keypoints = mesh.load_keypoints(args.keypoints, args.unit, shape)
    else:
        keypoints = mesh.pick_keypoints(shape, 10)

    photos = real.load(args.real, args.bop_id, shape, keypoints) if args.real else []

    work = work_folder(args, shape, keypoints)
    composers = prepare(args, shape, keypoints, work)
    with replacing(work / "preview.png") as draft:
        sheets = [preview(real.Mixer(composer, photos) if photos else composer) for composer in composers]
        cv2.imwrite(str(draft), np.vstack(sheets)[..., ::-1])
    print(f"Training images: {work / 'preview.png'}", flush=True)
    if args.only == "preview":
        return

    # Imported late, so that bad input and previews need no torch.
    from .export import write_network, write_object
    from .fit import fit

    for composer, minutes in zip(composers, args.minutes, strict=True):
        name = composer.role.name
        if args.only in (None, name):
            network = fit(composer, minutes, work / f"{name}.pt")
            if photos:
                labels = hashlib.sha256(np.array([pixels for _, pixels in photos]).tobytes()).hexdigest()[:12]
                network = fit(real.Mixer(composer, photos), args.real_minutes, work / f"{name}-{labels}.pt", network)
            write_network(network, composer.role, args.out / f"{name}.onnx")
    write_object(args.out, args.name or args.out.resolve().name, args.bop_id, shape, keypoints)
    print(f"Wrote {args.out}. Next: slue calibrate --object {args.out} --out {args.out}/calibration.json DATA")


if __name__ == "__main__":
    try:
        run(parse())
    except InputError as error:
        sys.exit(f"train: {error}")
