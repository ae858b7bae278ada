"""Meshes that are odd or flawed: each is read rightly, warned of, or refused by name."""

import shutil

import numpy as np
import PIL.Image
import pytest
import trimesh

from sim import InputError
from sim.meshes import formats, mesh
from train import arguments, work
from train.subjects import subject

from .support import SHARED, needs_shared
from .test_meshes import BLUE, GREEN, MESHES, PAINTED, RED, TEXTURED, YELLOW, corner_colours

FIELD = SHARED / "data/field/meshes"
U = [(0, 0), (5, 0), (5, 4), (4, 4), (4, 1), (1, 1), (1, 4), (0, 4)]
DART = [(0, 0), (2, 1), (4, 0), (2, 3)]


@pytest.fixture(autouse=True)
def coarse(monkeypatch):
    monkeypatch.setattr(mesh, "LONGEST_EDGE", 1 / 4)


@pytest.fixture
def copies(tmp_path):
    return shutil.copytree(MESHES, tmp_path / "meshes")


def edited(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    return path


def loaded(folder, solid, suffix="stl"):
    solid.export(folder / f"solid.{suffix}")
    return formats.load(folder / f"solid.{suffix}", "m")


def solid_of(shape):
    return trimesh.Trimesh(shape.vertices, shape.faces, process=False)


def ascii_ply(vertices, faces, comments="", more=""):
    header = f"ply\nformat ascii 1.0\n{comments}element vertex {len(vertices)}\n"
    header += "".join(f"property float {axis}\n" for axis in "xyz")
    header += f"element face {len(faces)}\nproperty list uchar int vertex_indices\n{more}end_header\n"
    return header + "".join(f"{x} {y} 0\n" for x, y in vertices) + "\n".join(faces)


@pytest.mark.parametrize(("outline", "area"), [(U, 11), (U[::-1], -11), (DART, 4)])
def test_a_concave_face_keeps_its_notch_and_its_front(tmp_path, outline, area):
    count = len(outline)
    corners = "".join(f"v {x} {y} 0\n" for x, y in outline)
    (tmp_path / "face.obj").write_text(f"{corners}f {' '.join(map(str, range(1, count + 1)))}")
    (tmp_path / "face.ply").write_text(ascii_ply(outline, [" ".join(map(str, [count, *range(count)]))]))
    for name in ("face.obj", "face.ply"):
        solid = solid_of(formats.load(tmp_path / name, "m"))
        assert (solid.area, solid.triangles_cross[:, 2].sum() / 2) == pytest.approx((abs(area), area))


@pytest.mark.parametrize(
    "retyped",
    [
        lambda text: text.replace(" ", "\t").encode(),
        lambda text: text.replace(" 0\n", " 0 # 1,5 cm\n").replace("\n", "\r  ").encode(),
        lambda text: ("# mtllib old.mtl\n" + text).encode("utf-16"),
        lambda text: text.replace("4/4", "-1/-1").encode("utf-8-sig") + b"\nv 9 9 9\nvt 0.5 0.5",
        lambda text: text.replace("mtllib", "mtllib backslash.mtl\nmtllib options.mtl").encode(),
        lambda text: text.replace("usemtl paint", "").encode(),
    ],
    ids=["tabs", "notes", "UTF-16", "counted back", "libraries", "no usemtl"],
)
def test_an_obj_is_read_however_it_is_typed(copies, retyped):
    (copies / "backslash.mtl").write_text("newmtl other")
    (copies / "typed.obj").write_bytes(retyped((copies / "control.obj").read_text()))
    assert corner_colours(copies / "typed.obj") == pytest.approx(np.array(TEXTURED), abs=1)


@pytest.mark.parametrize(
    ("options", "colours"),
    [("-s -1 1 -o 1 0 0", [YELLOW, BLUE, GREEN, RED]), ("-clamp on -o 2", [YELLOW, YELLOW, GREEN, GREEN])],
)
def test_a_maps_options_are_honoured(copies, options, colours):
    edited(copies / "options.mtl", "-s 1 1 1", options)
    assert corner_colours(copies / "options.obj") == pytest.approx(np.array(colours), abs=1)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("control.obj", "0.06", "0,06", 'commas in its numbers, as in line 4: "v 0 0,06 0"'),
        ("control.mtl", "Kd 1 1 1", "Kd 0,5 1 1", "commas in its numbers, as in line 2 of control.mtl"),
        ("control.ply", "0.06", "0,06", "commas in its numbers"),
        ("control.obj", "0.06", "nan", "a vertex that is not a number"),
        ("control.obj", "4/4", "5/4", "not among its 4"),
        ("control.obj", "vt ", "# ", 'paint.png", which its faces have no UVs for'),
        ("control.mtl", "map_Kd", "map_Kd -mm 0.2 1", "the option -mm"),
        ("control.ply", "element face 4", "element face 5", "is cut short"),
        ("control.ply", "element vertex", "comment TextureFile b.png\nelement vertex", "no texnumber"),
    ],
)
def test_what_cannot_be_read_is_named(copies, name, old, new, cause):
    edited(copies / name, old, new)
    with pytest.raises(InputError, match=cause):
        formats.load(copies / name.replace("mtl", "obj"), "m")


