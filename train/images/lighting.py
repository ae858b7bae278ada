"""Make a pasted layer look as if it stood in the scene. Layers are premultiplied RGBA."""

import cv2
import numpy as np


def shadow(canvas: np.ndarray, layer: np.ndarray, window: float, rng: np.random.Generator) -> np.ndarray:
    if rng.random() < 0.5:
        return canvas
    shift = np.column_stack([np.eye(2), rng.normal((0, 0.04), 0.04) * window])
    shade = cv2.blur(cv2.warpAffine(layer[..., 3], shift, layer.shape[:2]), (int(window / 10) + 1,) * 2)
    light = 255 - cv2.convertScaleAbs(shade, alpha=rng.uniform(0.2, 0.7))
    return cv2.multiply(canvas, cv2.cvtColor(light, cv2.COLOR_GRAY2RGB), scale=1 / 255)


def relight(layer: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Uneven, tinted light, as neighbours cast it, and harder than a smooth scan shows."""
    *totals, opacity = cv2.sumElems(layer)
    brightness = sum(totals) / 3 / max(opacity, 1)
    hardness = 0.9 + 1.3 * rng.random() ** 1.5
    # No two cameras agree on a strong colour's hue or depth, though they do on grey.
    hue = rng.uniform(0.8, 1.25) * np.eye(3) + rng.normal(0, 0.05, (3, 3))
    hue += (1 - hue.sum(1, keepdims=True)) / 3
    # Stretch the brightness about its mean, which scales with alpha in a premultiplied layer.
    stretch = np.eye(4)
    stretch[:3, :3] = hue + (hardness - 1) / 3
    stretch[:3, 3] = (1 - hardness) * brightness
    # A camera's exposure keeps a bright object from burning out.
    stretch[:3] *= rng.uniform(0.8, 1.4) * (1 - 0.25 * brightness)
    layer = cv2.transform(layer, stretch)
    gain = rng.uniform(0.9, 1.1) * (1 + rng.normal(0, 0.04, 4) + rng.normal(0, 0.09, (4, 4, 1)))
    gain[..., 3] = 1
    field = cv2.resize(gain.astype(np.float32), layer.shape[:2], interpolation=cv2.INTER_LINEAR)
    return cv2.multiply(layer, field, dtype=cv2.CV_8U)


def painted(layer: np.ndarray, colour: np.ndarray) -> np.ndarray:
    """The same shading, in a colour from 0 to 1."""
    *totals, opacity = cv2.sumElems(layer)
    paint = np.eye(4)
    paint[:3, :3] = 0.9 * colour[:, None] * opacity / max(sum(totals), 0.2 * opacity, 1)
    return cv2.transform(layer, paint)


def recoloured(image: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    saturation = rng.uniform(0.6, 1.8)
    return cv2.transform(image, (saturation * np.eye(3) + (1 - saturation) / 3)[rng.permutation(3)])
