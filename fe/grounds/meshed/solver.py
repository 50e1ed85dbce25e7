"""Solve a case on the user's mesh, raising the order until the tolerance is met or cannot be."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from skfem import Mesh

from elastolayer.fe.contact.checks import check_elastic
from elastolayer.fe.errors.estimate import Estimate
from elastolayer.fe.errors.refine import Refined, refine
from elastolayer.fe.grounds.ground import solution_of
from elastolayer.fe.grounds.meshed import budget, contact_areas
from elastolayer.fe.grounds.meshed.assembly import is_mixed
from elastolayer.fe.grounds.meshed.bearing import contact_notes
from elastolayer.fe.grounds.meshed.domain import Domain, bind
from elastolayer.fe.grounds.meshed.element import HandOver
from elastolayer.fe.grounds.meshed.fields import as_stated, check_inside, holds
from elastolayer.fe.grounds.meshed.ground import MeshGround
from elastolayer.fe.grounds.meshed.loads import surface_forces
from elastolayer.fe.grounds.meshed.mirrors import Mirrors, find_mirrors
from elastolayer.fe.grounds.meshed.order import OrderSolution
from elastolayer.fe.grounds.meshed.probe import Probe, watched_on
from elastolayer.fe.grounds.meshed.supports import check_held
from elastolayer.fe.threads import one_thread
from elastolayer.meshes.faults import Faults
from elastolayer.meshes.floor import Floor
from elastolayer.model.base.arrays import Mask, largest
from elastolayer.model.base.errors import InputError, UnsupportedError
from elastolayer.model.case import Case
from elastolayer.model.derived.features import refuse
from elastolayer.model.derived.founding import founding_depth_at
from elastolayer.model.derived.points import Points, as_points, case_points, default_points, sentinels
from elastolayer.model.reduction import solve_stated
from elastolayer.model.results.solution import OwnMesh, Solution, Step, in_ground
from elastolayer.model.soil.ground import Layer

ORDERS = {2: (1, 2, 3, 4, 6, 8), 3: (1, 2, 3, 4)}
# An order whose stiffness has more entries is solved only if the tolerance is within reach.
CHEAP_ENTRIES = 2.5e7
# No order divides the error by more than the first, nor all that are left by more than the second.
_GAIN = 10
_WHOLE_GAIN = 100
_SCOPE = "The error is that of the mesh as drawn: it does not cover the effect of its sides being too near."


@dataclass(frozen=True, eq=False)
class _Estimate(Estimate):
    """`sentinels_share` is the error at the sentinels, over the largest settlement."""

    order: int = 0
    sentinels_share: float = math.nan

    @property
    def change(self) -> float:
        return self.largest_change / self.scale


class OwnMeshGround(MeshGround):
    """The user's mesh stays as it is, and the order rises for as long as that is worthwhile."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.floors = _checked_contact_areas(domain)
        as_level = _as_level(domain)
        self.defaults = _within(domain, as_points(as_level, default_points(as_level)))
        self.sentinels = _within(domain, sentinels(as_level))
        self.points = case_points(domain.case) if domain.case.points else self.defaults
        self._in_mesh = Points(domain.grounded(self.points.xyz), self.points.above)
        super().__init__(watched_on(domain, as_stated(domain, self._in_mesh)))
        self.case = domain.case
        # Order 1 locks where the soil is nearly incompressible.
        self._orders = ORDERS[domain.dim][1:] if is_mixed(domain) else ORDERS[domain.dim]
        self._first: Probe | None = None
        # A sentence on what kept the order from rising further.
        self._obstacle = ""
        # The planes in which the sides mirror the loads, once the notes have been made.
        self.mirrors: Mirrors = ()

    def refinements(self) -> tuple[int, ...]:
        return self._orders

    def solve(self, refinement: int, previous: Probe | None) -> Probe:
        try:
            solved = super().solve(refinement, previous).fine
        except UnsupportedError as refusal:
            self._obstacle = f" No higher order was possible ({refusal})."
            raise
        probe = Probe(solved, previous.fine if previous else None)
        self._first = probe if previous is None else None
        return probe

    def estimate(self, coarse: Probe, fine: Probe) -> Estimate:
        found = super().estimate(coarse, fine)
        at_sentinels = fine.estimate(self.sentinels)
        scale = max(found.scale, at_sentinels.scale) or 1.0
        fields = replace(found.fields, points=self._in_mesh.xyz)
        shared = vars(replace(found, scale=scale, fields=fields))
        return _Estimate(**shared, order=fine.order, sentinels_share=at_sentinels.error / scale)

    def contact_notes(self, solved: Probe) -> list[str]:
        return contact_notes(solved.fine.bearings)

    def notes(self) -> tuple[str, ...]:
        return self.domain.notes

    def all_notes(self, refined: Refined[Probe, Estimate]) -> tuple[str, ...]:
        """The verdict comes first, since only the user can mend the mesh."""
        probe = refined.fine
        greatest = largest(probe(self.defaults + self.sentinels).settlement)
        self.mirrors, of_sides = find_mirrors(probe, greatest)
        return (
            *_verdict(probe.fine, refined.estimate.share, self._obstacle),
            *of_sides,
            *self.notes(),
            *self.contact_notes(probe),
            *refined.estimate.fields.notes,
        )

    def _is_costly(self, order: int) -> bool:
        return budget.entries(self.domain.mesh, order) > CHEAP_ENTRIES

    def wants_more(self, found: Estimate) -> bool:
        """Order 2 is the last only if it serves under the loads too, where other points may be asked for."""
        assert isinstance(found, _Estimate)
        serves = found.sentinels_share <= self.case.tolerance
        return found.order == 2 and not serves and not self._is_costly(3)

    def check_worthwhile(self, refinement: int, previous: Probe, share: float) -> None:
        orders_left = len(self._orders) - self._orders.index(refinement)
        within_reach = self.case.tolerance * min(_GAIN**orders_left, _WHOLE_GAIN)
        if share > within_reach and self._is_costly(refinement):
            self._obstacle = f" Order {refinement} would take long and could not meet it."
            raise UnsupportedError(self._obstacle)

    def has_stalled(self, shares: Sequence[float]) -> bool:
        """The orders are few, and `check_worthwhile` spares those that cost much."""
        return False

    def raise_order(self) -> Refined[Probe, Estimate]:
        budget.check_memory(self.domain.mesh, 2, is_mixed(self.domain))
        try:
            return refine(self, self.case.tolerance)
        except UnsupportedError as refusal:
            # Under flexible loads, order 2 alone is worth giving, though with no error.
            only = self._first
            if only is None or only.order < 2 or self.floors:
                raise
            step = Step(order=only.order, unknowns=only.unknowns, change=math.nan)
            unknown = replace(only.estimate(self.points), scale=math.nan, error=math.nan)
            return Refined(only, only, unknown, (step,), self.case.tolerance, str(refusal))


