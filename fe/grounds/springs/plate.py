"""The fast path for a raft on triangles, on springs. `on_triangles` has its equations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from elastolayer.fe.contact.frame import xy_in_plan
from elastolayer.fe.grounds.springs.body import BodyOnSprings, slight_pull
from elastolayer.fe.grounds.springs.on_triangles import Bedded, PlateOnSprings, plate_on_springs
from elastolayer.fe.grounds.springs.springs import Springs, rounded_length
from elastolayer.meshes.triangles import Marks
from elastolayer.model import Case, Raft
from elastolayer.model.base.arrays import Array
from elastolayer.model.results.contact import share_in_tension
from elastolayer.model.results.laws import Field

# The force on an edge has no bound at a corner, so this share of the edges may pull unnoticed.
_AT_CORNERS = 0.05


@dataclass(eq=False, kw_only=True)
class RaftOnTriangles(BodyOnSprings):
    bedded: Bedded
    springs: Springs

    def deflection(self, x: Array, y: Array) -> Array:
        places = np.column_stack([x, y])
        bent = self.bedded.state.bent
        return bent.deflection(places, bent.plate.finder(places))

    def in_tension(self) -> bool:
        if np.nanmin(self.found.pressure + self.found.pressure_error) < 0 and self.pulled_share() > 0:
            return True
        if self.bedded.edge_forces is None:
            return False
        forces, lengths = self.bedded.edge_forces
        allowed = slight_pull(self.bedded.under, self.springs.k.item(), self.springs.shear)
        return bool(lengths[forces < allowed].sum() > _AT_CORNERS * lengths.sum())

    def pulled_share(self) -> float:
        return share_in_tension(self.bedded.under, self.bedded.rule.forces)


@dataclass(frozen=True, eq=False)
class PlatePath:
    """A `FastPath`. With a `step`, the shear layer goes on beyond the raft, and its contact is bonded.

    `marks` are the places where neighbours call for small triangles.
    """

    case: Case
    raft: Raft
    springs: Springs
    step: float | None = None
    marks: Sequence[Marks] = ()

    refinements = range(1, 6)
    costly = True

    def _plate(self, refinement: int) -> PlateOnSprings:
        length = rounded_length(self.raft, self.springs)
        if self.marks:
            return PlateOnSprings(self.raft, refinement, length, self.marks)
        return plate_on_springs(self.raft, refinement, length)

    def balance(self, refinement: int, near: BodyOnSprings | None, others: Field | None) -> BodyOnSprings:
        def feet(x: Array, y: Array) -> Array:
            assert others is not None
            return others(*xy_in_plan(self.raft, x, y))

        start = near.bedded if isinstance(near, RaftOnTriangles) else None
        bedded = self._plate(refinement).on(self.springs, feet if others else None, start, self.step)
        plate = bedded.state.bent.plate
        return RaftOnTriangles(
            case=self.case,
            body=self.raft,
            refinement=refinement,
            order=int(plate.element.maxdeg),
            unknowns=plate.size,
            state=bedded.state,
            dish=bedded.beside,
            bedded=bedded,
            springs=self.springs,
        )
