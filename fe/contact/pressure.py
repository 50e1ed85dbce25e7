"""The contact pressure under a body, with any load that lies on it, and the ripples that are its errors."""

import numpy as np

from elastolayer.fe.contact.frame import from_centre, upright, xy_in_plan
from elastolayer.fe.contact.lift_off import contact_end
from elastolayer.fe.contact.state import BodyContact
from elastolayer.fe.errors import factors
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body
from elastolayer.model.derived.singular import surface_traction
from elastolayer.model.loading.loads import Circle, Load, Rectangle, Strip
from elastolayer.model.loading.spacing import covers, loads_on


def overlying_pressure(case: Case, body: Body, x: Array, y: Array) -> Array | float:
    """The pressure of the flexible loads on a body's level, at places from the origin."""
    return surface_traction(case, x, y, body.depth)[:, 2] if case.flexible_loads else 0.0


def pressure_at(case: Case, contact: BodyContact, x: Array, y: Array) -> Array:
    """The contact pressure at places from the centre, with that of any flexible load over the body."""
    own = contact.traction(x, y)[:, 2]
    return own + overlying_pressure(case, contact.body, *xy_in_plan(contact.body, x, y))


def ripple_at(case: Case, contact: BodyContact, x: Array, y: Array) -> Array:
    """The error of the pressure that two refinements may have alike, at places from the centre."""
    ripple = np.zeros(np.shape(x)) + contact.footprint.pressure_ripple(contact.forces, x, y)
    if not contact.footprint.shows_load_edges:
        ripple += overlying_ripple(case, contact, *xy_in_plan(contact.body, x, y))
    if contact.lifts:
        ripple += contact_end(contact).stress_error(x, y)
    return ripple


def overlying_ripple(case: Case, contact: BodyContact, x: Array, y: Array) -> Array:
    """The contact forces jump at the edge of a load on the body, and all refinements ripple alike."""
    body = contact.body
    reach = max(body.half_sizes) / contact.footprint.order
    crossing = [load for load in loads_on(body, case.flexible_loads) if not covers(load, body)]
    ripple = np.zeros(np.shape(x))
    for load in crossing:
        if any(_cancel(case, body, load, other) for other in crossing):
            continue
        jump = abs(case.intensity(load)[2])
        if isinstance(load, Strip):
            jump += abs(load.pressure_slope) * load.width / 2
        ripple += jump * reach / (reach + load.edge_distance(x, y))
    return ripple


def _cancel(case: Case, body: Body, first: Load, second: Load) -> bool:
    """Whether two loads are equal and opposite on a body, as `carried` leaves one that overhangs."""
    if not (isinstance(first, Strip | Rectangle) and isinstance(second, Strip | Rectangle)):
        return False
    if body.outline.upright_form is None:
        return False
    low, high = np.repeat(np.reshape(body.bounds, (2, 2)), 2, axis=0).T
    same = np.abs(np.clip(first.bounds, low, high) - np.clip(second.bounds, low, high)).max() <= body.snap
    uniform = not any(getattr(load, "pressure_slope", 0) for load in (first, second))
    return bool(same and uniform and case.intensity(first)[2] == -case.intensity(second)[2])


def edge_ripple(contact: BodyContact, x: Array, y: Array, z: Array) -> tuple[Array, Array]:
    """The errors of stress, and of displacement times the modulus, near a body's edge at points of the case.

    At a distance r from the edge, stress grows as 1/√r and the ground falls away as √r. No cell that touches
    the edge can follow either, and between the edge and its first node all refinements miss alike.
    """
    body = contact.body
    footprint = contact.footprint
    places = from_centre(body, np.column_stack([x, y]))
    stress, displacement = np.zeros((2, len(x)))
    if not footprint.lines:
        stress += footprint.stress_ripple(contact.forces, places[:, 0], places[:, 1], z - body.depth)
        return stress, displacement
    cell = footprint.edge_cell
    cells_away = np.hypot(body.edge_distance(x, y), z - body.depth) / cell
    near = (cells_away > 0) & (cells_away < factors.EDGE_RIPPLE_REACH)
    if near.any():
        away = cells_away[near]
        one_cell_in = nearest_on(body, places[near], margin=cell)
        traction = np.linalg.norm(footprint.traction(contact.forces, *one_cell_in.T), axis=1)
        fading = 1 + (factors.EDGE_RIPPLE_DECAY * away) ** 4
        stress[near] = factors.EDGE_RIPPLE * traction / np.sqrt(away) / fading
        fading = 1 + (away * footprint.order**2 / factors.EDGE_DIP_REACH) ** 2
        displacement[near] = factors.EDGE_DIP * traction * cell / footprint.order / fading
    return stress, displacement


def nearest_on(body: Body, places: Array, margin: float = 0.0) -> Array:
    """The nearest to each of some places (n, 2), from the centre, that is a margin within a box or disc."""
    halves = np.subtract(upright(body).half_sizes, margin).clip(min=0)
    if isinstance(body, Circle):
        return np.asarray(places * halves[0] / np.hypot(*places.T).clip(min=halves[0])[:, None])
    return places.clip(-halves, halves)
