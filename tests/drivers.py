"""RGB pictures in the encodings that drivers use."""

import cv2
import numpy as np


def mosaic(rgb, pattern):
    out = np.zeros(rgb.shape[:2], np.uint8)
    for i, colour in enumerate(pattern):
        out[i // 2 :: 2, i % 2 :: 2] = rgb[i // 2 :: 2, i % 2 :: 2, "rgb".index(colour)]
    return out


def semi_planar(rgb, order):
    planar = cv2.cvtColor(rgb, cv2.COLOR_RGB2YUV_I420)
    chroma = planar[len(rgb) :].reshape(2, -1)[::order].T.reshape(-1, rgb.shape[1])
    return np.vstack([planar[: len(rgb)], chroma])


def deep(convert, order):
    return lambda rgb: (convert(rgb).astype(np.uint16) * 256 + 99).astype(order + "u2")


def _converter(code):
    return lambda rgb: cv2.cvtColor(rgb, code)


def _with_depths(eight_bit):
    return [
        *((name + "8", convert) for name, convert in eight_bit.items()),
        *((name + "16", deep(convert, order)) for name, convert in eight_bit.items() for order in "<>"),
    ]


_bgr, _grey = _converter(cv2.COLOR_RGB2BGR), _converter(cv2.COLOR_RGB2GRAY)
_uyvy, _yuyv = _converter(cv2.COLOR_RGB2YUV_UYVY), _converter(cv2.COLOR_RGB2YUV_YUYV)
LOSSLESS = [
    *_with_depths(
        {"rgb": np.array, "bgr": _bgr, "rgba": _converter(cv2.COLOR_RGB2RGBA), "bgra": _converter(cv2.COLOR_RGB2BGRA)}
    ),
    ("8UC3", _bgr),
]
GREY = [*_with_depths({"mono": _grey}), ("8UC1", _grey)]
LOSSY = [
    *_with_depths({f"bayer_{p}": lambda rgb, p=p: mosaic(rgb, p) for p in ("rggb", "bggr", "gbrg", "grbg")}),
    *[("yuv422", _uyvy), ("uyvy", _uyvy), ("yuv422_yuy2", _yuyv), ("yuyv", _yuyv)],
    *[("nv12", lambda rgb: semi_planar(rgb, 1)), ("nv21", lambda rgb: semi_planar(rgb, -1))],
]
