"""What is said of a result, once, for every renderer. Numbers stay in the case's units until rendered."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from elastolayer import display
from elastolayer.output.units import PURE, Unit, with_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Always shown; shown on the page and with --all; or only written as data.
Detail = Literal["brief", "full", "data"]
Owner = TypeVar("Owner")
Tone = Literal["", "good", "fair", "poor"]
# A "number" shares its decimals with its column; a "figure" has its own, and a "measure" its ± error too.
Form = Literal["number", "figure", "measure", "error", "place", "share", "signed", "slope", "text"]


@dataclass(frozen=True)
class Headline:
    """One line of a summary. Without a `value`, the `remark` says it all.

    Of such lines in several combinations, that of the greatest `size` governs. By default it is |value|.
    """

    label: str
    value: float | None = None
    error: float = math.nan
    unit: Unit = PURE
    remark: str = ""
    form: Form = "measure"
    tone: Tone = ""
    size: float | None = None


@dataclass(frozen=True)
class Column:
    """One quantity. `name` heads it in files, and `label` in print if that differs.

    `unit` may be one for each row, and a column of `Unit`s then names them. `error` keeps rounding noise out
    of print. `scale` is the size that sets the decimals, if not the column's own. A column may be only
    `printed`, or only `stored` in files.
    """

    name: str
    values: Any
    unit: Unit | Sequence[Unit] = PURE
    error: ArrayLike = math.nan
    form: Form = "number"
    label: str | None = None
    scale: float = 0.0
    digits: int | None = None
    printed: bool = True
    stored: bool = True

    @property
    def heading(self) -> str:
        return with_unit(self.name, self.unit.stored if isinstance(self.unit, Unit) else "")

    def errors(self, name: str, label: str = "error") -> Self:
        """The column of its errors, which print needs only if the values do not carry them."""
        printed = self.printed and self.form == "number"
        return replace(self, name=name, values=self.error, form="error", label=label, printed=printed)


def words(name: str, values: Iterable[object], **options: Any) -> Column:
    return Column(name, np.array([*values], dtype=object), form="text", **options)


_ROWS_AT_ONCE = 2000


@dataclass(frozen=True)
class Table:
    """Columns whose values broadcast together. The first `keys` that are printed tell the rows apart.

    A table with a `name` is a sheet of the workbook, and a CSV file if `csv`. Of a long table the console
    prints the rows `excerpt`, or else the first. In print, `groups` sets each row under a heading.
    """

    caption: str
    columns: Sequence[Column]
    name: str = ""
    detail: Detail = "brief"
    keys: int = 1
    excerpt: Sequence[int] | None = None
    csv: bool = True
    groups: Sequence[str] = ()

    @cached_property
    def arrays(self) -> list[NDArray[Any]]:
        return [array.ravel() for array in np.broadcast_arrays(*(item.values for item in self.columns))]

    def __len__(self) -> int:
        return len(self.arrays[0])

    @property
    def stored(self) -> dict[str, NDArray[Any]]:
        """The columns that go into files, by their headings."""
        pairs = zip(self.columns, self.arrays, strict=True)
        return {column.heading: array for column, array in pairs if column.stored}

    def to_dict(self) -> dict[str, list[Any]]:
        """Each column by its heading, in the case's units."""
        return {heading: _stored_cells(array) for heading, array in self.stored.items()}

    def stored_rows(self) -> Iterator[tuple[Any, ...]]:
        """The rows of `to_dict`, made a few at a time, as a history may have millions."""
        arrays = self.stored.values()
        for start in range(0, len(self), _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            yield from zip(*(_stored_cells(array[part]) for array in arrays), strict=True)

    def to_pandas(self) -> Any:
        from importlib import import_module

        return import_module("pandas").DataFrame(self.to_dict())


def _stored_cells(array: NDArray[Any]) -> list[Any]:
    cells: list[Any] = array.tolist()
    return (
        [cell.stored if isinstance(cell, Unit) else cell for cell in cells]
        if array.dtype == object
        else cells
    )


def from_rows(columns: Sequence[Column], rows: Iterable[Sequence[object]]) -> list[Column]:
    """These columns, with their values taken from rows."""
    cells = list(zip(*rows, strict=True)) or [()] * len(columns)
    return [
        replace(column, values=np.array(values, dtype=object if column.form == "text" else float))
        for column, values in zip(columns, cells, strict=True)
    ]


@dataclass(frozen=True)
class Text:
    """A paragraph. A `tone` sets it off, after its `lead` in bold."""

    words: str
    lead: str = ""
    tone: Tone = ""
    detail: Detail = "brief"


@dataclass(frozen=True)
class Notes:
    """A list of remarks. If they are said `once`, one that was made earlier is not made again."""

    caption: str
    items: Sequence[str]
    detail: Detail = "brief"
    once: bool = True


@dataclass(frozen=True)
class Figure:
    """A picture, which is written as the file `name`. One that is much like another is not `on_page`."""

    name: str
    caption: str
    axes: "Axes | Sequence[Axes]"
    on_page: bool = True


@dataclass(frozen=True)
class Figures:
    """Pictures that are drawn only for a page, one at a time.

    Those that answer the question stand `beside` the blocks that come before them.
    """

    draw: Callable[[], Iterable[Figure]]
    detail: Detail = "full"
    beside: bool = False


Block = Headline | Table | Text | Notes | Figures
Sections = Mapping[str, Iterable[Block]]


@dataclass(frozen=True, eq=False)
class Description(display.Displayed):
    """A result under its `title` and the lines of its `preamble`, to `digits` significant digits.

    `data` gives the JSON object, which is written as `name`.json, and `content` the blocks by section.
    """

    title: str
    preamble: Sequence[str]
    name: str
    data: Callable[[], dict[str, Any]]
    content: Callable[[], Sections]
    digits: int = 5

    @cached_property
    def sections(self) -> dict[str, list[Block]]:
        said: set[str] = set()
        return {title: [*_once(blocks, said)] for title, blocks in self.content().items()}

    @property
    def blocks(self) -> list[Block]:
        return [block for blocks in self.sections.values() for block in blocks]

    @property
    def tables(self) -> dict[str, Table]:
        """The tables that files hold, by name."""
        return {block.name: block for block in self.blocks if isinstance(block, Table) and block.name}

    def __str__(self) -> str:
        return display.summarise(self, "text") or self.title


def in_detail(blocks: Iterable[Block]) -> list[Block]:
    """The same blocks, left to the page and to --all."""
    return [
        replace(block, detail="full")
        if not isinstance(block, Headline) and block.detail == "brief"
        else block
        for block in blocks
    ]


def owners_of(notes: Iterable[tuple[str, Owner]]) -> dict[str, list[Owner]]:
    """Each note once, with all that it was said of."""
    owners: dict[str, list[Owner]] = {}
    for note, owner in notes:
        owners.setdefault(note, []).append(owner)
    return owners


def _once(blocks: Iterable[Block], said: set[str]) -> Iterator[Block]:
    def repeats(note: str) -> bool:
        """What was said of all need not be said again as "owner: note"."""
        return note in said or note.partition(": ")[2] in said

    for block in blocks:
        if not isinstance(block, Notes):
            yield block
        elif new := [item for item in dict.fromkeys(block.items) if not (block.once and repeats(item))]:
            said.update(new)
            yield replace(block, items=new)
