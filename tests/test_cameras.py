import json

import cv2
import numpy as np
import pytest
import yaml

from rig import RACECAR
from rig.frames import picture_of
from rig.geometry import position, rotation

from . import networks
from .support import SHARED, camera_info, image, needs_shared, parse, poses, replay, slue, stream, write_bag

GRID = np.dstack(np.meshgrid(*[np.linspace(0.001, 0.999, 9)] * 2)).reshape(-1, 2).astype(np.float32)
K = [400.0, 0, 325, 0, 405, 236, 0, 0, 1]


@pytest.fixture(scope="module")
def grid_object(tmp_path_factory):
    """An object whose keypoints are always found on a grid that reaches the image's corners."""
    folder = tmp_path_factory.mktemp("grid")
    networks.constant(folder, GRID, np.column_stack([GRID - 0.5, np.zeros(len(GRID))]).tolist())
    (folder / "scene/rgb").mkdir(parents=True)
    cv2.imwrite(str(folder / "scene/rgb/000000.png"), np.zeros((500, 500), np.uint8))
    (folder / "scene/scene_camera.json").write_text(json.dumps({0: {"cam_K": [500, 0, 250, 0, 500, 250, 0, 0, 1]}}))
    label = {"obj_id": 1, "cam_R_m2c": np.eye(3).ravel().tolist(), "cam_t_m2c": [0, 0, 1000]}
    (folder / "scene/scene_gt.json").write_text(json.dumps({0: [label]}))
    (folder / "object.yaml").write_text((folder / "object.yaml").read_text() + "bop_id: 1\n")
    slue("calibrate", "--object", folder, "--alpha", 0.5, "--out", folder / "calibration.json", folder / "scene")
    return folder


def share_that_opencv_maps_back(folder, camera_file, tmp_path):
    c = yaml.safe_load(camera_file.read_text())
    size = (c["width"], c["height"]) if "K" in c else (c["image_width"], c["image_height"])
    k, d = (c["K"], c["D"]) if "K" in c else (c["camera_matrix"]["data"], c["distortion_coefficients"]["data"])
    cv2.imwrite(str(tmp_path / "0.png"), np.zeros(size[::-1], np.uint8))
    (line,) = replay(tmp_path / "0.png", "--camera", camera_file, folder=folder)

    k, d, ideal = np.reshape(k, (3, 3)).astype(float), np.array(d, float), np.array(line["pixels"])
    rays = np.column_stack([ideal, np.ones(len(ideal))]) @ np.linalg.inv(k).T
    if c["distortion_model"] == "equidistant":
        seen = cv2.fisheye.projectPoints(rays[None], np.zeros(3), np.zeros(3), k, d[:4])[0]
    else:
        seen = cv2.projectPoints(rays, np.zeros(3), np.zeros(3), k, d)[0]
    right = np.abs(seen.reshape(-1, 2) - (GRID.astype(float) * size - 0.5)).max(1) < 1e-5
    # Where a model has no inverse, the keypoint must be dropped rather than misplaced.
    assert all(radius is None for radius, ok in zip(line["radii"], right, strict=True) if not ok)
    return right.mean()


@pytest.mark.parametrize(
    ("model", "d"),
    [
        ("plumb_bob", [-0.28, 0.074, 0.002, -0.001]),
        ("plumb_bob", [-0.36, 0.16, 0.001, 0.002, -0.02]),
        ("rational_polynomial", [2.1, 0.4, 0.001, -0.002, 0.01, 2.45, 1.05, 0.07]),
        (
            "rational_polynomial",
            [0.3, -0.05, 0.001, 0.002, 0.01, 0.5, 0.02, 0.0, 0.004, -0.001, 0.003, 0.002, 0.02, -0.03],
        ),
        ("equidistant", [0.04, -0.03, 0.01, -0.002]),
    ],
)
def test_lens_models_match_opencv_out_to_the_corners(tmp_path, grid_object, model, d):
    (tmp_path / "c.json").write_text(
        json.dumps({"width": 640, "height": 480, "distortion_model": model, "K": K, "D": d})
    )
    assert share_that_opencv_maps_back(grid_object, tmp_path / "c.json", tmp_path) == 1


