"""The summary gives the true extremes, first, in the units that people read."""

import io
import json
import math
import re
import sys
import time

import numpy as np
import openpyxl
import pytest
from picture_cases import ENDLESS, HOSTILE, SOIL, case, solved

import elastolayer as el
from elastolayer import Beam, Circle, Layer, PointLoad, Polygon, Rectangle, Strip
from elastolayer.cli import progress
from elastolayer.output.description import Description, Notes, Table, words
from elastolayer.output.jsonable import json_text
from elastolayer.output.workbook import workbook_bytes
from elastolayer.reference.differences import neighbours
from elastolayer.reference.serviceability import serviceability

THIN = [Layer(thickness=0.5, E=2e4, nu=0.5)]
ASIDE = {"points": [(50, 0, 0)], "tolerance": 1e-4}
PADS = case(
    "3d",
    *(
        Circle(radius=0.5, at=(4 * n, 0), force=force, name=f"P{n}")
        for n, force in enumerate((200, 500, 450))
    ),
    base="half-space",
    layers=[ENDLESS],
    limits={"settlement": 0.028, "relative_rotation": "1/200"},
)


def summary(solution):
    return json.loads(json_text(el.describe(solution).data()))["summary"]


def text(result):
    return " ".join(str(el.describe(result)).split())


@pytest.mark.parametrize(
    "stated",
    [
        case("plane-strain", Strip(width=4, pressure=0, pressure_right=100), **ASIDE),
        case("plane-strain", Strip(width=2, pressure=30, traction=-60), **ASIDE),
        case("plane-strain", Strip(width=12, pressure=100), layers=THIN, **ASIDE),
        case("axisymmetric", Circle(radius=3, inner_radius=2.7, pressure=100), **ASIDE),
        case("3d", Circle(radius=1, pressure=100), Circle(radius=2, at=(1, -3.2), pressure=30), **ASIDE),
        case("3d", Circle(radius=1, pressure=90, depth=2, traction=(20, 30)), embedment="buried", **ASIDE),
    ],
    ids=["triangle", "traction", "thin layer", "ring", "neighbour", "buried"],
)
def test_the_largest_settlement_is_the_top_of_a_scan_by_the_other_method(stated):
    peak, exact = serviceability(el.solve(stated)).settlements[0], el.solve(stated, "exact")
    low, high = np.array(stated.loads[0].bounds).reshape(2, 2).T
    for count in (11, 11, 11, 11) if stated.state == "3d" else (49, 11, 11, 11, 11):
        lines = np.linspace(low, high, count).T
        x, y = (grid.ravel() for grid in np.meshgrid(lines[0], lines[1] if stated.state == "3d" else 0))
        values = exact.at(np.column_stack([x, y, np.full_like(x, stated.loads[0].depth)])).settlement
        best, step = np.array([x, y])[:, values.argmax()], lines[:, 1] - lines[:, 0]
        low, high = best - step, best + step
    assert peak.value == pytest.approx(values.max(), abs=peak.error)
    assert peak.error < 3 * stated.tolerance * peak.value
    assert exact.at([peak.at]).settlement[0] == pytest.approx(values.max(), abs=peak.error)


def test_the_largest_settlement_turns_with_its_case():
    corners = np.array([(0, 0), (6, 0), (6, 2), (2, 2), (2, 4), (0, 4)])
    first, turned = (
        summary(el.solve(case("3d", Polygon(vertices=own.tolist(), pressure=80))))["settlement"]
        for own in (corners, corners[:, ::-1] * (-1, 1))
    )
    assert turned["value"] == pytest.approx(first["value"], abs=first["error"] + turned["error"])
    assert turned["at"] == pytest.approx([-first["at"][1], first["at"][0], 0], abs=0.05)


