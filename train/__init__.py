"""Turn a mesh into an object folder: renders, two networks, a small mesh and an object.yaml.

Units and axes are those of sim.
"""

import os
import sys

from . import ending

# PyTorch's exporter loads ONNX Runtime where that is installed, and it reports to its maker unless this is set first.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"

# So it is only while Python seeks one of our commands. Their imports take seconds, in which Ctrl-C may already come.
if sys.argv[0] == "-m":
    ending.install()
