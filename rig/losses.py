"""Disturb each command that writes, at random moments, and show that it leaves the old result or the new one, whole."""

import argparse
import json
import os
import random
import resource
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from . import DEMO_BAG, PATIENCE, RACECAR, ROOT

STORED = ROOT / "tests/released/9f3c0d7"
INPUTS = {"SCENE": STORED / "scene", "BOARD": STORED / "board.yaml", "DEMO": DEMO_BAG}
INPUTS["BAG"] = ROOT / "tests/released/frames.mcap"
ENDINGS = {".html": b"</html>\n", ".pdf": b"%%EOF\n", ".mcap": b"\x89MCAP0\r\n", ".png": b"IEND\xaeB`\x82"}
ENDINGS |= {".mp4": b"slue replay --video", ".yaml": b"\n"}
Files = dict[str, bytes]


class Writer(NamedTuple):
    command: str
    # Each starts the paths of files that belong together.
    results: tuple[str, ...]
    # This makes the old result.
    earlier: str = ""
    appends_to: str = ""
    # A second run may follow one that left the new result.
    repeats: bool = True


EVAL = "eval --object car --calibration car/calibration.json --methods fit-1 --out out SCENE"
EVAL_TWO = f"{EVAL} --object twin --calibration car/calibration.json"
WRITERS = {
    "board": Writer("board --out out/b", ("out",)),
    "camera": Writer("camera --board BOARD --out out/c.yaml SCENE", ("out",)),
    "calibrate": Writer("calibrate --object car --alpha 0.2 --out car/calibration.json SCENE", ("car/calibration",)),
    "label": Writer("label --object car --board BOARD --out out/scene SCENE", ("out",), repeats=False),
    "replay": Writer(
        "replay --object car --video look.mp4 --out out BAG",
        ("out", "look"),
        "replay --object car --video look.mp4 --alpha 0.3 BAG",
        repeats=False,
    ),
    "replay to a file": Writer("replay --object car --out out.mcap BAG", ("out",), repeats=False),
    "tune": Writer("tune --object car SCENE", ("car/object",), appends_to="car/object.yaml", repeats=False),
    "eval": Writer(EVAL, ("out",), f"{EVAL} --every 2"),
    "eval of two": Writer(EVAL_TWO, ("out",), f"{EVAL_TWO} --every 2"),
    "prepare": Writer("prepare --object car --alpha 0.3 --every 3 DEMO", ("car/calibration", "car/report")),
}


def start(command: str, folder: Path, appends_to: str = "", largest: int | None = None) -> subprocess.Popen[bytes]:
    def limit() -> None:
        if largest is not None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (largest, largest))

    words = ["slue", *(str(INPUTS.get(word, word)) for word in shlex.split(command))]
    with (folder / (appends_to or os.devnull)).open("a") as out:
        return subprocess.Popen(words, cwd=folder, stdout=out, stderr=subprocess.PIPE, preexec_fn=limit)


def finish(child: subprocess.Popen[bytes]) -> str:
    """Give its last words."""
    said = child.communicate(timeout=PATIENCE)[1].decode()
    assert "goroutine" not in said, said
    return said.strip().rpartition("\n")[2]


def files_in(folder: Path) -> Files:
    """All but the drafts and the networks."""
    found = {str(path.relative_to(folder)): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in found.items() if ".draft-" not in name and not path.is_symlink()}


def drafts_in(folder: Path) -> list[str]:
    return [name for _, folders, files in os.walk(folder) for name in folders + files if ".draft-" in name]


def is_whole(name: str, content: bytes) -> bool:
    if not name.endswith(".json"):
        return content.endswith(ENDINGS[Path(name).suffix])
    try:
        return bool(json.loads(content))
    except ValueError:
        return False


