"""The description of a sweep."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

import elastolayer
from elastolayer.inputs.varying import input_unit
from elastolayer.output.cells import NO_VALUE
from elastolayer.output.description import (
    Block,
    Column,
    Description,
    Figure,
    Figures,
    Notes,
    Table,
    Text,
    from_rows,
    owners_of,
    words,
)
from elastolayer.output.labels import METHODS
from elastolayer.output.sweep_labels import input_heading, quantity_unit, setting_text, sweep_title
from elastolayer.output.units import unit
from elastolayer.sweeps import Outcome, Sweep

_MOST_SHOWN = 8


def describe(sweep: Sweep, wanted: Sequence[str] = ()) -> Description:
    """It shows the quantities whose names hold a text `wanted`, or else a few and the laws' errors."""
    laws = [name for name in sweep.quantities if name.endswith("_error")]
    others = [name for name in sweep.quantities if name not in laws and _worth_showing(sweep, name)]
    shown = [name for name in sweep.quantities if any(text in name for text in wanted)] or [
        *others[:_MOST_SHOWN],
        *laws,
    ]

    def content() -> dict[str, list[Block]]:
        return {"Charts": [Figures(partial(_figures, sweep, shown))], "Values": [*_blocks(sweep, shown)]}

    return Description(sweep_title(sweep), method_lines(sweep), "sweep", partial(_data, sweep), content)


def method_lines(sweep: Sweep) -> list[str]:
    return [f"Solved by {METHODS[sweep.method]}."] if sweep.method else []


def _worth_showing(sweep: Sweep, name: str) -> bool:
    """Not a law's flag, nor a tilt that is zero in every case."""
    if name.endswith((".tilt_x", ".tilt_y")):
        return bool((abs(sweep.values(name)) > sweep.errors(name)).any())
    return not name.endswith(".valid")


def _data(sweep: Sweep) -> dict[str, Any]:
    return {
        "version": elastolayer.__version__,
        "method": sweep.method,
        "inputs": {
            key: {"values": values, "unit": input_unit(sweep.case, key)} for key, values in sweep.axes.items()
        },
        "cases": [
            {
                "inputs": outcome.inputs,
                "status": outcome.status,
                "failure": outcome.failure or None,
                "reused": outcome.reused,
                "values": {name: value._asdict() for name, value in outcome.values.items()},
                "notes": outcome.notes,
            }
            for outcome in sweep.outcomes
        ],
        "converged": sweep.converged,
    }


def _blocks(sweep: Sweep, shown: Sequence[str]) -> Iterator[Block]:
    inputs = [
        words(
            key,
            (setting_text(item.inputs[key]) for item in sweep.outcomes),
            label=key.replace("+", " =\n"),
            unit=unit(input_unit(sweep.case, key)),
        )
        for key in sweep.axes
    ]
    status = words("status", (outcome.status for outcome in sweep.outcomes), printed=not sweep.converged)
    columns = [*inputs, *(_column(sweep, name) for name in shown), status]
    yield Table("", columns, keys=len(inputs), excerpt=range(min(len(sweep.outcomes), 100)))
    if hidden := len(sweep.quantities) - len(shown):
        yield Text(f"{hidden} more quantities are in --json and --out; choose among them with --show.")
    yield Notes("Notes", _notes(sweep))
    yield failures(sweep)
    headings = [input_heading(sweep, key) for key in sweep.axes]
    headings += ["quantity", "value", "error", "unit", "status", "failure"]
    yield Table("", from_rows([words(name, ()) for name in headings], _rows(sweep)), "sweep", "data")


def _column(sweep: Sweep, name: str) -> Column:
    values, errors, label = sweep.values(name).ravel(), sweep.errors(name).ravel(), name.replace(".", "\n")
    if name.endswith("valid"):
        return words(name, ({0.0: "no", 1.0: "yes"}.get(value, NO_VALUE) for value in values), label=label)
    if name.endswith("_error"):
        return Column(name, values, form="share", label=label)
    return Column(
        name,
        np.where(abs(values) < errors / 100, 0, values),
        quantity_unit(sweep, name),
        errors,
        "measure",
        label,
    )


def _rows(sweep: Sweep) -> Iterator[tuple[object, ...]]:
    """One for each quantity of each case, and one for each case that failed."""
    for outcome in sweep.outcomes:
        inputs = tuple(outcome.inputs.values())
        if outcome.failure:
            yield (*inputs, None, None, None, None, outcome.status, outcome.failure)
        for name, value in outcome.values.items():
            yield (*inputs, name, *value, outcome.status, None)


def _where(outcome: Outcome) -> str:
    return ", ".join(f"{key} = {setting_text(value)}" for key, value in outcome.inputs.items())


def _notes(sweep: Sweep) -> list[str]:
    """Each note once, with the cases that it belongs to unless that is all of them."""
    owners = owners_of((note, outcome) for outcome in sweep.outcomes for note in outcome.notes)
    return [
        note
        if len(cases) == len(sweep.outcomes)
        else _where(cases[0]) + f" (and {len(cases) - 1} more)" * (len(cases) > 1) + f": {note}"
        for note, cases in owners.items()
    ]


def failures(sweep: Sweep) -> Notes:
    return Notes("Failed", [f"{_where(item)}: {item.failure}" for item in sweep.outcomes if item.failure])


def _figures(sweep: Sweep, shown: Sequence[str]) -> Iterator[Figure]:
    from elastolayer.plots import plot_sweep

    for name in (name for name in shown if not name.endswith("valid")):
        caption = f"{name.replace('max_', 'largest ').replace('_', ' ').capitalize()}, as the inputs vary."
        yield Figure(re.sub(r"[\W_]+", "-", name), caption, plot_sweep(sweep, name))
