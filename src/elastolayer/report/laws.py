"""Each law's values beside the reference's."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from elastolayer.comparisons.results import Comparison, LawResult
from elastolayer.model import Case
from elastolayer.model.base.arrays import ZZ, Array, largest
from elastolayer.output.description import Column, Table, from_rows, words
from elastolayer.output.labels import PLATE_MOMENTS
from elastolayer.output.units import Unit, named_unit, units_of
from elastolayer.report.bodies import grid_columns
from elastolayer.report.points import coordinate_columns, place_columns, side_column
from elastolayer.report.wording import with_names

# A law's name, what it gives, the unit, its value and the reference's.
Row = tuple[str, str, Unit, float, float]


def law_tables(comparison: Comparison) -> Iterator[Table]:
    yield from _at_points(comparison)
    yield from _at_measured(comparison)
    yield from _in_time(comparison)
    scalars = [row for name in comparison.laws for row in _scalars(comparison, name)]
    if scalars:
        yield Table("", _row_columns(scalars), "quantities", "data")
    rows = [
        (law.title, _in_words(comparison.case, row[1]), *row[2:])
        for name, law in comparison.laws.items()
        for row in (*_scalars(comparison, name), *_peaks(comparison, law))
        if math.isfinite(row[3]) and not ("tilt" in row[1] and largest(row[3:]) < 1e-12)
    ]
    if rows:
        yield Table("Further values of the laws", _row_columns(rows), detail="full", keys=3)
    yield from _profiles(comparison)
    yield from _over_bodies(comparison)


def _in_words(case: Case, quantity: str) -> str:
    return re.sub(r"_([xy])$", r" along \1", with_names(case, quantity))


def _row_columns(rows: Sequence[Row]) -> list[Column]:
    units = [row[2] for row in rows]
    values = [Column(name, (), units, form="figure") for name in ("value", "reference")]
    return from_rows([words("law", ()), words("quantity", ()), words("unit", ()), *values], rows)


def _at_points(comparison: Comparison) -> Iterator[Table]:
    reference, case, units = comparison.reference, comparison.case, units_of(comparison.case)
    own = Column(
        "reference settlement", reference.settlement, units["settlement"], reference.error, label="reference"
    )
    stress = Column("reference", reference.stress[:, ZZ], units["stress"], reference.stress_error)
    shown = {"settlement": [own, own.errors("reference error")], "stress": [stress, stress.errors("error")]}
    stored = [*coordinate_columns(case, reference.points), *shown["settlement"]]
    for name, law in comparison.laws.items():
        for key, heading in (("settlement", "settlement"), ("stress", "stress_zz")):
            values, against = getattr(law, key), getattr(law, f"reference_{key}")
            if values is not None and against is not None:
                scale = largest(shown[key][0].values)
                column = Column(f"{name} {heading}", values, units[key], label=law.title, scale=scale)
                stored += [column, Column(f"{column.name} error", values - against, units[key])]
                # A law that gives only each load's centre has it among its further values.
                shown[key] += [column] * bool(np.isfinite(values).mean() > (0 if case.points else 0.3))
    yield Table("", [*stored, side_column(case, reference.points)], "comparison", "data")
    place = place_columns(case, reference.points)
    for key, caption in (("settlement", "Settlement"), ("stress", "Vertical stress")):
        # At the surface the vertical stress only repeats the load.
        if len(shown[key]) > 2 and (key == "settlement" or reference.points[:, 2].any()):
            yield Table(f"{caption} by each law", [*place, *shown[key]], detail="full", keys=len(place))


def _at_measured(comparison: Comparison) -> Iterator[Table]:
    if measured := comparison.measured:
        case, units = comparison.case, units_of(comparison.case)
        values = {"measured": measured.settlement, "reference": measured.reference}
        values |= {
            name: law.at_measured for name, law in comparison.laws.items() if law.at_measured is not None
        }
        scale, titles = (
            largest(measured.settlement),
            {name: law.title for name, law in comparison.laws.items()},
        )
        columns = [
            Column(name, own, units["settlement"], label=titles.get(name), scale=scale)
            for name, own in values.items()
        ]
        plan = coordinate_columns(case, measured.points)[:2]
        times = [Column("time", case.measured_times, units["time"], form="place")] * bool(case.measured_times)
        keys = sum(column.printed for column in (*plan, *times))
        yield Table("Measured settlement", [*plan, *times, *columns], "measured", "full", keys)


def _in_time(comparison: Comparison) -> Iterator[Table]:
    case, reference, units = comparison.case, comparison.reference, units_of(comparison.case)
    if histories := {name: law.history for name, law in comparison.laws.items() if law.history}:
        first = next(iter(histories.values()))
        place = [
            Column("time", first.times[:, None], units["time"], form="place"),
            *coordinate_columns(case, reference.points),
        ]
        own = Column("reference settlement", first.reference, units["settlement"], label="reference")
        laws = [
            replace(own, name=f"{name} settlement", values=item.settlement, label=comparison.laws[name].title)
            for name, item in histories.items()
        ]
        keys = sum(column.printed for column in place)
        yield Table("Settlement in time by each law", [*place, own, *laws], "history-laws", "full", keys)


def _scalars(comparison: Comparison, name: str) -> Iterator[Row]:
    law, case, units = comparison.laws[name], comparison.case, units_of(comparison.case)
    yield from (
        (name, item.name, named_unit(case, item.name, item.dimension), item.value, item.reference)
        for item in law.quantities
    )
    for n, (own, exact) in enumerate(zip(law.footings, comparison.reference.footings, strict=False), 1):
        yield name, f"footing {n} settlement", units["settlement"], own.settlement, exact.settlement
        for i, axis in enumerate("xy"):
            yield name, f"footing {n} tilt_{axis}", units["angle"], own.tilt[i], exact.tilt[i]
        for i in np.flatnonzero(np.nan_to_num(own.slide)).tolist():
            yield name, f"footing {n} slide_{'xy'[i]}", units["settlement"], own.slide[i], exact.slide[i]


def _peaks(comparison: Comparison, law: LawResult) -> Iterator[Row]:
    reference, case, units = comparison.reference, comparison.case, units_of(comparison.case)
    curves = [
        (item.name, named_unit(case, item.name, item.dimension), item.values, item.reference)
        for item in law.profiles
    ]
    for n, (beam, bar) in enumerate(zip(law.beams, reference.beams, strict=False), 1):
        curves.append((f"beam {n} deflection", units["settlement"], beam.deflection, bar.settlement))
        curves += _by_sign(f"beam {n}", units["moment"], beam.moment, bar.moment)
    for n, (raft, plate) in enumerate(zip(law.rafts, reference.rafts, strict=False), 1):
        curves.append((f"raft {n} settlement", units["settlement"], raft.settlement, plate.settlement))
        curves += _by_sign(f"raft {n}", units["plate_moment"], raft.moment[:2], plate.moment[:2])
    for name, own, values, against in curves:
        noise = 1e-9 * largest(against)
        yield "", f"{name} (peak)", own, _peak(np.where(abs(values) < noise, 0.0, values)), _peak(against)


def _peak(values: Array) -> float:
    finite = values[np.isfinite(values)]
    return float(finite[np.abs(finite).argmax()]) if finite.size else math.nan


def _by_sign(body: str, own: Unit, law: Array, reference: Array) -> list[tuple[str, Unit, Array, Array]]:
    """The sagging and the hogging moments apart, as a law may have its peak in the other."""
    parts = [
        (f"{body} {name} moment", own, clip(law, 0.0), clip(reference, 0.0))
        for name, clip in (("sagging", np.maximum), ("hogging", np.minimum))
    ]
    return [part for part in parts if largest(*part[2:]) > 0.01 * largest(reference)]


def _profiles(comparison: Comparison) -> Iterator[Table]:
    profiles = [(name, item) for name, law in comparison.laws.items() for item in law.profiles]
    rows = [
        (name, item.name, named_unit(comparison.case, item.name, item.dimension), *pair)
        for name, item in profiles
        for pair in zip(item.values, item.reference, strict=True)
    ]
    if rows:
        columns, points = _row_columns(rows), np.vstack([item.points for _, item in profiles])
        yield Table(
            "", [*columns[:3], *coordinate_columns(comparison.case, points), *columns[3:]], "profiles", "data"
        )


def _over_bodies(comparison: Comparison) -> Iterator[Table]:
    reference, laws, units = comparison.reference, comparison.laws, units_of(comparison.case)
    kinds = {"deflection": "settlement", "moment": "moment", "shear": "force", "pressure": "stress"}
    for i, beam in enumerate(reference.beams):
        bars = {"reference": beam, **{name: law.beams[i] for name, law in laws.items() if law.beams}}
        columns = [Column("x from centre", beam.x, units["length"])] + [
            Column(f"{name} {key}", getattr(item, key), units[kind])
            for key, kind in kinds.items()
            for name, item in bars.items()
        ]
        yield Table("", columns, f"beam-{i + 1}-laws", "data")
    for i, raft in enumerate(reference.rafts):
        plates = [("reference", raft.settlement, raft.moment)]
        plates += [
            (name, law.rafts[i].settlement, law.rafts[i].moment) for name, law in laws.items() if law.rafts
        ]
        columns = grid_columns(raft, units)
        for name, settlement, moments in plates:
            columns.append(Column(f"{name} settlement", settlement, units["settlement"]))
            parts = zip(PLATE_MOMENTS, moments, strict=True)
            columns += [
                Column(f"{name} moment_{part}", values, units["plate_moment"]) for part, values in parts
            ]
        yield Table("", columns, f"raft-{i + 1}-laws", "data")
