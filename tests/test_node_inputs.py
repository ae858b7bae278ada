"""What the node does with the inputs that real drivers send."""

import copy
import os

import cv2
import numpy as np
import PIL.Image
import pytest
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, CompressedImage, Image

from rig import ROOT
from rig.frames import picture_of, raw_image
from rig.geometry import level, position
from rig.peer import Peer, stamp_of
from rig.process import NodeProcess

from .drivers import LOSSLESS, LOSSY, mosaic
from .nodes import RELEASED, changed, diagnosis
from .support import image

LISTEN = ["/diagnostics"]


@pytest.fixture(scope="module")
def good(frames):
    return changed(frames[20], image=raw_image(picture_of(frames[20].image)))


def test_before_any_info(good):
    with NodeProcess(object=RELEASED) as slue, Peer(slue, LISTEN) as peer:
        status, _ = diagnosis(peer, "input")
        assert status.level == status.ERROR
        assert all(
            topic in status.message for topic in ("/image ", "/image/compressed", "no camera info on /camera_info")
        )
        answer = peer.ask(good.image)
        assert (answer.status, "no camera info" in answer.reason) == (answer.INVALID, True)


class TestOneNode:
    """Each of these sends its own camera info first, and none needs what another left."""

    @pytest.fixture(scope="class")
    @staticmethod
    def peer(racing_node):
        with NodeProcess(command=racing_node, object=RELEASED, refine_period=3600) as slue, Peer(slue) as peer:
            yield peer

    def test_each_fault_gets_a_reason_and_the_next_frame_a_bound(self, peer, good, frames):
        jpeg = frames[0].image
        before = diagnosis(peer, "status")[1]["invalid"]
        for reason, (picture, info) in {
            "uncalibrated": (good.image, CameraInfo()),
            "640x480, but the camera info is for 1280x720": (good.image, changed(good.info, width=1280, height=720)),
            'unknown lens model "fov"': (good.image, changed(good.info, distortion_model="fov")),
            "data is short": (changed(good.image, data=good.image.data[:1000]), good.info),
            "empty: 0x0": (Image(encoding="rgb8"), good.info),
            "depth image": (changed(good.image, encoding="16UC1"), good.info),
            "JPEG is cut short": (changed(jpeg, data=jpeg.data[:5000]), good.info),
            "JPEG is damaged": (changed(jpeg, data=jpeg.data[:5000] + jpeg.data[5400:]), good.info),
            "not a readable JPEG": (CompressedImage(format="jpeg", data=b"\xff\xd8junk"), good.info),
            "not found": (raw_image(PIL.Image.new("RGB", (640, 480), (90, 120, 70))), good.info),
        }.items():
            answer = peer.ask(picture, info)
            assert answer.status == (answer.TOO_FEW_KEYPOINTS if reason == "not found" else answer.INVALID)
            assert reason in answer.reason
            assert level(peer.ask(good.image, good.info), good.label) <= 1
        assert diagnosis(peer, "status", lambda s, _: s.level == s.OK)[1]["invalid"] >= before + 9

    def test_info_sent_once_stamps_that_go_back_and_a_restarted_camera(self, peer, good, frames):
        first = peer.ask(good.image, good.info)
        for stamp in (5 * 10**9, 4 * 10**9, 0):
            assert peer.ask(good.image, stamp=stamp).pose == first.pose
        for qos in (qos_profile_sensor_data, 10):
            peer.start_camera(CompressedImage, qos)
            assert peer.ask(frames[20].image).pose == first.pose

    def test_encodings_work_as_in_replay(self, peer, good):
        rgb, want = np.array(picture_of(good.image)), position(peer.ask(good.image, good.info).pose)
        for encoding, convert in LOSSLESS[1::4] + LOSSY[::3] + LOSSY[-1:]:
            m = image(0, convert(rgb), encoding, padding=6, height=480)
            fields = {name: getattr(m, name) for name in ("width", "height", "encoding", "step", "is_bigendian")}
            assert position(peer.ask(Image(data=m.data.tobytes(), **fields)).pose) == pytest.approx(want, abs=0.015)

    def test_intrinsics_that_change_to_full_hd(self, peer, good):
        large = PIL.Image.new("RGB", (1920, 1080))
        large.paste(picture_of(good.image).resize((1440, 1080), PIL.Image.BICUBIC), (240, 0))
        k = np.array([[2.25, 0, 240.625], [0, 2.25, 0.625], [0, 0, 1]]) @ np.reshape(good.info.k, (3, 3))
        answer = peer.ask(raw_image(large), changed(good.info, width=1920, height=1080, k=k.ravel()))
        assert level(answer, good.label) <= 1
        assert "camera" not in answer.reason, "it is the same camera, resized and padded"

    def test_a_flood_ends_on_the_latest_and_every_frame_is_counted(self, peer, good):
        def kept(counts):
            return counts["frames_received"] - counts["frames_dropped"]

        peer.ask(good.image, good.info)
        before = kept(diagnosis(peer, "input")[1])
        answered = sum(answer is not None for answer in peer.play([good] * 40, rate=300))
        assert kept(diagnosis(peer, "input")[1]) == before + answered
        assert diagnosis(peer, "latency")[1].keys() >= {
            f"{s}_median_ms" for s in ("decode", "detect", "solve", "total")
        }


