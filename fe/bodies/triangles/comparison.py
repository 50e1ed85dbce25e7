"""The values of a plate on triangles at any places, with errors from the change between two refinements.

Their meshes differ, so both are sampled on a lattice in each triangle of the finer. A settlement's error is
the largest change anywhere, as a point's own may be twenty times too small. A moment's or a shear force's is
the largest in its triangle, or a share of that in the triangles round it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from elastolayer.fe.bodies.triangles.plate import BentPlate
from elastolayer.fe.errors import factors
from elastolayer.model import Raft
from elastolayer.model.base.arrays import Array, Index, Mask
from elastolayer.model.derived.rafts import LEAST_CORNER, corner_clearance, singular_corners, turns
from elastolayer.model.geometry import loops
from elastolayer.model.geometry.outline import SNAP, Disc
from elastolayer.model.results.plate import RaftPoints

if TYPE_CHECKING:
    from elastolayer.fe.bodies.triangles.results import PlateState

# Samples lie this share inside their triangles, so that both meshes see one side of a step or a wall.
_INSET = 1e-3
# A jump is sought in so many directions, at this many times the distance by which its line may be misplaced.
_DIRECTIONS = 8
_BEYOND_JUMP = 2.5
# A corner that points out is blunt if the edge turns by less than so many degrees there.
_BLUNT = 80

# Values (n, ...) at points (n, 2) in their triangles (n,).
Field = Callable[[Array, Index], Array]


class PointColumns(NamedTuple):
    """Their `places` (n, 2) from the centroid, and their net `forces`."""

    places: Array
    forces: Array


@cache
def lattice(order: int) -> Array:
    """Shares (point, corner) of a triangle's corners."""
    counts = [(i, j, order - i - j) for i in range(order + 1) for j in range(order + 1 - i)]
    return np.asarray(np.array(counts) / order)


def distances_from(marks: Array, places: Array) -> Array:
    """The distance of each place from the nearest mark; inf if there is none."""
    if not len(marks):
        return np.full(len(places), np.inf)
    return np.asarray(KDTree(marks).query(places)[0])