class Bench:
    """A writer's folder before and after an undisturbed run."""

    def __init__(self, writer: Writer, home: Path) -> None:
        self.writer, self.before, self.folder = writer, home / "before", home / "trial"
        for name in ("car", "twin"):
            (self.before / name).mkdir(parents=True)
            described = (RACECAR / "object.yaml").read_text().replace("name: racecar", f"name: {name}\nbop_id: 1")
            (self.before / name / "object.yaml").write_text(described)
            for file in (*RACECAR.glob("*.onnx"), RACECAR / "mesh.ply"):
                (self.before / name / file.name).symlink_to(file)
        shutil.copy(RACECAR / "calibration.json", self.before / "car")
        if writer.earlier:
            finish(start(writer.earlier, self.before))
        self.old = files_in(self.before)
        self.reset()
        began = time.monotonic()
        said = finish(child := self.start())
        assert child.returncode == 0, said
        self.seconds, self.new = time.monotonic() - began, files_in(self.folder)

    def reset(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        shutil.copytree(self.before, self.folder, symlinks=True)

    def start(self, largest: int | None = None) -> subprocess.Popen[bytes]:
        return start(self.writer.command, self.folder, self.writer.appends_to, largest)

    def written(self) -> list[int]:
        return [len(content) for name, content in self.new.items() if self.old.get(name) != content]

    def judge(self) -> str:
        """Say whether the last result is the old or the new one. Fail if any is neither, or a calibration is gone."""
        now = files_in(self.folder)
        assert self.old["car/calibration.json"] in now.values(), "the old calibration is lost"
        ages = []
        for prefix in self.writer.results:
            old, new, got = (
                {name: text for name, text in files.items() if name.startswith(prefix) and ".previous" not in name}
                for files in (self.old, self.new, now)
            )
            # Reports, bags and films hold measured times, so no two are equal.
            exact = all(got.get(name) == text for name, text in new.items() if name.endswith("object.yaml"))
            renewed = all(is_whole(name, text) and old.get(name) != text for name, text in got.items())
            assert got == old or (got.keys() == new.keys() and renewed and exact), f"{prefix} is torn: {sorted(got)}"
            ages.append("old" if got == old else "new")
        return ages[0]

    def recover(self) -> None:
        """Show that nothing which a run left stands in the next one's way."""
        said = finish(child := self.start())
        assert child.returncode == 0, said
        assert self.judge() == "new"
        assert not drafts_in(self.folder)


def signalled(bench: Bench, rng: random.Random, how: signal.Signals, writing: bool) -> None:
    child = bench.start()
    while writing and child.poll() is None and not drafts_in(bench.folder):
        time.sleep(0.0002)
    # Writing takes longer for some than for others, so each scale from 0.1 to 30 ms is as likely.
    time.sleep(10 ** rng.uniform(-4, -1.5) if writing else rng.uniform(0, 1.1 * bench.seconds))
    child.send_signal(how)
    finish(child)
    assert how == signal.SIGKILL or not drafts_in(bench.folder)


def refused(bench: Bench, child: subprocess.Popen[bytes], cause: str) -> None:
    said = finish(child)
    assert child.returncode == 0 or (child.returncode == 1 and cause in said.lower()), said
    assert not drafts_in(bench.folder)


def size_limit(bench: Bench, rng: random.Random) -> None:
    refused(bench, child := bench.start(largest=rng.randrange(max(bench.written()))), "file too large")
    assert child.returncode == 1


def full_disk(bench: Bench, rng: random.Random) -> None:
    with tempfile.TemporaryFile(dir=bench.before.parent) as filler:
        room = rng.randrange(sum(bench.written()))
        os.posix_fallocate(filler.fileno(), 0, shutil.disk_usage(bench.folder).free - room)
        refused(bench, bench.start(), "no space left")


def two_at_once(bench: Bench, _: random.Random) -> None:
    children = [bench.start() for _ in range(1 if bench.writer.appends_to else 2)]
    said = [finish(child) for child in children]
    assert all(child.returncode == 0 or "already" in words for child, words in zip(children, said, strict=True)), said
    assert bench.judge() == "new"
    assert not drafts_in(bench.folder)


Mishap = Callable[[Bench, random.Random], None]
MISHAPS: dict[str, Mishap] = {
    "kill": lambda bench, rng: signalled(bench, rng, signal.SIGKILL, writing=False),
    "kill while writing": lambda bench, rng: signalled(bench, rng, signal.SIGKILL, writing=True),
    "Ctrl-C": lambda bench, rng: signalled(bench, rng, signal.SIGINT, writing=rng.random() < 0.5),
    "size limit": size_limit,
    "two at once": two_at_once,
}


def trial(bench: Bench, mishap: Mishap, rng: random.Random) -> str:
    bench.reset()
    mishap(bench, rng)
    age = bench.judge()
    if drafts_in(bench.folder) and (age == "old" or bench.writer.repeats):
        bench.recover()
        return f"{age}, with a draft"
    return age


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("writers", nargs="*", default=list(WRITERS), help=f"any of: {', '.join(WRITERS)}")
    parser.add_argument("--only", action="append", choices=[*MISHAPS, "full disk"], help="a mishap; may be repeated")
    parser.add_argument("--rounds", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--disk", type=Path, help="a small file system of its own, to work in and to FILL UP")
    args = parser.parse_args()
    mishaps = MISHAPS | ({"full disk": full_disk} if args.disk else {})
    if "full disk" in (args.only or []) and not args.disk:
        parser.error("a full disk needs --disk")
    mishaps = {cause: mishaps[cause] for cause in args.only or mishaps}
    rng = random.Random(args.seed)
    failed = False
    for name in args.writers:
        with tempfile.TemporaryDirectory(dir=args.disk) as home:
            bench = Bench(WRITERS[name], Path(home))
            for cause, mishap in mishaps.items():
                try:
                    outcome = str(dict(Counter(trial(bench, mishap, rng) for _ in range(args.rounds))))
                except AssertionError as error:
                    failed, outcome = True, f"FAILED: {error}"
                print(f"{name:<18}{cause:<20}{outcome}", flush=True)
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main()