@needs_shared
@pytest.mark.parametrize("path", sorted(SHARED.glob("data/cameras/*")), ids=lambda path: path.name)
def test_public_camera_files(tmp_path, grid_object, path):
    if "oak" in path.name:
        assert (
            "1280x720, but the principal" in slue("replay", "--object", RACECAR, "--camera", path, ".", code=1).stderr
        )
    else:
        share = share_that_opencv_maps_back(grid_object, path, tmp_path)
        print(f"{path.name}: {share:.0%} of the grid")
        assert share > 0.6


def replay_one(path, info, pixels, *flags):
    done = slue("replay", "--object", RACECAR, *flags, write_bag(path, stream(info, [image(0, pixels)])))
    return parse(done), done


def test_region_binning_and_rectified_stereo_give_the_true_pose(tmp_path, frames):
    frame = frames[60]
    rgb, k, d = np.array(picture_of(frame.image)), np.reshape(frame.info.k, (3, 3)), np.array(frame.info.d)
    truth = np.concatenate([position(frame.label), rotation(frame.label).ravel()])

    sensor = k * [[2], [2], [1]] + [[0, 0, 100], [0, 0, 60], [0, 0, 0]]
    info = camera_info(frame.info, width=1500, height=1100, k=sensor, roi=(100, 60, 960, 1280), binning=(2, 2))
    lines, done = replay_one(tmp_path / "binned", info, rgb)
    assert lines[0]["K"] == k.ravel().tolist()
    assert np.abs(poses(lines) - truth).max() < 0.03
    assert "differs" not in done.stderr

    turn, p = cv2.Rodrigues(np.array([0.03, -0.05, 0.04]))[0], np.array([[520.0, 0, 330], [0, 520, 245], [0, 0, 1]])
    rectified = cv2.remap(rgb, *cv2.initUndistortRectifyMap(k, d, turn, p, (640, 480), cv2.CV_32FC1), cv2.INTER_CUBIC)
    info = camera_info(frame.info, r=turn, p=np.column_stack([p, [-520 * 0.12, 0, 0]]))
    lines, done = replay_one(tmp_path / "stereo", info, rectified, "--rectified")
    in_ros = np.concatenate([turn @ truth[:3] + [0.12, 0, 0], (turn @ truth[3:].reshape(3, 3)).ravel()])
    assert np.abs(poses(lines) - in_ros).max() < 0.03
    truth[:3] += turn.T @ [0.12, 0, 0]
    turned_back, _ = replay_one(tmp_path / "raw axes", info, rectified, "--rectified", "--apply-r")
    assert np.abs(poses(turned_back) - truth).max() < 0.03
    assert "differs from the calibration's" in done.stderr
    (again,) = parse(slue("bound", input=done.stdout))
    assert again["t"] + again["shape"] == pytest.approx(lines[0]["t"] + lines[0]["shape"], rel=1e-6)


def test_a_k_of_another_size_is_refused_and_a_crop_can_insist(tmp_path, frames):
    frame = frames[60]
    rgb, k = np.array(picture_of(frame.image)), np.reshape(frame.info.k, (3, 3))
    (line,), _ = replay_one(tmp_path / "halved", camera_info(frame.info, k=k * [[0.5], [0.5], [1]]), rgb)
    assert line["status"] == "invalid"
    assert "--cropped" in line["reason"]

    info = camera_info(frame.info, k=k - [[0, 0, 130], [0, 0, 0], [0, 0, 0]], width=510)
    (line,), _ = replay_one(tmp_path / "crop", info, rgb[:, 130:])
    assert line["status"] == "invalid"
    lines, _ = replay_one(tmp_path / "insisted", info, rgb[:, 130:], "--cropped")
    assert np.abs(poses(lines)[0, :3] - position(frame.label)).max() < 0.03
