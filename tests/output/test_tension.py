"""A stiff stratum that spans over a soft one is warned of, and ordinary ground is not."""

from dataclasses import replace

import numpy as np
import pytest

import elastolayer as el
from elastolayer import Borehole, Circle, Embankment, Layer, PointLoad, Rectangle, Strip
from elastolayer.plots.fields.quantities import quantity_named
from elastolayer.plots.fields.scene import flat_scene
from elastolayer.plots.frame import frame_for
from elastolayer.reference.tension import tension, tension_notes

SAND = Layer(name="sand", thickness=3, E=6e4, nu=0.3, unit_weight=19)
CLAY = Layer(name="soft clay", thickness=9, E_oed=1500, nu=0.3, unit_weight=17)
PAD = Rectangle(length=4, width=4, pressure=150)
CRUST = el.Case(state="3d", tolerance=1e-3, water_table=1, layers=[SAND, CLAY], loads=[PAD])
TANK = CRUST.replace(state="axisymmetric", loads=[Circle(radius=2, pressure=150)])
WEIGHTLESS = [layer.replace(unit_weight=None) for layer in (SAND, CLAY)]


def text(result):
    return " ".join(str(el.describe(result)).split())


def test_a_crust_is_warned_of_with_the_oedometer_sum_and_a_caveat_on_its_limit():
    solution = el.solve(CRUST.replace(limits={"settlement": 0.08}))
    data = el.describe(solution).data()
    found = data["summary"]["tension"]
    exact = el.solve(CRUST, "exact").at([(0, 0, 3)], above=True)
    assert found["value"] == pytest.approx(-exact.stress[0, 0], abs=found["error"])
    assert (found["layer"], found["overburden"]) == ("layers[1]", pytest.approx(3 * 19 - 2 * 9.81))
    assert "sand spans over softer ground" in data["notes"][0]
    printed = text(solution)
    assert "Oedometer sum 125 mm, against the 62.4 mm" in printed
    assert "met, but only with a tension that soil cannot bear and the oedometer sum exceeds it" in printed


def test_verdicts_carry_the_caveat():
    comparison = el.compare(TANK, laws=["oedometer"])
    assert "† The reference misleads here." in text(comparison)
    assert el.describe(comparison).tables["laws"].to_dict()["verdict"] == ["poor†"]
    assert any("tension" in note for note in comparison.laws["oedometer"].notes)


@pytest.mark.parametrize(
    "changes",
    [
        {"layers": WEIGHTLESS, "water_table": None},
        {"loads": [PointLoad(force=2000)]},
        {"loads": [Circle(radius=2, pressure=150, rigid=True, depth=1)], "embedment": "ignored"},
        {"loads": [Circle(radius=2, pressure=150, end=5)], "times": [1, 9]},
        {"layers": [SAND.replace(thickness=1, takes_tension=True, E=1e5), SAND.replace(thickness=2), CLAY]},
        {"layers": [SAND, CLAY.replace(thickness=None)], "base": "half-space"},
        {"layers": [SAND, Layer(thickness=9, Cc=0.5, Cr=0.05, e0=1.4, OCR=1, nu=0.3, unit_weight=17)]},
    ],
    ids=["no weights", "point", "founded and rigid", "taken off", "under a slab", "half-space", "by Cc"],
)
def test_other_crusts(changes):
    stated = TANK.replace(**changes)
    assert stated.layers[tension(el.solve(stated)).layer].name == "sand"


def test_under_a_wide_load_the_tension_lies_near_the_edge():
    bank = Embankment(height=6, crest_width=80, base_width=84, unit_weight=20)
    solution = el.solve(CRUST.replace(state="plane-strain", loads=[bank]))
    found = tension(solution)
    scan = -solution.at([(x, 0, 3) for x in np.linspace(0, 45, 181)], above=True).stress[:, 0]
    assert found.value == pytest.approx(scan.max(), abs=found.error + 0.05)
    assert abs(found.at[0]) > 30


