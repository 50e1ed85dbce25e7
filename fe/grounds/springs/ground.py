"""A subgrade as a `Ground`: the settlement w of the surface under the pressure p = α w - β ∇²w.

It differs from the elastic grounds in two ways. It has no mesh of its own, so a body that has met the
tolerance is not refined again. And bodies hardly share their errors, so the tolerance binds each body's
error as a share of that body's own settlement.
"""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from elastolayer.fe.bodies.structure import Outcome
from elastolayer.fe.contact.notes import lift_off_note, tension_notes
from elastolayer.fe.contact.state import LEAST_LIFTED_SHARE, Contact
from elastolayer.fe.contact.system import System
from elastolayer.fe.errors.estimate import THE_MESH, Estimate, Part, Snapshot, estimate
from elastolayer.fe.errors.refine import Refined, refine
from elastolayer.fe.errors.sentinels import Watched
from elastolayer.fe.grounds.ground import Ground
from elastolayer.fe.grounds.springs.in_turn import solve_in_turn
from elastolayer.fe.grounds.springs.layout import Layout, Settled, with_bodies
from elastolayer.model import Case, Fields, UnsupportedError
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body
from elastolayer.model.derived.points import Points
from elastolayer.model.results.bodies import AnyBodyResult
from elastolayer.model.results.footing_on_bed import ROUNDING

# The relative residual of the equations on nodes.
_ACCURACY = 1e-10
_NO_POINTS = Points(np.empty((0, 3)), np.empty(0, dtype=bool))
_NO_STRESS = (
    "The case has no strata, so it is solved on the given subgrade. That gives no stress in the ground."
)
_BY_SIDES = "the sides into which a footing's outline is cut"
_BY_ROUNDING = "rounding"
_UNDER_FORCE = "Settlement is unbounded under a point or line load."


class _Compared(NamedTuple):
    """The `State` of a body that has been compared with its own last refinement already."""

    result: AnyBodyResult

    def measured_from(self, datum: float) -> Self:
        return self

    def outcome(self, case: Case, body: Body, coarse: Self, floor: float) -> Outcome:
        return Outcome(self.result, max(map(abs, self.result.settlement_range)), self.result.error)


