"""Make faces face out. Light falls only on a face's front, from which its corners run anticlockwise."""

from dataclasses import replace

import numpy as np
import trimesh
from scipy.spatial.transform import Rotation

from ..raster import rasterise
from .parts import Part

# A dozen views, evenly round the object and along none of its axes.
VIEWS = (Rotation.from_rotvec([0.5, 0.8, 0.3]) * Rotation.create_group("T")).as_matrix()
SIDE = 256
# A patch is inside out if its back shows this many times as much as its front. An open sheet shows both alike.
INSIDE_OUT = 3
# Shares of what the views show: backs that are not worth turning, and backs that are worth a warning.
FEW_BACKS, MANY_BACKS = 0.005, 0.15
# A two-sided part gets its back this far behind, as a share of the object.
THICKNESS = 1e-4


def face_out(parts: list[Part], shape: trimesh.Trimesh) -> tuple[list[Part], list[str]]:
    """The shape is the parts, joined. Gives the parts as they should be drawn, and warnings."""
    fronts, backs = _pixels(shape)
    seen = fronts.sum() + backs.sum()
    if backs.sum() <= FEW_BACKS * seen:
        return parts, []
    patches = _patches(shape.faces)
    inward = (np.bincount(patches, backs) > INSIDE_OUT * np.bincount(patches, fronts))[patches]
    warnings = []
    if backs[inward].sum() > FEW_BACKS * seen:
        warnings.append(f"has {inward.sum()} of its {len(inward)} faces wound inwards. They are turned out.")
        backs = np.where(inward, fronts, backs)
    else:
        inward[:] = False

    drawn = []
    unlit = 0
    ends = np.cumsum([len(part.solid.faces) for part in parts])[:-1]
    for part, turned, shown in zip(parts, np.split(inward, ends), np.split(backs, ends), strict=True):
        drawn.append(_turned(part, turned) if turned.any() else part)
        if part.two_sided and shown.any():
            drawn.append(_back_of(drawn[-1], THICKNESS * shape.scale))
        else:
            unlit += shown.sum()
    if unlit > MANY_BACKS * seen:
        warnings.append(
            f"is open: {unlit / seen:.0%} of what shows from all round is the backs of faces, which are unlit. "
            "If your camera will see those, close its holes and thicken its sheets."
        )
    return drawn, warnings


def _pixels(shape: trimesh.Trimesh) -> np.ndarray:
    """How many pixels of the views show each face's front, and how many its back."""
    corners = ((shape.vertices - shape.bounds.mean(0)) / shape.scale)[shape.faces.ravel()]
    faces = np.arange(len(corners)).reshape(-1, 3)
    names = np.repeat(np.arange(len(faces), dtype=np.float32), 3)[:, None]
    pixels = np.zeros((2, len(faces)), int)
    for view in VIEWS:
        # The viewer is far along z, so z is nearness.
        image = rasterise((corners @ view.T + (0.5, 0.5, 1)) * (SIDE, SIDE, 1), faces, names, SIDE, SIDE)
        shown = np.round(image[image[..., 1] > 0, 0]).astype(int)
        a, b, c = corners[faces[shown].T]
        np.add.at(pixels, ((np.cross(b - a, c - a) @ view[2] < 0).astype(int), shown), 1)
    return pixels


def _patches(faces: np.ndarray) -> np.ndarray:
    """A label for each face, shared by neighbours that are wound alike."""
    edges = trimesh.geometry.faces_to_edges(faces)
    pairs = np.reshape(trimesh.grouping.group_rows(np.sort(edges, axis=1), require_count=2), (-1, 2)).astype(int)
    alike = edges[pairs[:, 0], 0] == edges[pairs[:, 1], 1]
    return np.asarray(trimesh.graph.connected_component_labels(pairs[alike] // 3, len(faces)))


def _turned(part: Part, which: np.ndarray) -> Part:
    solid = part.solid.copy()
    solid.faces = np.where(which[:, None], solid.faces[:, ::-1], solid.faces)
    return replace(part, solid=solid)


def _back_of(part: Part, thickness: float) -> Part:
    behind = part.solid.vertices - thickness * part.solid.vertex_normals
    return replace(part, solid=trimesh.Trimesh(behind, part.solid.faces[:, ::-1], process=False))
