"""Time the solver and whole frames beside an earlier release with its own models, on one core and in turns."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from . import ROOT
from .commands import children_cpu
from .problems import bound, fit_sets, problems_of
from .workloads import PHOTOS, Workload, can_workloads, racecar_workloads


class Side(NamedTuple):
    program: str
    models: Path


class Cost(NamedTuple):
    """In milliseconds."""

    cpu: float
    wall: float


def print_heading(title: str) -> None:
    print(f"\n{title:<44}{'release':>9}{'now':>9}{'now/release':>13}")


def print_row(name: str, rounds: np.ndarray) -> None:
    """A round is the release's time and today's. Its ratio is free of the machine's slow drifts."""
    then, now = np.median(rounds, axis=0)
    print(f"{name:<44}{then:9.2f}{now:9.2f}{np.median(rounds[:, 1] / rounds[:, 0]):13.2f}", flush=True)


def solver_time(side: Side, problems: list[dict], flags: str) -> float:
    return float(np.median([answer["ms"] for answer in bound(problems, flags, side.program)]))


def compare_solvers(sides: list[Side], rounds: int, boxes: list[dict], fits: list[dict]) -> None:
    print_heading("The solver, median ms")
    runs = {"boxes, order 1": (boxes, ""), "boxes, order 2": (boxes, "--order 2"), "fit sets": (fits, "")}
    for name, run in runs.items():
        print_row(name, np.array([[solver_time(side, *run) for side in sides] for _ in range(rounds)]))


def replay_cost(side: Side, workload: Workload, data: Path) -> Cost:
    command = [side.program, "replay", "--object", str(side.models / workload.model), str(data)]
    cpu, wall = children_cpu(), time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    cost = Cost(1000 * (children_cpu() - cpu), 1000 * (time.perf_counter() - wall))
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(command)} failed:\n{done.stderr}")
    if data == workload.whole:
        check_answers(side, workload, [json.loads(line) for line in done.stdout.splitlines()])
    return cost


def check_answers(side: Side, workload: Workload, lines: list[dict]) -> None:
    """A run that refuses its frames, or tracks what should be searched, would only seem fast."""
    bounded = len({line["id"] for line in lines if line["status"] == "ok"})
    tracked = any(line.get("tracked") for line in lines)
    if 2 * bounded < workload.frames or tracked != workload.tracked:
        raise SystemExit(f"{side.program}, {workload.name}: bounded {bounded} of {workload.frames}, {tracked=}")


def frame_times(side: Side, workload: Workload) -> tuple[float, Cost]:
    """The CPU time for each further frame, and what is left of a run on one frame without that."""
    first, whole = replay_cost(side, workload, workload.first), replay_cost(side, workload, workload.whole)
    further = (whole.cpu - first.cpu) / (workload.frames - 1)
    return further, Cost(first.cpu - further, first.wall - further)


def compare_frames(sides: list[Side], rounds: int, workload: Workload) -> None:
    # The first run reads the program and its libraries from the disk.
    for side in sides:
        replay_cost(side, workload, workload.first)
    turns = [[frame_times(side, workload) for side in sides] for _ in range(rounds)]
    print_heading(f"{workload.model}, {workload.frames} {workload.name}, ms")
    print_row("  each further frame, CPU", np.array([[further for further, _ in turn] for turn in turns]))
    print_row("  start-up, CPU", np.array([[start.cpu for _, start in turn] for turn in turns]))
    print_row("  start-up, by the clock", np.array([[start.wall for _, start in turn] for turn in turns]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="its checkout, with slue built in it")
    parser.add_argument("problems", nargs="?", type=Path, help="lines with boxes (default: 60 simulated ones)")
    parser.add_argument("fits", nargs="?", type=Path, help="lines with fit sets (default: made from the boxes)")
    parser.add_argument("--rounds", type=int, default=5, help="turns that each side takes (default: 5)")
    args = parser.parse_args()
    if args.rounds < 1:
        parser.error("--rounds must be 1 or more")
    if not (args.release / "slue").is_file():
        parser.error(f"{args.release} has no slue in it; make bench builds one")

    # The release leaves ONNX Runtime free to report to its maker.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    sides = [Side(str(args.release.resolve() / "slue"), args.release / "models"), Side("slue", ROOT / "models")]

    boxes = problems_of(args.problems)
    compare_solvers(sides, args.rounds, boxes, problems_of(args.fits) if args.fits else fit_sets(boxes))
    with tempfile.TemporaryDirectory() as work:
        workloads = racecar_workloads(Path(work))
        if PHOTOS.is_dir():
            workloads += can_workloads(Path(work))
        else:
            print("\nThe can's photos are skipped: the public data in ../shared is absent.")
        for workload in workloads:
            compare_frames(sides, args.rounds, workload)


if __name__ == "__main__":
    main()
