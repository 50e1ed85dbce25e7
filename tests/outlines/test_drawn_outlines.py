"""Outlines as drawings give them, and what is printed of a raft that is turned."""

import numpy as np
import pytest

from elastolayer import Case, InputError, Layer, Polygon, Raft, load_case, solve
from elastolayer.model.derived.rafts import singular_corners
from elastolayer.model.geometry.loops import turned
from elastolayer.report.summary import summary_lines

PLATE = {"thickness": 0.5, "E": 3e7, "nu": 0.2, "pressure": 10}
BOX = [(0, 0), (8, 0), (8, 6), (0, 6)]
SPIKES = {
    "from a side": [(0, 0), (8, 0), (8, 3), (12, 3), (8, 3), (8, 6), (0, 6)],
    "past a corner": [(0, 0), (11, 0), (8, 0), (8, 6), (0, 6)],
    "with a bend": [(0, 0), (8, 0), (8, 6), (9, 7), (9, 9), (9, 7), (8, 6), (0, 6)],
}


@pytest.mark.parametrize("vertices", SPIKES.values(), ids=SPIKES)
def test_a_spike_of_no_width_is_no_part_of_a_raft(vertices):
    raft = Raft(vertices=vertices, **PLATE)
    assert sorted(map(tuple, raft.corners.tolist())) == sorted(BOX)
    assert (raft.length, raft.width) == (8, 6)


def test_a_slit_that_ends_in_the_slab_is_not_taken_for_a_joint():
    with pytest.raises(InputError, match=r"vertices: a slit of no width runs to \(4, 3\)"):
        Raft(vertices=[(0, 0), (8, 0), (8, 3), (4, 3), (8, 3), (8, 6), (0, 6)], **PLATE)


def test_a_courtyard_drawn_through_a_slit_has_its_four_singular_corners():
    courtyard = [(2, 2), (2, 4), (6, 4), (6, 2)]
    raft = Raft(vertices=[*BOX, (0, 0), *courtyard, (2, 2), (0, 0)], **PLATE)
    assert singular_corners(raft) == pytest.approx(np.array(sorted(courtyard)))


def on_springs(raft):
    return solve(Case(state="3d", subgrade={"k": 1e4}, rafts=[raft], tolerance=1e-2)).rafts[0]


@pytest.mark.parametrize("angle", [27.3, 61, -40.2])
def test_slanted_walls_to_the_millimetre_make_the_same_strips(angle):
    ends = np.array([(0, 0, 8, 0), (0, 0, 0, 5), (0, 5, 8, 5), (3, 0, 3, 5)]).reshape(-1, 2)
    drawn = (turned(ends, angle) + np.array([451_000, 6_210_000])).round(3).reshape(-1, 4)
    raft = Raft(walls=[(*wall, 0) for wall in drawn], strip_width=0.8, **PLATE)
    # Four in the bay, and two where the cross wall meets the free ends.
    assert len(singular_corners(raft)) == 6
    assert raft.area == pytest.approx(2 * 0.8 * (8.8 + 4.2), rel=3e-4)
    assert on_springs(raft).settlement_range == pytest.approx((1e-3, 1e-3))


@pytest.mark.parametrize("jog", [[(4, 0), (4, 1e-4), (8, 1e-4)], [(8 - 6e-4, -6e-4), (8, 0)]])
def test_a_point_that_rounding_has_doubled_makes_no_corner_and_no_sliver(jog):
    raft = Raft(vertices=[(0, 0), *jog, (8, 6), (0, 6)], **PLATE)
    assert not len(singular_corners(raft))
    assert on_springs(raft).reaction == pytest.approx(480, rel=1e-4)


def test_a_bad_outline_brings_no_other_complaint(tmp_path):
    path = tmp_path / "case.toml"
    raft = "{ vertices = [[0, 0], [8, 6], [8, 0], [0, 6]], thickness = 1, E = 3e7, nu = 0.2, pressure = 9 }"
    path.write_text(f'state = "3d"\nlayers = [{{ thickness = 6, E = 1e4, nu = 0.3 }}]\nrafts = [{raft}]')
    with pytest.raises(InputError, match="crosses itself") as refusal:
        load_case(path)
    assert "missing" not in str(refusal.value)


def test_a_pushed_polygon_is_not_told_to_be_rough():
    with pytest.raises(InputError, match="use a rough rectangle or circle"):
        Polygon(vertices=BOX, force=100, horizontal_force=(10, 0), rigid=True)


def test_the_peak_moment_of_a_turned_raft_names_its_own_axis():
    raft = Raft(length=8, width=2, angle=90, **PLATE)
    case = Case(state="3d", layers=[Layer(thickness=6, E=1e4, nu=0.3)], rafts=[raft], tolerance=3e-2)
    remarks = [line.remark for line in summary_lines(solve(case))]
    assert "in raft 1, along its own x" in remarks
