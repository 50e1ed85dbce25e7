"""Run the cases of `tests/audit/` in worker processes, so that a crash or a hang costs only its case."""

import importlib
import time
from collections import Counter
from concurrent.futures import FIRST_COMPLETED, wait
from pathlib import Path
from typing import NamedTuple

from audit_parts import watching_parts

from elastolayer import InputError, UnsupportedError
from elastolayer.fe.errors import factors

SCRIPTS = sorted(path.stem for path in (Path(__file__).parent / "audit").glob("[a-z]*.py"))


class Family(NamedTuple):
    script: str
    name: str
    count: int

    def __str__(self):
        return f"{self.script}:{self.name}"


class Limits(NamedTuple):
    """The seconds for the whole run and for one case."""

    whole: float
    case: float
    workers: int


class Outcome(NamedTuple):
    """A case has its `checks`, or else the `refusal` of the product, or the `failure` that ended it."""

    family: Family
    seed: int
    seconds: float
    checks: tuple = ()
    parts: frozenset = frozenset()
    refusal: str = ""
    failure: str = ""

    @property
    def held(self):
        return not (self.failure or any(check.exceeded for check in self.checks))


def _script(name):
    return importlib.import_module(f"audit.{name}")


def chosen_families(names, count=None):
    """Those of each "script" or "script:family"."""
    families = []
    for name in names or SCRIPTS:
        script, _, only = name.partition(":")
        if script not in SCRIPTS:
            raise LookupError(f"no script {script}; there are {', '.join(SCRIPTS)}")
        seeds = _script(script).SEEDS
        if only and only not in seeds:
            raise LookupError(f"{script} has no family {only}; it has {', '.join(seeds)}")
        families += [Family(script, family, count or seeds[family]) for family in ([only] if only else seeds)]
    return families


def set_factors(settings):
    for name, value in settings:
        if not hasattr(factors, name):
            raise LookupError(f"no factor {name}")
        setattr(factors, name, value)


def one_case(family, seed):
    started = time.perf_counter()
    try:
        with watching_parts() as parts:
            checks = tuple(_script(family.script).checked(family.name, seed))
    except (InputError, UnsupportedError) as refusal:
        return Outcome(family, seed, time.perf_counter() - started, refusal=str(refusal))
    return Outcome(family, seed, time.perf_counter() - started, checks, frozenset(parts))


class Turns:
    """Every family gets one case. Each later case goes to the family that has had the least time."""

    def __init__(self, families):
        self.families = families
        self.begun = Counter()
        self.ended = Counter()
        self.seconds = Counter()

    def _usual_seconds(self, family):
        return self.seconds[family] / (self.ended[family] or 1)

    def take(self, seconds_left):
        """A family and the number of its next case, or None if no more will fit."""
        waiting = [family for family in self.families if not self.begun[family]]
        if not waiting:
            waiting = [
                family
                for family in self.families
                if self.begun[family] < family.count and self._usual_seconds(family) < seconds_left
            ]
        if not waiting:
            return None
        # A family whose first case is still running may be a slow one.
        family = min(waiting, key=lambda each: (not self.ended[each], self.seconds[each]))
        self.begun[family] += 1
        return family, self.begun[family] - 1

    def end(self, outcome):
        self.ended[outcome.family] += 1
        self.seconds[outcome.family] += outcome.seconds


def _outcome(future, family, seed, started):
    try:
        return future.result()
    except TimeoutError:
        failure = "it ran out of time"
    except Exception as error:
        failure = f"{error!r}\n{getattr(error, 'traceback', '')}"
    return Outcome(family, seed, time.perf_counter() - started, failure=failure)


def run(families, first_seed, limits, settings=(), work=one_case):
    """The outcome of each case, as it ends."""
    from pebble import ProcessPool

    deadline = time.perf_counter() + limits.whole
    turns = Turns(families)
    running = {}
    pool = ProcessPool(limits.workers, initializer=set_factors, initargs=(settings,))
    try:
        while True:
            while len(running) < limits.workers and (turn := turns.take(deadline - time.perf_counter())):
                family, number = turn
                future = pool.schedule(work, (family, first_seed + number), timeout=limits.case)
                running[future] = (family, first_seed + number, time.perf_counter())
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                outcome = _outcome(future, *running.pop(future))
                turns.end(outcome)
                yield outcome
    finally:
        pool.stop()
        pool.join()
