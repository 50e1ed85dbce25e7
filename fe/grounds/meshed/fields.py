"""The values of one order at points of the mesh."""

from dataclasses import dataclass

import numpy as np

from elastolayer.fe.errors.estimate import Snapshot
from elastolayer.fe.grounds.meshed.domain import Domain
from elastolayer.fe.grounds.meshed.materials import compliance
from elastolayer.fe.grounds.meshed.order import OrderSolution
from elastolayer.meshes import geometry
from elastolayer.meshes.soundness import place
from elastolayer.model.base.arrays import XX, XY, XZ, YY, YZ, ZZ, Array, Index, Mask
from elastolayer.model.base.errors import InputError, one_per_line
from elastolayer.model.derived.founding import at_depth, founding_depth_at, founding_depths
from elastolayer.model.derived.points import Points
from elastolayer.model.derived.singular import surface_traction
from elastolayer.model.geometry.placed import Placed

POINTS_AT_ONCE = 10_000


def holds(domain: Domain, xyz: Array) -> Mask:
    """Whether each row (x, y, z) lies in the mesh, or at z = 0 over its surface."""
    return _in_mesh(domain, domain.grounded(xyz))


def _in_mesh(domain: Domain, xyz: Array) -> Mask:
    return np.isin(np.arange(len(xyz)), geometry.locate(domain.mesh, domain.coordinates(xyz))[0])


def check_inside(domain: Domain, xyz: Array, key: str = "points") -> None:
    outside = np.flatnonzero(~holds(domain, xyz))
    if len(outside):
        shown = xyz
        remedy = "move it into the ground (z is the depth below its highest point)"
        if key == "measured":
            shown = xyz[:, :2]
            remedy = "move or remove it"
        lines = [f"{key}[{row + 1}]: {place(shown[row])} lies outside the mesh; {remedy}" for row in outside]
        raise InputError(one_per_line(lines))


@dataclass(frozen=True, eq=False)
class Located:
    """Points, with each pair of a point (`rows`) and a cell that holds it, at the reference place `X`.

    `xyz` is where the points lie in the mesh. `stated` has those on an uneven surface at z = 0, as its loads.
    """

    xyz: Array
    stated: Points
    rows: Index
    cells: Index
    X: Array

    def mean(self, by_pair: Array) -> Array:
        """The mean (point, column) of values (pair, column) over each point's cells."""
        sums = np.zeros((len(self.xyz), by_pair.shape[1]))
        np.add.at(sums, self.rows, by_pair)
        return np.asarray(sums / np.bincount(self.rows, minlength=len(self.xyz))[:, None])

    @property
    def first_cells(self) -> Index:
        """One cell for each point."""
        _, first = np.unique(self.rows, return_index=True)
        return self.cells[first]


def locate(domain: Domain, points: Points) -> Located:
    """On an interface or a buried load, only the cells on the side that was asked for hold a point."""
    mesh = domain.mesh
    points = Points(domain.grounded(points.xyz), points.above)
    rows, cells, X = geometry.locate(mesh, domain.coordinates(points.xyz))
    if len(np.unique(rows)) < len(points):
        check_inside(domain, points.xyz)

    # A point's best cell is the one that it lies deepest in, once it is nudged to its side.
    _, jacobian = geometry.mapped(mesh, cells, X)
    downwards = np.linalg.inv(jacobian)[..., -1].T
    nudge = 1e-4 * np.where(points.above[rows], -1, 1) * downwards / np.abs(downwards).max(axis=0)
    clearance = geometry.barycentric(mesh.refdom, X + nudge).min(axis=0)
    ranked = np.argsort(clearance, kind="stable")[::-1]
    _, first = np.unique(rows[ranked], return_index=True)
    best = ranked[first]

    z = points.xyz[:, 2]
    on_a_load = np.any([at_depth(z, depth) for depth in founding_depths(domain.case)], axis=0)
    cell_is_above = mesh.p[-1, mesh.t[:, cells]].mean(axis=0) < z[rows]
    # Cells lie on the same side if they share both the layer and the side of any load.
    side = 2 * domain.layer[cells] + (on_a_load[rows] & cell_is_above)
    kept = side == side[best][rows]
    return Located(points.xyz, as_stated(domain, points), rows[kept], cells[kept], X[:, kept])


def values_at(solved: OrderSolution, points: Located) -> Snapshot:
    """The mean over each point's cells, in the axes of the case and with compression positive."""
    domain = solved.domain
    by_pair = np.empty((len(points.rows), domain.dim + 12))
    for start in range(0, len(points.rows), POINTS_AT_ONCE):
        part = slice(start, start + POINTS_AT_ONCE)
        values = solved.values(points.cells[part], points.X[:, part, None])
        by_pair[part] = np.concatenate(values, axis=2)[:, 0]
    displacement, strain, stress = np.split(points.mean(by_pair), [domain.dim, domain.dim + 6], axis=1)
    strain = -strain
    stress = -stress
    _meet_conditions(domain, points.xyz, points.stated.xyz, points.first_cells, strain, stress)
    # From engineering shear strains to those of the tensor.
    strain[:, [XY, XZ, YZ]] /= 2
    if domain.dim == 2:
        displacement = np.insert(displacement, 1, 0.0, axis=1)
    if domain.case.state == "axisymmetric":
        displacement, strain, stress = _turned(points.xyz, displacement, strain, stress)
    return Snapshot(displacement, stress, strain)


