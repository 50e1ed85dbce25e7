"""Structures on springs against closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, special

from elastolayer.fe.grounds.springs.alone import case_of, solve_alone, solve_on_springs
from elastolayer.fe.grounds.springs.rigid import footing_on_springs
from elastolayer.fe.grounds.springs.springs import Springs
from elastolayer.fe.grounds.springs.two_parameter import CORNER_SHARE, ShearLayerPath
from elastolayer.model import Beam, Case, Circle, InputError, Raft, Rectangle, Strip
from elastolayer.reference import solve


def on_shear_layer(raft, alpha, beta, step=0.0, tolerance=1e-4, others=None):
    case = case_of(raft)
    path = ShearLayerPath(case, raft, Springs.uniform(raft, alpha, shear=beta), step=step)
    return solve_alone(case, path, tolerance, others)


def plate(length, width, rigidity, nu=0.3, **loads):
    return Raft(length=length, width=width, thickness=1, E=12 * (1 - nu**2) * rigidity, nu=nu, **loads)


def on_uniform(structure, k, tolerance=1e-5, **others):
    settled = solve_on_springs(structure, Springs.uniform(structure, k, **others), tolerance)
    assert settled.converged
    return settled.result


@pytest.mark.parametrize("span", [1e-3, 0.7, 3, 40])
def test_hetenyi_finite_beam_under_a_central_force(span):
    """With k b = 4 EI, lambda is 1."""
    result = on_uniform(Beam(length=span, EI=2, width=0.5, forces=[(0, 3)]), 16, 1e-7)
    below = math.sinh(span) + math.sin(span)
    deflection = 3 / 16 * (math.cosh(span) + math.cos(span) + 2) / below
    moment = 3 / 4 * (math.cosh(span) - math.cos(span)) / below
    assert abs(result.deflection[result.x == 0] - deflection).max() <= result.error
    assert result.moment[result.x == 0] == pytest.approx(moment, rel=1e-7)
    assert result.shear[result.x == 0] == pytest.approx([1.5, -1.5])
    assert result.reaction == pytest.approx(3)


def test_hetenyi_couple_and_strip_on_a_long_beam():
    result = on_uniform(Beam(length=60, EI=1, couples=[(0, 2)]), 4, 1e-7)
    assert result.deflection == pytest.approx(np.exp(-abs(result.x)) * np.sin(result.x) / 2, abs=1e-7)
    assert result.moment[result.x == 0] == pytest.approx([-1, 1])
    result = on_uniform(Beam(length=60, EI=1, distributed=[(-1, 1, 4)]), 8, 1e-7, slice_thickness=0.5)
    assert result.deflection[result.x == 0] == pytest.approx(1 - math.exp(-1) * math.cos(1))
    assert result.moment[result.x == 0] == pytest.approx(2 * math.exp(-1) * math.sin(1))


def test_a_limp_segment_is_a_hinge():
    beam = Beam(length=4, EI=1e9, forces=[(0, 1)], segments=[(-1e-5, 1e-5, 1e-12)])
    # Each rigid half carries half the force at its end.
    assert on_uniform(beam, 1).deflection.max() == pytest.approx(1, rel=1e-4)


def test_shear_layer_and_end_springs_under_a_beam():
    result = on_uniform(Beam(length=80, EI=1, forces=[(0, 1)]), 1, shear=3)
    assert result.deflection.max() == pytest.approx(1 / (2 * math.sqrt(5)), rel=1e-6)
    assert result.moment.max() == pytest.approx(1 / (2 * math.sqrt(5)), rel=1e-5)
    stiff = Beam(length=4, width=0.5, EI=1e12, forces=[(1, 1)])
    result = on_uniform(stiff, 2, shear=3, edge=5, corner=7)
    rocking = (2 * 0.5 + 2 * 5) * 4**3 / 12 + 3 * 2 + (2 * 5 * 0.5 + 4 * 7) * 4
    assert result.deflection == pytest.approx(1 / (4 + 45 + 28) + result.x / rocking)
    assert result.moment[[0, -1]] == pytest.approx(0, abs=1e-9)


def test_weightless_beam_without_tension_keeps_contact_over_pi():
    result = on_uniform(Beam(length=20, EI=1, forces=[(0, 1)], no_tension=True), 4)
    assert result.contact_share == pytest.approx(math.pi / 20, rel=1e-5)
    assert result.deflection.max() == pytest.approx(1 / (8 * math.tanh(math.pi / 2)), rel=1e-5)


@pytest.mark.parametrize("length", [1.0, 1e-3])
def test_hertz_plate_under_a_point_force(length):
    result = on_uniform(plate(30, 30, length**4, forces=[(0, 0, 1)]), 1, 1e-3)
    distance = np.hypot(result.x[:, None], result.y) / length
    exact = -special.kei(np.minimum(distance, 500)) / (2 * np.pi * length**2)
    assert abs(result.settlement - exact).max() <= result.error
    assert np.isnan(result.moment).sum() == 3
    assert result.reaction == pytest.approx(1)


def test_moment_under_a_sized_column_by_fourier_transform():
    result = on_uniform(plate(24, 24, 1, forces=[(0, 0, 1)], column_size=0.5), 1)
    cuts = np.concatenate([np.linspace(0, 4, 9), np.arange(6, 400, 4)])
    points, weights = special.roots_sh_legendre(8)
    xi, weights = (
        (cuts[:-1, None] + np.outer(np.diff(cuts), points)).ravel(),
        np.outer(np.diff(cuts), weights),
    )
    load, square = weights.ravel() * np.sinc(xi / 4 / np.pi), xi[:, None] ** 2 + xi**2
    exact = 1.3 / 2 * load @ (square / (1 + square**2)) @ load / np.pi**2
    assert result.moment[:2, 20, 20] == pytest.approx(exact, rel=2e-4)
    assert abs(result.moment[0, 20, 20] - exact) <= result.moment_error[0, 20, 20]


def test_westergaard_force_on_a_free_edge():
    """Westergaard's (1 + 0.4 nu)/sqrt(6) is a fit, good to about 1%."""
    result = on_uniform(plate(30, 15, 1, nu=0.15, forces=[(0, 7.5, 1)]), 1, 1e-3)
    assert result.settlement.max() == pytest.approx(1.06 / math.sqrt(6), rel=0.01)


