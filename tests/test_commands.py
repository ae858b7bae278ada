import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest

from rig import DEMO_BAG, RACECAR, ROOT
from rig.frames import picture_of
from rig.geometry import litres, position, rotation

from .support import CAN, SCENE, SHARED, needs_shared, parse, replay, slue

METHODS = {
    "tight-1": "",
    "tight-1-split": "--split",
    "tight-2": "--order 2",
    "paper-1": "--form paper",
    "paper-2": "--form paper --order 2",
}


@needs_shared
@pytest.mark.parametrize("method", METHODS)
def test_the_solver_cases_hold(method):
    answers = slue("bound", *METHODS[method].split(), SHARED / "cases/problems.jsonl").stdout
    check = ["python", SHARED / "cases/check.py", SHARED / "cases/reference.jsonl", method]
    done = subprocess.run(check, input=answers, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_format_1_folders_are_read_and_weighed_as_when_they_were_calibrated(demo_lines):
    """If these numbers move, every stored calibration is silently wrong."""
    assert np.array(demo_lines[0]["pixels"][:3]) == pytest.approx(
        np.array([[374.15, 290.32], [329.31, 252.99], [438.84, 272.96]]), abs=0.05
    )
    assert demo_lines[0]["radii"][:3] == pytest.approx([2.942, 2.736, 2.644], rel=0.01)


def test_replay_lines_pipe_into_bound(demo_lines):
    unread = {"id": "x", "status": "invalid", "reason": "the JPEG is cut short"}
    text = "".join(json.dumps(line) + "\n" for line in [*demo_lines[:3], unread])
    *same, last = parse(slue("bound", input=text))
    assert [line["shape"] for line in same] == [line["shape"] for line in demo_lines[:3]]
    assert last.items() >= unread.items()
    for refined, line in zip(parse(slue("bound", "--order", 2, input=text)), same, strict=False):
        assert litres(refined["translation"]) < litres(line["translation"])


def test_a_malformed_line_gets_a_reason_and_the_run_goes_on(demo_lines):
    good = {key: demo_lines[0][key] for key in ("K", "points", "pixels", "radii")}
    bad = {
        "line 1: not JSON": '{"id": "cut", "K": [1, 2',
        "want keys and values": "[]",
        "K: want a list of 9, got a list of 8": json.dumps(good | {"K": good["K"][:8]}),
        'nearest known one is "radii"': json.dumps(good | {"radi": 1}),
        "give both": json.dumps(good | {"t": [0, 0, 1]}),
        "radii[0] is NaN": json.dumps(good | {"radii": [float("nan"), *good["radii"][1:]]}),
        "pixels[0] is not a number": json.dumps(good | {"pixels": [None, *good["pixels"][1:]]}),
    }
    *refused, last = parse(slue("bound", "--pnp", "sdp", input="\n".join([*bad.values(), "", json.dumps(good)])))
    for want, line in zip(bad, refused, strict=True):
        assert line["status"] == "invalid"
        assert want in line["reason"]
    assert (refused[0]["id"], last["id"], last["status"]) == ("cut", "9", "ok")
    assert last["pnp_gap"] < 1e-7
    assert parse(slue("bound", "--deadline", "1ns", input=json.dumps(good)))[0]["status"] == "failed"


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
            pose = {"cam_R_m2c": rotation(frame.truth).ravel().tolist(), "cam_t_m2c": list(1e3 * position(frame.truth))}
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
    def calibrate(*flags, code=0):
        return slue(
            "calibrate", "--object", split / "car", "--out", tmp_path / "c.json", *flags, split / "test", code=code
        )

    assert "object 7 is not in the frame" in calibrate().stderr
    written = (tmp_path / "c.json").read_text()
    assert (json.loads(written)["frames_seen"], len(json.loads(written)["scores"])) == (24, 22)
    assert "at least 99" in calibrate("--alpha", 0.01, code=1).stderr
    assert (tmp_path / "c.json").read_text() == written

    calibrate("--mode", "per-keypoint", "--norm", 2, "--fit-scales", 0.2, "--alpha", 0.08)
    assert json.loads((tmp_path / "c.json").read_text())["frames_seen"] < 22
    line = replay(split / "test/000001", "--calibration", tmp_path / "c.json")[0]
    assert line["probability"] == pytest.approx(1 - 9 * 0.08)


def test_what_tune_prints_fits_object_yaml_and_calls_for_a_new_calibration(split, tmp_path):
    car = shutil.copytree(split / "car", tmp_path / "car")
    with (car / "object.yaml").open("a") as file:
        file.write(slue("tune", "--object", car, split / "test").stdout)
    assert "run slue calibrate again" in slue("replay", "--object", car, DEMO_BAG, code=1).stderr


def test_the_report_has_every_method_and_keeps_text_as_text(tmp_path):
    shutil.copytree(RACECAR, tmp_path / "car")
    description = tmp_path / "car/object.yaml"
    description.write_text(description.read_text().replace("name: racecar", "name: <script>x</script>"))
    slue("eval", "--object", tmp_path / "car", "--every", 5, "--splits", 4, "--sample", 4, "--out", tmp_path, DEMO_BAG)
    report, page = json.loads((tmp_path / "report.json").read_text()), (tmp_path / "report.html").read_text()
    volume = {m["name"]: m["median_translation_litres"] for m in report["methods"] if m["alpha"] == 0.1}
    assert volume.keys() == {*METHODS, "ransag-1", "ransag-2", "grcc", "gaussian", "gaussian-calibrated"}
    assert volume["tight-1-split"] < volume["tight-1"] < volume["paper-1"]
    assert volume["tight-2"] < volume["grcc"] <= volume["ransag-2"] <= volume["ransag-1"]
    assert all(sum(m["statuses"].values()) == m["trials"] for m in report["methods"])
    assert sum(report["statuses"].values()) == pytest.approx(1)
    assert "<script>" not in page
    assert "&lt;script&gt;" in page
    assert [source[:11] for source in re.findall(r'src="([^"]*)"', page)] == ["data:image/"] * 11


@needs_shared
def test_the_can_on_real_photos(tmp_path):
    slue("eval", "--object", CAN, "--methods", "tight-1", "--out", tmp_path, SCENE)
    report = json.loads((tmp_path / "report.json").read_text())
    coverage = report["coverage"][0]
    assert report["statuses"]["ok"] >= 0.85
    assert report["within_5px"]["pnp"]["value"] >= 0.74
    assert coverage["set"]["low"] <= 0.9 <= coverage["set"]["high"]
    assert coverage["ellipsoid"]["value"] >= coverage["set"]["value"]
    assert report["methods"][0]["median_translation_litres"] <= 1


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
    "args", ["", "fly", "bound --order 4", "replay bag", "calibrate --object o --out c --alpha 2 d"]
)
def test_bad_usage_exits_with_2(args):
    assert "--help" in slue(*args.split(), code=2).stderr


def test_help_and_version():
    for command in ("", "bound", "tune", "calibrate", "replay", "eval"):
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
