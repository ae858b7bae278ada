import shutil

import numpy as np
import pytest
from onnx import TensorProto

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
        k, at = np.reshape(frame.info.k, (3, 3)), position(frame.label)
        size = np.array([340, 280]) / at[2]
        corner = np.round((k @ at)[:2] / at[2] - size / 2 - (0, 25 / at[2]))
        crop = np.array(picture_of(frame.image).crop((*corner, *(corner + size.round()))))
        k = k - np.column_stack([np.zeros((3, 2)), [*corner, 0]])
        point, turn = message("geometry_msgs/Point", *at), frame.label.orientation
        pose = message("geometry_msgs/Pose", point, message("geometry_msgs/Quaternion", turn.x, turn.y, turn.z, turn.w))
        messages += [
            ("/camera_info", camera_info(frame.info, k=k, height=len(crop), width=crop.shape[1])),
            ("/truth", message("geometry_msgs/PoseStamped", header(index), pose)),
            ("/image", image(index, crop)),
        ]
        seen = (np.array(networks.KEYPOINTS) @ rotation(frame.label).T + at) @ k.T
        truths.append(seen[:, :2] / seen[:, 2:])
    return write_bag(tmp_path_factory.mktemp("crops") / "bag", messages), np.array(truths)


PLAIN = {"mean": [0.0] * 3, "std": [1.0] * 3}
KINDS = {
    "fine heatmaps": lambda f: networks.heatmaps(f, 2),
    "coarse heatmaps": lambda f: networks.heatmaps(f, 8),
    "spare maps": networks.spare_maps,
    "coordinates": networks.coordinates,
    "x y score": lambda f: networks.scored(f, ["x", "y", "score"]),
    "movenet": lambda f: networks.scored(f, ["y", "x", "score"], (1, 1, networks.COUNT, 3)),
    "yolo": networks.yolo,
    "yolo of three classes without visibility": lambda f: networks.yolo(f, 3, visibility=False),
    "yolo end to end": lambda f: networks.yolo(f, 2, selected=True),
    "simcc": networks.simcc,
    "half": lambda f: networks.coordinates(f, TensorProto.FLOAT16, gives=TensorProto.FLOAT16),
    "uint8": lambda f: networks.coordinates(f, TensorProto.UINT8, **PLAIN),
    "int8": lambda f: networks.coordinates(f, TensorProto.INT8, [128.0] * 3, PLAIN["std"]),
    "int32": lambda f: networks.coordinates(f, TensorProto.INT32, **PLAIN),
}


def calibrated(folder, bag):
    slue("calibrate", "--object", folder, "--out", folder / "calibration.json", "--cropped", bag)
    return replay(bag, "--cropped", folder=folder)


def refusal(folder):
    return slue("calibrate", "--object", folder, "--out", folder / "c.json", DEMO_BAG, code=1).stderr


@pytest.mark.parametrize("kind", KINDS)
def test_other_kinds_of_network_find_the_keypoints(tmp_path, close_ups, kind):
    bag, truths = close_ups
    lines = calibrated(KINDS[kind](tmp_path), bag)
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
    said = refusal(tmp_path)
    assert all(word in said for word in ["n.onnx", *shapes])


@pytest.mark.parametrize(
    ("kind", "old", "new", "cure"),
    [
        ("x y score", "    columns:\n    - x\n    - y\n    - score\n", "", "output.columns"),
        ("yolo", "kind: yolo", "kind: coordinates", "yolo"),
        ("yolo", "kind: yolo", "kind: yolo\n    classes: 2", "output.classes"),
        ("simcc", "kind: simcc", "kind: coordinates\n    name: simcc_x", "simcc"),
        ("simcc", "kind: simcc", "kind: simcc\n    name: simcc_y\n    name_y: simcc_x", "name_y for y"),
        ("spare maps", "- 17\n", "- 27\n", "gives 27"),
        ("uint8", "- 1.0\n", "- 255.0\n", "a mean of 0 and a std of 1"),
        ("int8", "- 128.0\n", "- 0.0\n", "a mean of 128"),
    ],
)
def test_a_wrong_description_is_told_its_cure(tmp_path, kind, old, new, cure):
    description = KINDS[kind](tmp_path) / "object.yaml"
    description.write_text(description.read_text().replace(old, new))
    assert cure in refusal(tmp_path)


def test_a_keypoint_with_no_score_does_not_move_the_pose(tmp_path, close_ups):
    bag, truths = close_ups
    lines = calibrated(networks.scored(tmp_path, ["x", "y", "score"], hidden=3), bag)
    assert np.abs(np.array([line["pixels"][3] for line in lines]) - truths[:, 3]).max(1).min() > 20
    assert all(line["status"] == "ok" and line["radii"][3] is None for line in lines)


@pytest.mark.parametrize("one_file", [True, False])
def test_external_weights_are_found_beside_the_network_and_fingerprinted(tmp_path, close_ups, one_file):
    bag, _ = close_ups
    inside = calibrated(networks.heatmaps(tmp_path / "inside", 4), bag)
    folder = networks.heatmaps(tmp_path / "outside", 4)
    networks.move_weights_out(folder / "n.onnx", one_file)
    assert (folder / "n.onnx").stat().st_size < 50_000
    assert [line["pixels"] for line in calibrated(folder, bag)] == [line["pixels"] for line in inside]

    weights = max(folder.iterdir(), key=lambda path: path.stat().st_size)
    stored = shutil.copy(weights, tmp_path)
    changed = bytearray(weights.read_bytes())
    changed[len(changed) // 2] ^= 1
    weights.write_bytes(changed)
    assert "calibrate" in slue("replay", "--object", folder, bag, code=1).stderr
    weights.write_bytes(changed[:-1])
    assert "bytes" in refusal(folder)
    # A copy in the working directory must not stand in for the missing file.
    weights.unlink()
    said = slue("replay", "--object", folder, bag, code=1, cwd=tmp_path).stderr
    assert weights.name in said
    assert "beside it" in said
    weights.symlink_to(stored)
    assert [line["pixels"] for line in replay(bag, "--cropped", folder=folder)] == [line["pixels"] for line in inside]
