import os
import re
import resource
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import zstandard
from rosbags.highlevel import AnyReader

from rig import DEMO_BAG, RACECAR
from rig.frames import picture_of

from .support import (
    SHARED,
    camera_info,
    compressed,
    image,
    needs_shared,
    parse,
    poses,
    replay,
    slue,
    stream,
    timed,
    write_bag,
)

SECONDS = np.arange(10) / 30
FORMS = [
    *(("MCAP", compression) for compression in ("NONE", "FILE", "MESSAGE", "STORAGE")),
    *(("SQLITE3", compression) for compression in ("NONE", "FILE", "MESSAGE")),
]


@pytest.fixture(scope="module")
def messages(frames):
    """The demo's first frames, raw, at its own rate."""
    images = [image(i, np.array(picture_of(frames[i].image))) for i in range(10)]
    return stream(camera_info(frames[0].info), timed(images, SECONDS))


def storage_of(bag):
    return next(path for path in bag.iterdir() if path.name != "metadata.yaml")


@pytest.mark.parametrize(("storage", "compression"), FORMS)
def test_each_form_gives_the_same_poses_whole_bare_and_cut(tmp_path, messages, demo_lines, storage, compression):
    bag = write_bag(tmp_path / "bag", messages, storage, compression).rename(tmp_path / "mön vol #1?")
    want = poses(demo_lines[:10])
    lines = replay(bag)
    assert (poses(lines) == want).all()
    assert [line["id"] for line in lines] == [str(i) for i in range(10)]
    assert [line["stamp"] for line in lines] == pytest.approx(100 + SECONDS, rel=0, abs=1e-9)

    bare = storage_of(bag).rename(tmp_path / "no suffix")
    assert (poses(replay(bare)) == want).all()

    os.truncate(bare, int(0.75 * bare.stat().st_size))
    done = slue("replay", "--object", RACECAR, bare, code=1)
    assert "truncated" in done.stderr
    # SQLite keeps the start of each message in a page of about four, which it may have moved beyond the cut.
    assert len(parse(done)) == 7 or (storage == "SQLITE3" and 4 <= len(parse(done)) < 7)
    assert (poses(parse(done)) == want[: len(parse(done))]).all()


def test_splits_and_late_info(tmp_path, messages, demo_lines):
    (tmp_path / "bag").mkdir()
    for number, part in ((9, messages[1:3]), (10, [messages[3], messages[0]]), (11, messages[4:])):
        storage_of(write_bag(tmp_path / str(number), part, "SQLITE3")).rename(tmp_path / f"bag/bag_{number}.db3")
    assert (poses(replay(tmp_path / "bag")) == poses(demo_lines[:10])).all()


def test_topics_are_found_or_listed(tmp_path, messages, frames, demo_lines):
    other = [("/rear/camera_info", camera_info(frames[0].info, width=1)), ("/rear/image_raw", messages[2][1])]
    bag = write_bag(tmp_path / "two", messages[:2] + other)
    refusal = slue("replay", "--object", RACECAR, bag, code=1).stderr
    assert all(word in refusal for word in ("--topic", "/cam/image_raw", "/rear/image_raw"))
    assert (poses(replay(bag, "--topic", "cam/image_raw")) == poses(demo_lines[:1])).all()
    assert "camera info is for 1x480" in replay(bag, "--topic", "/rear/image_raw")[0]["reason"]

    refusal = slue("replay", "--object", RACECAR, write_bag(tmp_path / "none", messages[:1]), code=1).stderr
    assert "no image topic" in refusal
    assert "/cam/camera_info (sensor_msgs/msg/CameraInfo)" in refusal
    assert "--camera" in replay(write_bag(tmp_path / "blind", messages[1:2]))[0]["reason"]


