"""Measure the path from a printed sheet to a guarantee, on rendered walks round the car."""

import argparse
import json
import shutil
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from scipy.spatial.transform import Rotation

from . import RACECAR
from .geometry import line_level
from .walk import Pose, Room, round_the_board, round_the_car


def slue(*args: object) -> list[dict[str, Any]]:
    print("$ slue", *args, flush=True)
    return [json.loads(line) for line in subprocess.check_output(["slue", *map(str, args)]).splitlines()]


def labels_of(scene: Path) -> dict[int, Pose]:
    truths = json.loads((scene / "scene_gt.json").read_bytes())
    return {
        int(key): (np.reshape(label["cam_R_m2c"], (3, 3)), np.array(label["cam_t_m2c"]) / 1000)
        for key, (label,) in truths.items()
    }


def difference(a: Pose, b: Pose) -> tuple[float, float]:
    """Millimetres and degrees."""
    return 1000 * float(np.linalg.norm(a[1] - b[1])), float(np.degrees(Rotation.from_matrix(a[0] @ b[0].T).magnitude()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="a folder for the films, which are kept")
    parser.add_argument("--object", type=Path, default=RACECAR)
    parser.add_argument("--paper", default="a4")
    parser.add_argument("--walks", type=int, nargs=2, default=(7, 5), metavar=("LABELLED", "OTHER"))
    parser.add_argument("--frames", type=int, default=180, help="in each walk (default: 180)")
    args = parser.parse_args()
    work, board, camera = args.work, args.work / "board.yaml", args.work / "camera.yaml"
    slue("board", "--paper", args.paper, "--out", work / "board")
    room, run = Room(work / "board.pdf"), work / "run"
    shutil.rmtree(run, ignore_errors=True)
    car = shutil.copytree(args.object, run / "car")

    if not (work / "board.mp4").exists():
        room.film(work / "board.mp4", round_the_board(120, 0.4 * yaml.safe_load(board.read_text())["marker_mm"] / 36))
    slue("camera", "--board", board, "--out", camera, work / "board.mp4")
    focal = yaml.safe_load(camera.read_text())["camera_matrix"]["data"][0]

    walks = {work / f"walk-{seed}.mp4": round_the_car(seed, args.frames) for seed in range(1, sum(args.walks) + 1)}
    for number, (film, shots) in enumerate(walks.items()):
        if not film.exists():
            room.film(film, shots, post=number % 2 == 1)
    labelled, others = list(walks)[: args.walks[0]], list(walks)[args.walks[0] :]
    errors = []
    for film in labelled:
        slue("label", "--object", car, "--board", board, "--camera", camera, "--out", run / film.stem, film)
        errors += [difference(pose, walks[film][i].truth) for i, pose in labels_of(run / film.stem).items()]
    slue("prepare", "--object", car, *(run / film.stem for film in labelled))

    inside = []
    for film in others:
        lines = zip(slue("replay", "--object", car, "--camera", camera, film), walks[film], strict=True)
        inside.append([line_level(line, *shot.truth) <= 1 for line, shot in lines if line["status"] == "ok"])
    print(f"\nfocal length: {focal / room.camera[0, 0] - 1:+.2%}")
    print(f"frames labelled: {len(errors)} of {len(labelled) * args.frames}")
    for share in (0.5, 0.9, 1):
        print("labels' error at {:.0%}: {:.1f} mm, {:.2f}°".format(share, *np.quantile(errors, share, axis=0)))
    print(f"exact poses of other walks inside: {np.mean(np.concatenate(inside)):.1%} of {sum(map(len, inside))}")
    print("by walk:", ", ".join(f"{np.mean(walk):.0%}" for walk in inside))


if __name__ == "__main__":
    main()
