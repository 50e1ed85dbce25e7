"""A beam and a rectangular raft, each as a `Target`."""

from abc import abstractmethod
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np
from scipy import interpolate

from elastolayer.design.low_modes import LowModes
from elastolayer.design.target import OnSprings, Target
from elastolayer.fe.bodies.beam import beam_statics
from elastolayer.fe.bodies.beam_or_plate import make_member
from elastolayer.fe.bodies.member import Member
from elastolayer.fe.bodies.plate import PlateMember
from elastolayer.fe.bodies.results import MemberState, deflection_of
from elastolayer.fe.grounds.springs.alone import refine_on_springs
from elastolayer.fe.grounds.springs.on_springs import settle
from elastolayer.fe.grounds.springs.springs import Springs, bending_length
from elastolayer.model import Beam, BeamResult, Raft, RaftResult
from elastolayer.model.base.arrays import Array, Mask, largest

TOLERANCE = 1e-3
# The unknowns from which a raft is solved on its low modes, and how stiff those may be beside the springs.
_LARGE_MEMBER, _REACHES = 12_000, (3e3, 5e4)
# From this share of contact on, nothing has lifted.
_WHOLE_CONTACT = 1 - 1e-3


class Refined(NamedTuple):
    """The settlement and moment on the grid, each with its error."""

    settlement: Array
    error: float
    moment: Array
    moment_error: float
    converged: bool


def moment_uncertainty(result: BeamResult | RaftResult, judged: Array) -> float:
    """The largest error of the moments, where those that are `judged` have a value."""
    return float(np.nanmax(np.where(np.isnan(judged), np.nan, result.moment_error)))


class _BendingTarget(Target):
    """Its `settlement` and `moment` are compared on the grid of its result."""

    body: Beam | Raft
    result: BeamResult | RaftResult
    _last_trial: MemberState | None = None

    def _read(self, y: Array, moment: Array) -> None:
        result = self.result
        self.x = result.x
        self.y = y
        self.settlement = deflection_of(result).reshape(len(self.x), -1)
        self.error = result.error
        self.moment = moment
        # Moments that are lost in their own error are neither fitted nor judged.
        if (peak := largest(moment)) > 3 * moment_uncertainty(result, moment):
            self.moment_scale = peak

    def _deflection(self, x: Array, y: Array) -> Array:
        if self.result.contact_share > _WHOLE_CONTACT:
            # The ground follows the body, and is known between its stations.
            return self.solution.at(self._surface(x, y)).settlement.reshape(x.shape)
        return self._between_stations(x, y)

    @abstractmethod
    def _between_stations(self, x: Array, y: Array) -> Array:
        """Its own deflection, by a spline."""

    def _member(self, refinement: int) -> Member:
        return make_member(self.body, refinement, bending_length(self.body, self.uniform(self.typical_k)))

    @cached_property
    def _trial_member(self) -> Member:
        """The one member that a whole search shares."""
        return self._member(1)

    def _settled_on(self, springs: Springs) -> MemberState:
        self._last_trial = settle(self.body, self._trial_member, springs, near=self._last_trial)
        return self._last_trial

    def _refined(self, springs: Springs) -> Refined:
        settled = refine_on_springs(self.body, springs, TOLERANCE, first_refinement=1)
        result = settled.result
        settlement = deflection_of(result).reshape(self.settlement.shape)
        moment_error = moment_uncertainty(result, result.moment)
        return Refined(settlement, result.error, result.moment, moment_error, settled.converged)

    def _on_springs(self, springs: Springs) -> OnSprings:
        found = self._refined(springs)
        both_errors = found.moment_error + moment_uncertainty(self.result, self.moment)
        return OnSprings(
            settlement=found.settlement,
            compared=found.settlement,
            error=found.error,
            moment=found.moment,
            moment_miss=largest(found.moment - self.moment) / self.moment_scale,
            moment_uncertainty=both_errors / self.moment_scale,
            converged=found.converged,
        )


class BeamTarget(_BendingTarget):
    body: Beam
    result: BeamResult

    def _read_result(self) -> None:
        self._read(np.zeros(1), self.result.moment)

    @property
    def loaded(self) -> bool:
        beam = self.body
        return any(row[-1] for row in (*beam.forces, *beam.couples, *beam.distributed))

    def _between_stations(self, x: Array, y: Array) -> Array:
        places, first = np.unique(self.x, return_index=True)
        return np.asarray(interpolate.CubicSpline(places, self.result.deflection[first])(x), dtype=float)

    def trial(self, springs: Springs) -> tuple[Array, Array]:
        state = self._settled_on(springs)
        assert state.integrals is not None
        moment, _ = beam_statics(self.body, state.integrals, self.x)
        return self._trial_member.deflection(state.dofs, self.x, self.y), moment


class RaftTarget(_BendingTarget):
    body: Raft
    result: RaftResult

    def _read_result(self) -> None:
        self.x, self.y = self.result.x, self.result.y
        self._read(self.y, np.where(self._judged(), self.result.moment, np.nan))

    def _judged(self) -> Mask:
        """Where on its grid the moments count."""
        return np.ones(self.result.settlement.shape, dtype=bool)

    @property
    def loaded(self) -> bool:
        raft = self.body
        has_rows = any(row[-1] for row in (*raft.forces, *raft.patches, *raft.walls))
        return bool(raft.pressure or raft.couples or has_rows)

    def _between_stations(self, x: Array, y: Array) -> Array:
        return np.asarray(interpolate.RectBivariateSpline(self.x, self.y, self.settlement).ev(x, y))

    @cached_property
    def _low_modes(self) -> list[LowModes]:
        """For a large member, a coarse and a fine stand-in."""
        if self._trial_member.load.size < _LARGE_MEMBER:
            return []
        plates = cast(list[PlateMember], [self._member(0), self._trial_member])
        return [
            LowModes(self.body, plate, self.uniform(self.typical_k), reach, self.x, self.y)
            for plate, reach in zip(plates, _REACHES, strict=True)
        ]

    def trial(self, springs: Springs) -> tuple[Array, Array]:
        if self._low_modes:
            return self._low_modes[0].on(springs)
        plate = cast(PlateMember, self._trial_member)
        dofs = self._settled_on(springs).dofs
        return plate.deflection(dofs, self.x, self.y), plate.moments(dofs, self.x, self.y)

    def _refined(self, springs: Springs) -> Refined:
        if self._low_modes:
            (old, old_moment), (settlement, moment) = (modes.on(springs) for modes in self._low_modes)
            moment = np.where(np.isnan(self.moment), np.nan, moment)
            # Beside a column a refinement gains only a third, so the changes still to come add up to more.
            error = 2 * largest(settlement - old)
            moment_error = 3 * largest(moment - old_moment)
            if error <= TOLERANCE * largest(settlement):
                return Refined(settlement, error, moment, moment_error, True)
        return super()._refined(springs)
