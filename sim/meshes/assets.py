"""Find the materials and textures that a mesh names, as exporters on any system write their names."""

import os
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from .. import InputError
from . import textures


class UnusableError(InputError):
    """A file that the mesh takes its colours from. The message is its name, and why it cannot be used."""


class Assets:
    """The files round one mesh, and what to tell the user of any that its renders will lack."""

    def __init__(self, mesh: Path) -> None:
        self.folders = [mesh.parent]
        self.warnings: list[str] = []
        self._images: dict[str, np.ndarray] = {}

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def do_without(self, error: UnusableError, coloured: bool) -> None:
        """Only a surface that has colours of its own may go on."""
        if not coloured:
            raise error
        self.warn(f"takes its colours from {error}, so its vertices' or faces' colours stand in.")

    def read(self, name: str) -> bytes:
        path = self.find(name)
        if path is None:
            raise UnusableError(f'"{name}", which is missing')
        if path.suffix.lower() == ".mtl":
            self.folders.insert(0, path.parent)
        return path.read_bytes()

    def image(self, name: str) -> np.ndarray:
        if name not in self._images:
            self._images[name] = decode(f'"{name}"', self.read(name))
        return self._images[name]

    def find(self, name: str) -> Path | None:
        written = name.strip().replace("\\", "/").strip('"')
        # A path of the author's machine is sought by its ever shorter ends.
        parts = [part for part in unquote(written).split("/") if part]
        for folder in self.folders:
            ends = (_whatever_the_case(folder, parts[skip:]) for skip in range(len(parts)))
            for path in (folder / written, *ends):
                if os.path.isfile(path):
                    return path
        return None


def decode(name: str, data: bytes) -> np.ndarray:
    try:
        return textures.decode(data)
    except InputError as error:
        raise UnusableError(f"{name}, which {error}") from error


def _whatever_the_case(folder: Path, parts: list[str]) -> Path:
    for part in parts:
        alike = (entry for entry in sorted(folder.glob("*")) if entry.name.lower() == part.lower())
        folder = folder / part if os.path.exists(folder / part) else next(alike, folder / part)
    return folder
