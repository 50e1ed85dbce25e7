"""Read a case from its TOML file and the tables that it names."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from elastolayer import examples
from elastolayer.files import protect
from elastolayer.inputs import toml_text
from elastolayer.inputs.convert import convert_case
from elastolayer.inputs.marks import is_mark
from elastolayer.inputs.text import decode, read_bytes
from elastolayer.inputs.values import Reading
from elastolayer.model import Case, InputError
from elastolayer.model.base.errors import MOST_FAULTS, KeyedError, one_per_line


@dataclass(frozen=True)
class CaseFile:
    """A case, the other `files` that it names, and `warnings` of what was skipped or guessed in them."""

    case: Case
    files: tuple[Path, ...]
    warnings: tuple[str, ...]


def load_case(source: str | Path) -> Case:
    """Read a case file, or the bundled "example:NAME". Every number comes back in the case's `units`.

    Bad input raises `InputError`. A skipped column, a doubtful `n` or encoding gives a `UserWarning`.

    Args:
        source: The path of a TOML file, or "example:NAME".
    """
    read = read_case_file(source)
    for message in read.warnings:
        warnings.warn(message, stacklevel=2)
    return read.case


def read_case_file(source: str | Path) -> CaseFile:
    path = examples.locate(source)
    if path.suffix.lower() in (".csv", ".xls", ".xlsx", ".xlsm"):
        remedy = f'name it in a case file, as in layers = "{path.name}"; `elastolayer example site` shows one'
        raise InputError(f"{path}: is a table, not a case; {remedy}")
    reading = Reading(path.parent)
    text = decode(read_bytes(path), path, reading.warnings)
    read = read_document(toml_text.parse(text, path), text, path, reading)
    protect(reading.files)
    return read


def read_document(document: Mapping[str, Any], text: str, path: Path, reading: Reading) -> CaseFile:
    """The case that a parsed `text` states. If it raises, `reading.faults` has each fault with its key."""
    try:
        values = convert_case(document, reading)
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as said:
            case = reading.faults.checked(values)
    except KeyedError as fault:
        reading.faults.add(fault)
        case = None
    if case is None:
        raise InputError(_listed(reading, path, text))
    reading.warnings += [
        *(str(own.message) for own in said if own.category is UserWarning),
        *_lookalikes(case, tabled="layers[1]" in reading.places),
    ]
    return CaseFile(case, tuple(dict.fromkeys(reading.files)), tuple(reading.warnings))


def _lookalikes(case: Case, tabled: bool) -> Iterator[str]:
    """A bare n is ours, so one that a site report could have meant otherwise can only be questioned."""
    for number, layer in enumerate(case.layers, 1):
        n = layer.n or 1.0
        # A table is often a report's own, so there the porosity of peat and the blows in soft clay count too.
        if 0.15 < n < 0.7 or n > 10 or (tabled and (0.7 <= n < 0.95 or (n > 3 and n.is_integer()))):
            yield f"layers[{number}].n: {n:g} is read as Ev/Eh, not as a porosity or a blow count"


def _listed(reading: Reading, path: Path, text: str) -> str:
    """A line for each fault, in the file's order. One that recurs down a list is given once."""
    kinds: dict[str, list[InputError]] = {}
    for fault in reading.faults.found:
        kinds.setdefault(_kind_of(fault), []).append(fault)
    lines = []
    for first, *others in islice(kinds.values(), MOST_FAULTS):
        line, place = _place(first.key, path, text, reading) if isinstance(first, KeyedError) else (0, "")
        keys = [fault.key for fault in others if isinstance(fault, KeyedError)]
        # A draft's marks are a list of work to do, so none is held back.
        if len(keys) > 3 and not is_mark(first):
            keys = [*keys[:3], "..."]
        also = ", ".join(keys)
        lines.append((line, f"{place}{first}" + f" (so too {also})" * bool(also)))
    ordered = [message for _, message in sorted(lines, key=lambda entry: entry[0])]
    return one_per_line([*ordered, *list(kinds)[MOST_FAULTS:]])


def _kind_of(fault: InputError) -> str:
    """What the faults that recur down a list share: all but their number in it."""
    if not isinstance(fault, KeyedError):
        return str(fault)
    tables, bracket, rest = fault.key.partition("[")
    in_list = bool(bracket) and tables.isidentifier()
    return str(KeyedError(tables + rest.partition("]")[2] if in_list else fault.key, fault.problem))


def _place(key: str, path: Path, text: str, reading: Reading) -> tuple[int, str]:
    """The line in the case file that leads to a key, and the place to name."""
    line = toml_text.line_of(key, text) or 0
    for end, character in enumerate(key, 1):
        if character == "]" and (place := reading.places.get(key[:end])):
            return line, f"{place}: "
    return line, f"{path}, line {line}: " if line else f"{path}: "
