"""Play the demo bag into the running node, and sum up its answers."""

import argparse
from pathlib import Path

import numpy as np
from slue.msg import PoseEllipsoid

from . import RACECAR, ROOT, isolate
from .frames import demo_frames, picture_of
from .geometry import level, litres
from .peer import Peer, nanoseconds
from .process import NodeProcess


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--picture", type=Path, default=ROOT / "build" / "demo.png")
    picture = parser.parse_args().picture
    isolate()
    frames = demo_frames()
    print(f"Playing {len(frames)} frames into slue_node over DDS, at 30 Hz.")
    print("The scene is simulated: a rendered flight of a drone's camera after a model car.", flush=True)
    with NodeProcess(object=RACECAR) as slue, Peer(slue, ["slue/ellipsoid"]) as peer:
        answers = peer.play(frames)
        latencies = 1e3 * np.array(peer.latencies)
        bounded = [(a, f) for a, f in zip(answers, frames, strict=True) if a and a.status == PoseEllipsoid.OK]
        if not bounded:
            raise SystemExit(f"No frame was bounded. The node said:\n{slue.log()}")

        typical = sorted(bounded, key=lambda pair: litres(pair[0].translation))[len(bounded) // 2]
        overlay = peer.listen("slue/overlay")
        peer.wait(overlay.get_publisher_count, "the overlay")
        peer.spin(0.3)
        stamp = nanoseconds(peer.ask(typical[1].image, typical[1].info))
        drawn = peer.wait(lambda: [m for m in peer.heard["slue/overlay"] if nanoseconds(m) == stamp], "the overlay")
    picture.parent.mkdir(parents=True, exist_ok=True)
    draft = picture.with_name(f".draft-{picture.name}")
    picture_of(drawn[0]).save(draft)
    draft.replace(picture)

    inside = sum(level(answer, frame.truth) <= 1 for answer, frame in bounded)
    stated = typical[0].probability
    print(f"""
  frames answered   {sum(a is not None for a in answers)} of {len(frames)}
  frames bounded    {len(bounded)}
  coverage          {inside / len(bounded):.1%} of those hold the true pose (stated: at least {stated:.0%})
  position bound    {litres(typical[0].translation):.2f} litres (median)
  latency           {np.median(latencies):.0f} ms median, {np.quantile(latencies, 0.99):.0f} ms at the 99th percentile
  picture           {picture}""")


if __name__ == "__main__":
    main()
