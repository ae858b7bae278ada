"""A part is a piece of a mesh with one material. Every reader gives parts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import trimesh

from .. import InputError
from .textures import Texture, texels_of

PLAIN_GREY = 170.0
WHITE = 255.0


@dataclass(frozen=True)
class Part:
    solid: trimesh.Trimesh
    tint: np.ndarray | float  # sRGB up to 255, for all vertices or for each; a texture multiplies it
    uv: np.ndarray | None = None
    texture: Texture | None = None
    two_sided: bool = False


def of_solid(solid: trimesh.Trimesh, plain: np.ndarray | float = PLAIN_GREY) -> Part:
    """With the texture or the colours that the solid itself holds, if any."""
    visual: Any = solid.visual
    if visual.kind == "texture" and visual.uv is not None:
        return Part(solid, WHITE, visual.uv, Texture(texels_of(visual.material.image)))
    return Part(solid, visual.vertex_colors[:, :3] if visual.kind in ("vertex", "face") else plain)


@dataclass(frozen=True)
class Table:
    """Faces and what their vertices hold, as OBJ and PLY have them."""

    vertices: np.ndarray
    faces: np.ndarray
    uv: np.ndarray | None = None
    normals: np.ndarray | None = None
    colours: np.ndarray | None = None
    face_colours: np.ndarray | None = None

    @property
    def coloured(self) -> bool:
        return self.colours is not None or self.face_colours is not None

    def part(self, texture: Texture | None, plain: np.ndarray | float = PLAIN_GREY) -> Part:
        """A texture comes first, then the vertices' colours, then the faces', then the plain colour."""
        check(self.vertices, self.faces)
        colours = None if texture or self.colours is None else _bytes(self.colours)
        # Vertices that agree to so many digits become one, so that light is smooth across them.
        columns = ((self.vertices, 8), (self.uv, 4), (self.normals, 2), (colours, 0))
        keys = np.hstack(
            [np.nan_to_num(rows.astype(float)) * 10**digits for rows, digits in columns if rows is not None]
        )
        used, faces = in_use(self.faces)
        first, merged = trimesh.grouping.unique_rows(keys[used].round().astype(np.int64), keep_order=True)
        kept = used[first]
        solid = trimesh.Trimesh(self.vertices[kept], merged[faces], process=False)
        if texture and self.uv is not None:
            return Part(solid, WHITE, self.uv[kept], texture)
        if colours is not None:
            solid.visual.vertex_colors = colours[kept]
        elif self.face_colours is not None:
            solid.visual.face_colors = _bytes(self.face_colours)
        return of_solid(solid, plain)


def _bytes(colours: np.ndarray) -> np.ndarray:
    """From floats up to 1 or 255, or from integers of 8 or 16 bits."""
    up_to_one = colours.dtype.kind == "f" and colours.max() <= 1.001
    full = 1 if up_to_one else 65535 if colours.dtype.str[1:] == "u2" else 255
    return np.round(255 / full * colours[:, :3].astype(float)).clip(0, 255).astype(np.uint8)


def check(vertices: np.ndarray, faces: np.ndarray) -> None:
    if faces.min() < 0 or faces.max() >= len(vertices):
        raise InputError(f"has a face whose vertex is not among its {len(vertices)}")
    if not np.isfinite(vertices).all(1)[faces].all():
        raise InputError("has a vertex that is not a number")


def in_use(faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The vertices that the faces use, and the faces as indices among those."""
    used, renumbered = np.unique(faces, return_inverse=True)
    return used, renumbered.reshape(faces.shape)


def joined(parts: list[Part]) -> trimesh.Trimesh:
    """The bare shape, with the parts' faces in order, and one vertex at each place."""
    vertices, faces = trimesh.util.append_faces([p.solid.vertices for p in parts], [p.solid.faces for p in parts])
    return trimesh.Trimesh(vertices, faces)
