import json
import os
import subprocess
import sys

import cv2
import numpy as np
import pytest
import trimesh

from rig import DEMO_BAG, ROOT
from sim import InputError, render
from sim.meshes import formats, mesh
from sim.pose import UP
from sim.shapes import racecar
from sim.shapes.bottle import bottle
from train import arguments
from train.arguments import default_images
from train.images import clutter, compose, cutouts, real, roles, sprites
from train.subjects import keypoints, likeness, symmetry
from train.subjects.views import Views

from .support import slue


@pytest.fixture(scope="module")
def car():
    return mesh.from_parts(racecar.parts())


TURN = trimesh.transformations.rotation_matrix(1, (1, 2, 3))


@pytest.mark.parametrize(
    ("solid", "rotations", "spins"),
    [
        (trimesh.creation.box((1, 2, 3), TURN), 4, False),
        (trimesh.creation.box((1, 1, 1), TURN), 24, False),
        (trimesh.creation.cylinder(1, 3, sections=6), 12, False),
        (trimesh.creation.cylinder(1, 3, sections=64), 2, True),
        (bottle().apply_transform(TURN), 1, True),
    ],
    ids=["box", "cube", "nut", "tin", "bottle"],
)
def test_symmetries_are_found_whole(solid, rotations, spins):
    shape = mesh.from_parts([solid])
    found, remark = likeness.find(shape)
    assert (len(found.rotations), bool(found.spin)) == (rotations, spins)
    # What it prints may be given back.
    assert f"--symmetry {found} " in remark
    assert len(symmetry.parse(str(found), shape.centroid).rotations) == rotations


def test_paint_breaks_a_symmetry(car):
    labelled = bottle()
    x, _, z = labelled.vertices.T
    labelled.visual.vertex_colors = np.where(((x > 0.026) & (z > 0.04) & (z < 0.12))[:, None], (255, 0, 0), 200)
    found, remark = likeness.find(mesh.from_parts([labelled]))
    assert (found, "nearly symmetric" in remark) == (symmetry.NONE, True)
    assert likeness.find(car) == (symmetry.NONE, "")


@pytest.mark.parametrize("text", ["w", "z:1", "z:two", "0,0,0", "z+x", "z+x:3", "z:5+x:4"])
def test_a_symmetry_that_is_none_is_refused(text):
    with pytest.raises(InputError, match="--symmetry"):
        symmetry.parse(text, np.zeros(3))


@pytest.mark.parametrize("text", ["z:2", "z:3+x:2", "z"])
def test_equivalent_views_get_the_same_rivals(text):
    turns, rng = symmetry.parse(text, np.array([0.1, 0.2, 0.3])), np.random.default_rng(0)
    points, camera = rng.normal(size=(5, 3)), 5 * rng.normal(size=3)
    turn = turns.spin.matrix(1.0) if turns.spin else turns.rotations[-1]

    def moved(rows):
        return (rows - turns.through) @ turn.T + turns.through

    (places, costs), (others, other_costs) = turns.rivals(points, camera), turns.rivals(points, moved(camera))
    assert others[0] == pytest.approx(moved(places[0]))
    assert other_costs == pytest.approx(costs)
    assert costs[0] == 0 < costs[1]


def test_flags_are_given_once_or_for_each_mesh(capsys):
    words = ["a.ply", "b.ply", "--unit=m", "--out=o", "--roll=20", "--symmetry=z", "--symmetry=none"]
    requests = arguments.parse(words).requests
    assert [(r.name, r.views.roll, r.symmetry) for r in requests] == [("a", 20, "z"), ("b", 20, "none")]
    for more, fault in (("--symmetry=z", "3 times"), ("--name=x", "--name of its own"), ("--bop-id=1", "--bop-id of")):
        with pytest.raises(SystemExit):
            arguments.parse([*words, more])
        assert fault in capsys.readouterr().err


def test_bad_input_is_named(tmp_path, car):
    (tmp_path / "k.json").write_text(json.dumps({"car": (1000 * np.array(racecar.KEYPOINTS)).tolist()}))
    assert keypoints.load(f"{tmp_path}/k.json#car", "mm", car) == pytest.approx(np.array(racecar.KEYPOINTS))
    with pytest.raises(InputError, match="same unit"):
        keypoints.load(f"{tmp_path}/k.json#car", "m", car)
    with pytest.raises(InputError, match=r"k\.json"):
        formats.load(tmp_path / "k.json", "m")
    with pytest.raises(InputError, match="no readable"):
        clutter.load_photos(tmp_path)


@pytest.mark.parametrize("depth", [np.uint8, np.uint16])
def test_a_cutout_keeps_its_colour_and_shape_and_a_plain_picture_is_none(tmp_path, depth):
    full = np.iinfo(depth).max
    picture = np.full((300, 300, 4), full, depth)
    cv2.imwrite(str(tmp_path / "opaque.png"), picture)
    cv2.imwrite(str(tmp_path / "empty.png"), 0 * picture)
    (tmp_path / "broken.png").write_text("not a picture")
    with pytest.raises(InputError, match="transparent surround"):
        cutouts.load(tmp_path)
    picture[..., 3] = 0
    picture[10:60, 20:220] = (0, 0, full, full)
    cv2.imwrite(str(tmp_path / "red.PNG"), picture)
    (sprite,) = cutouts.load(tmp_path)
    assert cv2.boundingRect(sprite[..., 3].copy()) == (12, 63, 136, 34)
    assert {tuple(pixel) for pixel in sprite.reshape(-1, 4)} == {(0, 0, 0, 0), (255, 0, 0, 255)}


