"""A combination is the case that one would get by factoring its loads by hand."""

import copy
import csv
import json
import pickle

import numpy as np
import pytest
from typer.testing import CliRunner

import elastolayer as el
from elastolayer import fe, plots
from elastolayer.analytic import exact
from elastolayer.cli.app import app
from elastolayer.fe import solver as fe_solver
from elastolayer.fe.bodies import plate
from elastolayer.model.results.bodies import body_results
from elastolayer.model.results.solution import drawn_at, vertical_at
from elastolayer.output.jsonable import json_text

LAYER = {"thickness": 8, "E": 1e4, "nu": 0.3, "unit_weight": 20}
FACTORS = {
    "dead": {"G": 1},
    "full": {"G": 1, "Q": 1},
    "lasting": {"G": 1, "Q": 0.3},
    "factored": {"G": 1.35, "Q": 1.5},
    "reversed": {"G": 0.9, "Q": -0.5},
}
SLAB = {"length": 8, "width": 6, "thickness": 0.4, "E": 3e7, "nu": 0.2, "column_size": 0.5}


def square(x, **keys):
    return {"shape": "square", "width": 2, "at": (x, 0), **keys}


def strip(x=0, **keys):
    return {"shape": "strip", "width": 2, "at": x, **keys}


# Each takes s(G, Q), which gives a size either by load case or already factored.
SITES = {
    "pads": lambda s: {
        "state": "3d",
        "embedment": "ignored",
        "loads": [
            square(0, force=s(600, 100), moment=(s(0, 80), 0), rigid=True, depth=1, gross=True),
            square(5, force=s(300, 500), rigid=True, depth=1),
            square(-4, pressure=40, depth=1),
        ],
    },
    "flexible": lambda s: {
        "state": "plane-strain",
        "points": [(0, 0, 0), (3, 0, 2)],
        "loads": [
            strip(pressure=s(50, 20), pressure_right=s(80, 0), traction=s(0, 10)),
            {"shape": "line", "at": 5, "force": s(0, 30)},
            {
                "shape": "embankment",
                "at": -9,
                "height": 2,
                "crest_width": 2,
                "slope": 30,
                "unit_weight": s(20, 1),
            },
        ],
    },
    "raft": lambda s: {
        "state": "3d",
        "rafts": [
            SLAB
            | {"pressure": s(10, 5), "forces": [(-2, 0, s(500, 0)), (2, 1, s(300, 400))]}
            | {"walls": [(-3, -2, 3, -2, s(20, 10))], "couples": [(2, 1, s(0, 50), 0)]}
        ],
    },
    "beam": lambda s: {
        "state": "plane-strain",
        "loads": [strip(1, pressure=s(0, 20))],
        "beams": [{"length": 8, "EI": 1e5, "forces": [(0, s(200, 50))], "distributed": [(-4, 0, s(5, 30))]}],
    },
    "lift-off": lambda s: {
        "state": "plane-strain",
        "loads": [strip(force=s(200, 0), moment=s(0, 130), rigid=True, no_tension=True)],
    },
    "stress-dependent": lambda s: {
        "state": "plane-strain",
        "water_table": 0,
        "layers": [{"thickness": 4, "Cc": 0.3, "e0": 1, "nu": 0.1, "unit_weight": 18}],
        "loads": [{"shape": "uniform", "pressure": s(20, 30)}],
    },
    "in time": lambda s: {
        "state": "plane-strain",
        "layers": [LAYER | {"cv": 0.05}],
        "times": [30],
        "points": [(0, 0, 0)],
        "loads": [strip(pressure=s(50, 20), rise=60)],
    },
    "footing in time": lambda s: {
        "state": "plane-strain",
        "layers": [LAYER | {"cv": 0.05}],
        "times": [0, 300],
        "tolerance": 1e-2,
        "loads": [strip(force=s(150, 20), moment=(s(10, 30), 0), rigid=True)],
    },
    "triangles": lambda s: {
        "state": "3d",
        "tolerance": 1e-2,
        "rafts": [
            {key: SLAB[key] for key in ("thickness", "E", "nu", "column_size")}
            | {"vertices": [(0, 0), (6, 0), (0, 5)], "pressure": s(10, 5), "forces": [(2, 1, s(300, 400))]}
        ],
    },
    "section": lambda s: {
        "tolerance": 1e-2,
        "state": "plane-strain",
        "layers": [{"E": 1e4, "nu": 0.3}],
        "boreholes": [{"at": -9, "bottoms": [4]}, {"at": 9, "bottoms": [6]}],
        "loads": [strip(force=s(200, 20), moment=s(0, 40), rigid=True), strip(4, pressure=s(10, 50))],
    },
    "boreholes": lambda s: {
        "state": "3d",
        "tolerance": 3e-2,
        "layers": [{"E": 1e4, "nu": 0.3}],
        "boreholes": [{"at": -9, "bottoms": [4]}, {"at": 9, "bottoms": [6]}],
        "points": [(0, 0, 0), (3, 0, 1)],
        "loads": [square(0, force=s(600, 100), rigid=True), square(4, pressure=s(10, 50))],
    },
    "uniform": lambda s: {
        "state": "plane-strain",
        "loads": [{"shape": "uniform", "pressure": s(20, 30)}, strip(force=s(100, 20), rigid=True)],
    },
    "springs": lambda s: {
        "state": "plane-strain",
        "layers": None,
        "subgrade": {"k": 1e4},
        "beams": [{"length": 8, "EI": 1e5, "forces": [(0, s(200, 50)), (3, 40)]}],
    },
}


