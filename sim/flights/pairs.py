"""Two cameras on one rigid mount, which see the car at one moment from each of many flights."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation
from tqdm import tqdm

from .. import bags
from ..camera import Viewpoint, look_along
from ..pose import UP, Pose
from . import shots, track
from .recording import LABEL_TOPICS, START_NS, image_message, info_message, label_message
from .world import World

NAMES = ("left", "right")
BASELINE = 0.12
# The second camera's true pose is off from TF's by this shift, and this rotation vector.
MOUNT_ERROR = Pose(Rotation.from_rotvec(np.radians([0.05, -0.08, 0.1])).as_matrix(), np.array([0.001, -0.0005, 0.001]))


def _corner() -> Pose:
    """Both look down as the drone usually does, and their lines of sight meet at a right angle."""
    elevation, distance = np.radians(42), 1.75
    views = []
    for bearing in (0, np.arccos(-(np.tan(elevation) ** 2))):
        away = np.append(np.cos(elevation) * np.array([np.cos(bearing), np.sin(bearing)]), np.sin(elevation))
        views.append(Viewpoint(look_along(-away, UP), distance * away))
    return views[0].pose_of(Pose(views[1].rotation.T, views[1].eye))


# The second camera's pose in the first's frame, as TF has it.
MOUNTS = {"stereo": Pose(np.eye(3), np.array([BASELINE, 0, 0])), "corner": _corner()}


def _on(viewpoint: Viewpoint, mount: Pose) -> Viewpoint:
    return Viewpoint(mount.rotation.T @ viewpoint.rotation, viewpoint.eye + viewpoint.rotation.T @ mount.position)


def _mount_message(mount: Pose) -> Any:
    shift = bags.message("geometry_msgs/Vector3", *mount.position)
    transform = bags.message("geometry_msgs/Transform", shift, bags.quaternion(mount.rotation))
    link = bags.message("geometry_msgs/TransformStamped", bags.header(START_NS, NAMES[0]), NAMES[1], transform)
    return bags.message("tf2_msgs/TFMessage", [link])


def _messages(kind: str, seeds: range) -> Iterator[tuple[str, int, Any]]:
    world = World()
    for index, seed in enumerate(tqdm(seeds, "rendering", mininterval=5)):
        noise = np.random.default_rng([seed, 11])
        phase, first = shots.moment(seed, noise.uniform(0, shots.SECONDS))
        car, stamp = track.pose(phase), START_NS + index * 10**9
        yield LABEL_TOPICS[0], stamp, label_message(bags.header(stamp, NAMES[0]), first.pose_of(car))
        for name, viewpoint in zip(NAMES, (first, _on(_on(first, MOUNTS[kind]), MOUNT_ERROR)), strict=True):
            header = bags.header(stamp, name)
            yield f"/{name}/camera_info", stamp, info_message(header)
            image = world.photograph([car], viewpoint, seed)
            yield f"/{name}/image/compressed", stamp, image_message(header, image, noise)


def record(path: Path, kind: str, seeds: range) -> None:
    """The true poses are in the first camera's frame."""
    with bags.writing(path) as bag:
        bag.add_topic("/tf_static", "tf2_msgs/TFMessage", latched=True)
        bag.write("/tf_static", START_NS, _mount_message(MOUNTS[kind]))
        for topic, stamp, content in _messages(kind, seeds):
            bag.write(topic, stamp, content)
