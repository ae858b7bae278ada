"""Run by the trainer's Python: the shipped networks, read back, give what their files do."""

import numpy as np
import torch
from onnx.reference import ReferenceEvaluator

from rig import RACECAR, ROOT
from train.networks.network import Finder, Refiner
from train.networks.start import JUDGE, borrow, refiner_like, restore

torch.manual_seed(0)
images = torch.rand(2, 3, 112, 112)
lean, full = RACECAR / "refiner.onnx", ROOT / "models/lmo/driller/refiner.onnx"
for network, path in ((refiner_like(lean, 24), lean), (Finder(1), RACECAR / "finder.onnx")):
    restore(network, path, images)
    (want,) = ReferenceEvaluator(str(path)).run(None, {"image": images[:1].numpy()})
    np.testing.assert_allclose(network(images[:1]).detach(), want, atol=0.02)

restored, started = refiner_like(full, 24), Refiner(24)
restore(restored, full, images)
borrow(started, full, images)
for name, weight in restored.named_parameters():
    assert not name.startswith(JUDGE) or torch.equal(started.get_parameter(name), weight), name
