"""The results of rigid footings, beams and rafts on a user's mesh, from two successive orders."""

from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np
from scipy.spatial import KDTree

from elastolayer.fe.bodies.beam_or_plate import stations
from elastolayer.fe.bodies.footing import FootingState, footing_result, footing_stations
from elastolayer.fe.bodies.member import Integrals
from elastolayer.fe.bodies.results import MemberState, deflection_of, member_result
from elastolayer.fe.bodies.structure import Outcome
from elastolayer.fe.errors import factors
from elastolayer.fe.grounds.meshed import contact_areas
from elastolayer.fe.grounds.meshed.constraints import BendingConstraint, Constraint, RigidConstraint
from elastolayer.fe.grounds.meshed.domain import Domain
from elastolayer.model import Beam, BeamResult, Case, FootingResult, Raft, RaftResult, UnsupportedError
from elastolayer.model.base.arrays import Array, Index, largest
from elastolayer.model.case import Body
from elastolayer.model.derived.singular import surface_traction
from elastolayer.model.loading.spacing import loads_on

# The angles of a rule for the mean pressure across a beam, which is unbounded at its sides.
_ACROSS = np.pi * (np.arange(40) - 19.5) / 40
# A pull below this share of the mean pressure is the mesh's ripple.
_SLIGHT = 1e-2
# About so many places on a contact area count the share of it that pulls.
_TENSION_SAMPLES = 10_000


@dataclass(frozen=True, eq=False)
class Bearing:
    """A body in balance: its `own` unknowns, and the contact pressure at the nodes of its constraint."""

    domain: Domain
    constraint: Constraint
    own: Array
    density: Array

    def locate(self, x: Array, y: Array) -> tuple[Index, Array]:
        """The piece of the floor and the reference point at places from the centre, or else the nearest."""
        constraint = self.constraint
        axial = self.domain.case.state == "axisymmetric"
        places = np.column_stack([np.abs(x) if axial else x, y])
        for axis, _ in self.domain.symmetry:
            places[:, axis] = np.abs(places[:, axis])
        nearest = KDTree(np.column_stack([constraint.x, constraint.y])).query(places)[1]
        pieces = constraint.pieces[nearest]
        X = constraint.points[:, nearest]
        rows, found, at, _ = constraint.floor.find((places + constraint.body.at)[:, : self.domain.dim - 1])
        pieces[rows] = found
        X[:, rows] = at
        return pieces, X

    def sample(self, pieces: Index, X: Array) -> Array:
        """The contact pressure at reference points X of some pieces of the floor."""
        constraint = self.constraint
        sampler = constraint.space.sampler(constraint.floor.cells[pieces], X)
        return np.asarray(sampler[:, constraint.nodes] @ self.density)

    def at_corners(self) -> Array:
        """The settlement at the corners of the contact area's pieces."""
        constraint = self.constraint
        corners = constraint.floor.corners
        cells = constraint.floor.cells.repeat(corners.shape[1])
        sampler = constraint.space.sampler(cells, np.vstack([*corners]).T)
        settlements = constraint.move(self.own)[: len(constraint.nodes)]
        return np.asarray(sampler[:, constraint.nodes] @ settlements)

    def overlying(self, x: Array, y: Array) -> Array:
        """The pressure of the flexible loads that lie on the body, at places from its centre."""
        body = self.constraint.body
        return surface_traction(self.domain.case, x + body.at[0], y + body.at[1], body.depth)[:, 2]

    @property
    def forces(self) -> Array:
        """The contact force at each Gauss point of the contact area."""
        return np.asarray(self.constraint.areas * (self.constraint.functions @ self.density))

    def _pulled_pieces(self) -> Index:
        """The pieces of the contact area at a vertex whose mean pressure pulls. That mean does not ripple."""
        constraint = self.constraint
        hats = constraint.functions @ constraint.space.from_vertices()[constraint.nodes]
        forces = hats.T @ (self.forces + constraint.areas * self.overlying(constraint.x, constraint.y))
        areas = hats.T @ constraint.areas
        mean_pressure = np.abs(forces).sum() / areas.sum()
        pulled = forces < -_SLIGHT * mean_pressure * areas
        return np.unique(constraint.pieces[hats @ pulled.astype(float) > _SLIGHT])

    def pulled_share(self) -> float:
        """The share of its area in tension. Within the pieces that pull, the pressure is sampled closely."""
        pulled = self._pulled_pieces()
        if not len(pulled):
            return 0.0
        constraint = self.constraint
        per_piece = _TENSION_SAMPLES / len(constraint.floor.cells)
        count = np.clip(per_piece ** (1 / (self.domain.dim - 1)), 2, 60)
        pieces, X, plan, areas = contact_areas.quadrature(self.domain, constraint.floor, int(count))
        rows = np.isin(pieces, pulled)
        x, y = contact_areas.in_plan(self.domain, plan[rows])
        overlying = self.overlying(x - constraint.body.at[0], y - constraint.body.at[1])
        pressure = self.sample(pieces[rows], X[:, rows]) + overlying
        return float(areas[rows] @ (pressure < 0) / areas.sum())


