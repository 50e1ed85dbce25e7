"""A description as one self-contained page, or as its summary for a notebook."""

import base64
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

import elastolayer
from elastolayer.output.description import Block, Description, Figures, Headline, Notes, Table, Text
from elastolayer.output.labels import legible
from elastolayer.output.layout import GAP, Printed, headings, headline_text, printed, split

MOST_ROWS = 500
_NOTEBOOK_ROWS, _FOLDED = 20, 60
# A table with more rows than the first number goes last, and with more than the second after its picture.
_LONG, _LONG_BESIDE = 16, 24
_LAST = "Long tables"
# The letters that a table has across a sheet of A4.
_ROOM = 112
# A short table cannot break across sheets. It has at most these rows, or fewer if its words fold.
_SHORT, _SHORT_FOLDING = 30, 10

# The caption and the PNG of each figure that a block drew.
Drawn = dict[Figures, list[tuple[str, bytes]]]
# The name of a macro of blocks.html, and what it shows.
Part = tuple[str, Any]


@cache
def _environment() -> Environment:
    loader = PackageLoader(__package__, ".")
    return Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )


class _Section(NamedTuple):
    """A `picture` stands beside the parts that `lead`, and the `rest` follow both."""

    lead: list[Part]
    picture: list[Part]
    rest: list[Part]


def page_text(description: Description, drawn: Drawn) -> str:
    shown = {title: _with(blocks, "brief", "full") for title, blocks in description.sections.items()}
    arranged = _long_tables_last({title: blocks for title, blocks in shown.items() if blocks})
    arranged = {title: [_under(title, block) for block in blocks] for title, blocks in arranged.items()}
    sections = {title: _section(blocks, description.digits, drawn) for title, blocks in arranged.items()}
    sections = {title: section for title, section in sections.items() if any(section)}
    template = _environment().get_template("page.html")
    return legible(template.render(about=description, sections=sections, version=elastolayer.__version__))


def _long_tables_last(sections: Mapping[str, Sequence[Block]]) -> dict[str, list[Block]]:
    """The first section holds the answer, and the last is last already. Others say what has left them."""
    arranged = {title: list(blocks) for title, blocks in sections.items()}
    moved: list[Block] = []
    for title in [*arranged][1:-1]:
        long = [block for block in arranged[title] if isinstance(block, Table) and _is_long(block)]
        staying = [block for block in arranged[title] if not _is_long(block)]
        captions = [table.caption or title for table in long]
        moved += [replace(table, caption=caption) for table, caption in zip(long, captions, strict=True)]
        if long and staying:
            staying.append(Text(f"{'; '.join(captions)}.", f"At the end, under “{_LAST}”:"))
        arranged[title] = staying
    return arranged | {_LAST: moved}


def _under(heading: str, block: Block) -> Block:
    """The block, without a caption that only repeats its heading. A folded table opens by its caption."""
    if isinstance(block, Notes | Table) and block.caption == heading and not _is_long(block, _FOLDED):
        return replace(block, caption="")
    return block


def _is_long(block: Block, rows: int = _LONG) -> bool:
    return isinstance(block, Table) and len(block) > rows


def _section(blocks: Sequence[Block], digits: int, drawn: Drawn) -> _Section:
    def parts(own: Sequence[Block]) -> list[Part]:
        return [*_parts(own, digits, MOST_ROWS, drawn)]

    for place, block in enumerate(blocks):
        if isinstance(block, Figures) and block.beside and drawn[block]:
            lead, rest = [*blocks[:place]], [*blocks[place + 1 :]]
            # A long table would push the picture off the first sheet.
            while lead and _is_long(lead[-1], _LONG_BESIDE):
                rest.insert(0, lead.pop())
            return _Section(parts(lead), parts([block]), parts(rest))
    return _Section([], [], parts(blocks))


def summary_html(description: Description) -> str:
    parts = _parts(_with(description.blocks, "brief"), description.digits, _NOTEBOOK_ROWS, {})
    macros: Any = _environment().get_template("blocks.html").module
    return legible(str(macros.summary(description, [*parts])))


def blocks_html(blocks: Sequence[Block], digits: int, drawn: Drawn) -> str:
    """Some blocks alone, for a page that is laid out elsewhere."""
    macros: Any = _environment().get_template("blocks.html").module
    return legible(str(macros.show([*_parts(blocks, digits, MOST_ROWS, drawn)])))


def _with(blocks: Iterable[Block], *details: str) -> list[Block]:
    return [block for block in blocks if isinstance(block, Headline) or block.detail in details]


def _parts(blocks: Sequence[Block], digits: int, most_rows: int, drawn: Drawn) -> Iterator[Part]:
    for is_headline, run in groupby(blocks, lambda block: isinstance(block, Headline)):
        if is_headline:
            yield "headlines", [(b, headline_text(b, digits)) for b in run if isinstance(b, Headline)]
            continue
        for block in run:
            if isinstance(block, Table):
                yield "table", _table(block, digits, most_rows)
            elif isinstance(block, Figures):
                for caption, image in drawn[block]:
                    yield "figure", (caption, base64.b64encode(image).decode())
            else:
                yield type(block).__name__.lower(), block


def _table(table: Table, digits: int, most_rows: int) -> dict[str, Any]:
    count = len(table)
    columns = printed(table, range(min(count, most_rows)), digits)
    cut = f" (the first {most_rows} of {count:,} rows)" if count > most_rows else ""
    parts = split([*map(_width, columns)], table.keys, _ROOM)
    letters = sum(max(map(len, column.cells), default=0) for column in columns)
    most_short = _SHORT if letters <= _ROOM - GAP * len(columns) else _SHORT_FOLDING
    return {
        "caption": table.caption + cut,
        "parts": [[columns[i] for i in part] for part in parts],
        "groups": headings(table, range(min(count, most_rows))),
        "short": len(parts) == 1 and count <= most_short,
        "folded": min(count, most_rows) > _FOLDED,
    }


def _width(column: Printed) -> int:
    """Labels and words fold; numbers do not."""
    widest = max(map(len, column.cells), default=0)
    return max(
        min(widest, 16) if column.left else widest, len(column.unit) + 2, *map(len, column.label.split()), 1
    )
