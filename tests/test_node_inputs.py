"""What the node does with the inputs that real drivers send."""

import copy
import os
import subprocess

import numpy as np
import PIL.Image
import pytest
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, CompressedImage, Image

from rig import RACECAR, ROOT
from rig.frames import picture_of, raw_image
from rig.geometry import level, position
from rig.peer import Peer, nanoseconds
from rig.process import NodeProcess

from .drivers import LOSSLESS, LOSSY
from .support import image

LISTEN = ["slue/ellipsoid", "/diagnostics"]


def changed(message, **fields):
    message = copy.deepcopy(message)
    for name, value in fields.items():
        setattr(message, name, value)
    return message


def diagnosis(peer, part, condition=lambda _: True):
    peer.heard["/diagnostics"].clear()

    def found():
        reports = [s for m in peer.heard["/diagnostics"] for s in m.status if s.name.endswith(f"slue: {part}")]
        return list(filter(condition, reports))

    status = peer.wait(found, f"a diagnostic on {part}")[0]
    return status, {v.key: float(v.value) for v in status.values}


@pytest.fixture(scope="module")
def racing_node():
    """The node under Go's race detector, which makes its exit code non-zero if it finds one."""
    folder = ROOT / "build/race"
    subprocess.run([ROOT / "scripts/programs.sh", folder, "-race"], check=True)
    return folder / "slue_node"


@pytest.fixture(scope="module")
def good(frames):
    return changed(frames[20], image=raw_image(picture_of(frames[20].image)))


class TestOneNode:
    @pytest.fixture(scope="class")
    @staticmethod
    def peer(racing_node):
        with NodeProcess(program=racing_node, object=RACECAR, refine_period=2) as slue, Peer(slue) as peer:
            yield peer

    def test_before_any_info(self, peer, good):
        status, _ = diagnosis(peer, "input")
        assert status.level == status.ERROR
        assert all(
            topic in status.message for topic in ("/image ", "/image/compressed", "no camera info on /camera_info")
        )
        answer = peer.ask(good.image)
        assert (answer.status, "no camera info" in answer.reason) == (answer.INVALID, True)

    def test_each_fault_gets_a_reason_and_the_next_frame_a_bound(self, peer, good, frames):
        jpeg = frames[0].image
        for reason, (picture, info) in {
            "uncalibrated": (good.image, CameraInfo()),
            "640x480, but the camera info is for 1280x720": (good.image, changed(good.info, width=1280, height=720)),
            'unknown lens model "fov"': (good.image, changed(good.info, distortion_model="fov")),
            "data is short": (changed(good.image, data=good.image.data[:1000]), good.info),
            "empty: 0x0": (Image(encoding="rgb8"), good.info),
            "depth image": (changed(good.image, encoding="16UC1"), good.info),
            "JPEG is cut short": (changed(jpeg, data=jpeg.data[:5000]), good.info),
            "not a readable JPEG": (CompressedImage(format="jpeg", data=b"\xff\xd8junk"), good.info),
            "not found": (raw_image(PIL.Image.new("RGB", (640, 480), (90, 120, 70))), good.info),
        }.items():
            answer = peer.ask(picture, info)
            assert answer.status == (answer.TOO_FEW_KEYPOINTS if reason == "not found" else answer.INVALID)
            assert reason in answer.reason
            assert level(peer.ask(good.image, good.info), good.truth) <= 1
        assert diagnosis(peer, "status", lambda s: s.level == s.OK)[1]["invalid"] >= 8

    def test_info_sent_once_stamps_that_go_back_and_a_restarted_camera(self, peer, good):
        first = peer.ask(good.image, good.info)
        for stamp in (5 * 10**9, 4 * 10**9, 0):
            assert peer.ask(good.image, stamp=stamp).pose == first.pose
        for qos in (qos_profile_sensor_data, 10):
            peer.restart_camera(qos)
            assert peer.ask(good.image).pose == first.pose

    def test_encodings_work_as_in_replay(self, peer, good):
        rgb, want = np.array(picture_of(good.image)), position(peer.ask(good.image, good.info).pose)
        for encoding, convert in LOSSLESS[1::4] + LOSSY[::3] + LOSSY[-1:]:
            m = image(0, convert(rgb), encoding, padding=6, height=480)
            fields = {name: getattr(m, name) for name in ("width", "height", "encoding", "step", "is_bigendian")}
            assert position(peer.ask(Image(data=m.data.tobytes(), **fields)).pose) == pytest.approx(want, abs=0.015)

    def test_a_frame_sent_on_both_topics_is_answered_once(self, peer, good, frames):
        stamp = nanoseconds(peer.ask(good.image, good.info))
        peer.send(frames[20].image, stamp=stamp)
        peer.spin(0.5)
        peer.ask(good.image)
        assert list(map(nanoseconds, peer.heard["slue/ellipsoid"])).count(stamp) == 1

    def test_intrinsics_that_change_to_full_hd(self, peer, good):
        large = PIL.Image.new("RGB", (1920, 1080))
        large.paste(picture_of(good.image).resize((1440, 1080), PIL.Image.BICUBIC), (240, 0))
        k = np.array([[2.25, 0, 240.625], [0, 2.25, 0.625], [0, 0, 1]]) @ np.reshape(good.info.k, (3, 3))
        assert (
            level(peer.ask(raw_image(large), changed(good.info, width=1920, height=1080, k=k.ravel())), good.truth) <= 1
        )
        diagnosis(peer, "guarantee", lambda s: "differs from the calibration's" in s.message and s.level == s.WARN)

    def test_a_flood_is_dropped_and_counted_and_ends_on_the_latest(self, peer, good):
        before = diagnosis(peer, "input")[1]
        answers = peer.play([good] * 200, rate=300)
        after = diagnosis(peer, "input")[1]
        received, dropped = (after[key] - before[key] for key in ("frames_received", "frames_dropped"))
        assert dropped > 0
        assert received - dropped == sum(answer is not None for answer in answers)
        assert diagnosis(peer, "latency")[1].keys() >= {
            f"{s}_median_ms" for s in ("decode", "detect", "solve", "total")
        }


