"""A raft on the foundation p = α w - β ∇²w, which goes on beyond its edges.

With the plate's stiffness K and modal deflection w (modes along x, modes along y), the load f, and the
settlement g that other loads alone would cause:

    K w + (α + β S + E)(w - g) = f

S holds the products of the modes' slopes, and E is the surrounding soil, condensed on to the edges.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from elastolayer.fe.bodies.beam_or_plate import make_member
from elastolayer.fe.bodies.member import Member
from elastolayer.fe.bodies.results import MemberState
from elastolayer.fe.contact.frame import upright
from elastolayer.fe.grounds.springs.bedding import Bedding, iterate
from elastolayer.fe.grounds.springs.body import BodyOnSprings
from elastolayer.fe.grounds.springs.member import MemberPath
from elastolayer.fe.grounds.springs.on_springs import (
    Surface,
    contact_pressure,
    pressure_at,
    project,
)
from elastolayer.fe.grounds.springs.springs import Springs, bending_length, rounded_length
from elastolayer.fe.grounds.springs.surround import Surround
from elastolayer.model import Raft
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.features import on_triangles
from elastolayer.model.results.laws import Field

# The soil round a corner of a wide, rigid base adds this share of beta to the stiffness of the edges.
CORNER_SHARE = 16 / (9 * math.sqrt(3)) - 4 / (3 * math.pi)


@dataclass(frozen=True, eq=False)
class ShearLayerPath(MemberPath):
    """A `FastPath` for a plain rectangle in bonded contact, on uniform springs with a shear layer.

    The soil beside an edge lies `step` times the edge's line force above it, as in Favre's equation 16.
    If the raft is `laden`, flexible loads lie on it, and count in its contact pressure.
    """

    body: Raft
    step: float = 0.0

    def balance(self, refinement: int, near: BodyOnSprings | None, others: Field | None) -> BodyOnSprings:
        raft = upright(self.body)
        springs = self.springs
        member = self.member(refinement)
        constants = (springs.k.item(), springs.shear, self.step)
        surround = Surround(member, *constants, refinement)
        feet = self.on_grid(others) if others else None
        dofs, closure, reaction = _balance(raft, member, surround, constants, feet)
        pressing = dofs if self.laden else closure
        state = MemberState(
            member=member,
            dofs=dofs,
            pressure=contact_pressure(raft, member, springs, pressing),
            reaction=reaction,
            contact_share=1.0,
            edge_forces=surround.edge_forces(closure),
            pressure_at=partial(pressure_at, member, springs, pressing, np.zeros_like(dofs), False),
        )
        return self.balanced(refinement, state, dish=partial(surround.settlement, closure))


def _balance(
    raft: Raft,
    member: Member,
    surround: Surround,
    constants: tuple[float, float, float],
    ground: Surface | None,
) -> tuple[Array, Array, float]:
    """The raft's modal deflection, its part beyond the ground's own settlement, and the reaction."""
    alpha, beta, step = constants
    straight_edge = 1 / (1 / math.sqrt(alpha * beta) + step)
    bedding = Bedding(member, Springs.uniform(raft, alpha, shear=beta, edge=straight_edge))

    def soil_force(closure: Array) -> Array:
        return alpha * closure + bedding.shear_force(closure) + surround.force(closure)

    feet = project(bedding, ground)
    preconditioner = bedding.preconditioner()
    load = member.load + soil_force(feet)
    dofs = iterate(lambda dofs: member.apply(dofs) + soil_force(dofs), preconditioner, load, symmetric=False)
    return dofs, dofs - feet, float(soil_force(dofs - feet)[0, 0] * np.sqrt(raft.area))


def work_on_two_parameters(raft: Raft, alpha: float, beta: float) -> Callable[[float, float], float]:
    """The work of the raft's loads as a function of α and β near these, on one coarse mesh of the raft."""
    if on_triangles(raft):
        from elastolayer.fe.grounds.springs.on_triangles import plate_on_springs

        plate = plate_on_springs(raft, 0, rounded_length(raft, Springs.uniform(raft, alpha, shear=beta)))
        return lambda alpha, beta: plate.on(Springs.uniform(raft, alpha, shear=beta), step=0.0).work
    raft = upright(raft)
    member = make_member(raft, 0, bending_length(raft, Springs.uniform(raft, alpha, shear=beta)))

    def work(alpha: float, beta: float) -> float:
        surround = Surround(member, alpha, beta, 0.0, refinement=0)
        return float(np.vdot(member.load, _balance(raft, member, surround, (alpha, beta, 0.0), None)[0]))

    return work
