"""The turns that leave an object looking the same. Poses that differ by one are *equivalent*."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from sim import InputError

MOST_EQUIVALENTS = 60
# Training lets the refiner choose among this many equivalents.
RIVALS = 4
# About an axis there are this many, evenly spaced.
SPINS = 12
# What an equivalent costs, in nats for each keypoint, as it turns the reference side away from the camera. The network
# then learns one rule, and may still settle the views in which two equivalents are nearly as good.
PREFERENCE = 6.0


class Turn(NamedTuple):
    axis: np.ndarray  # of length 1
    turns: int  # in a full circle, or 0 for any angle

    def matrix(self, angle: float | None = None) -> np.ndarray:
        return np.asarray(
            Rotation.from_rotvec(self.axis * (2 * np.pi / self.turns if angle is None else angle)).as_matrix()
        )

    def __str__(self) -> str:
        """As --symmetry takes it."""
        along = int(np.abs(self.axis).argmax())
        axis = "xyz"[along] if abs(self.axis[along]) > 1 - 1e-9 else ",".join(f"{x:.6g}" for x in self.axis)
        return f"{axis}:{self.turns}" if self.turns else axis


def across(axis: np.ndarray) -> np.ndarray:
    """A direction at right angles to an axis."""
    side = np.cross(axis, np.eye(3)[np.abs(axis).argmin()])
    return np.asarray(side / np.linalg.norm(side))


@dataclass(frozen=True)
class Symmetry:
    generators: tuple[Turn, ...]
    through: np.ndarray  # a point on every axis

    @cached_property
    def spin(self) -> Turn | None:
        return next((turn for turn in self.generators if not turn.turns), None)

    @cached_property
    def rotations(self) -> list[np.ndarray]:
        """All that the discrete turns make together."""
        found = [np.eye(3)]
        for known in found:
            for product in (known @ turn.matrix() for turn in self.generators if turn.turns):
                if all(np.abs(product - other).max() > 1e-3 for other in found):
                    found.append(product)
            if len(found) > MOST_EQUIVALENTS:
                raise InputError(f"--symmetry {self}: these turns make over {MOST_EQUIVALENTS} poses; check their axes")
        return found

    def __str__(self) -> str:
        return "+".join(map(str, self.generators)) or "none"

    def origin_moves(self) -> float:
        """How far the mesh's origin is from the farthest axis."""
        return max((float(np.linalg.norm(np.cross(axis, self.through))) for axis, _ in self.generators), default=0)

    def rivals(self, keypoints: np.ndarray, camera: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where the keypoints lie on the mesh under some equivalents, and what each costs. The cheapest is first.

        The camera's position is in the mesh's axes.
        """
        if not self.generators:
            return keypoints[None], np.zeros(1)
        view = camera - self.through
        axis = (self.spin or self.generators[0]).axis
        side = across(axis)
        rotations = self.rotations
        if self.spin:
            facing = np.arctan2(view @ np.cross(axis, side), view @ side)
            spins = [self.spin.matrix(facing + 2 * np.pi * step / SPINS) for step in range(SPINS)]
            rotations = [spin @ rotation for rotation in rotations for spin in spins]
        costs = -PREFERENCE * np.array(rotations) @ (side + 0.5 * axis) @ view / np.linalg.norm(view)
        kept = np.argsort(costs, kind="stable")[: len(rotations) if self.spin else RIVALS]
        points = [(keypoints - self.through) @ rotations[i].T + self.through for i in kept]
        return np.array(points), costs[kept] - costs.min()

    def described(self) -> list[dict[str, object]]:
        """As object.yaml has it."""
        through = np.round(self.through, 6).tolist()
        return [
            {"axis": np.round(axis, 9).tolist(), **({"turns": turns} if turns else {}), "through": list(through)}
            for axis, turns in self.generators
        ]


NONE = Symmetry((), np.zeros(3))


def parse(text: str, through: np.ndarray) -> Symmetry:
    """Read none, or turns such as z, z:2 and 0,1,1:6, joined by +."""
    if text == "none":
        return NONE
    symmetry = Symmetry(tuple(_parse_turn(part, text) for part in text.split("+")), through)
    spin = symmetry.spin
    if spin:
        others = [turn for turn in symmetry.generators if turn is not spin]
        if len(others) > 1 or any(turn.turns != 2 or abs(turn.axis @ spin.axis) > 1e-4 for turn in others):
            raise InputError(f"--symmetry {text}: an axis of any angle goes only with one half turn across it")
    # This also refuses turns that do not close.
    return symmetry if len(symmetry.rotations) > 1 or symmetry.spin else NONE


def _parse_turn(part: str, text: str) -> Turn:
    name, colon, count = part.strip().partition(":")
    try:
        axis = np.eye(3)["xyz".index(name)] if name in ("x", "y", "z") else np.array(name.split(","), float)
        turns = int(count) if colon else 0
        if axis.shape == (3,) and 0 < np.linalg.norm(axis) < np.inf and (turns >= 2 or not colon):
            return Turn(axis / np.linalg.norm(axis), turns)
    except ValueError:
        pass
    raise InputError(f"--symmetry {text}: want auto, none, an axis such as z or 0,1,1, or turns about one such as z:2")
