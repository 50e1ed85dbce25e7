"""A new kind of body and a new kind of ground, added from outside as docs/architecture.md describes.

Neither knows of the other, and both get the search for contact, the refinement and the errors.
"""

from dataclasses import dataclass

import numpy as np
import pytest

from elastolayer import (
    Beam,
    Case,
    InputError,
    Layer,
    LineLoad,
    Rectangle,
    Strip,
    Uniform,
    UnsupportedError,
    fe,
    save_case,
    solve,
    springs,
    sweep,
)
from elastolayer.analytic.winkler import hetenyi_finite
from elastolayer.fe.bodies.bending import bending_elements
from elastolayer.fe.bodies.kinds import cut_into_elements
from elastolayer.fe.bodies.rigid import RigidElements, RigidStructure
from elastolayer.fe.contact.box import BoxOnCells
from elastolayer.fe.contact.search import find_contact
from elastolayer.fe.contact.state import Contact, MeshedBody
from elastolayer.fe.contact.system import System
from elastolayer.fe.errors.estimate import Snapshot
from elastolayer.fe.errors.sentinels import Watched
from elastolayer.fe.grounds.ground import Ground, solve_on
from elastolayer.fe.grounds.meshed.contact_areas import facets_under
from elastolayer.fe.grounds.meshed.domain import bind
from elastolayer.fe.grounds.meshed.footprint import mesh_body
from elastolayer.fe.grounds.meshed.lagrange import Space
from elastolayer.meshes import layer_mesh
from elastolayer.model.derived.points import case_points
from elastolayer.model.soil.boreholes import Borehole

# ----- A body: a rigid strip with a row of piles under its centre, and an anchor that pulls it down


class PiledStrip(Strip):
    pile_stiffness: float = 0.0
    anchor_force: float = 0.0


class PiledStructure(RigidStructure):
    def __init__(self, case, strip, footprint):
        super().__init__(case, strip, footprint)
        self._pile = strip.pile_stiffness
        # The first unknown is the settlement.
        self.load[0] += strip.anchor_force

    def stiffness(self, dofs):
        return self._pile * dofs * (np.arange(len(dofs)) == 0)


class PiledElements(RigidElements):
    def on(self, footprint):
        return PiledStructure(self.case, self.footing, footprint)


@cut_into_elements.register
def _piled(body: PiledStrip, case, refinement, bending_length):
    return PiledElements(case, body)


# ----- A ground: the first layer as columns that do not feel each other, with k = E/thickness


@dataclass
class SettledColumns:
    contact: Contact
    order: int
    unknowns: int
    reaction: float


class Columns(Ground):
    def __init__(self, case, points):
        super().__init__(Watched(case, points, asked=len(points)))
        self.k = case.layers[0].E / case.layers[0].thickness

    def refinements(self):
        return range(1, 7)

    def _mesh(self, body, refinement):
        edges = [np.linspace(-half, half, 2**refinement + 1) for half in body.half_sizes if half]
        footprint = BoxOnCells(edges, 4, 1, lambda _, waves: np.full(waves.shape, 1 / self.k))
        elements = cut_into_elements(body, self.case, refinement, body.half_sizes[0])
        return MeshedBody(body, footprint, elements.on(footprint))

    def equations(self, refinement, before):
        bodies = [self._mesh(body, refinement) for body in self.case.bodies]
        at_nodes = [self.k * item.footprint.areas.ravel() for item in bodies]
        return System(bodies, lambda forces: list(map(np.divide, forces, at_nodes)), accuracy=1e-10)

    def settle(self, refinement, equations, contact):
        forces = np.concatenate([item.forces for item in contact.bodies])
        return SettledColumns(contact, 4, forces.size, forces.sum())

    def _snapshot(self, settled):
        x, y, _ = self.watched.points.xyz.T
        displacement = settled.contact.traction(x, y) / self.k
        zeros = np.zeros((len(x), 6))
        return Snapshot(displacement, zeros, zeros, settled.contact.states(self.case))

    def snapshots(self, coarse, fine):
        return self._snapshot(coarse), self._snapshot(fine)

    def probe(self, coarse, fine):
        return lambda points: Columns(self.case, points).estimate(coarse, fine).fields


LAYER = {"layers": [Layer(thickness=4, E=8, nu=0.3)], "points": [(0.1, 0, 0)], "tolerance": 1e-3}
K = 2


def on_columns(state="plane-strain", **parts):
    case = Case(state=state, **LAYER, **parts)
    return solve_on(Columns(case, case_points(case)))


