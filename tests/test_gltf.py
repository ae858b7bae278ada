"""glTF as its standard says."""

import cv2
import numpy as np
import pytest
import trimesh

from sim import InputError
from sim.meshes import mesh, textures

from .gltf import SQUARE, Gltf, encoded

RED, GREEN, BLUE, YELLOW = (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 0)
QUARTERS = encoded(np.array([[RED, GREEN], [BLUE, YELLOW]], "u1").repeat(8, 0).repeat(8, 1))
QUARTER_TURN = [0, 0, 0.5**0.5, 0.5**0.5]


@pytest.fixture
def made(tmp_path, monkeypatch):
    monkeypatch.setattr(mesh, "LONGEST_EDGE", 1 / 8)
    return Gltf(tmp_path)


def box_of(made):
    vertices = made.load().vertices
    return pytest.approx(np.array([vertices.min(0), vertices.max(0)]), abs=1e-6)


def colours_of(made, places=((0.25, 0.25), (0.75, 0.25), (0.25, 0.75), (0.75, 0.75))):
    """By default, at the middles of the texture's quarters, in the order in which one reads."""
    square = made.load()
    nearest = [np.linalg.norm(square.vertices[:, :2] - place, axis=1).argmin() for place in places]
    return [tuple(colour) for colour in np.round(255 * square.colours[nearest])]


@pytest.mark.parametrize("kind", ["i1", "u1", "i2", "u2"])
def test_normalised_numbers_are_fractions_and_others_are_whole(made, kind):
    least, most = np.iinfo(kind).min, np.iinfo(kind).max
    stored = np.where(SQUARE > 0, most, least).astype(kind)
    made.attributes["POSITION"] = made.accessor(stored, normalized=True)
    low = -1 if least else 0
    assert box_of(made) == [[low, low, low], [1, 1, low]]
    made.attributes["POSITION"] = made.accessor(stored)
    assert box_of(made) == [[least] * 3, [most, most, least]]


def test_interleaved_numbers_are_told_apart(made):
    view = made.view(np.hstack([SQUARE[:, :2] + 9, 2 * SQUARE]).tobytes(), byteStride=20)
    made.attributes["POSITION"] = made.accessor(SQUARE, bufferView=view, byteOffset=8)
    assert box_of(made) == [[0, 0, 0], [2, 2, 0]]


def test_a_sparse_morph_target_takes_the_nodes_weight_before_the_meshs(made):
    sparse = {
        "count": 1,
        "indices": {"bufferView": made.view(bytes([2])), "componentType": 5121},
        "values": {"bufferView": made.view(np.array([0, 0, 4], "f4").tobytes())},
    }
    target = made.add("accessors", {"componentType": 5126, "type": "VEC3", "count": 4, "sparse": sparse})
    made.primitive["targets"] = [{"POSITION": target}]
    assert box_of(made) == [[0, 0, 0], [1, 1, 0]]
    made.mesh["weights"] = [0.5]
    assert box_of(made) == [[0, 0, 0], [1, 1, 2]]
    made.node["weights"] = [0.25]
    assert box_of(made) == [[0, 0, 0], [1, 1, 1]]


def test_a_node_is_scaled_turned_and_moved_and_then_its_parent(made):
    made.node |= {"scale": [2, 1, 1], "rotation": QUARTER_TURN, "translation": [0, 0, 3]}
    by_columns = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 10, 0, 0, 1]
    parent = made.add("nodes", {"matrix": by_columns, "children": [0], "camera": 0})
    made.json["scene"] = made.add("scenes", {"nodes": [parent]})
    assert box_of(made) == [[9, 0, 3], [10, 2, 3]]


def test_instances_are_placed_and_hidden_nodes_are_not(made):
    moves = made.accessor(np.array([[0, 0, 1], [1, 0, 1]], "f4"))
    made.node |= {"scale": [2, 2, 2], "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": moves}}}}
    hidden = made.add("nodes", {"mesh": 0, "extensions": {"KHR_node_visibility": {"visible": False}}})
    made.json["scenes"][0]["nodes"].append(hidden)
    assert box_of(made) == [[0, 0, 2], [4, 2, 2]]


