"""Feed the node at a steady rate with every output subscribed, and report answers, latency, states and memory."""

import argparse
import itertools
import multiprocessing
import time
from pathlib import Path

import numpy as np

from . import PATIENCE, RACECAR, isolate
from .frames import Frame, bop_frames, demo_frames, picture_of, raw_image
from .peer import OUTPUTS, STATE_OUTPUTS, Peer
from .process import NodeProcess
from .ticks import listen

MOST_GROWTH = 0.05
LEAST_SHARE_OF_RATE = 0.99


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--object", type=Path, default=RACECAR)
    parser.add_argument("--scene", type=Path, help="a BOP scene (default: the demo bag's frames, sent raw)")
    parser.add_argument("--rate", type=float, default=30)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--state-rate", type=float, default=100)
    args = parser.parse_args()
    if args.state_rate <= 0:
        parser.error("--state-rate must be positive")
    isolate()
    frames = (
        bop_frames(args.scene) if args.scene else [Frame(raw_image(picture_of(f.image)), f.info) for f in demo_frames()]
    )
    endless = itertools.cycle(frames)
    sent = 0
    latencies = []
    memory = []
    with (
        NodeProcess(object=args.object, state_rate=args.state_rate) as slue,
        Peer(slue, ["/diagnostics"]) as peer,
        multiprocessing.get_context("spawn").Pool(1) as listener,
    ):
        for topic in (OUTPUTS | STATE_OUTPUTS).keys() - {"slue/ellipsoid", "slue/state", "/diagnostics"}:
            peer.listen(topic, lambda _: None, raw=True)
        peer.offer(type(frames[0].image))
        heard = listener.apply_async(listen, (slue.domain, 60 * args.minutes))
        for minute in range(int(np.ceil(args.minutes))):
            count = int(60 * args.rate * min(1, args.minutes - minute))
            sent += len(peer.play(itertools.islice(endless, count), args.rate, time.time_ns))
            memory.append(slue.resident_mib())
            print(f"minute {minute + 1}: {len(peer.latencies)} of {count} answered, {memory[-1]:.1f} MiB", flush=True)
            latencies += peer.latencies
            peer.forget()
        report = peer.wait(lambda: peer.heard["/diagnostics"], "diagnostics")[-1]
        ticks = heard.get(PATIENCE)

    median, slow, slowest = 1e3 * np.quantile(latencies, [0.5, 0.99, 1])
    growth = max(memory) / memory[0] - 1
    print(f"answered {len(latencies)} of {sent} ({len(latencies) / sent:.1%})")
    print(f"latency: median {median:.1f} ms, 99th percentile {slow:.1f} ms, most {slowest:.1f} ms")
    print(ticks.describe())
    print(f"resident memory: {memory[0]:.1f} MiB after the first minute, and then it grew by at most {growth:.1%}")
    for status in report.status:
        print(f"{status.name}:", ", ".join(f"{v.key} {v.value}" for v in status.values))
    if growth >= MOST_GROWTH:
        raise SystemExit("memory grew by 5% or more")
    if ticks.rate() < LEAST_SHARE_OF_RATE * args.state_rate:
        raise SystemExit("the states came 1% or more below their rate")


if __name__ == "__main__":
    main()