def test_a_wall_across_a_plate_bends_it_as_a_beam():
    result = on_uniform(plate(3, 2, 1, nu=0, walls=[(0, -1, 0, 1, 1)]), 4)
    below = math.sinh(3) + math.sin(3)
    assert result.settlement[20] == pytest.approx((math.cosh(3) + math.cos(3) + 2) / below / 8, rel=1e-6)
    assert result.moment[0, 20] == pytest.approx((math.cosh(3) - math.cos(3)) / below / 4, rel=1e-4)


@pytest.mark.parametrize("offset", [0.4, 0.5, 0.51, 1.0, 1.499])
def test_rigid_strip_lifts_off_beyond_the_middle_third(offset):
    strip = Strip(width=3, force=6, moment=6 * offset, rigid=True, no_tension=True)
    state = footing_on_springs(strip, (6, 6 * offset, 0), Springs.uniform(strip, 10))
    contact = min(3, 3 * (1.5 - offset))
    peak = 12 / contact if offset > 0.5 else 2 * (1 + 2 * offset)
    assert state.contact_share == pytest.approx(contact / 3, rel=1e-6)
    assert 10 * (state.settlement + 1.5 * state.tilt[0]) == pytest.approx(peak, rel=1e-6)
    assert state.reaction == pytest.approx(6)


def test_rigid_circle_lifts_off_to_its_centre_at_three_pi_sixteenths():
    circle = Circle(radius=2, force=1, rigid=True, no_tension=True)
    offset = 2 * 3 * math.pi / 16
    state = footing_on_springs(circle, (1, 0.6 * offset, 0.8 * offset), Springs.uniform(circle, 1))
    assert state.contact_share == pytest.approx(0.5)
    assert state.tilt == pytest.approx(np.array([0.6, 0.8]) * 3 / 16)
    state = footing_on_springs(circle, (1, 0, 0), Springs.uniform(circle, 1, edge=3, corner=9))
    assert state.settlement == pytest.approx(1 / (16 * math.pi), rel=1e-5)


