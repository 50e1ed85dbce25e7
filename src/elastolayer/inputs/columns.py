"""Which columns of a table are read, which are skipped with a warning, and which are refused."""

import re
from dataclasses import dataclass, field

from elastolayer.inputs.dated_columns import dated, disagree, holds_clock_times, holds_dates
from elastolayer.inputs.dates import is_date, with_whole_years
from elastolayer.inputs.grids import Row
from elastolayer.inputs.headings import DASHES, LABELS, Heading
from elastolayer.inputs.numerals import size_of, split_range, starts_as_number
from elastolayer.inputs.rows import is_number
from elastolayer.inputs.schema import INSTANT
from elastolayer.inputs.series import Column, several_logs, told_apart
from elastolayer.inputs.units import is_unit
from elastolayer.inputs.values import FLAGS, Reading
from elastolayer.inputs.vocabulary import Vocabulary
from elastolayer.model import InputError
from elastolayer.model.base.symbols import doubt, fold, is_cased

_SKIP = "to skip a column, start its heading with #"
_TIMES = ("time", "start", "rise", "end")
# Tables put words under these too, as in "low" or "north".
_ALSO_IN_WORDS = (*_TIMES, "side", "permeability", "top", "bottom", "from", "to")
_DEPTHS = re.compile(r"depths?( range| interval)?\s*([(\[].*[)\]])?", re.IGNORECASE)
_MULTIPLIED = "if its numbers are to be multiplied, put the factor before the unit, as in mv (10^-4 m2/kN)"
_ELAPSED = "give the time since the first load as a number, or the day on which time starts as start_date"
_FINAL = "so each settlement counts as a final one"


def used_columns(
    headings: list[Heading], rows: list[Row], words: Vocabulary, place: str, reading: Reading
) -> dict[int, str]:
    """The key of each column that is read, by its position. Dates in the `rows` are read in place."""
    columns = {
        i: with_whole_years((row[i] if i < len(row) else None for _, row in rows), heading.text)
        for i, heading in enumerate(headings)
        if not heading.text.startswith("#")
    }
    filled = {i: cells for i, cells in columns.items() if any(cell is not None for cell in cells)}
    table = _Table(headings, filled, words, place, reading)
    spare = table.take_keys()
    table.take_layers(spare)
    table.take_dates(spare)
    for i in spare:
        table.pass_over(i)
    for i, key in table.used.items():
        if words.keys[key] == INSTANT:
            for (_, row), cell in zip(rows, table.columns[i], strict=True):
                row[i : i + 1] = [cell] if i < len(row) else []
    return table.used


