"""Feed the node at a steady rate with every output subscribed, and report answers, latency and memory."""

import argparse
import itertools
from pathlib import Path

import numpy as np

from . import RACECAR, isolate
from .frames import Frame, bop_frames, demo_frames, picture_of, raw_image
from .peer import OUTPUTS, Peer
from .process import NodeProcess

MOST_GROWTH = 0.05


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--object", type=Path, default=RACECAR)
    parser.add_argument("--scene", type=Path, help="a BOP scene (default: the demo bag's frames, sent raw)")
    parser.add_argument("--rate", type=float, default=30)
    parser.add_argument("--minutes", type=float, default=20)
    args = parser.parse_args()
    isolate()
    frames = (
        bop_frames(args.scene) if args.scene else [Frame(raw_image(picture_of(f.image)), f.info) for f in demo_frames()]
    )
    endless = itertools.cycle(frames)
    sent = 0
    latencies = []
    memory = []
    with NodeProcess(object=args.object) as slue, Peer(slue, ["slue/ellipsoid", "/diagnostics"]) as peer:
        for topic in OUTPUTS.keys() - {"slue/ellipsoid", "/diagnostics"}:
            peer.listen(topic, lambda _: None, raw=True)
        for minute in range(int(np.ceil(args.minutes))):
            count = int(60 * args.rate * min(1, args.minutes - minute))
            sent += len(peer.play(itertools.islice(endless, count), args.rate))
            memory.append(slue.resident_mib())
            print(f"minute {minute + 1}: {len(peer.latencies)} of {count} answered, {memory[-1]:.1f} MiB", flush=True)
            latencies += peer.latencies
            peer.forget()
        report = peer.wait(lambda: peer.heard["/diagnostics"], "diagnostics")[-1]

    median, slow, slowest = 1e3 * np.quantile(latencies, [0.5, 0.99, 1])
    growth = max(memory) / memory[0] - 1
    print(f"answered {len(latencies)} of {sent} ({len(latencies) / sent:.1%})")
    print(f"latency: median {median:.1f} ms, 99th percentile {slow:.1f} ms, most {slowest:.1f} ms")
    print(f"resident memory after the first minute: grew by at most {growth:.1%}")
    for status in report.status:
        print(f"{status.name}:", ", ".join(f"{v.key} {v.value}" for v in status.values))
    if growth >= MOST_GROWTH:
        raise SystemExit("memory grew by 5% or more")


if __name__ == "__main__":
    main()