def tension_notes(bearings: list[Bearing]) -> list[str]:
    """Contact stays closed on a mesh, so a body that may not pull is refused if it does."""
    notes = []
    for bearing in bearings:
        case = bearing.domain.case
        key = case.key_of(bearing.constraint.body)
        share = bearing.pulled_share()
        if share and bearing.constraint.body.no_tension:
            if case.mesh:
                remedy = "on your own mesh; remove no_tension or the mesh"
            else:
                remedy = "by the method skfem; use method fe"
            raise UnsupportedError(
                f"{key}.no_tension: it would lift off, over {share:.0%} of its area or more, which cannot be"
                f" solved {remedy}"
            )
        if share > 5e-3:
            notes.append(f"The contact under {key} is in tension over about {share:.0%} of its area.")
    return notes


def contact_notes(bearings: list[Bearing]) -> list[str]:
    """The notes on tension, and on loads that lie on a body."""
    notes = tension_notes(bearings)
    for bearing in bearings:
        case = bearing.domain.case
        notes += (
            f"{case.key_of(load)} lies on {case.key_of(bearing.constraint.body)}. It counts in the contact"
            " pressure, but not in that body's reaction or stiffness."
            for load in loads_on(bearing.constraint.body, case.flexible_loads)[:3]
            if not load.origin.dug_out
        )
    return notes


def _pressures(coarse: Bearing, fine: Bearing, x: Array, y: Array) -> tuple[Array, Array, Array]:
    """Both orders' pressures at places from the centre, and their greatest difference on those pieces."""
    pieces, X = fine.locate(x, y)
    overlying = fine.overlying(x, y)
    old = coarse.sample(pieces, X) + overlying
    new = fine.sample(pieces, X) + overlying
    constraint = fine.constraint
    change = np.abs(constraint.functions @ fine.density - coarse.sample(constraint.pieces, constraint.points))
    by_piece = np.zeros(len(constraint.floor.cells))
    np.maximum.at(by_piece, constraint.pieces, change)
    return old, new, by_piece[pieces]


def _footing(coarse: Bearing, fine: Bearing, remainder: float, least: float) -> FootingResult:
    case = fine.domain.case
    constraint = fine.constraint
    assert isinstance(constraint, RigidConstraint)
    assert not isinstance(constraint.body, Beam | Raft)
    before, after = np.zeros((2, 6))
    before[constraint.free] = coarse.own
    after[constraint.free] = fine.own
    # A stiffness goes at most as the area, and a rocking stiffness as its square.
    area_error = contact_areas.outline_error(fine.domain, constraint.body, constraint.floor)
    powers_of_area = np.array([1, 2, 2, 1, 1, 2])
    errors = remainder * np.abs(after - before) + area_error * powers_of_area * np.abs(after)
    old, new, ripple = _pressures(coarse, fine, *footing_stations(case, constraint.body))
    ripple = remainder * ripple + 2 * area_error * np.abs(new)
    # A tilt or a slide may stay the same by chance, but hardly all the motions together.
    at_corner = float(errors[:3] @ (1, *constraint.body.half_sizes))
    floor = max(factors.MESH_MOTION_SHARE * at_corner, remainder * least)
    # `footing_result` reads the errors from the difference of two states.
    erring = FootingState(after + errors, old)
    return footing_result(case, constraint.body, erring, FootingState(after, new, ripple=ripple), floor)


