"""Time a folder of objects together, beside each alone, on one core."""

import argparse
import os
from pathlib import Path

import numpy as np

from .commands import replay


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("objects", type=Path, help="the folder that holds their folders")
    parser.add_argument("data", type=Path)
    args = parser.parse_args()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    folders = sorted(path.parent for path in args.objects.glob("*/object.yaml"))
    alone = {folder.name: replay("slue", folder, args.data).milliseconds for folder in folders}
    together = replay("slue", args.objects, args.data).milliseconds
    print("CPU ms a frame, with start-up")
    for name, milliseconds in alone.items():
        print(f"{name:<16}{milliseconds:7.1f}")
    print(f"{'together':<16}{together:7.1f}, which is {together / np.mean(list(alone.values())):.2f} times their mean")


if __name__ == "__main__":
    main()