def test_a_skin_follows_its_joints_and_not_its_node(made):
    joints = [made.add("nodes", {}), made.add("nodes", {"translation": [1, 0, 4]})]
    made.json["scenes"][0]["nodes"] += joints
    unbind = np.array([np.eye(4), trimesh.transformations.translation_matrix([-1, 0, 0]).T], "f4")
    skin = made.add("skins", {"joints": joints, "inverseBindMatrices": made.accessor(unbind)})
    made.node |= {"skin": skin, "translation": [7, 7, 7]}
    made.attributes["JOINTS_0"] = made.accessor(np.array([[0, 1, 0, 0]] * 4, "u1"))
    weights = np.array([[255, 0, 0, 0], [204, 51, 0, 0], [204, 51, 0, 0], [255, 0, 0, 0]], "u1")
    made.attributes["WEIGHTS_0"] = made.accessor(weights, normalized=True)
    assert box_of(made) == [[0, 0, 0], [1, 1, 0.8]]


@pytest.mark.parametrize(("mode", "order"), [(4, [0, 1, 2, 0, 2, 3]), (5, [0, 1, 3, 2]), (6, [0, 1, 2, 3])])
@pytest.mark.parametrize("mirror", [1, -1])
def test_triangles_strips_and_fans_keep_their_area_and_front(made, mode, order, mirror):
    made.attributes["POSITION"] = made.accessor(SQUARE[order])
    made.primitive["mode"] = mode
    del made.primitive["indices"]
    made.node["scale"] = [mirror, 1, 1]
    square = made.load()
    assert trimesh.triangles.cross(square.vertices[square.faces]).sum(0) / 2 == pytest.approx([0, 0, 1])


def test_a_double_sided_sheet_has_two_fronts_and_another_is_warned_of(made):
    assert "is open: 50%" in made.load().warnings[0]
    made.material["doubleSided"] = True
    sheet = made.load()
    assert (set(sheet.normals[:, 2]), sheet.warnings) == ({-1, 1}, ())


def test_a_texture_takes_its_own_set_of_uvs(made):
    use = made.paint(QUARTERS)
    assert colours_of(made) == [RED, GREEN, BLUE, YELLOW]
    made.attributes["TEXCOORD_1"] = made.accessor((255 - 255 * SQUARE[:, :2]).astype("u1"), normalized=True)
    use["texCoord"] = 1
    assert colours_of(made) == [YELLOW, BLUE, GREEN, RED]
    use["extensions"] = {"KHR_texture_transform": {"texCoord": 0}}
    assert colours_of(made) == [RED, GREEN, BLUE, YELLOW]


def test_a_textures_transform_scales_then_turns_then_moves(made):
    transform = {"offset": [0, 1], "rotation": np.pi / 2, "scale": [1, 1]}
    made.paint(QUARTERS)["extensions"] = {"KHR_texture_transform": transform}
    assert colours_of(made) == [BLUE, RED, YELLOW, GREEN]
    transform["scale"] = [0.5, 1]
    assert colours_of(made) == [BLUE, BLUE, YELLOW, YELLOW]


@pytest.mark.parametrize(
    ("sampler", "colours"),
    [
        ({}, [RED, GREEN, BLUE, YELLOW]),
        ({"wrapS": 33071}, [GREEN, GREEN, YELLOW, YELLOW]),
        ({"wrapS": 33648, "wrapT": 33071}, [YELLOW, BLUE, YELLOW, BLUE]),
        ({"wrapT": 33648}, [BLUE, YELLOW, RED, GREEN]),
    ],
)
def test_each_axis_wraps_as_its_sampler_says(made, sampler, colours):
    made.paint(QUARTERS, **sampler)
    made.attributes["TEXCOORD_0"] = made.accessor(SQUARE[:, :2] + 1)
    assert colours_of(made) == colours


def test_the_nearest_filter_does_not_blend(made):
    made.paint(encoded(np.array([[RED, GREEN]], "u1")), magFilter=9728)
    assert colours_of(made, [(0.375, 0.5), (0.625, 0.5)]) == [RED, GREEN]


def test_factor_vertex_colours_and_texture_multiply(made):
    made.paint(encoded(np.array([[(255, 255, 100)]], "u1")))
    made.material["pbrMetallicRoughness"]["baseColorFactor"] = [0.5, 0.002, 1, 1]
    made.attributes["COLOR_0"] = made.accessor(np.array([[0.5, 1, 1]] * 4, "f4"))
    assert colours_of(made)[0] == (137, 7, 100)


def test_a_texture_that_glows_on_black_or_is_diffuse_is_the_colour(made):
    use = made.texture(QUARTERS)
    made.material |= {"emissiveTexture": use, "emissiveFactor": [1, 1, 1]}
    made.material["pbrMetallicRoughness"] = {"baseColorFactor": [0, 0, 0, 1]}
    assert colours_of(made) == [RED, GREEN, BLUE, YELLOW]
    made.material.clear()
    specular = {"diffuseTexture": use, "specularFactor": [0, 0, 0]}
    made.material["extensions"] = {"KHR_materials_pbrSpecularGlossiness": specular}
    assert np.array(colours_of(made)) == pytest.approx(np.array([RED, GREEN, BLUE, YELLOW]), abs=1)


