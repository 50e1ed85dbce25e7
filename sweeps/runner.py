"""Send jobs to workers, and keep each answer as it comes."""

import json
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import ExitStack
from os import PathLike
from queue import SimpleQueue
from typing import TypedDict

from elastolayer.model import InputError
from elastolayer.model.base.errors import nearest
from elastolayer.model.base.progress import task
from elastolayer.sweeps.dask_cluster import cluster
from elastolayer.sweeps.jobs import Answer, failure, run_job
from elastolayer.sweeps.processes import Workers, cores
from elastolayer.sweeps.progress import Progress
from elastolayer.sweeps.store import open_store

_CONNECT_SECONDS = 10


class Options(TypedDict, total=False):
    """Where a sweep runs and what it keeps."""

    workers: int | None
    executor: Executor | None
    scheduler: str | None
    store: str | PathLike[str] | None
    progress: bool


def run(jobs: Sequence[str], options: Options) -> tuple[dict[str, Answer], set[str]]:
    """The answer to each job, and the jobs whose answers came from the store."""
    _check(options)
    jobs = list(dict.fromkeys(jobs))
    with open_store(options.get("store")) as store, ExitStack() as stack:
        answers = {job: answer for job in jobs if (answer := store.find(job))}
        reused = set(answers)
        executor = options.get("executor")
        if (address := options.get("scheduler")) and len(reused) < len(jobs):
            executor = stack.enter_context(cluster(address, _CONNECT_SECONDS))
        progress = Progress(len(jobs), len(reused), options.get("progress", True))
        waiting = len(jobs) - len(reused)
        steps = stack.enter_context(task("case", waiting))
        steps.begin()

        def record(job: str, answer: Answer) -> None:
            store.keep(job, answer)
            answers[job] = answer
            progress.count(failed="failure" in answer)
            if steps.begun < waiting:
                steps.begin()

        if executor is not None:
            submit = executor.submit
            _gather(lambda job: submit(run_job, job), [job for job in jobs if job not in answers], record)
            if len(answers) < len(jobs):
                progress.tell("The executor broke down; the remaining cases run in local processes.")
        with Workers(options.get("workers") or cores()) as workers:
            _gather(workers.submit, [job for job in jobs if job not in answers], record)
    return answers, reused


def _check(options: Options) -> None:
    for key in options.keys() - Options.__annotations__.keys():
        raise InputError(f"{key}: unknown option; {nearest(key, Options.__annotations__)}")
    places = [key for key in ("workers", "executor", "scheduler") if options.get(key) is not None]
    if len(places) > 1:
        raise InputError(f"{places[1]}: give either {places[0]} or {places[1]}, not both")
    if (workers := options.get("workers")) is not None and not (isinstance(workers, int) and workers > 0):
        raise InputError(f"workers: must be a whole number from 1, not {workers!r}")


def _gather(
    submit: Callable[[str], Future[str]], jobs: list[str], record: Callable[[str, Answer], None]
) -> None:
    """Record every job that ends, except those lost with a broken executor: any of them may be innocent."""
    ended: SimpleQueue[Future[str]] = SimpleQueue()
    waiting: dict[Future[str], str] = {}

    def take() -> None:
        future = ended.get()
        job = waiting.pop(future)
        try:
            answer = json.loads(future.result())
        # Dask cancels every job when it loses its scheduler.
        except (BrokenExecutor, CancelledError):
            return
        except Exception as error:
            answer = failure(error)
        record(job, answer)

    try:
        for job in jobs:
            try:
                future = submit(job)
            except (BrokenExecutor, CancelledError):
                break
            waiting[future] = job
            future.add_done_callback(ended.put)
            # An executor may block while it submits, and what has ended should be kept meanwhile.
            while not ended.empty():
                take()
        while waiting:
            take()
    finally:
        for future in waiting:
            future.cancel()
