"""Measure what slue prepare --learn adds to a short training, against the YCB photos' own labels in both rooms."""

import argparse
import json
import shutil
import subprocess
from pathlib import Path

from .commands import children_cpu, slue

ROOMS = ("lab", "hall")
HEADER = (
    "| Prepared in | Networks | CPU minutes | Tested in | Photos | Bounded | Median bound | Held | Stated |\n"
    "|---|---|---|---|---|---|---|---|---|"
)


def tested(folder: Path, scene: Path) -> str:
    """A row's last cells. slue eval leaves out the photos that taught, tuned or calibrated."""
    out = folder / f"report-{scene.name}"
    flags = ("--calibration", folder / "calibration.json", "--methods", "fit-1", "--out", out)
    try:
        slue("eval", "--object", folder, *flags, scene)
    except subprocess.CalledProcessError:
        return "| | Not tested | | |"
    report = json.loads((out / "report.json").read_text())
    size, held = report["bound"], report["held_out"][0]
    centimetres, degrees = (size[key] or float("inf") for key in ("median_longest_axis_cm", "median_max_angle_deg"))
    return (
        f"{report['frames']} | {report['statuses'].get('ok', 0):.0%} | {centimetres:.1f} cm, {degrees:.1f}° | "
        f"{held['ellipsoid']['value']:.0%} of {held['frames']} | {held['stated']:.0%} |"
    )


def prepared(source: Path, folder: Path, scene: Path, flags: list[str]) -> str | None:
    """Says which networks the calibration runs, unless none was installed."""
    shutil.copytree(source, folder)
    try:
        slue("prepare", "--object", folder, *flags, scene)
    except subprocess.CalledProcessError:
        return None
    if "learnt" in json.loads((folder / "calibration.json").read_text()):
        return "Learnt"
    return "As trained, after learning in vain" if flags else "As trained"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("object", type=Path, help="a folder with its own finder, a mesh and YCB's bop_id")
    parser.add_argument("ycb", type=Path, help="the folder with lab, hall and board.yaml")
    parser.add_argument("work", type=Path, help="its sub-folder learning is made anew")
    parser.add_argument("--rooms", nargs="+", choices=ROOMS, default=ROOMS, help="those to prepare in (default: both)")
    parser.add_argument("--learn-images", help="as for slue prepare")
    args = parser.parse_args()
    work = args.work / "learning"
    shutil.rmtree(work, ignore_errors=True)
    # Its calibration may have been made on these very photos.
    source = shutil.copytree(args.object, work / "trained", ignore=shutil.ignore_patterns("calibration.json*"))
    learn = ["--learn", *(["--learn-images", args.learn_images] if args.learn_images else [])]

    rows = []
    for room in args.rooms:
        board = ("--board", args.ycb / "board.yaml")
        try:
            slue("label", "--still", "--object", source, *board, "--out", work / room, args.ycb / room)
        except subprocess.CalledProcessError:
            rows.append(f"| `{room}` | Not labelled | | | | | | | |")
            continue
        for name, flags in (("plain", []), ("learnt", learn)):
            folder = work / f"{name}-{room}"
            before = children_cpu()
            networks = prepared(source, folder, work / room, flags)
            start = f"| `{room}` | {networks or f'Not prepared: {name}'} | {(children_cpu() - before) / 60:.1f} |"
            if networks is None:
                rows.append(f"{start} | | | | | |")
            else:
                rows += [f"{start} `{other}` | {tested(folder, args.ycb / other)}" for other in ROOMS]
    print("", HEADER, *rows, sep="\n")


if __name__ == "__main__":
    main()
