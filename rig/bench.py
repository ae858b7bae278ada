"""Time slue bound beside Clarabel on one core, and print time and volume together.

Clarabel is given the paper's order-1 problem, stopped at the same gap, with modelling left out.
"""

import argparse
import contextlib
import itertools
import os
import warnings
from pathlib import Path
from typing import Any

import cvxpy as cp
import numpy as np

from .geometry import litres
from .problems import bound, problems_of, random_rotation

METHODS = {
    "paper-1": "--form paper",
    "tight-1": "",
    "tight-1-split": "--split",
    "paper-2": "--form paper --order 2",
    "tight-2": "--order 2",
    "tight-3": "--order 3",
}
SLOW_SAMPLE = 12


def vanishing_quadrics() -> np.ndarray:
    """The 20 quadratic forms in (1, R) that are zero on SO(3), found as the null space of sampled rotations."""
    rng = np.random.default_rng(0)
    upper = np.triu_indices(10)
    samples = [np.append(1, random_rotation(rng)) for _ in range(200)]
    quadrics = np.zeros((20, 13, 13))
    quadrics[:, upper[0], upper[1]] = np.linalg.svd([np.outer(x, x)[upper] for x in samples])[2][-20:]
    return np.asarray(quadrics + quadrics.transpose(0, 2, 1))


def clarabel(problem: dict[str, Any], centre: dict[str, Any]) -> tuple[float, float]:
    """Milliseconds and litres for the S-lemma program over x = (1, R - centre's R, scaled t - centre's t)."""
    camera = np.reshape(problem["K"], (3, 3))
    t = np.array(centre["t"])
    ray = t / np.linalg.norm(t)
    size = np.linalg.norm(np.std(problem["points"], axis=0))
    stretch = size * np.eye(3) + (np.linalg.norm(t) - size) * np.outer(ray, ray)
    lift = np.eye(13)
    lift[1:, 0] = np.append(centre["R"], t)
    lift[10:, 10:] = stretch
    faces = [np.eye(13)[0]]
    for point, pixel, radius in zip(problem["points"], problem["pixels"], problem["radii"], strict=True):
        for axis, sign in itertools.product((0, 1), (-1, 1)) if radius else ():
            normal = (radius - sign * pixel[axis]) * camera[2] + sign * camera[axis]
            face = np.concatenate([[0], np.outer(normal, point).ravel(), normal]) @ lift
            faces.append(face / np.linalg.norm(face))
    pairs = np.array([(np.outer(a, b) + np.outer(b, a)).ravel() / 2 for a, b in itertools.combinations(faces, 2)])
    zeros = (lift.T @ vanishing_quadrics() @ lift).reshape(20, -1)

    h = cp.Variable((12, 12), symmetric=True)
    embed = np.eye(13)[1:]
    terms = cp.Variable(len(pairs), nonneg=True) @ pairs + cp.Variable(20) @ zeros
    slack = np.outer(faces[0], faces[0]) - embed.T @ h @ embed - cp.reshape(terms, (13, 13), order="C")
    program = cp.Problem(cp.Maximize(cp.log_det(h)), [slack >> 0])
    program.solve(solver="CLARABEL", tol_gap_abs=1e-3, tol_gap_rel=1e-5, tol_feas=1e-6, max_threads=1)
    return 1e3 * program.solver_stats.solve_time, litres(stretch @ np.linalg.inv(h.value)[9:, 9:] @ stretch)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="?", type=Path, help="problem lines (default: 60 simulated ones)")
    path = parser.parse_args().problems
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    warnings.simplefilter("ignore")
    problems = problems_of(path)

    # Clarabel's milliseconds and litres, by problem.
    shared: dict[int, tuple[float, float]] = {}
    for index, (problem, centre) in enumerate(zip(problems, bound(problems, ""), strict=True)):
        if centre["status"] == "ok" and len(shared) < SLOW_SAMPLE:
            with contextlib.suppress(cp.SolverError):
                shared[index] = clarabel(problem, centre)
    peer_ms, peer_litres = np.median(list(shared.values()), axis=0)
    print(
        f"Medians. Times are over {len(problems)} problems; volumes, Clarabel and order 3 over {len(shared)} of them."
    )
    print(f"{'method':<18}{'ms':>9}{'speed-up':>10}{'litres':>9}{'iterations':>12}")
    print(f"{'Clarabel, paper-1':<18}{peer_ms:9.2f}{1:10.2f}{peer_litres:9.3f}")
    for name, flags in METHODS.items():
        chosen = list(shared) if name == "tight-3" else range(len(problems))
        answers = dict(zip(chosen, bound([problems[i] for i in chosen], flags), strict=True))
        ms, iterations = np.median([(a["ms"], a["iterations"]) for a in answers.values()], axis=0)
        volume = np.median(
            [litres(answers[i]["translation"]) if answers[i]["status"] == "ok" else np.inf for i in shared]
        )
        print(f"{name:<18}{ms:9.2f}{peer_ms / ms:10.2f}{volume:9.3f}{iterations:12.0f}", flush=True)


if __name__ == "__main__":
    main()
