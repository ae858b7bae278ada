"""python -m train.racecar OUT.glb writes the demo's car, and its keypoints beside it as OUT.json."""

import argparse
import json
from pathlib import Path

import numpy as np

from sim import files
from sim.shapes import racecar


def write(target: Path) -> None:
    racecar.export(target)
    target.with_suffix(".json").write_text(json.dumps(np.round(racecar.KEYPOINTS, 6).tolist()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    files.export(parser.parse_args().out, write)
