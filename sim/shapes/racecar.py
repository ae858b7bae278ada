"""The demo's model car, built from boxes and cylinders. x points forward, z up."""

from pathlib import Path

import numpy as np
import trimesh

from ..meshes.colours import to_linear

RED = (205, 35, 30)
WHITE = (235, 235, 230)
BLACK = (32, 32, 35)
YELLOW = (245, 200, 30)
BLUE = (30, 80, 200)
GREEN = (30, 170, 80)
GLASS = (40, 70, 95)
WHEELS = [(x, y) for x in (0.115, -0.115) for y in (0.092, -0.092)]
KEYPOINTS = [
    *[(x, y + np.sign(y) * 0.018, 0.036) for x, y in WHEELS],
    (0.205, 0.085, 0.022),
    (0.205, -0.085, 0.022),
    (-0.195, 0.09, 0.128),
    (-0.195, -0.09, 0.128),
    (-0.02, 0.03, 0.152),
]


def _painted(part: trimesh.Trimesh, colour: tuple[int, int, int], at: tuple[float, float, float]) -> trimesh.Trimesh:
    part.apply_translation(at)
    part.visual = trimesh.visual.ColorVisuals(part, vertex_colors=[*colour, 255])
    return part


def _frustum(length: float, width: float, height: float, top: tuple[float, float], back: float) -> trimesh.Trimesh:
    """A box whose top face is scaled by top and moved back."""
    part = trimesh.creation.box((length, width, height))
    corners = np.array(part.vertices)
    upper = corners[:, 2] > 0
    corners[upper, :2] = corners[upper, :2] * top - (back, 0)
    return trimesh.Trimesh(corners, part.faces)


def parts() -> list[trimesh.Trimesh]:
    box = trimesh.creation.box
    across = trimesh.transformations.rotation_matrix(np.pi / 2, (1, 0, 0))
    car = [
        _painted(_frustum(0.37, 0.135, 0.048, (0.8, 0.85), 0.03), RED, (0, 0, 0.044)),
        _painted(_frustum(0.16, 0.1, 0.036, (0.55, 0.8), 0.012), GLASS, (-0.02, 0, 0.086)),
        _painted(box((0.09, 0.082, 0.004)), WHITE, (-0.032, 0, 0.105)),
        _painted(box((0.058, 0.03, 0.002)), WHITE, (0.088, -0.02, 0.069)),
        _painted(box((0.045, 0.17, 0.008)), YELLOW, (0.1825, 0, 0.018)),
        _painted(box((0.05, 0.18, 0.006)), WHITE, (-0.17, 0, 0.125)),
        # The mast, the pod and the wing's end plates tell left from right.
        _painted(box((0.054, 0.005, 0.03)), BLUE, (-0.17, 0.09, 0.116)),
        _painted(box((0.054, 0.005, 0.03)), GREEN, (-0.17, -0.09, 0.116)),
        _painted(box((0.11, 0.03, 0.03)), BLUE, (0, 0.078, 0.038)),
        _painted(trimesh.creation.cylinder(0.004, 0.04, sections=8), BLACK, (-0.02, 0.03, 0.125)),
        _painted(trimesh.creation.icosphere(2, 0.012), YELLOW, (-0.02, 0.03, 0.152)),
    ]
    car += [_painted(box((0.02, 0.006, 0.058)), BLACK, (-0.165, y, 0.095)) for y in (0.04, -0.04)]
    for x, y in WHEELS:
        car.append(_painted(trimesh.creation.cylinder(0.036, 0.034, 24, transform=across), BLACK, (x, y, 0.036)))
        hub = trimesh.creation.cylinder(0.018, 0.037, 16, transform=across)
        car.append(_painted(hub, YELLOW if x > 0 else WHITE, (x, y, 0.036)))
    return car


def export(target: Path) -> None:
    car = parts()
    if target.suffix.lower() in (".glb", ".gltf"):
        # glTF keeps vertex colours in linear light.
        for part in car:
            part.visual.vertex_colors = to_linear(part.visual.vertex_colors / 255)
    trimesh.Scene(car).export(target)
