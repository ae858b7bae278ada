"""Tracking on video, and the calibration that it needs."""

import json

import numpy as np
import pytest

from rig import DEMO_BAG, RACECAR
from rig.frames import picture_of
from rig.geometry import line_level, position, rotation

from .support import camera_info, image, replay, slue, stream, timed, write_bag


def replayed(path, frames, chosen, seconds=None):
    blank = np.full((480, 640, 3), 90, np.uint8)
    images = [image(0, blank if i is None else np.array(picture_of(frames[i].image))) for i in chosen]
    images = timed(images, np.arange(len(images)) / 30 if seconds is None else seconds)
    return replay(write_bag(path / "bag", stream(camera_info(frames[0].info), images)))


def tracked(lines):
    return [line.get("tracked", False) for line in lines]


def test_the_demo_is_tracked_and_covered(frames, demo_lines):
    assert not tracked(demo_lines)[0]
    assert np.mean(tracked(demo_lines)) > 0.95
    levels = [
        line_level(line, rotation(f.label), position(f.label)) for line, f in zip(demo_lines, frames, strict=True)
    ]
    assert np.mean(np.array(levels) <= 1) >= 0.8


def test_it_recovers_at_once_after_a_loss_or_a_cut(tmp_path, frames):
    chosen = [0, 1, None, 3, 4, 90, 91, 160, 161]
    lines = replayed(tmp_path, frames, chosen)
    assert [tracked(lines)[i] for i in (0, 1, 3, 4, 6, 8)] == [False, True, False, True, True, True]
    for line, i in zip(lines, chosen, strict=True):
        assert line["status"] == ("too_few_keypoints" if i is None else "ok")
        assert i is None or line["t"] == pytest.approx(position(frames[i].label), abs=0.06)


def test_a_gap_or_a_jump_back_in_time_starts_afresh(tmp_path, frames):
    lines = replayed(tmp_path, frames, [0, 1, 2, 3, 0, 1], [0, 0.03, 1, 1.03, 0, 0.03])
    assert tracked(lines) == [False, True] * 3
    assert [line["t"] for line in lines[4:]] == [line["t"] for line in lines[:2]]


def test_only_a_calibration_on_tracked_frames_tracks(tmp_path, demo_start):
    def calibrate(*flags):
        slue("calibrate", "--object", RACECAR, "--out", tmp_path / "c.json", "--every", 9, *flags, DEMO_BAG)
        return json.loads((tmp_path / "c.json").read_text())

    # Every ninth frame is scored, and all are tracked through.
    video = calibrate()
    assert (video["frames_passed"], video["frames_tracked"]) == (20, 19)
    stills = calibrate("--no-track")
    assert "frames_tracked" not in stills
    assert not any(tracked(replay(demo_start, "--calibration", tmp_path / "c.json")))

    (tmp_path / "c.json").write_text(json.dumps(stills | {"frames_tracked": 19}))
    assert (
        "calibrate again"
        in slue("replay", "--object", RACECAR, "--calibration", tmp_path / "c.json", DEMO_BAG, code=1).stderr
    )
