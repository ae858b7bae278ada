"""Cut faces of more than three corners into triangles."""

from collections import defaultdict
from collections.abc import Sequence

import mapbox_earcut
import numpy as np


def cut_concave(vertices: np.ndarray, polygons: Sequence[Sequence[int]]) -> dict[int, np.ndarray]:
    """For each polygon that a fan from its first corner would overshoot, triangles as indices among its corners."""
    by_size = defaultdict(list)
    for index, polygon in enumerate(polygons):
        if len(polygon) > 3:
            by_size[len(polygon)].append(index)
    cuts = {}
    for indices in by_size.values():
        corners = vertices[np.array([polygons[index] for index in indices])].astype(float)
        corners -= corners[:, :1]
        blades = np.cross(corners[:, 1:-1], corners[:, 2:])
        normals = blades.sum(1)
        shares = np.einsum("pbk,pk->pb", blades, normals)
        for row in np.flatnonzero(shares.min(1) < -1e-6 * shares.sum(1)):
            cuts[indices[row]] = _ears(corners[row], normals[row])
    return cuts


def _ears(corners: np.ndarray, normal: np.ndarray) -> np.ndarray:
    flat = np.ascontiguousarray(np.delete(corners, np.abs(normal).argmax(), axis=1))
    triangles = mapbox_earcut.triangulate_float64(flat, np.array([len(flat)], np.uint32)).reshape(-1, 3).astype(int)
    # They come wound one way, whichever way the polygon was.
    a, b, c = corners[triangles.T]
    return np.asarray(triangles if np.cross(b - a, c - a).sum(0) @ normal > 0 else triangles[:, ::-1])
