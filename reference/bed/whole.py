"""A whole case on the subgrade p = α w - β ∇²w.

Closed forms serve the flexible loads, the footings and the beams. Finite elements serve the rafts and, on
springs alone, each body that lifts off or varies in width. They are imported only then.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from elastolayer.analytic.favre.bodies import closed_bodies
from elastolayer.analytic.favre.foundation import Foundation
from elastolayer.analytic.favre.plane import solve_plane
from elastolayer.analytic.favre.response import Response
from elastolayer.analytic.favre.solid import solve_solid
from elastolayer.fe.bodies.carried import carried
from elastolayer.fe.errors import factors
from elastolayer.model import Beam, Case, Circle, Raft
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.loading.spacing import loads_on
from elastolayer.model.results.footing_on_bed import CLOSED_FORM, FootingOnBed
from elastolayer.model.results.laws import BodyOnBed, Field, LawFooting
from elastolayer.model.soil.subgrade import Subgrade

# The constants per unit length under a beam in 3-D, by its width.
Narrow = Mapping[float, Foundation]

# A law's error needs few digits.
_FINEST_LAW_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Bed:
    """A solved case: the `closed` forms' answer, its `bodies`, and the settlement of the `surface`."""

    case: Case
    closed: Response
    bodies: tuple[BodyOnBed, ...]
    surface: Field

    @property
    def converged(self) -> bool:
        return all(item.converged for item in self.bodies)


def foundation_of(given: Subgrade) -> Foundation:
    return Foundation(given.k or given.C1 or 0.0, given.C2 or 0.0)


def feels_neighbours(case: Case, ground: Foundation) -> bool:
    """Whether each body feels all that stands beside it. In 3-D, beams feel nothing and footings no raft."""
    # Springs alone pass nothing on anyway.
    if case.plane or not ground.beta:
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


def lay(
    case: Case,
    ground: Foundation,
    narrow: Narrow | None = None,
    mirrored: Callable[[Field], Field] | None = None,
    coarsest: bool = False,
) -> Bed:
    """Solve a plain case whose loads are on the surface. `mirrored` adds any images to a settlement.

    If `coarsest`, finite elements solve on their coarsest mesh alone.
    """
    case = carrying(case)
    tolerance = None if coarsest else mesh_tolerance(case)
    # On springs alone, a body that carries all that lies on it has nothing to do with the rest.
    apart = [] if ground.beta else [body for body in case.bodies if _is_held_down(case, body)]
    rest = _with_only(case, [item for item in (*case.loads, *case.beams) if item not in apart])
    closed = _closed_forms(rest, ground, narrow)
    others = mirrored(closed.settlement) if mirrored else closed.settlement

    among_the_rest = iter(closed_bodies(rest, ground, closed))
    bodies: list[BodyOnBed] = []
    # Those whose settlement the closed forms of the rest do not give.
    added: list[BodyOnBed] = []
    for body in (*case.footings, *case.beams):
        if body in apart:
            item = _alone(case, body, ground, narrow, tolerance)
            added.append(item)
        else:
            item = next(among_the_rest)
            if not ground.beta and _needs_elements(item) and not loads_on(body, case.flexible_loads):
                item = on_springs(case, body, ground.alpha, tolerance)
                added.append(item)
        bodies.append(item)
    rafts = _rafts(case, ground, tolerance, others if rest.placed else None)
    return Bed(case, closed, (*bodies, *rafts), surface([*added, *rafts], others))


def _alone(
    case: Case, body: Body, ground: Foundation, narrow: Narrow | None, tolerance: float | None
) -> BodyOnBed:
    """A footing or beam on springs, as if nothing else stood on them."""
    alone = _with_only(case, [body])
    (item,) = closed_bodies(alone, ground, _closed_forms(alone, ground, narrow))
    return on_springs(alone, body, ground.alpha, tolerance) if _needs_elements(item) else item


def mesh_tolerance(case: Case) -> float:
    """The tolerance for finite elements. A case without strata has no other answer, so it keeps its own."""
    return max(case.tolerance, _FINEST_LAW_TOLERANCE) if case.layers else case.tolerance


def surface(bodies: Sequence[BodyOnBed], others: Field) -> Field:
    """The settlement of the whole surface, given that from the `others`."""

    def settlement(x: Array, y: Array) -> Array:
        total = np.array(others(x, y) + sum(item.beside(x, y) for item in bodies))
        for item in bodies:
            on = item.body.cover(x, y) > 0
            if on.any():
                total[on] = item.under(x[on], y[on])
        return total

    return settlement


def on_springs(case: Case, body: Body, k: float, tolerance: float | None) -> BodyOnBed:
    """One body on springs alone, by finite elements."""
    from elastolayer.fe.grounds.springs.rigid import footing_on_springs
    from elastolayer.fe.grounds.springs.springs import Springs
    from elastolayer.fe.grounds.springs.subgrade import member_on_springs

    if isinstance(body, Beam | Raft):
        return member_on_springs(case, body, k, tolerance)
    springs = Springs.uniform(body, k, slice_thickness=case.slice_thickness)
    found = footing_on_springs(body, case.resultant(body), springs)
    as_polygon = (factors.CIRCLE_AS_POLYGON, factors.CIRCLE_AS_POLYGON)
    return FootingOnBed(
        body=body,
        alpha=k,
        law=LawFooting(settlement=found.settlement, tilt=found.tilt),
        errors=as_polygon if isinstance(body, Circle) else CLOSED_FORM,
        pulls=False,
        contact_share=found.contact_share,
    )


def _rafts(
    case: Case, ground: Foundation, tolerance: float | None, others: Field | None
) -> Sequence[BodyOnBed]:
    if not case.rafts:
        return []
    from elastolayer.fe.grounds.springs.subgrade import rafts_on_subgrade

    return rafts_on_subgrade(case, ground.alpha, ground.beta, ground.step, tolerance, others)


def _is_held_down(case: Case, body: Body) -> bool:
    """Whether a footing or beam that may lift off carries a load that overhangs it, such as backfill.

    `carried` then leaves that load on the ground, with its opposite under the body. Soil that was dug out
    is not carried, since it acts on the ground alone.
    """
    if isinstance(body, Raft) or not body.no_tension:
        return False
    lying = loads_on(body, case.flexible_loads)
    return bool(lying) and not any(load.origin.dug_out for load in lying)


def _needs_elements(item: BodyOnBed) -> bool:
    """Whether the closed form fails a body on springs, as it lifts off or varies in width."""
    return (item.pulls and item.body.no_tension) or bool(getattr(item.body, "widths", ()))


def _with_only(case: Case, items: Sequence[Placed]) -> Case:
    """The case with only these of its loads and beams, and no rafts."""
    beams = tuple(item for item in items if isinstance(item, Beam))
    loads = tuple(item for item in items if not isinstance(item, Beam))
    return case.model_copy(update={"loads": loads, "beams": beams, "rafts": ()})


def _closed_forms(case: Case, ground: Foundation, narrow: Narrow | None) -> Response:
    if not case.placed:
        return Response(lambda x, y: np.zeros(len(x)), (), (), ())
    return solve_plane(case, ground) if case.plane else solve_solid(case, ground, narrow)
