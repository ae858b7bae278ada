"""Put newly trained files in their object folders, and lose nothing that was there."""

import hashlib
import json
import shutil
from itertools import filterfalse
from pathlib import Path
from typing import Any

import yaml

from sim import InputError, files

from . import mesh_file
from .layout import Layout

# Enough of a file to tell a calibration from other JSON.
HEAD = 4096


def check(layout: Layout, start: Path | None, work: Path) -> None:
    """Refuse folders that training would harm. Work is the folder that the refusal tells the user to go on from."""
    networks = [layout.finder, *map(layout.refiner, layout.indices)]
    # A network or a mesh may be a link into another object's folder.
    linkable = [*networks, *map(layout.mesh, layout.indices)]
    for folder in {*map(layout.folder, layout.indices), *(files.real(path).parent for path in linkable)}:
        for calibration in filterfalse(_is_first_look, calibrations_in(folder)):
            raise InputError(
                f"{folder} is calibrated, and {calibration.name} holds only for its present networks. "
                f"Give the new ones a new --out; add --work {work} to go on from earlier training"
            )
    for path in networks:
        files.check(path, _is_our_network, "a network")
    for index in layout.indices:
        files.check(layout.description(index), _is_our_description, "a description")
        files.check(layout.mesh(index), mesh_file.is_ours, "a mesh")
        files.check(layout.calibration(index), _is_first_look, "a calibration on renders")

    trained = {files.real(layout.folder(index)) for index in layout.indices}
    for description in [*layout.out.glob("object.yaml"), *layout.out.glob("*/object.yaml")]:
        finder = description.parent / str(_entry(description, "finder", "file"))
        if files.real(description.parent) not in trained and files.real(finder) == files.real(layout.finder):
            raise InputError(f"{description.parent} needs {layout.finder} as it is. Give a new --out")
    replaced = {files.real(path) for path in networks if path.exists()}
    if start and any(files.real(start / path.name) in replaced for path in networks):
        raise InputError(f"--start {start} has networks that this run would replace. Give a new --out")


def calibrations_in(folder: Path) -> list[Path]:
    return list(filter(_is_calibration, sorted(folder.glob("*.json*"))))


def _is_calibration(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return b'"fingerprint"' in file.read(HEAD)


def _is_first_look(path: Path) -> bool:
    try:
        return _is_calibration(path) and json.loads(path.read_bytes())["rendered"] is True
    except (ValueError, KeyError, TypeError):
        return False


def _is_our_network(path: Path) -> bool:
    """By the name under which our export stores halved weights."""
    return b".weight.half" in path.read_bytes()


def _is_our_description(path: Path) -> bool:
    return (_entry(path, "finder", "output", "kind"), _entry(path, "refiner", "file")) == ("windows", "refiner.onnx")


def _entry(description: Path, *keys: str) -> Any:
    """None if it has none."""
    try:
        node = yaml.safe_load(description.read_bytes())
        for key in keys:
            node = node[key]
    except (OSError, yaml.YAMLError, KeyError, TypeError):
        return None
    return node


def carry_over(layout: Layout, staged: Layout) -> None:
    """The networks that this run did not train, so that the staged folders are whole."""
    for old, new in zip(layout.files, staged.files, strict=True):
        if old.suffix == ".onnx" and old.exists() and not new.exists():
            with files.replacing(new) as draft:
                shutil.copyfile(old, draft)


def install(staged: Layout, layout: Layout, work: Path) -> Path | None:
    """All files change at once. Gives the folder that keeps the old ones, if any differ."""
    sources = {path: source for path, source in zip(layout.files, staged.files, strict=True) if source.exists()}
    obsolete = [path for path in layout.files if path not in sources]
    with files.replacing_together(list(sources), obsolete) as drafts:
        # The folder may have been calibrated while the networks were trained.
        check(layout, None, work)
        for draft, source in zip(drafts, sources.values(), strict=True):
            shutil.copyfile(source, draft)
        old, new = _contents(layout), _contents(staged)
        return None if old.items() <= new.items() else keep(old, work)


def _contents(layout: Layout) -> dict[Path, bytes]:
    return {path.relative_to(layout.out): path.read_bytes() for path in layout.files if path.exists()}


def keep(contents: dict[Path, bytes], work: Path) -> Path:
    """object.yaml may have been edited, and a calibration of these networks may lie anywhere."""
    folder = work / "replaced" / hashlib.sha256(b"".join(contents.values())).hexdigest()[:12]
    if not folder.exists():
        with files.replacing(folder) as draft:
            for name, content in contents.items():
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                (draft / name).write_bytes(content)
    return folder
