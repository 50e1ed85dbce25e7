"""Verdicts over the whole surface, and the laws against depth, slips, boreholes and time."""

import math
import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import elastolayer as el
from elastolayer.analytic import terzaghi
from elastolayer.comparisons.compare import at_points

SOIL = el.Layer(thickness=6, E=1, nu=0.3)
SQUARE = el.Rectangle(length=2, width=2, pressure=1)


def make(*loads, **parts):
    return el.Case(**{"state": "3d", "layers": [SOIL], "loads": loads, "tolerance": 1e-3} | parts)


def test_a_verdict_turns_with_the_load_and_finds_the_worst_place():
    along, across = (
        el.compare(make(SQUARE.replace(**side)), "exact") for side in ({"length": 9}, {"width": 9})
    )
    for name, law in along.laws.items():
        assert law.max_error == pytest.approx(across.laws[name].max_error, abs=2e-3), name
        assert law.peak_error == pytest.approx(across.laws[name].peak_error, abs=1e-4, nan_ok=True)
    corner, centre = along.reference.at([(4.5, 1, 0), (0, 0, 0)]).settlement
    winkler, springs = along.laws["winkler"], 1 / along.constants.k
    assert winkler.max_error == pytest.approx((springs - corner) / centre, rel=1e-3)
    assert winkler.peak_error == pytest.approx(springs / centre - 1, rel=1e-3)
    assert winkler.worst_at == pytest.approx((4.5, 1, 0), abs=1e-3)
    surface = next(iter(along.ranked.values()))
    assert surface[-1] == "winkler"
    assert set(surface[:3]) < set(along.featured) < set(along.laws)


def test_no_place_on_a_fine_grid_is_much_worse_than_the_verdict():
    found = el.compare(make(SQUARE.replace(length=5)), "exact", laws=["favre", "oedometer", "vlasov"])
    grid = [(x, y, 0) for x in np.linspace(0, 8, 27) for y in np.linspace(0, 6, 21)]
    for name, law in at_points(found, grid).laws.items():
        assert law.max_error < 1.05 * found.laws[name].max_error


def test_ignored_ground_is_the_cut_ground_for_every_law():
    deep = el.Circle(radius=1, pressure=1, depth=2, rigid=True)
    strata = [el.Layer(thickness=1, E=7, nu=0.1), SOIL.replace(thickness=7)]
    whole = el.compare(
        make(deep, state="axisymmetric", layers=strata, embedment="ignored", slips=[1.5]), laws=["all"]
    )
    cut = el.compare(make(deep.replace(depth=0), state="axisymmetric"))
    assert list(whole.laws) == list(cut.laws)
    for name, law in cut.laws.items():
        assert whole.laws[name].max_error == pytest.approx(law.max_error, abs=1e-3), name
        assert whole.laws[name].broken == law.broken
    assert whole.laws["favre"].worst_at[2] == 2
    assert whole.embedments == cut.embedments == {}


def test_only_fox_knows_a_buried_load_and_the_embedments_stand_side_by_side():
    found = el.compare(make(SQUARE.replace(depth=2), layers=[SOIL.replace(thickness=8)], embedment="buried"))
    for name, law in found.laws.items():
        assert any("buried" in fault for fault in law.broken) != (name in ("steinbrenner", "schmertmann"))
    assert found.laws["steinbrenner"].quantities[0].value == pytest.approx(0.6501, abs=1e-4)
    three = {name: item.settlement for name, item in found.embedments.items()}
    assert three == pytest.approx({"ignored": 1.778742, "buried": 1.061924, "pit": 1.5958}, rel=1e-3)


def test_no_law_takes_a_slip_in_silence():
    found = el.compare(make(SQUARE, slips=[2]))
    assert len(found.laws) > 8
    assert all(any("slips" in fault for fault in law.broken) for law in found.laws.values())


def test_only_the_sums_follow_dipping_strata():
    holes = [el.Borehole(at=(-10, 0), bottoms=(1.5, 5)), el.Borehole(at=(10, 0), bottoms=(2.5, 11))]
    layers, points = [el.Layer(E=4, nu=0.3), el.Layer(E=1, nu=0.35)], [(-3, 0, 0), (3, 0, 0)]
    case = make(
        el.Strip(width=8, pressure=1), state="plane-strain", layers=layers, boreholes=holes, points=points
    )
    laws = el.compare(case).laws
    for name in ("winkler", "favre", "vlasov", "oedometer", "steinbrenner"):
        left, right = laws[name].settlement
        assert (right > 1.02 * left) != any("boreholes" in fault for fault in laws[name].broken)


