"""Turn the tables of a case file into the model's values: exact keys and words, and consistent units."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, cast

from elastolayer.inputs import schema
from elastolayer.inputs.load_cases import read_combinations, read_value, read_values
from elastolayer.inputs.schema import Numbers, RowLists, Rows, Spec, Table, Word
from elastolayer.inputs.values import Reading, read_scalar, shown
from elastolayer.inputs.vocabulary import Vocabulary
from elastolayer.model import InputError, Units
from elastolayer.model.base.errors import KeyedError, raise_all
from elastolayer.model.base.symbols import SAME, doubt, fold
from elastolayer.model.case import State

_WHOLE = Vocabulary(schema.CASE.keys, "case")
# Other keys are read by these: levels as depths, dates as times, and tables by the layers and load cases.
_FIRST = {"ground_level": 0, "level": 0, "start_date": 0, "combinations": 0, "layers": 1}


def convert_case(document: Mapping[str, Any], reading: Reading) -> dict[str, Any]:
    """The values that can be read. The faults of the others go to `reading.faults`."""
    # A newer format may have keys that this one would call misspelt.
    _check_format([value for key, value in document.items() if key.strip().lower() == "format"])
    values = _with_exact_keys(document, _WHOLE, "", reading)
    values.pop("format", None)
    _move_springs(values)
    # These two give every other number its meaning.
    state = _state(values, reading)
    units = _table({"units": values.pop("units", {})}, schema.CASE, "", reading)
    reading.state, reading.units = state, Units(**units.get("units", {}))
    values = _table(values, schema.CASE, "", reading)
    values.pop("start_date", None)
    return values | units | {"state": state or "3d"}


def _state(values: dict[str, Any], reading: Reading) -> State | None:
    try:
        if "state" not in values:
            choices = ", ".join(schema.STATE.choices)
            raise KeyedError("state", f"is missing; above the first table, set it to one of {choices}")
        return cast(State, read_scalar(values.pop("state"), schema.STATE, "state", reading))
    except KeyedError as fault:
        reading.faults.add(fault, "state", "width")
        return None


def _move_springs(values: dict[str, Any]) -> None:
    """A lone layer that holds nothing but a modulus of subgrade reaction is the subgrade."""
    layers = values.get("layers")
    layer = layers[0] if isinstance(layers, list) and len(layers) == 1 else layers
    lone = isinstance(layer, Mapping) and len(layer) == 1 and fold(*layer) in SAME["subgrade"]
    if lone and "subgrade" not in values:
        values["subgrade"] = values.pop("layers")[0] if isinstance(layers, list) else values.pop("layers")


def _check_format(given: list[Any]) -> None:
    for value in given:
        text = str(value).strip().removesuffix(".0")
        if text.isdecimal() and text.strip("0") and text != str(schema.FORMAT):
            problem = f"{text:.20} is newer than this version reads ({schema.FORMAT}); upgrade elastolayer"
            raise KeyedError("format", problem)
        if text != str(schema.FORMAT):
            raise KeyedError("format", f"must be {schema.FORMAT}, not {shown(value)}")


def _with_exact_keys(
    values: Mapping[str, Any], words: Vocabulary, prefix: str, reading: Reading
) -> dict[str, Any]:
    exact: dict[str, Any] = {}
    for typed, value in values.items():
        key = words.find(typed, values=[value])
        if key is None:
            _refuse_unknown(typed[:60], words, prefix, reading)
        elif key in exact:
            reading.faults.add(KeyedError(f"{prefix}{typed}", f"gives {key} a second time; keep one"))
        else:
            exact[key] = value
    return exact


def _refuse_unknown(typed: str, words: Vocabulary, prefix: str, reading: Reading) -> None:
    """Record the fault, and as lost the keys that the word may have meant."""
    of_the_whole = _WHOLE.find(typed)
    if of_the_whole and not doubt(typed, words.place):
        remedy = "belongs to the whole case; move it above the first [table] of the file"
        meant = []
    else:
        remedy = f"unknown key; {words.remedy(typed)}"
        # A doubt about a key of the whole case only says where that belongs.
        meant = words.proposed_for(typed) if prefix or not doubt(typed, words.place) else []
    reading.faults.add(KeyedError(prefix + typed, remedy), *(prefix + name for name in meant))
    if prefix and of_the_whole:
        reading.faults.lose([of_the_whole])


def _convert(value: Any, spec: Spec, key: str, reading: Reading) -> Any:
    if isinstance(spec, Table):
        return _tables(value, spec, key, reading) if spec.limit else _table(value, spec, key, reading)
    if isinstance(spec, RowLists):
        return _row_lists(value, spec, key, reading)
    if isinstance(spec, Rows):
        return _rows(value, spec, key, reading)
    if isinstance(spec, Numbers):
        if isinstance(value, str) and re.search(r"\d,\d", value):
            raise KeyedError(
                key, f"{shown(value)} may be one number or two; write [3, 4] or 3.4, for example"
            )
        return read_values(value, spec.quantity, key, reading)
    if spec == schema.FACTORS:
        return read_combinations(value, key, reading)
    return read_value(value, spec, key, reading)


def _table(values: Any, table: Table, key: str, reading: Reading) -> dict[str, Any]:
    if not isinstance(values, Mapping):
        raise KeyedError(key, f"must be a table with the keys {', '.join(table.keys)}, not {shown(values)}")
    prefix = f"{key}." if key else ""
    words = Vocabulary(table.keys, re.sub(r"\[\d+\]", "", key) or "case")
    exact, converted = _with_exact_keys(values, words, prefix, reading), {}
    for name in sorted(exact, key=lambda name: _FIRST.get(name, len(_FIRST))):
        try:
            converted[name] = _convert(exact[name], table.keys[name], prefix + name, reading)
        except InputError as fault:
            reading.faults.add(fault, prefix + name)
        if name == "layers":
            reading.layers = converted.get(name, [])
        elif name == "start_date":
            reading.start_date = converted.get(name)
        elif name == "ground_level" or (name == "level" and name in converted and "bottoms" in table.keys):
            reading = replace(reading, ground_level=converted.get(name))
    return converted


def _from_table_file(name: str, spec: Table | Rows, key: str, reading: Reading) -> list[Any]:
    # Most cases name no table, so the readers load only now.
    from elastolayer.inputs.borehole_tables import read_boreholes
    from elastolayer.inputs.tables import read_records, read_rows

    if isinstance(spec, Rows):
        return read_rows(name, spec, key, reading)
    return read_boreholes(name, reading) if key == "boreholes" else read_records(name, spec, key, reading)


def _tables(value: Any, table: Table, key: str, reading: Reading) -> list[dict[str, Any]]:
    if isinstance(value, str):
        value = _from_table_file(value, table, key, reading)
    items = value if isinstance(value, list) else [value]
    _check_count(items, table.limit or 1, key)
    return [_table(item, table, f"{key}[{number}]", reading) for number, item in enumerate(items, 1)]


def _rows(value: Any, rows: Rows, key: str, reading: Reading) -> list[list[object]]:
    if isinstance(value, str):
        value = _from_table_file(value, rows, key, reading)
    numbers = [
        name for name, spec in rows.columns.items() if not isinstance(spec, Word) and name != rows.optional
    ]
    form = f"[{', '.join(numbers)}]"
    if not isinstance(value, list) or (value and not isinstance(value[0], list)):
        raise KeyedError(key, f"must be a list of rows, [{form}, ...], or a table file, not {shown(value)}")
    _check_count(value, rows.limit, key)
    converted, faults = [], []
    for number, row in enumerate(value, 1):
        place = f"{key}[{number}]"
        try:
            if not _fits(row, len(numbers), rows):
                raise KeyedError(place, f"must be {form}, not {shown(row)}")
            entries = zip(row, rows.columns.items(), strict=False)
            converted.append(
                [read_value(item, spec, f"{place}.{name}", reading) for item, (name, spec) in entries]
            )
        except KeyedError as fault:
            faults.append(fault)
    raise_all(faults)
    return converted


def _row_lists(value: Any, rows: Rows, key: str, reading: Reading) -> list[list[list[object]]]:
    """Several lists of rows. A lone one may go without the brackets round them all."""
    first = value[0] if isinstance(value, list) and value else None
    starts_with_row = isinstance(first, list) and bool(first) and not isinstance(first[0], list)
    lists = [value] if starts_with_row or not isinstance(value, list) else value
    return [_rows(own, rows, f"{key}[{number}]", reading) for number, own in enumerate(lists, 1)]


def _fits(row: Any, numbers: int, rows: Rows) -> bool:
    """Whether a row has its numbers, followed by nothing but its optional entries."""
    if not isinstance(row, list) or not numbers <= len(row) <= len(rows.columns):
        return False
    return bool(rows.optional) or not any(isinstance(item, int | float) for item in row[numbers:])


def _check_count(items: list[Any], limit: int, key: str) -> None:
    if len(items) > limit:
        raise KeyedError(key, f"{len(items)} entries exceed the limit of {limit}; give fewer")