def spot(image):
    weight = (image[..., 1].astype(float) - image[..., [0, 2]].max(2) - 20).clip(0)
    return [np.average(grid, weights=weight) for grid in np.indices(weight.shape)[::-1]] if weight.any() else None


@pytest.mark.parametrize("role", [roles.FINDER, roles.REFINER], ids=lambda role: role.name)
def test_labels_lie_on_what_they_label(role):
    ball, rod = trimesh.creation.icosphere(2, 0.12), trimesh.creation.box((1, 0.01, 0.01))
    ball.apply_translation((0.3, 0, 0))
    ball.visual.vertex_colors = [0, 255, 0, 255]
    views = Views(UP, (30, 90), 180)
    rendered = sprites.render(render.Renderer(mesh.from_parts([ball, rod])), np.array([[0.3, 0, 0]]), views, 30, 0)
    nothing = clutter.Clutter([np.zeros((200, 200, 3), np.uint8)], np.zeros((1, 160, 160, 4), np.uint8), 1, 0)
    nothing.flats = nothing.solids
    nothing.backdrops = nothing.far_backdrops = [np.zeros((320, 320, 3), np.uint8)]
    photo = np.zeros((480, 480, 3), np.uint8)
    photo[250:261, 200:211, 1] = 255
    composer = compose.Cast([compose.Member(rendered, 180)], nothing).composers(role)[0]
    mixed = real.Mixer(composer, [real.Photo(photo, np.array([[[205, 255]]]), np.zeros(1))])
    rng = np.random.default_rng(0)
    alone = [s for s in (mixed.sample(rng) for _ in range(200)) if not s.objects[1:].any()]
    for is_real in (False, True):
        errors = [at - s.points[0, 0] for s in alone if (at := spot(s.image)) and (s.surface.min() < 0) == is_real]
        assert np.abs(np.median(errors, axis=0)).max() < 0.15
        assert np.median(np.abs(errors)) < 0.6


def test_fewer_views_get_fewer_images():
    every, half, few = (default_images(*views)[1] for views in (((-90, 90), 180), ((0, 90), 180), ((30, 40), 0)))
    assert (every, half, few) == (400_000, 283_000, 150_000)


def test_a_preview_needs_no_pytorch(tmp_path):
    (tmp_path / "torch.py").write_text("raise ImportError")
    command = [sys.executable, "-m", "train", ROOT / "tests/meshes/control.obj", "--unit=m", "--out=wedge"]
    environment = os.environ | {"PYTHONPATH": f"{tmp_path}:{ROOT}"}
    subprocess.run([*command, "--renders=10", "--only=preview"], cwd=tmp_path, env=environment, check=True)
    assert cv2.imread(str(next(tmp_path.glob("wedge.work/*/preview.png")))).std() > 20


@pytest.mark.train
def test_a_short_run_resumes_fine_tunes_and_gives_a_folder_that_slue_loads(tmp_path, frames):
    racecar.export(tmp_path / "car.glb")
    (tmp_path / "scene/rgb").mkdir(parents=True)
    (tmp_path / "scene/rgb/000000.jpg").write_bytes(bytes(frames[0].image.data))
    label = {"obj_id": 1, "cam_R_m2c": np.eye(3).ravel().tolist(), "cam_t_m2c": [0, 0, 1500]}
    for name, entry in (("gt", [label]), ("camera", {"cam_K": list(frames[0].info.k)})):
        (tmp_path / f"scene/scene_{name}.json").write_text(json.dumps({0: entry}))
    command = [ROOT / "train/run", "car.glb", "--unit=m", "--out=car", "--renders=40", "--images", "128", "48"]
    weights = []
    for more in (
        [],
        [],
        ["--real=scene", "--bop-id=1", "--real-images=48"],
        ["--start=none", "--minutes", ".01", ".01"],
        ["--lean"],
    ):
        said = subprocess.check_output(command + more, cwd=tmp_path, text=True)
        assert all(words in said for words in ("0.402 x 0.221 x 0.164 m", "will take about", "Verdict: not good"))
        assert "--minutes" in more or "After 48 images" in said
        weights.append((tmp_path / "car/refiner.onnx").read_bytes())
    assert weights[0] == weights[1]
    assert len(set(weights)) == 4
    assert len(weights[-1]) < 0.8 * len(weights[0])
    refusal = slue(
        "calibrate", "--object", tmp_path / "car", "--every=20", "--out", tmp_path / "c.json", DEMO_BAG, code=1
    )
    assert "mean confidence" in refusal.stderr


@pytest.mark.train
def test_several_meshes_share_a_finder_and_give_folders_that_slue_loads(tmp_path):
    racecar.export(tmp_path / "car.glb")
    bottle().export(tmp_path / "bottle.ply")
    command = [ROOT / "train/run", "car.glb", "bottle.ply", "--unit=m", "--out=both", "--renders=40"]
    said = subprocess.check_output([*command, "--images", "128", "48"], cwd=tmp_path, text=True)
    assert "bottle is symmetric, as --symmetry z would say" in said
    networks = sorted(str(path.relative_to(tmp_path / "both")) for path in tmp_path.glob("both/**/*.onnx"))
    assert networks == ["bottle/refiner.onnx", "car/refiner.onnx", "finder.onnx"]
    for name in ("car", "bottle"):
        assert "\nmesh: mesh.ply\n" in (tmp_path / "both" / name / "object.yaml").read_text()
        flags = ["--object", tmp_path / "both" / name, "--every=20", "--out", tmp_path / "c.json"]
        assert "mean confidence" in slue("calibrate", *flags, DEMO_BAG, code=1).stderr
