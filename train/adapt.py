"""The trainer behind slue prepare --learn: python -m train.adapt WORK

WORK holds lesson.json, and the files that it names. The new networks are written in WORK/learnt.
"""

import hashlib
import json
import sys
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from sim.meshes import formats

from .images import frames
from .learning.adaptation import Pupil, adapt
from .subjects.symmetry import NONE, Symmetry, Turn

# Raised whenever checkpoints change their meaning, so that an older run's are never resumed.
RECIPE = 1


def _symmetry(turns: list[dict[str, Any]] | None) -> Symmetry:
    if not turns:
        return NONE
    generators = tuple(Turn(np.array(turn["axis"], float), turn["turns"] or 0) for turn in turns)
    return Symmetry(generators, np.array(turns[0]["through"], float))


def run(work: Path) -> None:
    cv2.setNumThreads(1)
    text = (work / "lesson.json").read_bytes()
    lesson = json.loads(text)
    mesh = formats.load(work / lesson["mesh"], "m")
    keypoints = np.array(lesson["keypoints"], float)
    symmetry = _symmetry(lesson["symmetries"])
    networks = (work / lesson["finder"], work / lesson["refiner"])
    pupil = Pupil(mesh, keypoints, symmetry, *networks, lesson["classes"], lesson["class"])
    # The folder's offsets say where, by these labels, the networks find each keypoint. Renders and frames then agree.
    own = frames.load(work, lesson["frames"], mesh, keypoints + lesson["offsets_m"], symmetry)
    # Each file is named by its digest, so changed input never resumes from stale work.
    steps = work / hashlib.sha256(text + bytes([RECIPE])).hexdigest()[:12]
    adapt(pupil, own, lesson["images"], steps, work / "learnt")


if __name__ == "__main__":
    run(Path(sys.argv[1]))
