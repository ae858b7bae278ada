"""What the running node publishes, over real DDS."""

import json
import subprocess

import numpy as np
import pytest
from rcl_interfaces.msg import Log
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Float64

from rig import RACECAR, ROOT
from rig.demo import describe_pace, pace
from rig.frames import bop_frames, picture_of
from rig.geometry import level, litres, position, rotation
from rig.peer import OUTPUTS, Peer, nanoseconds
from rig.process import NodeProcess

from .nodes import RELEASED, outputs_for
from .support import CAN, SCENE, needs_shared, replay


def assert_same_as_replay(folder, frames, lines):
    with NodeProcess(object=folder, refine_period=0) as slue, Peer(slue, ["slue/pose"]) as peer:
        answers = [peer.ask(frame.image, frame.info) for frame in frames]
        for answer, line in zip(answers, lines, strict=True):
            assert answer.status == getattr(answer, line["status"].upper())
            assert answer.reason == line.get("doubt", line["reason"])
            if line["status"] != "ok":
                continue
            assert position(answer.pose).tolist() == line["t"]
            assert rotation(answer.pose).ravel() == pytest.approx(line["R"], abs=1e-12)
            for field in ("shape", "translation", "rotation", "max_angle", "probability"):
                assert np.array_equal(getattr(answer, field), line[field])
            (pose,) = outputs_for(peer, answer, ["slue/pose"])
            assert pose.pose.covariance.tolist() == line["covariance"]
    assert any(answer.status == answer.OK for answer in answers)
    return answers


def test_the_demo_bag_gives_replays_numbers_and_covers_the_truth(frames, demo_lines):
    answers = assert_same_as_replay(RACECAR, frames[:60], demo_lines[:60])
    covered = [a.status == a.OK and level(a, f.label) <= 1 for a, f in zip(answers, frames[:60], strict=True)]
    # The promise is 0.9 on average, so a sample may fall short by a few standard errors.
    assert np.mean(covered) >= 0.9 - 3 * np.sqrt(0.9 * 0.1 / len(covered))


@needs_shared
def test_real_photos_give_replays_numbers(tmp_path):
    cameras = dict(list(json.loads((SCENE / "scene_camera.json").read_text()).items())[::8])
    (tmp_path / "scene_camera.json").write_text(json.dumps(cameras))
    (tmp_path / "rgb").mkdir()
    for name in (f"rgb/{int(key):06}.png" for key in cameras):
        (tmp_path / name).symlink_to(SCENE / name)
    assert_same_as_replay(CAN, bop_frames(tmp_path), replay(tmp_path, folder=CAN))


@pytest.fixture(scope="module")
def peer():
    with NodeProcess(object=RELEASED, refine_period=0.1) as slue, Peer(slue) as peer:
        yield peer


def test_the_demo_waits_for_a_slow_node_and_says_so(frames):
    # Each frame waits a tenth of a second for a transform that never comes.
    with NodeProcess(object=RELEASED, target_frame="nowhere", transform_timeout=0.1) as slue, Peer(slue, []) as peer:
        answers, rate = pace(peer, frames[:4])
    assert len(set(map(nanoseconds, answers))) == 4
    assert rate <= 10
    assert "slowed from 30 Hz" in describe_pace(rate)
    assert describe_pace(29.8) == "30 Hz"


def test_the_log_reaches_rosout(peer):
    heard, latched = [], QoSProfile(depth=1000, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    peer.node.create_subscription(Log, "/rosout", heard.append, latched)

    def complaints():
        peer.ask(OUTPUTS["slue/overlay"](width=2, height=2, encoding="rosout"))
        return [m for m in heard if "rosout" in m.msg]

    complaint = peer.wait(complaints, "/rosout")[0]
    assert (complaint.name, complaint.level) == ("slue", Log.WARN)
    assert complaint.msg in peer.slue.log()


def test_every_output_agrees_with_the_ellipsoid(peer, frames):
    e = peer.ask(frames[0].image, frames[0].info)
    topics = ["slue/pose", "/tf", "slue/detections", "slue/overlay", "slue/ellipsoid_refined"]
    pose, tf, detections, overlay, refined = outputs_for(peer, e, topics)
    assert (e.object, e.order, e.header.frame_id) == ("racecar", 1, "camera")
    assert pose.pose.pose == e.pose
    (link,) = tf.transforms
    assert (link.header, link.child_frame_id, link.transform.rotation) == (e.header, "racecar", e.pose.orientation)
    assert link.transform.translation.z == e.pose.position.z
    (detection,) = detections.detections
    assert detection.results[0].pose == pose.pose
    assert detection.bbox.size.x == pytest.approx(0.402)
    changed = (np.array(picture_of(overlay)) != np.array(picture_of(frames[0].image))).any(2)
    assert 0.05 < changed.mean() < 0.3
    assert (refined.order, refined.pose) == (2, e.pose)
    assert litres(refined.translation) < litres(e.translation)
    assert level(refined, frames[0].label) <= 1


def test_the_markers_surface_is_the_ellipsoids_and_a_lost_object_clears_it(peer, frames):
    e = peer.ask(frames[9].image, frames[9].info)
    (drawn,) = outputs_for(peer, e, ["slue/markers"])
    names = [(m.ns, m.id) for m in drawn.markers]
    assert len(set(names)) == len(names)
    assert all(m.color.a > 0 and m.lifetime.sec > 0 and m.action == m.ADD for m in drawn.markers)
    (label,) = (m for m in drawn.markers if m.type == m.TEXT_VIEW_FACING)
    assert 0 < label.scale.x < label.scale.z / 2, "RViz 2 takes x for the width of a space"
    (sphere,) = (m for m in drawn.markers if m.type == m.SPHERE)
    directions = np.random.default_rng(0).normal(size=(50, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    surface = position(e.pose) + directions @ np.linalg.cholesky(np.reshape(e.translation, (3, 3))).T
    local = (surface - position(sphere.pose)) @ rotation(sphere.pose) / [sphere.scale.x, sphere.scale.y, sphere.scale.z]
    assert np.linalg.norm(local, axis=1) == pytest.approx(0.5, abs=1e-9)

    lost = peer.ask(OUTPUTS["slue/overlay"](width=640, height=480, encoding="mono8", step=640, data=bytes(640 * 480)))
    cleared, detections = outputs_for(peer, lost, ["slue/markers", "slue/detections"])
    assert [(m.ns, m.id, m.action) for m in cleared.markers] == [(*name, sphere.DELETE) for name in names]
    assert not detections.detections
    assert nanoseconds(lost) not in map(nanoseconds, peer.heard["slue/pose"])


def test_the_example_consumer_keeps_its_distance(peer, frames):
    heard = []
    consumer = subprocess.Popen(["python", ROOT / "examples/keep_distance.py"], env=peer.slue.environment)
    try:
        clearance = peer.node.create_subscription(Float64, "clearance", lambda m: heard.append(m.data), 10)
        peer.wait(clearance.get_publisher_count, "the consumer")
        peer.wait(lambda: peer.ask(frames[0].image, frames[0].info) and any(heard), "a clearance")
        truly_free = np.linalg.norm(position(frames[0].label)) - 0.5
        assert truly_free - 0.3 < max(heard) < truly_free
        peer.ask(OUTPUTS["slue/overlay"]())
        peer.wait(lambda: heard[-1] == 0, "no clearance without a bound")
    finally:
        # The wait has no limit, so the signal must be one that cannot be missed.
        consumer.kill()
        consumer.wait()
