"""From the printed sheet to a guarantee, on rendered films and on real photos."""

import hashlib
import json
import shlex
import shutil
from dataclasses import replace

import numpy as np
import pypdfium2
import pytest
import yaml

from rig import DEMO_BAG, RACECAR, ROOT
from rig.geometry import line_level
from rig.lmo_labels import CAN as CAN_ID
from rig.lmo_labels import STRETCHES, poses_of, write_bag
from sim.bop import labels_of
from sim.pose import UP, difference
from sim.walks.room import Room
from sim.walks.shots import round_the_board, round_the_car
from train.folder import first_look
from train.images import clutter
from train.subjects.views import Views

from .pins import write_clip
from .support import CAN, SCENE, SHARED, needs_shared, parse, replay, slue

WALK = round_the_car(2, 120)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("home")


@pytest.fixture(scope="module")
def room(home):
    slue("board", "--paper", "A2", "--out", home / "board")
    return Room(home / "board.pdf", width=800)


@pytest.fixture(scope="module")
def camera(home, room):
    room.film(home / "board.mp4", round_the_board(24, distance=0.8))
    said = slue("camera", "--board", home / "board.yaml", "--out", home / "camera.yaml", home / "board.mp4").stderr
    assert "reprojection error" in said
    return home / "camera.yaml"


def label(home, film, out, *flags, code=0):
    flags = flags or ("--board", home / "board.yaml")
    return slue(
        "label", "--object", RACECAR, "--camera", home / "camera.yaml", *flags, "--out", out, film, code=code
    ).stderr


@pytest.fixture(scope="module")
def scene(home, room, camera):
    # For some frames the car cannot be seen at all.
    room.film(home / "walk.mp4", (replace(shot, car=None) if 50 <= i < 56 else shot for i, shot in enumerate(WALK)))
    label(home, home / "walk.mp4", home / "scene")
    return home / "scene"


