"""Bodies on boreholes in 3-D. The mesh that follows their edges shares none of the blend of level grounds."""

import numpy as np
import pytest
from uneven_cases import dipping, holes, on_fitted_mesh

from elastolayer import Case, Layer, Polygon, Raft, Rectangle, solve
from elastolayer.fe.contact.state import BodyContact, Contact
from elastolayer.fe.grounds.boreholes import ladder
from elastolayer.fe.grounds.boreholes.blend import Blend
from elastolayer.fe.grounds.boreholes.crowd import crowded_loads
from elastolayer.fe.grounds.boreholes.level_mesh import LevelMesh, level_meshes
from elastolayer.fe.grounds.boreholes.site import SmoothSite
from elastolayer.fe.grounds.level.equations import contact_loads
from elastolayer.fe.grounds.level.meshing import mesh_bodies
from elastolayer.fe.grounds.uneven.grid import make_grid
from elastolayer.fe.grounds.uneven.ground import GridGround
from elastolayer.fe.grounds.uneven.loads import nodal_forces
from elastolayer.fe.modal.resolution import Resolution, measure
from elastolayer.fe.modal.sources import DISPLACEMENT, PLAN_STRAIN, TRACTION
from elastolayer.fe.modal.superposition import ground_under, raw_fields
from elastolayer.model.derived.points import as_points, case_points
from elastolayer.model.geometry.loops import turned
from elastolayer.model.results.solution import plotted_at, vertical_at

PAD = Rectangle(length=3, width=2, force=6, rigid=True)
CORNERS = [(-1.5, -1), (1.5, -1), (1.5, 1), (-1.5, 1)]


def on_a_crust(*loads, angle=0.0, ends=(0.3, 1.9), **changes):
    """The crust is far thinner than a cell, and thickens along the direction of the `angle`."""
    west, east = turned(np.array([(-6.0, 0), (6, 0)]), angle).tolist()
    given = {"boreholes": holes((west, (ends[0], 5)), (east, (ends[1], 8))), "points": (), "tolerance": 1e-2}
    return dipping(loads=loads, **given | changes)


def assert_moves_as(found, true, angle=0.0):
    assert abs(found.settlement - true.settlement) <= found.error
    assert np.abs(turned(np.array(found.tilt), -angle) - true.tilt).max() <= found.tilt_error


@pytest.fixture(scope="module")
def fitted():
    (pad,) = on_fitted_mesh(on_a_crust(PAD, tolerance=1.5e-3)).footings
    return pad


@pytest.mark.parametrize(
    ("pad", "angle"),
    [(PAD, 0), (PAD.replace(angle=35), 35), (Polygon(vertices=CORNERS, force=6, rigid=True), 0)],
    ids=["box", "turned", "triangles"],
)
def test_a_pad_of_any_kind_moves_as_on_the_fitted_mesh(fitted, pad, angle):
    found = solve(on_a_crust(pad, angle=angle))
    assert found.converged
    assert_moves_as(found.footings[0], fitted, angle)
    assert abs(fitted.tilt[0]) > 2 * found.footings[0].tilt_error
    assert found.reaction == pytest.approx(6, rel=1e-2)


def test_a_rough_pad_slides_alike_when_the_whole_site_is_turned():
    pad = PAD.replace(rough=True, horizontal_force=(2, 0))
    (true,) = on_fitted_mesh(on_a_crust(pad)).footings
    pushed = pad.replace(angle=35, horizontal_force=turned(np.array([2.0, 0]), 35).tolist())
    (found,) = solve(on_a_crust(pushed, angle=35)).footings
    assert (
        np.abs(turned(np.array(found.slide), -35) - true.slide).max() <= found.slide_error + true.slide_error
    )
    assert true.slide[0] > 10 * (found.slide_error + true.slide_error)


def test_a_pad_lifts_off_as_on_the_fitted_mesh():
    case = on_a_crust(PAD.replace(moment=(6, 0), no_tension=True))
    (found,), (true,) = solve(case).footings, on_fitted_mesh(case).footings
    assert abs(found.settlement - true.settlement) <= found.error + true.error
    assert (
        abs(found.contact_share - true.contact_share) <= found.contact_share_error + true.contact_share_error
    )
    assert found.contact_share < 0.8


def test_a_raft_on_triangles_bends_as_a_rectangle_does_on_the_fitted_mesh():
    slab = {"thickness": 0.2, "E": 2e3, "nu": 0.2, "pressure": 1}
    (true,) = on_fitted_mesh(on_a_crust(rafts=[Raft(length=6, width=4, **slab)])).rafts
    found = solve(on_a_crust(rafts=[Raft(vertices=(2 * np.array(CORNERS)).tolist(), **slab)]))
    places = [(-2.9, 0), (0, 0), (2, 1.5)]
    ours, theirs = found.rafts[0].at(places), true.at(places)
    assert (np.abs(ours.settlement - theirs.settlement) <= ours.error + theirs.error).all()
    assert (np.abs(ours.moment - theirs.moment) <= ours.moment_error + theirs.moment_error).all()


def test_a_few_level_grounds_stand_for_the_strata_under_any_number_of_pads():
    case = on_a_crust(*(PAD.replace(length=0.3, at=(x, 0)) for x in np.linspace(-5, 5, 25)), tolerance=1e-3)
    blend = Blend(SmoothSite(case, case_points(case)), spacing=0.5)
    assert 2 < len(blend.places) < 8
    assert np.allclose(blend.under(blend.places, 0.0), np.eye(len(blend.places)), atol=0.1)
    assert np.allclose(blend.anywhere(np.array([(0.3, 0, 0), (40, 9, 2)])).sum(axis=1), 1)


