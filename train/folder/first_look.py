"""Calibrate a new object on renders, so that replay and the node run at once. That promises nothing of real frames."""

import json
import shutil
import subprocess
from pathlib import Path

import cv2
import numpy as np

from sim import bop
from sim.camera import look_along
from sim.pose import Pose
from sim.render import Renderer

from ..images import sprites
from ..images.clutter import Clutter
from ..images.degrade import degrade
from ..subjects.views import Views

FRAMES = 200
SIDE = 320
FOCAL = 500.0
CAMERA = np.array([[FOCAL, 0, (SIDE - 1) / 2], [0, FOCAL, (SIDE - 1) / 2], [0, 0, 1]])
# The object's window, in pixels.
WINDOWS = (70, 220)


def write_scene(folder: Path, name: str, renderer: Renderer, views: Views, clutter: Clutter) -> None:
    """A BOP scene that is marked as rendered."""
    rng = np.random.default_rng(3)
    mesh = renderer.mesh
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "rgb").mkdir(parents=True)
    entries = {}
    for frame in range(FRAMES):
        window = rng.uniform(*WINDOWS)
        roll = np.radians(views.roll) * rng.uniform(-1, 1)
        rotation = look_along(views.sample(rng)[2], views.up, roll)
        middle = np.append(rng.uniform(-0.08, 0.08, 2), 1) * 2 * sprites.WINDOW * mesh.radius * FOCAL / window
        label = Pose(rotation, middle - rotation @ mesh.centre)
        image = clutter.background(rng, SIDE, window / 128).astype(np.float32) / 255
        colours = renderer.shade(renderer.random_light(rng, views.up), -rotation[2])
        renderer.draw_over(image, np.minimum(colours, 1), CAMERA, label)
        degraded = degrade((255 * image).clip(0, 255).astype(np.uint8), window, rng)
        cv2.imwrite(str(folder / f"rgb/{frame:06}.png"), degraded[..., ::-1])
        entries[frame] = [bop.entry(1, label)]
    tables = {
        "scene_gt": entries,
        "scene_camera": {frame: {"cam_K": CAMERA.ravel().tolist()} for frame in entries},
        "labelling": {"format": 1, "object": name, "obj_id": 1, "method": "renders of the mesh", "rendered": True},
    }
    for table, content in tables.items():
        (folder / f"{table}.json").write_text(json.dumps(content))


def _is_real(calibration: Path) -> bool:
    try:
        return calibration.exists() and not json.loads(calibration.read_bytes()).get("rendered")
    except ValueError:
        return True


def calibrate(folder: Path, scene: Path) -> str:
    """Returns what to tell the user. A calibration on real frames is never replaced."""
    out = folder / "calibration.json"
    flag = ""
    if _is_real(out):
        out = folder / "first-look.json"
        flag = f" --calibration {out}"
    command = ["slue", "calibrate", "--object", str(folder), "--out", str(out), "--source", "renders", str(scene)]
    try:
        subprocess.run(command, check=True, capture_output=True, text=True)
    except FileNotFoundError:
        return f"slue is not on PATH. For a first look, run: {' '.join(command)}"
    except subprocess.CalledProcessError as error:
        return f"It cannot be calibrated even on renders. {error.stderr.splitlines()[-1]}"
    return (
        "It is calibrated on renders, which promises nothing about real frames: its probability is 0. For a look:\n"
        f"  slue replay --object {folder}{flag} --camera CAMERA.yaml --video look.mp4 FILM > look.jsonl"
    )
