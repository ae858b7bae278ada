import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from PIL import ImageOps

from rig import DEMO_BAG, RACECAR, ROOT
from rig.detector import CASES, descriptions_in, marks_of, write_scene
from rig.frames import picture_of
from rig.geometry import litres, position, rotation
from rig.mutants import MUTANTS, mutated

from . import several
from .support import CAN, SCENE, needs_shared, parse, replay, slue


@pytest.fixture(scope="module")
def split(tmp_path_factory, frames):
    """Two BOP scenes of the demo's frames with some faults in them, and an object folder with a BOP id."""
    root = tmp_path_factory.mktemp("bop")
    shutil.copytree(RACECAR, root / "car")
    with (root / "car/object.yaml").open("a") as file:
        file.write("bop_id: 7\n")
    for scene, chosen in (("000001", frames[::12]), ("000002", frames[6::12])):
        (folder := root / "test" / scene / "rgb").mkdir(parents=True)
        cameras, truths = {}, {}
        for i, frame in enumerate(chosen):
            picture_of(frame.image).save(folder / f"{i:06}.png")
            cameras[i] = {"cam_K": list(frame.info.k), "depth_scale": 1}
            pose = {"cam_R_m2c": rotation(frame.label).ravel().tolist(), "cam_t_m2c": list(1e3 * position(frame.label))}
            truths[i] = [{"obj_id": 7 if i else 8, **pose}]
        cameras[1]["cam_K"] = [0] * 9
        (folder / "000002.png").write_text("not a picture")
        picture_of(frame.image).point(lambda _: 90).save(folder / "000003.png")
        (folder.parent / "scene_camera.json").write_text(json.dumps(cameras))
        (folder.parent / "scene_gt.json").write_text(json.dumps(truths))
    return root


def test_every_frame_of_a_scene_gets_a_line(split):
    lines = replay(split / "test/000001")
    assert [line["id"] for line in lines] == [str(i) for i in range(15)]
    assert [line["status"] for line in lines[:5]] == ["ok", "invalid", "invalid", "too_few_keypoints", "ok"]
    for line, word in zip(lines[1:4], ("uncalibrated", "000002.png", "not found"), strict=True):
        assert word in line["reason"]
    assert replay(split / "test")[15]["id"] == "000002/0"


def test_calibration_on_a_split(split, tmp_path):
    # The search for further cars would take most of the time.
    car = several.variant(tmp_path / "car", split / "car", instances=1)

    def calibrate(*flags, code=0):
        return slue("calibrate", "--object", car, "--out", tmp_path / "c.json", *flags, split / "test", code=code)

    assert "object 7 is not in the frame" in calibrate().stderr
    written = (tmp_path / "c.json").read_text()
    assert (json.loads(written)["frames_seen"], len(json.loads(written)["scores"])) == (24, 22)
    assert "at least 99" in calibrate("--alpha", 0.01, code=1).stderr
    assert (tmp_path / "c.json").read_text() == written

    assert "with confidence 0.95 needs at least 29" in calibrate("--confidence", 0.95, code=1).stderr

    def margin(*flags):
        calibrate("--alpha", 0.3, *flags)
        line = replay(split / "test/000001", "--calibration", tmp_path / "c.json")[0]
        assert line["probability"] == 0.7
        return line["level"] - line["least_cost"]

    # Of 22 scores, the 17th covers 70% on average, and the 20th does with 95% confidence.
    scores = json.loads(written)["fit_scores"]
    assert [margin(), margin("--confidence", 0.95)] == pytest.approx([scores[16], scores[19]])

    calibrate("--norm", "inf")
    assert (json.loads(written)["mode"], json.loads((tmp_path / "c.json").read_text())["mode"]) == ("fit", "joint")
    calibrate("--mode", "per-keypoint", "--norm", 2, "--fit-scales", 0.2, "--alpha", 0.08)
    assert json.loads((tmp_path / "c.json").read_text())["frames_seen"] < 22
    line = replay(split / "test/000001", "--calibration", tmp_path / "c.json")[0]
    assert line["probability"] == pytest.approx(max(0, 1 - len(line["points"]) * 0.08))
    assert "rows" not in line