def stated(site, factors=FACTORS, **keys):
    sizes = SITES[site](lambda G, Q: {"G": G, "Q": Q})
    return el.Case(**{"layers": [LAYER], "tolerance": 1e-3, **sizes, **keys}, combinations=factors)


def by_hand(site, name):
    factors = FACTORS[name]
    sizes = SITES[site](lambda G, Q: factors["G"] * G + factors.get("Q", 0) * Q)
    return el.Case(**{"layers": [LAYER], "tolerance": 1e-3, **sizes})


def data_of(result):
    return json.loads(json_text(el.describe(result).data()))


def assert_within_errors(one, other, *names):
    """`names` come in pairs: of a value, and of its error. What is blank in one must be so in the other."""
    for name, error_name in zip(names[::2], names[1::2], strict=True):
        values = [np.asarray(getattr(own, name)) for own in (one, other)]
        allowed = np.add(getattr(one, error_name), getattr(other, error_name))
        np.testing.assert_array_equal(*map(np.isnan, values), name)
        assert not (abs(values[0] - values[1]).T > allowed.T).any(), name


def assert_same_state(one, other):
    np.testing.assert_allclose(one.points, other.points)
    assert_within_errors(
        one, other, "settlement", "error", "stress", "stress_error", "strain", "strain_error"
    )
    assert np.nanmax(one.error) <= 4 * np.nanmax(other.error)
    for pair in zip(body_results(one), body_results(other), strict=True):
        assert_within_errors(
            *pair, "settlement_range", "settlement_range_error", "pressure", "pressure_error"
        )
        assert pair[0].reaction == pytest.approx(pair[1].reaction, rel=1e-4)
    for pair in zip(one.footings, other.footings, strict=True):
        assert_within_errors(*pair, "tilt", "tilt_error")
    for pair in zip(one.beams, other.beams, strict=True):
        assert_within_errors(*pair, "moment_range", "moment_error", "shear", "shear_error")
    for pair in zip(one.rafts, other.rafts, strict=True):
        assert_within_errors(*pair, "moment_range", "moment_range_error", "moment", "moment_error")
        assert_within_errors(*pair, "angular_distortion", "angular_distortion_error")


