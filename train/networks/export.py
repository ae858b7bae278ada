"""Write a network as ONNX."""

import io
import warnings
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import TensorProto, helper, numpy_helper

from sim.files import replacing

from ..images.roles import REFINER, Role
from .layers import folded
from .network import Network


def write_network(network: Network, role: Role, path: Path) -> None:
    """Export, with weights stored as float16 to halve the file. The finder takes any image size."""
    any_size = {"image": {2: "height", 3: "width"}, "output": {2: "rows", 3: "columns"}}
    exported = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        torch.onnx.export(
            folded(network),
            (torch.zeros(1, 3, role.side, role.side),),
            exported,
            input_names=["image"],
            output_names=["output"],
            dynamic_axes=None if role == REFINER else any_size,
            opset_version=17,
            dynamo=False,
        )
    model = onnx.load_from_string(exported.getvalue())
    for weight in model.graph.initializer:
        values = numpy_helper.to_array(weight)
        name = weight.name
        if values.dtype == np.float32 and values.ndim == 4 and values.size > 1000:
            weight.CopyFrom(numpy_helper.from_array(values.astype(np.float16), name + ".half"))
            model.graph.node.insert(0, helper.make_node("Cast", [weight.name], [name], to=TensorProto.FLOAT))
    onnx.checker.check_model(model)
    with replacing(path) as draft:
        draft.write_bytes(model.SerializeToString())
