"""From an object's own mesh, of any size or soundness, to at most MOST_FACES."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sim.meshes.mesh import Mesh, split_long_edges

from . import paint
from .decimation import decimate
from .remeshing import cluster, wrap
from .silhouettes import Error, Original
from .surface import Surface
from .visibility import Visibility

MOST_FACES = 3000
# The shape may take so many. The rest are for splitting long edges, so that flat sides have colours too.
MOST_FOR_SHAPE = 2800
FEWEST_FOR_SHAPE = 100
# A larger mesh is first brought down to this, once, so that each later try is quick.
WORKING_FACES = 60_000
# In radii. An edge is not split below this, nor at all if the object's colours differ by less than PLAIN.
SHORT_EDGE = 0.25
PLAIN = 0.02
COLOUR_POINTS = 60_000
CLUSTER_CELLS = 500
WRAP_POINTS = 400_000
WRAP_CELLS = 128

# Shares of the diameter. An outline that is nowhere farther off than this is as good as the original.
EXACT = 0.001
# Other ways are tried until one is as good as this.
GOOD_P95, GOOD_P99 = 0.0015, 0.005
# Beyond these, the user is warned.
POOR_P95, POOR_P99 = 0.003, 0.01


@dataclass(frozen=True)
class SmallMesh:
    vertices: np.ndarray  # in metres, in the object's frame
    faces: np.ndarray
    colours: np.ndarray  # sRGB bytes
    error: Error


def is_poor(error: Error) -> bool:
    return error.p95 > POOR_P95 or error.p99 > POOR_P99


def derive(mesh: Mesh) -> SmallMesh:
    """The same mesh always gives the same result."""
    vertices, faces = mesh.unsplit
    whole = Visibility(Surface(_in_ball(vertices, mesh), faces).welded())
    shape, error = _best_shape(mesh, whole.seen_parts())

    points, colours = paint.sample(mesh, COLOUR_POINTS)
    points = _in_ball(points, mesh)
    seen = whole.of_points(points)
    if colours[seen].std(0).max() > PLAIN:
        shape = _with_short_edges(shape)
    painted = paint.colours_of(shape, points, colours, seen)
    return SmallMesh(mesh.centre + mesh.radius * shape.vertices, shape.faces, painted, error)


def _in_ball(points: np.ndarray, mesh: Mesh) -> np.ndarray:
    return np.asarray((points - mesh.centre) / mesh.radius)


def _best_shape(mesh: Mesh, surface: Surface) -> tuple[Surface, Error]:
    original = Original(surface)
    tried = []
    for shape in filter(None, _shapes(mesh, surface)):
        error = original.error_of(shape)
        if error.p95 <= GOOD_P95 and error.p99 <= GOOD_P99:
            return _fewest(shape, error, original)
        tried.append((shape, error))
    return min(tried, key=lambda one: one[1].average)


def _shapes(mesh: Mesh, surface: Surface) -> Iterator[Surface | None]:
    """The truest way comes first. The last always fits, since a coarse enough wrap has few faces to begin with."""
    yield _within_budget(surface)
    yield _within_budget(cluster(Surface(_in_ball(mesh.vertices, mesh), mesh.faces), CLUSTER_CELLS))
    points = _in_ball(paint.sample(mesh, WRAP_POINTS)[0], mesh)
    cells = WRAP_CELLS
    while (shape := _within_budget(wrap(points, cells))) is None:
        cells //= 2
    yield shape


def _fewest(shape: Surface, error: Error, original: Original) -> tuple[Surface, Error]:
    """Fewer faces, for as long as that costs nothing."""
    count = len(shape.faces)
    while error.worst <= EXACT and (count := count // 3) >= FEWEST_FOR_SHAPE:
        fewer = decimate(shape, count)
        its_error = original.error_of(fewer)
        if its_error.worst > EXACT:
            break
        shape, error = fewer, its_error
    return shape, error


def _within_budget(surface: Surface) -> Surface | None:
    """The faces that show of the finest decimation that fits, if any does.

    Hidden faces go last: the ragged rims that they leave would be kept at the cost of the silhouette.
    """
    surface = decimate(surface, WORKING_FACES)
    best = None
    count = MOST_FOR_SHAPE
    for _ in range(4):
        fewer = decimate(surface, count)
        if not len(fewer.faces):
            break
        shown = Visibility(fewer).seen_faces()
        spare = MOST_FOR_SHAPE / len(shown.faces)
        if spare >= 1:
            best = shown
        if len(fewer.faces) > count or (spare >= 1 and (spare < 1.05 or count >= len(surface.faces))):
            break
        count = int(0.98 * spare * count)
    return best


def _with_short_edges(shape: Surface) -> Surface:
    """As short as the spare faces allow. The shape is unchanged."""
    finest = shape
    for longest in np.geomspace(2, SHORT_EDGE, 16):
        split = Surface(*split_long_edges(shape.vertices, shape.faces, longest))
        if len(split.faces) > MOST_FACES:
            break
        finest = split
    return finest
