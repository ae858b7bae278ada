"""Render a drone's camera following the model car, as a bag with true poses.

python -m train.flight demo OUT writes one flight. python -m train.flight calibration OUT writes one moment from each
of many other flights, so that its frames are independent, and exchangeable with a moment of the demo.
python -m train.flight videos OUT writes short stretches of many flights, cut together, with occlusions and losses.
python -m train.flight crossings OUT writes such stretches in which a second car passes the first, the other way.
"""

import argparse
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
import trimesh
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore
from scipy.spatial.transform import Rotation
from tqdm import tqdm

from . import mesh, racecar
from .hazards import Hazards
from .render import Light, Renderer, look_along, project

SIZE, RATE, SECONDS, JPEG_QUALITY = (640, 480), 30, 6, 72
CAMERA = np.array([[560.0, 0, 321.5], [0, 560, 237.0], [0, 0, 1]])
DISTORTION = np.array([-0.11, 0.03, 0.0005, -0.0003, 0])
# The pinhole is rendered with a margin, which the lens then pulls into view.
MARGIN = 40
WIDE = CAMERA + np.array([[0, 0, MARGIN], [0, 0, MARGIN], [0, 0, 0]])
WIDE_SIZE = (SIZE[0] + 2 * MARGIN, SIZE[1] + 2 * MARGIN)
UP = np.array([0.0, 0, 1])
TEXELS_PER_METRE, GROUND_METRES = 160, 14
STRETCH_FRAMES = 45
START_NS = 1_800_000_000 * 10**9
TRUTH_TOPICS = "/racecar/true_pose", "/racecar_1/true_pose"
# A thing's rotation and position in the world.
Placing = tuple[np.ndarray, np.ndarray]


def track(phase: np.ndarray | float) -> np.ndarray:
    radius = 2.4 + 0.45 * np.cos(2 * phase) + 0.25 * np.sin(3 * phase)
    return np.stack([radius * np.cos(phase), radius * np.sin(phase), 0 * radius], axis=-1)


def heading(phase: float) -> np.ndarray:
    forward = track(phase + 1e-4) - track(phase)
    forward /= np.linalg.norm(forward)
    return np.column_stack([forward, np.cross(UP, forward), UP])


def _ground(rng: np.random.Generator) -> np.ndarray:
    side = TEXELS_PER_METRE * GROUND_METRES
    grain = sum(cv2.resize(rng.normal(size=(n, n)), (side, side), interpolation=cv2.INTER_CUBIC) for n in (25, 90, 400))
    ground = np.full((side, side, 3), (92, 128, 70), np.uint8)
    line = (track(np.linspace(0, 2 * np.pi, 480))[:, :2] * TEXELS_PER_METRE + side / 2).astype(np.int32)
    for width, colour in ((1.2, (225, 225, 218)), (1.1, (112, 112, 118))):
        cv2.polylines(ground, [line], True, colour, int(width * TEXELS_PER_METRE), cv2.LINE_AA)
    cv2.polylines(ground, list(line.reshape(-1, 8, 2)[:, :4]), False, (225, 205, 110), 4, cv2.LINE_AA)
    return np.asarray(ground / 255 * (1 + 0.03 * np.asarray(grain)[..., None]), np.float32)


