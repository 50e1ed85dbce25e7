"""Level strata as a `Ground`."""

import math
import time
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from elastolayer.fe.contact.checks import check_bodies
from elastolayer.fe.contact.state import Contact
from elastolayer.fe.contact.system import System
from elastolayer.fe.errors.estimate import Estimate, Snapshot, estimate, order_part
from elastolayer.fe.errors.sentinels import Watched, with_sentinels
from elastolayer.fe.grounds.ground import Ground, solve_on
from elastolayer.fe.grounds.level.equations import level_equations
from elastolayer.fe.grounds.level.meshing import bending_lengths
from elastolayer.fe.grounds.level.misfit import misfit_part
from elastolayer.fe.grounds.level.values import Evaluated, ask_only_vertical, evaluate, evaluate_together
from elastolayer.fe.modal.flexible import finest_length
from elastolayer.fe.modal.resolution import MAX_REFINEMENT, Resolution, Scales, measure
from elastolayer.fe.threads import one_thread
from elastolayer.model import Case, Fields, Solution
from elastolayer.model.base.arrays import largest
from elastolayer.model.derived.features import refuse
from elastolayer.model.derived.points import Points, case_points
from elastolayer.model.derived.singular import only_differences

# One more refinement is spent on stresses whose error is over this many times the tolerance.
_STRESS_TOLERANCE = 20
# A body's mesh serves points up to this many times as far out as those that it was made for.
_MESH_REACH = 30
# At this tolerance, the last refinement but one moves a curve by less than its thickness. Under forty pads
# it was within 1e-4 of the largest settlement, and 5e-3 of the largest stress.
_PICTURE_TOLERANCE = 1e-3
_MANY_BODIES = 10
# Four hundred pads take about half a minute.
_SECONDS_A_BODY = 0.08


@one_thread()
def solve(case: Case) -> Solution:
    """Solve a reduced case on level ground, at rest."""
    started = time.perf_counter()
    refuse(case, "the finite elements on level ground", "pit", "boreholes")
    check_bodies(case)
    return solve_on(LevelGround(case, case_points(case)), started)


class LevelGround(Ground[System, Evaluated]):
    """Its meshes serve some `points`, and reach `least_extent` or more. `extra` points are sentinels."""

    def __init__(
        self, case: Case, points: Points, least_extent: float = 0.0, extra: Points | None = None
    ) -> None:
        everywhere = with_sentinels(case, points) + (extra or points[:0])
        super().__init__(Watched(case, everywhere, len(points)))
        scales = measure(case, everywhere)
        self.scales = replace(scales, extent=max(scales.extent, least_extent))
        size = case.size
        # What the mesh of each flexible load must resolve.
        self.lengths = [finest_length(load, everywhere.xyz, size) for load in case.flexible_loads]

    @cached_property
    def _bending_lengths(self) -> list[float]:
        return bending_lengths(self.case, self.scales)

    def refinements(self) -> range:
        return range(_first_refinement(self.case), MAX_REFINEMENT + 1)

    def usual_seconds(self) -> float:
        return _SECONDS_A_BODY * len(self.case.bodies)

    def fallback_refinements(self) -> range:
        return range(1, MAX_REFINEMENT + 1) if _first_refinement(self.case) > 1 else range(0)

    def equations(self, refinement: int, before: Contact | None) -> System:
        return level_equations(self.case, Resolution(refinement, self.scales), self._bending_lengths, before)

    def settle(self, refinement: int, equations: System, contact: Contact) -> Evaluated:
        return self.evaluate(refinement, contact, with_bodies=True)

    def evaluate(self, refinement: int, contact: Contact, with_bodies: bool) -> Evaluated:
        resolution = Resolution(refinement, self.scales)
        return evaluate(self.case, resolution, self.watched.points, self.lengths, contact, with_bodies)

    def snapshots(self, coarse: Evaluated, fine: Evaluated) -> tuple[Snapshot, Snapshot]:
        before = coarse.snapshot
        stresses = np.abs(fine.snapshot.stress).max(axis=1)
        parts = [misfit_part(self.case, fine), order_part(fine.order, stresses)]
        return before, replace(fine.snapshot, parts=parts)

    def wants_more(self, found: Estimate) -> bool:
        """Under flexible loads one more refinement is cheap, so it is spent on stresses that lag behind."""
        if self.case.bodies:
            return False
        allowed = _STRESS_TOLERANCE * self.case.tolerance * largest(found.fields.stress)
        return largest(found.fields.stress_error) > allowed

    def probe(self, coarse: Evaluated, fine: Evaluated) -> "Probe":
        return Probe(self.case, fine.refinement, self.scales, (coarse.contact, fine.contact))

    def under(self, case: Case) -> "LevelGround":
        """The same meshes and points, for a case that differs only in the sizes of its flexible loads."""
        other = copy(self)
        other.case = case
        other.watched = replace(self.watched, case=case)
        return other

    def lies_beyond(self, scales: Scales) -> bool:
        """Whether the points lie too far out for bodies that were meshed for other `scales`.

        That happens only on a plane half-space, where settlement grows as log r.
        """
        if not (self.case.bodies and only_differences(self.case)):
            return False
        return self.scales.extent > _MESH_REACH * scales.extent


