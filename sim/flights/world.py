"""What the drone's camera sees: the ground, the cones beside the track, any obstacles, and the cars."""

import copy
from itertools import compress
from typing import NamedTuple

import cv2
import numpy as np
import trimesh

from .. import daylight
from ..camera import Camera, Viewpoint
from ..depth import DepthMap
from ..meshes.mesh import from_parts
from ..pose import Pose
from ..render import Renderer
from ..shapes import racecar
from . import track
from .panels import Panel

CAMERA = Camera(
    size=(640, 480),
    matrix=np.array([[560.0, 0, 321.5], [0, 560, 237.0], [0, 0, 1]]),
    distortion=np.array([-0.11, 0.03, 0.0005, -0.0003, 0]),
)
TEXELS_PER_METRE = 160
GROUND_METRES = 14
SHADOW_DEPTH = 100
CONE_ROOM = 0.3


class _Thing(NamedTuple):
    renderer: Renderer
    pose: Pose  # in the world


def _ground(rng: np.random.Generator) -> np.ndarray:
    side = TEXELS_PER_METRE * GROUND_METRES
    grain = sum(cv2.resize(rng.normal(size=(n, n)), (side, side), interpolation=cv2.INTER_CUBIC) for n in (25, 90, 400))
    ground = np.full((side, side, 3), (92, 128, 70), np.uint8)
    line = (track.position(np.linspace(0, 2 * np.pi, 480))[:, :2] * TEXELS_PER_METRE + side / 2).astype(np.int32)
    for width, colour in ((1.2, (225, 225, 218)), (1.1, (112, 112, 118))):
        cv2.polylines(ground, [line], True, colour, int(width * TEXELS_PER_METRE), cv2.LINE_AA)
    cv2.polylines(ground, list(line.reshape(-1, 8, 2)[:, :4]), False, (225, 205, 110), 4, cv2.LINE_AA)
    return np.asarray(ground / 255 * (1 + 0.03 * np.asarray(grain)[..., None]), np.float32)


def _cones() -> list[_Thing]:
    """To the left and to the right of the track, in turn."""
    solid = trimesh.creation.cone(0.07, 0.22, 16)
    solid.visual = trimesh.visual.ColorVisuals(solid, vertex_colors=[240, 110, 25, 255])
    cone = Renderer(from_parts([solid]))
    phases = np.linspace(0, 2 * np.pi, 26, endpoint=False)
    positions = [track.pose(phase, left=0.36 * (-1) ** i).position for i, phase in enumerate(phases)]
    return [_Thing(cone, Pose(np.eye(3), position)) for position in positions]


def _in_view(thing: _Thing, viewpoint: Viewpoint) -> bool:
    x, y, depth = viewpoint.pose_of(thing.pose).position
    return bool(depth > 0.5 and max(abs(x), abs(y)) < 0.9 * depth)


def _cast_shadows(image: np.ndarray, things: list[_Thing], panels: list[Panel], viewpoint: Viewpoint) -> None:
    shade = np.zeros(image.shape[:2], np.uint8)
    for renderer, pose in things:
        points = renderer.mesh.vertices[::7] @ pose.rotation.T
        flat = points - np.outer(points[:, 2], daylight.TOWARDS_SUN) + pose.position
        cv2.fillConvexPoly(shade, viewpoint.outline(CAMERA.wide, flat), (SHADOW_DEPTH,))
    for panel in panels:
        panel.draw_shadow(shade, CAMERA.wide, viewpoint, SHADOW_DEPTH)
    image *= 1 - cv2.GaussianBlur(shade, (0, 0), 4)[..., None] / np.float32(255)


class World:
    def __init__(self) -> None:
        self.ground = _ground(np.random.default_rng(0))
        self.car = Renderer(from_parts(racecar.parts()))
        self.cones = _cones()
        self.panels: list[Panel] = []

    def rearranged(self, panels: list[Panel], taken: np.ndarray) -> "World":
        """A copy that has these panels, and no cone near any of the points that are taken."""
        world = copy.copy(self)
        world.panels = panels
        world.cones = [c for c in self.cones if np.linalg.norm(taken - c.pose.position, axis=1).min() > CONE_ROOM]
        return world

    def _floor(self, viewpoint: Viewpoint) -> np.ndarray:
        to_metres = np.array([[1, 0, 0], [0, 1, 0], [0, 0, TEXELS_PER_METRE]], float)
        to_metres[:2, 2] = -len(self.ground) / 2
        homography = CAMERA.wide @ viewpoint.floor @ to_metres
        return cv2.warpPerspective(self.ground, homography, CAMERA.wide_size, borderMode=cv2.BORDER_REFLECT)

    def _things(self, cars: list[Pose], viewpoint: Viewpoint) -> list[_Thing]:
        everything = [_Thing(self.car, pose) for pose in cars] + self.cones
        return [thing for thing in everything if _in_view(thing, viewpoint)]

    def depth(self, cars: list[Pose], viewpoint: Viewpoint) -> np.ndarray:
        """The true z of each pixel of a photograph."""
        seen = DepthMap(CAMERA.wide, CAMERA.wide_size)
        length, width, corner = viewpoint.floor.T
        seen.add_plane(corner, length, width, endless=True)
        for panel in self.panels:
            edges = np.array([panel.corner - viewpoint.eye, panel.length, panel.width]) @ viewpoint.rotation.T
            seen.add_plane(*edges)
        for renderer, pose in self._things(cars, viewpoint):
            seen.add_mesh(viewpoint.pose_of(pose).apply(renderer.mesh.vertices), renderer.mesh.faces)
        return CAMERA.distort(seen.z, cv2.INTER_NEAREST)

    def photograph(self, cars: list[Pose], viewpoint: Viewpoint, seed: int) -> np.ndarray:
        """RGB from 0 to 1. The cars' poses are in the world."""
        things = self._things(cars, viewpoint)
        image = self._floor(viewpoint)
        _cast_shadows(image, things, self.panels, viewpoint)
        # Panels are sorted only against the first car, since what matters is whether they hide it.
        in_front = [panel.parts(viewpoint.eye, cars[0].position) for panel in self.panels]
        for panel in compress(self.panels, np.logical_not(in_front)):
            panel.draw(image, CAMERA.wide, viewpoint)
        farthest_first = sorted(things, key=lambda thing: -float(np.linalg.norm(thing.pose.position - viewpoint.eye)))
        for renderer, pose in farthest_first:
            daylight.draw(image, CAMERA.wide, viewpoint, renderer, pose, seed)
        for panel in compress(self.panels, in_front):
            panel.draw(image, CAMERA.wide, viewpoint)
        return cv2.GaussianBlur(CAMERA.distort(image), (0, 0), 0.6)
