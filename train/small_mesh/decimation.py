"""Fewer faces, by quadric decimation."""

import numpy as np
import trimesh

from .surface import Surface

# The library's thresholds are lengths. At this scale they rise gently through the errors that matter.
SCALE = 1000
# The library never lets a face turn far from where it began, so it may stall. A fresh start frees it.
STARTS = 4
STALLED = 0.7


def decimate(surface: Surface, count: int) -> Surface:
    """It may stop above the count, if no edge can be collapsed."""
    for _ in range(STARTS):
        if len(surface.faces) <= count:
            break
        before = len(surface.faces)
        finned = _with_fins(surface)
        solid = trimesh.Trimesh(SCALE * finned.vertices, finned.faces, process=False)
        solid = solid.simplify_quadric_decimation(face_count=count)
        fewer = Surface(np.asarray(solid.vertices) / SCALE, np.asarray(solid.faces))
        # This drops any fin that is left, and any vertex that was flung away.
        surface = fewer.only(np.linalg.norm(fewer.corners, axis=2).max(1) < 1.5).welded()
        if len(surface.faces) > STALLED * before:
            break
    return surface


def _with_fins(surface: Surface) -> Surface:
    """Stand a tall triangle on each edge of a rim.

    The library keeps vertices near the planes of their faces, so a rim would be free to shrink. A fin's plane holds it.
    The fin itself collapses at no cost, and leaves its plane behind.
    """
    edges = trimesh.geometry.faces_to_edges(surface.faces)
    rim = np.reshape(trimesh.grouping.group_rows(np.sort(edges, axis=1), require_count=1), -1).astype(int)
    normals = trimesh.triangles.cross(surface.vertices[surface.faces[rim // 3]])
    tips = surface.vertices[edges[rim, 0]] + 3 * normals / np.linalg.norm(normals, axis=1, keepdims=True)
    fins = np.column_stack([edges[rim], len(surface.vertices) + np.arange(len(rim))])
    return Surface(np.vstack([surface.vertices, tips]), np.vstack([fins, surface.faces]))
