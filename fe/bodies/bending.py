"""A beam or a rectangular plate as a `Structure`.

The ground follows the best fit to its deflection, so their meshes need not match.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from elastolayer.fe.bodies.beam import softest_length
from elastolayer.fe.bodies.beam_or_plate import make_member, stations
from elastolayer.fe.bodies.bending_scattered import ScatteredBending
from elastolayer.fe.bodies.member import Member, running_integrals
from elastolayer.fe.bodies.member_structure import MemberStructure
from elastolayer.fe.bodies.results import MemberState
from elastolayer.fe.bodies.structure import Cells, Elements, Structure, Support, checked_inverse
from elastolayer.fe.contact.box import BoxNodes
from elastolayer.fe.contact.footprint import Footprint, Linear, join
from elastolayer.fe.contact.frame import upright, xy_in_plan
from elastolayer.fe.contact.lift_off import share_error
from elastolayer.fe.contact.pressure import pressure_at, ripple_at
from elastolayer.fe.contact.scattered import ScatteredNodes
from elastolayer.fe.contact.state import BodyContact
from elastolayer.model import Beam, Case, Raft
from elastolayer.model.base.arrays import Array, Mask

_MAX_SOFT_MODES = 30


@dataclass(frozen=True, eq=False)
class BendingElements(Elements):
    case: Case
    member: Member
    shortest_bend: float

    def cells(self, axis: int) -> Cells | None:
        # A beam is rigid across its width.
        if self.member.load.shape[axis] == 1:
            return None
        return Cells(self.member.nodes[axis], self.shortest_bend)

    def on(self, footprint: Footprint) -> Structure:
        if isinstance(footprint, ScatteredNodes):
            return ScatteredBending(self.member, footprint, self.case.slice_thickness)
        assert isinstance(footprint, BoxNodes)
        return BendingStructure(self.member, footprint, self.case.slice_thickness)


def bending_elements(body: Beam | Raft, case: Case, refinement: int, bending_length: float) -> Elements:
    shortest = softest_length(body, bending_length) if isinstance(body, Beam) else bending_length
    return BendingElements(case, make_member(body, refinement, bending_length), shortest)


class BendingStructure(MemberStructure):
    """On a grid of nodes, where its modes are fitted along each axis apart."""

    def __init__(self, member: Member, footprint: BoxNodes, slice_thickness: float = 1.0) -> None:
        super().__init__(member, slice_thickness)
        self._footprint = footprint
        # The best fit to each mode, as (node, mode).
        self._along_x = footprint.best_fit(0, member.nodes[0], member.order, partial(member.values, 0))
        self._along_y = footprint.best_fit(1, member.nodes[1], member.order, partial(member.values, 1))

    def move(self, dofs: Array) -> Array:
        return join([self._along_x @ self._as_matrix(dofs) @ self._along_y.T])

    def gather(self, forces: Array) -> Array:
        return join([self._along_x.T @ self._footprint.split(forces)[0] @ self._along_y])

    def support(self, touching: Mask) -> Support:
        def follow(dofs: Array) -> Array:
            return touching * self._footprint.precondition(touching * self.move(dofs))

        own = self.member.diagonal / self._thickness
        waves, ground = self._footprint.projected_stiffness(self._along_x, self._along_y)
        springs = waves.T**2 @ ground
        # A stiff member hardly moves under an unbalanced load, yet its moments do. So only the ground counts.
        reach = np.linalg.norm(self._along_x[:, 0]) * np.linalg.norm(self._along_y[:, 0])
        scale = reach / springs.clip(min=springs[0, 0]).ravel()
        if own.shape[1] > 1:
            return Support(self._plate_compliance(own, springs, touching), scale, follow)
        rows = touching.reshape(self._footprint.areas.shape).any(axis=1, keepdims=True)
        waves, ground = self._footprint.projected_stiffness(self._along_x * rows, self._along_y)
        return Support(checked_inverse(np.diag(own[:, 0]) + waves.T @ (ground * waves)), scale, follow)

    def _plate_compliance(self, own: Array, springs: Array, touching: Mask) -> Linear:
        diagonal = (own + springs).ravel()
        if touching.all():
            return lambda load: load / diagonal
        # Where the plate has lifted, the ground no longer holds its soft modes, and so couples them.
        soft = own < 3 * springs
        m = min(int(np.count_nonzero(soft.any(axis=1))), _MAX_SOFT_MODES)
        n = min(int(np.count_nonzero(soft.any(axis=0))), _MAX_SOFT_MODES)
        # The products of each two of those modes at each node, and their integrals over the contact.
        along_x = self._along_x[:, :m, None] * self._along_x[:, None, :m]
        along_y = self._along_y[:, :n, None] * self._along_y[:, None, :n]
        held = self._footprint.areas * touching.reshape(self._footprint.areas.shape)
        overlap = np.tensordot(along_x, np.tensordot(held, along_y, 1), (0, 0)).transpose(0, 2, 1, 3)
        rows = np.ravel_multi_index(np.ix_(range(m), range(n)), own.shape).ravel()
        root = np.sqrt(springs.ravel()[rows])
        of_ground = np.outer(root, root) * overlap.reshape(len(rows), -1)
        block = checked_inverse(np.diag(own.ravel()[rows]) + of_ground)

        def inverse(load: Array) -> Array:
            dofs = load / diagonal
            dofs[rows] = block(load[rows])
            return dofs

        return inverse

    def state(self, case: Case, contact: BodyContact) -> MemberState:
        body = upright(contact.body)
        assert isinstance(body, Beam | Raft)
        along_x = self._footprint.nodes[0][0]
        line_forces = self._footprint.split(contact.forces)[0].sum(axis=1) * case.slice_thickness
        x, y = np.meshgrid(*stations(body), indexing="ij")
        return MemberState(
            member=self.member,
            dofs=self._as_matrix(contact.dofs),
            pressure=_pressure_on_grid(case, contact, x, y),
            reaction=float(line_forces.sum()),
            contact_share=contact.contact_share,
            integrals=running_integrals(along_x.mesh, along_x.density_shapes @ line_forces[:, None]),
            ripple=ripple_at(case, contact, x.ravel(), y.ravel()).reshape(x.shape),
            share_error=share_error(contact),
            pressure_at=partial(pressure_at, case, contact),
            ripple_at=partial(ripple_at, case, contact),
        )


def _pressure_on_grid(case: Case, contact: BodyContact, x: Array, y: Array) -> Array:
    """The pressure at the stations. It is NaN on an edge that touches, where it has no bound."""
    body = contact.body
    spread = _even_across(contact) if isinstance(body, Beam) else contact
    pressure = pressure_at(case, spread, x.ravel(), y.ravel()).reshape(x.shape)
    unbounded = body.edge_distance(*xy_in_plan(body, x, y)) <= body.snap
    if body.no_tension:
        # An edge's node may let go though the contact reaches it, so the next station must lift too.
        inward = np.ix_(*(np.arange(count).clip(min(1, count - 1), max(count - 2, 0)) for count in x.shape))
        lifted = (pressure == 0) & (pressure[inward] == 0)
        unbounded &= ~lifted
    pressure[unbounded] = np.nan
    return pressure


def _even_across(contact: BodyContact) -> BodyContact:
    """A beam with its forces spread evenly across its width, which gives the mean pressure."""
    areas = contact.footprint.areas
    line_forces = contact.forces.reshape(areas.shape).sum(axis=1)
    forces = np.outer(line_forces, areas[0] / areas[0].sum())
    touching = contact.touching.reshape(areas.shape).any(axis=1).repeat(areas.shape[1])
    return replace(contact, forces=forces.ravel(), touching=touching)