def _running_integrals(x: Array, forces: Array, half: float) -> Integrals:
    """The integrals from a beam's left end of forces at the places x."""
    places, place_of = np.unique((x / half).round(12) * half, return_inverse=True)
    sums = np.bincount(place_of, forces)
    force_so_far = np.append(0, np.cumsum(sums))
    moment_so_far = np.append(0, np.cumsum(sums * places))
    # Half of a force counts at its own place, since it stands for a pressure round there.
    shear_at_places = force_so_far[1:] - sums / 2

    def integrals(at: Array) -> tuple[Array, Array]:
        passed = np.searchsorted(places, at)
        shear = np.interp(at, [-half, *places, half], [0, *shear_at_places, force_so_far[-1]])
        return shear, at * force_so_far[passed] - moment_so_far[passed]

    return integrals


def _bending_state(bearing: Bearing, pressure: Array) -> MemberState:
    constraint = bearing.constraint
    assert isinstance(constraint, BendingConstraint)
    forces = bearing.forces * bearing.domain.case.slice_thickness
    dofs = bearing.own.reshape(constraint.member.load.shape)
    integrals = _running_integrals(constraint.x, forces, constraint.body.half_sizes[0])
    return MemberState(
        constraint.member, dofs, pressure, float(forces.sum()), contact_share=1.0, integrals=integrals
    )


def _beam_or_raft(coarse: Bearing, fine: Bearing, remainder: float, least: float) -> BeamResult | RaftResult:
    body = fine.constraint.body
    assert isinstance(body, Beam | Raft)
    half_length, half_width = body.half_sizes
    x, y = stations(body)
    at_ends = np.abs(x) >= half_length - body.snap
    at_sides = (np.abs(y) >= half_width - body.snap) & (half_width > 0)
    unbounded = np.logical_or.outer(at_ends, at_sides)
    # From the places across the body to its stations.
    weights = np.eye(len(y))
    if isinstance(body, Beam) and half_width:
        y = half_width * np.sin(_ACROSS)
        weights = np.cos(_ACROSS)[:, None] / np.cos(_ACROSS).sum()
    grids = (grid.ravel() for grid in np.meshgrid(x, y, indexing="ij"))
    old, new, ripple = (each.reshape(len(x), -1) @ weights for each in _pressures(coarse, fine, *grids))
    before = _bending_state(coarse, np.where(unbounded, np.nan, old))
    after = _bending_state(fine, np.where(unbounded, np.nan, new))
    result = member_result(body, before, after)

    names = [item.name for item in fields(result) if item.name.endswith("error")]
    errors: dict[str, Any] = {name: remainder * getattr(result, name) for name in names}
    errors["error"] = max(errors["error"], remainder * least)
    ripple = remainder * ripple.reshape(result.pressure.shape)
    errors["pressure_error"] = np.maximum(errors["pressure_error"], ripple)
    if isinstance(result, RaftResult):
        # What the edge lacks of its pressure shifts every moment, however little one has changed.
        share = errors["error"] / (largest(result.settlement) or 1.0)
        shift = factors.MESH_MOMENT_SHIFT * share * largest(result.moment)
        errors |= {name: np.maximum(errors[name], shift) for name in ("moment_error", "moment_range_error")}
    return replace(result, **errors)


@dataclass(frozen=True, eq=False)
class BearingState:
    """A body's `State` on a mesh.

    `remainder` is the error over the change between the orders, which in settlement is at `least` so much.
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
        result_of = _footing if isinstance(self.bearing.constraint, RigidConstraint) else _beam_or_raft
        least = max(self.least, floor / self.remainder)
        result = result_of(coarse.bearing, self.bearing, self.remainder, least)
        if self.sides_settlement and result.error:
            # The sides add to the error of settlement, and to all the others in proportion.
            widening = 1 + self.sides_settlement / result.error
            result = result_of(coarse.bearing, self.bearing, widening * self.remainder, least)
        if isinstance(result, FootingResult):
            return _footing_outcome(body, replace(result, slide_error=result.slide_error + self.sides_slide))
        return Outcome(result, largest(deflection_of(result)), result.error)


def _footing_outcome(body: Body, result: FootingResult) -> Outcome:
    at_corner = abs(result.settlement) + float(np.abs(result.tilt) @ body.half_sizes)
    slide = factors.HORIZONTAL_AS_SETTLEMENT * largest(np.array(result.slide))
    error = result.error
    if any(abs(tilt) > result.tilt_error for tilt in result.tilt):
        error += result.tilt_error * min(filter(None, body.half_sizes))
    return Outcome(result, max(at_corner, slide), error)