@pytest.mark.parametrize(
    "ground",
    [
        {},
        {"boreholes": [Borehole(at=(x, 0), bottoms=[4]) for x in (-9, 9)], "layers": [Layer(E=8, nu=0.3)]},
    ],
    ids=["level", "uneven"],
)
def test_the_new_body_stands_on_the_old_grounds(ground):
    """The piles and the ground act side by side, so their stiffnesses add up."""
    given = {"state": "plane-strain"} | LAYER | ground
    plain = solve(Case(loads=[Strip(width=2, force=3, rigid=True)], **given)).footings[0]
    found = solve(Case(loads=[PiledStrip(width=2, force=3, rigid=True, pile_stiffness=5)], **given))
    assert found.converged
    assert found.footings[0].stiffness == pytest.approx(plain.stiffness + 5, abs=2 * plain.stiffness_error)
    assert found.reaction == pytest.approx(3 - 5 * found.footings[0].settlement, rel=1e-2)


def test_the_new_body_takes_combinations():
    """No factor scales the anchor's force, so one combination is no multiple of the other."""
    given = {"state": "plane-strain"} | LAYER
    plain = solve(Case(loads=[Strip(width=2, force=3, rigid=True)], **given)).footings[0]
    strip = PiledStrip(width=2, force={"G": 3}, rigid=True, pile_stiffness=5, anchor_force=4)
    found = solve(Case(loads=[strip], combinations={"once": {"G": 1}, "twice": {"G": 2}}, **given))
    settlements = [solution.footings[0].settlement for solution in found.combinations.values()]
    assert found.combination == "twice"
    assert settlements == pytest.approx(np.array([3 + 4, 6 + 4]) / (plain.stiffness + 5), rel=2e-3)


def test_the_new_body_stands_on_a_scikit_fem_mesh():
    given = {"state": "plane-strain"} | LAYER | {"tolerance": 1e-2}
    plain = Case(loads=[Strip(width=2, force=3, moment=0.5, rigid=True)], **given)
    piled = Case(loads=[PiledStrip(width=2, force=3, moment=0.5, rigid=True, pile_stiffness=5)], **given)
    expected = solve(plain.replace(tolerance=1e-4)).footings[0]
    found = fe.solve(piled, layer_mesh(plain))
    footing = found.footings[0]
    assert found.converged
    assert abs(footing.settlement - 3 / (expected.stiffness + 5)) <= footing.error
    assert abs(footing.tilt[0] - expected.tilt[0]) <= footing.tilt_error
    assert found.reaction == pytest.approx(3 - 5 * footing.settlement)


def test_an_old_beam_on_the_new_ground_is_hetenyis():
    found = on_columns(beams=[Beam(length=6, EI=3, forces=[(1, 5)])])
    beam = found.beams[0]
    assert found.converged
    assert np.abs(beam.deflection - hetenyi_finite(beam.x, 6, 3, K, 5, 1).deflection).max() <= beam.error
    elsewhere = found.at([(-2, 0, 0)])
    expected = hetenyi_finite(np.array([-2.0]), 6, 3, K, 5, 1).deflection
    assert elsewhere.settlement == pytest.approx(expected, rel=1e-2)


def test_an_old_footing_lifts_off_the_new_ground():
    """With the resultant 0.6 from an edge, a triangle of pressure 1.8 long carries it."""
    pad = Rectangle(length=3, width=2, force=9, moment=9 * 0.9, rigid=True, no_tension=True)
    found = on_columns("3d", loads=[pad])
    footing = found.footings[0]
    assert abs(footing.contact_share - 0.6) <= footing.contact_share_error < 0.05
    assert abs(footing.tilt[0] - 5 / K / 1.8) <= footing.tilt_error < 0.01
    assert any("lifts off" in note for note in found.notes)


def test_the_nodes_of_a_scikit_fem_mesh_serve_a_ground_that_iterates():
    """A mesh's own equations are factorised. Here its nodes stand on springs, and a beam lifts off them.

    A weightless beam under one force touches over π/λ, and settles coth(π/2) times as much as a bonded one.
    """
    beam = Beam(length=12, EI=0.5, forces=[(0, 5)], no_tension=True)
    case = Case(state="plane-strain", beams=[beam], **LAYER)
    domain = bind(case, layer_mesh(case, levels=1).refined(2))
    meshed = mesh_body(domain, Space(domain.mesh, 2), beam, facets_under(domain, beam))
    footprint = meshed.footprint
    assert footprint.node_stiffness() == pytest.approx(
        [footprint.precondition(unit) @ unit for unit in np.eye(footprint.size)]
    )
    at_nodes = K * footprint.areas.ravel()
    lifting = MeshedBody(beam, footprint, meshed.structure)
    (found,) = find_contact(System([lifting], lambda forces: [forces[0] / at_nodes], accuracy=1e-8)).bodies
    wavenumber = (K / (4 * 0.5)) ** 0.25
    bonded = 5 * wavenumber / (2 * K)
    assert found.settlement(np.zeros((1, 2))) == pytest.approx(bonded / np.tanh(np.pi / 2), rel=1e-2)


