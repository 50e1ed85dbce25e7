"""A raft on triangles: its stiffness and its loads, and its deflection, moments and shear forces.

The unknowns are a settlement and two tilts, then those of `ElementTriPlate` with three corners held. Rigid
motions so cost exactly nothing, and a very stiff plate is as well conditioned as any.
"""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.sparse import block_diag, csr_array
from scipy.sparse.linalg import splu
from skfem.assembly import Dofs

from elastolayer.fe.bodies.structure import checked_inverse
from elastolayer.fe.bodies.triangles.element import ElementTriPlate
from elastolayer.fe.bodies.triangles.fronts import Dissected, Factors
from elastolayer.fe.bodies.triangles.loads import local_loads
from elastolayer.fe.bodies.triangles.plan import Plan
from elastolayer.fe.bodies.triangles.surface import Shapes, by_rows
from elastolayer.fe.contact.footprint import Linear
from elastolayer.fe.modal.cells import Sparse
from elastolayer.model import Raft
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.loading.rafts import SHEAR_FACTOR

RIGID = 3
_TRIANGLES_AT_ONCE = 100


class Plate(Shapes):
    """Places are in the raft's own axes, from its centroid. `stiffness` is that of the `bending` unknowns."""

    def __init__(self, raft: Raft, plan: Plan, order: int) -> None:
        super().__init__(plan.mesh, ElementTriPlate(order, mindlin=raft.theory == "mindlin"), plan.finder)
        self.raft = raft
        self.plan = plan
        self.thickness = plan.thickness
        self._rigidity = raft.rigidity * (plan.thickness / raft.thickness) ** 3
        self._shear_stiffness = SHEAR_FACTOR * raft.E / (2 + 2 * raft.nu) * plan.thickness

        dofs = Dofs(self.mesh, self.element)
        free = np.ones(dofs.N, dtype=bool)
        self._held = _far_apart(self.mesh.p.T)
        free[dofs.nodal_dofs[0, self._held]] = False
        self.bending = int(free.sum())
        self.size = RIGID + self.bending
        # Each triangle's unknowns. Those that are held point one past the last.
        numbers = np.where(free, np.cumsum(free) - 1, self.bending).astype(np.int32)
        self._unknowns = numbers[dofs.element_dofs.T]

    @cached_property
    def blocks(self) -> Array:
        """The matrix of `plate_form` on each triangle, as (triangle, unknown, unknown)."""
        count, size = self._unknowns.shape
        blocks = np.empty((count, size, size))
        for start in range(0, count, _TRIANGLES_AT_ONCE):
            rows = slice(start, start + _TRIANGLES_AT_ONCE)
            blocks[rows] = self._blocks(rows)
        return blocks

    @cached_property
    def stiffness(self) -> Sparse:
        """The sum of the `blocks`."""
        count, size = self._unknowns.shape
        # Each triangle's rows stand apart at first, and a product then adds those of one unknown.
        columns = self._unknowns.repeat(size, axis=0).ravel()
        starts = np.arange(count * size + 1, dtype=np.int32)
        apart = csr_array((self.blocks.ravel(), columns, size * starts), (count * size, self.bending + 1))
        adding = csr_array((np.ones(count * size), self._unknowns.ravel(), starts), apart.shape)
        del self.blocks
        return (adding.T.tocsr()[:-1] @ apart)[:, :-1]

    def resistance(self, dofs: Array) -> Array:
        """K q, for all the unknowns."""
        forces = self.blocks @ self._by_triangle(dofs)[..., None]
        bending = np.bincount(self._unknowns.ravel(), forces.ravel(), self.bending + 1)
        return np.append(np.zeros(RIGID), bending[:-1])

    def _by_triangle(self, dofs: Array) -> Array:
        """The values of the bending unknowns, as (triangle, unknown)."""
        return np.asarray(np.append(dofs[RIGID:], 0.0)[self._unknowns])

    def _blocks(self, rows: slice) -> Array:
        """The stiffness of some triangles, as (triangle, unknown, unknown).

        The curvature's shapes are orthonormal, so the energy of bending is a plain sum of squares.
        """
        nu = self.raft.nu
        scales = 2 * self.areas[rows]
        curvatures = self.element.curvatures(self.jacobians[rows])
        # The energy over D, in κxx, κyy and κxy.
        energy = [(1, nu, 0), (nu, 1, 0), (0, 0, 2 - 2 * nu)]
        root = np.linalg.cholesky(energy).T
        strains = root @ curvatures.reshape(len(scales), 3, -1)
        strains = strains.reshape(len(scales), -1, curvatures.shape[-1])
        blocks: Array = strains.mT @ strains * (scales * self._rigidity[rows])[:, None, None]
        if self.element.mindlin:
            points, weights = self.element.rule
            shears = self.element.shear_strains(points)
            products = np.einsum("p,pau,pbv->abuv", weights, shears, shears, optimize=True)
            inverses = self.finder.inverses[rows]
            metric = inverses @ inverses.mT * (scales * self._shear_stiffness[rows])[:, None, None]
            blocks += np.tensordot(metric, products, 2)
        return blocks

    def inverse_on(self, ground: Sparse) -> Linear:
        """The map from loads to the unknowns, on a ground with this matrix of stiffness.

        Any unknowns of the ground's own follow those of the plate.
        """
        ground = ground.tocsr()
        own = self.stiffness
        if ground.shape[0] > self.size:
            own = block_diag([own, csr_array((ground.shape[0] - self.size,) * 2)], format="csr")
        # The rows serve as the columns of the transpose, which saves a copy.
        transposed = (own + ground[RIGID:, RIGID:]).T
        factor: Any = splu(transposed, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        # The soil beside a plate makes the matrix unsymmetric.
        rigid_columns = ground[:, :RIGID].toarray()
        return _with_rigid_motions(partial(factor.solve, trans="T"), ground[:RIGID].toarray(), rigid_columns)

    def inverse_on_blocks(self, springs_of: Callable[[Index], Array], rigid_rows: Array) -> Linear:
        """The same, several times faster, on springs that each lie under one triangle.

        `springs_of` gives the blocks (triangle, deflection, deflection) of some triangles, and `rigid_rows`
        are the first rows of the springs' whole matrix.
        """
        deflections = self.element.deflections

        def blocks_of(triangles: Index) -> Array:
            blocks = self.blocks[triangles]
            blocks[:, deflections[:, None], deflections] += springs_of(triangles)
            return blocks

        return _with_rigid_motions(Factors(self._dissected, blocks_of), rigid_rows, rigid_rows.T)

    @cached_property
    def _dissected(self) -> Dissected:
        return Dissected(self.mesh, self._unknowns, self.bending, self.element.interior_dofs)

    def arms(self, length: float) -> Array:
        """What turns the load on each unknown into a force: 1 for a deflection, and `length` for a slope."""
        arms = np.ones(self.bending + 1)
        arms[self._unknowns[:, self.element.slopes]] = length
        size = math.sqrt(self.areas.sum())
        return np.append((1, size, size), arms[:-1])

    @cached_property
    def local_load(self) -> Array:
        """The work of the columns, walls and patches on each unknown."""
        load = np.zeros(RIGID + self.bending)
        for own in local_loads(self.raft, self.finder, self.element.rule, self.element.maxdeg):
            load += own.forces @ self.shapes(own.places, own.triangles)
        return load

    def shapes(self, points: Array, triangles: Index, axis: int | None = None) -> Sparse:
        rigid = np.column_stack([np.ones(len(points)), points])
        if axis is not None:
            rigid = np.tile(np.eye(RIGID)[1 + axis], (len(points), 1))
        return self.on_unknowns(rigid, self.local_shapes(points, triangles, axis), triangles)

    def on_unknowns(self, rigid: Array, local: Array, triangles: Index) -> Sparse:
        """The matrix whose rows hold values for the `rigid` motions, and for a triangle's `local` shapes."""
        columns = self._unknowns[:, self.element.deflections][triangles]
        free = columns < self.bending
        values = np.hstack([rigid, local * free])
        columns = np.hstack([np.broadcast_to(np.arange(RIGID), rigid.shape), (RIGID + columns) * free])
        return by_rows(values, columns, self.size)

    def interpolated(self, field: Callable[[Array, Array], Array]) -> Array:
        """Unknowns whose deflection meets a function of x and y at the nodes. They give no slopes."""
        held = self.mesh.p.T[self._held]
        rigid = np.linalg.solve(np.column_stack([np.ones(RIGID), held]), np.nan_to_num(field(*held.T)))
        local = self.element.doflocs[self.element.deflections]
        nodes = (self.finder.corners[:, :1] + local @ self.jacobians.mT).reshape(-1, 2)
        unknowns, first = np.unique(self._unknowns[:, self.element.deflections], return_index=True)
        bending = np.zeros(self.bending + 1)
        bending[unknowns] = np.nan_to_num(field(*nodes[first].T)) - rigid[0] - nodes[first] @ rigid[1:]
        return np.append(rigid, bending[:-1])

    def bent(self, dofs: Array) -> "BentPlate":
        """The plate with these values of its unknowns."""
        own = self._by_triangle(dofs)
        xx, yy, xy = self.element.curvatures(self.jacobians, own)[..., 0].swapaxes(0, 1)
        nu = self.raft.nu
        per_rigidity = np.stack([xx + nu * yy, yy + nu * xx, (1 - nu) * xy], axis=1)
        moments = -self._rigidity[:, None, None] * per_rigidity
        return BentPlate(self, dofs, own, moments, self._shear_stiffness)


def _with_rigid_motions(held_inverse: Linear, rigid_rows: Array, rigid_columns: Array) -> Linear:
    """The inverse of a matrix, from the rows and columns of the rigid motions and the inverse of the rest."""
    from_bending = rigid_rows[:, RIGID:]
    following = np.column_stack([held_inverse(column) for column in rigid_columns[RIGID:].T])
    rigid_stiffness = rigid_rows[:, :RIGID] - from_bending @ following
    # This refuses a contact that is too small to hold the plate.
    checked_inverse((rigid_stiffness + rigid_stiffness.T) / 2)
    rigid_inverse = np.linalg.inv(rigid_stiffness)

    def inverse(load: Array) -> Array:
        held = held_inverse(load[RIGID:])
        rigid = rigid_inverse @ (load[:RIGID] - from_bending @ held)
        return np.append(rigid, held - following @ rigid)

    return inverse


def _far_apart(points: Array) -> list[int]:
    """Three points that span a large triangle."""
    first = int(np.hypot(*points.T).argmax())
    offsets = (points - points[first]) @ (1, 1j)
    second = int(np.abs(offsets).argmax())
    off_their_line = np.abs((offsets / offsets[second]).imag)
    return [first, second, int(off_their_line.argmax())]


class BentPlate:
    """The fields of a solved plate, each at `points` (n, 2) in the given `triangles`.

    It is made from the three `rigid` motions, each triangle's `own` unknowns (triangle, unknown), and the
    `moments` as (triangle, component, curvature shape).
    """

    def __init__(self, plate: Plate, dofs: Array, own: Array, moments: Array, shear_stiffness: Array) -> None:
        self.plate = plate
        self._element = plate.element
        self.dofs = dofs
        self._rigid = dofs[:RIGID]
        self._own = own
        self._deflections = own[:, plate.element.deflections]
        self._moments = moments
        self._shear_stiffness = shear_stiffness

    def _in_plan(self, reference: Array, triangles: Index) -> Array:
        """Gradients (n, ..., 2) from those in the reference triangle."""
        return np.asarray(np.einsum("n...a,nab->n...b", reference, self.plate.finder.inverses[triangles]))

    def deflection(self, points: Array, triangles: Index) -> Array:
        shapes = self._element.deflection_shapes(self.plate.finder.local(points, triangles))
        bending = np.vecdot(shapes, self._deflections[triangles])
        return np.asarray(bending + self._rigid[0] + points @ self._rigid[1:])

    @cached_property
    def tilt(self) -> Array:
        """The slopes of the least-squares plane through the deflection."""
        points, triangles, areas = self.plate.rule()
        shapes = np.column_stack([np.ones(len(points)), points])
        weighted = shapes.T * areas
        plane = np.linalg.solve(weighted @ shapes, weighted @ self.deflection(points, triangles))
        return np.asarray(plane[1:])

    def slopes(self, points: Array, triangles: Index) -> Array:
        """Along x and y, (n, 2)."""
        local = self.plate.finder.local(points, triangles)
        shapes = (self._element.deflection_shapes(local, *orders) for orders in ((1, 0), (0, 1)))
        reference = np.column_stack([np.vecdot(own, self._deflections[triangles]) for own in shapes])
        return self._in_plan(reference, triangles) + self._rigid[1:]

    def laplacian(self, points: Array, triangles: Index) -> Array:
        """∇²w."""
        local = self.plate.finder.local(points, triangles)
        inverses = self.plate.finder.inverses[triangles]
        metric = inverses @ inverses.mT
        terms = (((2, 0), metric[:, 0, 0]), ((0, 2), metric[:, 1, 1]), ((1, 1), 2 * metric[:, 0, 1]))
        shapes = sum(self._element.deflection_shapes(local, *orders) * own[:, None] for orders, own in terms)
        return np.asarray(np.vecdot(shapes, self._deflections[triangles]))

    def _moment_derivative(self, points: Array, triangles: Index, along_x: int, along_y: int) -> Array:
        shapes = self._element.curvature_shapes(self.plate.finder.local(points, triangles), along_x, along_y)
        return np.asarray(np.vecdot(self._moments[triangles], shapes[:, None]))

    def moments(self, points: Array, triangles: Index) -> Array:
        """Mx, My and Mxy, (n, 3), sagging positive."""
        return self._moment_derivative(points, triangles, 0, 0)

    def shears(self, points: Array, triangles: Index) -> Array:
        """Qx = ∂Mx/∂x + ∂Mxy/∂y, and Qy likewise, (n, 2). In a thick plate the shear strain gives them."""
        if self._element.mindlin:
            local = self.plate.finder.local(points, triangles)
            reference = self._element.shear_strain(local, self._own[triangles])
            return self._shear_stiffness[triangles, None] * self._in_plan(reference, triangles)
        derivatives = [self._moment_derivative(points, triangles, *orders) for orders in ((1, 0), (0, 1))]
        gradients = self._in_plan(np.stack(derivatives, axis=-1), triangles)
        (mx_by_x, _), (_, my_by_y), (mxy_by_x, mxy_by_y) = gradients.transpose(1, 2, 0)
        return np.column_stack([mx_by_x + mxy_by_y, my_by_y + mxy_by_x])
