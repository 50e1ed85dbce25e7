"""The doubt between boreholes, against solving again on the other strata."""

import numpy as np
import pytest
from uneven_cases import dipping, holes

from elastolayer import Borehole, Layer, LineLoad, Rectangle, Strip, describe, solve
from elastolayer.model.geometry.surfaces import make_surfaces
from elastolayer.model.soil.boreholes import layer_feet, level_at
from elastolayer.output.jsonable import jsonable
from elastolayer.reference.doubt import borehole_doubt, estimated_changes
from elastolayer.reference.layer_sums import LayerSums

HOLES = holes(((-12, 0), (1, 4, 10)), ((0, 0), (1.5, 7, 11)), ((12, 0), (1, 5, 10)))


def section(**changes):
    given = {
        "state": "plane-strain",
        "layers": [Layer(E=12e3, nu=0.3), Layer(E=5e3, nu=0.35), Layer(E=60e3, nu=0.3)],
        "boreholes": HOLES,
        "loads": [Strip(at=-4, width=4, force=400, rigid=True), Strip(at=5, width=3, pressure=100)],
        "points": [(5, 0, 0), (-5, 0, 0), (5, 0, 2)],
        "tolerance": 1e-2,
    }
    return dipping(**given | changes)


@pytest.fixture(scope="module")
def solution():
    return solve(section())


def changes_without_the_middle_hole(case):
    """The estimate, and the true changes of the points and of each footing's settlement and tilt."""
    found = solve(case)
    again = solve(case.replace(boreholes=HOLES[::2]))
    planes = [
        (after.settlement - before.settlement, after.tilt[0] - before.tilt[0])
        for before, after in zip(found.footings, again.footings, strict=True)
    ]
    return estimated_changes(found)["borehole 2 is left out"], again.settlement - found.settlement, planes


def test_leaving_a_borehole_out_moves_the_ground_under_a_load_as_estimated():
    footing, flexible = section().loads
    estimate, _, (plane,) = changes_without_the_middle_hole(section(loads=[footing]))
    assert estimate.planes[0, 0] == pytest.approx(plane[0], rel=0.15)
    assert estimate.planes[0, 1] == pytest.approx(plane[1], rel=0.5)
    estimate, points, _ = changes_without_the_middle_hole(section(loads=[flexible]))
    assert estimate.points[[0, 2]] == pytest.approx(points[[0, 2]], rel=0.15)


def test_a_neighbour_adds_a_heave_that_the_estimate_leaves_out(solution):
    """The heave goes with the neighbour's own change, so that is the scale of the points' errors."""
    estimate, points, (plane,) = changes_without_the_middle_hole(section())
    assert estimate.points == pytest.approx(points, abs=0.35 * abs(plane[0]))
    assert estimate.planes[0, :2] == pytest.approx(plane, rel=0.5)
    assert borehole_doubt(solution).bodies.cause == ["borehole 2 is left out"]


def test_a_moment_has_its_share_in_the_doubt_of_a_tilt():
    footing = Strip(at=-3, width=6, force=0, moment=(500, 0), rigid=True)
    case = section(loads=[footing], points=[(0, 0, 0)])
    estimate, _, ((_, tilt),) = changes_without_the_middle_hole(case)
    assert estimate.planes[0, 1] == pytest.approx(tilt, rel=0.25)


def test_the_sums_take_a_turned_footing_s_moment_in_the_axes_of_the_case():
    places = np.array([(0.8, 1.5, 0), (-0.5, 0.4, 0), (30, 4, 0)])
    shared = {"force": 100, "moment": (300, -200), "rigid": True}
    upright = dipping(loads=[Rectangle(length=2, width=4, **shared)])
    turned = dipping(loads=[Rectangle(length=4, width=2, angle=90, **shared)])
    feet = layer_feet(upright.boreholes)
    assert LayerSums(turned, places)(feet) == pytest.approx(LayerSums(upright, places)(feet))


