"""What surrounds and hides the object: photos, random shapes and other meshes."""

from pathlib import Path

import cv2
import numpy as np
import skimage
import trimesh

from . import InputError, sprites
from .mesh import Mesh, from_parts
from .render import Renderer

CANVAS = 320
# Backdrops are also kept at this scale, since shrinking them as they are turned would alias.
FAR = 0.3
PHOTO_SUFFIXES = {".jpg", ".jpeg", ".png", ".bmp", ".webp"}
MOST_PHOTOS = 500
# The share of solid things that are cut-outs, if there are any.
CUTOUTS = 0.5
VIEWS_OF_A_SOLID = 4


def load_photos(folder: Path | None) -> list[np.ndarray]:
    """The sample photos that come with scikit-image, and the user's own."""
    photos = _read_photos(Path(skimage.__file__).parent / "data")
    if folder is not None:
        own = _read_photos(folder)
        if not own:
            raise InputError(f"{folder}: holds no readable JPEG or PNG photo of at least 128 pixels a side")
        photos += own * max(1, len(photos) // len(own))
    return photos


def _read_photos(folder: Path) -> list[np.ndarray]:
    paths = sorted(path for path in folder.rglob("*") if path.suffix.lower() in PHOTO_SUFFIXES)
    photos = []
    for path in paths[:: len(paths) // MOST_PHOTOS + 1]:
        photo = cv2.imread(str(path), cv2.IMREAD_COLOR_RGB)
        if photo is not None and min(photo.shape[:2]) >= 128:
            scale = min(1, 480 / min(photo.shape[:2]))
            photos.append(_shrunk(photo, scale))
    return photos


def _shrunk(image: np.ndarray, scale: float) -> np.ndarray:
    return cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)


def placement(source_side: int, centre: np.ndarray, side: float, turn: float) -> np.ndarray:
    """The affine map that lays a square image down with this centre, side and turn."""
    linear = side / source_side * np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    return np.column_stack([linear, centre - linear.sum(1) * (source_side - 1) / 2])


def warp(image: np.ndarray, affine: np.ndarray, side: int) -> np.ndarray:
    """Warp into a square, halving first where plain interpolation would alias."""
    while abs(affine[0, 0] * affine[1, 1] - affine[0, 1] * affine[1, 0]) < 0.4 and image.shape[0] % 2 == 0:
        image = _shrunk(image, 0.5)
        affine = np.column_stack([2 * affine[:, :2], affine[:, 2] + affine[:, :2].sum(1) / 2])
    return cv2.warpAffine(image, affine, (side, side))


def paste(canvas: np.ndarray, layer: np.ndarray) -> np.ndarray:
    """Lay premultiplied RGBA over an RGB canvas."""
    clear = cv2.cvtColor(255 - layer[..., 3], cv2.COLOR_GRAY2RGB)
    return cv2.add(cv2.multiply(canvas, clear, scale=1 / 255), cv2.cvtColor(layer, cv2.COLOR_RGBA2RGB))


def patch(photo: np.ndarray, side: int, zoom: float, rng: np.random.Generator) -> np.ndarray:
    """A turned square from anywhere in a photo."""
    affine = placement(side, rng.uniform(0.2, 0.8, 2) * photo.shape[1::-1], side / zoom, rng.uniform(0, 2 * np.pi))
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(photo, affine, (side, side), flags=flags, borderMode=cv2.BORDER_REFLECT)


def recoloured(image: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    saturation = rng.uniform(0.6, 1.8)
    return cv2.transform(image, (saturation * np.eye(3) + (1 - saturation) / 3)[rng.permutation(3)])


def _random_solid(rng: np.random.Generator, colour: np.ndarray) -> Mesh:
    """A few boxes, rods, rings and balls stuck together. Some take this colour, as hard negatives."""
    parts = []
    base = colour * 255 if rng.random() < 0.35 else rng.uniform(0, 1, 3) ** 1.5 * 255
    for _ in range(rng.choice([1, 1, 2, 3, 4])):
        part = [
            trimesh.creation.box(),
            trimesh.creation.cylinder(0.5, 1, sections=20),
            trimesh.creation.torus(0.5, rng.uniform(0.05, 0.2), 24, 8),
            trimesh.creation.icosphere(2, 0.5),
        ][rng.integers(4)]
        part.apply_scale(rng.uniform(0.25, 1, 3) if rng.random() < 0.7 else (0.08, 0.08, 1.3))
        part.apply_transform(trimesh.transformations.random_rotation_matrix(rng.random(3)))
        part.apply_translation(rng.normal(0, 0.18, 3))
        paint = base if rng.random() < 0.7 else rng.uniform(0, 255, 3)
        part.visual.vertex_colors = np.append(paint, 255).astype(np.uint8)
        parts.append(part)
    return from_parts(parts)


def render_distractors(others: list[Mesh], colours: np.ndarray, count: int, seed: int) -> np.ndarray:
    """About count sprites of things that are not the object: half are the given meshes, if there are any."""
    rng = np.random.default_rng(seed)
    views = sprites.Views(np.array([0.0, 0, 1]), (-20, 90), 180)
    jobs = [(mesh, max(1, count // (2 * len(others)))) for mesh in others]
    solids = max(1, (count - sum(n for _, n in jobs)) // VIEWS_OF_A_SOLID)
    jobs += [(_random_solid(rng, rng.choice(colours)), VIEWS_OF_A_SOLID) for _ in range(solids)]
    nowhere = np.zeros((1, 3))
    return np.vstack(
        [sprites.render(Renderer(mesh), nowhere, views, n, seed + i).colour for i, (mesh, n) in enumerate(jobs)]
    )


def _pattern(rng: np.random.Generator, photos: list[np.ndarray]) -> np.ndarray:
    """A flat thing in perspective, cut from a photo, a grid of blocks or a plain colour, as an RGBA sprite."""
    side, kind = sprites.SIDE, rng.random()
    if kind < 0.5:
        fill = patch(photos[rng.integers(len(photos))], side, rng.uniform(0.5, 1.5), rng)[..., rng.permutation(3)]
    elif kind < 0.75:
        blocks = np.pad(rng.random(rng.integers(3, 9, 2)) < 0.5, 1)
        blocks = np.tile(np.pad(blocks, 1, constant_values=True), rng.integers(1, 4, 2))
        shades = np.array([rng.uniform(0, 50) + rng.uniform(0, 20, 3), rng.uniform(170, 235) + rng.uniform(0, 20, 3)])
        fill = cv2.resize(shades[blocks.astype(int)].astype(np.uint8), (side, side), interpolation=cv2.INTER_NEAREST)
    else:
        fill = np.full((side, side, 3), rng.uniform(0, 255, 1 if rng.random() < 0.4 else 3), np.uint8)
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]], np.float32)
    skewed = (square - 0.5) * rng.uniform(0.3, 0.8, 2) + 0.5 + rng.uniform(-0.1, 0.1, (4, 2))
    homography = cv2.getPerspectiveTransform(square * side, (skewed * side).astype(np.float32))
    return cv2.warpPerspective(cv2.cvtColor(np.ascontiguousarray(fill), cv2.COLOR_RGB2RGBA), homography, (side, side))


class Clutter:
    """Prepared backdrops and loose things, so that one training image costs a few warps."""

    def __init__(
        self,
        photos: list[np.ndarray],
        distractors: np.ndarray,
        count: int,
        seed: int,
        cutouts: np.ndarray | None = None,
    ) -> None:
        rng = np.random.default_rng(seed)
        self.photos, self.solids, self.cutouts = photos, distractors, cutouts
        self.flats = [_pattern(rng, photos) for _ in range(count)]
        self.backdrops = [self._backdrop(rng, photos) for _ in range(count)]
        self.far_backdrops = [_shrunk(backdrop, FAR) for backdrop in self.backdrops]

    def _backdrop(self, rng: np.random.Generator, photos: list[np.ndarray]) -> np.ndarray:
        canvas = patch(photos[rng.integers(len(photos))], CANVAS, rng.uniform(0.7, 1.6), rng)
        canvas = cv2.multiply(canvas, (*rng.uniform(0.7, 1.1, 3) * rng.uniform(0.5, 1.2), 0))
        for _ in range(rng.integers(0, 30)):
            canvas = paste(canvas, self.thing(rng, rng.uniform(0, CANVAS, 2), rng.uniform(40, 170), CANVAS, 0.5))
        return canvas

    def background(self, rng: np.random.Generator, side: int, zoom: float) -> np.ndarray:
        index = rng.integers(len(self.backdrops))
        if zoom < 0.55:
            canvas = patch(self.far_backdrops[index], side, zoom / FAR, rng)
        else:
            canvas = patch(self.backdrops[index], side, zoom, rng)
        # A long run sees each backdrop a thousand times, and would learn them.
        return recoloured(canvas, rng) if rng.random() < 0.4 else canvas

    def thing(self, rng: np.random.Generator, centre: np.ndarray, size: float, side: int, flat: float) -> np.ndarray:
        """One loose thing as a layer; flat is the chance that it is a pattern rather than a solid."""
        solids = self.cutouts if self.cutouts is not None and rng.random() < CUTOUTS else self.solids
        pool = self.flats if rng.random() < flat else solids
        layer = warp(pool[rng.integers(len(pool))], placement(sprites.SIDE, centre, size, rng.normal(0, 0.8)), side)
        if rng.random() < 0.4:
            layer = np.ascontiguousarray(layer[..., [*rng.permutation(3), 3]])
        return layer
