"""Turn the primitives of a glTF scene into parts."""

from dataclasses import dataclass, replace

import numpy as np
import trimesh

from ... import InputError
from ..assets import Assets
from ..colours import to_srgb
from ..parts import PLAIN_GREY, Part, check, in_use
from . import Json
from .document import Document, cannot_honour
from .materials import Material, Materials
from .nodes import Nodes

TRIANGLES, STRIP, FAN = 4, 5, 6
ALPHA_SAMPLES = 5000
# A share of those that is too small to matter, such as the fringe of a texture's islands.
NEGLIGIBLE = 0.01


@dataclass(frozen=True)
class _Primitive:
    document: Document
    held: Json
    weights: list[float]  # of its morph targets

    def attribute(self, name: str) -> np.ndarray | None:
        """With its morph targets added."""
        if name not in self.held["attributes"]:
            return None
        fractions = name.startswith(("COLOR", "WEIGHTS"))
        values = self.document.floats(self.held["attributes"][name], fractions)
        for weight, target in zip(self.weights, self.held.get("targets", []), strict=False):
            if weight and name in target:
                change = self.document.floats(target[name], fractions)
                values[:, : change.shape[1]] += weight * change
        return values

    def faces(self, vertices: int) -> np.ndarray:
        order = self.document.stored(self.held["indices"]).ravel() if "indices" in self.held else np.arange(vertices)
        order = order.astype(np.int64)
        mode = self.held.get("mode", TRIANGLES)
        if mode == TRIANGLES or len(order) < 3:
            return order[: len(order) // 3 * 3].reshape(-1, 3)
        if mode == STRIP:
            return np.asarray(trimesh.util.triangle_strips_to_faces([order]))
        return np.column_stack([order[1:-1], order[2:], np.full(len(order) - 2, order[0])])

    def skinned(self, vertices: np.ndarray, joints: np.ndarray) -> np.ndarray:
        blend = np.zeros((len(vertices), 4, 4))
        for name in self.held["attributes"]:
            weights = self.attribute(name.replace("JOINTS", "WEIGHTS")) if name.startswith("JOINTS_") else None
            if weights is not None:
                for joint, weight in zip(self.document.stored(self.held["attributes"][name]).T, weights.T, strict=True):
                    blend += weight[:, None, None] * joints[np.where(weight > 0, joint, 0)]
        moved = np.einsum("vij,vj->vi", blend, np.column_stack([vertices, np.ones(len(vertices))]))
        # The last column is the sum of the weights. A vertex that has none stays where it is.
        return np.asarray(np.divide(moved[:, :3], moved[:, 3:], out=vertices.astype(float), where=moved[:, 3:] > 0))


def read(data: bytes, assets: Assets) -> list[Part]:
    document = Document(data, assets)
    nodes, materials = Nodes(document), Materials(document)
    parts = []
    for index in nodes.shown():
        node = document.item("nodes", index)
        mesh = document.item("meshes", node["mesh"]) if "mesh" in node else {"primitives": []}
        for held in mesh["primitives"]:
            if held.get("mode", TRIANGLES) not in (TRIANGLES, STRIP, FAN):
                assets.warn("has points or lines, which renders do not show.")
                continue
            primitive = _Primitive(document, held, node.get("weights") or mesh.get("weights", []))
            # A skin's joints place it, and its own node does not.
            skinned = "skin" in node and "JOINTS_0" in held["attributes"]
            part = _part(primitive, materials.of(held), nodes.joints(node["skin"]) if skinned else None)
            if part:
                places = [np.eye(4)] if skinned else nodes.instances(index)
                parts += [_placed(part, place) for place in places if np.linalg.matrix_rank(place[:3, :3]) > 1]
    return parts


def _placed(part: Part, place: np.ndarray) -> Part:
    return replace(part, solid=part.solid.copy().apply_transform(place))


def _part(primitive: _Primitive, material: Material, joints: np.ndarray | None) -> Part | None:
    """None if it has nothing to show."""
    vertices = primitive.attribute("POSITION")
    if vertices is None:
        return None
    if not vertices.any() and primitive.held.get("extensions"):
        raise cannot_honour(list(primitive.held["extensions"]))
    faces = primitive.faces(len(vertices))
    if not len(faces):
        return None
    if joints is not None:
        vertices = primitive.skinned(vertices, joints)
    check(vertices, faces)
    used, faces = in_use(faces)
    solid = trimesh.Trimesh(vertices[used], faces, process=False)

    # The material's colour, the vertices' and the texture multiply. The first two are linear.
    linear = np.ones((len(used), 4)) * (1 if material.factor is None else material.factor)
    colours = primitive.attribute("COLOR_0")
    if colours is not None:
        linear[:, : colours.shape[1]] *= colours[used]
    uv = None
    if material.texture:
        given = primitive.attribute(material.mapping.attribute)
        if given is None:
            raise InputError(f"lacks {material.mapping.attribute}, the UVs for the texture of {material.name}")
        uv = material.mapping.placed(given[used])
    unpainted = colours is None and material.factor is None and material.texture is None
    tint = PLAIN_GREY if unpainted else 255 * to_srgb(linear[:, :3])
    part = Part(solid, tint, uv, material.texture, material.two_sided)
    return part if material.alpha_mode == "OPAQUE" or _shows(part, linear[:, 3], material, primitive) else None


def _shows(part: Part, alphas: np.ndarray, material: Material, primitive: _Primitive) -> bool:
    """Renders have no transparency, so a part must be wholly there, or wholly not."""
    rng = np.random.default_rng(0)
    areas = part.solid.area_faces + 1e-300
    corners = part.solid.faces[rng.choice(len(areas), ALPHA_SAMPLES, p=areas / areas.sum())]
    shares = rng.dirichlet(np.ones(3), ALPHA_SAMPLES)
    alpha = (shares * alphas[corners]).sum(1)
    if part.texture and part.uv is not None:
        alpha *= part.texture.alpha_at((shares[..., None] * part.uv[corners]).sum(1))
    if material.alpha_mode == "MASK":
        alpha = (alpha >= material.cutoff - 1e-9).astype(float)
    if not alpha.any():
        return False
    if (alpha < 0.5).mean() > NEGLIGIBLE:
        raise InputError(
            f"has see-through faces, which renders cannot show: {material.name} has alphaMode {material.alpha_mode}. "
            "Make it opaque, or delete those faces"
        )
    if alpha.min() < 0.99:
        primitive.document.assets.warn(f"has some alpha in {material.name}, which is drawn opaque.")
    return True
