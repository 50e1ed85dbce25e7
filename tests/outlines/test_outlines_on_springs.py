"""Bodies of any outline on springs, and springs fitted to them."""

import numpy as np
import pytest

from elastolayer import Case, Circle, Layer, Polygon, Raft, Rectangle, compare, fe, solve, springs
from elastolayer.fe.grounds.springs.alone import case_of, solve_alone
from elastolayer.fe.grounds.springs.kinds import Constants, lay_out
from elastolayer.fe.grounds.springs.springs import cell_areas

BOX = [(-4, -3), (4, -3), (4, 3), (-4, 3)]
NOTCHED = [(0, 0), (8, 0), (8, 3), (4, 3), (4, 6), (0, 6)]
PLATE = {"thickness": 0.4, "E": 3e7, "nu": 0.2}
SLAB = Raft(length=8, width=6, column_size=0.5, forces=[(2, 1, 600), (-4, 3, 200)], at=(10, 5), **PLATE)
POLYGON = SLAB.replace(length=None, width=None, vertices=BOX)
PLACES = [(2, 1), (4, -3), (-1, 0.4)]
GROUND = {"state": "3d", "layers": [Layer(thickness=3, E=2e4, nu=0.3)], "tolerance": 1e-2}


def assert_alike(first, second):
    one, other = first.at(PLACES), second.at(PLACES)
    assert one.settlement == pytest.approx(other.settlement, abs=first.error + second.error)
    assert one.moment == pytest.approx(other.moment, abs=1.0)
    assert one.pressure == pytest.approx(other.pressure, abs=0.5)
    assert first.reaction == pytest.approx(second.reaction, rel=1e-5)


@pytest.mark.parametrize(("subgrade", "lifts"), [({"k": 2e4}, True), ({"C1": 2e4, "C2": 1e4}, False)])
def test_a_turned_polygon_on_a_subgrade_is_the_rectangle(subgrade, lifts):
    def solved(raft):
        fill = Circle(at=raft.outline.to_plan((6, 0)).tolist(), radius=1.5, pressure=50)
        points = [(*raft.outline.to_plan(place), 0) for place in [(0, 0), (4.3, 2)]]
        keys = {"loads": [fill], "rafts": [raft.replace(no_tension=lifts)], "points": points}
        return solve(Case(state="3d", tolerance=1e-3, subgrade=subgrade, **keys))

    box = solved(SLAB)
    for found in (solved(SLAB.replace(angle=30)), solved(POLYGON.replace(angle=30))):
        assert_alike(box.rafts[0], found.rafts[0])
        assert found.settlement == pytest.approx(box.settlement, abs=2e-6)


def test_cells_edges_and_favres_step_act_as_under_the_rectangle():
    cells = {"x_edges": [-4, -1, 3.5, 4], "y_edges": [-3, 0.5, 3], "k": [[1e4, 2e4], [5e3, 0], [9e4, 3e4]]}
    own = fe.Springs(**cells, preload=np.full((3, 2), 2.0), shear=3e3, edge=4e3, corner=2e3)
    assert_alike(*(fe.solve_on_springs(raft, own, 1e-3).result for raft in (SLAB, POLYGON)))
    with_step = []
    for case in map(case_of, (SLAB, POLYGON)):
        path = lay_out(case, Constants(2e4, 1e4, 3e-5), {}, None).fast_paths[0]
        with_step.append(solve_alone(case, path, 1e-3).found)
    assert_alike(*with_step)


def test_a_stiff_ring_on_a_shear_layer_is_the_closed_form():
    ground = {"state": "3d", "subgrade": {"C1": 2e4, "C2": 1e4}, "tolerance": 1e-3}
    ring = Circle(radius=5, inner_radius=3, pressure=20, rigid=True)
    (closed,) = solve(Case(**ground, loads=[ring])).footings
    (raft,) = solve(
        Case(**ground, rafts=[Raft(radius=5, inner_radius=3, pressure=20, **PLATE | {"E": 1e15})])
    ).rafts
    assert raft.settlement_range == pytest.approx([closed.settlement] * 2, abs=raft.error)


def test_a_rigid_triangle_lifts_off_springs_as_statics_says():
    """Pressed by w = c (x - 1) on x > 1, a triangle with its tip at x = 3 carries its force at x = 2."""
    footing = Polygon(
        vertices=[(0, -1.5), (3, 0), (0, 1.5)], force=100, moment=(0, 100), angle=90, rigid=True
    )
    (found,) = solve(Case(state="3d", subgrade={"k": 1e4}, loads=[footing.replace(no_tension=True)])).footings
    assert found.contact_share == pytest.approx(4 / 9)
    assert found.tilt == pytest.approx((0, 100 / 1e4 / (4 / 3)), abs=1e-12)
    assert found.settlement == pytest.approx(0, abs=1e-12)


def test_the_laws_and_springs_serve_a_notched_raft():
    raft = Raft(
        vertices=NOTCHED, pressure=30, forces=[(6, 1.5, 400)], column_size=0.6, **PLATE | {"thickness": 0.6}
    )
    case = Case(**GROUND, rafts=[raft], points=[(2, 2, 0)])
    laws = compare(case, laws=["winkler", "favre"], constants="published").laws
    assert laws["favre"].max_error < laws["winkler"].max_error < 0.7
    (body,) = springs(case).bodies
    errors = {name: model.settlement_error for name, model in body.models.items()}
    assert errors["grid"] <= 0.01 < errors["uniform"]
    grid = body.models["grid"].springs
    areas = cell_areas(raft, grid.x_edges, grid.y_edges)
    assert areas.sum() == pytest.approx(36)
    assert not grid.k[areas == 0].any()


def test_springs_turn_with_a_rigid_footing():
    pad = Rectangle(length=8, width=6, force=1e3, rigid=True)
    polygon = Polygon(vertices=np.add(BOX, 20).tolist(), force=1e3, moment=(0, 600), rigid=True, angle=90)
    loads = (pad.replace(moment=(600, 0)), pad.replace(moment=(0, 600), angle=90), polygon)
    upright, *others = (springs(Case(**GROUND, loads=[load])).bodies[0].models for load in loads)
    for models in others:
        assert models["uniform"].springs.k == pytest.approx(upright["uniform"].springs.k, rel=5e-3)
        assert models["grid"].settlement_error <= 0.01
