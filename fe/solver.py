"""The choice of finite-element solver for a case. Each is imported only when it is chosen."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from elastolayer.fe.bodies.standard import is_standard, refuse_new_kinds
from elastolayer.fe.contact.checks import check_elastic
from elastolayer.model import Case, Solution
from elastolayer.model.case import check_is_case
from elastolayer.model.derived.features import refuse
from elastolayer.model.derived.points import case_points
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.reduction import reduced, solve_stated

if TYPE_CHECKING:
    import skfem


def solve(case: Case, mesh: skfem.Mesh | None = None) -> Solution:
    """Solve a case to its tolerance on graded meshes, or on the user's own `mesh` or `case.mesh`.

    A scikit-fem mesh needs named boundaries and subdomains. Its last coordinate is vertical, either way up;
    z in the results is the depth below its surface.

    Args:
        case: The case, in whose units all numbers are.
        mesh: A mesh of the ground, in the case's unit of length.
    """
    check_is_case(case)
    if mesh is not None or case.mesh is not None:
        from elastolayer.fe.grounds.meshed.solver import solve_own_mesh

        return solve_own_mesh(case, mesh)
    check_elastic(case)
    if case.uniform_loads:
        # That solution lowers every body with the ground, though a new kind may have supports of its own.
        refuse_new_kinds(case, "the solution under a uniform load")
    return solve_stated(case, _solve_reduced)


def shares_work(case: Case) -> bool:
    """Whether its solutions under other sizes of the loads can be added up.

    Lift-off and soil that depends on stress are not linear. On a plane half-space each solution has a datum
    of its own. A new kind of body may have loads that no factor scales, or a state that cannot be added.
    """
    if not (case.layers and case.linear) or case.mesh is not None:
        return False
    if not all(map(is_standard, case.bodies)):
        return False
    return not (any(body.no_tension for body in case.bodies) or only_differences(case))


def solver_for_all(cases: Sequence[Case]) -> Callable[[Case], Solution]:
    """What solves each of some cases that differ only in the sizes of their loads, and can share work."""
    from elastolayer.fe.sums.family import Family

    at_own_points = [case.model_copy(update={"points": case_points(case).rows}) for case in cases]
    family = Family([*map(reduced, at_own_points)], _solver_for)

    def solve_one(case: Case) -> Solution:
        check_elastic(case)
        return solve_stated(case, partial(_solve_reduced, solver=family.solve))

    return solve_one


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
