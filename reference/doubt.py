"""The doubt about the ground between boreholes: a cheap estimate, with no further solve.

The strata are drawn again with each borehole left out, and with each diagonal flipped. `layer_sums` gives the
settlements on each drawing, and one factor scales those to the solved ones. A body moves as the plane that
fits the changes under it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from elastolayer.model import Case, Solution
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body
from elastolayer.model.derived.founding import at_depth
from elastolayer.model.derived.plain import plain
from elastolayer.model.geometry.surfaces import Surfaces, make_surfaces
from elastolayer.model.results.bodies import body_results
from elastolayer.model.results.history import final_case
from elastolayer.model.soil.boreholes import Borehole, layer_feet
from elastolayer.model.soil.levels import located
from elastolayer.reference.layer_sums import LayerSums

# Places along each side of a body: few if there are many bodies, and more until some lie on it.
_MANY_BODIES = 12
_PLACES_ALONG = (2, 6, 20, 60)


class Doubt(NamedTuple):
    """The greatest change of some values, and for each the change of the strata that is its `cause`."""

    size: Array
    cause: list[str]


@dataclass(frozen=True, eq=False)
class BoreholeDoubt:
    """The doubts of the settlements at a solution's points, and of its bodies' mean settlements and tilts."""

    points: Doubt
    bodies: Doubt
    tilts: Doubt


class Changes(NamedTuple):
    """Under one drawing of the strata: of the points (n,), and of each body's plane (body, 3).

    A plane is its settlement at the centroid, and its tilts along x and y.
    """

    points: Array
    planes: Array


_DONE: WeakKeyDictionary[Solution, BoreholeDoubt] = WeakKeyDictionary()


def borehole_doubt(solution: Solution) -> BoreholeDoubt | None:
    """None if the case has no boreholes."""
    if not solution.case.boreholes:
        return None
    if solution not in _DONE:
        changes = estimated_changes(solution)
        points = np.array([change.points for change in changes.values()])
        planes = np.array([change.planes for change in changes.values()])
        sizes = (np.abs(points), np.abs(planes[..., 0]), np.linalg.norm(planes[..., 1:], axis=-1))
        _DONE[solution] = BoreholeDoubt(*(_greatest(own, list(changes)) for own in sizes))
    return _DONE[solution]


def _greatest(sizes: Array, causes: list[str]) -> Doubt:
    greatest = sizes.max(axis=0)
    rows = zip(greatest, sizes.argmax(axis=0), strict=True)
    return Doubt(greatest, [causes[number] if size > 0 else "" for size, number in rows])


def other_drawings(case: Case) -> Iterator[tuple[str, Surfaces]]:
    """Each other way to draw the layers' feet, with the words for it."""
    names = [hole.name or str(number) for number, hole in enumerate(case.boreholes, 1)]
    for number, name in enumerate(names):
        drawn = _drawn_through(case, case.boreholes[:number] + case.boreholes[number + 1 :])
        twin = f" (number {number + 1})" if names.count(name) > 1 else ""
        yield f"borehole {name}{twin} is left out", drawn
    for (first, second), drawn in layer_feet(case.boreholes).flips():
        yield f"a diagonal joins boreholes {names[first]} and {names[second]}", drawn


def _drawn_through(case: Case, holes: tuple[Borehole, ...]) -> Surfaces:
    """The layers' feet by some of a case's boreholes alone."""
    if any(hole.complete for hole in holes):
        # Those that stop short took their deeper feet from all the others.
        holes = located(holes, len(case.layers), case.ground_level)
    feet = np.array([hole.feet for hole in holes])
    if len(holes) > 1:
        return make_surfaces(np.array([hole.at for hole in holes]), feet)
    # The one that is left stands for level ground.
    return make_surfaces(np.array([hole.at for hole in case.boreholes]), feet.repeat(2, axis=0))


