"""Rafts and lift-off in `compare`."""

import math

import numpy as np
import pytest

from elastolayer import Beam, Case, Layer, Raft, Rectangle, Strip, compare
from elastolayer.analytic import vlasov
from elastolayer.analytic.favre.foundation import Foundation
from elastolayer.analytic.favre.solid import solve_solid
from elastolayer.reference.bed import lay

GROUND = {"layers": [Layer(thickness=1, E=1, nu=0.3)], "tolerance": 1e-3}
CONSTANTS = {"alpha0": 1.3288, "beta0": 0.05494, "k0": 1.361, "kappa": 1.074}


def test_a_raft_dishes_on_two_parameters_and_not_on_springs():
    raft = Raft(length=3, width=2, at=(5, 1), thickness=0.1, E=1000, nu=0.2, pressure=1)
    case = Case(state="3d", rafts=[raft], points=[(5, 1, 0), (6.7, 1, 0)], **GROUND)
    comparison = compare(case, constants=CONSTANTS, laws=["winkler", "favre", "vlasov", "vesic"])
    winkler, favre = comparison.laws["winkler"], comparison.laws["favre"]
    assert winkler.settlement == pytest.approx([1 / 1.361, 0])
    assert winkler.moment_error == pytest.approx(1)
    assert favre.valid
    assert favre.max_error < 0.05
    assert favre.moment_error < 0.2
    assert favre.settlement[0] == pytest.approx(favre.rafts[0].settlement[20, 20])
    assert favre.settlement[1] == pytest.approx(comparison.reference.settlement[1], rel=0.3)
    assert comparison.laws["vlasov"].rafts
    assert not comparison.laws["vesic"].valid


def test_stiff_rafts_with_neighbours_against_boundary_elements():
    """The same foundation with its step, under rigid footings, by a method that shares nothing."""
    ground, boxes = Foundation(1.3, 0.2, 0.8), [((0, 0), 2, 1.5, 1.0), ((1.9, 0.5), 1, 1, 3.0)]
    heap = Rectangle(length=1, width=1, at=(0, 1.5), pressure=2)
    shapes = [{"at": at, "length": a, "width": b, "pressure": p} for at, a, b, p in boxes]
    rafts = Case(
        state="3d", loads=[heap], rafts=[Raft(**s, thickness=1, E=1e9, nu=0) for s in shapes], **GROUND
    )
    footings = Case(state="3d", loads=[heap, *(Rectangle(**s, rigid=True) for s in shapes)], **GROUND)
    bed = lay(rafts, ground)
    x, y = np.array([(0, 0), (1, 0.75), (2.4, 0), (1.2, 0.3), (-1.3, 1)]).T
    assert bed.converged
    assert bed.surface(x, y) == pytest.approx(solve_solid(footings, ground).settlement(x, y), rel=2e-3)


def test_bodies_lift_off_winklers_springs():
    strip = Strip(width=3, force=6, moment=6, rigid=True, no_tension=True)
    beam = Beam(length=8, at=20, EI=1.361 / 4, forces=[(0, 1)], no_tension=True)
    case = Case(state="plane-strain", loads=[strip], beams=[beam], **GROUND)
    laws = compare(case, constants=CONSTANTS, laws=["winkler", "favre"]).laws
    footing = laws["winkler"].footings[0]
    assert 1.361 * (footing.settlement + 1.5 * footing.tilt[0]) == pytest.approx(8)
    assert laws["winkler"].beams[0].deflection.max() == pytest.approx(
        1 / (2 * 1.361 * math.tanh(math.pi / 2)), rel=1e-4
    )
    assert laws["winkler"].valid
    assert any("tension" in note for note in laws["favre"].broken)


def test_vesic_gives_the_moment_of_a_long_beam_on_a_half_space():
    beam = Beam(length=40, width=1, EI=10, forces=[(0, 1)])
    case = Case(state="3d", base="half-space", layers=[Layer(E=1, nu=0.3)], beams=[beam], tolerance=1e-3)
    law = compare(case, laws=["vesic"]).laws["vesic"]
    assert law.valid
    assert law.moment_error < 0.1


def test_vlasov_is_exact_under_a_wide_load_and_too_stiff_under_a_rigid_strip():
    layers = [Layer(thickness=0.4, E=5, nu=0.25, n=2), Layer(thickness=0.6, E=1, E_bottom=3, nu=0.4)]
    case = Case(
        state="plane-strain", layers=layers, loads=[Strip(width=1000, pressure=1)], points=[(0, 0, 0)]
    )
    assert compare(case, "exact", laws=["vlasov"]).laws["vlasov"].max_error < 1e-4
    case = Case(state="plane-strain", loads=[Strip(width=1, force=1, rigid=True)], **GROUND)
    settlement = compare(case, laws=["vlasov"]).laws["vlasov"].footings[0].settlement
    wavenumber = 1.0
    for _ in range(50):
        first, second = vlasov.constants(case.layers, wavenumber)
        decay = math.sqrt(first / second)
        wavenumber = math.sqrt(decay / (1 + 1 / decay))
    assert settlement == pytest.approx(1 / (first + 2 * math.sqrt(first * second)))
    assert settlement < 0.582864


def test_tension_is_found_beside_a_load_that_lies_on_the_raft():
    raft = Raft(length=6, width=3, thickness=1, E=1000, nu=0.2, forces=[(2.4, 0, 1)], column_size=0.3)
    fill = Rectangle(length=1, width=1, at=(2, 0), pressure=0.5)
    for pressure, valid in ((0, False), (0.3, True)):
        case = Case(state="3d", rafts=[raft.replace(pressure=pressure)], loads=[fill], **GROUND)
        for law in compare(case, constants=CONSTANTS, laws=["winkler", "favre"]).laws.values():
            assert (law.rafts[0].settlement.min() > 0) == valid
            assert any("pulls" in fault for fault in law.broken) != valid


@pytest.mark.parametrize(("neighbour", "pulls"), [(0.2, False), (5, True)])
def test_tension_on_a_rafts_edge_is_a_broken_condition(neighbour, pulls):
    """By Favre's equation 16, the ground beside an edge lies below it only if the force there pulls."""
    raft = Raft(length=2, width=1.2, thickness=0.3, E=1500, nu=0.2, pressure=1)
    near = Rectangle(length=0.7, width=1.4, at=(1.43, 0), pressure=neighbour)
    case = Case(state="3d", rafts=[raft], loads=[near], points=[(1, 0, 0), (1.00001, 0, 0)], **GROUND)
    law = compare(case, constants=CONSTANTS, laws=["favre"]).laws["favre"]
    assert (law.settlement[1] > law.settlement[0]) == pulls
    assert any("pulls" in fault for fault in law.broken) == pulls


def test_a_beam_on_a_plane_half_space_is_judged_on_its_bending_alone():
    layers = [Layer(thickness=3, E=100, nu=0.3), Layer(thickness=4, E=4, nu=0.3), Layer(E=1000, nu=0.3)]
    beam = Beam(length=24, EI=2000, distributed=[(-12, 12, 0.1)])
    case = Case(state="plane-strain", base="half-space", layers=layers, beams=[beam], tolerance=1e-3)
    near, far = (compare(case.replace(points=[(x, 0, 0)]), laws=["koegler"]).laws["koegler"] for x in (0, 60))
    middle, _, sag = near.quantities[:3]
    assert math.isnan(middle.reference)
    assert near.max_error == pytest.approx(abs(sag.value / sag.reference - 1))
    assert far.max_error == pytest.approx(near.max_error, abs=1e-3)
