"""The doubt about the ground between boreholes, beside the answer."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from elastolayer.model import Solution
from elastolayer.model.results.bodies import BODY_FIELDS
from elastolayer.output.cells import place_text
from elastolayer.output.description import Column, Detail, Headline, Table, words
from elastolayer.output.labels import FEW, names_of, short_name
from elastolayer.output.units import units_of

if TYPE_CHECKING:
    from elastolayer.reference.doubt import BoreholeDoubt, Doubt

_NOTE = (
    "The doubt between boreholes is the most that a final value moves when one borehole is left out or one"
    " diagonal is flipped. It is a cheap estimate from sums over the layers, which may be out by a factor of"
    " two, and no bound: it knows nothing of what every borehole missed."
)
_CAPTION = "Doubt between boreholes (a cheap estimate)"


def _doubt_of(solution: Solution) -> "BoreholeDoubt | None":
    if not solution.case.boreholes:
        return None
    # Its sums load only for boreholes.
    from elastolayer.reference.doubt import borehole_doubt

    return borehole_doubt(solution)


def _rounded(size: float) -> float:
    """Two figures are more than the estimate has."""
    return float(f"{size:.2g}")


def _worst(doubt: "Doubt", places: list[str]) -> tuple[float, str]:
    """The greatest size, and the words for where and why."""
    sizes = np.nan_to_num(doubt.size)
    if not sizes.any():
        return 0.0, ""
    row = int(sizes.argmax())
    return float(sizes[row]), f"{places[row]}, if {doubt.cause[row]}"


def _body_names(solution: Solution) -> list[str]:
    names = names_of(solution.case)
    return [names[key] for key, _ in solution.case.keyed_bodies()]


def doubt_lines(solution: Solution) -> list[Headline]:
    return [line for _, line in _sized_lines(solution)]


def greatest_doubt_lines(combinations: Mapping[str, Solution]) -> list[Headline]:
    """Each line from the combination in which that doubt is greatest; of equal ones, the first."""
    greatest: dict[str, tuple[float, Headline]] = {}
    for name, solution in combinations.items():
        for size, line in _sized_lines(solution):
            if line.label not in greatest or size > greatest[line.label][0]:
                remark = f"{line.remark}; combination {short_name(name)}" if size else line.remark
                greatest[line.label] = (size, replace(line, remark=remark))
    return [line for _, line in greatest.values()]


def _sized_lines(solution: Solution) -> Iterator[tuple[float, Headline]]:
    """The lines of the summary, each after the size of its doubt."""
    found = _doubt_of(solution)
    if found is None:
        return
    case = solution.case
    bodies = [f"in {name}" for name in _body_names(solution)]
    points = [f"at {place_text(case, tuple(point))}" for point in solution.points.tolist()]
    on_bodies = _worst(found.bodies, bodies)
    at_points = _worst(found.points, points)
    # A point on a body settles with it, but for rounding, and the body's name says more.
    size, remark = on_bodies if on_bodies[0] >= 0.999 * at_points[0] else at_points
    label = "Doubt between boreholes"
    # The largest settlement may then come earlier, and have a greater doubt.
    when = "at the end, " if any(item.end for item in case.placed) else ""
    if not size:
        yield size, Headline(label, remark=f"{when}none that the boreholes show")
        return
    unit = units_of(case)["settlement"]
    amount = f"{_rounded(size * unit.factor):g} {unit.shown}"
    yield size, Headline(label, remark=f"{when}about {amount} {remark} (cheap estimate)")
    tilt, remark = _worst(found.tilts, bodies)
    if tilt > 1e-9 * size / case.size:
        yield tilt, Headline("Doubt of a tilt", remark=f"{when}about 1 in {_rounded(1 / tilt):,.0f} {remark}")


def doubt_notes(solution: Solution) -> list[str]:
    return [_NOTE] if solution.case.boreholes else []


def doubt_tables(solution: Solution) -> Iterator[Table]:
    found = _doubt_of(solution)
    if found is None:
        return
    units = units_of(solution.case)
    if solution.case.bodies:
        columns = [
            words("body", _body_names(solution)),
            Column("settlement_doubt", found.bodies.size, units["settlement"], label="settlement", digits=2),
            words("settlement_cause", found.bodies.cause, label="if"),
            Column("tilt_doubt", found.tilts.size, units["angle"], form="figure", label="tilt", digits=2),
            words("tilt_cause", found.tilts.cause, label="if"),
        ]
        most = sorted(np.argsort(-found.bodies.size)[:FEW].tolist())
        excerpt = most if len(found.bodies.size) > 3 * FEW else None
        yield Table(f"{_CAPTION} of the bodies", columns, "body-doubt", excerpt=excerpt)
    places = zip("xyz", solution.points.T, strict=True)
    columns = [
        *(Column(axis, at, units["length"], form="place") for axis, at in places),
        Column("settlement", solution.settlement, units["settlement"], solution.error),
        Column("doubt", found.points.size, units["settlement"], digits=2),
        words("cause", found.points.cause, label="if"),
    ]
    detail: Detail = "brief" if solution.case.points else "full"
    yield Table(f"{_CAPTION} at the points", columns, "point-doubt", detail, keys=3)


def doubt_data(solution: Solution) -> dict[str, Any]:
    """The lists go with the solution's own points, footings, beams and rafts."""
    found = _doubt_of(solution)
    if found is None:
        return {}
    data: dict[str, Any] = {"method": "cheap estimate", **{kind: [] for kind in BODY_FIELDS}}
    data["points"] = [{"settlement": size, "cause": cause} for size, cause in zip(*found.points, strict=True)]
    kinds = [kind for kind in BODY_FIELDS for _ in getattr(solution, kind)]
    rows = zip(kinds, *found.bodies, *found.tilts, strict=True)
    for kind, settlement, cause, tilt, tilt_cause in rows:
        data[kind].append({"settlement": settlement, "cause": cause, "tilt": tilt, "tilt_cause": tilt_cause})
    return {"borehole_doubt": data}