@dataclass
class _Table:
    """The `columns` that hold anything, by position, and the keys of those `used` so far."""

    headings: list[Heading]
    columns: dict[int, list[object]]
    words: Vocabulary
    place: str
    reading: Reading
    used: dict[int, str] = field(default_factory=dict)

    def filled(self, i: int) -> list[object]:
        return [cell for cell in self.columns[i] if cell is not None]

    def named(self, i: int) -> str:
        return f"{self.place}: column '{self.headings[i].text}'"

    def refuse(self, i: int, problem: str, *meant: str) -> None:
        self.reading.faults.add(InputError(f"{self.named(i)} {problem} ({_SKIP})"), *meant)

    def warn(self, i: int, remark: str) -> None:
        self.reading.warnings.append(f"{self.named(i)} {remark}")

    @property
    def by_key(self) -> dict[str, Column]:
        return {key: self.columns[i] for i, key in self.used.items()}

    def take_keys(self) -> list[int]:
        """Use each column whose heading gives a key, and return the others."""
        keys = {i: _key(self.headings[i], self.filled(i), self.words) for i in self.columns}
        if not {"qc", "N60"}.intersection(keys.values()):
            # With no test that it could choose a correlation for, a column of soils names the layers.
            keys = {i: "name" if key == "soil" else key for i, key in keys.items()}
        spare = []
        # A borehole's own name goes before a label such as "No".
        for i in sorted(
            keys, key=lambda i: keys[i] == "name" and self.words.find(self.headings[i].text) != "name"
        ):
            key = keys[i]
            if key is None or (key == "name" and (key in self.used.values() or self._labels_logs(i))):
                spare.append(i)
            elif key in self.used.values():
                self.refuse(i, f"gives {key} a second time")
            else:
                self.used[i] = key
        if self.used.get(0) == "n":
            row_numbers = [*range(1, max(len(self.columns[0]), 2) + 1)]
            if [*map(size_of, self.filled(0))] == row_numbers:
                self.warn(0, "is read as Ev/Eh, not as the number of the row")
        return spare

    def _labels_logs(self, i: int) -> bool:
        heading = self.headings[i].text
        vague = fold(heading) not in ("name", "layer", "stratum", "soil")
        return self.words.place == "layers" and vague and bool(several_logs(heading, self.columns[i]))

    def take_layers(self, spare: list[int]) -> None:
        """Whatever its heading, a log's column that names any of the layers is read as naming them all."""
        if "layer" not in self.words.keys or "layer" in self.by_key:
            return
        if not self.by_key.keys() & {"bottom", "thickness"}:
            return
        names = {fold(name) for name in self.reading.layer_names if name and not is_number(name)}
        matches = {i: sum(fold(str(cell)) in names for cell in self.filled(i)) for i in spare}
        if any(matches.values()):
            best = max(matches, key=matches.__getitem__)
            self.used[best] = "layer"
            spare.remove(best)

    def take_dates(self, spare: list[int]) -> None:
        """With a `start_date`, dates give the times of loads, and of readings that have no other."""
        if self.reading.start_date is None:
            return
        dates = [i for i in spare if holds_dates(self.filled(i))]
        clocks = [i for i in dates if holds_clock_times(self.filled(i))]
        dates = [i for i in dates if i not in clocks]
        keys = {i: key for i in dates if (key := self.headings[i].key) and self.words.keys[key] == INSTANT}
        if "time" in self.words.keys and "time" not in self.by_key and not keys:
            readings = [i for i in dates if self._dates_readings(i)]
            if len(dates) == 1 and not readings:
                self.warn(dates[0], "is read as the date of each reading; if that is right, head it Date")
            keys = dict.fromkeys(readings or dates, "time")
        for i, key in keys.items():
            spare.remove(i)
            if key in self.by_key:
                self.refuse(i, f"gives {key} a second time")
                continue
            clock: Column = ()
            if key == "time" and len(clocks) == 1:
                clock = self.columns[clocks[0]]
                spare.remove(clocks[0])
            self.columns[i] = dated(self.headings[i], self.columns[i], clock)
            self.used[i] = key

    def _refuse_unknown(self, i: int, word: str) -> None:
        if re.search(r"10\^|[x×*] ?10", word):
            self.refuse(i, f"is unknown; {_MULTIPLIED}")
        else:
            meant = [f"{self.words.place}.{name}" for name in self.words.proposed_for(word)]
            self.refuse(i, f"is unknown; {self.words.remedy(word)}", *meant)

    def pass_over(self, i: int) -> None:
        heading, cells = self.headings[i], self.filled(i)
        if holds_dates(cells):
            self._pass_over_dates(i)
        elif (word := _word_if_input(heading, cells, self.words)) is not None:
            self._refuse_unknown(i, word)
        elif problem := told_apart(
            heading.text, self.columns[i], self.by_key, self.words.place, self.reading.layer_names
        ):
            self.refuse(i, problem)
        elif heading.key in _TIMES and self.reading.timed:
            self.refuse(i, f"holds words, which are not read; {_ELAPSED}")
        else:
            self.warn(i, f"is not used, {_FINAL}" if self._undated and self.reading.timed else "is not used")

    @property
    def _undated(self) -> bool:
        return "time" in self.words.keys and "time" not in self.by_key

    def _may_stage_loads(self, i: int) -> bool:
        unstaged = "start" in self.words.keys and "start" not in self.by_key
        return unstaged and len(set(map(str, self.filled(i)))) > 1

    def _dates_readings(self, i: int) -> bool:
        """A date that never changes at one gauge is that of its installation, say."""
        places = [self.by_key[axis] for axis in "xy" if axis in self.by_key]
        gauges = set(zip(*places, strict=True)) or {()}
        changes = len(set(zip(*places, self.columns[i], strict=True))) > len(gauges)
        return changes or fold(self.headings[i].text.partition("(")[0]) in ("date", "datum")

    def _pass_over_dates(self, i: int) -> None:
        times = next((own for own, key in self.used.items() if key == "time"), None)
        if times is not None:
            unit = self.headings[times].unit
            dates = self.columns[i]
            if self._dates_readings(i) and disagree(
                self.columns[times], unit, self.headings[i], dates, self.reading
            ):
                remedy = "if that holds clock times, skip it and set start_date; otherwise check its unit"
                self.refuse(i, f"holds dates that disagree with '{self.headings[times].text}'; {remedy}")
            else:
                self.warn(i, "is not used")
        elif self.reading.timed and (self._undated or self.headings[i].key in _TIMES):
            kind = "times of day" if holds_clock_times(self.filled(i)) else "dates"
            self.refuse(i, f"holds {kind}, which are not read; {_ELAPSED}")
        elif self.reading.timed and self._may_stage_loads(i):
            self.refuse(i, "holds dates that may stage the loads; head it start, and set start_date")
        else:
            self.warn(i, f"is not used, {_FINAL}; to fit cv, {_ELAPSED}" if self._undated else "is not used")


def _key(heading: Heading, cells: list[object], words: Vocabulary) -> str | None:
    """The heading's key, as far as the cells bear it out."""
    if heading.key is None and is_cased(heading.text, words.place):
        return words.find(heading.text, heading.unit, cells)
    if heading.key is None and "bottom" in words.keys and _DEPTHS.fullmatch(heading.text):
        return "bottom" if all(split_range(cell) for cell in cells) else None
    if heading.key in _TIMES and holds_dates(cells):
        return None
    if heading.key != "side" and fold(heading.text) in _ALSO_IN_WORDS:
        numbers = any(starts_as_number(str(cell)) and not is_date(cell) for cell in cells)
        return heading.key if numbers or all(cell in DASHES for cell in cells) else None
    return heading.key


def _word_if_input(heading: Heading, cells: list[object], words: Vocabulary) -> str | None:
    """The name of an unknown column that may hold inputs; None if it only describes."""
    word, *rest = re.split(r"\s*[(\[,/]", heading.text, maxsplit=1)
    # "E/cu" is no E, and "unit weight, effective" no unit weight.
    if rest and words.find(word) and not is_unit(rest[0].strip(")] ")):
        word = heading.text
    if heading.key or fold(word) in LABELS or not (_may_matter(cells) or "slips" in doubt(word, words.place)):
        return None
    return word


def _may_matter(cells: list[object]) -> bool:
    """Whether the cells under an unknown heading could be inputs or their units, not just descriptions."""
    words = (*FLAGS, "rigid", "rough", "above")
    inputs = any(is_number(cell) or split_range(cell) or str(cell).lower() in words for cell in cells)
    # S1 and S2 are labels, not powers of a second.
    return inputs or all(is_unit(str(cell)) and not re.fullmatch(r"[A-Z]\d", str(cell)) for cell in cells)
