"""Results of beams and rafts, with errors from the change between two successive refinements."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from elastolayer.fe.bodies.beam import beam_statics
from elastolayer.fe.bodies.member import Integrals, Member
from elastolayer.fe.bodies.peaks import close_places, extremes, greatest, greatest_of_each
from elastolayer.fe.bodies.plate import PlateMember, point_columns, raft_stations, unresolved_moment
from elastolayer.fe.bodies.probe import MemberProbe
from elastolayer.fe.bodies.structure import Outcome
from elastolayer.fe.contact.frame import upright
from elastolayer.fe.errors import factors
from elastolayer.model import Beam, BeamResult, Raft, RaftResult
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body, Case
from elastolayer.model.derived.stations import beam_stations


@dataclass(frozen=True, eq=False)
class MemberState:
    """A member in balance with its ground, with the contact `pressure` at its stations.

    A beam also needs `integrals`: the first and second integrals of the contact's line load from the left
    end, at any x. They hold a contact force at the left end, and not one at the right end.
    `ripple` and `share_error` are errors of the pressure and the share that one refinement shows by itself.
    """

    member: Member
    dofs: Array
    pressure: Array
    reaction: float
    contact_share: float
    integrals: Integrals | None = None
    edge_forces: Array | None = None
    ripple: Array | float = 0.0
    share_error: float = 0.0
    # A raft's pressure, and its ripple, at any x and y.
    pressure_at: Callable[[Array, Array], Array] | None = None
    ripple_at: Callable[[Array, Array], Array] | None = None

    @property
    def order(self) -> int:
        return self.member.order

    @property
    def unknowns(self) -> int:
        return self.dofs.size

    def measured_from(self, datum: float) -> Self:
        if not datum:
            return self
        # The first mode is a uniform settlement.
        uniform = self.member.values(0, 0.0)[0, 0] * self.member.values(1, 0.0)[0, 0]
        dofs = self.dofs.copy()
        dofs[0, 0] -= datum / uniform
        return replace(self, dofs=dofs)

    def outcome(self, case: Case, body: Body, coarse: Self, floor: float) -> Outcome:
        assert isinstance(body, Beam | Raft)
        result = member_result(body, coarse, self, floor)
        return Outcome(result, float(np.abs(deflection_of(result)).max()), result.error)


def member_result(
    body: Beam | Raft, coarse: MemberState, fine: MemberState, floor: float = 0.0
) -> BeamResult | RaftResult:
    """No error of settlement is given below `floor`."""
    body = upright(body)
    if isinstance(body, Beam):
        return beam_result(body, coarse, fine, floor)
    return raft_result(body, coarse, fine, floor)


def deflection_of(result: BeamResult | RaftResult) -> Array:
    return result.deflection if isinstance(result, BeamResult) else result.settlement


def _largest_change(coarse: Array, fine: Array) -> float:
    return float(np.abs(fine - coarse).max() + factors.BENDING_ROUNDING * np.abs(fine).max())


def _local_change(
    coarse: Array,
    fine: Array,
    axes: tuple[int, ...],
    window: int,
    usual: Callable[[Array], Any] = np.median,
) -> Array:
    """The largest change at each station and its neighbours, as two refinements may agree at one."""
    rounding = factors.BENDING_ROUNDING * np.abs(np.nan_to_num(fine)).max()
    change = np.nan_to_num(np.abs(fine - coarse)) + rounding
    nearby = change
    for axis in axes:
        margins = [(window // 2, window // 2) if other == axis else (0, 0) for other in range(change.ndim)]
        windows = sliding_window_view(np.pad(nearby, margins), window, axis)
        nearby = reduce(np.maximum, np.moveaxis(windows, -1, 0))
    local = np.maximum(factors.LOCAL_CHANGE * nearby, usual(change))
    return np.where(np.isnan(fine), np.nan, local)


_DEFLECTION, _MOMENT, _SHEAR = range(3)


def _along_beam(beam: Beam, state: MemberState, x: Array) -> Array:
    """The deflection, moment and shear, one a row."""
    assert state.integrals is not None
    return np.array([state.member.deflection(state.dofs, x)[:, 0], *beam_statics(beam, state.integrals, x)])


def _share_error(coarse: MemberState, fine: MemberState) -> float:
    return max(abs(fine.contact_share - coarse.contact_share), fine.share_error)


def beam_result(beam: Beam, coarse: MemberState, fine: MemberState, floor: float = 0.0) -> BeamResult:
    """No error of deflection is given below `floor`."""
    assert fine.integrals is not None
    x = beam_stations(beam)
    close = np.union1d(close_places(fine.member.nodes[0]), x)
    old = np.hstack([_along_beam(beam, coarse, x), _along_beam(beam, coarse, close)])
    new = np.hstack([_along_beam(beam, fine, x), _along_beam(beam, fine, close)])
    (deflection, moment, shear), between = np.split(new, [len(x)], axis=1)

    def span(row: int) -> tuple[float, float]:
        low, high = extremes(lambda at: _along_beam(beam, fine, at)[row], [close], between[row])
        # Only the stations hold both sides of a jump.
        return min(low, float(new[row].min())), max(high, float(new[row].max()))

    # Moment and shear are small differences between the contact's share and the loads'.
    force, turning = (np.abs(integral).max() for integral in fine.integrals(x))
    shear_rounding = factors.BENDING_ROUNDING * float(force)
    moment_rounding = factors.BENDING_ROUNDING * float(turning)
    pressure_change = _local_change(
        coarse.pressure.ravel(), fine.pressure.ravel(), (0,), window=factors.BEAM_PRESSURE_WINDOW
    )
    return BeamResult(
        x=x,
        deflection=deflection,
        deflection_range=span(_DEFLECTION),
        error=max(_largest_change(old[_DEFLECTION], new[_DEFLECTION]), floor),
        moment=moment,
        moment_range=span(_MOMENT),
        moment_error=_largest_change(old[_MOMENT], new[_MOMENT]) + moment_rounding,
        shear=shear,
        shear_range=span(_SHEAR),
        shear_error=_largest_change(old[_SHEAR], new[_SHEAR]) + shear_rounding,
        pressure=np.array(fine.pressure).ravel(),
        pressure_error=pressure_change + np.ravel(fine.ripple),
        reaction=fine.reaction,
        contact_share=fine.contact_share,
        contact_share_error=_share_error(coarse, fine),
    )


def _distortion(
    coarse: MemberState, fine: MemberState, close: list[Array], tilt: tuple[float, float]
) -> tuple[float, float]:
    """The steepest slope relative to the tilt, and the largest change of a slope between the refinements."""

    def steepness(x: Array, y: Array) -> Array:
        along_x, along_y = fine.member.slopes(fine.dofs, x, y)
        return np.asarray(np.hypot(along_x - tilt[0], along_y - tilt[1]))

    before, after = (state.member.slopes(state.dofs, *close) for state in (coarse, fine))
    return greatest(steepness, close, steepness(*close)), float(np.hypot(*(after - before)).max())


def _moments(state: MemberState, x: Array, y: Array) -> Array:
    assert isinstance(state.member, PlateMember)
    return state.member.moments(state.dofs, x, y)


def _moment_ranges(
    raft: Raft, fine: MemberState, close: list[Array], moment: Array, error: Array
) -> tuple[Array, Array]:
    """The least and greatest of each moment (3, 2) and their errors, from those on the `close` lines."""

    def signed(values: Array) -> Array:
        return np.stack([-values, values], axis=1).reshape(6, *values.shape[1:])

    values = signed(moment)
    peaks = greatest_of_each(lambda x, y: signed(_moments(fine, x, y)), close, values)
    ranges = peaks.reshape(3, 2) * (-1, 1)
    errors = np.take_along_axis(error.reshape(3, -1), values.reshape(3, 2, -1).argmax(axis=2), axis=1)
    unbounded = np.isin((-1, 1), np.sign(point_columns(raft, *close)))
    ranges[:2, unbounded] = errors[:2, unbounded] = np.nan
    return ranges, errors


def _moment_error(
    moment: Array, before: Array, stations: tuple[Array, Array], close: list[Array], close_error: Array
) -> Array:
    """The error (3, x, y) at the stations, which alone are too sparse to show the change under a column."""
    i, j = (np.abs(line[:, None] - at).argmin(axis=0) for line, at in zip(close, stations, strict=True))
    change = _local_change(before, moment, (1, 2), factors.STATION_WINDOW, usual=np.mean)
    error = np.maximum(change, close_error[:, i][..., j])
    # Under a slanted wall, some of the error of one moment passes to the others.
    error = np.maximum(error, factors.MOMENT_CROSS_SHARE * error.max(axis=0))
    # No moment crosses a free edge, so all that is left of one there is error.
    for on_edges in (np.s_[0, [0, -1], :], np.s_[1, :, [0, -1]]):
        error[on_edges] = np.maximum(error[on_edges], factors.FREE_EDGE_MOMENT * np.abs(moment[on_edges]))
    return np.asarray(error)


def raft_result(raft: Raft, coarse: MemberState, fine: MemberState, floor: float = 0.0) -> RaftResult:
    """No error of settlement is given below `floor`."""
    assert isinstance(coarse.member, PlateMember)
    assert isinstance(fine.member, PlateMember)
    x = raft_stations(raft, 0)
    y = raft_stations(raft, 1)
    forces = np.reshape(raft.forces, (-1, 3))
    close = [np.union1d(close_places(nodes), forces[:, axis]) for axis, nodes in enumerate(fine.member.nodes)]
    old, new = (partial(state.member.deflection, state.dofs) for state in (coarse, fine))
    settlement = new(x, y)
    between = new(*close)
    moment = np.where(point_columns(raft, x, y) != 0, np.nan, _moments(fine, x, y))
    close_moment = _moments(fine, *close)
    close_error = _local_change(
        _moments(coarse, *close), close_moment, (1, 2), window=factors.CLOSE_MOMENT_WINDOW
    )
    close_error += unresolved_moment(raft, fine.member, *close)
    moment_range, moment_range_error = _moment_ranges(raft, fine, close, close_moment, close_error)
    tilt = fine.member.tilt(fine.dofs)
    old_tilt = coarse.member.tilt(coarse.dofs)
    slope_floor = max(factors.BENDING_ROUNDING * np.abs(settlement).max(), floor) / min(raft.half_sizes)
    tilt_error = float(max(np.abs(np.subtract(tilt, old_tilt)).max(), slope_floor))
    distortion, slope_change = _distortion(coarse, fine, close, tilt)
    pressure_change = _local_change(coarse.pressure, fine.pressure, (0, 1), factors.STATION_WINDOW)
    result = RaftResult(
        x=x,
        y=y,
        settlement=settlement,
        settlement_range=extremes(new, close, between),
        error=max(_largest_change(old(x, y), settlement), _largest_change(old(*close), between), floor),
        tilt=tilt,
        tilt_error=tilt_error,
        angular_distortion=distortion,
        angular_distortion_error=slope_change + tilt_error,
        moment=moment,
        moment_error=_moment_error(moment, _moments(coarse, x, y), (x, y), close, close_error),
        moment_range=moment_range,
        moment_range_error=moment_range_error,
        pressure=np.array(fine.pressure),
        pressure_error=pressure_change + fine.ripple,
        reaction=fine.reaction,
        contact_share=fine.contact_share,
        contact_share_error=_share_error(coarse, fine),
    )
    probe = MemberProbe(raft, coarse, fine, result, close, close_error)
    return replace(result, _raft=raft, _probe=probe)