# Two load cases take two solves, but for these. The pads have a third load that counts once.
SOLVES = {"pads": 3, "in time": 1, "lift-off": 3, "springs": 0}


@pytest.mark.parametrize("site", SITES)
def test_each_combination_agrees_with_its_loads_factored_by_hand(site, monkeypatch):
    names = ["dead", "lasting", "factored", *(["full"] if site == "pads" else [])]
    solves = count_solves(monkeypatch)
    envelope = el.solve(stated(site, {name: FACTORS[name] for name in names}))
    if site != "stress-dependent":
        assert len(solves) == SOLVES.get(site, 2)
    assert list(envelope.combinations) == names
    found = envelope.combinations["lasting"]
    alone = el.solve(by_hand(site, "lasting"))
    assert (found.load, found.converged, found.notes) == (pytest.approx(alone.load), True, alone.notes)
    assert found.reaction == pytest.approx(alone.reaction, rel=1e-3, nan_ok=True)
    for pair in zip((found, *found.history), (alone, *alone.history), strict=True):
        assert_same_state(*pair)
    if alone.course:
        assert found.course.point == alone.course.point
        assert_within_errors(found.course, alone.course, "t90", "t90_error", "immediate", "immediate_error")
        (later,), (later_alone,) = (own.over_time([(0.5, 0, 1)], [15]) for own in (found, alone))
        assert_same_state(later, later_alone)
        assert_within_errors(later, later_alone, "pore_pressure", "pore_pressure_error")
    description = el.describe(envelope)
    assert "combination" in str(description)
    assert len(description.tables["combinations"]) == len(names)
    on_boreholes = bool(alone.case.boreholes)
    assert ("Doubt between boreholes" in [line.label for line in headlines(envelope)]) == on_boreholes
    assert ("all-body-doubt" in description.tables) == on_boreholes


def count_solves(monkeypatch):
    """The cases that the finite elements solve from now on."""
    solved = []
    solver_for = fe_solver._solver_for
    monkeypatch.setattr(fe_solver, "_solver_for", lambda case: solved.append(case) or solver_for(case))
    return solved


def test_summed_combinations_hold_their_errors_against_the_exact_method():
    loads = [square(0, pressure={"G": 50, "Q": 100}), square(3, pressure={"G": 80, "Q": 0})]
    factors = FACTORS | {"cancelling": {"G": 1, "Q": -0.5}}
    points = [(0, 0, 0), (3, 0, 0), (1.5, 0, 1)]
    case = el.Case(state="3d", layers=[LAYER], loads=loads, points=points, combinations=factors)
    references = el.solve(case.replace(tolerance=1e-8), "exact").combinations
    for name, found in el.solve(case).combinations.items():
        assert (abs(found.settlement - references[name].settlement) <= found.error).all()
        assert found.error.max() < 1e-4 * abs(found.settlement).max()


def test_a_sum_that_cancels_too_far_is_solved_after_all():
    loads = [strip(force={"G": 100, "Q": 90}, rigid=True), strip(3, force={"G": 100, "Q": 80}, rigid=True)]
    factors = {"dead": {"G": 1}, "live": {"Q": 1}, "left": {"G": 1, "Q": -1}}
    case = el.Case(state="plane-strain", layers=[LAYER], loads=loads, combinations=factors)
    members = [case.combination(name) for name in factors]
    # The terms only just meet this, so their difference cannot.
    tolerance = 1.5 * el.solve(members[0]).steps[-1].change
    members = [member.replace(tolerance=tolerance) for member in members]
    *_, left = map(fe_solver.solver_for_all(members), members)
    assert left.converged
    assert left.footings[1].error <= tolerance * left.footings[1].settlement_range[1]


