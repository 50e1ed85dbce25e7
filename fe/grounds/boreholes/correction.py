"""The correction: what the real strata add to the level part, on one smooth mesh.

With A the mesh's stiffness on the real strata and Aᵢ on level ground i, nodal forces g give

    (A⁻¹ g)(x) - Σ wᵢ(x) (Aᵢ⁻¹ g)(x).

What the mesh misses of a load's edges it misses in both terms, so the difference needs no fine cells.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from elastolayer.fe.contact.footprint import COMPONENTS, join
from elastolayer.fe.contact.frame import turned_vectors
from elastolayer.fe.contact.state import MeshedBody
from elastolayer.fe.cores import side_by_side
from elastolayer.fe.grounds.boreholes.blend import Blend
from elastolayer.fe.grounds.boreholes.level import LevelPart, node_plan
from elastolayer.fe.grounds.boreholes.level_mesh import LevelMesh, level_meshes
from elastolayer.fe.grounds.uneven.field import Field
from elastolayer.fe.grounds.uneven.grid import Grid
from elastolayer.fe.grounds.uneven.ground import GridGround
from elastolayer.fe.grounds.uneven.line import Line
from elastolayer.fe.grounds.uneven.minres import Solved
from elastolayer.model.base.arrays import Array

# A table of all a body's x and y is worth making if it has no more entries than this for each node.
_TABLE_PER_NODE = 4


class _Shapes:
    """The shapes of the few `nodes` of a line that reach some places. Many places share one coordinate.

    Past a mirror the shapes are those of the image, and the `side` is -1.
    """

    def __init__(self, line: Line, x: Array) -> None:
        folded, self.side = line.fold(x)
        distinct, self.rows = np.unique(folded, return_inverse=True)
        cells, positions = line.locate(distinct)
        nodes = line.index.T[cells]
        first = nodes.min()
        self.nodes = slice(first, nodes.max() + 1)
        # As (distinct coordinate, node).
        self.values = np.zeros((len(distinct), np.ptp(nodes) + 1))
        np.put_along_axis(self.values, nodes - first, line.element.at(positions), axis=1)


class Interpolation:
    """R for one body: the mesh's displacement at each of the body's nodes, along that node's direction."""

    def __init__(self, grid: Grid, item: MeshedBody) -> None:
        x, y = node_plan(item).T
        self._depth = item.body.depth
        along_x = _Shapes(grid.x, x)
        along_y = _Shapes(grid.y, y)
        self._x_nodes = along_x.nodes
        self._y_nodes = along_y.nodes
        self._x_values = along_x.values
        self._y_values = along_y.values
        # An upright box has its nodes on a table of x and y. Each node's place is (row of y, row of x).
        self._places = (along_y.rows.astype(np.int32), along_x.rows.astype(np.int32))
        self._table_shape = (len(along_y.values), len(along_x.values))
        self._tabulated = math.prod(self._table_shape) <= _TABLE_PER_NODE * len(x)

        sizes = [own.size for own, _ in item.footprint.grids]
        axes = turned_vectors(np.eye(3), item.body.outline.angle)
        # As (axis, node).
        directions = np.repeat(axes[list(COMPONENTS[: len(sizes)])], sizes, axis=0).T
        directions[0] *= along_x.side
        directions[1] *= along_y.side
        self._directions = {axis: shares.copy() for axis, shares in enumerate(directions) if shares.any()}

    def _under(self, grid: Grid, nodal: Array) -> Array:
        """A view (axis, y, x) of the mesh's nodes round the body."""
        return nodal[:, grid.row_at(self._depth), self._y_nodes, self._x_nodes]

    def read(self, grid: Grid, displacement: Array) -> Array:
        """R u, from a displacement that is shaped as `grid.shape`."""
        under = self._under(grid, displacement)
        y_rows, x_rows = self._places
        moved = np.zeros(len(x_rows))
        for axis, shares in self._directions.items():
            at_each_y = self._y_values @ under[axis]
            if self._tabulated:
                moved += shares * (at_each_y @ self._x_values.T)[y_rows, x_rows]
            else:
                moved += shares * np.vecdot(at_each_y[y_rows], self._x_values[x_rows])
        return moved

    def add_forces(self, grid: Grid, forces: Array, nodal: Array) -> None:
        """Add Rᵀ f to nodal forces that are shaped as `grid.shape`."""
        under = self._under(grid, nodal)
        y_rows, x_rows = self._places
        for axis, shares in self._directions.items():
            if self._tabulated:
                places = np.ravel_multi_index(self._places, self._table_shape)
                table = np.bincount(places, shares * forces, math.prod(self._table_shape))
                under[axis] += self._y_values.T @ table.reshape(self._table_shape) @ self._x_values
            else:
                under[axis] += (self._y_values[y_rows].T * (shares * forces)) @ self._x_values[x_rows]