class World:
    def __init__(self) -> None:
        self.ground = _ground(np.random.default_rng(0))
        self.car = Renderer(mesh.from_parts(racecar.parts()))
        cone = trimesh.creation.cone(0.07, 0.22, 16)
        cone.visual = trimesh.visual.ColorVisuals(cone, vertex_colors=[240, 110, 25, 255])
        self.cone = Renderer(mesh.from_parts([cone]))
        phases = np.linspace(0, 2 * np.pi, 26, endpoint=False)
        self.cones = [track(p) + heading(p)[:, 1] * 0.36 * (-1) ** i for i, p in enumerate(phases)]
        pixels = np.dstack(np.meshgrid(*map(np.arange, SIZE))).reshape(-1, 1, 2).astype(np.float32)
        self.lens = cv2.undistortPoints(pixels, CAMERA, DISTORTION, P=WIDE).reshape(SIZE[1], SIZE[0], 2)

    def _floor(self, view: np.ndarray, eye: np.ndarray) -> np.ndarray:
        to_metres = np.array([[1, 0, 0], [0, 1, 0], [0, 0, TEXELS_PER_METRE]], float)
        to_metres[:2, 2] = -len(self.ground) / 2
        homography = WIDE @ np.column_stack([view[:, :2], -view @ eye]) @ to_metres
        return cv2.warpPerspective(self.ground, homography, WIDE_SIZE, borderMode=cv2.BORDER_REFLECT)

    def photograph(self, cars: list[Placing], view: np.ndarray, eye: np.ndarray, seed: int) -> np.ndarray:
        image = self._floor(view, eye)
        things = [*((self.car, *car) for car in cars), *((self.cone, np.eye(3), at) for at in self.cones)]
        things = [t for t in things if (x := view @ (t[2] - eye))[2] > 0.5 and np.abs(x[:2]).max() < 0.9 * x[2]]
        shade = np.zeros(image.shape[:2], np.uint8)
        for thing, turn, at in things:
            flat = thing.mesh.vertices[::7] @ turn.T
            flat = flat - np.outer(flat[:, 2], (0.25, 0.15, 1)) + at
            outline = cv2.convexHull(project(WIDE, (flat - eye) @ view.T).astype(np.int32))
            cv2.fillConvexPoly(shade, outline, (100,))
        image *= 1 - cv2.GaussianBlur(shade, (0, 0), 4)[..., None] / np.float32(255)
        for thing, turn, at in sorted(things, key=lambda t: -float(np.linalg.norm(t[2] - eye))):
            rotation = view @ turn
            colours = np.minimum(thing.shade(daylight(thing, turn, seed), -rotation[2]), 1)
            thing.draw_over(image, colours, WIDE, rotation, view @ (at - eye))
        return cv2.GaussianBlur(cv2.remap(image, self.lens[..., 0], self.lens[..., 1], cv2.INTER_LINEAR), (0, 0), 0.6)


def daylight(thing: Renderer, turn: np.ndarray, seed: int) -> Light:
    sun = turn.T @ np.array([0.25, 0.15, 1]) / 1.04
    spread = np.exp((thing.directions @ sun - 1) * 25)
    sky = 0.5 * (1 + 0.5 * thing.directions[:, 2]) * 4 / len(spread) + 0.45 * spread / spread.sum()
    tint = np.random.default_rng(seed).uniform(0.9, 1.1, 3)
    return Light(np.outer(sky, tint).astype(np.float32), np.zeros(0, int), 0, 1)


def moment(seed: int, time: float) -> tuple[float, np.ndarray, np.ndarray]:
    """The car's place on the track, and the camera's rotation and position, in one flight."""
    rng = np.random.default_rng(seed)
    phase = rng.uniform(0, 2 * np.pi) + 0.55 * time
    sway = np.sin(rng.uniform(0.7, 1.6, 6) * time + rng.uniform(0, 2 * np.pi, 6))
    bearing, elevation = rng.uniform(0, 2 * np.pi) - 0.3 * time, np.radians(42 + 12 * sway[0])
    direction = np.array([np.cos(bearing) * np.cos(elevation), np.sin(bearing) * np.cos(elevation), np.sin(elevation)])
    eye = track(phase) + (1.75 + 0.45 * sway[1]) * direction
    return phase, look_along(track(phase) + 0.25 * sway[2:5] * (1, 1, 0) - eye, UP, np.radians(10) * sway[5]), eye


class Shot(NamedTuple):
    seed: int
    time: float
    # How far through a stretch with hazards it is, if it is in one.
    progress: float | None = None
    crossing: bool = False


def stretch(seed: int, crossing: bool = False) -> list[Shot]:
    start = np.random.default_rng([seed, 2]).uniform(0, SECONDS - STRETCH_FRAMES / RATE)
    return [Shot(seed, start + frame / RATE, frame / STRETCH_FRAMES, crossing) for frame in range(STRETCH_FRAMES)]