def test_a_point_load_that_cancels_leaves_a_settlement_under_it():
    loads = [strip(pressure={"G": 50}), {"shape": "line", "at": 5, "force": {"Q": 30}}]
    factors = {"up": {"G": 2, "Q": -2}, "down": {"G": 2, "Q": 2}, "dead": {"G": 1}}
    case = el.Case(
        state="plane-strain", layers=[LAYER], loads=loads, points=[(5, 0, 0)], combinations=factors
    )
    found = el.solve(case).combinations
    assert np.isnan(found["down"].settlement[0])
    assert_within_errors(found["dead"], el.solve(case.combination("dead"), "exact"), "settlement", "error")


def test_a_raft_whose_stations_follow_its_heaviest_columns_is_summed_at_its_own(monkeypatch):
    monkeypatch.setattr(plate, "_MAX_STATION_LINES", 1)
    forces = [(1.1, 0, {"G": 300, "Q": 0}), (1.12, 0, {"G": 100, "Q": 400})]
    factors = {name: FACTORS[name] for name in ("dead", "lasting", "factored")}
    raft = SLAB | {"forces": forces}
    case = el.Case(state="3d", layers=[LAYER], rafts=[raft], combinations=factors, tolerance=1e-2)
    solves = count_solves(monkeypatch)
    found = el.solve(case).combinations
    assert len(solves) == 2
    assert not np.array_equal(found["lasting"].rafts[0].x, found["factored"].rafts[0].x)
    assert_same_state(found["lasting"], el.solve(case.combination("lasting")))


def test_a_summed_solution_survives_pickling():
    found = el.solve(stated("beam")).combinations["lasting"]
    rows = [(1, 0, 1)]
    assert pickle.loads(pickle.dumps(found)).at(rows).settlement == found.at(rows).settlement


def test_points_that_every_combination_draws_are_summed_rightly():
    rows = np.array([(0, 0, 2), (5, 0, 3), (-4, 0, 1.5)])
    for number, solution in enumerate(el.solve(stated("beam")).combinations.values()):
        places = np.roll(rows, number, axis=0)
        drawn, asked = drawn_at(solution, places), solution.at(places)
        assert (abs(drawn.stress - asked.stress).max(axis=1) <= asked.stress_error).all()


def test_the_relief_and_a_plain_size_count_once():
    case = stated("pads").combination("factored")
    assert case.total_load == pytest.approx(1.35 * 900 + 1.5 * 600 + 40 * 4 - 20 * 4)


def test_lift_off_is_found_only_in_the_combinations_that_have_it():
    found = el.solve(stated("lift-off")).combinations
    assert found["dead"].footings[0].contact_share == pytest.approx(1)
    assert found["full"].footings[0].contact_share < 0.8


def test_a_combination_may_leave_a_body_or_the_whole_site_unloaded():
    loads = [strip(force={"G": 100}, rigid=True), strip(3, force={"Q": 100}, rigid=True)]
    factors = {"left": {"G": 1}, "right": {"Q": 1}, "nothing": {}}
    case = el.Case(state="plane-strain", layers=[LAYER], loads=loads, combinations=factors)
    envelope = el.solve(case)
    left, right, nothing = (own.footings for own in envelope.combinations.values())
    assert left[1].settlement == pytest.approx(right[0].settlement, abs=left[1].error + right[0].error)
    assert (nothing[0].settlement, envelope.converged) == (0, True)
    assert data_of(envelope)["combinations"]["nothing"]["load"] == 0
    with pytest.raises(el.InputError, match=r"loads\[2\].*must press down.*combinations left, nothing"):
        case.replace(loads=[loads[0], loads[1] | {"no_tension": True}])


