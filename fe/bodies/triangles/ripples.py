"""The errors that come from even pressures on cells. Two refinements may have them alike, or agree by chance.

A step s between the pressures of two cells of width w acts like a wave of that amplitude, and of the
wavenumber π/w. At a distance r from the cell,

    the stress errs by about       s / (1 + (CELL_STEP_DECAY r / w)²),
    the settlement by about        that, over the ground's modulus for such a wave.

Places are from the body's centroid, and z is the depth below its underside.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from elastolayer.fe.bodies.triangles.cells import distinct
from elastolayer.fe.errors import factors
from elastolayer.model.base.arrays import Array, Index

if TYPE_CHECKING:
    from elastolayer.fe.bodies.triangles.nodes import CellNodes

# Steps between cells are lost beyond so many of the largest triangles.
_FELT_SIZES = 6
_PAIRS_AT_ONCE = 500_000


class _Errors(NamedTuple):
    """At each of n points."""

    stress: Array
    settlement: Array


class Ripples:
    """Those of some `forces` on the cells of `nodes`."""

    def __init__(self, nodes: CellNodes, forces: Array) -> None:
        self._nodes = nodes
        self._plan = nodes.plan
        self._cells = nodes.cells
        self._weighted = nodes.weighted_pressures(forces)
        pressures = forces / self._cells.areas
        first, second = nodes.neighbours()
        # The largest difference between each cell's pressure and a neighbour's.
        self._steps = self._largest_round(np.abs(pressures[first] - pressures[second]), rings=0)

    def _largest_round(self, on_sides: Array, rings: int) -> Array:
        """For each cell, the largest of some values on the inner sides, out to so many rings of cells."""
        pairs = self._cells.neighbours.cells
        largest = np.zeros(len(self._cells))
        np.maximum.at(largest, pairs, on_sides[:, None])
        for _ in range(rings):
            np.maximum.at(largest, pairs, largest[pairs[:, ::-1]])
        return largest

    def pressure(self, places: Array) -> Array:
        """The sloping pressures of two cells do not meet, and the true one lies about as far from either."""
        cells = self._cells
        middles = cells.sides[cells.neighbours.sides].mean(axis=1)
        first, second = (
            self._nodes.sloping(self._weighted, own, middles) for own in cells.neighbours.cells.T
        )
        cell = self._nodes.cell_at(places)
        misfit = self._largest_round(np.abs(first - second), rings=1)[cell]

        # The slices have the same shape on every mesh, so each leaves the same share of the singularity.
        is_slice = cell >= cells.whole
        is_outermost = cell == cells.within(cells.parent[cell])[:, 0]
        share = np.where(is_outermost, factors.OUTERMOST_SLICE, factors.ANY_SLICE) * is_slice
        ripple = factors.CELL_PRESSURE_JUMP * misfit + share * np.abs(self._weighted[cell])
        return np.asarray(ripple / self._plan.edge_weight_at(places))

    def stress(self, places: Array, z: Array) -> Array:
        errors = np.zeros(len(z))
        near = self._within_reach(places, z)
        if len(near):
            of_steps = factors.CELL_STEP_STRESS * self._of_nearest_steps(places[near], z[near]).stress
            errors[near] = of_steps + self._of_chords(places[near], z[near]).stress
        return errors

    def settlement(self, places: Array, z: Array) -> Array:
        errors = np.zeros(len(z))
        near = self._within_reach(places, z)
        if len(near):
            places = places[near]
            z = z[near]
            nearest = factors.CELL_STEP_SETTLEMENT * self._of_nearest_steps(places, z).settlement
            at_edge = self._at_edge(places, z)
            factor = np.where(np.isclose(z, 0), factors.CELL_STEPS_BESIDE, factors.CELL_STEPS_TOGETHER)
            factor += factors.CELL_STEPS_AT_CORNER * self._at_corner(places) * at_edge
            together = factor * self._of_all_steps(places, z)
            along_edge = factors.CELL_STEPS_ALONG_EDGE * self._of_steps_along_edge(places) * at_edge
            errors[near] = np.maximum(nearest + together, along_edge) + self._of_chords(places, z).settlement
        return errors

    def _within_reach(self, places: Array, z: Array) -> Index:
        """The rows of the points that feel any step."""
        vertices = self._cells.vertices
        beside = np.maximum(vertices.min(axis=0) - places, places - vertices.max(axis=0))
        distances = np.maximum(beside.max(axis=1), np.abs(z))
        return np.flatnonzero(distances < _FELT_SIZES * self._plan.sizes.max())

    def _of_nearest_steps(self, places: Array, z: Array) -> _Errors:
        """The steps in one triangle add up. Of a point's own and the three beside it, the worst counts."""
        cells = self._cells
        triangles = self._plan.finder.with_neighbours(self._plan.finder(places))
        slices = cells.within(triangles.ravel())
        # A row is a point and one of its four triangles.
        row, number = np.nonzero(distinct(slices))
        cell = slices[row, number]
        point = row // triangles.shape[1]

        beside = shapely.distance(cells.polygons[cell], np.asarray(shapely.points(places))[point])
        widths = 2 * cells.areas[cell] / cells.diameters[cell]
        steps = self._steps[cell]
        stresses = steps * _fading(np.hypot(beside, z[point]), widths)
        distances = np.hypot(factors.CELL_STEP_SIDEWAYS * beside, z[point])
        settlements = steps * _fading(distances, widths) / self._nodes.modulus(widths / np.pi)

        def of_worst_triangle(values: Array) -> Array:
            return np.asarray(np.bincount(row, values).reshape(triangles.shape).max(axis=1), float)

        return _Errors(of_worst_triangle(stresses), of_worst_triangle(settlements))

    def _of_all_steps(self, places: Array, z: Array) -> Array:
        """The settlements from each triangle's widest cell add up at random, to about its size away."""
        sizes = self._plan.sizes
        widest = self._cells.within(np.arange(len(sizes)))[:, -1]
        settlements = self._steps[widest] / self._nodes.modulus(sizes / np.pi)
        middle_x, middle_y = self._plan.finder.corners.mean(axis=1).T
        x, y = places.T[..., None]
        found = np.zeros(len(z))
        for rows in np.array_split(np.arange(len(z)), len(z) * len(sizes) // _PAIRS_AT_ONCE + 1):
            # (point, triangle)
            squares = (x[rows] - middle_x) ** 2 + (y[rows] - middle_y) ** 2 + z[rows, None] ** 2
            found[rows] = np.linalg.norm(settlements / (1 + squares / sizes**2) ** 1.5, axis=1)
        return found

    def _of_steps_along_edge(self, places: Array) -> Array:
        """The settlement that the worst of a point's own triangle and the three beside it causes at the edge.

        A slice is as long as its triangle, so the steps along an edge make a wave of that length in all its
        slices at once. They outweigh the steps across it where the pressure is slight, but changes fast.
        """
        cells = self._cells
        plan = self._plan
        first, second = self._nodes.neighbours()
        # The weights take out the rise towards the edge.
        weighted_steps = self._largest_round(np.abs(self._weighted[first] - self._weighted[second]), rings=0)
        forces = weighted_steps / self._nodes.edge_weights * cells.areas
        forces[: cells.whole] = 0
        mean_steps = np.bincount(cells.parent, forces) / plan.finder.areas
        settlements = mean_steps / self._nodes.modulus(plan.sizes / np.pi)
        triangles = plan.finder.with_neighbours(plan.finder(places))
        return np.asarray(settlements[triangles].max(axis=1))

    def _at_edge(self, places: Array, z: Array) -> Array:
        """1 on an edge, and 0 far from any."""
        plan = self._plan
        from_edge = np.hypot(plan.edge_distance(places), z)
        across = from_edge / (factors.CORNER_EDGE_REACH * plan.sizes[plan.finder(places)])
        return np.asarray(1 / (1 + across**2))

    def _at_corner(self, places: Array) -> Array:
        """1 at a corner, and 0 far from any. The pressure there varies along each slice."""
        plan = self._plan
        if not len(plan.sharp_corners):
            return np.zeros(len(places))
        from_corner, _ = KDTree(plan.sharp_corners).query(places)
        along = from_corner / (factors.CORNER_REACH * plan.sizes.max())
        return np.asarray(1 / (1 + along**2))

    def _of_chords(self, places: Array, z: Array) -> _Errors:
        """The errors from the chords, which misplace a round edge by δ.

        At r from an edge the stress is about the pressure p(r) ∝ 1/√r, and so errs by p(r) δ/(δ + r). The
        ground lies 2 p(r)/modulus(r) ∝ √r above the edge, and so errs by that at δ times √(1 + r/δ) - √(r/δ).
        """
        plan = self._plan
        stress = np.zeros(len(z))
        settlement = np.zeros(len(z))
        for chords in plan.round_edges:
            stray = chords.stray
            distances = chords.distances(places, z)
            slices = self._cells.within(plan.finder(places))
            # The chords lie inside and outside the circle by turns, which evens out within their length.
            weighted = np.abs(self._weighted[slices]).max(axis=1) * _fading(distances, chords.length)
            stress += weighted / plan.edge_weight(distances) * stray / (stray + distances)
            rise = 2 * weighted / plan.edge_weight(np.array(stray)) / self._nodes.modulus(stray)
            settlement += rise * (np.sqrt(1 + distances / stray) - np.sqrt(distances / stray))
        return _Errors(stress, settlement)


def _fading(distances: Array, widths: Array | float) -> Array:
    """The share of a wave of pressure that is felt at some distances from it."""
    return np.asarray(1 / (1 + (factors.CELL_STEP_DECAY * distances / widths) ** 2))
