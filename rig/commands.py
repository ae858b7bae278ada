"""Run and time slue's commands, for the measurements."""

import json
import resource
import subprocess
from pathlib import Path
from typing import Any, NamedTuple

Line = dict[str, Any]


class Replay(NamedTuple):
    lines: list[Line]
    milliseconds: float  # of CPU time a frame, start-up included


def slue(*args: object) -> list[Line]:
    """Show the command, and give the lines that it prints."""
    print("$ slue", *args, flush=True)
    return [json.loads(line) for line in subprocess.check_output(["slue", *map(str, args)]).splitlines()]


def children_cpu() -> float:
    """The seconds that the commands which have ended took."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def replay(program: str, folder: Path, data: Path) -> Replay:
    crops = ["--cropped"] if b"--cropped" in subprocess.check_output([program, "replay", "--help"]) else []
    before = children_cpu()
    done = subprocess.run([program, "replay", "--object", folder, *crops, data], capture_output=True, check=True)
    lines = [json.loads(line) for line in done.stdout.splitlines()]
    frames = len({line["id"] for line in lines})
    return Replay(lines, 1000 * (children_cpu() - before) / frames)
