"""The description of a case: its inputs as tables with units, and as sketches."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import elastolayer
from elastolayer.inputs import schema
from elastolayer.model import Case, Layer, Solution
from elastolayer.model.base.load_cases import ByLoadCase
from elastolayer.model.base.record import Record
from elastolayer.output.cells import number
from elastolayer.output.description import Block, Column, Description, Detail, Figures, Table, words
from elastolayer.output.labels import embedment_words, names_of, sentence, state_words
from elastolayer.output.units import PURE, Unit, units_of, with_unit
from elastolayer.report import figures
from elastolayer.report.soil import correlation_table
from elastolayer.report.wording import FLAGS, LISTS, choice_for, heading_for, setting_for

_MODULI = ("E", "E_bottom", "E_h", "G_v", "E_oed", "G", "E_reload", "E_oed_reload", "Eu", "qc", "E_menard")
# These are often converted from other units, and then have no end of digits.
_ROUNDED = (*_MODULI, "slope", "start", "rise", "end", "cv", "ch", "permeability", "permeability_h")
# These are not settings: they are the case's name and form, or its results list them.
_NOT_SETTINGS = ("format", "title", "units", "points", "measured", "measured_times", "combinations")


def describe(case: Case) -> Description:
    def data() -> dict[str, Any]:
        return {"version": elastolayer.__version__, **case.model_dump(exclude_defaults=True)}

    return Description(
        case.title,
        [case_sentence(case)],
        "case",
        data,
        lambda: {"Inputs": input_blocks(case, detail="brief")},
    )


def case_sentence(case: Case) -> str:
    if case.mesh:
        ground = f"mesh {case.mesh.file.name} on a {case.base} base"
    elif case.boreholes:
        ground = f"strata from {len(case.boreholes)} boreholes on a {case.base} base"
    elif not case.layers:
        ground = "on the springs given"
    else:
        ground = (
            f"{case.base} base at {case.depth:g} {case.units.length}"
            if math.isfinite(case.depth)
            else case.base
        )
    return sentence(", ".join([state_words(case.state), ground, *embedment_words(case)]))


def _derived_tables(case: Case) -> Iterator[Table]:
    """What was worked out from the inputs before solving."""
    units, names = units_of(case), names_of(case)
    yield from correlation_table(case)
    if any(layer.E_oed or layer.mv or layer.G for layer in case.layers):
        columns = [
            words("layer", (layer.name or n for n, layer in enumerate(case.layers, 1))),
            Column("E", [layer.E for layer in case.layers], units["modulus"], form="figure"),
            Column("nu", [layer.nu for layer in case.layers], form="figure", label="ν"),
        ]
        yield Table("Young's moduli, from the stiffnesses given", columns, "moduli", csv=False)
    if case.combinations:
        yield _factor_table(case)
    elif gross := [item for item in case.placed if case.relief(item) and not case.reloaded(item)]:
        areas = np.array([item.area * case.slice_thickness for item in gross])
        forces = {"gross": np.array([*map(case.gross_force, gross)])}
        forces["net"] = np.array([case.resultant(item)[0] for item in gross])
        water = [case.water_pressure(item.depth) for item in gross]
        columns = [
            words("load", (names[case.key_of(item)] for item in gross)),
            *(Column(f"{key} force", own, units["force"], form="figure") for key, own in forces.items()),
            Column("gross pressure", forces["gross"] / areas, units["stress"], form="figure"),
            Column("soil dug out", [*map(case.relief, gross)], units["stress"], form="figure"),
            *[Column("of it water", water, units["stress"], form="figure")] * any(water),
            Column("net pressure", forces["net"] / areas, units["stress"], form="figure"),
        ]
        yield Table("Gross and net loads; the results are those of the net", columns, "net-loads", csv=False)


def _factor_table(case: Case) -> Table:
    rows = case.combinations.values()
    factors = [
        Column(f"factor on {name}", [own.get(name, 0.0) for own in rows], form="figure", label=name, digits=9)
        for name in case.load_cases
    ]
    columns = [words("combination", case.combinations), *factors]
    return Table("The factor on each load case", columns, "input-combinations", "full", csv=False)


def _stated(record: Record) -> set[str]:
    """The keys whose values, given or filled in, are not their defaults."""
    return {key for key, field in type(record).model_fields.items() if getattr(record, key) != field.default}


def input_blocks(case: Case, solution: Solution | None = None, detail: Detail = "full") -> Iterator[Block]:
    """The sketches show the `solution`'s own case if there is one, or else the first combination."""
    if solution:
        drawn = solution.case
    else:
        drawn = case.combination(next(iter(case.combinations))) if case.combinations else case
    yield Figures(partial(figures.of_case, drawn, solution))
    yield from _derived_tables(case)
    settings = [*_settings(case, case, schema.CASE)]
    columns = [
        words("key", (with_unit(item.key, item.unit.shown) for item in settings), printed=False),
        words("value", (item.value for item in settings), printed=False),
        words("", (setting_for(item.key) for item in settings), stored=False),
        words("", (_in_words(case, item) for item in settings), stored=False),
    ]
    yield Table("Model", columns, "input-model", detail, csv=False)
    for key, spec in schema.CASE.keys.items():
        if isinstance(spec, schema.Table) and spec.limit and getattr(case, key, None):
            yield from _record_tables(case, key, spec, detail)


