"""A description as a workbook: its summary, and a sheet for each table, in the case's units."""

import io
import math
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, islice
from typing import Any

import numpy as np
from xlsxwriter import Workbook

import elastolayer
from elastolayer.output.description import Description, Headline, Notes
from elastolayer.output.labels import legible

# A sheet holds 1,048,576 rows, and its name 31 letters.
_MOST_ROWS, _LONGEST_NAME = 1_000_000, 27


def workbook_bytes(description: Description) -> bytes:
    buffer = io.BytesIO()
    with tempfile.TemporaryDirectory() as scratch:
        book = _Book(buffer, scratch)
        book.add_sheet("summary", ["quantity", "value", "error", "unit", "remark"], _summary(description))
        for name, table in description.tables.items():
            rows = table.stored_rows()
            for title in _titles(name, len(table)):
                book.add_sheet(title, [*table.stored], islice(rows, _MOST_ROWS))
        book.close()
    return buffer.getvalue()


def _titles(name: str, rows: int) -> list[str]:
    """Of the sheets that hold a table."""
    title = re.sub(r"[^\w-]", "-", name)[:_LONGEST_NAME]
    if title == "history":
        # Excel keeps this name for itself, and would offer to repair the file.
        title = "history-points"
    further = range(2, rows // _MOST_ROWS + 2)
    return [title, *(f"{title} {part}" for part in further)]


def _summary(description: Description) -> Iterator[Sequence[object]]:
    for block in description.blocks:
        if isinstance(block, Headline):
            yield block.label, block.value, block.error, block.unit.stored, block.remark.lstrip(", ")
    notes = [item for block in description.blocks if isinstance(block, Notes) for item in block.items]
    for line in (description.title, *description.preamble, *notes, f"elastolayer {elastolayer.__version__}"):
        yield None, None, None, None, line


class _Book:
    """A workbook whose sheets are written row by row, so that a long table takes no memory."""

    def __init__(self, file: io.BytesIO, scratch: str) -> None:
        self._book = Workbook(file, {"constant_memory": True, "tmpdir": scratch})
        self._bold = self._book.add_format({"bold": True})
        # Such text stays text when its cell is edited, too.
        self._quoted = self._book.add_format({"quote_prefix": True})

    def add_sheet(self, title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        sheet = self._book.add_worksheet(self._unused(title))
        sheet.freeze_panes(1, 0)
        for column, name in enumerate(header):
            width = 30 if name == "quantity" else min(max(len(name) + 2, 13), 60)
            sheet.set_column(column, column, width)
            _write_text(sheet, 0, column, name, self._bold)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row):
                self._write(sheet, number, column, value)
        # An open sheet holds a file, and there may be hundreds. The library opens it again to finish.
        sheet._opt_close()

    def _unused(self, title: str) -> str:
        """Titles that were cut short may be alike, and a workbook does not tell capitals apart."""
        taken = {sheet.name.lower() for sheet in self._book.worksheets()}
        titles = chain([title], (f"{title}{number}" for number in count(1)))
        return next(own for own in titles if own.lower() not in taken)

    def _write(self, sheet: Any, row: int, column: int, value: object) -> None:
        if isinstance(value, float):
            if math.isfinite(value):
                sheet.write_number(row, column, value)
        elif isinstance(value, str):
            style = self._quoted if value.startswith(("=", "+", "-", "@")) else None
            _write_text(sheet, row, column, value, style)
        elif isinstance(value, bool | np.bool_):
            sheet.write_boolean(row, column, bool(value))
        elif value is not None:
            sheet.write_number(row, column, value)

    def close(self) -> None:
        self._book.close()


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    """Left to itself, the library would take "=..." for a formula, and "<r>...</r>" for its own markup."""
    text = legible(text)
    if text.startswith("<r>"):
        # It takes no fewer than three pieces, and escapes each.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text, style)