def test_a_recorded_bag_opens_in_rosbags_and_agrees_with_the_lines(tmp_path, demo_lines):
    replay(DEMO_BAG, "--out", tmp_path / "out")
    heard = {}
    with AnyReader([tmp_path / "out"]) as bag:
        for connection, _, data in bag.messages():
            decoded = bag.deserialize(data, connection.msgtype)
            heard.setdefault(connection.topic, []).append(None if "overlay" in connection.topic else decoded)
    topics = ["ellipsoid", "ellipsoids", "ellipsoid_refined", "pose", "markers", "overlay", "detections"]
    assert heard.keys() == {"/tf", "/diagnostics", *(f"/slue/{topic}" for topic in topics)}
    for line, m in zip(demo_lines, heard["/slue/ellipsoid"], strict=True):
        assert (m.status == m.OK) == (line["status"] == "ok")
        assert m.shape.tolist() == line.get("shape", [0] * 36)
    assert heard["/tf"][0].transforms[0].child_frame_id == "racecar"
    assert heard["/slue/markers"][0].markers[1].text.startswith("racecar")
    assert heard["/slue/detections"][0].detections[0].results[0].hypothesis.class_id == "racecar"
    assert {m.order for m in heard["/slue/ellipsoid_refined"]} == {2}
    assert (
        "already holds a bag" in slue("replay", "--object", RACECAR, "--out", tmp_path / "out", DEMO_BAG, code=1).stderr
    )


def peak_mib(bag):
    child = subprocess.Popen(["slue", "replay", "--object", RACECAR, bag], stdout=subprocess.DEVNULL)
    # The figure from wait4 would start at this process's own peak.
    peak = 0
    while child.poll() is None:
        peak = max([peak, *map(int, re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{child.pid}/status").read_text()))])
        time.sleep(0.002)
    assert child.returncode == 0
    return peak / 1024


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_memory_does_not_grow_with_the_bag(tmp_path, storage):
    blind = [("/image", image(0, np.random.default_rng(0).integers(0, 255, (480, 640, 3), np.uint8)))]
    short, long = (peak_mib(write_bag(tmp_path / str(n), blind * n, storage)) for n in (30, 300))
    shutil.rmtree(tmp_path / "300")
    assert long < short + 40


def limited():
    resource.setrlimit(resource.RLIMIT_DATA, (1 << 30,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (10,) * 2)


@pytest.mark.parametrize(("storage", "compression"), [FORMS[1], FORMS[2], FORMS[3], FORMS[4]])
def test_a_message_beyond_the_limit_is_refused_under_ulimit(tmp_path, messages, storage, compression):
    bag = write_bag(tmp_path / "bag", [("/image", compressed(0, bytes(129 << 20)))], storage, compression)
    assert "limit of 128 MiB" in slue("replay", "--object", RACECAR, bag, code=1, preexec_fn=limited).stderr
    shutil.rmtree(bag)


def test_other_inputs_beyond_their_limits_are_refused_under_ulimit(tmp_path, messages):
    database = bytearray(storage_of(write_bag(tmp_path / "bag", messages[:1], "SQLITE3")).read_bytes())
    database[28:32] = (2**31).to_bytes(4, "big")
    (tmp_path / "huge.db3.zstd").write_bytes(zstandard.compress(bytes(database)))
    refusal = slue("replay", "--object", RACECAR, tmp_path / "huge.db3.zstd", code=1, preexec_fn=limited)
    assert "limit of 64 GiB" in refusal.stderr

    wide = image(0, np.zeros((2, 2, 3), np.uint8))
    wide.width = wide.height = 100_000
    bag = write_bag(tmp_path / "wide", stream(messages[0][1], [wide, messages[1][1]]))
    first, second = parse(slue("replay", "--object", RACECAR, bag, preexec_fn=limited))
    assert "36 megapixels" in first["reason"]
    assert second["status"] == "ok"

    (line,) = parse(slue("bound", input="[" * (200 << 20), preexec_fn=limited))
    assert "limit of 1 MiB" in line["reason"]


@needs_shared
@pytest.mark.parametrize(
    ("name", "said"),
    [
        *((f"rosbag2/{s}/{bag}", "no image topic") for s in ("mcap", "sqlite3") for bag in ("talker", "wbag")),
        *((f"rosbags-rs/test_bag_{s}", "several image topics") for s in ("mcap", "sqlite3")),
        *((f"robocodec/robocodec_test_{n}.mcap", "several image topics") for n in (0, 1)),
    ],
)
def test_public_bags_list_what_they_hold_and_each_image_topic_gets_answers(name, said):
    refusal = slue("replay", "--object", RACECAR, SHARED / "data/bags" / name, code=1).stderr
    assert said in refusal
    for topic in [line.split()[0] for line in refusal.splitlines() if "Image)" in line][:2]:
        lines = replay(SHARED / "data/bags" / name, "--topic", topic)
        assert lines
        assert all(line["status"] == "invalid" and line["reason"] for line in lines)
