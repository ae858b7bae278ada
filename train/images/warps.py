"""Scale, turn and paste square images."""

import cv2
import numpy as np


def shrunk(image: np.ndarray, scale: float) -> np.ndarray:
    return cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)


def placement(source_side: int, centre: np.ndarray, side: float, turn: float) -> np.ndarray:
    """The affine map that lays a square image down with this centre, side and turn."""
    linear = side / source_side * np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    return np.column_stack([linear, centre - linear.sum(1) * (source_side - 1) / 2])


def warp(image: np.ndarray, affine: np.ndarray, side: int) -> np.ndarray:
    """Warp into a square, halving first where plain interpolation would alias."""
    while abs(affine[0, 0] * affine[1, 1] - affine[0, 1] * affine[1, 0]) < 0.4 and image.shape[0] % 2 == 0:
        image = shrunk(image, 0.5)
        affine = np.column_stack([2 * affine[:, :2], affine[:, 2] + affine[:, :2].sum(1) / 2])
    return cv2.warpAffine(image, affine, (side, side))


def paste(canvas: np.ndarray, layer: np.ndarray) -> np.ndarray:
    """Lay premultiplied RGBA over an RGB canvas."""
    clear = cv2.cvtColor(255 - layer[..., 3], cv2.COLOR_GRAY2RGB)
    return cv2.add(cv2.multiply(canvas, clear, scale=1 / 255), cv2.cvtColor(layer, cv2.COLOR_RGBA2RGB))


def patch(photo: np.ndarray, side: int, zoom: float, rng: np.random.Generator) -> np.ndarray:
    """A turned square from anywhere in a photo."""
    affine = placement(side, rng.uniform(0.2, 0.8, 2) * photo.shape[1::-1], side / zoom, rng.uniform(0, 2 * np.pi))
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(photo, affine, (side, side), flags=flags, borderMode=cv2.BORDER_REFLECT)
