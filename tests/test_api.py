"""The exported Go API still holds all that the release's did.

released/api.zip is apidiff's record of commit 521ccbd. apidiff knows an aliased type by its path, so the types behind
aliases were first moved to their present packages. At a release, write it again:

    GOFLAGS=-trimpath apidiff -m -w tests/released/api.zip slue
"""

import json
import os
import re
import subprocess
import zipfile

import pytest

from rig import ROOT

VERSION = "v0.0.0-20261121134650-e1094eeca1b5"
RECORD = ROOT / "tests/released/api.zip"
# Internal packages may change, but for the types that exported ones give out under an alias.
ALIAS = re.compile(r"^(?:type)?\s+[A-Z]\w* += (\w+\.[A-Z]\w*)$", re.MULTILINE)


@pytest.fixture(scope="module")
def apidiff():
    folder = ROOT / "build/tools" / f"apidiff-{VERSION}"
    if not (folder / "apidiff").exists():
        install = ["go", "install", f"golang.org/x/exp/cmd/apidiff@{VERSION}"]
        subprocess.run(install, env=os.environ | {"GOBIN": str(folder)}, check=True)
    return folder / "apidiff"


def breaks(apidiff, go_flags=""):
    command = [apidiff, "-m", "-incompatible", "-allow-internal", RECORD, "slue"]
    environment = os.environ | {"GOFLAGS": f"-trimpath {go_flags}"}
    changes = subprocess.check_output(command, cwd=ROOT, env=environment, text=True).splitlines()
    aliased = {name for path in ROOT.glob("*/*.go") for name in ALIAS.findall(path.read_text())}

    def is_public(change):
        subject = change.split(": ")[0]
        return "internal/" not in subject or any(
            re.search(rf"/{name}\b", re.sub(r"[(*)]", "", subject)) for name in aliased
        )

    return list(filter(is_public, changes))


def test_nothing_that_was_released_is_broken(apidiff):
    assert breaks(apidiff) == []


def test_a_break_is_caught_even_behind_an_alias(apidiff, tmp_path):
    edits = {
        "node/parameters.go": ("func Parameters() ", "func Parameters(...int) "),
        "internal/ground/wire/types.go": ("FrameLocked ", "Locked "),
    }
    for name, (old, new) in edits.items():
        (tmp_path / name.replace("/", "-")).write_text((ROOT / name).read_text().replace(old, new))
    replaced = {str(ROOT / name): str(tmp_path / name.replace("/", "-")) for name in edits}
    (tmp_path / "overlay.json").write_text(json.dumps({"Replace": replaced}))
    found = "\n".join(breaks(apidiff, f"-overlay={tmp_path}/overlay.json"))
    assert "node.Parameters: changed" in found
    assert "wire.Marker.FrameLocked: removed" in found


def test_the_record_names_no_folder_of_the_machine_that_wrote_it():
    with zipfile.ZipFile(RECORD) as record:
        text = b"".join(map(record.read, record.namelist()))
    assert b"slue/bags/bag.go" in text
    assert not re.search(rb"/(root|home|tmp|usr|work)/", text)
