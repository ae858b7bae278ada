"""The calibrations and tunings that 9f3c0d7 wrote: they keep their numbers, and the same frames give them again."""

import json
import shutil

import numpy as np
import pytest
import yaml

from rig import RACECAR

from .pins import SECOND, assert_near, assert_same_lines, recording
from .support import replay, slue

OBJECTS, STORED = SECOND / "objects", SECOND / "calibrations"

# For each calibration: its object folder, the frames that it was made on, and the flags of slue calibrate.
CALIBRATIONS = {
    "fit": (RACECAR, "long", ""),
    "worth": (RACECAR, "short", ""),
    "stills": (RACECAR, "short", "--every 2 --no-track --alpha 0.2"),
    "confidence": (RACECAR, "long", "--alpha 0.4 --confidence 0.8"),
    "boxes": (RACECAR, "short", "--every 1 --mode joint"),
    "discs": (RACECAR, "short", "--every 1 --norm 2 --fit-scales 0.3 --alpha 0.2"),
    "per-keypoint": (RACECAR, "short", "--every 1 --mode per-keypoint"),
    "labelled": (RACECAR, "scene", "--alpha 0.2"),
    "withheld": (RACECAR, "mislabelled", "--mode joint --alpha 0.2"),
    "rendered": (RACECAR, "renders", "--alpha 0.2"),
    "one-instance": (OBJECTS / "one-instance", "short", "--every 1"),
    "rigid": (OBJECTS / "rigid", "short", "--every 1"),
    "half-turn": (OBJECTS / "half-turn", "short", "--every 1"),
    "axis": (OBJECTS / "axis", "short", "--every 1"),
    "tuned": (OBJECTS / "prepared", "short", "--every 1 --alpha 0.2"),
}
# Format 2 leaves these out where they are zero or empty.
OPTIONAL_KEYS = {
    "scales",
    "confidence",
    "frames_tracked",
    "frames_worth",
    "instances",
    "rigid",
    "rendered",
    "labels",
    "withheld_below",
}

# The car's folder has since gained a mesh, and with it the outline.
AS_THEN = ("--cues", "keypoints")
# A score is a small difference of pixels, so it feels their rounding more than a pose does.
SCORE_ROUNDING = 5e-3
# Thinning left some with no frame that was searched, and some are of another camera than the demo's.
NO_SEARCH = "every frame of the calibration was tracked"
OTHER_CAMERA = "differs from the calibration's"
DOUBTS = {"tuned": NO_SEARCH, "withheld": OTHER_CAMERA, "labelled": OTHER_CAMERA}


def assert_same_scores(path, then_path, unthinned):
    now, then = (json.loads(file.read_text()) for file in (path, then_path))
    if unthinned:
        # These frames were taken for independent, and now earn only what they are worth.
        assert 0 < now.pop("frames_worth") < now["frames_passed"]
    for key in then.keys() - {"format", "fingerprint"}:
        assert_near(now[key], then[key], key, SCORE_ROUNDING)
    assert [key for key in OPTIONAL_KEYS - then.keys() if now.get(key)] == []


def calibration_named(name):
    return "--calibration", STORED / f"{name}.json"


@pytest.mark.parametrize("name", CALIBRATIONS)
def test_format_2_gives_the_numbers_that_it_gave(tmp_path, name):
    lines = replay(recording("video", tmp_path), *calibration_named(name), folder=CALIBRATIONS[name][0])
    assert_same_lines(lines, STORED / f"{name}.jsonl", doubt=DOUBTS.get(name))


def test_a_confidence_from_one_video_is_warned_of_and_not_given_again(tmp_path):
    folder, frames, flags = CALIBRATIONS["confidence"]
    done = slue("replay", "--object", folder, *calibration_named("confidence"), recording("still", tmp_path))
    assert "confidence of 0.8, which does not hold" in done.stderr
    command = ["calibrate", "--object", folder, "--out", tmp_path / "c.json", *flags.split()]
    assert "at least 4 separate" in slue(*command, recording(frames, tmp_path), code=1).stderr


@pytest.mark.parametrize("name", [name for name in CALIBRATIONS if name != "confidence"])
def test_the_same_frames_give_the_same_scores(tmp_path, name):
    folder, frames, flags = CALIBRATIONS[name]
    out, data = tmp_path / "now.json", recording(frames, tmp_path)
    slue("calibrate", "--object", folder, *AS_THEN, "--out", out, "--source", frames, *flags.split(), data)
    assert_same_scores(out, STORED / f"{name}.json", unthinned="--every" in flags)


def test_a_rigid_calibration_stays_rigid_in_a_folder_that_is_not(tmp_path):
    lines = replay(recording("video", tmp_path), *calibration_named("rigid"), folder=OBJECTS / "not-rigid")
    assert_same_lines(lines, STORED / "rigid.jsonl")


def test_a_calibration_that_sought_one_car_finds_one_of_two():
    lines = replay(SECOND / "crossing.mcap", *calibration_named("one-instance"))
    assert_same_lines(lines, STORED / "one-instance-crossing.jsonl")


def test_tuning_prints_the_same_keys(tmp_path):
    now = yaml.safe_load(slue("tune", "--object", RACECAR, recording("spread", tmp_path)).stdout)
    then = yaml.safe_load((SECOND / "tune.yaml").read_text())
    assert now.keys() == then.keys()
    assert now["tuned_on"] == then["tuned_on"]
    assert now["scales"] == pytest.approx(then["scales"], abs=0.003)
    assert np.array(now["offsets_m"]) == pytest.approx(np.array(then["offsets_m"]), abs=3e-5)
    assert now["noise"] == pytest.approx(then["noise"], rel=0.01, abs=0.011)


def test_a_prepared_folder_gives_the_numbers_that_it_gave(tmp_path):
    lines = replay(recording("video", tmp_path), folder=OBJECTS / "prepared")
    assert_same_lines(lines, STORED / "prepared.jsonl", doubt=NO_SEARCH)


def test_preparing_on_the_same_frames_gives_the_same_answers(tmp_path):
    car = shutil.copytree(RACECAR, tmp_path / "car", ignore=shutil.ignore_patterns("earlier"))
    slue("prepare", "--object", car, *AS_THEN, "--alpha", 0.2, recording("long", tmp_path))
    # The tuning has few digits, and a last one that rounds the other way moves all that follows.
    lines = replay(recording("video", tmp_path), folder=car)
    assert_same_lines(lines, STORED / "prepared.jsonl", rounding=0.02, doubt=NO_SEARCH)