def test_a_tilted_punch_sinks_most_at_its_rim():
    punch = Circle(radius=1, force=300, moment=(-30, 40), rigid=True, at=(5, 0))
    solution = el.solve(case("3d", punch, base="half-space", layers=[ENDLESS]))
    # Boussinesq's punch, and Borowicka's tilt 3 M (1 - nu^2)/(4 E a^3).
    centre, tilt = 300 * 0.91 / (2 * 2e4), 3 * 50 * 0.91 / (4 * 2e4)
    peak = summary(solution)["settlement"]
    assert peak["value"] == pytest.approx(centre + tilt, abs=peak["error"])
    assert peak["at"] == pytest.approx([4.4, 0.8, 0], abs=1e-3)
    assert f"tilt 1/{1 / tilt:.0f} towards -x and +y" in text(solution)


def test_differences_and_limits_between_neighbours():
    # A flexible circle's centre, with Boussinesq's point loads for its neighbours.
    forces, x = np.array([200, 500, 450]), np.array([0.0, 4, 8])
    reach = np.abs(x - x[:, None]) + 0.25 * np.eye(3)
    centres = 0.91 / (math.pi * 2e4) * (1 / reach) @ forces
    found = summary(solved(PADS))
    assert found["differential_settlement"]["value"] == pytest.approx(centres[1] - centres[0], rel=1e-3)
    assert found["relative_rotation"]["between"] == ["loads[2]", "loads[1]"]
    assert [item["under"] for item in found["exceeded"]["settlement"]] == ["loads[2]", "loads[3]"]
    lines = " ".join(" ".join(str(el.describe(solved(PADS))).splitlines()[:15]).split())
    assert f"Relative rotation 1/{4 / (centres[1] - centres[0]):.0f} between load P1 and load P0" in lines
    assert "Limit of 28 mm EXCEEDED at load P1, load P2 Limit of 1/200 met" in lines


def test_neighbours_have_nothing_between_them():
    def pairs(*places):
        return neighbours(np.array(places, dtype=float), np.eye(len(places), dtype=bool))

    assert pairs((0, 0), (8, 0), (4, 0), (4, 0)) == [(0, 2), (0, 3), (1, 2), (1, 3)]
    assert len(pairs((0, 0), (5, 0), (0, 4), (5, 4))) == 6
    # Two long rows of close columns, far apart.
    assert (15, 45) in pairs(*((x, y) for y in (0, 20) for x in range(30)))


def test_a_floor_load_hides_no_pair_of_pads():
    pads = [Circle(radius=0.5, at=(x, 0), force=force) for x, force in ((-3, 200), (3, 500))]
    stated = case("3d", *pads, Circle(radius=5, pressure=5), base="half-space", layers=[ENDLESS])
    # The floor settles both alike.
    expected = 0.91 / (math.pi * 2e4) * 300 * (4 - 1 / 6)
    assert summary(el.solve(stated, "exact"))["differential_settlement"] == {
        "value": pytest.approx(expected, rel=1e-3),
        "error": pytest.approx(0, abs=1e-5),
        "between": ["loads[2]", "loads[1]"],
    }


def test_a_load_on_a_footing_is_no_neighbour_of_the_next():
    pads = [Strip(width=2, at=x, force=100, rigid=True) for x in (0, 6)]
    found = summary(el.solve(case("plane-strain", *pads, Strip(width=0.5, at=0.5, pressure=100))))
    assert found["relative_rotation"]["between"] == ["loads[1]", "loads[2]"]
    assert (found["settlement"]["under"], found["settlement"]["at"]) == ("loads[1]", [1, 0, 0])


def test_beams_have_neighbours():
    beams = [Beam(length=2, EI=1e12, at=x, forces=[(0, force)]) for x, force in ((0, 100), (20, 300))]
    stated = el.Case(state="plane-strain", subgrade={"k": 1e4}, beams=beams)
    found = summary(el.solve(stated))
    assert found["differential_settlement"]["value"] == pytest.approx(200 / 2e4)
    assert found["relative_rotation"]["value"] == pytest.approx(200 / 2e4 / 20)


def test_footings_on_a_plane_half_space_have_their_difference():
    strips = [Strip(width=2, at=x, force=force, rigid=True) for x, force in ((0, 100), (100, 300))]
    solution = el.solve(case("plane-strain", *strips, base="half-space", layers=[ENDLESS], tolerance=1e-3))
    # Sadowsky: the ground at x lies 2 P (1 - nu^2) arcosh(x/a)/(pi E) above a punch.
    expected = 2 * 200 * 0.91 * math.acosh(100) / (math.pi * 2e4)
    assert summary(solution)["differential_settlement"]["value"] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(("wavenumber", "at"), [(0.5, 0), (1, 7.3), (1, -7.3)])
