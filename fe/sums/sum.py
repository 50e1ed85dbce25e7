"""The values of a case whose loads are a weighted sum of those of some terms.

value = Σ cᵢ valueᵢ,        error = Σ |cᵢ| errorᵢ.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from elastolayer.fe.contact.state import Contact
from elastolayer.fe.cores import side_by_side
from elastolayer.fe.errors.estimate import BodyResults
from elastolayer.fe.sums import terms as column
from elastolayer.fe.sums.terms import Bodies, Term
from elastolayer.fe.threads import one_thread
from elastolayer.model import Case, Fields, Instant
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.derived.points import Points
from elastolayer.model.derived.schedule import with_bodies_at
from elastolayer.model.results.history import drained_case, make_instant
from elastolayer.model.results.solution import Errors, make_fields

_MODES_FOR_A_POINT = 10

F = TypeVar("F", bound=Fields)


class Summed(NamedTuple, Generic[F]):
    """The values of one state. `scale` is the largest settlement, and `error` the largest error of one."""

    fields: F
    bodies: BodyResults
    scale: float
    error: float


@dataclass(frozen=True, eq=False)
class Sum:
    """Called with points, it is the probe of its case's solution."""

    case: Case
    terms: Sequence[Term]
    weights: Array

    @cached_property
    def final_case(self) -> Case:
        return drained_case(self.case) if self.case.times else self.case

    @property
    def contacts(self) -> tuple[Contact, Contact]:
        return self.contact(0), self.contact(1)

    def contact(self, refinement: int) -> Contact:
        """The final one, on the coarser (0) or the finer (1) of the last two refinements."""
        if not self.case.bodies:
            return Contact([])
        # Flexible loads alone need not wait for this import.
        from elastolayer.fe.sums.states import summed_contact

        contacts = [term.contacts[refinement] for term in self.terms]
        return summed_contact(self.final_case, self.weights, contacts)

    def __call__(self, points: Points) -> Fields:
        table = self._final_table(points)
        if points.vertical:
            return _vertical_fields(points, table)
        return _fields(self.final_case, points, table)

    def settlements(self, points: Points) -> Array:
        """The final ones alone."""
        return self._final_table(points)[:, column.DISPLACEMENT][:, 2]

    def _final_table(self, points: Points) -> Array:
        # Each point is a sum over the modes of every load.
        work = len(points) * len(self.case.placed) * _MODES_FOR_A_POINT
        with one_thread():
            self.terms[0].read_with_fellows(points)
            tables = side_by_side(Term.final, self.terms, repeat(points), unknowns=work)
        return self._added(tables)

    def over_time(self, points: Points, times: Array) -> tuple[Instant, ...]:
        return tuple(state.fields for state in self.history(points, times))

    def final(self, points: Points) -> Summed[Fields]:
        return self._with_bodies(self.final_case, self(points), [term.bodies for term in self.terms])

    def history(self, points: Points, times: Array) -> list[Summed[Instant]]:
        if not len(times):
            return []
        tables, bodies = zip(*(term.over_time(points, times) for term in self.terms), strict=True)
        states = []
        for now, table, *of_terms in zip(times.tolist(), self._added(tables), *bodies, strict=True):
            case = with_bodies_at(self.case, now)
            state = self._with_bodies(case, _fields(case, points, table), of_terms)
            pore = (table[:, column.PORE], table[:, column.PORE_ERROR])
            instant = make_instant(self.case, points, now, state.fields, *pore, **state.bodies._asdict())
            states.append(Summed(instant, state.bodies, state.scale, state.error))
        return states

    def _added(self, tables: Sequence[Array]) -> Array:
        stacked = np.array(tables)
        # Adding 0 turns -0.0 into 0.0.
        table = np.tensordot(self.weights, stacked, 1) + 0.0
        table[..., column.ERRORS] = np.tensordot(np.abs(self.weights), stacked[..., column.ERRORS], 1)
        return table

    def _with_bodies(self, case: Case, fields: Fields, of_terms: Sequence[Bodies]) -> Summed[Fields]:
        scale = largest(fields.settlement)
        error = largest(fields.error)
        if not case.bodies:
            return Summed(fields, BodyResults((), (), ()), scale, error)
        from elastolayer.fe.sums.states import summed_state

        floor = float(np.abs(self.weights) @ [own.floor for own in of_terms])
        results = []
        of_each_term = zip(*(term.case.bodies for term in self.terms), strict=True)
        for number, (body, term_bodies) in enumerate(zip(case.bodies, of_each_term, strict=True)):
            before = [own.states.coarse[number] for own in of_terms]
            after = [own.states.fine[number] for own in of_terms]
            coarse = summed_state(body, self.weights, before, term_bodies)
            fine = summed_state(body, self.weights, after, term_bodies)
            outcome = fine.outcome(case, body, coarse, floor)
            results.append(outcome.result)
            scale = max(scale, outcome.settlement)
            error = max(error, outcome.error)
        bodies = BodyResults.sorted_from(results).measured_from(_datum(fields.settlement))
        return Summed(fields, bodies, scale, error)


def _fields(case: Case, points: Points, table: Array) -> Fields:
    values = (table[:, own] for own in (column.DISPLACEMENT, column.STRESS, column.STRAIN))
    displacement, stress, strain = values
    return make_fields(case, points, displacement, stress, strain, Errors(*table[:, column.FIELD_ERRORS].T))


def _vertical_fields(points: Points, table: Array) -> Fields:
    """A search reads no notes, and the terms' blanks are the sum's own. So those are not sought again."""
    displacement = table[:, column.DISPLACEMENT]
    settlement = displacement[:, 2]
    error, horizontal_error, stress_error, strain_error = table[:, column.FIELD_ERRORS].T
    return Fields(
        points=points.xyz,
        displacement=displacement,
        difference=settlement - _datum(settlement),
        error=error,
        horizontal_error=horizontal_error,
        stress=table[:, column.STRESS],
        stress_error=stress_error,
        strain=table[:, column.STRAIN],
        strain_error=strain_error,
    )


def _datum(settlements: Array) -> float:
    """The first that has a value, from which differences are measured."""
    finite = settlements[np.isfinite(settlements)]
    return float(finite[0]) if len(finite) else 0.0
