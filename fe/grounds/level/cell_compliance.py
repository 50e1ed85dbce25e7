"""The mean settlement of each cell of a contact under the forces on all of them.

The ground enters only as its settlement G(r) under a unit point force. That is split at a radius R into

    G  =  far + near,       far = G beyond R, and within it the polynomial in r² that carries G on smoothly.

The far part is smooth, so it is a convolution on a regular grid, by fast Fourier transforms. The near part
vanishes beyond R. With Ψ(r) its integral times r from 0, a pressure p that jumps by [p] across sides settles

    2π Ψ(R) p(x)  +  Σ [p] ∫ (Ψ(r) - Ψ(R)) dθ,       over the sides within R of x, as they are seen from x.

Work and memory grow in proportion to the cells, and all but a few look-ups serve every ground alike.
"""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np
from scipy import fft
from scipy.sparse import csr_array, vstack
from scipy.spatial import KDTree

from elastolayer.fe.bodies.triangles.cells import Cells, Rule
from elastolayer.fe.grounds.level.near_sides import NearSides
from elastolayer.fe.modal.cells import Sparse
from elastolayer.model.base.arrays import Array

# The grid has this many nodes for each cell, or more until they cost as much as the pairs of near cells.
_NODES_A_CELL = 8
_PAIRS_A_NODE = 1.5
_STEPS_IN_RADIUS = 4.0
_STEPS_BETWEEN_POINTS = 1.5
# Nodes beyond the cells, so that the splines fit and the kink where the grid wraps round is not felt.
_MARGIN = 4
# Where, as shares of R, the polynomial meets G.
_MEETING = np.array([0.9, 0.95, 1.0, 1.05, 1.1])
_NODES_AT_ONCE = 16_000


class PointResponse(Protocol):
    """The settlement under a unit point force, at distances r."""

    def at(self, r: Array) -> Array: ...

    def within(self, r: Array) -> Array:
        """Its integral times r, from 0."""


class CellCompliance:
    """All that depends on the cells alone. `radius` is R."""

    def __init__(self, cells: Cells) -> None:
        low = cells.vertices.min(axis=0)
        extent = cells.vertices.max(axis=0) - low
        self._cells = cells
        self._step = _grid_step(cells, area=extent.prod())
        self.radius = _STEPS_IN_RADIUS * self._step
        self._origin = low - _MARGIN * self._step
        counts = np.ceil(extent / self._step).astype(int) + 2 * _MARGIN
        self._shape = tuple(fft.next_fast_len(int(count), real=True) for count in counts)
        self._from_grid = self._mean_splines(cells.sample)
        self._to_grid = self._mean_splines(cells.rule(2, _STEPS_BETWEEN_POINTS * self._step)).T
        self._near = NearSides(cells, self.radius)

    def _mean_splines(self, rule: Rule) -> Sparse:
        """The means of the grid's splines over the cells, as (cell, node)."""
        blocks = [means @ self._splines(rule.points[rows]) for rows, means in rule.batches(len(self._cells))]
        return vstack(blocks, format="csr")

    def _splines(self, points: Array) -> Sparse:
        """The cubic B-splines of the grid, as (point, node). Four by four of them reach each point."""
        node, t = np.divmod((points - self._origin) / self._step, 1)
        u = 1 - t
        t_cubed = t**2 * t
        u_cubed = u**2 * u
        pieces = [u_cubed, 4 - 6 * t**2 + 3 * t_cubed, 4 - 6 * u**2 + 3 * u_cubed, t_cubed]
        # Both are (point, axis, 4).
        weights = np.stack(pieces, axis=-1) / 6
        nodes = node.astype(np.int32)[..., None] + np.arange(-1, 3, dtype=np.int32)
        values = weights[:, 0, :, None] * weights[:, 1, None]
        columns = nodes[:, 0, :, None] * self._shape[1] + nodes[:, 1, None]
        starts = 16 * np.arange(len(points) + 1, dtype=np.int32)
        return csr_array((values.ravel(), columns.ravel(), starts), (len(points), math.prod(self._shape)))

    def on(self, response: PointResponse) -> Callable[[Array], Array]:
        """The map from the forces on the cells to their mean settlements."""
        radius = self.radius
        # The far part within R, as a polynomial in (r/R)², and its integral times r.
        inner = np.polynomial.Polynomial.fit(_MEETING**2, response.at(radius * _MEETING), len(_MEETING) - 1)
        inner_within = inner.integ(lbnd=0) * (radius**2 / 2)

        def near_within(r: Array) -> Array:
            """Ψ."""
            return np.asarray(response.within(r) - inner_within((r / radius) ** 2))

        whole = float(near_within(np.array([radius]))[0])
        of_sides = self._near.matrix(near_within, whole)
        spectrum = self._far_spectrum(response, inner)

        def displace(forces: Array) -> Array:
            pressures = forces / self._cells.areas
            near = 2 * np.pi * whole * pressures + of_sides @ pressures
            loads = (self._to_grid @ forces).reshape(self._shape)
            far = self._from_grid @ _convolved(loads, spectrum).ravel()
            return np.asarray(near + far)

        return displace

    def _far_spectrum(self, response: PointResponse, inner: np.polynomial.Polynomial) -> Array:
        """The transform of the far part on the doubled grid, less the smoothing by the splines.

        It is (wave along y, wave along x), without the negative waves along y.
        """
        along_x, along_y = (np.arange(count + 1) for count in self._shape)
        r = self._step * np.hypot(along_y[:, None], along_x)
        far = response.at(r.ravel().clip(min=self.radius)).reshape(r.shape)
        close = r < self.radius
        far[close] = inner((r[close] / self.radius) ** 2)
        # A cubic spline's transform is sinc⁴, and one lies on the way to the grid and one on the way back.
        smoothing_x, smoothing_y = (np.sinc(line / (2 * line[-1])) ** 8 for line in (along_x, along_y))
        quarter = fft.dctn(far, type=1) / np.outer(smoothing_y, smoothing_x)
        return np.hstack([quarter, quarter[:, -2:0:-1]])


def _grid_step(cells: Cells, area: float) -> float:
    """The spacing of a grid over the `area` of the cells' box."""
    centroids = KDTree(cells.centroids)
    step = math.sqrt(area / (_NODES_A_CELL * len(cells)))
    while centroids.count_neighbors(centroids, _STEPS_IN_RADIUS * step) > _PAIRS_A_NODE * area / step**2:
        step /= 1.15
    return step


def _convolved(loads: Array, spectrum: Array) -> Array:
    """The settlements (x, y) under the loads on a grid. Padded to twice its size, it does not wrap round."""
    count_x, count_y = loads.shape
    waves = fft.rfft(loads, 2 * count_y).T
    # A batch of waves along y is taken there and back along x while it is in the processor's cache.
    step = _NODES_AT_ONCE // count_x + 1
    for start in range(0, len(waves), step):
        rows = slice(start, start + step)
        batch = fft.fft(waves[rows], 2 * count_x)
        batch *= spectrum[rows]
        waves[rows] = fft.ifft(batch, overwrite_x=True)[:, :count_x]
    return np.asarray(fft.irfft(waves.T, 2 * count_y)[:, :count_y])
