"""What the phone sees: a table, the printed sheet on it, and the car."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import cv2
import numpy as np
import pypdfium2

from .. import daylight
from ..camera import Camera, Viewpoint
from ..films import write_film
from ..meshes.mesh import from_parts
from ..render import Renderer
from ..shapes import racecar
from .shots import Shot

DISTORTION = np.array([-0.09, 0.05, 0.0004, -0.0003, 0])
TEXELS_PER_METRE = 2000
TABLE_METRES = 1.6
POINTS_PER_METRE = 72 / 0.0254


def _table(sheet: Path | None) -> np.ndarray:
    side = int(TEXELS_PER_METRE * TABLE_METRES)
    rng = np.random.default_rng(0)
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
        height = width * 9 // 16
        focal = 0.78 * width
        matrix = np.array([[focal, 0, 0.503 * width], [0, focal, 0.494 * height], [0, 0, 1]])
        self.camera = Camera((width, height), matrix, DISTORTION)
        self.table = _table(sheet)
        self.car = Renderer(from_parts(racecar.parts()))

    def _floor(self, viewpoint: Viewpoint) -> np.ndarray:
        """Drawn at twice the size and then halved. The sheet's top is towards +y."""
        middle = (len(self.table) - 1) / 2
        to_metres = np.array([[1, 0, -middle], [0, -1, middle], [0, 0, TEXELS_PER_METRE]])
        doubled = np.array([[2, 0, 0.5], [0, 2, 0.5], [0, 0, 1]]) @ self.camera.wide
        homography = doubled @ viewpoint.floor @ to_metres
        size = [2 * side for side in self.camera.wide_size]
        fine = cv2.warpPerspective(self.table, homography, size, borderValue=(105, 108, 112))
        return cv2.resize(fine, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA).astype(np.float32) / 255

    def photograph(self, shot: Shot) -> np.ndarray:
        image = self._floor(shot.viewpoint)
        if shot.car is not None:
            flat = shot.car.apply(self.car.mesh.vertices[::7]) * (1, 1, 0)
            shade = np.zeros(image.shape[:2], np.uint8)
            cv2.fillConvexPoly(shade, shot.viewpoint.outline(self.camera.wide, flat), (90,))
            image *= 1 - cv2.blur(shade, (self.camera.size[0] // 40,) * 2)[..., None] / np.float32(255)
            daylight.draw(image, self.camera.wide, shot.viewpoint, self.car, shot.car, shot.seed)
        return cv2.GaussianBlur(cv2.convertScaleAbs(self.camera.distort(image), alpha=255), (5, 5), 0.7)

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
