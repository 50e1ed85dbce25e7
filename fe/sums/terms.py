"""A solved case as a term of sums. It computes its values at any point only once.

Values travel as tables (state, point, 21), with one state for the end or one for each time. The columns are
the displacement, stress, strain and pore pressure, and then their errors.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from elastolayer.fe.contact.state import Contact
from elastolayer.fe.errors.workings import BodyStates, Workings
from elastolayer.model import Fields, Instant, Solution
from elastolayer.model.base.arrays import Array, Index, Mask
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


def places_of(points: Points) -> list[bytes]:
    """Each point with its side, as a key."""
    # Adding 0 turns -0.0 into 0.0.
    rows = np.ascontiguousarray(np.column_stack([points.xyz, points.above]) + 0.0)
    return cast(list[bytes], rows.view("V32").ravel().tolist())


def points_at(places: Iterable[bytes]) -> Points:
    """This undoes `places_of`."""
    rows = np.frombuffer(b"".join(places)).reshape(-1, 4)
    return Points(rows[:, :3], rows[:, 3] > 0)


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


class _Known:
    """For one kind of question, the `values` (state, place, 21) so far, and the `bodies` of each state."""

    def __init__(self) -> None:
        self.values = np.empty((0, 0, ERRORS.stop))
        self.bodies: Sequence[Bodies] = ()
        self._rows: dict[bytes, int] = {}

    @property
    def count(self) -> int:
        return int(self.values.shape[1])

    def keep(self, points: Points, states: Sequence[Fields]) -> None:
        table = np.array([_table_of(state) for state in states])
        self._rows.update(zip(places_of(points), itertools.count(self.count)))
        self.values = np.hstack([self.values, table]) if self.count else table

    def table(self, points: Points, compute: Callable[[Points], Sequence[Fields]]) -> Array:
        """The values at some points, of which only the new ones are computed."""
        if not 0 < len(points) <= _MOST_KEPT:
            return np.array([_table_of(state) for state in compute(points)])
        self.make_room()
        rows = self._rows_of(points)
        if (rows < 0).any():
            missing = _only(points, rows < 0)
            rows[rows < 0] = self.count + np.arange(len(missing))
            self.keep(missing, compute(missing))
        return self.values[:, rows]

    def make_room(self) -> None:
        if self.count > _MOST_KEPT:
            self.values = self.values[:, :0]
            self._rows.clear()

    def missing(self, points: Points) -> Points:
        """Those that are not yet known."""
        return _only(points, self._rows_of(points) < 0)

    def _rows_of(self, points: Points) -> Index:
        """-1 where a point is not yet known."""
        return np.fromiter(map(self._rows.get, places_of(points), itertools.repeat(-1)), np.intp)


def _only(points: Points, kept: Mask) -> Points:
    return replace(points, xyz=points.xyz[kept], above=points.above[kept])


def _with_floor(found: Fields, floor: float) -> Fields:
    return replace(found, error=np.maximum(found.error, floor))


class Term:
    """The `solution` of a reduced case, without its workings. It may be summed with its `fellows`."""

    def __init__(self, solution: Solution) -> None:
        self.fellows: Sequence[Term] = ()
        workings: Workings = solution._workings
        self.solution = replace(solution, _workings=None)
        self.case = solution.case
        points = case_points(self.case)
        final = _Known()
        final.keep(points, [solution])
        self.bodies = _bodies_of(solution, workings.states[0])
        self._known: dict[Hashable, _Known] = {(False, False, False): final}
        if workings.in_time:
            history = _Known()
            history.bodies = [*map(_bodies_of, solution.history, workings.in_time.states)]
            history.keep(points, solution.history)
            self._known[np.array(self.case.times, dtype=float).tobytes()] = history

    @property
    def contacts(self) -> tuple[Contact, Contact]:
        """The final ones, on the last two refinements."""
        return cast(tuple[Contact, Contact], cast(Any, self.solution._probe).contacts)

    def final(self, points: Points) -> Array:
        """The table (point, 21) at the end."""

        def compute(new: Points) -> Sequence[Fields]:
            floor = self._floor(new)
            if floor is None:
                return [self.solution._probe(new)]
            return [_with_floor(self.solution._probe(replace(new, drawn=True)), floor)]

        (table,) = self._known_of(points).table(points, compute)
        return np.asarray(table)

    def read_with_fellows(self, points: Points) -> None:
        """The searches of all the sums ask for much the same points. So all terms read them at one go."""
        terms = [self, *(fellow for fellow in self.fellows if fellow is not self)]
        probe, *others = (cast(Any, term.solution._probe) for term in terms)
        searched = points.vertical and not points.drawn and len(points) <= _MOST_KEPT
        if not (searched and others and getattr(probe, "shares_readings", False)):
            return
        for term in terms:
            term._known_of(points).make_room()
        new = self._known_of(points).missing(points)
        if not len(new):
            return
        floors = [term._floor(new) for term in terms]
        guarded = None in floors
        each = probe.together(others, replace(new, drawn=not guarded))
        for term, found, floor in zip(terms, each, floors, strict=True):
            term._known_of(points).keep(new, [found if guarded else _with_floor(found, floor or 0.0)])

    def _known_of(self, points: Points) -> _Known:
        return self._known.setdefault((points.drawn, points.vertical, points.unchecked), _Known())

    def _floor(self, new: Points) -> float | None:
        """A search asks for a few more points at a time, and sentinels would be most of the work.

        Each known error is at least the floor that the sentinels set. So the median of those stands for it.
        None where the points need their own sentinels.
        """
        known = self._known_of(new)
        if not new.vertical or new.drawn or known.count <= len(new):
            return None
        errors = known.values[0, :, FIELD_ERRORS.start]
        return None if np.isnan(errors).all() else float(np.nanmedian(errors))

    def over_time(self, points: Points, times: Array) -> tuple[Array, Sequence[Bodies]]:
        """The table (time, point, 21), and the bodies at each time."""
        known = self._known.setdefault(times.tobytes(), _Known())

        def compute(new: Points) -> Sequence[Fields]:
            history = cast("TimeProbe", self.solution._time_probe).history(new, times)
            known.bodies = [*map(_bodies_of, history.instants, history.states)]
            return history.instants

        table = known.table(points, compute)
        return table, known.bodies
