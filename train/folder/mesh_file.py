"""Write mesh.ply, in the one layout that slue reads."""

from pathlib import Path

import numpy as np

from sim import files

from ..small_mesh.derive import SmallMesh, derive, is_poor
from ..subjects.subject import Subject
from . import belonging

OPENING = b"ply\nformat binary_little_endian 1.0\ncomment Derived by SLUE's train/run. Lengths are metres.\n"
ELEMENTS = """\
element vertex {}
property float x
property float y
property float z
property uchar red
property uchar green
property uchar blue
element face {}
property list uchar int vertex_indices
end_header
"""


def encode(small: SmallMesh) -> bytes:
    vertices = np.zeros(len(small.vertices), [("place", "<f4", 3), ("colour", "u1", 3)])
    vertices["place"], vertices["colour"] = small.vertices, small.colours
    faces = np.zeros(len(small.faces), [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, small.faces
    return OPENING + ELEMENTS.format(len(vertices), len(faces)).encode() + vertices.tobytes() + faces.tobytes()


def is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(OPENING)) == OPENING


def free_name(folders: list[Path], sources: list[Path]) -> str:
    """The user's own mesh may lie in the folder under the usual name."""
    read = set(map(files.real, sources))
    usual = [folder / "mesh.ply" for folder in folders]
    taken = any(files.real(path) in read or (path.exists() and not is_ours(path)) for path in usual)
    return "small-mesh.ply" if taken else "mesh.ply"


def write(path: Path, source: Path, subject: Subject) -> None:
    """For a new folder, which does without a mesh that slue would refuse. It prints what the user should know."""
    mesh = subject.mesh
    small = derive(mesh)
    box = mesh.centre + np.outer((-0.5, 0.5), mesh.size)
    if misfit := belonging.plain_misfit(small.vertices, belonging.Landmarks(subject.keypoints, np.zeros((0, 3)), box)):
        print(f"Warning: the folder gets no outline, since too little is left of {source} in a small mesh: {misfit}.")
        return
    print(report(source, small), flush=True)
    with files.replacing(path) as draft:
        draft.write_bytes(encode(small))


def report(source: Path, small: SmallMesh) -> str:
    error = small.error
    words = (
        f"The small mesh of {source} has {len(small.faces)} faces. "
        f"95% of its outline is within {error.p95:.2%} of the diameter from the full mesh's."
    )
    if not is_poor(error):
        return words
    return (
        f"{words}\nWarning: that outline is poor: 1% of it is off by {error.p99:.1%} of the diameter or more, so the "
        "outline will help less. Delete fine detail that your camera cannot see, such as wires, grilles and loose bits."
    )
