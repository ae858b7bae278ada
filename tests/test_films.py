"""Films that PyAV wrote, and the one that replay writes."""

import json
import struct
from fractions import Fraction

import av
import numpy as np
import pytest

from rig import RACECAR
from rig.frames import picture_of

from .support import parse, poses, replay, slue

# Uneven, as a phone's are in poor light.
MILLISECONDS = [0, 40, 80, 160, 200, 280, 320, 360, 480, 520, 560, 600]


@pytest.fixture(scope="module")
def pictures(frames):
    return [np.array(picture_of(frame.image)) for frame in frames[: len(MILLISECONDS)]]


@pytest.fixture(scope="module")
def camera(tmp_path_factory, frames):
    info, path = frames[0].info, tmp_path_factory.mktemp("camera") / "camera.json"
    lens = {"k": list(info.k), "d": list(info.d), "distortion_model": info.distortion_model}
    path.write_text(json.dumps({"width": info.width, "height": info.height, **lens}))
    return path


def write(path, pictures, codec="libx264", **options):
    with av.open(path, "w", options=options) as container:
        stream = container.add_stream(
            codec, 25, options={"crf": "14", "qmax": "2"} if codec != "libx264" else {"crf": "14"}
        )
        stream.height, stream.width = pictures[0].shape[:2]
        stream.pix_fmt = "yuvj420p" if codec == "mjpeg" else "yuv420p"
        for picture, at in zip(pictures, MILLISECONDS, strict=True):
            frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(picture), "rgb24")
            frame.pts, frame.time_base = at, Fraction(1, 1000)
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


@pytest.mark.parametrize(
    ("name", "codec"), [("a.mp4", "libx264"), ("b: c.MOV", "libx264"), ("a.mkv", "mpeg4"), ("a.avi", "mjpeg")]
)
def test_each_container_gives_its_frames_at_their_own_times(tmp_path, pictures, camera, demo_lines, name, codec):
    film = write(tmp_path / f"film{name[-4:].lower()}", pictures, codec).rename(tmp_path / name)
    lines = replay(film, "--camera", camera)
    assert [line["id"] for line in lines] == [str(i) for i in range(len(pictures))]
    assert [1000 * line["stamp"] for line in lines] == pytest.approx(MILLISECONDS)
    assert poses(lines) == pytest.approx(poses(demo_lines[: len(lines)]), abs=0.03)


@pytest.mark.parametrize(("turns", "matrix"), [(1, (0, 1, -1, 0)), (2, (-1, 0, 0, -1)), (3, (0, -1, 1, 0))])
def test_a_phones_rotation_is_undone(tmp_path, pictures, camera, demo_lines, turns, matrix):
    data = write(tmp_path / "a.mp4", [np.rot90(picture, turns) for picture in pictures]).read_bytes()
    a, b, c, d = (x << 16 for x in matrix)
    at = data.rindex(b"tkhd") + 44
    (tmp_path / "a.mp4").write_bytes(data[:at] + struct.pack(">5i", a, b, 0, c, d) + data[at + 20 :])
    with av.open(tmp_path / "a.mp4") as container:
        assert next(container.decode(video=0)).rotation % 360 == 360 - 90 * turns
    # The camera fits a half turn either way.
    lines = replay(tmp_path / "a.mp4", "--camera", camera, "--orientation", "upright" if turns == 2 else "auto")
    assert poses(lines) == pytest.approx(poses(demo_lines[:12]), abs=0.03)


def test_the_first_of_two_tracks_is_taken_and_that_is_said(tmp_path, pictures, camera, demo_lines):
    with av.open(tmp_path / "a.mkv", "w") as container:
        tracks = [container.add_stream("mpeg4", 25, width=640, height=480, options={"qmax": "2"}) for _ in range(2)]
        # FFmpeg prefers the track with more frames.
        for track, shown in zip(tracks, [pictures[:1], [255 - picture for picture in pictures]], strict=True):
            for picture in shown:
                container.mux(track.encode(av.VideoFrame.from_ndarray(picture, "rgb24")))
            container.mux(track.encode())
    done = slue("replay", "--object", RACECAR, "--camera", camera, tmp_path / "a.mkv")
    assert "2 video tracks" in done.stderr
    assert poses(parse(done)) == pytest.approx(poses(demo_lines[:1]), abs=0.03)


def test_a_damaged_film_keeps_its_whole_frames_and_names_the_others(tmp_path, pictures, camera):
    film = write(tmp_path / "a.avi", pictures, "mjpeg")
    with av.open(film) as container:
        torn = list(container.demux(video=0))[4].pos + 3000
    data = film.read_bytes()
    film.write_bytes(data[:torn] + bytes(2000) + data[torn + 2000 :])
    done = slue("replay", "--object", RACECAR, "--camera", camera, "--video", tmp_path / "out.mp4", film, code=1)
    assert [line["status"] for line in parse(done)] == ["ok"] * 4 + ["invalid"] + ["ok"] * 7
    assert "1 of 12 frames are damaged, and were not used: 4" in done.stderr
    assert (tmp_path / "out.mp4").exists()


@pytest.mark.parametrize(
    ("name", "codec", "options"),
    [("a.mp4", "mpeg4", {"movflags": "faststart"}), ("a.mkv", "mpeg4", {}), ("a.avi", "mjpeg", {})],
)
def test_a_cut_film_gives_its_whole_frames_and_then_an_error(tmp_path, pictures, camera, name, codec, options):
    data = write(tmp_path / name, pictures, codec, **options).read_bytes()
    (tmp_path / name).write_bytes(data[: len(data) * 2 // 3])
    done = slue(
        "replay", "--object", RACECAR, "--camera", camera, "--video", tmp_path / "out.mp4", tmp_path / name, code=1
    )
    assert "cut short" in done.stderr
    assert 3 <= len(poses(parse(done))) < len(pictures)
    with av.open(tmp_path / "out.mp4") as container:
        assert len(list(container.decode(video=0))) == len(parse(done))


def test_what_is_wrong_with_a_film_is_named(tmp_path, pictures, camera):
    def refusal(*flags, command="replay"):
        return slue(command, "--object", RACECAR, *flags, film, code=1).stderr

    film = write(tmp_path / "a.mp4", pictures)
    data = film.read_bytes()
    assert "give --camera" in refusal()
    assert "slue label" in refusal("--camera", camera, "--out", tmp_path / "c.json", command="calibrate")
    assert "being replayed" in refusal("--camera", camera, "--video", film)
    assert "must end in .mp4" in refusal("--camera", camera, "--video", tmp_path / "out.avi")
    assert film.read_bytes() == data
    film.write_bytes(data[: len(data) // 2])
    assert "before its index" in refusal("--camera", camera)
    for text in ("", "ffconcat version 1.0\nfile other.mp4\n"):
        film.write_text(text)
        assert "not a readable" in refusal("--camera", camera)
    assert [path.name for path in tmp_path.iterdir()] == ["a.mp4"]


def test_the_overlay_is_written_as_a_film_with_the_same_times(tmp_path, pictures, camera):
    replay(write(tmp_path / "a.mkv", pictures), "--camera", camera, "--video", tmp_path / "out.mp4")
    with av.open(tmp_path / "out.mp4") as container:
        drawn = list(container.decode(video=0))
    assert [1000 * frame.time for frame in drawn] == pytest.approx(MILLISECONDS)
    change = np.abs(drawn[5].to_ndarray(format="rgb24").astype(int) - pictures[5]).max(2)
    assert np.median(change) < 6
    assert 0.03 < (change > 25).mean() < 0.3
