"""Independent pieces of work share the cores. NumPy lets threads run."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from multiprocessing import parent_process
from threading import Event
from typing import Any, TypeVar

from elastolayer.model.base.progress import Progress, listening

T = TypeVar("T")
U = TypeVar("U")
_MOST_THREADS = 4
# With fewer unknowns than this in each piece of work, the threads would wait for the interpreter.
_WORTH_A_THREAD = 40_000
_LEAST_RUN = 4


def side_by_side(work: Callable[..., T], *arguments: Iterable[Any], unknowns: int) -> list[T]:
    """As `map`. The workers of a sweep have the cores already."""
    if unknowns < _WORTH_A_THREAD or _threads() == 1:
        return list(map(work, *arguments))
    with ThreadPoolExecutor(_threads()) as pool:
        return list(pool.map(work, *arguments))


def in_runs(work: Callable[[Sequence[U]], T], items: Sequence[U], unknowns: int) -> list[T]:
    """The `work` on each of a few runs of the items, one for each core. Each item has so many `unknowns`."""
    count = min(_threads(), len(items) // _LEAST_RUN) if unknowns >= _WORTH_A_THREAD else 1
    if count <= 1:
        return [work(items)]
    runs = [items[len(items) * run // count : len(items) * (run + 1) // count] for run in range(count)]
    return side_by_side(work, runs, unknowns=unknowns)


def _threads() -> int:
    return 1 if parent_process() else min(os.cpu_count() or 1, _MOST_THREADS)


class _Abandoned(Exception):
    """The work beside this one has failed, or was stopped."""


def both(main: Callable[[], T], other: Callable[[], U]) -> tuple[T, U]:
    """The results of two long pieces of work. Only the `main` one tells its progress."""
    if _threads() == 1:
        return main(), other()
    abandoned = Event()

    def stop_if_abandoned(_: Progress) -> None:
        if abandoned.is_set():
            raise _Abandoned

    def beside() -> U:
        with listening(stop_if_abandoned):
            return other()

    with ThreadPoolExecutor(1) as pool:
        try:
            coming = pool.submit(beside)
            return main(), coming.result()
        finally:
            abandoned.set()
