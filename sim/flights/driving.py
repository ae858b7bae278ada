"""A car that is raced round the track: it speeds up, brakes, swerves and sometimes turns back."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from ..pose import Pose
from . import track


class Limits(NamedTuple):
    """As --limits takes them. They are of the mesh's origin."""

    speed: float  # m/s
    acceleration: float  # m/s², along and across the path together
    turn: float  # degrees a second


LIMITS = Limits(speed=2.0, acceleration=3.5, turn=150)
# The car keeps this far inside its limits, since the curve through its steps can overshoot them a little.
HEADROOM = 0.97
TIGHTEST_RADIUS = 0.45
# Throttle and steering follow the driver's hands with this lag, in seconds.
LAG = 0.1
STEP = 1 / 120
# It is already under way at time 0.
RUN_UP = 2.0


class _Wish(NamedTuple):
    speed: float
    lane: float  # metres outside the track's middle
    way: int  # 1 is anticlockwise


def _wishes(rng: np.random.Generator, way: int) -> Iterator[_Wish]:
    """One for each step. The driver has a new one about once a second."""
    while True:
        brakes = rng.random() < 0.2
        speed = rng.uniform(0, 0.7) if brakes else rng.uniform(1.3, HEADROOM * LIMITS.speed)
        if rng.random() < 0.07:
            way = -way
        wish = _Wish(speed, rng.uniform(-0.35, 0.35), way)
        for _ in range(round(rng.uniform(0.5, 1.5) / STEP)):
            yield wish


def _curvature_wanted(x: float, y: float, yaw: float, wish: _Wish) -> float:
    """Steer for a place a little farther along the lane."""
    ahead = math.atan2(y, x) + 0.3 * wish.way
    goal_x, goal_y, _ = track.position(ahead)
    bearing = math.atan2(goal_y + wish.lane * math.sin(ahead) - y, goal_x + wish.lane * math.cos(ahead) - x)
    return 3 * math.remainder(bearing - yaw, math.tau)


def _within(value: float, limit: float) -> float:
    return max(-limit, min(value, limit))


def _steps(rng: np.random.Generator) -> Iterator[tuple[float, float, float]]:
    """x, y and yaw, of a car that does not skid."""
    phase, way = rng.uniform(0, math.tau), int(rng.choice([-1, 1]))
    x, y, _ = track.position(phase)
    forward = way * track.heading(phase)[:, 0]
    yaw = math.atan2(forward[1], forward[0])
    speed, throttle, curvature = 1.4, 0.0, 0.0
    grip, fastest_turn = HEADROOM * LIMITS.acceleration, HEADROOM * math.radians(LIMITS.turn)
    for wish in _wishes(rng, way):
        yield x, y, yaw
        # A turn leaves some grip for braking, and braking has only what the turn leaves.
        moving = max(speed, 0.1)
        tightest = min(1 / TIGHTEST_RADIUS, fastest_turn / moving, 0.9 * grip / moving**2)
        curvature += (_within(_curvature_wanted(x, y, yaw, wish), tightest) - curvature) * STEP / LAG
        curvature = _within(curvature, tightest)
        throttle += ((wish.speed - speed) / (4 * LAG) - throttle) * STEP / LAG
        throttle = _within(throttle, math.sqrt(grip**2 - (curvature * speed**2) ** 2))

        speed += throttle * STEP
        turn = speed * curvature * STEP
        x += speed * math.cos(yaw + turn / 2) * STEP
        y += speed * math.sin(yaw + turn / 2) * STEP
        yaw += turn


class Drive:
    """One seed's path, from before time 0 to so many seconds after. A longer one begins as a shorter one does."""

    def __init__(self, seed: int, seconds: float) -> None:
        self.times = np.arange(-RUN_UP, seconds + STEP, STEP)
        steps = _steps(np.random.default_rng([seed, 5]))
        x, y, yaw = np.transpose([next(steps) for _ in self.times])
        self.position = CubicSpline(self.times, np.column_stack([x, y, 0 * x]))
        self.yaw = CubicSpline(self.times, yaw)

    def pose(self, time: float) -> Pose:
        cos, sin = np.cos(self.yaw(time)), np.sin(self.yaw(time))
        return Pose(np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]), self.position(time))
