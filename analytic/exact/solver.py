"""The exact method, from a case to its solution."""

import time
from dataclasses import replace

import numpy as np

from elastolayer.analytic.exact.footing import footing_results
from elastolayer.analytic.exact.history import History
from elastolayer.analytic.exact.probe import Probe
from elastolayer.analytic.exact.quantities import VERTICAL
from elastolayer.analytic.exact.raft import raft_results
from elastolayer.analytic.exact.support import check_supported
from elastolayer.analytic.exact.tension import tension_notes
from elastolayer.model.base.arrays import largest
from elastolayer.model.case import Case, check_is_case
from elastolayer.model.derived.points import case_points
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.reduction import solve_stated
from elastolayer.model.results.history import check_followed_in_time, final_case, history_notes
from elastolayer.model.results.solution import Solution


def solve(case: Case) -> Solution:
    """Solve a case by transforms, to about 1e-9 of its largest settlement whatever its tolerance.

    Args:
        case: The case, in whose units all numbers are.
    """
    check_is_case(case)
    return solve_stated(case, _solve)


def _solve(case: Case) -> Solution:
    started = time.perf_counter()
    if case.times:
        check_followed_in_time(case)
    check_supported(case)
    final, points = final_case(case), case_points(case)
    probe = Probe(final)
    fine = probe.pair.usual[0]
    notes = tension_notes(fine.punch) if fine.punch else ()
    found, history = probe(points), History(case, probe) if case.times else None
    instants = history(points, np.array(case.times)) if history else ()
    course = history.course() if history else None
    notes += history_notes(case, instants, course) if history else ()
    rafts = raft_results(final, probe.read)
    greatest = largest(
        probe.largest,
        history.largest if history else 0,
        found.difference if only_differences(case) else found.settlement,
    )
    worst = largest(probe.floors[VERTICAL], found.error, *(instant.error for instant in instants))
    worst = largest(worst, *(raft.error for raft in rafts))
    converged = worst <= case.tolerance * greatest
    if not converged:
        notes += (
            f"The tolerance {case.tolerance:g} was missed: the error of a settlement may reach {worst:.1e}.",
        )
    return Solution(
        **vars(replace(found, notes=found.notes + notes)),
        case=case,
        method="exact",
        converged=converged,
        unknowns=0,
        load=final.total_load,
        reaction=fine.reaction(),
        footings=footing_results(final, probe.read),
        rafts=rafts,
        history=instants,
        course=course,
        seconds=time.perf_counter() - started,
        _probe=probe,
        _time_probe=history,
    )