def test_a_limit_is_judged_in_every_combination_and_not_only_in_the_one_that_settles_most():
    loads = [strip(force={"G": 200, "Q": 100}, rigid=True), strip(6, force={"G": 200, "W": -150}, rigid=True)]
    factors = {"heavy": {"G": 1.5, "Q": 0.1}, "wind": {"G": 1, "W": 1}}
    limits = {"settlement": 1, "relative_rotation": "1/500"}
    envelope = el.solve(
        el.Case(state="plane-strain", layers=[LAYER], loads=loads, combinations=factors, limits=limits)
    )
    data = data_of(envelope)
    assert data["combination"] == data["summary"]["settlement"]["combination"] == "heavy"
    assert data["footings"] == data["combinations"]["heavy"]["footings"]
    assert data["summary"]["relative_rotation"]["combination"] == "wind"
    assert [item["combination"] for item in data["summary"]["exceeded"]["relative_rotation"]] == ["wind"]
    summary = el.describe(envelope).sections["Summary"]
    said = {line.label: line.remark for line in summary if hasattr(line, "label")}
    assert said["Limit of 1/500"] == "EXCEEDED at footing 1 to footing 2; combination wind"
    assert said["Limit of 1000 mm"] == "met in every combination; heavy comes closest"


def headlines(envelope):
    return [line for line in el.describe(envelope).sections["Summary"] if hasattr(line, "label")]


def test_a_settlement_with_no_bound_governs_those_that_have_one():
    loads = [strip(pressure={"G": 50}), {"shape": "line", "at": 5, "force": {"Q": 30}}]
    factors = {"dead": {"G": 1}, "full": {"G": 1, "Q": 1}, "up": {"G": -1}}
    case = el.Case(state="plane-strain", layers=[LAYER], loads=loads, combinations=factors, tolerance=1e-2)
    settlement, heave, *others = headlines(el.solve(case, "exact"))
    assert settlement.remark == "unbounded at x = 5 m, under load 2; combination full"
    assert (heave.label, heave.remark[-2:]) == ("Largest heave", "up")
    assert not [line for line in others if line.label.startswith("Largest")]


def test_an_earlier_settlement_follows_the_final_one_and_not_another_combinations_heave():
    disc = {"shape": "circle", "radius": 1}
    loads = [disc | {"pressure": {"G": 10, "W": -300}}, disc | {"pressure": {"Q": 100}, "end": 5}]
    factors = {"preload": {"G": 1, "Q": 1}, "wind": {"G": 1, "W": 1}, "passing": {"Q": 0.5, "W": 0.1}}
    layers = [{"E": 1e4, "nu": 0.3}]
    keys = {"state": "axisymmetric", "base": "half-space", "times": [9], "tolerance": 1e-2}
    case = el.Case(**keys, layers=layers, loads=loads, combinations=factors)
    final, earlier, heave, *_ = headlines(el.solve(case, "exact"))
    assert (final.label, heave.label) == ("Largest final settlement", "Largest heave")
    # Boussinesq: 2 (1 - nu^2) p a / E.
    assert earlier.value == pytest.approx(2 * 0.91 * 110 / 1e4, rel=1e-3)


def test_sagging_and_hogging_may_be_governed_by_different_combinations():
    forces = [(0, {"G": 300}), (-4, {"Q": 100}), (4, {"Q": 100})]
    case = el.Case(
        state="plane-strain",
        subgrade={"k": 1e-2},
        beams=[{"length": 8, "EI": 1e5, "forces": forces}],
        combinations={"middle": {"G": 1}, "ends": {"Q": 1}},
    )
    moments = data_of(el.solve(case))["summary"]["moments"]
    # A rigid beam on springs: P L / 8, and P L / 4 for a force P at each end.
    assert (moments["beams_sagging"]["value"], moments["beams_sagging"]["combination"]) == (
        pytest.approx(300, rel=1e-4),
        "middle",
    )
    assert (moments["beams_hogging"]["value"], moments["beams_hogging"]["combination"]) == (
        pytest.approx(-200, rel=1e-4),
        "ends",
    )


