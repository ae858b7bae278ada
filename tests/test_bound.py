"""slue bound, as those with their own detector use it."""

import json
import subprocess

import numpy as np
import pytest

from rig.geometry import litres

from .support import SHARED, needs_shared, parse, slue

METHODS = {
    "tight-1": "",
    "tight-1-split": "--split",
    "tight-2": "--order 2",
    "paper-1": "--form paper",
    "paper-2": "--form paper --order 2",
}


def bound(problems, *flags):
    return parse(slue("bound", *flags, input="\n".join(map(json.dumps, problems))))


def check_cases(kind, flags, method):
    answers = slue("bound", *flags.split(), SHARED / f"cases/{kind}problems.jsonl").stdout
    check = ["python", SHARED / "cases/check.py", SHARED / f"cases/{kind}reference.jsonl", method]
    done = subprocess.run(check, input=answers, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@needs_shared
@pytest.mark.parametrize("method", METHODS)
def test_the_box_cases_hold(method):
    check_cases("", METHODS[method], method)


@needs_shared
@pytest.mark.parametrize("flags", ["", "--split", "--order 2"])
def test_the_fit_cases_hold(flags):
    check_cases("fit-", flags, "tight-1")


def cost(line, rotation, shift):
    return np.sum((np.reshape(line["rows"], (-1, 13)) @ [*rotation, *shift, 1]) ** 2)


def test_replay_lines_pipe_into_bound(demo_lines):
    unread = {"id": "x", "status": "invalid", "reason": "the JPEG is cut short"}
    lines = demo_lines[:3]
    *same, last = bound([*lines, unread])
    assert [line["shape"] for line in same] == [line["shape"] for line in lines]
    assert last.items() >= unread.items()
    boxes = bound([{key: value for key, value in line.items() if key not in ("rows", "level")} for line in lines])
    for line, refined, wide in zip(lines, bound(lines, "--order", 2), boxes, strict=True):
        assert cost(line, line["R"], line["t"]) == pytest.approx(line["least_cost"])
        assert litres(refined["translation"]) <= litres(line["translation"]) < litres(wide["translation"]) / 2


SQUARE = {
    "K": [600, 0, 320, 0, 600, 240, 0, 0, 1],
    "points": [[-0.1, -0.1, 0], [0.1, -0.1, 0], [0.1, 0.1, 0], [-0.1, 0.1, 0], [0, 0, 0.1]],
    "pixels": [[260, 180], [380, 180], [380, 300], [260, 300], [320, 240]],
}
UNTURNED = [1, 0, 0, 0, 1, 0, 0, 0, 1]


def test_pixels_with_a_covariance_need_no_rows():
    # One pixel to the side, at a deviation of 2, costs a quarter on each of four keypoints.
    given = SQUARE | {"margin": 10, "true_R": UNTURNED, "true_t": [1 / 600, 0, 1]}
    forms = [[[4, 0, 0, 4]] * 4 + [None], [[[4, 0], [0, 4]]] * 4 + [None]]
    whole = {"pixel_covariance": (4 * np.eye(10)).tolist(), "pixels": [*SQUARE["pixels"][:4], None]}
    answers = bound([*(given | {"pixel_covariance": form} for form in forms), given | whole])
    for answer in answers:
        assert answer["t"] == pytest.approx([0, 0, 1], abs=1e-6)
        assert (answer["score"], answer["level"], answer["least_cost"]) == pytest.approx((1, 10, 0), abs=1e-6)
    assert bound(answers[:1])[0]["shape"] == answers[0]["shape"]


def test_a_stereo_cameras_origin_moves_either_set():
    for given in (SQUARE | {"radii": [2] * 5}, SQUARE | {"pixel_covariance": [1, 0, 0, 1] * 5, "margin": 10}):
        here, there, far = bound([given, given | {"origin": [0.5, 0, 0]}, given | {"origin": [1e15, 0, 0]}])
        assert there["t"] == pytest.approx([0.5, 0, 1], abs=1e-6)
        assert there["shape"] == pytest.approx(here["shape"], abs=1e-2 * max(here["shape"]))
        assert (far["status"], far["reason"]) == ("invalid", "origin is not a number, or is beyond 1e9")


def test_the_papers_second_order_names_its_quaternion():
    turned = SQUARE | {"radii": [2] * 5, "points": [[x, -y, -z] for x, y, z in SQUARE["points"]], "t": [0, 0, 1]}
    problems = [turned | {"R": [1, 0, 0, 0, -1, 0, 0, zero, -1]} for zero in (0.0, -0.0)]
    answers = bound(problems, "--form", "paper", "--order", 2)
    assert [answer["quaternion"] for answer in answers] == [[0, 1, 0, 0]] * 2
    assert answers[0]["H"] == answers[1]["H"]


def test_a_malformed_line_gets_a_reason_and_the_run_goes_on(demo_lines):
    good = {key: demo_lines[0][key] for key in ("K", "points", "pixels", "radii")}
    fit = SQUARE | {"pixel_covariance": [[1, 0, 0, 1]] * 5, "margin": 10}
    bad = {
        "line 1: not JSON": '{"id": "cut", "K": [1, 2',
        "want keys and values": "[]",
        "K: want a list of 9, got a list of 8": json.dumps(good | {"K": good["K"][:8]}),
        'nearest known one is "radii"': json.dumps(good | {"radi": 1}),
        "R and t: give both": json.dumps(good | {"t": [0, 0, 1]}),
        "radii[0] is NaN": json.dumps(good | {"radii": [float("nan"), *good["radii"][1:]]}),
        "pixels[0] is not a number": json.dumps(good | {"pixels": [None, *good["pixels"][1:]]}),
        "radii is missing": json.dumps(SQUARE),
        "rows and level: give both": json.dumps(good | {"level": 3}),
        "2 numbers are not rows of 13": json.dumps(good | {"rows": [1, 2], "level": 3}),
        "margin must be": json.dumps(fit | {"margin": -1}),
        "want lists of numbers": json.dumps(fit | {"pixel_covariance": "wide"}),
        "16 numbers for 5 keypoints": json.dumps(fit | {"pixel_covariance": [[1, 0, 0, 1]] * 4}),
        "true_R is not a rotation": json.dumps(fit | {"true_R": [0] * 9, "true_t": [0, 0, 1]}),
    }
    *refused, last = parse(slue("bound", "--pnp", "sdp", input="\n".join([*bad.values(), "", json.dumps(good)])))
    for want, line in zip(bad, refused, strict=True):
        assert line["status"] == "invalid"
        assert want in line["reason"]
    assert (refused[0]["id"], last["id"], last["status"]) == ("cut", str(len(bad) + 2), "ok")
    assert last["pnp_gap"] < 1e-7
    assert [line["status"] for line in bound([good, fit], "--deadline", "1ns")] == ["failed"] * 2
