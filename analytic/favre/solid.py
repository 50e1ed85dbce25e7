"""A whole case in 3-D or axisymmetry: flexible loads, rigid footings and narrow beams.

Footings feel the flexible loads and all other bodies. A beam is solved alone, with alpha* and beta*.
"""

from collections.abc import Callable, Mapping

import numpy as np
from scipy.special import k0e, k1e

from elastolayer.analytic.favre import flexible
from elastolayer.analytic.favre.bars import Bar, bar_on
from elastolayer.analytic.favre.foundation import Foundation
from elastolayer.analytic.favre.lift import LiftedBar
from elastolayer.analytic.favre.response import Response
from elastolayer.analytic.favre.rigid import Rigid, rigid_circle, rim_stiffness
from elastolayer.analytic.favre.span import make_span
from elastolayer.analytic.favre.surround import Surround
from elastolayer.model import Beam, Case, Circle, Layer, PointLoad, Rectangle, UnsupportedError
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body
from elastolayer.model.geometry.loops import direction
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.loading.spacing import covers, loads_on

# The footings' motions (n, 3), each one's edge forces, and what the bodies add to the ground's settlement.
Contact = tuple[Array, list[Array], Callable[[Array, Array], Array]]


def rigid_rectangle(
    length: float,
    width: float,
    force: float,
    alpha: float,
    beta: float,
    step: float = 0.0,
    *,
    moment: tuple[float, float] = (0.0, 0.0),
) -> Rigid:
    """A rigid rectangle with `length` along x. Boundary elements solve the ground round it to about 0.1%.

    Args:
        length: The side along x (length).
        width: The side along y (length).
        force: The vertical force (force).
        alpha: The pressure per unit settlement (force/length³).
        beta: The pressure per unit curvature of the ground (force/length).
        step: How far the ground beside the edge stands above it, per unit force on a unit length of edge
            (length²/force).
        moment: The moments that press down the +x and the +y side (force·length).
    """
    footing = Rectangle(length=length, width=width, force=force, moment=moment, rigid=True)
    case = Case(state="3d", layers=[Layer(thickness=width, E=1, nu=0)], loads=[footing])
    return solve_solid(case, Foundation(alpha, beta, step)).footings[0]


def _flexible_settlement(case: Case, x: Array, y: Array, ground: Foundation) -> Array:
    total = np.zeros(len(x))
    for load in case.flexible_loads:
        size, r = case.intensity(load)[2], np.hypot(x - load.at[0], y - load.at[1])
        if isinstance(load, PointLoad):
            total += flexible.point(np.where(r <= load.snap, 0.0, r), size, ground.alpha, ground.beta)
        elif not ground.beta:
            total += size / ground.alpha * load.cover(x, y)
        elif isinstance(load, Circle):
            total += flexible.circle(r, load.radius, size, ground.alpha, ground.beta)
        else:
            total += size / ground.alpha * flexible.outline_share(load.corners, x, y, ground)
    return total


def _spring_stiffness(body: Body, ground: Foundation) -> Array:
    """The stiffness (3, 3) of the ground under a footing: for its centroid's settlement and its two tilts."""
    xx, yy, xy = body.outline.second_moments
    return np.asarray(ground.alpha * np.array([(body.area, 0, 0), (0, xx, xy), (0, xy, yy)]))


def _on_springs(case: Case, ground: Foundation) -> Contact:
    motions = [
        np.linalg.solve(_spring_stiffness(body, ground), case.resultant(body)) for body in case.footings
    ]
    return np.array(motions), [np.zeros(1) for _ in motions], lambda x, y: np.zeros(len(x))


def _lone_circle(case: Case, body: Circle, ground: Foundation) -> Contact:
    force, *moments = case.resultant(body)
    unit = rigid_circle(body.radius, 1.0, ground.alpha, ground.beta, ground.step, moment=1.0)
    sink, tilt = force * unit.settlement, np.array(moments) * unit.tilt[0]
    even, odd = rim_stiffness(body.radius, ground)
    mean, swing = (
        sink * even / (1 + ground.step * even),
        (ground.beta + odd * body.radius) / (1 + ground.step * odd),
    )

    def around(x: Array, y: Array) -> Array:
        offsets = np.column_stack([x, y]) - body.at
        r = np.linalg.norm(offsets, axis=1)
        scaled, rim = r / ground.decay_length, body.radius / ground.decay_length
        level = (sink - ground.step * mean) * k0e(scaled) / k0e(rim)
        lean = (body.radius - ground.step * swing) * (offsets @ tilt) / r * k1e(scaled) / k1e(rim)
        return np.asarray((level + lean) * ground.decay(r - body.radius))

    halves = np.pi * body.radius * (mean + np.array([-1, 1]) * swing * np.linalg.norm(tilt))
    return np.array([[sink, *tilt]]), [halves], around


