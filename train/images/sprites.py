"""Render an object once from many views, for pasting into training images."""

from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np
from tqdm import tqdm

from sim.camera import project
from sim.files import replacing
from sim.meshes.mesh import Mesh
from sim.pose import Pose
from sim.render import Renderer

from ..subjects.symmetry import NONE, Symmetry
from ..subjects.views import Views

SIDE = 160
# The window is the square that a network is asked to frame, in diameters of the bounding sphere. A sprite shows it.
WINDOW = 1.06
# The bounding sphere's radius over its distance, which sets the perspective. A few views are close-ups.
USUAL_NEARNESS, CLOSE_NEARNESS = (0.03, 0.22), (0.22, 0.5)
CLOSE_SHARE = 0.12


@dataclass(frozen=True)
class Sprites:
    """A row for each render. The fields' names are those of their files in a work folder."""

    colour: np.ndarray  # premultiplied RGBA
    surface: np.ndarray  # premultiplied object coordinates in [0, 255], and alpha
    keypoints: np.ndarray  # under each of a few equivalent poses, of which the surface is the first's
    costs: np.ndarray  # of each of those

    def part(self, which: slice | np.ndarray) -> "Sprites":
        return Sprites(self.colour[which], self.surface[which], self.keypoints[which], self.costs[which])


def window_side(radius: float, distance: float) -> float:
    """The window of a bounding sphere, in focal lengths."""
    return float(2 * WINDOW * np.tan(np.arcsin(min(radius / distance, 0.9))))


def render(
    renderer: Renderer,
    keypoints: np.ndarray,
    views: Views,
    count: int,
    seed: int,
    symmetry: Symmetry = NONE,
    marks: np.ndarray | None = None,
) -> Sprites:
    """Marks are three values for each vertex, which the surface then shows in place of its coordinates."""
    rng = np.random.default_rng(seed)
    mesh = renderer.mesh
    paint = 0.9 * mesh.colours.mean()
    colour, surface = np.zeros((2, count, SIDE, SIDE, 4), np.uint8)
    pixels = []
    costs = []
    for i in tqdm(range(count), "rendering", mininterval=2, leave=False, delay=5):
        rotation = views.sample(rng)
        distance = mesh.radius / rng.uniform(*(CLOSE_NEARNESS if rng.random() < CLOSE_SHARE else USUAL_NEARNESS))
        pose = Pose(rotation, np.array([0, 0, distance]) - rotation @ mesh.centre)
        focal = SIDE / window_side(mesh.radius, distance)
        camera = np.array([[focal, 0, (SIDE - 1) / 2], [0, focal, (SIDE - 1) / 2], [0, 0, 1]])
        shaded = renderer.shade(renderer.random_light(rng, views.up), -rotation[2], rng.uniform(0.5, 1.2))
        # Cameras add contrast, and a real object has marks that its mesh lacks.
        contrast = rng.uniform(0.9, 1.7)
        shaded **= contrast
        for spot in mesh.vertices[rng.integers(len(shaded), size=rng.poisson(1.5))]:
            near = np.abs(mesh.vertices - spot) @ rng.uniform(0.3, 1, 3) < mesh.radius * rng.uniform(0.02, 0.15)
            shaded[near] *= rng.uniform(0.3, 1.3)
        shaded *= rng.uniform(0.75, 1.1) * (paint / shaded[::16].mean()) ** 0.8
        places, cost = symmetry.rivals(np.vstack([keypoints, np.eye(3), np.zeros(3)]), pose.observer)
        marked = _coordinates(mesh, places[0, -4:]) if marks is None else marks
        values = np.hstack([np.minimum(shaded, 1), marked]).astype(np.float32)
        image = renderer.draw(values, camera, pose, (SIDE, SIDE), 0.8 * contrast) * 255 + 0.5
        colour[i] = image[..., [0, 1, 2, 6]]
        surface[i] = image[..., 3:]
        pixels.append([project(camera, pose.apply(points[:-4])) for points in places])
        costs.append(cost)
    return Sprites(colour, surface, np.array(pixels, np.float32), np.array(costs, np.float32))


def _coordinates(mesh: Mesh, axes: np.ndarray) -> np.ndarray:
    """The vertices in the mesh's box, from 0 to 1, along axes that are given as their three tips and their origin."""
    local = (mesh.vertices - axes[3]) @ (axes[:3] - axes[3]).T
    return np.asarray(((local - mesh.centre) / np.maximum(mesh.size, 1e-9) + 0.5).clip(0, 1))


def _files(folder: Path) -> list[Path]:
    return [folder / f"{field.name}.npy" for field in fields(Sprites)]


def saved(folder: Path) -> bool:
    return all(path.exists() for path in _files(folder))


def save(sprites: Sprites, folder: Path) -> None:
    for path in _files(folder):
        with replacing(path) as draft:
            np.save(draft, getattr(sprites, path.stem))


def load(folder: Path) -> Sprites:
    """The files are mapped, so that several processes share them."""
    return Sprites(*(np.asarray(np.load(path, mmap_mode="r")) for path in _files(folder)))
