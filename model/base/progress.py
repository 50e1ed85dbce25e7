"""The one seam through which long work tells how far it has come.

Work opens a `task` and begins each of its steps. Whoever is `listening`, in the same thread, is then handed a
`Progress`. With no listener nothing is kept.

Steps have weights. The time for a unit of weight comes from the steps that are done or, in the first step,
from the task within it. So the estimate exists as soon as the innermost task has finished one step.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class _Step:
    """A task's current step. Weights are those `behind` it, its own, and those `ahead`, if that is known."""

    words: str
    task_started: float
    started: float
    behind: float = 0.0
    weight: float = 0.0
    ahead: float | None = None
    expected_seconds: float = 0.0


class TimeLeft(NamedTuple):
    """An estimate in `seconds`. Until a step has ended, or if their number is open, it is a lower bound."""

    seconds: float
    at_least: bool


@dataclass(frozen=True)
class Progress:
    """The step that each open task is at, from the outermost. It stays true as time passes."""

    _steps: tuple[_Step, ...] = ()

    def __str__(self) -> str:
        return ", ".join(step.words for step in self._steps if step.words)

    def time_left(self, now: float | None = None) -> TimeLeft:
        """At a time of `time.monotonic`, by default the present."""
        now = time.monotonic() if now is None else now
        left = TimeLeft(0.0, at_least=True)
        for step in reversed(self._steps):
            left = _time_left(step, left, now)
        return left


def _time_left(step: _Step, within: TimeLeft, now: float) -> TimeLeft:
    """That of a task, given that of the task `within` its current step."""
    if not step.weight:
        return within
    if step.ahead is None:
        return within._replace(at_least=True)
    spent = now - step.started
    duration = max(spent + within.seconds, step.expected_seconds)
    pace = duration / step.weight
    if step.behind:
        earlier_pace = (step.started - step.task_started) / step.behind
        if within.at_least:
            duration = max(duration, earlier_pace * step.weight)
        pace = (earlier_pace * step.behind + duration) / (step.behind + step.weight)
    return TimeLeft(duration - spent + pace * step.ahead, within.at_least and not step.behind)


Listener = Callable[[Progress], None]
_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)
_OPEN: ContextVar[tuple["Task", ...]] = ContextVar("tasks", default=())


class Task:
    """Work whose steps are each one `name`, such as "refinement". `total` counts them, if known."""

    def __init__(self, name: str, total: int | None) -> None:
        self._name = name
        self._total = total
        self.begun = 0
        now = time.monotonic()
        self.step = _Step("", now, now)

    def begin(self, weight: float = 1.0, ahead: float | None = None, expected_seconds: float = 0.0) -> None:
        """Begin the next step. `ahead` is the weight of all later ones; by default each is as this one.

        A step that is known to be long gives its `expected_seconds`, so that the estimate starts at once.
        """
        self.begun += 1
        words = f"{self._name} {self.begun}"
        if self._total is not None:
            words += f" of {self._total}"
            ahead = weight * max(self._total - self.begun, 0) if ahead is None else ahead
        if not self._name or self._total == 1:
            words = ""
        behind = self.step.behind + self.step.weight
        started = time.monotonic()
        self.step = _Step(words, self.step.task_started, started, behind, weight, ahead, expected_seconds)
        _announce()


@contextmanager
def task(name: str, total: int | None = None) -> Iterator[Task]:
    """Open a task within any that are open. One with no name counts in the estimate, but is not shown."""
    opened = Task(name, total)
    token = _OPEN.set((*_OPEN.get(), opened))
    try:
        yield opened
    finally:
        _OPEN.reset(token)
    _announce()


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Call the listener whenever a step begins or a task ends. What it raises stops the work."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def _announce() -> None:
    if listener := _LISTENER.get():
        listener(Progress(tuple(opened.step for opened in _OPEN.get())))
