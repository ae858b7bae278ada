"""Read a mesh from a PLY, STL, OBJ or GLB file."""

import logging
from pathlib import Path

import numpy as np
import trimesh

from .. import InputError
from . import paint
from .assets import Assets
from .mesh import Mesh, from_parts

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}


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
        colours = table.get("vertex_colors")
        if colours is not None and np.asarray(colours).dtype == np.uint16:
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
            colours = paint.vertex_colours(original)
            if colours is not None and original.visual.kind != "face":
                part.vertex_attributes["color"] = colours / 255
            parts.append(part.apply_transform(placing))
    return parts
