"""The ground round footings in 3-D, by boundary elements on their outlines.

Outside the outlines v = v_loads + integral of (G q + beta v dG/dn), with G = K0(s r)/(2 pi beta) and the
ground's force per unit length q = -beta dv/dn. An edge carries K = q + beta dw/dn, and v = w - step K there.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import k0, k1

from elastolayer.analytic.favre.edges import angle_integral, edge_frame, edge_gap, length_integral
from elastolayer.analytic.favre.foundation import REACH, Foundation
from elastolayer.model.base.arrays import Array, Index, Mask
from elastolayer.model.case import Body
from elastolayer.model.geometry import loops
from elastolayer.model.geometry.outline import Disc, Outline

_MOST_PER_SIDE, _LEAST_PER_SIDE, _MOST_IN_ALL = 40, 6, 1600
_MOST_IN_LOOP = 320
_PAIRS_AT_ONCE = 16_000
# Gaps, in lengths of the element. Beyond the first, two Gauss points err by about 1e-5; beyond the second,
# eight err by about 1e-6.
_NEAR, _BESIDE = 4.0, 0.5
_FAR_RULE, _NEAR_RULE = np.polynomial.legendre.leggauss(2), np.polynomial.legendre.leggauss(8)
# The table of the kernels, in log r². Between its entries they err by under 1e-7, far less than the elements.
_LEAST_LOG, _LOG_STEP = -100.0, 1e-3


@cache
def _kernel_table() -> Array:
    """Rows of K0(r) and r K1(r), and of their rises to the next row."""
    radius = np.exp(np.arange(_LEAST_LOG, 2 * math.log(2 * REACH), _LOG_STEP) / 2)
    values = np.column_stack([k0(radius), radius * k1(radius)])
    return np.hstack([values[:-1], np.diff(values, axis=0)])


def _kernels(squared: Array) -> tuple[Array, Array]:
    """K0(r) and r K1(r) at r². Forty pads need ten million of each, which a table gives much sooner."""
    table = _kernel_table()
    place = ((np.log(squared) - _LEAST_LOG) / _LOG_STEP).clip(0, len(table) - 1)
    row = place.astype(np.intp)
    first, second, first_rise, second_rise = np.moveaxis(table.take(row, axis=0), -1, 0)
    share = place - row
    return first + share * first_rise, second + share * second_rise


def _by_gauss(offset: Array, start: Array, end: Array, rule: tuple[Array, Array]) -> tuple[Array, Array]:
    """`length_integral` and `angle_integral` by a plain rule, for points well off the elements."""
    middle, half = (start + end) / 2, (end - start) / 2
    # A point may lie on a node, and is then mended by the caller.
    across = offset**2 + math.exp(_LEAST_LOG)
    single, double = np.zeros((2, *offset.shape))
    for node, weight in zip(*rule, strict=True):
        squared = across + (middle + node * half) ** 2
        first, second = _kernels(squared)
        single += weight * first
        double += weight * second / squared
    return half * single, half * offset * double


def _near_integrals(offset: Array, start: Array, end: Array) -> tuple[Array, Array]:
    """The same at any distance."""
    single, double = _by_gauss(offset, start, end, _NEAR_RULE)
    beside = edge_gap(offset, start, end) < _BESIDE * (end - start)
    single[beside] = length_integral(offset[beside], start[beside], end[beside])
    double[beside] = angle_integral(offset[beside], start[beside], end[beside])
    return single, double


def _nodes(outline: Outline, per_side: int) -> list[Array]:
    """The nodes (n, 2) round each loop, with the body on their left. They crowd towards corners.

    A circle has as many as a rectangle, and a loop of many sides has fewer on each.
    """
    if isinstance(outline.form, Disc):
        count = 4 * per_side
        unit = loops.turned(loops.circle(1.0, count), 180 / count)
        radius, inner_radius = outline.form
        outer = outline.at + radius * unit
        return [outer, outline.at + inner_radius * unit[::-1]] if inner_radius else [outer]
    found = []
    for loop in outline.loops():
        count = max(min(per_side, _MOST_IN_LOOP // len(loop)), 1)
        shares = (1 - np.cos(np.linspace(0, math.pi, count, endpoint=False)))[:, None] / 2
        found.append(np.vstack([first + shares * (last - first) for first, last in loops.sides(loop)]))
    return found


def _as_from_chords(points: Array, outline: Outline, elements: int) -> Array:
    """Move points in, to stand as far from the chords of a circle or a ring as they did from its rim.

    Round a large circle the gap between the two is not small beside the decay length.
    """
    if not isinstance(outline.form, Disc):
        return points
    count = elements // 2 if outline.holed else elements
    offsets = points - outline.at
    distance = np.linalg.norm(offsets, axis=1).clip(min=outline.snap)
    radius = np.where(distance < sum(outline.form) / 2, outline.form.inner_radius, outline.form.radius)
    half = math.pi / count
    off_middle = (np.arctan2(offsets[:, 1], offsets[:, 0]) + half) % (2 * half) - half
    gap = radius * (1 - math.cos(half) / np.cos(off_middle))
    mean = radius * half**2 / 3
    # The chords' ripple fades with distance, and leaves their mean gap.
    nearness = np.minimum(radius, distance) / np.maximum(radius, distance)
    shift = np.minimum(mean + (gap - mean) * nearness**count, distance)
    return np.asarray(points - offsets * (shift / distance)[:, None])


def _batches(points: Array, elements: int) -> list[Array]:
    return np.array_split(points, 1 + len(points) * elements // _PAIRS_AT_ONCE)


@dataclass(frozen=True, eq=False)
class Surround:
    """Straight elements from `first` to `last`, with constant values. `owner` numbers their bodies."""

    first: Array
    last: Array
    owner: Index
    bodies: Sequence[Body]
    ground: Foundation

    @classmethod
    def of(cls, bodies: Sequence[Body], ground: Foundation) -> "Surround":
        per_side = min(max(_MOST_IN_ALL // (4 * len(bodies)), _LEAST_PER_SIDE), _MOST_PER_SIDE)
        chains = [
            (number, nodes) for number, body in enumerate(bodies) for nodes in _nodes(body.outline, per_side)
        ]
        first = np.vstack([nodes for _, nodes in chains])
        last = np.vstack([np.roll(nodes, -1, axis=0) for _, nodes in chains])
        owner = np.concatenate([np.full(len(nodes), number) for number, nodes in chains])
        return cls(first, last, owner, bodies, ground)

    @cached_property
    def middles(self) -> Array:
        return (self.first + self.last) / 2

    @cached_property
    def lengths(self) -> Array:
        return np.asarray(np.linalg.norm(self.last - self.first, axis=1))

    @cached_property
    def normals(self) -> Array:
        return np.asarray((self.last - self.first)[:, ::-1] * (1, -1) / self.lengths[:, None])

    def respond(self, settlement: Array, slope: Array, from_loads: Array) -> tuple[Array, Array, Array]:
        """K, q and v on the elements, for columns of the edges' settlement and outward slope, and v_loads."""
        ground = self.ground
        batches = _batches(self.middles, len(self.first))
        single, double = map(np.vstack, zip(*map(self._layers, batches), strict=True))
        # An element's own double layer is the jump of one half.
        np.fill_diagonal(double, -0.5)
        lifted = settlement - ground.step * ground.beta * slope
        force = np.asarray(np.linalg.solve(single - ground.step * double, -double @ lifted - from_loads))
        return force + ground.beta * slope, force, lifted - ground.step * force

    def settlement(self, points: Array, force: Array, beside: Array) -> Array:
        """What the outlines, with these q and v, add to the settlement at points (n, 2) outside them."""
        total = np.zeros(len(points))
        for number, body in enumerate(self.bodies):
            own = self.owner == number
            count = int(own.sum())
            seen = _as_from_chords(points, body.outline, count)
            layers = (self._layers(batch, own) for batch in _batches(seen, count))
            total += np.concatenate([single @ force[own] + double @ beside[own] for single, double in layers])
        return total

    def _layers(self, points: Array, elements: Mask | slice = slice(None)) -> tuple[Array, Array]:
        """The settlement at each point from a unit q, and from a unit v, on each element."""
        frame = edge_frame(self.first[elements], self.last[elements], points[:, :1], points[:, 1:])
        offset, start, end = (length / self.ground.decay_length for length in frame)
        # Nearly all pairs are far apart, so it is quicker to take all as such, and then to mend the rest.
        single, double = _by_gauss(offset, start, end, _FAR_RULE)
        squared_gap = offset**2 + np.maximum(np.maximum(start, -end), 0) ** 2
        reached = squared_gap < REACH**2
        single *= reached
        double *= reached
        near = np.nonzero(reached & (squared_gap < (_NEAR * (end - start)) ** 2))
        single[near], double[near] = _near_integrals(offset[near], start[near], end[near])
        return single / (2 * math.pi * self.ground.edge_stiffness), double / (-2 * math.pi)
