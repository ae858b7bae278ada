"""Several objects, several of one, and symmetric ones, through the commands."""

import json

import numpy as np
import pytest
from rosbags.rosbag2 import Reader
from scipy.spatial.transform import Rotation

from rig import DEMO_BAG, RACECAR, ROOT
from rig.frames import picture_of
from rig.geometry import line_level, position, rotation
from sim.flights import shots, track
from sim.pose import Pose

from . import several
from .nodes import RELEASED
from .support import CAN, SCENE, needs_shared, parse, replay, slue

LMO = ROOT / "models/lmo"


def numbers(lines):
    return [{key: value for key, value in line.items() if key != "ms"} for line in lines]


def scene_of(folder, frames):
    pictures = [np.array(picture_of(f.image)) for f in frames]
    return several.write_scene(folder, pictures, [[(rotation(f.label), position(f.label))] for f in frames])


@pytest.fixture(scope="module")
def scene(tmp_path_factory, frames):
    """Ten frames of the demo: five in a row, which are tracked, and five that are far apart."""
    return scene_of(tmp_path_factory.mktemp("demo") / "scene", frames[:5] + frames[35::35])


def test_each_object_gets_the_answers_that_it_gets_alone(tmp_path, scene):
    old = several.variant(tmp_path / "old", RELEASED, name="old car")
    folders = {"racecar": RACECAR, "lmo-can": CAN, "old car": old}
    done = slue("replay", *(f"--object={f}" for f in folders.values()), "--out", tmp_path / "bag", scene)
    lines = parse(done)
    assert "for that object alone" in done.stderr
    assert [line["object"] for line in lines] == 10 * list(folders)
    for i, folder in enumerate(folders.values()):
        assert numbers(lines[i::3]) == numbers(replay(scene, folder=folder))
    assert [{line["status"] for line in lines[i::3]} for i in (0, 1)] == [{"ok"}, {"too_few_keypoints"}]
    with Reader(tmp_path / "bag") as bag:
        counts = {topic: info.msgcount for topic, info in bag.topics.items()}
    assert (counts["/slue/ellipsoid"], counts["/slue/ellipsoids"], counts["/slue/racecar/pose"]) == (30, 10, 10)
    assert "/slue/pose" not in counts


def test_a_doubtful_proposal_is_tried_only_if_the_folder_says_so(tmp_path, scene):
    usual = several.doubting_finder(tmp_path / "usual")
    flags = ("--object", usual, "--every=9", "--no-track", "--out", tmp_path / "c.json")
    refusal = slue("calibrate", *flags, DEMO_BAG, code=1)
    assert "none of" in refusal.stderr
    dogged = several.calibrated(several.doubting_finder(tmp_path / "dogged", least_confidence=1e-4), "--no-track")
    assert {line["status"] for line in replay(scene, folder=dogged)} == {"ok"}


def test_a_shared_finder_gives_each_object_its_own_maps(tmp_path, scene):
    ghost, car = several.sharing_a_finder(tmp_path / "both")
    several.calibrated(car, "--no-track")
    alone = several.calibrated(several.variant(tmp_path / "alone"), "--no-track")
    twin = several.variant(tmp_path / "both/twin", car, name="twin")
    lines = replay(scene, "--object", twin, folder=car)
    assert numbers(lines[::2]) == numbers(replay(scene, folder=alone))
    assert [line["t"] for line in lines[1::2]] == [line["t"] for line in lines[::2]]
    assert (
        "another model"
        in slue("replay", "--object", ghost, "--calibration", car / "calibration.json", scene, code=1).stderr
    )


def test_objects_that_would_be_confused_are_refused(tmp_path):
    second = several.variant(tmp_path / "second", name="racecar_1")
    for flags, fault in (
        (["--object", RACECAR], "set instances"),
        (["--object", second], "share a TF frame"),
        (["--object", CAN, "--calibration", CAN / "calibration.json"], "one for each"),
    ):
        assert fault in slue("replay", "--object", RACECAR, *flags, DEMO_BAG, code=1).stderr