def lies_under(body: Placed, stated: Array) -> Mask:
    """Whether each row (x, y, z) lies on a body's contact area."""
    return np.asarray((body.cover(stated[:, 0], stated[:, 1]) > 0) & at_depth(stated[:, 2], body.depth))


def as_stated(domain: Domain, points: Points) -> Points:
    """The points, with those on an uneven surface at z = 0, where its loads are stated to be."""
    if domain.level:
        return points
    x, y, z = points.xyz.T
    upon = np.abs(domain.surface_depth(points.xyz) - z) <= domain.slack
    upon &= ~at_depth(founding_depth_at(domain.case, x, y) / np.where(z, z, 1), 1.0)
    return Points(np.column_stack([x, y, np.where(upon, 0.0, z)]), points.above & ~upon)


def _on_open_floor(domain: Domain, xyz: Array, stated: Array) -> Mask:
    """Whether each point lies on level, open ground that no body covers."""
    z = xyz[:, 2]
    bare = z == 0
    if not domain.level or domain.case.has_pit:
        rows, _, _, depths = domain.open_floors.find(domain.coordinates(xyz)[:-1].T)
        bare = np.isin(np.arange(len(xyz)), rows[np.abs(depths - z[rows]) <= domain.slack])
    for body in domain.case.bodies:
        bare &= ~lies_under(body, stated)
    return np.asarray(bare)


def _meet_conditions(
    domain: Domain, xyz: Array, stated: Array, cells: Index, strain: Array, stress: Array
) -> None:
    """Take level ground's stress from its loads and stretch, and plane stress's strain from Hooke's law."""
    case = domain.case
    bare = _on_open_floor(domain, xyz, stated)
    for number, layer in enumerate(case.layers):
        matrix = compliance(layer.material)
        modulus = domain.modulus(number, xyz[:, 2])
        within = domain.layer[cells] == number
        top = np.flatnonzero(within & bare)
        known = np.zeros((len(top), 6))
        known[:, [XZ, YZ, ZZ]] = _traction(domain, xyz[top], cells[top])
        free = [XX] if case.state == "plane-stress" else [XX, YY, XY]
        stretch = (modulus[top, None] * strain[top] - known @ matrix)[:, free]
        known[:, free] = np.linalg.solve(matrix[np.ix_(free, free)], stretch.T).T
        stress[top] = known
        rows = within & (modulus > 0) & (bare | (case.state == "plane-stress"))
        strain[rows] = stress[rows] @ matrix / modulus[rows, None]


def _open_traction(domain: Domain, xyz: Array) -> Array:
    """The traction at points of open ground: of the loads on the surface, and of those on a pit's floor."""
    x, y, z = xyz.T
    upon = (z == 0) if domain.level else np.abs(domain.surface_depth(xyz) - z) <= domain.slack
    traction = upon[:, None] * surface_traction(domain.case, x, y)
    for level in filter(None, founding_depths(domain.case)):
        traction += (np.abs(z - level) <= domain.slack)[:, None] * surface_traction(domain.case, x, y, level)
    return np.asarray(traction)


def _traction(domain: Domain, xyz: Array, cells: Index) -> Array:
    """The loads' traction. On a load's edge at the rim of the mesh, only the side with ground counts."""
    x, y, _ = xyz.T
    traction = _open_traction(domain, xyz)
    angles = np.arange(16) * np.pi / 8 + np.pi / 16
    ring = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    for load in domain.case.flexible_loads:
        rows = np.flatnonzero(load.edge_distance(x, y) <= load.snap)
        if not len(rows):
            continue
        sizes = np.ptp(domain.mesh.p[:-1, domain.mesh.t[:, cells[rows]]], axis=1).max(axis=0)
        around = xyz[rows, None] + 1e-4 * sizes[:, None, None] * ring
        grounded = _in_mesh(domain, around.reshape(-1, 3)).reshape(-1, len(ring))
        for row, near, kept in zip(rows, around, grounded, strict=True):
            if kept.any() and not kept.all():
                traction[row] = _open_traction(domain, near[kept]).mean(axis=0)
    return traction


def _turned(xyz: Array, displacement: Array, strain: Array, stress: Array) -> tuple[Array, Array, Array]:
    """Turn radial and hoop components to x and y."""
    angle = np.arctan2(xyz[:, 1], xyz[:, 0])
    cos = np.cos(angle)
    sin = np.sin(angle)

    def turn(tensor: Array) -> Array:
        radial = tensor[:, XX]
        hoop = tensor[:, YY]
        shear = tensor[:, XZ]
        xx = radial * cos**2 + hoop * sin**2
        yy = radial * sin**2 + hoop * cos**2
        return np.column_stack([xx, yy, tensor[:, ZZ], (radial - hoop) * sin * cos, shear * cos, shear * sin])

    outward, _, down = displacement.T
    return np.column_stack([outward * cos, outward * sin, down]), turn(strain), turn(stress)
