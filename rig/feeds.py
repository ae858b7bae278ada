"""What the closed loop's controller is given: the node's states, or stand-ins made from ~/ellipsoid to compare with."""

from collections import deque
from typing import Any, Protocol

import numpy as np
from geometry_msgs.msg import Vector3
from slue.msg import PoseEllipsoid, State

from .geometry import position
from .peer import nanoseconds, stamp_of

# On chases 201 to 212, trusting an older bound breaks the clearance more often.
FRESH_NS = 200_000_000
# In m/s. With this, the drone keeps about the mean distance that it does on the node's states.
VELOCITY_ALLOWANCE = 0.5


class Feed(Protocol):
    topic: str

    def hear(self, answer: Any) -> None: ...

    def stand_in(self, stamp: int) -> Any:
        """A State to publish on the topic, or None if the node does."""


class NodeStates:
    topic = "slue/state"

    def hear(self, answer: Any) -> None:
        pass

    def stand_in(self, stamp: int) -> None:
        return None


class LatestEllipsoid:
    """The last bound is taken for the present one while it is fresh. It has no velocity."""

    topic = "stand_in"

    def __init__(self) -> None:
        self.bounds: deque[Any] = deque(maxlen=4)

    def hear(self, answer: Any) -> None:
        if answer.status == PoseEllipsoid.OK:
            self.bounds.append(answer)

    def stand_in(self, stamp: int) -> Any:
        state = State(status=State.UNSEEN)
        if self.bounds:
            last = self.bounds[-1]
            state = State(status=State.KNOWN, pose=last.pose, translation=last.translation)
            state.probability = last.probability if stamp - nanoseconds(last) <= FRESH_NS else 0.0
        state.header.stamp = stamp_of(stamp)
        return state


class DifferencedEllipsoids(LatestEllipsoid):
    """That, with the velocity that a user could take from the last few, and a fixed allowance for its error."""

    def stand_in(self, stamp: int) -> Any:
        state = super().stand_in(stamp)
        if len(self.bounds) > 1:
            first, last = self.bounds[0], self.bounds[-1]
            x, y, z = (position(last.pose) - position(first.pose)) * 1e9 / (nanoseconds(last) - nanoseconds(first))
            state.velocity = Vector3(x=x, y=y, z=z)
            state.velocity_shape = (VELOCITY_ALLOWANCE**2 * np.eye(3)).ravel()
        return state