def estimated_changes(solution: Solution) -> dict[str, Changes]:
    """What each of the `other_drawings` would change, of the final settlements."""
    case = plain(final_case(solution.linear_case))
    samples = [_places_on(case, body) for body in case.bodies]
    sums = LayerSums(case, np.vstack([solution.points, *samples]))
    ends = np.cumsum([len(solution.points), *map(len, samples)])[:-1]
    fits = [_plane_fit(body, places) for body, places in zip(case.bodies, samples, strict=True)]
    known = np.isfinite(solution.settlement)

    def moved(settlements: Array) -> Changes:
        points, *on_bodies = np.split(settlements, ends)
        planes = np.reshape([fit @ own for fit, own in zip(fits, on_bodies, strict=True)], (-1, 3))
        return Changes(np.where(known, points, np.nan), planes)

    drawn = sums(layer_feet(case.boreholes))
    on_footings = _points_on_footings(case, solution.points)
    summed = moved(drawn)
    off_footings = np.isfinite(summed.points)
    for rows in on_footings.values():
        off_footings[rows] = False
    # A body counts by both ends of its range, since under a moment its mean may be next to nothing.
    cheap_ranges = [_range_over(body, plane) for body, plane in zip(case.bodies, summed.planes, strict=True)]
    solved_ranges = [result.settlement_range for result in body_results(solution)]
    cheap = np.append(summed.points[off_footings], cheap_ranges)
    solved = np.append(solution.settlement[off_footings], solved_ranges)
    factor = float(cheap @ solved / (cheap @ cheap)) if cheap.any() else 1.0

    changes = {}
    for cause, other in other_drawings(case):
        change = moved(factor * (sums(other) - drawn))
        for number, rows in on_footings.items():
            change.points[rows] = _arms(case.bodies[number], solution.points[rows]) @ change.planes[number]
        changes[cause] = change
    return changes


def _range_over(body: Body, plane: Array) -> tuple[float, float]:
    """The least and the greatest settlement of a plane, on a body."""
    on_edge = _arms(body, body.outline.loops()[0]) @ plane
    return float(on_edge.min()), float(on_edge.max())


def _points_on_footings(case: Case, points: Array) -> dict[int, list[int]]:
    """The rows of the points on each rigid footing, by its place among the bodies."""
    x, y, z = points.T
    under_each = (at_depth(z, body.depth) & (body.cover(x, y) > 0) for body in case.footings)
    return {number: np.flatnonzero(rows).tolist() for number, rows in enumerate(under_each) if rows.any()}


def _arms(body: Body, xyz: Array) -> Array:
    return np.column_stack([np.ones(len(xyz)), xyz[:, :2] - body.outline.centroid])


def _plane_fit(body: Body, places: Array) -> Array:
    """The matrix from settlements at some places to their plane."""
    return np.asarray(np.linalg.pinv(_arms(body, places), rtol=1e-9))


def _places_on(case: Case, body: Body) -> Array:
    """Rows (x, y, z) that are spread over a body. They crowd to its edges, as its contact pressure does."""
    outline = body.outline
    if case.plane:
        x = outline.middle[0] + body.half_sizes[0] * np.linspace(-0.8, 0.8, 6)
        return np.column_stack([x, np.full(6, outline.centroid[1]), np.full(6, body.depth)])
    own = outline.own_loops[0]
    low = own.min(axis=0)
    extent = own.max(axis=0) - low
    counts = _PLACES_ALONG if len(case.bodies) > _MANY_BODIES else _PLACES_ALONG[1:]
    for count in counts:
        shares = 0.5 - np.cos(np.pi * (np.arange(count) + 0.5) / count) / 2
        grid = np.stack(np.meshgrid(shares, shares), axis=-1).reshape(-1, 2)
        plan = outline.to_plan(low + extent * grid)
        plan = plan[outline.holds(*plan.T)]
        if len(plan) >= 2 * min(count, 6):
            break
    return np.column_stack([plan, np.full(len(plan), body.depth)])
