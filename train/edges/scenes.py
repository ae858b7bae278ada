"""Pictures of made-up things and of cut-outs, among clutter."""

from dataclasses import dataclass

import cv2
import numpy as np

from sim.pose import UP
from sim.render import Renderer

from ..images import sprites
from ..images.clutter import Clutter
from ..images.degrade import degrade
from ..images.lighting import painted, relight, shadow
from ..images.warps import paste, placement, warp
from ..subjects.views import Views
from .lines import STEPS_IN_WINDOW, Scene
from .shapes import random_mesh

# In steps: the window, and room for the lines.
SIDE = 216
VIEWS_OF_A_SHAPE = 8
# The shares of scenes whose object is a cut-out, whose ground has its colour, and that the frame's edge cuts.
CUTOUTS, CAMOUFLAGED, CUT = 0.25, 0.12, 0.1
# The shares of meshes that have no colour, and a wrong one.
UNPAINTED, MISPAINTED = 0.15, 0.05


def render_shape(index: int, photos: list[np.ndarray]) -> np.ndarray:
    """Sprites of one made-up thing: premultiplied RGBA as it looks, and again as its mesh is painted."""
    mesh = random_mesh(np.random.default_rng([0, index]), photos)
    views = Views(UP, (-20, 90), 180)
    rendered = sprites.render(Renderer(mesh), np.zeros((1, 3)), views, VIEWS_OF_A_SHAPE, index, marks=mesh.colours)
    return np.stack([rendered.colour, rendered.surface], 1)


@dataclass(frozen=True)
class Studio:
    shapes: np.ndarray
    clutter: Clutter

    def scene(self, rng: np.random.Generator) -> Scene:
        look, paint = self._object(rng)
        turn = rng.normal(0, 0.3) if rng.random() < 0.7 else rng.uniform(0, 2 * np.pi)
        affine = placement(sprites.SIDE, np.full(2, (SIDE - 1) / 2), STEPS_IN_WINDOW, turn)
        layer = relight(warp(look, affine, SIDE), rng)
        *totals, opacity = cv2.sumElems(layer)
        colour = np.array(totals) / max(opacity, 1)

        canvas = self._ground(rng, colour)
        for _ in range(rng.integers(0, 3)):
            canvas = paste(canvas, self._neighbour(rng, colour, rng.uniform(0, 0.7)))
        canvas = _contact_shadow(shadow(canvas, layer, STEPS_IN_WINDOW, rng), layer[..., 3], rng)
        canvas = paste(canvas, layer)
        clear = np.ones((SIDE, SIDE), np.float32)
        for _ in range(rng.choice(4, p=[0.3, 0.35, 0.25, 0.1])):
            occluder = self._neighbour(rng, colour, rng.uniform(0.25, 0.65))
            canvas = paste(shadow(canvas, occluder, STEPS_IN_WINDOW, rng), occluder)
            clear *= 1 - occluder[..., 3] / np.float32(255)

        side = round(SIDE * min(1, np.exp(rng.uniform(np.log(0.3), np.log(1.5)))))
        image = degrade(_through_lens(canvas, side, rng), STEPS_IN_WINDOW * side / SIDE, rng)
        alpha = layer[..., 3] / np.float32(255)
        return Scene(alpha, 1 - clear, _as_painted(warp(paint, affine, SIDE), rng), image, side / SIDE, _frame(rng))

    def _object(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        cutouts = self.clutter.cutouts
        if cutouts is not None and rng.random() < CUTOUTS:
            look = cutouts[rng.integers(len(cutouts))]
            return look, cv2.blur(look, (25, 25))
        look, paint = self.shapes[rng.integers(len(self.shapes))]
        return look, cv2.blur(paint, (5, 5))

    def _ground(self, rng: np.random.Generator, colour: np.ndarray) -> np.ndarray:
        ground = self.clutter.background(rng, SIDE, rng.uniform(0.7, 2.2))
        if rng.random() < CAMOUFLAGED:
            plain = np.full_like(ground, (255 * colour * rng.uniform(0.6, 1.3)).clip(0, 255).astype(np.uint8))
            share = rng.uniform(0.5, 0.95)
            return cv2.addWeighted(plain, share, ground, 1 - share, 0)
        return ground

    def _neighbour(self, rng: np.random.Generator, colour: np.ndarray, away: float) -> np.ndarray:
        bearing = rng.uniform(0, 2 * np.pi)
        size = STEPS_IN_WINDOW * np.exp(rng.uniform(np.log(0.4), np.log(1.6)))
        at = SIDE / 2 + away * max(STEPS_IN_WINDOW, size) * np.array([np.cos(bearing), np.sin(bearing)])
        thing = self.clutter.thing(rng, at, size, SIDE, 0.25)
        return painted(thing, colour) if rng.random() < 0.1 else thing


def _through_lens(canvas: np.ndarray, side: int, rng: np.random.Generator) -> np.ndarray:
    """A lens mixes light, and not pixel values, so the bright side of an edge seems to spread."""
    gamma = rng.uniform(1, 2.2)
    light = cv2.LUT(canvas, np.linspace(0, 1, 256, dtype=np.float32) ** np.float32(gamma))
    light = cv2.resize(light, (side, side), interpolation=cv2.INTER_AREA)
    light = cv2.GaussianBlur(light, (5, 5), rng.uniform(0.1, 0.7))
    return cv2.convertScaleAbs(cv2.pow(light, 1 / gamma), alpha=255)


def _contact_shadow(canvas: np.ndarray, alpha: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A thing that stands has a thin, dark seam at its foot, which is easily taken for part of it."""
    if rng.random() < 0.5:
        return canvas
    shift = np.column_stack([np.eye(2), rng.normal((0, 2.5), 2)])
    seam = cv2.GaussianBlur(cv2.warpAffine(alpha, shift, (SIDE, SIDE)), (9, 9), rng.uniform(0.6, 3))
    low = np.clip((np.arange(SIDE)[:, None] - SIDE * rng.uniform(0.4, 0.65)) / 20, 0, 1)
    light = (255 - rng.uniform(0.3, 0.85) * low * seam).astype(np.uint8)
    return cv2.multiply(canvas, cv2.cvtColor(light, cv2.COLOR_GRAY2RGB), scale=1 / 255)


def _as_painted(layer: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """No mesh has the very colours of its object."""
    kind = rng.random()
    if kind < UNPAINTED + MISPAINTED:
        return np.full((SIDE, SIDE, 3), rng.integers(30, 255, 1 if kind < UNPAINTED else 3), np.uint8)
    colours = cv2.cvtColor(cv2.cvtColor(layer, cv2.COLOR_mRGBA2RGBA), cv2.COLOR_RGBA2RGB)
    saturation = rng.uniform(0.6, 1.2)
    mix = (saturation * np.eye(3) + (1 - saturation) / 3) * rng.normal(1, 0.06, (3, 1)) * rng.uniform(0.6, 1.15)
    return cv2.transform(colours, mix)


def _frame(rng: np.random.Generator) -> np.ndarray:
    frame = np.array([[-np.inf] * 2, [np.inf] * 2])
    if rng.random() < CUT:
        end = rng.integers(2)
        frame[end, rng.integers(2)] = SIDE / 2 + (2 * end - 1) * STEPS_IN_WINDOW * rng.uniform(0.05, 0.5)
    return frame
