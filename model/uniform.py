"""Loads with no edge, which no solver sees.

On level ground such a load strains each stratum in one dimension only, whatever the base and any slips. So
does a very wide strip on bonded ground, at its middle: the method solves that *column*, in time too. The
column lowers every plane of the ground as a whole, and so bends no body. Its values are added to those of
the solution under the other loads.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from elastolayer.model.base.arrays import XX, XY, XZ, YY, YZ, ZZ, Array
from elastolayer.model.case import Body, Case
from elastolayer.model.derived.founding import at_depth
from elastolayer.model.derived.points import Points, case_points
from elastolayer.model.derived.schedule import share_on
from elastolayer.model.loading.loads import Strip, Uniform
from elastolayer.model.results.bodies import (
    AnyBodyResult,
    BeamResult,
    FootingResult,
    body_results,
    by_kind,
)
from elastolayer.model.results.course import make_course
from elastolayer.model.results.history import history_notes, stays, undrained_case
from elastolayer.model.results.plate import RaftPoints, RaftProbe
from elastolayer.model.results.solution import Course, Fields, Instant, Solution

Solver = Callable[[Case], Solution]

# The effect of a strip's edge fades about tenfold over three times the ground's reach, so none is left here.
_HALF_WIDTH = 200
_ERRORS = ("error", "horizontal_error", "stress_error", "strain_error", "pore_pressure_error")
_VALUES = ("displacement", "stress", "strain", "pore_pressure")
_COLUMN_MISSED = "The tolerance was missed under the uniform loads; the errors say by how much."
_ON_BODIES = "A uniform load counts in a body's contact pressure, but not in its reaction or stiffness."


def solve_with_uniform(case: Case, solver: Solver) -> Solution:
    """Solve a reduced case, which may have uniform loads."""
    if not case.uniform_loads:
        return solver(case)
    points = case_points(case)
    column = solver(_column_case(case, points))
    others = solver(_without_uniform(case, points)) if case.bounded else None
    parts = _Parts(case, column, others)
    main = others or column
    own = vars(parts.combined(points, others, column))
    history = tuple(
        parts.combined(points, others and others.history[number], instant)
        for number, instant in enumerate(column.history)
    )
    course = _course(parts, solver) if case.times else None
    if others:
        own |= parts.bodies(others, None)
    notes = [note for note in main.notes if note not in history_notes(main.case, main.history, main.course)]
    notes += history_notes(case, history, course) if case.times else ()
    notes += [_COLUMN_MISSED] if others and not column.converged else []
    notes += [_ON_BODIES] if case.bodies else []
    own |= {
        "case": case,
        "converged": column.converged and main.converged,
        "seconds": column.seconds + (others.seconds if others else 0.0),
        "load": others.load if others else 0.0,
        "reaction": others.reaction if others else math.nan,
        "history": history,
        "course": course,
        "notes": tuple(dict.fromkeys(notes)),
        "_probe": parts,
        "_time_probe": parts.over_time if case.times else None,
    }
    return replace(main, **own)


def _reach(case: Case) -> float:
    """How far the effect of an edge carries: along stiff strata, and along pervious ones."""
    stretching = shearing = along = across = 0.0
    for stratum in case.strata:
        thickness = stratum.bottom - stratum.top
        material = stratum.material
        modulus = (stratum.E_top + stratum.E_bottom) / 2
        relaxed = stratum.creep.ratio if stratum.creep else 1.0
        stretching += thickness * modulus * max(material.horizontal_ratio, material.shear_ratio, 1.0)
        shearing += thickness / (modulus * relaxed * min(material.shear_ratio, 1.0))
        if stratum.conductivity:
            along += thickness * stratum.conductivity[1]
            across += thickness / stratum.conductivity[0]
    return math.sqrt(max(stretching * shearing, along * across))


def _on_axis(points: Points) -> Points:
    return replace(points, xyz=points.xyz * (0, 0, 1))


def _column_case(case: Case, points: Points) -> Case:
    """The uniform loads as strips so wide that their edges are not felt on the axis."""
    width = 2 * _HALF_WIDTH * _reach(case)
    shared = {"depth", "start", "rise", "end", "pressure"}
    changes: dict[str, Any] = {
        "state": "plane-stress" if case.state == "plane-stress" else "plane-strain",
        "base": "bonded",
        "loads": tuple(Strip(width=width, **load.model_dump(include=shared)) for load in case.uniform_loads),
        "points": _on_axis(points).rows,
    }
    unused = ("slips", "sheets", "beams", "rafts", "measured", "measured_times")
    return case.model_copy(update=changes | dict.fromkeys(unused, ()))


def _without_uniform(case: Case, points: Points) -> Case:
    """The other loads keep their keys."""
    loads = [load.with_origin(key=key) for key, load in case.keyed_loads() if not isinstance(load, Uniform)]
    return case.model_copy(update={"loads": tuple(loads), "points": points.rows})


@dataclass(frozen=True, eq=False)
class _Parts:
    """The solutions of the `column` and under the `others`, and a probe of their sum."""

    case: Case
    column: Solution
    others: Solution | None

    def __call__(self, points: Points) -> Fields:
        others = self.others and self.others._probe(points)
        fields: Fields = self.combined(points, others, self.column._probe(_on_axis(points)))
        return fields

    def over_time(self, points: Points, times: Array) -> tuple[Instant, ...]:
        columns = _over_time(self.column, _on_axis(points), times)
        others = _over_time(self.others, points, times) if self.others else [None] * len(columns)
        return tuple(self.combined(points, *pair) for pair in zip(others, columns, strict=True))

    def combined(self, points: Points, others: Fields | None, column: Fields) -> Any:
        """The sum at some points: an instant if the parts are, and else plain fields."""
        values = {key: np.array(getattr(column, key)) for key in (*_VALUES, *_ERRORS) if hasattr(column, key)}
        # What the strip's symmetry makes zero, or equal, but for rounding.
        values["displacement"][:, :2] = values["stress"][:, [XY, XZ, YZ]] = 0
        held = [XX, XY, XZ, YZ] if self.case.state == "plane-stress" else [XX, YY, XY, XZ, YZ]
        values["strain"][:, held] *= 0
        if others:
            for key in values:
                values[key] += getattr(others, key)
        settlement = values["displacement"][:, ZZ]
        first = next(iter(settlement[np.isfinite(settlement)]), math.nan)
        found = {**values, "points": points.xyz, "difference": settlement - first}
        found["notes"] = (others or column).notes
        if not isinstance(column, Instant):
            return Fields(**found)
        bodies = self.bodies(others, column.time) if isinstance(others, Instant) else {}
        return Instant(**found, **bodies, time=column.time)

    def bodies(self, solved: Solution | Instant, time: float | None) -> dict[str, Any]:
        """The results of the bodies, lowered with the planes that they stand on."""
        bodies = self.case.bodies
        if not bodies:
            return {}
        # A beam's differences count from the first point that has a settlement.
        datum = solved.points[np.isfinite(solved.settlement).argmax(), 2]
        depths = np.array([*(body.depth for body in bodies), datum])
        on_axis = Points(np.outer(depths, (0, 0, 1)), np.zeros(len(depths), dtype=bool))
        column = self.column._probe(on_axis) if time is None else _over_time(self.column, on_axis, [time])[0]
        *drops, datum_drop = column.settlement.tolist()
        rows = zip(bodies, body_results(solved), drops, column.error.tolist(), strict=False)
        return by_kind(
            _lowered(result, drop, error, self._pressure_on(body, time), datum_drop)
            for body, result, drop, error in rows
        )

    def _pressure_on(self, body: Body, time: float | None) -> float:
        loads = [load for load in self.case.uniform_loads if at_depth(load.depth, body.depth)]
        shares = [stays(load) if time is None else share_on(load, time) for load in loads]
        return float(np.dot(shares, [self.case.intensity(load)[2] for load in loads]))


def _over_time(solution: Solution, points: Points, times: Sequence[float] | Array) -> tuple[Instant, ...]:
    assert solution._time_probe is not None
    return solution._time_probe(points, np.asarray(times, dtype=float))


def _lowered(
    result: AnyBodyResult, drop: float, error: float, pressure: float, datum_drop: float
) -> AnyBodyResult:
    """A body's result on ground that the uniform loads lower by `drop`, and press by `pressure`."""
    changes: dict[str, Any] = {"error": result.error + error, "pressure": result.pressure + pressure}
    if isinstance(result, FootingResult):
        # Its stiffness stays that under its own load, as the uniform one would lower it with no force.
        changes["settlement"] = result.settlement + drop
    elif isinstance(result, BeamResult):
        changes["deflection"] = result.deflection + drop
        changes["deflection_range"] = tuple(np.add(result.deflection_range, drop).tolist())
        changes["datum"] = result.datum + datum_drop
    else:
        changes["settlement"] = result.settlement + drop
        changes["settlement_range"] = tuple(np.add(result.settlement_range, drop).tolist())
        changes["_probe"] = result._probe and partial(_lowered_points, result._probe, drop, error, pressure)
    return replace(result, **changes)


