"""Problems for slue bound, for the benchmarks."""

import json
import subprocess
from pathlib import Path
from typing import Any

import numpy as np


def random_rotation(rng: np.random.Generator) -> np.ndarray:
    q, _ = np.linalg.qr(rng.normal(size=(3, 3)) * rng.choice([-1, 1], 3))
    q = q * rng.choice([-1, 1], 3)
    return np.asarray(q * np.linalg.det(q))


def simulate(count: int) -> list[dict[str, Any]]:
    """Ten keypoints on a 20 cm object about a metre away, with radii of 4 to 10 pixels."""
    rng = np.random.default_rng(0)
    camera = np.array([[570.0, 0, 320], [0, 570, 240], [0, 0, 1]])
    problems = []
    for _ in range(count):
        points = rng.uniform(-0.1, 0.1, (10, 3))
        radii = rng.uniform(4, 10, 10)
        projected = (points @ random_rotation(rng).T + rng.uniform((-0.3, -0.2, 0.7), (0.3, 0.2, 1.3))) @ camera.T
        pixels = projected[:, :2] / projected[:, 2:] + radii[:, None] * rng.uniform(-0.6, 0.6, (10, 2))
        fields = {"K": camera.ravel(), "points": points, "pixels": pixels, "radii": radii}
        problems.append({name: value.tolist() for name, value in fields.items()})
    return problems


def problems_of(path: Path | None) -> list[dict[str, Any]]:
    return [json.loads(line) for line in path.read_text().splitlines()] if path else simulate(60)


def bound(problems: list[dict[str, Any]], flags: str, program: str = "slue") -> list[dict[str, Any]]:
    lines = "\n".join(map(json.dumps, problems))
    text = subprocess.check_output([program, "bound", *flags.split()], input=lines, text=True)
    return [json.loads(line) for line in text.splitlines()]


def fit_sets(boxes: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The same keypoints, with a third of each radius as its standard deviation."""
    given = [
        {key: box[key] for key in ("K", "points", "pixels")}
        | {"margin": 10.64, "pixel_covariance": [r and [r * r / 9, 0, 0, r * r / 9] for r in box["radii"]]}
        for box in boxes
    ]
    answers = [answer for answer in bound(given, "") if answer["status"] == "ok"]
    return [{key: answer[key] for key in ("points", "rows", "level", "R", "t")} for answer in answers]
