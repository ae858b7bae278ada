"""Write object.yaml."""

import numpy as np
import trimesh
import yaml

from sim.files import replacing
from sim.meshes.mesh import Mesh

from ..images.roles import FINDER, REFINER, SHARED_FINDER, Role, finder_for
from ..subjects.subject import Subject
from .layout import Layout

# The pyramid's finest level, and the multiple that the finder's coarsest stage needs.
PYRAMIDS = {FINDER: {"short_side": 384, "multiple": 8}, SHARED_FINDER: {"short_side": 288, "multiple": 16}}
# The gate wants this mean confidence, and this share of the keypoints within so many of the refiner's pixels of a pose.
MEAN_CONFIDENCE = 0.5
INLIER_SHARE = 0.6
INLIER_ERROR = 7.0
INSTANCES = 4
SURFACE_POINTS = 100


def _describe(role: Role, file: str, resizing: dict[str, object], output: dict[str, object]) -> dict[str, object]:
    return {
        "file": file,
        "input": {"layout": "nchw", "channels": "rgb", "mean": [0] * 3, "std": [255] * 3, **resizing},
        "output": {**output, "window_unit": role.window_unit},
    }


def surface_points(mesh: Mesh) -> np.ndarray:
    solid = trimesh.Trimesh(mesh.vertices, mesh.faces, process=False)
    return np.asarray(trimesh.sample.sample_surface(solid, SURFACE_POINTS, seed=0)[0])


def write(layout: Layout, index: int, subject: Subject) -> None:
    mesh = subject.mesh
    keypoints = subject.keypoints
    objects = len(layout.names)
    turns = subject.symmetry.described()
    finder = finder_for(objects)
    description = {
        "format": 1,
        "name": subject.name,
        **({} if subject.bop_id is None else {"bop_id": subject.bop_id}),
        "unit": "m",
        "keypoints": np.round(keypoints, 9).tolist(),
        "box": {"centre": np.round(mesh.centre, 6).tolist(), "size": np.round(mesh.size, 6).tolist()},
        **({"symmetries": turns} if turns else {}),
        "finder": _describe(
            finder,
            "../finder.onnx" if objects > 1 else "finder.onnx",
            {"resize": "pyramid", **PYRAMIDS[finder]},
            {
                "kind": "windows",
                "activation": "sigmoid",
                **({"classes": objects, "class": index} if objects > 1 else {}),
            },
        ),
        "refiner": _describe(
            REFINER,
            "refiner.onnx",
            {"resize": "window", "width": REFINER.side, "height": REFINER.side},
            {"kind": "coordinates", "columns": ["x", "y", "score", "deviation"]},
        ),
        **({"mesh": layout.mesh_name} if layout.mesh(index).exists() else {}),
        "instances": INSTANCES,
        "gate": {
            "mean_confidence": MEAN_CONFIDENCE,
            "inliers": max(min(6, len(keypoints)), round(INLIER_SHARE * len(keypoints))),
            "inlier_error": INLIER_ERROR,
        },
        "surface": np.round(surface_points(mesh), 4).tolist(),
    }
    with replacing(layout.description(index)) as draft:
        text = yaml.safe_dump(description, sort_keys=False, default_flow_style=None, allow_unicode=True, width=120)
        draft.write_text(text, encoding="utf-8")
