"""The description of the ground fitted to measured settlements."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import elastolayer
from elastolayer.comparisons.fit.ground import GroundFit
from elastolayer.model.base.arrays import Array
from elastolayer.output.cells import place_text
from elastolayer.output.description import (
    Block,
    Column,
    Description,
    Figure,
    Figures,
    Headline,
    Notes,
    Sections,
    Table,
    words,
)
from elastolayer.output.jsonable import fields_of
from elastolayer.output.labels import unit_labels
from elastolayer.output.units import Unit, units_of
from elastolayer.reference.tension import checked_notes, tension_notes
from elastolayer.report import solution
from elastolayer.report.case import input_blocks


def describe(fit: GroundFit) -> Description:
    title, preamble = fit.solution.case.title, solution.preamble(fit.solution)
    return Description(title, preamble, "fit", partial(_data, fit), partial(_sections, fit), 4)


def _data(fit: GroundFit) -> dict[str, Any]:
    return {
        "version": elastolayer.__version__,
        "units": unit_labels(fit.solution.case),
        "target": "measured",
        **fields_of(fit, without=("solution",)),
        "solution": solution.solution_data(fit.solution),
    }


def _sections(fit: GroundFit) -> Sections:
    return {
        "Fitted ground": _ground(fit),
        "Settlements": _settlements(fit),
        "The fitted case": input_blocks(fit.solution.case, fit.solution),
    }


def _ground(fit: GroundFit) -> Iterator[Block]:
    case, units = fit.solution.case, units_of(fit.solution.case)
    yield Headline("Largest misfit", fit.modulus_error, remark="of the largest measurement", form="share")
    if len(fit.times):
        row = int(np.nan_to_num(np.abs(fit.final), nan=-1).argmax())
        where = f"at {place_text(case, fit.places[row])}"
        # A value lost in its error would print as 0; the notes say that it is not fixed.
        if fit.final_errors[row] < abs(fit.final[row]):
            final, error = fit.final[row], fit.final_errors[row]
            yield Headline("Forecast final settlement", final, error, units["settlement"], where)
        yield from _times_to_go(fit)
    names = (layer.name or str(number) for number, layer in enumerate(case.layers, 1))
    columns = [words("layer", names), *_with_range("E", fit.moduli, fit.modulus_errors, units["modulus"])]
    if np.isfinite(fit.cv).any():
        columns += _with_range("cv", fit.cv, fit.cv_errors, units["cv"])
    yield Table("Fitted to the measured settlements, with 95% intervals", columns, "layers")
    yield Figures(partial(_figures, fit), beside=True)
    of_solution = tension_notes if fit.converged else checked_notes
    yield Notes("Notes", [*fit.notes, *of_solution(fit.solution)])


def _with_range(name: str, values: Array, errors: Array, unit: Unit) -> list[Column]:
    """An interval reaches by one factor to either side, and the error is its longer side."""
    high = values + errors
    low = values**2 / np.where(high > 0, high, 1.0)
    return [
        Column(name, values, unit, form="figure"),
        Column(f"{name}_low", low, unit, form="figure", label="from", digits=3),
        Column(f"{name}_high", high, unit, form="figure", label="to", digits=3),
    ]


def _times_to_go(fit: GroundFit) -> Iterator[Headline]:
    unit = units_of(fit.solution.case)["time"]
    for share, value, error in ((50, fit.t50, fit.t50_error), (90, fit.t90, fit.t90_error)):
        if error < value:
            yield Headline(f"Time to {share}%", value, error, unit, "(of the part that is delayed)")


def _settlements(fit: GroundFit) -> Iterator[Table]:
    case, units = fit.solution.case, units_of(fit.solution.case)

    def plan(rows: Any) -> list[Column]:
        return [Column(axis, rows[..., i], units["length"], form="place") for i, axis in enumerate("xy")]

    rows = np.array(case.measured)
    when = [Column("time", np.array(case.measured_times), units["time"], form="place")] * bool(len(fit.times))
    values = {"measured": rows[:, 2], "fitted": fit.fitted, "misfit": fit.fitted - rows[:, 2]}
    scale = float(np.abs(rows[:, 2]).max())
    columns = [Column(name, own, units["settlement"], scale=scale) for name, own in values.items()]
    yield Table("Measured and fitted", [*when, *plan(rows), *columns], "measured", keys=2 + len(when))
    if (later := ~np.isin(fit.times, case.measured_times)).any():
        times = Column("time", fit.times[later, None], units["time"], form="place")
        ahead = Column(
            "settlement", fit.forecast[later], units["settlement"], fit.forecast_errors[later], "measure"
        )
        yield Table(
            "Forecast", [times, *plan(fit.places[None]), ahead, ahead.errors("error")], "forecast", keys=3
        )


def _figures(fit: GroundFit) -> Iterator[Figure]:
    from elastolayer.plots.ground_fit import plot_ground_fit

    yield Figure("fit", "The measured settlements, and those of the fitted ground.", plot_ground_fit(fit))
