"""Read a mesh from a PLY, STL, OBJ, GLB or glTF file. What the renders will lack is refused, or warned of."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import trimesh

from .. import InputError
from . import facing, obj, parts, ply, specks, text
from .assets import Assets, UnusableError
from .gltf import scene
from .mesh import Mesh, assemble
from .parts import Part

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254}
READERS = {".glb": scene.read, ".gltf": scene.read, ".obj": obj.read, ".ply": ply.read}


def is_gltf(path: Path) -> bool:
    return READERS.get(path.suffix.lower()) is scene.read


def load(path: Path, unit: str) -> Mesh:
    if not path.is_file():
        raise InputError(f"{path}: no such file")
    assets = Assets(path)
    try:
        found = _read(path, assets)
    except UnusableError as error:
        raise InputError(
            f"{path}: takes its colours from {error}. Mend that, or delete what names it to train without it"
        ) from error
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except Exception as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: not a readable PLY, STL, OBJ or GLB mesh ({cause})") from error
    if not found:
        raise InputError(f"{path}: holds no triangles; a point cloud must be meshed first")
    shape = parts.joined(found)
    if not 0 < shape.area < np.inf:
        raise InputError(f"{path}: its faces have no area")
    drawn, of_facing = facing.face_out(found, shape)
    warnings = [*assets.warnings, *of_facing, *specks.warnings(shape, METRES_PER_UNIT[unit])]
    return replace(assemble(drawn, METRES_PER_UNIT[unit]), warnings=tuple(f"{path} {what}" for what in warnings))


def _read(path: Path, assets: Assets) -> list[Part]:
    suffix = path.suffix.lower()
    data = path.read_bytes()
    if suffix in READERS:
        return READERS[suffix](data, assets)
    if suffix not in (".stl", ".off"):
        raise InputError("is not a PLY, STL, OBJ, GLB or glTF file. Export it as one")
    if len(data) != 84 + 50 * int.from_bytes(data[80:84], "little"):
        content = text.decode(data)
        if "\0" in content.rstrip("\0"):
            raise InputError("is binary, but its length does not fit its count of triangles. It may be cut short")
        data = content.encode()
    solids = trimesh.load_scene(io.BytesIO(data), suffix[1:]).dump()
    return [parts.of_solid(solid) for solid in solids if isinstance(solid, trimesh.Trimesh) and len(solid.faces)]
