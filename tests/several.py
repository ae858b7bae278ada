"""Folders and frames for the tests of several objects, and of several of one."""

import functools
import json
import shutil

import numpy as np
import onnx
import PIL.Image
import yaml
from onnx import helper, numpy_helper

from rig import DEMO_BAG, RACECAR
from sim import bop
from sim.flights import shots
from sim.flights.world import CAMERA, World
from sim.pose import Pose

from .support import slue


def variant(folder, source=RACECAR, **keys):
    """A copy of an object folder with other keys."""
    shutil.copytree(source, folder)
    description = yaml.safe_load((source / "object.yaml").read_text()) | keys
    (folder / "object.yaml").write_text(yaml.safe_dump(description))
    return folder


def calibrated(folder, *flags):
    slue("calibrate", "--object", folder, "--out", folder / "calibration.json", "--every", 9, *flags, DEMO_BAG)
    return folder


def sharing_a_finder(parent):
    """The car as the second class of a finder, and a ghost that its first class seeks in the wrong places."""
    parent.mkdir()
    model = onnx.load(RACECAR / "finder.onnx")
    model.graph.initializer.append(numpy_helper.from_array(np.array([1, 1, 0, 1]), "maps"))
    model.graph.node.append(helper.make_node("Gather", ["output", "maps"], ["both"], axis=1))
    model.graph.output[0].CopyFrom(helper.make_tensor_value_info("both", onnx.TensorProto.FLOAT, [1, 4, None, None]))
    onnx.save(model, parent / "finder.onnx")
    finder = yaml.safe_load((RACECAR / "object.yaml").read_text())["finder"] | {"file": "../finder.onnx"}
    for index, name in enumerate(["ghost", "racecar"]):
        variant(parent / name, name=name, finder=finder | {"output": finder["output"] | {"classes": 2, "class": index}})
    return parent / "ghost", parent / "racecar"


def doubting_finder(folder, **search):
    """The car, with a finder that is never sure of it."""
    finder = yaml.safe_load((RACECAR / "object.yaml").read_text())["finder"]
    variant(folder, finder=finder | {"output": finder["output"] | search})
    model = onnx.load(RACECAR / "finder.onnx")
    model.graph.initializer.append(numpy_helper.from_array(np.float32([[[7]], [[0]]]), "doubt"))
    model.graph.node.append(helper.make_node("Sub", ["output", "doubt"], ["doubted"]))
    model.graph.output[0].name = "doubted"
    onnx.save(model, folder / "finder.onnx")
    return folder


world = functools.cache(World)


def to_bytes(image):
    return (255 * image).clip(0, 255).astype(np.uint8)


@functools.cache
def crossing():
    """Every third frame of a flight in which two cars pass each other: its RGB, and their true poses."""
    frames = [shots.shoot(world(), shot) for shot in shots.stretch(206, crossing=True)[3:39:3]]
    return [(to_bytes(frame.image), frame.labels) for frame in frames]


def write_scene(folder, pictures, labels):
    """A BOP scene of the flights' camera, in which the car is object 1."""
    (folder / "rgb").mkdir(parents=True)
    for i, picture in enumerate(pictures):
        PIL.Image.fromarray(picture).save(folder / f"rgb/{i:06}.png", compress_level=1)
    camera = {"cam_K": CAMERA.matrix.ravel().tolist(), "cam_dist": CAMERA.distortion.tolist()}
    entries = [[bop.entry(1, Pose(*label)) for label in of_frame] for of_frame in labels]
    (folder / "scene_camera.json").write_text(json.dumps(dict.fromkeys(range(len(pictures)), camera)))
    (folder / "scene_gt.json").write_text(json.dumps(dict(enumerate(entries))))
    return folder
