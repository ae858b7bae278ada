"""Run jobs side by side, in processes that inherit this one's renders and networks."""

import ctypes
import itertools
import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

Result = TypeVar("Result")
# A forked worker finds its job here, so that the job need not be pickled.
_jobs: list[Callable[[int], Any]] = []
AHEAD = 4


def cores() -> int:
    return len(os.sched_getaffinity(0))


def end_with_parent() -> None:
    """Or a run that is killed would leave its workers behind."""
    set_parent_death_signal = 1
    ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)


def _run(index: int) -> Any:
    return _jobs[-1](index)


@contextmanager
def _pool(job: Callable[[int], Any], workers: int) -> Generator[ProcessPoolExecutor, None, None]:
    _jobs.append(job)
    try:
        with ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), end_with_parent) as pool:
            yield pool
    finally:
        _jobs.pop()


def in_parallel(job: Callable[[int], Result], count: int, workers: int) -> list[Result]:
    """The job's results for each index below count."""
    if min(workers, count) == 1:
        return list(map(job, range(count)))
    with _pool(job, min(workers, count)) as pool:
        return list(pool.map(_run, range(count)))


def ahead(job: Callable[[int], Result], first: int, step: int) -> Generator[Result, None, None]:
    """The job's results without end, each made before it is asked for. A thread would fight for Python's lock."""
    with _pool(job, 1) as pool:
        indices = itertools.count(first, step)
        coming = deque(pool.submit(_run, next(indices)) for _ in range(AHEAD))
        for index in indices:
            coming.append(pool.submit(_run, index))
            yield coming.popleft().result()
