"""The board, the labelled scene and the bags that 9f3c0d7 wrote."""

import importlib
import json
from collections import defaultdict

import numpy as np
import pytest
import yaml
from rclpy.serialization import deserialize_message
from rosbags.rosbag2 import Reader
from slue.msg import PoseEllipsoid

from rig import RACECAR
from sim.bop import labels_of
from sim.pose import difference

from .pins import SECOND, as_shipped, assert_near, assert_same_lines, assert_same_reason, stored_lines
from .support import replay, slue

SCENE, CROSSING = SECOND / "scene", SECOND / "crossing.mcap"
# What slue replay --out was given for each bag. With a second object the topics are others.
BAGS = {"one-object.mcap": ["racecar"], "two-objects.mcap": ["racecar", "lmo-can"]}


def test_the_same_paper_gives_the_same_board(tmp_path):
    slue("board", "--paper", "a2", "--out", tmp_path / "board")
    now, then = (yaml.safe_load((folder / "board.yaml").read_text()) for folder in (tmp_path, SECOND))
    assert now == then


def test_a_stored_board_and_a_folder_without_a_mesh_give_the_labels_that_they_gave(tmp_path):
    car = as_shipped("racecar", tmp_path)
    description = (car / "object.yaml").read_text().replace("mesh: mesh.ply\n", "")
    (car / "object.yaml").unlink()
    (car / "object.yaml").write_text(description)
    slue("label", "--object", car, "--board", SECOND / "board.yaml", "--out", tmp_path / "scene", SCENE)
    now, then = labels_of(tmp_path / "scene"), labels_of(SECOND / "labelled-again")
    assert now.keys() == then.keys()
    millimetres, degrees = np.max([difference(now[i], then[i]) for i in then], axis=0)
    assert millimetres < 0.1
    assert degrees < 0.02


def test_a_labelled_scene_opens_whole(tmp_path):
    labelling = json.loads((SCENE / "labelling.json").read_text())
    (stretch,) = labelling["stretches"]
    lines = replay(SCENE, folder=as_shipped("racecar", tmp_path))
    assert [line["id"] for line in lines] == [str(frame) for frame in stretch["frames"]]
    assert [line["stamp"] for line in lines] == pytest.approx(stretch["times"], abs=1e-6)
    assert_same_lines(lines[:3], SECOND / "scene.jsonl", doubt="differs from the calibration's")

    # That its shared_error widens the scores is held by the calibration "labelled".
    slue("calibrate", "--object", RACECAR, "--alpha", 0.2, "--out", tmp_path / "c.json", SCENE)
    assert json.loads((tmp_path / "c.json").read_text())["labels"] == [labelling["method"]]


def messages_in(path):
    """Each topic's messages, as rclpy reads them."""
    topics = defaultdict(list)
    with Reader(path) as bag:
        for connection, _, data in bag.messages():
            package, _, name = connection.msgtype.split("/")
            kind = getattr(importlib.import_module(f"{package}.msg"), name)
            topics[connection.topic].append(deserialize_message(bytes(data), kind))
    return topics


def plain(value):
    """A message, or one of its fields, as dicts and lists."""
    if hasattr(value, "get_fields_and_field_types"):
        return {field: plain(getattr(value, field)) for field in value.get_fields_and_field_types()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def assert_same_fields(now, then, name):
    if name.endswith(".reason"):
        assert_same_reason(now, then)
    elif isinstance(then, dict) and all(isinstance(value, float) for value in then.values()):
        # The parts of a point or a quaternion share one scale.
        assert_near([now[key] for key in then], list(then.values()), name)
    elif isinstance(then, dict):
        for key in then:
            assert_same_fields(now[key], then[key], f"{name}.{key}")
    elif isinstance(then, list) and then and isinstance(then[0], dict):
        for index, pair in enumerate(zip(now, then, strict=True)):
            assert_same_fields(*pair, f"{name}[{index}]")
    else:
        assert_near(now, then, name)


def test_both_recorded_messages_open_whole():
    topics, lines = messages_in(SECOND / "one-object.mcap"), stored_lines(SECOND / "models/racecar-crossing.jsonl")
    arrays = topics["/slue/ellipsoids"]
    assert [list(array.instances) for array in arrays] == [[0, 1]] * 3
    in_arrays = [message for array in arrays for message in array.ellipsoids]
    for messages in (in_arrays, topics["/slue/ellipsoid"]):
        for message, then in zip(messages, lines, strict=True):
            assert (message.object, message.status, message.order) == ("racecar", PoseEllipsoid.OK, 1)
            assert [getattr(message.pose.position, axis) for axis in "xyz"] == then["t"]
            for key in ("shape", "translation", "rotation"):
                assert list(getattr(message, key)) == then[key]
            assert (message.max_angle, message.probability) == (then["max_angle"], then["probability"])


@pytest.mark.parametrize("bag", BAGS)
def test_every_recorded_topic_is_written_again(tmp_path, bag):
    car, *others = (as_shipped(model, tmp_path) for model in BAGS[bag])
    flags = [word for other in others for word in ("--object", other)]
    replay(CROSSING, *flags, "--no-overlay", "--out", tmp_path / bag, folder=car)
    now, then = messages_in(tmp_path / bag), messages_in(SECOND / bag)
    assert now.keys() >= then.keys()
    for topic in then:
        assert_same_fields(plain(now[topic]), plain(then[topic]), topic)
