"""The near part of the ground's response, integrated along the sides of the cells. See `cell_compliance`.

With d a point's distance from a side's line, and d sinh τ the position along that line,

    ∫ Ψ dθ  =  d ∫ Ψ(r) / r dτ,       r = d cosh τ.

That is tabulated against log d and τ, in which it is exactly linear where G goes as 1 / r. Only the table
depends on the ground. The places at which to read it are worked out once, for a batch of cells at a time.
"""

import math
from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array, vstack

from elastolayer.fe.bodies.triangles.cells import Cells
from elastolayer.fe.modal.cells import Sparse
from elastolayer.model.base.arrays import Array, Index

# The table's rows span distances d from R down by e to this power, in steps of that exponent. Its columns
# span τ in the same steps, either side of 0.
_DEPTH = 14.0
_STEP = 0.05
_ROWS = round(_DEPTH / _STEP) + 2
_HALF_WIDTH = _ROWS + round(math.log(2) / _STEP)
_WIDTH = 2 * _HALF_WIDTH + 1
# So that the work on a batch stays in the processor's cache.
_PAIRS_AT_ONCE = 6_000


class NearSides:
    """The pairs of a cell and a side that comes within a `radius` R of one of its sample points."""

    def __init__(self, cells: Cells, radius: float) -> None:
        self._radius = radius
        self._jumps = cells.jumps
        points, shares = _samples(cells)
        sides = cells.sides
        reaches = shapely.box(*(sides.min(axis=1) - radius).T, *(sides.max(axis=1) + radius).T)
        spans = shapely.box(*points.min(axis=1).T, *points.max(axis=1).T)
        cell, side = shapely.STRtree(reaches).query(spans)

        lines = _Lines.of(sides)
        # Each batch holds all the pairs of some cells in a row.
        firsts = np.searchsorted(cell, np.arange(len(cells) + 1))
        cuts = np.unique([0, *cell[::_PAIRS_AT_ONCE], len(cells)])
        self._batches = []
        for low, high in pairwise(cuts):
            pairs = slice(firsts[low], firsts[high])
            layout = (side[pairs].astype(np.int32), (firsts[low : high + 1] - firsts[low]).astype(np.int32))
            views = _views(points[cell[pairs]], shares[cell[pairs]], lines.take(side[pairs]), radius)
            self._batches.append((layout, views))

    def matrix(self, within: Callable[[Array], Array], whole: float) -> Sparse:
        """From the cells' pressures p to the means of Σ [p] ∫ (Ψ - Ψ(R)) dθ, for Ψ and its value at R."""
        table = _table(within, self._radius)
        blocks = []
        for (sides, starts), views in self._batches:
            integrals = views.integrals(table) - whole * views.angles
            by_side: Sparse = csr_array((integrals, sides, starts), (len(starts) - 1, self._jumps.shape[0]))
            blocks.append(by_side @ self._jumps)
        return vstack(blocks, format="csr")


def _samples(cells: Cells) -> tuple[Array, Array]:
    """Four points (cell, 4, xy) in each cell, and their shares. A triangle's last repeats, with no share."""
    sample = cells.sample
    counts = np.bincount(sample.cell)[:, None]
    firsts = np.cumsum(counts)[:, None] - counts
    rows = firsts + np.minimum(np.arange(4), counts - 1)
    return sample.points[rows], sample.shares[rows] * (np.arange(4) < counts)


class _Lines(NamedTuple):
    """Sides, by their starts (x, y), their directions and their lengths. Each is (side, 1)."""

    x: Array
    y: Array
    cosine: Array
    sine: Array
    length: Array

    @classmethod
    def of(cls, sides: Array) -> "_Lines":
        x, y = sides[:, 0].T[..., None]
        run_x, run_y = (sides[:, 1] - sides[:, 0]).T[..., None]
        length = np.hypot(run_x, run_y)
        return cls(x, y, run_x / length, run_y / length, length)

    def take(self, rows: Index) -> "_Lines":
        return _Lines(*(column.take(rows, axis=0) for column in self))


