import numpy as np
import pytest
from numpy.testing import assert_allclose

from elastolayer import Polygon
from elastolayer.comparisons import embedments
from elastolayer.comparisons.compare import compare
from elastolayer.comparisons.laws.context import error_share
from elastolayer.model import Beam, Case, Circle, InputError, Layer, LineLoad, Raft, Rectangle, Strip, Units
from elastolayer.model.base.units import LINE_FORCE, MOMENT, NUMBER, STRESS, SUBGRADE
from elastolayer.reference import solve

BOTH = ("winkler", "favre")
STRIP = Strip(width=1, pressure=1)
RIGID = Strip(width=1, force=1, rigid=True)
OWN = {"alpha0": 1.4, "beta0": 0.055, "k0": 1.5, "kappa": 1}


def soil(thickness=1, E=1, nu=0.3, **more):
    return Layer(thickness=thickness, E=E, nu=nu, **more)


def make(**parts):
    return Case(**{"state": "plane-strain", "layers": [soil()], "loads": [STRIP]} | parts)


def run(constants="calibrated", method="exact", **parts):
    return compare(make(**parts), method, constants=constants, laws=BOTH)


def test_strip_by_both_laws_in_real_units():
    found = run(method="fe", layers=[soil(4, 200)], loads=[Strip(width=4, pressure=50)], points=[(0, 0, 0)])
    favre, winkler = found.laws["favre"], found.laws["winkler"]
    expected = (1 - np.exp(-np.sqrt(1.3288 / 0.05494) / 2)) / 1.3288
    assert (*favre.settlement, *winkler.settlement) == pytest.approx((expected, 1 / 1.361), rel=5e-4)
    assert favre.max_error == pytest.approx(abs(expected / 0.7086784 - 1), abs=2e-4)
    assert favre.valid
    assert winkler.valid
    assert found.constants.alpha0 == pytest.approx(1.3288, abs=1e-4)
    assert np.isnan(found.constants.kappa)
    assert "calibrated by fe" in found.constants.source


def test_the_measured_bar_of_the_thesis():
    E, e = 179.4, 1.976
    beam = Beam(length=8, EI=2.1e6 * 1.998 * 0.194**3 / 12, forces=[(-2.4, E * e / 2), (2.4, E * e / 2)])
    parts = {"state": "plane-stress", "slice_thickness": e, "layers": [soil(8, E, 0.48)], "loads": []}
    found = run("published", "fe", **parts, beams=[beam], measured=[(0, 0, 0.665), (4.8, 0, 0.326)])
    favre, exact = found.laws["favre"], found.reference.beams[0]
    assert_allclose(favre.at_measured, [0.6310, 0.2749], atol=2e-4)
    assert_allclose(found.measured.reference, [0.6473, 0.2814], atol=2e-4)
    assert favre.misfit == pytest.approx((0.326 - 0.2749) / 0.665, abs=3e-4)
    assert found.measured.misfit == pytest.approx((0.326 - 0.2814) / 0.665, abs=3e-4)
    assert favre.quantities[0].value == pytest.approx(0.0935 * E * e, rel=1e-3)
    assert favre.valid
    assert favre.moment_error < 0.2 < found.laws["winkler"].moment_error
    twice = np.flatnonzero(np.diff(exact.x) == 0)
    assert len(twice) == 2
    assert_allclose(np.diff(favre.beams[0].shear)[twice], np.diff(exact.shear)[twice])
    assert np.trapezoid(favre.beams[0].pressure, exact.x) == pytest.approx((1 - 2 * 0.0935) * E, rel=1e-3)


def test_loads_on_the_ends_of_a_beam_jump_as_the_references_do():
    beam = Beam(length=1, EI=0.05, forces=[(-0.5, 1), (0.5, 1)], couples=[(-0.5, 0.1), (0.5, -0.2)])
    found = run(OWN, "fe", loads=[], beams=[beam], tolerance=1e-2)
    law, exact, ends = found.laws["winkler"].beams[0], found.reference.beams[0], [0, 1, -2, -1]
    assert_allclose(law.moment[ends], exact.moment[ends], atol=1e-6)
    assert_allclose(law.shear[ends], exact.shear[ends], atol=1e-6)


def test_rigid_footings_use_the_calibrated_kappa():
    strip = run(loads=[RIGID]).laws["favre"]
    assert strip.footings[0].settlement == pytest.approx(0.582864, rel=0.02)
    circle = run(state="axisymmetric", loads=[Circle(radius=0.5, force=1, rigid=True)])
    assert circle.constants.kappa == pytest.approx(1.074, abs=0.005)
    assert circle.laws["favre"].footings[0].settlement == pytest.approx(0.560336, rel=0.1)
    assert circle.laws["winkler"].footings[0].settlement == pytest.approx(4 / (np.pi * 1.361), rel=1e-3)


