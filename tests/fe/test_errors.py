"""Stated errors cover the truth where two levels can be wrong alike, and are still of some use."""

import guard_cases
import numpy as np
import pytest
from within import assert_within

from elastolayer import Beam, Case, Circle, Layer, Raft, Strip, solve
from elastolayer.fe import Springs
from elastolayer.fe.bodies import plate
from elastolayer.fe.bodies.results import raft_result
from elastolayer.fe.errors import factors
from elastolayer.fe.grounds.springs.on_springs import settle

CRUST = [Layer(thickness=2, E=35e3, nu=0.3), Layer(thickness=6, E=12e3, nu=0.35)]
CONCRETE = {"E": 30e6, "nu": 0.2}


def test_settlement_beside_a_raft_has_one_error_on_every_side():
    """Boundary elements under a spline plate give -6.10568e-4 ± 3e-8."""
    errors = []
    for sizes, patch, point in [
        ((30, 20), (-5, 8, 10, 4), (-5, 23.5)),
        ((20, 30), (-8, -5, 4, 10), (-23.5, -5)),
    ]:
        raft = Raft(length=sizes[0], width=sizes[1], thickness=0.6, patches=[(*patch, 300)], **CONCRETE)
        found = solve(Case(state="3d", layers=CRUST, rafts=[raft], points=[(*point, 0)], tolerance=1e-3))
        assert abs(found.settlement[0] + 6.10568e-4) <= found.error[0]
        errors.append(found.error[0])
    assert errors[0] == pytest.approx(errors[1], rel=0.2)


@pytest.mark.parametrize("eccentricity", [0.51, -0.63, 0.77])
def test_a_lifting_strip_has_honest_and_useful_errors(eccentricity):
    """On a half-plane the contact is 2 c = 4 (a - e) long, with p = P/(π c) √((1 + u)/(1 - u)) along it."""
    c, side = 2 * (1 - abs(eccentricity)), np.sign(eccentricity)

    def pressure(x):
        u = (side * x - 1 + c) / c
        return np.sqrt(((1 + u) / (1 - u)).clip(min=0)) / (np.pi * c)

    x = side * (1 - 2 * c + np.linspace(-0.03, 0.1, 53))
    strip = Strip(width=2, force=1, moment=eccentricity, rigid=True, no_tension=True)
    ground = {"state": "plane-strain", "base": "half-space", "layers": [Layer(E=0.91, nu=0.3)]}
    found = solve(Case(**ground, loads=[strip], points=[(at, 0, 0) for at in x], tolerance=1e-3))
    assert_within(found.stress[:, 2], pressure(x), found.stress_error)
    footing = found.footings[0]
    assert (np.abs(footing.pressure - pressure(footing.contact[:, 0])) <= footing.pressure_error).all()
    assert np.median(footing.pressure_error) < 0.01 / c
    assert abs(footing.contact_share - c) <= footing.contact_share_error < 0.03
    rocking = np.pi * c / 2 * abs(eccentricity)
    assert abs(footing.rocking_stiffness[0] - rocking) <= footing.rocking_stiffness_error[0] < 0.01 * rocking


def test_a_circles_stiffnesses_have_errors():
    circle = Circle(radius=1, force=1, moment=(0.1, 0), rigid=True)
    case = Case(state="3d", base="half-space", layers=[Layer(E=0.91, nu=0.3)], loads=[circle], tolerance=1e-3)
    footing = solve(case).footings[0]
    assert abs(footing.stiffness - 2) <= footing.stiffness_error < 5e-3
    assert abs(footing.rocking_stiffness[0] - 4 / 3) <= footing.rocking_stiffness_error[0] < 2e-2
    assert np.isnan(footing.rocking_stiffness_error[1])
    assert footing.contact_share_error == 0


def test_a_lifting_beam_has_honest_errors():
    """The expected values are those of three levels finer."""
    layers = [
        Layer(thickness=0.55, E=7900, nu=0.5),
        Layer(thickness=0.56, E=30e3, nu=0.2),
        Layer(thickness=2, E=18e3, nu=0.45),
    ]
    loads = {
        "forces": [(-0.44, 400), (-1.43, 510)],
        "couples": [(3.19, 4.54)],
        "distributed": [(-5.5, 5.5, 4.1)],
    }
    beam = Beam(at=5.5, length=11, EI=740e3, no_tension=True, **loads)
    beside = Strip(at=14.25, width=2.3, pressure=20)
    ground = {"state": "plane-strain", "layers": layers, "tolerance": 1e-3}
    found = solve(Case(**ground, loads=[beside], beams=[beam], points=[(10.395, 0, 0)]))
    assert abs(found.stress[0, 2] - 7.816) <= found.stress_error[0]
    assert abs(found.beams[0].moment[70] - 123.095) <= found.beams[0].moment_error