def test_a_stiff_raft_on_zones_lifts_off_as_the_rigid_footing_does():
    k = np.array([[3.0, 1.0], [0.5, 2.0]])
    springs = Springs(
        x_edges=np.array([-2, 0.7, 2]), y_edges=np.array([-1.5, 0, 1.5]), k=k, edge=0.4, corner=0.2
    )
    footing = Rectangle(length=4, width=3, force=1, rigid=True, no_tension=True)
    rigid = footing_on_springs(footing, (1, 1.2, 0.7), springs)
    raft = solve_on_springs(plate(4, 3, 1e12, forces=[(1.2, 0.7, 1)], no_tension=True), springs).result
    assert rigid.contact_share < 0.7
    assert raft.contact_share == pytest.approx(rigid.contact_share, abs=1e-3)
    assert raft.tilt == pytest.approx(rigid.tilt, rel=1e-4)
    assert raft.angular_distortion < 1e-10


def test_springs_must_hold():
    with pytest.raises(InputError, match="0 or more"):
        Springs.uniform(Beam(length=1, EI=1), -1)


def test_a_limp_raft_on_two_parameters_is_a_flexible_load():
    """Inside and beside it, against the kernel K0(s r)/(2 pi beta), written as a heat kernel."""

    def exact(x, y):
        def spread(time):
            shares = [
                special.erf((a + u) / (2 * time**0.5)) for a, at in ((1.5, x), (1, y)) for u in (at, -at)
            ]
            return math.exp(-2 * time) * (shares[0] + shares[1]) * (shares[2] + shares[3]) / 4

        return integrate.quad(spread, 0, 30, points=[1e-3, 0.1, 1])[0]

    settled = on_shear_layer(plate(3, 2, 1e-10, pressure=1), 2, 1, tolerance=1e-3)
    result = settled.found
    for i, j in ((20, 20), (40, 20), (40, 40)):
        assert abs(result.settlement[i, j] - exact(result.x[i], result.y[j])) <= result.error
    assert settled.beside(np.array([2.0, -1.7]), np.array([0.3, 1.4])) == pytest.approx(
        [exact(2, 0.3), exact(1.7, 1.4)], rel=1e-4
    )
    assert result.reaction == pytest.approx(6)


def test_a_wide_raft_on_two_parameters_is_a_bar_with_favres_end_step():
    """Far from its other edges, EI w'''' - beta w'' + alpha w = q, with M = 0 and shear K at the ends."""
    alpha, beta, step = 1.0, 2.5, 0.4
    roots, gamma = np.sqrt([2.0, 0.5]), 1 / (1 + step * math.sqrt(alpha * beta))

    def ends(amounts):
        w, slope, curvature, third = (
            amounts @ (roots**n * (np.sinh if n % 2 else np.cosh)(roots)) for n in range(4)
        )
        return [curvature, third - gamma * (math.sqrt(alpha * beta) * (w + 1) + beta * slope)]

    centre = 1 + optimize.fsolve(ends, [0, 0]).sum()
    settled = on_shear_layer(plate(2, 40, 1, nu=0, pressure=1), alpha, beta, step)
    assert settled.error_share <= 1e-4
    assert settled.found.settlement[20, 20] == pytest.approx(centre, rel=1e-5)


def test_a_limp_unloaded_raft_follows_the_ground():
    def ground(x, y):
        return special.k0(np.hypot(x - 4, y))

    result = on_shear_layer(plate(3, 2, 1e-8), 1, 1, 0.3, 1e-3, ground).found
    assert result.settlement == pytest.approx(ground(result.x[:, None], result.y), abs=1e-5)


def test_a_wide_rigid_raft_on_two_parameters_adds_its_edges_and_corners():
    result = on_shear_layer(plate(20, 16, 1e12, pressure=1), 1, 1, tolerance=1e-5).found
    assert 320 / result.settlement.mean() - 320 - 72 == pytest.approx(4 * CORNER_SHARE, rel=2e-3)


@pytest.mark.parametrize(
    ("x_edges", "y_edges", "key"),
    [([0, 10], [-4, 4], "x_edges"), ([-5, 5], [-5, 5], "y_edges"), ([-5, 1, -1, 5], [-4, 4], "x_edges")],
)
def test_springs_must_lie_under_the_raft(x_edges, y_edges, key):
    raft = Raft(length=10, width=8, thickness=0.5, E=3e7, nu=0.2, pressure=50)
    edges = {"x_edges": np.array(x_edges, float), "y_edges": np.array(y_edges, float)}
    with pytest.raises(InputError, match=key):
        solve_on_springs(raft, Springs(**edges, k=np.full((len(x_edges) - 1, 1), 5000.0)))


