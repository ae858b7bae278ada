"""Compose one training image from sprites and clutter."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from . import sprites
from .clutter import Clutter
from .degrade import degrade
from .lighting import painted, relight, shadow
from .roles import Role, finder_for
from .samples import Instance, Sample, Window, instance_rows, with_centre
from .stage import Actor, Stage
from .warps import placement, warp

# The shares of images in which the window fits the object badly, and in which the frame's edge shows.
LOOSE, CUT = 0.14, 0.08
# The shares of an object's neighbours that are of the cast, and of the rest that have the object's colour.
PEERS, LOOKALIKES = 0.45, 0.1
# In windows of the object: its neighbours' sizes, and the least distance of a second one like it.
NEIGHBOUR_SIZES = (0.45, 1.7)
TWIN_DISTANCE = 0.42
# The furthest that the object is from the optical axis, in radians.
OFF_AXIS = 0.6


class Member(NamedTuple):
    sprites: sprites.Sprites
    roll: float  # the most, in degrees

    @property
    def keypoints(self) -> int:
        return int(self.sprites.keypoints.shape[2])


@dataclass(frozen=True)
class Cast:
    """The objects that are trained together, and their surroundings."""

    members: list[Member]
    clutter: Clutter

    @property
    def finder_role(self) -> Role:
        return finder_for(len(self.members))

    def layer(self, instance: Instance, rng: np.random.Generator, side: int) -> np.ndarray:
        member = self.members[instance.who]
        roll = np.radians(member.roll)
        affine = placement(sprites.SIDE, *instance.window, rng.uniform(-roll, roll))
        renders = member.sprites.colour
        return relight(warp(renders[rng.integers(len(renders))], affine, side), rng)

    def composers(self, role: Role) -> list["Composer"]:
        return [Composer(role, self, index) for index in range(len(self.members))]


class Composer:
    """Images of one of the cast."""

    def __init__(self, role: Role, cast: Cast, index: int) -> None:
        self.role = role
        self.cast = cast
        self.index = index
        self.clutter = cast.clutter
        self.sprites = cast.members[index].sprites
        self.roll = np.radians(cast.members[index].roll)
        totals = self.sprites.colour[:20].sum((0, 1, 2))
        self.colour = totals[:3] / max(totals[3], 1)

    def window(self, rng: np.random.Generator) -> Window:
        """Where to put the object."""
        role = self.role
        slack = role.slack if rng.random() < LOOSE else 1
        low, high = np.log(role.window)
        side = float(np.exp((low + high) / 2 + slack * (high - low) / 2 * rng.triangular(-1, 0, 1)))
        centre = (role.side - 1) / 2 + slack * role.wander * rng.triangular(-1, 0, 1, 2)
        return Window(centre, side)

    def sample(self, rng: np.random.Generator) -> Sample:
        window = self.window(rng)
        stage = Stage(self.clutter.background(rng, self.role.side, window.side / 128 * rng.uniform(0.6, 1.8)))
        for _ in range(rng.integers(0, 3)):
            stage.lay(*self._neighbour(rng, window, rng.uniform(0, 0.7)))
        add = self._add_decoy if rng.random() < self.role.empty else self._add_object
        sample = add(rng, stage, window)
        image = degrade(sample.image, window.side, rng)
        if rng.random() < CUT:
            inside = _frame_edge(window, self.role.side, rng)
            image = image * inside[..., None]
            sample.surface[..., 3] *= inside[:: self.role.stride, :: self.role.stride]
            x, y = sample.objects[1:, 1:3].clip(0, self.role.side - 1).astype(int).T
            sample.objects[1:, 3] *= inside[y, x]
        return sample._replace(image=image)

    def _add_decoy(self, rng: np.random.Generator, stage: Stage, window: Window) -> Sample:
        kind = rng.random()
        if kind < 0.35:
            stage.lay(self.lookalike(rng, window.centre, window.side * rng.uniform(0.7, 1.2), self.role.side))
        elif kind < 0.75:
            stage.lay(*self._neighbour(rng, window, 0))
        return self.empty(stage.canvas)._replace(objects=stage.objects(None))

    def empty(self, canvas: np.ndarray) -> Sample:
        cells = self.role.side // self.role.stride
        _, equivalents, keypoints, _ = self.sprites.keypoints.shape
        points = np.zeros((equivalents, keypoints + 1, 2), np.float32)
        surface = np.zeros((cells, cells, 4), np.float32)
        return Sample(canvas, points, self.sprites.costs[0], 0.0, surface, instance_rows())

    def _add_object(self, rng: np.random.Generator, stage: Stage, window: Window) -> Sample:
        side = self.role.side
        index = rng.integers(len(self.sprites.colour))
        affine = placement(sprites.SIDE, np.zeros(2), window.side, rng.uniform(-self.roll, self.roll))
        affine = _off_axis(rng) @ affine
        affine[:, 2] += window.centre
        layer = warp(self.sprites.colour[index], affine, side)
        stage.canvas = shadow(stage.canvas, layer, window.side, rng)
        stage.lay(relight(layer, rng), Instance(self.index, window))
        own = stage.actors[-1]
        self._occlude(rng, stage, own)

        cells = side // self.role.stride
        surface = cv2.warpAffine(self.sprites.surface[index], affine, (side, side))
        small = cv2.resize(surface, (cells, cells), interpolation=cv2.INTER_AREA).astype(np.float32)
        small[..., :3] /= np.maximum(small[..., 3:], 1)
        small[..., 3] = cv2.resize(own.showing, (cells, cells), interpolation=cv2.INTER_AREA) / 255
        points = with_centre(self.sprites.keypoints[index] @ affine[:, :2].T + affine[:, 2], window.centre)
        return Sample(stage.canvas, points, self.sprites.costs[index], window.side, small, stage.objects(own))

    def _neighbour(self, rng: np.random.Generator, window: Window, away: float) -> tuple[np.ndarray, Instance | None]:
        """A layer, and what it shows if that is one of the cast."""
        # Things on the same table hide the object's foot more often than its top.
        bearing = rng.normal(np.pi / 2, 0.9) if rng.random() < 0.5 else rng.uniform(0, 2 * np.pi)
        size = window.side * np.exp(rng.uniform(*np.log(NEIGHBOUR_SIZES)))
        # A large thing stands further off.
        at = window.centre + away * max(window.side, size) * np.array([np.cos(bearing), np.sin(bearing)])
        who = int(rng.integers(len(self.cast.members)))
        # Of two of the object, the refiner must read the one in the middle.
        allowed = who != self.index or (away > TWIN_DISTANCE and 0.7 < size / window.side < 1.4)
        if allowed and rng.random() < PEERS:
            instance = Instance(who, Window(at, size))
            return self.cast.layer(instance, rng, self.role.side), instance
        if rng.random() < LOOKALIKES:
            return self.lookalike(rng, at, size, self.role.side), None
        return self.clutter.thing(rng, at, size, self.role.side, 0.2), None

    def lookalike(self, rng: np.random.Generator, centre: np.ndarray, size: float, side: int) -> np.ndarray:
        """A layer of some other thing, in the object's colour."""
        return painted(self.clutter.thing(rng, centre, size, side, 0.1), self.colour)

    def _occlude(self, rng: np.random.Generator, stage: Stage, own: Actor) -> None:
        for _ in range(rng.choice(4, p=[0.15, 0.35, 0.3, 0.2])):
            layer, instance = self._neighbour(rng, own.instance.window, rng.uniform(0.15, 0.55))
            if own.would_show_behind(layer):
                stage.lay(layer, instance)


def _off_axis(rng: np.random.Generator) -> np.ndarray:
    """A pinhole stretches what is off its axis, outwards. The map keeps areas, and so the window."""
    stretch = np.cos(rng.uniform(0, OFF_AXIS)) ** -0.5
    bearing = rng.uniform(0, np.pi)
    direction = np.array([np.cos(bearing), np.sin(bearing)])
    outwards = np.outer(direction, direction)
    return np.asarray(stretch * outwards + (np.eye(2) - outwards) / stretch + rng.normal(0, 0.01, (2, 2)))


def _frame_edge(window: Window, side: int, rng: np.random.Generator) -> np.ndarray:
    """Where the frame is: 1 inside, and 0 beyond an edge or two that may cut the object."""
    inside = np.ones((side, side), np.uint8)
    for _ in range(rng.integers(1, 4)):
        axis = rng.integers(2)
        reach = window.side * rng.uniform(0.12, 0.6)
        if rng.random() < 0.5:
            inside.swapaxes(0, 1 - axis)[: max(0, round(window.centre[axis] - reach))] = 0
        else:
            inside.swapaxes(0, 1 - axis)[round(window.centre[axis] + reach) :] = 0
    return inside
