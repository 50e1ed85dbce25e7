"""Contact cells as a `Footprint`. A node stands for a cell's force, and for its mean displacement."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_array, diags_array

from elastolayer.fe.bodies.triangles.cells import contact_cells, twice_areas
from elastolayer.fe.bodies.triangles.plan import Plan
from elastolayer.fe.bodies.triangles.ripples import Ripples
from elastolayer.fe.contact.footprint import Footprint
from elastolayer.fe.modal.cells import Sparse
from elastolayer.model.base.arrays import Array, Index

# The ground resists an even settlement like a wave of this many radians over the root of the area, and a
# step between two cells by this share of a wave over their distance. Both only set the count of iterations.
_EVEN_WAVE = 3.0
_STEP_SHARE = 0.35
_TABULATED_WAVES = 60
# No slope is fitted along a direction in which a cell's neighbours have under this share of their spread.
_LEAST_SPREAD = 1e-2


def slice_count(refinement: int) -> int:
    """The slices of each triangle at an edge. Their error falls faster than that of the triangles."""
    return min(3 + 2 * refinement, 5 + refinement)


class CellNodes(Footprint):
    """The cells of a plan, on any ground. `rest_roughly_on` must come before the preconditioner is used."""

    follows_at_points = False

    def __init__(self, plan: Plan, slices: int, can_tilt: bool = True) -> None:
        self.plan = plan
        self.cells = contact_cells(plan.mesh, slices)
        x, y = self.cells.centroids.T[..., None]
        self.grids = [(x, y)]
        self.areas = self.cells.areas[:, None]
        self.can_tilt = (can_tilt, can_tilt)

    @property
    def order(self) -> int:
        return 1

    def neighbours(self) -> tuple[Index, Index]:
        first, second = self.cells.neighbours.cells.T
        return first, second

    def fold(self, x: Array, y: Array) -> tuple[Array, Array]:
        return x, y

    def rest_roughly_on(self, modulus: Callable[[Array], Array]) -> None:
        """Take springs on the cells and across their sides for a ground of this pressure over settlement.

        `modulus` is a function of the wavenumber.
        """
        cells = self.cells
        inner, pairs = cells.neighbours
        lengths = np.hypot(*(cells.sides[inner, 1] - cells.sides[inner, 0]).T)
        distances = cells.areas[pairs].mean(axis=1) / lengths
        lowest = _EVEN_WAVE / math.sqrt(cells.areas.sum())
        highest = max(lowest, 1 / distances.min())
        self._log_k = np.linspace(math.log(lowest), math.log(highest) + 1, _TABULATED_WAVES)
        self._log_moduli = np.log(modulus(np.exp(self._log_k)))

        steps = cells.jumps[inner]
        across = _STEP_SHARE * lengths * distances * self.modulus(distances)
        even = diags_array(self.modulus(math.inf) * cells.areas)
        self._stiffness = (even + steps.T @ diags_array(across) @ steps).tocsr()

    def modulus(self, length: Array | float) -> Array:
        """Roughly the pressure over the settlement, where that varies over some length."""
        return np.asarray(np.exp(np.interp(-np.log(length), self._log_k, self._log_moduli)))

    def precondition(self, displacements: Array) -> Array:
        return np.asarray(self._stiffness @ displacements)

    def node_stiffness(self) -> Array:
        return np.asarray(self._stiffness.diagonal())

    def cell_at(self, places: Array) -> Index:
        """The cell that holds each place (n, 2), or one at the nearest edge."""
        return self.cells.holding(places, self.plan.finder(places))

    @cached_property
    def _gradient(self) -> tuple[Sparse, Sparse]:
        """From values v on the cells to the slopes g, along x and y, that fit their neighbours best.

        With d the offset of a neighbour's centroid,  (Σ d dᵀ / |d|²) g  =  Σ d (v_neighbour - v) / |d|².
        """
        first, second = self.neighbours()
        own = np.append(first, second)
        other = np.append(second, first)
        offsets = self.cells.centroids[other] - self.cells.centroids[own]
        weighted = offsets / np.vecdot(offsets, offsets)[:, None]
        spreads = np.zeros((self.size, 2, 2))
        np.add.at(spreads, own, weighted[:, :, None] * offsets[:, None])
        inverses = np.linalg.pinv(spreads, rcond=_LEAST_SPREAD, hermitian=True)
        slopes = np.vecdot(inverses[own], weighted[:, None])
        entries = (np.tile(own, 2), np.append(other, own))
        along_x, along_y = (csr_array((np.append(s, -s), entries), (self.size, self.size)) for s in slopes.T)
        return along_x, along_y

    def sloping(self, values: Array, cell: Index, places: Array) -> Array:
        """Values on the cells, each carried on by its slope to a place (n, 2)."""
        slopes = np.column_stack([matrix @ values for matrix in self._gradient])
        return np.asarray(values[cell] + np.vecdot(slopes[cell], places - self.cells.centroids[cell]))

    def interpolate(self, values: Array, x: Array, y: Array) -> Array:
        places = np.column_stack([x, y])
        return self.sloping(values, self.cell_at(places), places)

    @cached_property
    def edge_weights(self) -> Array:
        """The `edge_weight` of each cell. For a slice, it is taken where 1/√distance has its mean.

        On a triangle at whose corners √distance is a, b and c, and in which the distance is linear,

            the mean of 1/√distance  =  8/3 (ab + bc + ca) / ((a + b)(b + c)(c + a)).
        """
        cells = self.cells
        slices = slice(cells.whole, None)
        at_vertices = self.plan.mesh_edge_distance(cells.vertices)
        roots = np.sqrt(at_vertices.clip(min=1e-20 * at_vertices.max()))[cells.corners[slices]]
        integrals = np.zeros(len(roots))
        for half in ([0, 1, 2], [0, 2, 3]):
            a, b, c = roots[:, half].T
            mean = 8 / 3 * (a * b + b * c + c * a) / ((a + b) * (b + c) * (c + a))
            integrals += mean * twice_areas(cells.places[slices, half]) / 2
        of_whole = self.plan.mesh_edge_distance(cells.centroids[: cells.whole])
        of_slices = (cells.areas[slices] / integrals) ** 2
        return self.plan.edge_weight(np.append(of_whole, of_slices))

    def weighted_pressures(self, forces: Array) -> Array:
        """Each cell's pressure times its `edge_weight`. Unlike the pressure, that is smooth up to an edge."""
        return np.asarray(forces / self.cells.areas * self.edge_weights)

    def traction(self, forces: Array, x: Array, y: Array) -> Array:
        weighted = self.interpolate(self.weighted_pressures(forces), x, y)
        traction = np.zeros((len(x), 3))
        traction[:, 2] = weighted / self.plan.edge_weight_at(np.column_stack([x, y]))
        return traction

    def pressure_ripple(self, forces: Array, x: Array, y: Array) -> Array:
        return Ripples(self, forces).pressure(np.column_stack([x, y]))

    def stress_ripple(self, forces: Array, x: Array, y: Array, z: Array) -> Array:
        return Ripples(self, forces).stress(np.column_stack([x, y]), z)

    def settlement_ripple(self, forces: Array, x: Array, y: Array, z: Array) -> Array:
        return Ripples(self, forces).settlement(np.column_stack([x, y]), z)

    def cell_forces(self, forces: Array, x_edges: Array, y_edges: Array) -> Array:
        polygons = self.cells.polygons
        low_x, low_y = (grid.ravel() for grid in np.meshgrid(x_edges[:-1], y_edges[:-1], indexing="ij"))
        high_x, high_y = (grid.ravel() for grid in np.meshgrid(x_edges[1:], y_edges[1:], indexing="ij"))
        boxes = shapely.box(low_x, low_y, high_x, high_y)
        box, cell = shapely.STRtree(polygons).query(boxes)
        pieces = shapely.intersection(boxes[box], polygons[cell])
        areas = shapely.area(pieces)
        solid = areas > 0
        middles = shapely.get_coordinates(shapely.centroid(pieces[solid]))
        carried = areas[solid] * self.sloping(forces / self.cells.areas, cell[solid], middles)
        by_box = np.bincount(box[solid], carried, len(boxes))
        return np.asarray(by_box, float).reshape(len(x_edges) - 1, -1)
