"""The two-parameter soil, α u - β ∇²u = 0, beyond the edges of a raft.

For every v, ∫ (α u v + β ∇u·∇v) dA over that soil equals ∮ P v ds, where P is its pull on the edge, and
u + step (P + β ∂w/∂n) = w on the edge. u is (functions along x, functions along y), and w is modal.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from skfem import Basis, ElementLinePp, MeshLine
from skfem.models.poisson import laplace, mass

from elastolayer.fe.bodies.grading import Mark, graded_nodes
from elastolayer.fe.bodies.member import Member
from elastolayer.fe.quadrature import by_cell
from elastolayer.model.base.arrays import Array, Index

# The settlement falls by e to this power before the mesh ends.
_REACH = 20.0


class _Products(NamedTuple):
    """The integrals of the products of some functions, and of their slopes."""

    mass: sparse.csr_array
    slopes: sparse.csr_array


class _Line:
    """Continuous elements along one direction, under the raft and beyond both its ends."""

    def __init__(self, member: Member, axis: int, decay_length: float, refinement: int) -> None:
        self.order = 3 + (refinement + 1) // 2
        half = member.nodes[axis][-1]
        reach = min(decay_length, *(nodes[-1] for nodes in member.nodes))
        smallest = 0.05 * reach * 0.3**refinement
        usual = reach * 0.7**refinement
        marks = [Mark(end, smallest) for end in (-half, half)]
        cells = zip(member.nodes[axis][1:], np.diff(member.nodes[axis]), strict=True)
        marks += [Mark(node, max(4 * size, usual), 0.3 * usual) for node, size in cells]
        under = graded_nodes(half, marks, [], half, refinement)
        spans = ((smallest, decay_length, 4.0), (decay_length, _REACH * decay_length, 2.2))
        steps = [np.geomspace(a, b, math.ceil(math.log(b / a, growth)) + 1) for a, b, growth in spans]
        beyond = half + np.concatenate([steps[0][:-1], steps[1]])
        self.nodes = np.concatenate([-beyond[::-1], under, beyond])
        self._mesh = MeshLine(self.nodes)
        covered = np.abs(self.nodes[:-1] + self.nodes[1:]) < 2 * half
        self.inner = self._matrices(np.flatnonzero(covered))
        self.outer = self._matrices(np.flatnonzero(~covered))
        whole = Basis(self._mesh, ElementLinePp(self.order), intorder=1)
        self._dofs = whole.element_dofs
        self.size = whole.N
        self.ends = whole.nodal_dofs[0, [len(beyond), -len(beyond) - 1]]
        points, weights = by_cell(np.union1d(under, member.nodes[axis]), member.order + 1)
        # The integrals of each function times each mode of the member, and the modes' values at the ends.
        self.coupling = self.values(points.ravel()).T @ (weights.reshape(-1, 1) * member.values(axis, points))
        self.at_ends = member.values(axis, [-half, half])
        self.outward_slopes = member.values(axis, [-half, half], 1) * [[-1], [1]]
        self.end_selector = sparse.eye_array(self.size, format="csr")[self.ends]

    def _matrices(self, cells: Index) -> _Products:
        basis = Basis(self._mesh, ElementLinePp(self.order), intorder=2 * self.order, elements=cells)
        return _Products(sparse.csr_array(mass.assemble(basis)), sparse.csr_array(laplace.assemble(basis)))

    def values(self, x: Array) -> sparse.csr_array:
        """The functions at each x; zero beyond the mesh."""
        if not len(x):
            return sparse.csr_array((0, self.size))
        cells = np.clip(np.searchsorted(self.nodes, x) - 1, 0, len(self.nodes) - 2)
        local = np.clip((x - self.nodes[cells]) / np.diff(self.nodes)[cells], 0, 1)
        element = ElementLinePp(self.order)  # A used element would return the values that it cached.
        shapes = np.column_stack([element.lbasis(local[None], i)[0] for i in range(self.order + 1)])
        shapes[np.abs(x) > self.nodes[-1]] = 0
        rows = (shapes.ravel(), self._dofs.T[cells].ravel(), np.arange(len(x) + 1) * (self.order + 1))
        return sparse.csr_array(rows, shape=(len(x), self.size))


class Surround:
    """The soil round a member, which starts at w - `step` K, where K is the line force on the edge.

    K is the sum of the outer soil's pull and that of the shear layer under the raft, β ∂w/∂n.
    """

    def __init__(self, member: Member, alpha: float, beta: float, step: float, refinement: int) -> None:
        decay_length = math.sqrt(beta / alpha)
        x = _Line(member, 0, decay_length, refinement)
        y = _Line(member, 1, decay_length, refinement)
        self._x = x
        self._y = y
        self._member = member
        self._beta = beta
        self._slope_share = step * beta
        # The soil is all that lies beyond the raft's ends, and what lies beside it between them.
        all_y = _Products(y.inner.mass + y.outer.mass, y.inner.slopes + y.outer.slopes)
        soil = sparse.csr_array((x.size * y.size,) * 2)
        for (mass_x, slope_x), (mass_y, slope_y) in ((x.outer, all_y), (x.inner, y.outer)):
            soil += sparse.kron(alpha * mass_x + beta * slope_x, mass_y) + sparse.kron(beta * mass_x, slope_y)
        outline = sparse.csr_array(
            sparse.kron(x.end_selector.T @ x.end_selector, y.inner.mass)
            + sparse.kron(x.inner.mass, y.end_selector.T @ y.end_selector)
        )
        self._used = np.flatnonzero(soil.diagonal())
        self._rim = np.flatnonzero(outline.diagonal())
        self._pull = soil[self._rim]
        self._rim_mass = splu(outline[self._rim][:, self._rim].tocsc())
        # On the rim, u + step K equals the raft's edge; this holds with no step too.
        rows = sparse.diags_array(np.where(outline.diagonal(), step, 1.0))
        system = sparse.csr_array(rows @ soil + outline)[self._used][:, self._used]
        self._scale = 1 / system.diagonal()
        scaled = (sparse.diags_array(self._scale) @ system).tocsc()
        self._factor = splu(
            scaled, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True}
        )

    def _settle(self, dofs: Array) -> Array:
        """u, flat, for a modal deflection of the member."""
        x = self._x
        y = self._y
        edge = np.zeros((x.size, y.size))
        edge[x.ends] += (x.at_ends - self._slope_share * x.outward_slopes) @ dofs @ y.coupling.T
        edge[:, y.ends] += x.coupling @ dofs @ (y.at_ends - self._slope_share * y.outward_slopes).T
        field = np.zeros(edge.size)
        field[self._used] = self._factor.solve(self._scale * edge.ravel()[self._used])
        return field

    def _line_force(self, dofs: Array) -> Array:
        """P, as amounts of the functions that are not zero on the edge."""
        line_force = np.zeros((self._x.size, self._y.size))
        line_force.flat[self._rim] = self._rim_mass.solve(self._pull @ self._settle(dofs))
        return line_force

    def edge_forces(self, dofs: Array) -> Array:
        """K at places along the four edges, short of the corners, where it is singular."""
        member = self._member
        pull = self._line_force(dofs)
        found = []
        for axis, (across, along) in enumerate(((self._y, self._x), (self._x, self._y))):
            places = np.linspace(-0.9, 0.9, 37) * member.nodes[axis][-1]
            outer, modes = (pull, dofs) if axis else (pull.T, dofs.T)
            inner = self._beta * across.outward_slopes @ modes @ member.values(axis, places).T
            found.append(along.values(places) @ outer[across.ends].T + inner.T)
        return np.concatenate(found).ravel()

    def force(self, dofs: Array) -> Array:
        """The force of the outer soil on the member's modes."""
        x = self._x
        y = self._y
        line_force = self._line_force(dofs)
        on_ends = x.at_ends.T @ line_force[x.ends] @ y.coupling
        return np.asarray(on_ends + x.coupling.T @ line_force[:, y.ends] @ y.at_ends)

    def settlement(self, dofs: Array, x: Array, y: Array) -> Array:
        """The settlement at points (x, y) outside the raft."""
        field = self._settle(dofs).reshape(self._x.size, self._y.size)
        return np.asarray(self._y.values(y).multiply(self._x.values(x) @ field).sum(axis=1))
