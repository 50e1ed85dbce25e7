"""Conforming Lagrange elements of any order on any scikit-fem mesh.

scikit-fem's own stop at order 2 in 3-D, and above it need cells that are oriented alike. Here a node is
known by its weights on the vertices, which every cell that shares it agrees on however it is turned.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from skfem import CellBasis, ElementH1, Mesh
from skfem.assembly import Dofs

from elastolayer.meshes.geometry import barycentric, facet_cells, gauss_rule, is_simplex, mapped
from elastolayer.model.base.arrays import Array, Index, Mask


class Lagrange(ElementH1):  # type: ignore[misc]
    """The element on evenly spaced nodes, in Silvester's product form.

    At order n, a node whose barycentric coordinates λ are r/n has the function Π R_r(λ) over those
    coordinates, with R_r(λ) = Π (n λ - s)/(s + 1) over s < r. The integers r are the node's `_ranks`.

    To scikit-fem all its unknowns are a cell's own. A `Space` joins the cells.
    """

    def __init__(self, refdom: Any, order: int) -> None:
        self.refdom = refdom
        self.maxdeg = order
        dim = len(refdom.p)
        lattice = np.array(list(np.ndindex((order + 1,) * dim))).T / order
        ranks = np.rint(order * barycentric(refdom, lattice)).astype(int)
        inside = ranks.min(axis=0) >= 0
        self.doflocs = lattice[:, inside].T
        self._ranks = ranks[:, inside].T
        self.interior_dofs = len(self.doflocs)
        self.dofnames = ["u"] * self.interior_dofs
        unit = np.eye(dim)
        # The gradient of each barycentric coordinate, as (coordinate, dim).
        self._slopes = barycentric(refdom, unit) - barycentric(refdom, 0 * unit)

    def lbasis(self, X: Array, i: int) -> tuple[Array, Array]:
        """The function of node i and its gradient, at reference points X (dim, ...)."""
        value = np.ones(X.shape[1:])
        slope = np.zeros(X.shape)
        for coordinate, rank, direction in zip(
            barycentric(self.refdom, X), self._ranks[i], self._slopes, strict=True
        ):
            for step in range(rank):
                factor = (self.maxdeg * coordinate - step) / (step + 1)
                slope = slope * factor + np.multiply.outer(direction * self.maxdeg / (step + 1), value)
                value = value * factor
        return value, slope

    def values(self, X: Array) -> Iterator[Array]:
        """Each node's function in turn, without the cost of its gradient."""
        steps = np.arange(self.maxdeg).reshape(-1, *[1] * X.ndim)
        factors = (self.maxdeg * barycentric(self.refdom, X) - steps) / (steps + 1)
        products = np.concatenate([np.ones_like(factors[:1]), factors]).cumprod(axis=0)
        return (products[ranks, np.arange(len(ranks))].prod(axis=0) for ranks in self._ranks)

    def table(self, X: Array) -> tuple[Array, Array]:
        """All values (nodes, n) and reference gradients (nodes, dim, n)."""
        coordinates = barycentric(self.refdom, X)
        # Silvester's polynomials of each coordinate, and their derivatives: (rank, coordinate, n).
        polynomials = np.ones((self.maxdeg + 1, *coordinates.shape))
        derivatives = np.zeros_like(polynomials)
        for step in range(self.maxdeg):
            factor = (self.maxdeg * coordinates - step) / (step + 1)
            derivatives[step + 1] = derivatives[step] * factor + polynomials[step] * self.maxdeg / (step + 1)
            polynomials[step + 1] = polynomials[step] * factor
        values = np.ones((len(self.doflocs), *X.shape[1:]))
        slopes = np.zeros((len(self.doflocs), *X.shape))
        for number, (ranks, direction) in enumerate(zip(self._ranks.T, self._slopes, strict=True)):
            polynomial = polynomials[ranks, number]
            slopes *= polynomial[:, None]
            along = values * derivatives[ranks, number]
            for axis in np.flatnonzero(direction):
                slopes[:, axis] += direction[axis] * along
            values *= polynomial
        return values, slopes


