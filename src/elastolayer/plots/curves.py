"""Laws' curves over the reference, with their errors in a second panel."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from elastolayer.comparisons.results import Comparison, LawResult
from elastolayer.model import Solution
from elastolayer.model.base.arrays import Array
from elastolayer.plots.style import INK, REFERENCE, counted, line, new_figure, plain, stacked

_FEW = 4

_LEAST_PERCENT = 0.01


class Curve(NamedTuple):
    """A law's `values`, and the `reference` that they are judged by. `look` numbers its line style."""

    label: str
    look: int
    values: Array
    reference: Array


class Panels(NamedTuple):
    """Values and errors against one position: side by side if that is a depth, which runs down the page."""

    values: Axes
    errors: Axes
    upright: bool

    def plot(self, ax: Axes, position: Array, values: Array, **look: Any) -> None:
        ax.plot(*((values, position) if self.upright else (position, values)), **look)


def reference_label(solution: Solution) -> str:
    return {"fe": "Finite elements", "exact": "Exact solution", "skfem": "scikit-fem"}[solution.method]


def _by_rank(comparison: Comparison) -> list[str]:
    return [name for names in comparison.ranked.values() for name in names]


def law_look(comparison: Comparison, name: str) -> int:
    """A law keeps one line style in every plot of a comparison."""
    return _by_rank(comparison).index(name)


def plotted(comparison: Comparison, gives: Callable[[LawResult], object]) -> list[str]:
    """Of the laws that give something, the best few and those that were asked for."""
    names = [name for name in _by_rank(comparison) if gives(comparison.laws[name])]
    return [name for place, name in enumerate(names) if place < _FEW or name in comparison._asked]


def law_label(comparison: Comparison, name: str) -> str:
    law = comparison.laws[name]
    return plain(law.title) + ("" if law.valid else " (conditions not met)")


def panels(axes: Sequence[Axes] | None, upright: bool = False) -> Panels:
    if axes is None and upright:
        axes = list(new_figure(7.5, 5).subplots(1, 2, sharey=True, width_ratios=(3, 2)))
    values, errors = stacked(None, (3.5, 1.7)) if axes is None else counted(axes, 2)
    return Panels(values, errors, upright)


def draw_curves(
    pair: Panels, position: Array, reference: Curve, curves: Sequence[Curve], joined: bool = True
) -> None:
    """Draw lines, or only markers for points that are not `joined`."""
    apart = {} if joined else {"linestyle": "none", "markerfacecolor": "none", "markersize": 6}
    look = (
        REFERENCE if joined else REFERENCE | apart | {"marker": "_", "markersize": 14, "markeredgewidth": 2}
    )
    pair.plot(pair.values, position, reference.values, label=reference.label, **look)
    for curve in curves:
        known = np.isfinite(curve.values)
        style = line(curve.look, markers=not (joined and (known[1:] & known[:-1]).any())) | apart
        pair.plot(pair.values, position, curve.values, label=curve.label, **style)
        peak = np.abs(np.nan_to_num(curve.reference)).max()
        if not np.allclose(curve.reference, reference.values, rtol=0, atol=2e-3 * peak, equal_nan=True):
            own = style | {
                "linestyle": "-" if joined else "none",
                "linewidth": 0.8,
                "marker": "" if joined else "_",
            }
            pair.plot(pair.values, position, curve.reference, label="    its own reference", **own)
        errors = 100 * (curve.values - curve.reference) / (peak or np.nan)
        pair.plot(pair.errors, position, errors, label=curve.label, **style)
    (pair.errors.axvline if pair.upright else pair.errors.axhline)(0, color=INK, linewidth=0.8)
    # The rounding errors of a law that is exact must not fill the panel.
    span = np.array([(position[0], -_LEAST_PERCENT), (position[0], _LEAST_PERCENT)])
    pair.errors.update_datalim(span[:, ::-1] if pair.upright else span)
    if not curves:
        pair.errors.text(0.5, 0.7, "No law gives this quantity", transform=pair.errors.transAxes, ha="center")
        (pair.errors.xaxis if pair.upright else pair.errors.yaxis).set_ticks([])
    if not joined:
        pair.errors.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        pair.errors.set_xlim(0.5, len(position) + 0.5)


def name_axes(pair: Panels, position: str, values: str, downward: bool = False) -> tuple[Axes, Axes]:
    position, values = plain(position), plain(values)
    if pair.upright:
        pair.values.set(xlabel=values, ylabel=position)
        pair.errors.set_xlabel("Error (% of the peak)")
    else:
        pair.values.set_ylabel(values)
        pair.errors.set(xlabel=position, ylabel="Error\n(% of the peak)")
    # The error then lies on the same side of zero as the law does of the reference.
    for ax in (pair.values, pair.errors):
        ax.yaxis.set_inverted(downward or pair.upright)
    legend_above(pair.values)
    return pair.values, pair.errors


def legend_above(ax: Axes, columns: int = 3) -> None:
    """A legend that hides no data."""
    labels = ax.get_legend_handles_labels()[1]
    columns = min(columns, max(85 // (8 + max(map(len, labels), default=0)), 1))
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1.01), borderaxespad=0, ncols=columns, frameon=False)