def test_tuning_calls_for_a_new_calibration_on_other_frames(split, tmp_path):
    car = shutil.copytree(split / "car", tmp_path / "car")
    with (car / "object.yaml").open("a") as file:
        file.write(slue("tune", "--object", car, split / "test/000001").stdout)
    replaying = ["replay", "--object", car, ROOT / "tests/released/frames.mcap"]
    assert "calibrate again to use the new one" in slue(*replaying).stderr
    format_2 = ROOT / "tests/released/9f3c0d7/shipped/racecar/calibration.json"
    assert "run slue calibrate again" in slue(*replaying, "--calibration", format_2, code=1).stderr

    calibrate = ["calibrate", "--object", car, "--out", car / "calibration.json"]
    assert "all 14 frames tuned this object" in slue(*calibrate, split / "test/000001", code=1).stderr
    assert "are left out" in slue(*calibrate, split / "test").stderr
    assert json.loads((car / "calibration.json").read_text())["frames_passed"] == 11
    assert "no evidence" in slue("eval", "--object", car, "--out", tmp_path, split / "test/000001", code=1).stderr


def test_mirrored_images_are_doubted(tmp_path, frames):
    info = frames[0].info
    camera = {"width": info.width, "height": info.height, "k": list(info.k), "d": list(info.d)}
    (tmp_path / "camera.json").write_text(json.dumps(camera | {"distortion_model": info.distortion_model}))
    for mirrored in (False, True):
        (folder := tmp_path / str(mirrored)).mkdir()
        for i, frame in enumerate(frames[::4]):
            picture = picture_of(frame.image)
            (ImageOps.mirror(picture) if mirrored else picture).save(folder / f"{i}.jpg", quality=95)
        car = ROOT / "tests/released/racecar"
        done = slue("replay", "--object", car, "--camera", tmp_path / "camera.json", folder)
        assert ("seem to be mirrored" in done.stderr) == mirrored
        doubted = ["mirrored" in line.get("doubt", "") for line in parse(done) if line["status"] == "ok"]
        assert all(doubted[4:]) if mirrored else not any(doubted)


def test_the_report_has_every_method_and_keeps_text_as_text(tmp_path):
    shutil.copytree(RACECAR, tmp_path / "car")
    description = tmp_path / "car/object.yaml"
    description.write_text(description.read_text().replace("name: racecar", "name: <script>x</script>"))
    slue("eval", "--object", tmp_path / "car", "--every", 5, "--splits", 4, "--sample", 4, "--out", tmp_path, DEMO_BAG)
    report, page = json.loads((tmp_path / "report.json").read_text()), (tmp_path / "report.html").read_text()
    volume = {m["name"]: m["median_translation_litres"] for m in report["methods"] if m["alpha"] == 0.1}
    assert volume.keys() == set(
        re.search(r"--methods\S* Any of (.*?) \(", " ".join(slue("eval", "--help").stdout.split()))[1].split(", ")
    )
    assert volume["fit-1"] < volume["tight-1"] / 2
    assert volume["tight-1-split"] < volume["tight-1"] < volume["paper-1"]
    assert volume["tight-2"] < volume["grcc"] <= volume["ransag-2"] <= volume["ransag-1"]
    assert all(sum(m["statuses"].values()) == m["trials"] for m in report["methods"])
    assert sum(report["statuses"].values()) == pytest.approx(1)
    assert "<script>" not in page
    assert "&lt;script&gt;" in page
    assert [source[:11] for source in re.findall(r'src="([^"]*)"', page)] == ["data:image/"] * 13