def test_a_k_for_another_size_is_refused_unless_the_images_are_cropped(good):
    half = np.reshape(good.info.k, (3, 3)) * [[0.5], [0.5], [1]]
    left, top = 200, 150
    crop = raw_image(picture_of(good.image).crop((left, top, left + 640, top + 480)))
    shifted = np.reshape(good.info.k, (3, 3)) - [[0, 0, left], [0, 0, top], [0, 0, 0]]
    with NodeProcess(object=RELEASED, refine_period=0) as slue, Peer(slue, []) as peer:
        for picture, k in ((good.image, half), (crop, shifted)):
            answer = peer.ask(picture, changed(good.info, k=k.ravel()))
            assert (answer.status, "cropped" in answer.reason) == (answer.INVALID, True)
    with NodeProcess(object=RELEASED, refine_period=0, cropped="true") as slue, Peer(slue, []) as peer:
        assert level(peer.ask(crop, changed(good.info, k=shifted.ravel())), good.label) <= 1
        assert slue.log().count("taking images as raw") == 1


def test_an_image_is_paired_with_the_info_that_follows_it(good):
    def moved(stamp, left, frame="camera"):
        """The frame's answer when a window of one size is taken this far from the left."""
        info = copy.deepcopy(good.info)
        info.header.stamp, info.header.frame_id = stamp_of(stamp), frame
        info.roi.x_offset, info.roi.width, info.roi.height = left, 560, 480
        peer.send(raw_image(picture_of(good.image).crop((left, 0, left + 560, 480))), stamp=stamp)
        peer.publishers[CameraInfo].publish(info)
        return peer.answer(stamp)

    with NodeProcess(object=RELEASED, refine_period=0) as slue, Peer(slue, []) as peer:
        for stamp, left in enumerate([0, 0, 0, 80, 0], 1):
            answer = moved(stamp * 10**9, left)
            assert stamp < 3 or level(answer, good.label) <= 1
        refused = moved(6 * 10**9, 0, "depth")
        assert refused.status == refused.INVALID
        assert 'on /camera_info is for the TF frame "depth" and the image is in "camera"' in refused.reason


def test_rectified_images_ignore_r_unless_it_is_applied(good):
    turn = cv2.Rodrigues(np.array([0.0, 0.05, 0.0]))[0]
    info = changed(good.info, r=turn.ravel(), p=np.column_stack([np.reshape(good.info.k, (3, 3)), [0, 0, 0]]).ravel())
    found = {}
    for apply_r in ("false", "true"):
        with (
            NodeProcess(object=RELEASED, refine_period=0, rectified="true", apply_r=apply_r) as slue,
            Peer(slue, []) as peer,
        ):
            found[apply_r] = position(peer.ask(good.image, info).pose)
            assert "taking images as rectified" in slue.log()
    assert found["false"] == pytest.approx(position(good.label), abs=0.05)
    assert turn @ found["true"] == pytest.approx(found["false"], abs=0.005)


def readers(peer, topic):
    return len(peer.node.get_subscriptions_info_by_topic(topic))


