"""slue prepare --learn, on the demo's car. Only make test-train has PyTorch; elsewhere a script plays the trainer."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import numpy as np
import onnx
import pytest
from onnx import numpy_helper

from rig import RACECAR, ROOT
from sim.meshes import formats
from train.images import frames as lesson_frames
from train.subjects.symmetry import NONE

from .pins import write_clip
from .support import slue

VENV = Path(os.environ.get("SLUE_TRAIN_VENV", ROOT / "build/train"))


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """Four recordings, which teach, calibrate, tune and test. They are the fewest frames that will do."""
    folder = tmp_path_factory.mktemp("clips")
    clips = (range(0, 12, 2), range(48, 58, 2), range(100, 124, 2), range(160, 161))
    return ["--alpha", 0.3, *(write_clip(folder / f"clip-{clip[0]}", clip) for clip in clips)]


def spoilt_car(folder):
    """Its refiner draws the keypoints in slightly wrong places."""
    shutil.copytree(RACECAR, folder, ignore=shutil.ignore_patterns("earlier", "calibration.json"))
    model = onnx.load(folder / "refiner.onnx")
    head = next(weight for weight in model.graph.initializer if weight.name == "coarse_head.weight.half")
    values = numpy_helper.to_array(head)
    noise = np.random.default_rng(0).normal(1, 0.6, values.shape)
    head.CopyFrom(numpy_helper.from_array((values * noise).astype(values.dtype), head.name))
    onnx.save(model, folder / "refiner.onnx")
    return folder


def with_trainer(path, **more):
    return {"env": os.environ | {"SLUE_TRAINER": str(path)} | more}


def stand_in(folder, gives):
    """A trainer that copies its lesson to the folder, and gives the networks of an object folder."""
    trainer = folder / "learn"
    trainer.write_text(f"""#!/bin/sh
[ "$1" != --check ] || exit 0
cp -rT "$1" "{folder}/lesson"
mkdir "$1/learnt" && cp "{gives}/finder.onnx" "{gives}/refiner.onnx" "$1/learnt"
""")
    trainer.chmod(0o755)
    return with_trainer(trainer)


def test_better_weights_are_installed_and_never_scored_on_their_own_frames(tmp_path, data):
    car = spoilt_car(tmp_path / "car")
    before = {path.name: path.read_bytes() for path in car.iterdir()}
    said = slue("prepare", "--learn", "--object", car, *data, **stand_in(tmp_path, gives=RACECAR)).stderr
    assert "keeping the new networks" in said
    calibration = json.loads((car / "calibration.json").read_text())
    learnt = calibration["learnt"]
    assert (car / learnt["refiner"]).read_bytes() == (RACECAR / "refiner.onnx").read_bytes()
    assert {path.name for path in car.iterdir()} == {
        *before,
        "calibration.json",
        "report",
        learnt["finder"],
        learnt["refiner"],
    }
    assert all((car / name).read_bytes() == content for name, content in before.items())
    scored = [frame["image"] for recording in calibration["recordings"] for frame in recording["frames"]]
    assert not {*scored, *calibration["tuned_on"]} & set(learnt["taught_by"])

    # What the trainer reads of the lesson is where the good networks see the car.
    lesson = json.loads((tmp_path / "lesson/lesson.json").read_text())
    mesh = formats.load(tmp_path / "lesson" / lesson["mesh"], "m")
    photos, rooms = lesson_frames.load(tmp_path / "lesson", lesson["frames"][:3], mesh, mesh.vertices, NONE)
    for photo, room in zip(photos, rooms, strict=True):
        red = np.argwhere(photo.crop[..., 0] > 2.5 * photo.crop[..., 1:].max(2) + 20)[:, ::-1]
        assert np.median(np.linalg.norm(red[:, None] - photo.keypoints[0, ::3], axis=2).min(1)) < 4
        assert np.mean(room[..., 0] > 2.5 * room[..., 1:].max(2) + 20) < 0.001

    # Worse weights leave those that are in use.
    said = slue("prepare", "--learn", "--object", car, *data, **stand_in(tmp_path, gives=car)).stderr
    assert "keeping the old networks" in said
    assert json.loads((car / "calibration.json").read_text()) == calibration
    assert len(list(car.glob("learn*"))) == 2


def test_without_pytorch_it_says_how_to_get_it_and_does_nothing(tmp_path, data):
    car = spoilt_car(tmp_path / "car")
    before = sorted(tmp_path.rglob("*"))
    options = with_trainer(ROOT / "train/learn", SLUE_TRAIN_VENV=str(tmp_path / "venv"))
    said = slue("prepare", "--learn", "--object", car, *data, code=1, **options).stderr
    assert said.endswith(f"{ROOT}/train/run --install\n")
    assert len(said.splitlines()) == 1
    assert sorted(tmp_path.rglob("*")) == before
    slue("prepare", "--learn-images", 5, "--object", car, *data, code=2)


@pytest.mark.train
def test_a_run_that_was_stopped_goes_on(tmp_path, data):
    subprocess.run([ROOT / "train/run", "--install"], check=True)
    car = shutil.copytree(RACECAR, tmp_path / "car", ignore=shutil.ignore_patterns("earlier"))
    command = ["prepare", "--learn", "--learn-images", 48, "--object", car, *data]
    options = with_trainer(ROOT / "train/learn")
    with subprocess.Popen(["slue", *map(str, command)], stderr=subprocess.PIPE, text=True, **options) as first:
        assert any("refiner" in line and "%" in line for line in first.stderr)
        first.send_signal(signal.SIGINT)
        first.stderr.read()
    assert first.returncode == 1
    assert (car / "calibration.json").read_bytes() == (RACECAR / "calibration.json").read_bytes()

    said = slue(*command, **options).stderr
    assert "finder   0%" not in said and "finder 100%" in said
    assert "keeping the" in said
    assert not (car / "learning.work").exists()


@pytest.mark.train
def test_an_exported_network_is_restored_with_its_judge():
    subprocess.run([ROOT / "train/run", "--install"], check=True)
    subprocess.run([VENV / "bin/python", "-m", "tests.restored"], cwd=ROOT, check=True)
