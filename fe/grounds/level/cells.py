"""The footprint on level ground of a body on triangles."""

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from elastolayer.fe.bodies.triangles.nodes import CellNodes, slice_count
from elastolayer.fe.bodies.triangles.plan import Plan
from elastolayer.fe.budget import check_cells
from elastolayer.fe.contact.footprint import Linear
from elastolayer.fe.grounds.level.cell_compliance import CellCompliance
from elastolayer.fe.grounds.level.cell_source import CellSource, CellTree, PointLoad
from elastolayer.fe.grounds.level.footprint import ModalFootprint
from elastolayer.fe.modal.ground import ALONG, ModalGround
from elastolayer.fe.modal.polar import PolarPlan, disc_source
from elastolayer.fe.modal.resolution import Resolution
from elastolayer.meshes.graded import GROWTH, source_nodes, steps
from elastolayer.model.base.arrays import Array

# The point load's mesh has this many cells within the radius at which its field is split. Its ripple then
# lies well within the thinnest slice.
_CELLS_WITHIN = 10
# That mesh is one line, so a high order costs nothing.
_LEAST_ORDER = 8


class CellFootprint(CellNodes, ModalFootprint):
    """Even pressures on cells, which act through the finite elements' solution for a point load."""

    def __init__(self, plan: Plan, resolution: Resolution, can_tilt: bool) -> None:
        super().__init__(plan, slice_count(resolution.refinement), can_tilt)
        check_cells(len(self.cells))
        self._resolution = resolution
        self._compliance = CellCompliance(self.cells)
        # The split lies in the middle of a cell, where the field is one polynomial.
        smallest = self._compliance.radius / GROWTH ** (_CELLS_WITHIN + 0.5)
        nodes = source_nodes(steps(resolution.far_side / smallest))
        order = max(resolution.order + 2, _LEAST_ORDER)
        self._point = PolarPlan(nodes, smallest, order, (0,))
        self.wavenumbers = self._point.wavenumbers
        self.far_side = float(self._point.nodes[-1])
        # Copies that rest on other grounds share this, and so does all that is cached before they are made.
        self._tree = CellTree(self.cells, count=5 + resolution.refinement // 3)

    @property
    def plan_order(self) -> int:
        return self._resolution.order

    @property
    def box(self) -> tuple[Array, Array]:
        low = self.cells.vertices.min(axis=0)
        high = self.cells.vertices.max(axis=0)
        return (low + high) / 2, (high - low) / 2

    def factorise(self, ground: ModalGround, depth: float) -> None:
        self.rest_roughly_on(lambda k: 1 / ground.between(k, depth, depth)[1])

    def rest_on(self, ground: ModalGround, depth: float) -> None:
        super().rest_on(ground, depth)
        self._displace = self._compliance.on(PointLoad(self._point, self._response))

    def displace(self, forces: Array) -> Array:
        return self._displace(forces)

    def source(self, forces: Array) -> CellSource:
        return CellSource(disc_source(self._point, 0.0, (0.0, 0.0, 1.0)), self._tree, forces)

    def influence(self, x: Array, y: Array, depth: float | None = None) -> Linear:
        response = self._response_at(depth)
        # The ground's response holds inclined loads only if some body is rough or some load inclined.
        sideways = len(response) > ALONG.start
        matrix = self._tree.influence(PointLoad(self._point, response), x + 1j * y, sideways)

        def displacements(forces: Array) -> Array:
            found = (matrix @ self._tree.strengths(forces)).reshape(len(x), -1)
            if sideways:
                return np.asarray(found)
            return np.column_stack([np.zeros((len(x), 2)), found])

        return displacements

    def restrict(self, clearance: float, digits: float) -> tuple[Array, Array, Linear]:
        x, y = self.cells.centroids.T
        return x, y, lambda displacements: displacements[:, 2]

    def _chebyshev(self, count: int) -> tuple[Array, Array]:
        """The polynomials of x and of y over the box, each as (sample point, degree)."""
        middle, half = self.box
        along_x, along_y = chebvander(((self.cells.sample.points - middle) / half).T, count - 1)
        return along_x, along_y

    def moments(self, forces: Array, count: int) -> Array:
        sample = self.cells.sample
        along_x, along_y = self._chebyshev(count)
        at_points = forces[sample.cell] * sample.shares
        return np.asarray((along_x.T * at_points) @ along_y)[None]

    def polynomial(self, coefficients: Array) -> Array:
        sample = self.cells.sample
        along_x, along_y = self._chebyshev(coefficients.shape[-1])
        values = sample.shares * np.vecdot(along_x @ coefficients[0], along_y)
        return np.asarray(np.bincount(sample.cell, values), float)
