"""Solutions on scikit-fem meshes, against closed forms and the exact method."""

from dataclasses import replace

import numpy as np
import pytest
import skfem
from box_mesh import box
from within import assert_within

from elastolayer import fe
from elastolayer.analytic import exact
from elastolayer.fe import memory
from elastolayer.fe.contact.state import Contact
from elastolayer.fe.grounds.meshed import budget, linear, solver
from elastolayer.fe.grounds.meshed.assembly import assemble
from elastolayer.fe.grounds.meshed.domain import bind
from elastolayer.fe.grounds.meshed.lagrange import Space
from elastolayer.fe.grounds.meshed.loads import surface_forces
from elastolayer.fe.grounds.meshed.probe import Probe
from elastolayer.fe.grounds.meshed.system import MeshSystem
from elastolayer.meshes import geometry, layer_mesh
from elastolayer.model import (
    Case,
    Circle,
    InputError,
    Layer,
    LineLoad,
    PointLoad,
    Polygon,
    Rectangle,
    Strip,
    UnsupportedError,
)
from elastolayer.model.derived.points import as_points

SOIL = Layer(thickness=1, E=1, nu=0.3)
STRIP = Case(state="plane-strain", layers=[SOIL], loads=[Strip(width=1, pressure=1)], tolerance=1e-2)
CRUST = Layer(thickness=0.4, E=5, nu=0.25, n=2)
FIVE = Layer(thickness=0.6, E=1, nu=0.5, E_h=1.5, nu_h=0.25, G_v=0.2)
POINTS = [(0, 0, 0), (0.3, 0, 0), (0.5, 0, 0), (1, 0, 0), (0.2, 0, 0.4), (0.2, 0, 0.4, "above"), (0.7, 0, 1)]


def coarse(kind=skfem.MeshQuad):
    return box(kind, np.linspace(-2, 2, 9), np.linspace(0, 1, 3))


def at_order(case, mesh, order, points):
    domain = bind(case, mesh)
    return Probe(MeshSystem(domain, order, []).solution(Contact([])), None)(as_points(case, points))


@pytest.mark.parametrize(
    ("state", "base", "layers", "load"),
    [
        ("plane-strain", "bonded", [CRUST, FIVE], Strip(width=1, pressure=1, pressure_right=2, traction=0.3)),
        ("plane-strain", "frictionless", [SOIL.replace(nu=0.4999, E_bottom=3)], Strip(width=1, pressure=1)),
        ("plane-strain", "bonded", [SOIL], LineLoad(force=1, horizontal_force=0.5, at=-0.5)),
        ("plane-stress", "frictionless", [CRUST, FIVE], Strip(width=1, force=1)),
        ("axisymmetric", "bonded", [SOIL.replace(nu=0.5)], Circle(radius=0.5, pressure=1)),
        ("axisymmetric", "frictionless", [CRUST, FIVE], Circle(radius=0.5, pressure=1)),
        ("axisymmetric", "bonded", [SOIL], PointLoad(force=1)),
    ],
)
def test_level_ground_matches_the_exact_method_within_the_estimate(state, base, layers, load):
    points = [*POINTS, (-0.3, 0.6, 0.2)]
    case = Case(state=state, base=base, layers=layers, loads=[load], points=points, tolerance=5e-3)
    case = case.replace(slice_thickness=0.2) if state == "plane-stress" else case
    solution, truth = fe.solve(case, layer_mesh(case)), exact.solve(case.replace(tolerance=1e-7))
    assert solution.converged
    assert solution.reaction == pytest.approx(solution.load, rel=1e-7)
    assert_within(solution.settlement, truth.settlement, solution.error)
    assert solution.settlement == pytest.approx(
        truth.settlement, abs=1e-3 * np.nanmax(truth.settlement), nan_ok=True
    )
    assert_within(solution.stress, truth.stress, solution.stress_error[:, None])
    assert_within(solution.strain, truth.strain, solution.strain_error[:, None])
    # The estimate leaves out the sides, which a frictionless base lets the ground feel.
    if base != "frictionless":
        assert_within(
            solution.displacement[:, :2], truth.displacement[:, :2], solution.horizontal_error[:, None]
        )
    for found, wanted in ((solution.stress, truth.stress), (solution.strain, truth.strain)):
        assert found[3:] == pytest.approx(wanted[3:], abs=0.03 * np.abs(wanted[3:]).max())


