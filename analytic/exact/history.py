"""The values of a case at any times, with their errors.

They are the sum of two parts. What has just been put on or taken off is an elastic case, undrained; what has
an age comes from transient.py.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np

from elastolayer.analytic.exact import factors
from elastolayer.analytic.exact.footing import footing_results
from elastolayer.analytic.exact.probe import Pair, Probe, with_errors
from elastolayer.analytic.exact.punch import Reading
from elastolayer.analytic.exact.quantities import COLUMNS, PRESSURE, RANKS, SETTLEMENT, STRESS, VERTICAL
from elastolayer.analytic.exact.raft import raft_results
from elastolayer.analytic.exact.spectrum import Resolution, bound
from elastolayer.analytic.exact.support import check_supported
from elastolayer.analytic.exact.transient import Transient
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Case
from elastolayer.model.derived.points import Points
from elastolayer.model.derived.schedule import schedule, share_just_applied, share_on
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.results.course import course_candidates, course_row, make_course, typical_time
from elastolayer.model.results.history import (
    drained_case,
    make_instant,
    undrained_case,
    undrained_pore_pressure,
)
from elastolayer.model.results.solution import Course, Instant

FINE = Resolution(step=0.11, decades=10, digits=10.5)
COARSE = Resolution(step=0.14, decades=9, digits=9)


class History:
    """`final` is the probe of the drained end; `largest` sizes the settlements under all the loads."""

    def __init__(self, case: Case, final: Probe) -> None:
        self._case, self._final = case, final
        check_supported(undrained_case(case))
        self._schedules = {schedule(load): load for load in case.placed}
        self._undrained = cache(self._find_undrained)
        # Ground that neither drains nor creeps answers at once.
        self._pair = Pair(case, (FINE, COARSE), Transient) if typical_time(case) else None
        self._at_once = share_just_applied if self._pair else share_on
        self._loaded = (
            Probe(drained_case(case, lambda _: 1.0)) if any(load.end for load in case.placed) else final
        )
        self.largest = max(self._loaded.largest, final.largest)
        self._floors = self._loaded.floors.copy()
        self._floors[:3] += factors.FLOOR_IN_TIME * self.largest
        of_stress = self._floors[STRESS][0] + factors.FLOOR_IN_TIME * self._loaded.stress
        self._floors[STRESS] = self._floors[PRESSURE] = of_stress

    def _elastic(self, shares: Callable[[Placed], list[float]]) -> Iterator[tuple[Array, Probe]]:
        """The undrained probe of the loads on each schedule, with their shares at some times."""
        for load in self._schedules.values():
            if any(found := shares(load)):
                yield np.array(found), self._undrained(load)

    def _find_undrained(self, load: Placed) -> Probe:
        return Probe(undrained_case(self._case, lambda item: schedule(item) == schedule(load)))

    def _just_applied(self, times: Array) -> Iterator[tuple[Array, Probe]]:
        return self._elastic(lambda load: [self._at_once(load, time) for time in times.tolist()])

    def _values(self, points: Points, times: Array, count: int = len(RANKS)) -> Array:
        """The `components` and their errors, (2, time, point, column)."""
        found = np.zeros((2, len(times), len(points), COLUMNS))
        if self._pair:
            fine, coarse = self._pair.values(points, lambda each, some: each.values(some, times, count))
            found += fine, bound(fine, coarse) + self._floors
        for shares, probe in self._just_applied(times):
            values, errors = probe.values(points)
            pressure = undrained_pore_pressure(
                self._case, points, values[:, STRESS], errors[:, STRESS].max(axis=1)
            )
            values[:, PRESSURE], errors[:, PRESSURE] = pressure
            found += np.multiply.outer(shares, values), np.multiply.outer(np.abs(shares), errors)
        return found

    def _read(self, time: float, reading: Reading) -> tuple[Array, Array]:
        """A reading of the case's body at one time, and its errors."""
        times = np.array([time])
        size = np.abs(self._loaded.read(reading)[0])
        values = np.zeros(len(size))
        errors = np.zeros(len(size))
        if self._pair:
            fine, coarse = (each.read(reading, times)[0] for each in self._pair.usual)
            values += fine
            errors += bound(fine, coarse) + factors.FLOOR_IN_TIME * size
        for (share,), probe in self._just_applied(times):
            at_once, own_errors = probe.read(reading)
            values += share * at_once
            errors += abs(share) * own_errors
        return values, errors

    def __call__(self, points: Points, times: Array) -> tuple[Instant, ...]:
        case = self._case
        instants = []
        for time, values, errors in zip(times.tolist(), *self._values(points, times), strict=True):
            read = partial(self._read, time)
            share = share_on(case.placed[0], time)
            instant = make_instant(
                case,
                points,
                time,
                with_errors(case, points, values, errors),
                values[:, PRESSURE],
                errors[:, PRESSURE],
                footings=footing_results(case, read, share),
                rafts=raft_results(case, read, share),
            )
            instants.append(instant)
        return tuple(instants)

    def course(self) -> Course | None:
        places = course_candidates(self._case)
        # A load that ends still leaves its gaps in the curve.
        gaps = np.isnan(self._loaded(places).settlement)
        row = course_row(np.where(gaps, np.nan, self._final(places).settlement))
        if row is None:
            return None
        place = places[row : row + 1]

        def settlement(probe: Probe) -> Array:
            return np.array(probe.values(place))[:, 0, VERTICAL]

        def curve(times: Array) -> tuple[Array, Array]:
            values, errors = self._values(place, times, SETTLEMENT + 1)[..., 0, VERTICAL]
            return values, errors

        staying = self._elastic(lambda load: [load.end is None])
        immediate, final = (
            sum((settlement(probe) for _, probe in staying), np.zeros(2)),
            settlement(self._final),
        )
        return make_course(
            self._case, place.xyz[0], (immediate[0], immediate[1]), (final[0], final[1]), curve
        )
