"""The state of a body under a weighted sum of loads, from its states under each.

Motions and pressures add by their weights, and known errors by the sizes of those. The body's result then
follows as from any two refinements, with its own peaks of moment and slope. Only the standard kinds of body
come here: `fe.solver.shares_work` leaves any other to be solved under each load.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from elastolayer.fe.bodies.beam_or_plate import stations
from elastolayer.fe.bodies.footing import FootingState
from elastolayer.fe.bodies.results import MemberState
from elastolayer.fe.bodies.structure import State
from elastolayer.fe.contact.frame import upright
from elastolayer.fe.contact.state import Contact, MeshedBody
from elastolayer.model import Beam, Case, Raft
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body

if TYPE_CHECKING:
    from elastolayer.fe.bodies.triangles.results import PlateState


def weighted(weights: Array, values: Sequence[Any]) -> Any:
    return sum(weight * np.asarray(own) for weight, own in zip(weights.tolist(), values, strict=True))


@dataclass(frozen=True, eq=False)
class _SumOfFunctions:
    weights: Array
    functions: Sequence[Any]

    def __call__(self, *places: Array) -> Any:
        return weighted(self.weights, [function(*places) for function in self.functions])


def meshes_of(bodies: Sequence[MeshedBody]) -> Hashable:
    """What is equal for bodies whose forces and unknowns can be added: the nodes, and how they move."""
    found = []
    for item in bodies:
        nodes = np.concatenate([line.ravel() for grid in item.footprint.grids for line in grid])
        moved = item.structure.move(np.cos(np.arange(item.structure.load.size)))
        found.append((hash(nodes.tobytes()), hash(moved.tobytes())))
    return tuple(found)


def summed_contact(case: Case, weights: Array, contacts: Sequence[Contact]) -> Contact:
    bodies = []
    for body, *terms in zip(case.bodies, *(contact.bodies for contact in contacts), strict=True):
        forces = weighted(weights, [term.forces for term in terms])
        dofs = weighted(weights, [term.dofs for term in terms])
        bodies.append(replace(terms[0], body=body, forces=forces, dofs=dofs))
    return Contact(bodies)


def summed_state(body: Body, weights: Array, states: Sequence[Any], term_bodies: Sequence[Body]) -> State:
    """`term_bodies` are the same body under the loads of each of the `states`."""
    if isinstance(states[0], FootingState):
        return _of_footing(weights, states)
    if isinstance(states[0], MemberState):
        return _of_member(body, weights, states, term_bodies)
    return _of_plate(weights, states)


def _of_footing(weights: Array, states: Sequence[FootingState]) -> FootingState:
    return replace(
        states[0],
        motions=weighted(weights, [state.motions for state in states]),
        pressure=weighted(weights, [state.pressure for state in states]),
        ripple=weighted(np.abs(weights), [state.ripple for state in states]),
    )


def _of_member(
    body: Body, weights: Array, states: Sequence[MemberState], term_bodies: Sequence[Body]
) -> MemberState:
    moved = [_at_stations_of(body, *term) for term in zip(term_bodies, states, strict=True)]
    return replace(
        states[0],
        dofs=weighted(weights, [state.dofs for state in states]),
        pressure=weighted(weights, [state.pressure for state in moved]),
        ripple=weighted(np.abs(weights), [state.ripple for state in moved]),
        reaction=float(weights @ [state.reaction for state in states]),
        integrals=_SumOfFunctions(weights, [state.integrals for state in states]),
        pressure_at=_SumOfFunctions(weights, [state.pressure_at for state in states]),
        ripple_at=_SumOfFunctions(np.abs(weights), [state.ripple_at for state in states]),
    )


def _at_stations_of(body: Body, term_body: Body, state: MemberState) -> MemberState:
    """A raft's stations pass through its heaviest columns, so they may differ from one load to another."""
    body = upright(body)
    term_body = upright(term_body)
    assert isinstance(body, Beam | Raft)
    assert isinstance(term_body, Beam | Raft)
    wanted = stations(body)
    known = stations(term_body)
    if all(map(np.array_equal, wanted, known)):
        return state
    assert state.pressure_at is not None
    assert state.ripple_at is not None
    x, y = np.meshgrid(*wanted, indexing="ij")
    pressure = state.pressure_at(x.ravel(), y.ravel()).reshape(x.shape)
    ripple = state.ripple_at(x.ravel(), y.ravel()).reshape(x.shape)
    # The edges stay blank, and a ground may know of more ripple than the contact does.
    nearest = np.ix_(*map(_nearest_alike, wanted, known))
    pressure[np.isnan(state.pressure[nearest])] = np.nan
    ripple = np.fmax(ripple, np.broadcast_to(state.ripple, state.pressure.shape)[nearest])
    return replace(state, pressure=pressure, ripple=ripple)


def _nearest_alike(wanted: Array, known: Array) -> Any:
    """For each wanted station the nearest known one, where only an end stands for an end."""
    inner = 1 + np.abs(wanted[1:-1, None] - known[1:-1]).argmin(axis=1)
    return np.concatenate([[0], inner, [len(known) - 1]])


def _of_plate(weights: Array, states: Sequence["PlateState"]) -> "PlateState":
    dofs = weighted(weights, [state.bent.dofs for state in states])
    return replace(
        states[0],
        bent=states[0].bent.plate.bent(dofs),
        pressure=_SumOfFunctions(weights, [state.pressure for state in states]),
        ripple=_SumOfFunctions(np.abs(weights), [state.ripple for state in states]),
        reaction=float(weights @ [state.reaction for state in states]),
    )
