"""The nodes of a scikit-fem mesh under a body, and the body's `Structure` on them."""

import math
from copy import copy
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree

from elastolayer.fe.bodies.kinds import cut_into_elements
from elastolayer.fe.bodies.structure import Elements
from elastolayer.fe.contact.footprint import COMPONENTS, join
from elastolayer.fe.contact.scattered import ScatteredNodes
from elastolayer.fe.contact.state import MeshedBody
from elastolayer.fe.grounds.meshed import contact_areas
from elastolayer.fe.grounds.meshed.domain import Domain
from elastolayer.fe.grounds.meshed.lagrange import Space
from elastolayer.fe.quadrature import by_cell
from elastolayer.meshes import geometry
from elastolayer.meshes.floor import Floor
from elastolayer.model import Beam, Raft
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.case import Body

# A body may bend within one facet, so its contact area gets at least this many Gauss points, by dimension.
_POINTS_IF_IT_BENDS = {2: 4000, 3: 20_000}
_MOST_POINTS_EACH_WAY = 200


class MeshFootprint(ScatteredNodes):
    """The `nodes` of a space on the `floor` under a body. On a symmetric mesh each stands for its images too.

    `ground_dofs` are the ground's unknowns at the nodes, grid by grid. Each point of the quadrature lies on
    one of the floor's `pieces`, at the reference place `points`, and `functions` (point, node) is Φ.
    """

    # The error of the pressure on each piece of the floor, once another order has shown it.
    _ripple: Array | None = None
    shows_load_edges = True

    def __init__(self, domain: Domain, space: Space, body: Body, floor: Floor, least_points: int) -> None:
        self.domain = domain
        self.space = space
        self.body = body
        self.floor = floor
        dim = domain.dim
        self.nodes = np.unique(space.facet_nodes(np.unique(floor.facets))[0])
        self.can_tilt = contact_areas.free_axes(domain, body, floor)
        axes = [dim - 1, *range(dim - 1)] if getattr(body, "rough", False) else [dim - 1]
        self.ground_dofs = np.concatenate([dim * self.nodes + axis for axis in axes])
        x, y = self._from_centre(space.positions[:-1, self.nodes].T)
        self.grids = [(x[:, None], y[:, None])] * len(axes)

        exact = space.order + 1 if geometry.is_simplex(domain.mesh.refdom) else 2 * space.order + 1
        wanted = (least_points / len(floor.cells)) ** (1 / (dim - 1))
        count = int(np.clip(wanted, exact, _MOST_POINTS_EACH_WAY))
        self.pieces, self.points, plan, areas = contact_areas.quadrature(domain, floor, count)
        self.x, self.y = self._from_centre(plan)
        self.weights = areas / domain.share
        self.functions = self.sampler(self.pieces, self.points)
        self.areas = (self.weights @ self.functions)[:, None]
        self._mass = (self.functions.T @ sparse.diags(self.weights) @ self.functions).tocsc()
        # The stiffest shape strains a bed as thin as the nodes lie apart.
        spacing = (body.area / len(self.nodes)) ** (1 / (dim - 1))
        self.bed = _modulus_under(domain, floor) / spacing

    def _from_centre(self, plan: Array) -> tuple[Array, Array]:
        x, y = contact_areas.in_plan(self.domain, plan)
        return x - self.body.at[0], y - self.body.at[1]

    @property
    def order(self) -> int:
        return self.space.order

    @cached_property
    def outline_error(self) -> float:
        """The share of the body's area that its facets miss."""
        return contact_areas.outline_error(self.domain, self.body, self.floor)

    @cached_property
    def _factor(self) -> Any:
        return splu(self._mass)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(np.column_stack([self.x, self.y]))

    def __getstate__(self) -> dict[str, Any]:
        """A factor cannot be pickled, and a tree is large. Both are made again when they are needed."""
        return {key: value for key, value in vars(self).items() if key not in ("_factor", "_tree")}

    def sampler(self, pieces: Index, X: Array) -> sparse.csr_matrix:
        """The matrix from nodal values to those at reference points X of some pieces of the floor."""
        return self.space.sampler(self.floor.cells[pieces], X)[:, self.nodes]

    def nodal_pressure(self, forces: Array) -> Array:
        """B⁻¹ f, of the vertical forces."""
        return np.asarray(self._factor.solve(forces[: len(self.nodes)]))

    def best_fit(self, values: Array) -> Array:
        return np.asarray(self._factor.solve(self.functions.T @ (self.weights[:, None] * values)))

    def point_forces(self, forces: Array) -> Array:
        return np.asarray(self.weights * (self.functions @ self.nodal_pressure(forces)))

    def precondition(self, displacements: Array) -> Array:
        return self.bed * join([self._mass @ block for block in self.split(displacements)])

    def node_stiffness(self) -> Array:
        return np.asarray(self.bed * self._mass.diagonal())

    def _locate(self, x: Array, y: Array) -> tuple[Index, Array]:
        """The piece of the floor and the reference point at places from the centre, or else the nearest."""
        places = np.column_stack([x, y])
        if self.domain.case.state == "axisymmetric":
            places = np.column_stack([np.hypot(x, y), np.zeros_like(y)])
        for axis, _ in self.domain.symmetry:
            places[:, axis] = np.abs(places[:, axis])
        nearest = self._tree.query(places)[1]
        pieces = self.pieces[nearest]
        X = self.points[:, nearest]
        rows, found, at, _ = self.floor.find((places + self.body.at)[:, : self.domain.dim - 1])
        pieces[rows] = found
        X[:, rows] = at
        return pieces, X

    def traction(self, forces: Array, x: Array, y: Array) -> Array:
        by_grid = self._factor.solve(np.hstack(self.split(forces)))
        traction = np.zeros((len(x), 3))
        traction[:, COMPONENTS[: len(self.grids)]] = self.sampler(*self._locate(x, y)) @ by_grid
        if self.domain.case.state == "axisymmetric":
            bearing = np.arctan2(y, x)
            traction[:, :2] = traction[:, :1] * np.column_stack([np.cos(bearing), np.sin(bearing)])
        for axis, _ in self.domain.symmetry:
            traction[:, axis] *= np.sign((x, y)[axis])
        return traction

    def with_ripple(self, by_piece: Array) -> Self:
        """The same nodes, knowing the error of the pressure on each piece of the floor."""
        knowing = copy(self)
        knowing._factor = self._factor
        knowing._tree = self._tree
        knowing._ripple = by_piece
        return knowing

    def pressure_ripple(self, forces: Array, x: Array, y: Array) -> Array | float:
        if self._ripple is None:
            return 0.0
        pieces, _ = self._locate(x, y)
        return self._ripple[pieces]

    def cell_forces(self, forces: Array, x_edges: Array, y_edges: Array) -> Array:
        x, along_x = self._cell_rule(0, x_edges)
        y = np.zeros(1)
        along_y = np.ones((1, 1))
        if self.domain.dim == 3:
            y, along_y = self._cell_rule(1, y_edges)
        places = (grid.ravel() for grid in np.meshgrid(x, y, indexing="ij"))
        pressure = self.traction(forces, *places)[:, 2].reshape(len(x), len(y))
        return np.asarray(along_x @ pressure @ along_y.T)

    def _cell_rule(self, axis: int, edges: Array) -> tuple[Array, Array]:
        """Gauss points (n,) between the `edges` and the mesh's own planes, and their weights (cells, n)."""
        planes = np.unique(self.domain.mesh.p[axis]) - self.body.at[axis]
        if axis in dict(self.domain.symmetry):
            planes = np.append(-planes, planes)
        breaks = np.union1d(edges, planes.clip(edges[0], edges[-1]))
        points, weights = by_cell(breaks, self.order // 2 + 1)
        owners = np.searchsorted(edges, breaks[:-1], side="right") - 1
        owned = np.arange(len(edges) - 1)[:, None] == owners
        return points.ravel(), (owned[:, :, None] * weights).reshape(len(owned), -1)


def mesh_body(domain: Domain, space: Space, body: Body, floor: Floor) -> MeshedBody:
    """The search is told that the body takes tension. `contact_notes` refuses it if that mattered."""
    elements = _elements(domain, space.order, body, floor)
    bends = elements.cells(0) or elements.cells(1)
    footprint = MeshFootprint(domain, space, body, floor, _POINTS_IF_IT_BENDS[domain.dim] if bends else 0)
    held = body.model_copy(update={"no_tension": False})
    return MeshedBody(held, footprint, elements.on(footprint))


def _modulus_under(domain: Domain, floor: Floor) -> float:
    """Any cell under a body gives a modulus that is near enough to size its elements by."""
    cell = floor.cells[len(floor.cells) // 2]
    depth = domain.mesh.p[-1, domain.mesh.t[:, cell]].mean()
    return float(domain.modulus(domain.layer[cell], depth))


def _elements(domain: Domain, order: int, body: Body, floor: Floor) -> Elements:
    """A body is refined along with the ground's order."""
    case = domain.case
    refinement = min(order, 2 + order // 2)
    rigidity = math.inf
    if isinstance(body, Raft):
        rigidity = body.rigidity
        refinement -= 1
    elif isinstance(body, Beam):
        rigidity = body.EI / (body.width or case.slice_thickness)
    bending_length = (2 * rigidity / _modulus_under(domain, floor)) ** (1 / 3)
    return cut_into_elements(body, case, refinement, bending_length)
