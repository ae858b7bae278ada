"""Write the short films of the demo's first frames that the Go tests damage."""

import argparse
from pathlib import Path

import av
import numpy as np

from . import ROOT
from .frames import demo_frames, picture_of

FRAMES, KEY_EVERY = 24, 8
# Each has B-frames where its codec does. x265's key frames are open: frames before one may lean on it.
FILMS = {
    "h264.mp4": ("libx264", {"crf": "30", "x264-params": "scenecut=0:b-adapt=0:bframes=3"}),
    "h264.ts": ("libx264", {"crf": "30", "tune": "zerolatency", "x264-params": "sliced-threads=0"}),
    "hevc.mp4": ("libx265", {"crf": "30", "x265-params": "scenecut=0:b-adapt=0:bframes=3:info=0:log-level=error"}),
    "mpeg4.avi": ("mpeg4", {"qmin": "12", "bf": "2"}),
    "vp9.mkv": ("libvpx-vp9", {"crf": "45", "b": "0", "cpu-used": "5"}),
}


def write(path: Path, pictures: list[av.VideoFrame], codec: str, options: dict[str, str]) -> None:
    with av.open(path, "w") as container:
        stream = container.add_stream(codec, 30, options={"g": str(KEY_EVERY), **options})
        assert isinstance(stream, av.VideoStream)
        stream.width, stream.height, stream.pix_fmt = pictures[0].width, pictures[0].height, pictures[0].format.name
        for number, picture in enumerate(pictures):
            picture.pts = number
            container.mux(stream.encode(picture))
        container.mux(stream.encode())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "internal/ground/picture/film/testdata")
    out = parser.parse_args().out
    shots = [np.array(picture_of(frame.image)) for frame in demo_frames()[:FRAMES]]
    for name, (codec, options) in FILMS.items():
        pictures = [av.VideoFrame.from_ndarray(shot, "rgb24").reformat(format="yuv420p") for shot in shots]
        write(out / name, pictures, codec, options)


if __name__ == "__main__":
    main()
