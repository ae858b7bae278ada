"""New triangles for a surface whose own cannot be decimated."""

import numpy as np
import trimesh
from scipy import ndimage
from scipy.spatial import KDTree
from skimage.measure import marching_cubes

from .surface import Surface

# The skin stops just short of the points, so that its faces keep an area.
SHRINK = 0.95


def cluster(surface: Surface, cells: int) -> Surface:
    """Merge the vertices in each cell, of which so many span the unit ball.

    If edges are short, this rids a surface of the slivers that CAD makes, at which decimation stops.
    """
    owners = trimesh.grouping.unique_rows(np.round(surface.vertices * cells / 2).astype(np.int64))[1]
    sums = np.column_stack([np.bincount(owners, coordinate) for coordinate in surface.vertices.T])
    return Surface(sums / np.bincount(owners)[:, None], owners[surface.faces]).welded()


def wrap(points: np.ndarray, cells: int) -> Surface:
    """One closed skin round loose triangles or parts, which decimation could only delete.

    The points lie densely on them, and so many cells span the unit ball.
    """
    cell = 2 / cells
    margin = 3
    origin = points.min(0) - margin * cell
    places = np.round((points - origin) / cell).astype(int)
    filled = np.zeros(places.max(0) + margin + 1, bool)
    filled[tuple(places.T)] = True
    filled = ndimage.binary_fill_holes(ndimage.binary_closing(filled, np.ones((3, 3, 3))))
    vertices, faces = marching_cubes(filled, 0.5, gradient_direction="ascent")[:2]
    vertices = origin + cell * vertices.astype(float)
    nearest = points[KDTree(points).query(vertices)[1]]
    return Surface(vertices + SHRINK * (nearest - vertices), faces).welded()
