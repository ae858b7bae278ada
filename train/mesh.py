"""Load a mesh as coloured vertices in metres, and choose keypoints on it."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import trimesh
from scipy.spatial import ConvexHull, cKDTree
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

from . import InputError

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
# Light and texture are held by vertices, so an edge may be no longer than this share of the object.
LONGEST_EDGE = 1 / 50
PLAIN_GREY = 170


@dataclass(frozen=True)
class Mesh:
    vertices: np.ndarray
    faces: np.ndarray
    normals: np.ndarray
    colours: np.ndarray  # RGB in [0, 1]

    @cached_property
    def centre(self) -> np.ndarray:
        return np.asarray((self.vertices.min(0) + self.vertices.max(0)) / 2)

    @cached_property
    def size(self) -> np.ndarray:
        return np.asarray(np.ptp(self.vertices, axis=0))

    @cached_property
    def radius(self) -> float:
        return float(np.linalg.norm(self.vertices - self.centre, axis=1).max())


def load(path: Path, unit: str) -> Mesh:
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    try:
        parts = [part for part in trimesh.load_scene(path).dump() if isinstance(part, trimesh.Trimesh)]
    except Exception as error:
        raise InputError(f"{path}: not a readable PLY, STL, OBJ or GLB mesh ({error})") from error
    parts = [part for part in parts if len(part.faces)]
    if not parts:
        raise InputError(f"{path}: holds no triangles; a point cloud must be meshed first")
    return from_parts(parts, METRES_PER_UNIT[unit])


def from_parts(parts: list[trimesh.Trimesh], metres_per_unit: float = 1.0) -> Mesh:
    span = float(np.linalg.norm(np.ptp(np.vstack([part.vertices for part in parts]), axis=0)))
    if not 0 < span < np.inf:
        raise InputError("the mesh has no extent, or a vertex that is not a number")
    pieces = [_refined(part, span * LONGEST_EDGE) for part in parts]
    starts = np.cumsum([0] + [len(piece.vertices) for piece in pieces])
    return Mesh(
        np.vstack([piece.vertices for piece in pieces]) * metres_per_unit,
        np.vstack([piece.faces + start for piece, start in zip(pieces, starts, strict=False)]),
        np.vstack([piece.normals for piece in pieces]),
        np.vstack([piece.colours for piece in pieces]),
    )


def _refined(part: trimesh.Trimesh, longest: float) -> Mesh:
    """Split long triangles, carrying colours or texture coordinates to the new vertices."""
    visual = part.visual
    textured = isinstance(visual, trimesh.visual.TextureVisuals) and visual.uv is not None
    paint = np.asarray(visual.uv, float) if textured else _vertex_colours(part)
    table, faces = np.hstack([part.vertices, part.vertex_normals, paint]), np.asarray(part.faces)
    if part.edges_unique_length.mean() > 2 * longest:
        # A coarse mesh is flat between its edges: shared normals would round them off.
        table, faces = table[faces.ravel()], np.arange(faces.size).reshape(-1, 3)
        table[:, 3:6] = np.repeat(part.face_normals, 3, axis=0)
    if part.edges_unique_length.max() > 3 * longest:
        table, faces = _split_long_edges(table, faces, longest)
    paint = table[:, 6:]
    if textured:
        paint = np.broadcast_to(visual.material.to_color(paint), (len(table), 4))
    return Mesh(table[:, :3], faces, table[:, 3:6], paint[:, :3] / 255)


def _vertex_colours(part: trimesh.Trimesh) -> np.ndarray:
    visual = part.visual
    if isinstance(visual, trimesh.visual.TextureVisuals):
        return np.tile(np.asarray(visual.material.main_color, float), (len(part.vertices), 1))
    if visual is None or not visual.defined:
        return np.full((len(part.vertices), 4), float(PLAIN_GREY))
    return np.asarray(visual.vertex_colors, float)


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


def pick_keypoints(mesh: Mesh, count: int) -> np.ndarray:
    """Farthest-point sampling: spread keypoints constrain the pose best."""
    distance = np.linalg.norm(mesh.vertices - mesh.centre, axis=1)
    chosen = []
    for _ in range(count):
        chosen.append(mesh.vertices[distance.argmax()])
        distance = np.minimum(distance, np.linalg.norm(mesh.vertices - chosen[-1], axis=1))
    return np.array(chosen)


def load_keypoints(spec: str, unit: str, mesh: Mesh) -> np.ndarray:
    """Read FILE or FILE#key/key: a JSON list of [x, y, z] in the mesh's unit."""
    name, _, keys = spec.partition("#")
    try:
        node = json.loads(Path(name).read_bytes())
        for key in filter(None, keys.split("/")):
            node = node[key]
        points = np.array(node, float) * METRES_PER_UNIT[unit]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{spec}: want a JSON list of [x, y, z] ({error!r})") from error
    if points.ndim != 2 or points.shape[1] != 3 or len(points) < 4 or not np.isfinite(points).all():
        raise InputError(f"{spec}: want at least 4 keypoints, each [x, y, z]")
    if np.linalg.norm(points - mesh.centre, axis=1).max() > 1.2 * mesh.radius or pdist(points).max() < mesh.radius / 20:
        raise InputError(f"{spec}: the keypoints do not lie on the mesh; give both in the same unit and frame")
    return points


def symmetry(mesh: Mesh) -> str | None:
    """Describe a turn about a principal axis that leaves shape and colour nearly unchanged, if there is one."""
    solid = trimesh.Trimesh(mesh.vertices, mesh.faces, process=False)
    middle = np.average(solid.triangles_center, axis=0, weights=solid.area_faces)
    points = mesh.vertices - middle
    _, principal = np.linalg.eigh(np.cov((solid.triangles_center - middle).T, aweights=solid.area_faces))
    normals = ConvexHull(points).equations[:, :3]
    tree = cKDTree(points)
    sample = np.random.default_rng(0).choice(len(points), min(1000, len(points)), replace=False)
    for axis in [*np.eye(3), *principal.T, *normals[:: max(1, len(normals) // 12)]]:
        for degrees in (180, 120, 72):
            gap, nearest = tree.query(Rotation.from_rotvec(axis * np.radians(degrees)).apply(points[sample]))
            same_colour = np.abs(mesh.colours[nearest] - mesh.colours[sample]).mean() < 0.1
            if np.quantile(gap, 0.95) < 0.04 * mesh.radius and same_colour:
                return f"{degrees} degrees about {np.round(axis, 2).tolist()}"
    return None
