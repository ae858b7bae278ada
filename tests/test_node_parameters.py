"""The node's parameters, the files that name them, and how it starts and stops."""

import signal
import subprocess
import time
import xml.etree.ElementTree as ElementTree

import pytest
import yaml
from rcl_interfaces import srv
from rclpy.parameter import Parameter, parameter_value_to_python
from rosgraph_msgs.msg import Clock

from rig import RACECAR, ROOT
from rig.geometry import litres
from rig.peer import Peer, nanoseconds
from rig.process import NodeProcess

from .support import CAN

SERVICES = {
    "get": ("get_parameters", srv.GetParameters),
    "types": ("get_parameter_types", srv.GetParameterTypes),
    "set": ("set_parameters", srv.SetParameters),
    "atomically": ("set_parameters_atomically", srv.SetParametersAtomically),
    "describe": ("describe_parameters", srv.DescribeParameters),
    "list": ("list_parameters", srv.ListParameters),
}


@pytest.fixture(scope="module")
def peer():
    file = ["--params-file", ROOT / "params/slue.yaml"]
    with NodeProcess(*file, object=RACECAR, use_sim_time="true", treads=2) as slue, Peer(slue) as peer:
        peer.clients = {key: peer.node.create_client(kind, f"slue/{name}") for key, (name, kind) in SERVICES.items()}
        peer.wait(lambda: all(client.service_is_ready() for client in peer.clients.values()), "the services")
        yield peer


def call(peer, service, **request):
    future = peer.clients[service].call_async(SERVICES[service][1].Request(**request))
    peer.wait(future.done, service)
    return future.result()


def get(peer, *names):
    return [parameter_value_to_python(value) for value in call(peer, "get", names=names).values]


def change(peer, service="set", **values):
    return call(peer, service, parameters=[Parameter(k, value=v).to_parameter_msg() for k, v in values.items()])


def test_the_params_file_comments_every_parameter_at_its_default(peer):
    text = (ROOT / "params/slue.yaml").read_text()
    listed = yaml.safe_load(text)["/**"]["ros__parameters"]
    assert sorted(call(peer, "list").result.names) == sorted(listed)
    lines, described = text.splitlines(), subprocess.check_output(["slue_node", "--help"], text=True).splitlines()
    for d, kind in zip(
        call(peer, "describe", names=[*listed]).descriptors, call(peer, "types", names=[*listed]).types, strict=True
    ):
        assert d.type == kind == Parameter.Type.from_parameter_value(listed[d.name]).value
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
    assert get(peer, "alpha", "object", "nothing") == [0.1, str(RACECAR), None]
    assert 'unknown parameter "treads"; the nearest known one is "threads"' in peer.slue.log()


def test_launch_files_and_rviz_name_what_the_node_has(peer):
    subscribed = dict(peer.node.get_subscriber_names_and_types_by_node("slue", "/"))
    published = dict(peer.node.get_publisher_names_and_types_by_node("slue", "/"))
    camera, replay = (ElementTree.parse(ROOT / f"launch/{name}.launch.xml") for name in ("camera", "replay"))
    (node,) = camera.iterfind("node[@exec='slue_node']")
    assert set() < {p.get("name") for p in node.iterfind("param[@name]")} <= set(call(peer, "list").result.names)
    assert set() < {"/" + remap.get("from") for remap in node.iterfind("remap")} <= subscribed.keys()
    assert {a.get("name") for a in replay.iterfind("include/arg")} <= {a.get("name") for a in camera.iterfind("arg")}
    displays = yaml.safe_load((ROOT / "rviz/slue.rviz").read_text())["Visualization Manager"]["Displays"]
    shown = {d["Topic"]["Value"]: d["Class"].split("/")[1] for d in displays if "Topic" in d}
    assert len(shown) == 3
    for topic, display in shown.items():
        assert published[topic][0].split("/")[2].startswith(display)


def test_changes_take_effect_on_the_next_frame(peer, frames):
    def ask():
        return peer.ask(frames[0].image, frames[0].info)

    before = ask()
    assert all(r.successful for r in change(peer, alpha=0.3, refine_period=0).results)
    looser = ask()
    assert change(peer, "atomically", split=True).result.successful
    assert (before.probability, looser.probability) == (0.9, 0.7)
    assert litres(ask().translation) < litres(looser.translation) < litres(before.translation)

    peer.spin(1.2)
    assert nanoseconds(looser) not in map(nanoseconds, peer.heard["slue/ellipsoid_refined"])
    latest = ask()
    assert change(peer, alpha=0.1, refine_period=0.5, split=False).results[1].successful
    peer.wait(lambda: nanoseconds(latest) in map(nanoseconds, peer.heard["slue/ellipsoid_refined"]), "order 2")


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
    with NodeProcess(object=RACECAR, refine_period=0.001, split="true") as slue, Peer(slue, ["slue/ellipsoid"]) as peer:
        peer.play(frames[:10])
        start = time.monotonic()
        assert slue.stop(how) == 0
        print(f"ended in {time.monotonic() - start:.3f} s")


@pytest.mark.parametrize(
    ("args", "code", "said"),
    [
        ("", 2, "object:="),
        ("--ros-args --bogus", 2, "--bogus"),
        (f"--ros-args -p object:={RACECAR} -p reliability:=maybe", 2, "auto, reliable, best_effort"),
        ("--ros-args -p object:=/absent", 1, "/absent/object.yaml"),
        ("--ros-args --params-file /absent.yaml", 1, "/absent.yaml"),
        (f"--ros-args -p object:={RACECAR} -p calibration:={CAN}/calibration.json", 1, "lmo-can/calibration.json"),
        (f"--ros-args -p object:={RACECAR} -p provider:=tensorrt", 1, '"tensorrt" is not available'),
    ],
)
def test_a_bad_start_says_why_in_one_line(args, code, said):
    done = subprocess.run(["slue_node", *args.split()], capture_output=True, text=True, timeout=60)
    assert (done.returncode, said in done.stderr.splitlines()[-1]) == (code, True), done.stderr
