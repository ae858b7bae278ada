"""Depth through the commands and the running node."""

import json

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import serialize_message
from sensor_msgs.msg import CameraInfo, CompressedImage, Image
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from rig import RACECAR
from rig.geometry import position, rotation
from rig.peer import Peer, stamp_of
from rig.process import NodeProcess
from sim.depth import DepthMap, Sensor, png
from sim.flights import recording, shots
from sim.pose import Pose

from .nodes import changed, diagnosis
from .support import STORE, replay, slue, write_bag

# The depth camera has a size, a lens and a place of its own.
MATRIX, SIZE, ASIDE = np.array([[250.0, 0, 160], [0, 250, 120], [0, 0, 1]]), (320, 240), 0.1
INFO = CameraInfo(header=Header(frame_id="depth"), width=SIZE[0], height=SIZE[1], k=MATRIX.ravel())
MOUNT = TFMessage(transforms=[TransformStamped(header=Header(frame_id="camera"), child_frame_id="depth")])
MOUNT.transforms[0].transform.translation.x = ASIDE


def header(second, frame="depth"):
    return Header(stamp=stamp_of(second * 10**9), frame_id=frame)


def raw(second, pixels):
    encoding = {np.uint16: "16UC1", np.float32: "32FC1"}[pixels.dtype.type]
    size = {"height": len(pixels), "width": pixels.shape[1], "step": pixels.strides[0]}
    return Image(header=header(second), encoding=encoding, data=pixels.tobytes(), **size)


@pytest.fixture(scope="module")
def stills(frames, world):
    """Some of the demo's frames, each with its depth in millimetres."""
    mesh, pairs = world.car.mesh, []
    for frame in frames[::30]:
        seen = DepthMap(MATRIX, SIZE)
        seen.add_mesh(
            Pose(rotation(frame.label), position(frame.label) - (ASIDE, 0, 0)).apply(mesh.vertices), mesh.faces
        )
        pairs.append((frame, Sensor(aside=(0, 0)).read(seen.z, np.random.default_rng(0))))
    return pairs


def bag_of(path, stills, with_depth):
    sent = [("/camera_info", stills[0][0].info), *[("/depth_info", INFO), ("/tf_static", MOUNT)] * with_depth]
    for second, (frame, depth) in enumerate(stills, start=1):
        sent.append(("/image/compressed", changed(frame.image, header=header(second, "camera"))))
        sent.append(("/racecar/true_pose", PoseStamped(header=header(second, "camera"), pose=frame.label)))
        sent += [("/depth", raw(second, depth))] * with_depth
    names = [f"{type(m).__module__.split('.')[0]}/msg/{type(m).__name__}" for _, m in sent]
    pairs = zip(sent, names, strict=True)
    return write_bag(path, [(topic, STORE.deserialize_cdr(serialize_message(m), name)) for (topic, m), name in pairs])


def calibrate(bag, *flags, code=0):
    out = bag.with_suffix(".json")
    return out, slue("calibrate", "--object", RACECAR, "--alpha", 0.25, "--out", out, *flags, bag, code=code).stderr


def test_data_without_depth_gives_a_calibration_without_it(tmp_path, stills):
    bag = bag_of(tmp_path / "bag", stills, with_depth=False)
    assert "the data has none" in calibrate(bag, "--cues", "keypoints,depth", code=1)[1]
    assert sorted(json.loads(calibrate(bag)[0].read_text())["cues"]) == ["keypoints", "outline"]


def test_the_simulators_depth_is_read_only_when_it_is_wanted(tmp_path, world, monkeypatch):
    monkeypatch.setattr(recording, "World", lambda: world)
    recording.record(tmp_path / "bag", shots.demo()[:1], with_depth=True)
    assert "depth" not in slue("replay", "--object", RACECAR, tmp_path / "bag").stderr
    (line,) = replay(tmp_path / "bag", "--cues", "keypoints,depth")
    assert line["cues"] == ["keypoints", "depth"]
    assert line["t"] == pytest.approx(1.004 * shots.shoot(world, shots.demo()[0]).labels[0].position, abs=0.008)


def test_the_node_gives_replays_numbers_and_names_bad_depth(tmp_path, stills):
    bag = bag_of(tmp_path / "bag", stills, with_depth=True)
    calibration, _ = calibrate(bag)
    (frame, depth), wanted = stills[0], replay(bag, "--calibration", calibration)[0]
    assert wanted["cues"] == ["keypoints", "outline", "depth"]
    seconds = iter(range(2 * 10**9, 2**31))

    node = NodeProcess("-r", "depth:=/own", object=RACECAR, calibration=calibration)
    with node, Peer(node, ["/diagnostics"]) as peer:
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        peer.node.create_publisher(TFMessage, "/tf_static", latched).publish(MOUNT)
        peer.node.create_publisher(CameraInfo, "depth_info", latched).publish(INFO)
        publisher = peer.node.create_publisher(CompressedImage, "/own/compressedDepth", 10)

        def answer(depth_at):
            second = next(seconds)
            if depth_at:
                publisher.publish(depth_at(second))
            return peer.ask(frame.image, frame.info, second * 10**9)

        def is_replays(depth_at):
            return position(answer(depth_at).pose) == pytest.approx(wanted["t"], abs=1e-6)

        packed = {"format": "16UC1; compressedDepth png", "data": bytes(12) + png(depth)}
        peer.wait(lambda: is_replays(lambda second: CompressedImage(header=header(second), **packed)), "packed depth")
        publisher = peer.node.create_publisher(Image, "/own", 10)
        peer.wait(lambda: is_replays(lambda second: raw(second, depth / np.float32(1000))), "raw depth")

        alone = answer(None)
        assert alone.probability == wanted["probability"] > 0
        assert "is stale" in diagnosis(peer, "guarantee")[0].message
        faults = {
            "all holes": (0 * depth, alone.probability),
            "camera info is for 320x240": (depth[:200], alone.probability),
            "the depth's unit": (depth.astype(np.float32), 0),
        }
        for words, (pixels, probability) in faults.items():

            def is_named(words=words, pixels=pixels, probability=probability):
                got = answer(lambda second: raw(second, pixels))
                assert got.pose == alone.pose
                return got.probability == probability and words in node.log()

            peer.wait(is_named, words)
