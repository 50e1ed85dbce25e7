"""Rigid footings, beams and rafts."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from elastolayer.model import BeamResult, Case, FootingResult, Instant, RaftResult, Solution
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.results.bodies import BODY_FIELDS, BodyResult
from elastolayer.model.results.plate import ColumnResult
from elastolayer.output.cells import number, share_text
from elastolayer.output.description import Column, Detail, Table, words
from elastolayer.output.jsonable import fields_of
from elastolayer.output.labels import FEW, PLATE_MOMENTS, names_of, short_name
from elastolayer.output.units import SHARE, Unit, units_of


def bodies_data(case: Case, results: Solution | Instant) -> dict[str, list[dict[str, Any]]]:
    # Only a raft's range is stored. A beam's repeats its deflections, and a footing's follows from its tilt.
    without_range = partial(fields_of, without=["settlement_range"])
    data_of: dict[str, Callable[[Any], dict[str, Any]]] = {"rafts": _raft}
    return {
        kind: [
            {"name": body.name, "at": body.at, **data_of.get(kind, without_range)(result)}
            for body, result in zip(getattr(case, kind), getattr(results, kind), strict=False)
        ]
        for kind in BODY_FIELDS
    }


def _raft(result: RaftResult) -> dict[str, Any]:
    values = fields_of(result)
    for key in ("moment", "moment_error", "moment_range", "moment_range_error"):
        values[key] = dict(zip(PLATE_MOMENTS, values[key], strict=True))
    for key in ("shear", "shear_error"):
        values[key] = dict(zip("xy", getattr(result, key), strict=True))
    return values | {"columns": [_column(column) for column in result.columns]}


def _column(column: ColumnResult) -> dict[str, Any]:
    values = fields_of(column)
    for key, parts in (("moment", PLATE_MOMENTS), ("shear", "xy")):
        for name in (key, f"{key}_error"):
            values[name] = dict(zip(parts, values[name], strict=True))
    return values


def body_tables(solution: Solution) -> Iterator[Table]:
    case, units, names = solution.case, units_of(solution.case), names_of(solution.case)
    detail: Detail = "brief" if len(case.beams) + len(case.rafts) <= FEW else "full"
    if solution.footings:
        order = np.argsort([item.settlement for item in solution.footings]).tolist()
        ends = sorted({*order[:FEW], *order[-FEW:]}) if len(order) > 3 * FEW else None
        columns = footing_columns(case, solution.footings)
        yield Table("Rigid footings", columns, "footings", excerpt=ends)
    for n, footing in enumerate(solution.footings, 1):
        plan = [Column(axis, footing.contact[:, i], units["length"]) for i, axis in enumerate("xy")]
        yield Table("", [*plan, *_pressure(footing, units)], f"footing-{n}", "data")
    for n, (bar, beam) in enumerate(zip(case.beams, solution.beams, strict=True), 1):
        yield _range_table(names[case.key_of(bar)], beam_ranges(case, beam), beam, units, detail)
        yield Table("", _beam_columns(beam, units), f"beam-{n}", "data")
    for n, (plate, raft) in enumerate(zip(case.rafts, solution.rafts, strict=True), 1):
        name = names[case.key_of(plate)] + (", in its own axes" if plate.angle else "")
        yield _range_table(name, raft_ranges(case, raft), raft, units, detail)
        yield Table("", _raft_columns(raft, units), f"raft-{n}", "data")
        if plate.forces:
            caption = f"Under the columns of {name}"
            yield Table(caption, _under_columns(raft, units), f"raft-{n}-columns", "full")


def footing_columns(case: Case, results: tuple[FootingResult, ...]) -> list[Column]:
    units, footings = units_of(case), case.footings

    def column(key: str, unit: Unit, error: str, axis: int | None = None, printed: bool = True) -> Column:
        values, errors = (np.array([getattr(item, name) for item in results]) for name in (key, error))
        values, errors = (array[:, axis] if array.ndim > 1 else array for array in (values, errors))
        name, label = (key, None) if axis is None else (f"{key}_{'xy'[axis]}", f"{key} along {'xy'[axis]}")
        label = label and label.replace("_stiffness", "")
        return Column(name, values, unit, errors, "measure", label, printed=printed)

    def pair(key: str, unit: Unit, least: float) -> list[Column]:
        both = [column(key, unit, f"{key}_error", axis) for axis in (0, 1)]
        return [
            replace(item, printed=bool((abs(item.values) > np.fmax(item.error, least)).any()))
            for item in both
        ]

    settlement = column("settlement", units["settlement"], "error")
    noise = 1e-9 * largest(settlement.values)
    slides, tilts = pair("slide", units["settlement"], noise), pair("tilt", units["angle"], noise / case.size)
    turned = [any(footing.moment[axis] for footing in footings) for axis in (0, 1)]
    stiffnesses = [column("stiffness", units["stiffness"], "stiffness_error")] + [
        column("rocking_stiffness", units["rocking_stiffness"], "rocking_stiffness_error", axis, turned[axis])
        for axis in (0, 1)
    ]
    lifts = any(footing.no_tension for footing in footings)
    share = replace(column("contact_share", SHARE, "contact_share_error", printed=lifts), form="share")
    places = np.array([footing.outline.centroid for footing in footings]).T
    return [
        words("footing", (short_name(item.name) or n for n, item in enumerate(footings, 1)), stored=False),
        words("footing", range(1, len(footings) + 1), printed=False),
        words("name", (footing.name for footing in footings), printed=False),
        *(
            Column(axis, at, units["length"], form="place", printed=bool(np.ptp(at)))
            for axis, at in zip("xy", places, strict=True)
        ),
        *(settlement, settlement.errors("error")),
        *(*slides, slides[0].errors("slide_error")),
        *(*tilts, tilts[0].errors("tilt_error")),
        *stiffnesses,
        share,
        *(item.errors(f"{item.name}_error") for item in (*stiffnesses, share)),
    ]


def beam_ranges(case: Case, beam: BeamResult) -> list[Column]:
    """Each quantity's least and greatest value."""
    units, name = units_of(case), "difference" if only_differences(case) else "deflection"
    return [
        Column(name, beam.deflection_range, units["settlement"], beam.error),
        Column("moment", beam.moment_range, units["moment"], beam.moment_error),
        Column("shear", beam.shear_range, units["force"], beam.shear_error),
    ]


