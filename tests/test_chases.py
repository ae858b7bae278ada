"""The simulated chases keep the limits that they state, since bounds are judged by them."""

import numpy as np
import pytest
from rosbags.rosbag2 import Reader
from scipy.spatial.transform import Rotation

from sim import InputError
from sim.flights import chases
from sim.flights.driving import LIMITS, Drive
from sim.flights.odometry import MOUNT, TF_ERROR, TF_RATE, Odometry
from sim.flights.recording import LABEL_TOPICS, START_NS
from train.flight import record_chases

from .support import STORE, replay


def test_the_car_comes_near_its_limits_and_keeps_them():
    times = np.arange(-chases.BEFORE, 8, 0.001)
    peaks = []
    for seed in range(60):
        car = Drive(seed, 8)
        speed, acceleration = (np.linalg.norm(car.position(times, order), axis=1) for order in (1, 2))
        peaks.append([speed.max(), acceleration.max(), np.degrees(np.abs(car.yaw(times, 1))).max()])
    shares = np.max(peaks, axis=0) / LIMITS
    assert np.all((shares > 0.9) & (shares <= 1)), shares


def test_tf_comes_near_its_limits_and_keeps_them_between_transforms():
    errors = []
    for seed in range(30):
        pilot, odometry = chases.Pilot(chases.Course(seed)), Odometry(seed)
        for time in np.arange(0, chases.SECONDS, 0.2):
            ends = [odometry.drone(end, pilot.viewpoint(end)) for end in (time - 0.5 / TF_RATE, time + 0.5 / TF_RATE)]
            attitude = Rotation.from_matrix([end.rotation for end in ends]).mean()
            eye = (ends[0].position + ends[1].position) / 2 + attitude.apply(MOUNT.position)
            truth = pilot.viewpoint(time)
            turned = (attitude * Rotation.from_matrix(MOUNT.rotation @ truth.rotation)).magnitude()
            errors.append([np.linalg.norm(eye - truth.eye), np.degrees(turned), abs(odometry.late_ns) / 1e9])
    shares = np.max(errors, axis=0) / TF_ERROR
    assert np.all((shares > 0.8) & (shares <= 1)), shares


def test_most_chases_hide_the_car_for_a_spell():
    hidden = []
    for seed in range(40):
        course = chases.Course(seed)
        pilot = chases.Pilot(course)
        hidden.append([course.is_hidden(time, pilot.viewpoint(time).eye) for time in np.arange(0, chases.SECONDS, 0.1)])
    assert 0.06 < np.mean(hidden) < 0.14
    assert 0.6 < np.any(hidden, axis=1).mean() < 1


def test_a_chases_tf_brings_the_answers_to_its_labels(tmp_path, world):
    chases.record(tmp_path / "bag", world, seed=201, seconds=0.2)
    with Reader(tmp_path / "bag") as bag:
        topics = [connection for connection in bag.connections if connection.topic in LABEL_TOPICS]
        labels = {stamp: STORE.deserialize_cdr(data, kind.msgtype) for kind, stamp, data in bag.messages(topics)}
    lines = replay(tmp_path / "bag", "--target-frame", "odom")
    assert len(lines) == 6
    for index, line in enumerate(lines):
        label = labels[START_NS + index * 10**9 // 30]
        assert label.header.frame_id == "odom"
        assert line["t"] == pytest.approx([label.pose.position.x, label.pose.position.y, 0], abs=0.04)
    assert max(labels) > START_NS + 0.8e9


def test_a_chase_that_exists_is_refused_before_any_is_rendered(tmp_path):
    (tmp_path / "flight-2").mkdir()
    with pytest.raises(InputError, match="flight-2 exists already"):
        record_chases(tmp_path, range(1, 3))
    assert [path.name for path in tmp_path.iterdir()] == ["flight-2"]
