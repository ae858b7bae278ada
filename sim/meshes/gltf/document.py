"""A glTF file's JSON, and the bytes and numbers that it points to."""

import base64
import json
import struct
from typing import Any
from urllib.parse import unquote_to_bytes

import numpy as np

from ... import InputError
from ..assets import Assets, UnusableError
from . import Json

# The extensions that a file may require. Lights and variants leave the default surface as it is.
HONOURED = {
    "EXT_mesh_gpu_instancing",
    "EXT_texture_avif",
    "EXT_texture_webp",
    "KHR_lights_punctual",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_mesh_quantization",
    "KHR_node_visibility",
    "KHR_texture_transform",
}
COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
# Without data behind it, a count could ask for any amount of memory.
MOST_ZEROS = 10_000_000


def extension(holder: Json, name: str) -> Json:
    """Empty if the holder does not use it."""
    return dict(holder.get("extensions", {}).get(name, {}))


def cannot_honour(names: list[str]) -> InputError:
    return InputError(f"needs {' and '.join(names)}, which cannot be read. Export it without that extension")


class Document:
    def __init__(self, data: bytes, assets: Assets) -> None:
        self.assets = assets
        chunks = _chunks(data) if data[:4] == b"glTF" else {b"JSON": data}
        self.json: Json = json.loads(chunks[b"JSON"].rstrip(b"\0"))
        self._binary = chunks.get(b"BIN\0", b"")
        self._buffers: dict[int, bytes] = {}
        version = str(self.json["asset"].get("minVersion", self.json["asset"].get("version", "2.0")))
        if version.partition(".")[0] != "2":
            raise InputError(f"is glTF {version}. Export it as glTF 2.0")
        unknown = sorted(set(self.json.get("extensionsRequired", [])) - HONOURED)
        if unknown:
            raise cannot_honour(unknown)

    def item(self, kind: str, index: Any) -> Json:
        items = self.json.get(kind, [])
        if not isinstance(index, int) or not 0 <= index < len(items):
            raise InputError(f"refers to {kind}[{index}], which it lacks")
        return dict(items[index])

    def at_uri(self, uri: str) -> bytes:
        if not uri.startswith("data:"):
            return self.assets.read(uri)
        kind, _, content = uri.partition(",")
        return base64.b64decode(content) if kind.endswith(";base64") else unquote_to_bytes(content)

    def _buffer(self, index: int) -> bytes:
        if index not in self._buffers:
            uri = self.item("buffers", index).get("uri")
            try:
                self._buffers[index] = self.at_uri(uri) if uri else self._binary if index == 0 else b""
            except UnusableError as error:
                raise InputError(f"keeps its data in {error}. Put that file beside it") from error
        return self._buffers[index]

    def view(self, index: int) -> memoryview:
        view = self.item("bufferViews", index)
        start = view.get("byteOffset", 0)
        data = memoryview(self._buffer(view["buffer"]))[start : start + view["byteLength"]]
        if len(data) == view["byteLength"]:
            return data
        if view.get("extensions"):
            raise cannot_honour(list(view["extensions"]))
        raise InputError(f"is cut short: bufferViews[{index}] ends beyond its buffer")

    def _rows(self, place: Json, component: int, count: int, width: int) -> np.ndarray:
        kind = np.dtype(COMPONENTS[component])
        view, start = self.view(place["bufferView"]), place.get("byteOffset", 0)
        stride = self.item("bufferViews", place["bufferView"]).get("byteStride") or width * kind.itemsize
        if start + (count - 1) * stride + width * kind.itemsize > len(view):
            raise InputError(f"has an accessor that ends beyond bufferViews[{place['bufferView']}]")
        return np.ndarray((count, width), kind, view, start, (stride, kind.itemsize)).copy()

    def stored(self, index: int) -> np.ndarray:
        """An accessor's numbers as the file has them, a row for each element."""
        accessor = self.item("accessors", index)
        component, count, width = accessor["componentType"], accessor["count"], WIDTHS[accessor["type"]]
        if "bufferView" in accessor:
            rows = self._rows(accessor, component, count, width)
        elif count <= MOST_ZEROS:
            rows = np.zeros((count, width), COMPONENTS[component])
        else:
            raise InputError(f"has no data for the {count} elements of accessors[{index}]")
        sparse = accessor.get("sparse")
        if sparse:
            which = self._rows(sparse["indices"], sparse["indices"]["componentType"], sparse["count"], 1)
            rows[which.ravel()] = self._rows(sparse["values"], component, sparse["count"], width)
        return rows

    def floats(self, index: int, fractions: bool = False) -> np.ndarray:
        """An accessor's values. Colours and weights are fractions, even if a file forgets to call them normalised."""
        rows = self.stored(index)
        if rows.dtype.kind == "f":
            return rows
        if fractions or self.item("accessors", index).get("normalized"):
            return np.asarray(np.maximum(rows / np.iinfo(rows.dtype).max, -1))
        return rows.astype(float)


def _chunks(data: bytes) -> dict[bytes, bytes]:
    """The first of each type in a GLB."""
    version, length = struct.unpack_from("<II", data, 4)
    if version != 2:
        raise InputError(f"is glTF {version}. Export it as glTF 2.0")
    if length > len(data):
        raise InputError(f"is cut short, at {len(data)} of its {length} bytes")
    chunks: dict[bytes, bytes] = {}
    start = 12
    while start + 8 <= length:
        size, kind = struct.unpack_from("<I4s", data, start)
        chunks.setdefault(kind, data[start + 8 : start + 8 + size])
        start += 8 + size
    return chunks
