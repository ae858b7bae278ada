"""One object to train, and what the user said of it."""

from dataclasses import dataclass

import numpy as np

from .mesh import Mesh
from .sprites import Views
from .symmetry import Symmetry


@dataclass(frozen=True)
class Subject:
    name: str
    bop_id: int | None
    mesh: Mesh
    keypoints: np.ndarray
    views: Views
    symmetry: Symmetry
