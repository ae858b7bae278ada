"""Record shots as a bag, with each car's labels."""

from pathlib import Path
from typing import Any

import cv2
import numpy as np
from tqdm import tqdm

from .. import bags
from ..depth import Sensor, png
from ..pose import Pose
from .shots import RATE, Shot, shoot
from .world import CAMERA, World

JPEG_QUALITY = 72
START_NS = 1_800_000_000 * 10**9
INFO_TOPIC = "/camera_info"
IMAGE_TOPIC = "/image/compressed"
DEPTH_TOPIC = "/depth/compressedDepth"
DEPTH_INFO_TOPIC = "/depth_info"
LABEL_TOPICS = ("/racecar/true_pose", "/racecar_1/true_pose")


def info_message(header: Any) -> Any:
    projection = np.column_stack([CAMERA.matrix, np.zeros(3)])
    return bags.camera_info(header, CAMERA.size, "plumb_bob", CAMERA.distortion, CAMERA.matrix, np.eye(3), projection)


def label_message(header: Any, label: Pose) -> Any:
    point = bags.message("geometry_msgs/Point", *label.position)
    pose = bags.message("geometry_msgs/Pose", point, bags.quaternion(label.rotation))
    return bags.message("geometry_msgs/PoseStamped", header, pose)


def image_message(header: Any, image: np.ndarray, noise: np.random.Generator) -> Any:
    bgr = 255 * image[..., ::-1] + noise.normal(0, 1.2, (*image.shape[:2], 1))
    _, jpeg = cv2.imencode(".jpg", bgr.clip(0, 255).astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, JPEG_QUALITY])
    return bags.message("sensor_msgs/CompressedImage", header, "bgr8; jpeg compressed bgr8", jpeg.ravel())


def depth_messages(header: Any, z: np.ndarray, noise: np.random.Generator) -> dict[str, Any]:
    """By topic, as from a sensor whose depth is aligned to the colour."""
    # Millimetres make no use of the twelve bytes before the PNG.
    data = np.frombuffer(bytes(12) + png(Sensor().read(z, noise)), np.uint8)
    image = bags.message("sensor_msgs/CompressedImage", header, "16UC1; compressedDepth png", data)
    return {DEPTH_INFO_TOPIC: info_message(header), DEPTH_TOPIC: image}


def record(path: Path, shots: list[Shot], with_depth: bool = False) -> None:
    world = World()
    noise, depth_noise = np.random.default_rng(1), np.random.default_rng(2)
    label_topics = LABEL_TOPICS if shots[0].crossing else LABEL_TOPICS[:1]
    with bags.writing(path) as bag:
        bag.add_topic(INFO_TOPIC, "sensor_msgs/CameraInfo")
        bag.add_topic(IMAGE_TOPIC, "sensor_msgs/CompressedImage")
        for topic in label_topics:
            bag.add_topic(topic, "geometry_msgs/PoseStamped")
        for index, shot in enumerate(tqdm(shots, "rendering", mininterval=5)):
            frame = shoot(world, shot, with_depth)
            stamp = START_NS + index * 10**9 // RATE
            header = bags.header(stamp, "camera")
            bag.write(INFO_TOPIC, stamp, info_message(header))
            for topic, label in zip(label_topics, frame.labels, strict=True):
                bag.write(topic, stamp, label_message(header, label))
            if frame.z is not None:
                for topic, content in depth_messages(header, frame.z, depth_noise).items():
                    bag.write(topic, stamp, content)
            bag.write(IMAGE_TOPIC, stamp, image_message(header, frame.image, noise))