@dataclass(frozen=True)
class Probe:
    """The contact forces of a solution's last two refinements, from which other points follow."""

    case: Case
    refinement: int
    scales: Scales
    contacts: tuple[Contact, Contact]

    @one_thread()
    def __call__(self, points: Points) -> Fields:
        ground = LevelGround(self.case, points, self.scales.extent)
        if ground.lies_beyond(self.scales):
            return solve_on(ground)
        coarse = partial(self._evaluate, ground, points, self.refinement - 1, self.contacts[0])
        fine = partial(self._evaluate, ground, points, self.refinement, self.contacts[1])
        if points.unchecked:
            only = coarse() if self._coarse_will_do else fine()
            return estimate(ground.watched, only.snapshot, only.snapshot).fields
        return ground.estimate(coarse(), fine()).fields

    @property
    def shares_readings(self) -> bool:
        """Each case has contact forces of its own, so only flexible loads have fields in common."""
        return not self.case.bodies

    @one_thread()
    def together(self, others: Sequence["Probe"], points: Points) -> list[Fields]:
        """The `vertical` values of this case, then of others that differ only in the sizes of their loads."""
        probes = [self, *others]
        cases = [probe.case for probe in probes]
        sentinels = points[:0]
        for other in others:
            sentinels += with_sentinels(other.case, points)[len(points) :]
        ground = LevelGround(self.case, points, max(probe.scales.extent for probe in probes), sentinels)
        finest = max(probe.refinement for probe in probes)
        coarse, fine = (
            evaluate_together(cases, Resolution(own, ground.scales), ground.watched.points, ground.lengths)
            for own in (finest - 1, finest)
        )
        rows = zip(cases, coarse, fine, strict=True)
        return [ground.under(case).estimate(before, after).fields for case, before, after in rows]

    @property
    def _coarse_will_do(self) -> bool:
        """For a picture of many bodies, where it saves seconds. Lift-off moves with each refinement."""
        bodies = self.case.bodies
        close = self.case.tolerance <= _PICTURE_TOLERANCE and not any(body.no_tension for body in bodies)
        return close and len(bodies) >= _MANY_BODIES

    def _evaluate(self, ground: LevelGround, points: Points, refinement: int, contact: Contact) -> Evaluated:
        found = ground.evaluate(refinement, contact, with_bodies=False)
        if points.vertical:
            ask_only_vertical(found.ground, found.points)
        return found


def _first_refinement(case: Case) -> int:
    """Skip refinements that cannot meet the tolerance, but not so many that the first two are too large."""
    if any(body.no_tension for body in case.bodies):
        # Each refinement finds where the contact ends, and so where the next must be fine.
        return 1
    digits = -math.log10(case.tolerance)
    return int(np.clip(digits / 1.5 - 0.6, 1, 2 if case.bodies else 3))
