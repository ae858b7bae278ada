"""How a part of a mesh is coloured. Colours here are sRGB."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
import trimesh

PLAIN_GREY = 170.0
# A texture is shrunk to about this many texels across the object. A finer one would only alias in the renders.
TEXELS_ACROSS = 400


@dataclass(frozen=True)
class Paint:
    tint: np.ndarray  # for each vertex, from 0 to 255; a texture multiplies it
    uv: np.ndarray
    texture: np.ndarray | None  # from 0 to 1


def to_srgb(linear: np.ndarray) -> np.ndarray:
    """Both run from 0 to 1."""
    linear = np.clip(linear, 0, 1)
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def to_linear(srgb: np.ndarray) -> np.ndarray:
    return np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)


def _bytes(colours: Any) -> np.ndarray:
    """RGB from 0 to 255, from floats up to 1 or from integers of 8 or 16 bits."""
    colours = np.asarray(colours)[..., :3]
    if colours.dtype.kind == "f" and colours.max() <= 1.001:
        return np.asarray(255.0 * colours, float)
    return np.asarray(colours / (257 if colours.dtype == np.uint16 else 1), float)


def vertex_colours(part: trimesh.Trimesh) -> np.ndarray | None:
    """trimesh sets them aside, in one of two places, where there are also UVs or a material."""
    visual = part.visual
    for store in (part.vertex_attributes, getattr(visual, "vertex_attributes", {})):
        if "color" in store and len(store["color"]) == len(part.vertices):
            return _bytes(store["color"])
    if isinstance(visual, trimesh.visual.ColorVisuals) and visual.defined:
        return _bytes(visual.vertex_colors)
    return None


def _is_placeholder(image: Any) -> bool:
    """trimesh makes up a texture of 2 by 2 pixels for UVs that have none."""
    return bool(image.size == (2, 2) and image.tobytes() == trimesh.visual.material.empty_material().image.tobytes())


def of_part(part: trimesh.Trimesh, span: float, gltf: bool) -> Paint:
    """In glTF the material's colour, the vertices' and the texture multiply, and the first two are linear.

    Elsewhere they are rivals: a texture comes first, then the vertices' colours, then the material's.
    """
    material: Any = getattr(part.visual, "material", None)
    uv = getattr(part.visual, "uv", None)
    colours = vertex_colours(part)
    image = getattr(material, "baseColorTexture", None) or getattr(material, "image", None)
    if image is not None and _is_placeholder(image):
        image = material = None
    if uv is None or len(uv) != len(part.vertices):
        image = None
        uv = np.zeros((len(part.vertices), 2))
    factor = getattr(material, "baseColorFactor", getattr(material, "diffuse", None))

    if gltf and not (image is None and colours is None and factor is None):
        linear = (1 if colours is None else colours / 255) * (np.ones(3) if factor is None else _bytes(factor) / 255)
        tint = 255 * to_srgb(linear)
    elif image is not None:
        tint = np.full(3, 255.0)
    elif colours is not None:
        tint = colours
    else:
        tint = np.full(3, PLAIN_GREY) if factor is None else _bytes(factor)
    uv = np.nan_to_num(np.asarray(uv, float)[:, :2])
    texture = None if image is None else _shrunk(np.asarray(image.convert("RGB")), part, uv, span)
    return Paint(np.broadcast_to(tint, (len(part.vertices), 3)), uv, texture)


def _shrunk(image: np.ndarray, part: trimesh.Trimesh, uv: np.ndarray, span: float) -> np.ndarray:
    corners = uv[part.faces] * image.shape[1::-1]
    texels = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 2
    across = span * np.sqrt(texels / max(part.area, 1e-30))
    # UVs that span nothing pick colours from a palette, which must not be blurred.
    scale = min(1, TEXELS_ACROSS / max(across, 1))
    size = np.maximum(1, np.round(scale * np.array(image.shape[1::-1]))).astype(int)
    return cv2.resize(image, tuple(size), interpolation=cv2.INTER_AREA).astype(np.float32) / 255


def look_up(texture: np.ndarray, uv: np.ndarray) -> np.ndarray:
    """The colours at a list of UVs, whose origin is the texture's bottom left. Beyond 0 to 1 it repeats."""
    height, width = texture.shape[:2]
    uv = np.where(np.abs(uv - 0.5) <= 0.5001, uv, uv % 1)
    at = ((uv * (1, -1) + (0, 1)) * (width, height) - 0.5).astype(np.float32)
    # OpenCV takes no side longer than 32767.
    rows = np.resize(at, (len(at) // 1024 + 1, 1024, 2))
    colours = cv2.remap(texture, rows[..., 0], rows[..., 1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    return np.asarray(colours.reshape(-1, 3)[: len(at)])