@pytest.mark.parametrize("kind", [skfem.MeshTri, skfem.MeshQuad])
@pytest.mark.parametrize("nu", [0.3, 0.5])
def test_the_estimate_holds_on_a_crude_mesh_that_the_load_cuts(kind, nu, monkeypatch):
    monkeypatch.setitem(solver.ORDERS, 2, (2, 3, 4))
    points = [(x, 0, z) for x in np.linspace(-1.5, 1.5, 31) for z in (0, 0.1)]
    case = STRIP.replace(
        layers=[SOIL.replace(nu=nu)], loads=[Strip(width=0.8, at=0.1, pressure=1)], points=points
    )
    solution = fe.solve(case.replace(tolerance=1e-4), box(kind, np.linspace(-9, 9, 26), np.linspace(0, 1, 3)))
    assert not solution.converged
    assert "was missed" in solution.notes[0]
    assert (
        np.abs(solution.settlement - exact.solve(case.replace(tolerance=1e-7)).settlement) < solution.error
    ).all()


@pytest.mark.parametrize(("kind", "order"), [(skfem.MeshTri, 2), (skfem.MeshQuad, 2), (skfem.MeshTri, 3)])
def test_a_smooth_solution_converges_at_the_order_plus_one(kind, order):
    case = STRIP.replace(
        layers=[Layer(thickness=1, E=1, E_bottom=2, nu=0)], loads=[Strip(width=2, pressure=1)]
    )
    meshes = [box(kind, np.linspace(-1, 1, count + 1), np.linspace(0, 1, count + 1)) for count in (4, 8)]
    z = np.linspace(0, 1, 201)
    points = np.column_stack([0.9 * np.sin(50 * z), 0 * z, z])
    errors = [np.std(at_order(case, mesh, order, points).settlement - np.log(2 / (1 + z))) for mesh in meshes]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(order + 1, abs=0.25)


@pytest.mark.parametrize("nu", [0.3, 0.5])
def test_a_smooth_v_shaped_valley_is_squeezed_evenly(nu):
    mesh = skfem.MeshTri(np.array([[-1.0, 3, 0], [0, 0, 1]]), np.array([[0], [1], [2]])).refined(2)
    mesh = mesh.with_boundaries({"surface": lambda x: x[1] == 0, "base": lambda x: x[1] > 0})
    case = STRIP.replace(
        base="frictionless",
        layers=[Layer(E=1, nu=nu)],
        loads=[Strip(width=4, at=1, pressure=1)],
        points=[(2, 0, 0), (-0.5, 0, 0.5), (0.5, 0, 0.3)],
        mesh={"file": "unused", "sides": ""},
    )
    solution = fe.solve(case, mesh)
    squeeze = (1 + nu) * (1 - 2 * nu)
    assert solution.displacement == pytest.approx(squeeze * ([0, 0, 1] - solution.points), abs=1e-8)
    assert solution.stress == pytest.approx(np.tile([1, 2 * nu, 1, 0, 0, 0], (3, 1)), abs=1e-7)
    assert solution.reaction == pytest.approx(4)
    assert list(fe.inside(solution, [(2, 0, 0.3), (2, 0, 0.4), (0, 0, -0.1)])) == [True, False, False]
    with pytest.raises(InputError, match=r"points\[2\]: \(2, 0, 0.4\) lies outside the mesh"):
        solution.at([(0, 0, 0), (2, 0, 0.4)])


