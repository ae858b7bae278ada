"""Compose one labelled training image from sprites and clutter."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import cv2
import numpy as np

from . import sprites
from .clutter import Clutter, paste, placement, warp
from .degrade import degrade
from .lighting import painted, relight, shadow

# The shares of images in which the object is badly framed, and in which the frame's edge shows.
LOOSE, CUT = 0.14, 0.08
# The shares of an object's neighbours that are of the cast, and of the rest that have the object's colour.
PEERS, LOOKALIKES = 0.45, 0.1
# In windows of the object: its neighbours' sizes, and the least distance of a second one like it.
NEIGHBOUR_SIZES, TWIN_DISTANCE = (0.45, 1.7), 0.42
LEAST_SHOWING = 0.25
# The furthest that the object is from the optical axis, in radians.
OFF_AXIS = 0.6
# The object, two neighbours behind it and three in front.
MOST_OBJECTS = 6


@dataclass(frozen=True)
class Role:
    """What one of the two networks sees, in its own input pixels."""

    name: str
    side: int
    window: tuple[float, float]  # the range of the object's window
    wander: float  # how far the object strays from the middle
    slack: float  # how many times wider those two ranges are where it is badly framed
    empty: float  # the share of images without the object
    stride: int
    sigma: float  # the width of a heatmap's peak
    batch: int


FINDER = Role("finder", 64, (17, 62), wander=24, slack=1, empty=0.3, stride=8, sigma=5.0, batch=64)
# Telling several objects apart takes more of their pixels.
SHARED_FINDER = Role("finder", 96, (27, 90), wander=36, slack=1, empty=0.15, stride=8, sigma=7.0, batch=32)
REFINER = Role("refiner", 112, (92, 136), wander=14, slack=2.2, empty=0.08, stride=4, sigma=3.2, batch=24)


class Sample(NamedTuple):
    image: np.ndarray
    points: np.ndarray  # under each equivalent pose: the keypoints, then the window's centre
    costs: np.ndarray  # of each equivalent
    window: float  # the window's side; 0 without the object
    surface: np.ndarray  # per heatmap cell: object coordinates in [0, 1], and how much of the object shows; or -1
    objects: np.ndarray  # rows from known(), of which the first is the object's own


class Source(Protocol):
    role: Role

    def sample(self, rng: np.random.Generator) -> Sample: ...


def draw(source: Source, rng: np.random.Generator, count: int) -> list[np.ndarray]:
    """Each field of so many samples, stacked."""
    return [np.array(column) for column in zip(*(source.sample(rng) for _ in range(count)), strict=True)]


def known(*objects: tuple[float, float, float, float]) -> np.ndarray:
    """A row for each object in an image: its index in the cast, and its window's centre and side. The rest are 0."""
    rows = np.zeros((MOST_OBJECTS, 4), np.float32)
    rows[: len(objects)] = np.reshape(objects, (-1, 4))
    return rows


@dataclass(frozen=True)
class Cast:
    """The objects that are trained together, and their surroundings."""

    views: list[sprites.Sprites]
    rolls: list[float]  # in degrees
    clutter: Clutter

    @property
    def finder_role(self) -> Role:
        return SHARED_FINDER if len(self.views) > 1 else FINDER

    def layer(self, who: int, rng: np.random.Generator, centre: np.ndarray, window: float, side: int) -> np.ndarray:
        views, roll = self.views[who].colour, np.radians(self.rolls[who])
        affine = placement(sprites.SIDE, centre, window, rng.uniform(-roll, roll))
        return relight(warp(views[rng.integers(len(views))], affine, side), rng)

    def composers(self, role: Role) -> list["Composer"]:
        return [Composer(role, self, index) for index in range(len(self.views))]


