"""The L-shaped raft by NGSolve: a Kirchhoff plate on solid elements, with which it shares their settlement.

The contact pressure is singular along the raft's edges, so the mesh is refined geometrically towards them.
Run this file to repeat the search for the cheapest model.
"""

import math
import time
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from elastolayer.comparisons.validation.outlines import RAFTS

L = RAFTS["L with an opening"]


class Model(NamedTuple):
    """Tetrahedra or hexahedra of an `order` and a `size` under the raft, with sides a `margin` beyond it.

    Towards the edges come so many `layers` of elements, each thinner than the last by a `ratio`.
    """

    cells: str
    order: int
    size: float
    layers: int
    ratio: float
    margin: float = 25.0
    # How fast Netgen's tetrahedra grow away from the raft.
    grading: float = 0.5


# The models that were tried, from the cheapest. None reaches 1e-3, and the last comes closest.
TRIED = (
    Model("tetrahedra", order=3, size=3, layers=0, ratio=0.15),
    Model("tetrahedra", order=3, size=3, layers=1, ratio=0.15),
    Model("hexahedra", order=2, size=4, layers=1, ratio=0.1),
    Model("tetrahedra", order=3, size=3, layers=2, ratio=0.15),
    Model("hexahedra", order=2, size=3, layers=2, ratio=0.2),
    Model("hexahedra", order=3, size=6, layers=1, ratio=0.05),
    Model("hexahedra", order=3, size=4, layers=1, ratio=0.04),
    Model("tetrahedra", order=4, size=4, layers=2, ratio=0.15, grading=0.7),
    Model("hexahedra", order=3, size=5, layers=2, ratio=0.2),
)
CLOSEST = TRIED[-1]


def error_of(settlements: np.ndarray) -> float:
    """The largest error at the L's named places, over the largest settlement."""
    known = np.array(list(L.settlements.values()))
    return float(np.abs(1e3 * settlements - known).max() / known.max())


def _planes(model: Model, axis: int) -> np.ndarray:
    """The faces of the hexahedra across x or y. The small opening has no layers."""
    edges = np.unique(np.array(L.raft.vertices)[:, axis])
    fixed = np.union1d(edges, np.vstack(L.raft.holes)[:, axis])
    between = [np.linspace(a, b, math.ceil((b - a) / model.size - 0.25) + 1) for a, b in pairwise(fixed)]
    thin = model.size * model.ratio ** np.arange(1, model.layers + 1)
    beside_edges = edges[:, None] + np.append(thin, -thin)
    beyond = np.array([model.size, model.margin])
    return np.unique(np.concatenate([*between, beside_edges.ravel(), edges[0] - beyond, edges[-1] + beyond]))


def _hexahedra(model: Model):
    """z is a depth."""
    import ngsolve as ng
    from netgen.meshing import FaceDescriptor
    from ngsolve.meshes import MakeStructured3DMesh

    thin = model.size * model.ratio ** np.arange(1, model.layers + 1)
    depths = np.union1d([0, *thin], [stratum.bottom for stratum in L.case.strata])
    planes = (_planes(model, 0), _planes(model, 1), depths)

    def place(*shares: float) -> tuple[float, ...]:
        pairs = zip(planes, shares, strict=True)
        return tuple(float(own[round(share * (len(own) - 1))]) for own, share in pairs)

    nx, ny, nz = (len(own) - 1 for own in planes)
    cells = MakeStructured3DMesh(hexes=True, nx=nx, ny=ny, nz=nz, mapping=place).ngmesh
    for number in range(6):
        # The face that NGSolve calls the bottom is the surface.
        if cells.GetBCName(number) != "bottom":
            cells.SetBCName(number, "held")
    plate = cells.Add(FaceDescriptor(surfnr=7, domin=1, bc=7))
    cells.SetBCName(plate - 1, "plate")
    for face in cells.Elements2D():
        x, y, z = np.mean([cells[vertex].p for vertex in face.vertices], axis=0)[:, None]
        if z == 0 and L.raft.cover(x, y):
            face.index = plate
    return ng.Mesh(cells)


def _tetrahedra(model: Model):
    """z is a height."""
    import ngsolve as ng
    from netgen import occ

    def face(corners):
        points = [occ.Pnt(x, y, 0) for x, y in (*corners, corners[0])]
        return occ.Face(occ.Wire([occ.Segment(*ends) for ends in pairwise(points)]))

    plate = face(L.raft.vertices)
    for hole in L.raft.holes:
        plate -= face(hole)
    plate.faces.name = "plate"
    plate.faces.maxh = model.size
    plate.edges.hpref = 1
    plate.vertices.hpref = 1

    x_min, x_max, y_min, y_max = np.add(L.raft.bounds, model.margin * np.array([-1, 1, -1, 1]))
    strata = []
    for stratum in L.case.strata:
        box = occ.Box((x_min, y_min, -stratum.bottom), (x_max, y_max, -stratum.top))
        for axis in (occ.X, occ.Y):
            box.faces.Min(axis).name = "held"
            box.faces.Max(axis).name = "held"
        strata.append(box)
    strata[-1].faces.Min(occ.Z).name = "held"
    geometry = occ.OCCGeometry(occ.Glue([*strata, plate]))
    mesh = ng.Mesh(geometry.GenerateMesh(grading=model.grading, segmentsperedge=0.3))
    mesh.RefineHP(model.layers, model.ratio)
    return mesh


