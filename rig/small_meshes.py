"""Measure small meshes' silhouettes against the full meshes', in random views and apart from the trainer's own code.

With no flag, it makes hard meshes, gives each to train's --only mesh, and times that too.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
import trimesh
from scipy.spatial import ConvexHull
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

from sim.raster import cover

from . import ROOT

VIEWS = Rotation.random(12, rng=0).as_matrix()
SIDE = 2000


def lumpy_ring(around: int) -> trimesh.Trimesh:
    ring = trimesh.creation.torus(0.1, 0.04, around, around // 2)
    lumps = 0.004 * np.sin(70 * ring.vertices[:, [1, 2, 0]])
    return trimesh.Trimesh(ring.vertices + lumps, ring.faces, process=False)


def holed() -> trimesh.Trimesh:
    """Open as a poor scan is: without its underside, and with a quarter of the rest missing in ragged patches."""
    ring = lumpy_ring(300)
    centres = ring.triangles_center
    ring.update_faces((centres[:, 2] > -0.02) & (np.sin(60 * centres).prod(1) < 0.2))
    return ring


def soup() -> trimesh.Trimesh:
    """No two triangles share a corner."""
    corners = lumpy_ring(200).triangles.reshape(-1, 3)
    shaken = corners + np.random.default_rng(0).normal(0, 1e-4, corners.shape)
    return trimesh.Trimesh(shaken, np.arange(len(corners)).reshape(-1, 3), process=False)


def heap() -> trimesh.Trimesh:
    """5,000 loose cubes in the shape of a ring."""
    places = trimesh.sample.sample_surface(lumpy_ring(40), 5000, seed=0)[0]
    cube = trimesh.creation.box([0.008] * 3)
    turned = cube.vertices @ Rotation.random(len(places), rng=0).as_matrix() + places[:, None]
    return trimesh.Trimesh(*trimesh.util.append_faces(turned, [cube.faces] * len(places)), process=False)


def whiskered() -> trimesh.Trimesh:
    """A ball with 12 finely meshed rods, each 0.5% of the diameter thick."""
    tips = 0.15 * trimesh.creation.icosahedron().vertices
    rods = [trimesh.creation.cylinder(0.00075, segment=[(0, 0, 0), tip], sections=24).subdivide() for tip in tips]
    return trimesh.util.concatenate([trimesh.creation.icosphere(5, 0.06), *(rod.subdivide() for rod in rods)])


def machined() -> trimesh.Trimesh:
    """As CAD gives it, in long slivers: four tubes through a plate, each with 256 sides."""
    places = [trimesh.transformations.translation_matrix((x, y, 0)) for x in (-0.05, 0.05) for y in (-0.03, 0.03)]
    tubes = [trimesh.creation.annulus(0.01, 0.015, 0.15, sections=256, transform=place) for place in places]
    return trimesh.util.concatenate([trimesh.creation.box((0.15, 0.1, 0.01)), *tubes])


CASES: dict[str, Callable[[], trimesh.Trimesh]] = {
    "million": lambda: lumpy_ring(1000),
    "holed": holed,
    "whiskered": whiskered,
    "machined": machined,
    "soup": soup,
    "heap": heap,
}


def compare(full: trimesh.Trimesh, small: trimesh.Trimesh) -> str:
    """Distances from each outline to the other, as shares of the diameter. The mean is positive if small is larger."""
    hull = full.vertices[ConvexHull(full.vertices).vertices]
    diameter = pdist(hull[:: len(hull) // 5000 + 1]).max()
    centre = full.bounds.mean(0)
    scale = 0.49 * SIDE / np.linalg.norm(hull - centre, axis=1).max()
    distances = []
    for view in VIEWS:
        masks = [
            cover(scale * (mesh.vertices - centre) @ view + SIDE / 2, np.asarray(mesh.faces), SIDE, SIDE)
            for mesh in (full, small)
        ]
        # No camera sees the cracks between a soup's triangles.
        masks = [cv2.morphologyEx(mask, cv2.MORPH_CLOSE, np.ones((5, 5), np.uint8)) for mask in masks]
        rims = [mask > cv2.erode(mask, cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))) for mask in masks]
        for rim, other_rim, other, sign in zip(rims, rims[::-1], masks[::-1], (1, -1), strict=True):
            away = cv2.distanceTransform(np.uint8(~other_rim), cv2.DIST_L2, 5)
            distances.append(away[rim] * np.where(other[rim], sign, -sign))
    shares = np.concatenate(distances) / scale / diameter
    sizes = f"{len(full.faces)} faces to {len(small.faces)}"
    return f"{sizes}, mean {shares.mean():+.3%}, 95th percentile {np.percentile(np.abs(shares), 95):.2%}"


def try_case(name: str, folder: Path) -> str:
    full = CASES[name]()
    full.remove_unreferenced_vertices()
    full.export(folder / "full.ply")
    (folder / "object.yaml").write_text(json.dumps({"unit": "m", "keypoints": full.bounds.tolist()}))
    command = [sys.executable, "-m", "train", str(folder / "full.ply"), "--unit=m", f"--out={folder}", "--only=mesh"]
    before = os.times()
    said = subprocess.check_output(command, cwd=ROOT, text=True)
    seconds = sum(os.times()[2:4]) - sum(before[2:4])
    warned = ", with a warning" if "is poor" in said else ""
    return f"{name}: {compare(full, trimesh.load_mesh(folder / 'mesh.ply'))}, {seconds:.0f} s of CPU{warned}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--pair", nargs=3, action="append", metavar=("FULL", "METRES_PER_UNIT", "SMALL"))
    args = parser.parse_args()
    for full, unit, small in args.pair or []:
        print(f"{small}: {compare(trimesh.load_mesh(full).apply_scale(float(unit)), trimesh.load_mesh(small))}")
    for name in [] if args.pair else args.cases:
        with tempfile.TemporaryDirectory() as folder:
            print(try_case(name, Path(folder)), flush=True)


if __name__ == "__main__":
    main()