@needs_shared
def test_the_can_on_real_photos(tmp_path):
    slue("eval", "--object", CAN, "--methods", "fit-1", "--splits", 2, "--out", tmp_path, SCENE)
    report = json.loads((tmp_path / "report.json").read_text())
    assert (report["frames"], report["frames_tuned"]) == (99, 40)
    assert report["statuses"]["ok"] >= 0.85
    assert report["within_5px"]["fit"]["value"] >= 0.8
    assert report["add_s"]["value"] >= 0.8
    for row in report["held_out"]:
        assert row["least_by_chance"] <= row["set"]["value"] <= row["ellipsoid"]["value"]

    bounded = [line for line in replay(SCENE, folder=CAN) if line["status"] == "ok"]
    axes = np.sqrt(np.linalg.eigvalsh(np.reshape([line["translation"] for line in bounded], (-1, 3, 3))))
    assert np.median(axes[:, 2]) <= 0.04
    assert np.median([line["max_angle"] for line in bounded]) <= np.radians(9.5)
    assert np.median([litres(line["translation"]) for line in bounded]) <= 0.02


@needs_shared
def test_smeared_photos_get_wider_bounds_and_no_promise(tmp_path):
    write_scene(SCENE, False, CASES["11 px of smear"], tmp_path)
    marks, photos = marks_of(replay(tmp_path, folder=CAN), tmp_path, *descriptions_in(CAN))
    assert len(marks) >= 0.75 * photos
    assert np.mean([mark.promised for mark in marks]) <= 0.1
    assert np.mean([mark.inside for mark in marks]) >= 0.75
    assert np.median([mark.litres for mark in marks]) > 0.019


def test_what_is_missing_at_start_is_named(tmp_path):
    def refusal(*flags, folder=RACECAR, **options):
        return slue("replay", "--object", folder, *flags, DEMO_BAG, code=1, **options).stderr

    assert str(tmp_path / "object.yaml") in refusal(folder=tmp_path)
    shutil.copy(RACECAR / "object.yaml", tmp_path)
    assert str(tmp_path / "finder.onnx") in refusal(folder=tmp_path)
    assert "/absent.so" in refusal(env=os.environ | {"SLUE_ONNXRUNTIME": "/absent.so"})
    assert '"cuda" is not available' in refusal("--provider", "cuda")
    assert f"{CAN}/calibration.json: this calibration was made for" in refusal(
        "--calibration", CAN / "calibration.json"
    )


@pytest.mark.parametrize(
    "args",
    [
        "",
        "fly",
        "bound --order 4",
        "replay bag",
        "board --paper a9 --out b",
        "label --object o --out s d",
        "label --object o --board b --fixed-frame f --out s d",
        "calibrate --object o --out c --alpha 2 d",
        "calibrate --object o --out c --confidence 1 d",
        "calibrate --object o --out c --mode fit --norm 2 d",
    ],
)
def test_bad_usage_exits_with_2(args):
    assert "--help" in slue(*args.split(), code=2).stderr


def test_help_and_version():
    for command in ("", "bound", "board", "camera", "label", "prepare", "tune", "calibrate", "replay", "eval"):
        assert "Examples:" in slue(*command.split(), "--help").stdout
    assert f"<version>{slue('--version').stdout.split()[1]}</version>" in (ROOT / "package.xml").read_text()


def test_another_go_module_gets_a_bound_without_cgo(tmp_path):
    (tmp_path / "go.mod").write_text(f'module user\ngo 1.26\nrequire slue v0.0.0\nreplace slue => "{ROOT}"\n')
    shutil.copy(ROOT / "go.sum", tmp_path)
    shutil.copy(ROOT / "examples/bound/main.go", tmp_path)
    options = {"cwd": tmp_path, "env": os.environ | {"CGO_ENABLED": "0"}, "text": True}
    status, *axes = subprocess.check_output(["go", "run", "-mod=mod", "."], **options).split()
    assert status == "ok"
    assert np.argsort(np.array(axes, float))[-1] == 2


def test_each_mutant_still_applies():
    for mutant in MUTANTS:
        assert mutated(mutant) != (ROOT / mutant.file).read_text()