def test_springs_take_lists_and_leave_the_callers_arrays_writable():
    k, beam = np.array([[4.0]]), Beam(length=2, EI=1, distributed=[(-1, 1, 2)])
    springs = Springs(x_edges=[-1, 1], y_edges=[-0.5, 0.5], k=k)
    k *= 2
    assert solve_on_springs(beam, springs).result.deflection == pytest.approx(0.5)


def test_a_load_that_overturns_is_refused_on_springs_too():
    beam = Beam(length=2, EI=1, forces=[(0, 1)], couples=[(0, 2)], no_tension=True)
    with pytest.raises(InputError, match="overturns"):
        solve_on_springs(beam, Springs.uniform(beam, 1))


def test_extremes_between_stations_meet_hetenyi():
    """A long beam under a force hogs most at lambda x = pi/2, by exp(-pi/2) of its sagging."""
    beam = Beam(length=61, EI=1, forces=[(0, 4)])
    found = solve_on_springs(beam, Springs.uniform(beam, 4), 1e-7).result
    assert found.moment_range == pytest.approx((-np.exp(-np.pi / 2), 1), abs=1e-7)
    assert found.deflection_range == pytest.approx((-0.5 * np.exp(-np.pi), 0.5), abs=1e-7)
    assert found.shear_range == pytest.approx((-2, 2))


def test_twisting_alone_carries_a_force_on_a_corner():
    """Kirchhoff's corner force is twice the twisting moment, and the free edges leave no bending there."""
    result = on_uniform(plate(4, 3, 1, forces=[(2, 1.5, 1)]), 1, 1e-6)
    corner, error = result.moment[:, -1, -1], result.moment_error[:, -1, -1]
    assert (np.abs(np.abs(corner) - (0, 0, 0.5)) <= error).all()
    assert error.max() < 0.02
    assert np.isfinite(result.moment_range).all()


def test_arguments_of_the_wrong_kind_are_named():
    beam = Beam(length=2, EI=1, forces=[(0, 1)])
    for key, call in {
        "k": lambda: Springs.uniform(beam, [1, 2]),
        "body": lambda: Springs.uniform(5000, beam),
        "tolerance": lambda: solve_on_springs(beam, Springs.uniform(beam, 1), "a"),
    }.items():
        with pytest.raises(InputError, match=f"^{key}: must be"):
            call()


def test_the_force_on_a_rafts_edge_is_its_step_over_kappa():
    raft = plate(3, 2, 0.05, forces=[(1, 0.3, 1)], column_size=0.4)
    settled = on_shear_layer(raft, 1.3, 0.2, 0.8, 1e-4)
    along, ends = np.linspace(-0.9, 0.9, 37), np.array([-1.5, 1.5])
    x, y = (grid.ravel() for grid in np.meshgrid(ends, along))
    steps = settled.state.member.deflection(settled.state.dofs, ends, along).T.ravel() - settled.beside(x, y)
    assert settled.state.edge_forces[74:] == pytest.approx(steps / 0.8, abs=5e-3 * np.abs(steps).max())


def test_a_stiff_raft_on_a_shear_layer_lifts_off_as_the_rigid_footing_does():
    footing = Rectangle(length=4, width=3, force=1, rigid=True, no_tension=True)
    springs = Springs.uniform(footing, 2, shear=0.05)
    rigid = footing_on_springs(footing, (1, 1.3, 0.6), springs)
    raft = solve_on_springs(plate(4, 3, 1e12, forces=[(1.3, 0.6, 1)], no_tension=True), springs).result
    assert rigid.contact_share < 0.8
    assert raft.tilt == pytest.approx(rigid.tilt, rel=1e-4)


@pytest.mark.parametrize(
    ("footing", "cause"),
    [
        (Rectangle(length=3, width=2, force=1, rigid=True), "from rounding"),
        (Circle(radius=1, force=1, moment=0.5, rigid=True, no_tension=True), "from the sides into which"),
    ],
)
def test_a_footing_that_misses_the_tolerance_on_a_subgrade_names_the_cause(footing, cause):
    found = solve(Case(state="3d", subgrade={"k": 3}, loads=[footing], tolerance=1e-12))
    assert not found.converged
    assert cause in found.notes[-1]
