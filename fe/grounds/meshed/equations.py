"""The supported equations of one order, in the displacements x, the pressures p and the bodies' unknowns q.

F projects each node onto the directions that are neither held nor constrained, so that u = F x + T q:

    | F K F + springs   F Cᵀ    F K T       | |x|   | F f       |
    | C F               -G      C T         | |p| = | 0         |
    | Tᵀ K F            Tᵀ Cᵀ   Tᵀ K T + D  | |q|   | Tᵀ f + g  |

The springs keep the other directions of x at zero. D and g are the bodies' own stiffness and load.
"""

from typing import Any

import numpy as np
from scipy import sparse

from elastolayer.fe.grounds.meshed.assembly import Blocks, Matrix, System
from elastolayer.fe.grounds.meshed.constraints import Constraints
from elastolayer.model.base.arrays import Array


def block_diagonal(blocks: Array) -> Blocks:
    places = np.arange(len(blocks) + 1)
    return Blocks((blocks, places[:-1], places))


class SupportedEquations:
    """`held` (nodes, dim, dim) projects onto what the supports hold, and `load` is (nodes, dim).

    The system's stiffness is taken over and changed in place, as a copy would double the memory.
    """

    def __init__(self, system: System, held: Array, constraints: Constraints, load: Array) -> None:
        self.constraints = constraints
        self.size = load.size
        self.dim = load.shape[1]
        self._system = system
        self._held = held
        self._load = load.ravel()
        fixed = held.copy()
        node, axis = np.divmod(constraints.dofs, self.dim)
        fixed[node, axis] = np.eye(self.dim)[axis]
        fixed[node, :, axis] = np.eye(self.dim)[axis]
        self.free = block_diagonal((np.eye(self.dim) - fixed).round(15))
        self._edge = _support(system.stiffness, fixed)
        self.stiffness = system.stiffness
        self.coupling = Matrix(system.coupling @ self.free)
        self.give = system.give
        self.mass = system.mass
        self.inner = self.size + len(self.mass)
        constrained = self._edge[constraints.dofs]
        # The forces at the constrained unknowns: `rim` times (x, p), plus `own` times T q.
        parts: Any = [constrained @ self.free, system.coupling[:, constraints.dofs].T]
        self.rim = Matrix(sparse.hstack(parts))
        self.own = constrained[:, constraints.dofs]
        on_bodies = constraints.gather(self._load[constraints.dofs]) + constraints.load
        self.right = np.concatenate([self.free @ self._load, np.zeros(len(self.mass)), on_bodies])
        self.unknowns = len(self.right) - round(np.einsum("nii->", fixed))
        shapes = constraints.shapes
        self.corner = (shapes.T @ (self.own @ shapes).toarray()) + constraints.block
        diagonal = constraints.diagonal.copy()
        diagonal[constraints.coupled] = self.corner.diagonal()
        self.scale = 1 / np.sqrt(np.concatenate([self.stiffness.diagonal(), self.mass, diagonal]))

    def split(self, unknowns: Array) -> list[Array]:
        """x, p and q."""
        return np.split(unknowns, [self.size, self.inner])

    def apply(self, unknowns: Array) -> Array:
        x, p, q = self.split(unknowns)
        moved = self.constraints.move(q)
        ground = np.append(self.stiffness @ x + self.coupling.T @ p, self.coupling @ x - self.give @ p)
        forces = self.rim @ unknowns[: self.inner] + self.own @ moved
        return np.append(
            ground + self.rim.T @ moved, self.constraints.gather(forces) + self.constraints.stiffness(q)
        )

    def displacement(self, unknowns: Array) -> Array:
        """u, as (nodes, dim)."""
        x, _, q = self.split(unknowns)
        total = self.free @ x
        total[self.constraints.dofs] += self.constraints.move(q)
        return np.asarray(total.reshape(-1, self.dim))

    def reactions(self, unknowns: Array) -> tuple[float, Array]:
        """The vertical force that the supports return, and those of the bodies on their nodes."""
        _, pressures, _ = self.split(unknowns)
        internal = self._edge @ self.displacement(unknowns).ravel() + self._system.coupling.T @ pressures
        unbalanced = internal - self._load
        return float(-self._held[:, -1].ravel() @ unbalanced), unbalanced[self.constraints.dofs]


def _support(stiffness: Blocks, fixed: Array) -> Matrix:
    """Cut each fixed direction loose on a spring of its own. Returns the former rows of those nodes."""
    touched = (fixed != 0).max(axis=(1, 2))
    blocks = stiffness.data
    columns = stiffness.indices
    counts = np.diff(stiffness.indptr)
    rows = np.arange(len(counts), dtype=np.int32).repeat(counts)
    own = touched[rows]
    starts = np.append(0, np.where(touched, counts, 0).cumsum())
    edge = Blocks((blocks[own], columns[own], starts), shape=stiffness.shape)
    near = np.flatnonzero(own | touched[columns])
    free = (np.eye(fixed.shape[1]) - fixed).round(15)
    diagonal = near[rows[near] == columns[near]]
    springs = np.einsum("nii->n", blocks[diagonal]) / fixed.shape[1]
    blocks[near] = free[rows[near]] @ blocks[near] @ free[columns[near]]
    blocks[diagonal] += springs[:, None, None] * fixed[rows[diagonal]]
    return Matrix(edge)