def _unit(case: Case, key: str, spec: schema.Spec) -> Unit:
    spec = spec.quantity if isinstance(spec, schema.Numbers) else spec
    kind = "modulus" if key in _MODULI else "settlement" if key == "settlement" else getattr(spec, "kind", "")
    return units_of(case).get(kind, PURE) if isinstance(spec, schema.Quantity) else PURE


def _text(value: Any, factor: float = 1.0) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, ByLoadCase):
        terms = (f"{_text(part, factor)} {name}" for name, part in value.parts.items())
        return " + ".join(terms).replace(" + -", " - ")
    if isinstance(value, tuple):
        between = "; " if value and isinstance(value[0], tuple) else ", "
        return between.join(_text(part, factor) for part in value)
    if isinstance(value, Record):
        return ", ".join(f"{key} {_text(part)}" for key, part in value if part is not None)
    return (
        number(value * factor, 9)
        if isinstance(value, float | int)
        else str(getattr(value, "name", value) or "")
    )


class _Setting(NamedTuple):
    """A key of the case, with its `value` as it would be typed in that `unit`."""

    key: str
    value: str
    unit: Unit


def _in_words(case: Case, setting: _Setting) -> str:
    if setting.key == "times":
        return f"{', '.join(number(time, 6) for time in case.times)} {setting.unit.shown}"
    if setting.key == "limits.relative_rotation":
        return f"1/{1 / float(setting.value):.5g}"
    return f"{choice_for(setting.key, setting.value)} {setting.unit.shown}".strip()


def _settings(case: Case, record: Record, table: schema.Table, prefix: str = "") -> Iterator[_Setting]:
    given = {*_stated(record), "state", "base", "tolerance"}
    for key, spec in table.keys.items():
        if key not in given or key in _NOT_SETTINGS or not hasattr(record, key):
            continue
        if not isinstance(spec, schema.Table):
            unit = _unit(case, key, spec)
            yield _Setting(prefix + key, _text(getattr(record, key), unit.factor), unit)
        elif not spec.limit:
            yield from _settings(case, getattr(record, key), spec, f"{key}.")


def _column(case: Case, key: str, spec: schema.Spec, values: Sequence[Any]) -> Column:
    unit = _unit(case, key, spec)
    plain = not any(isinstance(value, ByLoadCase) for value in values)
    if plain and all(isinstance(value, float) or value is None for value in values):
        numbers = [math.nan if value is None else value for value in values]
        return Column(
            key, numbers, unit, form="figure", label=heading_for(key), digits=6 if key in _ROUNDED else 9
        )
    return words(key, map(_text, values), unit=Unit(unit.stored, unit.stored), label=heading_for(key))


def _worded(case: Case, records: Sequence[Any], key: str, spec: schema.Spec) -> list[Column]:
    """The column of one key as files hold it and, where that would not read well, another for print."""
    stored = _column(case, key, spec, [getattr(record, key, None) for record in records])
    if key == "shape":
        cells = [*map(_shape, records)]
    elif key == "at" and case.plane:
        along_x = Column("x", [record.at[0] for record in records], stored.unit, form="place", stored=False)
        return [replace(stored, printed=False), along_x]
    elif key == "theory":
        cells = [choice_for(key, value) for value in stored.values]
    elif key == "creep":
        cells = [_creep(layer, case) for layer in case.layers]
    else:
        return [replace(stored, printed=spec != schema.FLAG and key not in _repeats(records))]
    return [replace(stored, printed=False), words(key, cells, label=stored.label, stored=False)]


