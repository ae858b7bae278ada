"""Render a drone's camera following the model car, as a bag with true poses.

python -m train.flight demo OUT writes one flight. python -m train.flight calibration OUT writes one moment from each
of many other flights, so that its frames are independent, and exchangeable with a moment of the demo.
python -m train.flight videos OUT writes short stretches of many flights, cut together, with occlusions and losses.
python -m train.flight crossings OUT writes such stretches in which a second car passes the first, the other way.
With --apart, those two write a bag for each flight under OUT, so that each is a recording of its own.
"""

import argparse
from pathlib import Path

from sim.flights import shots
from sim.flights.recording import record


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=("demo", "calibration", "videos", "crossings"))
    parser.add_argument("out", type=Path)
    parser.add_argument("--frames", type=int, default=300, help="for calibration (default: 300)")
    parser.add_argument("--flights", type=int, nargs=2, default=(1, 60), metavar=("FIRST", "LAST"), help="for videos")
    parser.add_argument("--apart", action="store_true", help="for videos and crossings: write OUT/flight-N for each")
    args = parser.parse_args()
    if args.kind == "demo":
        record(args.out, shots.demo())
    elif args.kind == "calibration":
        record(args.out, shots.stills(args.frames))
    elif args.apart:
        args.out.mkdir(parents=True, exist_ok=True)
        for seed in range(args.flights[0], args.flights[1] + 1):
            record(args.out / f"flight-{seed}", shots.stretch(seed, args.kind == "crossings"))
    else:
        first, last = args.flights
        stretches = [shots.stretch(seed, args.kind == "crossings") for seed in range(first, last + 1)]
        record(args.out, [shot for stretch in stretches for shot in stretch])


if __name__ == "__main__":
    main()
