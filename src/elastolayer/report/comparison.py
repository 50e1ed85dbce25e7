"""The description of a comparison."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from typing import Any

import elastolayer
from elastolayer.comparisons.results import Comparison, Constants, LawResult, Profile, Quantity
from elastolayer.model import Case
from elastolayer.model.base.units import LINE_FORCE
from elastolayer.output.cells import digits_for, place_text
from elastolayer.output.description import (
    Block,
    Column,
    Description,
    Headline,
    Notes,
    Table,
    from_rows,
    in_detail,
    words,
)
from elastolayer.output.jsonable import fields_of
from elastolayer.output.labels import METHODS, PLATE_MOMENTS, unit_labels
from elastolayer.output.units import units_of
from elastolayer.report import figures, solution
from elastolayer.report.case import input_blocks
from elastolayer.report.history import course_lines, history_tables
from elastolayer.report.laws import law_tables
from elastolayer.report.summary import largest_lines
from elastolayer.report.verdicts import law_notes, verdict_blocks

_CONSTANTS = {
    "alpha": "α",
    "beta": "β",
    "kappa": "κ E e",
    "k0": "k0 = k H/E",
    "alpha0": "α0 = α H/E",
    "beta0": "β0 = β/(E H)",
    "modulus_factor": "factor on the moduli",
}
_EMBEDMENTS = {"ignored": "Ground above left out", "buried": "Buried in the ground", "pit": "In an open pit"}


def describe(comparison: Comparison) -> Description:
    case, data, content = comparison.case, partial(comparison_data, comparison), partial(sections, comparison)
    return Description(
        case.title, solution.preamble(comparison.reference), "comparison", data, content, digits_for(case)
    )


def sections(comparison: Comparison, fitted_to: str = "") -> dict[str, list[Block]]:
    """A fit has given its constants already."""
    reference, on_measured = comparison.reference, fitted_to == "measured"
    answer = [*largest_lines(reference), *course_lines(reference), *_embedment_lines(comparison)]
    if measured := comparison.measured:
        remark = "of the largest measured settlement"
        answer.append(Headline("Elasticity is out by", measured.misfit, remark=remark, form="share"))
    notes = solution.note_blocks(reference, points_shown=False)
    values = [*history_tables(reference), *solution.value_tables(reference)]
    picture, others = figures.of_comparison(comparison)
    verdicts = verdict_blocks(comparison, on_measured)
    grading, conditions, remarks, missing, skipped = law_notes(comparison)
    return {
        "Verdict": [*verdicts, *picture, *answer, *grading, conditions, missing, *notes],
        "Plots": [*others],
        "Inputs": [*input_blocks(reference.case, reference)],
        "The laws' values": [
            remarks,
            skipped,
            *law_tables(comparison),
            *(() if fitted_to else _constant_blocks(comparison)),
        ],
        "The reference's values": in_detail(values),
        "Convergence": [*solution.convergence_blocks(reference)],
    }


def _embedment_lines(comparison: Comparison) -> Iterator[Headline]:
    case = comparison.case
    for name, item in comparison.embedments.items():
        label = _EMBEDMENTS[name]
        if math.isnan(item.settlement):
            yield Headline(label, remark=f"not solved: {item.reason}")
        else:
            remark = f"at {place_text(case, item.point)}" + ", as stated" * (name == case.embedment)
            if item.reason:
                remark = f"{remark}, {item.reason}"
            yield Headline(label, item.settlement, item.error, units_of(case)["settlement"], remark)


def constant_columns(constants: Constants, case: Case, *more: tuple[str, str, float]) -> list[Column]:
    subgrade = unit_labels(case)["subgrade_modulus"]
    units = {"k": subgrade, "alpha": subgrade, "beta": LINE_FORCE.unit(case.units)}
    keys = ("k", "alpha", "beta", "kappa", "k0", "alpha0", "beta0")
    rows = [*((key, units.get(key, ""), getattr(constants, key)) for key in keys), *more]
    named = [
        (_CONSTANTS.get(row[0], row[0].replace(".", ": ")), *row) for row in rows if math.isfinite(row[2])
    ]
    names = [words("constant", (), stored=False), words("constant", (), printed=False)]
    return from_rows([*names, words("unit", ()), Column("value", (), form="figure")], named)


def _constant_blocks(comparison: Comparison) -> Iterator[Block]:
    if constants := comparison.constants:
        method = comparison.reference.method
        source = constants.source.rstrip(".").replace(f"by {method} ", f"by {METHODS[method]} ")
        caption = f"Winkler's and Favre's constants, {source}"
        yield Table(caption, constant_columns(constants, comparison.case), detail="full")
        yield Notes("", constants.notes, "full")


def comparison_data(comparison: Comparison) -> dict[str, Any]:
    case = comparison.case
    return {
        "version": elastolayer.__version__,
        "title": case.title,
        "units": unit_labels(case),
        **fields_of(comparison),
        "reference": solution.solution_data(comparison.reference),
        "laws": {name: _law_data(law, case) for name, law in comparison.laws.items()},
        "constants": comparison.constants and constants_data(comparison.constants),
        "ranked": comparison.ranked,
        "whole_surface": comparison.whole_surface,
    }


def _law_data(law: LawResult, case: Case) -> dict[str, Any]:
    def with_unit(item: Profile | Quantity) -> dict[str, Any]:
        return {**fields_of(item, without=("dimension",)), "unit": item.dimension.unit(case.units)}

    return {
        "valid": law.valid,
        "worst_at": law.worst_at,
        **{key: value for key, value in fields_of(law).items() if value is not None},
        "rafts": [
            fields_of(raft) | {"moment": dict(zip(PLATE_MOMENTS, raft.moment, strict=True))}
            for raft in law.rafts
        ],
        "profiles": [*map(with_unit, law.profiles)],
        "quantities": [*map(with_unit, law.quantities)],
    }


def constants_data(constants: Constants) -> dict[str, Any]:
    return {"alpha0": constants.alpha0, "beta0": constants.beta0, "k0": constants.k0, **asdict(constants)}
