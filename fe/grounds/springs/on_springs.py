"""Beams and rafts on springs.

With the member's bending stiffness K, its modal deflection w (modes along x, modes along y) and its load f,
on springs k whose feet settle by g:

    K w + ∫ (k (w - g) + preload) v dA + ∫ shear ∇(w - g)·∇v dA = f

w - g is the closure of the springs. With `no_tension`, k (w - g) is cut off at 0.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from elastolayer.fe.bodies.beam_or_plate import stations
from elastolayer.fe.bodies.bending import BendingStructure
from elastolayer.fe.bodies.member import Integrals, Member, running_integrals
from elastolayer.fe.bodies.results import MemberState
from elastolayer.fe.contact.search import contact_from
from elastolayer.fe.contact.state import MeshedBody
from elastolayer.fe.grounds.springs.bedding import Bedding
from elastolayer.fe.grounds.springs.descent import NO_BALANCE
from elastolayer.fe.grounds.springs.equations import NO_SHEAR_LAYER, ShearLayer, SpringEquations, SpringNodes
from elastolayer.fe.grounds.springs.springs import Springs
from elastolayer.fe.modal.cells import coefficients
from elastolayer.model import Beam, Raft, UnsupportedError
from elastolayer.model.base.arrays import Array

# The settlement on a grid x by y, measured from the body's centre.
Surface = Callable[[Array, Array], Array]

# The end of a contact moves about one bending length with each trial, and a beam may be hundreds long.
_MOST_TRIALS = 400
_MOST_UNBALANCED = 1e-6
# So many times, a beam's quadrature is cut anew where its contact ends.
_RECUTS = 2


def project(bedding: Bedding, surface: Surface | None) -> Array:
    """The modal amounts nearest to a surface."""
    if surface is None:
        return np.zeros_like(bedding.member.load)
    settlement = np.nan_to_num(surface(bedding.x.points, bedding.y.points))
    return bedding.gather(bedding.areas * settlement) / bedding.mass


def _line_integrals(bedding: Bedding, closure: Array, forces: Array) -> Integrals:
    """Integrals of a beam's contact load, which is a polynomial between the cuts of the quadrature."""
    member = bedding.member
    rule = bedding.x
    shear = bedding.springs.shear * bedding.mass
    start = rule.cuts[0]
    end_force = forces[0, 0]
    load = coefficients(forces[1:-1] / rule.weights[1:-1, None], member.order)
    spread = running_integrals(rule.cuts, load)

    def integrals(x: Array) -> tuple[Array, Array]:
        force, moment = spread(x)
        rise = member.deflection(closure, x)[:, 0] - member.deflection(closure, start)[0, 0]
        return (
            end_force + force - shear * member.slopes(closure, x)[0, :, 0],
            end_force * (x - start) + moment - shear * rise,
        )

    return integrals


def _without_tension(body: Beam | Raft, bedding: Bedding, feet: Array, start: Array) -> Array:
    """The modal deflection when springs in tension let go. The search for contact begins at `start`."""
    nodes = SpringNodes(bedding)
    item = MeshedBody(body, nodes, BendingStructure(bedding.member, nodes))
    shear = NO_SHEAR_LAYER
    if bedding.springs.shear:
        without, own = bedding.diagonals()
        shear = ShearLayer(
            stiffness=lambda dofs: bedding.shear_force(dofs.reshape(start.shape)).ravel(),
            load=bedding.shear_force(feet).ravel(),
            share=(without / (without + own)).ravel(),
        )
    equations = SpringEquations(item, bedding.sample(feet).ravel(), shear)
    try:
        contact = contact_from(equations, [bedding.sample(start - feet).ravel() > 0], _MOST_TRIALS)
    except UnsupportedError:
        raise UnsupportedError(NO_BALANCE) from None
    if not contact.residual <= _MOST_UNBALANCED:
        raise UnsupportedError(NO_BALANCE)
    return contact.bodies[0].dofs.reshape(start.shape)


