"""Labelled photos from a BOP scene, mixed with the renders for fine-tuning."""

from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from sim import InputError, bop
from sim.camera import project
from sim.pose import Pose

from ..subjects.subject import Subject
from . import sprites
from .compose import Composer
from .degrade import degrade
from .samples import Instance, Sample, instance_rows, with_centre
from .warps import placement, warp

# More than this, and the network forgets the views that the photos lack.
REAL_SHARE = 0.4
# A stored crop is three windows wide, which leaves room to shift, turn and shrink it.
CONTEXT = 3


class Photo(NamedTuple):
    """A crop that is centred on the object, with its keypoints' pixels under some equivalent poses."""

    crop: np.ndarray
    keypoints: np.ndarray
    costs: np.ndarray


def cut_out(image: np.ndarray, centre: np.ndarray, window: float, pixels: np.ndarray, costs: np.ndarray) -> Photo:
    """Of an object whose window has this centre and side, in the image's pixels."""
    side = CONTEXT * sprites.SIDE
    scale = sprites.SIDE / window
    offset = (side - 1) / 2 - scale * centre
    crop = warp(image, np.column_stack([scale * np.eye(2), offset]), side)
    return Photo(crop, scale * pixels + offset, costs.astype(np.float32))


def _photo(image: np.ndarray, camera: np.ndarray, label: Pose, subject: Subject) -> Photo:
    middle = label.rotation @ subject.mesh.centre + label.position
    window = camera[0, 0] * sprites.window_side(subject.mesh.radius, middle[2])
    places, costs = subject.symmetry.rivals(subject.keypoints, label.observer)
    pixels = np.array([project(camera, label.apply(points)) for points in places])
    return cut_out(image, project(camera, middle[None])[0], window, pixels, costs)


def _image(scene: Path, key: str) -> np.ndarray:
    path = next((scene / "rgb").glob(f"{int(key):06}.*"), None)
    image = cv2.imread(str(path), cv2.IMREAD_COLOR_RGB)
    if image is None:
        raise InputError(f"{scene}: image {key} is missing or unreadable")
    return image


def load(scene: Path, subject: Subject) -> list[Photo]:
    photos = []
    try:
        cameras = bop.table(scene, "camera")
        for key, entries in bop.table(scene, "gt").items():
            for entry in entries:
                if entry["obj_id"] == subject.bop_id:
                    image = _image(scene, key)
                    camera = np.reshape(cameras[key]["cam_K"], (3, 3))
                    photos.append(_photo(image, camera, bop.label_in(entry), subject))
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{scene}: not a readable BOP scene ({error!r})") from error
    if not photos:
        raise InputError(f"{scene}: no frame is labelled with object {subject.bop_id}")
    return photos


class Mixer:
    def __init__(self, rendered: Composer, photos: list[Photo]) -> None:
        self.rendered = rendered
        self.role = rendered.role
        self.photos = photos

    def sample(self, rng: np.random.Generator) -> Sample:
        if rng.random() > REAL_SHARE:
            return self.rendered.sample(rng)
        crop, pixels, costs = self.photos[rng.integers(len(self.photos))]
        window = self.rendered.window(rng)
        affine = placement(len(crop), window.centre, CONTEXT * window.side, rng.uniform(-0.5, 0.5) * self.rendered.roll)
        cells = self.role.side // self.role.stride
        unknown_surface = np.full((cells, cells, 4), -1, np.float32)
        points = with_centre(pixels @ affine[:, :2].T + affine[:, 2], window.centre)
        image = degrade(warp(crop, affine, self.role.side), window.side, rng)
        return Sample(image, points, costs, window.side, unknown_surface, instance_rows(Instance(0, window)))
