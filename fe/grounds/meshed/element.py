"""A solution's Lagrange space as an ordinary scikit-fem element, so that all of that library works on it."""

from typing import Any

import numpy as np
from skfem import CellBasis, ElementH1, ElementVector
from skfem.element import DiscreteField

from elastolayer.fe import memory
from elastolayer.fe.grounds.meshed.lagrange import Space
from elastolayer.meshes import geometry
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.base.errors import UnsupportedError


class MeshLagrange(ElementH1):  # type: ignore[misc]
    """The element of a space on its own mesh, with its unknowns listed by vertex, edge, facet and interior.

    Those of an edge or facet come in the order of their numbers in the space, on which neighbours agree. So
    unknown i is a different node in each cell: `nodes[i, cell]`.
    """

    def __init__(self, space: Space) -> None:
        refdom = space.topo.refdom
        lattice = space.element
        self.refdom = refdom
        self.maxdeg = space.order
        self._lattice = lattice
        edges = refdom.edges if space.topo.dim() == 3 else []
        vertices = list(range(refdom.nnodes))
        # The vertices of each part of a cell, in scikit-fem's order, which ends with the interior.
        corners = [[vertex] for vertex in vertices]
        parts = [set(part) for part in (*corners, *edges, *refdom.facets, vertices)]
        # A node lies within the part whose vertices have a weight in it.
        weighing = [set(np.flatnonzero(row > 1e-9).tolist()) for row in space.vertex_weights]
        part_of = np.array([parts.index(own) for own in weighing])
        counts = np.bincount(part_of, minlength=len(parts)).tolist()
        self.nodal_dofs = 1
        self.facet_dofs = counts[-2]
        self.interior_dofs = counts[-1]
        self.edge_dofs = counts[refdom.nnodes] if edges else 0
        self.dofnames = ["u"] * (1 + self.edge_dofs + self.facet_dofs + self.interior_dofs)
        self.nodes: Index = np.argsort(part_of[:, None] * space.N + space.element_dofs, axis=0)
        self.doflocs = lattice.doflocs[np.argsort(part_of, kind="stable")]

    def gbasis(self, mapping: Any, X: Array, i: int, tind: Index | None = None) -> tuple[Any]:
        """Function i and its gradient, at reference points X of the cells `tind`, or of all."""
        inverse = mapping.invDF(X, tind)
        nodes = self.nodes[i] if tind is None else self.nodes[i, tind]
        value = np.empty(inverse.shape[2:])
        slope = np.empty(inverse.shape[1:])
        for node in np.unique(nodes):
            rows = nodes == node
            at = X[:, None] if X.ndim == 2 else X[:, rows]
            value[rows], slope[:, rows] = self._lattice.lbasis(at, node)
        return (DiscreteField(value=value, grad=np.einsum("ijkl,ikl->jkl", inverse, slope)),)


class HandOver:
    """A call gives the basis and the vector, which are built only once and only if they are wanted."""

    def __init__(self, space: Space, displacement: Array) -> None:
        self._given = (space, displacement)
        self._built: tuple[CellBasis, Array] | None = None

    def __call__(self) -> tuple[CellBasis, Array]:
        self._built = self._built or _in_skfem(*self._given)
        return self._built


def _in_skfem(space: Space, displacement: Array) -> tuple[CellBasis, Array]:
    """A vector basis, and in it the displacements that are given at the space's nodes (nodes, dim)."""
    mesh = space.topo
    element = MeshLagrange(space)
    dim = space.topo.dim()
    rule = geometry.gauss_rule(dim, space.order + 1, geometry.is_simplex(mesh.refdom))
    # scikit-fem keeps the value and the gradient of each function at each point of each cell.
    _, weights = rule
    functions = dim * element.nodes.size
    numbers_each = dim + dim**2
    need = 8 * functions * len(weights) * numbers_each
    free = memory.free_bytes()
    if need > free:
        raise UnsupportedError(
            f"basis: it needs about {need / 1e9:.2g} GB and {free / 1e9:.2g} GB is free; use solution.at"
        )
    basis = CellBasis(mesh, ElementVector(element), quadrature=rule)
    # The unknowns (function, cell, component), and the space's node for each (function, cell).
    dofs = basis.element_dofs.reshape(-1, dim, mesh.nelements).swapaxes(1, 2)
    nodes = np.take_along_axis(space.element_dofs, element.nodes, axis=0)
    vector = np.empty(basis.N)
    vector[dofs] = displacement[nodes]
    basis.doflocs[:, dofs] = space.positions[:, nodes, None]
    return basis, vector
