"""Solve level strata to a tolerance with scikit-fem, refining the mesh, its reach and the order together.

Each refinement solves one mesh at two orders. Its error is that of any mesh, plus that of the sides.
"""

import time
from dataclasses import replace
from typing import NoReturn

from elastolayer.fe.bodies.carried import solve_carried
from elastolayer.fe.errors import factors
from elastolayer.fe.errors.estimate import THE_MESH, Estimate
from elastolayer.fe.errors.refine import refine
from elastolayer.fe.errors.sentinels import Watched
from elastolayer.fe.grounds.ground import solution_of
from elastolayer.fe.grounds.meshed import contact_areas
from elastolayer.fe.grounds.meshed.automatic.domain import planned_domain, tolerance_that_fits
from elastolayer.fe.grounds.meshed.automatic.plan import Plan, first_plan
from elastolayer.fe.grounds.meshed.automatic.probe import LayerProbe
from elastolayer.fe.grounds.meshed.automatic.served import check_served
from elastolayer.fe.grounds.meshed.automatic.sides import sides_error, spread_evenly
from elastolayer.fe.grounds.meshed.automatic.tolerance import tolerance_notes
from elastolayer.fe.grounds.meshed.bearing import tension_notes
from elastolayer.fe.grounds.meshed.domain import Domain
from elastolayer.fe.grounds.meshed.element import HandOver
from elastolayer.fe.grounds.meshed.ground import MeshGround
from elastolayer.fe.grounds.meshed.order import OrderSolution
from elastolayer.fe.grounds.meshed.probe import Probe
from elastolayer.fe.grounds.meshed.solver import solve_own_mesh
from elastolayer.fe.threads import one_thread
from elastolayer.meshes.automatic import is_followed
from elastolayer.model import Case, Solution, UnsupportedError
from elastolayer.model.derived.points import case_points, sentinels
from elastolayer.model.reduction import solve_stated

_MOST_REFINEMENTS = 6


class MeshedLayer(MeshGround):
    """A plain case. The first two refinements are the two orders of the first plan."""

    method = "skfem"

    def __init__(self, case: Case) -> None:
        self.points = case_points(case)
        super().__init__(Watched(case, self.points, asked=len(self.points)))
        self._sentinels = sentinels(case)
        # The plan and the estimate of the last refinement.
        self._plan = first_plan(case, self.points + self._sentinels)
        self._found: Estimate

    def refinements(self) -> range:
        return range(_MOST_REFINEMENTS)

    def solve(self, refinement: int, previous: Probe | None) -> Probe:
        if previous is None:
            return Probe(self._solve_on(self._first_domain(), self._plan.lower_order), None)
        if not isinstance(previous, LayerProbe):
            probe = self._with_higher_order(self._plan, previous.fine)
            self._found = self._estimate(probe)
            return probe
        sides_share = previous.sides.settlement / (self._found.scale or 1.0)
        plan = self._plan.refined(self.case, self._found.share - sides_share, sides_share)
        try:
            domain = planned_domain(self.case, plan)
        except UnsupportedError as error:
            raise UnsupportedError(f"{error}; use method fe") from None
        probe = self._with_higher_order(plan, self._solve_on(domain, plan.lower_order))
        found = self._estimate(probe)
        if not found.share < self._found.share:
            raise UnsupportedError("the one that was tried erred more; use method fe")
        self._plan = plan
        self._found = found
        return probe

    def _solve_on(self, domain: Domain, order: int) -> OrderSolution:
        self.domain = domain
        self.floors = [contact_areas.facets_under(domain, body) for body in self.case.bodies]
        return spread_evenly(super().solve(order, None).fine)

    def _with_higher_order(self, plan: Plan, lower: OrderSolution) -> LayerProbe:
        higher = self._solve_on(lower.domain, plan.order)
        return LayerProbe(higher, lower, _rate(self.case), sides=sides_error(higher, plan.reach))

    def _first_domain(self) -> Domain:
        try:
            return planned_domain(self.case, self._plan)
        except UnsupportedError as error:
            looser = tolerance_that_fits(self.case, self.points + self._sentinels)
            remedy = f"set tolerance = {looser:g}, or" if looser else "no looser tolerance fits either, so"
            raise UnsupportedError(f"tolerance: {error}; {remedy} use method fe") from None

    def _estimate(self, probe: LayerProbe) -> Estimate:
        """The tolerance binds the sentinels too."""
        assert probe.coarse is not None
        found = super().estimate(Probe(probe.coarse, None), probe)
        at_sentinels = probe.estimate(self._sentinels)
        error = max(found.error, at_sentinels.error)
        cause = "the distance of the sides" if probe.sides.settlement > error / 2 else THE_MESH
        return replace(found, scale=max(found.scale, at_sentinels.scale), error=error, cause=cause)

    def estimate(self, coarse: Probe, fine: Probe) -> Estimate:
        return self._found

    def contact_notes(self, solved: Probe) -> list[str]:
        return tension_notes(solved.fine.bearings)


def solve(case: Case) -> Solution:
    """A case that names a mesh is solved on that, by the same solver."""
    if case.mesh is not None:
        return replace(solve_own_mesh(case), method="skfem")
    check_served(case)
    solution = solve_stated(case, lambda simple: solve_carried(simple, _solve_reduced))
    if case.uniform_loads:
        solution = replace(solution, _in_skfem=_refuse_vector)
    return replace(solution, notes=(*tolerance_notes(case), *solution.notes))


def _refuse_vector() -> NoReturn:
    raise UnsupportedError("basis: a uniform load is solved on a mesh apart; use solution.at, or remove it")


@one_thread()
def _solve_reduced(case: Case) -> Solution:
    started = time.perf_counter()
    ground = MeshedLayer(case)
    refined = refine(ground, case.tolerance)
    solved = refined.fine.fine
    solution = solution_of(ground, refined, started)
    return replace(solution, _in_skfem=HandOver(solved.space, solved.displacement))


def _rate(case: Case) -> float:
    """The power of 1/order as which the errors of displacement fall, away from the edges of bodies."""
    followed = all(is_followed(case, item) for item in case.placed)
    # The corner of a pit and a surface without stiffness are more singular than a load's edge.
    if not followed or case.has_pit or case.layers[0].E == 0:
        return 1.0
    return factors.RATE_BESIDE_BODIES if case.bodies else factors.RATE_AT_FLEXIBLE_EDGES
