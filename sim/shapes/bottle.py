"""A bottle that looks the same from all round its z axis."""

from itertools import pairwise

import numpy as np
import trimesh

# Radius and height in metres, from the foot to the cap.
OUTLINE = [
    (0, 0),
    (0.036, 0),
    (0.038, 0.01),
    (0.038, 0.14),
    (0.014, 0.19),
    (0.014, 0.215),
    (0.016, 0.215),
    (0.016, 0.235),
    (0, 0.235),
]
GLASS = (40, 110, 60)
PAPER = (225, 220, 195)
CAP = (190, 40, 35)


def bottle() -> trimesh.Trimesh:
    dense = np.vstack([np.linspace(a, b, 8, endpoint=False) for a, b in pairwise(OUTLINE)] + [OUTLINE[-1:]])
    solid = trimesh.creation.revolve(dense, sections=64)
    height = solid.vertices[:, 2:]
    colours = np.select([height >= 0.215, np.abs(height - 0.08) < 0.04], [CAP, PAPER], GLASS)
    solid.visual.vertex_colors = colours.astype(np.uint8)
    return solid