def test_elevations_and_surveyors_coordinates_change_nothing(monkeypatch):
    monkeypatch.setitem(solver.ORDERS, 2, (2, 3))
    case = STRIP.replace(layers=[SOIL.replace(E_bottom=3)], loads=[Strip(width=1, pressure=1, traction=0.5)])
    plain = fe.solve(case, coarse())
    moved = case.replace(loads=[case.loads[0].replace(at=5e6)])
    drawn = fe.solve(moved, coarse().scaled((1, -1)).translated((5e6, 312)))
    assert drawn.at(plain.points + np.array([5e6, 0, 0])).displacement == pytest.approx(
        plain.displacement, abs=1e-6
    )


def test_half_a_model_gives_the_whole_and_the_full_pressure_on_its_axis():
    points = [(0, 0, 0), (0.2, 0, 0.3)]
    half = STRIP.replace(loads=[Strip(width=0.5, at=0.25, pressure=1)])
    found = at_order(half, box(skfem.MeshQuad, np.linspace(0, 2, 5), np.linspace(0, 1, 3)), 2, points)
    assert found.stress == pytest.approx(at_order(STRIP, coarse(), 2, points).stress, abs=1e-9)


def test_soil_without_stiffness_at_the_surface_sinks_without_bound():
    case = STRIP.replace(
        layers=[Layer(thickness=1, E=0, E_bottom=1, nu=0.3)], points=[(0, 0, 0), (0, 0, 0.5)]
    )
    solution, truth = fe.solve(case, layer_mesh(case, 2)), exact.solve(case)
    assert np.isnan(solution.settlement[0])
    assert solution.settlement[1] == pytest.approx(truth.settlement[1], abs=solution.error[1])


@pytest.mark.parametrize("kind", [skfem.MeshTet, skfem.MeshHex])
@pytest.mark.parametrize(
    ("load", "moments"),
    [
        (Rectangle(length=1, width=0.5, at=(0.1, 0.2), pressure=1), (0.5, 0.05, 0.5 * (1 / 12 + 0.01))),
        (Circle(radius=0.5, at=(0.1, 0.2), pressure=1), np.pi / 4 * np.array([1, 0.1, 1 / 16 + 0.01])),
        (
            Polygon(vertices=[(0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1)], pressure=1),
            (3 / 4, 5 / 16, 3 / 16),
        ),
        (PointLoad(force=2, at=(0.3, 0.1)), (2, 0.6, 0.18)),
    ],
)
def test_loads_that_cut_facets_keep_their_moments(kind, load, moments):
    mesh = box(kind, np.linspace(-1, 1.1, 4), np.linspace(-1, 1.2, 4), np.array([0, 1.0]))
    forces = surface_forces(bind(STRIP.replace(state="3d", loads=[load]), mesh), 2)
    x = geometry.mapped(mesh, forces.cells, forces.X)[0][0]
    assert geometry.barycentric(mesh.refdom, forces.X).min() > -1e-9
    assert [forces.force[:, 2] @ x**power for power in range(3)] == pytest.approx(moments, rel=1e-7)


@pytest.mark.parametrize("nu", [0.3, 0.5])
def test_multigrid_agrees_with_the_factorisation(nu, monkeypatch):
    case = STRIP.replace(state="3d", layers=[SOIL.replace(nu=nu)], loads=[Circle(radius=0.5, pressure=1)])
    mesh = box(skfem.MeshTet, np.linspace(-1, 1, 6), np.linspace(-1, 1, 6), np.linspace(0, 1, 3))
    direct = at_order(case, mesh, 2, [(0, 0, 0), (0.4, 0.2, 0.5)])
    monkeypatch.setitem(linear.DIRECT, 3, 0)
    monkeypatch.setitem(linear._LAST_RESORT, 3, 0)
    assert at_order(case, mesh, 2, direct.points).stress == pytest.approx(direct.stress, abs=1e-6)
    monkeypatch.setattr(linear, "_ITERATIONS", 2)
    monkeypatch.setattr(linear, "_multigrid", lambda *_: lambda residual: 1e-3 * residual)
    with pytest.raises(UnsupportedError, match="could not be solved"):
        at_order(case, mesh, 2, direct.points)


