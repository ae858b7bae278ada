"""Find the materials and textures that a mesh names, as exporters on any system write their names."""

import io
import os
from pathlib import Path
from urllib.parse import unquote

import PIL.Image
import trimesh

NOT_IMAGES = {".mtl", ".bin"}


class Assets(trimesh.resolvers.FilePathResolver):
    """trimesh goes on in grey where a file is missing, so this keeps a list of those."""

    def __init__(self, mesh: Path) -> None:
        super().__init__(str(mesh))
        self.folders = [mesh.parent]
        self.faults: list[str] = []

    def get(self, name: str) -> bytes:
        path = self._find(name)
        if path is None:
            self.faults.append(f'"{name.strip()}", which is missing')
            raise FileNotFoundError(name)
        data = path.read_bytes()
        if path.suffix.lower() == ".mtl":
            self.folders.insert(0, path.parent)
        if path.suffix.lower() not in NOT_IMAGES:
            try:
                PIL.Image.open(io.BytesIO(data)).load()
            except (OSError, ValueError):
                self.faults.append(f'"{name.strip()}", which is not a readable image')
                raise
        return data

    def _find(self, name: str) -> Path | None:
        words = name.strip().replace("\\", "/").split(" ")
        # An MTL file may put options, such as -s 1 1 1, before a name that has spaces of its own.
        starts = range(len(words)) if words[0].startswith("-") else [0]
        for written in (" ".join(words[start:]).strip('"') for start in starts):
            # A path of the author's machine is sought by its ever shorter ends.
            parts = [part for part in unquote(written).split("/") if part]
            for folder in self.folders:
                ends = (_whatever_the_case(folder, parts[skip:]) for skip in range(len(parts)))
                for path in (folder / written, *ends):
                    if os.path.isfile(path):
                        return path
        return None


def _whatever_the_case(folder: Path, parts: list[str]) -> Path:
    for part in parts:
        alike = (entry for entry in sorted(folder.glob("*")) if entry.name.lower() == part.lower())
        folder = folder / part if os.path.exists(folder / part) else next(alike, folder / part)
    return folder
