"""Several cameras, several views and waiting, through the commands and the running node."""

import importlib.util
import itertools
import json
import shutil

import pytest
from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from slue.srv import LocateWithin
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from rig import RACECAR, ROOT
from rig.geometry import longest_semi_axis
from rig.pairs import FLAGS, Pair
from rig.peer import Peer
from rig.process import NodeProcess
from sim.flights import pairs

from .nodes import diagnosis, request
from .support import replay, slue


@pytest.fixture(scope="module")
def cell(tmp_path_factory, world):
    """A bag of two cameras at right angles, and a car that is calibrated on it."""
    folder = tmp_path_factory.mktemp("cell")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pairs, "World", lambda: world)
        pairs.record(folder / "bag", "corner", range(1, 7))
    car = shutil.copytree(RACECAR, folder / "car", ignore=shutil.ignore_patterns("calibration.json", "earlier"))
    with (car / "object.yaml").open("a") as description:
        description.write("points: {roof: [0, 0, 0.05]}\n")
    slue("calibrate", "--object", car, "--alpha", 0.3, "--out", car / "calibration.json", *FLAGS, folder / "bag")
    return car, folder / "bag"


def lines_of(cell, *flags):
    car, bag = cell
    return [json.loads(line) for line in slue("replay", "--object", car, *flags, bag).stdout.splitlines()]


def test_cameras_are_summed_only_as_they_were_calibrated(cell):
    bag = cell[1]
    both, right = lines_of(cell, *FLAGS[2:]), lines_of(cell, *FLAGS[4:])
    assert [(line["frame"], line["cameras"], line["probability"]) for line in both] == [
        ("left", ["left", "right"], 0.7)
    ] * 6
    assert {(*line["cameras"], line["probability"]) for line in right} == {("right", 0.7)}
    assert longest_semi_axis(both[0]["translation"]) < 0.7 * longest_semi_axis(right[0]["translation"])

    assert "made with one camera" in replay(bag, *FLAGS)[0]["doubt"]
    first_look = lines_of(cell, *FLAGS, "--views", 2)[0]
    assert (first_look["views"], first_look["probability"], len(first_look["next_view"])) == (1, 0, 3)
    for flags, words in {
        FLAGS[2:]: "need --target-frame",
        (*FLAGS, *FLAGS[4:]): "twice",
        ("--views", 2): "needs --target-frame",
    }.items():
        assert words in slue("replay", "--object", RACECAR, *flags, bag, code=1).stderr


def until(peer, pair, cameras, condition):
    """On a slow machine, one camera's image may come too late for the other's."""

    def asked():
        answer = pair.ask(0, cameras)
        return condition(answer) and answer

    return peer.wait(asked, "such an answer")


def test_the_node_gives_replays_answer_and_goes_on_without_a_camera(cell):
    both, left = lines_of(cell, *FLAGS)[0], lines_of(cell, *FLAGS[:4])[0]
    with NodeProcess(object=cell[0], cameras="[left,right]") as node, Peer(node, ["/diagnostics"]) as peer:
        pair = Pair(peer, cell[1])
        pair.warm_up()
        for cameras, line in ((2, both), (1, left)):
            answer = until(peer, pair, cameras, lambda a, line=line: a.shape.tolist() == line["shape"])
            assert (answer.header.frame_id, answer.probability) == ("left", 0.7)
        assert diagnosis(peer, "input", lambda status, _: "no images on /right/image" in status.message)

        wrong = TransformStamped(header=Header(frame_id="left"), child_frame_id="right")
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        peer.node.create_publisher(TFMessage, "/tf_static", latched).publish(TFMessage(transforms=[wrong]))
        answer = until(peer, pair, 2, lambda a: "check their TF" in a.reason)
        assert (answer.status, answer.probability) == (answer.OK, 0)


def test_a_client_gets_a_small_bound_or_a_reason(cell):
    specification = importlib.util.spec_from_file_location("example", ROOT / "examples/look_until.py")
    example = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(example)
    with NodeProcess(object=cell[0], cameras="[left,right]") as node, Peer(node, []) as peer:

        def ask(**fields):
            return request(peer, "locate_within", LocateWithin, **fields)

        for fields, words in (({"object": "cup"}, "cup"), ({"point": "door"}, "door"), ({"timeout": 0.0}, "timeout")):
            reply = ask(**{"timeout": 1.0} | fields)
            assert (reply.status, reply.ellipsoid.probability, words in reply.reason) == (reply.REFUSED, 0, True)
        reply = ask(timeout=0.05)
        assert (reply.status, reply.reason) == (reply.TIMED_OUT, "no image was answered in that time")

        pair = Pair(peer, cell[1])
        pair.warm_up()
        peer.node.create_timer(0.15, lambda: pair.send(0, 2))
        reply = ask(point="roof", distance=0.05, timeout=500.0)
        assert (reply.status, reply.point.name, reply.ellipsoid.probability) == (reply.MET, "roof", 0.7)
        assert longest_semi_axis(reply.point.shape) < 0.05

        timeouts = (min(0.3 * 2**attempt, 30) for attempt in itertools.count())

        def timed_out():
            reply = ask(distance=1e-5, timeout=next(timeouts))
            return "mm" in reply.reason and reply

        reply = peer.wait(timed_out, "a wait that sees an image")
        assert (reply.status, reply.ellipsoid.probability) == (reply.TIMED_OUT, 0)

        def spin_until_done(_, future, timeout_sec):
            peer.executor.spin_until_future_complete(future, timeout_sec)

        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(example.rclpy, "spin_until_future_complete", spin_until_done)
            patch.setattr(example, "SECONDS", 100.0)
            assert example.look_until(peer.node, "roof", 0.05).name == "roof"
