"""Even pressures on many cells, as the finite-element solution for a point load summed over them.

The cells are sorted into a tree of boxes. Seen from a point,

    a box that lies well away    acts as point loads at its Chebyshev points, which have the same moments;
    a cell that lies well away   acts as point loads at its Gauss points;
    any other cell               is a fan of triangles, as in `modal.fans`.

So each point costs about a thousand rays, however many cells there are.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from scipy.sparse import csc_array, csr_array, vstack

from elastolayer.fe.bodies.triangles.cells import Cells
from elastolayer.fe.bodies.triangles.surface import by_rows
from elastolayer.fe.modal.cells import Sampling, Sparse, legendre_values, locate
from elastolayer.fe.modal.fans import fan, radial_integral
from elastolayer.fe.modal.ground import ModalGround
from elastolayer.fe.modal.polar import Complex, PolarPlan, PolarSource, disc_source
from elastolayer.fe.modal.sources import RAW_FIELDS, runs
from elastolayer.model.base.arrays import Array, Index

_LEAF_CELLS = 20
# A box lies well away beyond so many of its longer sides, and a cell beyond so many diameters.
_BOX_CLEARANCE = 0.8
_CELL_CLEARANCE = 2.0
_FAN_POINTS = 3
_TARGETS_AT_ONCE = 200


class PointLoad:
    """The displacement under a unit vertical force, as a function of the distance in plan.

    `response` (quantity, mode) is that of the ground to the plan's modes, between the two depths.
    """

    def __init__(self, plan: PolarPlan, response: Array) -> None:
        # (radial coefficient, harmonic, component of the displacement)
        profiles = disc_source(plan, 0.0, (0.0, 0.0, 1.0)).profiles(response.T, 3).real
        self._plan = plan
        # Legendre coefficients of the settlement, and of the displacement away from the force.
        down = profiles[:, 0, 2]
        outward = profiles[:, 1, 0]
        self._values = np.column_stack([down, outward])
        self._integrals = radial_integral(plan.nodes, plan.order) @ self._values

    def both(self, r: Array, integrated: bool) -> Array:
        """The two (n, 2), or their integrals times r from 0."""
        if integrated:
            return Sampling(self._plan.nodes, self._plan.order + 2, r) @ self._integrals
        return Sampling(self._plan.nodes, self._plan.order, r) @ self._values

    def at(self, r: Array) -> Array:
        return self.both(r, integrated=False)[:, 0]

    def within(self, r: Array) -> Array:
        return self.both(r, integrated=True)[:, 0]


@dataclass(frozen=True, eq=False)
class _Rays:
    """From sources to targets, x + i y. Each takes its weight times the strength of its `emitter`.

    Those of a fan sample the radial integral of the point load's field, and the others the field itself.
    """

    target: Index
    emitter: Index
    rays: Complex
    weights: Array
    of_fan: bool


def _box_starts(count: int, level: int) -> Index:
    """Where each box of a level begins among `count` cells in the tree's order, and where the last ends."""
    return np.asarray(np.arange(2**level + 1) * count // 2**level)


def _halved(cells: Cells, depth: int) -> tuple[Index, Array, Array]:
    """The cells in the order of their boxes, and the middles and half sizes (box, xy) of all boxes."""
    cell_lows = cells.places.min(axis=1)
    cell_highs = cells.places.max(axis=1)
    order = np.arange(len(cells))
    middles = []
    halves = []
    for level in range(depth + 1):
        starts = _box_starts(len(cells), level)
        low = np.minimum.reduceat(cell_lows[order], starts[:-1])
        high = np.maximum.reduceat(cell_highs[order], starts[:-1])
        middles.append((low + high) / 2)
        halves.append((high - low) / 2)
        box = np.arange(2**level).repeat(np.diff(starts))
        longer = (high - low).argmax(axis=1)[box]
        order = order[np.lexsort((cells.centroids[order, longer], box))]
    return order, np.vstack(middles), np.vstack(halves)


class CellTree:
    """Boxes round the cells, halved along their longer sides, with `count` by `count` point loads in each.

    The emitters are the cells, followed by the point loads of box after box.
    """

    def __init__(self, cells: Cells, count: int) -> None:
        self.cells = cells
        self._loads = count**2
        self._depth = max(0, math.ceil(math.log2(len(cells) / _LEAF_CELLS)))
        self._gauss = cells.rule(2)
        self._line = chebyshev.chebpts1(count)
        # The boxes come level by level, so the halves of box b are 2b + 1 and 2b + 2.
        self._order, self._middles, self._halves = _halved(cells, self._depth)
        self._leaf_starts = _box_starts(len(cells), self._depth)
        self._emitters = len(cells) + len(self._middles) * self._loads

        # The lines of each box's points, as (box, point, xy), and the points as (box, point), x + i y.
        lines = self._middles[:, None] + self._halves[:, None] * self._line[:, None]
        self._places = (lines[:, :, None, 0] + 1j * lines[:, None, :, 1]).reshape(len(lines), -1)
        # A box's loads follow exactly from those of its halves: (half, xy, own point, box's point).
        parents = np.arange(len(lines) - 1) // 2
        self._to_parent = self._interpolants(lines[1:], parents).swapaxes(1, 2)
        self._to_leaves = self._leaf_loads()

    def _interpolants(self, points: Array, boxes: Index) -> Array:
        """Lagrange's polynomials of some boxes at `points` (box, point, xy), along a new last axis."""
        local = (points - self._middles[boxes, None]) / self._halves[boxes, None]
        degree = len(self._line) - 1
        to_coefficients = np.linalg.inv(chebyshev.chebvander(self._line, degree))
        return np.asarray(chebyshev.chebvander(local, degree) @ to_coefficients)

    def _leaf_loads(self) -> Sparse:
        """The matrix from the forces on the cells to the point loads of the smallest boxes."""
        count = len(self.cells)
        leaves = 2**self._depth
        leaf = np.empty(count, dtype=np.intp)
        leaf[self._order] = np.arange(leaves).repeat(np.diff(self._leaf_starts))
        shapes = self._interpolants(self._gauss.points.reshape(count, 4, 2), leaves - 1 + leaf)
        shares = self._gauss.shares.reshape(count, 4, 1)
        weights = (shares * shapes[:, :, 0]).mT @ shapes[:, :, 1]
        loads = leaf[:, None] * self._loads + np.arange(self._loads)
        return by_rows(weights.reshape(count, -1), loads, leaves * self._loads).T

    def strengths(self, forces: Array) -> Array:
        """Those of all emitters, under some forces on the cells."""
        count = len(self._line)
        levels = [(self._to_leaves @ forces).reshape(-1, count, count)]
        for level in range(self._depth, 0, -1):
            along_x, along_y = self._to_parent[2**level - 2 : 2 ** (level + 1) - 2].swapaxes(0, 1)
            of_halves = along_x.mT @ levels[0] @ along_y
            levels.insert(0, of_halves[::2] + of_halves[1::2])
        return np.concatenate([forces, *(loads.ravel() for loads in levels)])

    def rays(self, targets: Complex) -> Iterator[_Rays]:
        """All that reach some targets."""
        places = np.column_stack([targets.real, targets.imag])
        target = np.arange(len(targets))
        box = np.zeros(len(targets), dtype=np.intp)
        away_targets = []
        away_boxes = []
        # Each pair of a target and a box is done with, or passes on to the box's two halves.
        for level in range(self._depth + 1):
            if level:
                target = target.repeat(2)
                box = (2 * box[:, None] + (1, 2)).ravel()
            outside = (np.abs(places[target] - self._middles[box]) - self._halves[box]).clip(min=0)
            away = np.hypot(*outside.T) > 2 * _BOX_CLEARANCE * self._halves[box].max(axis=1)
            away_targets.append(target[away])
            away_boxes.append(box[away])
            target = target[~away]
            box = box[~away]
        yield self._from_boxes(targets, np.concatenate(away_targets), np.concatenate(away_boxes))

        # The pairs that are left pass on to the cells of their smallest boxes.
        leaf = box - (2**self._depth - 1)
        counts = np.diff(self._leaf_starts)[leaf]
        within = np.arange(counts.sum()) - (np.cumsum(counts) - counts).repeat(counts)
        cell = self._order[self._leaf_starts[leaf].repeat(counts) + within]
        target = target.repeat(counts)
        distances = np.hypot(*(places[target] - self.cells.centroids[cell]).T)
        away = distances > _CELL_CLEARANCE * self.cells.diameters[cell]
        yield self._from_gauss_points(targets, target[away], cell[away])
        yield self._from_fans(targets, target[~away], cell[~away])

    def _from_boxes(self, targets: Complex, target: Index, box: Index) -> _Rays:
        emitter = len(self.cells) + box[:, None] * self._loads + np.arange(self._loads)
        rays = (targets[target, None] - self._places[box]).ravel()
        return _Rays(target.repeat(self._loads), emitter.ravel(), rays, np.ones(len(rays)), False)

    def _from_gauss_points(self, targets: Complex, target: Index, cell: Index) -> _Rays:
        rays = targets[target, None] - (self._gauss.points @ (1, 1j)).reshape(-1, 4)[cell]
        weights = self._gauss.shares.reshape(-1, 4)[cell]
        return _Rays(target.repeat(4), cell.repeat(4), rays.ravel(), weights.ravel(), False)

    def _from_fans(self, targets: Complex, target: Index, cell: Index) -> _Rays:
        corners = self.cells.places[cell] @ (1, 1j) - targets[target, None]
        following = np.roll(corners, -1, axis=1)
        pair, corner = np.nonzero(corners != following)
        side, rays, weights = fan(corners[pair, corner], following[pair, corner], self._snap, _FAN_POINTS)
        cell = cell[pair[side]]
        return _Rays(target[pair[side]], cell, rays, weights / self.cells.areas[cell], True)

    @cached_property
    def _snap(self) -> float:
        return 1e-9 * float(self._halves[0].max())

    def influence(self, point_load: PointLoad, targets: Complex, sideways: bool) -> Sparse:
        """From the `strengths` to the settlements, or if `sideways` to all three displacements of each."""
        parts = 3 if sideways else 1
        blocks = []
        for start in range(0, len(targets), _TARGETS_AT_ONCE):
            batch = targets[start : start + _TARGETS_AT_ONCE]
            block: Sparse = csr_array((parts * len(batch), self._emitters))
            for own in self.rays(batch):
                r = np.abs(own.rays)
                down, outward = own.weights * point_load.both(r, own.of_fan).T
                values = [down]
                if sideways:
                    values = [outward * own.rays.real / r, outward * own.rays.imag / r, down]
                rows = parts * own.target + np.arange(parts)[:, None]
                entries = (rows.ravel(), np.tile(own.emitter, parts))
                block += csr_array((np.ravel(values), entries), block.shape)
            blocks.append(block)
        return vstack(blocks, format="csr")


@dataclass(frozen=True, eq=False)
class CellSource:
    """Vertical `forces` on the cells of a tree. `point` is a unit force."""

    point: PolarSource
    tree: CellTree
    forces: Array

    @property
    def wavenumbers(self) -> Array:
        return self.point.wavenumbers

    @property
    def inclined(self) -> bool:
        return False

    def _sums(self, targets: Complex, strengths: Array, integral: Array) -> Complex:
        """The weight of each radial coefficient of the point load: (target, coefficient, harmonic)."""
        plan = self.point.plan
        count = len(plan.nodes) - 1
        sums = np.zeros((3, len(targets), count * (plan.order + 1)), dtype=complex)
        for own in self.tree.rays(targets):
            r = np.abs(own.rays)
            cell, positions = locate(plan.nodes, r)
            order = plan.order + 2 if own.of_fan else plan.order
            values = np.ascontiguousarray(legendre_values(positions, order))
            # Each ray adds to the coefficients of one radial cell of one target.
            layout = (own.target * count + cell, np.arange(len(r) + 1))
            weights = own.weights * strengths[own.emitter] + 0j
            for harmonic in range(3):
                # Real products are faster, and the first harmonic has no imaginary part.
                parts = [(1, weights.real), (1j, weights.imag)] if harmonic else [(1, weights.real)]
                for unit, part in parts:
                    gather: Sparse = csc_array((part.copy(), *layout), (len(targets) * count, len(r)))
                    gathered = (gather @ values).reshape(len(targets), -1)
                    if own.of_fan:
                        gathered = gathered @ integral
                    sums[harmonic] += unit * gathered
                # Each further harmonic takes one more factor of the ray's direction, exp(i θ).
                weights = np.asarray(weights * own.rays / r, complex)
        return sums.transpose(1, 2, 0)

    def fields(self, ground: ModalGround, responses: Array, depth_of: Index, x: Array, y: Array) -> Array:
        plan = self.point.plan
        count = RAW_FIELDS + ground.porous
        lookup = ground.lookup(self.wavenumbers)
        profiles = {
            depth: self.point.profiles(lookup @ responses[depth], count).reshape(-1, count)
            for depth in np.unique(depth_of).tolist()
        }
        strengths = self.tree.strengths(self.forces)
        integral = radial_integral(plan.nodes, plan.order)
        targets, target_of = np.unique(x + 1j * y, return_inverse=True)
        fields = np.empty((len(x), count))
        for start in range(0, len(targets), _TARGETS_AT_ONCE):
            batch = targets[start : start + _TARGETS_AT_ONCE]
            sums = self._sums(batch, strengths, integral).reshape(len(batch), -1)
            rows = np.flatnonzero((target_of >= start) & (target_of < start + len(batch)))
            for depth, run in runs(depth_of[rows]):
                fields[rows[run]] = (sums[target_of[rows[run]] - start] @ profiles[depth]).real
        return fields

    def reaction(self, ground: ModalGround, base_force: Array) -> float:
        return float(self.forces.sum()) * self.point.reaction(ground, base_force)