class Crowd:
    """A finder's images, of any of the objects. It has no use for their keypoints, which need not be as many."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self.sources, self.role = sources, sources[0].role

    def sample(self, rng: np.random.Generator) -> Sample:
        sample = self.sources[int(rng.integers(len(self.sources)))].sample(rng)
        return sample._replace(points=sample.points[:1, -1:], costs=sample.costs[:1])


class _Stage:
    """An image in the making. It keeps count of how much still shows of each of the cast on it."""

    def __init__(self, canvas: np.ndarray) -> None:
        self.canvas = canvas
        self.rows: list[tuple[float, float, float, float]] = []
        self.areas: list[float] = []
        self.showing: list[np.ndarray] = []

    def lay(self, layer: np.ndarray, row: tuple[float, float, float, float] | None) -> None:
        self.canvas = paste(self.canvas, layer)
        alpha = cv2.extractChannel(layer, 3)
        self.showing = [_behind(mask, alpha) for mask in self.showing]
        if row is not None:
            self.rows.append(row)
            self.areas.append(cv2.sumElems(alpha)[0])
            self.showing.append(alpha)

    def objects(self, first: int | None) -> np.ndarray:
        seen = [i for i, mask in enumerate(self.showing) if cv2.sumElems(mask)[0] > LEAST_SHOWING / 2 * self.areas[i]]
        own = (0, 0, 0, 0) if first is None else self.rows[first]
        return known(own, *(self.rows[i] for i in seen if i != first))


def _behind(mask: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    return cv2.multiply(mask, 255 - alpha, scale=1 / 255)


class Composer:
    """Images of one of the cast."""

    def __init__(self, role: Role, cast: Cast, index: int) -> None:
        self.role, self.cast, self.index = role, cast, index
        self.views, self.clutter, self.roll = cast.views[index], cast.clutter, np.radians(cast.rolls[index])
        totals = self.views.colour[:20].sum((0, 1, 2))
        self.colour = totals[:3] / max(totals[3], 1)

    def frame(self, rng: np.random.Generator) -> tuple[np.ndarray, float]:
        """Where to put the object: its window's centre and side."""
        role = self.role
        slack = role.slack if rng.random() < LOOSE else 1
        low, high = np.log(role.window)
        window = float(np.exp((low + high) / 2 + slack * (high - low) / 2 * rng.triangular(-1, 0, 1)))
        return (role.side - 1) / 2 + slack * role.wander * rng.triangular(-1, 0, 1, 2), window

    def sample(self, rng: np.random.Generator) -> Sample:
        centre, window = self.frame(rng)
        stage = _Stage(self.clutter.background(rng, self.role.side, window / 128 * rng.uniform(0.6, 1.8)))
        for _ in range(rng.integers(0, 3)):
            stage.lay(*self._neighbour(rng, centre, window, rng.uniform(0, 0.7)))
        add = self._add_decoy if rng.random() < self.role.empty else self._add_object
        sample = add(rng, stage, centre, window)
        image = degrade(sample.image, window, rng)
        if rng.random() < CUT:
            inside = _frame_edge(centre, window, self.role.side, rng)
            image = image * inside[..., None]
            sample.surface[..., 3] *= inside[:: self.role.stride, :: self.role.stride]
            x, y = sample.objects[1:, 1:3].clip(0, self.role.side - 1).astype(int).T
            sample.objects[1:, 3] *= inside[y, x]
        return sample._replace(image=image)

    def _add_decoy(self, rng: np.random.Generator, stage: _Stage, centre: np.ndarray, window: float) -> Sample:
        kind = rng.random()
        if kind < 0.35:
            stage.lay(self.lookalike(rng, centre, window * rng.uniform(0.7, 1.2), self.role.side), None)
        elif kind < 0.75:
            stage.lay(*self._neighbour(rng, centre, window, 0))
        return self.empty(stage.canvas)._replace(objects=stage.objects(None))

    def empty(self, canvas: np.ndarray) -> Sample:
        cells = self.role.side // self.role.stride
        _, equivalents, keypoints, _ = self.views.keypoints.shape
        nothing = np.zeros((equivalents, keypoints + 1, 2), np.float32)
        return Sample(canvas, nothing, self.views.costs[0], 0.0, np.zeros((cells, cells, 4), np.float32), known())

    def _add_object(self, rng: np.random.Generator, stage: _Stage, centre: np.ndarray, window: float) -> Sample:
        side, cells = self.role.side, self.role.side // self.role.stride
        index = rng.integers(len(self.views.colour))
        affine = placement(sprites.SIDE, np.zeros(2), window, rng.uniform(-self.roll, self.roll))
        affine = _off_axis(rng) @ affine
        affine[:, 2] += centre
        layer, own = warp(self.views.colour[index], affine, side), len(stage.rows)
        stage.canvas = shadow(stage.canvas, layer, window, rng)
        stage.lay(relight(layer, rng), (self.index, centre[0], centre[1], window))
        self._occlude(rng, stage, own, centre, window)

        surface = cv2.warpAffine(self.views.surface[index], affine, (side, side))
        small = cv2.resize(surface, (cells, cells), interpolation=cv2.INTER_AREA).astype(np.float32)
        small[..., :3] /= np.maximum(small[..., 3:], 1)
        small[..., 3] = cv2.resize(stage.showing[own], (cells, cells), interpolation=cv2.INTER_AREA) / 255
        points = with_centre(self.views.keypoints[index] @ affine[:, :2].T + affine[:, 2], centre)
        return Sample(stage.canvas, points, self.views.costs[index], window, small, stage.objects(own))

    def _neighbour(
        self, rng: np.random.Generator, centre: np.ndarray, window: float, away: float
    ) -> tuple[np.ndarray, tuple[float, float, float, float] | None]:
        """A layer, and its row if it is one of the cast."""
        # Things on the same table hide the object's foot more often than its top.
        bearing = rng.normal(np.pi / 2, 0.9) if rng.random() < 0.5 else rng.uniform(0, 2 * np.pi)
        size = window * np.exp(rng.uniform(*np.log(NEIGHBOUR_SIZES)))
        # A large thing stands further off.
        at = centre + away * max(window, size) * np.array([np.cos(bearing), np.sin(bearing)])
        who = int(rng.integers(len(self.cast.views)))
        if who == self.index:
            # Of two of the object, the refiner must read the one in the middle.
            of_cast = away > TWIN_DISTANCE and 0.7 < size / window < 1.4 and rng.random() < PEERS
        else:
            of_cast = rng.random() < PEERS
        if of_cast:
            return self.cast.layer(who, rng, at, size, self.role.side), (who, at[0], at[1], size)
        if rng.random() < LOOKALIKES:
            return self.lookalike(rng, at, size, self.role.side), None
        return self.clutter.thing(rng, at, size, self.role.side, 0.2), None

    def lookalike(self, rng: np.random.Generator, centre: np.ndarray, size: float, side: int) -> np.ndarray:
        """A layer of some other thing, in the object's colour."""
        return painted(self.clutter.thing(rng, centre, size, side, 0.1), self.colour)

    def _occlude(self, rng: np.random.Generator, stage: _Stage, own: int, centre: np.ndarray, window: float) -> None:
        for _ in range(rng.choice(4, p=[0.15, 0.35, 0.3, 0.2])):
            layer, row = self._neighbour(rng, centre, window, rng.uniform(0.15, 0.55))
            if cv2.sumElems(_behind(stage.showing[own], layer[..., 3]))[0] > LEAST_SHOWING * stage.areas[own]:
                stage.lay(layer, row)


