"""A training image with what a network should make of it, and where such images come from."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from .roles import Role

# The object, two neighbours behind it and three in front.
MOST_OBJECTS = 6


class Window(NamedTuple):
    """The square round an object, in pixels."""

    centre: np.ndarray
    side: float


class Instance(NamedTuple):
    """One of the cast, in an image."""

    who: int
    window: Window


class Sample(NamedTuple):
    image: np.ndarray
    points: np.ndarray  # under each equivalent pose: the keypoints, then the window's centre
    costs: np.ndarray  # of each equivalent
    window: float  # the window's side; 0 without the object
    surface: np.ndarray  # per heatmap cell: object coordinates in [0, 1], and how much of the object shows; or -1
    objects: np.ndarray  # from instance_rows(), of which the first is the object's own


class Source(Protocol):
    role: Role

    def sample(self, rng: np.random.Generator) -> Sample: ...


def draw(source: Source, rng: np.random.Generator, count: int) -> list[np.ndarray]:
    """Each field of so many samples, stacked."""
    return [np.array(column) for column in zip(*(source.sample(rng) for _ in range(count)), strict=True)]


def instance_rows(*instances: Instance) -> np.ndarray:
    """For each: its index in the cast, and its window's centre and side. The other rows are 0."""
    rows = np.zeros((MOST_OBJECTS, 4), np.float32)
    for index, (who, window) in enumerate(instances):
        rows[index] = (who, *window.centre, window.side)
    return rows


def with_centre(keypoints: np.ndarray, centre: np.ndarray) -> np.ndarray:
    return np.concatenate([keypoints, np.broadcast_to(centre, (len(keypoints), 1, 2))], 1, dtype=np.float32)


class Crowd:
    """A finder's images, of any of the objects. It has no use for their keypoints, which need not be as many."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self.sources = sources
        self.role = sources[0].role

    def sample(self, rng: np.random.Generator) -> Sample:
        sample = self.sources[int(rng.integers(len(self.sources)))].sample(rng)
        return sample._replace(points=sample.points[:1, -1:], costs=sample.costs[:1])