class _Views(NamedTuple):
    """A view is of a side from one point of a cell. It belongs to a `pair` of that cell and that side.

    Its `weight` is the point's share times d, with the sign of θ's growth along the side. For both ends of
    the side, (end, view), it reads the table so far `down` and `along` from an `entry`. `angles` holds the
    mean ∫ dθ of each pair.
    """

    pair: Index
    weight: Array
    entry: Index
    down: Array
    along: Array
    angles: Array

    def integrals(self, table: Array) -> Array:
        """The mean ∫ Ψ dθ of each pair."""
        value, per_column, per_row, per_both = np.moveaxis(table.take(self.entry, axis=0), -1, 0)
        start, end = value + self.along * per_column + self.down * (per_row + self.along * per_both)
        return np.asarray(np.bincount(self.pair, self.weight * (end - start), len(self.angles)), float)


def _views(points: Array, shares: Array, lines: _Lines, radius: float) -> _Views:
    """Those of some pairs: `points` (pair, 4, xy) with their `shares`, and one of the `lines` for each."""
    to_start_x = lines.x - points[..., 0]
    to_start_y = lines.y - points[..., 1]
    # Positions along each line count from the foot of the point, which lies `offset` to its left.
    start = to_start_x * lines.cosine + to_start_y * lines.sine
    offset = to_start_x * lines.sine - to_start_y * lines.cosine
    reach = np.sqrt(np.maximum(radius**2 - offset**2, 0))
    end = np.minimum(start + lines.length, reach)
    start = np.maximum(start, -reach)

    seen = np.flatnonzero((start < end) & (offset != 0) & (shares > 0))
    start, end, offset, share = (own.take(seen) for own in (start, end, offset, shares))
    pair = seen // 4
    angle = np.arctan2(offset * (end - start), offset**2 + start * end)

    distance = np.abs(offset)
    row = np.maximum(np.log(distance / radius) + _DEPTH, 0) / _STEP
    tau = _arcsinh(np.array([start, end]) / distance)
    column = (tau / _STEP).clip(1 - _HALF_WIDTH, _HALF_WIDTH - 1) + _HALF_WIDTH
    whole_row = row.astype(np.int32)
    whole_column = column.astype(np.int32)
    return _Views(
        pair=pair.astype(np.int32),
        weight=share * offset,
        entry=whole_row * _WIDTH + whole_column,
        # Single precision places them to a ten-millionth of a step.
        down=(row - whole_row).astype(np.float32),
        along=(column - whole_column).astype(np.float32),
        angles=np.asarray(np.bincount(pair, share * angle, len(points)), float),
    )


def _arcsinh(x: Array) -> Array:
    """Three times as fast as NumPy's, which keeps the relative precision of tiny values."""
    return np.asarray(np.copysign(np.log(np.abs(x) + np.sqrt(x * x + 1)), x))


@cache
def _log_radii() -> Array:
    """The logarithm of r / R at the middles of the table's steps from τ = 0 on, as (row, step)."""
    log_distances = _STEP * np.arange(_ROWS) - _DEPTH
    tau = _STEP * (np.arange(_HALF_WIDTH) + 0.5)
    return np.asarray(log_distances[:, None] + np.log(np.cosh(tau)))


def _table(within: Callable[[Array], Array], radius: float) -> Array:
    """∫ Ψ / r dτ from τ = 0, as (entry, 4): its value, and its differences along, down, and both."""
    logs = np.linspace(-_DEPTH, 0, 5 * _ROWS)
    r = radius * np.exp(logs)
    # Beyond R, Ψ stays the same.
    beyond = np.exp(-_log_radii().clip(min=0))
    integrand = np.interp(_log_radii(), logs, within(r) / r) * beyond
    half = _STEP * np.cumsum(integrand, axis=1)
    values = np.hstack([-half[:, ::-1], np.zeros((_ROWS, 1)), half]).ravel()
    along = np.diff(values, append=0.0)
    upper = np.column_stack([values, along])
    return np.hstack([upper[:-_WIDTH], upper[_WIDTH:] - upper[:-_WIDTH]])