def _off_axis(rng: np.random.Generator) -> np.ndarray:
    """A pinhole stretches what is off its axis, outwards. The map keeps areas, and so the window."""
    stretch, bearing = np.cos(rng.uniform(0, OFF_AXIS)) ** -0.5, rng.uniform(0, np.pi)
    direction = np.array([np.cos(bearing), np.sin(bearing)])
    outwards = np.outer(direction, direction)
    return np.asarray(stretch * outwards + (np.eye(2) - outwards) / stretch + rng.normal(0, 0.01, (2, 2)))


def with_centre(keypoints: np.ndarray, centre: np.ndarray) -> np.ndarray:
    return np.concatenate([keypoints, np.broadcast_to(centre, (len(keypoints), 1, 2))], 1, dtype=np.float32)


def _frame_edge(centre: np.ndarray, window: float, side: int, rng: np.random.Generator) -> np.ndarray:
    """Where the frame is: 1 inside, and 0 beyond an edge or two that may cut the object."""
    inside = np.ones((side, side), np.uint8)
    for _ in range(rng.integers(1, 4)):
        axis, reach = rng.integers(2), window * rng.uniform(0.12, 0.6)
        if rng.random() < 0.5:
            inside.swapaxes(0, 1 - axis)[: max(0, round(centre[axis] - reach))] = 0
        else:
            inside.swapaxes(0, 1 - axis)[round(centre[axis] + reach) :] = 0
    return inside


def preview(composer: Source, columns: int = 10, rows: int = 4) -> np.ndarray:
    """A sheet of training images with their keypoints, to check before an hour is spent on them."""
    rng, tiles = np.random.default_rng(0), []
    for _ in range(columns * rows):
        sample = composer.sample(rng)
        zoom = 128 / composer.role.side
        tile = cv2.resize(sample.image, (128, 128))
        for u, v in np.round(zoom * (sample.points[0, :-1] + 0.5) - 0.5).astype(int) if sample.window else ():
            cv2.circle(tile, (u, v), 1, (0, 255, 0), -1)
        tiles.append(tile)
    return np.vstack([np.hstack(tiles[row * columns : (row + 1) * columns]) for row in range(rows)])
