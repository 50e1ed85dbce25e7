"""The whole solution of a case that is a weighted sum of others: its values, its course and its verdict."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from elastolayer.fe.contact.notes import contact_notes
from elastolayer.fe.errors.estimate import Accuracy
from elastolayer.fe.errors.refine import Refined
from elastolayer.fe.errors.workings import Workings
from elastolayer.fe.sums.sum import Sum
from elastolayer.fe.sums.terms import Term, places_of
from elastolayer.model import Case, Course, Solution
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.derived.points import case_points
from elastolayer.model.results.course import course_candidates, course_row, make_course

# Where the terms missed the tolerance, a solve would too. So a sum may err by this many times their share.
_WORSE_THAN_TERMS = 1.5


class Solved(NamedTuple):
    """A term with its workings, which are let go once all the sums are made."""

    term: Term
    workings: Workings


def summed_solution(case: Case, solved: Sequence[Solved], weights: Array) -> Solution | None:
    """None if a solve of the case itself would be more accurate, and needs to be."""
    terms = [own.term for own in solved]
    workings = [own.workings for own in solved]
    summed = Sum(case, terms, weights)
    points = case_points(case)
    final = summed.final(points)
    scale = max(final.scale, largest(summed.settlements(course_candidates(case))))
    refined = _judged(workings, weights, scale, final.error)
    if refined is None:
        return None
    of_contact = contact_notes(summed.final_case, summed.contact(1))
    notes = (*final.fields.notes, *of_contact, *_notes(workings), *refined.notes)
    main = terms[int(np.abs(weights).argmax())].solution
    solution = Solution(
        **vars(replace(final.fields, notes=notes)),
        **final.bodies._asdict(),
        case=case,
        method=main.method,
        converged=refined.converged,
        unknowns=main.unknowns,
        load=summed.final_case.total_load,
        reaction=float(weights @ [term.solution.reaction for term in terms]),
        steps=main.steps,
        seconds=0.0,
        _probe=summed,
    )
    in_time = [own.in_time for own in workings if own.in_time]
    return _with_history(solution, summed, in_time, scale) if in_time else solution


def _notes(workings: Sequence[Workings]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(note for own in workings for note in own.notes))


def _judged(
    workings: Sequence[Workings], weights: Array, scale: float, error: float
) -> Refined[Any, Any] | None:
    """The verdict on a sum with this largest settlement and error; None if that is not good enough."""
    each = [own.refined for own in workings]
    if len(each) == 1:
        # A multiple of one solution is just as good.
        return each[0]
    errors = np.abs(weights) * [own.estimate.error for own in each]
    worst = each[int(errors.argmax())]
    allowed = worst.tolerance
    if missed := [own.estimate.share for own in each if not own.converged]:
        error = max(error, float(errors.sum()))
        allowed = _WORSE_THAN_TERMS * max(missed)
    if not error <= allowed * scale:
        return None
    return replace(worst, estimate=Accuracy(scale, error, worst.estimate.cause))


def _with_history(
    final: Solution, summed: Sum, workings: Sequence[Workings], scale: float
) -> Solution | None:
    # Cases at rest need not wait for this import.
    from elastolayer.fe.time.solver import with_history

    case = summed.case
    states = summed.history(case_points(case), np.array(case.times, dtype=float))
    scale = max(scale, *(state.scale for state in states))
    refined = _judged(workings, summed.weights, scale, max(state.error for state in states))
    if refined is None:
        return None
    history = [state.fields for state in states]
    course = _course(summed, workings)
    found = with_history(final, case, history, course, _notes(workings), refined)
    return replace(found, _time_probe=summed.over_time)


def _course(summed: Sum, workings: Sequence[Workings]) -> Course | None:
    from elastolayer.fe.time.course import Curves

    candidates = course_candidates(summed.case)
    each = []
    rows = []
    for term, own in zip(summed.terms, workings, strict=True):
        asked = places_of(case_points(term.case))
        row_of = {place: row for row, place in enumerate(asked)}
        each.append(Curves(own.refined.coarse, own.refined.fine, len(asked)))
        rows.append([row_of[place] for place in places_of(candidates)])
    weights = summed.weights
    chosen = course_row(weights @ [curves.final[own] for curves, own in zip(each, rows, strict=True)])
    if chosen is None:
        return None
    followed = [curves.at(own[chosen]) for curves, own in zip(each, rows, strict=True)]

    def added(pairs: Sequence[Any]) -> Any:
        values, errors = zip(*pairs, strict=True)
        return weights @ values, np.abs(weights) @ errors

    def curve(times: Array) -> Any:
        return added([own.curve(times) for own in followed])

    immediate = added([own.immediate for own in followed])
    final = added([own.final for own in followed])
    return make_course(summed.case, candidates.xyz[chosen], immediate, final, curve)
