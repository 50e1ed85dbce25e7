"""The reports: what they say, what they write, and how a browser takes them."""

import csv
import html
import json
import re
from dataclasses import replace

import numpy as np
import picture_cases as cases
import pytest
from picture_cases import HOSTILE, compared

import elastolayer
from elastolayer import InputError, Layer, Strip, calibrate_narrow, write_report
from elastolayer.comparisons.fit import fit
from elastolayer.comparisons.results import LawResult
from elastolayer.comparisons.validation import Check, Validation
from elastolayer.inputs import schema
from elastolayer.output.description import Column, Description, Notes, Table
from elastolayer.output.page import page_text
from elastolayer.report import describe, figures
from elastolayer.report.verdicts import verdict
from elastolayer.report.wording import FLAGS, LISTS, with_names

CASE = cases.case(
    "plane-strain",
    Strip(width=6, force=600, rigid=True, name=HOSTILE),
    layers=[Layer(thickness=6, E=20e3, nu=0.3, name=HOSTILE)],
    title=HOSTILE,
)
# A page of our own that opens the report in a frame, and writes down what the browser made of it.
EXAMINER = """<meta charset="utf-8"><pre></pre><script>function examine(page) {
  document.querySelector("pre").textContent = JSON.stringify({
    title: page.title, scripts: page.scripts.length, text: page.body.innerText,
    widths: [...page.images].map(image => image.naturalWidth),
    fetched: page.defaultView.performance.getEntriesByType("resource").length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth});
}</script><iframe src="report.html" width="420" onload="examine(this.contentDocument)"></iframe>"""


def words(folder):
    page = (folder / "report.html").read_text("utf-8")
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    write_report(compared(CASE), folder)
    return folder


def test_the_report_in_a_browser(folder, tmp_path):
    # Alone in its folder, the page has nothing to lean on.
    (tmp_path / "report.html").write_bytes((folder / "report.html").read_bytes())
    (tmp_path / "examiner.html").write_text(EXAMINER, "utf-8")
    document = cases.in_browser(tmp_path / "examiner.html", tmp_path / "profile")
    seen = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", document, re.DOTALL)[1]))
    assert (seen["title"], seen["scripts"], seen["fetched"], seen["overflow"]) == (HOSTILE, 0, 0, 0)
    assert len(seen["widths"]) == len(list(folder.glob("*.png"))) >= 4
    assert min(seen["widths"]) > 800
    for part in ("Winkler", "Favre", "thickness (m)", "E (MPa)", "force (kN/m)", "Convergence", HOSTILE):
        assert part in " ".join(seen["text"].split())
    assert f"elastolayer {elastolayer.__version__}" in seen["text"]


def test_the_page_the_tables_and_the_json_agree(folder):
    data = json.loads((folder / "comparison.json").read_text())
    settlement = data["reference"]["footings"][0]["settlement"]
    # A rigid strip as wide as the layer is deep, by Fourier transform.
    assert settlement == pytest.approx(0.582864 * 600 / 20e3, rel=1e-3)
    assert f"Largest settlement {1000 * settlement:.2f}"[:-1] in words(folder)
    assert f"Favre {data['laws']['favre']['max_error']:.1%}" in words(folder)
    with (folder / "footings.csv").open(encoding="utf-8-sig", newline="") as file:
        (row,) = csv.DictReader(file)
    assert (float(row["settlement (m)"]), row["name"]) == (settlement, f"'{HOSTILE}")


@pytest.mark.parametrize(
    ("values", "word"),
    [
        ({"max_error": 0.049}, "close"),
        ({"max_error": 0.01, "moment_error": 0.2}, "rough"),
        ({"max_error": 0.01, "broken": ("Too narrow.",)}, "close*"),
        ({"max_error": 0.3}, "poor"),
        ({"max_error": np.nan}, "not judged"),
    ],
)
def test_verdicts(values, word):
    assert verdict(LawResult(title="Law", **values)) == word


def test_a_condition_that_laws_share_is_said_once_and_a_missed_tolerance_first():
    law = LawResult(
        title="A", max_error=0.1, peak_error=-0.07, broken=("Too narrow.",), notes=("Too narrow.",)
    )
    laws = {"a": law, "b": replace(law, title="B", max_error=0.02)}
    text = str(describe(replace(compared(CASE), laws=laws, converged=False)))
    assert (text.count("Too narrow."), "A, B: Too narrow." in text) == (1, True)
    assert text.index("MISSED") < text.index("close*") < text.index("fair*")
    assert "-7.0%" in text


