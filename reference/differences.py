"""Differences of settlement and relative rotations: between neighbours, and within a beam or a raft."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from elastolayer.model import Case, Solution
from elastolayer.model.base.arrays import Array, Mask
from elastolayer.model.base.limits import MAX_DEFAULT_LOADS
from elastolayer.model.derived.points import innermost
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.geometry.outline import Disc
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.results.bodies import body_results, solved_bodies
from elastolayer.reference.areas import Area, body_areas, flexible_areas
from elastolayer.reference.body_readings import readings_of
from elastolayer.reference.peaks import Peak, under
from elastolayer.reference.surveyor import State, settlements_at, time_of

# So many nearest places rule out most pairs, before all the others are tried.
_NEAREST = 12


class Difference(NamedTuple):
    """A difference of settlement, or a slope, `between` two loads or within one, which have the `keys`.

    It is the final one, unless it has a `time`.
    """

    value: float
    error: float
    between: tuple[Placed, ...]
    keys: tuple[str, ...]
    time: float | None = None


class Distortion(NamedTuple):
    """A difference of settlement, and the relative rotation that goes with it."""

    difference: Difference
    rotation: Difference


class Gauge(NamedTuple):
    """The settlement that stands for a loaded `area` beside its neighbours, which is that of its centre."""

    area: Area
    reading: Peak


def gauges(solution: Solution, states: Sequence[State]) -> list[list[Gauge]]:
    """For each state, of which the first is the end, the gauges of the bodies and the flexible areas."""
    case = solution.case
    bodies = body_areas(case)
    areas = [area for area in flexible_areas(case) if area.shape.outline.extent][:MAX_DEFAULT_LOADS]
    if only_differences(case):
        # A footing has no settlement of its own where only differences exist, but the ground under it has.
        areas += [area for area in bodies if not area.owner.bends]
    if len(areas) == 1 and not bodies:
        areas = []

    stations = [(area, place) for area in areas for place in _stations(area, [*areas, *bodies])]
    rows = np.array([place for _, place in stations]).reshape(-1, 3)
    times = [time for time in map(time_of, states) if time is not None]
    readings = [*settlements_at(solution, rows)]
    if times:
        readings += [*settlements_at(solution, rows, times)]

    found = []
    for state, (values, errors) in zip(states, readings, strict=True):
        own = [*_body_gauges(bodies, state)]
        for (area, place), value, error in zip(stations, values.tolist(), errors.tolist(), strict=True):
            own.append(Gauge(area, under(area, value, error, place, time_of(state))))
        found.append([gauge for gauge in own if math.isfinite(gauge.reading.value)])
    return found


def _stations(area: Area, others: Sequence[Area]) -> list[tuple[float, ...]]:
    """Where (x, y, z) an area is read: at its centre, or on a ring where that faces each near neighbour."""
    shape = area.shape
    form = shape.outline.form
    if not (isinstance(form, Disc) and form.inner_radius):
        return [(*innermost(shape), shape.depth)]

    centre = complex(*shape.at)
    ways = sorted((complex(*other.shape.outline.centroid) - centre for other in others), key=abs)
    rays = dict.fromkeys(way / abs(way) for way in ways[:_NEAREST] if abs(way) > shape.snap) or [1 + 0j]
    radius = (form.radius + form.inner_radius) / 2
    places = (centre + radius * ray for ray in rays)
    return [(place.real, place.imag, shape.depth) for place in places]


def _body_gauges(bodies: Sequence[Area], state: State) -> Iterator[Gauge]:
    for area, result in zip(bodies, body_results(state), strict=True):
        value, error, place = readings_of(result, area.owner).centre()
        yield Gauge(area, under(area, value, error, (*place, area.owner.depth), time_of(state)))


def between_neighbours(standing: Sequence[Gauge]) -> Iterator[Distortion]:
    """For each two neighbours, their difference, and that over the distance between them."""
    if len(standing) < 2:
        return
    places = np.array([gauge.reading.at[:2] for gauge in standing])
    covers = np.array([gauge.area.shape.cover(*places.T) > 0 for gauge in standing])
    for pair in neighbours(places, covers | covers.T):
        high, low = sorted((standing[number] for number in pair), key=lambda gauge: -gauge.reading.value)
        value = high.reading.value - low.reading.value
        error = high.reading.error + low.reading.error
        span = math.dist(high.reading.at[:2], low.reading.at[:2])
        owners = (high.area.owner, low.area.owner)
        difference = Difference(value, error, owners, (high.area.key, low.area.key), high.reading.time)
        yield Distortion(difference, difference._replace(value=value / span, error=error / span))


def neighbours(places: Array, joined: Mask) -> list[tuple[int, int]]:
    """The pairs of places (n, 2) with no third inside the circle that has them as its diameter.

    Two that are `joined` (n, n), as is a floor load to the pads under it, are no pair and part no others.
    """
    pairs = []
    for i, place in enumerate(places):
        offsets = places - place
        squares = np.square(offsets).sum(axis=1)
        others = np.argsort(squares, kind="stable")
        others = others[~joined[i, others] & (squares[others] > 0)]
        open_to = others[others > i]
        for thirds in (others[:_NEAREST], others):
            # A third place lies inside where the angle that the pair makes at it is obtuse.
            inside = offsets[open_to] @ offsets[thirds].T > squares[thirds] * (1 + 1e-6)
            parting = inside & ~joined[np.ix_(open_to, thirds)]
            open_to = open_to[~parting.any(axis=1)]
        pairs += [(i, j) for j in sorted(open_to.tolist())]
    return pairs


def within_bodies(case: Case, state: State) -> Iterator[Distortion]:
    """For each body that bends, the range of its settlement, and its steepest slope less its tilt."""
    time = time_of(state)
    for key, body, result in solved_bodies(case, state):
        if bending := readings_of(result, body).bending():
            difference = Difference(bending.difference, 2 * result.error, (body,), (key,), time)
            yield Distortion(difference, difference._replace(value=bending.slope, error=bending.slope_error))
