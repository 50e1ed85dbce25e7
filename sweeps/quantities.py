"""The numbers that a sweep keeps of a solution, a comparison or a calibration."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from elastolayer.comparisons.compare import compare
from elastolayer.comparisons.laws import Law
from elastolayer.comparisons.results import Comparison
from elastolayer.model import Case, Instant, Solution
from elastolayer.model.base.arrays import ZZ
from elastolayer.model.case import Method
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.results.bodies import BODY_FIELDS
from elastolayer.reference import solve
from elastolayer.reference.load_sums import judged_size
from elastolayer.reference.peaks import largest_difference, largest_settlement
from elastolayer.reference.serviceability import serviceability
from elastolayer.reference.tension import checked_notes
from elastolayer.sweeps.body_values import Named, body_values
from elastolayer.sweeps.results import Value


def solved(case: Case, method: Method, laws: Sequence[str | Law]) -> dict[str, Any]:
    solution = solve(case, method)
    values = [*_limits(solution), *_bodies(case, solution), *_points(solution), *_course(solution)]
    values += _history(solution)
    notes = checked_notes(solution)
    if case.subgrade and case.layers and "subgrade" not in laws:
        notes.append("The case's own subgrade plays no part here; add the law subgrade to judge it.")
    if not laws:
        return _answer(values, solution.converged, notes)
    comparison = compare(case, laws=laws, reference=solution)
    reasons = {name: why for name, why in comparison.skipped.items() if name in comparison._asked}
    notes += [f"{name}: {why}" for name, why in reasons.items()]
    # The reason why a user's own law broke names it already.
    skipped = {name: why if name in comparison.failed else f"{name}: {why}" for name, why in reasons.items()}
    return _answer([*values, *_laws(comparison)], comparison.converged, notes) | {"skipped": skipped}


def calibrated(arguments: Mapping[str, Any]) -> dict[str, Any]:
    from elastolayer.comparisons.calibration import calibrate

    result = calibrate(**arguments)
    values = [
        (name, Value(getattr(result, name), getattr(result, f"{name}_error", math.nan)))
        for name in ("alpha0", "beta0", "epsilon", "mu_min", "k0", "kappa")
    ]
    return _answer([*values, ("valid", Value(result.valid))], result.converged, result.notes)


def _answer(values: Iterable[tuple[str, Value]], converged: bool, notes: Sequence[str]) -> dict[str, Any]:
    plain = {name: (float(value), float(error), unit) for name, (value, error, unit) in values}
    return {"values": plain, "converged": bool(converged), "notes": list(notes)}


def _limits(solution: Solution) -> Named:
    """The largest settlement or heave, and rotation, over the case's limits, which are met up to 1."""
    for key, limit in solution.case.limits:
        if limit is not None:
            found = serviceability(solution).bound_by(key)
            if worst := max(found, key=partial(judged_size, solution), default=None):
                yield f"{key}_over_limit", Value(judged_size(solution, worst) / limit, worst.error / limit)


def _points(solution: Solution) -> Named:
    """The default points move with the inputs, so only the peak can be followed through a sweep."""
    case = solution.case
    units = solution.case.units
    name = "difference" if only_differences(case) else "settlement"
    settlement = getattr(solution, name)
    if not case.points and not case.bodies:
        largest = largest_difference if only_differences(case) else largest_settlement
        yield f"max_{name}", Value(*largest(solution), units.length)
    for row in range(len(case.points)):
        yield f"points[{row + 1}].{name}", Value(settlement[row], solution.error[row], units.length)
    for row in range(len(case.points)):
        yield (
            f"points[{row + 1}].stress_zz",
            Value(solution.stress[row, ZZ], solution.stress_error[row], units.stress),
        )


def _course(solution: Solution) -> Named:
    course = solution.course
    units = solution.case.units
    if course is not None:
        yield "immediate_settlement", Value(course.immediate, course.immediate_error, units.length)
        yield "t50", Value(course.t50, course.t50_error, units.time)
        yield "t90", Value(course.t90, course.t90_error, units.time)


def _history(solution: Solution) -> Named:
    for number, instant in enumerate(solution.history, 1):
        named = [*_bodies(solution.case, instant), *_instant(solution, instant)]
        yield from ((f"history[{number}].{name}", value) for name, value in named)


def _instant(solution: Solution, instant: Instant) -> Named:
    case = solution.case
    units = solution.case.units
    name = "difference" if only_differences(case) else "settlement"
    if not case.points and not case.bodies and solution.course is not None:
        (there,) = solution.over_time([solution.course.point], [instant.time])
        yield name, Value(there.settlement[0], there.error[0], units.length)
    for row in range(len(case.points)):
        yield (
            f"points[{row + 1}].{name}",
            Value(getattr(instant, name)[row], instant.error[row], units.length),
        )
        pressure = Value(instant.pore_pressure[row], instant.pore_pressure_error[row], units.stress)
        yield f"points[{row + 1}].pore_pressure", pressure


def _bodies(case: Case, state: Solution | Instant) -> Named:
    """Each body goes by its place among the results of its kind, as in "footings[1].settlement"."""
    for kind in BODY_FIELDS:
        for number, result in enumerate(getattr(state, kind), 1):
            yield from ((f"{kind}[{number}].{name}", value) for name, value in body_values(result, case))


def _laws(comparison: Comparison) -> Named:
    for name, law in comparison.laws.items():
        yield f"{name}.max_error", Value(law.max_error)
        yield f"{name}.peak_error", Value(law.peak_error)
        if law.history:
            yield f"{name}.t90_error", Value(law.history.t90_error)
        if comparison.case.beams or comparison.case.rafts:
            yield f"{name}.moment_error", Value(law.moment_error)
        yield f"{name}.valid", Value(law.valid)