def test_every_input_of_a_beam_is_listed_with_its_unit():
    tables = {name: table.to_dict() for name, table in describe(cases.BEAM).tables.items()}
    assert tables["input-beams"] == {
        "no.": [1],
        "at (m)": ["0, 0"],
        "length (m)": [10],
        "EI (kN·m²/m)": [1e5],
    }
    assert tables["input-beams-forces"] == {"beam": [1, 1], "x (m)": [-3, 2], "force (kN/m)": [200, 300]}
    assert tables["input-beams-distributed"] == {
        "beam": [1],
        "from (m)": [-5],
        "to (m)": [0],
        "load (kPa)": [20],
    }


def test_a_case_without_settlements_is_still_drawn():
    settlement = next(figures.of_comparison(compared(cases.FLOATING)).answer[0].draw())
    assert settlement.axes[0].get_ylabel() == "Settlement less the first (mm)"
    assert np.isfinite(cases.curve(settlement.axes[0], "Finite")[1]).all()


def test_a_calibration_report_says_where_the_law_fails(tmp_path):
    paths = write_report([cases.calibrated(nu) for nu in (0.3, 0.4)], tmp_path, file_format="pdf")
    assert {"constants.pdf", "kappa.pdf", "calibration.csv", "calibration.json"} <= {
        path.name for path in paths
    }
    assert "ν = 0.3: Favre's law fits." in words(tmp_path)
    assert "ν = 0.4: Favre's law does not fit." in words(tmp_path)


def test_a_fit_report_holds_its_constants(tmp_path):
    fitted = fit(cases.STRIP, "exact")
    write_report(fitted, tmp_path)
    assert f"k kN/m³ {fitted.constants.k:.5g}" in words(tmp_path)
    assert json.loads((tmp_path / "fit.json").read_text())["k"] == fitted.constants.k


def test_a_validation_report_shows_failures_and_errata(tmp_path):
    good = Check(
        source="A", quantity="w", method="fe", published=1, computed=1, tolerance=0.1, reason="digits"
    )
    checks = (
        good,
        replace(good, quantity="lost", computed=np.nan),
        replace(good, published=7, corrected=1, note="Slip."),
    )
    write_report(Validation(checks, 0), tmp_path)
    assert "1 of 3 checks FAILED." in words(tmp_path)
    assert "A, lost: reference 1, fe -, tolerance 0.1" in words(tmp_path)
    assert "A. Slip. (w: published 7, corrected 1)" in words(tmp_path)
    assert (tmp_path / "biot.png").exists()
    assert "Biot" not in words(tmp_path)


