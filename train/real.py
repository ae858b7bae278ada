"""Labelled photos from a BOP scene, mixed with the renders for fine-tuning."""

import json
from pathlib import Path

import cv2
import numpy as np

from . import InputError, sprites
from .clutter import placement, warp
from .degrade import degrade
from .mesh import Mesh
from .render import project
from .samples import Composer, Sample

# More than this, and the network forgets the views that the photos lack.
REAL_SHARE = 0.4
# A stored crop is three windows wide, which leaves room to shift, turn and shrink it.
CONTEXT = 3
Photo = tuple[np.ndarray, np.ndarray]


def load(scene: Path, bop_id: int, mesh: Mesh, keypoints: np.ndarray) -> list[Photo]:
    """Crops centred on the object, each with its keypoints' pixels."""
    photos, side = [], CONTEXT * sprites.SIDE
    try:
        cameras, truths = (json.loads((scene / f"scene_{name}.json").read_bytes()) for name in ("camera", "gt"))
        for key, labels in truths.items():
            for label in (label for label in labels if label["obj_id"] == bop_id):
                path = next((scene / "rgb").glob(f"{int(key):06}.*"), None)
                if (image := cv2.imread(str(path), cv2.IMREAD_COLOR_RGB)) is None:
                    raise InputError(f"{scene}: image {key} is missing or unreadable")
                camera, rotation = np.reshape(cameras[key]["cam_K"], (3, 3)), np.reshape(label["cam_R_m2c"], (3, 3))
                points = np.vstack([keypoints, mesh.centre]) @ rotation.T + np.array(label["cam_t_m2c"]) / 1000
                pixels = project(camera, points)
                scale = sprites.SIDE / (camera[0, 0] * sprites.window_side(mesh.radius, points[-1, 2]))
                offset = (side - 1) / 2 - scale * pixels[-1]
                crop = cv2.warpAffine(image, np.column_stack([scale * np.eye(2), offset]), (side, side))
                photos.append((crop, scale * pixels + offset))
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{scene}: not a readable BOP scene ({error!r})") from error
    if not photos:
        raise InputError(f"{scene}: no frame is labelled with object {bop_id}")
    return photos


class Mixer(Composer):
    def __init__(self, rendered: Composer, photos: list[Photo]) -> None:
        super().__init__(rendered.role, rendered.views, rendered.clutter, np.degrees(rendered.roll))
        self.photos = photos

    def sample(self, rng: np.random.Generator) -> Sample:
        if rng.random() > REAL_SHARE:
            return super().sample(rng)
        crop, pixels = self.photos[rng.integers(len(self.photos))]
        centre, window = self.frame(rng)
        affine = placement(len(crop), centre, CONTEXT * window, rng.uniform(-0.5, 0.5) * self.roll)
        cells = self.role.side // self.role.stride
        unknown_surface = np.full((cells, cells, 4), -1, np.float32)
        points = (pixels @ affine[:, :2].T + affine[:, 2]).astype(np.float32)
        return Sample(degrade(warp(crop, affine, self.role.side), window, rng), points, window, unknown_surface)
