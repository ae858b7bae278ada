"""Labels as BOP's scenes hold them, in millimetres."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from .pose import Pose


def entry(bop_id: int, label: Pose) -> dict[str, Any]:
    """One of a frame's entries in scene_gt.json."""
    millimetres = 1000 * label.position
    return {"obj_id": bop_id, "cam_R_m2c": label.rotation.ravel().tolist(), "cam_t_m2c": millimetres.tolist()}


def label_in(entry: dict[str, Any]) -> Pose:
    return Pose(np.reshape(entry["cam_R_m2c"], (3, 3)), np.array(entry["cam_t_m2c"]) / 1000)


def table(scene: Path, name: str) -> Any:
    """A scene's "camera" or "gt", by frame."""
    return json.loads((scene / f"scene_{name}.json").read_bytes())


def labels_of(scene: Path) -> dict[int, Pose]:
    """By frame, of a scene that has one object."""
    return {int(key): label_in(only) for key, (only,) in table(scene, "gt").items()}
