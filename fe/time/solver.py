"""A case in time: the final values as for any elastic case, and the history by refinements of its own."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from elastolayer.fe.contact.parts import triangles_part
from elastolayer.fe.errors.estimate import Accuracy, Estimate, Part, Snapshot, estimate
from elastolayer.fe.errors.refine import Refinable, Refined, refine
from elastolayer.fe.errors.workings import BodyStates, Workings
from elastolayer.fe.threads import one_thread
from elastolayer.fe.time.contact import Stages
from elastolayer.fe.time.course import course_of
from elastolayer.fe.time.ground import COURSE_AGES, GroundInTime
from elastolayer.fe.time.inversion import DRAINED, Inversion
from elastolayer.fe.time.transfer import Transfer
from elastolayer.model import Case, Course, Instant, Solution
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.derived.features import on_triangles
from elastolayer.model.derived.points import Points
from elastolayer.model.derived.schedule import with_bodies_at
from elastolayer.model.results.course import typical_time
from elastolayer.model.results.history import (
    drained_case,
    history_notes,
    make_instant,
)
from elastolayer.model.results.solution import strain_per_stress


def solve_in_time(ground: GroundInTime[Any], final: Solution, started: float) -> Solution:
    """Add the history to the `final` solution. `started` is the `time.perf_counter` at which work began."""
    return solution_in_time(ground, final, refine_history(ground), started)


def refine_history(ground: GroundInTime[Any]) -> "Refined[Transfer, History]":
    """The values at the case's times, which need nothing of the final solution."""
    case = ground.case
    return refine(_InTime(ground, case.times), case.tolerance)


def solution_in_time(
    ground: GroundInTime[Any], final: Solution, refined: "Refined[Transfer, History]", started: float
) -> Solution:
    case = ground.case
    course = course_of(refined.coarse, refined.fine, ground.watched.asked)
    in_time = Workings(refined, refined.estimate.states, ground.notes())
    return replace(
        with_history(final, case, refined.estimate.instants, course, ground.notes(), refined),
        seconds=time.perf_counter() - started,
        _time_probe=TimeProbe(ground, (refined.coarse.stages, refined.fine.stages)),
        _workings=replace(final._workings, in_time=in_time),
    )


def with_history(
    final: Solution,
    case: Case,
    history: Sequence[Instant],
    course: Course | None,
    of_ground: Sequence[str],
    refined: Refined[Any, Any],
) -> Solution:
    """`of_ground` are the ground's notes on the history, and `refined` gives its verdict."""
    missed = [f"In time: {note}" for note in refined.notes]
    return replace(
        final,
        case=case,
        history=tuple(history),
        course=course,
        converged=final.converged and refined.converged,
        notes=(*final.notes, *history_notes(case, history, course), *of_ground, *missed),
    )


@dataclass(frozen=True, eq=False)
class History(Accuracy):
    """The accuracy is that of the worst instant, on the scale of the largest settlement at any time."""

    instants: tuple[Instant, ...]
    states: Sequence[BodyStates]


class _InTime(Refinable[Transfer, History]):
    """A ground at some times, for the loop of refinement."""

    def __init__(self, ground: GroundInTime[Any], times: Sequence[float]) -> None:
        self._ground = ground
        self._case = ground.case
        self._times = times
        self._last: History

    def refinements(self) -> Sequence[int]:
        return self._ground.refinements()

    def fallback_refinements(self) -> Sequence[int]:
        return self._ground.fallback_refinements()

    def check_worthwhile(self, refinement: int, previous: Transfer, share: float) -> None:
        self._ground.check_worthwhile(self._last)

    def solve(self, refinement: int, previous: Transfer | None) -> Transfer:
        return self.transfer(self._ground.stages(refinement))

    def transfer(self, stages: Stages) -> Transfer:
        """One refinement's, with both ends of time solved. Other frequencies follow as times need them."""
        youngest, oldest = (typical_time(self._case) * share for share in COURSE_AGES)
        inversion = Inversion(self._ground.decades(stages), youngest, oldest)
        transfer = self._ground.transfer(stages, inversion)
        transfer.add_ends()
        return transfer

    def estimate(self, coarse: Transfer, fine: Transfer) -> History:
        estimates = []
        instants = []
        states = []
        snapshots = self._ground.snapshots(coarse, fine, self._times)
        rows = zip(self._times, snapshots, self._of_triangles(coarse, fine), strict=True)
        for now, (before, after), of_triangles in rows:
            watched = replace(self._ground.watched, case=with_bodies_at(self._case, now))
            found = estimate(watched, before, replace(after, parts=[*after.parts, *of_triangles]))
            estimates.append(found)
            instants.append(self._instant(now, found, after))
            states.append(BodyStates(before.bodies, after.bodies))
        worst = estimates[int(np.argmax([found.error for found in estimates]))]
        scale = max(largest(fine.settlements[DRAINED]), *(found.scale for found in estimates))
        self._last = History(scale, worst.error, worst.cause, tuple(instants), states)
        return self._last

    def _of_triangles(self, coarse: Transfer, fine: Transfer) -> list[list[Part]]:
        """For each time, the part of the error that bodies on triangles cause, if there are any."""
        if not any(map(on_triangles, self._case.bodies)):
            return [[] for _ in self._times]
        pairs = zip(coarse.contacts(self._times), fine.contacts(self._times), strict=True)
        return [[triangles_part(self._ground.watched.points, *pair)] for pair in pairs]

    @cached_property
    def _points(self) -> Points:
        """Those that were asked for."""
        watched = self._ground.watched
        return watched.points[: watched.asked]

    @cached_property
    def _skeleton(self) -> tuple[Array, Array]:
        """At each point, the drained strain under a unit stress, and how many times the first one that is."""
        drained = strain_per_stress(drained_case(self._case), self._points)
        at_first = strain_per_stress(self._case, self._points)
        softening = np.divide(drained, at_first, out=np.ones(len(drained)), where=at_first > 0)
        return drained, softening.clip(min=1)

    def _instant(self, now: float, found: Estimate, snapshot: Snapshot) -> Instant:
        assert snapshot.pore_pressure is not None
        assert found.pore_pressure_error is not None
        pore_pressure = snapshot.pore_pressure[: len(self._points)]
        # Pore pressure is a part of the stress, whose six components seldom agree by chance.
        pore_error = np.fmax(found.pore_pressure_error, found.fields.stress_error)
        # The skeleton strains under the effective stress, and by then it may have crept.
        compliance, softening = self._skeleton
        strain_error = found.fields.strain_error * softening + pore_error * compliance
        fields = replace(found.fields, strain_error=strain_error)
        bodies = found.bodies._asdict()
        return make_instant(self._case, self._points, now, fields, pore_pressure, pore_error, **bodies)


@dataclass(frozen=True)
class TimeProbe:
    """The last two refinements, ready for other points and times."""

    ground: GroundInTime[Any]
    stages: tuple[Stages, Stages]

    def __call__(self, points: Points, times: Array) -> tuple[Instant, ...]:
        return self.history(points, times).instants if len(times) else ()

    @one_thread()
    def history(self, points: Points, times: Array) -> History:
        ground = self.ground.at(points)
        problem = _InTime(ground, times.tolist())
        if not ground.is_reached_by(self.stages[0]):
            return refine(problem, ground.case.tolerance).estimate
        coarse, fine = map(problem.transfer, self.stages)
        return problem.estimate(coarse, fine)
