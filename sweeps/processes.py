"""Local worker processes, each fed one job at a time through a pipe.

Unlike the standard library's pool they never import the user's script, so it needs no guard and may be
a notebook; and one that crashes takes only its own job with it.
"""

import contextlib
import os
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor

from elastolayer.model.base.forks import end_with_parent

_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
# Ctrl-C is the parent's to handle, even while a worker is still importing.
_START = f"import signal; signal.signal(signal.SIGINT, signal.SIG_IGN); from {__name__} import serve; serve()"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """Up to `count` processes, started as they are needed and ended on leaving the `with` block."""

    def __init__(self, count: int) -> None:
        self._feeders = ThreadPoolExecutor(count)
        self._processes: dict[int, subprocess.Popen[str]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self._feeders.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
            for process in self._processes.values():
                process.kill()
        self._feeders.shutdown()
        for process in self._processes.values():
            _end(process)

    def submit(self, job: str) -> Future[str]:
        return self._feeders.submit(self._ask, job)

    def _ask(self, job: str) -> str:
        feeder = threading.get_ident()
        with self._lock:
            if self._closed:
                raise ChildProcessError("the sweep was stopped")
            process = self._processes[feeder] = self._processes.get(feeder) or _start()
        assert process.stdout is not None
        with contextlib.suppress(OSError):
            print(job, file=process.stdin, flush=True)
            if (answer := process.stdout.readline()).endswith("\n"):
                return answer
        with self._lock:
            del self._processes[feeder]
        raise ChildProcessError(f"its worker process died with status {_end(process)}, perhaps out of memory")


def _start() -> "subprocess.Popen[str]":
    settings = dict.fromkeys(_THREADS, "1") | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    command = [sys.executable, "-P", "-c", _START]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=os.environ | settings
    )


def _end(process: "subprocess.Popen[str]") -> int:
    for pipe in filter(None, (process.stdin, process.stdout)):
        with contextlib.suppress(OSError):
            pipe.close()
    return process.wait()


def serve() -> None:
    """Answer jobs until the parent closes the pipe, or is killed."""
    from elastolayer.sweeps.jobs import run_job

    end_with_parent(os.getppid())
    answers = os.fdopen(os.dup(1), "w")
    # Whatever a library prints must not pass for an answer.
    os.dup2(2, 1)
    for job in sys.stdin:
        try:
            print(run_job(job), file=answers, flush=True)
        except BrokenPipeError:
            os._exit(0)
