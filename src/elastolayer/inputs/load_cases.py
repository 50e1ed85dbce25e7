"""Load cases as people write them: tables of sizes in a case file, and columns such as "force G"."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from elastolayer.inputs.schema import FORCE, LINE_LOAD, RATIO, STRESS, Quantity, Scalar, Spec
from elastolayer.inputs.units import conversion, is_unit
from elastolayer.inputs.values import Reading, read_scalar, shown
from elastolayer.inputs.vocabulary import Vocabulary
from elastolayer.model import Units
from elastolayer.model.base.errors import KeyedError
from elastolayer.model.base.symbols import fold

_LOADING = ("loads", "beams", "rafts")
_STIFFNESSES = ("E", "EI")
_EXAMPLE = "{ lasting = { G = 1, Q = 0.3 } }"


def read_combinations(value: object, key: str, reading: Reading) -> dict[str, dict[str, object]]:
    """The factors of each combination. Tables that are read later may have a column for each load case."""
    if not isinstance(value, Mapping) or not all(isinstance(own, Mapping) for own in value.values()):
        raise KeyedError(key, f"must give each a name and factors, as in {_EXAMPLE}, not {shown(value)}")
    reading.load_cases += dict.fromkeys(own.strip() for factors in value.values() for own in factors)
    return {
        name: {own: _factor(factor, f"{key}.{name}.{own}", reading) for own, factor in factors.items()}
        for name, factors in value.items()
    }


def _factor(value: object, key: str, reading: Reading) -> object:
    if isinstance(value, Mapping):
        raise KeyedError(key, 'must be a number; put a name that holds a full stop in quotes, as in "6.10a"')
    return read_scalar(value, RATIO, key, reading)


def _is_size(key: str, spec: Spec) -> bool:
    """Whether a key such as "loads[2].force" says how large a load is."""
    has_force = isinstance(spec, Quantity) and spec.dimension.force != 0
    return has_force and key.startswith(_LOADING) and key.rpartition(".")[2] not in _STIFFNESSES


def read_value(value: object, spec: Scalar, key: str, reading: Reading) -> object:
    """One value or, for the size of a load, one for each load case."""
    if isinstance(value, Mapping) and _is_size(key, spec):
        return {name: read_scalar(own, spec, f"{key}.{name}", reading) for name, own in value.items()}
    return read_scalar(value, spec, key, reading)


def read_values(value: object, spec: Quantity, key: str, reading: Reading) -> object:
    """A list, for which a lone value may stand. The size of a load may have one for each load case."""
    if isinstance(value, Mapping) and _is_size(key, spec):
        return {name: read_values(own, spec, f"{key}.{name}", reading) for name, own in value.items()}
    items = value if isinstance(value, list) else [value]
    return [read_value(item, spec, key, reading) for item in items]


@dataclass(frozen=True)
class _WithLoadCases(Vocabulary):
    """It also has a key such as "force G" for each of the `sizes` and each of the `load_cases`."""

    sizes: Sequence[str] = ()
    load_cases: Sequence[str] = ()

    def find(self, typed: str, unit: str = "", values: Sequence[object] = ()) -> str | None:
        """A load case's bare name heads a column if its unit, or else the table, leaves one size to mean."""
        if typed in self.load_cases:
            if len(self.sizes) == 1 and (unit or typed not in self.keys):
                return f"{self.sizes[0]} {typed}"
            size = _size_in(unit)
            if size in self.sizes:
                return f"{size} {typed}"
        return super().find(typed, unit, values)

    @property
    def _plain(self) -> Vocabulary:
        """Without the columns of the load cases."""
        return Vocabulary({key: spec for key, spec in self.keys.items() if " " not in key}, self.place)

    def knows(self, typed: str) -> bool:
        return typed in self.load_cases or self._plain.knows(typed)

    def remedy(self, typed: str) -> str:
        example = f"'{'force' if 'force' in self.sizes else self.sizes[0]} {{}}'"
        if typed in self.load_cases:
            return f"say which size of that load case it holds, as in {example.format(typed)}"
        remedy = self._plain.remedy(typed)
        if self.knows(typed) and not re.fullmatch(r"[A-Z]", typed):
            return remedy
        named = ", ".join(self.load_cases)
        return f"{remedy}. A load case needs a factor in combinations, which name {named}"


def _size_in(unit: str) -> str:
    """The size that a unit implies, if any. In plane strain a force is per unit length."""
    for size, spec in (("pressure", STRESS), ("force", FORCE), ("force", LINE_LOAD)):
        if is_unit(unit) and conversion(unit, spec.dimension, Units()) is not None:
            return size
    return ""


def with_load_cases(words: Vocabulary, load_cases: Sequence[str]) -> Vocabulary:
    """The words of a table, with a column for each size and load case, in either order."""
    sizes = [key for key, spec in words.keys.items() if _is_size(f"{words.place}.{key}", spec)]
    if not (sizes and load_cases):
        return words
    pairs = [(size, name) for size in sizes for name in load_cases]
    keys = {f"{size} {name}": words.keys[size] for size, name in pairs}
    aliases = {fold(name + size): f"{size} {name}" for size, name in pairs}
    aliases |= {fold(key): key for key in keys}
    return _WithLoadCases(
        {**words.keys, **keys}, words.place, {**aliases, **words.aliases}, sizes, load_cases
    )


def by_load_case(record: Mapping[str, Any], place: str) -> dict[str, Any]:
    """A row of a table, with the cells of each size gathered by load case."""
    gathered = {key: cell for key, cell in record.items() if " " not in key}
    for key, cell in record.items():
        size, _, name = key.partition(" ")
        if not name:
            continue
        if size in record:
            remedy = "keep one of the two, and start the other's heading with #"
            raise KeyedError(f"{place}.{size}", f"is given both whole and by load case; {remedy}")
        gathered.setdefault(size, {})[name] = cell
    return gathered
