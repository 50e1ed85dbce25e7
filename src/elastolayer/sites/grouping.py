"""The table that says which layer each kind of stratum belongs to."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from textwrap import shorten

from elastolayer.inputs import schema
from elastolayer.inputs.grids import read_grids
from elastolayer.inputs.headings import find_header
from elastolayer.inputs.vocabulary import Vocabulary
from elastolayer.model import InputError
from elastolayer.model.base.symbols import fold
from elastolayer.output.tables import csv_text
from elastolayer.sites.records import Hole, Stratum
from elastolayer.sites.soils import code_of, kind_of, main_soil

NOT_LOGGED = "not logged"
_WORDS = Vocabulary({"strata": schema.TEXT, "layer": schema.TEXT}, "grouping")
# A smaller gap between two strata, in m, comes from rounding.
_GAP = 0.011
_EXAMPLE_LETTERS = 120


@dataclass(frozen=True)
class Group:
    """All the strata of one kind. A layer that is `named`, by a code or by the user, is more than a soil."""

    strata: str
    layer: str
    named: bool
    count: int
    example: str


def whole_log(hole: Hole) -> list[tuple[str, Stratum]]:
    """Each stratum with its kind. A length that the log passes over is a stratum too."""
    entries, above = [], 0.0
    for stratum in hole.strata:
        if stratum.top > above + _GAP:
            entries.append((NOT_LOGGED, Stratum(above, stratum.top)))
        entries.append((kind_of(stratum), stratum))
        above = stratum.bottom
    return entries


def group_strata(holes: Iterable[Hole], chosen: Mapping[str, str]) -> dict[str, Group]:
    """By kind, shallowest first. `chosen` gives the user's layers by folded kind."""
    kinds: dict[str, list[Stratum]] = {}
    for hole in holes:
        for kind, stratum in whole_log(hole):
            kinds.setdefault(kind, []).append(stratum)
    groups = {}
    # Tables do not tell names apart by letter case or punctuation, so each has one spelling.
    spellings: dict[str, str] = {}
    for kind, strata in sorted(kinds.items(), key=lambda item: min(own.top for own in item[1])):
        first = strata[0]
        soil = kind if kind == NOT_LOGGED else main_soil(first.description)
        layer = chosen.get(fold(kind)) or code_of(first) or soil
        layer = spellings.setdefault(fold(layer), layer)
        example = shorten(first.description, _EXAMPLE_LETTERS, placeholder=" ...")
        groups[kind] = Group(kind, layer, layer != soil, len(strata), example)
    return groups


def grouping_text(groups: Iterable[Group]) -> str:
    rows = ((own.strata, own.layer, own.count, own.example) for own in groups)
    return csv_text(("strata", "layer", "# count", "# example"), rows)


def read_grouping(path: Path, notes: list[str]) -> dict[str, str]:
    """The layer of each kind of stratum, by folded kind."""
    header = find_header(read_grids(path, notes), _WORDS, "grouping", notes)
    keys = [heading.key for heading in header.headings]
    if "strata" not in keys or "layer" not in keys:
        raise InputError(f"{path}: needs the columns strata and layer; delete it to have it written anew")
    chosen: dict[str, str] = {}
    for line, cells in (*header.below, *header.grid.rows):
        texts = ["" if cell is None else str(cell) for cell in cells] + [""] * len(keys)
        kind = texts[keys.index("strata")]
        layer = " ".join(texts[keys.index("layer")].removeprefix("'").split())
        if not fold(layer) and not kind.startswith("#"):
            raise InputError(f"{header.grid.place(line)}: {kind!r:.60} has no layer; name one")
        if fold(chosen.setdefault(fold(kind), layer)) != fold(layer):
            raise InputError(f"{header.grid.place(line)}: {kind!r:.60} is given a second layer; keep one")
    return chosen
