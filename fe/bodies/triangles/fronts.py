"""A direct solver for a symmetric, positive definite matrix that is a sum of one block for each triangle.

It is nested dissection (George, 1973). The triangles are halved again and again, down to patches of a few.
An unknown is eliminated in the smallest part that holds all its triangles. There the dense front

    [ A   B ]     of the part's own unknowns,
    [ Bᵀ  C ]     and of the later ones on its rim,

passes C - Bᵀ A⁻¹ B on to the next larger part. The unknowns inside the triangles go first.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from skfem import MeshTri

from elastolayer.model import UnsupportedError
from elastolayer.model.base.arrays import Array, Index

# Larger patches store more zeros, and smaller ones take more calls.
_MOST_IN_PATCH = 10
# Each part is halved across whichever of these directions cuts the fewest sides.
_DIRECTIONS = np.array([(1.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, -1.0)])


class _Blocks(NamedTuple):
    """Some `matrices` (block, n, n) that add up, and the `unknowns` (block, n) of their rows."""

    unknowns: Index
    matrices: Array


class _Front(NamedTuple):
    """The `members` are the `own` unknowns and then the `later` ones. `solver` is [A⁻¹, -A⁻¹ B]."""

    own: slice
    members: Index
    later: Index
    solver: Array
    # The columns -A⁻¹ B of the solver.
    influence: Array


class Dissected:
    """The order in which a mesh's unknowns are eliminated, which serves any blocks.

    `unknowns` (triangle, n) number `count` of them, and the last `inside` columns belong to one triangle
    alone. The number `count` itself stands for those that are held at 0. A part of height h holds 2^h of the
    `patches` in a row. The shared unknowns go in an `order`, and `places` are those of each triangle's in it.
    """

    def __init__(self, mesh: MeshTri, unknowns: Index, count: int, inside: int) -> None:
        self.count = count
        self.height = max(0, math.ceil(math.log2(mesh.nelements / _MOST_IN_PATCH)))
        patch = _patches(mesh, self.height)
        self.patches = np.split(np.argsort(patch, kind="stable"), np.cumsum(np.bincount(patch))[:-1])
        self.inner = unknowns[:, -inside:]
        outer = unknowns[:, :-inside]

        first_patch = np.full(count + 1, len(self.patches))
        last_patch = np.full(count + 1, -1)
        np.minimum.at(first_patch, outer.ravel(), patch.repeat(outer.shape[1]))
        np.maximum.at(last_patch, outer.ravel(), patch.repeat(outer.shape[1]))
        shared = np.flatnonzero(last_patch[:count] >= 0)
        # The highest binary digit in which two patches differ is the height of the part that holds both.
        _, height = np.frexp(first_patch[shared] ^ last_patch[shared])
        last_of_part = last_patch[shared] | (2**height - 1)
        turns = last_of_part * (self.height + 1) + height
        self.order = shared[np.argsort(turns, kind="stable")]
        all_turns = np.arange(len(self.patches) * (self.height + 1) + 1)
        self._starts: list[int] = np.searchsorted(np.sort(turns), all_turns).tolist()

        # The held unknowns come after all others, and are never eliminated.
        place = np.full(count + 1, len(shared))
        place[self.order] = np.arange(len(shared))
        self.places = place[outer]

    def own(self, last_patch: int, height: int) -> slice:
        """The places of the unknowns that a part eliminates."""
        turn = last_patch * (self.height + 1) + height
        return slice(self._starts[turn], self._starts[turn + 1])


class Factors:
    """`blocks_of` gives the blocks (triangle, n, n) of some triangles. Called, it solves for a load."""

    def __init__(self, dissected: Dissected, blocks_of: Callable[[Index], Array]) -> None:
        self._dissected = dissected
        self._fronts: list[_Front] = []
        # [A⁻¹, -A⁻¹ B] for the unknowns inside each triangle.
        triangles, inside = dissected.inner.shape
        self._inner_solvers = np.empty((triangles, inside, inside + dissected.places.shape[1]))
        self._eliminate(len(dissected.patches) - 1, dissected.height, blocks_of)

    def _condensed(self, triangles: Index, blocks: Array) -> _Blocks:
        """What some triangles pass on, once the unknowns inside them are eliminated."""
        places = self._dissected.places[triangles]
        outer = places.shape[1]
        root_inverses = np.array([_inverse_of_root(block) for block in blocks[:, outer:, outer:]])
        solver, passed_on = _eliminated(root_inverses, blocks[:, outer:, :outer], blocks[:, :outer, :outer])
        self._inner_solvers[triangles] = solver
        return _Blocks(places, passed_on)

    def _eliminate(self, last_patch: int, height: int, blocks_of: Callable[[Index], Array]) -> _Blocks:
        """Add the fronts of one part and of all within it. Returns what it passes on."""
        if height == 0:
            triangles = self._dissected.patches[last_patch]
            terms = [self._condensed(triangles, blocks_of(triangles))]
        else:
            halves = (last_patch - 2 ** (height - 1), last_patch)
            terms = [self._eliminate(half, height - 1, blocks_of) for half in halves]
        members, front = _summed(terms)
        own = self._dissected.own(last_patch, height)
        count = own.stop - own.start
        if count == 0:
            return _Blocks(members[None], front[None])

        root_inverse = _inverse_of_root(front[:count, :count])
        solver, passed_on = _eliminated(root_inverse, front[:count, count:], front[count:, count:])
        later = members[count:]
        self._fronts.append(_Front(own, members, later, solver, solver[:, count:]))
        return _Blocks(later[None], passed_on[None])

    def __call__(self, load: Array) -> Array:
        dissected = self._dissected
        inner_load = load[dissected.inner]
        passed_on = inner_load[:, None] @ self._inner_solvers[..., inner_load.shape[1] :]
        values = np.zeros(len(dissected.order) + 1)
        np.add.at(values, dissected.places.ravel(), passed_on.ravel())
        values[:-1] += load[dissected.order]
        # The loads go out to the later unknowns, and then turn into the solution on the way back.
        for own, _, later, _, influence in self._fronts:
            values[later] += values[own] @ influence
        values[-1] = 0
        for own, members, _, solver, _ in reversed(self._fronts):
            values[own] = solver @ values[members]

        inner = self._inner_solvers @ np.hstack([inner_load, values[dissected.places]])[..., None]
        solution = np.empty(dissected.count)
        solution[dissected.order] = values[:-1]
        solution[dissected.inner] = inner[..., 0]
        return solution


def _summed(terms: Sequence[_Blocks]) -> tuple[Index, Array]:
    """All the unknowns of some blocks, in rising order, and the dense sum of those."""
    members = np.unique(np.concatenate([term.unknowns.ravel() for term in terms]))
    size = len(members)
    total = np.zeros(size * size)
    for term in terms:
        rows = np.searchsorted(members, term.unknowns)
        entries = size * rows[:, :, None] + rows[:, None]
        np.add.at(total, entries.ravel(), term.matrices.ravel())
    return members, total.reshape(size, size)


def _eliminated(root_inverse: Array, coupling: Array, rest: Array) -> tuple[Array, Array]:
    """[A⁻¹, -A⁻¹ B] and C - Bᵀ A⁻¹ B, from L⁻¹, B and C, where A = L Lᵀ. They may be stacks.

    Both go through L⁻¹ B. Through A⁻¹ itself, a thick plate lost three more digits.
    """
    scaled = root_inverse @ coupling
    solver = root_inverse.mT @ np.concatenate([root_inverse, -scaled], axis=-1)
    passed_on = scaled.mT @ scaled
    np.subtract(rest, passed_on, out=passed_on)
    return solver, passed_on


def _inverse_of_root(matrix: Array) -> Array:
    """L⁻¹, where L is the lower Cholesky factor."""
    root, failed = lapack.dpotrf(matrix, lower=True)
    if failed:
        raise UnsupportedError(
            "rafts: rounding has swamped a plate's stiffness; widen any sliver of its outline, or make its"
            " thicknesses more alike"
        )
    return np.asarray(lapack.dtrtri(root, lower=True)[0])


def _patches(mesh: MeshTri, halvings: int) -> Index:
    """The patch of each triangle. The binary digits of its number tell which half it is in, at each cut."""
    positions = _DIRECTIONS @ mesh.p[:, mesh.t].mean(axis=1)
    ranks = np.argsort(np.argsort(positions, axis=1), axis=1)
    first, second = mesh.f2t[:, mesh.f2t[1] >= 0]
    triangles = np.arange(mesh.nelements)
    part = np.zeros(mesh.nelements, dtype=np.intp)
    for _ in range(halvings):
        counts = np.bincount(part)
        middles = np.cumsum(counts) - counts // 2
        # Each is (direction, triangle).
        places = np.argsort(np.argsort(part * mesh.nelements + ranks, axis=1), axis=1)
        beyond = places >= middles[part]
        is_cut = (part[first] == part[second]) & (beyond[:, first] != beyond[:, second])
        cut_sides = [np.bincount(part[first], own, len(counts)) for own in is_cut]
        best = np.argmin(cut_sides, axis=0)
        part = 2 * part + beyond[best[part], triangles]
    return part
