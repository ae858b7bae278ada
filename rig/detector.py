"""Measure object folders on LM-O's photos, as they are and made harder: python -m rig.detector --help.

Each case is written as a BOP scene, and replayed on one core under the object folder's own calibration.
"""

import argparse
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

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
DIM_NOISE = 3.0
JPEG_QUALITY = 40
# A case takes a photo and the pixel of the can's centre. It gives an image, and the map of pixels into it.
Case = Callable[[np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]]
# What an object.yaml holds.
Description = dict[str, Any]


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


def compressed(photo: np.ndarray) -> np.ndarray:
    _, jpeg = cv2.imencode(".jpg", photo, [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY])
    return np.asarray(cv2.imdecode(jpeg, cv2.IMREAD_COLOR))


def blurred(spread: np.ndarray) -> Case:
    return lambda photo, _: (cv2.filter2D(photo, -1, spread / spread.sum()), np.eye(3))


def streak(length: int, degrees: float) -> np.ndarray:
    """Where motion spreads a point, at an angle from the rows towards the columns."""
    along = np.linspace(-length / 2, length / 2, 20 * length + 1)[1::2]
    edges = np.arange(length + 1) - length / 2
    angle = np.radians(degrees)
    return np.histogram2d(along * np.sin(angle), along * np.cos(angle), [edges, edges])[0]


def disc(diameter: int) -> np.ndarray:
    """Where defocus spreads a point."""
    down, across = np.indices((diameter, diameter)) - (diameter - 1) / 2
    return np.asarray(np.hypot(across, down) <= diameter / 2, float)


CASES: dict[str, Case] = {
    "as they are": lambda photo, _: (photo, np.eye(3)),
    "a third of the size": lambda photo, _: placed(photo, 1 / 3, np.array([320.5, 239.5]), (640, 480)),
    "3.2 times the size": lambda photo, can: placed(photo, 3.2, can, (640, 480)),
    "in 1920x1080": lambda photo, _: placed(photo, 1, np.array([319.5, 239.5]), (1920, 1080)),
    "a quarter of the light": lambda photo, _: (dimmed(photo), np.eye(3)),
    "grey": lambda photo, _: (cv2.cvtColor(photo, cv2.COLOR_BGR2GRAY), np.eye(3)),
    "JPEG": lambda photo, _: (compressed(photo), np.eye(3)),
    "5 px of smear": blurred(streak(5, 0)),
    "11 px of smear": blurred(streak(11, 0)),
    "17 px of smear": blurred(streak(17, 0)),
    "11 px of smear at 67 degrees": blurred(streak(11, 67)),
    "9 px of defocus": blurred(disc(9)),
}


def write_scene(source: Path, tuning: bool, case: Case, folder: Path) -> None:
    cameras = bop.table(source, "camera")
    all_labels = bop.table(source, "gt")
    (folder / "rgb").mkdir(parents=True, exist_ok=True)
    kept_cameras, kept_labels = {}, {}
    for index, path in enumerate(sorted((source / "rgb").iterdir())):
        key = str(int(path.stem))
        if (2 * index % 7 < 2) != tuning:
            continue
        camera = np.reshape(cameras[key]["cam_K"], (3, 3))
        places = {label["obj_id"]: label["cam_t_m2c"] for label in all_labels[key]}
        can = camera @ places.get(CAN, [0, 0, 1])
        image, moved = case(np.asarray(cv2.imread(str(path))), can[:2] / can[2])
        cv2.imwrite(str(folder / "rgb" / path.name), image)
        kept_cameras[key] = {"cam_K": (moved @ camera).ravel().tolist()}
        kept_labels[key] = all_labels[key]
    (folder / "scene_camera.json").write_text(json.dumps(kept_cameras))
    (folder / "scene_gt.json").write_text(json.dumps(kept_labels))


class Marks(NamedTuple):
    """Of one answer, against its label."""

    near: bool  # within 5 px, in the photo as it was
    inside: bool
    promised: bool
    centimetres: float
    degrees: float
    litres: float


