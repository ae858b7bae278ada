"""The state and named points, in the running node and in slue replay."""

import os
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from rosbags.highlevel import AnyReader
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import Image
from slue.srv import Locate

from rig.geometry import position, rotation
from rig.peer import STATE_OUTPUTS, Peer, nanoseconds, stamp_of
from rig.process import NodeProcess

from .nodes import RELEASED, change, diagnosis, request
from .pins import write_clip
from .support import parse, replay, slue

MS = 10**6
LIMITS = "5,30,400"
ROOF = [-0.032, 0, 0.107]
FRAMES = 4


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The released car with a named point, under the calibration that it had."""
    folder = tmp_path_factory.mktemp("car")
    for file in RELEASED.iterdir():
        if file.name != "object.yaml":
            (folder / file.name).symlink_to(file)
    (folder / "object.yaml").write_text((RELEASED / "object.yaml").read_text() + f"points: {{roof: {ROOF}}}\n")
    return folder


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return write_clip(tmp_path_factory.mktemp("clip") / "bag", range(FRAMES))


@pytest.fixture(scope="module")
def replayed(folder, clip, tmp_path_factory):
    out = tmp_path_factory.mktemp("replayed") / "out.mcap"
    flags = ["--ahead", 0.1, "--limits", LIMITS, "--no-overlay", "--out", out]
    return slue("replay", "--object", folder, *flags, clip), out


@pytest.fixture(scope="module")
def peer(folder):
    settings = {"use_sim_time": "true", "state_rate": 20, "limits": f"[{LIMITS}]", "refine_period": 0}
    with NodeProcess(object=folder, **settings) as slue, Peer(slue, STATE_OUTPUTS) as peer:
        peer.clock = peer.node.create_publisher(Clock, "/clock", 1)
        yield peer


def state_at(peer, stamp):
    """Move the clock there, and wait for the state."""
    peer.heard["slue/state"].clear()

    def heard():
        peer.clock.publish(Clock(clock=stamp_of(stamp)))
        peer.spin(0.02)
        return [m for m in peer.heard["slue/state"] if nanoseconds(m) == stamp]

    (state,) = peer.wait(heard, "a state")
    return state


def locate(peer, stamp=0, name=""):
    (state,) = request(peer, "locate", Locate, stamp=stamp_of(stamp), object=name).states
    return state


def show(peer, frames):
    """Start afresh, and give the stamps of the clip's frames once they are answered."""
    stamps = [nanoseconds(frame.image) for frame in frames[:FRAMES]]
    # The clock goes back, wherever the last test left it.
    for early in (1000 * MS, 500 * MS):
        state_at(peer, stamps[0] - early)
    for stamp, frame in zip(stamps, frames, strict=False):
        peer.ask(frame.image, frame.info, stamp)
    return stamps


def assert_same(state, line):
    assert (state.status, state.basis, state.reason) == (state.KNOWN, state.STATED, line.get("doubt", ""))
    assert position(state.pose).tolist() == line["t"]
    assert rotation(state.pose).ravel() == pytest.approx(line["R"], abs=1e-12)
    assert [state.velocity.x, state.velocity.y, state.velocity.z] == line["velocity"]
    for field in ("shape", "translation", "rotation", "max_angle", "velocity_shape", "age", "probability"):
        assert np.array_equal(getattr(state, field), line[field]), field
    assert_same_points(state.points, line["points"])


def assert_same_points(points, entries):
    as_entries = {p.name: {"position": position(p).tolist(), "shape": p.shape.tolist()} for p in points}
    assert as_entries == entries != {}


def test_locate_and_the_topics_give_replays_numbers(peer, frames, replayed):
    lines, stamps = parse(replayed[0]), show(peer, frames)
    # Of a time in the past, the node says what it would have said then, and so only the last line looks ahead.
    ahead = stamps[-1] + 100 * MS
    assert_same(locate(peer, ahead, "racecar"), lines[-1]["state"])
    state = state_at(peer, ahead)
    assert state == locate(peer) == locate(peer, ahead)
    assert (state.header.frame_id, state.age, state.probability) == ("camera", 0.1, lines[-1]["probability"])
    assert locate(peer, stamps[1]).age == 0

    def last_on(topic, stamp):
        return peer.wait(lambda: [m for m in peer.heard[topic] if nanoseconds(m) == stamp], topic)[-1]

    assert_same_points(last_on("slue/points", stamps[-1]).points, lines[-1]["named_points"])
    odometry = last_on("slue/odometry", ahead)
    assert (odometry.header, odometry.child_frame_id, odometry.pose.pose) == (state.header, "racecar", state.pose)
    along = odometry.twist.twist.linear
    assert rotation(state.pose) @ [along.x, along.y, along.z] == pytest.approx(lines[-1]["state"]["velocity"])
    drawn = peer.wait(lambda: [m for m in peer.heard["slue/state_markers"] if m.markers], "markers")[-1].markers
    assert len({(m.ns, m.id) for m in drawn}) == len(drawn)
    assert "rests on the stated limits" in peer.slue.log()


def test_what_cannot_be_located_gets_a_status_and_a_reason(peer, frames):
    stamps = show(peer, frames)
    early, late, other = locate(peer, stamps[0] - MS), locate(peer, stamps[-1] + 1500 * MS), locate(peer, 0, "cone")
    assert [m.status for m in (early, late, other)] == [early.OUT_OF_REACH, late.KNOWN, other.NO_SUCH_OBJECT]
    assert [m.probability for m in (early, late, other)] == [0, 0, 0]
    assert "before the first image" in early.reason
    assert "past the horizon" in late.reason
    assert "racecar" in other.reason


