"""A mesh as the renderer takes it: small triangles between coloured vertices, in metres."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import trimesh

from .. import InputError
from .parts import Part, of_solid
from .textures import Texture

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
    textures: list[Texture]
    unsplit: tuple[np.ndarray, np.ndarray]  # the vertices and faces before long edges were split
    warnings: tuple[str, ...] = ()  # for the user, of the file that it was read from

    def texels(self, uv: np.ndarray, sheets: np.ndarray) -> np.ndarray:
        """The textures' colours at these places; white where there is none."""
        colours = np.ones((len(uv), 3), np.float32)
        for index, texture in enumerate(self.textures):
            chosen = sheets == index
            if chosen.any():
                colours[chosen] = texture.colours_at(uv[chosen])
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

    @cached_property
    def digest(self) -> str:
        """Of all that shapes its renders."""
        digest = hashlib.sha256(repr([(texture.wraps, texture.blocky) for texture in self.textures]).encode())
        arrays = [self.vertices, self.faces, self.normals, self.tints, self.uv, self.sheets]
        for array in (*arrays, *(texture.texels for texture in self.textures)):
            digest.update(repr(array.shape).encode() + array.tobytes())
        return digest.hexdigest()


def from_parts(solids: list[trimesh.Trimesh]) -> Mesh:
    """Of solids that are built in code, in metres."""
    return assemble([of_solid(solid) for solid in solids], 1.0)


def assemble(parts: list[Part], metres_per_unit: float) -> Mesh:
    span = float(np.linalg.norm(np.ptp(np.vstack([part.solid.vertices for part in parts]), axis=0)))
    if not 0 < span < np.inf:
        raise InputError("the mesh has no extent, or a vertex that is not a number")
    tables = []
    faces = []
    sheets: list[int] = []
    textures: list[Texture] = []
    for part in parts:
        count = len(part.solid.vertices)
        uv = np.zeros((count, 2)) if part.uv is None else np.nan_to_num(np.asarray(part.uv, float))
        table, triangles = _refined(part.solid, np.broadcast_to(part.tint, (count, 3)), uv, span * LONGEST_EDGE)
        faces.append(triangles + len(sheets))
        tables.append(table)
        sheets += [-1 if part.texture is None else len(textures)] * len(table)
        if part.texture is not None:
            textures.append(part.texture.shrunk(part.solid, uv, span))
    vertices, normals, tints, uv = np.hsplit(np.vstack(tables), [3, 6, 9])
    corners, triangles = trimesh.util.append_faces([p.solid.vertices for p in parts], [p.solid.faces for p in parts])
    unsplit = corners * metres_per_unit, triangles
    vertices = vertices * metres_per_unit
    return Mesh(vertices, np.vstack(faces), normals, tints / 255, uv, np.array(sheets), textures, unsplit)


def _refined(solid: trimesh.Trimesh, tint: np.ndarray, uv: np.ndarray, longest: float) -> tuple[np.ndarray, np.ndarray]:
    """Split long triangles. Gives a row of place, normal, tint and UV for each vertex, and the faces."""
    table = np.hstack([solid.vertices, solid.vertex_normals, tint, uv])
    faces = np.asarray(solid.faces)
    if solid.edges_unique_length.mean() > 2 * longest:
        # A coarse mesh is flat between its edges: shared normals would round them off, and smear its faces' colours.
        table = table[faces.ravel()]
        faces = np.arange(faces.size).reshape(-1, 3)
        table[:, 3:6] = np.repeat(solid.face_normals, 3, axis=0)
        if isinstance(solid.visual, trimesh.visual.ColorVisuals) and solid.visual.kind == "face":
            table[:, 6:9] = np.repeat(solid.visual.face_colors[:, :3], 3, axis=0)
    if solid.edges_unique_length.max() > 3 * longest:
        table, faces = split_long_edges(table, faces, longest)
    return table, faces


def split_long_edges(table: np.ndarray, faces: np.ndarray, longest: float) -> tuple[np.ndarray, np.ndarray]:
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
