"""Which triangle of a mesh holds a point."""

from functools import cached_property

import numpy as np
import shapely
from skfem import MeshTri

from elastolayer.fe.bodies.triangles.element import jacobians_of
from elastolayer.model.base.arrays import Array, Index


class Finder:
    """`corners` are (triangle, corner, xy), and `inverses` map a triangle to the reference one."""

    def __init__(self, mesh: MeshTri) -> None:
        self.corners: Array = mesh.p.T[mesh.t.T]
        self._mesh = mesh
        jacobians = jacobians_of(mesh)
        self.inverses = np.linalg.inv(jacobians)
        self.areas: Array = np.abs(np.linalg.det(jacobians)) / 2

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(np.asarray(shapely.polygons(self.corners)))

    def local(self, points: Array, triangles: Index) -> Array:
        """The places (n, 2) of points in the reference triangle."""
        offsets = points - self.corners[triangles, 0]
        return np.asarray(np.vecdot(self.inverses[triangles], offsets[:, None]))

    def touching(self, points: Array, reach: float) -> Index:
        """The triangles within `reach` of any of the points (n, 2)."""
        return np.asarray(self.tree.query(np.asarray(shapely.points(points)), "dwithin", reach)[1], np.intp)

    def with_neighbours(self, triangles: Index) -> Index:
        """Each triangle and the three across its sides, as (n, 4). It stands in for any missing one."""
        one, other = self._mesh.f2t[:, self._mesh.t2f[:, triangles]]
        across = np.where(one == triangles, other, one)
        across = np.where(across < 0, triangles, across)
        return np.column_stack([triangles, *across])

    def __call__(self, points: Array) -> Index:
        """For a point outside, as on the arc beyond a chord, the nearest triangle."""
        places = np.asarray(shapely.points(points))
        point, triangle = self.tree.query(places)
        local = self.local(points[point], triangle)
        depth = np.minimum(local.min(axis=1), 1 - local.sum(axis=1))
        inside = depth > -1e-9
        found = np.full(len(points), -1)
        found[point[inside]] = triangle[inside]
        outside = np.flatnonzero(found < 0)
        if len(outside):
            found[outside] = self.tree.query_nearest(places[outside], all_matches=False)[1]
        return found