DEEP_IMAGES = {
    "grey of 16 bits": encoded(np.full((4, 4), 137 * 257, "u2")),
    "colour of 16 bits": cv2.imencode(".png", np.full((4, 4, 3), 137 * 257, "u2"))[1].tobytes(),
    "grey of 32 bits": encoded(np.full((4, 4), 137 << 24, "u4").view("i4"), "TIFF"),
    "PGM": b"P5 1 1 65535 " + bytes([137, 137]),
    "grey floats": encoded(np.full((4, 4), 0.25, "f4"), "TIFF"),
    "HDR": cv2.imencode(".hdr", np.full((4, 4, 3), 0.25, "f4"))[1].tobytes(),
    "wider than OpenCV takes": encoded(np.full((1, 40000), 137, "u1")),
}


@pytest.mark.parametrize("kind", DEEP_IMAGES)
def test_a_texture_of_any_depth_keeps_its_shade(made, kind):
    made.paint(DEEP_IMAGES[kind])
    assert colours_of(made)[0] == (137, 137, 137)


def test_a_huge_texture_is_reduced_and_one_past_the_limit_is_refused(made, monkeypatch):
    made.paint(encoded(np.array([[RED, GREEN], [BLUE, YELLOW]], "u1").repeat(250, 0).repeat(250, 1)))
    monkeypatch.setattr(textures, "MOST_KEPT", 1000)
    monkeypatch.setattr(textures, "REDUCED", 200**2)
    assert colours_of(made) == [RED, GREEN, BLUE, YELLOW]
    assert made.load().textures[0].texels.shape == (167, 167, 3)
    monkeypatch.setattr(textures, "MOST_TEXELS", 400**2)
    with pytest.raises(InputError, match=r"images\[0\], which has 500 x 500 pixels, and the most is 400 x 400"):
        made.load()


def test_alpha_counts_only_where_the_material_asks(made):
    made.paint(encoded(np.array([[(*RED, 255), (*GREEN, 100)]], "u1").repeat(8, 1)))
    assert colours_of(made)[:2] == [RED, GREEN]
    made.material |= {"alphaMode": "MASK", "alphaCutoff": 0.3, "name": "grille"}
    assert colours_of(made)[:2] == [RED, GREEN]
    del made.material["alphaCutoff"]
    with pytest.raises(InputError, match='"grille" has alphaMode MASK'):
        made.load()
    made.material["alphaCutoff"] = 1.1
    with pytest.raises(InputError, match="no triangles"):
        made.load()


def test_what_renders_do_not_show_is_named(made):
    use = made.paint(QUARTERS)
    made.material |= {"normalTexture": use, "extensions": {"KHR_materials_sheen": {"sheenColorTexture": use}}}
    made.material["alphaMode"] = "BLEND"
    made.material["pbrMetallicRoughness"]["baseColorFactor"] = [1, 1, 1, 0.8]
    made.mesh["primitives"].append(made.primitive | {"mode": 1})
    said = " ".join(made.load().warnings)
    assert all(name in said for name in ("normalTexture, sheenColorTexture", "points or lines", "drawn opaque"))


@pytest.mark.parametrize(
    ("kind", "changes", "cause"),
    [
        (None, {"extensionsRequired": ["KHR_draco_mesh_compression"]}, "needs KHR_draco_mesh_compression"),
        (None, {"textures": [{"extensions": {"KHR_texture_basisu": {"source": 0}}}]}, "needs KHR_texture_basisu"),
        (None, {"asset": {"version": "1.0"}}, "is glTF 1.0"),
        ("images", {"uri": "paint.png"}, '"paint.png", which is missing'),
        ("images", {"uri": "data:,torn"}, r"images\[0\], which is not a readable image"),
        ("buffers", {"uri": "data.bin"}, 'its data in "data.bin", which is missing'),
        ("bufferViews", {"byteLength": 99}, "cut short"),
        ("accessors", {"count": 5}, "ends beyond"),
        ("accessors", {"count": 3}, "not among its 3"),
        ("nodes", {"children": [0]}, "its own ancestor"),
        ("nodes", {"mesh": -1}, r"meshes\[-1\], which it lacks"),
        ("materials", {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0, "texCoord": 1}}}, "lacks TEXCOORD_1"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(made, kind, changes, cause):
    made.paint(QUARTERS)
    (made.json[kind][0] if kind else made.json).update(changes)
    with pytest.raises(InputError, match=cause):
        made.load()
