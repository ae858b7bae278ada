"""Measure sums of several views of YCB's mustard: in its two rooms, after a move, and on renders with an erring TF."""

import argparse
import json
import shutil
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from sim import bop
from sim.camera import Viewpoint, look_along
from sim.meshes import formats
from sim.pose import UP, Pose
from sim.render import Renderer

from .commands import Line, slue
from .geometry import line_level, longest_semi_axis

BOP_ID = 5
WORLD = ("--target-frame", "world")
MOVE = 0.02
# The renders' camera, and the deviations of TF's error in each of its poses.
SIZE, MATRIX = (640, 480), np.array([[600.0, 0, 319.5], [0, 600, 239.5], [0, 0, 1]])
TF_SHIFT, TF_TURN = 0.002, np.radians(0.2)
WALKS, STOPS = 30, 8


class Photo(NamedTuple):
    image: Path
    lens: dict[str, Any]
    believed: Viewpoint
    # In the world.
    truth: Pose


def write_scene(scene: Path, photos: list[Photo]) -> Path:
    (scene / "rgb").mkdir(parents=True)
    cameras, labels = {}, {}
    for number, (image, lens, believed, truth) in enumerate(photos):
        (scene / f"rgb/{number:06}{image.suffix}").symlink_to(image.resolve())
        millimetres = -1000 * believed.rotation @ believed.eye
        cameras[number] = lens | {"cam_R_w2c": believed.rotation.ravel().tolist(), "cam_t_w2c": millimetres.tolist()}
        labels[number] = [bop.entry(BOP_ID, believed.pose_of(truth))]
    (scene / "scene_camera.json").write_text(json.dumps(cameras))
    (scene / "scene_gt.json").write_text(json.dumps(labels))
    return scene


def photos_of(scene: Path) -> list[Photo]:
    cameras, photos = bop.table(scene, "camera"), []
    for key, entries in bop.table(scene, "gt").items():
        turn = np.reshape(cameras[key]["cam_R_w2c"], (3, 3))
        viewpoint = Viewpoint(turn, -turn.T @ cameras[key]["cam_t_w2c"] / 1000)
        for label in (bop.label_in(entry) for entry in entries if entry["obj_id"] == BOP_ID):
            truth = Pose(turn.T @ label.rotation, turn.T @ label.position + viewpoint.eye)
            photos.append(Photo(next((scene / "rgb").glob(f"{int(key):06}.*")), cameras[key], viewpoint, truth))
    return photos


def answers(mustard: Path, calibration: Path, scene: Path, photos: list[Photo]) -> list[tuple[Line, bool]]:
    """Each photo's first line, and whether it holds."""
    lines = slue("replay", "--object", mustard, "--calibration", calibration, write_scene(scene, photos))
    firsts = {int(line["id"]): line for line in reversed(lines)}
    return [
        (firsts[i], firsts[i]["status"] == "ok" and line_level(firsts[i], *p.truth) <= 1) for i, p in enumerate(photos)
    ]


def summary(outcomes: list[tuple[Line, bool]]) -> str:
    bounded = [(line, held) for line, held in outcomes if line["status"] == "ok"]
    promised = [held for line, held in bounded if line["probability"] > 0]
    sizes = [(longest_semi_axis(line["translation"]), line["max_angle"]) for line, _ in bounded]
    reach, angle = np.median(sizes, axis=0)
    return (
        f"of {len(outcomes)}, {len(bounded)} are bounded and {len(promised)} promised; {sum(promised)} of those hold; "
        f"{100 * reach:.2f} cm, {np.degrees(angle):.1f}°"
    )


def calibrated(mustard: Path, work: Path, name: str, *args: object) -> Path:
    slue("calibrate", "--object", mustard, "--out", work / f"{name}.json", *WORLD, *args)
    return work / f"{name}.json"


def rooms(mustard: Path, ycb: Path, work: Path) -> list[str]:
    hall, rows = photos_of(ycb / "hall"), []
    for views in (1, 2, 4, 8):
        made = calibrated(mustard, work, f"lab-{views}", "--views", views, ycb / "lab")
        rows.append(f"hall, {views} views: {summary(answers(mustard, made, work / f'hall-{views}', hall))}")
    return rows


def moved(photo: Photo, shift: np.ndarray) -> Photo:
    """The same image, of an object and a camera that both stand elsewhere."""
    believed = Viewpoint(photo.believed.rotation, photo.believed.eye + shift)
    return photo._replace(believed=believed, truth=Pose(photo.truth.rotation, photo.truth.position + shift))


