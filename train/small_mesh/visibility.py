"""What can be seen of a surface from outside."""

import cv2
import numpy as np
import trimesh

from sim.raster import rasterise

from .surface import Surface, on_screen, views_all_round

VIEWS = views_all_round(48)
SIDE = 192
# A point still shows if it is this far behind the surface, so that doubt keeps a face.
SLACK = 0.004


class Visibility:
    def __init__(self, surface: Surface) -> None:
        self.surface = surface
        self.farthest = []
        # A face may show though none of its corners does.
        self.drawn = np.zeros(len(surface.faces), bool)
        apart = np.arange(surface.faces.size).reshape(-1, 3)
        names = np.repeat(np.arange(len(apart), dtype=np.float32), 3)[:, None]
        for view in VIEWS:
            screen = on_screen(surface.vertices, view, SIDE).take(surface.faces.ravel(), axis=0)
            name, nearness = cv2.split(rasterise(screen, apart, names, SIDE, SIDE))
            self.drawn[np.round(name[nearness > 0]).astype(int)] = True
            # A point lies between four pixels, and is held against the farthest.
            self.farthest.append(cv2.erode(nearness, np.ones((2, 2), np.uint8), anchor=(0, 0)))

    def of_points(self, points: np.ndarray) -> np.ndarray:
        hidden = np.arange(len(points))
        for view, farthest in zip(VIEWS, self.farthest, strict=True):
            screen = on_screen(points[hidden], view, SIDE)
            column, row = screen[:, :2].astype(int).clip(0, SIDE - 1).T
            hidden = hidden[screen[:, 2] < farthest[row, column] - SLACK]
        return ~np.isin(np.arange(len(points)), hidden)

    def seen_faces(self) -> Surface:
        return self.surface.only(self._of_faces())

    def seen_parts(self) -> Surface:
        """Each connected part of which anything shows, whole. This opens no new rim."""
        vertices, faces = self.surface.vertices, self.surface.faces
        parts = trimesh.graph.connected_component_labels(trimesh.geometry.faces_to_edges(faces), len(vertices))
        part_of_face = parts[faces[:, 0]]
        return self.surface.only(np.isin(part_of_face, part_of_face[self._of_faces()]))

    def _of_faces(self) -> np.ndarray:
        return np.asarray(self.drawn | self.of_points(self.surface.vertices)[self.surface.faces].any(1))
