"""Write LM-O's meshes and the scene of its tuning photos: python prepare.py LMO OUT

The scans are all pinker than the objects in the tuning photos, by about the same gains. The can is left to its own
retouch.py, which mends that too.
"""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import trimesh

GAINS = (0.98, 1.03, 0.94)
IDS = {"ape": 1, "cat": 6, "driller": 8, "duck": 9, "eggbox": 10, "glue": 11, "holepuncher": 12}

source, out = map(Path, sys.argv[1:])
scene = source / "test/000002"
tuning = out / "tuning"
(tuning / "rgb").mkdir(parents=True, exist_ok=True)

for name, number in IDS.items():
    scan = trimesh.load_mesh(source / f"models/obj_{number:06}.ply")
    colours = (np.asarray(scan.visual.vertex_colors)[:, :3] * GAINS).clip(0, 255).astype(np.uint8)
    trimesh.Trimesh(scan.vertices, scan.faces, vertex_colors=colours).export(out / f"{name}.ply")

photos = [path for index, path in enumerate(sorted((scene / "rgb").iterdir())) if 2 * index % 7 < 2]
for path in photos:
    shutil.copyfile(path, tuning / "rgb" / path.name)
for table in ("scene_camera.json", "scene_gt.json"):
    entries = json.loads((scene / table).read_bytes())
    (tuning / table).write_text(json.dumps({int(path.stem): entries[str(int(path.stem))] for path in photos}))
