"""A solved case as a term of sums. It computes its values at any point only once.

Values travel as tables (state, point, 21), with one state for the end or one for each time. The columns are
the displacement, stress, strain and pore pressure, and then their errors.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from elastolayer.fe.contact.state import Contact
from elastolayer.fe.errors.workings import BodyStates, Workings
from elastolayer.model import Fields, Instant, Solution
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.points import Points, case_points
from elastolayer.model.results.bodies import body_results

if TYPE_CHECKING:
    from elastolayer.fe.time.solver import TimeProbe

DISPLACEMENT = slice(0, 3)
STRESS = slice(3, 9)
STRAIN = slice(9, 15)
PORE = 15
# Those of settlement, horizontal displacement, stress and strain.
FIELD_ERRORS = slice(16, 20)
PORE_ERROR = 20
ERRORS = slice(16, 21)

# This bounds the memory. A picture has more points, and asks for them only once.
_MOST_KEPT = 50_000

Place = tuple[float, ...]


def places_of(points: Points) -> list[Place]:
    """Each point with its side, as a key."""
    return [*map(tuple, np.column_stack([points.xyz, points.above]).tolist())]


def _table_of(found: Fields) -> Array:
    """The table (point, 21) of one state."""
    pore, pore_error = np.zeros((2, len(found.points)))
    if isinstance(found, Instant):
        pore = found.pore_pressure
        pore_error = found.pore_pressure_error
    errors = (found.error, found.horizontal_error, found.stress_error, found.strain_error, pore_error)
    return np.column_stack([found.displacement, found.stress, found.strain, pore, *errors])


class Bodies(NamedTuple):
    """The `states` of all bodies at one time, and the `floor` under every error of settlement."""

    states: BodyStates
    floor: float


def _bodies_of(found: Solution | Instant, states: BodyStates) -> Bodies:
    errors = np.append(found.error, [result.error for result in body_results(found)])
    return Bodies(states, float(np.fmin.reduce(errors)) if states.fine else 0.0)


@dataclass
class _Known:
    """For one kind of question, the values (state, 21) at each place so far, and the bodies of each state."""

    rows: dict[Place, Array] = field(default_factory=dict)
    bodies: Sequence[Bodies] = ()

    def keep(self, points: Points, states: Sequence[Fields]) -> None:
        table = np.stack([_table_of(state) for state in states], axis=1)
        self.rows.update(zip(places_of(points), table, strict=True))

    def table(self, points: Points, compute: Callable[[Points], Sequence[Fields]]) -> Array:
        if len(points) > _MOST_KEPT or not len(points):
            return np.array([_table_of(state) for state in compute(points)])
        if len(self.rows) > _MOST_KEPT:
            self.rows.clear()
        places = places_of(points)
        new = np.array([place not in self.rows for place in places])
        if new.any():
            missing = replace(points, xyz=points.xyz[new], above=points.above[new])
            self.keep(missing, compute(missing))
        return np.stack([self.rows[place] for place in places], axis=1)


class Term:
    """The `solution` of a reduced case, without its workings."""

    def __init__(self, solution: Solution) -> None:
        workings: Workings = solution._workings
        self.solution = replace(solution, _workings=None)
        self.case = solution.case
        points = case_points(self.case)
        final = _Known(bodies=[_bodies_of(solution, workings.states[0])])
        final.keep(points, [solution])
        self.bodies = final.bodies[0]
        self._known: dict[Hashable, _Known] = {(False, False, False): final}
        if workings.in_time:
            history = _Known(bodies=[*map(_bodies_of, solution.history, workings.in_time.states)])
            history.keep(points, solution.history)
            self._known[np.array(self.case.times, dtype=float).tobytes()] = history

    @property
    def contacts(self) -> tuple[Contact, Contact]:
        """The final ones, on the last two refinements."""
        return cast(tuple[Contact, Contact], cast(Any, self.solution._probe).contacts)

    def final(self, points: Points) -> Array:
        """The table (point, 21) at the end."""
        known = self._known.setdefault((points.drawn, points.vertical, points.unchecked), _Known())

        def compute(new: Points) -> Sequence[Fields]:
            if new.vertical and not new.drawn and len(known.rows) > len(new):
                return [self._unguarded(new, known)]
            return [self.solution._probe(new)]

        (table,) = known.table(points, compute)
        return np.asarray(table)

    def _unguarded(self, points: Points, known: _Known) -> Fields:
        """A search asks for a few more points at a time, and sentinels would be most of the work.

        Each known error is at least the floor that the sentinels set. So the median of those stands for it.
        """
        errors = np.array([row[0, FIELD_ERRORS.start] for row in known.rows.values()])
        if np.isnan(errors).all():
            return self.solution._probe(points)
        found = self.solution._probe(replace(points, drawn=True))
        return replace(found, error=np.maximum(found.error, np.nanmedian(errors)))

    def over_time(self, points: Points, times: Array) -> tuple[Array, Sequence[Bodies]]:
        """The table (time, point, 21), and the bodies at each time."""
        known = self._known.setdefault(times.tobytes(), _Known())

        def compute(new: Points) -> Sequence[Fields]:
            history = cast("TimeProbe", self.solution._time_probe).history(new, times)
            known.bodies = [*map(_bodies_of, history.instants, history.states)]
            return history.instants

        table = known.table(points, compute)
        return table, known.bodies