def test_a_long_beams_steepest_slope_is_hetenyis(wavenumber, at):
    beam = Beam(length=80, EI=1e4 / (4 * wavenumber**4), forces=[(at, 100)])
    solution = el.solve(el.Case(state="plane-strain", subgrade={"k": 1e4}, beams=[beam]))
    expected = 100 * wavenumber**2 / 1e4 * math.exp(-math.pi / 4) * math.sin(math.pi / 4)
    found = summary(solution)["relative_rotation"]
    assert found["value"] == pytest.approx(expected, abs=found["error"])
    assert found["error"] < 0.1 * expected


def test_a_footing_that_rises_at_one_edge_has_heave():
    punch = Circle(radius=1, force=10, moment=(50, 0), rigid=True)
    found = summary(el.solve(case("3d", punch, base="half-space", layers=[ENDLESS]), "exact"))["heave"]
    assert found["value"] == pytest.approx(0.91 / 2e4 * (10 / 2 - 3 * 50 / 4), rel=1e-3)
    assert found["at"] == pytest.approx([-1, 0, 0])


def test_a_limit_applies_before_a_neighbour_catches_up():
    loads = [Circle(radius=1, pressure=100), Circle(radius=1, pressure=100, at=(50, 0), rise=10)]
    limits = {"relative_rotation": 1e-4}
    stated = case("3d", *loads, base="half-space", layers=[ENDLESS], times=[1, 20], limits=limits)
    solution = el.solve(stated, "exact")
    (passing,) = summary(solution)["exceeded"]["relative_rotation"]
    assert (passing["time"], passing["value"]) == (1, pytest.approx(0.9 * 0.0091 * 0.99 / 50, rel=1e-3))
    assert "EXCEEDED at load 1 to load 2, before the end" in text(solution)


def test_a_moment_that_passes_is_named():
    beam = Beam(length=4, EI=1e5, forces=[(0, 100)], end=5)
    printed = text(el.solve(case("plane-strain", beams=[beam], times=[9], tolerance=1e-2)))
    assert re.search(r"Peak sagging moment 5\d.* in beam 1, at t = 5 day", printed)


@pytest.mark.parametrize(
    ("passing", "words"),
    [
        ([PointLoad(force=5, at=(50, 0), end=5)], r"unbounded at x = 50,"),
        # Boussinesq: 2 (1 - nu^2) p a/E, and a hundredth of the other load's own settlement.
        ([Circle(radius=1, pressure=100, at=(50, 0), start=2, end=5)], r"9\.109\d* ± \S+ mm at x = 50,"),
        (
            [Circle(radius=1, pressure=p, at=(50, 0), start=start) for p, start in ((100, 2), (-100, 5))],
            r"9\.109\d* ± \S+ mm at x = 50,",
        ),
    ],
)
def test_a_load_that_is_gone_by_the_first_time_still_counts(passing, words):
    stated = case(
        "3d", Circle(radius=1, pressure=10), *passing, base="half-space", layers=[ENDLESS], times=[9]
    )
    assert re.search(
        rf"at least {words} y = 0 m, under load 2, at t = 5 day", text(el.solve(stated, "exact"))
    )


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        (
            case("axisymmetric", PointLoad(force=5), limits={"settlement": 1}),
            "unbounded at x = 0 m Limit of 1000 mm EXCEEDED",
        ),
        # Flamant: the centre of a strip settles 2 (1 - nu^2) p B ln 2/(pi E) more than its edge.
        (
            case("plane-strain", Strip(width=2, pressure=100), base="half-space", layers=[ENDLESS]),
            "Differential settlement 4.01",
        ),
        # 2 p a (1 - nu^2)/E, upwards.
        (
            case("axisymmetric", Circle(radius=1, pressure=-100), base="half-space", layers=[ENDLESS]),
            "Largest heave 9.1000",
        ),
        (
            case("plane-strain", Strip(width=1, pressure=9), limits={"relative_rotation": 0.01}),
            "1/100 not checked",
        ),
    ],
)
def test_what_has_no_largest_settlement_says_so(stated, words):
    assert words in text(el.solve(stated, "exact"))


