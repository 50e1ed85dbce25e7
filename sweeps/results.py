"""The results of a sweep."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from elastolayer.display import Displayed
from elastolayer.model import Case, InputError
from elastolayer.model.base.arrays import Array
from elastolayer.model.base.errors import nearest
from elastolayer.model.case import Method

Setting = float | str | bool


class Value(NamedTuple):
    """A number with its absolute error, which is NaN where none was estimated."""

    value: float
    error: float = math.nan
    unit: str = ""


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """One point of the grid: its `values` by name, such as "points[1].settlement", or else its `failure`."""

    inputs: Mapping[str, Setting]
    values: Mapping[str, Value]
    converged: bool = False
    failure: str = ""
    notes: tuple[str, ...] = ()
    reused: bool = False
    # For each law that was asked for by name and gave nothing, a sentence that names it and says why.
    _skipped: Mapping[str, str] = field(default_factory=dict, repr=False)

    @property
    def status(self) -> str:
        return "failed" if self.failure else "ok" if self.converged else "missed"


@dataclass(frozen=True, kw_only=True)
class Sweep(Displayed):
    """An outcome for each combination of the `axes`, the last varying fastest.

    Calibrations have no `case`, and no `method` but one among their `axes`.
    """

    axes: Mapping[str, tuple[Setting, ...]]
    outcomes: tuple[Outcome, ...]
    case: Case | None = None
    method: Method | None = None

    @property
    def converged(self) -> bool:
        """Whether no case failed or missed its tolerance."""
        return all(outcome.status == "ok" for outcome in self.outcomes)

    @property
    def quantities(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for outcome in self.outcomes for name in outcome.values))

    def values(self, quantity: str) -> Array:
        """One quantity over the grid, with an axis for each input; NaN where a case gave none."""
        return self._grid(quantity, 0)

    def errors(self, quantity: str) -> Array:
        return self._grid(quantity, 1)

    def unit(self, quantity: str) -> str:
        """The unit of a quantity; where it changes with the state, each of them."""
        units = (outcome.values[quantity].unit for outcome in self.outcomes if quantity in outcome.values)
        return " or ".join(dict.fromkeys(units))

    def _grid(self, quantity: str, part: int) -> Array:
        if quantity not in self.quantities:
            remedy = nearest(quantity, self.quantities) if self.quantities else "every case failed"
            raise InputError(f"quantity: the sweep has no '{quantity}'; {remedy}")
        numbers = [outcome.values.get(quantity, Value(math.nan))[part] for outcome in self.outcomes]
        return np.array(numbers, dtype=float).reshape([len(axis) for axis in self.axes.values()])
