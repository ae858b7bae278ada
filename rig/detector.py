"""Measure the can's detector on LM-O's photos, as they are and made harder: python -m rig.detector --help.

Each case is written as a BOP scene, and replayed on one core under the object folder's own calibration.
"""

import argparse
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
import yaml
from scipy.spatial.transform import Rotation

from sim import bop
from sim.pose import Pose

from .commands import Line, replay
from .geometry import line_level, litres, longest_semi_axis

CAN = 5
# Of the photos as they are.
FOCAL = 572.4
SURROUND = (110, 110, 110)
SMEAR_PIXELS = 11
DIM_NOISE = 3.0
# A case takes a photo and the pixel of the can's centre. It gives an image, and the map of pixels into it.
Case = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]


def placed(photo: np.ndarray, scale: float, about: np.ndarray, size: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
    """The photo at another scale in a grey frame, with this pixel in the middle."""
    moved = np.diag([scale, scale, 1.0])
    moved[:2, 2] = (np.array(size) - 1) / 2 - scale * about
    if scale < 1:
        photo = cv2.blur(photo, (round(1 / scale),) * 2)
    return cv2.warpAffine(photo, moved[:2], size, borderValue=SURROUND), moved


def dimmed(photo: np.ndarray) -> np.ndarray:
    noise = np.random.default_rng(int(photo.sum())).normal(0, DIM_NOISE, photo.shape)
    return np.asarray((photo / 4 + noise).round().clip(0, 255), np.uint8)


CASES: dict[str, Case] = {
    "as they are": lambda photo, _: (photo, np.eye(3)),
    "a third of the size": lambda photo, _: placed(photo, 1 / 3, np.array([320.5, 239.5]), (640, 480)),
    "3.2 times the size": lambda photo, can: placed(photo, 3.2, can, (640, 480)),
    "in 1920x1080": lambda photo, _: placed(photo, 1, np.array([319.5, 239.5]), (1920, 1080)),
    "a quarter of the light": lambda photo, _: (dimmed(photo), np.eye(3)),
    "smeared": lambda photo, _: (cv2.blur(photo, (SMEAR_PIXELS, 1)), np.eye(3)),
    "grey": lambda photo, _: (cv2.cvtColor(photo, cv2.COLOR_BGR2GRAY), np.eye(3)),
}


def write_scene(source: Path, tuning: bool, case: Case, folder: Path) -> None:
    cameras = bop.table(source, "camera")
    all_labels = bop.table(source, "gt")
    (folder / "rgb").mkdir(parents=True, exist_ok=True)
    kept_cameras, kept_labels = {}, {}
    for index, path in enumerate(sorted((source / "rgb").iterdir())):
        key = str(int(path.stem))
        labels = [label for label in all_labels[key] if label["obj_id"] == CAN]
        if (2 * index % 7 < 2) != tuning or not labels:
            continue
        camera = np.reshape(cameras[key]["cam_K"], (3, 3))
        can = camera @ labels[0]["cam_t_m2c"]
        image, moved = case(np.asarray(cv2.imread(str(path))), can[:2] / can[2])
        cv2.imwrite(str(folder / "rgb" / path.name), image)
        kept_cameras[key] = {"cam_K": (moved @ camera).ravel().tolist()}
        kept_labels[key] = labels
    (folder / "scene_camera.json").write_text(json.dumps(kept_cameras))
    (folder / "scene_gt.json").write_text(json.dumps(kept_labels))


class Marks(NamedTuple):
    """Of one answer, against its label."""

    near: bool  # within 5 px, in the photo as it was
    inside: bool
    centimetres: float
    degrees: float
    litres: float


def judge(line: Line, label: Pose, surface: np.ndarray) -> Marks:
    answered = Rotation.from_matrix(np.reshape(line["R"], (3, 3))).apply(surface) + line["t"]
    # BOP rounds its rotations, and this makes one exact.
    rotation = Rotation.from_matrix(label.rotation)
    labelled = rotation.apply(surface) + label.position
    apart = answered[:, :2] / answered[:, 2:] - labelled[:, :2] / labelled[:, 2:]
    return Marks(
        near=FOCAL * np.linalg.norm(apart, axis=1).mean() < 5,
        inside=line_level(line, rotation.as_matrix(), label.position) <= 1,
        centimetres=100 * longest_semi_axis(line["translation"]),
        degrees=np.degrees(line["max_angle"]),
        litres=litres(line["translation"]),
    )


def row(program: str, folder: Path, scene: Path) -> str:
    lines, milliseconds = replay(program, folder, scene)
    labels = bop.labels_of(scene)
    surface = np.array(yaml.safe_load((folder / "object.yaml").read_bytes())["surface"])
    marks = [judge(line, labels[int(line["id"])], surface) for line in lines if line["status"] == "ok"]
    if not marks:
        return f"0% | 0% | | | {milliseconds:.1f}"
    near = sum(mark.near for mark in marks) / len(lines)
    inside = np.mean([mark.inside for mark in marks])
    medians = np.median([(mark.centimetres, mark.degrees, mark.litres) for mark in marks], axis=0)
    bound = "{:.1f} cm, {:.1f}°, {:.3f} L".format(*medians)
    return f"{len(marks) / len(lines):.0%} | {near:.0%} | {inside:.0%} | {bound} | {milliseconds:.1f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scene", type=Path, help="LM-O's scene 2")
    parser.add_argument("work", type=Path, help="a folder for the cases' scenes, which are kept")
    parser.add_argument("--run", nargs=2, action="append", metavar=("SLUE", "OBJECT"), required=True)
    parser.add_argument("--tuning", action="store_true", help="use the 40 tuning photos, in place of the others")
    parser.add_argument("--case", action="append", choices=CASES, help="default: all")
    args = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print("| Photos | Object | Bounded | Within 5 px | In the ellipsoid | Median bound | CPU ms |\n" + "|---" * 7 + "|")
    for name in args.case or CASES:
        scene = args.work / ("tuning" if args.tuning else "others") / name
        if not (scene / "scene_gt.json").exists():
            write_scene(args.scene, args.tuning, CASES[name], scene)
        for program, folder in args.run:
            print(f"| {name} | {folder} | {row(program, Path(folder), scene)} |", flush=True)


if __name__ == "__main__":
    main()
