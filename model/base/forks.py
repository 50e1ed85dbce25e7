"""Work that a forked process does meanwhile, on another core.

Threads would wait for the interpreter, and a fresh process would have to solve the case again. But only a
program that owns its process may fork it, and only Linux does that safely. So a front end has to allow it,
by `forking`. Otherwise the same work is done in turn, with the same results.
"""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

T = TypeVar("T")

_WATCH_SECONDS = 0.1
_ALLOWED: ContextVar[bool] = ContextVar("forking", default=False)


def cores_for_forks() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1


@contextmanager
def forking(allowed: bool) -> Iterator[None]:
    """Say whether `meanwhile` may fork."""
    token = _ALLOWED.set(allowed)
    try:
        yield
    finally:
        _ALLOWED.reset(token)


@contextmanager
def meanwhile(work: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Yield what gives the work's result, once. The work must change nothing else, as a fork would lose it.

    If the fork fails for any reason, the work is done again here, and so raises its own errors.
    """
    if not (_ALLOWED.get() and cores_for_forks() > 1):
        yield work
        return
    import multiprocessing

    context = multiprocessing.get_context("fork")
    receiving, sending = context.Pipe(duplex=False)
    child = context.Process(target=_send, args=(work, sending, os.getpid()), daemon=True)
    with sending, suppress(OSError):
        child.start()
    try:
        yield partial(_receive, work, receiving)
    finally:
        receiving.close()
        if child.pid is not None:
            child.kill()
            child.join()


def _send(work: Callable[[], Any], sending: "Connection", parent: int) -> None:
    start_fork(parent)
    with suppress(Exception):
        sending.send(work())


def _receive(work: Callable[[], T], receiving: "Connection") -> T:
    with suppress(EOFError, OSError):
        result: T = receiving.recv()
        return result
    return work()


def start_fork(parent: int) -> None:
    """Make a forked process end quietly on Ctrl-C, and with its parent."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    end_with_parent(parent)


def end_with_parent(parent: int) -> None:
    """End this process once its parent has gone, as one that is killed cannot end its workers."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, name="parent", daemon=True).start()