@pytest.mark.parametrize(
    ("units", "printed"),
    [
        ({}, "9.1000 ± 0.0001 mm"),
        ({"length": "ft"}, "0.10920 ± 0.00001 in"),
        ({"settlement": "cm"}, "0.91000"),
    ],
)
def test_print_has_its_own_units_and_files_the_cases(units, printed):
    stated = case(
        "axisymmetric", Circle(radius=1, pressure=100), base="half-space", layers=[ENDLESS], units=units
    )
    description = el.describe(el.solve(stated, "exact"))
    assert printed in str(description)
    assert description.tables["points"].to_dict()[f"settlement ({stated.units.length})"][0] == pytest.approx(
        0.0091
    )


def test_every_table_marks_the_side_of_an_interface():
    points = [(0, 0, 1), (0, 0, 6, "above"), (0, 0, 6)]
    stated = case("axisymmetric", Circle(radius=1, pressure=100), layers=[SOIL, SOIL], points=points)
    comparison = el.compare(stated, "exact", laws=["van_cauwelaert"])
    printed = str(el.describe(comparison.reference))
    assert (printed.count(" above "), printed.count(" below "), "Strains" in printed) == (3, 3, True)
    for name in ("points", "comparison"):
        assert el.describe(comparison).tables[name].to_dict()["side"] == ["", "above", "below"]


def test_gross_and_net_loads_and_the_modulus_that_results():
    layer = Layer(thickness=6, E_oed=13_462, nu=0.3, unit_weight=20)
    load = Rectangle(length=2, width=2, force=600, depth=1.5, gross=True)
    printed = text(case("3d", load, layers=[layer], embedment="ignored"))
    assert "load 1 600 480 150 30 120" in printed
    assert re.search(r"\(MPa\) ν [─ ]*1 10 0.3", printed)


def test_a_history_in_print_json_and_tables():
    clay = Layer(thickness=1, E=1000, nu=0, cv=1)
    wide = case(
        "plane-strain",
        Strip(width=100, pressure=10),
        layers=[clay],
        times=[0.197, 0.848],
        points=[(0, 0, 0), (0, 0, 1)],
    )
    description = el.describe(solved(wide, "exact"))
    history = json.loads(json_text(description.data()))["history"]
    assert [set(item) for item in history] == [{"time", "points", "footings", "beams", "rafts"}] * 2
    # Terzaghi: 50% and 90% at these times, when 77.8% and 15.7% of the load are left at the sealed base.
    assert [item["points"][0]["settlement"] for item in history] == pytest.approx([0.005, 0.009], rel=2e-3)
    table = description.tables["history"].to_dict()
    sheets = openpyxl.load_workbook(io.BytesIO(workbook_bytes(description))).sheetnames
    assert ("history" in sheets, "history-points" in sheets) == (False, True)
    assert table["time (day)"] == [0.197, 0.197, 0.848, 0.848]
    assert table["pore_pressure (kPa)"][1::2] == [item["points"][1]["pore_pressure"] for item in history]
    assert table["pore_pressure (kPa)"][1::2] == pytest.approx([7.78, 1.57], abs=0.01)
    assert re.search(
        r"final settlement 10\.0.* Immediate .* Time to 50% 0\.19.* Time to 90% 0\.8", text(description)
    )


def test_a_limit_applies_to_a_preload_that_is_gone_by_the_end():
    preload = Circle(radius=1, pressure=100, end=5)
    stated = case(
        "axisymmetric", preload, base="half-space", layers=[ENDLESS], times=[1], limits={"settlement": 0.005}
    )
    assert re.search(r"at least 9\.10\d* .* Limit of 5 mm EXCEEDED", text(el.solve(stated, "exact")))


