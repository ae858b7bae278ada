"""Recorded frames as rclpy messages."""

import array
import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import PIL.Image
from geometry_msgs.msg import PoseStamped
from rclpy.serialization import deserialize_message
from rosbags.rosbag2 import Reader
from sensor_msgs.msg import CameraInfo, CompressedImage, Image

from . import DEMO_BAG


@dataclass
class Frame:
    image: Any
    info: Any
    label: Any = None


def read_topics(path: Path, kinds: dict[str, Any]) -> list[tuple[Any, ...]]:
    """For each frame, a message from each of these topics."""
    messages: dict[str, list[Any]] = {topic: [] for topic in kinds}
    with Reader(path) as bag:
        for connection, _, data in bag.messages():
            if connection.topic in kinds:
                messages[connection.topic].append(deserialize_message(bytes(data), kinds[connection.topic]))
    return list(zip(*messages.values(), strict=True))


def demo_frames() -> list[Frame]:
    kinds = {"/image/compressed": CompressedImage, "/camera_info": CameraInfo, "/racecar/true_pose": PoseStamped}
    return [Frame(image, info, label.pose) for image, info, label in read_topics(DEMO_BAG, kinds)]


def raw_image(picture: PIL.Image.Image) -> Any:
    image = Image(width=picture.width, height=picture.height, encoding="rgb8", step=3 * picture.width)
    image.header.frame_id = "camera"
    image.data = array.array("B", picture.convert("RGB").tobytes())
    return image


def picture_of(image: Any) -> PIL.Image.Image:
    if isinstance(image, CompressedImage):
        return PIL.Image.open(io.BytesIO(bytes(image.data)))
    return PIL.Image.frombytes("RGB", (image.width, image.height), bytes(image.data))


def bop_frames(scene: Path) -> list[Frame]:
    frames = []
    for key, camera in sorted(json.loads((scene / "scene_camera.json").read_text()).items(), key=lambda e: int(e[0])):
        image = raw_image(PIL.Image.open(scene / "rgb" / f"{int(key):06}.png"))
        frames.append(Frame(image, CameraInfo(width=image.width, height=image.height, k=camera["cam_K"])))
    return frames