def moves(mustard: Path, ycb: Path, work: Path) -> list[str]:
    hall, made = photos_of(ycb / "hall"), calibrated(mustard, work, "moves", "--views", 4, ycb / "lab")
    before, after, rng = 8, 10, np.random.default_rng(0)
    misses, waits = [], []
    for start in range(0, len(hall) - before - after, 4):
        bearing = rng.uniform(0, 2 * np.pi)
        shift = MOVE * np.array([np.cos(bearing), np.sin(bearing), 0])
        later = [moved(photo, shift) for photo in hall[start + before :][:after]]
        outcomes = answers(mustard, made, work / f"move-{start}", hall[start:][:before] + later)[before:]
        bounds = [(line["probability"] > 0, held) for line, held in outcomes if line["status"] == "ok"]
        recovered = [*bounds, (True, True)].index((True, True))
        misses.append(sum(promised for promised, _ in bounds[:recovered]))
        waits.append(recovered)
    return [f"after each move, promised answers that miss: {misses}; answers before a promised one holds: {waits}"]


def rendered_walk(renderer: Renderer, seed: int, work: Path) -> list[Photo]:
    rng = np.random.default_rng(seed)
    truth = Pose(Rotation.from_rotvec(rng.uniform(0, 2 * np.pi) * UP).as_matrix(), np.zeros(3))
    light, photos = renderer.random_light(rng, UP), []
    for stop, bearing in enumerate(np.cumsum(rng.uniform(0.4, 1.2, STOPS))):
        height = rng.uniform(0.2, 0.9)
        eye = Rotation.from_euler("yz", (-height, bearing)).apply((rng.uniform(0.45, 0.9), 0, 0))
        viewpoint = Viewpoint(look_along(rng.normal(0, 0.04, 3) - eye, UP, rng.normal(0, 0.2)), eye)
        label = viewpoint.pose_of(truth)
        image = cv2.resize(rng.uniform(0.1, 0.9, (9, 12, 3)).astype(np.float32), SIZE, interpolation=cv2.INTER_NEAREST)
        renderer.draw_over(image, np.minimum(renderer.shade(light, -label.rotation[2]), 1), MATRIX, label)
        noisy = 255 * cv2.GaussianBlur(image, (0, 0), 0.7)[..., ::-1] + rng.normal(0, 2, image.shape)
        path = work / f"render-{seed}-{stop}.jpg"
        cv2.imwrite(str(path), noisy.clip(0, 255).astype(np.uint8))
        error = Rotation.from_rotvec(rng.normal(0, TF_TURN, 3)).as_matrix()
        believed = Viewpoint(error @ viewpoint.rotation, eye + rng.normal(0, TF_SHIFT, 3))
        photos.append(Photo(path, {"cam_K": MATRIX.ravel().tolist()}, believed, truth))
    return photos


def renders(mustard: Path, ycb: Path, work: Path) -> list[str]:
    renderer = Renderer(formats.load(ycb / "models/mustard.obj", "mm"))
    scenes = [write_scene(work / f"walk-{seed}", rendered_walk(renderer, seed, work)) for seed in range(WALKS)]
    folder = shutil.copytree(mustard, work / "mustard", ignore=shutil.ignore_patterns("calibration.json"))
    slue("prepare", "--object", folder, *WORLD, "--views", 4, *scenes)
    outcomes = []
    for seed in range(WALKS, WALKS + 20):
        outcomes += answers(
            folder, folder / "calibration.json", work / f"walk-{seed}", rendered_walk(renderer, seed, work)
        )
    return [f"renders, {n} views: {summary([o for o in outcomes if o[0].get('views') == n])}" for n in range(1, 5)]


def main() -> None:
    parts = {part.__name__: part for part in (rooms, moves, renders)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("object", type=Path, help="the mustard's folder, prepared on lab")
    parser.add_argument("ycb", type=Path, help="the folder with lab, hall and models")
    parser.add_argument("work", type=Path, help="its sub-folder views is made anew")
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    args = parser.parse_args()
    work = args.work / "views"
    shutil.rmtree(work, ignore_errors=True)
    work.mkdir(parents=True)
    print("", *[row for name in args.only for row in parts[name](args.object, args.ycb, work)], sep="\n")


if __name__ == "__main__":
    main()
