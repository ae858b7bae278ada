"""Build small glTF files. Each starts as a unit square in the plane z = 0, whose UVs are its x and y."""

import base64
import io
import json

import numpy as np
import PIL.Image

from sim.meshes import formats

SQUARE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]], "f4")
COMPONENTS = {"i1": 5120, "u1": 5121, "i2": 5122, "u2": 5123, "u4": 5125, "f4": 5126}
TYPES = {1: "SCALAR", 2: "VEC2", 3: "VEC3", 4: "VEC4", 16: "MAT4"}


def encoded(pixels, kind="PNG"):
    file = io.BytesIO()
    PIL.Image.fromarray(pixels).save(file, kind)
    return file.getvalue()


def _uri(data):
    return "data:application/octet-stream;base64," + base64.b64encode(data).decode()


class Gltf:
    def __init__(self, folder):
        self.path = folder / "made.gltf"
        self.attributes, self.material, self.node = {}, {}, {"mesh": 0}
        self.primitive = {"attributes": self.attributes, "material": 0}
        self.mesh = {"primitives": [self.primitive]}
        self.json = {"asset": {"version": "2.0"}, "buffers": [], "bufferViews": [], "accessors": []}
        self.json |= {"materials": [self.material], "meshes": [self.mesh], "nodes": [self.node]}
        self.json["scenes"] = [{"nodes": [0]}]
        self.attributes["POSITION"] = self.accessor(SQUARE)
        self.attributes["TEXCOORD_0"] = self.accessor(SQUARE[:, :2])
        self.primitive["indices"] = self.accessor(np.array([0, 1, 2, 0, 2, 3], "u1"))

    def add(self, kind, item):
        self.json.setdefault(kind, []).append(item)
        return len(self.json[kind]) - 1

    def view(self, data, **more):
        buffer = self.add("buffers", {"uri": _uri(data), "byteLength": len(data)})
        return self.add("bufferViews", {"buffer": buffer, "byteLength": len(data), **more})

    def accessor(self, rows, **more):
        held = {"componentType": COMPONENTS[rows.dtype.str[1:]], "type": TYPES[rows[0].size], "count": len(rows)}
        return self.add("accessors", held | {"bufferView": self.view(rows.tobytes())} | more)

    def texture(self, image, **sampler):
        source = self.add("images", {"uri": _uri(image)})
        return {"index": self.add("textures", {"source": source, "sampler": self.add("samplers", sampler)})}

    def paint(self, image, **sampler):
        """Gives the material's use of the texture, to add settings to."""
        use = self.texture(image, **sampler)
        self.material["pbrMetallicRoughness"] = {"baseColorTexture": use}
        return use

    def load(self):
        self.path.write_text(json.dumps(self.json))
        return formats.load(self.path, "m")