def test_stiffnesses_are_judged_in_each_motion_that_is_loaded():
    disc = el.Circle(radius=1, force=2, moment=(0, 0.3), rigid=True)
    law = el.compare(make(disc, base="half-space", layers=[el.Layer(E=1, nu=0.3)]), laws=["kausel"]).laws[
        "kausel"
    ]
    assert law.valid
    assert law.max_error < 2e-3
    assert [math.isfinite(item.reference) for item in law.quantities] == [True, False, False, False, True]


CLAY = el.Layer(thickness=2, E_oed=4, nu=0.3, cv=0.5)


def test_terzaghi_is_right_under_a_wide_load_in_stages():
    fill, preload = (
        el.Strip(width=4000, pressure=2, rise=1),
        el.Strip(width=4000, pressure=1, start=0.5, end=3),
    )
    parts = {
        "state": "plane-strain",
        "points": [(0, 0, 0), (0, 0, 2)],
        "times": [0, 0.7, 2, 4],
        "drained_base": True,
    }
    case = make(
        fill, preload, layers=[el.Layer(thickness=1, E=9, nu=0.3), CLAY], measured=[(0, 0, 1, 2)], **parts
    )
    found = el.compare(case, laws=["terzaghi", "oedometer"])
    law = found.laws["terzaghi"]
    assert law.valid
    assert law.max_error < 2e-3
    assert abs(law.history.t90_error) < 5e-3
    assert_allclose(law.history.settlement[:, 1], law.history.reference[:, 1], atol=2e-3)
    assert law.at_measured == pytest.approx(found.measured.reference, rel=2e-3)
    assert found.laws["oedometer"].at_measured is None
    assert "no time" in found.laws["oedometer"].notes[-1]


def test_terzaghi_is_right_under_a_wide_rigid_footing_on_several_layers():
    footing = el.Strip(width=4000, pressure=1, rigid=True)
    layers = [el.Layer(thickness=1, E_oed=10, nu=0.3), CLAY]
    case = make(footing, state="plane-strain", layers=layers, times=[0.2 * 8], points=[(0, 0, 0)])
    law = el.compare(case.replace(tolerance=1e-2), laws=["terzaghi"]).laws["terzaghi"]
    # At a time factor of 0.2, the clay has consolidated by 50.4%.
    assert law.history.settlement[0, 0] == pytest.approx(1 / 10 + 0.504 * 2 / 4, rel=2e-3)


def test_terzaghis_times_are_his_time_factors():
    case = make(
        el.Circle(radius=1000, pressure=1), state="axisymmetric", layers=[CLAY], times=[1], points=[(0, 0, 0)]
    )
    history = el.compare(case, laws=["terzaghi"]).laws["terzaghi"].history
    assert (history.t50, history.t90) == pytest.approx(8 * terzaghi.time_factor([0.5, 0.9]), rel=1e-4)


def test_favres_law_creeps_between_its_two_calibrations():
    """The values were computed independently, by Talbot's contour."""
    layer = el.Layer(thickness=1, E=1, nu=0.1, creep=el.Creep(ratio=0.4, time=2))
    parts = {"state": "plane-strain", "points": [(0, 0, 0), (1, 0, 0)], "times": [0, 2, 10]}
    law = el.compare(make(el.Strip(width=1, pressure=1), layers=[layer], **parts), laws=["favre"]).laws[
        "favre"
    ]
    assert_allclose(law.history.settlement, [(0.8293, 0.0497), (1.0915, 0.0590), (1.3910, 0.0651)], atol=2e-4)
    assert_allclose(law.history.reference[:, 0], [0.8484, 1.0880, 1.4035], rtol=1e-3)
    assert law.settlement[0] == pytest.approx(1.4233, abs=2e-4)


