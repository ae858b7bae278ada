"""Calibrate a new object on renders, so that replay and the node run at once. That promises nothing of real frames."""

import errno
import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np

from sim import InputError, bop
from sim.camera import look_along
from sim.files import replacing
from sim.pose import Pose
from sim.render import Renderer

from ..images import sprites
from ..images.clutter import Clutter
from ..images.degrade import degrade
from ..images.preview import png
from ..subjects.views import Views
from ..workers import end_with_parent

FRAMES = 200
SIDE = 320
FOCAL = 500.0
CAMERA = np.array([[FOCAL, 0, (SIDE - 1) / 2], [0, FOCAL, (SIDE - 1) / 2], [0, 0, 1]])
# The object's window, in pixels.
WINDOWS = (70, 220)
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def write_scene(folder: Path, name: str, renderer: Renderer, views: Views, clutter: Clutter) -> None:
    """A BOP scene that is marked as rendered."""
    shutil.rmtree(folder, ignore_errors=True)
    with replacing(folder) as draft:
        _fill(draft, name, renderer, views, clutter)


def _fill(folder: Path, name: str, renderer: Renderer, views: Views, clutter: Clutter) -> None:
    rng = np.random.default_rng(3)
    mesh = renderer.mesh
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
        (folder / f"rgb/{frame:06}.png").write_bytes(png(degraded))
        entries[frame] = [bop.entry(1, label)]
    tables = {
        "scene_gt": entries,
        "scene_camera": {frame: {"cam_K": CAMERA.ravel().tolist()} for frame in entries},
        "labelling": {"format": 1, "object": name, "obj_id": 1, "method": "renders of the mesh", "rendered": True},
    }
    for table, content in tables.items():
        (folder / f"{table}.json").write_text(json.dumps(content))


def _command(folder: Path, scene: Path) -> list[str]:
    out = folder / "calibration.json"
    return ["slue", "calibrate", "--object", str(folder), "--out", str(out), "--source", "renders", str(scene)]


def calibrate(staged: Path, folder: Path, scene: Path) -> str:
    """Calibrates the staged object. Returns what to tell the user, once that is in its folder."""
    try:
        subprocess.run(_command(staged, scene), check=True, capture_output=True, text=True, preexec_fn=end_with_parent)
    except FileNotFoundError:
        return f"slue is not on PATH. For a first look, run: {' '.join(_command(folder, scene))}"
    except subprocess.CalledProcessError as error:
        cause = error.stderr.strip().rpartition("\n")[2].replace(str(staged), str(folder))
        # Only a verdict on the networks is a result.
        if error.returncode != 1 or any(os.strerror(number).lower() in cause for number in NO_ROOM):
            raise InputError(f"slue calibrate did not finish. {cause}") from error
        return f"It cannot be calibrated even on renders. {cause}"
    return (
        "It is calibrated on renders, which promises nothing about real frames: its probability is 0. For a look:\n"
        f"  slue replay --object {folder} --camera CAMERA.yaml --video look.mp4 FILM > look.jsonl"
    )
