"""Share a report's tasks among the cores."""

import multiprocessing
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from typing import Any

from elastolayer.model.base.forks import cores_for_forks, start_fork

_MOST_WORKERS = 4
# A result cannot be sent to another process, so a forked one finds its work here.
_INHERITED: list[Callable[[], Any]] = []


def run_all(tasks: Sequence[Callable[[], Any]], forked: bool) -> list[Any]:
    """Only a program that owns its process should have it `forked`, and only Linux does that safely."""
    workers = min(cores_for_forks(), len(tasks), _MOST_WORKERS)
    if forked and workers > 1:
        _INHERITED[:] = tasks
        context = multiprocessing.get_context("fork")
        # Where there is no room for more processes, this one does the work.
        with (
            suppress(BrokenProcessPool, OSError),
            ProcessPoolExecutor(workers, context, start_fork, (os.getpid(),)) as pool,
        ):
            return [*pool.map(_run_inherited, range(len(tasks)))]
    return [task() for task in tasks]


def _run_inherited(row: int) -> Any:
    return _INHERITED[row]()