class Comparison:
    """Two refinements of one raft. Called, it gives the values at places in the raft's own axes.

    All else is measured from the centroid, its `origin`: the sampled `points`, which lie in `triangles` of
    the finer `plate`, and the re-entrant `corners`. `error` is that of every settlement.
    """

    def __init__(self, raft: Raft, coarse: PlateState, fine: PlateState, floor: float) -> None:
        self.raft = raft
        self.coarse = coarse
        self.fine = fine
        self.origin = np.array(raft.own_outline.centroid)
        self.plate = fine.bent.plate
        self.corners = singular_corners(raft) - self.origin

        shares = lattice(3) * (1 - _INSET) + _INSET / 3
        self.points = (shares @ self.plate.finder.corners).reshape(-1, 2)
        self.triangles = np.arange(self.plate.mesh.nelements).repeat(len(shares))
        self._coarse_triangles = coarse.bent.plate.finder(self.points)

        before = coarse.bent.deflection(self.points, self._coarse_triangles)
        after = fine.bent.deflection(self.points, self.triangles)
        change = np.abs(after - before).max()
        rounding = factors.BENDING_ROUNDING * np.abs(after).max()
        self.error = float(max(factors.TRIANGLE_SETTLEMENT_CHANGE * change + rounding, floor))

    def change(self, field: Callable[[BentPlate, Array, Index], Array]) -> Array:
        """The largest change of any of a field's components, at each sample."""
        before = field(self.coarse.bent, self.points, self._coarse_triangles)
        after = field(self.fine.bent, self.points, self.triangles)
        # The two meshes lay different chords along a round step.
        coarse_thickness = self.coarse.bent.plate.thickness[self._coarse_triangles]
        alike = self.plate.thickness[self.triangles] == coarse_thickness
        rounding = factors.BENDING_ROUNDING * np.abs(after).max()
        return np.asarray(np.abs(after - before).max(axis=1) * alike + rounding)

    def by_triangle(self, change: Array) -> Array:
        """The largest in each triangle; but no less than the usual one, or a share of that round it."""
        corners = self.plate.mesh.t.T
        own = change.reshape(len(corners), -1).max(axis=1)
        at_vertices = np.zeros(self.plate.mesh.nvertices)
        np.maximum.at(at_vertices, corners, own[:, None])
        nearby = factors.TRIANGLE_NEARBY_SHARE * at_vertices[corners].max(axis=1)
        return np.asarray(np.maximum(own, nearby).clip(min=np.median(own)))

    def regularity(self, places: Array) -> Array:
        """1, falling to 0 at each place where the moments have no bound, as their errors grow without one."""
        singular = np.vstack([self.corners, self.point_columns.places])
        return (distances_from(singular, places) / corner_clearance(self.raft)).clip(max=1)

    @cached_property
    def moment_error(self) -> Array:
        """For each triangle, times the `regularity`."""
        change = self.change(BentPlate.moments) * self.regularity(self.points)
        return factors.TRIANGLE_MOMENT_CHANGE * self.by_triangle(change)

    @cached_property
    def shear_error(self) -> Array:
        """For each triangle, times the square of the `regularity`."""
        change = self.change(BentPlate.shears) * self.regularity(self.points) ** 2
        mesh = self.plate.mesh
        at_edge = np.isin(mesh.t, mesh.boundary_nodes()).any(axis=0)
        factor = np.where(at_edge, factors.TRIANGLE_EDGE_SHEAR_CHANGE, factors.TRIANGLE_MOMENT_CHANGE)
        return np.asarray(factor * self.by_triangle(change))

    @cached_property
    def point_columns(self) -> PointColumns:
        """All but those on a right-angled corner that points out, which a bounded twist carries."""
        raft = self.raft
        rows = np.reshape(() if raft.column_size else raft.forces, (-1, 3))
        typed_places, typed_forces = np.split(rows, [2], axis=1)
        places, place_of = np.unique(typed_places, axis=0, return_inverse=True)
        forces = np.bincount(place_of.ravel(), typed_forces.ravel(), len(places))
        on_corner = np.abs(raft.own_outline.cover(*places.T) - 0.25) <= 1e-6
        kept = (forces != 0) & ~on_corner
        return PointColumns(places[kept] - self.origin, forces[kept])

    @cached_property
    def _blunt_corners(self) -> Array:
        found = [np.empty((0, 2))]
        for loop in self.raft.own_outline.loops():
            angles = turns(loop)
            found.append(loop[(angles > LEAST_CORNER) & (angles < _BLUNT)] - self.origin)
        return np.vstack(found)

    def _at_blunt_corner(self, places: Array, triangles: Index) -> Array:
        """The distance r from one, as a share of the distance that a triangle resolves there; at most 1.

        The moments fall to 0 there as r^λ, with λ well below 1, and so the shear forces grow as r^(λ - 1).
        """
        resolved = factors.BLUNT_CORNER_REACH * self.plate.plan.sizes[triangles]
        distances = distances_from(self._blunt_corners, places).clip(min=self.raft.own_outline.snap)
        return np.asarray((distances / resolved).clip(max=1))

    def _across_jumps(self, field: Field, places: Array, on_line: Mask, reach: float) -> Array:
        """How much a field differs just beside some of the places, where it has a value on either side."""
        jumps = np.zeros(len(places))
        if not on_line.any():
            return jumps
        finder = self.plate.finder
        places = places[on_line]
        own = field(places, finder(places))
        for offset in loops.circle(reach, _DIRECTIONS):
            beside = field(places + offset, finder(places + offset))
            jumps[on_line] = np.maximum(jumps[on_line], np.abs(beside - own).max(axis=1))
        return jumps

    def _jumps(self, places: Array) -> tuple[Array, Array]:
        """Those of the moments at a step in thickness, and of the shear forces there and under a wall."""
        raft = self.raft
        x, y = (places + self.origin).T
        misplaced = raft.slack
        on_step = np.zeros(len(places), dtype=bool)
        for zone in raft.zones:
            form = zone.outline.form
            # The chords of a round zone stray from it.
            stray = self.plate.plan.chord_stray * form.radius if isinstance(form, Disc) else raft.slack
            on_step |= zone.outline.edge_distance(x, y) <= stray
            misplaced = max(misplaced, stray)
        on_wall = np.zeros(len(places), dtype=bool)
        for x1, y1, x2, y2, _ in raft.walls:
            on_wall |= loops.segment_distance(np.array([x1, y1]), np.array([x2, y2]), x, y) <= raft.slack
        reach = _BEYOND_JUMP * misplaced
        of_moments = self._across_jumps(self.fine.bent.moments, places, on_step, reach)
        of_shears = self._across_jumps(self.fine.bent.shears, places, on_step | on_wall, reach)
        return of_moments, of_shears

    def _edge_weight(self, places: Array) -> Array | float:
        return self.plate.plan.edge_weight_at(places) if self.fine.unbounded_edge else 1.0

    @cached_property
    def _pressure_change(self) -> Array:
        """For each triangle, from its middle alone, since its corners may lie on an edge."""
        middles = self.plate.finder.corners.mean(axis=1)
        change = np.abs(self.fine.pressure(*middles.T) - self.coarse.pressure(*middles.T))
        return self.by_triangle(change * self._edge_weight(middles))

    def _pressure(self, places: Array, triangles: Index) -> tuple[Array, Array]:
        """The contact pressure and its error. Both are blank on an edge where it has no bound."""
        x, y = places.T
        pressure = self.fine.pressure(x, y)
        own_change = np.abs(pressure - self.coarse.pressure(x, y))
        nearby_change = self._pressure_change[triangles] / self._edge_weight(places)
        error = factors.TRIANGLE_PRESSURE_CHANGE * np.maximum(own_change, nearby_change)
        error += self.fine.ripple(x, y)

        outline = self.raft.own_outline
        in_own_axes = (places + self.origin).T
        on_edge = (outline.edge_distance(*in_own_axes) <= outline.snap) | (outline.cover(*in_own_axes) == 0)
        touches = (pressure != 0) | (not self.raft.no_tension)
        unbounded = on_edge & touches & self.fine.unbounded_edge
        return np.where(unbounded, np.nan, pressure), np.where(unbounded, np.nan, error)

    def __call__(self, points: Array) -> RaftPoints:
        raft = self.raft
        bent = self.fine.bent
        places = points - self.origin
        triangles = self.plate.finder(places)
        regularity = self.regularity(places)
        same_place = SNAP * max(raft.length, raft.width) + 4 * np.spacing(np.abs(self.origin).max())
        singular = regularity * corner_clearance(raft) <= same_place
        regularity[singular] = np.nan

        moment = bent.moments(places, triangles)
        shear = bent.shears(places, triangles)
        moment[singular] = np.nan
        shear[singular | (distances_from(self._blunt_corners, places) <= same_place)] = np.nan
        moment_jump, shear_jump = self._jumps(places)
        moment_error = self.moment_error[triangles] / regularity + moment_jump
        shear_error = self.shear_error[triangles] / regularity**2 + shear_jump
        from_blunt_corner = self._at_blunt_corner(places, triangles)
        moment_error += (1 - from_blunt_corner) * np.abs(moment).max(axis=1)
        shear_error += (1 / from_blunt_corner - 1) * np.abs(shear).max(axis=1)

        pressure, pressure_error = self._pressure(places, triangles)
        return RaftPoints(
            points=points,
            settlement=bent.deflection(places, triangles),
            error=np.full(len(points), self.error),
            moment=moment,
            moment_error=moment_error[:, None].repeat(3, axis=1),
            shear=shear,
            shear_error=shear_error[:, None].repeat(2, axis=1),
            pressure=pressure,
            pressure_error=pressure_error,
        )
