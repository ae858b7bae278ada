"""How the phone moves. The world's origin is the middle of the sheet."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ..camera import Viewpoint, look_along
from ..pose import UP, Pose

Range = tuple[float, float]


@dataclass(frozen=True)
class Shot:
    viewpoint: Viewpoint
    car: Pose | None  # in the world
    seed: int
    progress: float

    @property
    def label(self) -> Pose:
        assert self.car is not None
        return self.viewpoint.pose_of(self.car)


def _shots(
    seed: int, frames: int, car: Pose | None, turn: float, elevations: Range, distances: Range, wander: float
) -> Iterator[Shot]:
    rng = np.random.default_rng(seed)
    start = rng.uniform(0, 2 * np.pi)
    speeds = rng.uniform(5, 16, 5)
    phases = rng.uniform(0, 2 * np.pi, 5)
    for frame in range(frames):
        progress = frame / frames
        sway = np.sin(speeds * progress + phases)
        bearing = start + np.radians(turn) * progress
        elevation = np.radians(np.interp(sway[0], (-1, 1), elevations))
        away = np.append(np.cos(elevation) * np.array([np.cos(bearing), np.sin(bearing)]), np.sin(elevation))
        aside = Rotation.from_rotvec(np.radians(wander) * np.array([0.5 * sway[2], sway[3], 0])).as_matrix()
        rotation = aside @ look_along(-away, UP, np.radians(8) * sway[4])
        eye = np.interp(sway[1], (-1, 1), distances) * away
        yield Shot(Viewpoint(rotation, eye), car, seed, progress)


def round_the_board(frames: int, distance: float = 0.4) -> list[Shot]:
    """For slue camera: close by, tilted, and into the corners."""
    return list(_shots(0, frames, None, 360, (42, 75), (0.85 * distance, 1.15 * distance), wander=17))


def round_the_car(seed: int, frames: int, turn: float = 360, place: tuple[float, float] = (0, 0)) -> list[Shot]:
    """The car stands across the sheet, so that markers show on both its sides."""
    yaw = np.random.default_rng([seed, 1]).uniform(-4, 4)
    car = Pose(Rotation.from_euler("z", yaw, degrees=True).as_matrix(), np.append(place, 0))
    return list(_shots(seed, frames, car, turn, (28, 58), (0.7, 1.0), wander=7))
