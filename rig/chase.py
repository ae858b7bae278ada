"""Let a simulated drone follow the car through the running node, and film it."""

import argparse
from collections.abc import Iterator
from typing import Any

import numpy as np

from examples.follow import CLEARANCE
from sim import InputError
from sim.films import write_film
from sim.flights.world import World

from . import ROOT, isolate
from .film import draw
from .geometry import longest_semi_axis, position
from .loop import HANDOVER_SECONDS, LATENCY_TICKS, TICK_RATE, Tick, fly

FILM = ROOT / "build" / "chase.mp4"
# It has three bridges, and neither tuned nor calibrated.
FLIGHT, SECONDS = 298, 6


def holds(state: Any, car: np.ndarray) -> bool:
    error = car - position(state.pose)
    return bool(error @ np.linalg.solve(np.reshape(state.translation, (3, 3)), error) <= 1)


def describe(ticks: list[Tick]) -> str:
    promised = [(state, tick.car) for tick in ticks for state in tick.states if state.probability > 0]
    if not promised:
        raise SystemExit(f"No state was promised: {ticks[-1].states[0].reason}")
    distances = np.array([tick.distance for tick in ticks])
    reaches = 100 * np.array([longest_semi_axis(state.translation) for state, _ in promised])
    inside = np.mean([holds(state, car) for state, car in promised])
    stated = min(state.probability for state, _ in promised)
    return f"""\
  distance          {distances.mean():.2f} m on average, and {distances.min():.2f} m at the least
  clearance         {CLEARANCE:g} m, broken {np.mean(distances < CLEARANCE):.1%} of the time
  bound, now        {np.median(reaches):.1f} cm median, and {reaches.max():.0f} cm at the most
  coverage          {inside:.1%} of them hold the true position (stated: {stated:.0%}, over many chases)"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flight", type=int, default=FLIGHT)
    args = parser.parse_args()
    isolate()
    print(f"\nNow a simulated drone follows the car for {SECONDS} s. examples/follow.py steers it by ~/state alone.")
    print(f"Images reach the node {LATENCY_TICKS / TICK_RATE:g} s late. Time waits while each is rendered.", flush=True)
    flown = []

    def pictures() -> Iterator[np.ndarray]:
        for tick in fly(World(), args.flight, SECONDS):
            if tick.time >= HANDOVER_SECONDS:
                flown.append(tick._replace(image=None))
            if tick.image is not None:
                yield draw(tick, tick.image)

    write_film(FILM, pictures())
    print(f"\n{describe(flown)}\n  film              {FILM}")


if __name__ == "__main__":
    try:
        main()
    except InputError as error:
        raise SystemExit(str(error)) from None
