"""Render a phone's film of the model car on the printed sheet, with the exact poses."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import av
import cv2
import numpy as np
import pypdfium2
from scipy.spatial.transform import Rotation

from train import mesh, racecar
from train.flight import UP, daylight
from train.render import Renderer, look_along, project

RATE = 30
DISTORTION = np.array([-0.09, 0.05, 0.0004, -0.0003, 0])
TEXELS_PER_METRE, TABLE_METRES, POINTS_PER_METRE = 2000, 1.6, 72 / 0.0254
# The pinhole is rendered with a margin, which the lens then pulls into view.
MARGIN = 40
Pose = tuple[np.ndarray, np.ndarray]
Range = tuple[float, float]


@dataclass(frozen=True)
class Shot:
    """Where the camera and the car are on the table, whose origin is the middle of the sheet."""

    view: np.ndarray
    eye: np.ndarray
    car: Pose | None
    seed: int
    progress: float

    @property
    def truth(self) -> Pose:
        assert self.car is not None
        return self.view @ self.car[0], self.view @ (self.car[1] - self.eye)


def _table(sheet: Path | None) -> np.ndarray:
    side, rng = int(TEXELS_PER_METRE * TABLE_METRES), np.random.default_rng(0)
    grain = cv2.resize(rng.normal(size=(300, 12)).astype(np.float32), (side, side), interpolation=cv2.INTER_CUBIC)
    table = cv2.merge([cv2.convertScaleAbs(grain, alpha=7, beta=shade) for shade in (168, 132, 94)])
    if sheet is not None:
        # The page is drawn larger and shrunk, so that edges fall between texels where they should.
        page = pypdfium2.PdfDocument(sheet)[0]
        printed = page.render(scale=2 * TEXELS_PER_METRE / POINTS_PER_METRE, rev_byteorder=True).to_numpy()[..., :3]
        size = np.array(page.get_size()) * TEXELS_PER_METRE / POINTS_PER_METRE
        scale = size / printed.shape[1::-1]
        placed = np.column_stack([np.diag(scale), (side - size + scale - 1) / 2])
        ink = cv2.GaussianBlur(cv2.convertScaleAbs(printed, alpha=0.76, beta=30), (0, 0), 1)
        cv2.warpAffine(ink, placed, (side, side), table, borderMode=cv2.BORDER_TRANSPARENT)
    return np.asarray(table)


class Room:
    def __init__(self, sheet: Path | None, width: int = 1280) -> None:
        self.size = (width, width * 9 // 16)
        focal = 0.78 * width
        self.camera = np.array([[focal, 0, 0.503 * width], [0, focal, 0.494 * self.size[1]], [0, 0, 1]])
        self.wide = self.camera + np.array([[0, 0, MARGIN], [0, 0, MARGIN], [0, 0, 0]])
        pixels = np.dstack(np.meshgrid(*map(np.arange, self.size))).reshape(-1, 1, 2).astype(np.float32)
        self.lens = cv2.undistortPoints(pixels, self.camera, DISTORTION, P=self.wide).reshape(*self.size[::-1], 2)
        self.table = _table(sheet)
        self.car = Renderer(mesh.from_parts(racecar.parts()))

    def _floor(self, shot: Shot) -> np.ndarray:
        """Drawn at twice the size and then halved. The sheet's top is towards +y."""
        middle = (len(self.table) - 1) / 2
        to_metres = np.array([[1, 0, -middle], [0, -1, middle], [0, 0, TEXELS_PER_METRE]])
        doubled = np.array([[2, 0, 0.5], [0, 2, 0.5], [0, 0, 1]]) @ self.wide
        homography = doubled @ np.column_stack([shot.view[:, :2], -shot.view @ shot.eye]) @ to_metres
        size = [2 * (side + 2 * MARGIN) for side in self.size]
        fine = cv2.warpPerspective(self.table, homography, size, borderValue=(105, 108, 112))
        return cv2.resize(fine, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA).astype(np.float32) / 255

    def photograph(self, shot: Shot) -> np.ndarray:
        image = self._floor(shot)
        if shot.car is not None:
            turn, at = shot.car
            flat = (self.car.mesh.vertices[::7] @ turn.T + at) * (1, 1, 0)
            shade = np.zeros(image.shape[:2], np.uint8)
            outline = cv2.convexHull(project(self.wide, (flat - shot.eye) @ shot.view.T).astype(np.int32))
            cv2.fillConvexPoly(shade, outline, (90,))
            image *= 1 - cv2.blur(shade, (self.size[0] // 40,) * 2)[..., None] / np.float32(255)
            rotation, shift = shot.truth
            colours = np.minimum(self.car.shade(daylight(self.car, turn, shot.seed), -rotation[2]), 1)
            self.car.draw_over(image, colours, self.wide, rotation, shift)
        seen = cv2.convertScaleAbs(cv2.remap(image, self.lens, None, cv2.INTER_LINEAR), alpha=255)
        return cv2.GaussianBlur(seen, (5, 5), 0.7)

    def film(self, path: Path, shots: Iterable[Shot], post: bool = False) -> None:
        """With post, something passes before the camera and hides the car for a while."""
        rng = np.random.default_rng(1)

        def images() -> Iterator[np.ndarray]:
            for shot in shots:
                image = self.photograph(shot)
                if post:
                    image = _behind_post(image, shot.progress)
                yield cv2.add(image, rng.integers(-3, 4, image.shape, np.int8), dtype=cv2.CV_8U)

        write_film(path, images())


def _behind_post(image: np.ndarray, progress: float) -> np.ndarray:
    """It crosses the image in the middle third of the film, and is a fifth as wide."""
    height, width = image.shape[:2]
    middle = width * (0.5 + 3.6 * (progress - 0.5))
    corners = (round(middle - width / 10), 0), (round(middle + width / 10), height)
    return np.asarray(cv2.rectangle(image, *corners, (70, 82, 96), cv2.FILLED))


def write_film(path: Path, images: Iterable[np.ndarray], codec: str = "libx264") -> None:
    with av.open(path, "w") as container:
        stream = container.add_stream(codec, RATE, options={"crf": "21", "preset": "veryfast"})
        assert isinstance(stream, av.VideoStream)
        for index, image in enumerate(images):
            if index == 0:
                stream.height, stream.width = image.shape[:2]
            container.mux(stream.encode(av.VideoFrame.from_ndarray(image, "rgb24")))
        container.mux(stream.encode())


def _shots(
    seed: int, frames: int, car: Pose | None, turn: float, elevations: Range, distances: Range, wander: float
) -> Iterator[Shot]:
    rng = np.random.default_rng(seed)
    start, speeds, phases = rng.uniform(0, 2 * np.pi), rng.uniform(5, 16, 5), rng.uniform(0, 2 * np.pi, 5)
    for frame in range(frames):
        progress = frame / frames
        sway = np.sin(speeds * progress + phases)
        bearing, elevation = start + np.radians(turn) * progress, np.radians(np.interp(sway[0], (-1, 1), elevations))
        away = np.append(np.cos(elevation) * np.array([np.cos(bearing), np.sin(bearing)]), np.sin(elevation))
        aside = Rotation.from_rotvec(np.radians(wander) * np.array([0.5 * sway[2], sway[3], 0])).as_matrix()
        view = aside @ look_along(-away, UP, np.radians(8) * sway[4])
        yield Shot(view, np.interp(sway[1], (-1, 1), distances) * away, car, seed, progress)


def round_the_board(frames: int, distance: float = 0.4) -> list[Shot]:
    """For slue camera: close by, tilted, and into the corners."""
    return list(_shots(0, frames, None, 360, (42, 75), (0.85 * distance, 1.15 * distance), wander=17))


def round_the_car(seed: int, frames: int, turn: float = 360, place: tuple[float, float] = (0, 0)) -> list[Shot]:
    """The car stands across the sheet, so that markers show on both its sides."""
    yaw = np.random.default_rng([seed, 1]).uniform(-4, 4)
    car = Rotation.from_euler("z", yaw, degrees=True).as_matrix(), np.append(place, 0)
    return list(_shots(seed, frames, car, turn, (28, 58), (0.7, 1.0), wander=7))
