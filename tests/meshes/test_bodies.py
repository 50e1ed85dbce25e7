"""Footings, beams and rafts on a user's mesh, and loads below its top, against the tuned path."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import skfem
from box_mesh import box
from within import assert_within

from elastolayer import fe
from elastolayer.analytic import exact
from elastolayer.fe.grounds.meshed import linear, solver
from elastolayer.meshes import layer_mesh
from elastolayer.model import (
    Beam,
    Case,
    Circle,
    Embankment,
    InputError,
    Layer,
    LineLoad,
    Raft,
    Rectangle,
    Strip,
)

SOIL = Layer(thickness=1, E=1, nu=0.3, unit_weight=1)
PLANE = {"state": "plane-strain", "layers": [SOIL], "tolerance": 1e-3, "points": [(0, 0, 0.25), (2, 0, 0)]}
FOOTING = Strip(width=1, force=1, rigid=True)
# Each value of a body's result, and the name of its error.
ERRORS = {
    "footings": {
        "settlement": "error",
        **{k: f"{k}_error" for k in ("tilt", "slide", "stiffness", "pressure")},
    },
    "beams": {"deflection": "error", **{k: f"{k}_error" for k in ("moment", "shear", "pressure")}},
    "rafts": {
        "settlement": "error",
        **{k: f"{k}_error" for k in ("tilt", "moment", "moment_range", "pressure")},
    },
}


@pytest.fixture(autouse=True)
def few_orders(monkeypatch):
    monkeypatch.setattr(solver, "ORDERS", {2: (1, 2, 3, 4), 3: (1, 2, 3)})


def assert_within_errors(found, truth, share):
    assert found.reaction == pytest.approx(truth.load, rel=1e-6)
    assert_within(found.settlement, truth.settlement, found.error + truth.error, "settlement at a point")
    stress_error = found.stress_error + truth.stress_error
    assert_within(found.stress, truth.stress, stress_error[:, None], "stress at a point")
    for kind, errors in ERRORS.items():
        for one, other in zip(getattr(found, kind), getattr(truth, kind), strict=True):
            for name, error in errors.items():
                both = getattr(one, error) + getattr(other, error)
                assert_within(getattr(one, name), getattr(other, name), both, name)
            wanted = getattr(other, next(iter(errors)))
            assert getattr(one, next(iter(errors))) == pytest.approx(wanted, abs=share * np.max(wanted))


@pytest.mark.parametrize(
    "changes",
    [
        {"loads": [FOOTING.replace(moment=0.1, no_tension=True)]},
        {"loads": [FOOTING.replace(rough=True, horizontal_force=0.3), Strip(width=1, at=0.8, pressure=1)]},
        {"loads": [FOOTING, FOOTING.replace(at=1.2)], "layers": [SOIL.replace(nu=0.5)]},
        {"state": "axisymmetric", "loads": [Circle(radius=0.5, force=1, rigid=True, rough=True)]},
        {
            "state": "plane-stress",
            "slice_thickness": 0.2,
            "beams": [Beam(length=2, EI=2e-3, forces=[(0.3, 1)])],
        },
        {"beams": [Beam(length=2, EI=1e6, forces=[(0.3, 1)], couples=[(0, 0.1)])]},
    ],
)
def test_bodies_on_level_ground_match_the_tuned_path(changes):
    case = Case(**PLANE | changes)
    assert_within_errors(fe.solve(case, layer_mesh(case)), fe.solve(case), 5e-3)


@pytest.mark.parametrize(
    "body",
    [
        {"loads": [Circle(radius=0.5, force=1, moment=(0.1, 0.05), rigid=True)]},
        {
            "rafts": [
                Raft(
                    length=1,
                    width=1,
                    thickness=0.05,
                    E=500,
                    nu=0.2,
                    pressure=1,
                    patches=[(0.2, 0.1, 0.2, 0.2, 9)],
                )
            ]
        },
    ],
)
def test_bodies_in_3_d_match_the_tuned_path_by_multigrid(body, monkeypatch):
    monkeypatch.setitem(linear.DIRECT, 3, 2000)
    monkeypatch.setitem(linear._LAST_RESORT, 3, 0)
    case = Case(**PLANE | {"state": "3d"} | body)
    file = Path(__file__).parent / "data" / f"seat-{'square' if case.rafts else 'circle'}.msh"
    # A solution must survive the way from another process.
    found = pickle.loads(pickle.dumps(fe.solve(case.replace(mesh={"file": file}))))
    assert_within_errors(found, fe.solve(case), 6e-2)


def test_half_a_footing_against_a_side_does_not_tilt():
    case = Case(**PLANE, loads=[FOOTING])
    whole = layer_mesh(case)
    half = box(skfem.MeshQuad, np.unique(whole.p[0].clip(min=0).round(12)), np.unique(whole.p[1]))
    found = fe.solve(case.replace(loads=[Strip(width=0.5, at=0.25, force=0.5, rigid=True)]), half).footings[0]
    assert found.settlement == pytest.approx(0.582864, abs=found.error)
    assert found.tilt == (0, 0)


def dug(floor):
    """Ground 1 deep with a trench 2 wide and 0.5 deep; its `floor` belongs to the surface or is free."""
    half = np.array([0, 0.4, 0.5, 0.6, 0.9, 1, 1.1, 1.5, 3, 8])
    mesh = skfem.MeshQuad.init_tensor(np.append(-half[:0:-1], half), np.array([0, 0.4, 0.5, 0.55, 0.7, 1]))
    mesh = mesh.restrict(lambda x: (abs(x[0]) > 1) | (x[1] > 0.5))
    surface = {
        "all": lambda x: (x[1] < 0.51) & (abs(x[0]) < 8),
        "alone": lambda x: x[1] == 0.5,
        "free": lambda x: x[1] == 0,
    }
    return mesh.with_boundaries(
        {"surface": surface[floor], "base": lambda x: x[1] == 1, "sides": lambda x: abs(x[0]) == 8}
    )


@pytest.mark.parametrize(
    ("floor", "depth"), [("all", 0), ("alone", 0), ("all", 0.5), ("alone", 0.5), ("free", 0.5)]
)
def test_a_load_on_an_excavation_s_floor(floor, depth):
    """Walls of next to no stiffness leave the layer under the floor as if it were bare."""
    mesh = dug(floor).with_subdomains({"walls": lambda x: x[1] < 0.5, "under": lambda x: x[1] > 0.5})
    layers = [Layer(name="walls", thickness=0.5, E=1e-6, nu=0.3), SOIL.replace(name="under", thickness=0.5)]
    load, x = Strip(width=1, pressure=1, depth=depth), (0, 0.5, 0.8)
    stated = {
        "layers": layers,
        "embedment": "pit",
        "points": [(at, 0, depth) for at in x],
        "mesh": {"file": "-"},
    }
    found = fe.solve(Case(**PLANE | stated, loads=[load]), mesh)
    bare = {"layers": layers[1:], "points": [(at, 0, 0) for at in x]}
    truth = exact.solve(Case(**PLANE | bare, loads=[load.replace(depth=0)]))
    assert found.points[:, 2] == pytest.approx(0.5)
    assert found.settlement == pytest.approx(truth.settlement, abs=5e-4)
    assert found.stress[[0, 2]] == pytest.approx(truth.stress[[0, 2]], abs=0.02)
    assert found.stress[::2, 2].tolist() == [1, 0]


@pytest.mark.parametrize("kind", [skfem.MeshTri, skfem.MeshQuad, skfem.MeshTet, skfem.MeshHex])
def test_a_load_on_a_slope_acts_per_unit_of_plan(kind):
    """With nu = 0 a wedge under a vertical load shortens like a bundle of columns, but for their shear."""
    solid = kind in (skfem.MeshTet, skfem.MeshHex)
    mesh = box(kind, *[np.linspace(0, 1, 3)] * (2 + solid))
    mesh.doflocs[-1] += (1 - mesh.doflocs[-1]) * 0.5 * mesh.doflocs[0]
    limp = Layer(E=1, nu=0, E_h=1, nu_h=0, G_v=1e-7)
    load = (
        Rectangle(length=1, width=1, at=(0.5, 0.5), pressure=2)
        if solid
        else Strip(width=1, at=0.5, pressure=2)
    )
    state = {"state": "3d" if solid else "plane-strain", "mesh": {"file": "-"}}
    found = fe.solve(
        Case(**state, layers=[limp], loads=[load], points=[(0.3, 0.5, 0), (0.8, 0.2, 0.7)]), mesh
    )
    assert found.points[:, 2] == pytest.approx([0.15, 0.7])
    assert found.settlement == pytest.approx([1.7, 0.6], abs=1e-4)
    assert found.reaction == pytest.approx(2)


@pytest.mark.parametrize(
    "load",
    [
        Strip(width=1, pressure=1, depth=0.4, gross=True),
        FOOTING.replace(depth=0.4),
        LineLoad(force=1, depth=0.4),
        Embankment(height=1, crest_width=0.5, base_width=2, unit_weight=1),
        Circle(radius=0.6, inner_radius=0.3, pressure=1),
    ],
)
def test_buried_gross_and_compound_loads_match_the_tuned_path(load):
    points = [(0.1, 0, 0), (0.2, 0, 0.4), (0.2, 0, 0.4, "above"), (1.5, 0, 0.7)]
    state = "axisymmetric" if load.shape == "circle" else "plane-strain"
    case = Case(**PLANE | {"state": state, "points": points}, loads=[load], embedment="buried")
    found, truth = fe.solve(case, layer_mesh(case)), fe.solve(case)
    assert_within_errors(found, truth, 5e-3)
    assert found.stress[1:3, 2] == pytest.approx(truth.stress[1:3, 2], abs=0.02)


def test_a_footing_in_a_pit_matches_the_tuned_path():
    case = Case(**PLANE | {"points": [(0, 0, 0.6)]}, loads=[FOOTING.replace(depth=0.4)], embedment="pit")
    found, truth = (fe.solve(case, mesh).footings[0] for mesh in (layer_mesh(case, 2), None))
    assert found.settlement == pytest.approx(truth.settlement, abs=found.error + truth.error)
    assert found.error < 0.01 * found.settlement


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"loads": [FOOTING.replace(width=0.7)]}, r"loads\[1\]: the mesh does not follow its outline"),
        ({"loads": [FOOTING.replace(width=3)]}, "the ground under it is not level"),
        ({"loads": [FOOTING.replace(moment=0.4, no_tension=True)]}, r"no_tension: it would lift off"),
        ({"loads": [FOOTING.replace(width=5, at=5.5, moment=1)]}, "touches a side, which mirrors it"),
        ({"beams": [Beam(length=5, at=5.5, EI=1)]}, r"beams\[1\]: it touches"),
        ({"loads": [FOOTING.replace(depth=0.7)], "embedment": "pit"}, "depth: only 0% .* open, level floor"),
        ({"loads": [Strip(width=1, force=1, depth=0.6)], "embedment": "buried"}, "depth: only 0% .* inside"),
        (
            {"loads": [FOOTING.replace(depth=0.5)], "embedment": "ignored"},
            "embedment: no ground can be ignored",
        ),
    ],
)
def test_what_the_mesh_cannot_carry_is_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        fe.solve(Case(**PLANE | {"points": [(2, 0, 0)]} | changes), dug("all"))


@pytest.mark.parametrize(
    ("layers", "radius", "x", "tolerance"),
    [
        # The footing settles alike at orders 2 and 3, and 0.6% too little.
        ([(1.52, 3.24, 0.5), (0.35, 4.42, 0.3)], 1.378, 0.8, 0.05),
        # Orders 1 and 2 both miss the heave in a far, large cell.
        ([(1.12, 0.59, 0.45), (0.74, 3.53, 0.45)], 0.492, 2.77, 0.1),
    ],
)
def test_two_orders_that_agree_by_chance_are_not_believed(layers, radius, x, tolerance, monkeypatch):
    monkeypatch.setattr(solver, "ORDERS", {2: (1, 2, 3) if layers[0][2] == 0.5 else (1, 2)})
    case = Case(
        state="axisymmetric",
        layers=[Layer(thickness=thickness, E=E, nu=nu) for thickness, E, nu in layers],
        loads=[Circle(radius=radius, force=1, rigid=True, rough=True)],
        points=[(x, 0, 0)],
        tolerance=tolerance,
    )
    found = fe.solve(case, layer_mesh(case, 1 if layers[0][2] == 0.5 else 2))
    assert_within_errors(found, fe.solve(case.replace(tolerance=1e-3)), share=0.1)


def test_stress_nearer_a_rigid_edge_than_the_nodes_lie_apart_has_an_error_to_match():
    case = Case(
        **PLANE | {"loads": [FOOTING], "points": [(0.4999, 0, 0), (0.5001, 0, 1e-4)], "tolerance": 0.1}
    )
    found, truth = fe.solve(case, layer_mesh(case, 1)), fe.solve(case.replace(tolerance=1e-3))
    assert np.abs(found.stress[:, 2] - truth.stress[:, 2]).min() > 1
    assert_within_errors(found, truth, share=0.1)
