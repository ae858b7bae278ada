"""Python's commands lose nothing: they replace only what they wrote, and all of it or none."""

import json
import os
import shutil
import signal
import subprocess
import sys

import PIL.Image
import pytest

from rig import ROOT, demo
from sim import InputError, bags, files
from train.folder import first_look, install, mesh_file
from train.folder.layout import Layout

FIRST_LOOK = json.dumps({"fingerprint": "f", "rendered": True})
REAL = json.dumps({"fingerprint": "f"})


def everything(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def trained(out, mark, names=("car",)):
    """Folders as training leaves them."""
    layout = Layout(out, list(names))
    finder = {"file": "../finder.onnx" if names[1:] else "finder.onnx", "output": {"kind": "windows"}}
    description = json.dumps({"finder": finder, "refiner": {"file": "refiner.onnx"}})
    texts = {".onnx": f"stem.weight.half {mark}", ".ply": mesh_file.OPENING.decode() + mark}
    texts |= {".json": FIRST_LOOK, ".yaml": description}
    for path in layout.files:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(texts[path.suffix])
    return layout


def command(folder, code):
    """Runs code as one of train's commands would."""
    start = "import os, resource, signal; from pathlib import Path; from sim import files; from train import ending\n"
    words = [sys.executable, "-c", f"{start}ending.install()\n{code}"]
    return subprocess.run(
        words,
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("calibration.json", REAL, "is calibrated, and calibration.json"),
        ("calibration.json.previous", REAL, "is calibrated, and calibration.json.previous"),
        ("outdoors.json", REAL[:-3], "is calibrated, and outdoors.json"),
        ("calibration.json", "[]", "is not a calibration on renders"),
        ("finder.onnx", "the user's own", "is not a network that SLUE wrote"),
        ("mesh.ply", "ply", "is not a mesh that SLUE wrote"),
        ("object.yaml", "finder: {file: resnet.onnx}", "is not a description that SLUE wrote"),
    ],
)
def test_training_replaces_nothing_calibrated_or_foreign_even_if_it_came_meanwhile(tmp_path, name, content, cause):
    layout, staged = trained(tmp_path / "car", "old"), trained(tmp_path / "staged", "new")
    install.check(layout, staged.out, tmp_path)
    (layout.out / name).write_text(content)
    before = everything(tmp_path)
    with pytest.raises(InputError, match=cause):
        install.check(layout, None, tmp_path)
    with pytest.raises(InputError, match=cause):
        install.install(staged, layout, tmp_path)
    assert everything(tmp_path) == before


def test_training_spares_its_start_a_shared_finder_and_a_linked_folder(tmp_path):
    kitchen = trained(tmp_path / "kitchen", "old", ("cup", "jug", "lid"))
    install.check(kitchen, None, tmp_path)
    with pytest.raises(InputError, match="--start"):
        install.check(kitchen, kitchen.folder(0), tmp_path)
    for names in (["cup", "jug"], ["kitchen"]):
        with pytest.raises(InputError, match=r"needs .*finder\.onnx as it is"):
            install.check(Layout(kitchen.out, names), None, tmp_path)
    (tmp_path / "refiner.onnx").symlink_to(kitchen.refiner(0))
    kitchen.calibration(0).write_text(REAL)
    with pytest.raises(InputError, match="cup is calibrated"):
        install.check(Layout(tmp_path, ["car"]), None, tmp_path)
    with pytest.raises(InputError, match="not a folder"):
        install.check(Layout(kitchen.finder, ["car"]), None, tmp_path)


def test_a_shipped_model_is_refused_before_the_work_and_is_ours_without_its_calibration(tmp_path):
    car = shutil.copytree(ROOT / "models/racecar", tmp_path / "car")
    words = [sys.executable, "-m", "train", "absent.glb", "--unit=m", f"--out={car}"]
    refusal = subprocess.run(words, cwd=ROOT, capture_output=True, text=True)
    assert (refusal.returncode, refusal.stderr.count("\n")) == (1, 1)
    assert refusal.stderr.startswith(f"train: {car} is calibrated")
    for calibration in car.glob("*.json*"):
        calibration.unlink()
    install.check(Layout(car, ["car"]), car / "earlier/2", tmp_path)


def test_an_install_keeps_links_modes_other_files_and_every_folder_that_it_replaces(tmp_path):
    layout = trained(tmp_path / "car", "first")
    first = everything(layout.out)
    layout.finder.rename(tmp_path / "linked.onnx")
    layout.finder.symlink_to("../linked.onnx")
    layout.refiner(0).chmod(0o640)
    (layout.out / "notes").write_text("mine")
    kept = [install.install(trained(tmp_path / "staged", mark), layout, tmp_path / "work") for mark in "bcc"]
    assert everything(kept[0]) == first
    assert (kept[1] / "finder.onnx").read_text().endswith(" b")
    assert kept[2] is None
    assert everything(layout.out) == everything(tmp_path / "staged") | {"notes": b"mine"}
    assert (layout.finder.is_symlink(), layout.refiner(0).stat().st_mode & 0o777) == (True, 0o640)