def test_raw_images_are_taken_for_as_long_as_they_are_published(racing_node, frames, good):
    """image_transport sends the compressed twin first, and it may be grey, or no picture that we read."""
    bayer = mosaic(np.array(picture_of(good.image)), "rggb").tobytes()
    raw = changed(good.image, encoding="bayer_rggb8", step=640, data=bayer)
    with NodeProcess(command=racing_node, object=RELEASED, refine_period=0) as slue, Peer(slue, LISTEN) as peer:
        want = peer.ask(raw, good.info).pose
        twins = peer.node.create_publisher(CompressedImage, "/image/compressed", 10)
        diagnosis(peer, "input", lambda s, _: "the parameter image_transport can choose it" in s.message)
        assert readers(peer, "/image/compressed") == 0
        for stamp in range(1, 4):
            twin = CompressedImage(format="h264", data=b"\0\0\0\1")
            twin.header.stamp.nanosec = stamp
            twins.publish(twin)
            assert peer.ask(raw, stamp=stamp).pose == want
        assert [m.status for m in peer.heard["slue/ellipsoid"]] == [0] * 4

        assert level(peer.ask(frames[20].image), good.label) <= 1
        assert peer.ask(raw).pose == want
        peer.wait(lambda: readers(peer, "/image/compressed") == 0, "the compressed topic to be left")
        said = [line.split()[-1] for line in slue.log().splitlines() if "taking images from" in line]
        assert said == ["/image", "/image/compressed", "/image"]


@pytest.mark.parametrize("transport", ["raw", "compressed"])
def test_a_parameter_chooses_the_transport(frames, good, transport):
    images = {"/image": good.image, "/image/compressed": frames[20].image}
    chosen, other = list(images)[:: 1 if transport == "raw" else -1]
    with NodeProcess(object=RELEASED, image_transport=transport, refine_period=0) as slue, Peer(slue, LISTEN) as peer:
        peer.node.create_publisher(type(images[other]), other, 10)
        diagnosis(peer, "input", lambda s, _: f"{other} (it is published" in s.message)
        assert level(peer.ask(images[chosen], good.info), good.label) <= 1
        assert (readers(peer, chosen), readers(peer, other)) == (1, 0)


def test_two_nodes_in_two_namespaces(frames):
    with (
        NodeProcess("-r", "__ns:=/a", object=RELEASED, refine_period=0) as a,
        NodeProcess("-r", "__ns:=/b", beside=a, object=RELEASED, refine_period=0, child_frame="target") as b,
        Peer(a, [], "a") as left,
        Peer(b, ["/tf"], "b") as right,
    ):
        for peer, frame in ((left, frames[0]), (right, frames[90]), (left, frames[1])):
            assert level(peer.ask(frame.image, frame.info), frame.label) <= 1
        right.wait(lambda: [m for m in right.heard["/tf"] if m.transforms[0].child_frame_id == "target"], "TF")
        assert (len(left.answers), len(right.answers)) == (2, 1)


def test_latched_info_from_before_the_node_and_a_remapped_image(frames):
    with NodeProcess(object=RELEASED) as first, Peer(first, []) as peer:
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        peer.node.create_publisher(CameraInfo, "/cam/camera_info", latched).publish(frames[0].info)
        camera = peer.node.create_publisher(CompressedImage, "/cam/image_raw/compressed", 1)
        remapped = "-r", "image:=/cam/image_raw", "-r", "camera_info:=/cam/camera_info"
        with NodeProcess(*remapped, beside=first, object=RELEASED, refine_period=0):

            def bounded():
                camera.publish(frames[0].image)
                peer.spin(0.1)
                return [m for m in peer.heard["slue/ellipsoid"] if m.status == m.OK]

            assert level(peer.wait(bounded, "a bound")[0], frames[0].label) <= 1


def test_without_vision_msgs_there_is_one_log_line(tmp_path, monkeypatch, frames):
    if os.environ["SLUE_ROS"] != "wheels":
        pytest.skip("vision_msgs can be hidden only from the wheels' environment")
    installed = ROOT / "build/ros/install/lib"
    for library in installed.glob("*.so"):
        if "vision_msgs" not in library.name:
            (tmp_path / library.name).symlink_to(library)
    monkeypatch.setenv("LD_LIBRARY_PATH", os.environ["LD_LIBRARY_PATH"].replace(str(installed), str(tmp_path)))
    with NodeProcess(object=RELEASED, refine_period=0) as slue, Peer(slue, LISTEN) as peer:
        assert level(peer.ask(frames[0].image, frames[0].info), frames[0].label) <= 1
        assert slue.log().count("vision_msgs") == 1
