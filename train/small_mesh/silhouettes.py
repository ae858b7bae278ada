"""Measure how far one surface's silhouettes lie from another's, holes and thin parts included."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial import KDTree

from sim.raster import cover

from .surface import Surface, on_screen, pixels_per_unit, views_all_round

# Opposite views have the same silhouette, so half of them will do.
VIEWS = views_all_round(48)[:24]
# A pixel is about 0.05% of the diameter.
SIDE = 2048
# One pixel of an outline in so many is measured.
STRIDE = 4
# Gaps narrower than this, such as cracks between loose triangles, have no outline that a camera would see.
CRACK = np.ones((5, 5), np.uint8)


@dataclass(frozen=True)
class Error:
    """Distances between the outlines, from each to the other, as shares of the object's diameter."""

    mean: float  # positive where the copy is the larger
    average: float  # whatever the sign
    p95: float
    p99: float
    worst: float


class Silhouette:
    def __init__(self, surface: Surface, view: np.ndarray) -> None:
        covered = cover(on_screen(surface.vertices, view, SIDE), surface.faces, SIDE, SIDE)
        covered = cv2.morphologyEx(covered, cv2.MORPH_CLOSE, CRACK)
        loops = cv2.findContours(covered, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
        self.outline = np.vstack([np.zeros((0, 1, 2), int), *loops])[:, 0]
        self.tree = KDTree(self.outline, balanced_tree=False, compact_nodes=False)
        self.bits = np.packbits(covered, axis=1, bitorder="little")

    def beyond(self, other: "Silhouette") -> np.ndarray:
        """By how many pixels this outline lies outside the other, along its length."""
        points = self.outline[::STRIDE]
        column, row = points.T
        inside = other.bits[row, column // 8] >> column % 8 & 1
        return np.asarray(np.minimum(other.tree.query(points)[0], SIDE) * np.where(inside, -1, 1))


class Original:
    """The silhouettes that copies are held against."""

    def __init__(self, surface: Surface) -> None:
        self.silhouettes = [Silhouette(surface, view) for view in VIEWS]
        diameter = max(np.ptp(surface.vertices @ axis) for view in VIEWS for axis in view)
        self.pixel = 1 / (diameter * pixels_per_unit(SIDE))

    def error_of(self, copy: Surface) -> Error:
        distances = []
        for view, own in zip(VIEWS, self.silhouettes, strict=True):
            copied = Silhouette(copy, view)
            distances += [copied.beyond(own), -own.beyond(copied)]
        shares = self.pixel * np.concatenate(distances)
        sizes = np.abs(shares)
        return Error(float(shares.mean()), float(sizes.mean()), *np.percentile(sizes, (95, 99, 100)).tolist())
