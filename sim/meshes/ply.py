"""Read a PLY. trimesh reads its elements, but would keep only one texture, and lose colours at a texture's seams."""

import io
import re
from dataclasses import replace
from typing import Any

import numpy as np
import trimesh
from trimesh.exchange import ply

from .. import InputError
from . import polygons, text
from .assets import Assets, UnusableError
from .parts import Part, Table, check
from .textures import Texture

# The names that exporters give these properties.
CORNERS = ("vertex_indices", "vertex_index")
UVS = (("texture_u", "texture_v"), ("u", "v"), ("s", "t"), ("texture_s", "texture_t"))
COLOURS = (("red", "green", "blue"), ("diffuse_red", "diffuse_green", "diffuse_blue"), ("r", "g", "b"))
Element = dict[str, np.ndarray]  # by property


def read(data: bytes, assets: Assets) -> list[Part]:
    end = re.search(rb"end_header[^\r\n]*(\r\n|\n|\r)", data)
    if not end:
        raise InputError("is no PLY, since it lacks end_header")
    header = text.decode(data[: end.end()])
    files = [name.strip() for name in re.findall(r"texturefile(.+)", header, re.IGNORECASE)]
    elements = _elements(header, data, end.end())
    if "face" not in elements:
        return []
    vertex, face = elements["vertex"], elements["face"]
    vertices = np.column_stack([vertex[axis] for axis in "xyz"])
    outlines = next((face[name] for name in CORNERS if name in face), next(iter(face.values())))
    corners, owners = _triangles(vertices, outlines)
    normals = _columns(vertex, (("nx", "ny", "nz"),))
    faces = np.concatenate(outlines).astype(np.int64)[corners]
    whole = Table(vertices, faces, _columns(vertex, UVS), normals, _columns(vertex, COLOURS))
    face_colours = _columns(face, COLOURS)
    corner_uv = _corner_uv(face["texcoord"], outlines)[corners] if "texcoord" in face else None
    numbers = face["texnumber"].ravel()[owners] if "texnumber" in face and files else np.zeros(len(faces), int)
    if len(files) > 1 and "texnumber" not in face:
        raise InputError(f"names {len(files)} textures, but its faces have no texnumber to choose among them")

    parts = []
    for number in np.unique(numbers).astype(int):
        chosen = numbers == number
        table = replace(whole, faces=faces[chosen])
        if face_colours is not None:
            table = replace(table, face_colours=face_colours[owners[chosen]])
        if corner_uv is not None:
            table = _split_at_seams(table, corner_uv[chosen])
        # A negative number stands for no texture.
        parts.append(table.part(_texture(files, number, table, assets) if files and number >= 0 else None))
    return parts


def _elements(header: str, data: bytes, start: int) -> dict[str, Element]:
    """Those that are not empty."""
    # trimesh takes a blank line, or a comment before the format, for an error.
    declared = [line for line in header.splitlines() if line.strip() and not line.startswith(("comment", "obj_info"))]
    elements, is_ascii, _ = ply._parse_header(io.BytesIO("\n".join(declared).encode()))
    if is_ascii:
        rows = [row for row in text.decode(data).splitlines()[len(header.splitlines()) :] if row.strip()]
        if len(rows) < sum(element["length"] for element in elements.values()):
            raise InputError("is cut short")
        ply._ply_ascii(elements, io.BytesIO("\n".join(rows).encode()))
    else:
        try:
            ply._ply_binary(elements, io.BytesIO(data[start:]))
        except ValueError as error:
            raise InputError(
                "is cut short, or is binary and mixes faces of different sizes. Export triangles, or ASCII"
            ) from error
    return {name: _properties(element) for name, element in elements.items() if element["length"]}


def _properties(element: dict[str, Any]) -> Element:
    columns = {name: element["data"][name] for name in element["properties"]}
    # A binary list comes with its length.
    columns = {name: column["f1"] if column.dtype.names else column for name, column in columns.items()}
    return {name: column.reshape(1, -1) if element["length"] == 1 else column for name, column in columns.items()}


def _columns(element: Element, spellings: tuple[tuple[str, ...], ...]) -> np.ndarray | None:
    names = next((names for names in spellings if element.keys() >= set(names)), None)
    return np.column_stack([element[name] for name in names]) if names else None


def _triangles(vertices: np.ndarray, outlines: Any) -> tuple[np.ndarray, np.ndarray]:
    """Triangles as indices among all the faces' corners, and the face that each is of."""
    sizes = np.array([len(outline) for outline in outlines])
    check(vertices, np.concatenate(outlines).astype(np.int64))
    starts = np.cumsum(sizes) - sizes
    if (sizes == 3).all():
        return np.arange(sizes.sum()).reshape(-1, 3), np.arange(len(sizes))
    cuts = polygons.cut_concave(vertices, outlines)
    rest = [starts[index] + np.arange(size) for index, size in enumerate(sizes) if index not in cuts]
    fans = trimesh.geometry.triangulate_quads(rest).reshape(-1, 3)
    corners = np.vstack([fans, *(starts[index] + cut for index, cut in cuts.items())])
    return corners, np.searchsorted(starts, corners[:, 0], side="right") - 1


def _corner_uv(lists: Any, outlines: Any) -> np.ndarray:
    if any(len(uv) != 2 * len(outline) for uv, outline in zip(lists, outlines, strict=True)):
        raise InputError("has a face whose texcoord does not give a UV for each corner")
    return np.asarray(np.concatenate(lists).reshape(-1, 2))


def _split_at_seams(table: Table, corner_uv: np.ndarray) -> Table:
    """A vertex for each UV that the corners give it."""
    uv = corner_uv.reshape(-1, 2)
    first, which = trimesh.grouping.unique_rows(uv)
    faces, old, chosen = trimesh.visual.texture.unmerge_faces(table.faces, which.reshape(-1, 3))
    normals, colours = (None if rows is None else rows[old] for rows in (table.normals, table.colours))
    return Table(table.vertices[old], faces, uv[first][chosen], normals, colours, table.face_colours)


def _texture(files: list[str], number: int, table: Table, assets: Assets) -> Texture | None:
    if number >= len(files):
        raise InputError(f"has a face with texnumber {number}, but names only {len(files)} textures")
    try:
        if table.uv is None:
            raise UnusableError(f'"{files[number]}", which its faces have no UVs for')
        return Texture(assets.image(files[number]))
    except UnusableError as error:
        assets.do_without(error, table.coloured)
        return None