def test_vlasovs_gamma_is_iterated_on_the_beams_own_deflection():
    """Values by the iteration of Vallabhan and Das, computed independently."""
    beam = el.Beam(length=100, EI=972000, forces=[(-50, 20), (50, 20)])
    case = make(state="plane-strain", layers=[el.Layer(thickness=25, E=144, nu=0.2)], beams=[beam])
    law = el.compare(case, laws=["vlasov"]).laws["vlasov"]
    assert law.quantities[3].value == pytest.approx(1.239, abs=1e-3)
    assert law.beams[0].deflection[0] == pytest.approx(0.12583, abs=1e-5)


def test_a_narrow_beam_takes_the_calibration_in_three_dimensions():
    beam = el.Beam(length=4, width=0.06, EI=1e-4, forces=[(0, 1)])
    case = make(
        layers=[el.Layer(thickness=1, E=1, nu=0.324)], beams=[beam], points=[(0, 0, 0)], tolerance=1e-2
    )
    law = el.compare(case, laws=["favre"]).laws["favre"]
    assert [item.value / 0.06 for item in law.quantities[:2]] == pytest.approx([8.36, 0.1124], rel=0.02)
    assert not any("width" in fault for fault in law.broken)


@pytest.mark.parametrize("side", [1, -1])
def test_a_rigid_strip_lifts_off_favres_foundation(side):
    """With K = 0 at the heel, w = t (x + l) from there; statics then fix the length c of contact."""
    strip = el.Strip(width=6, force=1, moment=2.2 * side, rigid=True, no_tension=True)
    found = el.compare(make(strip, state="plane-strain"), laws=["favre"], constants={"kappa": 0})
    law, length = found.laws["favre"], math.sqrt(found.constants.beta / found.constants.alpha)
    tilt = law.footings[0].tilt[0] * side
    c = 3 + law.footings[0].settlement / tilt - length
    pressure, end_force = c * (c / 2 + length), length * (c + 2 * length)
    assert found.constants.alpha * tilt * (pressure + end_force) == pytest.approx(1)
    assert c**2 * (c / 6 + length / 2) / (pressure + end_force) == pytest.approx(0.8)
    assert not any("tension" in fault for fault in law.broken)


def test_koeglers_worst_section_is_deeper_by_elasticity():
    layers = [el.Layer(thickness=300, E=600, nu=0.3), el.Layer(thickness=400, E=60, nu=0)]
    beam = el.Beam(length=2400, width=1200, E=1.5e5, I=1.8e8, distributed=[(-1200, 1200, 540)])
    case = make(layers=layers, beams=[beam], points=[(0, 0, 0)])
    worst = el.compare(case, laws=["koegler"]).laws["koegler"].quantities[-1]
    assert (worst.value, worst.reference) == pytest.approx((89, 130), rel=0.04)


def test_the_page_of_errors_holds_todays_figures():
    script = runpy.run_path(Path(__file__).parents[2] / "docs/theory/laws/how_far_off.py")
    largest = script["PAGE"].read_text("utf-8").split("## ")[1]
    rows = {
        cells[1].strip(): cells[3].strip()
        for line in largest.splitlines()
        if len(cells := line.split("|")) > 3
    }
    found = el.compare(script["SITES"]["Slab"][1], "exact").laws.values()
    assert {law.title: cell for law in found if (cell := script["signed"](law))}.items() <= rows.items()


def test_the_sums_give_a_rigid_footing_one_settlement():
    found = el.compare(make(SQUARE.replace(rigid=True)), laws=["oedometer", "steinbrenner"])
    for law in found.laws.values():
        own = law.footings[0].settlement / found.reference.footings[0].settlement - 1
        assert law.max_error == pytest.approx(abs(own), abs=1e-3)


def test_a_preload_that_is_gone_changes_no_final_verdict():
    tank = el.Circle(radius=1, pressure=1)
    parts = {"state": "axisymmetric", "points": [(0, 0, 0)], "layers": [CLAY]}
    laws = ["mayne_poulos", "schmertmann", "oedometer"]
    alone = el.compare(make(tank, **parts), "exact", laws=laws)
    after = el.compare(make(tank, tank.replace(radius=2, end=1), times=[2], **parts), "exact", laws=laws)
    for name, law in alone.laws.items():
        assert after.laws[name].settlement == pytest.approx(law.settlement)
        assert after.laws[name].broken == law.broken


