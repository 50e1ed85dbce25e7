"""The key that a typed word stands for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from elastolayer.inputs.numerals import size_of, unit_in
from elastolayer.inputs.schema import Spec
from elastolayer.inputs.units import conversion, is_unit
from elastolayer.model.base.symbols import SAME, fold, is_cased, known_remedy, remedy_for
from elastolayer.model.base.units import STRESS, Units

_GREATEST_VOID_RATIO = 30


def _is_stress(unit: str) -> bool:
    return is_unit(unit) and conversion(unit, STRESS, Units()) is not None


def _holds_stresses(symbol: str, unit: str, values: Sequence[object]) -> bool:
    """Whether an e or a Q cannot be a void ratio or a force."""
    own = [
        _is_stress(unit_in(value)) or (symbol == "e" and size_of(value) > _GREATEST_VOID_RATIO)
        for value in values
    ]
    return symbol in ("e", "e'", "Q") and (_is_stress(unit) or (bool(own) and all(own)))


@dataclass(frozen=True)
class Vocabulary:
    """The `keys` of one `place` in a case, such as "layers", and `aliases` for them by folded word."""

    keys: Mapping[str, Spec]
    place: str
    aliases: Mapping[str, str] = field(default_factory=dict)

    def find(self, typed: str, unit: str = "", values: Sequence[object] = ()) -> str | None:
        """The key, whatever the letter case and spacing, unless those make it another quantity."""
        if typed in self.keys:
            return typed
        if is_cased(typed, self.place) and not _holds_stresses(typed.strip(), unit, values):
            return None
        folded = fold(typed)
        own = (key for key in self.keys if fold(key) == folded)
        key = next(own, None) or self.aliases.get(folded) or SAME.get(self.place, {}).get(folded)
        return key if key in self.keys else None

    def remedy(self, typed: str) -> str:
        return remedy_for(typed, self._listed, self.place)

    def knows(self, typed: str) -> bool:
        """Whether the remedy for an unknown word is more than a list of the keys."""
        return bool(known_remedy(typed, self._listed, self.place))

    @property
    def _listed(self) -> list[str]:
        # A table of boreholes also has numbered keys for each layer, too many to list.
        return [key for key in self.keys if not re.search(r"_\d+$", key)]

    def proposed_for(self, typed: str) -> list[str]:
        """The keys that the remedy for a word names, whose absence is then no further fault."""
        named = re.findall(r"\w+", self.remedy(typed)) if self.knows(typed) else []
        return [word for word in named if word in self.keys]
