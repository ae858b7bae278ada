"""Fly simulated chases in the closed loop: examples/follow.py on ~/state, and on the latest ~/ellipsoid."""

import argparse
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from slue.msg import PoseEllipsoid

from examples.follow import CLEARANCE
from sim.flights.world import World

from . import isolate
from .feeds import DifferencedEllipsoids, Feed, LatestEllipsoid, NodeStates
from .loop import HANDOVER_SECONDS, Tick, fly

FEEDS: dict[str, Callable[[], Feed]] = {
    "state": NodeStates,
    "ellipsoid": LatestEllipsoid,
    "differenced": DifferencedEllipsoids,
}
# A car that no image has placed for this long at the end has got away.
LOST_SECONDS = 1.5


class Outcome(NamedTuple):
    distances: np.ndarray  # at each tick that the controller flew
    lost: bool


def outcome_of(ticks: Iterable[Tick]) -> Outcome:
    distances, seen, now = [], 0.0, 0.0
    for tick in ticks:
        now = tick.time
        if now >= HANDOVER_SECONDS:
            distances.append(tick.distance)
        if tick.answer and tick.answer.status == PoseEllipsoid.OK:
            seen = now
    return Outcome(np.array(distances), now - seen > LOST_SECONDS)


def describe(outcomes: list[Outcome]) -> str:
    distances = np.concatenate([outcome.distances for outcome in outcomes])
    broken = sum(outcome.distances.min() < CLEARANCE for outcome in outcomes)
    return (
        f"clearance broken {np.mean(distances < CLEARANCE):.1%} of the time, in {broken} of {len(outcomes)} chases; "
        f"distance {distances.min():.2f} m least, {distances.mean():.2f} m mean, {np.median(distances):.2f} m median; "
        f"car lost in {sum(outcome.lost for outcome in outcomes)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flights", type=int, nargs=2, default=(317, 332), metavar=("FIRST", "LAST"))
    parser.add_argument("--seconds", type=float, default=6)
    parser.add_argument("--feeds", nargs="+", choices=FEEDS, default=list(FEEDS))
    parser.add_argument("-p", action="append", default=[], metavar="NAME:=VALUE", help="a parameter of the node")
    args = parser.parse_args()
    parameters = dict(setting.split(":=", 1) for setting in args.p)
    isolate()
    world = World()
    outcomes: dict[str, list[Outcome]] = {name: [] for name in args.feeds}
    for seed in range(args.flights[0], args.flights[1] + 1):
        for name, flown in outcomes.items():
            flown.append(outcome_of(fly(world, seed, args.seconds, FEEDS[name](), **parameters)))
            print(f"chase {seed}, {name}: {describe(flown[-1:])}", flush=True)
    for name, flown in outcomes.items():
        print(f"{name}: {describe(flown)}")


if __name__ == "__main__":
    main()
