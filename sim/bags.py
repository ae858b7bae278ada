"""Write ROS 2 bags, with no need of ROS."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import Connection
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore
from scipy.spatial.transform import Rotation

_STORE = get_typestore(Stores.ROS2_JAZZY)


def _full_name(kind: str) -> str:
    return kind.replace("/", "/msg/")


def message(kind: str, *fields: Any) -> Any:
    """The kind is such as std_msgs/Header."""
    return _STORE.types[_full_name(kind)](*fields)


def header(nanoseconds: int, tf_frame: str) -> Any:
    return message("std_msgs/Header", message("builtin_interfaces/Time", *divmod(nanoseconds, 10**9)), tf_frame)


def quaternion(rotation: np.ndarray) -> Any:
    return message("geometry_msgs/Quaternion", *Rotation.from_matrix(rotation).as_quat())


def camera_info(header: Any, size: tuple[int, int], model: str, *matrices: np.ndarray) -> Any:
    """Of a whole image. The matrices are D, K, R and P."""
    whole = message("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False)
    return message("sensor_msgs/CameraInfo", header, size[1], size[0], model, *map(np.ravel, matrices), 0, 0, whole)


class Bag:
    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._connections: dict[str, Connection] = {}

    def add_topic(self, topic: str, kind: str) -> None:
        """A topic that is not added comes with its first message."""
        self._connect(topic, _full_name(kind))

    def _connect(self, topic: str, full_name: str) -> None:
        self._connections[topic] = self._writer.add_connection(topic, full_name, typestore=_STORE)

    def write(self, topic: str, nanoseconds: int, content: Any) -> None:
        if topic not in self._connections:
            self._connect(topic, content.__msgtype__)
        self._writer.write(self._connections[topic], nanoseconds, _STORE.serialize_cdr(content, content.__msgtype__))


@contextmanager
def writing(path: Path) -> Iterator[Bag]:
    with Writer(path, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
        yield Bag(writer)
