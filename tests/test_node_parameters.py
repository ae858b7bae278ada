"""The node's parameters, the files that name them, and how it starts and stops."""

import re
import signal
import subprocess

import pytest
import yaml
from rclpy.parameter import Parameter
from rosgraph_msgs.msg import Clock

from rig import DEMO_BAG, PATIENCE, ROOT
from rig.geometry import litres
from rig.peer import Peer, nanoseconds
from rig.process import NodeProcess, free_domain

from . import support
from .nodes import RELEASED, call, change, get, outputs_for

REFINED = "slue/ellipsoid_refined"


@pytest.fixture(scope="module")
def peer():
    """A node whose parameters no test changes."""
    file = ["--params-file", ROOT / "params/slue.yaml"]
    with NodeProcess(*file, object=RELEASED, use_sim_time="true", treads=2) as slue, Peer(slue) as peer:
        yield peer


def test_the_params_file_comments_every_parameter_at_its_default(peer):
    text = (ROOT / "params/slue.yaml").read_text()
    listed = yaml.safe_load(text)["/**"]["ros__parameters"]
    assert sorted(call(peer, "list").result.names) == sorted(listed)
    lines, described = text.splitlines(), subprocess.check_output(["slue_node", "--help"], text=True).splitlines()
    for d, kind in zip(
        call(peer, "describe", names=[*listed]).descriptors, call(peer, "types", names=[*listed]).types, strict=True
    ):
        # ROS cannot write an empty list of numbers.
        like = [0.0] if d.name in ("tf_error", "limits") else listed[d.name]
        assert d.type == kind == Parameter.Type.from_parameter_value(like).value
        assert d.description
        assert d.read_only == (d.name not in ("alpha", "refine_period", "split"))
        assert bool(d.floating_point_range or d.integer_range) == (type(listed[d.name]) in (int, float))
        assert (
            lines[next(i for i, line in enumerate(lines) if line.startswith(f"    {d.name}:")) - 1]
            .strip()
            .startswith("#")
        )
        default = next(line for line in described if line.startswith(f"  {d.name} ")).rsplit("(default ")[-1]
        assert yaml.safe_load(default[:-1]) == listed[d.name]
    assert get(peer, "alpha", "object", "nothing") == [0.1, str(RELEASED), None]
    assert 'unknown parameter "treads"; the nearest known one is "threads"' in peer.slue.log()


def test_changes_take_effect_on_the_next_frame(frames):
    def ask():
        return peer.ask(frames[0].image, frames[0].info)

    with NodeProcess(object=RELEASED, refine_period=0.001) as slue, Peer(slue, [REFINED]) as peer:
        before = ask()
        outputs_for(peer, before, [REFINED])
        assert all(r.successful for r in change(peer, alpha=0.3, refine_period=0).results)
        looser = ask()
        assert change(peer, "atomically", split=True).result.successful
        assert (before.probability, looser.probability) == (0.9, 0.7)
        assert litres(ask().translation) < litres(looser.translation) < litres(before.translation)

        latest = ask()
        assert change(peer, alpha=0.1, split=False, refine_period=0.5).results[2].successful
        outputs_for(peer, latest, [REFINED])
        assert nanoseconds(looser) not in map(nanoseconds, peer.heard[REFINED])
        promised = [line.split("probability ")[1][:3] for line in slue.log().splitlines() if "bounding" in line]
        assert promised == ["0.9", "0.7", "0.9"]


def test_a_weak_calibration_is_warned_of_at_start_and_for_each_new_alpha(tmp_path):
    weak = tmp_path / "weak.json"
    support.slue("calibrate", "--object", RELEASED, "--mode", "per-keypoint", "--every", 9, "--out", weak, DEMO_BAG)
    with NodeProcess(object=RELEASED, calibration=weak, alpha=0.05) as slue, Peer(slue, []) as peer:
        assert all(r.successful for r in change(peer, split=True, alpha=0.1, refine_period=2.0).results)
        assert re.findall(r"WARN.*per-keypoint radii .* = ([\d.]+) only", slue.log()) == ["0.55", "0.1"]


def test_bad_values_are_refused_with_a_reason(peer):
    for reason, values in {
        "from 0 to 1": {"alpha": 1.5},
        "between 0 and 1": {"alpha": 0.0},
        "too few frames": {"alpha": 1e-4},
        "true or false": {"split": "yes"},
        "must be a number": {"refine_period": [1.0]},
        "read only": {"threads": 2},
        'nearest known one is "alpha"': {"alfa": 0.2},
    }.items():
        (result,) = change(peer, **values).results
        assert (result.successful, reason in result.reason) == (False, True), result.reason
    assert not change(peer, "atomically", alpha=0.2, refine_period=-1.0).result.successful
    assert get(peer, "alpha") == [0.1]


def test_diagnostics_follow_simulated_time(peer):
    clock, now = peer.node.create_publisher(Clock, "/clock", 1), Clock()
    now.clock.sec = 42
    heard = peer.wait(
        lambda: clock.publish(now) or [m for m in peer.heard["/diagnostics"] if m.header.stamp.sec == 42], "it"
    )
    assert [status.name for status in heard[0].status][:2] == ["slue: input", "slue: status"]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_it_cleanly_during_order_2(frames, how):
    with NodeProcess(object=RELEASED, refine_period=0.001, split="true") as slue, Peer(slue, []) as peer:
        for frame in frames[:3]:
            peer.ask(frame.image, frame.info)
        assert slue.stop(how) == 0


def test_rcls_logging_flags_work(frames):
    with NodeProcess("--log-level", "debug", object=RELEASED, refine_period=0) as slue, Peer(slue, []) as peer:
        peer.ask(frames[0].image, frames[0].info)
        assert "[DEBUG]" in slue.log()
    with NodeProcess("--disable-rosout-logs", object=RELEASED) as slue, Peer(slue, []) as peer:
        peer.offer(type(frames[0].image))
        assert not peer.node.get_publishers_info_by_topic("/rosout")


@pytest.mark.parametrize(
    ("args", "code", "said"),
    [
        ("", 2, "object:="),
        ("--override rectified", 2, "--override needs name:=value"),
        (f"--ros-args -p object:={RELEASED} -p target_frame:=/racecar", 2, "other than the object's own"),
        (f"--ros-args -p object:={RELEASED} -p tf_error:=[0,0]", 2, "must be three limits"),
        (f"--ros-args -p object:={RELEASED} -p limits:=[2,4]", 2, "limits needs three numbers"),
        ("--ros-args --bogus", 2, "--bogus"),
        (f"--ros-args -p object:={RELEASED} -p reliability:=maybe", 2, "auto, reliable, best_effort"),
        ("--ros-args -p object:=/absent", 1, "/absent/object.yaml"),
        ("--ros-args --params-file /absent.yaml", 1, "/absent.yaml"),
        (
            f"--ros-args -p object:={RELEASED} -p calibration:={support.CAN}/calibration.json",
            1,
            "lmo-can/calibration.json",
        ),
        (f"--ros-args -p object:={RELEASED} -p provider:=tensorrt", 1, '"tensorrt" is not available'),
    ],
)
def test_a_bad_start_says_why_in_one_line(args, code, said):
    with free_domain() as domain:
        command = ["env", f"ROS_DOMAIN_ID={domain}", "slue_node", *args.split()]
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert (done.returncode, said in done.stderr.splitlines()[-1]) == (code, True), done.stderr
