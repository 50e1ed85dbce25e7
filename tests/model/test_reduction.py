"""Ground that is ignored is cut away, and the results keep the real depths."""

import numpy as np
import pytest

from elastolayer import Case, Circle, Layer, Rectangle, Strip, UnsupportedError, solve
from elastolayer.model.derived.founding import founding_depth_at, split_strata
from elastolayer.model.derived.points import default_points
from elastolayer.model.reduction import reduced, solve_stated

FILL, CLAY = Layer(thickness=1.1, E=5, nu=0.3), Layer(thickness=6.9, E=1, nu=0.3)
SQUARE = Rectangle(length=2, width=2, pressure=1, depth=2)


def ignoring(*loads, state="3d", layers=(FILL, CLAY), **more):
    return Case(state=state, embedment="ignored", layers=layers, loads=loads, **more)


@pytest.mark.parametrize("method", ["fe", "exact"])
def test_results_keep_the_stated_case_and_its_depths(method):
    case = ignoring(SQUARE, points=[(0, 0, 0), (0, 0, 2, "above"), (0, 0, 2), (0, 0, 8)])
    found = solve(case, method)
    # Computed for the project by a Fourier transform, with neither of its methods.
    assert found.settlement == pytest.approx([np.nan, np.nan, 1.778742, 0], abs=2e-6, nan_ok=True)
    assert found.case is case
    assert found.points[:, 2].tolist() == [0, 2, 2, 8]
    assert any("above the founding level" in note for note in found.notes)
    assert not any("pulls" in note for note in found.notes)
    assert found.base_pressure(0) == pytest.approx(found.stress[3, 2], abs=found.stress_error[3])
    assert np.isnan(found.at([(0, 0, 1)]).stress).all()


def test_the_cut_keeps_the_soil_at_each_real_depth():
    stiffening = Layer(thickness=6.9, E=1, E_bottom=8, E_h=2, nu=0.2, nu_h=0.1, G_v=0.5, cv=3)
    case = ignoring(
        SQUARE, SQUARE.replace(at=5, depth=3), layers=[FILL, stiffening], slips=[1, 2, 4], sheets=[5]
    )
    cut = reduced(case)
    assert ([load.depth for load in cut.loads], cut.slips, cut.sheets) == ([0, 1], (2,), (3,))
    for new, old in zip(cut.strata, split_strata(case.strata, [2])[-3:], strict=True):
        assert (new.top + 2, new.bottom + 2, new.E_top) == pytest.approx((old.top, old.bottom, old.E_top))
        assert (new.gradient, *new.conductivity) == pytest.approx((old.gradient, *old.conductivity))
        assert vars(new.material) == pytest.approx(vars(old.material))


def test_a_depth_that_rounding_parts_from_an_interface_leaves_no_sliver():
    layers = [FILL.replace(thickness=0.1), FILL.replace(thickness=0.2), CLAY]
    assert reduced(ignoring(SQUARE.replace(depth=0.3), layers=layers)).layers == (CLAY,)


def test_default_points_and_measured_places_follow_the_founding_levels():
    case = ignoring(SQUARE, SQUARE.replace(at=(0, 6), depth=3, pressure=0.5))
    assert {(y, z) for _, y, z in default_points(case).tolist()} == {(0, 2), (6, 3)}
    x, y = np.array([(0, 0), (1, 6), (9, 9)], dtype=float).T
    assert founding_depth_at(case, x, y).tolist() == [2, 3, 2]
    assert founding_depth_at(case.replace(embedment="buried"), x, y).tolist() == [2, 3, 0]


def test_a_deeper_load_is_buried_and_said_to_pull():
    found = solve(
        ignoring(
            Strip(width=1, pressure=1, depth=1),
            Strip(at=3, width=1, pressure=1, depth=2),
            state="plane-strain",
        )
    )
    for words in ("the deeper loads are buried", "pulls on the soil above"):
        assert any(words in note for note in found.notes)


def test_a_history_keeps_the_real_depths():
    load, clay, common = (
        Circle(radius=1, pressure=1),
        CLAY.replace(cv=1),
        {"state": "axisymmetric", "times": [1], "tolerance": 1e-2, "water_table": 2},
    )
    deep = solve(
        ignoring(load.replace(depth=1.1), layers=[FILL, clay], points=[(0, 0, 0.5), (0, 0, 2.1)], **common)
    )
    shallow = solve(Case(layers=[clay], loads=[load], points=[(0, 0, 1)], **common))
    assert deep.course.point == (0, 0, 1.1)
    for words in ("drains at the depth 1.1", "above the water table"):
        assert any(words in note for note in deep.notes)
    for instant in (deep.history[0], *deep.over_time(deep.points, [1])):
        assert instant.pore_pressure == pytest.approx(
            [np.nan, *shallow.history[0].pore_pressure], nan_ok=True
        )


def test_layers_below_slices_and_a_cut_keep_their_stated_keys():
    sliced = ignoring(SQUARE, layers=(FILL, CLAY, CLAY, FILL)).standing_for([0, 1, 1, 2])
    handed = []

    def solver(cut):
        handed.extend(map(cut.layer_key, range(len(cut.layers))))
        raise UnsupportedError("enough")

    with pytest.raises(UnsupportedError, match="enough"):
        solve_stated(sliced, solver)
    assert handed == ["layers[2]", "layers[2]", "layers[3]"]


def test_refusals_name_the_stated_case():
    with pytest.raises(UnsupportedError, match="sheets: one lies at 2"):
        solve(ignoring(SQUARE, sheets=[2]))

    def refusing(cut):
        raise UnsupportedError(f"{cut.layer_key(0)}.E: too soft")

    with pytest.raises(UnsupportedError, match=r"layers\[2\].E"):
        solve_stated(ignoring(SQUARE), refusing)