def solve_own_mesh(case: Case, mesh: Mesh | None = None) -> Solution:
    """Solve a case as it is stated, on this `mesh` or its own. A load on a body is taken as it lies."""
    check_elastic(case)
    return solve_stated(case, partial(solve, mesh=mesh), own_mesh=True)


@one_thread()
def solve(case: Case, mesh: Mesh | None = None) -> Solution:
    refuse(case, "your own mesh", "times", remedy="remove times, or give level strata in its place")
    refuse(case, "your own mesh", "outline", "angle", remedy="give level strata in its place")
    started = time.perf_counter()
    domain = bind(case, mesh)
    ground = OwnMeshGround(domain)
    refined = ground.raise_order()
    solution = solution_of(ground, refined, started)
    solved = refined.fine.fine
    return replace(
        solution,
        _mesh=OwnMesh(partial(holds, domain), ground.defaults.xyz, ground.mirrors),
        _in_skfem=HandOver(solved.space, solved.displacement),
    )


def inside(solution: Solution, points: ArrayLike) -> Mask:
    """Whether each row (x, y, z) lies in the ground of a solution, and so may be given to `solution.at`.

    Args:
        solution: A result of `solve`.
        points: Rows (x, y, z) (length).
    """
    xyz = np.array(points, dtype=float, ndmin=2)
    if xyz.ndim != 2 or xyz.shape[1] != 3 or not np.isfinite(xyz).all():
        raise InputError("points: must be rows of three finite numbers (x, y, z)")
    return in_ground(solution, xyz)


def _within(domain: Domain, points: Points) -> Points:
    return points[holds(domain, points.xyz)]


def _as_level(domain: Domain) -> Case:
    """The case on one layer as deep as the mesh, to space its points by."""
    layer = Layer(thickness=float(domain.mesh.p[-1].max()), E=1, nu=0)
    return domain.case.model_copy(update={"layers": (layer,)})


def _checked_contact_areas(domain: Domain) -> list[Floor]:
    """The contact area of each body, once all that the case puts on the mesh is known to fit."""
    case = domain.case
    floors = []
    with Faults() as faults:
        for check in (check_held, partial(surface_forces, order=1)):
            with faults.noting():
                check(domain)
        for body in case.bodies:
            with faults.noting():
                floors.append(contact_areas.facets_under(domain, body))
        asked = {
            "points": [row[:3] for row in case.points],
            "measured": [(*row[:2], 0) for row in case.measured],
        }
        for key, rows in asked.items():
            with faults.noting():
                xyz = np.array(rows, dtype=float).reshape(-1, 3)
                if key == "measured":
                    xyz[:, 2] = founding_depth_at(case, xyz[:, 0], xyz[:, 1])
                check_inside(domain, xyz, key)
    return floors


def _verdict(fine: OrderSolution, share: float, obstacle: str) -> list[str]:
    if np.isnan(share):
        return [f"No error was estimated, so the tolerance is not confirmed.{obstacle}"]
    if share <= (tolerance := fine.domain.case.tolerance):
        return [_SCOPE]
    remedy = "Put nodes on the loads' edges and grade the mesh towards them"
    if fine.outline_error > share / 2:
        remedy = "Straight facets cut off part of a rigid circle: mesh with order 2"
    return [
        f"The tolerance {tolerance:g} was missed: at order {fine.order} the estimated error is"
        f" {share:.2g} of the largest settlement.{obstacle} {remedy}, or relax the tolerance.",
        _SCOPE,
    ]
