"""The bodies' states on a grid. Their pressure ripples across each graded cell, on two refinements alike."""

from dataclasses import replace

import numpy as np

from elastolayer.fe.bodies.beam_or_plate import stations
from elastolayer.fe.bodies.footing import FootingState, footing_stations
from elastolayer.fe.bodies.results import MemberState
from elastolayer.fe.bodies.structure import State
from elastolayer.fe.contact.box import BoxNodes
from elastolayer.fe.contact.nodes import Nodes
from elastolayer.fe.contact.state import BodyContact, Contact
from elastolayer.fe.errors import factors
from elastolayer.fe.grounds.uneven.settled import SettledGrid
from elastolayer.fe.grounds.uneven.site import Site
from elastolayer.model import Beam, Case, Raft
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body


def body_states(site: Site, coarse: SettledGrid, fine: SettledGrid) -> tuple[list[State], list[State]]:
    """The states of both refinements, with the grid's ripples in the finer."""
    before = coarse.contact.states(site.case)
    after = rippled_states(site.case, fine.contact, fine.order)
    if site.coarse_at_rim:
        after = list(map(gaining_slowly, before, after))
    return before, after


def rippled_states(case: Case, contact: Contact, order: int) -> list[State]:
    """The bodies' states, with the ripples of a grid of this order."""
    states = contact.states(case)
    for number, (item, state) in enumerate(zip(contact.bodies, states, strict=True)):
        if isinstance(state, FootingState | MemberState):
            share = _ripple_share(case, item, order)
            states[number] = replace(
                state, ripple=state.ripple + share * np.abs(np.nan_to_num(state.pressure))
            )
    return states


def pressure_stations(case: Case, body: Body) -> tuple[Array, Array]:
    """The x and y from a body's centre at which its state usually gives the pressure."""
    if isinstance(body, Beam | Raft):
        x, y = np.meshgrid(*stations(body), indexing="ij")
        return x, y
    return footing_stations(case, body)


def _ripple_share(case: Case, contact: BodyContact, order: int) -> Array | float:
    """The ripple at each of a body's stations, as a share of the pressure there."""
    body = contact.body
    x, y = pressure_stations(case, body)
    least = 0.0
    if not isinstance(body, Beam | Raft):
        least = factors.PRESSURE_RIPPLE_SHARE * factors.PRESSURE_RIPPLE_RATE**-order
    if not isinstance(contact.footprint, BoxNodes):
        return least
    lines = contact.footprint.lines
    share = _share_along(lines[0], x)
    # A beam's pressure is the mean across its width.
    if len(lines) > 1 and not isinstance(body, Beam):
        share += _share_along(lines[1], y)
    return np.maximum(least, share)


def _share_along(line: Nodes, x: Array) -> Array:
    """How far a cell's polynomial misses 1/√d, at a distance d from an edge: by Bernstein's rate."""
    cells = np.searchsorted(line.mesh[1:-1], x)
    faces = line.mesh[[cells, cells + 1]]
    from_edge = np.where(x > 0, line.mesh[-1] - faces, faces - line.mesh[0])
    first, second = np.sqrt(from_edge)
    rate = np.abs((first - second) / (first + second))
    return np.asarray(factors.PRESSURE_RIPPLE_SHARE * rate**line.order)


def gaining_slowly(before: State, after: State) -> State:
    """The state with a wider error of pressure, where the ground changes within a cell of the contact."""
    if not (isinstance(before, FootingState | MemberState) and isinstance(after, FootingState | MemberState)):
        return after
    change = np.nan_to_num(np.abs(after.pressure - before.pressure))
    still_to_come = (factors.RIM_CHANGE - 1) * change.clip(min=change.mean())
    return replace(after, ripple=after.ripple + still_to_come)
