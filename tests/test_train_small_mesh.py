"""The small mesh keeps the silhouette and the colours, and joins a folder without harming it."""

import hashlib
import json

import numpy as np
import pytest
import trimesh
import yaml

from rig import ROOT, small_meshes
from sim import InputError
from sim.meshes import formats
from sim.meshes.mesh import from_parts
from train import __main__ as trainer
from train import arguments
from train.folder import add_mesh, belonging, description, editing, mesh_file
from train.folder.layout import Layout
from train.small_mesh import derive, silhouettes, visibility
from train.small_mesh.decimation import decimate
from train.small_mesh.silhouettes import Error, Original
from train.small_mesh.surface import Surface
from train.subjects.subject import load

from .test_train_outputs import everything

TETRAHEDRON = derive.SmallMesh(
    np.vstack([np.zeros(3), np.eye(3) / 4]),
    np.array([[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]),
    np.vstack([[1, 2, 3], 255 * np.eye(3)]),
    Error(0, 0, 0, 0, 0),
)


@pytest.fixture(autouse=True)
def with_less_effort(monkeypatch):
    monkeypatch.setattr(silhouettes, "VIEWS", silhouettes.VIEWS[::12])
    monkeypatch.setattr(visibility, "VIEWS", visibility.VIEWS[::4])
    for name, value in {"COLOUR_POINTS": 5000, "WRAP_POINTS": 30_000, "WRAP_CELLS": 40}.items():
        monkeypatch.setattr(derive, name, value)


def surface(solid):
    return Surface(np.array(solid.vertices), np.array(solid.faces))


def test_the_error_is_a_signed_share_of_the_diameter_and_counts_a_lost_hole():
    ball = trimesh.creation.icosphere(3, 0.9)
    original = Original(surface(ball))
    for scale in (0.98, 1.02):
        error = original.error_of(surface(ball.copy().apply_scale(scale)))
        assert (error.mean, error.p95) == pytest.approx(((scale - 1) / 2, 0.01), abs=0.0007)
    washer, disc = (surface(trimesh.creation.annulus(hole, 0.9, 0.01)) for hole in (0.3, 0.001))
    assert derive.is_poor(Original(washer).error_of(disc))


def test_a_fine_mesh_gives_few_faces_no_hidden_ones_and_the_same_every_time():
    # The inner ball hangs from the outer by one face, so it is no separate part.
    outer, inner = trimesh.creation.icosphere(4, 0.1), trimesh.creation.icosphere(4, 0.05)
    both = trimesh.util.concatenate([outer, inner]).apply_translation((0.3, 0, 0))
    both.faces = np.vstack([both.faces, [*outer.faces[0, :2], len(outer.vertices) + outer.faces[0, 0]]])
    mesh = from_parts([both])
    small = derive.derive(mesh)
    radii = np.linalg.norm(small.vertices - (0.3, 0, 0), axis=1)
    assert 2500 < len(small.faces) <= 3000
    assert np.sum(np.abs(radii - 0.1) > 0.0003) <= 1
    assert mesh_file.encode(derive.derive(mesh)) == mesh_file.encode(small)


def test_a_box_keeps_its_corners_and_each_side_its_colour():
    box = trimesh.creation.box((0.2, 0.1, 0.15)).subdivide()
    box.visual.face_colors = np.uint8(127.5 + 127.5 * box.face_normals)
    small = derive.derive(from_parts([box]))
    solid = trimesh.Trimesh(small.vertices, small.faces)
    assert (solid.volume, solid.is_watertight) == (pytest.approx(box.volume), True)
    for middle in np.vstack([np.eye(3), -np.eye(3)]):
        nearest = np.linalg.norm(small.vertices - middle * box.extents / 2, axis=1).argmin()
        assert small.colours[nearest] == pytest.approx(127.5 + 127.5 * middle, abs=3)


def test_a_flat_sheet_keeps_its_rim_and_its_hole():
    sheet = trimesh.creation.annulus(0.3, 0.9, 0.01, sections=8)
    sheet.update_faces(sheet.face_normals[:, 2] > 0.9)
    sheet = sheet.subdivide().subdivide().subdivide()
    fewer = decimate(surface(sheet).welded(), 100)
    assert len(fewer.faces) <= 100
    assert trimesh.triangles.area(fewer.corners).sum() == pytest.approx(sheet.area, rel=1e-4)


def test_loose_triangles_become_one_skin():
    corners = small_meshes.lumpy_ring(80).triangles.reshape(-1, 3)
    corners = corners + np.random.default_rng(0).normal(0, 1e-4, corners.shape)
    small = derive.derive(from_parts([trimesh.Trimesh(corners, np.arange(len(corners)).reshape(-1, 3))]))
    assert len(small.faces) <= 3000
    assert small.error.average < 0.002


def test_the_file_is_what_slue_reads_and_a_poor_outline_is_warned_of():
    assert mesh_file.encode(TETRAHEDRON) == (ROOT / "internal/object/mesh/testdata/tetrahedron.ply").read_bytes()
    poor = derive.SmallMesh(TETRAHEDRON.vertices, TETRAHEDRON.faces, TETRAHEDRON.colours, Error(0, 0, 0, 0.02, 0.1))
    assert ["is poor" in mesh_file.report("a", small) for small in (TETRAHEDRON, poor)] == [False, True]


@pytest.mark.parametrize(
    ("text", "edited"),
    [
        ("# Mine\nname: é # too\n", "# Mine\nname: é # too\nmesh: m\n"),
        ("name:\té\r\nunit: m", "name:\té\r\nunit: m\r\nmesh: m\r\n"),
        ("name:\u00a0é\n", "name:\u00a0é\nmesh: m\n"),
        ("---\n  name: é\n", "---\n  name: é\n  mesh: m\n"),
        ("name: é\n...\n", "mesh: m\nname: é\n...\n"),
        ("name: |\n  é", "mesh: m\nname: |\n  é"),
        ('{\n\t"name": "é"\n}', '{\n\t"mesh": "m", "name": "é"\n}'),
    ],
)
def test_a_key_is_added_to_any_style_of_description(text, edited):
    unmarked = [("", name) for name in ("utf-8", "cp1252", "utf-16-le", "utf-16-be")]
    for mark, encoding in unmarked + [("\ufeff", name) for name in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le")]:
        assert editing.with_key((mark + text).encode(encoding), "mesh", "m") == (mark + edited).encode(encoding)


WEDGE = trimesh.Trimesh(TETRAHEDRON.vertices * (0.4, 0.41, 0.42), TETRAHEDRON.faces)


@pytest.fixture
def quickly(monkeypatch, tmp_path):
    """Runs in tmp_path, where wedge.ply's small mesh is itself, and no edge is split."""
    monkeypatch.setattr("sim.meshes.mesh.LONGEST_EDGE", 1)
    monkeypatch.setattr("sim.meshes.facing.SIDE", 32)
    for module in (add_mesh, mesh_file):
        monkeypatch.setattr(
            module, "derive", lambda mesh: derive.SmallMesh(mesh.vertices, mesh.faces, 0, TETRAHEDRON.error)
        )
    monkeypatch.chdir(tmp_path)
    WEDGE.export("wedge.ply")


def described(out, names=("wedge",)):
    """Folders as an earlier release left them, calibrated."""
    layout = Layout(out, list(names))
    subject = load(arguments.parse(["wedge.ply", "--unit=m", "--out=wedge", "--symmetry=none"]).requests[0], True)
    for index in layout.indices:
        description.write(layout, index, subject)
        layout.calibration(index).write_text('{"fingerprint": "f"}')
    return layout, subject


def add(out, *words):
    trainer.run(arguments.parse(["--unit=m", f"--out={out}", "--only=mesh", *map(str, words or ["wedge.ply"])]))


def assert_refused(cause, out, *words):
    before = everything(out.parent)
    with pytest.raises(InputError, match=cause):
        add(out, *words)
    assert everything(out.parent) == before


def test_folders_that_share_a_finder_gain_meshes_together_or_alone_and_only_once(tmp_path, quickly):
    out = described(tmp_path / "kitchen", ("a", "b", "c"))[0].out
    before = everything(out)
    trimesh.creation.box().export("box.ply")
    assert_refused("box.ply is not the object of .*b/object.yaml", out, "wedge.ply", "box.ply", "--name=a", "--name=b")
    assert_refused("kitchen has no object.yaml", out)
    for _ in range(2):
        add(out, "wedge.ply", "wedge.ply", "--name=a", "--name=b")
        add(out / "c")
    for name in "abc":
        before[f"{name}/object.yaml"] += b"mesh: mesh.ply\n"
        before[f"{name}/mesh.ply"] = (out / "a/mesh.ply").read_bytes()
    assert everything(out) == before
    assert trimesh.load_mesh(out / "a/mesh.ply").volume == pytest.approx(WEDGE.volume)
    assert not list(tmp_path.glob("**/*.work"))


def test_a_mesh_of_another_unit_axes_or_shape_is_refused(tmp_path, quickly):
    layout = described(tmp_path / "wedge")[0]
    assert_refused("but the description's box measures 0.1 x", layout.out, "wedge.ply", "--unit=in")
    # These two have the wedge's box.
    turned = WEDGE.copy().apply_transform(trimesh.transformations.rotation_matrix(np.pi, (0, 0, 1), WEDGE.extents / 2))
    for other in (turned, trimesh.creation.box(bounds=WEDGE.bounds)):
        other.export("other.ply")
        assert_refused("of the description's surface do not lie on it", layout.out, "other.ply")
    layout.description(0).write_text(json.dumps({"unit": "mm", "keypoints": (1000 * WEDGE.vertices).tolist()}))
    assert_refused("but the box round the keypoints", layout.out, "wedge.ply", "--unit=cm")
    WEDGE.copy().apply_scale(2.54).export("other.ply")
    assert_refused("give it a box", layout.out, "other.ply")
    add(layout.out)


def test_a_replaced_mesh_is_kept_unless_a_calibration_rests_on_it(tmp_path, quickly):
    layout = described(tmp_path / "wedge")[0]
    add(layout.out)
    old = layout.mesh(0).read_bytes()
    WEDGE.subdivide().export("finer.ply")
    resting = layout.out / "outdoors.json"
    resting.write_text(json.dumps({"fingerprint": "f", "tuning": {"mesh": hashlib.sha256(old).hexdigest()}}))
    add(layout.out)
    assert_refused("outdoors.json holds only for the present mesh.ply", layout.out, "finer.ply")
    resting.unlink()
    add(layout.out, "finer.ply")
    assert [path.read_bytes() for path in tmp_path.glob("wedge.work/replaced/**/mesh.ply")] == [old]
    assert layout.mesh(0).read_bytes() != old
    assert_refused("is the derived mesh", layout.out, layout.mesh(0))


def test_the_users_own_mesh_and_a_linked_description_are_left_alone(tmp_path, quickly):
    layout = described(tmp_path / "wedge")[0]
    text = layout.description(0).read_text()
    (tmp_path / "twin").mkdir()
    (tmp_path / "twin/object.yaml").symlink_to(layout.description(0))
    assert_refused("is a link", tmp_path / "twin")
    own = WEDGE.export(layout.mesh(0))
    for faulty, cause in {
        text + "mesh: mesh.ply": "which SLUE did not derive",
        text + "mesh:": "mesh is not a path",
        text + "]": "object.yaml: while parsing",
        text.replace("unit: m", "unit: feet"): "missing or wrong, at 'feet'",
    }.items():
        layout.description(0).write_text(faulty)
        assert_refused(cause, layout.out)
    layout.description(0).write_text(text)
    add(layout.out, layout.mesh(0))
    assert layout.description(0).read_text() == text + "mesh: small-mesh.ply\n"
    assert layout.mesh(0).read_bytes() == own


def test_a_new_folder_names_its_mesh_unless_slue_would_refuse_that(tmp_path, quickly, monkeypatch):
    layout, subject = described(tmp_path / "wedge")

    def written():
        mesh_file.write(layout.mesh(0), "wedge.ply", subject)
        description.write(layout, 0, subject)
        return yaml.safe_load(layout.description(0).read_text())

    document = written()
    assert document["mesh"] == "mesh.ply"
    assert belonging.misfit(formats.load(layout.mesh(0), "m"), belonging.landmarks_of(document)) is None
    layout.mesh(0).unlink()
    monkeypatch.setattr(mesh_file, "derive", lambda _: TETRAHEDRON)
    assert "mesh" not in written()
