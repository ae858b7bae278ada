"""The models that 9f3c0d7 shipped: their networks are the same, and its calibrations give the same answers."""

import hashlib

import pytest

from rig import ROOT

from .pins import SECOND, as_shipped, assert_same_lines, recording
from .support import needs_shared, replay

MODELS, STORED = ROOT / "models", SECOND / "models"
MESH_LINE = b"mesh: mesh.ply\n"

# Each run is a model, the folder under it that has the calibration, and the frames.
SIMULATED_RUNS = [
    ("racecar", "", "video"),
    ("racecar", "", "stills"),
    ("racecar", "", "crossing.mcap"),
    ("racecar", "earlier/1", "video"),
    ("racecar", "earlier/2", "video"),
    # The demo shows none of LM-O's objects, but a refusal still has the networks' pixels and confidence.
    ("lmo-can", "", "still"),
    ("lmo-can", "earlier/1", "still"),
    ("lmo-can", "earlier/2", "still"),
    ("lmo", "", "still"),
]
REAL_RUNS = [
    ("lmo-can", "", "photos"),
    ("lmo-can", "earlier/1", "photos"),
    ("lmo-can", "earlier/2", "photos"),
    ("lmo", "", "photos"),
]


def answers_of(model, earlier, frames):
    words = [model, *earlier.split("/"), frames.removesuffix(".mcap")]
    return STORED / ("-".join(filter(None, words)) + ".jsonl")


def flags_for(model, earlier):
    return ["--calibration", MODELS / model / earlier / "calibration.json"] if earlier else []


@pytest.mark.parametrize(
    ("model", "earlier", "frames"), SIMULATED_RUNS + [pytest.param(*run, marks=needs_shared) for run in REAL_RUNS]
)
def test_a_shipped_model_gives_the_numbers_that_it_gave(tmp_path, model, earlier, frames):
    lines = replay(recording(frames, tmp_path), *flags_for(model, earlier), folder=as_shipped(model, tmp_path))
    assert_same_lines(lines, answers_of(model, earlier, frames))


def as_released(name):
    """Each present model has since gained a mesh, by one line at the end of its description."""
    content = (ROOT / name).read_bytes()
    if not name.endswith("object.yaml") or "/earlier/" in name:
        return content
    assert content.endswith(MESH_LINE), name
    return content.removesuffix(MESH_LINE)


def test_the_shipped_files_are_unchanged():
    then = {name: digest for digest, name in map(str.split, (SECOND / "shipped.sha256").read_text().splitlines())}
    now = {name: hashlib.sha256(as_released(name)).hexdigest() for name in then}
    assert now == then != {}


def test_no_model_gains_an_earlier_folder():
    """A model with other networks gets a new folder, and a new tuning lives in its calibration."""
    earlier = sorted(str(path.relative_to(MODELS)) for path in MODELS.glob("**/earlier/*"))
    assert earlier == ["lmo-can/earlier/1", "lmo-can/earlier/2", "racecar/earlier/1", "racecar/earlier/2"]
