"""Labelled photos from a BOP scene, mixed with the renders for fine-tuning."""

import json
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from . import InputError, sprites
from .clutter import placement, warp
from .degrade import degrade
from .render import project
from .samples import Composer, Sample, known, with_centre
from .subject import Subject

# More than this, and the network forgets the views that the photos lack.
REAL_SHARE = 0.4
# A stored crop is three windows wide, which leaves room to shift, turn and shrink it.
CONTEXT = 3


class Photo(NamedTuple):
    """A crop that is centred on the object, with its keypoints' pixels under some equivalent poses."""

    crop: np.ndarray
    keypoints: np.ndarray
    costs: np.ndarray


def _photo(image: np.ndarray, camera: np.ndarray, rotation: np.ndarray, shift: np.ndarray, subject: Subject) -> Photo:
    side, middle = CONTEXT * sprites.SIDE, rotation @ subject.mesh.centre + shift
    scale = sprites.SIDE / (camera[0, 0] * sprites.window_side(subject.mesh.radius, middle[2]))
    offset = (side - 1) / 2 - scale * project(camera, middle[None])[0]
    places, costs = subject.symmetry.labels(subject.keypoints, -shift @ rotation)
    pixels = np.array([project(camera, points @ rotation.T + shift) for points in places])
    crop = cv2.warpAffine(image, np.column_stack([scale * np.eye(2), offset]), (side, side))
    return Photo(crop, scale * pixels + offset, costs.astype(np.float32))


def load(scene: Path, subject: Subject) -> list[Photo]:
    photos, bop_id = [], subject.bop_id
    try:
        cameras, truths = (json.loads((scene / f"scene_{name}.json").read_bytes()) for name in ("camera", "gt"))
        for key, labels in truths.items():
            for label in (label for label in labels if label["obj_id"] == bop_id):
                path = next((scene / "rgb").glob(f"{int(key):06}.*"), None)
                if (image := cv2.imread(str(path), cv2.IMREAD_COLOR_RGB)) is None:
                    raise InputError(f"{scene}: image {key} is missing or unreadable")
                camera, rotation = np.reshape(cameras[key]["cam_K"], (3, 3)), np.reshape(label["cam_R_m2c"], (3, 3))
                photos.append(_photo(image, camera, rotation, np.array(label["cam_t_m2c"]) / 1000, subject))
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{scene}: not a readable BOP scene ({error!r})") from error
    if not photos:
        raise InputError(f"{scene}: no frame is labelled with object {bop_id}")
    return photos


class Mixer:
    def __init__(self, rendered: Composer, photos: list[Photo]) -> None:
        self.rendered, self.role, self.photos = rendered, rendered.role, photos

    def sample(self, rng: np.random.Generator) -> Sample:
        if rng.random() > REAL_SHARE:
            return self.rendered.sample(rng)
        crop, pixels, costs = self.photos[rng.integers(len(self.photos))]
        centre, window = self.rendered.frame(rng)
        affine = placement(len(crop), centre, CONTEXT * window, rng.uniform(-0.5, 0.5) * self.rendered.roll)
        cells = self.role.side // self.role.stride
        unknown_surface = np.full((cells, cells, 4), -1, np.float32)
        points = with_centre(pixels @ affine[:, :2].T + affine[:, 2], centre)
        image = degrade(warp(crop, affine, self.role.side), window, rng)
        return Sample(image, points, costs, window, unknown_surface, known((0, centre[0], centre[1], window)))
