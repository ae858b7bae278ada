"""The parameter target_frame, with a camera on a drone that moves in odom."""

import contextlib
import copy
import itertools

import cv2
import numpy as np
import pytest
from geometry_msgs.msg import TransformStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import serialize_message
from rosbags.rosbag2 import Writer
from tf2_msgs.msg import TFMessage

from rig.geometry import position, rotation
from rig.peer import OUTPUTS, Peer, stamp_of
from rig.process import NodeProcess

from .nodes import RELEASED, diagnosis, header_holder, outputs_for
from .support import STORE, replay

MS = 10**6
TOPICS = [topic for topic in OUTPUTS if topic != "/diagnostics"]
# A pose here is a translation and a rotation vector. The drone turns about one axis, so both halves interpolate.
MOUNT = np.array([0.1, 0, -0.05, -1.2, 1.2, -1.2])
START, END = np.array([3, -2, 1.5, 0.1, -0.2, 0.9]), np.array([3.4, -2.2, 1.4, 0.14, -0.28, 1.26])
_minutes = itertools.count(60_000 * MS, 60_000 * MS)


def link(parent, child, stamp, pose):
    m = TransformStamped(child_frame_id=child)
    m.header.frame_id, m.header.stamp = parent, stamp_of(stamp)
    t, q, angle = m.transform.translation, m.transform.rotation, np.linalg.norm(pose[3:])
    t.x, t.y, t.z = pose[:3]
    q.x, q.y, q.z, q.w = *(np.sin(angle / 2) * pose[3:] / angle), np.cos(angle / 2)
    return TFMessage(transforms=[m])


def camera_in_odom(drone):
    turn = cv2.Rodrigues(drone[3:])[0]
    return turn @ cv2.Rodrigues(MOUNT[3:])[0], turn @ MOUNT[:3] + drone[:3]


@contextlib.contextmanager
def drone(topics=OUTPUTS, **settings):
    with NodeProcess(object=RELEASED, target_frame="odom", **settings) as slue, Peer(slue, topics) as peer:
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        peer.mount = peer.node.create_publisher(TFMessage, "/tf_static", latched)
        odometry = peer.node.create_publisher(TFMessage, "/tf", 100)
        peer.wait(lambda: odometry.get_subscription_count() > ("/tf" in topics), "the node's /tf")
        peer.fly = lambda stamp, pose: odometry.publish(link("odom", "base_link", stamp, pose))
        yield peer


@pytest.fixture(scope="module")
def peer(racing_node):
    """It waits for TF for as long as it takes. Each test has a minute of its own, later than the last test's."""
    with drone(command=racing_node, transform_timeout=60, refine_period=0) as peer:
        peer.mount.publish(link("base_link", "camera", 0, MOUNT))
        yield peer


@pytest.fixture(scope="module")
def unmoved(frames):
    with NodeProcess(object=RELEASED) as slue, Peer(slue) as peer:
        answer = peer.ask(frames[0].image, frames[0].info)
        assert answer.status == answer.OK
        return dict(zip(TOPICS, outputs_for(peer, answer, TOPICS), strict=True))


def assert_moved(pose, original, drone):
    turn, shift = camera_in_odom(drone)
    assert position(pose) == pytest.approx(turn @ position(original) + shift, abs=1e-9)
    assert rotation(pose) == pytest.approx(turn @ rotation(original), abs=1e-9)