@pytest.mark.parametrize(
    ("parts", "word"),
    [
        ({"layers": [soil(0.5), soil(0.5, 3)]}, "strata"),
        ({"layers": [soil(E_bottom=2)]}, "varies with depth"),
        ({"layers": [soil(n=2)]}, "anisotropic"),
        ({"layers": [soil(nu=0.5)]}, "nu = 0.5"),
        ({"sheets": [0.5]}, "sheet"),
        ({"loads": [STRIP.replace(traction=0.2)]}, "horizontal"),
        ({"loads": [STRIP.replace(width=0.19)]}, "loads[1] has 0.095"),
        ({"loads": [STRIP, LineLoad(force=1, at=2)]}, "loads[2] is concentrated"),
        ({"loads": [RIGID.replace(width=0.25)]}, "loads[1] has 0.12"),
        ({"loads": [RIGID.replace(rough=True)]}, "rough"),
        ({"loads": [RIGID.replace(moment=0.4)]}, "loads[1] pulls"),
        ({"beams": [Beam(length=3, at=3, EI=0.01, forces=[(1.4, 1)])]}, "beams[1] pulls"),
    ],
)
def test_each_broken_condition_is_named(parts, word):
    for law in run(OWN, "fe", tolerance=1e-2, **parts).laws.values():
        assert not law.valid
        assert any(word in note for note in law.broken)
        assert np.isfinite(law.max_error)


def test_a_split_layer_and_contact_that_never_lifts_break_nothing():
    found = run(OWN, "fe", layers=[soil(0.4), soil(0.6)], loads=[RIGID.replace(no_tension=True)])
    assert found.laws["favre"].notes == ()


def test_strata_take_a_stated_equivalent():
    found = run(layers=[soil(0.5, 1, 0.3), soil(0.5, 3, 0.1)])
    assert (found.constants.modulus, found.constants.nu) == pytest.approx((1.5, 0.25))
    assert any("harmonic mean" in note for note in found.laws["favre"].notes)
    assert run(OWN, layers=[soil(E_bottom=np.e)]).constants.modulus == pytest.approx(np.e - 1)


def test_a_bad_fit_and_foreign_published_constants_are_broken_conditions():
    assert "fits badly" in run(layers=[soil(nu=0.45)]).laws["favre"].broken[0]
    assert "published constants are for nu = 0.324" in run("published").laws["favre"].broken[0]


@pytest.mark.parametrize(
    ("parts", "word"),
    [
        ({"base": "half-space", "layers": [soil(None)]}, "half-space"),
        ({"layers": [soil(nu=0.5)]}, "neither law can hold"),
        ({"layers": [soil(E=0, nu=0.5, E_bottom=1)]}, "E = 0"),
        ({"points": [(0, 0, 0.5)]}, "surface only"),
    ],
)
def test_laws_that_do_not_apply_say_why(parts, word):
    found = run(**parts)
    assert not found.laws
    assert all(word in found.skipped[name] for name in BOTH)


def test_gibsons_half_space_is_winklers_foundation():
    gibson = [soil(None, 0, 0.5, E_gradient=300)]
    law = run(base="half-space", layers=gibson, points=[(0, 0, 0), (0.3, 0, 0), (1, 0, 0)]).laws["winkler"]
    assert law.valid
    assert law.max_error < 1e-4


def test_buried_and_singular_points_and_zero_loads():
    square = Rectangle(length=1, width=1, pressure=1)
    law = run(state="3d", loads=[square], points=[(0, 0, 0), (0, 0, 0.5)]).laws["favre"]
    assert np.isnan(law.settlement).tolist() == [False, True]
    assert "below the surface" in law.notes[0]
    assert run(loads=[STRIP.replace(pressure=0)]).laws["favre"].max_error == 0
    assert np.isnan(run(loads=[LineLoad(force=1)], points=[(0, 0, 0)]).laws["favre"].max_error)


def test_some_constants_given_and_a_ready_reference():
    ready = solve(make(), "exact")
    found = compare(make(), constants={"k0": 2}, laws=["Winkler"], reference=ready)
    assert found.reference is ready
    assert list(found.laws) == ["winkler"]
    assert (found.constants.k0, found.constants.alpha0) == pytest.approx((2, 1.3288), abs=1e-4)
    with pytest.raises(InputError, match=r"^reference"):
        compare(make(base="frictionless"), reference=ready)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"laws": ["favr"]}, "did you mean 'favre'"),
        ({"constants": "thesis"}, "^constants"),
        ({"constants": {"alpha": 1}}, "did you mean 'alpha0'"),
        ({"constants": {"k0": 0}}, "^k0"),
        ({"constants": {"beta0": float("nan")}}, "^beta0"),
    ],
)
def test_bad_choices_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        compare(make(), **arguments)


