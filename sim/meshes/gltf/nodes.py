"""Where a glTF scene's nodes are."""

import numpy as np
from trimesh import transformations
from trimesh.scene.transforms import SceneGraph

from ... import InputError
from . import Json
from .document import Document, extension


def matrix_of(node: Json) -> np.ndarray:
    """Into its parent's axes."""
    matrix = np.reshape(node["matrix"], (4, 4)).T.astype(float) if "matrix" in node else np.eye(4)
    if "translation" in node:
        matrix = matrix @ transformations.translation_matrix(node["translation"])
    if "rotation" in node:
        matrix = matrix @ transformations.quaternion_matrix(np.roll(node["rotation"], 1))
    if "scale" in node:
        matrix = matrix @ np.diag([*node["scale"], 1.0])
    return np.asarray(matrix)


class Nodes:
    def __init__(self, document: Document) -> None:
        self._document = document
        nodes = document.json.get("nodes", [])
        children = [child for node in nodes for child in node.get("children", [])]
        self._roots = sorted(set(range(len(nodes))) - set(children))
        if len(set(children)) < len(children) or len(self._below(self._roots, hidden=True)) < len(nodes):
            raise InputError("has a node with two parents, or one that is its own ancestor")
        parents = {child: index for index, node in enumerate(nodes) for child in node.get("children", [])}
        self._graph = SceneGraph()
        for index, node in enumerate(nodes):
            self._graph.update(str(index), str(parents.get(index, self._graph.base_frame)), matrix=matrix_of(node))

    def place(self, index: int) -> np.ndarray:
        """Into the scene's axes."""
        return np.asarray(self._graph.get(str(index))[0])

    def shown(self) -> list[int]:
        """Those of the file's scene."""
        held = self._document.json
        roots = (
            self._document.item("scenes", held.get("scene", 0)).get("nodes", []) if "scenes" in held else self._roots
        )
        return list(dict.fromkeys(self._below(roots, hidden=False)))

    def _below(self, roots: list[int], hidden: bool) -> list[int]:
        found = []
        waiting = list(roots)
        while waiting:
            index = waiting.pop()
            node = self._document.item("nodes", index)
            if hidden or extension(node, "KHR_node_visibility").get("visible", True):
                found.append(index)
                waiting += node.get("children", [])
        return found

    def instances(self, index: int) -> list[np.ndarray]:
        """The place of each copy of the node's mesh."""
        accessors = extension(self._document.item("nodes", index), "EXT_mesh_gpu_instancing").get("attributes", {})
        columns = {name.lower(): self._document.floats(accessor) for name, accessor in accessors.items()}
        copies = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        return [self.place(index) @ matrix_of(copy) for copy in copies] or [self.place(index)]

    def joints(self, skin: int) -> np.ndarray:
        """For each joint, the matrix that takes a vertex with it into the scene's axes."""
        held = self._document.item("skins", skin)
        places = np.array([self.place(joint) for joint in held["joints"]])
        if "inverseBindMatrices" not in held:
            return places
        unbind = self._document.floats(held["inverseBindMatrices"]).reshape(-1, 4, 4).transpose(0, 2, 1)
        return np.asarray(places @ unbind[: len(places)])