def assert_turned(matrix, original, drone):
    size = int(np.sqrt(len(matrix)))
    turn = np.kron(np.eye(size // 3), camera_in_odom(drone)[0])
    assert matrix == pytest.approx((turn @ np.reshape(original, (size, size)) @ turn.T).ravel(), abs=1e-13)


def test_every_output_is_moved_by_the_transform_at_the_images_stamp(frames, unmoved):
    with drone(transform_timeout=60, tf_error="[0,0,0]") as peer:
        peer.mount.publish(link("base_link", "camera", 0, MOUNT))
        peer.fly(1000 * MS, START)
        peer.fly(1200 * MS, END)
        answer = peer.ask(frames[0].image, frames[0].info, stamp=1050 * MS)
        moved = dict(zip(TOPICS, outputs_for(peer, answer, TOPICS), strict=True))
    at = START + (END - START) / 4
    frame_ids = {topic: header_holder(message).header.frame_id for topic, message in moved.items()}
    assert frame_ids == dict.fromkeys(TOPICS, "odom") | {"slue/overlay": "camera"}
    assert moved["slue/overlay"].data == unmoved["slue/overlay"].data

    for topic in ("slue/ellipsoid", "slue/ellipsoid_refined"):
        new, old = moved[topic], unmoved[topic]
        assert (new.status, new.max_angle, new.probability, new.order) == (0, old.max_angle, old.probability, old.order)
        assert_moved(new.pose, old.pose, at)
        for field in ("shape", "translation", "rotation"):
            assert_turned(getattr(new, field), getattr(old, field), at)

    estimate = moved["slue/pose"].pose
    assert estimate.pose == answer.pose
    assert_turned(estimate.covariance, unmoved["slue/pose"].pose.covariance, at)
    (detection,) = moved["slue/detections"].detections
    assert (detection.header, detection.results[0].pose) == (answer.header, estimate)
    assert_moved(detection.bbox.center, unmoved["slue/detections"].detections[0].bbox.center, at)
    (sent,) = moved["/tf"].transforms
    assert (sent.child_frame_id, sent.transform.rotation) == ("racecar", answer.pose.orientation)
    assert [getattr(sent.transform.translation, axis) for axis in "xyz"] == position(answer.pose).tolist()
    for new, old in zip(moved["slue/markers"].markers, unmoved["slue/markers"].markers, strict=True):
        assert (new.header, new.scale, new.points) == (answer.header, old.scale, old.points)
        assert_moved(new.pose, old.pose, at)


@pytest.mark.parametrize("limits", ["", "0.01,0.25,0.005"])
def test_the_node_gives_replays_numbers(frames, unmoved, tmp_path, limits):
    image, info = copy.deepcopy(frames[0].image), frames[0].info
    image.header.stamp = stamp_of(1100 * MS)
    mount, flight = link("base_link", "camera", 0, MOUNT), [(1000 * MS, START), (1200 * MS, END)]
    messages = [("/tf", link("odom", "base_link", *moment)) for moment in flight]
    messages += [("/tf_static", mount), ("/camera_info", info), ("/image/compressed", image)]
    with Writer(tmp_path / "bag", version=9) as bag:
        topics = {topic: f"{type(m).__module__.split('.')[0]}/msg/{type(m).__name__}" for topic, m in messages}
        connections = {topic: bag.add_connection(topic, kind, typestore=STORE) for topic, kind in topics.items()}
        for topic, m in messages:
            bag.write(connections[topic], 0, serialize_message(m))
    flags = ["--tf-error", limits] if limits else []
    (line,) = replay(tmp_path / "bag", "--target-frame", "odom", *flags, folder=RELEASED)

    with drone(transform_timeout=60, tf_error=f"[{limits}]") as peer:
        peer.mount.publish(mount)
        for moment in flight:
            peer.fly(*moment)
        answer = peer.ask(image, info, stamp=1100 * MS)
        refined, estimate = outputs_for(peer, answer, ["slue/ellipsoid_refined", "slue/pose"])
        assert ("with probability 0," in peer.slue.log()) == (not limits)
    assert (line["frame"], line["t"]) == ("odom", position(answer.pose).tolist())
    for field in ("shape", "translation", "rotation", "max_angle", "probability"):
        assert np.array_equal(line[field], getattr(answer, field)), field
    assert line["covariance"] == estimate.pose.covariance.tolist()
    assert line.get("doubt", "") == answer.reason
    assert ("TF's error in odom" in answer.reason) == (answer.probability == refined.probability == 0) == (not limits)
    for new, topic in ((answer, "slue/ellipsoid"), (refined, "slue/ellipsoid_refined")):
        assert (new.max_angle > unmoved[topic].max_angle + np.radians(0.25)) == bool(limits)


def test_frames_wait_for_late_tf_and_all_but_the_latest_are_dropped(peer, frames, unmoved):
    start = next(_minutes)
    peer.fly(start, START)
    peer.ask(frames[0].image, frames[0].info, stamp=start)
    before = diagnosis(peer, "input")[1]
    stamps = [peer.send(frames[0].image, stamp=start + i * 50 * MS) for i in range(1, 5)]
    _, held = diagnosis(peer, "input", lambda _, now: now["frames_received"] == before["frames_received"] + 4)
    assert not peer.answers.keys() & stamps

    peer.fly(stamps[-1], END)
    assert_moved(peer.answer(stamps[-1]).pose, unmoved["slue/ellipsoid"].pose, END)
    assert held["frames_dropped"] - before["frames_dropped"] == len(stamps - peer.answers.keys()) >= 2


def test_when_time_goes_back_the_earlier_runs_poses_are_not_used(peer, frames, unmoved):
    start = next(_minutes)
    for pose in (START, END):
        stamp = peer.send(frames[0].image, frames[0].info, stamp=start + 500 * MS)
        peer.fly(start, pose)
        peer.fly(start + 1000 * MS, pose)
        assert_moved(peer.answer(stamp).pose, unmoved["slue/ellipsoid"].pose, pose)
        peer.fly(start + 5000 * MS, pose)
        assert_moved(peer.ask(frames[0].image, stamp=start + 5000 * MS).pose, unmoved["slue/ellipsoid"].pose, pose)


def test_without_the_link_there_is_a_reason_and_no_pose(frames):
    def refusal(stamp, said):
        def answers():
            answer = peer.ask(frames[0].image, frames[0].info, stamp=stamp)
            assert (answer.status, answer.header.frame_id, any(answer.shape)) == (answer.INVALID, "odom", False)
            return said in answer.reason and answer

        return peer.wait(answers, said)

    with drone(["slue/pose", "slue/markers", "/diagnostics"], transform_timeout=0.05) as peer:
        answer = refusal(1 * MS, 'no transform to the target_frame "odom" within 50ms: TF does not link "camera" to')
        (markers,) = outputs_for(peer, answer, ["slue/markers"])
        assert {m.action for m in markers.markers} == {markers.markers[0].DELETE}
        peer.mount.publish(link("base_link", "camera", 0, MOUNT))
        refusal(2 * MS, '"camera" (below "base_link") to "odom"')
        peer.fly(1000 * MS, START)
        peer.fly(2000 * MS, END)
        refusal(1500 * MS, "base_link has no poses within 250ms of each other")
        refusal(2001 * MS, "base_link has no pose at 2.001 s, which is outside its poses, from 1.000 to 2.000 s")
        assert not peer.heard["slue/pose"]
        guarantee, _ = diagnosis(peer, "guarantee")
        assert guarantee.level == guarantee.OK, "the calibration is not to blame"
