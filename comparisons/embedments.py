"""One case with the ground above its loads ignored, unbroken and dug out."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import get_args

import numpy as np

from elastolayer.comparisons.results import Embedded
from elastolayer.model import Case, Fields, InputError, Solution
from elastolayer.model.base.forks import meanwhile
from elastolayer.model.case import Embedment, Method
from elastolayer.model.derived.points import heaviest_first, innermost
from elastolayer.model.results.history import drained_case
from elastolayer.model.results.solution import vertical_at
from elastolayer.reference import solve

# The three differ by tens of percent, and pits, many footings, or bodies between boreholes are slow.
_TOLERANCE, _SLOW_TOLERANCE = 1e-3, 1e-2
_MOST_PITS = 6
_MANY_FOOTINGS = 10

Point = tuple[float, float, float]


@contextmanager
def started_side_by_side(case: Case, method: Method) -> Iterator[Callable[[Solution], dict[str, Embedded]]]:
    """Yield what gives `side_by_side`. Another core may solve the other two while the reference is solved."""
    point = _middle(case)
    # In time, the final soil is known only from the reference.
    if point is None or case.times:
        yield side_by_side
        return
    with meanwhile(partial(_others, case, method, point)) as others:
        yield lambda reference: _in_order(reference, point, others())


def side_by_side(reference: Solution) -> dict[str, Embedded]:
    """The final settlement at the middle of the heaviest load below the surface, if there is one."""
    case = reference.case
    point = _middle(case)
    if point is None:
        return {}
    final = drained_case(reference.linear_case) if case.times else case
    return _in_order(reference, point, _others(case, reference.method, point, final))


def _middle(case: Case) -> Point | None:
    deep = [item for item in heaviest_first(case) if item.depth]
    return (*innermost(deep[0]), deep[0].depth) if deep and not case.mesh else None


def _in_order(reference: Solution, point: Point, others: dict[str, Embedded]) -> dict[str, Embedded]:
    # By default, the middle of a load is among the reference's own points.
    rows = [] if reference.case.points else np.flatnonzero((reference.points == point).all(axis=1)).tolist()
    stated = _read(reference, point, rows[0]) if len(rows) else _read(vertical_at(reference, [point]), point)
    return {choice: others.get(choice, stated) for choice in get_args(Embedment)}


def _others(case: Case, method: Method, point: Point, final: Case | None = None) -> dict[str, Embedded]:
    """The embedments that the case does not state. One in time is solved as its `final` self."""
    choices = [choice for choice in get_args(Embedment) if choice != case.embedment]
    return {choice: _embedded(case, final or case, method, choice, point) for choice in choices}


def _embedded(case: Case, final: Case, asked: Method, choice: str, point: Point) -> Embedded:
    count = sum(bool(item.depth) for item in heaviest_first(case))
    if choice == "pit" and count > _MOST_PITS:
        return Embedded(point=point, reason=f'{count} pits would take long; solve with embedment = "pit".')
    if choice == "pit" and any(layer.incompressible for layer in case.layers):
        reason = "A pit in incompressible soil would take minutes; give that layer a modulus."
        return Embedded(point=point, reason=reason)
    # The exact method digs no pit. The result names the method that stands in for it.
    method = "fe" if (choice, asked) == ("pit", "exact") else asked
    many = len(case.footings) >= _MANY_FOOTINGS
    slow = choice == "pit" or many or (case.bodies and case.boreholes)
    tolerance = max(case.tolerance, _SLOW_TOLERANCE if slow else _TOLERANCE)
    try:
        other = final.replace(embedment=choice, points=[point], measured=(), tolerance=tolerance)
        if many and method == "fe" and (rough := _roughly(other, point)):
            return rough
        found = solve(other, method)
    except InputError as reason:
        return Embedded(point=point, reason=str(reason))
    return _read(found, point, remark="" if method == asked else f"by the method {method}")


def _roughly(case: Case, point: Point) -> Embedded | None:
    """From a rough solve, if one serves the case and a footing has its centroid at the point."""
    from elastolayer.fe.grounds.level import rough

    if not rough.serves(case):
        return None
    for number, footing in enumerate(case.footings):
        if math.dist((*footing.outline.centroid, footing.depth), point) <= footing.snap:
            settlements, error = rough.rough_settlements(case)
            return Embedded(point=point, settlement=settlements[number], error=error)
    return None


def _read(found: Fields, point: Point, row: int = 0, remark: str = "") -> Embedded:
    settlement = float(found.settlement[row])
    if math.isnan(settlement):
        return Embedded(point=point, reason="The settlement has no finite value there.")
    return Embedded(point=point, settlement=settlement, error=float(found.error[row]), reason=remark)
