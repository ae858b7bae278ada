"""How the car and the drone move. A seed is one flight, and a shot is one moment of it."""

from typing import NamedTuple

import numpy as np

from ..camera import Viewpoint, look_along
from ..pose import UP, Pose
from . import track
from .hazards import Hazards
from .world import World

RATE = 30
SECONDS = 6
STRETCH_FRAMES = 45


class Shot(NamedTuple):
    seed: int
    time: float
    # How far through a stretch it is, if it is in one. A stretch has hazards, or else a second car that crosses.
    progress: float | None = None
    crossing: bool = False


class Frame(NamedTuple):
    image: np.ndarray  # RGB from 0 to 1
    labels: list[Pose]  # one for each car
    z: np.ndarray | None = None  # the true depth, if it was asked for


def demo() -> list[Shot]:
    return [Shot(0, frame / RATE) for frame in range(RATE * SECONDS)]


def stills(count: int) -> list[Shot]:
    """One moment from each of so many flights, none of which is the demo's."""
    times = np.random.default_rng(2).uniform(0, SECONDS, count)
    return [Shot(seed, time) for seed, time in enumerate(times, start=1)]


def stretch(seed: int, crossing: bool = False) -> list[Shot]:
    start = np.random.default_rng([seed, 2]).uniform(0, SECONDS - STRETCH_FRAMES / RATE)
    return [Shot(seed, start + frame / RATE, frame / STRETCH_FRAMES, crossing) for frame in range(STRETCH_FRAMES)]


def moment(seed: int, time: float) -> tuple[float, Viewpoint]:
    """The car's phase on the track, and where the camera is."""
    rng = np.random.default_rng(seed)
    phase = rng.uniform(0, 2 * np.pi) + 0.55 * time
    sway = np.sin(rng.uniform(0.7, 1.6, 6) * time + rng.uniform(0, 2 * np.pi, 6))
    bearing = rng.uniform(0, 2 * np.pi) - 0.3 * time
    elevation = np.radians(42 + 12 * sway[0])
    direction = np.array([np.cos(bearing) * np.cos(elevation), np.sin(bearing) * np.cos(elevation), np.sin(elevation)])
    eye = track.position(phase) + (1.75 + 0.45 * sway[1]) * direction
    aim = track.position(phase) + 0.25 * sway[2:5] * (1, 1, 0)
    return phase, Viewpoint(look_along(aim - eye, UP, np.radians(10) * sway[5]), eye)


def _oncoming(seed: int, phase: float, progress: float) -> Pose:
    """A second car, which passes the first halfway through the stretch, a hand's breadth or two to its side."""
    rng = np.random.default_rng([seed, 3])
    lane = rng.choice([-1, 1]) * rng.uniform(0.25, 0.33)
    lead = rng.uniform(0.5, 0.7) * (0.5 - progress)
    rotation, position = track.pose(phase + lead, lane)
    return Pose(rotation * (-1, -1, 1), position)


def shoot(world: World, shot: Shot, with_depth: bool = False) -> Frame:
    phase, viewpoint = moment(shot.seed, shot.time)
    cars = [track.pose(phase)]
    hazards = None
    progress = shot.progress or 0.0
    if shot.progress is not None and shot.crossing:
        cars.append(_oncoming(shot.seed, phase, progress))
    elif shot.progress is not None:
        hazards = Hazards(shot.seed)
        viewpoint = hazards.viewpoint(progress, viewpoint)
    image = world.photograph(cars, viewpoint, shot.seed)
    z = world.depth(cars, viewpoint) if with_depth else None
    if hazards:
        image = hazards.image(progress, image)
        z = None if z is None else hazards.depth(progress, z)
    return Frame(image, [viewpoint.pose_of(car) for car in cars], z)
