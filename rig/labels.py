"""Measure the path from a printed sheet to a guarantee, on rendered walks round the car."""

import argparse
import json
import shutil
from pathlib import Path

import numpy as np
import yaml

from sim.bop import labels_of
from sim.pose import difference
from sim.walks.room import Room
from sim.walks.shots import round_the_board, round_the_car

from . import RACECAR
from .commands import slue
from .geometry import line_level


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="a folder for the films, which are kept")
    parser.add_argument("--object", type=Path, default=RACECAR)
    parser.add_argument("--paper", default="a4")
    parser.add_argument("--walks", type=int, nargs=2, default=(7, 5), metavar=("LABELLED", "OTHER"))
    parser.add_argument("--frames", type=int, default=180, help="in each walk (default: 180)")
    args = parser.parse_args()
    work = args.work
    board = args.work / "board.yaml"
    camera = args.work / "camera.yaml"
    slue("board", "--paper", args.paper, "--out", work / "board")
    room = Room(work / "board.pdf")
    run = work / "run"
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
    labelled = list(walks)[: args.walks[0]]
    others = list(walks)[args.walks[0] :]
    errors, stretches = [], []
    for film in labelled:
        slue("label", "--object", car, "--board", board, "--camera", camera, "--out", run / film.stem, film)
        errors += [difference(pose, walks[film][i].label) for i, pose in labels_of(run / film.stem).items()]
        stretches += json.loads((run / film.stem / "labelling.json").read_text())["stretches"]
    slue("prepare", "--object", car, *(run / film.stem for film in labelled))

    inside = []
    for film in others:
        lines = zip(slue("replay", "--object", car, "--camera", camera, film), walks[film], strict=True)
        inside.append([line_level(line, *shot.label) <= 1 for line, shot in lines if line["status"] == "ok"])
    print(f"\nfocal length: {focal / room.camera.matrix[0, 0] - 1:+.2%}")
    print(f"frames labelled: {len(errors)} of {len(labelled) * args.frames}")
    for share in (0.5, 0.9, 1):
        print("labels' error at {:.0%}: {:.1f} mm, {:.2f}°".format(share, *np.quantile(errors, share, axis=0)))
    stated = np.median([[s["error_mm"], s["error_deg"], s["shared_error"]] for s in stretches], axis=0)
    print("their stated error: {:.1f} mm, {:.2f}°, and a shared_error of {:.2f}".format(*stated))
    print(f"exact poses of other walks inside: {np.mean(np.concatenate(inside)):.1%} of {sum(map(len, inside))}")
    print("by walk:", ", ".join(f"{np.mean(walk):.0%}" for walk in inside))


if __name__ == "__main__":
    main()
