"""Find the turns under which a mesh looks like itself."""

import numpy as np
import trimesh
from scipy.spatial import ConvexHull, cKDTree

from sim import InputError
from sim.meshes.mesh import Mesh

from .symmetry import NONE, Symmetry, Turn, across

SAMPLES = 100_000
PROBES = 1500
# A turned point differs if it is this many radii off the surface, or this far off its colour.
GAP = 0.025
TINT = 0.2
# A mesh is symmetric, or nearly so, if at most these shares of its points differ.
SAME, NEARLY = 0.005, 0.12
MOST_TURNS = 12
# No few discrete turns hold all of these angles.
ODD_ANGLES = (0.26, 1.1, 2.3)


class _Surface:
    def __init__(self, mesh: Mesh) -> None:
        solid = trimesh.Trimesh(mesh.vertices, mesh.faces, process=False)
        points, faces = trimesh.sample.sample_surface(solid, SAMPLES, seed=0)[:2]
        shares = trimesh.triangles.points_to_barycentric(solid.triangles[faces], points)
        self.colours = (shares[..., None] * mesh.colours[mesh.faces[faces]]).sum(1)
        self.points = (points - mesh.centroid) / mesh.radius
        self.tree = cKDTree(self.points)
        _, principal = np.linalg.eigh(np.cov((solid.triangles_center - mesh.centroid).T, aweights=solid.area_faces))
        self.axes = [*np.eye(3), *principal.T, *_flat_sides(mesh.vertices)]

    def unlike(self, turn: Turn) -> float:
        """The share of the surface that differs after a turn."""
        shares = []
        for angle in (None,) if turn.turns else ODD_ANGLES:
            gaps, near = self.tree.query(self.points[:PROBES] @ turn.matrix(angle).T, 8, distance_upper_bound=GAP)
            # The best of a few neighbours, so that the edge of a patch of paint does not count.
            tints = np.abs(self.colours[near % SAMPLES] - self.colours[:PROBES, None]).max(2)
            shares.append(1 - ((gaps < GAP) & (tints < TINT)).any(1).mean())
        return float(max(shares))

    def generators(self, tolerance: float) -> tuple[Turn, ...]:
        """The axis with the most turns, and a turn across it."""
        turns = (Turn(axis, count) for count in (0, *range(MOST_TURNS, 1, -1)) for axis in self.axes)
        main = next((turn for turn in turns if self.unlike(turn) <= tolerance), None)
        if main is None:
            return ()
        first = across(main.axis)
        sides = [axis - (axis @ main.axis) * main.axis for axis in self.axes if abs(axis @ main.axis) < 0.02]
        sides += [
            main.matrix(angle) @ first for angle in np.radians(np.arange(0, 180 / main.turns if main.turns else 1, 0.5))
        ]
        # Only a cube has more than half turns across its axis, and only a ball has any angle.
        for count in {0: (0, 2), 4: (4, 2)}.get(main.turns, (2,)):
            second = min((Turn(side / np.linalg.norm(side), count) for side in sides), key=self.unlike)
            if self.unlike(second) <= tolerance:
                return main, second
        return (main,)


def _flat_sides(vertices: np.ndarray, count: int = 6) -> np.ndarray:
    """The normals of the hull's largest faces. They give the axes where the principal ones are not unique."""
    hull = ConvexHull(vertices, qhull_options="QJ")
    areas = trimesh.triangles.area(vertices[hull.simplices])
    _, first, side = np.unique(np.round(hull.equations[:, :3], 3) + 0.0, axis=0, return_index=True, return_inverse=True)
    return np.asarray(hull.equations[first[np.argsort(-np.bincount(side.ravel(), areas))[:count]], :3])


def find(mesh: Mesh) -> tuple[Symmetry, str]:
    """The symmetry, and what to tell the user of it."""
    surface = _Surface(mesh)
    found, nearly = (Symmetry(surface.generators(tolerance), mesh.centroid) for tolerance in (SAME, NEARLY))
    if sum(not turn.turns for turn in found.generators) > 1:
        raise InputError("the mesh looks the same from every side, so it has no pose to find; --symmetry insists")
    if found.generators:
        return found, f"is symmetric, as --symmetry {found} would say. Its pose is learnt and bounded up to that."
    if nearly.generators and sum(not turn.turns for turn in nearly.generators) < 2:
        return NONE, f"is nearly symmetric. If a camera cannot tell its sides apart, give --symmetry {nearly}."
    return NONE, ""
