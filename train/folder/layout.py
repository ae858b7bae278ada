"""Where the files lie."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Layout:
    """One object's folder is out. Those of several lie in out, beside the finder that they share."""

    out: Path
    names: list[str]

    def folder(self, index: int) -> Path:
        return self.out / self.names[index] if len(self.names) > 1 else self.out

    @property
    def finder(self) -> Path:
        return self.out / "finder.onnx"

    def refiner(self, index: int) -> Path:
        return self.folder(index) / "refiner.onnx"
