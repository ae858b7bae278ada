"""Feed the node at a steady rate with every output subscribed, and report answers, latency, states and memory."""

import argparse
import itertools
import time
from array import array
from pathlib import Path
from typing import Any

import numpy as np

from . import RACECAR, isolate
from .frames import Frame, bop_frames, demo_frames, picture_of, raw_image
from .peer import OUTPUTS, STATE_OUTPUTS, Peer, nanoseconds
from .process import NodeProcess

MOST_GROWTH = 0.05
LEAST_SHARE_OF_RATE = 0.99


class Ticks:
    """The times of the node's states, by their stamps. One tick has a state for each instance."""

    def __init__(self) -> None:
        self.stamps = array("q")
        self.known = 0

    def hear(self, state: Any) -> None:
        if not self.stamps or nanoseconds(state) != self.stamps[-1]:
            self.stamps.append(nanoseconds(state))
            self.known += state.status == state.KNOWN

    def rate(self) -> float:
        return 1e9 * (len(self.stamps) - 1) / (self.stamps[-1] - self.stamps[0])

    def describe(self) -> str:
        median, long, longest = 1e-6 * np.quantile(np.diff(self.stamps), [0.5, 0.999, 1])
        return (
            f"states: {self.rate():.2f} Hz, {self.known / len(self.stamps):.1%} known; "
            f"gaps: median {median:.1f} ms, 99.9th percentile {long:.1f} ms, worst {longest:.1f} ms"
        )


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
    ticks = Ticks()
    with NodeProcess(object=args.object, state_rate=args.state_rate) as slue, Peer(slue, ["/diagnostics"]) as peer:
        for topic in (OUTPUTS | STATE_OUTPUTS).keys() - {"slue/ellipsoid", "slue/state", "/diagnostics"}:
            peer.listen(topic, lambda _: None, raw=True)
        peer.offer(type(frames[0].image))
        peer.listen("slue/state", ticks.hear)
        for minute in range(int(np.ceil(args.minutes))):
            count = int(60 * args.rate * min(1, args.minutes - minute))
            sent += len(peer.play(itertools.islice(endless, count), args.rate, time.time_ns))
            memory.append(slue.resident_mib())
            print(f"minute {minute + 1}: {len(peer.latencies)} of {count} answered, {memory[-1]:.1f} MiB", flush=True)
            latencies += peer.latencies
            peer.forget()
        report = peer.wait(lambda: peer.heard["/diagnostics"], "diagnostics")[-1]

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
