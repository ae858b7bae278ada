"""Notice the loose specks that scans leave. They stretch the object's box, and draw keypoints to themselves."""

import numpy as np
import trimesh

# The body is the largest pieces, which have this share of the area, and all that lie within this share of its size.
BODY = 0.98
NEAR = 0.1


def warnings(shape: trimesh.Trimesh, metres_per_unit: float) -> list[str]:
    pieces = trimesh.graph.connected_component_labels(shape.edges, len(shape.vertices))
    areas = np.bincount(pieces[shape.faces[:, 0]], shape.area_faces, pieces.max() + 1)
    order = np.argsort(-areas)
    places = np.asarray(shape.vertices) * metres_per_unit
    in_body = np.isin(pieces, order[: np.searchsorted(np.cumsum(areas[order]), BODY * areas.sum()) + 1])
    while True:
        low, high = places[in_body].min(0), places[in_body].max(0)
        gaps = np.linalg.norm(places - places.clip(low, high), axis=1)
        near = np.isin(pieces, pieces[gaps <= NEAR * np.linalg.norm(high - low)])
        if near.all():
            return []
        if (near == in_body).all():
            break
        in_body = near
    count = len(np.unique(pieces[~in_body]))
    what = "a loose speck" if count == 1 else f"{count} loose specks, the farthest"
    at = ", ".join(f"{x:.4g}" for x in shape.vertices[gaps.argmax()])
    size = "{:.3f} x {:.3f} x {:.3f} m".format(*(high - low))
    return [
        f"has {what} at ({at}), {gaps.max():.2f} m from the rest, which measures {size}. "
        "Delete what is not part of the object, or keypoints will lie on it."
    ]
