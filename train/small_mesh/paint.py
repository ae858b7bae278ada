"""Colour a small mesh's vertices as the object's own surface is near them."""

import numpy as np
import trimesh
from scipy.spatial import KDTree

from sim.meshes.mesh import Mesh

from .surface import Surface

# A hidden point counts only where none near it shows.
HIDDEN_WEIGHT = 1e-3


def _spread(vertices: np.ndarray, faces: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Places all over a surface, evenly: the face of each, and the weights of its corners."""
    areas = np.cumsum(trimesh.triangles.area(vertices[faces]))
    chosen = faces[np.searchsorted(areas, (np.arange(count) + 0.5) / count * areas[-1])]
    return chosen, np.random.default_rng(0).dirichlet(np.ones(3), count)


def _blend(values: np.ndarray, faces: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return np.asarray(np.einsum("nc,ncv->nv", weights, values[faces]))


def sample(mesh: Mesh, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Points all over the surface, and their colours from 0 to 1."""
    faces, weights = _spread(mesh.vertices, mesh.faces, count)
    points, tints, uv = (_blend(values, faces, weights) for values in (mesh.vertices, mesh.tints, mesh.uv))
    return points, tints * mesh.texels(uv, mesh.sheets[faces[:, 0]])


def colours_of(shape: Surface, points: np.ndarray, colours: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """Each vertex's is a mean over its own faces, so that a part takes no colour from the next. These are bytes."""
    tree = KDTree(points, balanced_tree=False)
    faces, weights = _spread(shape.vertices, shape.faces, len(points))
    nearest = tree.query(_blend(shape.vertices, faces, weights))[1]
    # Squared, they favour what is near the vertex.
    weights = weights**2 * np.where(seen[nearest], 1, HIDDEN_WEIGHT)[:, None]
    # A vertex's faces may be too small for any place to fall on them.
    totals = np.full(len(shape.vertices), HIDDEN_WEIGHT)
    sums = HIDDEN_WEIGHT * colours[tree.query(shape.vertices)[1]]
    np.add.at(totals, faces, weights)
    np.add.at(sums, faces, weights[..., None] * colours[nearest, None])
    return np.asarray(np.round(255 * (sums / totals[:, None]).clip(0, 1)), np.uint8)
