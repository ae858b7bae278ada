"""Turn a mesh into an object folder: renders, two networks and an object.yaml.

Units and axes are those of sim.
"""

import os

# PyTorch's exporter loads ONNX Runtime where that is installed, and it reports to its maker unless this is set first.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
