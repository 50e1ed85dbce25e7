"""From the response at a few frequencies to the response in time.

Consolidation and creep only dissipate, so every quantity is a mixture of decays at real rates λ >= 0. Under
a load put on at once, and at a Laplace variable s, it is

    R(t) = H(0) - ∫ exp(-λt) dμ(λ),        H(s) = H(0) - ∫ s/(s + λ) dμ(λ).

Weights for which Re Σ w s/(s + λ) = exp(-λt) at all λ thus give R(t) - H(0) = Re Σ w (H(s) - H(0)), whatever
μ is. They are fitted by least squares, with s = iω spaced evenly in log ω. The misfit falls as
exp(-π²/spacing), at half as many points as a trapezoidal rule on a contour needs, and it can be measured.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from elastolayer.fe.modal.cells import Numbers
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.schedule import Increment

# The frequencies of the two ends of time.
DRAINED = 0.0
UNDRAINED = math.inf
# How far the rates of the fit reach past the frequencies, as natural logarithms.
_SLOWER = 12
_FASTER = 16
_RATES_PER_FREQUENCY = 5


@dataclass(frozen=True, eq=False)
class Weights:
    """The value of each row is Re Σ `values` (row, frequency) × H(i `frequencies`); the two ends come first.

    `misfit` (row,) is its error, as a share of how much the quantity varies in time.
    """

    frequencies: Array
    values: Numbers
    misfit: Array


@dataclass(frozen=True)
class Inversion:
    """One refinement's frequencies. They serve the ages from `youngest` to `oldest`.

    More are added as needed. Where nothing drains or creeps, both ages are 0.
    """

    refinement: int
    youngest: float
    oldest: float

    @property
    def _digits(self) -> float:
        return min(self.refinement + 2.2, 11)

    @property
    def _spacing(self) -> float:
        return math.pi**2 / (math.log(10) * self._digits)

    def _frequencies(self, parts: Sequence[Increment]) -> Array:
        # A ramp that has only just stopped rising is as good as one that still does.
        ages = [part.oldest for part in parts]
        ages += [part.youngest for part in parts if part.youngest > 0.1**self._digits * part.oldest]
        # Frequencies count in units of 1/oldest, on one lattice, so that those of other ages are shared.
        lowest = math.log(self.oldest / max([self.oldest, *ages]))
        highest = math.log(self.oldest / min([self.youngest, *ages]))
        # They reach further past those ages for each digit. The fit's misfit shows if that was too little.
        lowest -= 0.4 * self._digits
        highest += 1.5 + 0.27 * self._digits
        numbers = range(round(lowest / self._spacing), round(highest / self._spacing) + 1)
        return np.array([math.exp(self._spacing * number) / self.oldest for number in numbers])

    def weights(self, rows: Sequence[Sequence[Increment]]) -> Weights:
        """The weights for the sum of each row of increments."""
        past = [[part for part in row if part.oldest] for row in rows]
        frequencies = np.empty(0)
        fitted = np.empty((len(rows), 0), dtype=complex)
        misfit = np.zeros(len(rows))
        if self.oldest:
            frequencies = self._frequencies([part for row in past for part in row])
            fitted, misfit = _fit(frequencies, past)
        # The fitted weights act on H(s) - H(0), so H(0) has what they leave of the load.
        on_before = np.array([sum(part.share for part in row) for row in past])
        drained = on_before - fitted.real.sum(axis=1)
        undrained = [sum(part.share for part in row if not part.oldest) for row in rows]
        ends = np.array([DRAINED, UNDRAINED])
        return Weights(np.append(ends, frequencies), np.column_stack([drained, undrained, fitted]), misfit)


def _still_to_come(rates: Array, row: Sequence[Increment]) -> Array:
    """The mean of exp(-λ age) over each increment's ages, times its share."""
    total = np.zeros(len(rates))
    for share, youngest, oldest in row:
        total += share * np.exp(-rates * youngest) * exprel(-rates * (oldest - youngest))
    return total


def _fit(frequencies: Array, rows: Sequence[Sequence[Increment]]) -> tuple[Numbers, Array]:
    """The weights (row, frequency) that fit each row's decay at all rates, and the misfit (row,)."""
    low, second, high = np.log(frequencies[[0, 1, -1]])
    log_rates = np.arange(low - _SLOWER, high + _FASTER, (second - low) / _RATES_PER_FREQUENCY)
    rates = np.append(0, np.exp(log_rates))
    # s/(s + λ) at s = iω, as (rate, frequency).
    filters = 1 / (1 - 1j * rates[:, None] / frequencies)
    basis = np.hstack([filters.real, -filters.imag])
    wanted = np.column_stack([_still_to_come(rates, row) for row in rows])
    found = np.linalg.lstsq(basis, wanted, rcond=1e-13)[0]
    real, imaginary = np.split(found.T, 2, axis=1)
    return real + 1j * imaginary, np.abs(basis @ found - wanted).max(axis=0)
