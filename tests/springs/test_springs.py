"""Springs from the continuum, checked by statics and by a solver of their own."""

import csv
import json

import numpy as np
import pytest
from typer.testing import CliRunner

from elastolayer import (
    Beam,
    Case,
    Circle,
    Embankment,
    InputError,
    Layer,
    Raft,
    Rectangle,
    Strip,
    solve,
    springs,
)
from elastolayer.cli.app import app
from elastolayer.design import members
from elastolayer.plots.springs import plot_springs

GROUND = {"layers": [Layer(thickness=1, E=1, nu=0.3)], "tolerance": 1e-3}


@pytest.fixture(scope="module")
def raft():
    slab = Raft(length=3, width=2, thickness=0.1, E=1000, nu=0.2, pressure=1, patches=[(0.5, 0, 1, 1, 2)])
    return springs(Case(state="3d", rafts=[slab], **GROUND))


def test_a_raft_needs_more_than_one_k(raft):
    models = raft.bodies[0].models
    assert raft.converged
    assert models["grid"].settlement_error < 0.01
    for name in ("zones", "grid", "two_parameter"):
        assert models[name].settlement_error < models["uniform"].settlement_error / 3
        assert models[name].moment_error < models["uniform"].moment_error / 3
    k = models["grid"].springs.k
    assert k[0, 0] > k[0, len(k[0]) // 2] > k[len(k) // 2, len(k[0]) // 2] > 0


def test_the_best_k_errs_equally_both_ways(raft):
    item = raft.bodies[0]
    misses = (item.models["uniform"].settlement - item.settlement) / item.settlement.max()
    assert (misses.max(), -misses.min()) == pytest.approx(
        [item.models["uniform"].settlement_error] * 2, rel=0.01
    )


def test_the_map_shows_the_springs(raft):
    _, grid, settlement, _ = plot_springs(raft)
    assert (grid.collections[0].get_array() == raft.bodies[0].models["grid"].springs.k).all()
    assert len(settlement.lines) == 5
    with pytest.raises(InputError, match="number"):
        plot_springs(raft, 2)


@pytest.mark.parametrize(
    ("state", "load", "settlement"),
    [
        ("3d", Rectangle(length=1, width=1, force=1, rigid=True), 0.45398),
        ("axisymmetric", Circle(radius=0.5, force=1, rigid=True), 0.560336),
        ("plane-strain", Strip(width=1, force=1, rigid=True), 0.582864),
    ],
)
def test_a_rigid_footing_gets_its_pressure_over_its_settlement(state, load, settlement):
    design = springs(Case(state=state, loads=[load], **GROUND))
    models = design.bodies[0].models
    assert models["uniform"].springs.k.item() == pytest.approx(1 / load.area / settlement, rel=1e-3)
    assert max(model.settlement_error for model in models.values()) < 2e-3
    assert np.isnan(models["grid"].moment_error)


def test_a_circle_that_a_neighbour_tilts():
    loads = [Circle(radius=0.5, force=1, rigid=True), Circle(radius=0.4, at=(0.7, 0.7), force=3)]
    item = springs(
        Case(state="3d", loads=loads, layers=[Layer(thickness=4, E=1, nu=0.3)], tolerance=1e-3)
    ).bodies[0]
    assert item.models["grid"].settlement_error < 0.01 < item.models["zones"].settlement_error
    assert "neighbouring" in item.notes[0]


def outcome(case):
    models = springs(case).bodies[0].models.values()
    return [np.sort(model.springs.k.ravel()) for model in models], [
        model.settlement_error for model in models
    ]


@pytest.mark.parametrize(
    ("footing", "turned"),
    [
        (Circle(radius=0.5, force=1, moment=(0.1, 0), rigid=True), {"moment": (-0.06, 0.08)}),
        (
            Rectangle(length=1, width=0.6, force=1, moment=(0.1, 0.02), rigid=True),
            {"length": 0.6, "width": 1, "moment": (-0.02, 0.1)},
        ),
    ],
)
def test_turning_a_moment_changes_neither_springs_nor_verdicts(footing, turned):
    (ks, errors), (turned_ks, turned_errors) = (
        outcome(Case(state="3d", loads=[load], **GROUND)) for load in (footing, footing.replace(**turned))
    )
    assert turned_errors == pytest.approx(errors, abs=1e-4)
    assert np.concatenate(turned_ks) == pytest.approx(np.concatenate(ks), rel=2e-3)


DEEP = {"layers": [Layer(thickness=8, E=1, nu=0.3, unit_weight=0.01)], "tolerance": 1e-3}


def test_a_buried_circle_gets_its_own_settlement_and_the_pull_above_it():
    """The settlement, 0.236258, was computed separately by Hankel transforms."""
    circle = Circle(radius=1, force=1, depth=2, rigid=True)
    design = springs(Case(state="axisymmetric", embedment="buried", loads=[circle], **DEEP))
    models, pressure = design.bodies[0].models, design.reference.footings[0].pressure
    assert models["uniform"].springs.k.item() == pytest.approx(1 / np.pi / 0.236258, rel=1e-3)
    assert models["grid"].springs.k[0, 0] == pytest.approx(pressure.min() / 0.236258, rel=0.02)


BEAM = Beam(length=4, EI=1, forces=[(1, 1)])
HOLES = [{"at": x, "bottoms": [8]} for x in (-5, 5)]


@pytest.mark.parametrize(
    ("changes", "same"),
    [
        (
            {"embedment": "ignored", "beams": [BEAM.replace(depth=2, gross=True)]},
            {
                "layers": [Layer(thickness=6, E=1, nu=0.3)],
                "beams": [BEAM.replace(distributed=[(-2, 2, -0.02)])],
            },
        ),
        ({"slips": [8 - 1e-3]}, {"base": "frictionless"}),
        ({"boreholes": HOLES}, {}),
        ({"embedment": "pit", "beams": [BEAM.replace(depth=1e-3)]}, {}),
        (
            {
                "layers": [Layer(thickness=8, E=2, nu=0.3, creep={"ratio": 0.5, "time": 1, "part": "both"})],
                "times": [1],
            },
            {},
        ),
        (
            {"loads": [Strip(width=1, at=-1, force=1)]},
            {"beams": [BEAM.replace(distributed=[(-1.5, -0.5, 1)])]},
        ),
    ],
    ids=["ignored and gross", "slip", "boreholes", "pit", "times", "a load on it"],
)
def test_springs_follow_the_ground_as_it_is_stated(changes, same):
    plain = {"state": "plane-strain", "beams": [BEAM], **DEEP}
    (ks, errors), (wanted, _) = (outcome(Case(**plain | each)) for each in (changes, same))
    assert errors[2] < 0.01
    for model in (0, 2):
        assert np.median(ks[model]) == pytest.approx(np.median(wanted[model]), rel=1e-2)


def test_the_low_modes_of_a_raft_give_what_its_whole_member_gives(raft, monkeypatch):
    monkeypatch.setattr(members, "_LARGE_MEMBER", 0)
    monkeypatch.setattr(members, "refine_on_springs", None)
    quick = members.RaftTarget(raft.reference, raft.case, 0)
    for whole in raft.bodies[0].models.values():
        found = quick.judge(whole.springs)
        assert abs(found.settlement - whole.settlement).max() < found.settlement_uncertainty * quick.scale
        assert abs(found.moment - whole.moment).max() < found.moment_uncertainty * quick.moment_scale
        assert found.settlement_error == pytest.approx(whole.settlement_error, abs=2e-4)


def test_a_strip_that_lifts_off():
    strip = Strip(width=1, force=1, moment=0.35, rigid=True, no_tension=True)
    design = springs(Case(state="plane-stress", slice_thickness=0.2, loads=[strip], **GROUND))
    assert design.reference.footings[0].contact_share < 0.9
    assert design.bodies[0].models["grid"].settlement_error < 0.01


def test_negative_springs_become_preloads():
    beam = Beam(length=3, EI=1e-3, forces=[(0.3, 1)])
    item = springs(Case(state="plane-strain", beams=[beam], **GROUND)).bodies[0]
    grid = item.models["grid"]
    assert grid.settlement_error < 0.01
    assert grid.springs.k.min() > 0
    assert grid.springs.preload.min() < 0
    assert any("negative" in note and "preload" in note for note in item.notes)


def test_an_unloaded_body_has_no_springs():
    loads = [Strip(width=1, force=0, rigid=True), Strip(width=1, at=2, force=1)]
    item = springs(Case(state="plane-strain", loads=loads, **GROUND)).bodies[0]
    assert not item.models
    assert "no k" in item.notes[0]


def test_refusals():
    with pytest.raises(InputError, match="rigid = true"):
        springs(Case(state="plane-strain", loads=[Strip(width=1, force=1)], **GROUND))
    strip = Strip(width=1, force=1, rigid=True)
    with pytest.raises(InputError, match="without bound"):
        springs(Case(state="plane-strain", base="half-space", layers=[Layer(E=1, nu=0.3)], loads=[strip]))


CASE = """
state = "3d"
tolerance = 1e-3
units = {length = "ft", force = "kip"}
layers = [{thickness = 20, E = 400, nu = 0.3}]
beams = [{name = "=wall", length = 30, width = 4, EI = 2e5, forces = [[-6, 100], [9, 150]]}]
"""


def test_the_written_springs_work_in_another_program(tmp_path):
    """Finite differences on the CSV's springs must return the continuum's deflection."""
    (tmp_path / "beam.toml").write_text(CASE)
    run = CliRunner().invoke(app, ["springs", str(tmp_path / "beam.toml"), "--json", "--out", str(tmp_path)])
    assert run.exit_code == 0
    data = json.loads(run.stdout)
    with (tmp_path / "beams_1_grid.csv").open(encoding="utf-8-sig") as file:
        cells = list(csv.DictReader(file))
    edges = [-15, *(float(cell["x to (ft)"]) for cell in cells)]
    running = np.cumsum([0, *(float(cell["spring (kip/ft)"]) for cell in cells)])
    x = np.linspace(-15, 15, 301)
    nodal = np.diff(np.interp(np.linspace(-15.05, 15.05, 302), edges, running))
    curvature = np.diff(np.eye(301), 2, axis=0) / 0.1**2
    load = 100 * np.isclose(x, -6) + 150 * np.isclose(x, 9)
    deflection = np.linalg.solve(2e5 * 0.1 * curvature.T @ curvature + np.diag(nodal), load)
    beam = data["reference"]["beams"][0]
    error = abs(np.interp(beam["x"], x, deflection) - beam["deflection"]).max() / max(beam["deflection"])
    assert error < 0.01
    assert error == pytest.approx(data["bodies"][0]["models"]["grid"]["settlement_error"], abs=3e-4)
    assert "'=wall" in (tmp_path / "springs.csv").read_text(encoding="utf-8-sig")
    assert (tmp_path / "beams_1_springs.png").read_bytes().startswith(b"\x89PNG")


def test_springs_leave_out_an_embankment_that_is_taken_off():
    strip = Strip(width=2, force=300, rigid=True)
    bank = Embankment(height=3, crest_width=6, slope=30, unit_weight=20, end=200)
    case = Case(
        state="plane-strain", layers=[Layer(thickness=8, E=8e3, nu=0.3)], loads=[strip], tolerance=1e-3
    )
    after = springs(case.replace(loads=[strip, bank], times=[300])).bodies[0]
    assert after.models["uniform"].springs.k == pytest.approx(solve(case).footings[0].stiffness / 2, rel=2e-3)
    assert not any("neighbouring" in note or "lies on" in note for note in after.notes)
