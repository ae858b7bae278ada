"""Write the mesh of a bottle that looks the same from all round its z axis: python -m rig.bottle OUT.ply"""

import sys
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
GLASS, LABEL, CAP = (40, 110, 60), (225, 220, 195), (190, 40, 35)


def bottle() -> trimesh.Trimesh:
    dense = np.vstack([np.linspace(a, b, 8, endpoint=False) for a, b in pairwise(OUTLINE)] + [OUTLINE[-1:]])
    solid = trimesh.creation.revolve(dense, sections=64)
    height = solid.vertices[:, 2:]
    solid.visual.vertex_colors = np.select([height >= 0.215, np.abs(height - 0.08) < 0.04], [CAP, LABEL], GLASS).astype(
        np.uint8
    )
    return solid


if __name__ == "__main__":
    bottle().export(sys.argv[1])