def test_no_error_is_claimed_where_none_was_computed(monkeypatch):
    monkeypatch.setattr(budget, "needed_bytes", lambda _, order, __: 1e30 * (order > 2))
    solution = fe.solve(STRIP.replace(layers=[SOIL.replace(nu=0.5)]), coarse())
    assert np.isnan(solution.error).all()
    assert not solution.converged
    assert "No error was estimated" in solution.notes[0]


@pytest.mark.parametrize(
    ("state", "load"),
    [
        ("plane-stress", STRIP.loads[0]),
        ("axisymmetric", Circle(radius=0.4, pressure=1)),
        ("3d", Circle(radius=0.4, pressure=1)),
    ],
)
@pytest.mark.parametrize("base", ["bonded", "frictionless"])
def test_scikit_fem_s_own_assembly_gives_the_same(state, load, base):
    case = Case(state=state, base=base, layers=[CRUST.replace(thickness=1, E_bottom=9)], loads=[load])
    if state == "3d":
        mesh, element = (
            box(skfem.MeshTet, *[np.linspace(-1, 1, 3)] * 2, np.linspace(0, 1, 2)),
            skfem.ElementTetP2(),
        )
    else:
        mesh, element = layer_mesh(case, 1), skfem.ElementQuad2()
    basis = skfem.Basis(mesh, skfem.ElementVector(element), intorder=4)
    stiffness = fe.stiffness_form(case.layers[0], state).assemble(basis)
    u = skfem.solve(*skfem.condense(stiffness, fe.load_vector(case, basis), D=fe.fixed_dofs(case, basis)))
    points = mesh.p.T if state == "3d" else np.insert(mesh.p.T, 1, 0, axis=1)
    assert u[basis.nodal_dofs[-1]] == pytest.approx(at_order(case, mesh, 2, points).settlement, abs=1e-9)


def test_a_large_mesh_goes_on_to_higher_orders_only_while_they_can_meet_the_tolerance(monkeypatch):
    monkeypatch.setattr(solver, "CHEAP_ENTRIES", 0)
    case = STRIP.replace(points=[(0, 0, 0)])
    orders = {
        tolerance: [
            step.order for step in fe.solve(case.replace(tolerance=tolerance), layer_mesh(case)).steps
        ]
        for tolerance in (0.1, 3e-3, 1e-6)
    }
    assert orders[0.1] == orders[1e-6] == [1, 2]
    assert orders[3e-3][:3] == [1, 2, 3]


@pytest.mark.parametrize("kind", [skfem.MeshTri, skfem.MeshQuad, skfem.MeshTet, skfem.MeshHex])
def test_the_entries_of_the_stiffness_are_foreseen(kind):
    axes = [np.linspace(0, 1, 5)] * kind().dim()
    loads = {"state": "3d", "loads": [PointLoad(force=1)]} if len(axes) == 3 else {}
    domain = bind(STRIP.replace(**loads), box(kind, *axes))
    stiffness = assemble(domain, Space(domain.mesh, 2)).stiffness
    assert budget.entries(domain.mesh, 2) == pytest.approx(stiffness.nnz, rel=0.06)


def test_a_factor_that_would_not_fit_gives_way_to_multigrid_and_a_mesh_that_would_not_is_refused(monkeypatch):
    case, point = STRIP.replace(layers=[SOIL.replace(nu=0.49)]), [(0, 0, 0)]
    direct = at_order(case, coarse(), 2, point).settlement
    monkeypatch.setattr(budget, "factor_bytes", lambda *_: 1e30)
    monkeypatch.setattr(linear, "sparse_lu", None)
    assert at_order(case, coarse(), 2, point).settlement == pytest.approx(direct)
    monkeypatch.setattr(memory, "free_bytes", lambda: 1e6)
    with pytest.raises(UnsupportedError, match=r"need about 0\.15 GB and 0\.001 GB is free"):
        fe.solve(case, coarse())


