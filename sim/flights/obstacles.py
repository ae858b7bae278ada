"""Bridges over a car's path and hoardings beside it, which hide the car for a spell."""

import numpy as np
from scipy.spatial import KDTree

from ..pose import UP
from .driving import Drive
from .panels import Panel

# Each stretch of so many seconds has none, one or two.
STRETCH = 4
ODDS = (0.05, 0.6, 0.35)
SPELL_SECONDS = (0.1, 0.7)
# From the car's origin to anything that stands on the ground. The car is 0.4 m long.
ROOM = 0.25


def _stripes(rng: np.random.Generator) -> np.ndarray:
    return np.asarray(rng.uniform(0.15, 0.75) + rng.uniform(-0.1, 0.1, 3) + rng.uniform(-0.05, 0.05, (6, 1)))


def _bridge(rng: np.random.Generator, start: np.ndarray, along: np.ndarray, left: np.ndarray) -> list[Panel]:
    """Two piers, and then the deck."""
    half, height, stripes = rng.uniform(0.6, 0.8) * left, rng.uniform(0.2, 0.3) * UP, _stripes(rng)
    piers = [Panel(start + side, along, height, 0.7 * stripes[:1]) for side in (half, -half)]
    return [*piers, Panel(start - half + height, 2 * half, along, stripes)]


def _hoarding(rng: np.random.Generator, start: np.ndarray, along: np.ndarray, aside: np.ndarray) -> list[Panel]:
    return [Panel(start + rng.uniform(0.3, 0.4) * aside, along, rng.uniform(0.55, 0.7) * UP, _stripes(rng))]


def footprint(panels: list[Panel]) -> np.ndarray:
    """Points along where they meet the ground."""
    lines = [np.linspace(panel.corner, panel.corner + panel.length, 30) for panel in panels if panel.corner[2] == 0]
    return np.reshape(lines, (-1, 3))


def _obstacle(rng: np.random.Generator, drive: Drive, time: float) -> list[Panel]:
    start, end = drive.position([time, time + rng.uniform(*SPELL_SECONDS)])
    left = np.cross(UP, end - start) / np.linalg.norm(end - start)
    if rng.random() < 0.75:
        return _bridge(rng, start, end - start, left)
    return _hoarding(rng, start, end - start, rng.choice([-1, 1]) * left)


def along(drive: Drive, seed: int, seconds: float) -> list[Panel]:
    """One that the car would hit is left out."""
    rng = np.random.default_rng([seed, 7])
    path = KDTree(drive.position(drive.times[drive.times >= 0]))
    panels = []
    for stretch in np.arange(0, seconds, STRETCH):
        count = rng.choice(len(ODDS), p=ODDS)
        # Each has its own share of the stretch, so that two spells do not run together.
        for share in range(count):
            time = stretch + (share + rng.uniform(0.2, 0.7)) * STRETCH / count
            if time < seconds:
                obstacle = _obstacle(rng, drive, time)
                if path.query(footprint(obstacle))[0].min() > ROOM:
                    panels += obstacle
    return panels
