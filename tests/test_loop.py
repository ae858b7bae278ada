"""The example controller, and the loop that it flies in."""

import numpy as np
import pytest
from geometry_msgs.msg import Point, Pose, Vector3
from slue.msg import State

from examples.follow import BACK_OFF, CLEARANCE, MARGIN, steer
from rig import loop
from rig.geometry import position
from sim.flights import drone


def state(distance, metres=0.03, speed=0.2, probability=0.9):
    """Of a car that drives away along y, with round bounds of these sizes."""
    return State(
        status=State.KNOWN,
        pose=Pose(position=Point(y=float(distance))),
        translation=(metres**2 * np.eye(3)).ravel(),
        velocity=Vector3(y=1.0),
        velocity_shape=(speed**2 * np.eye(3)).ravel(),
        probability=probability,
    )


def speed_towards(*states):
    return steer(Pose(), list(states))[0][1]


def test_the_drone_slows_as_either_bound_grows():
    assert speed_towards(state(1.5, metres=0.3)) < speed_towards(state(1.5)) > speed_towards(state(1.5, speed=1))


def test_the_drone_gains_on_no_place_in_the_bound_that_is_at_the_clearance():
    assert speed_towards(state(CLEARANCE + MARGIN + 0.3, metres=0.3, speed=0.4)) == pytest.approx(1 - 0.4)


def test_huge_bounds_back_the_drone_off_gently():
    assert speed_towards(state(1.5, metres=2, speed=3)) == pytest.approx(-BACK_OFF)


def test_without_a_promise_the_drone_holds_still_and_looks():
    velocity, turn = steer(Pose(), [state(3, probability=0.0)])
    assert not velocity.any() and turn > 0
    velocity, turn = steer(Pose(), [State(status=State.UNSEEN)])
    assert not velocity.any() and turn == 0


def test_the_drone_heeds_the_nearest_promised_instance():
    assert speed_towards(state(3), state(1.5), state(1.2, probability=0.0)) == speed_towards(state(1.5))


def test_the_drone_cannot_obey_at_once():
    flier = drone.Drone(np.zeros(3), 0, np.zeros(3))
    flier.fly(np.array([30.0, 40, 10]), 50, 0.01)
    assert flier.velocity == pytest.approx(0.01 * drone.ACCELERATION * np.array([0.6, 0.8, 0]))
    assert flier.turn == pytest.approx(0.01 * drone.TURN_ACCELERATION)


def test_the_nodes_state_steers_the_drone_and_each_image_is_as_late_as_stated(world):
    ticks = list(loop.fly(world, seed=203, seconds=0.9))
    steered = [tick for tick in ticks if tick.time >= loop.HANDOVER_SECONDS]
    for tick in steered:
        (now,) = tick.states
        late = loop.LATENCY_TICKS + (tick.image is None)
        assert now.age == pytest.approx(late / loop.TICK_RATE)
        assert now.probability == 0.9
        assert np.linalg.norm(position(now.pose) - tick.car) < np.linalg.norm(position(tick.answer.pose) - tick.car)
    assert CLEARANCE < steered[-1].distance < steered[0].distance - 0.05
