"""Give slue files that are beyond its limits, and show what each refusal says and costs."""

import argparse
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

from . import PATIENCE, RACECAR, ROOT, isolate
from .process import free_domain

MOST_SECONDS, MOST_MB = 1, 200
STORED = ROOT / "tests/released/9f3c0d7"
REPLAY = "slue replay --object car"
# Each kind of file, with a command that reads it.
READERS = {
    "object": ("car/object.yaml", f"{REPLAY} scene"),
    "camera": ("camera.yaml", f"{REPLAY} --camera camera.yaml scene"),
    "board": ("board.yaml", "slue camera --board board.yaml --out out.yaml scene"),
    "parameters": ("node.yaml", "slue_node --ros-args -p object:=car --params-file node.yaml"),
    "calibration": ("car/calibration.json", f"{REPLAY} scene"),
    "node's calibration": ("car/calibration.json", "slue_node --ros-args -p object:=car"),
    "BOP table": ("scene/scene_camera.json", f"{REPLAY} scene"),
    "labelling": ("scene/labelling.json", f"{REPLAY} scene"),
}


class Case(NamedTuple):
    kind: str
    name: str
    # The text comes in parts, since a child's peak memory starts at this process's. None makes a FIFO.
    parts: Iterable[str] | None


def flood(start: str, item: str, end: str, mib: int = 63) -> Iterator[str]:
    yield start
    yield from repeat(item * ((1 << 20) // len(item)), mib)
    yield end


def keys(count: int, indent: str = "") -> Iterator[str]:
    return (f"{indent}k{i:x}: 1\n" for i in range(count))


def cases() -> Iterator[Case]:
    for kind in ("object", "camera", "board", "parameters"):
        yield Case(kind, "one key, 5000 times", ["a: 1\n" * 5000])
        yield Case(kind, "one key, 2000 times", ["a: 1\n" * 2000])
        yield Case(kind, "100,000 keys", keys(100_000))
        yield Case(kind, "90,000 keys in groups", (f"g{i}:\n" + "".join(keys(2000, " ")) for i in range(45)))
        yield Case(kind, "500,000 numbers", ["a: [", "0," * 500_000, "]"])
        yield Case(kind, "199,000 bare keys", ["a: {", "a," * 199_000, "}"])
        yield Case(kind, "500,000 comments", ["#\n" * 500_000])
        yield Case(kind, "9000 levels", ["a: ", "[" * 9000, "]" * 9000])
        yield Case(
            kind, "aliases of aliases", ["a0: &a0 x\n", *(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(28))]
        )
        yield Case(kind, "aliases of a long text", ["a: &a ", "1 " * 250_000, "\nb: [", "*a," * 100_000, "]"])
    yield Case("camera", "260,000 XML elements", ["<a>", "<_/>" * 260_000, "</a>"])
    yield Case("camera", "9000 XML levels", ["<a>" * 9000, "</a>" * 9000])
    yield Case("camera", "ost.txt of 90,000 lines", ["[image]\n", *(f"k{i}\n1\n[s{i}]\n" for i in range(30_000))])
    group = {f"c{i}": {"fx": 1} if i % 2 else 1 for i in range(2000)}
    yield Case("camera", "30,000 cameras", [json.dumps({f"g{i}": group for i in range(30)})])

    car = (RACECAR / "object.yaml").read_text()
    turns = (f"- {{axis: [1,{i},0],turns: 7}}\n" for i in range(30_000))
    yield Case("object", "30,000 symmetries", [car, "symmetries:\n", *turns])
    yield Case("object", "file: /dev/zero", [car.replace("finder.onnx", "/dev/zero")])
    yield Case("object", "file: 1 GiB of zeros", [car.replace("finder.onnx", "../zeros")])
    yield Case("object", "mesh: 1 GiB of zeros", [car.replace("mesh.ply", "../zeros")])
    yield Case("object", "multiple: 4096", [car.replace("multiple: 8", "multiple: 4096")])

    for kind in ("calibration", "node's calibration", "BOP table", "labelling"):
        yield Case(kind, "a list of 63 MiB", flood("[", "0,", "0]"))
        yield Case(kind, "that list under a key", flood('{"scores":[', "0,", "0]}"))
        yield Case(kind, "63 MiB of mappings", flood('{"scores":[', "{},", "0]}"))
        yield Case(kind, "63 MiB of one key", flood("{", '"0":0,', '"0":0}'))
        yield Case(kind, "63 MiB of brackets", flood('{"scores":', "[", ""))
        yield Case(kind, "65 MiB", flood("", " ", "", 65))
    # This is within the limits, so it is read whole. The node starts 45 MB larger, and has no room for that.
    for kind in ("calibration", "BOP table", "labelling"):
        yield Case(kind, "63 MiB of long numbers", flood('{"scores":[', "1.0091001043847794,", "0]}"))
    for kind in READERS:
        yield Case(kind, "a FIFO, then SIGTERM", None)


def wait_for_reader(fifo: Path) -> int:
    """Open a FIFO's other end, which only works once the command has opened its own."""
    for _ in range(100 * PATIENCE):
        try:
            return os.open(fifo, os.O_WRONLY | os.O_NONBLOCK)
        except OSError:
            time.sleep(0.01)
    raise TimeoutError(f"nothing reads {fifo}")


class Refusal(NamedTuple):
    code: int
    lines: list[str]
    seconds: float
    megabytes: float


def refusal(case: Case, folder: Path) -> Refusal:
    shutil.copytree(RACECAR, folder / "car")
    shutil.copytree(STORED / "scene", folder / "scene")
    with (folder / "zeros").open("w") as file:
        file.truncate(1 << 30)
    name, command = READERS[case.kind]
    path = folder / name
    path.unlink(missing_ok=True)
    if case.parts is None:
        os.mkfifo(path)
    else:
        with path.open("w") as file:
            file.writelines(case.parts)
    with tempfile.TemporaryFile("w+") as log, free_domain() as domain:
        words = ["timeout", "-sKILL", str(PATIENCE), *command.split()]
        child = subprocess.Popen(words, cwd=folder, stderr=log, env=os.environ | {"ROS_DOMAIN_ID": str(domain)})
        writer = wait_for_reader(path) if case.parts is None else None
        if writer is not None:
            child.send_signal(signal.SIGTERM)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if writer is not None:
            os.close(writer)
        log.seek(0)
        lines = [line.strip() for line in log if not line.startswith("INFO")]
    return Refusal(child.returncode, lines, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the cases with any of these in their kind or name")
    words = parser.parse_args().words or [""]
    isolate()
    failures = 0
    for case in cases():
        title = f"{case.kind}: {case.name}"
        if not any(word in title for word in words):
            continue
        with tempfile.TemporaryDirectory() as folder:
            got = refusal(case, Path(folder))
        ended = got.code in (0, 1) if case.parts is None else got.code in (1, 2) and len(got.lines) == 1
        passed = ended and got.seconds < MOST_SECONDS and got.megabytes < MOST_MB
        failures += not passed
        said = " | ".join(got.lines)[:150]
        print(
            f"{'ok' if passed else 'FAILED':<6} {title:<44} {got.seconds:.2f} s {got.megabytes:4.0f} MB  {said}",
            flush=True,
        )
    sys.exit(1 if failures else 0)


if __name__ == "__main__":
    main()
