"""The fast path for a beam or a plain rectangle on springs. `on_springs` has its equations."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from elastolayer.fe.bodies.beam import beam_statics
from elastolayer.fe.bodies.beam_or_plate import make_member
from elastolayer.fe.bodies.member import Member
from elastolayer.fe.bodies.results import MemberState, member_result
from elastolayer.fe.contact.frame import upright, xy_in_plan
from elastolayer.fe.grounds.springs.body import BodyOnSprings, slight_pull
from elastolayer.fe.grounds.springs.on_springs import Surface, contact_pressure, settle
from elastolayer.fe.grounds.springs.springs import Springs, rounded_length, width_at
from elastolayer.model import Beam, BeamResult, Case, Raft, RaftResult
from elastolayer.model.base.arrays import Array
from elastolayer.model.results.contact import share_in_tension
from elastolayer.model.results.laws import Field, LawBeam

REFINEMENTS = range(7)
# Places along a side, to count tension on.
_SAMPLES = 160

_cached_member = lru_cache(maxsize=6)(make_member)


@dataclass(eq=False, kw_only=True)
class MemberOnSprings(BodyOnSprings):
    """If they are `narrowed`, softer `springs` across a beam's greatest width stand for a lesser width."""

    body: Beam | Raft
    state: MemberState
    springs: Springs
    narrowed: bool = False

    def deflection(self, x: Array, y: Array) -> Array:
        return self.state.member.deflection_at(self.state.dofs, x, y)

    @cached_property
    def found(self) -> BeamResult | RaftResult:
        result = member_result(self.body, (self.coarse or self).state, self.state, self.floor)
        if not self.narrowed:
            return result
        # The pressure acts on the real width, and not on the greatest.
        assert isinstance(self.body, Beam)
        share = width_at(self.body, result.x) / (self.body.width or 1.0)
        return replace(result, pressure=result.pressure / share, pressure_error=result.pressure_error / share)

    def beam_at(self, x: Array) -> LawBeam:
        assert isinstance(self.body, Beam)
        state = self.state
        assert state.integrals is not None
        moment, shear = beam_statics(self.body, state.integrals, x)
        deflection = state.member.deflection(state.dofs, x)[:, 0]
        pressure = np.interp(x, self.found.x, self.found.pressure)
        return LawBeam(x=x, deflection=deflection, moment=moment, shear=shear, pressure=pressure)

    def _whole_pressure(self, grid: tuple[Array, Array] | None = None) -> Array:
        """The pressure on the springs, whether from the contact or from a load that lies on the body."""
        return contact_pressure(upright(self.body), self.state.member, self.springs, self.state.dofs, grid)

    def in_tension(self) -> bool:
        pressure = self._whole_pressure().squeeze()
        if (pressure + self.found.pressure_error).min() < 0:
            return True
        if self.state.edge_forces is None:
            return False
        allowed = slight_pull(pressure, self.springs.k.item(), self.springs.shear)
        return bool(self.state.edge_forces.min() < allowed)

    def pulled_share(self) -> float:
        middles = (2 * np.arange(_SAMPLES) + 1) / _SAMPLES - 1
        half_length, half_width = upright(self.body).half_sizes
        x = half_length * middles
        y = half_width * middles if isinstance(self.body, Raft) else np.zeros(1)
        pressure = self._whole_pressure((x, y)).ravel()
        if isinstance(self.body, Beam) and self.body.widths:
            return share_in_tension(pressure, width_at(self.body, x))
        return share_in_tension(pressure, np.ones(len(pressure)))


@dataclass(frozen=True, eq=False)
class MemberPath:
    """A `FastPath`. Unless the body is `laden` with flexible loads, the feet of its springs stay still."""

    case: Case
    body: Beam | Raft
    springs: Springs
    laden: bool = False
    narrowed: bool = False
    refinements: range = REFINEMENTS

    costly = False

    def member(self, refinement: int) -> Member:
        structure = upright(self.body)
        return _cached_member(structure, refinement, rounded_length(structure, self.springs))

    def on_grid(self, others: Field) -> Surface:
        """A settlement at scattered places of the case, as one on a grid about the body's centre."""

        def settlement(x: Array, y: Array) -> Array:
            grid_x, grid_y = xy_in_plan(self.body, *np.meshgrid(x, y, indexing="ij"))
            return others(grid_x.ravel(), grid_y.ravel()).reshape(grid_x.shape)

        return settlement

    def balance(self, refinement: int, near: BodyOnSprings | None, others: Field | None) -> BodyOnSprings:
        feet = self.on_grid(others) if others and self.laden else None
        start = near.state if isinstance(near, MemberOnSprings) else None
        state = settle(upright(self.body), self.member(refinement), self.springs, feet, start)
        return self.balanced(refinement, state)

    def balanced(self, refinement: int, state: MemberState, dish: Field | None = None) -> MemberOnSprings:
        return MemberOnSprings(
            case=self.case,
            body=self.body,
            refinement=refinement,
            order=state.order,
            unknowns=state.unknowns,
            state=state,
            dish=dish,
            springs=self.springs,
            narrowed=self.narrowed,
        )