def test_a_network_that_was_not_trained_stays_and_a_stale_first_look_goes(tmp_path):
    layout, staged = trained(tmp_path / "car", "old"), trained(tmp_path / "staged", "new")
    staged.finder.unlink()
    staged.calibration(0).unlink()
    install.carry_over(layout, staged)
    install.install(staged, layout, tmp_path)
    assert (layout.finder.read_text()[-3:], layout.refiner(0).read_text()[-3:]) == ("old", "new")
    assert not layout.calibration(0).exists()


@pytest.mark.parametrize("script", ["echo 'ERROR x: no space left on device' >&2; exit 1", "kill -9 $$"])
def test_a_first_look_that_did_not_finish_is_no_verdict(tmp_path, monkeypatch, script):
    (tmp_path / "slue").write_text(f"#!/bin/sh\n{script}")
    (tmp_path / "slue").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="did not finish"):
        first_look.calibrate(tmp_path, tmp_path, tmp_path)


WRITE_TWO = """
with files.replacing_together([Path("a"), Path("b")]) as (a, b):
    a.write_text("new")
    {}
    b.write_text("new")
"""


@pytest.mark.parametrize(
    ("mishap", "code", "said"),
    [
        ("signal.raise_signal(signal.SIGINT)", -2, "train: stopped\n"),
        ("signal.raise_signal(signal.SIGTERM)", -15, "train: stopped\n"),
        (
            "resource.setrlimit(resource.RLIMIT_FSIZE, (1, 1))",
            1,
            "train: cannot write b: File too large\n",
        ),
        ("signal.raise_signal(signal.SIGKILL)", -9, ""),
    ],
)
def test_a_mishap_leaves_the_old_files_and_nothing_in_the_next_runs_way(tmp_path, mishap, code, said):
    for name in "ab":
        (tmp_path / name).write_text("old")
    ended = command(tmp_path, WRITE_TWO.format(mishap))
    assert (ended.returncode, ended.stderr) == (code, said)
    left = everything(tmp_path)
    assert (left["a"], left["b"], len(left) > 2) == (b"old", b"old", code == -9)
    command(tmp_path, WRITE_TWO.format(""))
    assert everything(tmp_path) == {"a": b"new", "b": b"new"}


@pytest.mark.parametrize("number", [9, 2])
def test_a_signal_between_two_renames_still_leaves_both_new(tmp_path, number):
    fatal = f"""
run, rename = os.getpid(), Path.replace
def fatal(draft, place):
    rename(draft, place)
    if place.name == "a":
        os.killpg(run, {number})
Path.replace = fatal
"""
    # The command's pipes stay open until the last rename.
    assert command(tmp_path, fatal + WRITE_TWO.format("")).returncode == -number
    assert number == 9 or len(everything(tmp_path)) == 2
    assert [(tmp_path / name).read_text() for name in "ab"] == ["new", "new"]


def test_a_second_run_is_refused_and_harms_nothing(tmp_path):
    with files.replacing(tmp_path / "b") as draft:
        draft.write_text("first")
        assert "another run is writing b" in command(tmp_path, WRITE_TWO.format("")).stderr
    assert everything(tmp_path) == {"b": b"first"}


def test_a_bag_comes_whole_or_not_at_all_and_replaces_nothing(tmp_path):
    with pytest.raises(KeyboardInterrupt), bags.writing(tmp_path / "bag"):
        assert not (tmp_path / "bag").exists()
        raise KeyboardInterrupt
    assert not everything(tmp_path)
    with bags.writing(tmp_path / "bag"):
        pass
    assert everything(tmp_path).keys() == {"bag", "bag/bag.mcap", "bag/metadata.yaml"}
    with pytest.raises(InputError, match="bag exists already"), bags.writing(tmp_path / "bag"):
        pass


@pytest.mark.parametrize("name", ["demo.png", "demo.jpg"])
def test_the_demo_replaces_only_its_own_picture(tmp_path, name):
    picture = PIL.Image.new("RGB", (4, 4))
    demo.write_picture(picture, tmp_path / name)
    demo.check_picture(tmp_path / name)
    picture.save(tmp_path / name)
    with pytest.raises(InputError, match="not a picture that SLUE wrote"):
        demo.check_picture(tmp_path / name)


def test_an_export_replaces_only_its_own_files(tmp_path):
    def write(path):
        path.write_text("mesh")
        path.with_suffix(".json").write_text("keypoints")

    for _ in range(2):
        files.export(tmp_path / "car.glb", write)
    (tmp_path / "car.glb").unlink()
    (tmp_path / "car.json").write_text("mine")
    with pytest.raises(InputError, match=r"car\.json exists already"):
        files.export(tmp_path / "car.glb", write)
    assert everything(tmp_path) == {"car.json": b"mine"}
