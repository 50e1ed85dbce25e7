"""The choice of finite-element solver for a case. Each is imported only when it is chosen."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from elastolayer.fe.contact.checks import check_elastic
from elastolayer.model import Case, Solution
from elastolayer.model.case import check_is_case
from elastolayer.model.derived.features import refuse
from elastolayer.model.reduction import reduced, solve_stated

if TYPE_CHECKING:
    import skfem


def solve(case: Case, mesh: skfem.Mesh | None = None) -> Solution:
    """Solve a case to its tolerance on graded meshes, or on the user's own `mesh` or `case.mesh`.

    A scikit-fem mesh needs named boundaries and subdomains. Its last coordinate is vertical, either way up;
    z in the results is the depth below its surface.
    """
    check_is_case(case)
    if mesh is not None or case.mesh is not None:
        from elastolayer.fe.grounds.meshed.solver import solve_own_mesh

        return solve_own_mesh(case, mesh)
    check_elastic(case)
    return solve_stated(case, _solve_reduced)


def shares_work(case: Case) -> bool:
    """Whether other sizes of its loads follow by superposition: on level ground at rest, with no lift-off."""
    lifts = any(body.no_tension for body in case.bodies)
    level = bool(case.layers) and not (case.mesh or case.uneven)
    return level and case.linear and not (lifts or case.times or case.uniform_loads)


def solver_for_all(cases: Sequence[Case]) -> Callable[[Case], Solution]:
    """What solves each of some cases that differ only in the sizes of their loads, and can share work."""
    from elastolayer.fe.grounds.level.family import Family

    first = cases[0]
    check_elastic(first)
    simple = [reduced(case) for case in cases]
    if first.bodies:
        from elastolayer.fe.bodies.carried import carried

        simple = [carried(case) for case in simple]
    return partial(solve_stated, solver=partial(_solve_reduced, solver=Family(simple).solve))


def _solve_reduced(case: Case, solver: Callable[[Case], Solution] | None = None) -> Solution:
    solver = solver or _solver_for(case)
    if case.bodies:
        from elastolayer.fe.bodies.carried import solve_carried

        solver = partial(solve_carried, solver=solver)
    return replace(solver(case), _workings=None)


def _solver_for(case: Case) -> Callable[[Case], Solution]:
    if case.boreholes and case.times and case.state == "3d":
        from elastolayer.fe.time.site.solver import solve
    elif case.boreholes and case.state == "3d" and not case.has_pit:
        from elastolayer.fe.grounds.boreholes.solver import solve
    elif case.boreholes and case.times:
        from elastolayer.fe.time.section.solver import solve
    elif case.uneven:
        remedy = 'use embedment "ignored" or "buried"'
        refuse(case, "ground with a pit", "outline", "angle", remedy=remedy)
        from elastolayer.fe.grounds.uneven.solver import solve
    elif case.times:
        from elastolayer.fe.time.level.solver import solve
    else:
        from elastolayer.fe.grounds.level.solver import solve
    return solve