class SpringGround(Ground[System, Settled]):
    """The bodies of a case on its `layout`. Any strata of the case are left out.

    A `tolerance` of None asks for the coarsest meshes alone, with no estimate of their errors.
    """

    def __init__(
        self, case: Case, layout: Layout, tolerance: float | None, points: Points = _NO_POINTS
    ) -> None:
        if case.layers:
            case = case.model_copy(update={"layers": (), "base": "bonded"})
        # The errors of the bodies stand in for sentinels.
        super().__init__(Watched(case, points, asked=len(points)))
        self._layout = layout
        self._tolerance = tolerance

    def settled(self) -> Settled:
        """The last refinement, for those who need no values at points."""
        if self._tolerance is None or not (self._layout.fast_paths or self._layout.nodal):
            return self.solve(0, None)
        return refine(self, self._tolerance).fine

    # ----- Refinement

    def refinements(self) -> range:
        counts = [len(path.refinements) for path in self._layout.fast_paths.values()]
        counts += [len(route.refinements) for route in self._layout.nodal.values()]
        return range(max(counts, default=2))

    def check_worthwhile(self, refinement: int, previous: Settled, share: float) -> None:
        """If every mesh is fine enough, a closed form has missed the tolerance, and nothing can help."""
        if previous.meets(self._tolerance or 0.0):
            raise UnsupportedError("that error is a rigid footing's, which has no mesh")

    def has_stalled(self, shares: Sequence[float]) -> bool:
        """Cheap refinements are all tried, even if the error falls slowly."""
        costly = any(path.costly for path in self._layout.fast_paths.values())
        return costly and super().has_stalled(shares)

    # ----- Balance

    def equations(self, refinement: int, before: Contact | None) -> System:
        """Those of the bodies that have no fast path."""
        footed = [route.mesh(refinement, self._layout.others) for route in self._layout.nodal.values()]
        return System(
            bodies=[item.meshed for item in footed],
            compliance=lambda forces: [own / item.springs for own, item in zip(forces, footed, strict=True)],
            accuracy=_ACCURACY,
            imposed=[item.feet for item in footed],
        )

    def settle(self, refinement: int, equations: System, contact: Contact) -> Settled:
        residual = max(contact.residual, _ACCURACY)
        meshed = {
            number: route.balanced(refinement, own, residual)
            for (number, route), own in zip(self._layout.nodal.items(), contact.bodies, strict=True)
        }
        return Settled(self.case, self._layout, contact, meshed)

    def solve(self, refinement: int, previous: Settled | None) -> Settled:
        earlier = previous.meshed if previous else {}
        settled = super().solve(refinement, previous)
        meshed = {number: item.compared_with(earlier.get(number)) for number, item in settled.meshed.items()}
        return replace(settled, meshed=meshed | solve_in_turn(self._layout, earlier, self._tolerance))

    # ----- Values and errors

    def snapshots(self, coarse: Settled, fine: Settled) -> tuple[Snapshot, Snapshot]:
        """Each body holds its own refinement before, which may be older than the `coarse` ground."""
        x, y, z = self.watched.points.xyz.T
        of_others = fine.of_others(x, y)
        meshed = [*fine.meshed.values()]
        after = with_bodies(meshed, x, y, of_others)
        before = after
        if any(item.dish for item in meshed):
            # On a body, its own error holds the change.
            on_bodies = np.any([item.body.cover(x, y) > 0 for item in meshed], axis=0)
            dishes = sum((item.coarse or item).beside(x, y) for item in meshed)
            before = np.where(on_bodies, after, of_others + dishes)
        error = fine.greatest_error + np.abs(after - before) + ROUNDING * np.abs(after)
        part = Part(THE_MESH, settlement=error, detail="the least accurate body on a subgrade")

        blank = (z != 0) | ~np.isfinite(after)
        unknown = np.full((len(x), 6), math.nan)
        states = [_Compared(result) for result in fine.results]

        def snapshot(settlement: Array) -> Snapshot:
            displacement = np.column_stack([unknown[:, :2], np.where(blank, math.nan, settlement)])
            return Snapshot(
                displacement, unknown, unknown, states, [part], strain_error=unknown[:, 0], blank=blank
            )

        return snapshot(before), snapshot(after)

    def estimate(self, coarse: Settled, fine: Settled) -> Estimate:
        """The contact adds no parts, as springs follow a body exactly and pass nothing on from its edge."""
        found = estimate(self.watched, *self.snapshots(coarse, fine))
        fields = found.fields
        if np.isnan(fields.settlement[fields.points[:, 2] == 0]).any():
            fields = replace(fields, notes=(_UNDER_FORCE,))
        worst = float(np.max([item.error_share for item in fine.bodies], initial=0.0))
        if not fine.meets(self._tolerance or 0.0):
            cause = THE_MESH
        elif worst > ROUNDING:
            cause = _BY_SIDES
        else:
            cause = _BY_ROUNDING
        return replace(found, fields=fields, scale=1.0, error=worst, cause=cause)

    def probe(self, coarse: Settled, fine: Settled) -> Callable[[Points], Fields]:
        def at(points: Points) -> Fields:
            ground = copy.copy(self)
            ground.watched = Watched(self.case, points, asked=len(points))
            return ground.estimate(fine, fine).fields

        return at

    def contact_notes(self, solved: Settled) -> list[str]:
        notes = []
        for body, item, result in zip(self.case.bodies, solved.bodies, solved.results, strict=True):
            if result.contact_share < 1 - LEAST_LIFTED_SHARE:
                notes.append(lift_off_note(self.case, body, result.contact_share))
            elif item.pulls:
                at_edge = f"The contact under {self.case.key_of(body)} is in tension at an edge."
                notes += tension_notes(self.case, body, item.pulled_share()) or [at_edge]
        return notes

    def all_notes(self, refined: Refined[Settled, Estimate]) -> tuple[str, ...]:
        return (_NO_STRESS, *super().all_notes(refined))
