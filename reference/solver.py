"""The choice of method."""

from dataclasses import replace
from functools import partial

from elastolayer.model import Case, InputError, Solution
from elastolayer.model.case import Method, check_is_case
from elastolayer.reference.crusts import MAY_SPAN, faces_to_check


def solve(case: Case, method: Method = "fe") -> Solution:
    """Solve a case by the fast finite elements ("fe"), the transform ("exact") or scikit-fem ("skfem").

    Soil that depends on stress, or is incompressible, first becomes linear strata, the same for all methods.
    A case with a `subgrade` and no layers is solved on that. A missed tolerance raises nothing: `converged`
    is then false and a note says so.

    For a case with `combinations` the result is that of the one that settles most. Its `combination` names
    that one, and its `combinations` hold a solution for each name.

    Args:
        case: The case. The results are in its units.
        method: "fe", "exact" or "skfem".
    """
    check_is_case(case, with_combinations=True)
    case = as_solved_by(case, method)
    if case.combinations:
        return _solve_combinations(case, method)
    return _with_check_due(_by_method(case, method))


def _with_check_due(solution: Solution) -> Solution:
    if faces_to_check(solution.case):
        return replace(solution, notes=(MAY_SPAN, *solution.notes))
    return solution


def _by_method(case: Case, method: Method) -> Solution:
    # Each method loads only when it is asked for.
    if not case.linear:
        from elastolayer.reference.soil.solver import solve_linearised

        return solve_linearised(case, partial(_by_method, method=method))
    if not case.layers and method in ("fe", "exact"):
        from elastolayer.reference.bed import solve_on_subgrade

        return solve_on_subgrade(case, method)
    if method == "fe":
        from elastolayer import fe

        return fe.solve(case)
    if method == "exact":
        from elastolayer.analytic.exact import solve as solve_exactly
        from elastolayer.fe.bodies.standard import refuse_new_kinds

        refuse_new_kinds(case, "the exact method")
        return solve_exactly(case)
    if method == "skfem":
        from elastolayer.fe.grounds.meshed.automatic.solver import solve as solve_by_skfem

        return solve_by_skfem(case)
    raise InputError(f"method: must be 'fe', 'exact' or 'skfem', not {method!r}")


def as_solved_by(case: Case, method: Method) -> Case:
    """The case with the method's own default tolerance, if it states none."""
    if method != "skfem":
        return case
    from elastolayer.fe.grounds.meshed.automatic.tolerance import with_default_tolerance

    return with_default_tolerance(case)


def _solve_combinations(case: Case, method: Method) -> Solution:
    from elastolayer.reference.combinations import combinations_of, solve_combinations

    members = combinations_of(case)
    if method == "fe" and len(members) > 1:
        from elastolayer.fe.solver import shares_work, solver_for_all

        if shares_work(case):
            solver = solver_for_all([*members.values()])
            return solve_combinations(case, members, lambda each: _with_check_due(solver(each)), shared=True)
    return solve_combinations(case, members, partial(solve, method=method), shared=False)
