"""Meshes as exporters write them. Those in meshes/ are one wedge, whose corners have these places and colours."""

import json
import shutil
import struct

import numpy as np
import PIL.Image
import pytest
import trimesh

from rig import ROOT
from sim import InputError, render
from sim.meshes import formats, mesh
from sim.pose import Pose
from sim.shapes import racecar

MESHES = ROOT / "tests/meshes"
CORNERS = [(0, 0, 0), (0.1, 0, 0), (0, 0.06, 0), (0.01, 0.02, 0.04)]
RED, GREEN, BLUE, YELLOW = (220, 30, 30), (30, 220, 30), (30, 30, 220), (220, 220, 30)
PAINTED, TEXTURED = [RED, GREEN, BLUE, YELLOW], [BLUE, YELLOW, RED, GREEN]
# The same numbers taken as linear light, as glTF means them.
LINEAR = np.where(np.array(PAINTED) == 220, 239, 96)


def corner_colours(path):
    wedge = formats.load(path, "m")
    return np.array([255 * wedge.colours[np.linalg.norm(wedge.vertices - at, axis=1).argmin()] for at in CORNERS])


@pytest.fixture
def copies(tmp_path):
    return shutil.copytree(MESHES, tmp_path / "meshes")


@pytest.mark.parametrize(
    ("name", "colours"),
    [
        ("control.obj", TEXTURED),
        ("control.ply", TEXTURED),
        ("backslash.obj", TEXTURED),
        ("options.obj", TEXTURED),
        ("uv_and_colours.ply", PAINTED),
        ("material_and_colours.glb", LINEAR),
        ("material_uv_and_colours.glb", LINEAR),
        ("linear_factor.glb", [(200, 102, 30)] * 4),
        ("wedge.obj", [(204, 26, 26)] * 4),
        ("wedge.glb", [(170, 170, 170)] * 4),
    ],
)
def test_each_way_of_colouring_gives_its_colours(name, colours):
    assert corner_colours(MESHES / name) == pytest.approx(np.array(colours), abs=2.5)


@pytest.mark.parametrize(
    "written", [r"C:\Users\me\Maps\PAINT.png", "-o 0 0 -clamp on maps/paint.png", "/a/maps/paint.png"]
)
def test_a_texture_is_found_by_its_authors_path(copies, written):
    (copies / "control.mtl").write_text(f"newmtl paint\nmap_Kd {written}\n")
    assert corner_colours(copies / "control.obj") == pytest.approx(np.array(TEXTURED), abs=1)


def test_a_missing_or_broken_file_is_named(copies):
    (copies / "wedge.mtl").unlink()
    (copies / "maps/paint.png").write_text("a pointer to a large file")
    for name, cause in {
        "absent.obj": 'absent.png", which is missing',
        "absent.ply": 'absent.png", which is missing',
        "wedge.obj": 'wedge.mtl", which is missing',
        "control.obj": 'paint.png", which is not a readable image',
    }.items():
        with pytest.raises(InputError, match=cause):
            formats.load(copies / name, "m")


def test_an_objs_vertex_colours_come_before_its_materials(copies):
    lines = (copies / "wedge.obj").read_text().splitlines()
    for index, colour in enumerate(PAINTED, start=1):
        lines[index] += " {} {} {}".format(*np.array(colour) / 255)
    (copies / "wedge.obj").write_text("\n".join(lines))
    assert corner_colours(copies / "wedge.obj") == pytest.approx(np.array(PAINTED), abs=1)


def test_a_plys_colours_keep_their_vertices_whatever_the_order_of_its_uvs(copies):
    text = (copies / "uv_and_colours.ply").read_text().replace("0 0 0 0 0 220", "0 0 0 0.9 0.9 220")
    (copies / "turned.ply").write_text(text)
    assert corner_colours(copies / "turned.ply") == pytest.approx(np.array(PAINTED), abs=1)


@pytest.mark.parametrize("material", [True, False])
def test_gltf_colours_of_16_bits_are_read(tmp_path, material):
    data = bytearray((MESHES / "material_and_colours.glb").read_bytes())
    (length,) = struct.unpack_from("<I", data, 12)
    document = json.loads(data[20 : 20 + length])
    document["accessors"][1] = {"bufferView": 1, "componentType": 5123, "normalized": True, "count": 4, "type": "VEC4"}
    if not material:
        del document["meshes"][0]["primitives"][0]["material"]
    data[20 : 20 + length] = json.dumps(document).ljust(length).encode()
    colours = np.column_stack([np.array(PAINTED) * 257 + 100, [65535] * 4]).astype("<u2")
    data[length + 76 : length + 108] = colours.tobytes()
    (tmp_path / "wedge.glb").write_bytes(data)
    assert corner_colours(tmp_path / "wedge.glb") == pytest.approx(LINEAR, abs=1.5)


def test_the_car_keeps_its_colours_through_gltf(tmp_path):
    racecar.export(tmp_path / "car.glb")
    loaded, built = formats.load(tmp_path / "car.glb", "m"), mesh.from_parts(racecar.parts())
    assert np.unique(loaded.colours, axis=0) == pytest.approx(np.unique(built.colours, axis=0), abs=0.015)


@pytest.mark.parametrize("suffix", ["ply", "stl", "obj", "glb"])
def test_each_format_loads_in_metres_with_its_colours(tmp_path, suffix):
    box = trimesh.creation.box((100, 200, 50))
    if suffix in ("obj", "glb"):
        texture = PIL.Image.fromarray(np.repeat([[[255, 0, 0], [0, 0, 255]]], 32, axis=1).astype(np.uint8))
        uv = np.column_stack([box.vertices[:, 1] / 210 + 0.5, np.full(8, 0.5)])
        box.visual = trimesh.visual.TextureVisuals(uv=uv, image=texture)
    else:
        box.visual.vertex_colors = [[255, 0, 0, 255] if y < 0 else [0, 0, 255, 255] for y in box.vertices[:, 1]]
    box.export(tmp_path / f"é box.{suffix}")
    loaded = formats.load(tmp_path / f"é box.{suffix}", "mm")
    assert loaded.size == pytest.approx([0.1, 0.2, 0.05])
    redness = loaded.colours[:, 0] - loaded.colours[:, 2]
    if suffix == "stl":
        assert not redness.any()
    else:
        assert redness[loaded.vertices[:, 1] < -0.07].min() > 0.5 > -0.5 > redness[loaded.vertices[:, 1] > 0.07].max()


def test_a_render_shows_detail_finer_than_the_vertices():
    stripes = 64
    texture = PIL.Image.fromarray(np.tile(np.repeat([40, 240], 2), (4, stripes)).astype(np.uint8))
    square = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
    sheet = trimesh.Trimesh(np.pad(square, ((0, 0), (0, 1))), [[0, 2, 1], [0, 3, 2]])
    sheet.visual = trimesh.visual.TextureVisuals(uv=square, image=texture)
    renderer = render.Renderer(mesh.from_parts([sheet]))
    camera = np.array([[512, 0, -0.5], [0, 512, -0.5], [0, 0, 1]])
    unlit = renderer.albedo ** (1 / render.GAMMA)
    row = renderer.draw(unlit, camera, Pose(np.eye(3), np.array([0, 0, 1.0])), (512, 512))[200, :, 0]
    assert 255 * row[1::8] == pytest.approx(np.full(stripes, 40), abs=2)
    assert 255 * row[5::8] == pytest.approx(np.full(stripes, 240), abs=2)
