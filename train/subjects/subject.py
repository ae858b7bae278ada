"""One object to train, from what the user said of it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sim.meshes import formats
from sim.meshes.mesh import Mesh

from . import keypoints, likeness, symmetry
from .symmetry import Symmetry
from .views import Views

KEYPOINTS = 24
# In radii from the centre. An origin on the object, or at a corner of its box, is nearer.
FAR_ORIGIN = 2


@dataclass(frozen=True)
class Request:
    """The flags of one mesh."""

    mesh: Path
    unit: str
    name: str
    bop_id: int | None
    keypoints: str | None
    symmetry: str
    views: Views
    up_given: bool


@dataclass(frozen=True)
class Subject:
    name: str
    bop_id: int | None
    mesh: Mesh
    keypoints: np.ndarray
    views: Views
    symmetry: Symmetry


def _warnings(request: Request, mesh: Mesh) -> list[str]:
    warnings = list(mesh.warnings)
    distance = np.linalg.norm(mesh.centre)
    if distance > FAR_ORIGIN * mesh.radius:
        warnings.append(
            f"the origin of {request.mesh} is {distance:.2f} m from the object's centre. Poses and bounds are of "
            "that point, which a small turn moves far. Move the origin into the object."
        )
    if formats.is_gltf(request.mesh) and not request.up_given and request.views.are_narrowed():
        warnings.append(
            f"glTF has +Y up, but --elevation and --roll are taken about z, the default. If {request.mesh} follows "
            "the standard, give --up y, or it is trained from the wrong side. --up z silences this."
        )
    return warnings


def load(request: Request, alone: bool) -> Subject:
    """It prints what the user should check, with the object's name unless that is trained alone."""
    mesh = formats.load(request.mesh, request.unit)
    who = "The object" if alone else request.name
    print("{} measures {:.3f} x {:.3f} x {:.3f} m. If it does not, correct --unit.".format(who, *mesh.size))
    for warning in _warnings(request, mesh):
        print(f"Warning: {warning}")
    if request.symmetry == "auto":
        turns, remark = likeness.find(mesh)
        if remark:
            print(f"{who} {remark}")
    else:
        turns = symmetry.parse(request.symmetry, mesh.centroid)
    if turns.origin_moves() > 0.02 * mesh.radius:
        print(f"Warning: the origin of {request.mesh} is off its axis, so each equivalent pose has another position.")
    if request.keypoints:
        points = keypoints.load(request.keypoints, request.unit, mesh)
    else:
        points = keypoints.pick(mesh, KEYPOINTS)
    return Subject(request.name, request.bop_id, mesh, points, request.views, turns)
