"""`ElementTriPlate` in scikit-fem's own assembly, against the series for a square, and the mesh under it."""

import numpy as np
import pytest
import shapely
import skfem

from elastolayer import Raft, UnsupportedError
from elastolayer.fe import ElementTriPlate, plate_form
from elastolayer.fe.bodies.triangles.cells import contact_cells
from elastolayer.fe.bodies.triangles.meshing import mesh_body
from elastolayer.fe.bodies.triangles.plate import RIGID, Plate

NU = 0.3
SLAB = {"thickness": 0.3, "E": 3e7, "nu": 0.2}


def navier(shear_stiffness):
    """The centre of a simply supported unit square with D = 1, under a unit pressure."""
    m, n = np.meshgrid(*[np.arange(1, 2000, 2.0)] * 2)
    squares = np.pi**2 * (m**2 + n**2)
    signs = (-1) ** ((m + n) / 2 - 1)
    return (16 * signs / (np.pi**2 * m * n) * (1 / squares**2 + 1 / (shear_stiffness * squares))).sum()


def centre_of_square(element, refinements, shear_stiffness=0.0):
    basis = skfem.Basis(skfem.MeshTri.init_symmetric().refined(refinements), element)
    stiffness = plate_form(1.0, NU, shear_stiffness).assemble(basis)
    load = skfem.LinearForm(lambda v, _: v).assemble(basis)
    held = basis.get_dofs().all(["u", "gamma"])
    deflection = skfem.solve(*skfem.condense(stiffness, load, D=held))
    return deflection[basis.nodal_dofs[0, np.hypot(*(basis.mesh.p - 0.5)).argmin()]]


def test_a_thin_plate_converges_at_the_fourth_order():
    coarse, fine = (abs(centre_of_square(ElementTriPlate(3), n) / navier(np.inf) - 1) for n in (1, 2))
    assert fine < 1e-4
    assert coarse / fine > 12


@pytest.mark.parametrize("shear_stiffness", [30, 1e8])
def test_a_thick_plate_strains_in_shear_and_does_not_lock(shear_stiffness):
    found = centre_of_square(ElementTriPlate(3, mindlin=True), 2, shear_stiffness)
    assert found == pytest.approx(navier(shear_stiffness), rel=2e-4)


def plan_of(**keys):
    raft = Raft(**SLAB | keys)
    return raft, mesh_body(raft, 1, 10.0, (), lambda: "rafts[1]")


def test_the_quick_assembly_is_that_of_the_form():
    zone = {"vertices": [(0, 0), (1, 0), (0, 1)], "thickness": 0.5}
    raft, plan = plan_of(vertices=[(0, 0), (3, 0), (0, 2)], zones=[zone], theory="mindlin")
    plate = Plate(raft, plan, 3)
    shear = 5 / 6 * raft.E / (2 + 2 * raft.nu) * plan.thickness
    form = plate_form(raft.rigidity_at(plan.thickness), raft.nu, shear)
    whole = form.assemble(skfem.Basis(plan.mesh, plate.element)).tocsr()
    free = np.delete(np.arange(plate.bending + RIGID), plate._held)
    assert abs(whole[free][:, free] - plate.stiffness).max() < 1e-10 * abs(whole).max()


@pytest.mark.parametrize("theory", ["kirchhoff", "mindlin"])
def test_dissection_solves_a_plate_on_springs(theory):
    hole = [(1, 1), (2, 1), (1, 2)]
    raft, plan = plan_of(vertices=[(0, 0), (6, 0), (0, 5)], holes=[hole], theory=theory)
    plate = Plate(raft, plan, 4)
    # One spring in each triangle.
    triangles = np.arange(plan.mesh.nelements)
    middles = plan.finder.corners.mean(axis=1)
    shapes = plate.local_shapes(middles, triangles, None)
    springs = plate.products(middles, triangles, np.full(len(middles), 1e3))
    inverse = plate.inverse_on_blocks(
        lambda rows: 1e3 * shapes[rows, :, None] * shapes[rows, None], springs[:RIGID].toarray()
    )
    load = np.random.default_rng(0).normal(size=plate.size)
    found = inverse(load)
    assert plate.resistance(found) + springs @ found == pytest.approx(load, abs=1e-6)
    assert found == pytest.approx(plate.inverse_on(springs)(load), abs=1e-8 * np.abs(found).max())


AWKWARD = {
    "a column a hair from the edge": {"forces": [(0.2501, 2, 100), (3, 3, 50), (3.5002, 3.1, 50)]},
    "walls that nearly meet": {"walls": [(1, 1, 7, 1.001, 9), (1, 1, 7, 1.2, 9), (4, 1.003, 4, 5, 9)]},
    "a patch along a slanted edge": {"patches": [(7, 1, 2, 2, 5)], "couples": [(8, 0, 30, -20)]},
    "a zone rounded on to the edge": {
        "zones": [{"vertices": [(8, 2), (6.6667, 5.3333), (4, 2)], "thickness": 1}]
    },
}


@pytest.mark.parametrize("keys", AWKWARD.values(), ids=AWKWARD)
def test_near_misses_leave_no_slivers_and_lose_no_load(keys):
    raft, plan = plan_of(vertices=[(0, 0), (8, 0), (8, 2), (6, 7), (0, 6)], column_size=0.5, **keys)
    assert plan.mesh.nelements < 900
    assert plan.finder.areas.sum() == pytest.approx(raft.area, rel=1e-6)
    assert Plate(raft, plan, 3).local_load[:RIGID] == pytest.approx(raft.resultant, abs=1e-7)
    cells = contact_cells(plan.mesh, 5)
    assert cells.areas.min() > 0
    assert cells.areas.sum() == pytest.approx(raft.area, rel=1e-6)
    assert shapely.covers(shapely.polygons(cells.places), shapely.points(cells.centroids)).all()


def test_a_sliver_is_refused_with_its_place():
    arm = [(0, 0), (6, 0), (6, 3), (20, 3), (20, 3.0004), (6, 3.0004), (6, 6), (0, 6)]
    with pytest.raises(UnsupportedError, match=r"rafts\[1\]: a sliver near \(\d+\.?\d*, 3\) is too thin"):
        plan_of(vertices=arm)
