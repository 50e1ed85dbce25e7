"""Settlements read from a solution at any places and times."""

import itertools
from collections.abc import Sequence

import numpy as np

from elastolayer.model import Instant, Solution
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.results.solution import in_ground, vertical_at

# The values at the end, or at one time.
State = Solution | Instant


def time_of(state: State) -> float | None:
    return state.time if isinstance(state, Instant) else None


class Surveyor:
    """Settlements at one `time`, or else at the end, each computed once.

    Where settlements are unbounded, as on a plane half-space, they are differences from a datum.
    """

    def __init__(self, solution: Solution, time: float | None = None) -> None:
        self.solution = solution
        self.case = solution.case
        self.time = time
        self._origin = np.array([*self.case.placed[0].at, 0.0])
        self._rounding = SNAP * self.case.size
        # The column of the values and errors of each place that has been read.
        self._columns: dict[bytes, int] = {}
        self._known = np.empty((2, 0))

    def __call__(self, rows: Array) -> Array:
        """Values and errors (2, n) at rows (x, y, z), as `settlements_at` gives them."""
        # Adding 0 turns -0.0 into 0.0.
        rounded = np.round((rows - self._origin) / self._rounding) + 0.0
        keys = np.ascontiguousarray(rounded).view("V24").ravel().tolist()
        new = {key: number for number, key in enumerate(keys) if key not in self._columns}
        if new:
            times = () if self.time is None else (self.time,)
            (found,) = settlements_at(self.solution, rows[[*new.values()]], times)
            self._columns.update(zip(new, itertools.count(len(self._columns))))
            self._known = np.hstack([self._known, found])
        return self._known[:, [self._columns[key] for key in keys]]


def settlements_at(solution: Solution, rows: Array, times: Sequence[float] = ()) -> Array:
    """Values and errors (len(times), 2, n) at rows (x, y, z); with no times, (1, 2, n) at the end.

    A value of NaN has no bound or, if its error is inf, lies outside the ground.
    """
    found = np.full((len(times) or 1, 2, len(rows)), [[np.nan], [np.inf]])
    inside = in_ground(solution, rows)
    if not inside.any():
        return found

    relative = only_differences(solution.case)
    datum = solution.points[np.isfinite(solution.difference)][: 1 if relative else 0]
    asked = np.vstack([datum, rows[inside]])
    states = solution.over_time(asked, times) if times else [vertical_at(solution, asked)]
    for number, fields in enumerate(states):
        values = fields.difference if relative else fields.settlement
        found[number, 0, inside] = values[len(datum) :]
        found[number, 1, inside] = fields.error[len(datum) :]
    return found
