"""Write ROS 2 bags, with no need of ROS."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.interfaces import Connection, Qos, QosDurability, QosHistory, QosLiveliness, QosReliability, QosTime
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore
from scipy.spatial.transform import Rotation

from . import files

_STORE = get_typestore(Stores.ROS2_JAZZY)
_UNSET = QosTime(0, 0)
_LATCHED = Qos(
    QosHistory.KEEP_LAST,
    1,
    QosReliability.RELIABLE,
    QosDurability.TRANSIENT_LOCAL,
    _UNSET,
    _UNSET,
    QosLiveliness.AUTOMATIC,
    _UNSET,
    avoid_ros_namespace_conventions=False,
)


def _full_name(kind: str) -> str:
    return kind.replace("/", "/msg/")


def message(kind: str, *fields: Any) -> Any:
    """The kind is such as std_msgs/Header."""
    return _STORE.types[_full_name(kind)](*fields)


def cdr(content: Any) -> bytes:
    return bytes(_STORE.serialize_cdr(content, content.__msgtype__))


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

    def add_topic(self, topic: str, kind: str, latched: bool = False) -> None:
        """A topic that is not added comes with its first message."""
        self._connect(topic, _full_name(kind), [_LATCHED] if latched else [])

    def _connect(self, topic: str, full_name: str, offers: list[Qos]) -> None:
        connection = self._writer.add_connection(topic, full_name, typestore=_STORE, offered_qos_profiles=offers)
        self._connections[topic] = connection

    def write(self, topic: str, nanoseconds: int, content: Any) -> None:
        if topic not in self._connections:
            self._connect(topic, content.__msgtype__, [])
        self._writer.write(self._connections[topic], nanoseconds, cdr(content))


@contextmanager
def writing(path: Path) -> Iterator[Bag]:
    """A bag may be all that is left of its recording, so none is ever replaced."""
    files.check(path)
    with files.replacing(path) as draft, Writer(draft, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
        yield Bag(writer)
