"""The description of a solution."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

import elastolayer
from elastolayer.model import Solution
from elastolayer.model.base.arrays import largest
from elastolayer.model.base.limits import MAX_DEFAULT_LOADS
from elastolayer.model.derived.singular import EDGE_PRESSURE, STRESS_NOTES
from elastolayer.output.cells import digits_for, error_text, number
from elastolayer.output.description import Block, Column, Description, Figures, Notes, Sections, Table, words
from elastolayer.output.labels import METHODS, unit_labels
from elastolayer.output.units import units_of
from elastolayer.reference.tension import checked_notes
from elastolayer.report import figures
from elastolayer.report.bodies import bodies_data, body_tables
from elastolayer.report.case import case_sentence, input_blocks
from elastolayer.report.doubt import doubt_data, doubt_lines, doubt_notes, doubt_tables
from elastolayer.report.history import course_lines, history_data, history_tables, removal_notes
from elastolayer.report.points import point_tables, points_data
from elastolayer.report.soil import soil_data, soil_tables
from elastolayer.report.summary import largest_lines, summary_data, summary_lines
from elastolayer.report.wording import with_names

_NO_STIFFNESS = "A footing's stiffness is given only along a direction in which it is both loaded and moves."
_NO_VALUE = "Where a value is missing, it is unbounded there or its error was not estimated."


def describe(solution: Solution) -> Description:
    data, content = partial(solution_data, solution), partial(_sections, solution)
    return Description(
        solution.case.title, preamble(solution), "solution", data, content, digits_for(solution.case)
    )


def preamble(solution: Solution) -> list[str]:
    case = solution.case
    verdict = f"tolerance {case.tolerance:g} {'met' if solution.converged else 'MISSED'}"
    if case.mesh and not np.isfinite(solution.error).any():
        verdict = "error not estimated"
    loads = [f"{number(solution.load)} {unit_labels(case)['force']}"] if case.bounded else []
    loads += [
        f"{number(case.intensity(own)[2])} {case.units.stress} everywhere" for own in case.uniform_loads
    ]
    final = "Final load" if any(item.end for item in case.placed) else "Load"
    load = f"{final} {' and '.join(loads)}."
    return [
        f"{case_sentence(case)} {load}",
        f"Solved by {METHODS[solution.method]} in {solution.seconds:.2f} s: {verdict}.",
    ]


def _sections(solution: Solution) -> Sections:
    summary = [*largest_lines(solution), *course_lines(solution), *summary_lines(solution)]
    summary += doubt_lines(solution)
    answer, others = figures.of_solution(solution)
    return {
        "Summary": [*summary, *answer, *note_blocks(solution, bool(solution.case.points))],
        "Plots": others,
        "Inputs": chain(input_blocks(solution.case, solution), soil_tables(solution)),
        "Values": [*history_tables(solution), *value_tables(solution), *doubt_tables(solution)],
        "Convergence": convergence_blocks(solution),
    }


def value_tables(solution: Solution) -> list[Table]:
    return [*body_tables(solution), *point_tables(solution.case, solution)]


def solution_data(solution: Solution) -> dict[str, Any]:
    case = solution.case
    return {
        "version": elastolayer.__version__,
        **{key: getattr(case, key) for key in ("title", "state", "base", "tolerance")},
        "units": unit_labels(case),
        **{
            key: getattr(solution, key)
            for key in ("method", "converged", "unknowns", "seconds", "load", "reaction")
        },
        "summary": summary_data(solution),
        "points": points_data(solution),
        **bodies_data(case, solution),
        **history_data(solution),
        **soil_data(solution),
        **doubt_data(solution),
        "steps": [asdict(step) for step in solution.steps],
        "notes": [*solution_notes(solution), *_gap_notes(solution)],
    }


def solution_notes(solution: Solution) -> list[str]:
    case = solution.case
    notes = checked_notes(solution)
    notes += doubt_notes(solution)
    notes += removal_notes(solution)
    if len(case.flexible_loads) > MAX_DEFAULT_LOADS:
        notes.append(f"The summary looks under the {MAX_DEFAULT_LOADS} heaviest flexible loads only.")
    if not case.points and len(case.placed) > MAX_DEFAULT_LOADS:
        notes.append(
            f"Only the {MAX_DEFAULT_LOADS} heaviest loads have a point of their own; ask for others."
        )
    return notes


def note_blocks(solution: Solution, points_shown: bool) -> list[Notes]:
    """The notes that bear on the summary. Those on stresses with no single value wait for the values."""
    later = {EDGE_PRESSURE} if points_shown else {EDGE_PRESSURE, *STRESS_NOTES}
    notes = [note for note in solution_notes(solution) if note not in later]
    return [Notes("Notes", [with_names(solution.case, note) for note in notes])]


def _gap_notes(solution: Solution) -> Iterator[str]:
    """A word on each gap that the method's notes leave unexplained."""
    values = (solution.displacement, solution.error, solution.stress, solution.stress_error, solution.strain)
    if not checked_notes(solution) and not all(np.isfinite(array).all() for array in values):
        yield _NO_VALUE
    if not all(np.isfinite([item.stiffness, *item.rocking_stiffness]).all() for item in solution.footings):
        yield _NO_STIFFNESS


def convergence_blocks(solution: Solution) -> Iterator[Block]:
    case, units = solution.case, units_of(solution.case)
    settlement, force = units["settlement"], units["force"].shown
    worst = f"{error_text(largest(solution.error) * settlement.factor)} {settlement.shown}"
    evidence = {
        "Method": METHODS[solution.method],
        "Tolerance, as a share of the largest settlement": (
            f"{case.tolerance:g}, {'met' if solution.converged else 'MISSED'}"
        ),
        "Largest error in settlement at the points": worst
        if np.isfinite(solution.error).any()
        else "not estimated",
    }
    # A uniform load has no edge, and so no total.
    if case.bounded:
        evidence["Applied load"] = f"{number(solution.load, 9)} {force}"
    if math.isfinite(solution.reaction):
        evidence["Reaction of the ground"] = f"{number(solution.reaction, 9)} {force}"
    yield Table("Evidence", [words("check", evidence), words("result", evidence.values())], detail="full")
    if steps := solution.steps:
        stored = case.mesh or case.uneven or not case.layers or solution.method == "skfem"
        size = "unknowns" if stored else "equivalent unknowns (never stored)"
        columns = [
            words("order", (step.order for step in steps), label="order of the elements"),
            words("unknowns", (f"{step.unknowns:,}" for step in steps), label=size),
            Column("change", [step.change for step in steps], form="error", label="error, as a share"),
        ]
        yield Table("Refinement", columns, detail="full")
    yield Figures(partial(figures.of_convergence, solution))
    notes = [*solution_notes(solution), *_gap_notes(solution)]
    yield Notes("Gaps in the values", [with_names(case, note) for note in notes], "full")
