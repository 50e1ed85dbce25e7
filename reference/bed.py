"""A case on the subgrade p = α w - β ∇²w: a law's own, or one that the user gives in place of strata.

Closed forms serve the flexible loads and most footings and beams. `SpringGround` takes the other bodies.
"""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from elastolayer.analytic.favre.bodies import closed_bodies
from elastolayer.analytic.favre.foundation import Foundation
from elastolayer.analytic.favre.plane import solve_plane
from elastolayer.analytic.favre.response import Response
from elastolayer.analytic.favre.solid import solve_solid
from elastolayer.fe.bodies.carried import carried
from elastolayer.fe.bodies.standard import is_standard, refuse_new_kinds
from elastolayer.fe.errors.refine import refine
from elastolayer.fe.grounds.ground import solution_of
from elastolayer.fe.grounds.springs.ground import SpringGround
from elastolayer.fe.grounds.springs.kinds import Constants, lay_out
from elastolayer.fe.grounds.springs.layout import Layout, surface
from elastolayer.fe.grounds.springs.springs import varies_in_width
from elastolayer.model import Beam, Case, Solution, UnsupportedError
from elastolayer.model.case import Body, Method
from elastolayer.model.derived.plain import plain
from elastolayer.model.derived.points import case_points
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.loading.spacing import loads_on
from elastolayer.model.results.laws import BodyOnBed, Field
from elastolayer.model.soil.subgrade import Subgrade

# The constants per unit length under a beam in 3-D, by its width.
Narrow = Mapping[float, Foundation]

# A law's error needs few digits.
_FINEST_LAW_TOLERANCE = 1e-4
_BEAM_IN_3D = "A beam in 3-D takes the soil at its sides by the thesis's equation 95."


def solve_on_subgrade(case: Case, method: Method) -> Solution:
    """Solve a case that has no strata."""
    if method != "fe":
        raise UnsupportedError("layers: the exact method needs strata; for a subgrade alone use method fe")
    assert case.subgrade is not None
    started = time.perf_counter()
    foundation = foundation_of(case.subgrade)
    simple = carrying(plain(case))
    layout, _ = _layout(simple, foundation)
    _refuse_unserved(simple, foundation, layout)
    ground = SpringGround(case, layout, case.tolerance, case_points(case))
    refined = refine(ground, case.tolerance)
    _refuse_pulls(case, foundation, refined.fine.bodies)
    solution = solution_of(ground, refined, started)
    if foundation.beta and case.beams and not case.plane:
        solution = replace(solution, notes=(*solution.notes, _BEAM_IN_3D))
    # Closed forms are not refined.
    return solution if solution.unknowns else replace(solution, steps=())


def _remedy(foundation: Foundation) -> str:
    return "give k alone" if foundation.beta else "add the loads that lie on it to its own"


def _refuse_unserved(case: Case, foundation: Foundation, layout: Layout) -> None:
    """Refuse what a law may pass over as a broken condition, but a solution may not."""
    remedy = _remedy(foundation)
    if len(case.placed) > 1 and not feels_neighbours(case, foundation):
        raise UnsupportedError(
            f"subgrade.C2: in 3-D a beam, or a footing beside a raft, must stand alone; {remedy}"
        )
    for item in layout.solved.values():
        if varies_in_width(item.body):
            raise UnsupportedError(
                f"{case.key_of(item.body)}.widths: are not served on this subgrade; {remedy}"
            )


def _refuse_pulls(case: Case, foundation: Foundation, bodies: Sequence[BodyOnBed]) -> None:
    remedy = _remedy(foundation)
    for body, item in zip(case.bodies, bodies, strict=True):
        if body.no_tension and item.pulls:
            key = case.key_of(body)
            raise UnsupportedError(f"{key}.no_tension: this lift-off is not served on a subgrade; {remedy}")


@dataclass(frozen=True, eq=False)
class Bed:
    """A case by a law: the `closed` forms' answer, its `bodies`, and the settlement of the `surface`."""

    case: Case
    closed: Response
    bodies: Sequence[BodyOnBed]
    surface: Field
    converged: bool


def lay(
    case: Case,
    foundation: Foundation,
    narrow: Narrow | None = None,
    mirrored: Callable[[Field], Field] | None = None,
    coarsest: bool = False,
) -> Bed:
    """Solve a plain case whose loads are on the surface. `mirrored` adds any images to a settlement.

    If `coarsest`, finite elements solve on their coarsest mesh alone.
    """
    case = carrying(case)
    refuse_new_kinds(case, "the law")
    layout, closed = _layout(case, foundation, narrow, mirrored)
    tolerance = _law_tolerance(case)
    settled = SpringGround(case, layout, None if coarsest else tolerance).settled()
    return Bed(case, closed, settled.bodies, settled.surface, settled.meets(tolerance))


