"""The user's own labelled frames, as slue prepare --learn hands them over. internal/calibration/learn writes them."""

from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
from scipy.interpolate import RegularGridInterpolator

from sim import InputError
from sim.meshes.mesh import Mesh
from sim.pose import Pose

from ..subjects.symmetry import Symmetry
from . import sprites
from .clutter import PHOTO_SIDE
from .real import Photo, cut_out
from .warps import shrunk

# The object is taken out of a frame with a margin of this share of its window, for a label that is a little off.
MARGIN = 0.05


class Sighting:
    """One instance in a frame. The lens is a table of pixels, over the directions near it."""

    def __init__(self, entry: dict[str, Any]) -> None:
        self.label = Pose(np.reshape(entry["R"], (3, 3)), np.array(entry["t"]))
        axes = (np.array(entry["across"]), np.array(entry["down"]))
        table = np.reshape(entry["pixels"], (*map(len, axes), 2))
        self.lens = RegularGridInterpolator(axes, table, bounds_error=False, fill_value=None)

    def pixels(self, points: np.ndarray) -> np.ndarray:
        """Of rows of points in the object's axes."""
        seen = self.label.apply(points)
        return np.asarray(self.lens(seen[:, :2] / seen[:, 2:]))

    def window_side(self, mesh: Mesh) -> float:
        """In pixels. The lens has its own focal length there."""
        step = 1e-3
        middle = self.label.apply(mesh.centre)
        at, *beside = self.lens(middle[:2] / middle[2] + step * np.array([[0, 0], [1, 0], [0, 1]]))
        focal = np.sqrt(abs(np.linalg.det(np.array(beside) - at))) / step
        return float(focal * sprites.window_side(mesh.radius, middle[2]))


class Frames(NamedTuple):
    photos: list[Photo]
    # The same frames, with the object taken out.
    rooms: list[np.ndarray]


def _without_object(image: np.ndarray, sightings: list[Sighting], mesh: Mesh) -> np.ndarray:
    """Another part of the frame fills the hole. What stood beside the object stays, since that is what misleads."""
    hole = np.zeros(image.shape[:2], np.uint8)
    for sighting in sightings:
        hull = cv2.convexHull(sighting.pixels(mesh.vertices).round().astype(np.int32))
        cv2.fillConvexPoly(hole, hull, 1)
        cv2.polylines(hole, [hull], True, 1, 2 + round(2 * MARGIN * sighting.window_side(mesh)))
    inside = hole.astype(bool)
    room = image.copy()
    room[inside] = np.median(image[::8, ::8], axis=(0, 1))
    room[inside] = np.roll(room, np.array(hole.shape) // 2, (0, 1))[inside]
    return shrunk(room, min(1, PHOTO_SIDE / min(hole.shape)))


def load(folder: Path, entries: list[dict[str, Any]], mesh: Mesh, keypoints: np.ndarray, symmetry: Symmetry) -> Frames:
    frames = Frames([], [])
    for entry in entries:
        image = cv2.imread(str(folder / entry["image"]), cv2.IMREAD_COLOR_RGB)
        if image is None:
            raise InputError(f"{folder / entry['image']} is missing or unreadable")
        sightings = list(map(Sighting, entry["instances"]))
        frames.rooms.append(_without_object(image, sightings, mesh))
        for sighting in sightings:
            centre = sighting.pixels(mesh.centre[None])[0]
            if np.all((centre >= 0) & (centre < image.shape[1::-1])):
                places, costs = symmetry.rivals(keypoints, sighting.label.observer)
                pixels = np.array(list(map(sighting.pixels, places)))
                frames.photos.append(cut_out(image, centre, sighting.window_side(mesh), pixels, costs))
    if not frames.photos:
        raise InputError("no frame that was to teach has the middle of the object within it")
    return frames
