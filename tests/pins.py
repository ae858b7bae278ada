"""What the tests of the release 9f3c0d7 share: its files, the frames that it saw, and how near is near enough."""

import json
import os
import re
import shutil

import numpy as np
import pytest
from rosbags.rosbag2 import Reader, StoragePlugin, Writer

from rig import DEMO_BAG, ROOT

from .support import SCENE, STORE

SECOND = ROOT / "tests/released/9f3c0d7"

# Networks round differently on other processors. This is a share of the largest number in a field.
ROUNDING = 1e-3
PIXEL_ROUNDING = 0.01
DECIMAL = re.compile(r"\d+\.\d+")

# Frames of the demo, by their numbers. Those of "stills" are too far apart in time to be tracked.
CLIPS = {
    "video": range(3),
    "stills": range(30, 180, 60),
    "still": [30],
    "short": range(16),
    "long": range(60),
    "spread": range(0, 180, 9),
}
PHOTOS = (69, 365, 756)


def stored_lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def assert_near(now, then, name, rounding=ROUNDING):
    """Floats, and lists of them, agree to rounding. All else is equal."""
    expected = np.array(then)
    if expected.dtype.kind == "f" and expected.size:
        # A rigid set's least cost is zero, but for the arithmetic's own rounding.
        assert np.array(now) == pytest.approx(expected, abs=max(rounding * np.abs(expected).max(), 1e-18)), name
    else:
        assert now == then, name


def assert_same_reason(now, then):
    """A reason may quote a confidence to three places, of which the last can differ."""
    assert DECIMAL.split(now) == DECIMAL.split(then)
    figures_now, figures_then = ([float(figure) for figure in DECIMAL.findall(text)] for text in (now, then))
    assert figures_now == pytest.approx(figures_then, abs=0.0015), now


def turn_of(line):
    spin = np.pi * np.array([0, 0, 0, *line["axis"]])
    return np.outer(spin, spin).ravel()


def assert_same_lines(lines, path, rounding=ROUNDING, doubt=None):
    """A line may gain fields. It keeps those that it had, and they keep their values, but for the solver's effort.

    A probability that was false is now 0, in lines whose doubt has these words. There must then be one.
    """
    doubted = [doubt is not None and doubt in line.get("doubt", "") for line in lines]
    assert any(doubted) == (doubt is not None), [line.get("doubt") for line in lines]
    for line, then, corrected in zip(lines, stored_lines(path), doubted, strict=True):
        if corrected:
            then["probability"] = 0
        if "axis" in then:
            # The covariance now says that the turn about the axis is unknown.
            line = line | {"covariance": (np.array(line["covariance"]) - turn_of(line)).tolist()}
        where = f"{path.name}, {then['object']} in frame {then['id']}"
        assert then.keys() <= line.keys(), where
        for key in then.keys() - {"ms", "iterations", "reason"}:
            assert_near(line[key], then[key], f"{where}: {key}", rounding)
        assert_same_reason(line["reason"], then["reason"])
        for key in ("probability", "stamp"):
            assert line.get(key, 0) == pytest.approx(then.get(key, 0), rel=0, abs=1e-6), f"{where}: {key}"
        assert line.get("tracked") == then.get("tracked"), where
        if then.get("pixels"):
            assert np.array(line["pixels"]) == pytest.approx(np.array(then["pixels"]), abs=PIXEL_ROUNDING), where


def as_shipped(model, parent):
    """A folder under the parent that links to a model's files, but to the calibrations that 9f3c0d7 shipped."""
    folder = parent / "shipped" / model
    shutil.copytree(ROOT / "models" / model, folder, copy_function=os.symlink)
    for stored in (SECOND / "shipped" / model).rglob("calibration.json"):
        link = folder / stored.relative_to(SECOND / "shipped" / model)
        link.unlink()
        link.symlink_to(stored)
    return folder


def recording(name, parent):
    """The frames of this name, which are made under the parent unless they are stored as they are."""
    if name in CLIPS:
        return write_clip(parent / name, CLIPS[name])
    if name == "photos":
        return link_photos(parent / name)
    if name == "renders":
        return mark_as_rendered(shutil.copytree(SECOND / "scene", parent / name))
    if name == "mislabelled":
        return spoil_a_label(shutil.copytree(SECOND / "scene", parent / name))
    return SECOND / name


def write_clip(path, numbers):
    """A bag of these frames of the demo, with their messages unchanged."""
    with Reader(DEMO_BAG) as demo, Writer(path, version=9, storage_plugin=StoragePlugin.MCAP) as clip:
        topics = {c.topic: clip.add_connection(c.topic, c.msgtype, typestore=STORE) for c in demo.connections}
        counts = dict.fromkeys(topics, 0)
        for connection, time, data in demo.messages():
            if counts[connection.topic] in numbers:
                clip.write(topics[connection.topic], time, data)
            counts[connection.topic] += 1
    return path


def link_photos(folder):
    """A scene of a few of LM-O's photos."""
    (folder / "rgb").mkdir(parents=True)
    for number in PHOTOS:
        (folder / f"rgb/{number:06}.png").symlink_to(SCENE / f"rgb/{number:06}.png")
    cameras = json.loads((SCENE / "scene_camera.json").read_text())
    (folder / "scene_camera.json").write_text(json.dumps({number: cameras[str(number)] for number in PHOTOS}))
    return folder


def mark_as_rendered(scene):
    labelling = json.loads((scene / "labelling.json").read_text())
    (scene / "labelling.json").write_text(json.dumps(labelling | {"rendered": True}))
    return scene


def spoil_a_label(scene):
    truths = json.loads((scene / "scene_gt.json").read_text())
    truths["5"][0]["cam_t_m2c"][0] += 300
    (scene / "scene_gt.json").write_text(json.dumps(truths))
    return scene
