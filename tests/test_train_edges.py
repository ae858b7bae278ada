"""The edge network's lessons, and its training."""

import os
import subprocess

import cv2
import numpy as np
import pytest

from rig import ROOT
from train.edges import lines, scenes


@pytest.mark.parametrize("pixels_in_step", [1, 0.5])
def test_a_lines_label_is_where_its_colour_changes_unless_that_is_hidden(pixels_in_step):
    side = scenes.SIDE
    fine = cv2.ellipse(np.zeros((8 * side, 8 * side), np.float32), (864, 864), (640, 400), 30, 0, 360, 1, -1)
    alpha = cv2.resize(fine, (side, side), interpolation=cv2.INTER_AREA)
    image = cv2.resize(200 * fine, None, fx=pixels_in_step / 8, fy=pixels_in_step / 8, interpolation=cv2.INTER_AREA)
    hidden = np.zeros_like(alpha)
    hidden[:, : side // 2] = 1
    colours = np.dstack([image] * 3).round().astype(np.uint8)
    everywhere = np.array([[-np.inf] * 2, [np.inf] * 2])
    scene = lines.Scene(alpha, hidden, np.zeros((side, side, 3), np.uint8), colours, pixels_in_step, everywhere)
    rng = np.random.default_rng(0)
    drawn = [lines.draw(scene, *lines.outline(scene), rng) for _ in range(10)]

    edges = np.concatenate([own.edges for own in drawn])
    shown = np.isfinite(edges)
    lit = np.concatenate([own.samples[..., 0] for own in drawn]).sum(1) / 200 - lines.SAMPLES / 2
    assert shown.mean() == pytest.approx(0.5, abs=0.03)
    assert edges[shown].std() > 1
    assert abs(np.mean(lit[shown] - edges[shown])) < 0.05
    assert np.quantile(np.abs(lit - edges)[shown], 0.9) < 0.15


@pytest.mark.train
def test_a_short_run_writes_a_network_like_the_one_that_ships(tmp_path):
    picture = np.random.default_rng(0).integers(0, 255, (200, 200, 4), np.uint8)
    picture[..., 3] = cv2.circle(np.zeros((200, 200), np.uint8), (100, 100), 80, 255, -1)
    cv2.imwrite(str(tmp_path / "thing.png"), picture)
    subprocess.run([ROOT / "train/run", "--install"], check=True)
    python = os.environ.get("SLUE_TRAIN_VENV", ROOT / "build/train")
    folders = ["--backgrounds", tmp_path, "--cutouts", tmp_path, "--work", tmp_path / "work"]
    amounts = ["--shapes", "1", "--scenes", "1", "--lessons", "480"]
    command = [f"{python}/bin/python", "-m", "train.edges", tmp_path / "edges.onnx", *folders, *amounts]
    said = subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout
    assert "found within a step" in said
    shipped = ROOT / "internal/cues/outline/edges/edges-1.onnx"
    assert (tmp_path / "edges.onnx").stat().st_size == pytest.approx(shipped.stat().st_size, rel=0.01)