def oncoming(seed: int, phase: float, progress: float) -> Placing:
    """A second car, which passes the first halfway through the stretch, a hand's breadth or two to its side."""
    rng = np.random.default_rng([seed, 3])
    lane, at = rng.choice([-1, 1]) * rng.uniform(0.25, 0.33), phase + rng.uniform(0.5, 0.7) * (0.5 - progress)
    return heading(at) * (-1, -1, 1), track(at) + lane * heading(at)[:, 1]


def shoot(world: World, shot: Shot) -> tuple[np.ndarray, list[Placing]]:
    """The image, from 0 to 1, and each car's pose in the camera's frame."""
    phase, view, eye = moment(shot.seed, shot.time)
    cars = [(heading(phase), track(phase))]
    if shot.progress is None:
        image = world.photograph(cars, view, eye, shot.seed)
    elif shot.crossing:
        cars.append(oncoming(shot.seed, phase, shot.progress))
        image = world.photograph(cars, view, eye, shot.seed)
    else:
        view = Hazards(shot.seed).view(shot.progress, view)
        image = Hazards(shot.seed).image(shot.progress, world.photograph(cars, view, eye, shot.seed))
    return image, [(view @ turn, view @ (at - eye)) for turn, at in cars]


def record(path: Path, shots: list[Shot]) -> None:
    world, store, noise = World(), get_typestore(Stores.ROS2_JAZZY), np.random.default_rng(1)

    def message(name: str, *fields: Any) -> Any:
        return store.types[name.replace("/", "/msg/")](*fields)

    def pose(turn: np.ndarray, at: np.ndarray) -> Any:
        orientation = message("geometry_msgs/Quaternion", *Rotation.from_matrix(turn).as_quat())
        return message("geometry_msgs/Pose", message("geometry_msgs/Point", *at), orientation)

    with Writer(path, version=8, storage_plugin=StoragePlugin.MCAP) as bag:
        info_topic, image_topic, *truth_topics = (
            bag.add_connection(topic, kind, typestore=store)
            for topic, kind in (
                ("/camera_info", "sensor_msgs/msg/CameraInfo"),
                ("/image/compressed", "sensor_msgs/msg/CompressedImage"),
                *((topic, "geometry_msgs/msg/PoseStamped") for topic in TRUTH_TOPICS[: 1 + shots[0].crossing]),
            )
        )
        for index, shot in enumerate(tqdm(shots, "rendering", mininterval=5)):
            image, cars = shoot(world, shot)
            image = 255 * image[..., ::-1] + noise.normal(0, 1.2, (*SIZE[::-1], 1))
            _, jpeg = cv2.imencode(
                ".jpg", image.clip(0, 255).astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY]
            )

            stamp = START_NS + index * 10**9 // RATE
            header = message("std_msgs/Header", message("builtin_interfaces/Time", *divmod(stamp, 10**9)), "camera")
            matrices = DISTORTION, CAMERA.ravel(), np.eye(3).ravel(), np.column_stack([CAMERA, np.zeros(3)]).ravel()
            whole = message("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False)
            poses = [(pose(*car),) for car in cars]
            for topic, fields in (
                (info_topic, (SIZE[1], SIZE[0], "plumb_bob", *matrices, 0, 0, whole)),
                *zip(truth_topics, poses, strict=True),
                (image_topic, ("bgr8; jpeg compressed bgr8", jpeg.ravel())),
            ):
                bag.write(topic, stamp, store.serialize_cdr(store.types[topic.msgtype](header, *fields), topic.msgtype))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=("demo", "calibration", "videos", "crossings"))
    parser.add_argument("out", type=Path)
    parser.add_argument("--frames", type=int, default=300, help="for calibration (default: 300)")
    parser.add_argument("--flights", type=int, nargs=2, default=(1, 60), metavar=("FIRST", "LAST"), help="for videos")
    args = parser.parse_args()
    if args.kind == "demo":
        record(args.out, [Shot(0, frame / RATE) for frame in range(RATE * SECONDS)])
    elif args.kind in ("videos", "crossings"):
        seeds = range(args.flights[0], args.flights[1] + 1)
        record(args.out, [shot for seed in seeds for shot in stretch(seed, args.kind == "crossings")])
    else:
        times = np.random.default_rng(2).uniform(0, SECONDS, args.frames)
        record(args.out, [Shot(seed, time) for seed, time in enumerate(times, start=1)])