def _lowered_points(
    probe: RaftProbe, drop: float, error: float, pressure: float, places: Array
) -> RaftPoints:
    own = probe(places)
    return replace(
        own, settlement=own.settlement + drop, error=own.error + error, pressure=own.pressure + pressure
    )


def _course(parts: _Parts, solver: Solver) -> Course | None:
    """Of the place that the other loads settle most, or else of the column's own."""
    column = parts.column
    own = parts.others.course if parts.others else None
    if own is None:
        x, y = parts.case.uniform_loads[0].at
        alone = column.course if parts.others is None else None
        return alone and replace(alone, point=(x, y, alone.point[2]))
    place = Points(np.array([own.point]), np.zeros(1, dtype=bool))
    at_once = solver(undrained_case(column.case).model_copy(update={"points": _on_axis(place).rows}))
    final = parts(place)

    def curve(times: Array) -> tuple[Array, Array]:
        assert parts.others is not None
        pairs = zip(
            _over_time(parts.others, place, times), _over_time(column, _on_axis(place), times), strict=True
        )
        sums = [(a.settlement[0] + b.settlement[0], a.error[0] + b.error[0]) for a, b in pairs]
        settlements, errors = np.reshape(sums, (-1, 2)).T
        return settlements, errors

    immediate = (own.immediate + at_once.settlement[0], own.immediate_error + at_once.error[0])
    return make_course(parts.case, place.xyz[0], immediate, (final.settlement[0], final.error[0]), curve)
