"""The parts of the error that come from contact, on any ground. Two refinements may have them alike."""

import math

import numpy as np

from elastolayer.fe.contact.frame import from_centre
from elastolayer.fe.contact.lift_off import contact_end
from elastolayer.fe.contact.pressure import edge_ripple, overlying_ripple
from elastolayer.fe.contact.state import Contact
from elastolayer.fe.errors import factors
from elastolayer.fe.errors.estimate import THE_MESH, Part
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.derived.founding import at_depth
from elastolayer.model.derived.points import Points
from elastolayer.model.derived.singular import find_blanks
from elastolayer.model.results.solution import strain_per_stress

_MOST_PLACES = 2_000


def iteration_part(contact: Contact, settlements: Array) -> Part:
    """What the iteration for the contact forces leaves of some settlements."""
    return Part("the iteration", everywhere=factors.RESIDUAL * contact.residual * largest(settlements))


def contact_parts(
    case: Case, points: Points, contact: Contact, displacement: Array, of_triangles: Array | float = 0.0
) -> list[Part]:
    """`displacement` (n, 3) is the ground's at the points, and `of_triangles` their `triangles_part`."""
    x, y, z = points.xyz.T
    if not (contact.bodies or contact.residual):
        return []
    end_motion = 0.0
    end_settlement, end_stress, at_load_edge, at_body_edge, steps = np.zeros((5, len(points)))
    dip, slide = np.zeros((2, len(points)))
    for item in contact.bodies:
        body = item.body
        under = at_depth(z, body.depth) & (body.cover(x, y) > 0)
        if item.lifts:
            end = contact_end(item)
            places = (*from_centre(body, points.xyz[:, :2]).T, z - body.depth)
            # On triangles the ends fall at random, so two meshes do not share what they add up to.
            if item.footprint.lines:
                end_motion = max(end_motion, end.motion_error)
            end_settlement = np.maximum(end_settlement, end.settlement_error(*places))
            end_stress = np.maximum(end_stress, end.stress_error(*places))
        if case.flexible_loads and under.any():
            at_load_edge[under] = overlying_ripple(case, item, x[under], y[under])
        if not item.footprint.follows_at_points:
            places = (*from_centre(body, points.xyz[:, :2]).T, z - body.depth)
            ripple = np.zeros(len(x)) + item.footprint.settlement_ripple(item.forces, *places)
            steps += ripple * ~(at_depth(z, body.depth) & body.outline.holds(x, y))
        edge_stress, edge_displacement = edge_ripple(item, x, y, z)
        at_body_edge += edge_stress
        if edge_displacement.any():
            edge_displacement *= strain_per_stress(case, points)
            # On the contact itself the ground settles with the body.
            dip += edge_displacement * ~under
            slide += edge_displacement * (body.edge_distance(x, y) + np.abs(z - body.depth) > body.snap)
    # The steps' ripple rides on the body's own error, and the two have nothing to do with each other.
    steps = np.hypot(steps, of_triangles) * (steps > 0)
    return [
        iteration_part(contact, displacement[~find_blanks(case, points).displacement[:, 2], 2]),
        Part("the end of a contact that lifts off", end_motion, end_settlement, end_stress),
        Part("the edge of a load that lies on a body", stress=at_load_edge),
        Part("the steps between the cells of a contact", settlement=steps),
        Part("the edge of a body", settlement=dip, stress=at_body_edge, horizontal=slide),
    ]


def triangles_part(points: Points, coarse: Contact, fine: Contact) -> Part:
    """Points on and close to a body on triangles may err as much as any place on the body."""
    z = points.xyz[:, 2]
    error = np.zeros(len(z))
    for before, after in zip(coarse.bodies, fine.bodies, strict=True):
        if after.footprint.follows_at_points:
            continue
        body = after.body
        places = np.column_stack([grid.ravel() for grid in after.footprint.grids[0]])
        places = places[:: 1 + len(places) // _MOST_PLACES]
        change = largest(after.settlement(places) - before.settlement(places))
        beside = np.maximum(np.abs(points.xyz[:, :2] - body.middle) - body.half_sizes, 0)
        away = np.hypot(np.hypot(*beside.T), z - body.depth) / (factors.TRIANGLE_REACH * math.sqrt(body.area))
        error = np.maximum(error, factors.TRIANGLE_SETTLEMENT_CHANGE * change / (1 + away**2))
    return Part(THE_MESH, settlement=error, detail="the change on a body's triangles")
