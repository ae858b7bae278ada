"""A small software renderer: a z-buffer, and soft shadows from each vertex's view of the sky."""

from dataclasses import dataclass

import cv2
import numpy as np

from .camera import look_along, project, spread_directions
from .meshes.mesh import Mesh
from .pose import Pose
from .raster import rasterise

SKY_DIRECTIONS = 96
SHADOW_MAP_SIDE = 256
GAMMA = 2.2
BOUNCE = 0.07


@dataclass(frozen=True)
class Light:
    sky: np.ndarray  # RGB arriving from each sky direction
    lamps: np.ndarray  # the directions that also give highlights
    gloss: float
    shininess: float


class Renderer:
    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self.directions = spread_directions(SKY_DIRECTIONS)
        # Vertices are shaded in their texture's mean colour, and draw then multiplies its detail in, pixel by pixel.
        texels = mesh.texels(mesh.uv, mesh.sheets)
        means = [texels[mesh.sheets == i].mean(0) for i in range(len(mesh.textures))]
        self.sheet_means = np.maximum([*means, np.ones(3)], 0.05).astype(np.float32)
        self.albedo = ((mesh.tints * self.sheet_means[mesh.sheets]) ** GAMMA).astype(np.float32)
        self.mean_albedo = self.albedo.mean(0)
        self.normals = mesh.normals.astype(np.float32)
        self.transfer = np.column_stack([self._irradiance(d) for d in self.directions]).astype(np.float32)
        # Where the sky is hidden, some light still arrives off the object itself.
        self.bounce = BOUNCE * np.maximum(1 - 4 * self.transfer.mean(1, keepdims=True), 0) * self.mean_albedo

    def _irradiance(self, direction: np.ndarray) -> np.ndarray:
        """Each vertex's share of light from one direction; zero in shadow."""
        mesh = self.mesh
        local = (mesh.vertices - mesh.centre) @ look_along(-direction, np.array([0.0, 0, 1])).T / mesh.radius
        screen = np.column_stack([(local[:, :2] + 1) * (SHADOW_MAP_SIDE - 1) / 2, 2 - local[:, 2]])
        nearest = rasterise(screen, mesh.faces, np.zeros((len(screen), 0), np.float32), *[SHADOW_MAP_SIDE] * 2)
        u, v = np.round(screen[:, :2]).astype(int).T
        return np.asarray((screen[:, 2] > nearest[v, u, 0] - 0.04) * np.maximum(mesh.normals @ direction, 0))

    def random_light(self, rng: np.random.Generator, up: np.ndarray) -> Light:
        """A sky that is brighter above, and up to three soft lamps, mostly overhead."""
        height = self.directions @ up
        sky = np.outer(1 + rng.uniform(0.3, 0.95) * height, rng.uniform(0.95, 1.05, 3)) * 4 / SKY_DIRECTIONS
        sky *= rng.uniform(0.12, 0.7)
        odds = np.exp(1.5 * height)
        lamps = rng.choice(SKY_DIRECTIONS, rng.integers(1, 4), p=odds / odds.sum())
        for lamp in lamps:
            spread = np.exp((self.directions @ self.directions[lamp] - 1) * rng.uniform(4, 60))
            sky += np.outer(spread / spread.sum(), rng.uniform(0.92, 1.08, 3)) * rng.uniform(0.2, 0.9)
        return Light(sky.astype(np.float32), lamps, rng.uniform(0, 0.9) ** 2, rng.uniform(15, 200))

    def shade(self, light: Light, to_camera: np.ndarray, contrast: float = 1.0) -> np.ndarray:
        """Vertex colours under a light. A contrast below 1 flattens the shadows that a scan has baked in."""
        albedo = contrast * self.albedo + (1 - contrast) * self.mean_albedo
        radiance = np.maximum(albedo, 0) * (self.transfer @ light.sky + self.bounce * light.sky.sum(0))
        for lamp in light.lamps:
            half = self.directions[lamp] + to_camera
            facing = np.maximum(self.normals @ (half / (np.linalg.norm(half) + 1e-9)).astype(np.float32), 0.5)
            radiance += (light.gloss * facing**light.shininess * (self.transfer[:, lamp] > 0))[:, None]
        return np.asarray(radiance ** (1 / GAMMA), np.float32)

    def draw(
        self, values: np.ndarray, camera: np.ndarray, pose: Pose, size: tuple[int, int], contrast: float = 1.0
    ) -> np.ndarray:
        """Antialiased vertex values, premultiplied by the alpha that is the last channel.

        The first three are shaded colours. They take the texture's detail, raised to the power of the contrast.
        """
        mesh = self.mesh
        points = pose.apply(mesh.vertices)
        screen = np.column_stack([2 * project(camera, points) + 0.5, 1 / points[:, 2]])
        if mesh.textures:
            values = np.column_stack([values, mesh.uv, mesh.sheets]).astype(np.float32)
        image = rasterise(screen, mesh.faces, values, 2 * size[0], 2 * size[1])
        image[..., -1] = image[..., -1] > 0
        if mesh.textures:
            covered = image[..., -1] > 0
            pixels = image[covered]
            sheets = np.round(pixels[:, -2]).astype(int)
            detail = mesh.texels(pixels[:, -4:-2], sheets) / self.sheet_means[sheets]
            image[covered, :3] = np.minimum(pixels[:, :3] * detail**contrast, 1)
            image = np.delete(image, [-4, -3, -2], axis=2)
        return cv2.resize(image, size, interpolation=cv2.INTER_AREA)

    def draw_over(self, image: np.ndarray, colours: np.ndarray, camera: np.ndarray, pose: Pose) -> None:
        """Draw into an image of floats. Only the part that the mesh covers is rendered."""
        # NumPy finds the extremes of a row far faster than those of a column.
        pixels = project(camera, pose.apply(self.mesh.vertices)).T.copy()
        left, top = np.clip(np.floor(pixels.min(1)) - 2, 0, image.shape[1::-1]).astype(int)
        right, bottom = np.clip(np.ceil(pixels.max(1)) + 2, 0, image.shape[1::-1]).astype(int)
        if left < right and top < bottom:
            moved = camera - np.array([[0, 0, left], [0, 0, top], [0, 0, 0]])
            layer = self.draw(colours, moved, pose, (right - left, bottom - top))
            image[top:bottom, left:right] = image[top:bottom, left:right] * (1 - layer[..., 3:]) + layer[..., :3]
