"""Train an object folder from a mesh. Run it again to go on from where it stopped."""

import argparse
import hashlib
import sys
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from . import InputError, clutter, first_look, mesh, real, sprites
from .files import replacing
from .render import Renderer
from .samples import FINDER, REFINER, Composer, preview

UP_AXES = {
    sign + name: axis * float(sign + "1") for name, axis in zip("xyz", np.eye(3), strict=True) for sign in ("", "-")
}
KEYPOINTS = 24
# Raised whenever renders or checkpoints change their meaning, so that an older run's are never resumed.
RECIPE = 2
# The refiner needs the most for every view, and fewer for fewer views.
FINDER_IMAGES, REFINER_IMAGES = 300_000, (150_000, 400_000)
START = Path(__file__).parent.parent / "models/racecar"
# One render in so many is kept out of training, for the final score.
HOLD_OUT = 20


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser("train/run", description=__doc__)
    add = parser.add_argument
    add("mesh", type=Path, help="PLY, STL, OBJ or GLB")
    add("--unit", required=True, choices=mesh.METRES_PER_UNIT, help="of the mesh and the keypoints")
    add("--out", required=True, type=Path, help="the object folder to write")
    add("--name", help="the object's name (default: the folder's)")
    add("--bop-id", type=int, help="the object's id in BOP scenes")
    add("--keypoints", metavar="FILE[#KEY/KEY]", help="a JSON list of [x, y, z] (default: 24 spread over the mesh)")
    add("--up", default="z", choices=UP_AXES, help="the mesh's axis that points up; write --up=-y (default: z)")
    add("--elevation", nargs=2, type=float, default=(-90, 90), metavar=("LOW", "HIGH"), help="of the camera, degrees")
    add("--roll", type=float, default=180, help="the most that the camera rolls, degrees (default: 180)")
    add("--backgrounds", type=Path, metavar="DIR", help="photos without the object, besides the built-in ones")
    add("--distractors", type=Path, nargs="+", default=[], metavar="MESH", help="other things that it may be among")
    both: dict[str, Any] = {"nargs": 2, "metavar": ("FINDER", "REFINER")}
    add(
        "--images",
        type=int,
        help="to train each network on (default: 300000, and 150000 to 400000 by the views)",
        **both,
    )
    add("--minutes", type=float, help="train by the clock, in place of --images", **both)
    add("--start", default=START, metavar="DIR", help="an object folder to start from, or none (default: the car's)")
    add("--real", type=Path, metavar="SCENE", help="fine-tune on a BOP scene, which must then stay out of calibration")
    add("--real-images", type=int, default=20_000, help="to fine-tune each network on (default: 20000)")
    add("--real-minutes", type=float, help="for each network, in place of --real-images")
    add("--renders", type=int, default=8000, help="views of the object (default: 8000)")
    add("--only", choices=("preview", "finder", "refiner"), help="stop at the preview sheet, or train one network")
    add("--work", type=Path, metavar="DIR", help="for renders and checkpoints (default: OUT.work)")
    args = parser.parse_args()
    if not -90 <= args.elevation[0] <= args.elevation[1] <= 90:
        parser.error("--elevation wants LOW <= HIGH, both within 90 degrees of the horizon")
    amounts = [args.renders, *(args.images or []), args.real_images, *(args.minutes or []), args.real_minutes]
    if not (all(amount is None or 0 < amount < np.inf for amount in amounts) and 0 <= args.roll <= 180):
        parser.error("--renders, images and minutes must be positive, and --roll from 0 to 180")
    if args.real and args.bop_id is None:
        parser.error("--real needs --bop-id, to find the object among the scene's labels")
    args.images = args.images or default_images(args.elevation, args.roll)
    return args


def default_images(elevation: tuple[float, float], roll: float) -> tuple[int, int]:
    share_of_views = np.ptp(np.sin(np.radians(elevation))) / 2 * roll / 180
    fewest, most = REFINER_IMAGES
    return FINDER_IMAGES, max(fewest, int(round(most * np.sqrt(share_of_views), -3)))


