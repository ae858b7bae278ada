"""Time the solver and whole frames beside the first release with its own models, on one core and in turns."""

import argparse
import json
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from . import DEMO_BAG, ROOT
from .detector import replay
from .problems import bound, fit_sets, problems_of

ROUNDS = 5
PHOTOS = ROOT.parent / "shared/data/lmo/test/000002"


def compare_solvers(release: str, problems: Path | None, fits: Path | None) -> None:
    boxes = problems_of(problems)
    runs = {
        "boxes, order 1": (boxes, "", ""),
        "boxes, order 2": (boxes, "--order 2", "--order 2"),
        "fit set; the release's boxes": (problems_of(fits) if fits else fit_sets(boxes), "", ""),
    }
    print(f"{'median ms':<32}{'release':>9}{'now':>9}{'speed-up':>10}")
    for name, (now, then_flags, now_flags) in runs.items():
        turns = [(bound(boxes, then_flags, release), bound(now, now_flags)) for _ in range(ROUNDS)]
        then_ms, now_ms = (np.median([a["ms"] for turn in turns for a in turn[side]]) for side in (0, 1))
        print(f"{name:<32}{then_ms:9.2f}{now_ms:9.2f}{then_ms / now_ms:10.2f}", flush=True)


def stages(program: str, folder: Path, data: Path) -> dict[str, float]:
    calibration = folder / "calibration.json"
    method = "fit-1" if json.loads(calibration.read_bytes())["mode"] == "fit" else "tight-1"
    with tempfile.TemporaryDirectory() as out:
        flags = ["--object", str(folder), "--calibration", str(calibration), "--methods", method, "--out", out]
        subprocess.run([program, "eval", *flags, data], check=True, capture_output=True)
        return {row["name"]: row["median_ms"] for row in json.loads(Path(out, "report.json").read_bytes())["stages"]}


def compare_frames(release: Path, model: str, data: Path) -> None:
    sides = [(str(release / "slue"), release / "models" / model), ("slue", ROOT / "models" / model)]
    then, now = (stages(*side, data) for side in sides)
    whole = "CPU a frame, with start-up"
    then[whole], now[whole] = np.median([[replay(*side, data)[1] for side in sides] for _ in range(ROUNDS)], axis=0)
    print(f"\n{model} on {data.name}; the stages are medians")
    for name in then:
        print(f"{name:<32}{then[name]:9.2f}{now[name]:9.2f}{then[name] / now[name]:10.2f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="its checkout, with slue built in it")
    parser.add_argument("problems", nargs="?", type=Path, help="lines with boxes (default: 60 simulated ones)")
    parser.add_argument("fits", nargs="?", type=Path, help="lines with fit sets (default: made from the boxes)")
    args = parser.parse_args()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    compare_solvers(str(args.release / "slue"), args.problems, args.fits)
    compare_frames(args.release, "racecar", DEMO_BAG)
    if PHOTOS.is_dir():
        compare_frames(args.release, "lmo-can", PHOTOS)
    else:
        print("\nThe can's photos are skipped: the public data in ../shared is absent.")


if __name__ == "__main__":
    main()
