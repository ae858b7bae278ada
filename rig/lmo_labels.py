"""Label LM-O's photos of the can with the cat's pose as the camera's TF, and compare with LM-O's own labels."""

import argparse
import shutil
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from sim import bags, bop
from sim.pose import Pose, difference

from . import ROOT
from .commands import slue
from .geometry import line_level

CAN, CAT = 5, 6
STRETCHES = ((402, 695), (703, 1001))


def poses_of(scene: Path, bop_id: int) -> dict[int, Pose]:
    """One object's labels, by frame. BOP rounds its rotations, so they are made exact."""
    labels = {}
    for key, entries in bop.table(scene, "gt").items():
        for entry in entries:
            if entry["obj_id"] == bop_id:
                rotation, position = bop.label_in(entry)
                labels[int(key)] = Pose(Rotation.from_matrix(rotation).as_matrix(), position)
    return labels


def _table_link(header: Any, cat: Pose) -> Any:
    position = bags.message("geometry_msgs/Vector3", *cat.position)
    transform = bags.message("geometry_msgs/Transform", position, bags.quaternion(cat.rotation))
    return bags.message(
        "tf2_msgs/TFMessage", [bags.message("geometry_msgs/TransformStamped", header, "table", transform)]
    )


def write_bag(path: Path, scene: Path, first: int, last: int) -> list[int]:
    """A photo a second, with the TF frame "table" where the cat is. Returns the photos' ids."""
    cats = poses_of(scene, CAT)
    cameras = bop.table(scene, "camera")
    ids = sorted(key for key in map(int, cameras) if first <= key <= last)
    with bags.writing(path) as bag:
        for second, key in enumerate(ids, start=1):
            stamp = second * 10**9
            header = bags.header(stamp, "camera")
            matrices = np.zeros(0), np.array(cameras[str(key)]["cam_K"]), np.zeros(9), np.zeros(12)
            bag.write("/camera_info", stamp, bags.camera_info(header, (640, 480), "", *matrices))
            photo = np.fromfile(scene / f"rgb/{key:06}.png", np.uint8)
            bag.write("/image/compressed", stamp, bags.message("sensor_msgs/CompressedImage", header, "png", photo))
            if key in cats:
                bag.write("/tf", stamp, _table_link(header, cats[key]))
    return ids


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scene", type=Path, help="LM-O's scene 2")
    parser.add_argument("work", type=Path, help="its sub-folder lmo is made anew")
    parser.add_argument("--object", type=Path, default=ROOT / "models/lmo-can")
    args = parser.parse_args()
    shutil.rmtree(args.work / "lmo", ignore_errors=True)
    work = args.work / "lmo"
    cans = poses_of(args.scene, CAN)
    scenes = []
    used = []
    work.mkdir(parents=True)
    for first, last in STRETCHES:
        ids = write_bag(work / f"bag-{first}", args.scene, first, last)
        scenes.append(work / f"scene-{first}")
        flags = ("--still", "--object", args.object, "--fixed-frame", "table")
        slue("label", *flags, "--out", scenes[-1], work / f"bag-{first}")
        errors = [difference(pose, cans[ids[i]]) for i, pose in bop.labels_of(scenes[-1]).items() if ids[i] in cans]
        mm, degrees = np.median(errors, axis=0)
        print(f"{len(errors)} of {len(ids)} photos, a median of {mm:.1f} mm and {degrees:.1f}° from LM-O's")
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
