"""A mesh as the renderer takes it: small triangles between coloured vertices, in metres."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import trimesh

from .. import InputError
from . import paint

# Light is held by vertices, so an edge may be no longer than this share of the object.
LONGEST_EDGE = 1 / 50


@dataclass(frozen=True)
class Mesh:
    vertices: np.ndarray
    faces: np.ndarray
    normals: np.ndarray
    tints: np.ndarray  # RGB in [0, 1], which a texture multiplies
    uv: np.ndarray
    sheets: np.ndarray  # each vertex's index among the textures, or -1
    textures: list[np.ndarray]

    def texels(self, uv: np.ndarray, sheets: np.ndarray) -> np.ndarray:
        """The textures' colours at these places; white where there is none."""
        colours = np.ones((len(uv), 3), np.float32)
        for index, texture in enumerate(self.textures):
            chosen = sheets == index
            if chosen.any():
                colours[chosen] = paint.look_up(texture, uv[chosen])
        return colours

    @cached_property
    def colours(self) -> np.ndarray:
        """What each vertex looks like."""
        return np.asarray(self.tints * self.texels(self.uv, self.sheets))

    @cached_property
    def centre(self) -> np.ndarray:
        return np.asarray((self.vertices.min(0) + self.vertices.max(0)) / 2)

    @cached_property
    def centroid(self) -> np.ndarray:
        """Of the surface. Every axis of symmetry goes through it."""
        corners = self.vertices[self.faces]
        return np.asarray(np.average(corners.mean(1), axis=0, weights=trimesh.triangles.area(corners)))

    @cached_property
    def size(self) -> np.ndarray:
        return np.asarray(np.ptp(self.vertices, axis=0))

    @cached_property
    def radius(self) -> float:
        return float(np.linalg.norm(self.vertices - self.centre, axis=1).max())


def from_parts(parts: list[trimesh.Trimesh], metres_per_unit: float = 1.0, gltf: bool = False) -> Mesh:
    span = float(np.linalg.norm(np.ptp(np.vstack([part.vertices for part in parts]), axis=0)))
    if not 0 < span < np.inf:
        raise InputError("the mesh has no extent, or a vertex that is not a number")
    tables = []
    faces = []
    sheets: list[int] = []
    textures: list[np.ndarray] = []
    for part in parts:
        coat = paint.of_part(part, span, gltf)
        table, triangles = _refined(part, coat, span * LONGEST_EDGE)
        faces.append(triangles + len(sheets))
        tables.append(table)
        sheets += [-1 if coat.texture is None else len(textures)] * len(table)
        if coat.texture is not None:
            textures.append(coat.texture)
    vertices, normals, tints, uv = np.hsplit(np.vstack(tables), [3, 6, 9])
    return Mesh(vertices * metres_per_unit, np.vstack(faces), normals, tints / 255, uv, np.array(sheets), textures)


def _refined(part: trimesh.Trimesh, coat: paint.Paint, longest: float) -> tuple[np.ndarray, np.ndarray]:
    """Split long triangles. Gives a row of place, normal, tint and UV for each vertex, and the faces."""
    table = np.hstack([part.vertices, part.vertex_normals, coat.tint, coat.uv])
    faces = np.asarray(part.faces)
    if part.edges_unique_length.mean() > 2 * longest:
        # A coarse mesh is flat between its edges: shared normals would round them off, and smear its faces' colours.
        table = table[faces.ravel()]
        faces = np.arange(faces.size).reshape(-1, 3)
        table[:, 3:6] = np.repeat(part.face_normals, 3, axis=0)
        if isinstance(part.visual, trimesh.visual.ColorVisuals) and part.visual.kind == "face":
            table[:, 6:9] = np.repeat(part.visual.face_colors[:, :3], 3, axis=0)
    if part.edges_unique_length.max() > 3 * longest:
        table, faces = _split_long_edges(table, faces, longest)
    return table, faces


def _split_long_edges(table: np.ndarray, faces: np.ndarray, longest: float) -> tuple[np.ndarray, np.ndarray]:
    """Halve each triangle across its longest edge until none is too long."""
    done = []
    while len(faces):
        corners = table[faces, :3]
        lengths = np.linalg.norm(np.roll(corners, -1, axis=1) - corners, axis=2)
        long = lengths.max(1) > longest
        done.append(faces[~long])
        a, b, c = np.take_along_axis(faces[long], (lengths[long].argmax(1)[:, None] + np.arange(3)) % 3, 1).T
        middle = len(table) + np.arange(len(a))
        table = np.vstack([table, (table[a] + table[b]) / 2])
        faces = np.vstack([np.column_stack([a, middle, c]), np.column_stack([middle, b, c])])
    table, merged = np.unique(table, axis=0, return_inverse=True)
    return table, merged.ravel()[np.vstack(done)]
