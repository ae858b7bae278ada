"""Networks of other kinds, made by rewiring the trained refiner of the first release's car."""

import numpy as np
import onnx
import yaml
from onnx import TensorProto, helper, numpy_helper

from rig import ROOT

RACECAR = ROOT / "tests/released/racecar"
KEYPOINTS = yaml.safe_load((RACECAR / "object.yaml").read_text())["keypoints"]
WIDTH, HEIGHT, COUNT = 160, 128, len(KEYPOINTS)
MEAN, STD = [103.53, 116.28, 123.675], [57.375, 57.12, 58.395]


class Graph:
    def __init__(self, element=TensorProto.FLOAT, mean=MEAN, std=STD):
        self.nodes, self.constants = [], []
        self.element, self.mean, self.std = element, mean, std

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
        pixels = self("Add", self("Mul", self("Cast", "in", to=TensorProto.FLOAT), self.std), self.mean)
        rgb = self("Gather", pixels, [2, 1, 0], axis=3)
        self("Transpose", self("Sub", self("Div", rgb, 127.5), 1.0), perm=[0, 3, 1, 2], out="image")
        trained = onnx.load(RACECAR / "refiner.onnx").graph
        self.nodes += trained.node
        self.constants += trained.initializer
        return self("Slice", "maps", [0], [COUNT], [1])

    def save(
        self,
        folder,
        output,
        keypoints=KEYPOINTS,
        size=(WIDTH, HEIGHT),
        resize="letterbox",
        names=None,
        gives=TensorProto.FLOAT,
    ):
        folder.mkdir(exist_ok=True)
        inputs = [helper.make_tensor_value_info("in", self.element, [1, size[1], size[0], 3])]
        outputs = [helper.make_tensor_value_info(name, gives, None) for name in names or self.nodes[-1].output]
        graph = helper.make_graph(self.nodes, "rewired", inputs, outputs, self.constants)
        onnx.save(
            helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8), folder / "n.onnx"
        )
        reads = {"layout": "nhwc", "channels": "bgr", "mean": self.mean, "std": self.std, "resize": resize}
        finder = {"file": "n.onnx", "input": reads | {"width": size[0], "height": size[1]}, "output": output}
        description = {"format": 1, "name": "racecar", "unit": "m", "keypoints": keypoints, "finder": finder}
        (folder / "object.yaml").write_text(yaml.safe_dump(description))
        return folder


def heatmaps(folder, stride):
    g = Graph()
    maps = g("Resize", g.refiner_on_nhwc_bgr(), "", [1.0, 1.0, 4 / stride, 4 / stride], mode="cubic")
    g("Transpose", g("Sigmoid", maps), perm=[0, 2, 3, 1])
    return g.save(folder, {"kind": "heatmaps", "activation": "none"})


def spare_maps(folder):
    """As DOPE does, it gives other maps too. The keypoints' are in reverse order, between two sets of decoys."""
    g = Graph()
    maps = g("Sigmoid", g.refiner_on_nhwc_bgr())
    decoys = g("Sub", 1.0, maps)
    g("Concat", decoys, g("Gather", maps, np.arange(COUNT)[::-1], axis=1), decoys, axis=1)
    order = list(range(2 * COUNT - 1, COUNT - 1, -1))
    return g.save(folder, {"kind": "heatmaps", "activation": "none", "layout": "nchw", "maps": order})


def _keypoints(g):
    """Tensors of [1, COUNT, 2] and [1, COUNT, 1]: places from edge to edge, from 0 to 1, and the scores' logits."""
    logits = g("Reshape", g.refiner_on_nhwc_bgr(), [1, COUNT, -1])
    cells = np.dstack(np.meshgrid(np.arange(2, WIDTH, 4) / WIDTH, np.arange(2, HEIGHT, 4) / HEIGHT)).reshape(-1, 2)
    return g("MatMul", g("Softmax", g("Mul", logits, 3.0), axis=2), cells), g("ReduceMax", logits, axes=[2])


def coordinates(folder, element=TensorProto.FLOAT, mean=MEAN, std=STD, gives=TensorProto.FLOAT):
    g = Graph(element, mean, std)
    g("Cast", g("Reshape", _keypoints(g)[0], [1, -1]), to=gives)
    return g.save(folder, {"kind": "coordinates", "range": "unit"}, resize="stretch", gives=gives)


def scored(folder, columns, shape=(1, COUNT, 3), hidden=None):
    """Rows with a score. A hidden keypoint is put far from its place, with a score of nothing."""
    g = Graph()
    places, logits = _keypoints(g)
    rows = g("Concat", g("Sub", g("Mul", places, [float(WIDTH), HEIGHT]), 0.5), g("Sigmoid", logits), axis=2)
    rows = g("Mul", rows, (np.arange(COUNT) != hidden)[:, None] * 1.0)
    g("Reshape", g("Gather", rows, [["x", "y", "score"].index(name) for name in columns], axis=2), shape)
    return g.save(folder, {"kind": "coordinates", "columns": columns})


def yolo(folder, classes=1, selected=False, visibility=True):
    """Three candidates, of which the middle one is right. With several classes, the first is sure of another."""
    g = Graph()
    places, logits = _keypoints(g)
    points = g("Mul", places, [float(WIDTH), HEIGHT])
    if visibility:
        points = g("Concat", points, g("Sigmoid", logits), axis=2)
    points = g("Mul", g("Reshape", points, [1, 1, -1]), [[0.5], [1.0], [0.7]])
    scores = np.zeros((3, classes))
    scores[0, 0], scores[:, -1] = 0.99, (0.2, 0.9, 0.4)
    if selected:
        scores = np.column_stack([scores.max(1), scores.argmax(1)])
    table = g("Concat", np.hstack([np.full((3, 4), 50.0), scores])[None], points, axis=2)
    g("Transpose", table, perm=[0, 1, 2] if selected else [0, 2, 1])
    return g.save(folder, {"kind": "yolo"} | ({"classes": classes, "class": classes - 1} if classes > 1 else {}))


def simcc(folder):
    """Two bins a pixel, scored by a Gaussian about the keypoint, as RTMPose's are."""
    g = Graph()
    places, logits = _keypoints(g)
    for axis, (name, side) in enumerate((("simcc_x", WIDTH), ("simcc_y", HEIGHT))):
        pixel = g("Sub", g("Mul", g("Gather", places, [axis], axis=2), float(side)), 0.5)
        away = g("Sub", pixel, np.arange(2 * side) / 2)
        g("Mul", g("Exp", g("Mul", g("Mul", away, away), -0.1)), g("Sigmoid", logits), out=name)
    return g.save(folder, {"kind": "simcc"}, names=["simcc_y", "simcc_x"])


def move_weights_out(path, one_file):
    """Save a network again as PyTorch does by default, with its weights in other files."""
    options = {"all_tensors_to_one_file": one_file, "location": path.name + ".data", "size_threshold": 256}
    onnx.save(onnx.load(path), path, save_as_external_data=True, **options)


def constant(folder, unit_pixels, keypoints):
    """A network that always gives these pixels, for looking at what the camera model does to them."""
    g = Graph()
    g("Add", g("Mul", g("ReduceMean", "in", keepdims=0), 0.0), np.array([unit_pixels]))
    return g.save(folder, {"kind": "coordinates", "range": "unit"}, keypoints, (8, 8), "stretch")
