"""What a designer checks: the largest settlement and heave, and the differences between neighbours."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from elastolayer.model import Case, Instant, Solution, Strip
from elastolayer.model.derived.acting import acts, just_before
from elastolayer.model.derived.excavation import least_net_pressure
from elastolayer.model.derived.plain import plain
from elastolayer.model.derived.schedule import events
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.geometry.placed import Placed
from elastolayer.reference.areas import flexible_areas
from elastolayer.reference.differences import Difference, between_neighbours, gauges, within_bodies
from elastolayer.reference.peaks import (
    Peak,
    acting_first,
    area_at,
    body_peaks,
    earlier_extremes,
    extremes,
    largest_difference,
    lasting_areas,
    under,
)
from elastolayer.reference.surveyor import State, Surveyor, time_of

# Of more times than this, the ground is searched at an even choice, and at the last before each event.
_MOST_SEARCHED_TIMES = 16
# So many times of the settlement's course are held to the limits, whichever times the case asks for.
_TIMES_ON_COURSE = 12

Item = TypeVar("Item", Peak, Difference)


@dataclass(frozen=True)
class Serviceability:
    """Each list has its greatest size first. Where settlements have no bound, only differences are given.

    `settlements` hold the peak of the flexible loads and of each body, and the centres of the other loads.
    `heaves` are those that are negative. A rotation between loads is their difference over the distance
    between their centres. Within a beam or raft it is the steepest slope once the body's own tilt is taken
    off. Beside each final value stands the greatest earlier one, if that is greater. The `instants` are the
    earlier states that were looked at.
    """

    settlements: list[Peak]
    heaves: list[Peak]
    differentials: list[Difference]
    rotations: list[Difference]
    instants: list[Instant]

    def bound_by(self, limit: str) -> Sequence[Peak | Difference]:
        """The values whose size one of the case's `limits` bounds, the greatest first."""
        if limit == "relative_rotation":
            return self.rotations
        sinking = [peak for peak in self.settlements if not (self.heaves and peak.value <= 0)]
        return sorted([*sinking, *self.heaves], key=lambda peak: _order(abs(peak.value)))


_DONE: WeakKeyDictionary[Solution, Serviceability] = WeakKeyDictionary()


def serviceability(solution: Solution) -> Serviceability:
    if solution not in _DONE:
        _DONE[solution] = _assess(solution)
    return _DONE[solution]


def parts_of(item: Peak | Difference) -> tuple[Placed, ...]:
    """The loads and bodies that a value belongs to."""
    if isinstance(item, Difference):
        return item.between
    return (item.owner,)


def _assess(solution: Solution) -> Serviceability:
    case = solution.case
    instants = _instants(solution)
    states: list[State] = [solution, *instants]

    centres = []
    distortions = []
    for state, own in zip(states, gauges(solution, states), strict=True):
        # What is not yet built, or has been taken away, is nobody's neighbour.
        standing = [gauge for gauge in own if acts(gauge.area.owner, time_of(state))]
        centres += [gauge.reading for gauge in standing]
        distortions += [*between_neighbours(standing), *within_bodies(case, state)]
    differentials = [distortion.difference for distortion in distortions]
    rotations = _ranked(distortion.rotation for distortion in distortions)
    if only_differences(case):
        differentials += _within_lone_load(solution)
        return Serviceability([], [], _ranked(differentials), rotations, instants)

    survey = Surveyor(solution)
    settlements = [*_peaks(survey, instants, 1), *centres, *_on_course(solution)]
    troughs = [*_peaks(survey, instants, -1), *centres]
    heaves = [peak for peak in troughs if not peak.value >= -np.nan_to_num(peak.error)]
    return Serviceability(
        _ranked(settlements), _ranked(heaves, -1), _ranked(differentials), rotations, instants
    )


def _instants(solution: Solution) -> list[Instant]:
    """The case's own times, and those at which a value may peak."""
    if not solution.history:
        return []
    times = sorted(_telling_times(solution))
    return [*solution.history, *(solution.over_time(solution.points[:1], times) if times else ())]


def _telling_times(solution: Solution) -> set[float]:
    """A load that is taken off or undone does most just before that, whichever times the case asks for.

    Where a limit is to be checked, both sides of each change of load count. So does a spread over the time
    that the ground takes, since a narrow load settles sooner than a wide one.
    """
    case = solution.case
    if all(limit is None for _, limit in case.limits):
        return {just_before(event) for event in events(case) if event} if _comes_back(case) else set()
    times = {time for event in events(case) for time in (just_before(event), event)}
    if solution.course:
        spread = np.linspace(0, len(solution.course.times) - 1, _TIMES_ON_COURSE).round().astype(int)
        times.update(solution.course.times[spread].tolist())
    return times


