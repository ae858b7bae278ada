"""python -m train.racecar OUT.glb writes the demo's car, and its keypoints beside it as OUT.json."""

import json
import sys
from pathlib import Path

import numpy as np

from sim.shapes import racecar

if __name__ == "__main__":
    target = Path(sys.argv[1])
    racecar.export(target)
    target.with_suffix(".json").write_text(json.dumps(np.round(racecar.KEYPOINTS, 6).tolist()))