def test_error_share_and_units():
    assert error_share([([1, 5, np.nan], [2, np.nan, 9]), (3, -4)]) == 7 / 4
    names = [dimension.unit(Units()) for dimension in (NUMBER, STRESS, SUBGRADE, MOMENT, LINE_FORCE)]
    assert names == ["", "kPa", "kN/m³", "kN·m", "kN/m"]


SITE = {"state": "plane-strain", "layers": [Layer(thickness=2, E=2e4, nu=0.3)], "tolerance": 1e-3}


def test_the_ground_stays_behind_where_a_beam_lifts_off_springs():
    beam = Beam(length=20, EI=1e5, forces=[(0, 500)], no_tension=True)
    law = compare(Case(**SITE, beams=[beam], points=[(0, 0, 0), (9, 0, 0)]), laws=["winkler"]).laws["winkler"]
    assert law.beams[0].deflection[-1] < 0 == law.settlement[1]
    assert law.max_error < 0.03


def test_a_load_that_lies_on_a_body_counts_as_its_own_under_the_laws():
    beam = Beam(length=10, EI=1e5, distributed=[(-5, 5, 20)])
    raft = Raft(length=10, width=8, thickness=0.5, E=3e7, nu=0.2, pressure=20)
    solid = SITE | {"state": "3d", "tolerance": 1e-2, "points": [(0, 0, 0)]}
    cases = (
        Case(**SITE, beams=[beam], loads=[Strip(width=4, at=1, pressure=40)]),
        Case(**SITE, beams=[beam.replace(distributed=[(-5, 5, 20), (-1, 3, 40)])]),
        Case(**solid, rafts=[raft], loads=[Rectangle(length=4, width=4, at=(1, 0), pressure=100)]),
        Case(**solid, rafts=[raft.replace(patches=[(1, 0, 4, 4, 100)])]),
    )
    laws = [compare(case, laws=["winkler"]).laws["winkler"] for case in cases]
    assert all(law.valid for law in laws)
    assert laws[0].beams[0].pressure == pytest.approx(laws[1].beams[0].pressure)
    assert laws[2].rafts[0].settlement.max() == pytest.approx(laws[3].rafts[0].settlement.max(), rel=1e-3)


def test_constants_of_ones_own_change_no_condition():
    case = Case(**SITE, loads=[Strip(width=1.7, pressure=1)])
    calibrated = compare(case, "exact", laws=["winkler"]).laws["winkler"]
    for given in ({"k0": 1.361}, {"k0": 5000, "alpha0": 1.3, "beta0": 0.05}):
        law = compare(case, "exact", laws=["winkler"], constants=given).laws["winkler"]
        assert law.broken == calibrated.broken != ()
        assert any("pure number" in note for note in law.notes) == (given["k0"] == 5000)


def test_biot_declines_a_plane_stress_that_no_plane_strain_stands_for():
    case = Case(
        state="plane-stress", layers=[Layer(thickness=1, E=1, nu=-0.8)], loads=[Strip(width=1, pressure=1)]
    )
    assert "biot" in compare(case, "exact", laws=["biot"]).skipped


def test_vesic_needs_concentrated_loads():
    beam = Beam(length=30, width=1, EI=1e4, distributed=[(-15, 15, 50)])
    case = Case(**SITE | {"state": "3d", "tolerance": 1e-2}, beams=[beam], points=[(0, 0, 0)])
    assert any("concentrated" in fault for fault in compare(case, laws=["vesic"]).laws["vesic"].broken)


def test_a_slender_polygon_is_as_narrow_as_its_rectangle():
    turned = [complex(x, y) * (0.8 + 0.6j) for x, y in [(0, 0), (4, 0), (4, 0.12), (0, 0.12)]]
    load = Polygon(vertices=[(corner.real, corner.imag) for corner in turned], pressure=1)
    case = Case(state="3d", layers=[Layer(thickness=1, E=1, nu=0.3)], loads=[load])
    assert "loads[1] has 0.06." in " ".join(compare(case, "exact", laws=["favre"]).laws["favre"].broken)


def test_a_buried_footing_among_many_gives_the_settlement_of_the_ground_at_its_middle(monkeypatch):
    monkeypatch.setattr(embedments, "_MANY_FOOTINGS", 2)
    monkeypatch.setattr(embedments, "_MOST_PITS", 0)
    pads = [
        Rectangle(at=(x, 0), length=2, width=2, force=force, depth=1, rigid=True)
        for x, force in ((0, 300), (4, 700))
    ]
    layers = [Layer(thickness=6, E=2e4, nu=0.3)]
    case = Case(state="3d", layers=layers, loads=pads, embedment="ignored", tolerance=1e-2)
    buried = embedments.side_by_side(solve(case))["buried"]
    direct = solve(case.replace(embedment="buried", points=[(4, 0, 1)]))
    assert buried.point == (4, 0, 1)
    assert abs(buried.settlement - direct.settlement[0]) <= buried.error / 10
    assert buried.error == pytest.approx(1e-2 * buried.settlement)
