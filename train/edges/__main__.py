"""Train the edge network: python -m train.edges --help"""

import argparse
from pathlib import Path

import cv2

from . import fit, lessons

parser = argparse.ArgumentParser("python -m train.edges", description="Run it again to go on from where it stopped.")
parser.add_argument("out", type=Path, help="the ONNX file to write")
parser.add_argument("--backgrounds", required=True, type=Path, metavar="DIR", help="photos")
parser.add_argument("--cutouts", required=True, type=Path, metavar="DIR", help="PNGs with a transparent surround")
parser.add_argument("--work", required=True, type=Path, metavar="DIR", help="for renders and checkpoints")
parser.add_argument("--shapes", type=int, default=400, help="made-up things to render (default: 400)")
parser.add_argument("--scenes", type=int, default=30_000, help="to compose of them (default: 30000)")
parser.add_argument("--lessons", type=int, default=300_000, help="sets of lines to learn from (default: 300000)")
args = parser.parse_args()

cv2.setNumThreads(1)
made = lessons.load(args.work, args.backgrounds, args.cutouts, args.shapes, args.scenes)
network = fit.train(made, args.lessons, args.work / "checkpoint.pt")
print(fit.score(network, made))
fit.export(network, args.out)