def test_one_table_has_every_object_and_outlives_one_that_fails(tmp_path, frames):
    scene = scene_of(tmp_path / "scene", frames[::5])
    several.variant(tmp_path / "all/a", bop_id=1)
    several.variant(tmp_path / "all/b", CAN, bop_id=1)
    flags = ["--sample", 2, "--splits", 2, "--out", tmp_path / "out"]
    assert "lmo-can: " in slue("eval", "--object", tmp_path / "all", *flags, scene, code=1).stderr
    table = json.loads((tmp_path / "out/report.json").read_text())
    car, can = table["objects"]
    assert (car["labels"], car["bounded"], car["within_5px"], car["add_s"]) == (36, 1, 1, pytest.approx(1, abs=0.1))
    assert [[order["order"] for order in row["orders"]] for row in car["paper"]] == [[1, 2], [1]]
    assert car["paper"][1]["set"] < car["paper"][1]["keypoints"] == pytest.approx(0.6, abs=0.15)
    assert "passed the gate" in can["fault"]
    assert (tmp_path / "out" / car["folder"] / "report.html").exists()


def test_two_cars_are_matched_to_their_labels_and_one_without_a_label_is_a_miss(tmp_path):
    pictures, cars = zip(*several.crossing(), strict=True)
    folder = several.variant(tmp_path / "car", bop_id=1)
    # The labels' order must not matter.
    mixed = [pair[:: (-1) ** i] for i, pair in enumerate(cars)]
    reports = []
    for name, labels in (("both", mixed), ("one", [pair[:1] for pair in cars])):
        scene = several.write_scene(tmp_path / name, pictures, labels)
        flags = ["--calibration", folder / "calibration.json", "--methods", "fit-1", "--out", scene / "report"]
        slue("eval", "--object", folder, *flags, scene)
        reports.append(json.loads((scene / "report/report.json").read_text()))
    both, one = reports
    assert (both["frames"], both["unmatched"]) == (24, 0)
    assert both["frames_passed"] == one["frames_passed"] >= 22
    assert both["held_out"][0]["set"]["value"] > 0.7
    assert one["unmatched"] >= 10
    assert one["held_out"][0]["ellipsoid"]["value"] <= 12 / one["frames_passed"]


def test_a_still_shows_both_cars_unless_the_calibration_sought_one(tmp_path):
    picture, cars = several.crossing()[3]
    scene = several.write_scene(tmp_path / "scene", [picture], [cars])
    lines = replay(scene)
    assert [line["instance"] for line in lines] == [0, 1]
    assert all(min(np.linalg.norm(at - line["t"]) for line in lines) < 0.05 for _, at in cars)
    one = several.calibrated(several.variant(tmp_path / "one", instances=1))
    assert len(replay(scene, folder=one)) == 1
    # A calibration that sought one still opens, and lends its probability to no second.
    done = slue("replay", "--object", RACECAR, "--calibration", one / "calibration.json", scene)
    assert len(parse(done)) == 1
    assert "sought no more" in done.stderr


@pytest.mark.parametrize("turns", [{"turns": 2}, {}], ids=["half turn", "axis"])
def test_any_equivalent_will_do_as_a_label(tmp_path, frames, turns):
    """The car is only said to be symmetric, so its labels may be spoilt by those turns at no cost."""
    folder = several.variant(tmp_path / "car", bop_id=1, symmetries=[{"axis": [0, 0, 1], **turns}])
    chosen = frames[::9]
    spins = Rotation.from_rotvec(np.outer(np.arange(len(chosen)), (0, 0, np.pi if turns else 1))).as_matrix()
    labels = [[(rotation(f.label) @ spin, position(f.label))] for f, spin in zip(chosen, spins, strict=True)]
    scene = several.write_scene(tmp_path / "scene", [np.array(picture_of(f.image)) for f in chosen], labels)
    slue("calibrate", "--object", folder, "--out", folder / "calibration.json", scene)
    lines = replay(scene, folder=folder)
    assert np.median([line["max_angle"] for line in lines]) < np.radians(5)
    if turns:
        inside = [line_level(line, rotation(f.label), position(f.label)) for line, f in zip(lines, chosen, strict=True)]
        assert np.mean(np.array(inside) <= 1) >= 0.9
        assert "axis" not in lines[0]
    else:
        assert {line["status"] for line in parse(slue("bound", input=json.dumps(lines[0])))} == {"ok"}
        tilts = np.arccos([rotation(f.label)[:, 2] @ line["axis"] for line, f in zip(lines, chosen, strict=True)])
        assert np.mean(tilts <= [line["axis_angle"] for line in lines]) >= 0.9