def equivalents(label: Pose, description: Description) -> list[Pose]:
    # BOP rounds its rotations, and this makes one exact.
    poses = [Pose(Rotation.from_matrix(label.rotation).as_matrix(), label.position)]
    for symmetry in description.get("symmetries", []):
        step = 2 * np.pi / symmetry["turns"] * np.array(symmetry["axis"])
        turns = [Rotation.from_rotvec(k * step).as_matrix() for k in range(symmetry["turns"])]
        through = np.array(symmetry["through"])
        poses = [
            Pose(pose.rotation @ turn, pose.position + pose.rotation @ (through - turn @ through))
            for pose in poses
            for turn in turns
        ]
    return poses


def judge(line: Line, label: Pose, description: Description) -> Marks:
    def seen(rotation: np.ndarray, position: np.ndarray) -> np.ndarray:
        points = description["surface"] @ rotation.T + position
        return np.asarray(FOCAL * points[:, :2] / points[:, 2:])

    answered = seen(np.reshape(line["R"], (3, 3)), line["t"])
    poses = equivalents(label, description)
    return Marks(
        near=any(np.linalg.norm(answered - seen(p.rotation, p.position), axis=1).mean() < 5 for p in poses),
        inside=any(line_level(line, p.rotation, p.position) <= 1 for p in poses),
        promised=line["probability"] > 0,
        centimetres=100 * longest_semi_axis(line["translation"]),
        degrees=np.degrees(line["max_angle"]),
        litres=litres(line["translation"]),
    )


def descriptions_in(folder: Path) -> list[Description]:
    """Of an object folder, or of those that a folder holds."""
    paths = list(folder.glob("object.yaml")) or sorted(folder.glob("*/object.yaml"))
    return [yaml.safe_load(path.read_bytes()) for path in paths]


def marks_of(lines: list[Line], scene: Path, description: Description) -> tuple[list[Marks], int]:
    """Of an object's bounds in the photos that label it, and how many those photos are."""
    labels = {
        int(key): bop.label_in(entry)
        for key, entries in bop.table(scene, "gt").items()
        for entry in entries
        if entry["obj_id"] == description["bop_id"]
    }
    bounded = [line for line in lines if line["object"] == description["name"] and line["status"] == "ok"]
    marks = [judge(line, labels[int(line["id"])], description) for line in bounded if int(line["id"]) in labels]
    return marks, len(labels)


COLUMNS = ["Bounded", "Within 5 px", "In the ellipsoid", "Promised", "Of those, in it", "Median bound"]


def cells(marks: list[Marks], photos: int) -> list[str]:
    if not marks:
        return ["0%", "0%", "", "", "", ""]
    promised = [mark for mark in marks if mark.promised]
    medians = np.median([(mark.centimetres, mark.degrees, mark.litres) for mark in marks], axis=0)
    return [
        f"{len(marks) / photos:.0%}",
        f"{sum(mark.near for mark in marks) / photos:.0%}",
        f"{np.mean([mark.inside for mark in marks]):.0%}",
        f"{len(promised)} of {len(marks)}",
        str(sum(mark.inside for mark in promised)),
        "{:.1f} cm, {:.1f}°, {:.3f} L".format(*medians),
    ]


def print_row(*row: str) -> None:
    print("|", " | ".join(row), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scene", type=Path, help="LM-O's scene 2")
    parser.add_argument("work", type=Path, help="a folder for the cases' scenes, which are kept")
    parser.add_argument("--run", nargs=2, action="append", metavar=("SLUE", "OBJECT"), required=True)
    parser.add_argument("--tuning", action="store_true", help="use the 40 tuning photos, in place of the others")
    parser.add_argument("--case", action="append", choices=CASES, help="default: all")
    args = parser.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    heads = ["Photos", "Folder", "Object", *COLUMNS, "CPU ms"]
    print_row(*heads)
    print_row(*["---"] * len(heads))
    for name in args.case or CASES:
        scene = args.work / ("tuning" if args.tuning else "others") / name
        if not (scene / "scene_gt.json").exists():
            write_scene(args.scene, args.tuning, CASES[name], scene)
        for program, folder in args.run:
            lines, milliseconds = replay(program, Path(folder), scene)
            for description in descriptions_in(Path(folder)):
                figures = cells(*marks_of(lines, scene, description))
                print_row(name, folder, description["name"], *figures, f"{milliseconds:.1f}")


if __name__ == "__main__":
    main()
