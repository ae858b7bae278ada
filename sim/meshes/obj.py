"""Read an OBJ. trimesh reads its numbers, from lines that are first put in the one form that it reads rightly."""

import io
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import trimesh

from .. import InputError
from . import mtl, polygons, text
from .assets import Assets, UnusableError
from .parts import PLAIN_GREY, Part, Table

# In the order in which a face's corner names them.
VERTEX_KEYS = ("v", "vt", "vn")
# What exporters write for no material.
NO_MATERIAL = {"", "None", "(null)"}
Face = list[str]  # its corners, such as 7/2/1


class _Lines(NamedTuple):
    rows: dict[str, list[str]]  # by VERTEX_KEYS
    faces: dict[str, list[Face]]  # by material
    libraries: list[str]


class _Group(NamedTuple):
    material: str
    faces: list[Face]


def read(data: bytes, assets: Assets) -> list[Part]:
    lines = _sorted_lines(text.decode(data), assets)
    materials: dict[str, mtl.Material] = {}
    for library in lines.libraries:
        try:
            materials |= mtl.read(library, assets)
        except UnusableError as error:
            assets.do_without(error, coloured=all(len(row.split()) >= 6 for row in lines.rows["v"]))
    if len(materials) == 1 and list(lines.faces) == [""]:
        materials[""] = next(iter(materials.values()))
    for name in sorted(lines.faces.keys() - materials.keys() - NO_MATERIAL):
        assets.warn(f'uses the material "{name}", which no MTL file of its own defines.')
    if not lines.faces.keys() & materials.keys() and any(material.map for material in materials.values()):
        raise InputError("has textures in its MTL file, but no usemtl line gives one to a face")

    groups = [group for name, faces in lines.faces.items() for group in _groups(name, faces, materials, assets)]
    return [_part(table, materials.get(group.material), assets) for group, table in _tables(lines, groups)]


def _sorted_lines(content: str, assets: Assets) -> _Lines:
    lines = _Lines({key: [] for key in VERTEX_KEYS}, defaultdict(list), [])
    material = ""
    for line in content.replace("\\\n", " ").split("\n"):
        key, *words = line.partition("#")[0].split() or [""]
        if key in lines.rows:
            lines.rows[key].append(" ".join(words))
        elif key == "f" and len(words) >= 3:
            lines.faces[material].append([_from_start(word, lines.rows) for word in words] if "-" in line else words)
        elif key == "usemtl":
            # A name may hold a #.
            material = " ".join(line.split()[1:])
        elif key == "mtllib" and words:
            whole = line.split(maxsplit=1)[1].strip()
            several = not assets.find(whole) and all(word.lower().endswith(".mtl") for word in words)
            lines.libraries.extend(words if several else [whole])
        elif key == "surf":
            raise InputError("has free-form surfaces (surf). Export it as polygons")
    return lines


def _from_start(corner: str, rows: dict[str, list[str]]) -> str:
    """A negative index counts back from the line that it is in."""
    indices = zip(corner.split("/"), VERTEX_KEYS, strict=False)
    return "/".join(str(max(0, len(rows[key]) + 1 + int(i))) if i.startswith("-") else i for i, key in indices)


def _groups(name: str, faces: list[Face], materials: dict[str, mtl.Material], assets: Assets) -> list[_Group]:
    """One face without UVs would cost all of its group their texture, so such faces go apart."""
    colour_map = materials[name].map if name in materials else None
    if not colour_map:
        return [_Group(name, faces)]
    mapped: list[Face] = []
    bare: list[Face] = []
    for face in faces:
        (mapped if all("/" in corner and corner.split("/")[1] for corner in face) else bare).append(face)
    if not (mapped and bare):
        return [_Group(name, faces)]
    assets.warn(f'has {len(bare)} faces without UVs, which cannot show "{colour_map.file}".')
    plain = f"{name}\nwithout its texture"
    materials[plain] = replace(materials[name], map=None)
    return [_Group(name, mapped), _Group(plain, bare)]


def _tables(lines: _Lines, groups: list[_Group]) -> list[tuple[_Group, Table]]:
    if not groups:
        return []
    vertices = np.array([row.split()[:3] for row in lines.rows["v"]], float)
    tidy = [f"{key} {row}" for key, rows in lines.rows.items() for row in rows]
    for index, group in enumerate(groups):
        tidy += [f"g {index}", *(f"f {' '.join(face)}" for face in _without_concave(vertices, group.faces))]
    source = io.StringIO("\n".join(tidy))
    loaded = trimesh.exchange.obj.load_obj(source, skip_materials=True, group_material=False, split_groups=True)
    tables = []
    for index, held in loaded["geometry"].items():
        faces = trimesh.geometry.triangulate_quads(held["faces"])
        uv = held["visual"].uv if held["visual"] else None
        table = Table(held["vertices"], faces, uv, held.get("vertex_normals"), held.get("vertex_colors"))
        tables.append((groups[int(index)], table))
    return tables


def _without_concave(vertices: np.ndarray, faces: list[Face]) -> list[Face]:
    indices = [[int(corner.partition("/")[0]) - 1 for corner in face] for face in faces]
    if min(map(min, indices)) < 0 or max(map(max, indices)) >= len(vertices):
        raise InputError(f"has a face whose vertex is not among its {len(vertices)}")
    cuts = polygons.cut_concave(vertices, indices)
    whole = [face for index, face in enumerate(faces) if index not in cuts]
    return whole + [[faces[index][corner] for corner in triangle] for index, cut in cuts.items() for triangle in cut]


def _part(table: Table, material: mtl.Material | None, assets: Assets) -> Part:
    if material is None:
        return table.part(None, PLAIN_GREY)
    if material.unshown:
        assets.warn(f"has {', '.join(material.unshown)}, which renders do not show.")
    if material.map:
        try:
            if table.uv is None:
                raise UnusableError(f'"{material.map.file}", which its faces have no UVs for')
            return replace(table, uv=material.map.placed(table.uv)).part(material.map.texture(assets))
        except UnusableError as error:
            assets.do_without(error, table.coloured)
    return table.part(None, material.colour)
