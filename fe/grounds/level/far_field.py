"""What bodies that lie well apart do to each other, in 3-D.

Across one body, another's field is smooth. So the forces of each are replaced by q by q point loads at the
Chebyshev points of its box, which have the same moments, and these act through the finite elements' solution
G for a point load. With S the interpolation from those points to the nodes,

    displacement of i  =  Σ_j  S_i G(points of i - points of j) S_jᵀ forces of j.

Each pair has the least q that its distance allows, so most blocks G are tiny. Reciprocity gives half of them.
"""

import math
from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np
from numpy.polynomial import chebyshev, legendre

from elastolayer.fe.budget import check_coupling
from elastolayer.fe.contact.footprint import COMPONENTS
from elastolayer.fe.contact.frame import in_plan, upright
from elastolayer.fe.contact.state import MeshedBody
from elastolayer.fe.grounds.level.footprint import modal_footprint
from elastolayer.fe.modal.cells import locate
from elastolayer.fe.modal.ground import ModalGround
from elastolayer.fe.modal.polar import PolarPlan, disc_source, sum_harmonics
from elastolayer.meshes.graded import GROWTH, source_nodes, steps
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.geometry.loops import turned

_COUNTS = np.array([2, 3, 4, 5, 6, 8, 10, 12])
_ENTRIES_AT_ONCE = 50_000
# The ripple that a point load leaves on its mesh dies away over about this many cells.
_RIPPLE_CELLS = 6


class Boxes:
    """The box round each body, by its `halves` (n, 2) in the body's own axes."""

    def __init__(self, bodies: Sequence[MeshedBody]) -> None:
        self._footprints = [modal_footprint(item) for item in bodies]
        pairs = zip(self._footprints, bodies, strict=True)
        boxes = [footprint.box or ((0.0, 0.0), upright(item.body).half_sizes) for footprint, item in pairs]
        middles, self.halves = np.array(boxes).swapaxes(0, 1)
        self._centres = np.array([in_plan(item.body, at) for item, at in zip(bodies, middles, strict=True)])
        # Each body's own axes, as rows in those of the case.
        self._axes = np.array([turned(np.eye(2), item.body.outline.angle) for item in bodies])
        self._extents = np.vecdot(np.abs(self._axes), self.halves[:, None])

    def gaps(self) -> Array:
        """At least those between the boxes (n, n)."""
        apart = np.abs(self._centres[:, None] - self._centres) - self._extents[:, None] - self._extents
        return np.asarray(np.linalg.norm(apart.clip(min=0), axis=-1))

    def counts_at(self, plan: Array, digits: float) -> Index:
        """The q (place, body) that serves each place (n, 2); 0 where it is too close."""
        apart = np.abs(plan[:, None] - self._centres) - self._extents
        return _least_counts(np.linalg.norm(apart.clip(min=0), axis=-1) / self.halves.max(axis=1), digits)

    def points(self, count: int) -> Array:
        """The Chebyshev points (body, q², 2), in the case's axes."""
        own = self.halves[:, None] * _chebyshev(count)[0]
        return np.asarray(self._centres[:, None] + own @ self._axes)

    def moments(self, forces: Sequence[Array]) -> Array:
        """All the moments (body, part, i, j) that any q needs, with the parts in the case's axes."""
        most = int(_COUNTS[-1])
        parts = max(len(footprint.grids) for footprint in self._footprints)
        moments = np.zeros((len(forces), parts, most, most))
        for own, footprint, force in zip(moments, self._footprints, forces, strict=True):
            own[: len(footprint.grids)] = footprint.moments(force, most)
        if parts > 1:
            moments[:, 1:] = np.einsum("bpij,bpc->bcij", moments[:, 1:], self._axes)
        return moments

    def point_loads(self, moments: Array, count: int) -> Array:
        """The forces (body, part, q²) at the `points` that have the lowest of these moments."""
        lowest = moments[..., :count, :count].reshape(*moments.shape[:2], -1)
        return np.asarray(lowest @ _chebyshev(count)[1])


def _least_counts(gaps: Array, digits: float) -> Index:
    """The q for gaps that are given in half sizes; 0 for those that are too small."""
    # Each further point gains this many powers of e, by Bernstein's ellipse.
    decay = np.arcsinh(gaps)
    needed = digits * math.log(10) / (decay + 1e-9)
    return np.asarray(np.append(_COUNTS, 0)[np.searchsorted(_COUNTS, needed)])


def point_counts(bodies: Sequence[MeshedBody], digits: float) -> Index:
    """The q of each pair (n, n); 0 for those that are too close, and in a plane state."""
    boxes = Boxes(bodies)
    if not boxes.halves.all():
        return np.zeros((len(bodies), len(bodies)), dtype=np.intp)
    reach = boxes.halves.max(axis=1)
    return _least_counts(boxes.gaps() / np.maximum(reach[:, None], reach), digits)


def point_plan(bodies: Sequence[MeshedBody], inclined: bool) -> PolarPlan:
    """The mesh of the point load. It is one line, so a higher order than the bodies' costs nothing."""
    reach = min(max(item.body.half_sizes) for item in bodies)
    smallest = reach / GROWTH**_RIPPLE_CELLS
    cells = steps(max(modal_footprint(item).far_side for item in bodies) / smallest)
    order = max(modal_footprint(item).plan_order for item in bodies) + 4
    return PolarPlan(source_nodes(cells), smallest, order, (0, 1) if inclined else (0,))


