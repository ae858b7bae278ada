"""Sprites of things that are not the object: the user's other meshes, and random shapes."""

import numpy as np
import trimesh

from sim.meshes.mesh import Mesh, from_parts
from sim.pose import UP
from sim.render import Renderer

from ..subjects.views import Views
from . import sprites

VIEWS_OF_A_SOLID = 4


def _random_solid(rng: np.random.Generator, colour: np.ndarray) -> Mesh:
    """A few boxes, rods, rings and balls stuck together. Some take this colour, as hard negatives."""
    parts = []
    base = colour * 255 if rng.random() < 0.35 else rng.uniform(0, 1, 3) ** 1.5 * 255
    for _ in range(rng.choice([1, 1, 2, 3, 4])):
        part = [
            trimesh.creation.box(),
            trimesh.creation.cylinder(0.5, 1, sections=20),
            trimesh.creation.torus(0.5, rng.uniform(0.05, 0.2), 24, 8),
            trimesh.creation.icosphere(2, 0.5),
        ][rng.integers(4)]
        part.apply_scale(rng.uniform(0.25, 1, 3) if rng.random() < 0.7 else (0.08, 0.08, 1.3))
        part.apply_transform(trimesh.transformations.random_rotation_matrix(rng.random(3)))
        part.apply_translation(rng.normal(0, 0.18, 3))
        paint = base if rng.random() < 0.7 else rng.uniform(0, 255, 3)
        part.visual.vertex_colors = np.append(paint, 255).astype(np.uint8)
        parts.append(part)
    return from_parts(parts)


def render(others: list[Mesh], colours: np.ndarray, count: int, seed: int) -> np.ndarray:
    """About count sprites of things that are not the object: half are the given meshes, if there are any."""
    rng = np.random.default_rng(seed)
    views = Views(UP, (-20, 90), 180)
    jobs = [(mesh, max(1, count // (2 * len(others)))) for mesh in others]
    solids = max(1, (count - sum(n for _, n in jobs)) // VIEWS_OF_A_SOLID)
    jobs += [(_random_solid(rng, rng.choice(colours)), VIEWS_OF_A_SOLID) for _ in range(solids)]
    nowhere = np.zeros((1, 3))
    return np.vstack(
        [sprites.render(Renderer(mesh), nowhere, views, n, seed + i).colour for i, (mesh, n) in enumerate(jobs)]
    )