def on_own_springs(case: Case, body: Body, k: float) -> tuple[BodyOnBed, bool]:
    """A beam or raft by finite elements, as if it stood alone, and whether it met a law's tolerance."""
    alone = case.model_copy(update={"loads": (), "beams": (), "rafts": ()})
    alone = alone.model_copy(update={"beams" if isinstance(body, Beam) else "rafts": (body,)})
    tolerance = _law_tolerance(case)
    settled = SpringGround(alone, lay_out(alone, Constants(k), {}, None), tolerance).settled()
    return settled.bodies[0], settled.meets(tolerance)


def _law_tolerance(case: Case) -> float:
    return max(case.tolerance, _FINEST_LAW_TOLERANCE) if case.layers else case.tolerance


def foundation_of(given: Subgrade) -> Foundation:
    return Foundation(given.k or given.C1 or 0.0, given.C2 or 0.0)


def feels_neighbours(case: Case, foundation: Foundation) -> bool:
    """Whether each body feels all that stands beside it. In 3-D, beams feel nothing and footings no raft."""
    # Springs alone pass nothing on anyway.
    if case.plane or not foundation.beta:
        return True
    return not (case.beams or (case.rafts and case.footings))


def carrying(case: Case) -> Case:
    """The case with each flexible load that lies on a body made that body's own, where it can be."""
    if not any(loads_on(body, case.flexible_loads) for body in case.bodies):
        return case
    case = carried(case)
    left = [
        load
        for load in case.loads
        if getattr(load, "rigid", False) or any(case.intensity(load)) or getattr(load, "pressure_slope", 0)
    ]
    return case.model_copy(update={"loads": tuple(left)})


def _layout(
    case: Case,
    foundation: Foundation,
    narrow: Narrow | None = None,
    mirrored: Callable[[Field], Field] | None = None,
) -> tuple[Layout, Response]:
    """Solve what closed forms can, and leave the other bodies to the ground."""
    standard = [body for body in (*case.footings, *case.beams) if is_standard(body)]
    new_kinds = [body for body in case.bodies if not is_standard(body)]
    # On springs alone, a body that carries all that lies on it has nothing to do with the rest.
    apart = [body for body in standard if not foundation.beta and _is_held_down(case, body)]
    the_rest = [item for item in (*case.loads, *case.beams) if item not in apart + new_kinds]
    together = _with_only(case, the_rest)
    response, found = _closed_forms(together, foundation, narrow)
    others = mirrored(response.settlement) if mirrored else response.settlement
    alone = [_closed_forms(_with_only(case, [body]), foundation, narrow)[1][0] for body in apart]
    if alone:
        others = surface(alone, others)

    # A closed form that does not serve is dropped, and finite elements take its body. They can do so only on
    # springs alone, and if the body carries all that lies on it. Else it stays, and the caller judges it.
    kept = [item for item in alone if _serves(item)]
    for item in found:
        elements_can = not foundation.beta and not loads_on(item.body, case.flexible_loads)
        if _serves(item) or not elements_can:
            kept.append(item)
    by_body = {item.body: item for item in kept}
    closed = {number: by_body[body] for number, body in enumerate(case.bodies) if body in by_body}
    constants = Constants(foundation.alpha, foundation.beta, foundation.step)
    return lay_out(case, constants, closed, others if together.placed else None), response


def _is_held_down(case: Case, body: Body) -> bool:
    """Whether a body that may lift off carries a load that overhangs it, such as backfill.

    `carried` then leaves that load on the ground, with its opposite under the body. Soil that was dug out
    is not carried, since it acts on the ground alone.
    """
    lying = loads_on(body, case.flexible_loads) if body.no_tension else []
    return bool(lying) and not any(load.origin.dug_out for load in lying)


def _serves(item: BodyOnBed) -> bool:
    """Whether a closed form on springs alone is right: the body neither lifts off nor varies in width."""
    lifts = item.pulls and item.body.no_tension
    return not (lifts or varies_in_width(item.body))


def _with_only(case: Case, items: Sequence[Placed]) -> Case:
    """The case with only these of its loads and beams, and no rafts."""
    beams = tuple(item for item in items if isinstance(item, Beam))
    loads = tuple(item for item in items if not isinstance(item, Beam))
    return case.model_copy(update={"loads": loads, "beams": beams, "rafts": ()})


def _closed_forms(
    case: Case, foundation: Foundation, narrow: Narrow | None
) -> tuple[Response, list[BodyOnBed]]:
    if not case.placed:
        return Response(lambda x, y: np.zeros(len(x)), (), (), ()), []
    response = solve_plane(case, foundation) if case.plane else solve_solid(case, foundation, narrow)
    return response, closed_bodies(case, foundation, response)
