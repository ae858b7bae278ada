"""Load a mesh as coloured vertices in metres, and choose keypoints on it."""

import json
import logging
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import trimesh
from scipy.spatial.distance import pdist

from . import InputError, paint
from .assets import Assets

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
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
            if (chosen := sheets == index).any():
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


def load(path: Path, unit: str) -> Mesh:
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    assets = Assets(path)
    # trimesh logs a traceback for a missing texture, which is reported below.
    logging.getLogger("trimesh").setLevel(logging.ERROR)
    try:
        parts = _read_parts(path, assets)
    except Exception as error:
        raise InputError(f"{path}: not a readable PLY, STL, OBJ or GLB mesh ({error})") from error
    if not parts:
        raise InputError(f"{path}: holds no triangles; a point cloud must be meshed first")
    if assets.faults and any(paint.vertex_colours(part) is None for part in parts):
        raise InputError(
            f"{path}: takes its colours from {assets.faults[0]}. Put that file beside the mesh, "
            "or delete the line that names it to train without it"
        )
    return from_parts(parts, METRES_PER_UNIT[unit], gltf=path.suffix.lower() in (".glb", ".gltf"))


def _read_parts(path: Path, assets: Assets) -> list[trimesh.Trimesh]:
    """Each part where the scene puts it. trimesh's shorter ways lose colours, so its loader's own tables are used."""
    kind = path.suffix.lower()[1:]
    with path.open("rb") as file:
        # Splitting a PLY's vertices at the seams of a texture would part them from their colours.
        options = {"fix_texture": b"texturefile" in file.read(4096).lower()} if kind == "ply" else {}
        file.seek(0)
        loaded = trimesh.exchange.load.mesh_loaders[kind](file, file_type=kind, resolver=assets, **options)
    for table in loaded["geometry"].values() if "geometry" in loaded else [loaded]:
        if (colours := table.get("vertex_colors")) is not None and np.asarray(colours).dtype == np.uint16:
            table["vertex_colors"] = colours / 65535
    scene = trimesh.exchange.load._load_kwargs(loaded)
    if not isinstance(scene, trimesh.Scene):
        scene = trimesh.Scene(scene)
    parts = []
    for node in scene.graph.nodes_geometry:
        placing, name = scene.graph[node]
        original = scene.geometry[name]
        if isinstance(original, trimesh.Trimesh) and len(original.faces):
            part = original.copy()
            if (colours := paint.vertex_colours(original)) is not None and original.visual.kind != "face":
                part.vertex_attributes["color"] = colours / 255
            parts.append(part.apply_transform(placing))
    return parts


def from_parts(parts: list[trimesh.Trimesh], metres_per_unit: float = 1.0, gltf: bool = False) -> Mesh:
    span = float(np.linalg.norm(np.ptp(np.vstack([part.vertices for part in parts]), axis=0)))
    if not 0 < span < np.inf:
        raise InputError("the mesh has no extent, or a vertex that is not a number")
    tables, faces = [], []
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
    table, faces = np.hstack([part.vertices, part.vertex_normals, coat.tint, coat.uv]), np.asarray(part.faces)
    if part.edges_unique_length.mean() > 2 * longest:
        # A coarse mesh is flat between its edges: shared normals would round them off, and smear its faces' colours.
        table, faces = table[faces.ravel()], np.arange(faces.size).reshape(-1, 3)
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
