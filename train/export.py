"""Write the object folder: ONNX networks and object.yaml."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import onnx
import torch
import trimesh
import yaml
from onnx import TensorProto, helper, numpy_helper

from .files import replacing
from .layers import folded
from .mesh import Mesh
from .network import WINDOW_UNIT, Network
from .samples import FINDER, REFINER, SHARED_FINDER, Role
from .subject import Subject

# The pyramid's finest level, and the multiple that the finder's coarsest stage needs.
PYRAMIDS = {FINDER: {"short_side": 384, "multiple": 8}, SHARED_FINDER: {"short_side": 288, "multiple": 16}}
# The gate wants this mean confidence, and this share of the keypoints within so many of the refiner's pixels of a pose.
MEAN_CONFIDENCE, INLIER_SHARE, INLIER_ERROR = 0.5, 0.6, 7.0
INSTANCES = 4
SURFACE_POINTS = 100


@dataclass(frozen=True)
class Layout:
    """One object's folder is out. Those of several lie in out, beside the finder that they share."""

    out: Path
    names: list[str]

    def folder(self, index: int) -> Path:
        return self.out / self.names[index] if len(self.names) > 1 else self.out

    @property
    def finder(self) -> Path:
        return self.out / "finder.onnx"

    def refiner(self, index: int) -> Path:
        return self.folder(index) / "refiner.onnx"


def write_network(network: Network, role: Role, path: Path) -> None:
    """Export, with weights stored as float16 to halve the file. The finder takes any image size."""
    free = {"image": {2: "height", 3: "width"}, "output": {2: "rows", 3: "columns"}} if role in PYRAMIDS else None
    exported = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        torch.onnx.export(
            folded(network),
            (torch.zeros(1, 3, role.side, role.side),),
            exported,
            input_names=["image"],
            output_names=["output"],
            dynamic_axes=free,
            opset_version=17,
            dynamo=False,
        )
    model = onnx.load_from_string(exported.getvalue())
    for weight in model.graph.initializer:
        values, name = numpy_helper.to_array(weight), weight.name
        if values.dtype == np.float32 and values.ndim == 4 and values.size > 1000:
            weight.CopyFrom(numpy_helper.from_array(values.astype(np.float16), name + ".half"))
            model.graph.node.insert(0, helper.make_node("Cast", [weight.name], [name], to=TensorProto.FLOAT))
    onnx.checker.check_model(model)
    with replacing(path) as draft:
        draft.write_bytes(model.SerializeToString())


def _describe(role: Role, file: str, resizing: dict[str, object], output: dict[str, object]) -> dict[str, object]:
    return {
        "file": file,
        "input": {"layout": "nchw", "channels": "rgb", "mean": [0] * 3, "std": [255] * 3, **resizing},
        "output": {**output, "window_unit": WINDOW_UNIT[role]},
    }


def surface_points(mesh: Mesh) -> np.ndarray:
    solid = trimesh.Trimesh(mesh.vertices, mesh.faces, process=False)
    return np.asarray(trimesh.sample.sample_surface(solid, SURFACE_POINTS, seed=0)[0])


def write_object(layout: Layout, index: int, subject: Subject) -> None:
    mesh, keypoints, objects = subject.mesh, subject.keypoints, len(layout.names)
    turns, finder = subject.symmetry.described(), SHARED_FINDER if objects > 1 else FINDER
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
        "instances": INSTANCES,
        "gate": {
            "mean_confidence": MEAN_CONFIDENCE,
            "inliers": max(min(6, len(keypoints)), round(INLIER_SHARE * len(keypoints))),
            "inlier_error": INLIER_ERROR,
        },
        "surface": np.round(surface_points(mesh), 4).tolist(),
    }
    with replacing(layout.folder(index) / "object.yaml") as draft:
        text = yaml.safe_dump(description, sort_keys=False, default_flow_style=None, allow_unicode=True, width=120)
        draft.write_text(text, encoding="utf-8")
