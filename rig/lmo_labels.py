"""Label LM-O's photos of the can with the cat's pose as the camera's TF, and compare with LM-O's own labels."""

import argparse
import json
import shutil
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore
from scipy.spatial.transform import Rotation

from . import ROOT
from .geometry import line_level
from .labels import difference, labels_of, slue
from .walk import Pose

CAN, CAT = 5, 6
STRETCHES = ((402, 695), (703, 1001))
STORE = get_typestore(Stores.ROS2_JAZZY)


def poses_of(scene: Path, bop_id: int) -> dict[int, Pose]:
    return {
        int(key): (
            Rotation.from_matrix(np.reshape(label["cam_R_m2c"], (3, 3))).as_matrix(),
            np.array(label["cam_t_m2c"]) / 1000,
        )
        for key, labels in json.loads((scene / "scene_gt.json").read_bytes()).items()
        for label in labels
        if label["obj_id"] == bop_id
    }


def _message(name: str, *fields: Any) -> Any:
    return STORE.types[name.replace("/", "/msg/")](*fields)


def write_bag(path: Path, scene: Path, first: int, last: int) -> list[int]:
    """A photo a second, with the TF frame "table" where the cat is. Returns the photos' ids."""
    cats, cameras = poses_of(scene, CAT), json.loads((scene / "scene_camera.json").read_bytes())
    ids = sorted(key for key in map(int, cameras) if first <= key <= last)
    connections = {}
    with Writer(path, version=8, storage_plugin=StoragePlugin.MCAP) as bag:
        for second, key in enumerate(ids, start=1):
            header = _message("std_msgs/Header", _message("builtin_interfaces/Time", second, 0), "camera")
            matrices = np.zeros(0), np.array(cameras[str(key)]["cam_K"]), np.zeros(9), np.zeros(12)
            whole = _message("sensor_msgs/RegionOfInterest", 0, 0, 0, 0, False)
            photo = np.fromfile(scene / f"rgb/{key:06}.png", np.uint8)
            messages = {
                "/camera_info": _message("sensor_msgs/CameraInfo", header, 480, 640, "", *matrices, 0, 0, whole),
                "/image/compressed": _message("sensor_msgs/CompressedImage", header, "png", photo),
            }
            if key in cats:
                turn = _message("geometry_msgs/Quaternion", *Rotation.from_matrix(cats[key][0]).as_quat())
                pose = _message("geometry_msgs/Transform", _message("geometry_msgs/Vector3", *cats[key][1]), turn)
                link = _message("geometry_msgs/TransformStamped", header, "table", pose)
                messages["/tf"] = _message("tf2_msgs/TFMessage", [link])
            for topic, message in messages.items():
                if topic not in connections:
                    connections[topic] = bag.add_connection(topic, message.__msgtype__, typestore=STORE)
                bag.write(connections[topic], second * 10**9, STORE.serialize_cdr(message, message.__msgtype__))
    return ids


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scene", type=Path, help="LM-O's scene 2")
    parser.add_argument("work", type=Path, help="its sub-folder lmo is made anew")
    parser.add_argument("--object", type=Path, default=ROOT / "models/lmo-can")
    args = parser.parse_args()
    shutil.rmtree(args.work / "lmo", ignore_errors=True)
    work, cans, scenes, used = args.work / "lmo", poses_of(args.scene, CAN), [], []
    work.mkdir(parents=True)
    for first, last in STRETCHES:
        ids = write_bag(work / f"bag-{first}", args.scene, first, last)
        scenes.append(work / f"scene-{first}")
        slue("label", "--object", args.object, "--fixed-frame", "table", "--out", scenes[-1], work / f"bag-{first}")
        errors = [difference(pose, cans[ids[i]]) for i, pose in labels_of(scenes[-1]).items() if ids[i] in cans]
        print(
            "{} of {} photos, a median of {:.1f} mm and {:.1f}° from LM-O's".format(
                len(errors), len(ids), *np.median(errors, 0)
            )
        )
        used += ids

    slue("calibrate", "--object", args.object, "--out", work / "calibration.json", *scenes)
    lines = slue("replay", "--object", args.object, "--calibration", work / "calibration.json", args.scene)
    others = [line for index, line in enumerate(lines) if int(line["id"]) not in used and 2 * index % 7 >= 2]
    inside = [
        line_level(line, *cans[int(line["id"])]) <= 1
        for line in others
        if line["status"] == "ok" and int(line["id"]) in cans
    ]
    print(f"on the other photos that did not tune, {sum(inside)} of {len(inside)} bounds hold LM-O's label")


if __name__ == "__main__":
    main()
