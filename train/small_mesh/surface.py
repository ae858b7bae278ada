"""Bare triangles, and the directions from which they are looked at."""

from dataclasses import dataclass

import numpy as np
import trimesh

from sim.camera import look_along, spread_directions
from sim.meshes.parts import in_use

# Vertices that agree to so many decimal places are one. That is about as fine as a file's floats.
DECIMALS = 6


@dataclass(frozen=True)
class Surface:
    """It is centred and scaled so that the object's own mesh just fits in the unit ball."""

    vertices: np.ndarray
    faces: np.ndarray

    @property
    def corners(self) -> np.ndarray:
        return np.asarray(self.vertices[self.faces])

    def only(self, chosen: np.ndarray) -> "Surface":
        """These faces, and no vertex that they do not use."""
        used, faces = in_use(self.faces[chosen])
        return Surface(self.vertices[used], faces)

    def welded(self) -> "Surface":
        """With one vertex at each place, each face once, and none without an area."""
        first, merged = trimesh.grouping.unique_rows(self.vertices, digits=DECIMALS)
        joined = Surface(self.vertices[first], merged[self.faces])
        once = np.sort(trimesh.grouping.unique_rows(np.sort(joined.faces, axis=1))[0])
        return joined.only(once[trimesh.triangles.area(joined.corners[once]) > 10.0 ** (-2 * DECIMALS)])


def on_screen(points: np.ndarray, view: np.ndarray, side: int) -> np.ndarray:
    """The column, row and nearness of each point, in a square picture of the unit ball and a little more."""
    scale = pixels_per_unit(side)
    return np.asarray(points @ (view.T * (scale, scale, -1)) + (side / 2, side / 2, 2))


def pixels_per_unit(side: int) -> float:
    return side / 2.1


def views_all_round(count: int) -> list[np.ndarray]:
    # Up is along no axis, so that a box's edges do not fall along the rows of pixels.
    return [look_along(direction, np.array([0.3, 0.5, 0.8])) for direction in spread_directions(count)]