def _peaks(survey: Surveyor, instants: Sequence[Instant], sign: int) -> list[Peak]:
    """The greatest settlements (`sign` 1) or the least (-1), at the end and on the way there."""
    solution = survey.solution
    case = survey.case
    searched = sign > 0 or _lifts(case)
    final = extremes(survey, sign) if searched else [*body_peaks(case, solution, sign)]

    earlier = [peak for instant in instants for peak in body_peaks(case, instant, sign)]
    earlier = [peak for peak in earlier if acts(peak.owner, peak.time)]
    if instants and searched and _comes_back(case):
        times = _searched_times(case, sorted(instant.time for instant in instants))
        earlier += earlier_extremes(solution, times, sign, next(iter(final), None))
    if instants and searched:
        earlier += _at_points(case, solution.history, sign)
    return [*final, *earlier]


def _comes_back(case: Case) -> bool:
    """Under loads that press down and stay, the ground only goes on settling."""
    return any(item.end is not None for item in case.placed) or _lifts(case)


def _lifts(case: Case) -> bool:
    """Whether any load acts upwards, wholly or at an edge, or drags the ground and so lifts one side."""
    strips = [load for load in plain(case).loads if isinstance(load, Strip) and not load.origin.dug_out]
    edge_pressures = [min(strip.pressure or 0, strip.pressure_right or 0) for strip in strips]
    edge_pressures += [least_net_pressure(case, load) for load in case.flexible_loads if load.gross]
    forces = [area.force for area in flexible_areas(case)] + [case.resultant(body)[0] for body in case.bodies]
    drags = any(any(case.intensity(load)[:2]) for load in case.flexible_loads)
    return drags or min([*edge_pressures, *forces], default=0) < 0


def _searched_times(case: Case, times: list[float]) -> list[float]:
    even = np.linspace(0, len(times) - 1, _MOST_SEARCHED_TIMES).round().astype(int)
    before_events = (np.searchsorted(times, events(case)) - 1).clip(min=0)
    return [times[number] for number in np.union1d(even, before_events)]


def _at_points(case: Case, instants: Sequence[Instant], sign: int) -> Iterator[Peak]:
    """The extreme that the history prints at any point under a flexible load."""
    areas = flexible_areas(case)
    x, y, _ = instants[0].points.T
    loaded = np.zeros(len(x), dtype=bool)
    for area in areas:
        loaded |= area.shape.cover(x, y) > 0

    values = np.array([instant.settlement for instant in instants])
    heights = np.where(loaded & np.isfinite(values), sign * values, -np.inf)
    if np.isfinite(heights).any():
        number, row = np.unravel_index(heights.argmax(), heights.shape)
        instant = instants[int(number)]
        at = instant.points[row].tolist()
        nearest = area_at(case, at, acting_first(areas, instant.time))
        yield under(nearest, instant.settlement[row], instant.error[row], at, instant.time)


def _on_course(solution: Solution) -> Iterator[Peak]:
    """The top of the one curve that is followed between the case's times too."""
    if course := solution.course:
        row = int(course.settlement.argmax())
        time = float(course.times[row])
        nearest = area_at(solution.case, course.point, acting_first(flexible_areas(solution.case), time))
        yield under(nearest, course.settlement[row], course.error[row], course.point, time)


def _within_lone_load(solution: Solution) -> Iterator[Difference]:
    """On a plane half-space, a load with no neighbour still has a difference across itself."""
    areas = lasting_areas(solution.case)
    if len(areas) == 1 and not areas[0].concentrated and not solution.case.bodies:
        value, error = largest_difference(solution)
        yield Difference(value, error, (areas[0].owner,), (areas[0].key,))


def _order(size: float) -> float:
    """A key that sorts the greatest first, and before it one with no bound."""
    return -math.inf if math.isnan(size) else -size


def _ranked(items: Iterable[Item], sign: int = 1) -> list[Item]:
    """For each load or pair, the greatest final value, and the greatest earlier one if surely more."""
    ordered = sorted(items, key=lambda item: _order(sign * item.value))
    # The greatest of each, as its rank in that order.
    final: dict[frozenset[str], int] = {}
    earlier: dict[frozenset[str], int] = {}
    for rank, item in enumerate(ordered):
        greatest = final if item.time is None else earlier
        greatest.setdefault(frozenset(item.keys), rank)

    kept = list(final.values())
    for keys, rank in earlier.items():
        if keys not in final or _surely_exceeds(ordered[rank], ordered[final[keys]], sign):
            kept.append(rank)
    return [ordered[rank] for rank in sorted(kept)]


def _surely_exceeds(item: Item, other: Item, sign: int) -> bool:
    if math.isnan(item.value):
        return not math.isnan(other.value)
    return sign * (item.value - other.value) > item.error + other.error
