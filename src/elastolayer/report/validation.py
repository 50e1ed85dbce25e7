"""The description of the validation suite's outcome."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np

import elastolayer
from elastolayer.comparisons.validation import Check, Validation
from elastolayer.output.cells import number
from elastolayer.output.description import (
    Column,
    Description,
    Figure,
    Figures,
    Notes,
    Sections,
    Table,
    Text,
    words,
)

_HOW = (
    "Each reference number is computed again by the law, by the fast finite elements (fe), by scikit-fem"
    " (skfem) or by the exact transform, in the source's own units. Tolerances are absolute. Where a"
    " published number is a known slip or a rough estimate,"
    " the check is made against the corrected value."
)


def describe(validation: Validation) -> Description:
    def data() -> dict[str, Any]:
        outcome = {key: getattr(validation, key) for key in ("passed", "seconds", "checks")}
        return {"version": elastolayer.__version__, **outcome}

    preamble = [f"Published numbers and benchmarks, computed again in {validation.seconds:.1f} s."]
    return Description("Validation", preamble, "validation", data, partial(_sections, validation))


def _sections(validation: Validation) -> Sections:
    checks, failures, errata = validation.checks, validation.failures, validation.errata
    lead = (
        f"{len(failures)} of {len(checks)} checks FAILED."
        if failures
        else f"All {len(checks)} checks passed."
    )
    sources = {check.source: [c for c in checks if c.source == check.source] for check in checks}
    counts = [
        Column(name, [sum(check.source == source for check in own) for source in sources], form="figure")
        for name, own in (("checks", checks), ("errata", errata), ("failed", failures))
    ]
    stored = [words(field.name, (getattr(check, field.name) for check in checks)) for field in fields(Check)]
    return {
        "Verdict": [
            Text(f"{len(errata)} are made against a corrected value.", lead, "poor" if failures else "good"),
            Text(_HOW, detail="full"),
            Table("", [words("source", sources), *counts], excerpt=range(len(sources))),
            Figures(partial(_checks_figure, validation), beside=True),
            Notes("FAILED", [*map(_in_words, failures)]),
            Table("", stored, "validation", "data"),
        ],
        "Errata": [Notes("Published numbers that do not stand", _errata(errata))],
        "Plots": [Figures(partial(_biot_figure, any("Biot" in source for source in sources)))],
        "Every check": [Table(source, _columns(own), detail="full") for source, own in sources.items()],
    }


def _in_words(check: Check) -> str:
    values = f"reference {number(check.expected, 7)}, {check.method} {number(check.computed, 7)}"
    return f"{check.source}, {check.quantity}: {values}, tolerance {number(check.tolerance, 2)}"


def _errata(checks: Sequence[Check]) -> list[str]:
    """Each reason once, with the numbers that it corrects."""
    found: dict[str, dict[str, None]] = {}
    for check in checks:
        change = (
            f"{check.quantity}: published {number(check.published, 7)}, corrected {number(check.expected, 7)}"
        )
        found.setdefault(f"{check.source}. {check.note}", {})[change] = None
    return [f"{reason} ({'; '.join(changes)})" for reason, changes in found.items()]


def _columns(checks: Sequence[Check]) -> list[Column]:
    def numbers(key: str, label: str, digits: int = 8) -> Column:
        values = np.array([getattr(check, key) for check in checks], dtype=float)
        return Column(
            label,
            values,
            form="figure",
            digits=digits,
            printed=key != "corrected" or not np.isnan(values).all(),
        )

    return [
        words("quantity", (check.quantity for check in checks)),
        words("by", (check.method for check in checks)),
        *map(numbers, ("published", "corrected", "computed"), ("reference", "corrected", "computed")),
        numbers("tolerance", "tolerance", 2),
        words("result", ("passed" if check.passed else "FAILED" for check in checks)),
        words("why this tolerance", (check.reason for check in checks)),
    ]


def _checks_figure(validation: Validation) -> Iterator[Figure]:
    from elastolayer.plots.validation import plot_checks

    yield Figure("checks", "How much of its tolerance each check uses.", plot_checks(validation))


def _biot_figure(on_page: bool) -> Iterator[Figure]:
    from elastolayer.plots.validation import plot_biot

    caption = "Biot's four cases at ν = 0.5, by the exact transform, and his own peaks."
    yield Figure("biot", caption, plot_biot(), on_page=on_page)
