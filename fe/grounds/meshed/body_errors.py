"""What a mesh that stays as it is adds to the errors of a body's result.

A body's `State` takes the change between two refinements for its error. Here only the order rises, so
several times that change may be left, and the mesh may miss a round outline or end too near.
"""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from elastolayer.fe.bodies.footing import FootingState
from elastolayer.fe.bodies.results import MemberState
from elastolayer.fe.bodies.structure import Outcome
from elastolayer.fe.errors import factors
from elastolayer.fe.grounds.meshed.bearing import Bearing
from elastolayer.model import Case, FootingResult, RaftResult
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.case import Body


@dataclass(frozen=True, eq=False)
class BearingState:
    """The `State` of a body on a mesh, which widens the errors of the body's own.

    The error is `remainder` times the change between the two orders. A change of settlement counts as at
    `least` so much, which is what the change of energy implies.
    Sides that are too near add `sides_settlement` and `sides_slide`.
    """

    bearing: Bearing
    remainder: float = 1.0
    least: float = 0.0
    sides_settlement: float = 0.0
    sides_slide: float = 0.0

    def measured_from(self, datum: float) -> Self:
        """A mesh has a base, so its settlements need no datum."""
        return self

    def outcome(self, case: Case, body: Body, coarse: Self, floor: float) -> Outcome:
        footprint = self.bearing.footprint.with_ripple(_change_by_piece(coarse.bearing, self.bearing))
        before = coarse.bearing.structure.state(case, coarse.bearing)
        after = self.bearing.structure.state(case, replace(self.bearing, footprint=footprint))
        least = max(self.least, floor / self.remainder)

        def with_remainder(remainder: float) -> Outcome:
            if isinstance(before, FootingState) and isinstance(after, FootingState):
                return self._of_footing(case, body, before, after, remainder, least)
            own = after.outcome(case, body, before, least)
            if isinstance(after, MemberState):
                own = _counting_change_once(own, after.ripple)
            return _widened(own, remainder)

        found = with_remainder(self.remainder)
        if self.sides_settlement and found.result.error:
            # The sides add to the error of settlement, and to all the others in proportion.
            widening = 1 + self.sides_settlement / found.result.error
            found = with_remainder(widening * self.remainder)
        return found

    def _of_footing(
        self, case: Case, body: Body, coarse: FootingState, fine: FootingState, remainder: float, least: float
    ) -> Outcome:
        """Each of six motions has its own error, and only a footing may be round."""
        area_error = self.bearing.footprint.outline_error
        errors = remainder * np.abs(fine.motions - coarse.motions)
        errors += area_error * np.abs(fine.motions) * factors.MISSED_AREA_MOTIONS
        ripple = remainder * fine.ripple + factors.MISSED_AREA_PRESSURE * area_error * np.abs(fine.pressure)
        # A tilt or a slide may stay the same by chance, but hardly all the motions together.
        settlement_and_tilts = errors[:3]
        at_corner = float(settlement_and_tilts @ (1, *body.half_sizes))
        floor = max(factors.MESH_MOTION_SHARE * at_corner, remainder * least)
        # A state reads its errors from its difference to another.
        erring = replace(coarse, motions=fine.motions + errors)
        result = replace(fine, ripple=ripple).outcome(case, body, erring, floor).result
        assert isinstance(result, FootingResult)
        return _footing_outcome(body, replace(result, slide_error=result.slide_error + self.sides_slide))


def _change_by_piece(coarse: Bearing, fine: Bearing) -> Array:
    """The greatest change of the pressure on each piece of the floor."""
    footprint = fine.footprint
    before = coarse.pressure(footprint.pieces, footprint.points)
    after = footprint.functions @ footprint.nodal_pressure(fine.forces)
    by_piece = np.zeros(len(footprint.floor.cells))
    np.maximum.at(by_piece, footprint.pieces, np.abs(after - before))
    return by_piece


def _counting_change_once(found: Outcome, ripple: Array | float) -> Outcome:
    """A member adds its ripple to the change of pressure. Here both are that change, so the larger counts."""
    result = found.result
    ripple = np.reshape(ripple, result.pressure_error.shape)
    larger = np.maximum(result.pressure_error - ripple, ripple)
    return found._replace(result=replace(result, pressure_error=larger))


def _widened(found: Outcome, remainder: float) -> Outcome:
    """Any body's outcome, with each error multiplied."""
    result = found.result
    names = [item.name for item in fields(result) if item.name.endswith("error")]
    errors: dict[str, Any] = {name: remainder * getattr(result, name) for name in names}
    if isinstance(result, RaftResult):
        # What the edge lacks of its pressure shifts every moment, however little one has changed.
        share = errors["error"] / (largest(result.settlement) or 1.0)
        shift = factors.MESH_MOMENT_SHIFT * share * largest(result.moment)
        errors |= {name: np.maximum(errors[name], shift) for name in ("moment_error", "moment_range_error")}
    return Outcome(replace(result, **errors), found.settlement, remainder * found.error)


def _footing_outcome(body: Body, result: FootingResult) -> Outcome:
    """The tolerance binds the error at an edge, but a tilt that is lost in its error is taken as none."""
    at_corner = abs(result.settlement) + float(np.abs(result.tilt) @ body.half_sizes)
    slide = factors.HORIZONTAL_AS_SETTLEMENT * largest(np.array(result.slide))
    error = result.error
    if any(abs(tilt) > result.tilt_error for tilt in result.tilt):
        error += result.tilt_error * min(filter(None, body.half_sizes))
    return Outcome(result, max(at_corner, slide), error)