@dataclass(frozen=True, eq=False)
class MeshResponse:
    """The `unknowns` of each mesh, and the share of them that is left `unsolved`."""

    unknowns: list[Array]
    unsolved: float
    iterations: int


class Correction:
    """The correction of a `level` part. Its `meshes` are the `real` ground and then each level one.

    They are solved to the `accuracy`, or more loosely.
    """

    def __init__(self, grid: Grid, blend: Blend, level: LevelPart, accuracy: float) -> None:
        self.accuracy = accuracy
        self.real = GridGround(grid)
        self.meshes = [self.real, *level_meshes(grid, blend.places, accuracy)]
        self._interpolations = [Interpolation(grid, item) for item in level.bodies]
        self._weights = level.weights

    def by_body(self, flat: Array) -> list[Array]:
        """Views of each body's own part, in values at the nodes of all the bodies."""
        return np.split(flat, np.cumsum([weights.shape[1] for weights in self._weights])[:-1])

    def spread(self, forces: Array, grid: Grid) -> Array:
        """Rᵀ f, shaped as `grid.shape`."""
        nodal = np.zeros(grid.shape)
        for interpolation, own in zip(self._interpolations, self.by_body(forces), strict=True):
            interpolation.add_forces(grid, own, nodal)
        return nodal

    def solve(self, forces_on: Callable[[Grid], Array], accuracy: float) -> MeshResponse:
        """Solve each mesh, under the nodal forces that a load puts on its grid."""

        def solve_one(mesh: GridGround | LevelMesh) -> Solved:
            return mesh.solve(forces_on(mesh.grid), accuracy)

        each = side_by_side(solve_one, self.meshes, unknowns=self.real.size)
        on_real, *on_level = each
        return MeshResponse(
            unknowns=[solved.unknowns for solved in each],
            unsolved=math.hypot(on_real.unsolved, max(solved.unsolved for solved in on_level)),
            iterations=sum(solved.iterations for solved in each),
        )

    def fields(self, response: MeshResponse) -> list[Field]:
        """That of each mesh."""
        return [mesh.field(unknowns) for mesh, unknowns in zip(self.meshes, response.unknowns, strict=True)]

    def at_nodes(self, response: MeshResponse) -> Array:
        """The correction at the nodes of all the bodies, as one flat array."""
        fields = self.fields(response)
        moved = []
        for interpolation, weights in zip(self._interpolations, self._weights, strict=True):
            real, *level = (interpolation.read(field.grid, field.displacement) for field in fields)
            moved.append(real - (weights * level).sum(axis=0))
        return join(moved)

    def rough_displacements(self, forces: Array) -> Array:
        """R P Rᵀ f, with the preconditioner P for A⁻¹. It tells how much the mesh sees of f."""
        mesh = self.real
        unknowns = np.empty(mesh.size)
        mesh.precondition(mesh.right_side(self.spread(forces, mesh.grid)), unknowns)
        displacement, _ = mesh.split(unknowns)
        return join([own.read(mesh.grid, displacement) for own in self._interpolations])
