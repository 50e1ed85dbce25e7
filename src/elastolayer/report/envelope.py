"""The description of a case's combinations."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import chain
from typing import Any

import numpy as np

from elastolayer.model import Solution
from elastolayer.model.checks.combinations import in_combinations, unused_load_cases
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.results.envelope import Envelope
from elastolayer.output.cells import digits_for
from elastolayer.output.description import (
    Column,
    Description,
    Detail,
    Figure,
    Figures,
    Notes,
    Sections,
    Table,
    Text,
    in_detail,
    owners_of,
    words,
)
from elastolayer.output.labels import FEW, METHODS, listed, names_of, short_name
from elastolayer.output.units import PURE, Unit, units_of
from elastolayer.report import figures
from elastolayer.report.bodies import beam_ranges, footing_columns, raft_ranges
from elastolayer.report.case import case_sentence, input_blocks
from elastolayer.report.doubt import doubt_tables
from elastolayer.report.governing import governing_data, governing_lines, peak_moments
from elastolayer.report.history import history_tables
from elastolayer.report.points import place_columns
from elastolayer.report.soil import soil_tables
from elastolayer.report.solution import convergence_blocks, note_blocks, solution_data, value_tables
from elastolayer.report.summary import summary_data


def describe(envelope: Envelope) -> Description:
    case = envelope.stated_case
    data, content = partial(_data, envelope), partial(_sections, envelope)
    return Description(case.title, _preamble(envelope), "solution", data, content, digits_for(envelope.case))


def _preamble(envelope: Envelope) -> list[str]:
    case = envelope.stated_case
    solutions = envelope.combinations
    missed = [short_name(name) for name, solution in solutions.items() if not solution.converged]
    verdict = f"tolerance {envelope.case.tolerance:g} {f'MISSED in {listed(missed)}' if missed else 'met'}"
    if case.mesh and not np.isfinite(envelope.error).any():
        verdict = "error not estimated"
    count = f"{len(solutions)} combination{'s' if len(solutions) > 1 else ''}"
    return [
        f"{case_sentence(case)} {count}, of which {short_name(envelope.combination)} settles most.",
        f"Solved by {METHODS[envelope.method]} in {envelope.seconds:.2f} s: {verdict}.",
    ]


def _data(envelope: Envelope) -> dict[str, Any]:
    case = envelope.stated_case
    each = {name: solution_data(solution) for name, solution in envelope.combinations.items()}
    return {
        **each[envelope.combination],
        "title": case.title,
        "converged": envelope.converged,
        "seconds": envelope.seconds,
        "summary": governing_data(envelope),
        "notes": _notes(envelope, {name: own["notes"] for name, own in each.items()}),
        "combination": envelope.combination,
        "combinations": {name: {"factors": case.combinations[name], **own} for name, own in each.items()},
    }


def _notes(envelope: Envelope, notes: Mapping[str, Sequence[str]]) -> list[str]:
    case = envelope.stated_case
    owners = owners_of((note, name) for name, own in notes.items() for note in dict.fromkeys(own))
    return [*unused_load_cases(case), *(in_combinations(note, names, case) for note, names in owners.items())]


def _sections(envelope: Envelope) -> Sections:
    case = envelope.stated_case
    governing = envelope.combinations[envelope.combination]
    notes = {
        name: [note for block in note_blocks(solution, bool(case.points)) for note in block.items]
        for name, solution in envelope.combinations.items()
    }
    which = Text(
        f"These are of the combination {short_name(envelope.combination)}, which settles most;"
        " --combination NAME gives those of another.",
        detail="full",
    )
    values = _tables_of(governing)
    answer, others = figures.of_solution(governing)
    return {
        "Summary": [
            *governing_lines(envelope),
            *_naming(envelope, answer),
            Notes("Notes", _notes(envelope, notes)),
        ],
        "Combinations": chain(
            [_combination_table(envelope)], _envelope_tables(envelope), _stacked(envelope, values)
        ),
        "Plots": [which, *others],
        "Inputs": input_blocks(case, governing),
        "Values": in_detail([which, *soil_tables(governing), *values]),
        "Convergence": chain([which], convergence_blocks(governing)),
    }


def _naming(envelope: Envelope, blocks: Sequence[Figures]) -> list[Figures]:
    """The same pictures, with captions that say which combination they are of."""

    def draw(block: Figures) -> Iterator[Figure]:
        for figure in block.draw():
            yield replace(figure, caption=f"Combination {short_name(envelope.combination)}. {figure.caption}")

    return [replace(block, draw=partial(draw, block)) for block in blocks]


def _combination_table(envelope: Envelope) -> Table:
    """A row for each combination, with its final values."""
    solutions = envelope.combinations.values()
    units = units_of(envelope.case)
    rows = [summary_data(solution) | peak_moments(solution) for solution in solutions]
    columns = [
        *_names("combination", envelope.combinations),
        Column("load", [solution.load for solution in solutions], units["force"], form="figure"),
    ]
    quantities = {
        "settlement": ("settlement", units["settlement"]),
        "heave": ("heave", units["settlement"]),
        "differential_settlement": ("differential", units["settlement"]),
        "relative_rotation": ("rotation", PURE),
        "beams_sagging": ("beams sagging", units["moment"]),
        "beams_hogging": ("beams hogging", units["moment"]),
        "rafts_sagging": ("rafts sagging", units["plate_moment"]),
        "rafts_hogging": ("rafts hogging", units["plate_moment"]),
    }
    for key, (label, unit) in quantities.items():
        if any(row.get(key) for row in rows):
            values, errors = (
                np.array([row[key][part] if row.get(key) else math.nan for row in rows])
                for part in ("value", "error")
            )
            column = Column(key, values, unit, errors, "slope" if unit is PURE else "measure", label)
            columns += [column, column.errors(f"{key}_error")]
    if any(limit for _, limit in envelope.case.limits):
        over = [[key.replace("_", " ") for key, items in row["exceeded"].items() if items] for row in rows]
        columns.append(words("exceeded", (", ".join(keys) for keys in over)))
    columns.append(words("converged", (each.converged for each in solutions), printed=not envelope.converged))
    return Table("Each combination", columns, "combinations")


def _names(heading: str, names: Any, label: str | None = None) -> list[Column]:
    """Names in full for files, and short in print."""
    printed = words(heading, map(short_name, names), stored=False, label=label)
    return [printed, words(heading, names, printed=False)]


def _extremes(
    envelope: Envelope, name: str, values: Any, errors: Any, unit: Unit | Sequence[Unit]
) -> Iterator[Column]:
    """The least and the greatest of each row, from values and errors (combination, row, 2 or 1)."""
    names = np.array([*envelope.combinations], dtype=object)
    values, errors = np.broadcast_arrays(values, errors)
    rows = np.arange(values.shape[1])
    for word, end, sign in (("least", 0, -1), ("greatest", -1, 1)):
        # A value with no bound governs.
        chosen = np.nan_to_num(sign * values[..., end], nan=np.inf).argmax(axis=0)
        heading = f"{word} {name}".strip()
        column = Column(heading, values[chosen, rows, end], unit, errors[chosen, rows, end], "measure", word)
        yield from (column, column.errors(f"{heading} error"))
        yield from _names(f"{heading} in", names[chosen], "in")


def _envelope_tables(envelope: Envelope) -> Iterator[Table]:
    case = envelope.case
    solutions = envelope.combinations.values()
    unit = units_of(case)["settlement"]
    if case.footings and not only_differences(case):
        found = np.array([[(item.settlement, item.error) for item in own.footings] for own in solutions])
        known_by = [
            own for own in footing_columns(case, envelope.footings) if own.name in ("footing", "name")
        ]
        columns = [*known_by, *_extremes(envelope, "settlement", found[..., :1], found[..., 1:], unit)]
        most = np.argsort(-found[..., 0].max(axis=0))[: 2 * FEW].tolist()
        excerpt = sorted(most) if len(case.footings) > 3 * FEW else None
        yield Table("Settlement of each footing's centre", columns, "envelope-footings", excerpt=excerpt)
    yield from _range_tables(envelope)
    if case.points and not only_differences(case):
        found = np.array([(own.settlement, own.error) for own in solutions])[..., None]
        ends = _extremes(envelope, "settlement", found[:, 0], found[:, 1], unit)
        place = place_columns(case, envelope.points)
        yield Table("Settlement at each point", [*place, *ends], "envelope-points", keys=len(place))


def _range_tables(envelope: Envelope) -> Iterator[Table]:
    case = envelope.case
    names = names_of(case)
    solutions = envelope.combinations.values()
    detail: Detail = "brief" if len(case.beams) + len(case.rafts) <= FEW else "full"
    each = {"beams": [[beam_ranges(case, beam) for beam in own.beams] for own in solutions]}
    each["rafts"] = [[raft_ranges(case, raft) for raft in own.rafts] for own in solutions]
    for kind, found in each.items():
        for number, (body, *ranges) in enumerate(zip(getattr(case, kind), *found, strict=True), 1):
            values = np.array([[column.values for column in own] for own in ranges])
            errors = np.array([[np.broadcast_to(column.error, 2) for column in own] for own in ranges])
            units = [column.unit for column in ranges[0]]
            columns = [words("quantity", (column.name for column in ranges[0])), words("unit", units)]
            columns += _extremes(envelope, "", values, errors, units)
            caption = f"The range in {names[case.key_of(body)]}; sagging is positive"
            yield Table(caption, columns, f"envelope-{kind[:-1]}-{number}", detail, keys=2)


class _Stacked(Sequence[Column]):
    """The columns of one table of each combination, one under another. They are made only for files."""

    def __init__(self, name: str, tables: Callable[[], Mapping[str, Mapping[str, Table]]]) -> None:
        self._name = name
        self._tables = tables

    @cached_property
    def _columns(self) -> list[Column]:
        each = {name: own[self._name] for name, own in self._tables().items() if self._name in own}
        columns = [words("combination", (name for name, table in each.items() for _ in range(len(table))))]
        for number, column in enumerate(next(iter(each.values())).columns):
            values = np.concatenate([table.arrays[number] for table in each.values()])
            columns.append(replace(column, values=values, error=math.nan, printed=False))
        return columns

    def __len__(self) -> int:
        return len(self._columns)

    def __getitem__(self, place: Any) -> Any:
        return self._columns[place]


def _tables_of(solution: Solution) -> list[Table]:
    return [*history_tables(solution), *value_tables(solution), *doubt_tables(solution)]


def _stacked(envelope: Envelope, of_governing: Sequence[Table]) -> Iterator[Table]:
    """Each table of values, for all combinations. The contact under each footing is left to the JSON."""

    @cache
    def tables() -> dict[str, dict[str, Table]]:
        solutions = envelope.combinations.items()
        return {name: {table.name: table for table in _tables_of(solution)} for name, solution in solutions}

    for table in of_governing:
        if table.name and not table.name.startswith("footing-"):
            yield Table("", _Stacked(table.name, tables), f"all-{table.name}", "data")
