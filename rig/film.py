"""Draw a tick of the closed loop: the drone's view with the bounds, and a map."""

from typing import Any

import cv2
import numpy as np
from slue.msg import PoseEllipsoid, State

from examples.follow import CLEARANCE
from sim.flights import track
from sim.flights.world import CAMERA

from .geometry import longest_semi_axis, position
from .loop import Tick

BLUE, AMBER, WHITE, PINK, RED = (60, 200, 255), (255, 180, 0), (255, 255, 255), (255, 130, 220), (240, 60, 50)
MAP_SIDE, MAP_METRES = 150, 8.5
ARROW_SECONDS = 0.25
# Points on a unit sphere.
_BALL = np.random.default_rng(0).normal(size=(600, 3))
_BALL /= np.linalg.norm(_BALL, axis=1, keepdims=True)


def _pixels(tick: Tick, points: np.ndarray) -> np.ndarray:
    """Of those points of the world that are near enough to the view for the lens's model to hold."""
    local = (points - tick.viewpoint.eye) @ tick.viewpoint.rotation.T
    local = local[np.linalg.norm(local[:, :2], axis=1) < 1.2 * local[:, 2]]
    if len(local) == 0:
        return np.zeros((0, 2), np.int32)
    pixels, _ = cv2.projectPoints(local, np.zeros(3), np.zeros(3), CAMERA.matrix, CAMERA.distortion)
    return np.asarray(pixels.reshape(-1, 2).round(), np.int32)


def _draw_bound(picture: np.ndarray, tick: Tick, bound: Any, colour: tuple[int, ...]) -> None:
    pixels = _pixels(tick, position(bound.pose) + _BALL @ np.linalg.cholesky(np.reshape(bound.translation, (3, 3))).T)
    if len(pixels):
        cv2.polylines(picture, [cv2.convexHull(pixels)], True, colour, 2, cv2.LINE_AA)


def _draw_state(picture: np.ndarray, tick: Tick, state: Any) -> None:
    colour = BLUE if state.probability > 0 else AMBER
    _draw_bound(picture, tick, state, colour)
    velocity = np.array([state.velocity.x, state.velocity.y, state.velocity.z])
    ends = _pixels(tick, position(state.pose) + np.outer([0, ARROW_SECONDS], velocity))
    if len(ends) == 2:
        cv2.arrowedLine(picture, *ends.tolist(), colour, 2, cv2.LINE_AA, tipLength=0.15)


def _map(tick: Tick) -> np.ndarray:
    scale = MAP_SIDE / MAP_METRES

    def place(points: np.ndarray) -> np.ndarray:
        return np.asarray((points[..., :2] * (scale, -scale) + MAP_SIDE / 2).round(), np.int32)

    picture = np.full((MAP_SIDE, MAP_SIDE, 3), 30, np.uint8)
    cv2.polylines(picture, [place(track.position(np.linspace(0, 2 * np.pi, 90)))], True, (80, 80, 80), 12, cv2.LINE_AA)
    cv2.circle(picture, place(tick.car).tolist(), round(CLEARANCE * scale), RED, 1, cv2.LINE_AA)
    cv2.circle(picture, place(tick.car).tolist(), 3, RED, -1, cv2.LINE_AA)
    cv2.drawMarker(picture, place(tick.drone).tolist(), WHITE, cv2.MARKER_TILTED_CROSS, 7, 2, cv2.LINE_AA)
    return picture


def draw(tick: Tick, image: np.ndarray) -> np.ndarray:
    """RGB in bytes."""
    picture = np.ascontiguousarray((255 * image).clip(0, 255), np.uint8)
    if tick.answer and tick.answer.status == PoseEllipsoid.OK:
        _draw_bound(picture, tick, tick.answer, PINK)
    known = [state for state in tick.states if state.status == State.KNOWN]
    for state in known:
        _draw_state(picture, tick, state)
    for pixel in _pixels(tick, tick.car[None]).tolist():
        cv2.circle(picture, pixel, 3, WHITE, -1, cv2.LINE_AA)

    now = "state: none"
    if known:
        state = min(known, key=lambda state: state.age)
        now = f"state: within {100 * longest_semi_axis(state.translation):.0f} cm, probability {state.probability:.2g}"
    lines = {
        now: BLUE,
        "latest ellipsoid": PINK,
        f"true origin: {tick.distance:.2f} m away, clearance {CLEARANCE:g} m": WHITE,
    }
    picture[:74, :-MAP_SIDE] //= 3
    for row, (text, colour) in enumerate(lines.items(), start=1):
        cv2.putText(picture, text, (10, 22 * row), cv2.FONT_HERSHEY_SIMPLEX, 0.55, colour, 1, cv2.LINE_AA)
    picture[:MAP_SIDE, -MAP_SIDE:] = _map(tick)
    return picture
