"""Write a case as a TOML file that reads back equal."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from elastolayer.files import write_atomically
from elastolayer.inputs import schema
from elastolayer.inputs.schema import Table
from elastolayer.inputs.units import base_symbol
from elastolayer.inputs.values import may_be_specific_gravity
from elastolayer.model import Case, InputError, Units
from elastolayer.model.base.load_cases import ByLoadCase
from elastolayer.model.base.record import Record
from elastolayer.model.case import check_is_case

_ALWAYS = ("base", "units", "length", "force", "shape")
# Their defaults depend on the rest of the case.
_IF_GIVEN = ("tolerance", "times")


def save_case(case: Case, path: str | Path) -> None:
    """Write a case file that `load_case` reads back equal. A mesh is named relative to it.

    Args:
        case: The case.
        path: The TOML file to write.
    """
    check_is_case(case, with_combinations=True)
    for kind in ("length", "force", "time"):
        typed = getattr(case.units, kind)
        try:
            symbol = base_symbol(kind, typed)
        except ValueError as error:
            raise InputError(f"units.{kind}: {error}") from None
        if symbol != typed:
            raise InputError(f"units.{kind}: a case file calls '{typed}' '{symbol}'; use that symbol")
    _check_all_keys_known(case)
    path = Path(path).expanduser()
    write_atomically(path, f"format = {schema.FORMAT}\n" + _table(case, schema.CASE, path.parent, case.units))


def _check_all_keys_known(case: Case) -> None:
    """A load of a user's own class may have keys that a case file would lose."""
    for kind in ("loads", "beams", "rafts"):
        table = schema.CASE.keys[kind]
        assert isinstance(table, Table)
        for number, item in enumerate(getattr(case, kind), 1):
            if unknown := sorted(item.model_fields_set - table.keys.keys()):
                raise InputError(f"{kind}[{number}].{unknown[0]}: a case file has no such key; remove it")


def _table(record: Record, table: Table, folder: Path, units: Units, prefix: str = "") -> str:
    fields, derived = type(record).model_fields, record.derived()
    text = ""
    # The schema lists a table's own keys before the tables within it, as TOML needs.
    for key, spec in table.keys.items():
        value: Any = getattr(record, key) if key in fields else None
        wanted = key in _ALWAYS or (key in _IF_GIVEN and key in record.model_fields_set)
        if value is None or key in derived or (value == fields[key].default and not wanted):
            continue
        if isinstance(record, Case) and key == "measured" and record.measured_times:
            value = tuple((*row, time) for row, time in zip(value, record.measured_times, strict=True))
        if key == "G" and may_be_specific_gravity(value):
            value = f"{value!r} {units.stress}"
        if not isinstance(spec, Table):
            text += _entry(key, value, folder)
        elif spec.limit:
            text += "".join(
                f"\n[[{prefix}{key}]]\n{_table(item, spec, folder, units, key + '.')}" for item in value
            )
        else:
            text += f"\n[{prefix}{key}]\n{_table(value, spec, folder, units)}"
    return text


def _entry(key: str, value: Any, folder: Path) -> str:
    if isinstance(value, Path):
        value = _relative(value, folder)
    if isinstance(value, Mapping):
        return "".join(f"{key}.{_inline(name)} = {_inline(own)}\n" for name, own in value.items())
    if not isinstance(value, tuple | ByLoadCase):
        return tomli_w.dumps({key: value})
    if isinstance(value, tuple) and value and isinstance(value[0], tuple):
        rows = (row[:-1] if row[-1] == "below" else row for row in value)
        return f"{key} = [\n" + "".join(f"    {_inline(row)},\n" for row in rows) + "]\n"
    return f"{key} = {_inline(value)}\n"


def _inline(value: Any) -> str:
    """A value on one line, where tomli_w would give each number its own. JSON's numbers and text are TOML."""
    if isinstance(value, ByLoadCase):
        value = value.parts
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_inline(name)} = {_inline(own)}' for name, own in value.items())} }}"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_inline, value))}]"
    return json.dumps(value, ensure_ascii=False)


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # Another drive, on Windows.
        return path.resolve().as_posix()