def test_a_failure_leaves_earlier_results_whole(tmp_path):
    check = Check(
        source="A", quantity="w", method="fe", published=1, computed=1, tolerance=0.1, reason="digits"
    )
    (tmp_path / "validation.csv").write_text("earlier")
    (tmp_path / "report.html").mkdir()
    with pytest.raises(IsADirectoryError):
        write_report(Validation((check,), 0), tmp_path)
    with pytest.raises(InputError, match="result: must come from"):
        write_report([], tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["report.html", "validation.csv"]
    assert (tmp_path / "validation.csv").read_text() == "earlier"


def test_a_narrow_footing_has_a_report(tmp_path):
    found = calibrate_narrow(0.3, 0.15, tolerance=1e-3)
    write_report(found, tmp_path)
    assert f"bonded {found.alpha0:.4f}" in words(tmp_path)
    assert json.loads((tmp_path / "narrow.json").read_text())["beta0"] == found.beta0


def test_a_solution_is_written_as_the_command_writes_it(tmp_path):
    paths = write_report(cases.solved(cases.STRIP), tmp_path)
    assert {path.name for path in paths} >= {"points.csv", "solution.json", "results.xlsx", "report.html"}


def test_a_fit_to_measurements_is_graded_on_them(tmp_path):
    twice = [(x, 0, 2 * cases.solved(cases.STRIP).at([(x, 0, 0)]).settlement[0]) for x in (0, 0.3, 1)]
    write_report(fit(cases.STRIP.replace(measured=twice), "exact"), tmp_path)
    assert re.search(r"Favre [^A-Za-z]* close", words(tmp_path))


def test_a_law_in_time_alone_gets_its_course_and_no_empty_profile():
    clay = Layer(thickness=4, E=3000, nu=0.3, cv=0.01)
    case = cases.case("plane-strain", Strip(width=8, pressure=50), layers=[clay], times=[100])
    comparison = elastolayer.compare(case, laws=["terzaghi"])
    answer, others = figures.of_comparison(comparison)
    assert [figure.name for figure in answer[0].draw()] == ["course"]
    assert "settlement" not in [figure.name for block in others for figure in block.draw()]


def test_a_sweep_prints_a_tilt_only_if_there_is_one():
    def printed(moments):
        found = elastolayer.sweep(CASE, {"loads[1].moment[1]": moments}, workers=1, progress=False)
        return str(describe(found))

    assert "tilt_x" not in printed([0])
    assert "tilt_x" in printed([0, 50])


ROW = cases.case(
    "plane-strain",
    *(Strip(width=2, force=100 + 100 * n, at=(4 * n, 0), rigid=True) for n in range(3)),
    points=[(x, 0, 0) for x in range(20)],
    tolerance=1e-2,
)


def test_the_answer_comes_first_long_tables_last_and_of_like_pictures_one(tmp_path):
    names = {path.name for path in write_report(cases.solved(ROW), tmp_path)}
    text = words(tmp_path)
    order = ["Largest settlement", "Settlement at the surface.", "Pressure bulbs", "A section", "Evidence"]
    places = [text.index(part) for part in (*order, "Displacements (settlement is positive downwards) no.")]
    assert places == sorted(places)
    assert re.findall("Contact pressure under ([^.]*)", text) == ["footing 3, which settles the most"]
    assert names >= {"footing-1.png", "footing-2.png", "footing-3.png"}


def test_a_caption_does_not_repeat_its_heading():
    sections = {"Notes": [Notes("Notes", ["one"])], "More": [Notes("Failed", ["two"])]}
    page = page_text(Description("", [], "test", dict, lambda: sections), {})
    assert re.findall(r"<h[23][^>]*>(\w+)<", page) == ["Notes", "More", "Failed"]


@pytest.mark.parametrize(("cell", "kept_whole"), [("passed", True), ("many words " * 12, False)])
def test_a_table_whose_words_fold_may_break_across_sheets(cell, kept_whole):
    table = Table("", [Column("why", [cell] * 30, form="text")])
    page = page_text(Description("", [], "test", dict, lambda: {"Checks": [table]}), {})
    assert ('class="short"' in page) == kept_whole


def test_inputs_are_printed_in_words_and_stored_by_their_keys():
    pad = elastolayer.Rectangle(width=2, square=True, force=500, rigid=True, no_tension=True, depth=1)
    layers = [Layer(thickness=6, E_oed=2e4, nu=0.3, takes_tension=True)]
    found = describe(cases.case("3d", pad, layers=layers, embedment="ignored"))
    text = " ".join(str(found).split())
    assert "1 square 0, 0 2 1 500 rigid, may lift off" in text
    assert "Ground above the loads left out" in text
    assert not re.search(r"\b(yes|ignored|3d)\b|_", text.partition("write_report")[0])
    assert found.tables["input-loads"].to_dict()["square"] == ["yes"]
    assert "embedment" in found.tables["input-model"].to_dict()["key"]


def test_a_note_calls_a_load_by_its_name_but_keeps_a_key_to_type():
    said = with_names(ROW, "loads[2] pulls, as does loads[3]; give layers[1].cv.")
    assert said == "Footing 2 pulls, as does footing 3; give layers[1].cv."


def test_every_flag_and_list_of_a_case_has_its_words():
    tables = [spec for spec in schema.CASE.keys.values() if isinstance(spec, schema.Table) and spec.limit]
    specs = {key: spec for table in tables for key, spec in table.keys.items()}
    assert {key for key, spec in specs.items() if spec == schema.FLAG} == {*FLAGS, "square"}
    assert {key for key, spec in specs.items() if getattr(spec, "limit", None)} == {*LISTS}


def test_a_line_load_that_is_taken_off_says_why_its_place_stays_blank():
    clay = Layer(thickness=4, E=3000, nu=0.3, cv=0.01)
    line = elastolayer.LineLoad(force=50, end=150)
    points = [(0, 0, 0), (1, 0, 0)]
    case = cases.case("plane-strain", line, layers=[clay], times=[200], points=points, tolerance=1e-2)
    text = " ".join(str(describe(elastolayer.solve(case))).split())
    assert "Final settlement none, as every load is taken off" in text
    assert "no value is given even after it is taken off" in text
    assert "Immediate settlement" not in text
