"""Make LM-O's scan of the watering can look like the can: python retouch.py obj_000005.ply OUT.ply

The scan has a lid over the filling hole, which the can in the tuning photos lacks, and is pinker and more blurred.
"""

import sys

import numpy as np
import trimesh

# Millimetres, in the mesh's axes.
BODY_AXIS = (0, 10)
HOLE_RADIUS = 41
COVER_EDGE = 17
LID_HEIGHTS = (5, 30)
DEPTH = 95
ROSE = -70

can = trimesh.load_mesh(sys.argv[1])
x, y, z = can.vertices.T
near_lid = (y > COVER_EDGE - 1) & (z > LID_HEIGHTS[0]) & (z < LID_HEIGHTS[1])
from_axis = np.hypot(x - BODY_AXIS[0], y - BODY_AXIS[1])
lid = near_lid & (y > COVER_EDGE) & (from_axis < HOLE_RADIUS)
rim = near_lid & (from_axis < HOLE_RADIUS + 1.5)

colours = np.asarray(can.visual.vertex_colors)[:, :3] * (0.99, 1.02, 0.97)
colours[rim] = colours.mean(0) * (0.68, 0.66, 0.56)
rose = y < ROSE
colours[rose] += 2 * np.minimum(colours[rose] - np.median(colours[rose], axis=0), 0)
opened = can.vertices - np.outer(lid, (0, 0, DEPTH))
trimesh.Trimesh(opened, can.faces, vertex_colors=colours.clip(0, 255).astype(np.uint8)).export(sys.argv[2])
