"""The same site, typed another way, gives the same values, summary, limits, verdicts, springs and fits."""

import pytest
from restatements import both_readings, disagreements, ratios
from restatements.readings import Reading, readings
from restatements.sites import site
from restatements.ways import RESTATEMENTS, redrawn, restated

from elastolayer import Case
from elastolayer.analytic import steinbrenner, two_to_one


@pytest.mark.parametrize(("family", "seed"), [("ring", 0), ("pads", 0), *(("springs", n) for n in range(6))])
def test_no_restatement_changes_the_summary_limits_or_verdicts(family, seed):
    assert disagreements(*both_readings(site(family, seed), with_fits=False)) == []


def test_nor_the_springs_and_fits():
    first, second = both_readings(site("embankment", 1))
    assert {"spring", "modulus factor", "fitted k"} <= first.keys()
    assert disagreements(first, second) == []


@pytest.mark.parametrize(
    ("family", "features"),
    [("section", {"lift-off", "field test", "Eu"}), ("section", {"boreholes", "depth", "gross"})],
)
def test_nor_with_several_features_at_once(family, features):
    assert disagreements(*both_readings(site(family, 2, features), with_fits=False)) == []


@pytest.mark.parametrize("law", [steinbrenner, two_to_one])
def test_a_buried_raft_drawn_by_its_corners_is_a_rectangle_to_the_hand_methods(law):
    values = site("zones", 0, {"depth"}) | {"embedment": "buried"}
    points = [(0, 0, 3.8), (2, 1, 1.2)]
    stated, drawn = (law.settlement(Case(**own), points) for own in (values, restated(values, [redrawn])))
    assert drawn == pytest.approx(stated, rel=1e-6)


@pytest.mark.parametrize("way", RESTATEMENTS)
def test_each_way_changes_some_site(way):
    sites = [site("embankment", 0), site("zones", 0, {"time"}), site("turned", 0, {"depth", "gross"})]
    assert any(restated(values, [way]) != values for values in sites)


def test_another_site_would_be_noticed():
    first, second = (readings(Case(**site("springs", seed))) for seed in (0, 1))
    assert any(fault.startswith("settlement") for fault in disagreements(first, second))


@pytest.mark.parametrize("other", [{}, {"a": Reading(float("nan"), 1)}, {"a": Reading(1, float("nan"))}])
def test_a_missing_value_or_error_would_be_noticed(other):
    assert ratios({"a": Reading(1, 1)}, other)["a"] > 1
