"""Two orders on one mesh, which give the values and the estimate at any points."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from elastolayer.fe.contact.state import Contact
from elastolayer.fe.errors.estimate import THE_MESH, Estimate, Part, Snapshot, estimate
from elastolayer.fe.errors.sentinels import Watched
from elastolayer.fe.grounds.meshed.body_errors import BearingState
from elastolayer.fe.grounds.meshed.domain import Domain
from elastolayer.fe.grounds.meshed.errors import errors_by_cell, remainder
from elastolayer.fe.grounds.meshed.fields import locate, values_at
from elastolayer.fe.grounds.meshed.order import OrderSolution, settlement_by_energy
from elastolayer.model import Fields
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.points import Points
from elastolayer.model.results.solution import Errors


@dataclass(frozen=True, eq=False)
class Reading:
    """Two orders' values at some points, which lie at `xyz` and are `stated` as the loads are."""

    xyz: Array
    stated: Points
    before: Snapshot
    after: Snapshot
    errors: Errors


@dataclass(frozen=True, eq=False)
class Probe:
    """One refinement of a meshed ground. With no `coarse` order to compare, its errors are NaN.

    In cells that touch no body, the error of a displacement is taken to fall as 1/order to the `rate`.
    """

    fine: OrderSolution
    coarse: OrderSolution | None
    rate: float = 1.0

    @property
    def order(self) -> int:
        return self.fine.order

    @property
    def unknowns(self) -> int:
        return self.fine.unknowns

    @property
    def reaction(self) -> float:
        return self.fine.reaction

    @property
    def contact(self) -> Contact:
        return Contact([*self.fine.bearings])

    @cached_property
    def _least_changes(self) -> list[float]:
        """For each body, the change of settlement that counts even if less is seen."""
        assert self.coarse is not None
        return [settlement_by_energy(self.coarse, self.fine, bearing) for bearing in self.fine.bearings]

    def read(self, points: Points) -> Reading:
        located = locate(self.fine.domain, points)
        after = values_at(self.fine, located)
        if self.coarse is None:
            unknown = Errors(*np.full((4, len(points)), np.nan))
            return Reading(located.xyz, located.stated, after, after, unknown)
        before = values_at(self.coarse, located)
        # The estimate takes the whole change for an error, but here less of it may be left.
        left = min(remainder(self.coarse, self.fine, self.rate), 1.0)
        before = replace(before, displacement=left * before.displacement + (1 - left) * after.displacement)
        settlement = after.displacement[:, 2]
        errors = errors_by_cell(self.coarse, self.fine, self.rate, self._least_changes, located, settlement)
        return Reading(located.xyz, located.stated, before, after, errors)

    def body_states(self) -> list[BearingState]:
        """Those of the finer order."""
        assert self.coarse is not None
        left = remainder(self.coarse, self.fine)
        pairs = zip(self.fine.bearings, self._least_changes, strict=True)
        return [BearingState(bearing, left, least) for bearing, least in pairs]

    def snapshots(self, reading: Reading, with_bodies: bool = False) -> tuple[Snapshot, Snapshot]:
        errors = reading.errors
        part = Part(
            THE_MESH,
            settlement=errors.settlement,
            stress=errors.stress,
            horizontal=errors.horizontal,
            detail="the change in whole cells",
        )
        before = reading.before
        after = replace(reading.after, parts=[part], strain_error=errors.strain)
        if with_bodies and self.coarse is not None:
            before = replace(before, bodies=[BearingState(bearing) for bearing in self.coarse.bearings])
            after = replace(after, bodies=self.body_states())
        return before, after

    def estimate(self, points: Points) -> Estimate:
        """That of some points alone, without the bodies."""
        reading = self.read(points)
        found = estimate(watched_on(self.fine.domain, reading.stated), *self.snapshots(reading))
        return replace(found, fields=replace(found.fields, points=reading.xyz))

    def __call__(self, points: Points) -> Fields:
        return self.estimate(points).fields


def watched_on(domain: Domain, stated: Points) -> Watched:
    """Points with no sentinels, since whole cells stand in for those."""
    case = domain.case
    if case.layers[0].E == 0 and domain.level:
        # A surface without stiffness has the same singularities as on level ground.
        case = case.model_copy(update={"mesh": None})
    return Watched(case, stated, asked=len(stated))