def _by_boundary_elements(case: Case, bars: tuple[Bar, ...], ground: Foundation) -> Contact:
    edge, count = Surround.of(case.bodies, ground), len(case.footings)
    # One column for each motion of each footing, and a last for the beams and the flexible loads.
    settlement, slope, from_loads = np.zeros((3, len(edge.owner), 3 * count + 1))
    from_loads[:, -1] = _flexible_settlement(case, edge.middles[:, 0], edge.middles[:, 1], ground)
    for i, body in enumerate(case.bodies):
        own = edge.owner == i
        offsets = edge.middles[own] - body.outline.centroid
        if i < count:
            settlement[own, 3 * i], settlement[own, 3 * i + 1 : 3 * i + 3] = 1, offsets
            slope[own, 3 * i + 1 : 3 * i + 3] = edge.normals[own]
        else:
            deflection, along_axis = _along(bars[i - count], body, edge.middles[own])
            settlement[own, -1] = deflection
            slope[own, -1] = along_axis * (edge.normals[own] @ direction(body.angle))
    forces, ground_forces, beside = edge.respond(settlement, slope, from_loads)
    held = (settlement[:, :-1] * edge.lengths[:, None]).T @ forces
    springs = np.zeros((3 * count, 3 * count))
    for i, footing in enumerate(case.footings):
        springs[3 * i : 3 * i + 3, 3 * i : 3 * i + 3] = _spring_stiffness(footing, ground)
    applied = np.ravel([case.resultant(body) for body in case.footings])
    mix = np.append(np.linalg.solve(held[:, :-1] + springs, applied - held[:, -1]), 1.0)
    carried = forces @ mix * edge.lengths
    return (
        mix[:-1].reshape(-1, 3),
        [carried[edge.owner == i] for i in range(count)],
        lambda x, y: edge.settlement(np.column_stack([x, y]), ground_forces @ mix, beside @ mix),
    )


def _along(bar: Bar, beam: Body, plan: Array) -> tuple[Array, Array]:
    """The deflection of a beam at places (n, 2), and its slope along the beam."""
    assert isinstance(beam, Beam)
    x = beam.outline.to_own(plan)[:, 0]
    bent = bar.at(np.clip(x, -beam.length / 2, beam.length / 2))
    return bent.deflection, bent.slope


def _check_apart(case: Case) -> None:
    for body in case.bodies:
        lying = loads_on(body, case.flexible_loads)
        # A body in the hole of a ring lies under two circles that cancel.
        pressure = sum(case.intensity(load)[2] for load in lying)
        if pressure or not all(covers(load, body) for load in lying):
            raise UnsupportedError(
                f"{case.key_of(lying[0])}: lies on a footing or beam, which the law serves only in a plane"
                " state; add it to that body's own load"
            )


def _contact(case: Case, bars: tuple[Bar, ...], ground: Foundation) -> Contact:
    if not (ground.beta and case.bodies):
        return _on_springs(case, ground)
    if len(case.placed) == 1 and isinstance(case.bodies[0], Circle) and not case.bodies[0].inner_radius:
        return _lone_circle(case, case.bodies[0], ground)
    return _by_boundary_elements(case, bars, ground)


def _pulls(body: Body, motion: Array, edge_forces: Array) -> bool:
    tilt = motion[1:]
    rise = (body.outline.centroid - body.outline.farthest_along(-tilt)) @ tilt
    return bool(motion[0] < rise * (1 - SNAP) or edge_forces.min() < -SNAP * np.abs(edge_forces).max())


def _bearing(beam: Beam, bar: Bar) -> tuple[Beam, Bar]:
    """The part of a beam that bears on the ground."""
    if not isinstance(bar, LiftedBar):
        return beam, bar
    first, last = bar.contact
    centre = beam.outline.to_plan(((first + last) / 2, 0)).tolist()
    return Beam(length=last - first, width=beam.width, at=centre, angle=beam.angle, EI=beam.EI), bar.bearing


def solve_solid(case: Case, ground: Foundation, narrow: Mapping[float, Foundation] | None = None) -> Response:
    """Solve a case that has no rafts. A beam takes its width's constants in `narrow`, or else [95]."""
    _check_apart(case)
    under = {width: ground.narrowed(width) for width in (beam.width or 0.0 for beam in case.beams)}
    under |= narrow or {}
    whole = tuple(
        bar_on(make_span(beam), under[beam.width or 0.0], beam.no_tension and ground.beta > 0)
        for beam in case.beams
    )
    parts = list(map(_bearing, case.beams, whole))
    case, bars = (
        case.model_copy(update={"beams": tuple(beam for beam, _ in parts)}),
        tuple(bar for _, bar in parts),
    )
    motions, edge_forces, around = _contact(case, bars, ground)

    def settlement(x: Array, y: Array) -> Array:
        result, free = np.empty(len(x)), np.ones(len(x), dtype=bool)
        for i, body in enumerate(case.bodies):
            on = body.cover(x, y) > 0
            plan = np.column_stack([x[on], y[on]])
            if i < len(motions):
                result[on] = motions[i, 0] + (plan - body.outline.centroid) @ motions[i, 1:]
            else:
                result[on] = _along(bars[i - len(motions)], body, plan)[0]
            free &= ~on
        result[free] = _flexible_settlement(case, x[free], y[free], ground) + around(x[free], y[free])
        return result

    footings = (
        Rigid(float(sink), (float(along_x), float(along_y)), float(forces.sum()))
        for (sink, along_x, along_y), forces in zip(motions, edge_forces, strict=True)
    )
    return Response(
        settlement, tuple(footings), tuple(map(_pulls, case.footings, motions, edge_forces)), whole
    )
