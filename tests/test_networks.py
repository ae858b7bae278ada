import numpy as np
import pytest

from rig import DEMO_BAG
from rig.frames import picture_of
from rig.geometry import position, rotation

from . import networks
from .support import camera_info, header, image, message, replay, slue, write_bag


@pytest.fixture(scope="module")
def close_ups(tmp_path_factory, frames):
    """A bag of crops round the car, each with its own camera, as a network without a finder needs."""
    messages, truths = [], []
    for index, frame in enumerate(frames[::12]):
        k, at = np.reshape(frame.info.k, (3, 3)), position(frame.truth)
        size = np.array([340, 280]) / at[2]
        corner = np.round((k @ at)[:2] / at[2] - size / 2 - (0, 25 / at[2]))
        crop = np.array(picture_of(frame.image).crop((*corner, *(corner + size.round()))))
        k = k - np.column_stack([np.zeros((3, 2)), [*corner, 0]])
        point, turn = message("geometry_msgs/Point", *at), frame.truth.orientation
        pose = message("geometry_msgs/Pose", point, message("geometry_msgs/Quaternion", turn.x, turn.y, turn.z, turn.w))
        messages += [
            ("/camera_info", camera_info(frame.info, k=k, height=len(crop), width=crop.shape[1])),
            ("/truth", message("geometry_msgs/PoseStamped", header(index), pose)),
            ("/image", image(index, crop)),
        ]
        seen = (np.array(networks.KEYPOINTS) @ rotation(frame.truth).T + at) @ k.T
        truths.append(seen[:, :2] / seen[:, 2:])
    return write_bag(tmp_path_factory.mktemp("crops") / "bag", messages), np.array(truths)


@pytest.mark.parametrize(
    "make", [lambda f: networks.heatmaps(f, 2), lambda f: networks.heatmaps(f, 8), networks.coordinates]
)
def test_other_kinds_of_network_find_the_keypoints(tmp_path, close_ups, make):
    bag, truths = close_ups
    slue("calibrate", "--object", make(tmp_path), "--out", tmp_path / "calibration.json", bag)
    lines = replay(bag, folder=tmp_path)
    errors = np.array([line["pixels"] for line in lines]) - truths
    assert np.median(np.abs(errors)) < 1
    assert np.abs(np.median(errors, axis=(0, 1))).max() < 0.3
    assert sum(line["status"] == "ok" for line in lines) >= 0.8 * len(lines)


@pytest.mark.parametrize(
    ("old", "new", "shapes"),
    [
        ("width: 160", "width: 256", ["[1 128 160 3]", "[1 128 256 3]"]),
        ("layout: nhwc", "layout: nchw", ["[1 128 160 3]", "[1 3 128 160]"]),
        ("keypoints:\n", "keypoints:\n- [0, 0, 0]\n", ["[1 32 40 9]", "[1 -1 -1 10]"]),
        ("kind: heatmaps", "kind: coordinates", ["[1 32 40 9]", "[1 9 2]"]),
    ],
)
def test_a_shape_that_does_not_fit_is_refused_at_load(tmp_path, old, new, shapes):
    description = networks.heatmaps(tmp_path, 4) / "object.yaml"
    description.write_text(description.read_text().replace(old, new))
    refusal = slue("calibrate", "--object", tmp_path, "--out", tmp_path / "c.json", DEMO_BAG, code=1).stderr
    assert all(word in refusal for word in ["n.onnx", *shapes])
