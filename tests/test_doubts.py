"""An answer outside what was calibrated keeps its bound, and says that it promises nothing."""

import numpy as np
import pytest
from rclpy.serialization import deserialize_message
from rosbags.rosbag2 import Reader
from slue.msg import PoseEllipsoid
from visualization_msgs.msg import MarkerArray

from rig import RACECAR
from rig.frames import picture_of

from .support import camera_info, image, parse, replay, slue, stream, write_bag


def clip(path, frames, k, change=lambda picture: picture):
    pictures = [np.array(change(picture_of(frame.image))) for frame in frames[:3]]
    height, width = pictures[0].shape[:2]
    info = camera_info(frames[0].info, k=k, width=width, height=height)
    return write_bag(path, stream(info, [image(i, picture) for i, picture in enumerate(pictures)]))


def intrinsics(frames, focal=1.0, cx=0.0):
    return np.reshape(frames[0].info.k, (3, 3)) * [[focal, 1, 1], [1, focal, 1], [1, 1, 1]] + np.diag([cx], 2)


@pytest.mark.parametrize("fault", [{"focal": 1.05}, {"focal": 1.018}, {"cx": 11}], ids=str)
def test_a_wrong_camera_earns_no_probability(tmp_path, frames, fault):
    done = slue("replay", "--object", RACECAR, clip(tmp_path / "bag", frames, intrinsics(frames, **fault)))
    for line in parse(done):
        assert (line["status"], line["probability"], len(line["shape"])) == ("ok", 0, 36)
        assert "differs from the calibration's" in line["doubt"]
    assert done.stderr.count("differs from the calibration's") == 1
    assert [line["status"] for line in parse(slue("bound", input=done.stdout))] == ["ok"] * 3


def test_the_same_camera_resized_or_cropped_keeps_it(tmp_path, frames):
    k = intrinsics(frames)
    doubled = np.array([[2, 0, 0.5], [0, 2, 0.5], [0, 0, 1]]) @ k
    cropped = k - [[0, 0, 70], [0, 0, 50], [0, 0, 0]]
    for name, (matrix, change) in {
        "doubled": (doubled, lambda picture: picture.resize((1280, 960))),
        "cropped": (cropped, lambda picture: picture.crop((70, 50, 580, 440))),
    }.items():
        lines = replay(clip(tmp_path / name, frames, matrix, change))
        assert [(line["probability"], line.get("doubt")) for line in lines] == [(0.9, None)] * 3, name


def test_the_doubt_is_in_every_message_that_has_a_place_for_it(tmp_path, frames):
    (line, *_) = replay(clip(tmp_path / "bag", frames, intrinsics(frames, focal=1.05)), "--out", tmp_path / "out")
    with Reader(tmp_path / "out") as bag:
        first = {c.topic: bytes(data) for c, _, data in reversed(list(bag.messages()))}
    for topic in ("/slue/ellipsoid", "/slue/ellipsoid_refined"):
        message = deserialize_message(first[topic], PoseEllipsoid)
        assert (message.status, message.probability, message.reason) == (message.OK, 0, line["doubt"])
    sphere, label = deserialize_message(first["/slue/markers"], MarkerArray).markers[:2]
    assert "no guarantee, another camera" in label.text
    assert sphere.color.r > sphere.color.b
