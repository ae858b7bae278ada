"""No command loses a file. rig/losses.py and rig/limits.py try more cases."""

import os
import random
import shutil
import signal
import subprocess

import pytest

from rig import PATIENCE, RACECAR, limits, losses
from rig.losses import INPUTS, MISHAPS, WRITERS, Bench, files_in

from .support import slue

SCENE, BOARD, BAG = INPUTS["SCENE"], INPUTS["BOARD"], INPUTS["BAG"]


def test_no_command_replaces_what_is_not_its_own_or_starts_work_first(tmp_path):
    shutil.copytree(SCENE, tmp_path / "scene")
    for name in ("a.pdf", "a.mp4", "out/report.html", "car/calibration.json", "two/racecar/report.json"):
        (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
        (tmp_path / name).write_text("precious")
    before = files_in(tmp_path)
    # Had the work started, most of these would have failed for want of an object or a board.
    for command, refusal in {
        "calibrate --object none --out scene/scene_gt.json scene": "part of scene",
        "calibrate --object none --out scene/scene_gt.json none": "not a calibration that SLUE wrote",
        "prepare --object car scene": "not a calibration that SLUE wrote",
        "camera --board none --out a.mp4 a.mp4": "being replayed",
        "replay --object none --video a.mp4 scene": "not an overlay film",
        "replay --object none --out scene/rgb scene/rgb": "being replayed",
        "label --object none --board none --out scene/again scene": "would become part of scene",
        "board --out a": "not a board's sheet",
        "eval --object none --out out scene": "not a report",
        f"eval --object {RACECAR} --object {RACECAR.parent / 'lmo-can'} --out two none": "not a report",
    }.items():
        (line,) = (
            line for line in slue(*command.split(), code=1, cwd=tmp_path).stderr.splitlines() if "INFO" not in line
        )
        assert refusal in line
    assert files_in(tmp_path) == before


def test_a_command_does_not_add_to_its_own_input(tmp_path):
    (problems := tmp_path / "problems").write_text("{}\n")
    with problems.open("a") as out:
        done = subprocess.run(["slue", "bound", problems], stdout=out, stderr=subprocess.PIPE, timeout=PATIENCE)
    assert (done.returncode, problems.read_text()) == (1, "{}\n")


@pytest.mark.parametrize("name", ["board", "camera", "calibrate", "label", "replay"])
def test_a_kill_or_a_full_disk_loses_nothing(tmp_path, name):
    bench, rng = Bench(WRITERS[name], tmp_path), random.Random(1)
    for mishap in ("kill while writing", "size limit"):
        losses.trial(bench, MISHAPS[mishap], rng)


def test_what_slue_wrote_is_replaced_through_a_link(tmp_path):
    (tmp_path / "link.mp4").symlink_to("look.mp4")
    for _ in range(2):
        slue("board", "--out", tmp_path / "b")
        slue("replay", "--object", RACECAR, "--video", tmp_path / "link.mp4", BAG)
    assert sorted(os.listdir(tmp_path)) == ["b.pdf", "b.yaml", "link.mp4", "look.mp4"]
    assert (tmp_path / "link.mp4").is_symlink()


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGPIPE])
def test_a_replay_that_is_stopped_writes_nothing(tmp_path, how):
    command = ["slue", "replay", "--object", RACECAR, "--video", "look.mp4", "--out", "bag", INPUTS["DEMO"]]
    # Its lines overfill the pipe, so it cannot end by itself.
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, pipesize=4096) as child:
        assert child.stdout.readline()
        if how == signal.SIGPIPE:
            child.stdout.close()
        else:
            child.send_signal(how)
        assert child.wait(PATIENCE) == (-how if how == signal.SIGPIPE else 1)
    assert os.listdir(tmp_path) == []


@pytest.mark.parametrize("kind", ["camera", "parameters"])
def test_a_fifo_does_not_outlive_sigterm(tmp_path, kind):
    assert limits.refusal(limits.Case(kind, "", None), tmp_path).code == (0 if kind == "parameters" else 1)
