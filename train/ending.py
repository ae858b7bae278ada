"""How a command ends when it cannot go on: with one line, and no draft left."""

import os
import signal
import sys
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from types import TracebackType

from sim import InputError, files

# Any other error is a bug, and keeps its traceback.
CAUSES = {
    InputError: "{}",
    OSError: "{}",
    MemoryError: "out of memory. {}",
    BrokenExecutor: "a worker was killed, perhaps for want of memory",
}


def install() -> None:
    command = os.getpid()

    def end(number: int) -> None:
        if os.getpid() == command:
            _say("stopped")
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    # Ctrl-C raises nothing, since libraries would swallow the exception, or print it from their callbacks.
    def stop(number: int, _: object) -> None:
        files.abandon(lambda: end(number))

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, stop)
    sys.excepthook = _fail


def _fail(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
    cause = next((words for known, words in CAUSES.items() if isinstance(error, known)), None)
    if cause is None:
        sys.__excepthook__(kind, error, traceback)
        return
    with suppress(OSError):
        sys.stdout.flush()
    _say(cause.format(error))
    # An ordinary exit would flush a closed pipe again, and complain of it.
    os._exit(1)


def _say(words: str) -> None:
    with suppress(OSError):
        os.write(2, os.fsencode(f"train: {words}\n"))