def test_the_workbook_has_a_sheet_for_each_table_and_text_stays_text():
    beam = Beam(length=4, EI=1e5, forces=[(0, 100)], at=6, name="#N/A\x07")
    description = el.describe(
        el.solve(
            case(
                "plane-strain", Strip(width=2, force=90, rigid=True, name=HOSTILE), beams=[beam], title="=1+1"
            )
        )
    )
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(description)))
    assert book.sheetnames == ["summary", *description.tables]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n", "inlineStr"}
    heading, row = book["footings"].values
    stored = description.tables["footings"].to_dict()
    assert (list(heading), row[1]) == (list(stored), HOSTILE)
    assert row[4] == pytest.approx(stored["settlement (m)"][0], rel=1e-15)


def test_a_wide_sheet_keeps_every_kind_of_cell():
    cells = [True, np.False_, 7, np.float64(1 / 3), 1e-300, math.inf, None, " a\nb", "<&>\x00\ud800", "-x"]
    cells.insert(0, "<r><t>&</r>")
    columns = [words(f"c{n}", [cell]) for n, cell in enumerate(cells * 3)]
    description = Description("", (), "wide", dict, lambda: {"": [Table("", columns, "wide")]})
    sheet = openpyxl.load_workbook(io.BytesIO(workbook_bytes(description)))["wide"]
    read = ["<r><t>&</r>", True, False, 7, 1 / 3, 1e-300, None, None, " a\nb", "<&>  ", "-x"]
    assert [*sheet.values] == [tuple(column.name for column in columns), tuple(read * 3)]
    assert (sheet["AG1"].font.b, sheet["AG2"].quotePrefix, sheet.freeze_panes) == (True, True, "A2")


def test_no_control_code_reaches_a_notebook():
    solution = el.solve(PADS.replace(title="a\x1b[31m\x00\u202eb"), "exact")
    for shown in (str(el.describe(solution)), solution._repr_html_()):
        assert "a [31m  b" in shown


def test_a_notebook_shows_the_summary_and_tables_go_to_pandas():
    solution = el.solve(PADS.replace(title=HOSTILE), "exact")
    for subject, said in ((solution, "Largest settlement"), (solution.case, "Layers")):
        page = subject._repr_html_()
        assert (said in page, "<script" in page, "&lt;script" in page) == (True, False, True)
    assert solution.at([(0, 0, 1)])._repr_html_() is None
    pytest.importorskip("pandas")
    frame = el.describe(solution).tables["points"].to_pandas()
    assert frame["settlement (m)"].tolist() == solution.settlement.tolist()


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_on_a_terminal_only_and_is_wiped(terminal, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    with progress.working("solving"):
        deadline = time.monotonic() + (20 if terminal else 0.5)
        while not stream.getvalue() and time.monotonic() < deadline:
            time.sleep(0.05)
    assert bool(re.fullmatch(r"(\r. solving, \d+ s *)+\r +\r", stream.getvalue())) is terminal
    assert terminal or not stream.getvalue()


@pytest.mark.parametrize("rigid", [False, True])
def test_the_largest_settlement_belongs_to_the_load_that_it_lies_under(rigid):
    lifted = Rectangle(at=(3, 4), length=3, width=2, pressure=-10)
    stated = case("3d", lifted, Rectangle(length=2, width=2, pressure=200, rigid=rigid))
    found = summary(el.solve(stated.replace(limits={"settlement": 1e-3})))
    assert found["settlement"]["under"] == "loads[2]"
    assert [item["under"] for item in found["exceeded"]["settlement"]] == ["loads[2]"]


def test_a_note_that_was_said_of_all_is_not_said_again_of_some():
    blocks = [Notes("", ["It holds."]), Notes("", ["A, B: It holds.", "A: It is slow.", "B: It is slow."])]
    description = Description("", (), "notes", dict, lambda: {"": blocks})
    assert [block.items for block in description.blocks] == [["It holds."], blocks[1].items[1:]]


def test_the_inputs_give_no_thickness_to_a_layer_between_boreholes():
    tables = el.describe(el.load_case("example:tilting-building")).tables
    assert [*tables["input-layers"].to_dict()] == ["no.", "name", "E (kPa)", "nu"]
