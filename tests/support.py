import json
import subprocess

import numpy as np
import pytest
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from rig import RACECAR, ROOT

SHARED = ROOT.parent / "shared"
SCENE = SHARED / "data/lmo/test/000002"
CAN = ROOT / "models/lmo-can"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public data in ../shared is absent")
STORE = get_typestore(Stores.ROS2_JAZZY)


def slue(*args, code=0, **options):
    # The limit only ends a hang.
    done = subprocess.run(["slue", *map(str, args)], capture_output=True, text=True, timeout=1200, **options)
    assert done.returncode == code, done.stderr
    assert "panic" not in done.stderr
    return done


def parse(done):
    return [json.loads(line) for line in done.stdout.splitlines()]


def replay(data, *flags, folder=RACECAR, code=0):
    return parse(slue("replay", "--object", folder, *flags, data, code=code))


def poses(lines):
    assert [line["status"] for line in lines] == ["ok"] * len(lines) != []
    return np.array([line["t"] + line["R"] for line in lines])


def message(name, *fields):
    return STORE.types[name.replace("/", "/msg/")](*fields)


def header(index):
    return message("std_msgs/Header", message("builtin_interfaces/Time", 100 + index, 5), "camera")


def camera_info(info, **changes):
    """A rosbags CameraInfo like an rclpy one."""
    f = {key: getattr(info, key) for key in ("height", "width", "distortion_model", "d", "k", "r", "p")} | changes
    matrices = [np.array(f[key], float).ravel() for key in "dkrp"]
    roi = message("sensor_msgs/RegionOfInterest", *f.get("roi", (0, 0, 0, 0)), False)
    sizes = f["height"], f["width"], f["distortion_model"]
    return message("sensor_msgs/CameraInfo", header(0), *sizes, *matrices, *f.get("binning", (0, 0)), roi)


def image(index, pixels, encoding="rgb8", padding=0, height=None):
    rows = np.ascontiguousarray(pixels).view(np.uint8).reshape(len(pixels), -1)
    rows = np.pad(rows, ((0, 0), (0, padding)), constant_values=77)
    size = height or len(pixels), pixels.shape[1]
    big_endian = int(pixels.dtype.byteorder == ">")
    return message("sensor_msgs/Image", header(index), *size, encoding, big_endian, rows.shape[1], rows.ravel())


def compressed(index, data, form="jpeg"):
    return message("sensor_msgs/CompressedImage", header(index), form, np.frombuffer(data, np.uint8))


def timed(messages, seconds):
    for m, at in zip(messages, seconds, strict=True):
        m.header.stamp = message("builtin_interfaces/Time", *divmod(round(1e9 * (100 + at)), 10**9))
    return messages


def write_bag(path, messages, storage="MCAP", compression="NONE"):
    """Write (topic, message) pairs with the rosbags library."""
    writer, connections = Writer(path, version=9, storage_plugin=StoragePlugin[storage]), {}
    if compression != "NONE":
        writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    with writer:
        for time, (topic, m) in enumerate(messages):
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, m.__msgtype__, typestore=STORE)
            writer.write(connections[topic], time + 1, STORE.serialize_cdr(m, m.__msgtype__))
    return path


def stream(info, images):
    return [("/cam/camera_info", info), *(("/cam/image_raw", m) for m in images)]