@pytest.mark.parametrize("site", ["pads", "raft"])
@pytest.mark.parametrize(
    "entry",
    [
        *(fe.solve, exact.solve, el.compare, el.fit, el.fit_ground, el.springs, el.view),
        *(plots.plot_sketch, plots.plot_plan),
        lambda case: el.sweep(case, {"layers[1].E": [1e4, 2e4]}),
        lambda case: case.total_load,
    ],
)
def test_nothing_takes_a_default_sum(entry, site):
    with pytest.raises(el.UnsupportedError, match=r"combinations: .*case.combination\('dead'\)"):
        entry(stated(site))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"combinations": None}, "combinations: is missing"),
        ({"combinations": {"a": {"G": 1, "q": 1}}}, "no load has the load case 'q'; did you mean 'Q'"),
        ({"combinations": {"a": {"G": 1, "Q": True}}}, "combinations.a.Q: must be a number"),
        ({"combinations": {"a": {"G": 1}, "A": {"Q": 1}}}, "a second time"),
        ({"loads": [square(0, force={})]}, r"loads\[1\].force: names no load case"),
        ({"loads": [square(0, force=1, width={"G": 2})]}, r"loads\[1\].width: must be"),
        ({"loads": [square(0, force={"G": 1, "Q": 1}), square(5, force={"q": 1})]}, "both 'q' and 'Q'"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(el.InputError, match=message):
        stated("pads").replace(**changes)


@pytest.mark.parametrize("site", SITES)
def test_a_case_is_saved_copied_and_dumped_whole(site, tmp_path):
    case = stated(site, FACTORS | {'6.10 "é"': {}} if site == "pads" else FACTORS)
    el.save_case(case, tmp_path / "case.toml")
    assert el.load_case(tmp_path / "case.toml").combination("factored") == case.combination("factored")
    assert el.load_case(tmp_path / "case.toml") == case == copy.deepcopy(case)
    assert pickle.loads(pickle.dumps(case)).placed == case.placed
    assert el.Case(**case.model_dump(mode="json")).combination("full") == case.combination("full")
    assert hash(case) == hash(copy.deepcopy(case))
    assert " G + " in str(el.describe(case))


HEAD = """state = "3d"
tolerance = 1e-2
combinations = { full = { G = 1, Q = 1 }, lasting = { G = 1, Q = "30%" } }
layers = [{ thickness = 8, E = "10 MPa", nu = 0.3 }]
"""


def written(folder, text, table=""):
    (folder / "table.csv").write_text(table)
    (folder / "case.toml").write_text(HEAD + text)
    return str(folder / "case.toml")


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("force G,force Q", "600,250"),
        ("Force_G (MN),force.Q [kN]", "0.6,250"),
        ("force (G),Q force", "600,250 kN"),
        ("G (kN),Q (MN)", "600,0.25"),
        ("G (kPa),Q (kPa)", "150,62.5"),
    ],
)
def test_a_table_of_loads_has_a_column_for_each_load_case(headings, cells, tmp_path):
    table = f"shape,width,x,y,{headings}\nsquare,2,0,0,{cells}\nsquare,2,5,0,{cells.split(',')[0]},\n"
    case = el.load_case(written(tmp_path, 'loads = "table.csv"', table))
    assert case.combination("lasting").total_load == pytest.approx(675 + 600)


@pytest.mark.parametrize(
    ("headings", "message"),
    [
        ("G,Q", "as in 'force G'"),
        ("G (kN),Q (kN),W (kN)", "needs a factor in combinations"),
        ("force G,force Q,force W", "needs a factor in combinations"),
        ("force G,force Q,force", "both whole and by load case"),
        ("force G,force Q,G (kN)", "a second time"),
    ],
)
def test_a_doubtful_column_is_refused(headings, message, tmp_path):
    table = f"shape,width,{headings}\nsquare,2{',100' * len(headings.split(','))}\n"
    with pytest.raises(el.InputError, match=message):
        el.load_case(written(tmp_path, 'loads = "table.csv"', table))


