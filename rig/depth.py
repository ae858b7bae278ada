"""Measure what depth buys on LM-O: its real photos, with depth that is rendered from their labels.

Each object is drawn a little off its label, as a real one is, on a table among boxes that the photos do not show.
So this tests the search and the calibration, and says nothing of any real depth camera.
"""

import argparse
import json
import shutil
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
import yaml
from scipy.spatial.transform import Rotation

from sim import bop
from sim.depth import DepthMap, Sensor, png
from sim.pose import Pose

from . import ROOT
from .commands import slue
from .geometry import line_level, longest_semi_axis

SIZE = (640, 480)
# The labels' error along and about each axis, in metres and radians.
LABEL_SHIFT, LABEL_TURN = 0.0015, np.radians(1)
BOXES = 8
CUES = ("keypoints,outline", "keypoints,outline,depth")


def read_scans(folder: Path) -> dict[int, Any]:
    return {int(path.stem[-6:]): trimesh.load_mesh(path).apply_scale(0.001) for path in folder.glob("obj_*.ply")}


def render(camera: np.ndarray, labels: list[tuple[Any, Pose]], rng: np.random.Generator) -> np.ndarray:
    seen = DepthMap(camera, SIZE)
    for scan, label in labels:
        turn = Rotation.from_rotvec(rng.normal(0, LABEL_TURN, 3)).as_matrix()
        pose = Pose(turn @ label.rotation, label.position + rng.normal(0, LABEL_SHIFT, 3))
        seen.add_mesh(pose.apply(scan.vertices), scan.faces)

    # The scans stand on their lowest points, with z up.
    feet = np.array([label.apply(scan.bounds[0] * (0, 0, 1)) for scan, label in labels])
    up = np.median([label.rotation[:, 2] for _, label in labels], axis=0)
    axes = Rotation.align_vectors([up], [[0, 0, 1]])[0].as_matrix()
    height = np.median(feet @ axes[:, 2])
    seen.add_plane(height * axes[:, 2], axes[:, 0], axes[:, 1], endless=True)
    for foot in rng.choice(feet, BOXES):
        box = trimesh.creation.box(rng.uniform(0.03, 0.09, 3))
        turned = axes @ Rotation.from_rotvec([0, 0, rng.uniform(0, 2 * np.pi)]).as_matrix()
        beside = (rng.uniform(0.09, 0.16), 0, box.bounds[1, 2] + height - foot @ axes[:, 2])
        seen.add_mesh(Pose(turned, foot).apply(box.vertices + beside), box.faces)
    return Sensor().read(seen.z, rng)


def write_scene(source: Path, scans: dict[int, Any], scene: Path) -> None:
    (scene / "depth").mkdir(parents=True)
    for name in ("rgb", "scene_camera.json", "scene_gt.json"):
        (scene / name).symlink_to((source / name).resolve())
    cameras = bop.table(source, "camera")
    for key, entries in bop.table(source, "gt").items():
        labels = [(scans[entry["obj_id"]], bop.label_in(entry)) for entry in entries]
        image = render(np.reshape(cameras[key]["cam_K"], (3, 3)), labels, np.random.default_rng(int(key)))
        (scene / f"depth/{int(key):06}.png").write_bytes(png(image))


def measure(folder: Path, scans: dict[int, Any], scene: Path, cues: str, work: Path) -> None:
    """The photos that tuned the keypoints tune the other cues. Half of the rest calibrate, and half are reported."""
    description = yaml.safe_load((folder / "object.yaml").read_text())
    if description.get("symmetries"):
        print(f"{folder.name} is left out, since it is symmetric; slue eval can score it")
        return
    bop_id = description["bop_id"]
    truths = bop.table(scene, "gt")
    keys = sorted(truths, key=int)
    tested = [key for index, key in enumerate(keys) if 2 * index % 7 >= 2][1::2]
    calibration = work / f"{folder.name}-{cues}.json"
    others = part_of(scene, [key for key in keys if key not in tested], work / "others")
    slue("calibrate", "--object", folder, "--cues", cues, "--out", calibration, others)
    lines = slue("replay", "--object", folder, "--calibration", calibration, part_of(scene, tested, work / "tested"))

    points = scans[bop_id].vertices[::20]
    rows = []
    for line in lines:
        labels = [bop.label_in(entry) for entry in truths[line["id"]] if entry["obj_id"] == bop_id]
        if labels and line.get("probability"):
            label = Pose(Rotation.from_matrix(labels[0].rotation).as_matrix(), labels[0].position)
            found = Pose(np.reshape(line["R"], (3, 3)), np.array(line["t"]))
            add = np.linalg.norm(found.apply(points) - label.apply(points), axis=1).mean()
            rows.append((add, longest_semi_axis(line["translation"]), line["max_angle"], line_level(line, *label) <= 1))
    add, reach, angle, _ = np.median(rows, axis=0)
    print(
        f"{folder.name}, {cues}: {len(rows)} of {len(lines)} promised, {sum(row[-1] for row in rows)} hold; "
        f"medians: ADD {1000 * add:.1f} mm, bound {100 * reach:.1f} cm and {np.degrees(angle):.1f}°"
    )


def part_of(scene: Path, keys: list[str], part: Path) -> Path:
    shutil.rmtree(part, ignore_errors=True)
    for kind in ("rgb", "depth"):
        (part / kind).mkdir(parents=True)
        for key in keys:
            (part / f"{kind}/{int(key):06}.png").symlink_to((scene / f"{kind}/{int(key):06}.png").resolve())
    for name in ("camera", "gt"):
        table = bop.table(scene, name)
        (part / f"scene_{name}.json").write_text(json.dumps({key: table[key] for key in keys}))
    return part


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lmo", type=Path, help="LM-O's folder, with models/ and test/000002/")
    parser.add_argument("work", type=Path, help="the scene with depth is made in it, unless it is there")
    parser.add_argument("--objects", type=Path, nargs="*", default=sorted((ROOT / "models/lmo").glob("*/")))
    parser.add_argument("--cues", nargs="+", default=CUES)
    args = parser.parse_args()
    scans, scene = read_scans(args.lmo / "models"), args.work / "scene"
    if not scene.exists():
        write_scene(args.lmo / "test/000002", scans, scene)
    for folder in args.objects:
        for cues in args.cues:
            measure(folder, scans, scene, cues, args.work)


if __name__ == "__main__":
    main()