class Space(Dofs):  # type: ignore[misc]
    """The scalar functions of one order on a mesh: continuous, except between cells of different `parts`."""

    def __init__(self, mesh: Mesh, order: int, parts: Index | None = None) -> None:
        self.topo = mesh
        self.order = order
        self.element: Lagrange = Lagrange(mesh.refdom, order)
        numbers = _number_alike(self._node_keys(parts))
        self.element_dofs: Index = numbers.reshape(len(self.element.doflocs), -1)
        self.N: int = int(numbers.max()) + 1

    def _node_keys(self, parts: Index | None) -> Index:
        """A row for each node of each cell, which is the same in all cells that share the node.

        It has an integer for each vertex with a weight in the node, made of its number and that weight.
        """
        mesh = self.topo
        # Times this, every weight is an integer.
        scale = self.order ** mesh.dim()
        weights = np.rint(self.vertex_weights * scale).astype(np.int64)[:, None]
        vertices = mesh.t.T.astype(np.int64)
        if parts is not None:
            vertices = vertices + parts[:, None] * mesh.nvertices
        # As (node, cell, vertex).
        keys = np.where(weights > 0, vertices * (scale + 1) + weights, -1)
        falling = np.sort(keys, axis=2)[..., ::-1]
        return falling.reshape(-1, len(mesh.t))

    @cached_property
    def vertex_weights(self) -> Array:
        """The weight of each of a cell's vertices in each of its nodes, as (nodes, vertices)."""
        refdom = self.topo.refdom
        at_nodes = barycentric(refdom, self.element.doflocs.T)
        # A vertex's function is the product of the coordinates that are 1 there.
        is_one = barycentric(refdom, refdom.p).T > 0.5
        return np.array([at_nodes[rows].prod(axis=0) for rows in is_one]).T

    @cached_property
    def on_face(self) -> Mask:
        """Whether each of a cell's nodes lies on each of its faces, as (faces, nodes)."""
        return np.array(
            [self.vertex_weights[:, face].sum(axis=1) > 1 - 1e-9 for face in self.topo.refdom.facets]
        )

    def facet_nodes(self, facets: Index) -> tuple[Index, Index, Index, Array]:
        """Each node of each facet, with its cell, face and reference position."""
        cells, faces = facet_cells(self.topo, facets)
        row, node = np.nonzero(self.on_face[faces])
        return self.element_dofs[node, cells[row]], cells[row], faces[row], self.element.doflocs[node].T

    @cached_property
    def rule(self) -> tuple[Array, Array]:
        """The Gauss points and weights of a cell."""
        return gauss_rule(self.topo.dim(), self.order + 1, is_simplex(self.topo.refdom))

    def basis(self, cells: Index) -> CellBasis:
        return CellBasis(
            self.topo, self.element, quadrature=self.rule, elements=cells, dofs=self, disable_doflocs=True
        )

    def _homes(self) -> tuple[Index, Index]:
        """For each node, its place in one cell that has it, and that cell."""
        _, first = np.unique(self.element_dofs, return_index=True)
        return np.divmod(first, self.topo.nelements)

    @cached_property
    def positions(self) -> Array:
        """Where the nodes lie, as (dim, nodes)."""
        node, cell = self._homes()
        return mapped(self.topo, cell, self.element.doflocs[node].T)[0]

    def from_vertices(self) -> sparse.csr_matrix:
        """The matrix that interpolates values at the vertices to the nodes."""
        node, cell = self._homes()
        # The columns leave out any points of the mesh that are no cell's vertex.
        _, renumbered = np.unique(self.topo.t, return_inverse=True)
        columns = renumbered.reshape(self.topo.t.shape)[:, cell].T
        rows = np.arange(self.N).repeat(len(self.topo.t))
        entries = self.vertex_weights[node].round(14)
        matrix = sparse.csr_matrix((entries.ravel(), (rows, columns.ravel())))
        matrix.eliminate_zeros()
        return matrix

    def sampler(self, cells: Index, X: Array) -> sparse.csr_matrix:
        """The matrix that turns values at the nodes into those at one reference point in each of `cells`."""
        parts = []
        for nodes, values in zip(self.element_dofs, self.element.values(X), strict=True):
            rows = np.flatnonzero(np.abs(values) > 1e-13)
            parts.append((values[rows], rows, nodes[cells[rows]]))
        entries, rows, columns = map(np.concatenate, zip(*parts, strict=True))
        return sparse.csr_matrix((entries, (rows, columns)), shape=(len(cells), self.N))


def _number_alike(keys: Index) -> Index:
    """The same number for equal rows, rising with the rows."""
    ordered = np.lexsort(keys.T[::-1])
    is_new = np.diff(keys[ordered], axis=0).any(axis=1)
    numbers = np.empty(len(keys), dtype=np.intp)
    numbers[ordered] = np.append(0, is_new.cumsum())
    return numbers