def test_strata_that_are_alike_need_one_level_ground():
    case = on_a_crust(
        PAD, layers=[Layer(E=1, nu=0.3)] * 2, boreholes=holes(((-6, 0), (0, 8)), ((6, 0), (2, 8)))
    )
    assert len(Blend(SmoothSite(case, case_points(case)), spacing=0.5).places) == 1


@pytest.fixture(scope="module")
def two_loads():
    return solve(on_a_crust(PAD, PAD.replace(at=(5, 0), rigid=False), points=[(2, 0, 0), (-3, 1, 0)]))


def test_other_points_have_the_same_values_when_the_sentinels_are_kept(two_loads):
    for _ in range(2):
        again = two_loads.at(two_loads.points)
        assert again.settlement == pytest.approx(two_loads.settlement, rel=1e-9)
        assert again.error == pytest.approx(two_loads.error, rel=1e-6)


@pytest.mark.parametrize("z", [0, 0.7], ids=["on the surface", "in the ground"])
def test_settlements_alone_are_those_of_the_whole_field(two_loads, z):
    places = [(2, 0, z), (-3, 1, z), (5.5, 0.2, z)]
    whole = two_loads.at(places)
    alone = vertical_at(two_loads, places)
    assert alone.settlement == pytest.approx(whole.settlement, rel=1e-9)
    assert alone.error == pytest.approx(whole.error, rel=1e-6)
    assert alone.stress[:, 2] == pytest.approx(whole.stress[:, 2], rel=1e-9)


def pressed_unevenly(item, rng):
    """A body whose tractions slope at random. They need not balance anything."""
    grids = [
        np.outer(x.weights * (1 + rng.normal() * x.x), y.weights * (1 + rng.normal() * y.x)).ravel()
        for x, y in item.footprint.nodes
    ]
    return BodyContact(**vars(item), forces=np.concatenate(grids), dofs=None, touching=None)


@pytest.mark.parametrize("rough", [False, True], ids=["smooth", "rough"])
def test_a_crowd_has_the_field_of_its_bodies_one_by_one(rough):
    loads = [PAD.replace(at=(7 * i, 6 * j), angle=25 * i, rough=rough) for i, j in np.ndindex(3, 2)]
    case = Case(state="3d", layers=[Layer(thickness=9, E=1, nu=0.3)], loads=loads)
    points = as_points(case, [(0.5, 0.2, 0), (3.6, 2.5, 0), (30, -9, 0), (10, 3, 1), (7, 0, 1)])
    resolution = Resolution(2, measure(case, points))
    rng = np.random.default_rng(0)
    contact = Contact([pressed_unevenly(item, rng) for item in mesh_bodies(case, resolution, [np.inf] * 6)])
    (crowd,) = crowded_loads(contact, resolution)
    ground = ground_under(case, resolution, [crowd.source.wavenumbers], rough)
    together = raw_fields(ground, [crowd], points)
    apart = raw_fields(ground, contact_loads(contact), points)
    for kind in (DISPLACEMENT, PLAN_STRAIN, TRACTION):
        assert together[:, kind] == pytest.approx(apart[:, kind], abs=2e-4 * np.abs(apart[:, kind]).max())
    assert crowd.reaction(ground) == pytest.approx(6 * PAD.area, rel=1e-3)


@pytest.mark.parametrize(
    ("load", "base"),
    [
        (PAD.replace(rigid=False, horizontal_force=(1, 0)), "bonded"),
        (PAD.replace(rigid=False, depth=0.6, at=(1, 2)), "frictionless"),
    ],
    ids=["mirrored", "buried on rollers"],
)
def test_a_level_mesh_in_its_modes_is_the_mesh_at_its_nodes(load, base):
    layers = [Layer(E=4, nu=0.2, E_h=7, nu_h=0.1, G_v=1), Layer(E=1, E_gradient=0.3, nu=0.4)]
    case = on_a_crust(load, layers=layers, embedment="buried", base=base)
    grid = make_grid(SmoothSite(case, case_points(case)), 3)
    nodal = GridGround(grid.levelled(1.0, 0.0))
    forces = nodal_forces(nodal.grid, case.loads)
    true = nodal.solve(forces, 1e-9).unknowns
    for accuracy in (1e-4, 1e-8):
        (modal,) = level_meshes(grid, np.array([(1.0, 0.0)]), accuracy)
        assert isinstance(modal, LevelMesh)
        assert modal.solve(forces, accuracy).unknowns == pytest.approx(true, abs=2 * accuracy * true.max())


def test_stresses_drawn_on_a_dipping_interface_take_few_depths(monkeypatch):
    x = np.linspace(-6, 6, 40)
    rows = np.column_stack([x, np.full(40, 0.7), 2 + x / 20])
    found = solve(dipping(loads=[Rectangle(length=2, width=2, pressure=1)], tolerance=1e-2))
    exactly = found.at(rows, above=True).stress
    depths = []

    def counting(ground, loads, points):
        depths.append(len(np.unique(points.xyz[:, 2])))
        return raw_fields(ground, loads, points)

    monkeypatch.setattr(ladder, "raw_fields", counting)
    drawn = plotted_at(found, rows, above=True).stress
    assert drawn == pytest.approx(exactly, abs=0.01 * np.abs(exactly).max())
    assert max(depths) <= 10
