"""The exported Go API still holds all that each release's did.

Each api.zip is apidiff's record of one. apidiff knows a type by its path, so the internal types that the API gives out
were first moved to their present packages. At a release, write another:

    GOFLAGS=-trimpath apidiff -m -w tests/released/COMMIT/api.zip slue
"""

import json
import os
import re
import subprocess
import zipfile

import pytest

from rig import ROOT

VERSION = "v0.0.0-20261121134650-e1094eeca1b5"
RECORDS = {"521ccbd": ROOT / "tests/released/api.zip", "9f3c0d7": ROOT / "tests/released/9f3c0d7/api.zip"}
# Internal packages may change, but for the types that exported ones give out under an alias.
ALIAS = re.compile(r"^(?:type)?\s+[A-Z]\w* += (\w+\.[A-Z]\w*)$", re.MULTILINE)
# Or as a field.
FIELDS = {"symmetry.Group", "mirror.Look"}


@pytest.fixture(scope="module")
def apidiff():
    folder = ROOT / "build/tools" / f"apidiff-{VERSION}"
    if not (folder / "apidiff").exists():
        install = ["go", "install", f"golang.org/x/exp/cmd/apidiff@{VERSION}"]
        subprocess.run(install, env=os.environ | {"GOBIN": str(folder)}, check=True)
    return folder / "apidiff"


def changes(apidiff, release, go_flags=""):
    """The public ones that break, and the others."""
    command = [apidiff, "-m", "-allow-internal", RECORDS[release], "slue"]
    environment = os.environ | {"GOFLAGS": f"-trimpath {go_flags}"}
    report = subprocess.check_output(command, cwd=ROOT, env=environment, text=True)
    breaking, _, compatible = report.partition("Compatible changes:")
    aliased = FIELDS | {name for path in ROOT.glob("*/*.go") for name in ALIAS.findall(path.read_text())}

    def is_public(change):
        subject = change.split(": ")[0]
        # A method that is promoted from the standard library does not name its owner's package.
        if subject.startswith("os.(*File).") and subject.endswith("method set of *File"):
            return any(re.search(r"^type File\b", path.read_text(), re.MULTILINE) for path in ROOT.glob("*/*.go"))
        return "internal/" not in subject or any(
            re.search(rf"/{name}\b", re.sub(r"[(*)]", "", subject)) for name in aliased
        )

    return [list(filter(is_public, re.findall(r"^- (.*)", part, re.MULTILINE))) for part in (breaking, compatible)]


def test_nothing_of_the_first_release_is_broken(apidiff):
    assert changes(apidiff, "521ccbd")[0] == []


def test_nothing_of_the_second_is_broken_and_its_faces_export_nothing_more(apidiff):
    breaking, added = changes(apidiff, "9f3c0d7")
    assert breaking == []
    assert [name for name in added if re.match(r"\./(pipeline|detector|msgs)\.", name)] == []


def test_a_break_is_caught_even_behind_an_alias(apidiff, tmp_path):
    edits = {
        "node/parameters.go": ("func Parameters() ", "func Parameters(...int) "),
        "internal/ground/wire/types.go": ("FrameLocked ", "Locked "),
        "internal/estimate/mirror/mirror.go": ("type Look int", "type Look uint"),
    }
    for name, (old, new) in edits.items():
        (tmp_path / name.replace("/", "-")).write_text((ROOT / name).read_text().replace(old, new))
    replaced = {str(ROOT / name): str(tmp_path / name.replace("/", "-")) for name in edits}
    (tmp_path / "overlay.json").write_text(json.dumps({"Replace": replaced}))
    found = "\n".join(changes(apidiff, "9f3c0d7", f"-overlay={tmp_path}/overlay.json")[0])
    assert "node.Parameters: changed" in found
    assert "wire.Marker.FrameLocked: removed" in found
    assert "mirror.Look: changed" in found


@pytest.mark.parametrize("release", RECORDS)
def test_a_record_names_no_folder_of_the_machine_that_wrote_it(release):
    with zipfile.ZipFile(RECORDS[release]) as record:
        text = b"".join(map(record.read, record.namelist()))
    assert b"slue/bags/bag.go" in text
    assert not re.search(rb"/(root|home|tmp|usr|work)/", text)
