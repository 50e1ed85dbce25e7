"""Gather all the faults of a file in one run.

A faulty value is left out and the rest is checked again. What its absence then causes is an echo, and is
known by its naming that key.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from elastolayer.model import Case, InputError
from elastolayer.model.base.errors import KeyedError, WholeCaseError

_ROUNDS = 8
# Values that let the checks go on past a missing key.
_STAND_INS = {"nu": 0.3, "E": 1e4, "EI": 1.0, "pressure": 1.0, "force": 1.0}
_STAND_INS |= dict.fromkeys(("thickness", "length", "width", "radius"), 1e6)
# No rectangle can stand in for these, since a raft's loads and zones are placed by them.
_RAFT_OUTLINES = ("vertices", "radius", "diameter", "strip_width")
# Further words by which an echo of each key is known.
_ECHOES = dict.fromkeys(("thickness", "bottom", "top"), "thickness top bottom")
_ECHOES |= dict.fromkeys(("length", "width", "radius"), "overlaps")
_ECHOES |= dict.fromkeys(("boreholes", "mesh"), "thickness") | dict.fromkeys(("beams", "rafts"), "loads")
_ECHOES |= {"subgrade": "layers", "measured": "times", "diameter": "radius", "inner_diameter": "inner_radius"}


class _KeyParts(NamedTuple):
    """Of "layers[2].creep.time": the list of `tables`, the `number` in it from 1, and that table's `key`.

    A key of the whole case has no tables.
    """

    tables: str
    number: int
    key: str


def _split_key(key: str) -> _KeyParts:
    match = re.match(r"(?:(\w+)\[(\d+)\]\.)?(\w*)", key)
    assert match is not None
    return _KeyParts(match[1] or "", int(match[2] or 0), match[3])


def _record(key: str) -> str:
    """The table that holds a key: "layers[2]" for "layers[2].nu", and "" for a key of the whole case."""
    return key.partition(".")[0] if "." in key else ""


def _bears_on(record: str, word: str, other: str) -> bool:
    """Whether a key lost from one table, or from a whole list of them, can cause a fault in the `other`."""
    between = word in ("at", "overlaps") or (word == "top" and record.startswith("layers"))
    return not other or record in ("", other, other.partition("[")[0]) or between


@dataclass
class Faults:
    """The faults `found` so far, and the keys `lost` through them, as (table, key)."""

    found: list[InputError] = field(default_factory=list)
    lost: set[tuple[str, str]] = field(default_factory=set)

    def add(self, fault: InputError, *keys: str) -> None:
        self.found += fault.faults if isinstance(fault, KeyedError) else [fault]
        self.lose(keys)

    def lose(self, keys: Iterable[str]) -> None:
        for key in keys:
            name = re.sub(r"\[\d+\]", "", key.split(".")[1] if "." in key else key)
            self.lost |= {(_record(key), word) for word in (name, *_ECHOES.get(name, "").split())}

    def is_echo(self, fault: KeyedError) -> bool:
        if self.found and isinstance(fault, WholeCaseError):
            return True
        own = _record(fault.key)
        # What follows a full stop or a line end is advice, which may name any key.
        words = set(re.findall(r"\w+", re.split(r"\. |\n", str(fault))[0]))
        return any(word in words and _bears_on(record, word, own) for record, word in self.lost)

    def checked(self, values: dict[str, Any]) -> Case | None:
        """The case, or None if there is any fault. `values` is changed in the search for more."""
        for _ in range(_ROUNDS):
            try:
                case = Case(**values)
            except KeyedError as error:
                known = set(map(str, self.found))
                self.found += [new for new in error.faults if str(new) not in known and not self.is_echo(new)]
                self.lose(fault.key for fault in error.faults)
                if not sum(_mend(values, fault) for fault in error.faults):
                    break
            else:
                return None if self.found else case
        return None


def _mend(values: dict[str, Any], fault: KeyedError) -> bool:
    """Leave a faulty value out, or stand in for a missing one. Return whether that could be done."""
    tables, number, key = _split_key(fault.key)
    if key in ("", "state", "layers", "loads", "beams", "rafts"):
        return False
    if tables == "rafts" and key in _RAFT_OUTLINES:
        return False
    if key == "shape":
        shape = "line" if values["state"].startswith("plane") else "point"
        values["loads"][number - 1] = {"shape": shape, "force": 1.0}
        return True
    table = values[tables][number - 1] if tables else values
    if isinstance(table, dict) and key in table:
        del table[key]
        return True
    if isinstance(table, dict) and key in _STAND_INS:
        table[key] = _STAND_INS[key]
        return True
    return False