@pytest.mark.parametrize(("paper", "size"), [("a4", (210, 297)), ("letter", (215.9, 279.4))])
def test_the_sheet_is_at_true_scale(tmp_path, paper, size):
    slue("board", "--paper", paper, "--out", tmp_path / "b")
    (page,) = pypdfium2.PdfDocument(tmp_path / "b.pdf")
    assert np.array(page.get_size()) * 25.4 / 72 == pytest.approx(size, abs=0.01)
    tenths = page.render(scale=254 / 72, grayscale=True).to_numpy().squeeze()
    description = yaml.safe_load((tmp_path / "b.yaml").read_text())
    centres = np.array([marker["centre_mm"] for marker in description["markers"]])
    rows, columns = np.nonzero(tenths < 60)
    assert np.array([np.ptp(columns), np.ptp(rows)]) / 10 == pytest.approx(
        np.ptp(centres, axis=0) + description["marker_mm"], abs=0.25
    )
    ruler = tenths[len(tenths) // 2 + 20, 500:-500]
    assert np.ptp(np.nonzero(ruler < 200)) / 10 == pytest.approx(description["ruler_mm"], abs=0.4)

    measured = (tmp_path / "b.yaml").read_text().replace("ruler_mm: 100", "ruler_mm: 97")
    (tmp_path / "b.yaml").write_text(measured)
    assert "already exists" in slue("board", "--paper", paper, "--out", tmp_path / "b", code=1).stderr
    assert (tmp_path / "b.yaml").read_text() == measured


def test_the_camera_is_found(room, camera):
    found = np.reshape(yaml.safe_load(camera.read_text())["camera_matrix"]["data"], (3, 3))
    assert found == pytest.approx(room.camera.matrix, abs=0.003 * room.camera.matrix[0, 0])


def test_views_that_cannot_fix_a_camera_or_a_label_are_refused(tmp_path, home, room, camera, demo_start):
    room.film(tmp_path / "brief.mp4", round_the_car(2, 600)[:12])
    flags = ("--board", home / "board.yaml", "--out", tmp_path / "camera.yaml")
    assert "too narrow" in slue("camera", *flags, tmp_path / "brief.mp4", code=1).stderr
    assert "too narrow" in label(home, tmp_path / "brief.mp4", tmp_path / "scene", code=1)
    assert "no board is in view" in slue("camera", *flags, demo_start, code=1).stderr
    slue("board", "--out", tmp_path / "a4")
    assert "wrong board" in label(
        home, tmp_path / "brief.mp4", tmp_path / "scene", "--board", tmp_path / "a4.yaml", code=1
    )
    assert "no TF" in label(home, tmp_path / "brief.mp4", tmp_path / "scene", "--fixed-frame", "odom", code=1)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a4.pdf", "a4.yaml", "brief.mp4"]


def test_labels_are_near_the_exact_poses_even_where_the_detector_fails(home, scene):
    labels = labels_of(scene)
    errors = np.array([difference(pose, WALK[i].label) for i, pose in labels.items()])
    assert len(labels) >= 0.9 * len(WALK)
    assert (errors.max(0) < (3, 1)).all()
    labelling = json.loads((scene / "labelling.json").read_text())
    (stretch,) = labelling["stretches"]
    assert "from the outline" in labelling["method"]
    assert (np.median(errors, axis=0) < (stretch["error_mm"], stretch["error_deg"])).all()
    lines = replay(scene)
    assert [line["id"] for line in lines] == list(map(str, labels))
    assert [line["stamp"] for line in lines] == pytest.approx([i / 30 for i in labels], abs=1e-3)
    assert {line["id"] for line in lines if line["status"] == "too_few_keypoints"} >= set(map(str, range(50, 56)))
    assert (scene / "contact.png").stat().st_size > 10**5

    written = (scene / "scene_gt.json").read_bytes()
    assert "already exists" in label(home, home / "walk.mp4", scene, code=1)
    assert (scene / "scene_gt.json").read_bytes() == written


def test_one_command_tunes_calibrates_and_reports(tmp_path, home, scene):
    car = shutil.copytree(RACECAR, tmp_path / "car")
    slue("prepare", "--object", car, scene)
    calibration, report = (json.loads((car / name).read_text()) for name in ("calibration.json", "report/report.json"))
    assert (car / "object.yaml").read_bytes() == (RACECAR / "object.yaml").read_bytes()
    assert (car / "calibration.json.previous").read_bytes() == (RACECAR / "calibration.json").read_bytes()
    assert min(len(calibration["tuned_on"]), report["frames"]) >= 10
    assert report["frames_tuned"] == 0
    installed = hashlib.sha256((car / "calibration.json").read_bytes()).hexdigest()
    assert report["provenance"]["files"][-1]["sha256"] == installed
    assert calibration["labels"] == report["labels"] == report["calibration_labels"]
    assert "model-labelled" in calibration["labels"][0]
    assert "model-labelled" in (car / "report/report.html").read_text()

    lines = replay(home / "walk.mp4", "--camera", home / "camera.yaml", folder=car)
    inside = [
        line_level(line, *shot.label) <= 1 for line, shot in zip(lines, WALK, strict=True) if line["status"] == "ok"
    ]
    assert np.mean(inside) >= 0.7

    # A later calibration keeps the tuning, and leaves out the frames that made it.
    assert "tuned this object" in slue("calibrate", "--object", car, "--out", tmp_path / "later.json", scene).stderr
    assert json.loads((tmp_path / "later.json").read_text())["cues"] == calibration["cues"]

    # Preparing again, with another tuning, harms no calibration that is in use.
    def shapes(path):
        answers = replay(ROOT / "tests/released/frames.mcap", "--calibration", path, folder=car)
        return [line["shape"] for line in answers]

    before = shapes(car / "calibration.json")
    slue("prepare", "--object", car, "--no-track", "--alpha", 0.2, write_clip(tmp_path / "stills", range(0, 180, 3)))
    assert shapes(car / "calibration.json.previous") == before != shapes(car / "calibration.json")
    assert shapes(RACECAR / "calibration.json") != before


def test_a_failed_test_installs_nothing_and_its_report_names_the_files(tmp_path, scene):
    car = shutil.copytree(RACECAR, tmp_path / "car")
    spoilt = shutil.copytree(scene, tmp_path / "it's spoilt")
    labels = json.loads((spoilt / "scene_gt.json").read_text())
    # The fourth and ninth tenths are the test's.
    for i, frame in enumerate(sorted(labels, key=int)):
        if 10 * i // len(labels) in (3, 8):
            labels[frame][0]["cam_t_m2c"][0] += 80
    (spoilt / "scene_gt.json").write_text(json.dumps(labels))
    empty = tmp_path / "empty"
    shutil.copytree(scene, empty)
    for image in (empty / "rgb").iterdir():
        if not 50 <= int(image.stem) < 56:
            image.unlink()

    command = ["prepare", "--object", car, "--alpha", 0.2, "--absent", empty, spoilt]
    assert "nothing is installed" in slue(*command, code=1).stderr
    assert (car / "calibration.json").read_bytes() == (RACECAR / "calibration.json").read_bytes()
    assert not (car / "calibration.json.previous").exists()
    report = json.loads((car / "report/report.json").read_text())
    summary, provenance = report["summary"], report["provenance"]
    assert (summary["verdict"], report["coverage"][0]["alpha"]) == ("failed", 0.2)
    assert summary["absent"]["frames"] + summary["absent"]["gate_frames"] == 6
    assert shlex.split(provenance["command"]) == ["slue", *map(str, command)]
    for file in provenance["files"][:-1]:
        assert file["sha256"] == hashlib.sha256((car / file["name"]).read_bytes()).hexdigest()


def test_a_short_video_earns_a_lower_probability_and_no_confidence(tmp_path, demo_start):
    command = ["calibrate", "--object", RACECAR, "--out", tmp_path / "c.json", "--alpha", 0.01, DEMO_BAG]
    assert "is worth only" in slue(*command).stderr
    worth = json.loads((tmp_path / "c.json").read_text())["frames_worth"]
    assert 3 <= worth <= 90
    assert replay(demo_start, "--calibration", tmp_path / "c.json")[0]["probability"] <= worth / (worth + 1)
    assert "at least 29 separate" in slue(*command, "--alpha", 0.1, "--confidence", 0.95, code=1).stderr
    assert "given twice" in slue(*command, DEMO_BAG, code=1).stderr


def test_a_first_look_promises_nothing_and_says_why(tmp_path, room, monkeypatch, demo_start):
    monkeypatch.setattr(first_look, "FRAMES", 30)
    car = shutil.copytree(RACECAR, tmp_path / "car")
    things = clutter.Clutter(clutter.load_photos(None), np.zeros((1, 160, 160, 4), np.uint8), 3, 0)
    first_look.write_scene(tmp_path / "renders", "racecar", room.car, Views(UP, (20, 70), 20), things)
    (car / "calibration.json").unlink()
    assert "probability is 0" in first_look.calibrate(car, car, tmp_path / "renders")
    done = slue("replay", "--object", car, "--out", tmp_path / "out.mcap", "--no-overlay", demo_start)
    assert {(line["status"], line["probability"]) for line in parse(done)} == {("ok", 0)}
    assert "made on renders" in done.stderr
    edited = json.loads((car / "calibration.json").read_text()) | {"rendered": False}
    (car / "calibration.json").write_text(json.dumps(edited))
    slue("replay", "--object", car, demo_start, code=1)


@needs_shared
@pytest.mark.parametrize("stretch", STRETCHES)
def test_real_photos_are_labelled_from_tf(tmp_path, stretch):
    ids, cans = write_bag(tmp_path / "bag", SCENE, *stretch), poses_of(SCENE, CAN_ID)
    slue("label", "--object", CAN, "--fixed-frame", "table", "--out", tmp_path / "scene", tmp_path / "bag")
    errors = [difference(pose, cans[ids[i]]) for i, pose in labels_of(tmp_path / "scene").items()]
    assert len(errors) >= 0.9 * len(ids)
    assert (np.median(errors, axis=0) < (9, 4)).all()
    flags = ("--object", CAN, "--fixed-frame", "odom", "--out", tmp_path / "none")
    assert '["camera" "table"]' in slue("label", *flags, tmp_path / "bag", code=1).stderr


@needs_shared
def test_still_gives_one_pose_to_photos_that_show_two(tmp_path):
    write_bag(tmp_path / "bag", SCENE, STRETCHES[0][0], STRETCHES[1][1])
    flags = ("--still", "--object", CAN, "--fixed-frame", "table", "--out", tmp_path / "scene")
    assert "disagree with that pose" in slue("label", *flags, tmp_path / "bag").stderr
    labelling = json.loads((tmp_path / "scene/labelling.json").read_text())
    assert (len(labelling["stretches"]), labelling["moves"]["frames_unsure"]) == (1, 0)
    assert "lower limit" in labelling["method"]


def test_the_log_and_the_report_repeat_a_move_and_call_the_error_a_lower_limit(tmp_path):
    scene = shutil.copytree(ROOT / "tests/released/9f3c0d7/scene", tmp_path / "scene")
    moves = {"frames": [[14, 19]], "frames_passed": 20, "frames_unsure": 6}
    labelling = json.loads((scene / "labelling.json").read_text()) | {"moves": moves}
    (scene / "labelling.json").write_text(json.dumps(labelling))
    log = slue("calibrate", "--object", RACECAR, "--alpha", 0.2, "--out", tmp_path / "c.json", scene).stderr
    given = ("--calibration", RACECAR / "calibration.json")
    slue("eval", "--object", RACECAR, *given, "--sample", 2, "--out", tmp_path / "report", scene)
    for text in (log, (tmp_path / "report/report.html").read_text()):
        assert all(words in text for words in ("frames 14 to 19", "--still", "0.5° is a lower limit"))
        assert "to within about" not in text


@needs_shared
def test_a_real_board_that_hardly_turns_is_told_so(tmp_path):
    (tmp_path / "b.yaml").write_text(
        "{kind: grid, dictionary: 36h11, columns: 4, rows: 3, marker_mm: 95.5, gap_mm: 23.9}"
    )
    flags = ("--board", tmp_path / "b.yaml", "--out", tmp_path / "camera.yaml")
    assert "too narrow" in slue("camera", *flags, SHARED / "data/cube/board", code=1).stderr