@pytest.mark.parametrize(
    ("name", "old", "new", "warning"),
    [
        ("control.obj", "f 1/1 3/3 2/2", "f 1 3 2", '1 faces without UVs, which cannot show "maps/paint.png"'),
        ("control.obj", "f 3/3", "usemtl lost\nf 3/3", 'the material "lost"'),
        ("control.mtl", "map_Kd", "map_d holes.png\nmap_Kd", "has map_d, which renders do not show"),
    ],
)
def test_no_texture_is_dropped_in_silence(copies, name, old, new, warning):
    edited(copies / name, old, new)
    wedge = formats.load(copies / "control.obj", "m")
    assert len(wedge.textures) == 1
    assert warning in wedge.warnings[0]


def test_a_binary_stl_that_is_cut_short_is_named(tmp_path):
    (tmp_path / "box.stl").write_bytes(trimesh.creation.box().export(file_type="stl")[:-20])
    with pytest.raises(InputError, match="cut short"):
        formats.load(tmp_path / "box.stl", "m")


def test_vertex_colours_stand_in_for_a_missing_texture_with_a_warning(copies):
    path = edited(copies / "uv_and_colours.ply", "element vertex", "comment TextureFile lost.png\nelement vertex")
    assert corner_colours(path) == pytest.approx(np.array(PAINTED), abs=1)
    assert '"lost.png", which is missing' in formats.load(path, "m").warnings[0]


def test_each_face_of_a_ply_has_its_own_texture(tmp_path):
    for name, colour in (("a", RED), ("b", BLUE)):
        PIL.Image.new("RGB", (2, 2), colour).save(tmp_path / f"{name}.png")
    faces = ["4 0 1 2 3 8 0 0 1 0 1 1 0 1 1", "3 1 4 2 6 0 0 1 0 1 1 0"]
    comments = "comment TextureFile a.png\ncomment TextureFile b.png\n"
    more = "property list uchar float texcoord\nproperty int texnumber\n"
    (tmp_path / "two.ply").write_text(ascii_ply([(0, 0), (1, 0), (1, 1), (0, 1), (2, 0)], faces, comments, more))
    two = formats.load(tmp_path / "two.ply", "m")
    for side, colour in ((two.vertices[:, 0] < 1, BLUE), (two.vertices[:, 0] > 1, RED)):
        assert np.unique(np.round(255 * two.colours[side]), axis=0).tolist() == [list(colour)]


@pytest.mark.parametrize("suffix", ["obj", "ply"])
def test_vertices_at_one_place_keep_their_own_colours(tmp_path, suffix):
    box = trimesh.creation.box()
    box.unmerge_vertices()
    box = trimesh.Trimesh(box.vertices, box.faces, vertex_colors=np.repeat([RED, BLUE] * 6, 3, 0), process=False)
    assert {tuple(colour) for colour in np.round(255 * loaded(tmp_path, box, suffix).colours)} == {RED, BLUE}