def _ground_energy(u, v):
    import ngsolve as ng

    upper, lower = L.case.layers
    in_upper = upper.thickness**2 - ng.z**2
    modulus = ng.IfPos(in_upper, upper.E, lower.E)
    nu = ng.IfPos(in_upper, upper.nu, lower.nu)
    shear = modulus / (2 + 2 * nu)
    lame = 2 * shear * nu / (1 - 2 * nu)
    strains = ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v)))
    return (2 * shear * strains + lame * ng.div(u) * ng.div(v)).Compile() * ng.dx


def _plate_energy(trial, test):
    """The hybridised Hellan-Herrmann-Johnson form, of a settlement, moments, and slopes across the sides."""
    import ngsolve as ng

    outward = ng.Cross(ng.specialcf.normal(3), ng.specialcf.tangential(3))
    inside = ng.ds("plate")
    round_each = ng.ds("plate", element_boundary=True)

    def work(fields, moments):
        u, _, slope = fields
        kink = (ng.Grad(u).Trace()[2, :] - slope.Trace()) * outward
        curvature = u.Operator("hesseboundary").Reshape((3, 9))[2, :].Reshape((3, 3))
        bending = ng.InnerProduct(curvature, moments)
        return bending * inside - kink * (moments * outward * outward) * round_each

    moments = trial[1].Trace()
    test_moments = test[1].Trace()
    nu = L.raft.nu
    traces = ng.Trace(moments) * ng.Trace(test_moments)
    products = ng.InnerProduct(moments, test_moments)
    compliance = (products - nu / (1 + nu) * traces) / (L.raft.rigidity * (1 - nu))
    return work(trial, test_moments) + work(test, moments) - compliance * inside


def _add(matrix, to) -> None:
    """Add a matrix to another, whose pattern holds all its nonzero entries."""

    def entries(own):
        values, columns, starts = map(np.asarray, own.CSR())
        rows = np.arange(own.height).repeat(np.diff(starts).astype(int))
        return rows * own.width + columns, values

    places, values = entries(matrix)
    all_places, sums = entries(to)
    nonzero = values != 0
    found = np.searchsorted(all_places, places[nonzero])
    assert (all_places[found] == places[nonzero]).all()
    sums[found] += values[nonzero]


def settle(model: Model, threads: int = 2) -> float:
    """The error of one solve, with its meshing, by static condensation and sparse Cholesky."""
    import ngsolve as ng

    ng.SetNumThreads(threads)
    with ng.TaskManager():
        mesh = {"tetrahedra": _tetrahedra, "hexahedra": _hexahedra}[model.cells](model)
        on_plate = {"order": model.order - 1, "definedon": mesh.Boundaries("plate")}
        ground = ng.VectorH1(mesh, order=model.order, dirichlet="held")
        moments = ng.Compress(ng.HDivDivSurface(mesh, discontinuous=True, **on_plate))
        slopes = ng.Compress(ng.NormalFacetSurface(mesh, **on_plate))
        space = ground * moments * slopes
        trial, test = space.TnT()
        u = trial[0]
        v = test[0]
        # NGSolve condenses a form on a surface only if it has no part in the volume, so there are two.
        room_for_plate = ng.Parameter(0) * u[2] * v[2] * ng.ds("plate")
        of_ground = _ground_energy(u, v) + room_for_plate
        stiffness = ng.BilinearForm(of_ground, condense=True, symmetric=True).Assemble()
        of_plate = ng.BilinearForm(_plate_energy(trial, test), condense=True, symmetric=True).Assemble()
        _add(of_plate.mat, to=stiffness.mat)

        raft = L.raft
        load = ng.LinearForm(raft.pressure * v[2] * ng.ds("plate"))
        gauss_points = raft.column_size / 2 / 3**0.5 * np.array([-1, 1])
        for (x, y, force), dx, dy in product(raft.forces, gauss_points, gauss_points):
            load += (force / 4 * v[2])(x + dx, y + dy, 0)
        solution = ng.GridFunction(space)
        inverse = stiffness.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky")
        # The cells' interiors carry no load and vanish at the surface, so they need no recovery.
        solution.vec.data = inverse * load.Assemble().vec
        found = np.array([solution.components[0](mesh(x, y, 0))[2] for x, y in L.settlements])
        return error_of(found)


if __name__ == "__main__":
    for tried in TRIED:
        started = time.process_time()
        error = settle(tried, threads=1)
        print(f"{tried}: error {error:.1e} in {time.process_time() - started:.1f} s", flush=True)
