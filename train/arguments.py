"""The command line."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from sim.meshes.formats import METRES_PER_UNIT

from .subjects.subject import Request
from .subjects.views import Views

UP_AXES = {
    sign + name: axis * float(sign + "1") for name, axis in zip("xyz", np.eye(3), strict=True) for sign in ("", "-")
}
FINDER_IMAGES = 300_000
# The refiner needs the most for every view, and fewer for fewer views.
REFINER_IMAGES = (150_000, 400_000)
# The demo's car before it was lean, which has weights for every layer.
START = Path(__file__).parent.parent / "models/racecar/earlier/2"
# These are given once for all meshes, or once for each.
DEFAULTS = {
    "name": None,
    "bop_id": None,
    "keypoints": None,
    "symmetry": "auto",
    "up": None,
    "elevation": (-90, 90),
    "roll": 180,
}
ABOUT = (
    "Train an object folder from a mesh, or several that share a finder. Run it again to go on from where it stopped."
)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("train/run", description=ABOUT)
    add = parser.add_argument
    add("meshes", metavar="mesh", type=Path, nargs="+", help="PLY, STL, OBJ or GLB")
    add("--unit", required=True, choices=METRES_PER_UNIT, help="of the mesh and the keypoints")
    add("--out", required=True, type=Path, help="the object folder to write; of several meshes, OUT/NAME")
    add("--backgrounds", type=Path, metavar="DIR", help="photos without the object, besides the built-in ones")
    add("--cutouts", type=Path, metavar="DIR", help="PNGs of other things, each with a transparent surround")
    add("--distractors", type=Path, nargs="+", default=[], metavar="MESH", help="other things that it may be among")
    both: dict[str, Any] = {"nargs": 2, "metavar": ("FINDER", "REFINER")}
    add("--images", type=int, help="for each object (default: 300000, and 150000 to 400000 by the views)", **both)
    add("--minutes", type=float, help="train by the clock, in place of --images", **both)
    add("--start", default=START, metavar="DIR", help="an object folder to start from, or none (default: the car's)")
    add("--lean", action="store_true", help="a refiner that takes three fifths of the time, but more images")
    add("--real", type=Path, metavar="SCENE", help="fine-tune on a BOP scene, which must then stay out of calibration")
    add("--real-images", type=int, default=20_000, help="to fine-tune each network on (default: 20000)")
    add("--real-minutes", type=float, help="for each network, in place of --real-images")
    add("--renders", type=int, default=8000, help="views of each object (default: 8000)")
    only = "stop at the preview sheet, train one network, or add the small mesh to a finished folder"
    add("--only", choices=("preview", "finder", "refiner", "mesh"), help=only)
    add("--work", type=Path, metavar="DIR", help="for renders and checkpoints (default: OUT.work)")

    group = parser.add_argument_group("of an object", "With several meshes, give these once, or once for each mesh.")

    def each(flag: str, **options: Any) -> None:
        group.add_argument(flag, action="append", **options)

    each("--name", help="the object's name (default: the folder's, or of several, the mesh's)")
    each("--bop-id", type=int, help="the object's id in BOP scenes")
    each("--keypoints", metavar="FILE[#KEY/KEY]", help="a JSON list of [x, y, z] (default: 24 spread over the mesh)")
    each("--symmetry", help="auto (default), none, z for any turn about z, z:2 for a half turn, or z+x:2 for both")
    each("--up", choices=UP_AXES, help="the mesh's axis that points up; write --up=-y (default: z, though glTF's is y)")
    each("--elevation", nargs=2, type=float, metavar=("LOW", "HIGH"), help="of the camera, degrees")
    each("--roll", type=float, help="the most that the camera rolls, degrees (default: 180)")
    return parser


def parse(words: list[str] | None = None) -> argparse.Namespace:
    """The meshes and their own flags come back as requests, one for each."""
    parser = _parser()
    args = parser.parse_args(words)
    args.requests = _requests(parser, args)
    fault = _fault(args)
    if fault:
        parser.error(fault)
    if not args.images:
        wanted = [default_images(request.views.elevation, request.views.roll) for request in args.requests]
        finder, refiner = np.mean(wanted, axis=0)
        # A shared finder starts from the refiners, and learns from every object in an image.
        args.images = int(finder if len(wanted) == 1 else finder / 4), int(refiner)
    return args


def _requests(parser: argparse.ArgumentParser, args: argparse.Namespace) -> list[Request]:
    count = len(args.meshes)
    given = {key: getattr(args, key) or [default] for key, default in DEFAULTS.items()}
    for key, values in given.items():
        if count > 1 and len(values) not in (1, count):
            flag = "--" + key.replace("_", "-")
            parser.error(f"{flag} is given {len(values)} times; give it once, or for each of {count} meshes")
    requests = []
    for index, mesh in enumerate(args.meshes):
        own: dict[str, Any] = {key: values[index if len(values) == count else -1] for key, values in given.items()}
        name = own["name"] or (mesh.stem if count > 1 else args.out.resolve().name)
        views = Views(UP_AXES[own["up"] or "z"], own["elevation"], own["roll"])
        flags = own["bop_id"], own["keypoints"], own["symmetry"]
        requests.append(Request(mesh, args.unit, name, *flags, views, up_given=own["up"] is not None))
    return requests


def _fault(args: argparse.Namespace) -> str | None:
    requests: list[Request] = args.requests
    elevations = [request.views.elevation for request in requests]
    if not all(-90 <= low <= high <= 90 for low, high in elevations):
        return "--elevation wants LOW <= HIGH, both within 90 degrees of the horizon"
    amounts = [args.renders, *(args.images or []), args.real_images, *(args.minutes or []), args.real_minutes]
    positive = all(amount is None or 0 < amount < np.inf for amount in amounts)
    if not (positive and all(0 <= request.views.roll <= 180 for request in requests)):
        return "--renders, images and minutes must be positive, and --roll from 0 to 180"
    if args.real and requests[0].bop_id is None:
        return "--real needs --bop-id, to find the object among the scene's labels"
    if len(requests) == 1:
        return None
    if args.real:
        return "--real takes one mesh; fine-tune each object afterwards, with --start OUT/NAME"
    names = [request.name for request in requests]
    if len(set(names)) < len(names) or any(Path(name).name != name or name == ".." for name in names):
        return f"each mesh needs a --name of its own, which a folder can have; they are {names}"
    ids = [request.bop_id for request in requests if request.bop_id is not None]
    return "each mesh needs a --bop-id of its own" if len(set(ids)) < len(ids) else None


def default_images(elevation: tuple[float, float], roll: float) -> tuple[int, int]:
    share_of_views = np.ptp(np.sin(np.radians(elevation))) / 2 * roll / 180
    fewest, most = REFINER_IMAGES
    return FINDER_IMAGES, max(fewest, int(round(most * np.sqrt(share_of_views), -3)))
