"""The solution of one order on a domain, and its values within cells."""

from dataclasses import dataclass

import numpy as np

from elastolayer.fe.grounds.meshed.assembly import is_mixed, laws
from elastolayer.fe.grounds.meshed.bearing import Bearing
from elastolayer.fe.grounds.meshed.domain import Domain
from elastolayer.fe.grounds.meshed.lagrange import Space
from elastolayer.fe.grounds.meshed.materials import strain_operator
from elastolayer.meshes import geometry
from elastolayer.model.base.arrays import Array, Index


@dataclass(frozen=True, eq=False)
class OrderSolution:
    """Nodal displacements (nodes, dim) and pressures, and the vertical force that the supports return."""

    domain: Domain
    space: Space
    pressures: Space
    displacement: Array
    pressure: Array
    unknowns: int
    reaction: float
    bearings: list[Bearing]

    @property
    def order(self) -> int:
        return self.space.order

    @property
    def outline_error(self) -> float:
        """The greatest share of a body's area that its facets miss."""
        return max((bearing.footprint.outline_error for bearing in self.bearings), default=0.0)

    def values(self, cells: Index, X: Array) -> tuple[Array, Array, Array]:
        """Displacement, strain and stress, as `materials` has them, at n reference points in each cell.

        `X` is (dim, cells, n), or (dim, 1, n) for the same points in all. Results are (cells, n, ...).
        """
        domain = self.domain
        dim = self.domain.dim
        shape = (len(cells), X.shape[2])
        everywhere = np.broadcast_to(X, (dim, *shape)).reshape(dim, -1)
        x, jacobian = geometry.mapped(domain.mesh, cells.repeat(shape[1]), everywhere)
        values, slopes = self.space.element.table(X)
        nodal = self.displacement[self.space.element_dofs[:, cells]]
        displacement = np.einsum("icm,icn->cnm", nodal, values)
        by_reference = np.einsum("icm,idcn->cnmd", nodal, slopes)
        derivatives = by_reference @ np.linalg.inv(jacobian).reshape(*shape, dim, dim)
        if domain.case.state == "axisymmetric":
            radius = x[0].reshape(*shape, 1)
            # On the axis u/r tends to du/dr.
            widths = np.ptp(domain.mesh.p[0, domain.mesh.t[:, cells]], axis=0)
            on_axis = radius <= 1e-7 * widths[:, None, None]
            hoop = np.where(on_axis, derivatives[..., 0], displacement / np.where(on_axis, 1, radius))
            derivatives = np.concatenate([derivatives, hoop[..., None]], axis=-1)
        strain = np.tensordot(derivatives, strain_operator(domain.case.state), ((2, 3), (1, 2)))
        return displacement, strain, self._stress(cells, X, x[-1].reshape(shape), strain)

    def _stress(self, cells: Index, X: Array, depth: Array, strain: Array) -> Array:
        stress = np.empty_like(strain)
        nodal = self.pressure[self.pressures.element_dofs[:, cells]]
        pressure = np.einsum("ic,icn->cn", nodal, self.pressures.element.table(X)[0])
        for place, hooke in enumerate(laws(self.domain)):
            rows = self.domain.layer[cells] == place
            modulus = self.domain.modulus(place, depth[rows])
            stress[rows] = modulus[..., None] * (strain[rows] @ hooke.stiffness)
            if hooke.volume is not None:
                stress[rows] += pressure[rows, :, None] * hooke.volume
        return stress


def touching(domain: Domain, vertices: Index) -> Index:
    """The cells that have any of these vertices."""
    return np.flatnonzero(np.isin(domain.mesh.t, vertices).any(axis=0))


def settlement_by_energy(coarse: OrderSolution, fine: OrderSolution, bearing: Bearing) -> float:
    """The change in a body's settlement that the energy of the change in strain round it stands for.

    With displacements alone, force times change of settlement is that energy. With pressures too, parts of
    opposite sign enter, and the settlement may stand still from one order to the next while still wrong.
    """
    domain = fine.domain
    mesh = fine.domain.mesh
    if not is_mixed(domain):
        return 0.0
    cells = touching(domain, mesh.facets[:, bearing.footprint.floor.facets])
    X, weights = geometry.gauss_rule(domain.dim, fine.order, geometry.is_simplex(mesh.refdom))
    energy = 0.0
    greatest = 0.0
    for point, weight in zip(X.T, weights, strict=True):
        displacement, strain, _ = fine.values(cells, point[:, None, None])
        coarse_displacement, coarse_strain, _ = coarse.values(cells, point[:, None, None])
        moved = (displacement - coarse_displacement)[:, 0]
        strain = (strain - coarse_strain)[:, 0]
        x, jacobian = geometry.mapped(mesh, cells, geometry.repeated(point, len(cells)))
        ring = 2 * np.pi * x[0] if domain.case.state == "axisymmetric" else 1
        volumes = weight * np.abs(np.linalg.det(jacobian)) * ring
        for place, hooke in enumerate(laws(domain)):
            density = domain.modulus(place, x[-1]) * np.vecdot(strain @ hooke.stiffness, strain)
            energy += (volumes * density)[domain.layer[cells] == place].sum()
        greatest = max(greatest, np.abs(moved).max())
    # Beside a body that carries little, the energy is that of other loads.
    force = domain.share * np.abs(bearing.point_forces).sum()
    return float(energy / force if energy < greatest * force else greatest)