def raft_ranges(case: Case, raft: RaftResult) -> list[Column]:
    units = units_of(case)
    moments = zip(PLATE_MOMENTS, raft.moment_range, raft.moment_range_error, strict=True)
    return [
        Column("settlement", raft.settlement_range, units["settlement"], raft.error),
        *(Column(f"moment {name}", ends, units["plate_moment"], errors) for name, ends, errors in moments),
    ]


def _range_table(
    name: str, ranges: list[Column], result: BodyResult, units: dict[str, Unit], detail: Detail
) -> Table:
    own = [column.unit for column in ranges if isinstance(column.unit, Unit)]
    values = np.array([column.values for column in ranges])
    errors = np.array([np.broadcast_to(column.error, 2) for column in ranges])
    ends = [
        Column(end, values[:, i], own, errors[:, i], "measure") for i, end in enumerate(("least", "greatest"))
    ]
    caption = f"{name[0].upper()}{name[1:]}: reaction {number(result.reaction)} {units['force'].shown}"
    if result.contact_share < 1:
        caption += f", {share_text(result.contact_share, result.contact_share_error)} in contact"
    columns = [words("", (column.name for column in ranges)), words("unit", own), *ends]
    return Table(f"{caption}; sagging is positive", columns, detail=detail, keys=2)


def _pressure(result: BodyResult, units: dict[str, Unit]) -> list[Column]:
    pressure = Column("pressure", result.pressure, units["stress"], result.pressure_error)
    return [pressure, pressure.errors("pressure_error")]


def _beam_columns(beam: BeamResult, units: dict[str, Unit]) -> list[Column]:
    deflection = Column("deflection", beam.deflection, units["settlement"], beam.error)
    moment = Column("moment", beam.moment, units["moment"], beam.moment_error)
    shear = Column("shear", beam.shear, units["force"], beam.shear_error)
    return [
        Column("x from centre", beam.x, units["length"]),
        *(deflection, deflection.errors("error"), moment, moment.errors("moment_error")),
        *(shear, shear.errors("shear_error"), *_pressure(beam, units)),
        Column("difference", beam.difference, units["settlement"]),
    ]


def grid_columns(raft: RaftResult, units: dict[str, Unit]) -> list[Column]:
    return [
        Column("x from centre", raft.x[:, None], units["length"]),
        Column("y from centre", raft.y[None, :], units["length"]),
    ]


def _raft_columns(raft: RaftResult, units: dict[str, Unit]) -> list[Column]:
    settlement = Column("settlement", raft.settlement, units["settlement"], raft.error)
    moments = [
        Column(f"moment_{name}", values, units["plate_moment"], raft.moment_error.max(axis=0))
        for name, values in zip(PLATE_MOMENTS, raft.moment, strict=True)
    ]
    shears = [
        Column(f"shear_{axis}", values, units["line_load"], raft.shear_error.max(axis=0))
        for axis, values in zip("xy", raft.shear, strict=True)
    ]
    return [
        *(*grid_columns(raft, units), settlement, settlement.errors("error")),
        *(*moments, moments[0].errors("moment_error"), *_pressure(raft, units)),
        *(*shears, shears[0].errors("shear_error")),
    ]


def _under_columns(raft: RaftResult, units: dict[str, Unit]) -> list[Column]:
    def values(key: str) -> Array:
        return np.array([getattr(column, key) for column in raft.columns]).T

    measures = [Column("settlement", values("settlement"), units["settlement"], values("error"), "measure")]
    for name, own, error in zip(PLATE_MOMENTS, values("moment"), values("moment_error"), strict=True):
        measures.append(
            Column(f"moment_{name}", own, units["plate_moment"], error, "measure", f"moment {name}")
        )
    return [
        words("column", range(1, len(raft.columns) + 1)),
        *(
            Column(axis, own, units["length"], form="place")
            for axis, own in zip("xy", values("at"), strict=True)
        ),
        Column("force", values("force"), units["force"]),
        *measures,
        *(measure.errors(f"{measure.name}_error") for measure in measures),
    ]
