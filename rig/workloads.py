"""The recordings on which whole frames are timed: video, raw stills and PNG files."""

import json
from dataclasses import dataclass
from pathlib import Path

from rclpy.serialization import serialize_message
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from . import DEMO_BAG, ROOT
from .frames import Frame, bop_frames, demo_frames, picture_of, raw_image

PHOTOS = ROOT.parent / "shared/data/lmo/test/000002"


@dataclass(frozen=True)
class Workload:
    """A recording, and one of its first frame alone. Their times differ by that of the further frames."""

    model: str
    name: str
    frames: int
    first: Path
    whole: Path
    tracked: bool = False


def write_bag(path: Path, frames: list[Frame]) -> Path:
    """The frames are stamped a second apart, so that none is tracked."""
    store = get_typestore(Stores.ROS2_JAZZY)
    with Writer(path, version=8, storage_plugin=StoragePlugin.MCAP) as bag:
        infos = bag.add_connection("/camera_info", "sensor_msgs/msg/CameraInfo", typestore=store)
        images = bag.add_connection("/image", f"sensor_msgs/msg/{type(frames[0].image).__name__}", typestore=store)
        for second, frame in enumerate(frames, start=1):
            for connection, message in ((infos, frame.info), (images, frame.image)):
                message.header.stamp.sec, message.header.stamp.nanosec = second, 0
                bag.write(connection, second * 10**9, serialize_message(message))
    return path


def write_scene(folder: Path, frames: list[Frame]) -> Path:
    (folder / "rgb").mkdir(parents=True)
    cameras = {}
    for number, frame in enumerate(frames):
        picture_of(frame.image).save(folder / f"rgb/{number:06}.png")
        cameras[number] = {"cam_K": list(frame.info.k), "cam_dist": list(frame.info.d)}
    (folder / "scene_camera.json").write_text(json.dumps(cameras))
    return folder


def raw_stills(model: str, frames: list[Frame], work: Path) -> Workload:
    first, whole = write_bag(work / f"{model}-raw-first", frames[:1]), write_bag(work / f"{model}-raw", frames)
    return Workload(model, "raw stills", len(frames), first, whole)


def racecar_workloads(work: Path) -> list[Workload]:
    video = demo_frames()
    stills = [Frame(raw_image(picture_of(frame.image)), frame.info) for frame in video[::3]]
    # A scene has no times, so the car's calibration tracks through it.
    shot = video[:60]
    first_png, pngs = write_scene(work / "racecar-png-first", shot[:1]), write_scene(work / "racecar-png", shot)
    first_of_video = write_bag(work / "racecar-video-first", video[:1])
    return [
        Workload("racecar", "frames of video", len(video), first_of_video, DEMO_BAG, tracked=True),
        raw_stills("racecar", stills, work),
        Workload("racecar", "PNG files of video", len(shot), first_png, pngs, tracked=True),
    ]


def can_workloads(work: Path) -> list[Workload]:
    photos = bop_frames(PHOTOS)
    first_png = write_scene(work / "lmo-can-png-first", photos[:1])
    return [raw_stills("lmo-can", photos, work), Workload("lmo-can", "PNG files", len(photos), first_png, PHOTOS)]