def test_a_point_over_a_buried_line_load_has_a_doubt():
    line = LineLoad(at=0, depth=2, force=200)
    case = section(embedment="buried", loads=[line], points=[(0, 0, 0), (0, 0, 3)])
    estimate, points, _ = changes_without_the_middle_hole(case)
    assert estimate.points == pytest.approx(points, rel=0.5)


def test_holes_that_stop_short_keep_nothing_of_the_one_that_is_left_out():
    shallow = [Borehole(at=x, bottoms=(1, 2), complete=False) for x in (-1, 1)]
    boreholes = [*shallow, *holes(((-12, 0), (1, 3, 10)), ((12, 0), (1, 9, 11)))]
    case = section(boreholes=boreholes, loads=[Strip(width=3, pressure=100)], points=[(0, 0, 0)])
    found = solve(case)
    true = solve(case.replace(boreholes=boreholes[:3])).settlement - found.settlement
    assert estimated_changes(found)["borehole 4 is left out"].points == pytest.approx(true, rel=0.15)


def test_the_envelope_names_the_combination_of_each_greatest_doubt():
    footing = Strip(at=-3, width=6, force={"G": 100, "Q": 900}, moment={"W": (1500, 0)}, rigid=True)
    combinations = {"full": {"G": 1, "Q": 1}, "light": {"G": 1}, "wind": {"G": 1, "W": 1}}
    envelope = solve(section(loads=[footing], points=[(-3, 0, 0)], combinations=combinations))
    described = describe(envelope)
    settlement, tilt = " ".join(str(described).split()).split("Doubt of a tilt")
    assert settlement.endswith("(cheap estimate); combination full ")
    assert tilt.split("; combination ")[1].startswith("wind")
    sizes = [borehole_doubt(own).bodies.size[0] for own in envelope.combinations.values()]
    assert described.tables["all-body-doubt"].to_dict()["settlement_doubt (m)"] == sizes


def test_the_last_of_two_boreholes_stands_for_level_ground():
    case = section(boreholes=HOLES[:2])
    found = solve(case)
    true = solve(level_at(case, -12, points=case.points)).settlement - found.settlement
    assert estimated_changes(found)["borehole 2 is left out"].points == pytest.approx(true, rel=0.2)


def test_the_doubt_stands_in_the_summary_the_tables_and_the_json(solution):
    described = describe(solution)
    size = borehole_doubt(solution).bodies.size[0]
    data = jsonable(described.data())["borehole_doubt"]
    assert data["footings"][0]["settlement"] == size
    assert len(data["points"]) == 3
    assert described.tables["body-doubt"].to_dict()["settlement_doubt (m)"] == [size]
    assert "if borehole 2 is left out (cheap estimate)" in " ".join(str(described).split())


def test_equal_boreholes_show_no_doubt_and_level_ground_has_none():
    case = section(boreholes=[hole.replace(bottoms=(1, 4, 10)) for hole in HOLES])
    assert "none that the boreholes show" in str(describe(solve(case)))
    assert "borehole_doubt" not in describe(solve(level_at(case, 0))).data()


@pytest.mark.parametrize(
    ("corners", "middles"),
    [
        ([(-1, 0), (0, 2), (1, 0), (0, -2)], {(1, 3): 1.0}),
        ([(-1, 0), (0, 1), (1, 0), (0, -1)], {(0, 2): 0.0, (1, 3): 1.0}),
        ([(-1, 0), (0, 3), (1, 0), (0, 1)], {}),
    ],
    ids=["one diagonal", "a square", "not convex"],
)
def test_each_other_diagonal_is_drawn(corners, middles):
    drawn = make_surfaces(np.array(corners, dtype=float), np.array([[0.0], [1], [0], [1]]))
    found = {tuple(sorted(ends)): other.at(np.zeros(1), np.zeros(1)).item() for ends, other in drawn.flips()}
    assert found == pytest.approx(middles)
