"""Draw a thing that stands in a world, under its sun and sky."""

import numpy as np

from .camera import Viewpoint
from .pose import Pose
from .render import Light, Renderer

# For each metre of height.
TOWARDS_SUN = np.array([0.25, 0.15, 1])


def _light(thing: Renderer, rotation: np.ndarray, seed: int) -> Light:
    sun = rotation.T @ TOWARDS_SUN / 1.04
    spread = np.exp((thing.directions @ sun - 1) * 25)
    sky = 0.5 * (1 + 0.5 * thing.directions[:, 2]) * 4 / len(spread) + 0.45 * spread / spread.sum()
    tint = np.random.default_rng(seed).uniform(0.9, 1.1, 3)
    return Light(np.outer(sky, tint).astype(np.float32), np.zeros(0, int), 0, 1)


def draw(image: np.ndarray, camera: np.ndarray, viewpoint: Viewpoint, thing: Renderer, pose: Pose, seed: int) -> None:
    """The pose is in the world, and the seed tints the light."""
    in_camera = viewpoint.pose_of(pose)
    colours = thing.shade(_light(thing, pose.rotation, seed), -in_camera.rotation[2])
    thing.draw_over(image, np.minimum(colours, 1), camera, in_camera)
