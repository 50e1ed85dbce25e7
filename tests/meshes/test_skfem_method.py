"""The method skfem: its errors, its forms, its refusals, and that every command runs it when asked."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import skfem
from skfem_sweep import check, error_ratios, independent, other_points
from typer.testing import CliRunner

import elastolayer as el
from elastolayer import Case, Circle, Layer, PointLoad, Rectangle, Strip, UnsupportedError, fe
from elastolayer.cli.app import app
from elastolayer.fe import memory
from elastolayer.fe.cell_forces import contact_forces
from elastolayer.fe.grounds.meshed import assembly, forms
from elastolayer.fe.grounds.meshed.automatic import plan, served, solver
from elastolayer.fe.grounds.meshed.automatic.domain import planned_domain
from elastolayer.fe.grounds.meshed.lagrange import Space
from elastolayer.meshes import layer_mesh
from elastolayer.meshes.symmetry import planes_of_symmetry
from elastolayer.model.derived.points import case_points
from elastolayer.reference.solver import as_solved_by
from elastolayer.sweeps import jobs

SOIL = Layer(thickness=1, E=1, nu=0.3)
STRIP = Case(state="plane-strain", layers=[SOIL], loads=[Strip(width=1, pressure=1)], tolerance=1e-2)
PAD = Rectangle(length=1, width=1, pressure=1)
DISC = Circle(radius=4, pressure=1)
RING_OF_ITS_AREA = Circle(radius=5, inner_radius=3, pressure=1)
SQUARE = STRIP.replace(state="3d", loads=[PAD])
FOOTING = STRIP.replace(loads=[Strip(width=1, force=1, rigid=True)])


def assert_within_errors(case, found):
    ratios = error_ratios(found, independent(case), other_points(case, 0))
    assert max(ratios.values()) <= 1, ratios


# Seed 0 has a point beside a rough circle, and seed 13 a load buried in incompressible soil.
@pytest.mark.parametrize("seed", [0, 1, 12, 13, 14])
def test_random_cases_lie_within_their_errors(seed):
    found, ratios = check(seed)
    assert (found.method, found.converged) == ("skfem", True)
    assert max(ratios.values()) <= 1, ratios


def test_a_quarter_stands_for_the_whole(monkeypatch):
    # Cells that grow faster are fewer, and the errors must hold on them too.
    monkeypatch.setitem(plan._GRADES, 3, (plan._Grade(0.0, 2, 3, growth=5.0, fading_growth=5.0),))
    monkeypatch.setattr(solver, "_MOST_REFINEMENTS", 2)
    pad = PAD.replace(at=(3, -2), rigid=True)
    case = SQUARE.replace(loads=[pad], tolerance=None)
    found = el.solve(case, "skfem")
    assert found.case.tolerance == 0.05
    assert "states no tolerance, so the method skfem took 0.05" in found.notes[0]
    case = case.replace(tolerance=0.1)
    assert found.basis.mesh.p.min(axis=1) == pytest.approx([3, -2, 0])
    assert found.reaction == pytest.approx(1)
    assert_within_errors(case, found)
    edges = ([-0.5, -0.2, 0.1, 0.5], [-0.5, 0.3, 0.5])
    forces = contact_forces(found, 0, *edges)
    assert forces.sum() == pytest.approx(1)
    assert forces == pytest.approx(contact_forces(el.solve(case), 0, *edges), rel=case.tolerance)


@pytest.mark.parametrize(
    ("loads", "axes"),
    [
        ([PAD], [0, 1]),
        ([PAD.replace(traction=(1, 0))], [1]),
        ([PAD.replace(rigid=True, moment=(0, 0.1))], [0]),
        ([PAD, PAD.replace(at=(3, 0))], [0, 1]),
        ([PAD, PAD.replace(at=(3, 0), pressure=2)], [1]),
        ([PAD, PAD.replace(at=(3, 3))], []),
        ([PointLoad(force=1), Circle(radius=1, pressure=1, at=(0, 0.5))], [0]),
        ([el.Polygon(vertices=[(0, 0), (2, 0), (1, 1)], pressure=1)], [0]),
        ([PAD.replace(length=30), DISC.replace(at=(-6, 0)), DISC.replace(at=(6, 0))], [0, 1]),
        ([PAD.replace(length=30), DISC.replace(at=(-6, 0)), RING_OF_ITS_AREA.replace(at=(6, 0))], [1]),
    ],
)
def test_planes_of_symmetry(loads, axes):
    assert [plane.axis for plane in planes_of_symmetry(SQUARE.replace(loads=loads))] == axes


@pytest.mark.parametrize("base", ["bonded", "frictionless"])
def test_near_sides_count_in_the_error_and_are_moved_out(base, monkeypatch):
    case = STRIP.replace(state="axisymmetric", base=base, loads=[Circle(radius=1, pressure=1)])
    case = case.replace(points=[(0, 0, 0), (1.2, 0, 0)], layers=[SOIL.replace(nu=0.45)], tolerance=2e-3)
    monkeypatch.setattr(plan, "_reach", lambda _: 0.5)
    moved = el.solve(case, "skfem")
    assert moved.converged
    assert moved.basis.mesh.p[0].max() > 5

    monkeypatch.setattr(solver, "_MOST_REFINEMENTS", 2)
    near = el.solve(case, "skfem")
    off = np.abs(near.settlement - el.solve(case, "exact").settlement)
    assert off.max() > case.tolerance * near.settlement.max()
    assert (off <= near.error).all()
    assert "the distance of the sides" in near.notes[-1]


@pytest.mark.parametrize(("nu", "name"), [(0.3, "stiffness_form"), (0.5, "mixed_form")])
def test_the_public_forms_are_what_runs(nu, name, monkeypatch):
    case = STRIP.replace(layers=[SOIL.replace(nu=nu)], tolerance=0.1)
    before = el.solve(case, "skfem").settlement
    public = getattr(fe, name)
    monkeypatch.setattr(forms, name, lambda layer, *rest: public(layer.replace(E=2), *rest))
    assert el.solve(case, "skfem").settlement == pytest.approx(before / 2)


@pytest.mark.parametrize("state", ["plane-stress", "plane-strain", "axisymmetric"])
def test_a_form_assembles_as_scikit_fems_own_loop_does(state):
    soil = SOIL.replace(n=2, E_bottom=3)
    moves = skfem.ElementVector(skfem.ElementTriP2())
    for form, element in ((fe.stiffness_form, moves), (fe.mixed_form, moves * skfem.ElementTriP1())):
        basis = skfem.Basis(skfem.MeshTri().refined(), element)
        modulus = 1 + 2 * np.asarray(basis.global_coordinates())[1]
        by_loop = skfem.BilinearForm(form(soil, state).form).assemble(basis, modulus=modulus)
        assert form(soil, state).assemble(basis).toarray() == pytest.approx(by_loop.toarray(), abs=1e-11)


@pytest.mark.parametrize("nu", [0.3, 0.49])
def test_the_faster_assembly_in_3_d_is_the_form(nu):
    soil = SOIL.replace(nu=nu, E_bottom=3)
    case = SQUARE.replace(layers=[soil])
    domain = planned_domain(case, plan.first_plan(case, case_points(case)))
    space = Space(domain.mesh, 2)
    pressures = Space(domain.mesh, 1)
    cells = np.array([0, 7])
    (hooke,) = assembly.laws(domain)
    fast = assembly._by_gradients(domain, space, pressures, cells, hooke)
    stiffness = fast.stiffness.swapaxes(2, 3).reshape(2, 81, 81)
    moves = skfem.ElementVector(space.element)

    def by_form(form, element):
        basis = skfem.CellBasis(domain.mesh, element, quadrature=space.rule, elements=cells)
        return form.elemental(basis).tolocal()

    if nu < 0.45:
        assert stiffness == pytest.approx(by_form(fe.stiffness_form(soil, "3d"), moves), abs=1e-10)
        return
    # Herrmann's split: 2 G acts on the whole strain, and the pressure carries only Lamé's lambda.
    shear_alone = Layer(thickness=1, E=1 / (1 + nu), E_bottom=3 / (1 + nu), nu=0)
    assert stiffness == pytest.approx(by_form(fe.stiffness_form(shear_alone, "3d"), moves), abs=1e-10)
    mixed = by_form(fe.mixed_form(soil, "3d"), moves * pressures.element)
    scale = hooke.volume[0]
    bulk_over_lambda = (1 + nu) / (3 * nu)
    assert -fast.coupling == pytest.approx(scale * mixed[:, 81:, :81], abs=1e-10)
    assert -fast.give == pytest.approx(scale**2 * bulk_over_lambda * mixed[:, 81:, 81:], abs=1e-10)


def test_the_vector_does_the_work_of_the_load():
    found = el.solve(STRIP, "skfem")
    basis = found.basis
    stored = found.vector @ fe.stiffness_form(SOIL, STRIP.state).assemble(basis) @ found.vector
    x, weights = np.polynomial.legendre.leggauss(40)
    work = weights / 2 @ el.solve(STRIP, "exact").at(np.c_[x / 2, 0 * x, 0 * x]).settlement
    assert stored == pytest.approx(work, rel=1e-3)


def test_map_coordinates_change_nothing():
    far = FOOTING.replace(loads=[FOOTING.loads[0].replace(at=5_123_456.7)], tolerance=1e-3)
    near = el.solve(FOOTING.replace(tolerance=1e-3), "skfem")
    assert el.solve(far, "skfem").settlement == pytest.approx(near.settlement, abs=1e-5)


@pytest.mark.parametrize(
    ("case", "key"),
    [
        (STRIP.replace(base="half-space", layers=[Layer(E=1, nu=0.3)]), "base"),
        (STRIP.replace(sheets=[0.5]), "sheets"),
        (STRIP.replace(layers=[SOIL, SOIL], slips=[1]), "slips"),
        (STRIP.replace(layers=[SOIL.replace(cv=1)], times=[1]), "times"),
        (el.load_case("example:tilting-building"), "boreholes"),
        (FOOTING.replace(layers=[], subgrade={"k": 1}), "layers"),
        (SQUARE.replace(loads=[Circle(radius=1, force=1, rigid=True)]), "loads[1]"),
        (
            FOOTING.replace(loads=[FOOTING.loads[0].replace(moment=0.4, no_tension=True)]),
            "loads[1].no_tension",
        ),
    ],
)
def test_what_is_not_served_is_refused_by_name(case, key):
    with pytest.raises(UnsupportedError, match=rf"^{re.escape(key)}: .*skfem.*use method fe"):
        el.solve(case, "skfem")


def test_a_key_that_the_method_does_not_know_is_refused(monkeypatch):
    monkeypatch.setitem(served._KEYS, Layer, served._KEYS[Layer].replace(" E_bottom", ""))
    served.check_served(STRIP)
    with pytest.raises(UnsupportedError, match=r"^layers\[1\].E_bottom: "):
        el.solve(STRIP.replace(layers=[SOIL.replace(E_bottom=2)]), "skfem")


@pytest.mark.parametrize(
    ("free", "remedy"), [(3e9, "set tolerance = 0.005, or"), (2e8, "no looser tolerance fits either, so")]
)
def test_a_tolerance_beyond_the_memory_is_refused_before_any_solve(free, remedy, monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: free)
    monkeypatch.setattr(solver.MeshedLayer, "equations", None)
    with pytest.raises(UnsupportedError, match=rf"^tolerance: .* GB is free; {remedy} use method fe"):
        el.solve(SQUARE.replace(tolerance=1e-4), "skfem")


@pytest.mark.parametrize("command", [["solve"], ["springs"], ["compare", "--law", "steinbrenner"]])
def test_a_command_runs_the_method_that_it_names(command, tmp_path, monkeypatch):
    case = FOOTING.replace(loads=[FOOTING.loads[0].replace(depth=0.2)], embedment="buried", tolerance=3e-2)
    el.save_case(case, tmp_path / "case.toml")
    monkeypatch.setattr(fe, "solve", None)
    result = CliRunner().invoke(app, [*command, str(tmp_path / "case.toml"), "--method", "skfem", "--json"])
    assert result.exit_code == 0, result.output
    data = json.loads(result.stdout)
    assert data.get("reference", data)["method"] == "skfem"


def test_springs_agree_with_those_of_fe():
    beam = el.Beam(length=2, EI=0.05, at=3, forces=[(0.4, 1)])
    case = STRIP.replace(state="plane-stress", slice_thickness=0.5, loads=[], beams=[beam], tolerance=1e-2)
    ours, theirs = (el.springs(case, method).bodies[0].models for method in ("skfem", "fe"))
    assert ours["uniform"].springs.k == pytest.approx(theirs["uniform"].springs.k, rel=1e-2)
    assert ours["grid"].converged
    assert ours["grid"].settlement_error < 0.01


def test_a_sweep_does_not_reuse_another_methods_results(tmp_path):
    with ThreadPoolExecutor(1) as executor:
        options = {"store": tmp_path / "cases.sqlite", "executor": executor}
        sweeps = [el.sweep(STRIP, {"layers[1].nu": [0.3]}, m, **options) for m in ("fe", "skfem", "skfem")]
    assert [sweep.outcomes[0].status for sweep in sweeps] == ["ok"] * 3
    assert [sweep.outcomes[0].reused for sweep in sweeps] == [False, False, True]
    assert "Solved by scikit-fem." in sweeps[1]._repr_html_()


def test_the_walk_through_recovers_the_constants():
    page = Path(__file__).parents[2] / "docs" / "guide" / "walkthroughs" / "scikit-fem.md"
    names = {}
    exec(re.search(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)[1], names)
    exact = el.calibrate(0.3, method="exact", with_kappa=False)
    assert names["alpha0"] == pytest.approx(exact.alpha0, rel=1e-3)
    assert names["beta0"] == pytest.approx(exact.beta0, rel=1e-2)


def test_only_a_case_in_3_d_that_states_no_tolerance_takes_the_methods_own():
    unstated = SQUARE.replace(tolerance=None)
    assert as_solved_by(unstated, "skfem").tolerance == 5e-2
    assert as_solved_by(unstated, "fe").tolerance == unstated.tolerance == 1e-4
    assert as_solved_by(SQUARE.replace(tolerance=1e-4), "skfem").tolerance == 1e-4
    assert as_solved_by(STRIP.replace(tolerance=None), "skfem").tolerance == 1e-4
    in_a_worker = Case(**json.loads(jobs.for_cases("skfem", ())(unstated))["case"])
    assert as_solved_by(in_a_worker, "skfem").tolerance == 5e-2


def test_a_uniform_load_adds_the_settlement_of_a_column():
    found = el.solve(STRIP.replace(loads=[*STRIP.loads, {"shape": "uniform", "pressure": 2}]), "skfem")
    # The strip's own is from the transform, and the column's is p H / E_oed.
    assert abs(found.at([(0, 0, 0)]).settlement[0] - (0.7086784 + 2 * 1.3 * 0.4 / 0.7)) < 1e-4
    with pytest.raises(UnsupportedError, match=r"^basis: a uniform load"):
        _ = found.vector


def test_a_coarse_mesh_of_your_own_keeps_its_accuracy_in_undrained_soil():
    case = STRIP.replace(layers=[SOIL.replace(nu=0.5)], points=[(0, 0, 0), (0.3, 0, 0), (0.7, 0, 0)])
    found = fe.solve(case, layer_mesh(case, 0))
    # With the mean pressure as the second field it is 2.1e-3.
    assert found.settlement == pytest.approx(el.solve(case, "exact").settlement, abs=1.5e-3)


def test_validate_checks_the_method_that_it_names(monkeypatch):
    monkeypatch.setattr(fe, "solve", None)
    monkeypatch.setattr("elastolayer.comparisons.validation.benchmarks._hayes", lambda _: ())
    result = CliRunner().invoke(app, ["validate", "--group", "benchmarks", "--method", "skfem", "--json"])
    assert result.exit_code == 0, result.output
    checks = json.loads(result.stdout)["checks"]
    assert [(check["method"], check["published"]) for check in checks] == [("skfem", 15.15), ("skfem", 15.24)]
    with pytest.raises(el.InputError, match=r"^groups: hahn has no check by the method skfem"):
        el.validate("hahn", method="skfem")


def test_a_comparison_says_when_its_reference_is_rough():
    rough, fine = (
        el.compare(FOOTING.replace(tolerance=tolerance), "skfem", laws=["steinbrenner"])._repr_html_()
        for tolerance in (0.1, 3e-3)
    )
    assert "The reference is rough." in rough
    assert "The reference is rough." not in fine
