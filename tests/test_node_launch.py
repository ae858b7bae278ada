"""The launch files and the RViz config, against the running node.

The wheels have no ros2 launch, so `launch` below stands in for it, for the few tags that these files use.
"""

import re
import shutil
import xml.etree.ElementTree as ElementTree

import numpy as np
import pytest
import yaml
from ament_index_python import get_package_prefix, get_package_share_path

from rig import ROOT
from rig.peer import Peer
from rig.process import NodeProcess

from .nodes import RELEASED, assert_ros_tools_find_all, get

SHARE = get_package_share_path("slue")


def launch(name, monkeypatch, **arguments):
    """Start the slue_node that ros2 launch would: its args first, then parameter files, then remappings."""

    def expand(text):
        text = text.replace("$(find-pkg-share slue)", str(SHARE))
        return re.sub(r"\$\(var (\w+)\)", lambda match: str(arguments[match[1]]), text)

    def run(parent):
        for tag in parent:
            if tag.tag == "arg" and "value" in tag.attrib:
                arguments[tag.get("name")] = expand(tag.get("value"))
            elif tag.tag == "arg":
                arguments.setdefault(tag.get("name"), expand(tag.get("default")))
            elif tag.tag == "set_env" and "$(env " not in tag.get("value"):
                monkeypatch.setenv(tag.get("name"), expand(tag.get("value")))
            elif tag.tag == "include":
                yield from run([*tag, *ElementTree.parse(expand(tag.get("file"))).getroot()])
            elif tag.tag == "group":
                yield from run(tag)
            elif tag.get("pkg") == "slue":
                yield tag

    (node,) = run(ElementTree.parse(SHARE / "launch" / name).getroot())
    ros_args = ["-r", f"__node:={node.get('name')}"]
    for tag in node.iterfind("param"):
        ros_args += ["--params-file", expand(tag.attrib["from"])]
    for tag in node.iterfind("remap"):
        ros_args += ["-r", f"{tag.get('from')}:={expand(tag.get('to'))}"]
    program = f"{get_package_prefix('slue')}/lib/slue/{node.get('exec')}"
    words = re.findall(r"(?:\$\(.*?\)|\S)+", node.get("args"))
    return NodeProcess(*ros_args, command=[program, *map(expand, words)])


def parameters_of(slue, names):
    with slue, Peer(slue, []) as peer:
        return dict(zip(names, get(peer, *names), strict=True))


@pytest.fixture
def own(tmp_path):
    """A user's parameter file, and what it sets."""
    calibration = shutil.copy(RELEASED / "calibration.json", tmp_path / "my camera.json")
    values = {"object": str(RELEASED), "calibration": str(calibration), "rectified": True, "use_sim_time": True}
    values |= {"target_frame": "odom", "alpha": 0.2}
    (tmp_path / "own.yaml").write_text(yaml.safe_dump({"slue": {"ros__parameters": values}}))
    return tmp_path / "own.yaml", values


def test_make_build_lays_out_what_the_tools_look_for():
    assert_ros_tools_find_all(ROOT / "build/ros/install")


@pytest.mark.parametrize("name", ["camera.launch.xml", "replay.launch.xml"])
def test_a_launch_file_leaves_the_users_parameters_alone(monkeypatch, own, name):
    file, values = own
    assert parameters_of(launch(name, monkeypatch, params=file), values) == values


def test_launch_arguments_win_over_the_file(monkeypatch, own, tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "my car")
    given = {"object": str(folder), "calibration": str(folder / "calibration.json"), "target_frame": "map"}
    slue = launch("camera.launch.xml", monkeypatch, params=own[0], rectified="false", use_sim_time="False", **given)
    assert parameters_of(slue, own[1]) == given | {"rectified": False, "use_sim_time": False, "alpha": 0.2}


def test_limits_and_the_state_rate_are_launch_arguments(monkeypatch, own):
    given = {"tf_error": "[0.01, 0.25, 0]", "limits": "[2, 4, 90]", "state_rate": "100"}
    now = parameters_of(launch("camera.launch.xml", monkeypatch, params=own[0], **given), list(given))
    assert (list(now["tf_error"]), list(now["limits"]), now["state_rate"]) == ([0.01, 0.25, 0], [2, 4, 90], 100)


def test_replay_needs_no_arguments_and_rviz_shows_what_its_node_publishes(monkeypatch):
    with (
        launch("replay.launch.xml", monkeypatch, image="/cam/raw", camera_info="/cam/info") as slue,
        Peer(slue, []) as peer,
    ):
        assert get(peer, "object", "use_sim_time") == [str(SHARE / "models/racecar"), True]
        peer.wait(lambda: peer.node.count_subscribers("/cam/raw") and peer.node.count_subscribers("/cam/info"), "both")
        displays = yaml.safe_load((SHARE / "rviz/slue.rviz").read_text())["Visualization Manager"]["Displays"]
        shown = {d["Topic"]["Value"]: d["Class"].split("/")[1] for d in displays if "Topic" in d}
        assert len(shown) == 4
        for topic, display in shown.items():
            (publisher,) = peer.wait(lambda topic=topic: peer.node.get_publishers_info_by_topic(topic), topic)
            assert publisher.topic_type.split("/")[2].startswith(display)


def test_rviz_looks_ahead_with_the_images_top_up():
    view = yaml.safe_load((SHARE / "rviz/slue.rviz").read_text())["Visualization Manager"]["Views"]["Current"]
    yaw, pitch = view["Yaw"], view["Pitch"]
    # RViz's orbit camera stands there from its focal point, and keeps the fixed frame's z up on the screen.
    ahead = -np.array([np.cos(yaw) * np.cos(pitch), np.sin(yaw) * np.cos(pitch), np.sin(pitch)])
    right = np.cross(ahead, [0, 0, 1])
    up = np.cross(right, ahead) / np.linalg.norm(right)
    assert not view["Invert Z Axis"]
    assert ahead[2] > 0.5
    assert up[1] < -0.5


def test_package_xml_has_what_the_launch_files_run():
    needed = {"ros2launch", "launch_xml", "launch_ros"}
    for path in ROOT.glob("launch/*"):
        tree = ElementTree.parse(path)
        needed |= {node.get("pkg") for node in tree.iter("node")}
        needed |= {"".join(program.get("cmd").split()[:2]) for program in tree.iter("executable")}
    assert needed - {"slue"} <= {tag.text for tag in ElementTree.parse(ROOT / "package.xml").iter("exec_depend")}