def test_rows_and_pairs_take_load_cases_with_units(tmp_path):
    text = """loads = [{ shape = "square", width = 2, at = [9, 0], rigid = true, force = { G = "1 MN" }, moment = { Q = [10, "20 kNm"] } }]
rafts = [{ length = 8, width = 6, thickness = 0.4, E = 3e7, nu = 0.2, forces = "table.csv", walls = [[0, 0, 1, 0, { Q = "1 MN/m" }]] }]
"""  # noqa: E501
    case = el.load_case(written(tmp_path, text, "x,y,G,Q\n0,0,600,250\n")).combination("lasting")
    assert (case.loads[0].force, case.loads[0].moment) == (1000, (3, 6))
    assert (case.rafts[0].forces, case.rafts[0].walls) == (((0, 0, 675),), ((0, 0, 1, 0, 300),))


def test_the_commands(tmp_path):
    path = written(tmp_path, 'loads = [{ shape = "square", width = 2, force = { G = 600, Q = 250, W = 9 } }]')
    run = CliRunner().invoke
    for command in (
        ["compare"],
        ["springs"],
        ["view"],
        ["calibrate"],
        ["sweep", "--vary", "layers[1].nu=0,0.1"],
    ):
        refused = run(app, [*command, path])
        assert (refused.exit_code, "name one of full, lasting" in refused.stderr) == (2, True)
    assert "did you mean 'lasting'" in run(app, ["solve", path, "--combination", "lastin"]).stderr
    one = run(app, ["compare", path, "--combination", "lasting", "--law", "biot", "--json"])
    assert (one.exit_code, "Combination lasting" in one.stdout) == (0, True)
    both = run(app, ["solve", path, "--json"])
    assert "none names the load case 'W'" in both.stderr
    assert {name: own["load"] for name, own in json.loads(both.stdout)["combinations"].items()} == {
        "full": 850,
        "lasting": 675,
    }


def test_the_files_hold_every_combination():
    from elastolayer.output.tables import csv_files

    envelope = el.solve(stated("lift-off", points=[(0, 0, 1)]))
    files = {
        name: [*csv.DictReader(text.splitlines())] for name, text in csv_files(el.describe(envelope)).items()
    }
    settlements = {name: own.footings[0].settlement for name, own in envelope.combinations.items()}
    assert {
        row["combination"]: float(row["settlement (m)"]) for row in files["all-footings.csv"]
    } == settlements
    (row,) = files["envelope-footings.csv"]
    assert row["greatest settlement in"] == max(settlements, key=settlements.get)
    assert float(row["least settlement (m)"]) == min(settlements.values())
    assert len(files["all-points.csv"]) == len(files["combinations.csv"]) == 5


@pytest.mark.parametrize("depth", [0.0, 0.7])
def test_terms_that_are_read_together_give_each_combination_its_own_settlements(depth):
    """One load is absent from a term, and another leans differently in each."""
    loads = [
        el.Rectangle(length=2, width=3, pressure={"G": 100, "Q": 40}),
        el.Rectangle(at=(4, 1), length=2, width=3, pressure={"Q": 150}),
        el.Circle(at=(1, 5), radius=1, pressure={"G": 80}, traction={"Q": (30, 0)}),
    ]
    factors = {"dead": {"G": 1}, "all": {"G": 1.35, "Q": 1.5}, "some": {"G": 1, "Q": 0.3}}
    layers = [el.Layer(thickness=5, E=1e4, nu=0.3)]
    case = el.Case(state="3d", layers=layers, loads=loads, combinations=factors, points=[(0, 0, 0)])
    rows = [(0.3, 0.2, depth), (4.5, 1.0, depth), (1.6, 5.0, depth), (7.0, -3.0, depth)]
    for name, solution in el.solve(case).combinations.items():
        found = vertical_at(solution, rows)
        exact = el.solve(case.combination(name).replace(points=rows), "exact")
        assert np.all(np.abs(found.settlement - exact.settlement) <= found.error + exact.error)
        assert found.error.max() < 1e-3 * exact.settlement.max()
        assert found.stress[:, 2] == pytest.approx(exact.stress[:, 2], abs=0.5)
