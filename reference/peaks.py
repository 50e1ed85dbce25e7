"""The extremes of settlement wherever they lie: under flexible loads by a search, and over the bodies.

Throughout, a `sign` of 1 asks for the greatest settlement, and -1 for the least.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from elastolayer.model import Case, Solution, Uniform
from elastolayer.model.base.arrays import Array
from elastolayer.model.base.limits import MAX_DEFAULT_LOADS
from elastolayer.model.derived.acting import acts
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.results.bodies import solved_bodies
from elastolayer.reference.areas import Area, body_areas, flexible_areas
from elastolayer.reference.body_readings import readings_of
from elastolayer.reference.climb import Reading, climb
from elastolayer.reference.samples import samples_over
from elastolayer.reference.surveyor import State, Surveyor, settlements_at, time_of

# A search ends when it could gain less than this share of the tolerance.
_PRECISION = 0.1
# Each reading in time costs a whole inversion, so that search is narrower, and ends at the tolerance.
_CLIMBERS, _CLIMBERS_IN_TIME = 32, 4


class Peak(NamedTuple):
    """A settlement `at` (x, y, z), under its `owner`, which has the `key` in the case.

    The `value` is NaN where it has no bound. It is the final one, unless it has a `time`.
    """

    value: float
    error: float
    at: tuple[float, ...]
    owner: Placed
    key: str
    time: float | None = None

    @property
    def keys(self) -> tuple[str, ...]:
        """As a `Difference` has them."""
        return (self.key,)


def under(area: Area, value: float, error: float, at: Sequence[float], time: float | None) -> Peak:
    """A settlement that is named after an area."""
    return Peak(float(value), float(error), tuple(at), area.owner, area.key, time)


def largest_settlement(solution: Solution) -> tuple[float, float]:
    """The final settlement of greatest size under the loads, and its error."""
    survey = Surveyor(solution)
    peaks = [*extremes(survey, 1), *extremes(survey, -1)]
    if not peaks or any(math.isnan(peak.value) for peak in peaks):
        return math.nan, math.nan
    largest = max(peaks, key=lambda peak: abs(peak.value))
    return largest.value, largest.error


def largest_difference(solution: Solution) -> tuple[float, float]:
    """The greatest less the least final settlement between the outer edges of plane loads, and its error."""
    survey = Surveyor(solution)
    high = extremes(survey, 1, between=True)[0]
    low = extremes(survey, -1, between=True)[0]
    return high.value - low.value, high.error + low.error


def extremes(survey: Surveyor, sign: int, between: bool = False) -> list[Peak]:
    """The final extreme of the flexible loads together, and of each body.

    The greatest of all comes first, and before it one with no bound. The search stays `between` the loads'
    outer edges along x if asked to.
    """
    areas = lasting_areas(survey.case)
    peaks = [*body_peaks(survey.case, survey.solution, sign)]
    peaks += _unbounded(areas, sign, None) or _summit(survey, areas, sign, between)
    peaks.sort(key=lambda peak: -math.inf if math.isnan(peak.value) else -sign * peak.value)
    # The search may have ended on a body, which then keeps the greater of its two.
    greatest: dict[str, Peak] = {}
    for peak in peaks:
        greatest.setdefault(peak.key, peak)
    return list(greatest.values())


def lasting_areas(case: Case) -> list[Area]:
    """The flexible loads that stay. If nothing does, the places of those that were taken off."""
    areas = flexible_areas(case)
    lasting = [area for area in areas if acts(area.owner, None)]
    if lasting or case.bodies:
        return lasting
    return [area._replace(force=0.0) for area in areas if not area.concentrated]


def earlier_extremes(solution: Solution, times: Sequence[float], sign: int, final: Peak | None) -> list[Peak]:
    """The extreme of the flexible loads at any of these times, if it goes beyond the `final` one."""
    case = solution.case
    areas = flexible_areas(case)
    for time in times:
        acting = [area for area in areas if acts(area.owner, time)]
        if unbounded := _unbounded(acting, sign, time):
            return unbounded

    shapes = [area.shape for area in areas if not area.concentrated][:MAX_DEFAULT_LOADS]
    if not shapes:
        return []
    places = samples_over(case, shapes).places
    values = settlements_at(solution, places, times)[:, 0]
    highest = np.nan_to_num(sign * values, nan=-np.inf).max(axis=1)
    to_beat = sign * final.value + np.nan_to_num(final.error) if final else 0.0
    if not highest.max() > to_beat:
        return []
    time = times[int(highest.argmax())]
    return _summit(Surveyor(solution, time), acting_first(areas, time), sign)


def acting_first(areas: Sequence[Area], time: float) -> list[Area]:
    """Of loads in one place, a peak is then named after one that acts at this time."""
    return sorted(areas, key=lambda area: not acts(area.owner, time))


def _unbounded(areas: Sequence[Area], sign: int, time: float | None) -> list[Peak]:
    """The heaviest point or line load that acts in the direction of the sign, if there is one."""
    forces = [area for area in areas if area.concentrated and sign * area.force > 0]
    return [under(area, math.nan, math.nan, (*area.owner.at, area.owner.depth), time) for area in forces[:1]]


def _summit(survey: Surveyor, areas: Sequence[Area], sign: int, between: bool = False) -> list[Peak]:
    """The extreme that a search from the loaded areas finds; none if they have no settlement."""
    case = survey.case
    spread = [area for area in areas if not area.concentrated][:MAX_DEFAULT_LOADS]
    if not spread:
        return []
    left = min(area.shape.bounds[0] for area in areas) if between else -math.inf
    right = max(area.shape.bounds[1] for area in areas) if between else math.inf

    def read(places: Array) -> Reading:
        x = np.abs(places[:, 0]) if case.state == "axisymmetric" else places[:, 0].clip(left, right)
        places = np.column_stack([x, places[:, 1:]])
        values, errors = survey(places)
        return Reading(np.where(np.isnan(values), -np.inf, sign * values), errors, places)

    samples = samples_over(case, [area.shape for area in spread])
    first = read(samples.places)
    # Soil with no stiffness at its surface sinks without bound under any pressure.
    if case.strata and case.strata[0].E_top == 0 and np.isnan(first.errors[0]):
        return [under(spread[0], math.nan, math.nan, samples.places[0].tolist(), survey.time)]
    if not np.isfinite(first.heights).any():
        return []

    if survey.time is None:
        summit = climb(case, read, samples, first, _PRECISION * case.tolerance, _CLIMBERS)
    else:
        summit = climb(case, read, samples, first, case.tolerance, _CLIMBERS_IN_TIME)
    # A climb may end far from the load where it began, under or beside another.
    nearest = area_at(case, summit.at, [spread[summit.shape], *areas])
    return [under(nearest, sign * summit.height, summit.error, summit.at, survey.time)]


def area_at(case: Case, at: Sequence[float], areas: Sequence[Area]) -> Area:
    """Of these areas and the bodies, the nearest to a place (x, y, z); among equals, the first."""
    x, y = np.array([at[:2]]).T

    def remoteness(area: Area) -> tuple[float, float, bool]:
        shape = area.shape
        in_plan = 0.0 if shape.cover(x, y)[0] else float(shape.edge_distance(x, y)[0])
        return abs(shape.depth - at[2]), in_plan, isinstance(shape, Uniform)

    # None is nearer than a load that covers the place.
    if areas and not any(remoteness(areas[0])):
        return areas[0]
    return min([*areas, *body_areas(case)], key=remoteness)


def body_peaks(case: Case, state: State, sign: int) -> Iterator[Peak]:
    """The extreme of each footing, beam and raft."""
    for key, body, result in solved_bodies(case, state):
        value, error, place = readings_of(result, body).extreme(case, sign)
        yield Peak(value, error, (*place, body.depth), body, key, time_of(state))
