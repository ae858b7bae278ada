"""Render a drone's camera following the model car, as a bag with true poses.

python -m train.flight demo OUT writes one flight. python -m train.flight calibration OUT writes one moment from each
of many other flights, so that its frames are independent, and exchangeable with a moment of the demo.
python -m train.flight videos OUT writes short stretches of many flights, cut together, with occlusions and losses.
python -m train.flight crossings OUT writes such stretches in which a second car passes the first, the other way.
With --apart, those two write a bag for each flight under OUT, so that each is a recording of its own.
python -m train.flight chases OUT writes OUT/flight-N for each of some longer flights, in which the car brakes, turns
and is hidden. They have the drone's drifting TF, and the car's true path in odom.
python -m train.flight stereo OUT writes a moment of each flight, as a pair of cameras 12 cm apart see it, and corner as
two at right angles do. TF has their mount a little wrong.
"""

import argparse
from pathlib import Path

from tqdm import tqdm

from sim import files
from sim.flights import chases, pairs, shots
from sim.flights.recording import record
from sim.flights.world import World


def bag_paths(out: Path, seeds: range) -> dict[int, Path]:
    """All are checked before any is rendered."""
    paths = {seed: out / f"flight-{seed}" for seed in seeds}
    for path in paths.values():
        files.check(path)
    return paths


def record_chases(out: Path, seeds: range, with_depth: bool = False) -> None:
    paths = bag_paths(out, seeds)
    world = World()
    for seed, path in tqdm(paths.items(), "rendering", unit="chase"):
        chases.record(path, world, seed, with_depth=with_depth)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=("demo", "calibration", "videos", "crossings", "chases", *pairs.MOUNTS))
    parser.add_argument("out", type=Path)
    parser.add_argument("--frames", type=int, default=300, help="for calibration (default: 300)")
    parser.add_argument(
        "--flights", type=int, nargs=2, default=(1, 60), metavar=("FIRST", "LAST"), help="but for demo and calibration"
    )
    parser.add_argument("--apart", action="store_true", help="for videos and crossings: write OUT/flight-N for each")
    parser.add_argument("--depth", action="store_true", help="add aligned depth, with holes, edge noise and a bias")
    args = parser.parse_args()
    if not 0 <= args.flights[0] <= args.flights[1]:
        parser.error("--flights needs 0 <= FIRST <= LAST")
    if args.depth and args.kind in pairs.MOUNTS:
        parser.error(f"{args.kind} has no --depth")
    if args.kind == "demo":
        record(args.out, shots.demo(), args.depth)
    elif args.kind == "calibration":
        record(args.out, shots.stills(args.frames), args.depth)
    elif args.kind == "chases":
        record_chases(args.out, range(args.flights[0], args.flights[1] + 1), args.depth)
    elif args.kind in pairs.MOUNTS:
        pairs.record(args.out, args.kind, range(args.flights[0], args.flights[1] + 1))
    elif args.apart:
        for seed, path in bag_paths(args.out, range(args.flights[0], args.flights[1] + 1)).items():
            record(path, shots.stretch(seed, args.kind == "crossings"), args.depth)
    else:
        first, last = args.flights
        stretches = [shots.stretch(seed, args.kind == "crossings") for seed in range(first, last + 1)]
        record(args.out, [shot for stretch in stretches for shot in stretch], args.depth)


if __name__ == "__main__":
    main()
