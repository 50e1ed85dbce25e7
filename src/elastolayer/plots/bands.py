"""A colour scale in round bands, which singular values do not flatten."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.ticker import FuncFormatter, MaxNLocator

from elastolayer.model.base.arrays import Array, Mask
from elastolayer.output.cells import number
from elastolayer.plots.style import DIVERGING, SEQUENTIAL, plain

Extend = Literal["neither", "min", "max", "both"]

_EXTENDS: tuple[Extend, ...] = ("neither", "min", "max", "both")
_BULBS = np.array([0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.0])
# Values within this share of the range from an end need no band of their own.
_SLIGHT = 0.01


@dataclass(frozen=True, eq=False)
class Scale:
    """Bands between `levels`, with their `colours` (n, 4). Values go on past the ends named by `extend`."""

    levels: Array
    colours: Array
    extend: Extend

    @property
    def colour_map(self) -> ListedColormap:
        return ListedColormap(self.colours)

    def isolines_within(self, values: Array) -> Array:
        """The inner levels that are crossed. Zero's line would trace rounding errors in unloaded ground."""
        inner, known = self.levels[1:-1], values[np.isfinite(values)]
        crossed = (inner > known.min(initial=np.inf)) & (inner < known.max(initial=-np.inf))
        return np.asarray(inner[crossed & (inner != 0)])

    def bands(self, values: Array) -> Array:
        """Each value's place on the scale, from 0 to the number of bands."""
        return np.asarray(np.interp(values, self.levels, np.arange(len(self.levels))))

    def clipped(self, values: Array) -> Array:
        """Values for filled contours: what lies past the scale takes the colour of its end."""
        hair = 1e-6 * np.diff(self.levels).min()
        return np.asarray(np.clip(values, self.levels[0] + hair, self.levels[-1] - hair))

    def draw(self, ax: Axes, label: str = "", most: int = 11) -> None:
        """Fill these axes with the colour bar, numbering at `most` so many levels."""
        colours = ScalarMappable(BoundaryNorm(self.levels, len(self.colours)), self.colour_map)
        text = FuncFormatter(lambda level, _: number(level, 5))
        bar = ax.figure.colorbar(colours, cax=ax, extend=self.extend, format=text, label=plain(label))
        every = math.ceil(len(self.levels) / most)
        bar.set_ticks(self.levels[int((self.levels < 0).sum()) % every :: every].tolist())
        bar.minorticks_off()


def banded(
    values: Array, calm: Mask, *, floor: float = 0.0, bulbs: bool = False, from_zero: bool = True
) -> Scale:
    """A scale that spans the `calm` values, and at least ± `floor` if they all lie within that.

    Its steps are even, or for `bulbs` tenths of the peak.
    """
    known = np.isfinite(values)
    chosen = values[known & calm] if (known & calm).any() else values[known]
    low, high = float(chosen.min(initial=np.inf)), float(chosen.max(initial=-np.inf))
    peak = max(-low, high)
    if peak <= floor:
        low, high = -(floor or 1), floor or 1
    elif from_zero or high - low < 1e-3 * peak:
        low, high = (low if low < -4 * _SLIGHT * peak else 0), (high if high > 4 * _SLIGHT * peak else 0)
    levels = _bulb_levels(low, high, bool(calm.all())) if bulbs else _even_levels(low, high)
    slack = _SLIGHT * (high - low)
    under, over = (values[known] < levels[0] - slack).any(), (values[known] > levels[-1] + slack).any()
    return Scale(levels, _colours(levels), _EXTENDS[int(under) + 2 * int(over)])


def _even_levels(low: float, high: float) -> Array:
    # The locator takes a very small range for an empty one.
    power, slack = 10.0 ** math.floor(math.log10(high - low)), _SLIGHT * (high - low) / 2
    ends = ((low + slack) / power, (high - slack) / power)
    return np.asarray(np.round(MaxNLocator(18, steps=[1, 2, 5, 10]).tick_values(*ends), 9) * power + 0.0)


def _bulb_levels(low: float, high: float, bounded: bool) -> Array:
    """Shares of the peak, which under a flexible load is its pressure, or of a round stand-in for it."""
    peak = float(f"{max(-low, high):.{2 if bounded else 0}e}")
    # A load of 80 kPa that overshoots to 80.2 keeps its round shares.
    rounded = float(f"{peak:.1e}")
    if rounded < peak < (1 + _SLIGHT / 2) * rounded:
        peak = rounded
    counts = [int(((1 - _SLIGHT) * end / peak > _BULBS).sum()) + 1 if end else 0 for end in (-low, high)]
    return np.asarray(peak * np.concatenate([-_BULBS[: counts[0]][::-1], [0], _BULBS[: counts[1]]]))


def _colours(levels: Array) -> Array:
    count, below = len(levels) - 1, int((levels < 0).sum())
    steps = np.arange(count) + 0.5
    if levels[0] < 0 < levels[-1]:
        return np.asarray(colormaps[DIVERGING](0.5 + 0.45 * (steps - below) / max(below, count - below)))
    return np.asarray(colormaps[SEQUENTIAL](0.9 * steps[:: -1 if below else 1] / count))