def test_free_faces_are_placed_and_cavities_and_overhangs_warned_of():
    mesh = skfem.MeshQuad.init_tensor(np.linspace(-2, 2, 9), np.linspace(0, 1, 5))
    mesh = mesh.restrict(lambda x: (abs(x[0] - 1.25) > 0.2) | (abs(x[1] - 0.375) > 0.1))
    names = {"surface": lambda x: x[1] == 0, "base": lambda x: (x[1] == 1) & (abs(x[0]) > 0.5)}
    notes = bind(STRIP, mesh.with_boundaries(names | {"sides": lambda x: abs(x[0]) == 2})).notes
    assert "face from (-0.5, 1) to (0.5, 1) looks downwards" in notes[0]
    assert "closed cavity from (1, 0.25) to (1.5, 0.5)" in notes[1]
    assert notes[2].startswith("6 outer facets")


def moved_node(kind):
    mesh = coarse(kind)
    mesh.doflocs[0, (mesh.p[0] == 0) & (mesh.p[1] == 0.5)] = 0.8
    return mesh


def cracked():
    mesh = coarse()
    t = np.where(geometry.centres(mesh)[0] > 0, mesh.t + mesh.nvertices, mesh.t)
    names = {"surface": lambda x: x[1] == 0, "base": lambda x: x[1] == 1, "sides": lambda x: abs(x[0]) == 2}
    return skfem.MeshQuad(np.hstack([mesh.p, mesh.p]), t).remove_unused_nodes().with_boundaries(names)


@pytest.mark.parametrize(
    ("changes", "mesh", "message"),
    [
        ({}, moved_node(skfem.MeshTri), r"cell \d+ at .* is inverted"),
        ({}, moved_node(skfem.MeshQuad), r"cell \d+ at .* is inverted"),
        ({}, cracked(), "without sharing nodes"),
        ({}, replace(coarse(), doflocs=coarse().p[::-1].copy()), "is not level"),
        ({}, skfem.MeshQuad(), "no group of facets named 'surface'"),
        ({}, "ground.msh", "must be a scikit-fem mesh"),
        ({"loads": [Strip(width=1, at=2, pressure=1)]}, coarse(), r"loads\[1\]: only 50% of it"),
        ({"loads": [LineLoad(force=1, at=3)]}, coarse(), r"loads\[1\]: only 0% of it"),
        ({"slips": [0.5]}, coarse(), "slips: your own mesh cannot"),
        ({"layers": [SOIL.replace(cv=1)], "times": [1]}, coarse(), "times: your own mesh cannot"),
        ({"sheets": [0.5]}, coarse(), "sheets: a sheet cannot"),
        (
            {"layers": [Layer(E=1, nu=0)], "boreholes": [{"at": x, "bottoms": [1]} for x in (0, 1)]},
            coarse(),
            "boreholes: your own mesh cannot",
        ),
        ({"base": "half-space", "layers": [Layer(E=1, nu=0)]}, coarse(), "base: a half-space cannot"),
        ({"base": "frictionless", "mesh": {"file": "-", "sides": ""}}, coarse(), "sliding away"),
        ({"state": "axisymmetric", "loads": [PointLoad(force=1)]}, coarse(), "x is the radius"),
        ({"layers": [SOIL.replace(thickness=2, E_bottom=2)]}, coarse(), r"layers\[1\]\.thickness"),
        ({"points": [(0, 0, 0), (3, 0, 0)]}, coarse(), r"points\[2\].*outside the mesh"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(changes, mesh, message):
    with pytest.raises(InputError, match=message):
        fe.solve(STRIP.replace(**changes), mesh)
