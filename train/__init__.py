"""Turn a mesh into an object folder: renders, two networks and an object.yaml.

Lengths are metres. A pose maps object to camera, x = R b + t. Pixel centres lie at whole coordinates.
"""

import os

# PyTorch's exporter loads ONNX Runtime where that is installed, and it reports to its maker unless this is set first.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"


class InputError(Exception):
    """Something that the user gave cannot be used; the message says why."""
