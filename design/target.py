"""What the continuum says of one body, and how far some springs are from it."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import interpolate

from elastolayer.comparisons.laws.context import error_share
from elastolayer.design.low_modes import LowModes
from elastolayer.design.results import SpringModel
from elastolayer.fe.bodies.beam import beam_statics
from elastolayer.fe.bodies.beam_or_plate import make_member
from elastolayer.fe.bodies.member import Member
from elastolayer.fe.bodies.plate import PlateMember
from elastolayer.fe.bodies.results import MemberState, deflection_of
from elastolayer.fe.cell_forces import contact_forces
from elastolayer.fe.contact.frame import upright
from elastolayer.fe.grounds.springs.alone import refine_on_springs
from elastolayer.fe.grounds.springs.on_springs import settle
from elastolayer.fe.grounds.springs.rigid import RigidState, footing_on_springs
from elastolayer.fe.grounds.springs.springs import Springs, bending_length, cell_areas, half_extent, is_polar
from elastolayer.fe.quadrature import by_cell
from elastolayer.model import Beam, BeamResult, Case, FootingResult, Raft, RaftResult, Solution
from elastolayer.model.base.arrays import ZZ, Array, Index, Mask, largest
from elastolayer.model.case import Body
from elastolayer.model.derived.founding import surface_depth
from elastolayer.model.derived.singular import surface_traction
from elastolayer.model.geometry.loops import turned
from elastolayer.model.results.bodies import AnyBodyResult, body_results
from elastolayer.model.soil.boreholes import bottoms_at

TOLERANCE = 1e-3
_RAYS = 96
# The unknowns from which a raft is solved on its low modes, and how stiff those may be beside the springs.
_LARGE_MEMBER, _REACHES = 12_000, (3e3, 5e4)


class Refined(NamedTuple):
    settlement: Array
    error: float
    moment: Array
    moment_error: float
    converged: bool


def moment_uncertainty(result: BeamResult | RaftResult, judged: Array) -> float:
    """The largest error of the moments, where those that are `judged` have a value."""
    return float(np.nanmax(np.where(np.isnan(judged), np.nan, result.moment_error)))


def _in_own_axes(body: Body, result: AnyBodyResult) -> tuple[Body, AnyBodyResult]:
    """The body, not turned. A footing's moment and tilt are in the case's axes, and so turn back too."""
    angle = body.outline.angle
    if isinstance(body, Beam | Raft) or not angle:
        return upright(body), result
    assert isinstance(result, FootingResult)
    moment, tilt = (tuple(own) for own in turned(np.array([body.moment, result.tilt]), -angle).tolist())
    return upright(body).model_copy(update={"moment": moment}), replace(result, tilt=tilt)


def _plane(state: FootingResult | RigidState, x: Array, y: Array) -> Array:
    return state.settlement + state.tilt[0] * x + state.tilt[1] * y


def _side(half: float, count: int, halvings: int) -> Array:
    """Edges from the middle to the outline."""
    step = half / count
    return np.concatenate([np.arange(count) * step, half - step / 2.0 ** np.arange(1, halvings + 1), [half]])


class Target:
    """The body `case.bodies[index]` of a finite-element solution, whose `case` has net loads only.

    The `settlement` is compared on the grid `x` by `y`, but under a circle on rings, which look
    the same from every side. A circle's sectors start at the `bearing` of its tilt, for the same reason.
    """

    def __init__(self, solution: Solution, case: Case, index: int) -> None:
        self.solution, self.index, self.case = solution, index, case
        # Springs lie in the body's own axes, so only the ground sees its turn.
        self._outline = case.bodies[index].outline
        body, result = _in_own_axes(case.bodies[index], body_results(solution)[index])
        self.body, self.result = body, result
        self.polar = is_polar(body)
        self.halves = half_extent(body, case.slice_thickness)
        self.soil_below = float(bottoms_at(case, *self._outline.centroid)[-1]) - body.depth
        self.moment_scale, self.bearing = math.nan, 0.0
        if isinstance(result, FootingResult):
            a, b = body.half_sizes
            self.x, self.y = self._footing_grid()
            if self.polar and math.hypot(*result.tilt) > 3 * result.tilt_error:
                self.bearing = round(math.atan2(result.tilt[1], result.tilt[0]), 6) + 0.0
            self.settlement, self.moment = _plane(result, *self._places), np.empty(0)
            self.error = result.error + result.tilt_error * (a + b)
        else:
            self.x, self.y = result.x, result.y if isinstance(result, RaftResult) else np.zeros(1)
            self.settlement, self.moment = deflection_of(result).reshape(len(self.x), -1), result.moment
            if isinstance(result, RaftResult):
                self.moment = np.where(self._judged(result), self.moment, np.nan)
            self.error = result.error
            # Moments that are lost in their own error are neither fitted nor judged.
            if (peak := largest(self.moment)) > 3 * moment_uncertainty(result, self.moment):
                self.moment_scale = peak
        self.scale = float(np.nanmax(np.abs(self.settlement)))
        self._last_trial: MemberState | None = None

    def _footing_grid(self) -> tuple[Array, Array]:
        a, b = self.body.half_sizes
        return np.linspace(-a, a, 11), np.linspace(-b, b, 11 if b else 1)

    def _judged(self, result: RaftResult) -> Mask:
        """Where on its grid a raft's moments count."""
        return np.ones(result.settlement.shape, dtype=bool)

    def grid_edges(self, count: int, halvings: int) -> tuple[Array, Array]:
        """Edges of about `count` cells along the longer side. Those on the outline are halved towards it."""
        a, b = self.halves
        if self.polar:
            sectors = 1 if self.case.state == "axisymmetric" else min(round(1.2 * count), 96)
            return _side(a, min(count // 2, 20), min(halvings, 3)), self.sectors(sectors)
        if len(self.y) == 1:
            x = _side(a, count, halvings)
            return np.append(-x[:0:-1], x), np.array([-b, b])
        x, y = (_side(half, math.ceil(count / 2 * max(half / max(a, b), 0.25)), halvings) for half in (a, b))
        return np.append(-x[:0:-1], x), np.append(-y[:0:-1], y)

    @property
    def zone_insets(self) -> Array:
        """How far in from the outline the bands end: a quarter and a tenth of the width, and 0."""
        width = self.body.outline.least_width if len(self.y) > 1 else 2 * self.halves[0]
        # On a thin layer the edge's effect reaches no further than the depth.
        return np.asarray(np.array([0.25, 0.1, 0.0]) * min(width, 4 * self.soil_below))

    def zones(self, insets: Array) -> tuple[Array, Array, Index]:
        """Edges of cells, and the zone of each."""
        a, b = self.halves
        if self.polar:
            return np.append(0.0, a - insets), np.array([0, 2 * np.pi]), np.arange(3)[:, None]
        x, y = (np.concatenate([insets[::-1] - half, half - insets]) for half in (a, b))
        bands = np.abs(np.arange(-2, 3))
        if len(self.y) == 1:
            return x, np.array([-b, b]), bands[:, None]
        zones = np.maximum.outer(bands, bands)
        zones[::4, ::4] = 3
        return x, y, zones

    @cached_property
    def _places(self) -> tuple[Array, Array]:
        if not self.polar:
            return self.x[:, None], self.y[None]
        radii, angles = np.sqrt(np.linspace(0, 1, 5))[:, None] * self.halves[0], self.sectors(_RAYS)[:-1]
        return radii * np.cos(angles), radii * np.sin(angles)

    def sectors(self, count: int) -> Array:
        return self.bearing + np.linspace(0, 2 * np.pi, count + 1)

    def on_grid(self, state: FootingResult | RigidState) -> Array:
        """A footing's settlement on the grid `x` by `y`; NaN off it."""
        x, y = self.x[:, None], self.y[None]
        return np.where(
            self.polar & (np.hypot(x, y) > self.halves[0] * (1 + 1e-9)), np.nan, _plane(state, x, y)
        )

    def uniform(self, k: float, shear: float = 0.0, edge: float = 0.0, corner: float = 0.0) -> Springs:
        thickness = self.case.slice_thickness
        return Springs.uniform(self.body, k, shear=shear, edge=edge, corner=corner, slice_thickness=thickness)

    def _cell_points(self, x_edges: Array, y_edges: Array, count: int) -> tuple[Array, Array, Array]:
        """Places from the centre and their areas, each (cells along x, count, cells along y, count)."""
        first, along = (part[:, :, None, None] for part in by_cell(x_edges, count))
        second, across = by_cell(y_edges, count if len(self.y) > 1 else 1)
        if self.polar:
            if len(y_edges) == 2 and self.case.state == "3d":
                # A whole ring may tilt or lift off, which two or three points round it would miss.
                second, across = self.sectors(_RAYS)[None, :-1], np.full((1, _RAYS), 2 * np.pi / _RAYS)
            return first * np.cos(second), first * np.sin(second), first * along * across
        x, y = np.broadcast_arrays(first, second)
        return x, y, along * across

    def _surface(self, x: Array, y: Array) -> Array:
        """Rows (x, y, z) for places in the body's own axes."""
        plan = self._outline.to_plan(np.column_stack([x.ravel(), y.ravel()]))
        return np.column_stack([plan, np.full(x.size, self.body.depth)])

    def _deflection(self, x: Array, y: Array) -> Array:
        result = self.result
        if isinstance(result, FootingResult):
            return _plane(result, x, y)
        if result.contact_share > 1 - 1e-3:
            # The ground follows the body, and is known between its stations.
            return self.solution.at(self._surface(x, y)).settlement.reshape(x.shape)
        if isinstance(result, RaftResult):
            return np.asarray(interpolate.RectBivariateSpline(self.x, self.y, self.settlement).ev(x, y))
        places, first = np.unique(self.x, return_index=True)
        return np.asarray(interpolate.CubicSpline(places, result.deflection[first])(x), dtype=float)

    def volumes(self, x_edges: Array, y_edges: Array) -> Array:
        """The integral over each cell of the settlement that presses its springs."""
        x, y, areas = self._cell_points(x_edges, y_edges, 2)
        pressed = self._deflection(x, y)
        return np.asarray(
            (areas * (pressed.clip(min=0) if self.body.no_tension else pressed)).sum(axis=(1, 3))
        )

    def forces(self, x_edges: Array, y_edges: Array) -> Array:
        """The contact force on each cell."""
        if self.polar:
            return self._sector_forces(x_edges, y_edges)
        return contact_forces(self.solution, self.index, x_edges, y_edges)

    def _sector_forces(self, radii: Array, angles: Array) -> Array:
        """Under a circle the pressure is unbounded at the rim, so the last ring takes what balance asks."""
        x, y, areas = self._cell_points(radii, angles, 3)
        places, depth = self._surface(x, y), self.body.depth
        overlying = surface_traction(self.case, places[:, 0], places[:, 1], depth)[:, 2]
        own = self.solution.at(places).stress[:, ZZ] - overlying
        if depth > surface_depth(self.case) and not self.case.has_pit:
            own -= self.solution.at(places, above=True).stress[:, ZZ]
        forces = own.reshape(x.shape) * areas
        arms = np.stack([np.ones_like(x), x, y])
        missing = self.case.resultant(self.body) - np.tensordot(arms, forces, 4)
        rim = arms[: 3 if self.case.state == "3d" else 1, -1]
        weights = np.abs(forces[-1]) + 1e-9 * np.abs(forces).max() * areas[-1] / areas.max()
        shares = np.linalg.solve(np.einsum("iabc,jabc,abc->ij", rim, rim, weights), missing[: len(rim)])
        forces[-1] += weights * np.tensordot(shares, rim, 1)
        return np.asarray(forces.sum(axis=(1, 3)))

    def areas(self, x_edges: Array, y_edges: Array) -> Array:
        return cell_areas(self.body, x_edges, y_edges)

    @cached_property
    def typical_k(self) -> float:
        """The mean size of the pressure over that of the settlement."""
        whole = self.uniform(1.0)
        (left, right), (near, far) = whole.x_edges, whole.y_edges
        edges = (
            np.linspace(left, right, 9),
            np.linspace(near, far, 9 if len(self.y) > 1 else 2) + self.bearing,
        )
        volume = max(np.abs(self.volumes(*edges)).sum(), 1e-6 * self.scale * self.areas(*edges).sum())
        return float(np.abs(self.forces(*edges)).sum() / volume)

    def _member(self, level: int) -> Member:
        assert isinstance(self.body, Beam | Raft)
        return make_member(self.body, level, bending_length(self.body, self.uniform(self.typical_k)))

    @cached_property
    def _trial_member(self) -> Member:
        return self._member(1)

    @cached_property
    def _low_modes(self) -> list[LowModes]:
        """For a raft with a large member, a coarse and a fine stand-in."""
        if not isinstance(self.body, Raft) or self._trial_member.load.size < _LARGE_MEMBER:
            return []
        members: list[Any] = [self._member(0), self._trial_member]
        return [
            LowModes(self.body, member, self.uniform(self.typical_k), reach, self.x, self.y)
            for member, reach in zip(members, _REACHES, strict=True)
        ]

    def trial(self, springs: Springs) -> tuple[Array, Array]:
        """The settlement and moment on some springs, from one member that a whole search shares."""
        body = self.body
        if not isinstance(body, Beam | Raft):
            return _plane(
                footing_on_springs(body, self.case.resultant(body), springs), *self._places
            ), np.empty(0)
        return self._bent(body, springs)

    def _bent(self, body: Beam | Raft, springs: Springs) -> tuple[Array, Array]:
        if self._low_modes:
            return self._low_modes[0].on(springs)
        member = self._trial_member
        self._last_trial = state = settle(body, member, springs, near=self._last_trial)
        settlement = member.deflection(state.dofs, self.x, self.y)
        if isinstance(member, PlateMember):
            return settlement, member.moments(state.dofs, self.x, self.y)
        assert isinstance(body, Beam)
        assert state.integrals is not None
        return settlement, beam_statics(body, state.integrals, self.x)[0]

    def _refined(self, structure: Beam | Raft, springs: Springs) -> Refined:
        if self._low_modes:
            (old, old_moment), (settlement, moment) = (modes.on(springs) for modes in self._low_modes)
            moment = np.where(np.isnan(self.moment), np.nan, moment)
            # Beside a column a level gains only a third, so the changes still to come add up to more.
            error, moment_error = 2 * largest(settlement - old), 3 * largest(moment - old_moment)
            if error <= TOLERANCE * largest(settlement):
                return Refined(settlement, error, moment, moment_error, True)
        settled = refine_on_springs(structure, springs, TOLERANCE, first_refinement=1)
        result = settled.result
        settlement = deflection_of(result).reshape(self.settlement.shape)
        return Refined(
            settlement,
            result.error,
            result.moment,
            moment_uncertainty(result, result.moment),
            settled.converged,
        )

    def judge(self, springs: Springs) -> SpringModel:
        """Solve again on the springs, with refinement, and measure the errors."""
        body = self.body
        if isinstance(body, Beam | Raft):
            assert not isinstance(self.result, FootingResult)
            settlement, error, moment, uncertainty, converged = self._refined(body, springs)
            compared, moment_error = settlement, largest(moment - self.moment) / self.moment_scale
            uncertainty = (uncertainty + moment_uncertainty(self.result, self.moment)) / self.moment_scale
        else:
            rigid = footing_on_springs(body, self.case.resultant(body), springs)
            settlement, compared, moment = self.on_grid(rigid), _plane(rigid, *self._places), np.empty(0)
            error, moment_error, uncertainty, converged = 0.0, math.nan, math.nan, True
        return SpringModel(
            springs=springs,
            settlement=settlement,
            moment=moment,
            settlement_error=error_share([(compared, self.settlement)]),
            settlement_uncertainty=(error + self.error) / self.scale,
            moment_error=moment_error,
            moment_uncertainty=uncertainty,
            converged=converged,
        )
