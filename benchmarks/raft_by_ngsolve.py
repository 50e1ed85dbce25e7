"""The L-shaped raft by NGSolve: tetrahedra under a Kirchhoff plate, which shares only their settlement.

The contact pressure is singular along the raft's edges, so the mesh is refined geometrically towards them.
Run this file to repeat the search for the cheapest model.
"""

from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from elastolayer.comparisons.validation.outlines import RAFTS

L = RAFTS["L with an opening"]


class Model(NamedTuple):
    """Elements of an `order` and a `size` under the raft, with sides a `margin` beyond it.

    Towards the edges come so many `layers` of elements, each thinner than the last by a `ratio`. Away from
    the raft they grow by Netgen's `grading`.
    """

    order: int
    size: float
    layers: int
    ratio: float
    margin: float
    grading: float


def error_of(settlements: np.ndarray) -> float:
    """The largest error at the L's named places, over the largest settlement."""
    known = np.array(list(L.settlements.values()))
    return float(np.abs(1e3 * settlements - known).max() / known.max())


def _mesh(model: Model):
    """z is a height here, and the surface is z = 0."""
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
    for number, stratum in enumerate(L.case.strata):
        box = occ.Box((x_min, y_min, -stratum.bottom), (x_max, y_max, -stratum.top))
        box.name = f"stratum{number}"
        for axis in (occ.X, occ.Y):
            box.faces.Min(axis).name = "held"
            box.faces.Max(axis).name = "held"
        strata.append(box)
    strata[-1].faces.Min(occ.Z).name = "held"
    geometry = occ.OCCGeometry(occ.Glue([*strata, plate]))
    mesh = ng.Mesh(geometry.GenerateMesh(grading=model.grading, segmentsperedge=0.3))
    mesh.RefineHP(model.layers, model.ratio)
    return mesh


def _ground_energy(mesh, u, v):
    import ngsolve as ng

    layers = {f"stratum{number}": layer for number, layer in enumerate(L.case.layers)}
    modulus = mesh.MaterialCF({name: layer.E for name, layer in layers.items()})
    nu = mesh.MaterialCF({name: layer.nu for name, layer in layers.items()})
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
        mesh = _mesh(model)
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
        of_ground = _ground_energy(mesh, u, v) + room_for_plate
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
