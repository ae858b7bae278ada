"""A glTF material, as far as renders can show it: a colour, and one texture with its settings."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import PIL.Image
from trimesh.visual.gloss import specular_to_pbr

from ..assets import decode
from ..textures import Texture, Wrap, texels_of
from . import Json
from .document import Document, cannot_honour, extension

NEAREST = 9728
# Each of these may hold a texture's image, if it has no PNG or JPEG.
IMAGE_EXTENSIONS = ("EXT_texture_webp", "EXT_texture_avif")
# The conversion from specular colours takes some hundred bytes a texel.
LONGEST_SPECULAR_SIDE = 4096


@dataclass(frozen=True)
class Mapping:
    """Which of a primitive's UVs a texture takes, and how they are moved."""

    attribute: str
    transform: Json

    def placed(self, uv: np.ndarray) -> np.ndarray:
        """Also turns glTF's origin, the top left, into ours."""
        if self.transform:
            angle = self.transform.get("rotation", 0)
            turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
            uv = (uv * self.transform.get("scale", 1)) @ turn.T + self.transform.get("offset", 0)
        return np.column_stack([uv[:, 0], 1 - uv[:, 1]])


@dataclass(frozen=True)
class Material:
    name: str = ""
    factor: np.ndarray | None = None  # linear RGBA
    texture: Texture | None = None
    mapping: Mapping = field(default_factory=lambda: _mapping({}))
    alpha_mode: str = "OPAQUE"
    cutoff: float = 0.5
    two_sided: bool = False


class Materials:
    """Reads each material and each image once, and only if a face has it."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._materials: dict[int | None, Material] = {None: Material()}
        self._images: dict[int, np.ndarray] = {}

    def of(self, primitive: Json) -> Material:
        index = primitive.get("material")
        if index not in self._materials:
            self._materials[index] = self._read(self._document.item("materials", index), index)
        return self._materials[index]

    def _read(self, held: Json, index: int | None) -> Material:
        plain = Material(
            name=f'the material "{held["name"]}"' if held.get("name") else f"materials[{index}]",
            alpha_mode=held.get("alphaMode", "OPAQUE"),
            cutoff=held.get("alphaCutoff", 0.5),
            two_sided=held.get("doubleSided", False),
        )
        base = held.get("pbrMetallicRoughness", {})
        specular = extension(held, "KHR_materials_pbrSpecularGlossiness")
        if "KHR_materials_pbrSpecularGlossiness" in held.get("extensions", {}):
            # The base colour is then only a fallback.
            material = self._from_specular(plain, specular)
            shown = {"diffuseTexture", "specularGlossinessTexture", "baseColorTexture"}
        elif max(base.get("baseColorFactor", [1])[:3]) == 0 and any(held.get("emissiveFactor", [])):
            # Scans are often made to glow on black, so that viewers add no light of their own.
            material = self._painted(plain, [*held["emissiveFactor"], 1], held.get("emissiveTexture"))
            shown = {"emissiveFactor", "emissiveTexture", "baseColorTexture"}
        else:
            material = self._painted(plain, base.get("baseColorFactor"), base.get("baseColorTexture"))
            shown = {"baseColorTexture"}
        unshown = sorted(set(_effects(held)) - shown)
        if unshown:
            self._document.assets.warn(f"has {', '.join(unshown)}, which renders do not show.")
        return material

    def _painted(self, plain: Material, factor: list[float] | None, use: Json | None) -> Material:
        material = plain if factor is None else replace(plain, factor=np.array([*factor, 1][:4], float))
        return replace(material, texture=self._texture(use), mapping=_mapping(use)) if use else material

    def _from_specular(self, plain: Material, held: Json) -> Material:
        uses = {key: held[key] for key in ("diffuseTexture", "specularGlossinessTexture") if key in held}
        if len(uses) == 2 and _mapping(uses["diffuseTexture"]) != _mapping(uses["specularGlossinessTexture"]):
            raise cannot_honour(["KHR_materials_pbrSpecularGlossiness with two sets of UVs"])
        images = {key: PIL.Image.fromarray(self._texture(use).texels) for key, use in uses.items()}
        for image in images.values():
            image.thumbnail((LONGEST_SPECULAR_SIDE, LONGEST_SPECULAR_SIDE))
        converted = specular_to_pbr(**(held | images))
        material = self._painted(plain, converted.get("baseColorFactor"), next(iter(uses.values()), None))
        if material.texture is None:
            return material
        return replace(material, texture=replace(material.texture, texels=texels_of(converted["baseColorTexture"])))

    def _texture(self, use: Json) -> Texture:
        held = self._document.item("textures", use["index"])
        sources = [extension(held, name) for name in IMAGE_EXTENSIONS] + [held]
        source = next((holder["source"] for holder in sources if "source" in holder), None)
        if source is None and held.get("extensions"):
            raise cannot_honour(list(held["extensions"]))
        sampler = self._document.item("samplers", held["sampler"]) if "sampler" in held else {}
        across, down = (Wrap(sampler.get(key, Wrap.REPEAT.value)) for key in ("wrapS", "wrapT"))
        return Texture(self._image(source), (across, down), blocky=sampler.get("magFilter") == NEAREST)

    def _image(self, index: Any) -> np.ndarray:
        held = self._document.item("images", index)
        if index not in self._images:
            uri = held.get("uri", "data:")
            data = self._document.at_uri(uri) if "uri" in held else bytes(self._document.view(held["bufferView"]))
            self._images[index] = decode(f"images[{index}]" if uri.startswith("data:") else f'"{uri}"', data)
        return self._images[index]


def _mapping(use: Json) -> Mapping:
    transform = extension(use, "KHR_texture_transform")
    return Mapping(f"TEXCOORD_{transform.pop('texCoord', use.get('texCoord', 0))}", transform)


def _effects(held: Json) -> Iterator[str]:
    """The keys of all of a material's textures, and of any glow or clearness."""
    for key, value in held.items():
        if key.endswith("Texture") or (key in ("emissiveFactor", "transmissionFactor") and np.any(value)):
            yield key
        elif isinstance(value, dict) and key != "extras":
            yield from _effects(value)