def test_gazetas_rocks_a_square_alike_either_way():
    pads = (SQUARE.replace(rigid=True, moment=moment) for moment in ((1, 0), (0, -1)))
    along, across = (el.compare(make(pad, points=[(0, 0, 0)]), laws=["gazetas"]).laws for pad in pads)
    assert along["gazetas"].max_error == pytest.approx(across["gazetas"].max_error, abs=1e-4)


def test_a_slender_outline_is_no_circle_however_it_lies():
    slanted = el.Polygon(vertices=[(0, 1), (1, 0), (6, 5), (5, 6)], pressure=1)
    found = el.compare(make(slanted, points=[(3, 3, 0)]), "exact", laws=["mayne_poulos"])
    assert "as long as wide" in found.laws["mayne_poulos"].broken[0]


def test_a_verdict_says_where_the_reference_is_uncertain():
    found = el.compare(make(SQUARE.replace(rigid=True)), laws=["favre"], constants={"kappa": 3})
    law = found.laws["favre"]
    there = found.reference.at([law.worst_at]).error[0] / found.reference.footings[0].settlement
    assert f"uncertain by {there:.1%}" in law.notes[-1]


def turned(corners, angle, **keys):
    places = np.array(corners) * np.exp(1j * angle) + (40 - 7j)
    return el.Polygon(vertices=np.column_stack([places.real, places.imag]).tolist(), pressure=1, **keys)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([SQUARE.replace(length=5, depth=1)], [turned([0, 5, 5 + 2j, 2j], 0.5, depth=1)]),
        tuple([turned([0, 8, 8 + 3j, 3 + 3j, 3 + 7j, 7j], angle)] for angle in (0, 0.6)),
        tuple(
            [el.Circle(radius=2, pressure=1), el.Circle(radius=1, pressure=3, at=at)]
            for at in ((3.25, 0), (3, 1.25))
        ),
    ],
)
def test_the_same_laws_give_the_same_verdicts_at_any_angle(first, second):
    laws = ["van_cauwelaert", "oedometer", "two_to_one", "steinbrenner", "schmertmann", "mayne_poulos"]
    one, other = (el.compare(make(*loads, embedment="buried"), laws=laws).laws for loads in (first, second))
    assert one.keys() == other.keys()
    for name, law in one.items():
        assert law.broken == other[name].broken
        assert (law.max_error, law.peak_error) == pytest.approx(
            (other[name].max_error, other[name].peak_error), abs=1e-3
        ), name


def test_a_rectangle_with_rounded_coordinates_has_its_value_at_its_centre():
    rough = el.Polygon(vertices=[(0, 0), (5.27, 2.88), (4.31, 4.63), (-0.96, 1.76)], pressure=1)
    one, other = (
        el.compare(case, "exact", laws=["schmertmann"]).laws["schmertmann"].settlement
        for case in (
            make(rough, points=[(2.15, 2.32, 0)]),
            make(SQUARE.replace(length=6), points=[(0, 0, 0)]),
        )
    )
    assert one == pytest.approx(other, rel=3e-3)


def test_terzaghi_counts_only_the_clay_below_a_point():
    """Under wide loads on two levels, with unit cv and E_oed; the deeper one comes late."""
    loads = [el.Strip(width=1e4, pressure=1), el.Strip(width=1e4, pressure=2, depth=0.5, start=1)]
    clay, depths = el.Layer(thickness=1, E_oed=1, nu=0.3, cv=1), np.array([0, 0.37, 0.5, 0.8])
    points = [(0, 0, z) for z in depths]
    case = make(
        *loads, state="plane-strain", layers=[clay], embedment="buried", times=[0.1, 99], points=points
    )
    early, late = el.compare(case, "exact", laws=["terzaghi"]).laws["terzaghi"].history.settlement
    roots = np.pi * (np.arange(20) + 0.5)
    to_come = np.cos(np.outer(depths, roots)) @ (2 / roots**2 * np.exp(-0.1 * roots**2))
    assert_allclose(early, 1 - depths - to_come, rtol=1e-6)
    assert_allclose(late, 1 - depths + 2 * (1 - depths.clip(min=0.5)), rtol=1e-6)
