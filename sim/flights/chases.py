"""A chase: a drone follows a car that is raced past obstacles. Its bag has TF, and the car's true path in odom."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from .. import bags
from ..camera import Viewpoint, look_along
from ..pose import UP
from . import driving, obstacles
from .odometry import TF_RATE, Odometry, mount_message
from .recording import (
    IMAGE_TOPIC,
    INFO_TOPIC,
    LABEL_TOPICS,
    START_NS,
    depth_messages,
    image_message,
    info_message,
    label_message,
)
from .shots import RATE
from .world import World

SECONDS = 4
# Every image's stamp is also a label's.
LABEL_RATE = 4 * RATE
# TF and labels begin before the images, and go on after them so that predictions can be scored.
BEFORE, AFTER = 0.1, 0.7
CAR_MIDDLE = 0.06 * UP


class Course:
    """One seed's car and obstacles, wherever the drone may be."""

    def __init__(self, seed: int, seconds: float = SECONDS) -> None:
        self.seed = seed
        self.car = driving.Drive(seed, seconds + 2 * AFTER)
        self.panels = obstacles.along(self.car, seed, seconds)

    def built_in(self, world: World) -> World:
        """With the obstacles, and without the cones that they or the car would meet."""
        taken = np.vstack([self.car.position(self.car.times), obstacles.footprint(self.panels)])
        return world.rearranged(self.panels, taken)

    def is_hidden(self, time: float, eye: np.ndarray) -> bool:
        """Whether the middle of the car is."""
        return any(panel.hides(eye, self.car.position(time) + CAR_MIDDLE) for panel in self.panels)


class Pilot:
    """Circles the car and sways, as in the other flights. The drone takes a smoother path than the car's."""

    def __init__(self, course: Course) -> None:
        rng = np.random.default_rng([course.seed, 8])
        self.rates, self.phases = rng.uniform(0.7, 1.6, 6), rng.uniform(0, 2 * np.pi, 6)
        self.bearing, self.circling = rng.uniform(0, 2 * np.pi), rng.uniform(-0.3, 0.3)
        times = course.car.times
        path = gaussian_filter1d(course.car.position(times), 0.3 / driving.STEP, axis=0, mode="nearest")
        self.followed = CubicSpline(times, path)

    def viewpoint(self, time: float) -> Viewpoint:
        sway = np.sin(self.rates * time + self.phases)
        bearing, elevation = self.bearing + self.circling * time, np.radians(42 + 12 * sway[0])
        direction = np.cos(elevation) * np.array([np.cos(bearing), np.sin(bearing), np.tan(elevation)])
        eye = self.followed(time) + (1.75 + 0.45 * sway[1]) * direction
        aim = self.followed(time) + 0.2 * sway[2:5] * (1, 1, 0)
        return Viewpoint(look_along(aim - eye, UP, np.radians(10) * sway[5]), eye)


def _ticks(rate: int, start: float, end: float) -> Iterator[tuple[float, int]]:
    """Each as seconds into the chase, and as a stamp."""
    for index in range(round(start * rate), round(end * rate)):
        yield index / rate, START_NS + index * 10**9 // rate


def record(path: Path, world: World, seed: int, seconds: float = SECONDS, with_depth: bool = False) -> None:
    course = Course(seed, seconds)
    world, pilot, odometry = course.built_in(world), Pilot(course), Odometry(seed)
    noise, depth_noise = np.random.default_rng([seed, 9]), np.random.default_rng([seed, 10])
    messages: list[tuple[int, str, Any]] = []
    for time, stamp in _ticks(TF_RATE, -BEFORE, seconds + AFTER):
        messages.append((stamp, "/tf", odometry.message(stamp, odometry.drone(time, pilot.viewpoint(time)))))
    for time, stamp in _ticks(LABEL_RATE, -BEFORE, seconds + AFTER):
        messages.append((stamp, LABEL_TOPICS[0], label_message(bags.header(stamp, "odom"), course.car.pose(time))))
    for time, stamp in _ticks(RATE, 0, seconds):
        header = bags.header(stamp, "camera")
        image = world.photograph([course.car.pose(time)], pilot.viewpoint(time), seed)
        messages.append((stamp, INFO_TOPIC, info_message(header)))
        if with_depth:
            z = world.depth([course.car.pose(time)], pilot.viewpoint(time))
            messages += [(stamp, *sent) for sent in depth_messages(header, z, depth_noise).items()]
        messages.append((stamp, IMAGE_TOPIC, image_message(header, image, noise)))
    messages.sort(key=lambda message: message[0])

    first = messages[0][0]
    with bags.writing(path) as bag:
        bag.add_topic("/tf_static", "tf2_msgs/TFMessage", latched=True)
        bag.write("/tf_static", first, mount_message(first))
        for stamp, topic, content in messages:
            bag.write(topic, stamp, content)