def test_the_state_follows_the_clock_and_needs_no_image(peer, frames):
    last = show(peer, frames)[-1]
    # Another parameter's change leaves it alone.
    assert change(peer, refine_period=3600.0).results[0].successful
    black = Image(width=640, height=480, encoding="mono8", step=640, data=bytes(640 * 480))
    black.header.frame_id = "camera"
    peer.ask(black, stamp=last + 30 * MS)
    states = [state_at(peer, last + step * MS) for step in (50, 200, 900)]
    sizes = [np.trace(state.translation.reshape(3, 3)) for state in states]
    assert sizes[0] < sizes[1] < sizes[2], [state.reason for state in states]
    assert [(state.age, state.probability > 0) for state in states] == [(0.05, True), (0.2, True), (0.9, True)]

    # The clock stays paused for a whole round of diagnostics.
    peer.listen("/diagnostics")
    peer.wait(lambda: len(peer.heard["/diagnostics"]) > 1, "diagnostics")
    assert peer.heard["slue/state"] == [states[-1]]
    report = peer.heard["/diagnostics"][-1].status[-1]
    assert (report.name, report.level, report.message) == ("slue: state", report.OK, "promised")

    assert state_at(peer, last + 3000 * MS).probability == 0
    assert state_at(peer, last + 100 * MS).status == states[0].UNSEEN, "a clock that goes back forgets"


def test_an_image_that_is_held_up_does_not_hold_up_the_state(frames):
    # The image waits for a transform that never comes.
    settings = {"target_frame": "odom", "transform_timeout": 60}
    with NodeProcess(object=RELEASED, **settings) as slue, Peer(slue, ["slue/state"]) as peer:
        stamp = peer.send(frames[0].image, frames[0].info)
        sent = time.time_ns()
        peer.wait(lambda: sum(nanoseconds(m) > sent for m in peer.heard["slue/state"]) >= 10, "states")
        state = peer.heard["slue/state"][-1]
        assert stamp not in peer.answers
        assert (state.status, state.object, state.header.frame_id) == (state.UNSEEN, "racecar", "odom")


def test_images_by_another_clock_are_named_and_a_rate_of_zero_sends_nothing(frames):
    topics = ["slue/state", "/diagnostics"]
    with NodeProcess(object=RELEASED, state_rate=0, refine_period=0) as slue, Peer(slue, topics) as peer:
        peer.ask(frames[0].image, frames[0].info)
        assert "behind the node's clock; for a bag or a simulator, set use_sim_time" in locate(peer).reason
        report, values = diagnosis(peer, "state", lambda status, _: status.level == status.WARN)
        assert ("use_sim_time" in report.message, values["probability"]) == (True, 0)
        assert not peer.heard["slue/state"]


def test_a_node_whose_installed_messages_are_older_runs_without_the_new_ones(tmp_path, frames):
    library = "libslue__rosidl_typesupport_c.so"
    real = next(path for folder in os.environ["LD_LIBRARY_PATH"].split(":") for path in Path(folder).glob(library))
    only = "rosidl_typesupport_c__get_message_type_support_handle__slue__msg__PoseEllipsoid"
    source = f"""#include <dlfcn.h>
        void *{only}(void) {{ return ((void *(*)(void))dlsym(dlopen("{real}", RTLD_LAZY), "{only}"))(); }}"""
    subprocess.run(
        ["cc", "-shared", "-fPIC", "-o", tmp_path / library, "-xc", "-", "-ldl"], input=source, text=True, check=True
    )

    command = ["env", f"LD_LIBRARY_PATH={tmp_path}:{os.environ['LD_LIBRARY_PATH']}", "slue_node"]
    with NodeProcess(command=command, object=RELEASED, refine_period=0) as slue, Peer(slue, ["/diagnostics"]) as peer:
        assert peer.ask(frames[0].image, frames[0].info).probability > 0
        assert diagnosis(peer, "state")
        for kind in ("msg/State", "msg/NamedPoints", "msg/PoseEllipsoidArray", "srv/Locate"):
            assert f"slue/{kind} is not installed" in slue.log()


def test_replays_lines_only_gain_keys_and_can_be_bounded_again(clip, replayed):
    lines, plain = parse(replayed[0]), replay(clip, folder=RELEASED)
    for line, before in zip(lines, plain, strict=True):
        assert line.keys() - before.keys() == {"state", "named_points"}
        assert {key: line[key] for key in before} | {"ms": 0} == before | {"ms": 0}
        assert line["state"]["stamp"] == pytest.approx(line["stamp"] + 0.1, rel=0, abs=1e-6)
        roof = np.reshape(line["R"], (3, 3)) @ ROOF + line["t"]
        assert line["named_points"]["roof"]["position"] == pytest.approx(roof)
    again = parse(slue("bound", input=replayed[0].stdout))
    assert [line["status"] for line in again] == ["ok"] * FRAMES


def test_replays_bag_has_the_new_topics_and_others_can_read_them(replayed):
    with AnyReader([replayed[1]]) as bag:
        last = {c.topic: bag.deserialize(data, c.msgtype) for c, _, data in bag.messages()}
    assert {topic.lstrip("/") for topic in last} >= STATE_OUTPUTS.keys()
    assert_same(last["/slue/state"], parse(replayed[0])[-1]["state"])
    assert last["/slue/odometry"].pose.pose == last["/slue/state"].pose


@pytest.mark.parametrize("flags", ["--ahead=-0.1", "--ahead=nan", "--limits=1,2", "--limits=1,-2,3"])
def test_replay_refuses_a_bad_time_or_limit(flags):
    assert flags.split("=")[0] in slue("replay", "--object", RELEASED, flags, "flight", code=2).stderr
