"""Textures of any depth and size, and their colours at UVs. The origin of UVs is the bottom left."""

import io
import math
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import cv2
import numpy as np
import PIL.Image
import trimesh

from .. import InputError
from .colours import to_srgb

# A texture is shrunk to about this many texels across the object. A finer one would only alias in the renders.
TEXELS_ACROSS = 400
MOST_TEXELS = 32768**2
# An image of more texels than this is reduced, a strip at a time, to about the second number.
MOST_KEPT, REDUCED = 180_000_000, 4096**2
OPENCV_LONGEST_SIDE = 32766

# MOST_TEXELS takes the place of Pillow's own limit, which a scan's texture may pass.
PIL.Image.MAX_IMAGE_PIXELS = None


class Wrap(Enum):
    """What lies beyond 0 to 1. The values are glTF's."""

    REPEAT = 10497
    CLAMP = 33071
    MIRROR = 33648

    def inside(self, coordinate: np.ndarray) -> np.ndarray:
        if self is Wrap.CLAMP:
            return np.clip(coordinate, 0, 1)
        if self is Wrap.MIRROR:
            return 1 - np.abs(coordinate % 2 - 1)
        return np.where(np.abs(coordinate - 0.5) <= 0.5001, coordinate, coordinate % 1)


@dataclass(frozen=True)
class Texture:
    texels: np.ndarray  # sRGB bytes, and perhaps alpha
    wraps: tuple[Wrap, Wrap] = (Wrap.REPEAT, Wrap.REPEAT)
    blocky: bool = False  # its texels are not blended

    @cached_property
    def _colours(self) -> np.ndarray:
        return self.texels[..., :3].astype(np.float32) / 255

    def _places(self, uv: np.ndarray) -> np.ndarray:
        """In texels, whose centres are whole numbers."""
        inside = np.column_stack([wrap.inside(coordinate) for wrap, coordinate in zip(self.wraps, uv.T, strict=True)])
        return np.asarray((inside * (1, -1) + (0, 1)) * self.texels.shape[1::-1] - 0.5, np.float32)

    def colours_at(self, uv: np.ndarray) -> np.ndarray:
        """From 0 to 1."""
        # The list is folded, since OpenCV takes no long side.
        rows = np.resize(self._places(uv), (len(uv) // 1024 + 1, 1024, 2))
        blend = cv2.INTER_NEAREST if self.blocky else cv2.INTER_LINEAR
        colours = cv2.remap(self._colours, rows[..., 0], rows[..., 1], blend, borderMode=cv2.BORDER_REPLICATE)
        return np.asarray(colours.reshape(-1, 3)[: len(uv)])

    def alpha_at(self, uv: np.ndarray) -> np.ndarray:
        """From 0 to 1."""
        if self.texels.shape[2] == 3:
            return np.ones(len(uv))
        x, y = np.clip(np.round(self._places(uv)).astype(int), 0, np.subtract(self.texels.shape[1::-1], 1)).T
        return np.asarray(self.texels[y, x, 3] / 255)

    def shrunk(self, solid: trimesh.Trimesh, uv: np.ndarray, span: float) -> "Texture":
        """To suit a part of an object that is span across."""
        size = np.array(self.texels.shape[1::-1])
        corners = uv[solid.faces] * size
        texels = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 2
        across = span * np.sqrt(texels / max(solid.area, 1e-30))
        # UVs that span nothing pick colours from a palette, which must not be blurred.
        scale = min(1, TEXELS_ACROSS / max(across, 1))
        size = np.clip(np.round(scale * size), 1, OPENCV_LONGEST_SIDE).astype(int)
        small = cv2.resize(self.texels, tuple(size), interpolation=cv2.INTER_AREA)
        return Texture(small, self.wraps, self.blocky and bool(scale == 1))


def decode(data: bytes) -> np.ndarray:
    """An image file's texels. An error's message goes on from the image's name."""
    try:
        image = PIL.Image.open(io.BytesIO(data))
        if image.width * image.height > MOST_TEXELS:
            side = math.isqrt(MOST_TEXELS)
            raise InputError(f"has {image.width} x {image.height} pixels, and the most is {side} x {side}")
        return texels_of(image) if image.width * image.height <= MOST_KEPT else _reduced(image)
    except PIL.UnidentifiedImageError:
        return _decode_floats(data)
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"is not a readable image ({error})") from error


def texels_of(image: PIL.Image.Image) -> np.ndarray:
    if image.mode != "F" and not image.mode.startswith("I"):
        return np.asarray(image.convert("RGBA" if "A" in image.mode or "transparency" in image.info else "RGB"))
    # Pillow would clip deep grey at 255.
    return np.dstack([_bytes(np.asarray(image))] * 3)


def _bytes(deep: np.ndarray) -> np.ndarray:
    """Floats are linear light. Integers have 16 bits, unless they need more."""
    if deep.dtype.kind == "f":
        return np.round(255 * to_srgb(np.nan_to_num(deep))).astype(np.uint8)
    if deep.dtype.itemsize == 4 and not 0 <= deep.min() <= deep.max() < 2**16:
        return (deep.view(np.uint32) >> 24).astype(np.uint8)
    return (deep >> 8).astype(np.uint8)


def _reduced(image: PIL.Image.Image) -> np.ndarray:
    factor = math.ceil(math.sqrt(image.width * image.height / REDUCED))
    strips = []
    for top in range(0, image.height, 64 * factor):
        strip = texels_of(image.crop((0, top, image.width, min(top + 64 * factor, image.height))))
        size = (math.ceil(image.width / factor), math.ceil(len(strip) / factor))
        strips.append(cv2.resize(strip, size, interpolation=cv2.INTER_AREA))
    return np.vstack(strips)


def _decode_floats(data: bytes) -> np.ndarray:
    """OpenCV reads the colours in floats that Pillow does not, as in HDR and TIFF."""
    try:
        image = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_ANYDEPTH | cv2.IMREAD_COLOR)
    except cv2.error:
        image = None
    if image is None or image.dtype.kind != "f":
        raise InputError("is not a readable image")
    return _bytes(image[..., ::-1])
