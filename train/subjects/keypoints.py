"""Choose an object's keypoints, or read the user's."""

import json
from pathlib import Path

import numpy as np
from scipy.spatial.distance import pdist

from sim import InputError
from sim.meshes.formats import METRES_PER_UNIT
from sim.meshes.mesh import Mesh


def pick(mesh: Mesh, count: int) -> np.ndarray:
    """Farthest-point sampling: spread keypoints constrain the pose best."""
    distance = np.linalg.norm(mesh.vertices - mesh.centre, axis=1)
    chosen = []
    for _ in range(count):
        chosen.append(mesh.vertices[distance.argmax()])
        distance = np.minimum(distance, np.linalg.norm(mesh.vertices - chosen[-1], axis=1))
    return np.array(chosen)


def load(spec: str, unit: str, mesh: Mesh) -> np.ndarray:
    """Read FILE or FILE#key/key: a JSON list of [x, y, z] in the mesh's unit."""
    name, _, keys = spec.partition("#")
    try:
        node = json.loads(Path(name).read_bytes())
        for key in filter(None, keys.split("/")):
            node = node[key]
        points = np.array(node, float) * METRES_PER_UNIT[unit]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{spec}: want a JSON list of [x, y, z] ({error!r})") from error
    if points.ndim != 2 or points.shape[1] != 3 or len(points) < 4 or not np.isfinite(points).all():
        raise InputError(f"{spec}: want at least 4 keypoints, each [x, y, z]")
    if np.linalg.norm(points - mesh.centre, axis=1).max() > 1.2 * mesh.radius or pdist(points).max() < mesh.radius / 20:
        raise InputError(f"{spec}: the keypoints do not lie on the mesh; give both in the same unit and frame")
    return points