@pytest.mark.parametrize("inward", [slice(None), slice(0, 24, 3), slice(12, None)], ids=["all", "some", "one box"])
def test_faces_that_are_wound_inwards_are_turned_out(tmp_path, inward):
    boxes = trimesh.creation.box() + trimesh.creation.box().apply_translation((1.1, 0, 0))
    boxes.faces[inward] = boxes.faces[inward, ::-1].copy()
    mended = loaded(tmp_path, boxes)
    assert solid_of(mended).volume == pytest.approx(2)
    assert "wound inwards" in mended.warnings[0]


def test_a_cavity_is_not_taken_for_inside_out(tmp_path):
    cavity = trimesh.creation.box((0.99, 0.99, 0.99))
    cavity.invert()
    hollow = loaded(tmp_path, trimesh.creation.box() + cavity)
    assert (solid_of(hollow).volume, hollow.warnings) == (pytest.approx(1 - 0.99**3, abs=1e-6), ())


def test_a_loose_speck_is_named_but_not_the_tip_of_an_aerial(tmp_path):
    tipped = trimesh.creation.box() + trimesh.creation.box((0.02, 0.02, 0.02)).apply_translation((0, 0, 1.5))
    (warning,) = loaded(tmp_path, tipped).warnings
    assert "a loose speck" in warning
    assert "1.01 m from the rest, which measures 1.000 x 1.000 x 1.000 m" in warning
    assert not loaded(tmp_path, tipped + trimesh.creation.box((0.01, 0.01, 1)).apply_translation((0, 0, 1))).warnings


def said_of(capsys, path, *flags):
    (request,) = arguments.parse([str(path), "--unit=m", "--out=o", "--symmetry=none", *flags]).requests
    assert request.views.up.tolist() == ([0, 1, 0] if "--up=y" in flags else [0, 0, 1])
    subject.load(request, alone=True)
    return capsys.readouterr().out


def test_a_far_origin_is_warned_of(tmp_path, capsys):
    for offset, warned in ((0.5, False), (2, True)):
        trimesh.creation.box().apply_translation([offset] * 3).export(tmp_path / "box.stl")
        assert ("m from the object's centre" in said_of(capsys, tmp_path / "box.stl")) == warned


@pytest.mark.parametrize(
    ("name", "flags", "warned"),
    [
        ("wedge.glb", ["--elevation", "0", "90"], True),
        ("wedge.glb", ["--roll=45"], True),
        ("wedge.glb", ["--roll=45", "--up=z"], False),
        ("wedge.glb", ["--roll=45", "--up=y"], False),
        ("wedge.glb", [], False),
        ("wedge.obj", ["--roll=45"], False),
    ],
)
def test_gltfs_up_is_warned_of_where_it_matters(capsys, name, flags, warned):
    assert ("--up y" in said_of(capsys, MESHES / name, *flags)) == warned


def test_renders_are_kept_apart_for_meshes_that_differ_in_anything(tmp_path):
    def folder(own, other):
        own.export(tmp_path / "own.ply")
        other.export(tmp_path / "other.ply")
        flags = ["--unit=m", "--out=o", "--symmetry=none", f"--distractors={tmp_path}/other.ply"]
        args = arguments.parse([str(tmp_path / "own.ply"), *flags])
        return work.folder(args, [subject.load(args.requests[0], alone=True)], work.load_distractors(args))

    ball = trimesh.creation.icosphere(2)
    holed = trimesh.Trimesh(ball.vertices, ball.faces[1:])
    folders = [folder(ball, ball), folder(ball, ball), folder(holed, ball), folder(ball, holed)]
    assert folders[0] == folders[1]
    assert len(set(folders)) == 3


@needs_shared
@pytest.mark.parametrize(
    ("name", "control"),
    [
        ("gltfpack/packed.glb", "gltfpack/box.glb"),
        ("gltfpack/packed_vpn.glb", "gltfpack/box.glb"),
        ("two-textures/two.ply", "two-textures/box.obj"),
    ],
)
def test_what_other_tools_wrote_is_as_its_control(name, control):
    def sides(path):
        box = formats.load(path, "m")
        directions = np.vstack([np.eye(3), -np.eye(3)])
        return np.array([box.size, *(np.median(box.colours[box.normals @ to > 0.9], axis=0) for to in directions)])

    assert sides(FIELD / name) == pytest.approx(sides(FIELD / control), abs=0.01)
