"""The settlements of many rigid footings on level ground, to about two digits and in little time."""

from dataclasses import replace
from functools import partial

from elastolayer.fe.bodies.carried import solve_carried
from elastolayer.fe.bodies.standard import is_standard
from elastolayer.fe.contact.checks import check_bodies, check_elastic
from elastolayer.fe.grounds.ground import solve_on
from elastolayer.fe.grounds.level.solver import LevelGround
from elastolayer.fe.modal.resolution import MAX_REFINEMENT
from elastolayer.fe.threads import one_thread
from elastolayer.model import Case, Solution
from elastolayer.model.derived.points import case_points
from elastolayer.model.loading.structures import on_triangles
from elastolayer.model.reduction import solve_stated


class _RoughGround(LevelGround):
    """It starts one refinement below that of any other solve."""

    def refinements(self) -> range:
        return range(MAX_REFINEMENT + 1)


@one_thread()
def _solve_reduced(case: Case) -> Solution:
    check_bodies(case)
    return solve_on(_RoughGround(case, replace(case_points(case), drawn=True)))


def serves(case: Case) -> bool:
    """Whether there are only rigid rectangles and circles that keep their contact, on linear level strata."""
    level = case.state == "3d" and not (case.uneven or case.boreholes or case.mesh)
    if not (level and case.layers and case.linear) or case.times:
        return False
    if len(case.footings) < len(case.placed):
        return False
    return all(is_standard(body) and not (body.no_tension or on_triangles(body)) for body in case.bodies)


def rough_settlements(case: Case) -> tuple[list[float], float]:
    """The settlement of each footing's centroid, and one error for all.

    No sentinels guard against two refinements that agree by chance. So the error is the largest of any
    footing, and never less than the tolerance allows.
    """
    check_elastic(case)
    footings = solve_stated(case, partial(solve_carried, solver=_solve_reduced)).footings
    settlements = [footing.settlement for footing in footings]
    allowed = case.tolerance * max(map(abs, settlements))
    return settlements, max(allowed, *(footing.error for footing in footings))
