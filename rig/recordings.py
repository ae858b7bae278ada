"""Measure what calibrations on video promise, on simulated flights that each have a bag of their own.

`new` replays the flights under the car's calibration. `hovers` makes a hover of each, calibrates on one, and tests on
the others.
"""

import argparse
import json
import subprocess
import tempfile
from collections import Counter
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np
import PIL.Image
import yaml
from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import CameraInfo, CompressedImage

from sim import bop
from sim.pose import Pose

from . import RACECAR
from .commands import slue
from .frames import picture_of, read_topics
from .geometry import line_level, longest_semi_axis, position, rotation

TOPICS = {"/image/compressed": CompressedImage, "/camera_info": CameraInfo, "/racecar/true_pose": PoseStamped}
HOVER_FRAMES = 20
# Words of the doubts that each stated rate is of.
ALARMS = {"alarms": ("fit their pose badly", "recent frames were searched"), "sharpness": ("smear",)}


def measure_new(flights: list[Path], calibration: Path) -> None:
    lines = [
        line | {"id": f"{flight.name}/{line['id']}"}
        for flight in flights
        for line in slue("replay", "--object", RACECAR, "--calibration", calibration, flight)
    ]
    labels = {
        f"{flight.name}/{number}": label.pose
        for flight in flights
        for number, (_, _, label) in enumerate(read_topics(flight, TOPICS))
    }
    bounded = [line for line in lines if line["status"] == "ok"]
    truths = [labels[line["id"]] for line in bounded]
    held = np.array([line_level(a, rotation(b), position(b)) <= 1 for a, b in zip(bounded, truths, strict=True)])
    promised = np.array([line["probability"] > 0 for line in bounded])
    centimetres = 100 * np.median([longest_semi_axis(line["translation"]) for line in bounded])
    degrees = np.degrees(np.median([line["max_angle"] for line in bounded]))
    print(f"{len(bounded)} bounds in {len(labels)} frames; the median is {centimetres:.1f} cm and {degrees:.1f}°")
    print(f"{held.mean():.1%} hold")
    print(f"{promised.mean():.1%} keep their probability, and {held[promised].mean():.1%} of those hold")
    conditions = json.loads(calibration.read_text())["conditions"]
    doubts = [line.get("doubt", "") for line in bounded]
    for key, phrases in ALARMS.items():
        rate = np.mean([any(phrase in doubt for phrase in phrases) for doubt in doubts])
        print(f"{key}: false on {rate:.1%} of the bounds, at a stated {conditions[key]['false_rate']:.1%}")
    print("doubts by flight:", dict(Counter(line["id"].split("/")[0] for line in bounded if "doubt" in line)))


def write_symmetric_car(folder: Path) -> Path:
    """The car is only said to be symmetric, so its labels may be turned at no cost."""
    folder.mkdir()
    for file in (*RACECAR.glob("*.onnx"), RACECAR / "mesh.ply"):
        (folder / file.name).symlink_to(file)
    description = yaml.safe_load((RACECAR / "object.yaml").read_text())
    description |= {"bop_id": 1, "symmetries": [{"axis": [0, 0, 1], "turns": 2}]}
    (folder / "object.yaml").write_text(yaml.safe_dump(description))
    return folder


def write_hover(flight: Path, scene: Path, turned: bool) -> Path:
    """A flight's first frame, again and again with fresh noise. Every other label may be turned by half."""
    (scene / "rgb").mkdir(parents=True)
    image, info, label = read_topics(flight, TOPICS)[0]
    pixels, noise = np.array(picture_of(image)), np.random.default_rng(1)
    cameras, truths = {}, {}
    for i in range(HOVER_FRAMES):
        noisy = (pixels + noise.integers(-2, 3, (*pixels.shape[:2], 1))).clip(0, 255).astype(np.uint8)
        PIL.Image.fromarray(noisy).save(scene / f"rgb/{i:06}.jpg", quality=95)
        cameras[i] = {"cam_K": list(info.k), "cam_dist": list(info.d)}
        sign = (-1) ** i if turned else 1
        truths[i] = [bop.entry(1, Pose(rotation(label.pose) * (sign, sign, 1), position(label.pose)))]
    (scene / "scene_camera.json").write_text(json.dumps(cameras))
    (scene / "scene_gt.json").write_text(json.dumps(truths))
    return scene


def calibrated(program: str, out: Path, *args: object) -> dict[str, Any]:
    subprocess.run([program, "calibrate", "--out", out, *map(str, args)], capture_output=True, check=True)
    return dict(json.loads(out.read_text()))


def stated(calibration: dict[str, Any]) -> float:
    passed = calibration["frames_passed"]
    worth = calibration.get("frames_worth", passed)
    return float(0.9 * worth / (worth + 1) * (passed + 1) / passed)


def margin(calibration: dict[str, Any]) -> float:
    scores = calibration["fit_scores"]
    return float(scores[-(-9 * (len(scores) + 1) // 10) - 1])


def measure_hovers(flights: list[Path], program: str, work: Path) -> None:
    car, out = write_symmetric_car(work / "car"), work / "calibration.json"
    for name, turned, flags in (("--every 1", False, ["--every", 1]), ("varying equivalents", True, [])):
        scenes = [write_hover(flight, work / name / flight.name, turned) for flight in flights]
        made = [calibrated(program, out, "--object", car, *flags, scene) for scene in scenes]
        held = [np.mean(np.array(other["fit_scores"]) <= margin(own)) for own, other in permutations(made, 2)]
        print(f"{name}: states {np.mean([stated(own) for own in made]):.1%} on average, and holds {np.mean(held):.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("new", "hovers"))
    parser.add_argument("flights", type=Path, nargs="+", help="two or more, from python -m train.flight videos --apart")
    parser.add_argument("--calibration", type=Path, default=RACECAR / "calibration.json", help="for new")
    parser.add_argument("--program", default="slue", help="for hovers, to compare with another release")
    args = parser.parse_args()
    if args.what == "new":
        measure_new(args.flights, args.calibration)
    else:
        with tempfile.TemporaryDirectory() as work:
            measure_hovers(args.flights, args.program, Path(work))


if __name__ == "__main__":
    main()
