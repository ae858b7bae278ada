"""Made-up things of many shapes and paints, so that the network learns outlines and no object."""

from collections.abc import Callable

import cv2
import numpy as np
import trimesh

from sim.meshes.mesh import Mesh, assemble
from sim.meshes.parts import WHITE, Part
from sim.meshes.textures import Texture

from ..images.warps import patch

PRINT_SIDE = 128
# The shares of things that are printed all over, and of a plain thing's parts that have another colour.
PRINTED, MOTLEY = 0.35, 0.25


def _box(rng: np.random.Generator) -> trimesh.Trimesh:
    return trimesh.creation.box(rng.uniform(0.2, 1, 3))


def _rod(rng: np.random.Generator) -> trimesh.Trimesh:
    return trimesh.creation.cylinder(rng.uniform(0.03, 0.12), rng.uniform(0.6, 1.3), sections=12)


def _ring(rng: np.random.Generator) -> trimesh.Trimesh:
    return trimesh.creation.torus(rng.uniform(0.25, 0.45), rng.uniform(0.04, 0.15), 40, 14)


def _vessel(rng: np.random.Generator) -> trimesh.Trimesh:
    knots = rng.integers(2, 7)
    heights = np.linspace(-0.5, 0.5, 30)
    radii = np.interp(heights, np.sort(rng.uniform(-0.5, 0.5, knots)), rng.uniform(0.08, 0.42, knots))
    profile = np.vstack([[0, -0.5], np.column_stack([radii, heights]), [0, 0.5]])
    return trimesh.creation.revolve(profile, sections=48).apply_scale((1, rng.uniform(0.5, 1), 1))


def _lump(rng: np.random.Generator) -> trimesh.Trimesh:
    ball = trimesh.creation.icosphere(4 if rng.random() < 0.5 else 3)
    directions = np.asarray(ball.vertices)
    bumps = directions[rng.integers(len(directions), size=rng.integers(1, 9))]
    reach = np.exp((directions @ bumps.T - 1) * rng.uniform(3, 40, len(bumps))) @ rng.uniform(-0.25, 0.8, len(bumps))
    return trimesh.Trimesh(directions * np.maximum(1 + reach[:, None], 0.3) * rng.uniform(0.2, 0.45, 3), ball.faces)


BODIES: list[Callable[[np.random.Generator], trimesh.Trimesh]] = [_box, _vessel, _lump, _lump]
LIMBS = [*BODIES, _rod, _ring]


def _colour(rng: np.random.Generator) -> np.ndarray:
    """Many things are black, white or grey."""
    if rng.random() < 0.35:
        return np.asarray(rng.uniform(20, 245) + rng.uniform(-10, 10, 3))
    return np.asarray(20 + 230 * rng.random(3) ** 1.3)


def _print(rng: np.random.Generator, photos: list[np.ndarray], ground: np.ndarray) -> Texture:
    """A photo, or a few labels and stripes on a plain ground."""
    picture = patch(photos[rng.integers(len(photos))], PRINT_SIDE, rng.uniform(0.3, 1), rng)
    if rng.random() < 0.3:
        return Texture(picture)
    sheet = np.full_like(picture, ground.astype(np.uint8))
    for _ in range(rng.integers(1, 7)):
        left, top = rng.integers(0, PRINT_SIDE, 2)
        width, height = rng.integers(3, PRINT_SIDE // 2, 2)
        label = np.s_[top : top + height, left : left + width]
        sheet[label] = picture[label] if rng.random() < 0.5 else _colour(rng)
    return Texture(cv2.blur(sheet, (2, 2)))


def random_mesh(rng: np.random.Generator, photos: list[np.ndarray]) -> Mesh:
    """A body, perhaps with limbs."""
    solids = [BODIES[rng.integers(len(BODIES))](rng)]
    for _ in range(rng.choice([0, 0, 1, 2, 3, 5])):
        limb = LIMBS[rng.integers(len(LIMBS))](rng).apply_scale(rng.uniform(0.3, 0.9))
        if rng.random() < 0.6:
            limb.apply_transform(trimesh.transformations.random_rotation_matrix(rng.random(3)))
        solids.append(limb.apply_translation(rng.normal(0, 0.2, 3)))

    ground = _colour(rng)
    if rng.random() < PRINTED:
        texture = _print(rng, photos, ground)
        projection = rng.normal(0, 0.6, (3, 2))
        return assemble([Part(solid, WHITE, solid.vertices @ projection + 0.5, texture) for solid in solids], 1.0)
    return assemble([Part(solid, _colour(rng) if rng.random() < MOTLEY else ground) for solid in solids], 1.0)
