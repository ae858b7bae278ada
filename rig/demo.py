"""Play the demo bag into the running node, and sum up its answers."""

import argparse
import time
from pathlib import Path
from typing import Any

import numpy as np
from PIL.Image import Image
from PIL.PngImagePlugin import PngInfo
from sensor_msgs.msg import CompressedImage
from slue.msg import PoseEllipsoid

from sim import InputError, files

from . import RACECAR, ROOT, isolate
from .frames import Frame, demo_frames, picture_of
from .geometry import error, level, litres, longest_semi_axis
from .peer import Peer, nanoseconds
from .process import NodeProcess

CAMERA_RATE = 30
PICTURE = ROOT / "build" / "demo.png"
PICTURE_MARK = "SLUE's demo"


def pace(peer: Peer, frames: list[Frame]) -> tuple[list[Any], float]:
    """Send each frame when it is due, or else when the one before is answered. Returns the answers and their rate."""
    peer.offer(CompressedImage)
    answers = []
    start = time.perf_counter()
    for count, frame in enumerate(frames, start=1):
        answers.append(peer.ask(frame.image, frame.info))
        peer.spin(start + count / CAMERA_RATE - time.perf_counter())
    return answers, len(frames) / (time.perf_counter() - start)


def describe_pace(rate: float) -> str:
    if round(rate) >= CAMERA_RATE:
        return f"{CAMERA_RATE} Hz"
    return f"{rate:.0f} Hz: slowed from {CAMERA_RATE} Hz to suit this processor; live, the node would skip frames"


def describe_bounds(bounded: list[tuple[Any, Frame]]) -> str:
    errors = np.array([error(answer, frame.label) for answer, frame in bounded])
    off = np.quantile(np.linalg.norm(errors[:, :3], axis=1), 0.9)
    turned = np.quantile(2 * np.arcsin(np.linalg.norm(errors[:, 3:], axis=1) / 2), 0.9)
    reach = np.median([longest_semi_axis(answer.translation) for answer, _ in bounded])
    angle = np.median([answer.max_angle for answer, _ in bounded])
    volume = np.median([litres(answer.translation) for answer, _ in bounded])
    inside = np.mean([level(answer, frame.label) <= 1 for answer, frame in bounded])
    return f"""\
  median bound      {100 * reach:.1f} cm along the line of sight, and {np.degrees(angle):.1f} degrees
  actual error      {100 * off:.1f} cm, and {np.degrees(turned):.1f} degrees, at the 90th percentile
  median volume     {volume:.2g} litres, of the position bound
  coverage          {inside:.1%} of the bounds hold the true pose (stated: at least {bounded[0][0].probability:.0%})"""


def save_overlay(peer: Peer, frame: Frame, path: Path) -> None:
    peer.listen("slue/overlay")
    stamps = []

    def ask_for_overlay() -> list[Any]:
        # The node draws nothing until it has found the subscription.
        stamps.append(nanoseconds(peer.ask(frame.image, frame.info)))
        return [overlay for overlay in peer.heard["slue/overlay"] if nanoseconds(overlay) in stamps]

    overlay = peer.wait(ask_for_overlay, "the overlay")[0]
    write_picture(picture_of(overlay), path)


def write_picture(picture: Image, path: Path) -> None:
    note = PngInfo()
    note.add_text("Software", PICTURE_MARK)
    with files.replacing(path) as draft:
        picture.save(draft, pnginfo=note, comment=PICTURE_MARK)


def check_picture(path: Path) -> None:
    """The default lies among what the build made, so it needs no mark."""
    files.check(path, lambda found: path == PICTURE or PICTURE_MARK.encode() in found.read_bytes(), "a picture")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", type=Path, default=PICTURE)
    picture = parser.parse_args().picture
    check_picture(picture)
    isolate()
    frames = demo_frames()
    print(f"Playing {len(frames)} frames into slue_node over DDS, at {CAMERA_RATE} Hz or as fast as it answers.")
    print("The scene is simulated: a rendered flight of a drone's camera after a model car.", flush=True)
    with NodeProcess(object=RACECAR) as slue, Peer(slue, []) as peer:
        answers, rate = pace(peer, frames)
        latencies = 1e3 * np.array(peer.latencies)
        bounded = [(a, f) for a, f in zip(answers, frames, strict=True) if a.status == PoseEllipsoid.OK]
        if not bounded:
            raise SystemExit(f"No frame was bounded. The node said:\n{slue.log()}")
        _, typical = sorted(bounded, key=lambda pair: litres(pair[0].translation))[len(bounded) // 2]
        save_overlay(peer, typical, picture)

    print(f"""
{describe_bounds(bounded)}
  frames answered   {len(answers)} of {len(frames)}
  frames bounded    {len(bounded)}
  pace              {describe_pace(rate)}
  latency           {np.median(latencies):.0f} ms median, {np.quantile(latencies, 0.99):.0f} ms at the 99th percentile
  picture           {picture}""")


if __name__ == "__main__":
    try:
        main()
    except InputError as refusal:
        raise SystemExit(str(refusal)) from None
