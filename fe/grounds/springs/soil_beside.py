"""The two-parameter soil, α u - β ∇²u = 0, beyond the edges and in the openings of a plate on triangles.

For every v, ∫ (α u v + β ∇u·∇v) dA over that soil equals ∮ P v ds, where P is its pull on the plate. On the
edge u + step (P + β ∂w/∂n) = w, as in `surround`, which serves a rectangle.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import block_array, diags_array

from elastolayer.fe.bodies.triangles.meshing import MAX_VERTICES
from elastolayer.fe.bodies.triangles.plate import Plate
from elastolayer.fe.bodies.triangles.surface import Surface
from elastolayer.fe.modal.cells import Sparse
from elastolayer.meshes.triangles import Sizes, TooManyTriangles, triangulate
from elastolayer.model import UnsupportedError
from elastolayer.model.base.arrays import Array

# The settlement falls by e to this power before the mesh ends.
_REACH = 14.0
# At the edge a triangle spans up to so many decay lengths, but at least this share of the plate's side there.
_DECAYS_A_TRIANGLE = 4.0
_LEAST_SHARE = 0.2
_GRADE = 1.2
# A step of this share of the edge's own give holds the soil to the plate as well as none does.
_LEAST_STEP = 1e-6


class EdgeForces(NamedTuple):
    """The line force K on each piece of the edge, and the `lengths` of those."""

    forces: Array
    lengths: Array


class SoilBeside:
    """`matrix` acts on the plate's unknowns, followed by the soil's."""

    def __init__(self, plate: Plate, alpha: float, beta: float, step: float) -> None:
        self._region, self._soil = _mesh_round(plate, math.sqrt(beta / alpha))
        self._give = max(step, _LEAST_STEP / math.sqrt(alpha * beta), key=abs)
        soil = self._soil
        points, triangles, areas = soil.rule()
        own = alpha * soil.products(points, triangles, areas)
        own += beta * sum(soil.products(points, triangles, areas, axis) for axis in (0, 1))

        # The soil's sides divide the plate's, so they carry the integrals along the edge.
        edge = soil.edge_rule()
        shared = plate.plan.mesh_edge_distance(edge.points) <= 1e-6 * math.sqrt(plate.areas.sum())
        points = edge.points[shared]
        triangles = edge.triangles[shared]
        normals = edge.normals[shared]
        self._lengths = edge.lengths[shared]
        on_plate = plate.finder(points)
        w = plate.shapes(points, on_plate)
        u = soil.shapes(points, triangles)
        outward = -sum(
            diags_array(normals[:, axis]) @ plate.shapes(points, on_plate, axis) for axis in (0, 1)
        )
        self._line_force = block_array([[w, -u]]) / self._give
        pull = block_array([[w / self._give - beta * outward, -u / self._give]])
        coupling = block_array([[w, -u]]).T @ diags_array(self._lengths) @ pull
        self.size = u.shape[1]
        self.matrix: Sparse = coupling + block_array([[diags_array(np.zeros(w.shape[1])), None], [None, own]])

    def edge_forces(self, unknowns: Array) -> EdgeForces:
        per_side = self._soil.element.maxdeg + 1
        lengths = self._lengths.reshape(-1, per_side)
        forces = (self._line_force @ unknowns).reshape(lengths.shape)
        return EdgeForces(np.average(forces, axis=1, weights=lengths), lengths.sum(axis=1))

    def settlement(self, unknowns: Array, x: Array, y: Array) -> Array:
        """At places from the plate's centre, off the plate."""
        near = shapely.intersects_xy(shapely.envelope(self._region), x, y)
        places = np.column_stack([x, y])[near]
        settlement = np.zeros(len(x))
        settlement[near] = self._soil.shapes(places, self._soil.finder(places)) @ unknowns[-self.size :]
        return settlement


def _mesh_round(plate: Plate, decay_length: float) -> tuple[shapely.Geometry, Surface]:
    sides = plate.mesh.p.T[plate.mesh.facets[:, plate.mesh.boundary_facets()].T]
    lengths = np.hypot(*(sides[:, 1] - sides[:, 0]).T)
    reach = max(_REACH * decay_length, lengths.max())
    region = plate.plan.region.envelope.buffer(reach, join_style="mitre") - plate.plan.region
    at_edge = np.clip(_DECAYS_A_TRIANGLE * decay_length, _LEAST_SHARE * lengths, 1.2 * lengths)
    marks = sides[:, :1] + np.linspace(0, 1, 5)[:, None] * (sides[:, 1:] - sides[:, :1])
    sizes = Sizes(max(reach / 3, 2 * lengths.max()), _GRADE, marks.reshape(-1, 2), at_edge.repeat(5))
    try:
        mesh = triangulate(region, sides, sizes, MAX_VERTICES)
    except TooManyTriangles:
        raise UnsupportedError(
            "tolerance: the soil round a raft needs too many triangles; relax it"
        ) from None
    return region, Surface(mesh, plate.element.maxdeg)
