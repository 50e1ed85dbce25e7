"""The fast path for a member that is bonded to its springs: the equation of `on_springs` by quadrature.

With X and Y the modes at the quadrature's points, springs S (points along x, points along y) push on a modal
deflection w (modes along x, modes along y) with Xᵀ (S ∘ (X w Yᵀ)) Y.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.sparse import linalg as sparse_linalg

from elastolayer.fe.bodies.member import Member
from elastolayer.fe.grounds.springs.springs import Springs
from elastolayer.fe.quadrature import by_cell
from elastolayer.model import UnsupportedError
from elastolayer.model.base.arrays import Array

Operator = Callable[[Array], Array]

ACCURACY = 1e-11
# Along each side of a plate, the modes that the preconditioner inverts exactly.
_EXACT_MODES = 14


@dataclass(frozen=True, eq=False)
class Rule:
    """Quadrature along one direction, in the cells between `cuts`. `values` are the modes, as (point, mode).

    The two ends are among its points. They have no weight but in `ends`, for the springs on the edges.
    """

    points: Array
    weights: Array
    ends: Array
    values: Array
    cuts: Array


def make_rule(member: Member, axis: int, cuts: Array) -> Rule:
    if member.load.shape[axis] == 1:
        # Across a beam one point stands for the width, and for both sides unless the state is plane.
        sides = 2.0 if member.nodes[1].any() else 0.0
        return Rule(np.zeros(1), np.ptp(cuts, keepdims=True), np.array([sides]), np.ones((1, 1)), cuts)
    nodes = member.nodes[axis]
    cuts = np.union1d(nodes, cuts)
    inner, weights = by_cell(cuts, member.order + 1)
    points = np.concatenate([nodes[:1], inner.ravel(), nodes[-1:]])
    ends = np.pad(np.zeros(inner.size), 1, constant_values=1.0)
    return Rule(points, np.pad(weights.ravel(), 1), ends, member.values(axis, points), cuts)


def iterate(
    operator: Operator, preconditioner: Operator, load: Array, symmetric: bool = True, allowed: float = 0.0
) -> Array:
    """Solve a linear system whose unknowns are a matrix. A residual of the norm `allowed` is small enough."""

    def flat(function: Operator) -> sparse_linalg.LinearOperator[np.float64]:
        def on_vector(vector: Array) -> Array:
            return function(vector.reshape(load.shape)).ravel()

        return sparse_linalg.LinearOperator((load.size, load.size), matvec=on_vector, dtype=np.float64)

    if symmetric:
        answer, failed = sparse_linalg.cg(
            flat(operator), load.ravel(), M=flat(preconditioner), rtol=ACCURACY, atol=allowed, maxiter=3000
        )
        dofs = answer.reshape(load.shape)
    else:
        # Preconditioning on the right keeps the residual a force, whatever the member's stiffness.
        whole = flat(lambda forces: operator(preconditioner(forces)))
        answer, failed = sparse_linalg.gmres(whole, load.ravel(), rtol=1e-9, restart=100, maxiter=5)
        dofs = preconditioner(answer.reshape(load.shape))
    if failed:
        raise UnsupportedError("the springs hold this structure too unevenly for a balance to be found")
    return np.asarray(dofs, dtype=float)


class Bedding:
    """Springs sampled on a member. `cuts` are further places, along x and y, that quadrature must respect."""

    def __init__(self, member: Member, springs: Springs, cuts: tuple[Array, Array] | None = None) -> None:
        self.member = member
        self.springs = springs
        x_cuts, y_cuts = cuts or (np.empty(0), np.empty(0))
        x = make_rule(member, 0, np.union1d(springs.x_edges, x_cuts))
        y = make_rule(member, 1, np.union1d(springs.y_edges, y_cuts))
        self.x = x
        self.y = y
        # These three are (points along x, points along y).
        self.areas = np.outer(x.weights, y.weights)
        self.stiffness = springs.on_grid(springs.k, x.points, y.points) * self.areas
        self.stiffness += springs.edge * (np.outer(x.ends, y.weights) + np.outer(x.weights, y.ends))
        self.stiffness += springs.corner * np.outer(x.ends, y.ends)
        self.preload = springs.on_grid(springs.preload, x.points, y.points) * self.areas
        # A plate's modes have unit mass; the one across a beam has its width.
        self.mass = float(y.weights @ y.values[:, 0] ** 2)
        self._shear_x = springs.shear * self.mass * member.slope_products(0)
        self._shear_y = springs.shear * self.mass * member.slope_products(1)

    def sample(self, dofs: Array) -> Array:
        """A modal deflection at the quadrature points."""
        return self.x.values @ dofs @ self.y.values.T

    def gather(self, forces: Array) -> Array:
        """The load on the modes of forces at the quadrature points."""
        return self.x.values.T @ forces @ self.y.values

    def shear_force(self, dofs: Array) -> Array:
        return self._shear_x @ dofs + dofs @ self._shear_y

    def spring_force(self, dofs: Array) -> Array:
        """The force of the springs and of the shear layer."""
        return self.gather(self.stiffness * self.sample(dofs)) + self.shear_force(dofs)

    def diagonals(self) -> tuple[Array, Array]:
        """The stiffness of each mode without the shear layer, and that of the shear layer."""
        of_springs = (self.x.values**2).T @ self.stiffness @ self.y.values**2
        return self.member.diagonal + of_springs, np.diag(self._shear_x)[:, None] + np.diag(self._shear_y)

    def preconditioner(self) -> Operator:
        """The exact inverse on the lowest modes, which feel where the springs are, and a diagonal beyond."""
        x = self.x.values
        y = self.y.values
        diagonal = np.add(*self.diagonals())
        if y.shape[1] == 1:
            m = x.shape[1]
            n = 1
            block = x.T @ (self.stiffness * x)
        else:
            m = min(_EXACT_MODES, x.shape[1])
            n = min(_EXACT_MODES, y.shape[1])
            # The products of each two of those modes at each point.
            along_x = np.einsum("qi,qj->qij", x[:, :m], x[:, :m])
            along_y = np.einsum("qi,qj->qij", y[:, :n], y[:, :n])
            block = np.tensordot(along_x, np.tensordot(self.stiffness, along_y, 1), (0, 0))
            block = block.transpose(0, 2, 1, 3)
        block = block.reshape(m * n, m * n) + self.member.lowest_block(m, n)
        block += np.kron(self._shear_x[:m, :m], np.eye(n)) + np.kron(np.eye(m), self._shear_y[:n, :n])
        factor = linalg.cho_factor(block + 1e-13 * np.diag(np.diag(block)))

        def precondition(forces: Array) -> Array:
            dofs: Array = forces / diagonal
            dofs[:m, :n] = linalg.cho_solve(factor, forces[:m, :n].ravel(), check_finite=False).reshape(m, n)
            return dofs

        return precondition

    def engaged(self, closure: Array) -> Array:
        """The stiffness at each point, when springs in tension let go."""
        return np.where(self.sample(closure) > 0, self.stiffness, 0.0)

    def solve(self, ground: Array) -> Array:
        """The deflection, when the feet of the springs settle by the modal amounts `ground`."""
        load = self.member.load - self.gather(self.preload) + self.spring_force(ground)

        def stiffness(dofs: Array) -> Array:
            return self.member.apply(dofs) + self.spring_force(dofs)

        return iterate(stiffness, self.preconditioner(), load)
