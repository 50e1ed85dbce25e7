"""What the model says of each key: the line of its docstring, and its default."""

import inspect
import math
import re
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple, get_args

from elastolayer.model import Case
from elastolayer.model.base.record import Record
from elastolayer.model.loading.loads import SHAPES

_ARGUMENT = re.compile(r"^    (\w+): (.*(?:\n {8}.*)*)", re.MULTILINE)


class Meaning(NamedTuple):
    help: str = ""
    default: Any = None


@cache
def meanings(keys: tuple[str, ...]) -> dict[str, Meaning]:
    """For the table that some keys lead to, such as ("layers", "creep"); () is the whole case."""
    records: list[type[Record]] = [Case]
    for key in keys:
        fields = [record.model_fields[key] for record in records if key in record.model_fields]
        records = [found for own in fields for found in _records_in(own.annotation)]
    found: dict[str, Meaning] = {}
    # Of the shapes of load, the everyday one speaks first.
    for record in sorted(records, key=lambda record: record is not SHAPES["rectangle"]):
        lines = _docstring_lines(record)
        # A line may refer to the one before it, so the docstring's order is kept.
        order = [*lines, *record.model_fields]
        for name in sorted(record.model_fields, key=order.index):
            field = record.model_fields[name]
            plain = isinstance(field.default, bool | int | str) or (
                isinstance(field.default, float) and math.isfinite(field.default)
            )
            default = field.default if plain and name != "shape" else None
            if isinstance(default, float):
                default = f"{default:g}"
            found.setdefault(name, Meaning(lines.get(name, ""), default))
    return found


def keys_of_other_shapes(shape: object) -> set[str]:
    if not isinstance(shape, str) or shape not in SHAPES:
        return set()
    return {key for record in SHAPES.values() for key in record.model_fields} - {*SHAPES[shape].model_fields}


def _records_in(annotation: Any) -> Iterator[type[Record]]:
    if inspect.isclass(annotation) and issubclass(annotation, Record):
        yield annotation
    for inner in get_args(annotation):
        yield from _records_in(inner)


def _docstring_lines(record: type[Record]) -> dict[str, str]:
    texts = (inspect.cleandoc(base.__doc__ or "") for base in reversed(record.__mro__))
    return {
        name: " ".join(words.replace("`", "").split())
        for text in texts
        for name, words in _ARGUMENT.findall(text)
    }
