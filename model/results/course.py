"""The course of one settlement in time, from any method's curve.

The *delayed* settlement is the final one less the immediate one, both under the loads that stay. t50 and t90
are the times from which the settlement never again falls short of those shares of it: a preload brings them
forward, unless the ground swells back past them.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.case import Case
from elastolayer.model.derived.points import Points, as_points, case_points, heaviest_first, innermost
from elastolayer.model.derived.schedule import SAME_TIME, events
from elastolayer.model.results.solution import Course

# The settlements at any times, and their errors.
Curve = Callable[[Array], tuple[Array, Array]]

_PER_DECADE = 8
_MOST_DECADES = 16
# The curve is followed from within the first share of the delayed settlement after each event, until less
# than the last share is still to come.
_FIRST_SHARE = 0.1
_LAST_SHARE = 0.02
# The interval that holds a crossing is cut so many times, into so many parts.
_ROUNDS = 3
_CUTS = 6
# Times closer to an event than this share of it cannot be told from it.
_APART = 1e3 * SAME_TIME


def course_candidates(case: Case) -> Points:
    """The middle of each of the heaviest loads, and then the case's points."""
    middles = [(*innermost(item), item.depth) for item in heaviest_first(case)[:8]]
    return as_points(case, middles) + case_points(case)


def course_row(final: Array) -> int | None:
    """The candidate that settles most under the loads that stay, or the first that nearly does.

    None if none has a value.
    """
    rows = np.flatnonzero(np.abs(final) >= 0.999 * largest(final))
    return int(rows[0]) if len(rows) else None


def typical_time(case: Case) -> float:
    """The order of the time in which the slowest stratum drains or creeps; 0 if none does either."""
    times = [0.0]
    for stratum in case.strata:
        if stratum.conductivity:
            path = min(stratum.bottom - stratum.top, case.size + stratum.top)
            modulus = (stratum.E_top + stratum.gradient * path / 2) * stratum.material.oedometer_ratio
            times.append(1 / ((stratum.conductivity[0] / path**2 + stratum.leak) * modulus))
        if stratum.creep:
            times.append(stratum.creep.time / stratum.creep.ratio)
    return max(times)


class _Samples:
    """A curve at the times asked for so far, in order."""

    def __init__(self, curve: Curve) -> None:
        self._curve = curve
        self.times, self.values, self.errors = np.empty((3, 0))

    def __call__(self, times: Array) -> Array:
        """The settlements at some times, which are kept."""
        new = np.setdiff1d(times, self.times)
        if len(new):
            values, errors = self._curve(new)
            order = np.argsort(np.append(self.times, new))
            self.times = np.append(self.times, new)[order]
            self.values = np.append(self.values, values)[order]
            self.errors = np.append(self.errors, errors)[order]
        return self.values[np.searchsorted(self.times, times)]


def _follow(case: Case, samples: _Samples, final: float, delayed: float) -> None:
    """Sample the ages after every event, over as many decades as the settlement takes."""
    starts = np.array(events(case))
    samples(np.concatenate([starts, starts * (1 - _APART), case.times]))
    typical = typical_time(case)
    if not typical:
        return

    def unfinished(decade: int) -> bool:
        still_to_come = samples(starts[-1:] + 10.0**decade)[0] - final
        return bool(abs(still_to_come) > _LAST_SHARE * delayed)

    def well_begun(decade: int) -> bool:
        since_events = samples(starts + 10.0**decade) - samples(starts)
        return largest(since_events) > _FIRST_SHARE * delayed

    low = high = round(math.log10(typical))
    while high - low < _MOST_DECADES and unfinished(high):
        high += 1
    low -= 2
    while high - low < _MOST_DECADES and well_begun(low):
        low -= 1
    ages = 10 ** (np.arange(low * _PER_DECADE, high * _PER_DECADE + 1) / _PER_DECADE)
    for start, stop in pairwise([*starts, math.inf]):
        samples(start + ages[(start + ages < stop) & (ages > _APART * start)])


def _last_crossing(times: Array, excess: Array) -> float:
    """The time from which an excess is never negative, between samples; NaN if it ends so."""
    short = np.flatnonzero(excess < 0)
    if not len(short):
        return float(times[0])
    rows = slice(short[-1], short[-1] + 2)
    return float(np.interp(0, excess[rows], times[rows])) if short[-1] + 1 < len(times) else math.nan


def _time_to(samples: _Samples, target: float, error: float, sign: float) -> tuple[float, float]:
    """When the settlement passes a target for good, and how far the errors of both could move that."""

    def crossing(margin: float) -> float:
        excess = sign * (samples.values - target) + margin * (samples.errors + error)
        return _last_crossing(samples.times, excess)

    time = before = crossing(0)
    for _ in range(_ROUNDS if time > samples.times[0] else 0):
        after = np.searchsorted(samples.times, time)
        low, high = samples.times[after - 1 : after + 1]
        if high - low > 1e4 * SAME_TIME * high:
            samples(np.linspace(low, high, _CUTS + 1))
        before = time
        time = crossing(0)
    # The errors are doubled, since the curve is not straight between samples.
    doubt = float(np.abs([crossing(2) - time, crossing(-2) - time]).max()) + abs(time - before)
    # Within its errors, the settlement may never pass the target.
    return math.nan if math.isnan(doubt) else time, doubt


def make_course(
    case: Case, point: Array, immediate: tuple[float, float], final: tuple[float, float], curve: Curve
) -> Course:
    """Follow a curve. `immediate` and `final` are the settlement at `point` and its error, at the two ends.

    t50 and t90 are NaN if the delayed settlement is lost in those errors, as when every load is taken off.
    """
    immediate_value, immediate_error = immediate
    final_value, final_error = final
    delayed = final_value - immediate_value
    delayed_error = immediate_error + final_error
    measurable = abs(delayed) > 10 * delayed_error
    samples = _Samples(curve)
    if measurable:
        _follow(case, samples, final_value, abs(delayed))
    else:
        samples(np.array([*events(case), *case.times]))
        _follow(case, samples, final_value, largest(samples.values, final))
    # The curve is kept as it is before the search for t50 and t90 adds to it.
    times = samples.times
    settlement = samples.values
    error = samples.errors

    def time_to(share: float) -> tuple[float, float]:
        if not measurable:
            return math.nan, math.nan
        return _time_to(samples, immediate_value + share * delayed, delayed_error, np.sign(delayed))

    t50, t50_error = time_to(0.5)
    t90, t90_error = time_to(0.9)
    return Course(
        point=(float(point[0]), float(point[1]), float(point[2])),
        immediate=float(immediate_value),
        immediate_error=float(immediate_error),
        final=float(final_value),
        final_error=float(final_error),
        t50=t50,
        t50_error=t50_error,
        t90=t90,
        t90_error=t90_error,
        times=times,
        settlement=settlement,
        error=error,
    )
