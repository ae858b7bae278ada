"""Judge the state on simulated chases, by the simulator's own motion.

CHASES has a bag flight-N for each N, from python -m train.flight chases.
"""

import argparse
import json
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sim.flights import chases, driving, odometry, recording, shots

from . import RACECAR
from .commands import Line, slue
from .geometry import line_level, longest_semi_axis

WINDOW = 1.5
# So many frames after a loss count as the first.
FIRST_FRAMES = 3


class Frame(NamedTuple):
    line: Line
    # Whether the image's bound is wrong, and whether the state is promised, and holds.
    wrong: bool
    promised: bool
    holds: bool
    since_loss: int


Chase = list[Frame]


def within(shape: list[float], offset: np.ndarray) -> bool:
    return bool(offset @ np.linalg.solve(np.reshape(shape, (3, 3)), offset) <= 1)


def state_holds(state: Line, car: driving.Drive) -> bool:
    time = state["stamp"] - recording.START_NS / 1e9
    rotation, position = car.pose(time)
    return (
        line_level(state, rotation, position) <= 1
        and within(state["translation"], position - state["t"])
        and within(state["velocity_shape"], car.position(time, 1) - state["velocity"])
    )


def frames_of(seed: int, lines: list[Line]) -> Iterator[Frame]:
    car, since_loss = chases.Course(seed).car, len(lines)
    for number, line in enumerate(lines):
        seen, promised = line["status"] == "ok", line["state"]["probability"] > 0
        since_loss = since_loss + 1 if seen else 0
        wrong = seen and line_level(line, *car.pose(number / shots.RATE)) > 1
        yield Frame(line, wrong, promised, promised and state_holds(line["state"], car), since_loss)


def replay(paths: dict[int, Path], *flags: object) -> list[Chase]:
    print("\n$ slue replay", *flags, flush=True)
    command = ["slue", "replay", "--object", str(RACECAR), "--target-frame", "odom", *map(str, flags)]
    outputs = {
        seed: subprocess.run([*command, path], capture_output=True, check=True).stdout for seed, path in paths.items()
    }
    return [list(frames_of(seed, [json.loads(line) for line in out.splitlines()])) for seed, out in outputs.items()]


def share(outcomes: list[list[bool]]) -> str:
    """With an interval of 95%, from drawing whole chases again."""
    hits, counts = np.array([[sum(own), len(own)] for own in outcomes if own]).T
    draws = np.random.default_rng(0).integers(len(hits), size=(2000, len(hits)))
    low, high = np.quantile(hits[draws].sum(1) / counts[draws].sum(1), [0.025, 0.975])
    return f"{hits.sum() / counts.sum():.1%} ({low:.1%} to {high:.1%}) of {counts.sum()}"


def report(flown: list[Chase]) -> None:
    print("a state on", share([[f.promised for f in chase] for chase in flown]), "frames")
    parts: dict[str, Callable[[Frame], bool]] = {
        "all": lambda _: True,
        "hidden": lambda f: f.since_loss == 0,
        "just after": lambda f: 0 < f.since_loss <= FIRST_FRAMES,
    }
    for name, chosen in parts.items():
        kept = [[f for f in chase if f.promised and chosen(f)] for chase in flown]
        states = [f.line["state"] for chase in kept for f in chase]
        if not states:
            continue
        sizes = [
            [longest_semi_axis(s["translation"]), s["max_angle"], longest_semi_axis(s["velocity_shape"])]
            for s in states
        ]
        reach, angle, speed = np.median(sizes, axis=0)
        held = share([[f.holds for f in chase] for chase in kept])
        print(f"  {name}: {held} hold; {100 * reach:.1f} cm, {np.degrees(angle):.1f}°, {speed:.2f} m/s")


def report_windows(flown: list[Chase]) -> None:
    length = round(WINDOW * shots.RATE)
    kinds: dict[str, Callable[[Frame], bool]] = {
        "image's bound": lambda f: f.wrong,
        "state": lambda f: f.promised and not f.holds,
    }
    for name, wrong in kinds.items():
        clean = [
            [not any(map(wrong, chase[i : i + length])) for i in range(len(chase) - length + 1)] for chase in flown
        ]
        print(f"  no wrong {name} in {share(clean)} windows of {WINDOW} s")
    reach = np.median([longest_semi_axis(f.line["translation"]) for chase in flown for f in chase if f.since_loss])
    print(f"  an image's bound is {100 * reach:.1f} cm")


def report_refutations(flown: list[Chase]) -> None:
    firsts = [[i for i, f in enumerate(chase) if "refute" in f.line["state"].get("doubt", "")][:1] for chase in flown]
    seconds = [first[0] / shots.RATE for first in firsts if first]
    print(f"  the limits are refuted in {len(seconds)} of {len(flown)} chases")
    if seconds:
        print(f"  first after {np.median(seconds):.2f} s in the median, and {max(seconds):.2f} s at most")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chases", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--test", type=int, nargs=2, default=[101, 132], metavar="N")
    parser.add_argument("--calibrate", type=int, nargs=2, default=[1, 44], metavar="N")
    parser.add_argument("--only", choices=["learnt", "stated", "window"])
    args = parser.parse_args()
    testing, calibrating = (
        {seed: args.chases / f"flight-{seed}" for seed in range(first, last + 1)}
        for first, last in (args.test, args.calibrate)
    )
    tf_error = ["--tf-error", ",".join(map(str, odometry.TF_ERROR))]

    if args.only in (None, "learnt"):
        for ahead in (0, 0.1, 0.2, 0.5):
            flown = replay(testing, "--ahead", ahead, *tf_error)
            report(flown)
            report_windows(flown)
    if args.only in (None, "stated"):
        for part in (1, 0.5):
            flown = replay(
                testing, "--ahead", 0.1, *tf_error, "--limits", ",".join(str(part * x) for x in driving.LIMITS)
            )
            report(flown)
            report_refutations(flown)
    if args.only in (None, "window"):
        args.work.mkdir(exist_ok=True)
        made = args.work / "window.json"
        slue(
            "calibrate",
            "--object",
            RACECAR,
            "--target-frame",
            "odom",
            "--window",
            WINDOW,
            "--out",
            made,
            *calibrating.values(),
        )
        flown = replay(testing, "--ahead", 0.1, "--calibration", made)
        report(flown)
        report_windows(flown)


if __name__ == "__main__":
    main()
