"""Tell whether a mesh is the object that a description is of: the same thing, in the same unit and axes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import trimesh
from scipy.spatial import KDTree

from sim.meshes.formats import METRES_PER_UNIT
from sim.meshes.mesh import Mesh

# Shares of the diagonal of the mesh's box.
OFF_SURFACE = 0.01
OFF_BOX = 0.03
# Keypoints may be a cuboid's corners, or float a little above the surface.
OUTSIDE_BOX = 0.1
# In metres. object.yaml's surface is rounded to this.
ROUNDING = 1e-4
# This share of the surface's points may be off, so that a mesh can be mended in places.
STRAYS = 0.05
NEAREST_FACES = 64
# As in internal/object/mesh.go, where they refuse the whole folder.
MOST_SIZE_RATIO, MOST_SHIFT = 2, 0.5


@dataclass(frozen=True)
class Landmarks:
    """What a description says of its object's shape, as points in metres. Only the keypoints are sure to be there."""

    keypoints: np.ndarray
    surface: np.ndarray
    box: np.ndarray  # the lowest corner, and the highest


def landmarks_of(description: dict[str, Any]) -> Landmarks:
    unit = METRES_PER_UNIT[description["unit"]]

    def points(rows: Any) -> np.ndarray:
        found = unit * np.array(rows, float).reshape(len(rows), 3)
        if not np.isfinite(found).all():
            raise ValueError("a length is not finite")
        return found

    corners = points([])
    if box := description.get("box"):
        centre, size = points([box.get("centre") or (0, 0, 0), box["size"]])
        corners = np.array([centre - size / 2, centre + size / 2])
    if not description["keypoints"]:
        raise ValueError("it has no keypoints")
    return Landmarks(points(description["keypoints"]), points(description.get("surface") or []), corners)


def misfit(mesh: Mesh, marks: Landmarks) -> str | None:
    """How the mesh differs from the description, if it does."""
    bounds = _bounds(mesh.vertices)
    diagonal = np.linalg.norm(mesh.size)
    if len(marks.box) and np.abs(marks.box - bounds).max() > OFF_BOX * diagonal:
        return f"it {_describe(bounds)}, but the description's box {_describe(marks.box)}"
    if len(marks.surface):
        strays = np.sum(_distances(mesh, marks.surface) > OFF_SURFACE * diagonal + ROUNDING)
        if strays > STRAYS * len(marks.surface):
            return f"{strays} of the {len(marks.surface)} points of the description's surface do not lie on it"
    elif np.abs(marks.keypoints - marks.keypoints.clip(*bounds)).max() > OUTSIDE_BOX * diagonal:
        return f"it {_describe(bounds)}, but the box round the keypoints {_describe(_bounds(marks.keypoints))}"
    return plain_misfit(mesh.vertices, marks)


def plain_misfit(vertices: np.ndarray, marks: Landmarks) -> str | None:
    """Why slue would refuse a mesh with these vertices, if it would."""
    own, described = _bounds(vertices), _bounds(np.vstack([marks.keypoints, marks.surface, marks.box]))
    smaller, larger = sorted(np.linalg.norm(high - low) for low, high in (own, described))
    if larger > MOST_SIZE_RATIO * smaller or np.linalg.norm(own.mean(0) - described.mean(0)) > MOST_SHIFT * larger:
        advice = "" if len(marks.box) else ". If the keypoints cover only a part of the object, give it a box"
        return f"it {_describe(own)}, but all that is described {_describe(described)}{advice}"
    return None


def _bounds(points: np.ndarray) -> np.ndarray:
    return np.array([points.min(0), points.max(0)])


def _describe(bounds: np.ndarray) -> str:
    size = " x ".join(f"{side:.3g}" for side in bounds[1] - bounds[0])
    centre = ", ".join(f"{x:g}" for x in np.round(bounds.mean(0), 3) + 0.0)
    return f"measures {size} m round ({centre})"


def _distances(mesh: Mesh, points: np.ndarray) -> np.ndarray:
    """The mesh's faces are small, so the nearest is among those with the nearest centres."""
    corners = mesh.vertices[mesh.faces]
    corners = corners[trimesh.triangles.area(corners) > 0]
    count = min(NEAREST_FACES, len(corners))
    near = KDTree(corners.mean(1), balanced_tree=False).query(points, count)[1].ravel()
    repeated = np.repeat(points, count, axis=0)
    # trimesh's tolerances are lengths, which suit faces of about this size.
    scale = 100 / mesh.radius
    gaps = trimesh.triangles.closest_point(scale * corners[near], scale * repeated) / scale - repeated
    return np.asarray(np.nanmin(np.linalg.norm(gaps, axis=1).reshape(-1, count), axis=1))
