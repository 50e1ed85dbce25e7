"""The cells of a contact, each of which carries one even pressure.

They are the triangles of a mesh. Towards an edge the pressure grows as 1/√distance, so the triangles that
touch one are cut into slices, which get thinner towards it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import csr_array
from skfem import MeshTri

from elastolayer.fe.modal.cells import Sparse
from elastolayer.fe.quadrature import gauss
from elastolayer.model.base.arrays import Array, Index, Mask

# The jth of n slices ends at (j/n) to this power. Of 3.5, 4 and 4.5, it left the least error for its work.
_GRADING = 4.0
# The rule of three points that is exact for quadratics on a triangle.
_THIRDS = np.full((3, 3), 1 / 6) + np.eye(3) / 2
_CELLS_AT_ONCE = 400


@dataclass(frozen=True, eq=False)
class Rule:
    """Quadrature `points` (n, 2), the `cell` that holds each, and their `shares` of its area."""

    points: Array
    cell: Index
    shares: Array

    def means(self, cells: int) -> Sparse:
        """The matrix from values at the points to their means over the cells."""
        return csr_array((self.shares, (self.cell, np.arange(len(self.cell)))), (cells, len(self.cell)))

    def batches(self, cells: int) -> Iterator[tuple[Index, Sparse]]:
        """The same for a few cells at a time, to save memory: the rows of their points, and the matrix."""
        means = self.means(cells)
        for start in range(0, cells, _CELLS_AT_ONCE):
            batch = means[start : start + _CELLS_AT_ONCE]
            yield batch.indices.astype(np.intp), csr_array((batch.data, np.arange(batch.nnz), batch.indptr))


def _joined(rules: Iterator[Rule] | list[Rule]) -> Rule:
    parts = [(rule.points, rule.cell, rule.shares) for rule in rules]
    points, cell, shares = (np.concatenate(own) for own in zip(*parts, strict=True))
    return Rule(points, cell, shares)


class Neighbours(NamedTuple):
    """The inner `sides`, and the two `cells` (side, 2) that meet at each."""

    sides: Index
    cells: Index


@dataclass(frozen=True, eq=False)
class Cells:
    """Each cell has four `corners` among the `vertices` (n, 2), anticlockwise; a triangle repeats one.

    `parent` is the triangle of the mesh that it lies in. The first `whole` cells are whole triangles.
    """

    vertices: Array
    corners: Index
    parent: Index
    whole: int

    def __len__(self) -> int:
        return len(self.corners)

    @cached_property
    def places(self) -> Array:
        """The corners, as (cell, corner, xy)."""
        return np.asarray(self.vertices[self.corners])

    @cached_property
    def polygons(self) -> NDArray[np.object_]:
        return np.asarray(shapely.polygons(self.places))

    @cached_property
    def areas(self) -> Array:
        first, second, third, fourth = self.places.swapaxes(0, 1)
        return _cross(third - first, fourth - second) / 2

    @cached_property
    def centroids(self) -> Array:
        return np.asarray(self.sample.means(len(self)) @ self.sample.points)

    @cached_property
    def diameters(self) -> Array:
        between_corners = np.linalg.norm(self.places[:, :, None] - self.places[:, None], axis=-1)
        return np.asarray(between_corners.max(axis=(1, 2)))

    @cached_property
    def sample(self) -> Rule:
        """Three or four points in each cell, which give the mean of a quadratic."""
        triangles = np.arange(self.whole)
        points = (_THIRDS @ self.places[triangles, :3]).reshape(-1, 2)
        thirds = Rule(points, triangles.repeat(3), np.full(len(points), 1 / 3))
        return _joined([thirds, self._gauss(np.arange(self.whole, len(self)), 2, 2)])

    def rule(self, least: int, spacing: float = np.inf) -> Rule:
        """Gauss points, at `least` so many each way in a cell, and at most about `spacing` apart."""
        lengths = np.linalg.norm(self.places - np.roll(self.places, -1, axis=1), axis=-1)
        # The longer of each two opposite sides, and the points along those: (cell, 2).
        spans = np.maximum(lengths[:, :2], lengths[:, 2:])
        counts = np.ceil(spans / spacing).clip(min=least).astype(np.intp)
        keys = counts[:, 0] * (counts.max() + 1) + counts[:, 1]
        groups = (np.flatnonzero(keys == key) for key in np.unique(keys))
        return _joined(self._gauss(rows, *counts[rows[0]].tolist()) for rows in groups)

    def _gauss(self, rows: Index, along: int, across: int) -> Rule:
        """So many points along the first side of each cell, by so many across."""
        s_line, s_weights = gauss(along)
        t_line, t_weights = gauss(across)
        s, t = (grid.ravel() for grid in np.meshgrid(s_line, t_line))
        shapes = np.column_stack([(1 - s) * (1 - t), s * (1 - t), s * t, (1 - s) * t])
        corners = self.places[rows]
        # The Jacobian of a bilinear map is linear, so it follows from its values at the corners.
        leaving = np.roll(corners, -1, axis=1) - corners
        jacobians = _cross(np.roll(leaving, 1, axis=1), leaving) @ shapes.T
        shares = jacobians * np.outer(t_weights, s_weights).ravel() / self.areas[rows, None]
        return Rule((shapes @ corners).reshape(-1, 2), rows.repeat(len(s)), shares.ravel())

    @cached_property
    def _sides(self) -> tuple[Index, Sparse]:
        """The two vertices of each side, the lower number first, and the `jumps`."""
        starts = self.corners.ravel()
        ends = np.roll(self.corners, -1, axis=1).ravel()
        real = np.flatnonzero(starts != ends)
        keys = np.minimum(starts, ends) * len(self.vertices) + np.maximum(starts, ends)
        unique, side = np.unique(keys[real], return_inverse=True)
        signs = np.sign(ends - starts)[real].astype(float)
        jumps = csr_array((signs, (side, real // 4)), (len(unique), len(self)))
        return np.column_stack(np.divmod(unique, len(self.vertices))), jumps

    @cached_property
    def sides(self) -> Array:
        """Each side once, as (side, end, xy)."""
        ends, _ = self._sides
        return np.asarray(self.vertices[ends])

    @property
    def jumps(self) -> Sparse:
        """The matrix from values on the cells to those on the left of each side, less those on its right."""
        _, jumps = self._sides
        return jumps

    @cached_property
    def neighbours(self) -> Neighbours:
        jumps = self.jumps
        inner = np.flatnonzero(np.diff(jumps.indptr) == 2)
        entries = jumps.indptr[inner, None] + (0, 1)
        return Neighbours(inner, jumps.indices[entries].astype(np.intp))

    @cached_property
    def _by_parent(self) -> Index:
        counts = np.bincount(self.parent)
        firsts = np.cumsum(counts) - counts
        steps = np.minimum(np.arange(counts.max()), counts[:, None] - 1)
        in_order = np.argsort(self.parent, kind="stable")
        return np.asarray(in_order[firsts[:, None] + steps])

    def within(self, triangles: Index) -> Index:
        """The cells (triangle, slice) of some triangles, from the edge inwards. A whole one repeats."""
        return np.asarray(self._by_parent[triangles])

    def holding(self, points: Array, triangles: Index) -> Index:
        """The cell at each point (n, 2), given the triangle of the mesh that it is in or nearest to."""
        cells = self.within(triangles)
        # Count the slices, after the first, whose outer side the point lies within.
        start, end = (self.places[cells[:, 1:], corner] for corner in (0, 1))
        passed = (_cross(end - start, points[:, None] - start) > 0).sum(axis=1)
        return np.asarray(cells[np.arange(len(cells)), passed])


def distinct(slices: Index) -> Mask:
    """Which of the cells `within` some triangles are not repeats."""
    return np.asarray(np.diff(slices, axis=1, prepend=-1) != 0)


def _cross(first: Array, second: Array) -> Array:
    return np.asarray(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])


def twice_areas(corners: Array) -> Array:
    """Of triangles (n, corner, xy); negative for those that run clockwise."""
    return _cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


def contact_cells(mesh: MeshTri, slices: int) -> Cells:
    """The cells of a mesh in which no inner side runs from edge to edge."""
    points: Array = mesh.p.T
    triangles: Index = mesh.t.T.astype(np.intp)
    clockwise = twice_areas(points[triangles]) < 0
    triangles[clockwise] = triangles[clockwise, ::-1]
    on_edge = np.isin(triangles, mesh.boundary_nodes())
    whole = np.flatnonzero(~on_edge.any(axis=1))
    cut = np.flatnonzero(on_edge.any(axis=1))

    # The corners a, b and c run anticlockwise, where a is on the edge and c is not.
    first = (on_edge & ~np.roll(on_edge, 1, axis=1))[cut].argmax(axis=1)
    a, b, c = (triangles[cut, (first + step) % 3] for step in range(3))
    b_on_edge = on_edge[cut].sum(axis=1) == 2

    # Slices span two rails, which are the sides that lead from the edge inwards. Neighbours share them.
    left = a * len(points) + c
    right = np.where(b_on_edge, b * len(points) + c, a * len(points) + b)
    keys, rail = np.unique([left, right], return_inverse=True)
    outer, inner = np.divmod(keys, len(points))
    shares = (np.arange(1, slices) / slices) ** _GRADING
    added = points[outer, None] + shares[:, None] * (points[inner] - points[outer])[:, None]

    # The vertices along each rail are (rail, slices + 1), and the corners of the slices (triangle, slice, 4).
    numbers = len(points) + np.arange(len(keys) * (slices - 1)).reshape(len(keys), -1)
    along_rails = np.column_stack([outer, numbers, inner])
    on_left, on_right = along_rails[rail.reshape(2, -1)]
    sliced = np.stack([on_left[:, :-1], on_right[:, :-1], on_right[:, 1:], on_left[:, 1:]], axis=-1)

    return Cells(
        vertices=np.vstack([points, added.reshape(-1, 2)]),
        corners=np.vstack([triangles[whole][:, [0, 1, 2, 2]], sliced.reshape(-1, 4)]),
        parent=np.append(whole, cut.repeat(slices)),
        whole=len(whole),
    )
