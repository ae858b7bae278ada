"""Measure the can's detector on LM-O's photos, as they are and made harder: python -m rig.detector --help.

Each case is written as a BOP scene, and replayed on one core under the object folder's own calibration.
"""

import argparse
import json
import os
import resource
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import yaml
from scipy.spatial.transform import Rotation

from .geometry import line_level, litres

# The can's id, and the focal length of the photos as they are.
CAN, FOCAL = 5, 572.4
SURROUND = (110, 110, 110)
SMEAR_PIXELS, DIM_NOISE = 11, 3.0
Line = dict[str, Any]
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
    cameras, truths = (json.loads((source / f"scene_{name}.json").read_bytes()) for name in ("camera", "gt"))
    (folder / "rgb").mkdir(parents=True, exist_ok=True)
    kept_cameras, kept_truths = {}, {}
    for index, path in enumerate(sorted((source / "rgb").iterdir())):
        key = str(int(path.stem))
        labels = [label for label in truths[key] if label["obj_id"] == CAN]
        if (2 * index % 7 < 2) != tuning or not labels:
            continue
        camera = np.reshape(cameras[key]["cam_K"], (3, 3))
        can = camera @ labels[0]["cam_t_m2c"]
        image, moved = case(np.asarray(cv2.imread(str(path))), can[:2] / can[2])
        cv2.imwrite(str(folder / "rgb" / path.name), image)
        kept_cameras[key], kept_truths[key] = {"cam_K": (moved @ camera).ravel().tolist()}, labels
    (folder / "scene_camera.json").write_text(json.dumps(kept_cameras))
    (folder / "scene_gt.json").write_text(json.dumps(kept_truths))


def replay(program: str, folder: Path, data: Path) -> tuple[list[Line], float]:
    """The lines, and the CPU time a frame in milliseconds, start-up included."""
    crops = ["--cropped"] if b"--cropped" in subprocess.check_output([program, "replay", "--help"]) else []
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run([program, "replay", "--object", folder, *crops, data], capture_output=True, check=True)
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    frames = len({line["id"] for line in lines})
    return lines, 1000 * (sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before) / frames


def judge(line: Line, label: Line, surface: np.ndarray) -> list[float]:
    """Whether the pose is within 5 px of the photo, and the truth inside; then the bound's cm, degrees and litres."""
    truth, place = Rotation.from_matrix(np.reshape(label["cam_R_m2c"], (3, 3))), np.array(label["cam_t_m2c"]) / 1000
    turn = Rotation.from_matrix(np.reshape(line["R"], (3, 3)))
    seen, meant = turn.apply(surface) + line["t"], truth.apply(surface) + place
    pixels = FOCAL * np.linalg.norm(seen[:, :2] / seen[:, 2:] - meant[:, :2] / meant[:, 2:], axis=1).mean()
    inside = line_level(line, truth.as_matrix(), place) <= 1
    reach = np.sqrt(np.linalg.eigvalsh(np.reshape(line["translation"], (3, 3)))[-1])
    return [pixels < 5, inside, 100 * reach, np.degrees(line["max_angle"]), litres(line["translation"])]


def row(program: str, folder: Path, scene: Path) -> str:
    lines, milliseconds = replay(program, folder, scene)
    truths = json.loads((scene / "scene_gt.json").read_bytes())
    surface = np.array(yaml.safe_load((folder / "object.yaml").read_bytes())["surface"])
    marks = np.array([judge(line, truths[line["id"]][0], surface) for line in lines if line["status"] == "ok"])
    if not len(marks):
        return f"0% | 0% | | | {milliseconds:.1f}"
    shares = f"{len(marks) / len(lines):.0%} | {marks[:, 0].sum() / len(lines):.0%} | {marks[:, 1].mean():.0%}"
    return "{} | {:.1f} cm, {:.1f}°, {:.3f} L | {:.1f}".format(shares, *np.median(marks[:, 2:], axis=0), milliseconds)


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