def test_the_new_body_stands_on_the_new_ground():
    found = on_columns(loads=[PiledStrip(width=2, force=3, rigid=True, pile_stiffness=5)])
    assert found.footings[0].settlement == pytest.approx(3 / (2 * K + 5))


def on_springs(state="plane-strain", subgrade=None, **parts):
    return solve(Case(state=state, subgrade=subgrade or {"k": K}, tolerance=1e-3, **parts))


def test_the_new_body_stands_on_springs_among_old_ones():
    """The fill that covers it settles the feet of its springs, but not its piles."""
    strip = PiledStrip(width=2, force=3, moment=0.5, rigid=True, pile_stiffness=5)
    others = [Strip(width=2, at=(9, 0), force=3, rigid=True), Strip(width=5, pressure=0.25)]
    beam = Beam(length=20, at=(30, 0), EI=1, forces=[(0, 1)], no_tension=True)
    found = on_springs(loads=[strip, *others], beams=[beam])
    piled, plain = found.footings
    assert found.converged
    assert abs(piled.settlement - 3.5 / (2 * K + 5)) <= piled.error < 1e-6
    assert abs(piled.tilt[0] - 0.5 / (K * 2**3 / 12)) <= piled.tilt_error < 1e-6
    assert piled.pressure[len(piled.pressure) // 2] == pytest.approx(K * piled.settlement)
    assert plain.settlement == pytest.approx(3 / (2 * K))
    assert found.beams[0].contact_share < 0.5
    expected = [piled.settlement + 0.5 * piled.tilt[0], 0.25 / K, 0]
    assert found.at([(0.5, 0, 0), (2, 0, 0), (4, 0, 0)]).settlement == pytest.approx(expected)


@pytest.mark.parametrize("offset", [0.41, 0.6, 0.83])
def test_the_new_body_lifts_off_springs(offset):
    """With no piles, a triangle of pressure carries it."""
    strip = PiledStrip(width=2, force=3, moment=3 * offset, rigid=True, no_tension=True)
    found = on_springs(loads=[strip])
    footing = found.footings[0]
    length = 3 * (1 - offset)
    tilt = 2 * 3 / (K * length**2)
    assert found.converged
    assert abs(footing.tilt[0] - tilt) <= footing.tilt_error
    assert abs(footing.settlement - tilt * (length - 1)) <= footing.error
    assert abs(footing.contact_share - length / 2) <= footing.contact_share_error
    assert any("lifts off" in note for note in found.notes)


def test_a_new_kind_of_beam_on_springs_is_hetenyis():
    class OwnBeam(Beam):
        pass

    cut_into_elements.register(OwnBeam, lambda *given: bending_elements(*given))
    (beam,) = on_springs("3d", beams=[OwnBeam(length=6, width=2, EI=3, forces=[(1, 5)])]).beams
    expected = hetenyi_finite(beam.x, 6, 3, 2 * K, 5, 1)
    assert np.abs(beam.deflection - expected.deflection).max() <= beam.error
    assert np.abs(beam.moment - expected.moment).max() <= beam.moment_error


def test_what_does_not_serve_the_new_body_refuses_it(tmp_path):
    strip = PiledStrip(width=2, force=3, rigid=True, pile_stiffness=5)
    with pytest.raises(UnsupportedError, match=r"^loads\[1\]: a PiledStrip is not served on a shear layer"):
        on_springs(subgrade={"C1": K, "C2": 1}, loads=[strip])
    with pytest.raises(UnsupportedError, match=r"^loads\[2\]: lies on loads\[1\]"):
        on_springs(loads=[strip, LineLoad(force=1, at=(0.3, 0))])
    case = Case(state="plane-strain", loads=[strip], **LAYER)
    with pytest.raises(UnsupportedError, match=r"^loads\[1\]: the method skfem cannot serve a PiledStrip"):
        solve(case, method="skfem")
    with pytest.raises(UnsupportedError, match=r"^loads\[1\]: the exact method does not know a PiledStrip"):
        solve(case, method="exact")
    with pytest.raises(UnsupportedError, match=r"^loads\[1\]: the search for springs does not know a Piled"):
        springs(case)
    with pytest.raises(UnsupportedError, match=r"^loads\[1\]: a sweep does not know a PiledStrip"):
        sweep(case, {"layers[1].E": [8, 9]}, workers=1)
    with pytest.raises(UnsupportedError, match=r"^loads\[1\]: the solution under a uniform load does not"):
        solve(case.replace(loads=[strip, Uniform(pressure=1)]))
    with pytest.raises(InputError, match=r"^loads\[1\].pile_stiffness: a case file has no such key"):
        save_case(case, tmp_path / "case.toml")