def _repeats(records: Sequence[Any]) -> set[str]:
    """The keys that were filled in from others, and would only repeat them or mislead."""
    repeats = {"diameter", "inner_diameter"}
    sized = [own for own in records if getattr(own, "length", None)]
    if all(getattr(own, "square", False) for own in sized):
        repeats.add("length")
    # A raft of another shape has the sides of its box.
    if sized and not any(_is_box(own) for own in sized):
        repeats |= {"length", "width"}
    return repeats


def _is_box(record: Record) -> bool:
    return not any(getattr(record, key, None) for key in ("vertices", "radius", "strip_width"))


def _shape(load: Any) -> str:
    if getattr(load, "square", False):
        return "square"
    return "ring" if getattr(load, "inner_radius", 0) else str(load.shape)


def _creep(layer: Layer, case: Case) -> str:
    if layer.creep is None:
        return ""
    moduli = (
        "shear and bulk moduli fall" if layer.creep.part == "both" else f"{layer.creep.part} modulus falls"
    )
    return f"{moduli} to {layer.creep.ratio:g} times; relaxation time {layer.creep.time:g} {case.units.time}"


def _flags(record: Record) -> str:
    stated = _stated(record)
    return ", ".join(said for key, said in FLAGS.items() if key in stated)


def _is_list(spec: schema.Spec) -> bool:
    return isinstance(spec, schema.Table) and bool(spec.limit)


def _rows_of(record: Record, name: str, spec: schema.Rows) -> Sequence[tuple[Any, ...]]:
    """The rows under a key. Where it holds several lists, each row starts with the number of its own."""
    given = getattr(record, name, None) or ()
    if isinstance(spec, schema.RowLists):
        return [(number, *row) for number, rows in enumerate(given, 1) for row in rows]
    return given


def _record_tables(case: Case, key: str, table: schema.Table, detail: Detail) -> Iterator[Table]:
    """One row for each layer, load, beam or raft, and then a table for each of their own lists."""
    records: Sequence[Record] = getattr(case, key)
    given = {"shape", "at"}.union(*map(_stated, records))
    # Between boreholes a layer has no one thickness, and only carries their mean.
    given -= {"thickness"} if key == "layers" and case.boreholes else set()
    specs = {
        name: spec
        for name, spec in table.keys.items()
        if name in given and any(hasattr(r, name) for r in records)
    }
    columns = [words("no.", range(1, len(records) + 1))]
    for name, spec in specs.items():
        if not (isinstance(spec, schema.Rows) or _is_list(spec)):
            columns += _worded(case, records, name, spec)
    flags = [_flags(record) for record in records]
    columns.append(words("remarks", flags, printed=any(flags), stored=False))
    yield Table(key.capitalize(), columns, f"input-{key}", detail, csv=False)
    for name, spec in specs.items():
        if isinstance(spec, schema.Table) and spec.limit:
            inner = [(n, part) for n, record in enumerate(records, 1) for part in getattr(record, name)]
            columns = [words(key[:-1], (n for n, _ in inner))]
            used = {own for _, part in inner for own in _stated(part)}
            for own in (own for own in spec.keys if own in used):
                columns.append(_column(case, own, spec.keys[own], [getattr(part, own) for _, part in inner]))
            yield Table(
                f"{key.capitalize()}: {LISTS[name]}", columns, f"input-{key}-{name}", detail, csv=False
            )
        if isinstance(spec, schema.Rows):
            rows = [(n, *row) for n, record in enumerate(records, 1) for row in _rows_of(record, name, spec)]
            owners, *cells = zip(*rows, strict=True)
            parts = [words("no.", cells.pop(0))] if isinstance(spec, schema.RowLists) else []
            parts += [
                _column(case, *column, own) for column, own in zip(spec.columns.items(), cells, strict=False)
            ]
            caption = f"{key.capitalize()}: {LISTS[name]}, measured from the {key[:-1]}'s position"
            yield Table(caption, [words(key[:-1], owners), *parts], f"input-{key}-{name}", detail, csv=False)
