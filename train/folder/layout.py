"""Where the files lie."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Layout:
    """One object's folder is out. Those of several lie in out, beside the finder that they share."""

    out: Path
    names: list[str]
    mesh_name: str = "mesh.ply"

    @property
    def indices(self) -> range:
        return range(len(self.names))

    def folder(self, index: int) -> Path:
        return self.out / self.names[index] if len(self.names) > 1 else self.out

    @property
    def finder(self) -> Path:
        return self.out / "finder.onnx"

    def refiner(self, index: int) -> Path:
        return self.folder(index) / "refiner.onnx"

    def mesh(self, index: int) -> Path:
        return self.folder(index) / self.mesh_name

    def description(self, index: int) -> Path:
        return self.folder(index) / "object.yaml"

    def calibration(self, index: int) -> Path:
        return self.folder(index) / "calibration.json"

    @property
    def files(self) -> list[Path]:
        """All that training writes. The descriptions come last, since they make the folders objects."""
        kinds = (self.refiner, self.mesh, self.calibration, self.description)
        return [self.finder, *(path_of(index) for path_of in kinds for index in self.indices)]
