"""A solution in time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from elastolayer.model import Case, Instant, Solution
from elastolayer.output.cells import place_text
from elastolayer.output.description import Column, Headline, Table
from elastolayer.output.jsonable import Streamed, fields_of
from elastolayer.output.labels import FEW, names_of
from elastolayer.output.units import units_of
from elastolayer.reference.serviceability import serviceability
from elastolayer.report.bodies import beam_ranges, bodies_data, footing_columns, raft_ranges
from elastolayer.report.points import coordinate_columns, field_columns, points_data, side_column

_UNDER_REMOVED = (
    "Right under a point or line load no value is given even after it is taken off. Give the load its real"
    " width, or ask for a point beside it."
)


def history_data(solution: Solution) -> dict[str, Any]:
    if not solution.history:
        return {}

    def instant_data(item: Instant) -> dict[str, Any]:
        return {"time": item.time, "points": points_data(item), **bodies_data(solution.case, item)}

    history = Streamed(instant_data, solution.history)
    return {"history": history, "course": solution.course and fields_of(solution.course)}


def course_lines(solution: Solution) -> Iterator[Headline]:
    if solution.course and all(item.end for item in solution.case.placed):
        yield Headline("Final settlement", remark="none, as every load is taken off")
    elif course := solution.course:
        units, where = units_of(solution.case), f"at {place_text(solution.case, course.point)}"
        settlement, time = units["settlement"], units["time"]
        yield Headline("Immediate settlement", course.immediate, course.immediate_error, settlement, where)
        peaks = [peak for peak in serviceability(solution).settlements if peak.time is None]
        if not peaks or not math.isclose(peaks[0].value, course.final, abs_tol=course.final_error):
            yield Headline("Final settlement", course.final, course.final_error, settlement, "there")
        for share, value, error in ((50, course.t50, course.t50_error), (90, course.t90, course.t90_error)):
            if np.isfinite(value):
                yield Headline(f"Time to {share}%", value, error, time, "(of the part that is delayed)")


def removal_notes(solution: Solution) -> list[str]:
    """Why a history stays blank where a point or line load has been."""
    x, y, _ = solution.points.T
    for load in (load for load in solution.case.flexible_loads if load.end and not load.outline.extent):
        under = load.edge_distance(x, y) <= load.snap
        later = (instant for instant in solution.history if instant.time > (load.end or 0))
        if any(np.isnan(instant.difference[under]).any() for instant in later):
            return [_UNDER_REMOVED]
    return []


def history_tables(solution: Solution) -> Iterator[Table]:
    case, history, units = solution.case, solution.history, units_of(solution.case)
    if not history:
        return
    times = Column("time", np.array([item.time for item in history]), units["time"], form="place")
    yield Table("In time", [times, *_followed(solution)])
    yield Table(
        "At each time and point",
        _over(times, [_at_points(case, item) for item in history]),
        "history",
        "full",
        4,
    )
    if case.footings:
        columns = _over(times, [footing_columns(case, item.footings) for item in history])
        yield Table("Rigid footings at each time", columns, "history-footings", "full", 2)
    for name, ranges in _ranges(case, history):
        yield Table(
            f"{name[0].upper()}{name[1:].replace('-', ' ')} at each time",
            [times, *ranges],
            f"history-{name}",
            "full",
        )
    if course := solution.course:
        curve = Column("settlement", course.settlement, units["settlement"], course.error)
        yield Table("", [replace(times, values=course.times), curve, curve.errors("error")], "course", "data")


def _stacked(instants: Sequence[Sequence[Column]]) -> list[Column]:
    """Each column with a first axis for time."""
    return [
        replace(
            same[0],
            values=np.array([column.values for column in same]),
            error=np.array([np.broadcast_to(column.error, np.shape(column.values)) for column in same]),
            scale=max(column.scale for column in same),
            printed=any(column.printed for column in same),
        )
        for same in zip(*instants, strict=True)
    ]


def _over(times: Column, instants: Sequence[Sequence[Column]]) -> list[Column]:
    return [replace(times, values=times.values[:, None]), *_stacked(instants)]


def _at_points(case: Case, instant: Instant) -> list[Column]:
    """All the values at the points, of which print takes the settlement, σzz and the pore pressure."""
    pore = Column(
        "pore_pressure", instant.pore_pressure, units_of(case)["stress"], instant.pore_pressure_error
    )
    values = [
        replace(
            item,
            label=None,
            printed=item.printed and item.name in ("settlement", "error", "difference", "stress_zz"),
        )
        for columns in field_columns(case, instant).values()
        for item in columns
    ]
    place = [*coordinate_columns(case, instant.points), side_column(case, instant.points)]
    return [*place, *values, pore, pore.errors("pore_pressure_error")]


def _ranges(case: Case, history: Sequence[Instant]) -> Iterator[tuple[str, list[Column]]]:
    """For each beam and raft, the least and greatest of each quantity at each time."""
    found = {
        f"beam-{n + 1}": [beam_ranges(case, i.beams[n]) for i in history] for n in range(len(case.beams))
    }
    found |= {
        f"raft-{n + 1}": [raft_ranges(case, i.rafts[n]) for i in history] for n in range(len(case.rafts))
    }
    for name, instants in found.items():
        ends = [
            Column(
                f"{word} {item.name}", item.values[:, i], item.unit, np.asarray(item.error)[:, i], "measure"
            )
            for item in _stacked(instants)
            for i, word in enumerate(("least", "greatest"))
        ]
        yield name, [part for item in ends for part in (item, item.errors(f"{item.name} error"))]


def _followed(solution: Solution) -> Iterator[Column]:
    """The few quantities that the summary follows through time."""
    case, history, units = solution.case, solution.history, units_of(solution.case)

    def column(name: str, kind: str, pairs: Sequence[tuple[float, float]]) -> Column:
        return Column(name, np.array(pairs)[:, 0], units[kind], np.array(pairs)[:, 1], "measure")

    names = names_of(case)
    for n in np.argsort([-item.settlement for item in solution.footings], kind="stable")[:FEW].tolist():
        pairs = [(item.footings[n].settlement, item.footings[n].error) for item in history]
        yield column(names[case.key_of(case.footings[n])], "settlement", pairs)
    for name, ranges in [*_ranges(case, history)][:FEW]:
        # The greatest settlement, and the least and greatest of the first moment.
        yield from (
            replace(ranges[i], label=f"{name.replace('-', ' ')}, {ranges[i].name}") for i in (2, 4, 6)
        )
    finite = np.isfinite(solution.settlement).any()
    sizes = np.abs(np.nan_to_num([item.settlement if finite else item.difference for item in history])).max(
        axis=0
    )
    if not case.bodies and sizes.any():
        row = int(sizes.argmax())
        pairs = [((item.settlement if finite else item.difference)[row], item.error[row]) for item in history]
        name = f"{'settlement' if finite else 'difference'} at\n{place_text(case, solution.points[row])}"
        yield column(name, "settlement", pairs)
    pores = np.abs(np.nan_to_num([item.pore_pressure for item in history])).max(axis=0)
    if case.points and pores.any():
        row = int(pores.argmax())
        pairs = [(item.pore_pressure[row], item.pore_pressure_error[row]) for item in history]
        yield column(f"pore pressure at\n{place_text(case, solution.points[row])}", "stress", pairs)