def test_the_equivalent_does_not_jump_where_the_networks_does(tmp_path):
    """A network changes its equivalent at some views. A cut to the car that faces the other way stands in for that."""
    phase, viewpoint = shots.moment(1, 0)
    ways = [track.heading(phase) * turn for turn in ((1, 1, 1), (-1, -1, 1), (1, 1, 1))]
    cars = [Pose(way, track.position(phase)) for way in ways]
    pictures = [several.to_bytes(several.world().photograph([car], viewpoint, 1)) for car in cars]
    scene = several.write_scene(tmp_path / "scene", pictures, [[]] * 3)
    symmetric = several.calibrated(several.variant(tmp_path / "car", symmetries=[{"axis": [0, 0, 1], "turns": 2}]))
    for folder, step in ((RACECAR, 180), (symmetric, 0)):
        turns = Rotation.from_matrix([np.reshape(line["R"], (3, 3)) for line in replay(scene, folder=folder)])
        assert np.degrees((turns[1:] * turns[:-1].inv()).magnitude()) == pytest.approx([step, step], abs=4)


def test_the_eight_shipped_objects_open_and_fit_in_30_mb(tmp_path):
    scene = several.write_scene(tmp_path / "scene", [np.full((480, 640, 3), 90, np.uint8)], [[]])
    lines = replay(scene, "--cropped", folder=LMO)
    names = ["ape", "can", "cat", "driller", "duck", "eggbox", "glue", "holepuncher"]
    assert [(line["object"], line["status"]) for line in lines] == [(name, "too_few_keypoints") for name in names]
    assert sum(path.stat().st_size for path in LMO.rglob("*")) < 30e6


def without_tuning_photos(scene):
    """Each object would look at them, only to leave them out."""
    photos = [path for index, path in enumerate(sorted((SCENE / "rgb").iterdir())) if 2 * index % 7 >= 2]
    (scene / "rgb").mkdir(parents=True)
    for path in photos:
        (scene / "rgb" / path.name).symlink_to(path)
    for table in ("scene_camera.json", "scene_gt.json"):
        entries = json.loads((SCENE / table).read_text())
        (scene / table).write_text(json.dumps({int(path.stem): entries[str(int(path.stem))] for path in photos}))
    return scene


@needs_shared
def test_the_eight_on_real_photos(tmp_path):
    scene = without_tuning_photos(tmp_path / "scene")
    slue("eval", "--object", LMO, "--methods", "fit-1", "--splits", 4, "--sample", 4, "--out", tmp_path, scene)
    table = json.loads((tmp_path / "report.json").read_text())
    rows = {row["name"]: row for row in table["objects"] + table["summaries"]}
    seven = rows["mean, not symmetric"]
    assert seven["bounded"] >= 0.78
    assert seven["within_5px"] >= 0.65
    assert seven["add_s"] >= 0.45
    assert seven["set"]["low"] <= 0.91 and seven["set"]["high"] >= 0.9
    assert seven["median_translation_litres"] <= 0.12
    assert rows["eggbox"]["bounded"] > 0.5
    # Its labels are often turned by tens of degrees, which must not stretch the position's bound.
    assert rows["duck"]["median_longest_axis_cm"] < 12