def work_folder(args: argparse.Namespace, shape: mesh.Mesh, keypoints: np.ndarray) -> Path:
    """A folder named after what the renders show, so that changed input never resumes from stale work."""
    digest = hashlib.sha256(shape.vertices.tobytes() + shape.colours.tobytes() + keypoints.tobytes())
    for texture in shape.textures:
        digest.update(texture.tobytes())
    digest.update(
        repr((RECIPE, args.up, list(args.elevation), args.renders, [p.name for p in args.distractors])).encode()
    )
    base: Path = args.work or args.out.resolve().with_name(args.out.resolve().name + ".work")
    return base / digest.hexdigest()[:12]


def views_of(args: argparse.Namespace) -> sprites.Views:
    return sprites.Views(UP_AXES[args.up], args.elevation, args.roll)


def prepare(args: argparse.Namespace, shape: mesh.Mesh, keypoints: np.ndarray, work: Path) -> list[list[Composer]]:
    """Composers of the finder's and the refiner's images: a pair to train on, and a pair for the score."""
    photos = clutter.load_photos(args.backgrounds)
    if not (work / "sprites.npz").exists():
        others = [mesh.load(path, args.unit) for path in args.distractors]
        distractors = clutter.render_distractors(others, shape.colours.mean(0), args.renders // 5, seed=1)
        with replacing(work / "distractors.npy") as draft:
            np.save(draft, distractors)
        count = max(2, args.renders)
        sprites.save(sprites.render(Renderer(shape), keypoints, views_of(args), count, seed=0), work / "sprites.npz")
    rendered, distractors = sprites.load(work / "sprites.npz"), np.load(work / "distractors.npy")
    held = max(1, args.renders // HOLD_OUT)
    pairs = []
    for seed, part in enumerate((rendered.part(slice(held, None)), rendered.part(slice(held)))):
        scenery = clutter.Clutter(photos, distractors, len(part.colour) // 6 + 1, seed=2 + seed)
        pairs.append([Composer(role, part, scenery, args.roll) for role in (FINDER, REFINER)])
    return pairs


def run(args: argparse.Namespace) -> None:
    cv2.setNumThreads(1)
    shape = mesh.load(args.mesh, args.unit)
    print("The object measures {:.3f} x {:.3f} x {:.3f} m. If it does not, correct --unit.".format(*shape.size))
    if turn := mesh.symmetry(shape):
        print(f"Warning: the mesh looks the same turned {turn}. The bound does not cover symmetric objects.")
    if args.keypoints:
        keypoints = mesh.load_keypoints(args.keypoints, args.unit, shape)
    else:
        keypoints = mesh.pick_keypoints(shape, KEYPOINTS)

    photos = real.load(args.real, args.bop_id, shape, keypoints) if args.real else []

    work = work_folder(args, shape, keypoints)
    composers, held_out = prepare(args, shape, keypoints, work)
    with replacing(work / "preview.png") as draft:
        sheets = [preview(real.Mixer(composer, photos) if photos else composer) for composer in composers]
        cv2.imwrite(str(draft), np.vstack(sheets)[..., ::-1])
    print(f"Training images: {work / 'preview.png'}", flush=True)
    if args.only == "preview":
        return

    # Imported late, so that bad input and previews need no torch.
    from .export import write_object
    from .schedule import train

    train(args, composers, held_out, photos, work)
    name = args.name or args.out.resolve().name
    write_object(args.out, name, args.bop_id, shape, keypoints)
    print(f"Wrote {args.out}.", flush=True)
    if all((args.out / f"{role.name}.onnx").exists() for role in (FINDER, REFINER)):
        first_look.write_scene(work / "first-look", name, Renderer(shape), views_of(args), held_out[0].clutter)
        print(first_look.calibrate(args.out, work / "first-look"))


if __name__ == "__main__":
    try:
        run(parse())
    except InputError as error:
        sys.exit(f"train: {error}")
