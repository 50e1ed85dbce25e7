"""A direct solver for a mesh of boxes: nested dissection (George, 1973), with dense fronts.

A plane of the mesh parts the unknowns into two halves that are not coupled. Each half is eliminated
likewise, and then the plane. With the front [[A, B], [Bᵀ, C]] of a plane's own unknowns and the later
ones, elimination passes C - Bᵀ A⁻¹ B on. It keeps one triangle of the factors, where SuperLU keeps two.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import lu_factor, lu_solve
from skfem import Mesh

from elastolayer.model.base.arrays import Array, Index

# So few unknowns are eliminated together.
_LEAF = 250
# A node within this share of a cell's length from a plane lies on it.
_ON_PLANE = 1e-3


@dataclass(frozen=True, eq=False)
class _Part:
    """The unknowns on a plane, and the halves on its two sides. A leaf has no halves."""

    unknowns: Index
    halves: tuple["_Part", ...] = ()


@dataclass(frozen=True, eq=False)
class _Front:
    """The factors of A for the `own` unknowns, and A⁻¹ B (own, later)."""

    own: Index
    later: Index
    factors: tuple[Array, NDArray[np.int32]]
    influence: Array


class Dissection:
    """The factors of a symmetric matrix whose unknowns lie at `places` (dim, unknowns) of a mesh of boxes."""

    def __init__(self, matrix: sparse.csr_matrix, mesh: Mesh, places: Array) -> None:
        self._fronts: list[_Front] = []
        self._done = np.zeros(matrix.shape[0], dtype=bool)
        planes = [np.unique(coordinates) for coordinates in mesh.p]
        ranks = np.array([_ranks(own, along) for own, along in zip(planes, places, strict=True)])
        self._eliminate(matrix, _dissect(ranks, np.arange(matrix.shape[0])))

    def _eliminate(self, matrix: sparse.csr_matrix, part: _Part) -> tuple[Index, Array]:
        """Returns the later unknowns that the part is coupled to, and what it adds to their matrix."""
        updates = [self._eliminate(matrix, half) for half in part.halves]
        own = part.unknowns
        rows = matrix[own]
        coupled = np.zeros_like(self._done)
        coupled[rows.indices] = True
        for unknowns, _ in updates:
            coupled[unknowns] = True
        self._done[own] = True
        later = np.flatnonzero(coupled & ~self._done)
        front = _assemble_front(rows, np.concatenate([own, later]), updates)

        count = len(own)
        own_block = front[:count, :count]
        coupling = front[:count, count:]
        later_block = front[count:, count:]
        factors = lu_factor(own_block, check_finite=False)
        influence = lu_solve(factors, coupling, check_finite=False)
        self._fronts.append(_Front(own, later, factors, influence))
        update = coupling.T @ influence
        # In place, since the fronts are the largest arrays of a solve.
        return later, np.subtract(later_block, update, out=update)

    def solve(self, right: Array) -> Array:
        """`right` is (unknowns,) or (unknowns, columns)."""
        x = np.array(right, dtype=float)
        # Forwards, each front passes its loads on. Backwards, it follows the later unknowns.
        for front in self._fronts:
            x[front.later] -= front.influence.T @ x[front.own]
        for front in reversed(self._fronts):
            with_later_held = lu_solve(front.factors, x[front.own], check_finite=False)
            x[front.own] = with_later_held - front.influence @ x[front.later]
        return x


def _assemble_front(rows: sparse.csr_matrix, members: Index, updates: list[tuple[Index, Array]]) -> Array:
    """The dense matrix of some unknowns, whose first have these `rows`. Each update is freed once added."""
    place = np.empty(rows.shape[1], dtype=np.intp)
    place[members] = np.arange(len(members))
    front = np.zeros((len(members), len(members)))
    front[: rows.shape[0]] = rows[:, members].toarray()
    while updates:
        unknowns, update = updates.pop()
        # Columns first and then whole rows, which is quicker than both at once.
        widened = np.zeros((len(unknowns), len(members)))
        widened[:, place[unknowns]] = update
        front[place[unknowns]] += widened
    return front


def _ranks(planes: Array, places: Array) -> Index:
    """2 i for a place on plane i, and 2 i + 1 for one between that and the next."""
    position = np.interp(places, planes, np.arange(len(planes)))
    return np.asarray(np.floor(position + _ON_PLANE) + np.ceil(position - _ON_PLANE), dtype=np.intp)


def _dissect(ranks: Index, unknowns: Index) -> _Part:
    """Cut across the axis that has the most cells. `ranks` is (dim, all unknowns)."""
    own = ranks[:, unknowns]
    first_plane = own.min(axis=1) // 2
    last_plane = (own.max(axis=1) + 1) // 2
    axis = np.argmax(last_plane - first_plane)
    if len(unknowns) <= _LEAF or last_plane[axis] - first_plane[axis] < 2:
        return _Part(unknowns)
    middle_plane = (first_plane[axis] + last_plane[axis]) // 2
    side = own[axis] - 2 * middle_plane
    halves = (unknowns[side < 0], unknowns[side > 0])
    return _Part(unknowns[side == 0], tuple(_dissect(ranks, half) for half in halves))
