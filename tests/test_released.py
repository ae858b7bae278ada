"""Files that the first release wrote. If these numbers move, users' stored calibrations are silently wrong."""

import json

import numpy as np
import pytest
from rclpy.serialization import deserialize_message
from rosbags.rosbag2 import Reader
from slue.msg import PoseEllipsoid

from rig import ROOT

from .support import replay

RELEASED = ROOT / "tests/released"


def stored(name):
    return [json.loads(line) for line in (RELEASED / name).read_text().splitlines()]


@pytest.mark.parametrize(("calibration", "answers"), [("racecar/calibration.json", "boxes"), ("discs.json", "discs")])
def test_format_1_gives_the_numbers_that_it_gave(calibration, answers):
    lines = replay(RELEASED / "frames.mcap", "--calibration", RELEASED / calibration, folder=RELEASED / "racecar")
    for line, then in zip(lines, stored(f"{answers}.jsonl"), strict=True):
        assert line.keys() == then.keys() | {"object", "instance"}
        assert (line["status"], line["probability"]) == ("ok", then["probability"])
        for key in ("R", "t", "pixels", "radii", "shape", "translation", "rotation", "max_angle", "covariance"):
            # Networks round differently on other processors.
            assert np.array(line[key]) == pytest.approx(np.array(then[key]), abs=1e-3 * np.abs(then[key]).max()), key
        assert np.array(line["pixels"]) == pytest.approx(np.array(then["pixels"]), abs=0.01)


def test_a_recorded_ellipsoid_opens_whole():
    with Reader(RELEASED / "recorded.mcap") as bag:
        topics = [c for c in bag.connections if c.topic == "/slue/ellipsoid"]
        messages = [deserialize_message(bytes(data), PoseEllipsoid) for _, _, data in bag.messages(topics)]
    for message, then in zip(messages, stored("boxes.jsonl"), strict=True):
        assert (message.object, message.status, message.order) == ("racecar", PoseEllipsoid.OK, 1)
        assert (list(message.shape), list(message.rotation)) == (then["shape"], then["rotation"])
        assert (message.max_angle, message.probability) == (then["max_angle"], then["probability"])