def test_two_nodes_in_two_namespaces(frames):
    with (
        NodeProcess("-r", "__ns:=/a", object=RACECAR) as a,
        NodeProcess("-r", "__ns:=/b", object=RACECAR, child_frame="target") as b,
        Peer(a, ["slue/ellipsoid"], "a") as left,
        Peer(b, ["slue/ellipsoid", "/tf"], "b") as right,
    ):
        for peer, frame in ((left, frames[0]), (right, frames[90])):
            assert level(peer.ask(frame.image, frame.info), frame.truth) <= 1
        right.wait(lambda: [m for m in right.heard["/tf"] if m.transforms[0].child_frame_id == "target"], "TF")
        left.spin(0.2)
        assert len(left.answers) == len(right.answers) == 1


def test_latched_info_from_before_the_node_and_a_remapped_image(frames):
    with NodeProcess(object=RACECAR) as first, Peer(first, ["slue/ellipsoid"]) as peer:
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        peer.node.create_publisher(CameraInfo, "/cam/camera_info", latched).publish(frames[0].info)
        camera = peer.node.create_publisher(CompressedImage, "/cam/image_raw/compressed", 1)
        with NodeProcess("-r", "image:=/cam/image_raw", "-r", "camera_info:=/cam/camera_info", object=RACECAR):

            def bounded():
                camera.publish(frames[0].image)
                peer.spin(0.1)
                return [m for m in peer.heard["slue/ellipsoid"] if m.status == m.OK]

            assert level(peer.wait(bounded, "a bound")[0], frames[0].truth) <= 1


def test_without_vision_msgs_there_is_one_log_line(tmp_path, monkeypatch, frames):
    if os.environ["SLUE_ROS"] != "wheels":
        pytest.skip("vision_msgs can be hidden only from the wheels' environment")
    installed = ROOT / "build/ros/install/lib"
    for library in installed.glob("*.so"):
        if "vision_msgs" not in library.name:
            (tmp_path / library.name).symlink_to(library)
    monkeypatch.setenv("LD_LIBRARY_PATH", os.environ["LD_LIBRARY_PATH"].replace(str(installed), str(tmp_path)))
    with NodeProcess(object=RACECAR) as slue, Peer(slue, LISTEN) as peer:
        assert level(peer.ask(frames[0].image, frames[0].info), frames[0].truth) <= 1
        assert slue.log().count("vision_msgs") == 1
