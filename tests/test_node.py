"""What the running node publishes, over real DDS."""

import subprocess

import numpy as np
import pytest
from std_msgs.msg import Float64

from rig import RACECAR, ROOT
from rig.frames import bop_frames, picture_of
from rig.geometry import level, litres, position, rotation
from rig.peer import OUTPUTS, Peer, nanoseconds
from rig.process import NodeProcess

from .support import CAN, SCENE, needs_shared, replay


def assert_same_as_replay(folder, frames, lines):
    with NodeProcess(object=folder) as slue, Peer(slue, ["slue/ellipsoid"]) as peer:
        answers = peer.play(frames)
    answered = [(a, line) for a, line in zip(answers, lines, strict=True) if a]
    print(f"{len(answered)} of {len(lines)} answered, median {1e3 * np.median(peer.latencies):.1f} ms")
    for answer, line in answered:
        assert (answer.status, answer.reason) == (getattr(answer, line["status"].upper()), line["reason"])
        if line["status"] == "ok":
            assert position(answer.pose).tolist() == line["t"]
            assert rotation(answer.pose).ravel() == pytest.approx(line["R"], abs=1e-12)
            for field in ("shape", "translation", "rotation", "max_angle", "probability"):
                assert np.array_equal(getattr(answer, field), line[field])
    assert len(answered) >= 0.9 * len(lines)
    return answers


def test_the_demo_bag_at_30_hz_gives_replays_numbers_and_covers_the_truth(frames, demo_lines):
    answers = assert_same_as_replay(RACECAR, frames, demo_lines)
    covered = [a.status == a.OK and level(a, f.truth) <= 1 for a, f in zip(answers, frames, strict=True) if a]
    assert np.mean(covered) >= 0.9


@needs_shared
def test_real_photos_at_30_hz_give_replays_numbers():
    assert_same_as_replay(CAN, bop_frames(SCENE), replay(SCENE, folder=CAN))


@pytest.fixture(scope="module")
def peer():
    with NodeProcess(object=RACECAR, refine_period=0.1) as slue, Peer(slue) as peer:
        yield peer


def outputs_for(peer, stamp, topics):
    def stamped(m):
        return nanoseconds((getattr(m, "markers", None) or getattr(m, "transforms", None) or [m])[0]) == stamp

    return [peer.wait(lambda topic=topic: list(filter(stamped, peer.heard[topic])), topic)[0] for topic in topics]


def test_every_output_agrees_with_the_ellipsoid(peer, frames, demo_lines):
    e = peer.ask(frames[0].image, frames[0].info)
    topics = ["slue/pose", "/tf", "slue/detections", "slue/overlay", "slue/ellipsoid_refined"]
    pose, tf, detections, overlay, refined = outputs_for(peer, nanoseconds(e), topics)
    assert (e.object, e.order, e.header.frame_id) == ("racecar", 1, "camera")
    assert pose.pose.pose == e.pose
    assert pose.pose.covariance.tolist() == demo_lines[0]["covariance"]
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
    assert level(refined, frames[0].truth) <= 1


def test_the_markers_surface_is_the_ellipsoids_and_a_lost_object_clears_it(peer, frames):
    e = peer.ask(frames[9].image, frames[9].info)
    (drawn,) = outputs_for(peer, nanoseconds(e), ["slue/markers"])
    names = [(m.ns, m.id) for m in drawn.markers]
    assert len(set(names)) == len(names)
    assert all(m.color.a > 0 and m.lifetime.sec > 0 and m.action == m.ADD for m in drawn.markers)
    (sphere,) = (m for m in drawn.markers if m.type == m.SPHERE)
    directions = np.random.default_rng(0).normal(size=(50, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    surface = position(e.pose) + directions @ np.linalg.cholesky(np.reshape(e.translation, (3, 3))).T
    local = (surface - position(sphere.pose)) @ rotation(sphere.pose) / [sphere.scale.x, sphere.scale.y, sphere.scale.z]
    assert np.linalg.norm(local, axis=1) == pytest.approx(0.5, abs=1e-9)

    lost = peer.ask(OUTPUTS["slue/overlay"](width=640, height=480, encoding="mono8", step=640, data=bytes(640 * 480)))
    cleared, detections = outputs_for(peer, nanoseconds(lost), ["slue/markers", "slue/detections"])
    assert [(m.ns, m.id, m.action) for m in cleared.markers] == [(*name, sphere.DELETE) for name in names]
    assert not detections.detections
    assert nanoseconds(lost) not in map(nanoseconds, peer.heard["slue/pose"])


def test_the_example_consumer_keeps_its_distance(peer, frames):
    heard, consumer = [], subprocess.Popen(["python", ROOT / "examples/keep_distance.py"])
    try:
        clearance = peer.node.create_subscription(Float64, "clearance", lambda m: heard.append(m.data), 10)
        peer.wait(clearance.get_publisher_count, "the consumer")
        peer.wait(lambda: peer.ask(frames[0].image, frames[0].info) and heard, "a clearance")
        truly_free = np.linalg.norm(position(frames[0].truth)) - 0.5
        assert truly_free - 0.3 < heard[0] < truly_free
        peer.ask(OUTPUTS["slue/overlay"]())
        peer.wait(lambda: heard[-1] == 0, "no clearance without a bound")
    finally:
        consumer.terminate()
        consumer.wait()
