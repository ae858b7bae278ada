"""Lines across an outline that is a little off, as internal/cues/outline draws them, and where the true one is."""

from typing import NamedTuple

import cv2
import numpy as np

LINES, SAMPLES = 96, 32
# Lengths are in steps, which lie between a line's samples. So many span the object's window.
STEPS_IN_WINDOW = 180
# From inside the outline to outside.
ALONG = np.arange(SAMPLES) - (SAMPLES - 1) / 2
# A sample is the mean of two taps, at plus and minus this far along and across its line.
TAP = (0.25, 0.6)
# A line is square to the chord between the points this far to each side.
CHORD = 3
SHORTEST_LOOP = 30
# The mesh's colour is taken this far inside.
PAINT_DEPTH = 2


class Scene(NamedTuple):
    """An object's picture, and the truth about it, each STEPS_IN_WINDOW to the window."""

    alpha: np.ndarray  # the whole object, from 0 to 1
    hidden: np.ndarray  # what is before it
    paint: np.ndarray  # its mesh's colours
    image: np.ndarray  # which alone has a scale of its own
    pixels_in_step: float
    frame: np.ndarray  # the least and the most of each coordinate that the camera sees


class Lines(NamedTuple):
    samples: np.ndarray  # RGB, and whether the outline that was drawn has the object there
    paint: np.ndarray
    edges: np.ndarray  # in ALONG's units; not a number where none shows


def _at(image: np.ndarray, points: np.ndarray) -> np.ndarray:
    return cv2.remap(image, points.astype(np.float32), None, cv2.INTER_LINEAR)  # type: ignore[call-overload, no-any-return]


def outline(scene: Scene) -> tuple[np.ndarray, np.ndarray]:
    """Points round each loop, a step apart and within the frame, and the chord at each."""
    loops, _ = cv2.findContours((scene.alpha > 0.5).astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    long = [loop[:, 0].astype(float) for loop in loops if len(loop) >= SHORTEST_LOOP] or [np.zeros((0, 2))]
    points = np.vstack(long)
    chords = np.vstack([np.roll(loop, -CHORD, 0) - np.roll(loop, CHORD, 0) for loop in long])
    seen = ((scene.frame[0] < points) & (points < scene.frame[1])).all(1) & chords.any(1)
    return points[seen], chords[seen]


def _error(points: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """How far a wrong pose and an imperfect mesh move each point, and the linear part of that."""
    size = np.exp(rng.normal(np.log(2.2), 0.7))
    arms = points - points.mean(0)
    grow, turn = rng.normal(0, size / 80, 2)
    linear = np.array([[grow, -turn], [turn, grow]]) + rng.normal(0, size / 130, (2, 2))
    moves = rng.normal(0, 0.7 * size, 2) + arms @ linear.T
    for wavelength, height in ((170, 0.3 * size), (70, 0.12 * size), (35, rng.uniform(0, 0.35))):
        phases = arms @ rng.normal(0, 2 * np.pi / wavelength, (2, 3)) + rng.uniform(0, 2 * np.pi, 3)
        moves += np.sin(phases) @ rng.normal(0, height, (3, 2))
    return moves, linear


def draw(scene: Scene, points: np.ndarray, chords: np.ndarray, rng: np.random.Generator) -> Lines:
    chosen = ((np.arange(LINES) + rng.random()) * len(points) / LINES).astype(int)
    points = points[chosen]
    moves, linear = _error(points, rng)
    across = chords[chosen] @ (np.eye(2) + linear).T
    across /= np.linalg.norm(across, axis=1, keepdims=True)
    outwards = across[:, ::-1] * (-1, 1)
    # A traced point is the middle of the last cell, so the edge lies a little beyond.
    _, points = _nearest_edge(scene.alpha, points, outwards, np.zeros(LINES), reach=2)

    expected = -(moves * outwards).sum(1)
    places = (points + moves)[:, None] + ALONG[:, None] * outwards[:, None]
    tap = (TAP[0] * outwards + TAP[1] * across)[:, None]
    taps = [_at(scene.image, (places + side * tap + 0.5) * scene.pixels_in_step - 0.5) for side in (-1, 1)]
    colours = cv2.addWeighted(taps[0], 0.5, taps[1], 0.5, 0)
    framed = ((scene.frame[0] < places) & (places < scene.frame[1])).all(2)
    inside = _at(scene.alpha, places - moves[:, None]) > 0.5
    samples = np.dstack([colours * framed[..., None], 255 * inside]).astype(np.uint8)

    edges, met = _nearest_edge(scene.alpha, points + moves, outwards, expected, reach=8)
    covered = _at(scene.hidden, met[None])[0] > 0.5
    edges[covered | ~((scene.frame[0] < met) & (met < scene.frame[1])).all(1)] = np.nan
    paint = _at(scene.paint, (points - PAINT_DEPTH * outwards)[None])[0]
    return Lines(samples, paint, edges.astype(np.float32))


def _nearest_edge(
    alpha: np.ndarray, middles: np.ndarray, outwards: np.ndarray, expected: np.ndarray, reach: float
) -> tuple[np.ndarray, np.ndarray]:
    """Where each line leaves the object, as a length and as a point. Without such a place, its middle stands in."""
    values = _at(alpha, middles[:, None] + ALONG[:, None] * outwards[:, None]) - 0.5
    before, after = values[:, :-1], values[:, 1:]
    crossings = ALONG[:-1] + before / np.maximum(before - after, 1e-6)
    distances = np.where((before > 0) & (after <= 0), np.abs(crossings - expected[:, None]), np.inf)
    edges = np.where(distances.min(1) < reach, crossings[np.arange(LINES), distances.argmin(1)], np.nan)
    return edges, middles + np.nan_to_num(edges)[:, None] * outwards
