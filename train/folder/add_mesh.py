"""Give finished object folders their small meshes, and change nothing else in them."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import yaml

from sim import InputError, files
from sim.meshes import formats

from ..small_mesh.derive import derive
from ..subjects.subject import Request
from . import belonging, editing, install, mesh_file
from .layout import Layout


@dataclass(frozen=True)
class Plan:
    """What is to change in one folder."""

    description: Path
    as_read: bytes
    edited: bytes
    mesh: Path
    marks: belonging.Landmarks


def add(layout: Layout, requests: list[Request], work: Path) -> None:
    """All the folders change at once, or none does. It prints what it did."""
    sources = [request.mesh for request in requests]
    plans = [_plan(layout.description(index), sources) for index in layout.indices]
    meshes = [_derive(plan, request) for plan, request in zip(plans, requests, strict=True)]
    # The descriptions come last, so that none ever names a mesh that is not there.
    contents = {plan.mesh: mesh for plan, mesh in zip(plans, meshes, strict=True)}
    contents |= {plan.description: plan.edited for plan in plans}
    changes = {path: content for path, content in contents.items() if not _holds(path, content)}
    kept = _write(plans, changes, work) if changes else None
    for plan in plans:
        if plan.mesh in changes or plan.description in changes:
            print(f"Wrote {plan.mesh}. Calibrations keep their numbers; run slue prepare again to use the outline.")
        else:
            print(f"{plan.mesh} is that mesh already.")
    if kept:
        print(f"The mesh that was there is kept in {kept}.")


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content


def _plan(description: Path, sources: list[Path]) -> Plan:
    folder = description.parent
    if not description.is_file():
        raise InputError(f"{folder} has no object.yaml. --only mesh adds to an object's folder, which --out must name")
    as_read = description.read_bytes()
    try:
        document = editing.parse(as_read)
        marks = belonging.landmarks_of(document)
        name = document.get("mesh", mesh_file.free_name([folder], sources))
        edited = as_read if "mesh" in document else editing.with_key(as_read, "mesh", name)
    except KeyError as error:
        raise InputError(f"{description}: its unit, keypoints or box are missing or wrong, at {error}") from error
    except (ValueError, TypeError, AttributeError, yaml.YAMLError) as error:
        raise InputError(f"{description}: {' '.join(str(error).split())}") from error
    if not (name and isinstance(name, str)):
        raise InputError(f"{description}: mesh is not a path. Delete that line, and run this again")

    mesh = folder / name
    if files.real(mesh) in map(files.real, sources) and mesh_file.is_ours(mesh):
        raise InputError(f"{mesh} is the derived mesh. Give the object's own")
    if "mesh" in document and mesh.exists() and not mesh_file.is_ours(mesh):
        raise InputError(f"{description} names {mesh}, which SLUE did not derive. Delete that line, and run this again")
    files.check(mesh, mesh_file.is_ours, "a mesh")
    if edited != as_read and files.real(description).parent != files.real(folder):
        raise InputError(f"{description} is a link, and its own folder would lack the mesh. Put a copy in its place")
    return Plan(description, as_read, edited, mesh, marks)


def _derive(plan: Plan, request: Request) -> bytes:
    mesh = formats.load(request.mesh, request.unit)
    if misfit := belonging.misfit(mesh, plan.marks):
        raise InputError(
            f"{request.mesh} is not the object of {plan.description}: {misfit}. "
            "Give the mesh that it was trained from, with the same --unit"
        )
    for warning in mesh.warnings:
        print(f"Warning: {warning}")
    if not len(plan.marks.surface):
        print(f"Warning: {plan.description} has no surface, so see for yourself that the mesh has the keypoints' axes.")
    small = derive(mesh)
    if misfit := belonging.plain_misfit(small.vertices, plan.marks):
        raise InputError(f"too little is left of {request.mesh} in a small mesh: {misfit}")
    print(mesh_file.report(request.mesh, small), flush=True)
    return mesh_file.encode(small)


def _write(plans: list[Plan], changes: dict[Path, bytes], work: Path) -> Path | None:
    """Gives the folder that keeps the meshes that were replaced, if any were."""
    with files.replacing_together(list(changes)) as drafts:
        for draft, content in zip(drafts, changes.values(), strict=True):
            draft.write_bytes(content)
        replaced = {}
        for plan in plans:
            if not _holds(plan.description, plan.as_read):
                raise InputError(f"{plan.description} was changed meanwhile. Run this again")
            if plan.mesh in changes and plan.mesh.exists():
                _check_unused(plan)
                replaced[Path(files.real(plan.description.parent).name, plan.mesh.name)] = plan.mesh.read_bytes()
        return install.keep(replaced, work) if replaced else None


def _check_unused(plan: Plan) -> None:
    """A calibration that rests on a mesh holds its digest."""
    digest = hashlib.sha256(plan.mesh.read_bytes()).hexdigest().encode()
    # The mesh may be a link into another object's folder.
    for folder in (plan.description.parent, files.real(plan.mesh).parent):
        for calibration in install.calibrations_in(folder):
            if digest in calibration.read_bytes():
                raise InputError(
                    f"{calibration} holds only for the present {plan.mesh.name}, which differs from the new one. "
                    "Copy the folder without its calibrations, and give the copy as --out"
                )
