"""Networks of other kinds, made by rewiring the trained refiner of the demo's car."""

import numpy as np
import onnx
import yaml
from onnx import TensorProto, helper, numpy_helper

from rig import RACECAR

KEYPOINTS = yaml.safe_load((RACECAR / "object.yaml").read_text())["keypoints"]
WIDTH, HEIGHT, COUNT = 160, 128, len(KEYPOINTS)
MEAN, STD = [103.53, 116.28, 123.675], [57.375, 57.12, 58.395]


class Graph:
    def __init__(self):
        self.nodes, self.constants = [], []

    def __call__(self, operator, *inputs, out=None, **attributes):
        names = [x if isinstance(x, str) else self._constant(x) for x in inputs]
        self.nodes.append(helper.make_node(operator, names, [out or f"n{len(self.nodes)}"], **attributes))
        return self.nodes[-1].output[0]

    def _constant(self, value):
        value = np.asarray(value)
        value = value.astype(np.float32) if value.dtype.kind == "f" else value
        self.constants.append(numpy_helper.from_array(value, f"c{len(self.constants)}"))
        return self.constants[-1].name

    def refiner_on_nhwc_bgr(self):
        rgb = self("Gather", self("Add", self("Mul", "in", STD), MEAN), [2, 1, 0], axis=3)
        self("Transpose", self("Sub", self("Div", rgb, 127.5), 1.0), perm=[0, 3, 1, 2], out="image")
        trained = onnx.load(RACECAR / "refiner.onnx").graph
        self.nodes += trained.node
        self.constants += trained.initializer
        return self("Slice", "maps", [0], [COUNT], [1])

    def save(self, folder, output, keypoints=KEYPOINTS, size=(WIDTH, HEIGHT), resize="letterbox"):
        folder.mkdir(exist_ok=True)
        inputs = [helper.make_tensor_value_info("in", TensorProto.FLOAT, [1, size[1], size[0], 3])]
        outputs = [helper.make_tensor_value_info(self.nodes[-1].output[0], TensorProto.FLOAT, None)]
        graph = helper.make_graph(self.nodes, "rewired", inputs, outputs, self.constants)
        onnx.save(
            helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8), folder / "n.onnx"
        )
        reads = {"layout": "nhwc", "channels": "bgr", "mean": MEAN, "std": STD, "resize": resize}
        finder = {"file": "n.onnx", "input": reads | {"width": size[0], "height": size[1]}, "output": output}
        description = {"format": 1, "name": "racecar", "unit": "m", "keypoints": keypoints, "finder": finder}
        (folder / "object.yaml").write_text(yaml.safe_dump(description))
        return folder


def heatmaps(folder, stride):
    g = Graph()
    maps = g("Resize", g.refiner_on_nhwc_bgr(), "", [1.0, 1.0, 4 / stride, 4 / stride], mode="cubic")
    g("Transpose", g("Sigmoid", maps), perm=[0, 2, 3, 1])
    return g.save(folder, {"kind": "heatmaps", "activation": "none"})


def coordinates(folder):
    g = Graph()
    weights = g("Softmax", g("Mul", g("Reshape", g.refiner_on_nhwc_bgr(), [1, COUNT, -1]), 3.0), axis=2)
    cells = np.dstack(np.meshgrid(np.arange(2, WIDTH, 4) / WIDTH, np.arange(2, HEIGHT, 4) / HEIGHT)).reshape(-1, 2)
    g("Reshape", g("MatMul", weights, cells), [1, -1])
    return g.save(folder, {"kind": "coordinates", "range": "unit"}, resize="stretch")


def constant(folder, unit_pixels, keypoints):
    """A network that always gives these pixels, for looking at what the camera model does to them."""
    g = Graph()
    g("Add", g("Mul", g("ReduceMean", "in", keepdims=0), 0.0), np.array([unit_pixels]))
    return g.save(folder, {"kind": "coordinates", "range": "unit"}, keypoints, (8, 8), "stretch")