def test_between_boreholes_it_follows_the_foot_of_the_crust():
    holes = [Borehole(at=-10, bottoms=[2, 12]), Borehole(at=10, bottoms=[4, 12])]
    layers = [layer.replace(thickness=None) for layer in (SAND, CLAY)]
    loads = [Strip(width=4, pressure=150)]
    found = tension(
        el.solve(CRUST.replace(state="plane-strain", layers=layers, boreholes=holes, loads=loads))
    )
    assert found.at[2] == pytest.approx(3 + found.at[0] / 10)


@pytest.mark.parametrize(
    "changes",
    [
        {"layers": [SAND.replace(takes_tension=True), CLAY]},
        {"layers": [SAND]},
        {"layers": [SAND.replace(thickness=0.2, nu=0), SAND], "base": "frictionless"},
        {"layers": [CLAY, SAND]},
        {"layers": [WEIGHTLESS[0], WEIGHTLESS[0].replace(E=3.5e4)], "water_table": None},
        {"loads": [Circle(radius=2, pressure=15)]},
    ],
    ids=["takes tension", "uniform", "uniform in two", "soft on stiff", "mild", "light load"],
)
def test_ordinary_ground_is_not_warned_of(changes):
    solution = el.solve(TANK.replace(limits={"settlement": 1}, **changes))
    assert el.describe(solution).data()["summary"]["tension"] is None
    assert "tension" not in text(solution)


def test_a_section_shows_the_zone():
    solution = el.solve(TANK)
    scene = flat_scene(solution, frame_for(solution), quantity_named("tension"), "section", coarse=True)
    (grid,) = scene.grids
    values, found = scene.values(grid), tension(solution)
    assert np.nanmax(values) == pytest.approx(found.value - found.overburden, rel=0.01)
    assert np.nanmax(values[grid.points[:, 2] > 3.01]) == 0


@pytest.mark.parametrize("neighbours", [0, 3])
def test_a_crust_logged_in_many_layers_has_the_same_tension(neighbours):
    wider = [Circle(radius=3 + n, pressure=1) for n in range(neighbours)]
    whole = TANK.replace(loads=[*TANK.loads, *wider], tolerance=1e-2)
    expected = tension(el.solve(whole))
    found = tension(el.solve(whole.replace(layers=[*[SAND.replace(thickness=0.25)] * 12, CLAY])))
    assert found.value == pytest.approx(expected.value, abs=found.error + expected.error)
    assert found.layer == 11


def test_the_tension_that_any_soil_has_beside_a_load_is_no_slab():
    layers = [SAND.replace(thickness=0.3, nu=0.2), SAND.replace(thickness=30, nu=0.2, E=3.5e4)]
    assert tension(el.solve(TANK.replace(layers=layers, loads=[Circle(radius=5, pressure=150)]))) is None


def test_the_notes_of_a_solution_say_that_the_check_is_due_and_a_description_makes_it():
    light = el.solve(TANK.replace(loads=[Circle(radius=2, pressure=15)]))
    assert any("may span" in note for note in light.notes)
    assert "span" not in text(light)
    assert not any("span" in note for note in el.solve(TANK.replace(layers=[CLAY, SAND])).notes)


def test_a_fitted_ground_is_warned_of():
    fit = el.fit_ground(TANK.replace(measured=[(0, 0, 0.06)], tolerance=1e-2))
    assert "sand spans over softer ground" in text(fit)


def test_a_tension_that_is_lost_in_its_error_says_so():
    solution = el.solve(TANK)

    def on_coarse_meshes(points):
        found = solution._probe(points)
        return replace(found, stress_error=found.stress_error + 100)

    vague = replace(solution, _probe=on_coarse_meshes)
    # That of a normal stress and that of a shear stress, each counted once.
    assert tension(vague).error == pytest.approx(200, abs=25)
    (note,) = tension_notes(vague)
    assert "sand may span" in note
    assert "might be harmless, and a finer tolerance would tell" in note
    assert "harmless" not in tension_notes(solution)[0]