def test_walls_out_of_line_have_honest_moments():
    """Two levels finer, the moment is 434.27 ± 0.42."""
    walls = [(1, 1, 1.5, 1.3, 3000), (-5, -2, -5, 3, 400), (-5.08, -6, -5.08, -3, 600)]
    slab = Raft(length=20, width=14, thickness=1.2, walls=walls, **CONCRETE)
    raft = solve(Case(state="3d", layers=CRUST, rafts=[slab], tolerance=1e-3)).rafts[0]
    place = (0, np.abs(raft.x + 5).argmin(), np.abs(raft.y - 2.8).argmin())
    assert abs(raft.moment[place] - 434.27) + 0.42 <= raft.moment_error[place]


def test_a_level_that_is_right_by_luck_hides_no_error_of_stress():
    soil = Layer(thickness=1.02, E=1.034, E_bottom=2.073, nu=0.07716, E_h=0.976, nu_h=0.1398, G_v=0.137)
    punch = Circle(radius=0.1241, force=1, rigid=True)
    case = Case(
        state="axisymmetric", base="frictionless", layers=[soil], loads=[punch], points=[(0, 0, 1.02)]
    )
    found, true = solve(case), solve(case, "exact")
    assert np.abs(found.stress - true.stress).max() <= found.stress_error[0]


@pytest.mark.parametrize("side", [1, -1])
def test_stress_at_a_hair_from_an_edge_has_an_honest_error(side):
    """On a half-plane, σxx at the surface is p = P/(π √(a² - x²)) under a smooth strip, and 0 beside it."""
    ground = {
        "state": "plane-strain",
        "base": "half-space",
        "layers": [Layer(E=1, nu=0.3)],
        "tolerance": 1e-2,
    }
    strip = solve(Case(**ground, loads=[Strip(width=2, force=1, rigid=True)]))
    x = 1 + side * np.geomspace(1e-6, 0.1, 300)
    found = strip.at(np.column_stack([x, 0 * x, 0 * x]))
    true = (x < 1) / (np.pi * np.sqrt(np.abs(1 - x**2)))
    assert (np.abs(found.stress[:, 0] - true) <= found.stress_error).all()
    assert found.stress_error[-1] < 0.05


def test_settlement_at_a_hair_from_an_edge_has_an_honest_error():
    """On a half-plane the surface beside a smooth strip lies 2 P arcosh(x/a)/(π E') above it."""
    ground = {"state": "plane-strain", "base": "half-space", "layers": [Layer(E=0.91, nu=0.3)]}
    x = 1 + np.geomspace(1e-8, 0.1, 60)
    points = [(0, 0, 0), *((at, 0, 0) for at in x)]
    strip = solve(Case(**ground, loads=[Strip(width=2, force=1, rigid=True)], tolerance=1e-2))
    found = strip.at(points)
    assert_within(found.difference[1:], -2 / np.pi * np.arccosh(x), found.error[1:])
    assert found.error.max() < 0.01


@pytest.mark.parametrize(
    ("family", "seed", "factor"), [("stalled", 0, "RESIDUAL"), ("column", 4, "ROUNDING")]
)
def test_a_part_that_seldom_governs_is_all_that_covers_its_own_case(family, seed, factor, monkeypatch):
    (check,) = guard_cases.FAMILIES[family](seed)
    monkeypatch.setattr(factors, factor, 0.0)
    (without,) = guard_cases.FAMILIES[family](seed)
    assert check.excess < 0.5
    assert without.excess > 10 * check.excess


def test_columns_that_share_nodes_have_honest_moments(monkeypatch):
    """The reference gives every face of a column its own line of nodes."""
    places = np.random.default_rng(3).uniform(-1, 1, (14, 2)) * (4, 3)
    columns = [(x, y, 1000) for x, y in places.round(2).tolist()]
    slab = Raft(length=10, width=8, thickness=0.4, column_size=0.6, forces=columns, **CONCRETE)
    springs, graded = Springs.uniform(slab, 5000), plate._graded
    coarse, fine = (settle(slab, plate.PlateMember(slab, level, 2.4), springs) for level in (1, 2))
    found = raft_result(slab, coarse, fine)
    monkeypatch.setattr(plate, "_nodes", lambda raft, axis, _, length: graded(raft, axis, 3, length, 1e-3))
    true = settle(slab, plate.PlateMember(slab, 3, 2.4), springs)
    assert (
        np.abs(found.moment - true.member.moments(true.dofs, found.x, found.y)) <= found.moment_error
    ).all()
    assert np.median(found.moment_error) < 2e-3 * np.abs(found.moment).max()


def test_a_circle_on_a_sliver_of_soil_is_solved():
    punch, soil = Circle(radius=1, force=1, rigid=True), Layer(thickness=3, E=2, nu=0.3)
    layers = [Layer(thickness=2, E=1, nu=0.3), soil]
    cut = Case(
        state="axisymmetric", embedment="ignored", layers=layers, loads=[punch.replace(depth=2 - 1e-7)]
    )
    found = solve(cut.replace(tolerance=1e-3, points=[(0, 0, 2)]), "fe").footings[0]
    true = solve(Case(state="axisymmetric", layers=[soil], loads=[punch]), "exact").footings[0]
    assert abs(found.settlement - true.settlement) <= found.error + true.error