class _PointLoad:
    """The displacements at one depth under unit forces at another."""

    def __init__(self, plan: PolarPlan, ground: ModalGround, source: float, depth: float, parts: int) -> None:
        self._plan = plan
        response = ground.between(plan.wavenumbers, source, depth).T
        forces = (tuple(np.eye(3)[part]) for part in COMPONENTS[:parts])
        self._profiles = [disc_source(plan, 0.0, force).profiles(response, 3) for force in forces]

    def __call__(self, x: Array, y: Array) -> Array:
        """(displacement, force, *x.shape), each in the order of `COMPONENTS`."""
        plan = self._plan
        if len(self._profiles) == 1:
            cells, positions = locate(plan.nodes, np.hypot(x, y))
            table = self._profiles[0][:, 0, 2].real.reshape(-1, plan.order + 1).T
            return np.asarray(legendre.legval(2 * positions - 1, table[:, cells], tensor=False)[None, None])
        fields = [sum_harmonics(plan, each, x.ravel(), y.ravel())[:, COMPONENTS] for each in self._profiles]
        return np.transpose(fields, (2, 0, 1)).reshape(3, 3, *x.shape)


@cache
def _chebyshev(count: int) -> tuple[Array, Array]:
    """Points (count², 2) in the unit box, and the matrix from values there to Chebyshev coefficients."""
    line = chebyshev.chebpts1(count)
    fit = np.linalg.inv(chebyshev.chebvander(line, count - 1))
    return np.array(list(product(line, line))), np.kron(fit, fit)


class FarField:
    """The pairs of bodies to which `counts` gives a q."""

    def __init__(self, bodies: Sequence[MeshedBody], ground: ModalGround, counts: Index) -> None:
        self._footprints = [modal_footprint(item) for item in bodies]
        self._most = int(counts.max())
        self._parts = 3 if any(footprint.rough for footprint in self._footprints) else 1
        check_coupling(float(((self._parts * counts**2.0) ** 2).sum() / 2))
        boxes = Boxes(bodies)
        self._angles = [item.body.outline.angle for item in bodies]
        plan = point_plan(bodies, self._parts > 1)
        depths = np.array([item.body.depth for item in bodies])
        self._groups: list[tuple[int, Index, Index, Array]] = []
        for source, depth in product(np.unique(depths), repeat=2):
            chosen = np.triu(counts) * np.outer(depths == depth, depths == source)
            point_load = _PointLoad(plan, ground, source, depth, self._parts) if chosen.any() else None
            for count in np.unique(chosen[chosen > 0]).tolist():
                assert point_load is not None
                targets, sources = np.nonzero(chosen == count)
                blocks = self._blocks(point_load, boxes.points(count), targets, sources)
                self._groups.append((count, targets, sources, blocks))

    def _blocks(self, point_load: _PointLoad, places: Array, targets: Index, sources: Index) -> Array:
        """G of each pair, as (pair, component and point of the target, the same of the source)."""
        size = self._parts * places.shape[1]
        blocks = np.empty((len(targets), size, size))
        step = _ENTRIES_AT_ONCE // size**2 + 1
        for start in range(0, len(targets), step):
            rows = slice(start, start + step)
            offsets = places[targets[rows], :, None] - places[sources[rows], None]
            x = offsets[..., 0]
            y = offsets[..., 1]
            blocks[rows] = point_load(x, y).transpose(2, 0, 3, 1, 4).reshape(-1, size, size)
        return blocks

    def _turned(self, series: Array, sign: int) -> Array:
        """With the horizontal parts of each body's (body, part, ...) in the case's axes, or back."""
        series = series.copy()
        for own, angle in zip(series, self._angles, strict=True):
            if angle and self._parts > 1:
                own[1:] = turned(own[1:].T, sign * angle).T
        return series

    def __call__(self, forces: Sequence[Array]) -> list[Array]:
        moments = np.zeros((len(forces), *self.series))
        for own, footprint, force in zip(moments, self._footprints, forces, strict=True):
            own[: len(footprint.grids)] = footprint.moments(force, self._most)
        felt = self.felt(moments[..., None])[..., 0]
        return [footprint.polynomial(own) for footprint, own in zip(self._footprints, felt, strict=True)]

    @property
    def series(self) -> tuple[int, int, int]:
        """The shape (part, i, j) of each body's moments, and of the series of its displacements."""
        return (self._parts, self._most, self._most)

    def felt(self, moments: Array) -> Array:
        """The series (body, part, i, j, column) that such moments cause, each in its body's own axes."""
        bodies, *_, columns = moments.shape
        moments = self._turned(moments, 1)
        felt = np.zeros_like(moments)
        for count, targets, sources, blocks in self._groups:
            fit = _chebyshev(count)[1]
            lowest = moments[:, :, :count, :count]
            loads = (fit.T @ lowest.reshape(-1, count**2, columns)).reshape(bodies, -1, columns)
            on_targets = (blocks @ loads[sources]).reshape(len(blocks), -1)
            on_sources = (blocks.mT @ loads[targets]).reshape(len(blocks), -1)
            moved = _by_body(on_targets, targets, bodies) + _by_body(on_sources, sources, bodies)
            felt[:, :, :count, :count] += (fit @ moved.reshape(-1, count**2, columns)).reshape(lowest.shape)
        return self._turned(felt, -1)


def _by_body(rows: Array, numbers: Index, bodies: int) -> Array:
    """The sum of the rows that have each number."""
    places = numbers[:, None] * rows.shape[1] + np.arange(rows.shape[1])
    return np.asarray(np.bincount(places.ravel(), rows.ravel(), bodies * rows.shape[1]), dtype=float)