def _lift_off(
    body: Beam | Raft, bedding: Bedding, feet: Array, start: Array, cuts: Array
) -> tuple[Bedding, Array]:
    """Let go of the springs in tension. Along a beam, then cut the quadrature where contact ends."""
    dofs = _without_tension(body, bedding, feet, start)
    if not isinstance(body, Beam):
        return bedding, dofs
    for _ in range(_RECUTS):
        x = bedding.x.points
        closure = bedding.sample(dofs - feet)[:, 0]
        before = np.flatnonzero(np.diff(closure > 0))
        slopes = np.diff(closure)[before] / np.diff(x)[before]
        ends = x[before] - closure[before] / slopes
        bedding = Bedding(bedding.member, bedding.springs, (np.append(cuts, ends), np.empty(0)))
        dofs = _without_tension(body, bedding, feet, dofs)
    return bedding, dofs


def contact_pressure(
    structure: Beam | Raft,
    member: Member,
    springs: Springs,
    closure: Array,
    grid: tuple[Array, Array] | None = None,
) -> Array:
    """The pressure on a grid, by default the stations, without the forces on the edges."""
    x, y = grid or stations(structure)
    pressed = member.deflection(closure, x, y)
    if structure.no_tension:
        pressed = pressed.clip(min=0)
    curvature = sum(member.values(0, x, n) @ closure @ member.values(1, y, 2 - n).T for n in (0, 2))
    k = springs.on_grid(springs.k, x, y)
    preload = springs.on_grid(springs.preload, x, y)
    return np.asarray(k * pressed + preload - springs.shear * curvature)


def pressure_at(
    member: Member, springs: Springs, dofs: Array, feet: Array, lifts: bool, x: Array, y: Array
) -> Array:
    """The whole pressure on the springs, at scattered places."""
    closure = member.deflection_at(dofs - feet, x, y)
    if lifts:
        closure = closure.clip(min=0)
    pressed = closure + member.deflection_at(feet, x, y)
    curvature = sum(np.vecdot(member.values(0, x, n) @ dofs, member.values(1, y, 2 - n)) for n in (0, 2))
    k = springs.at(springs.k, x, y)
    preload = springs.at(springs.preload, x, y)
    return np.asarray(k * pressed + preload - springs.shear * curvature)


def settle(
    structure: Beam | Raft,
    member: Member,
    springs: Springs,
    ground: Surface | None = None,
    near: MemberState | None = None,
) -> MemberState:
    """Balance one member on springs whose feet settle with the `ground`. Lift-off starts from `near`."""
    x = np.empty(0)
    y = np.empty(0)
    if isinstance(structure, Beam):
        # Close cuts find where a beam lifts off.
        x = stations(structure)[0]
    elif structure.no_tension:
        x, y = (np.linspace(-half, half, 4 * member.order + 1) for half in structure.half_sizes)
    bedding = Bedding(member, springs, (x, y))
    feet = project(bedding, ground)
    stiffness = bedding.stiffness
    share = 1.0
    if structure.no_tension:
        start = project(bedding, partial(near.member.deflection, near.dofs)) if near else bedding.solve(feet)
        bedding, dofs = _lift_off(structure, bedding, feet, start, x)
        stiffness = bedding.engaged(dofs - feet)
        share = float(np.average(stiffness > 0, weights=bedding.areas))
    else:
        dofs = bedding.solve(feet)
    forces = stiffness * bedding.sample(dofs - feet) + bedding.preload
    integrals = _line_integrals(bedding, dofs - feet, forces) if isinstance(structure, Beam) else None
    pressure = contact_pressure(structure, member, springs, dofs - feet)
    if ground:
        # The loads that settle the feet lie on the body, and count in its contact pressure.
        grid = stations(structure)
        pressure += springs.on_grid(springs.k, *grid) * member.deflection(feet, *grid)
    anywhere = partial(pressure_at, member, springs, dofs, feet, structure.no_tension)
    return MemberState(member, dofs, pressure, float(forces.sum()), share, integrals, pressure_at=anywhere)
