"""Measured settlements beside those of the ground fitted to them."""

import numpy as np
from matplotlib.axes import Axes

from elastolayer.comparisons.fit.ground import GroundFit
from elastolayer.output.cells import place_text
from elastolayer.output.units import units_of, with_unit
from elastolayer.plots.curves import legend_above
from elastolayer.plots.style import COLOURS, MEASURED, axes_or_new, plain, styled


@styled()
def plot_ground_fit(fit: GroundFit, ax: Axes | None = None) -> Axes:
    """The measured and the fitted settlements: against time if they have times, and else against place.

    Args:
        fit: A result of `fit_ground`.
        ax: The axes to draw on; by default, those of a new figure.
    """
    ax, unit = axes_or_new(ax), units_of(fit.solution.case)["settlement"]
    (_in_time if len(fit.times) and fit.times[-1] else _in_plan)(ax, fit, unit.factor)
    ax.set_ylabel(plain(with_unit("Settlement", unit.shown)))
    ax.yaxis.set_inverted(True)
    legend_above(ax)
    return ax


def _in_plan(ax: Axes, fit: GroundFit, factor: float) -> None:
    case = fit.solution.case
    x, y, measured = np.array(case.measured).T
    along, name = (x, "x") if not np.ptp(y) else (y, "y") if not np.ptp(x) else (np.arange(len(x)) + 1.0, "")
    ax.plot(along, factor * measured, label="Measured", **MEASURED)
    ax.plot(
        along, factor * fit.fitted, "_", color=COLOURS[0], markersize=16, markeredgewidth=2, label="Fitted"
    )
    ax.set_xlabel(plain(with_unit(name, case.units.length)) if name else "Measurement")


def _in_time(ax: Axes, fit: GroundFit, factor: float) -> None:
    """The places that settle most. The bars are the forecast's 95% intervals."""
    case = fit.solution.case
    rows, when = np.array(case.measured), np.array(case.measured_times)
    shown = np.argsort(-np.nan_to_num(np.abs(fit.final)), kind="stable")[: len(COLOURS)]
    last = np.nanmax([fit.times[-1], fit.solution.course.t90 if fit.solution.course else 0.0])
    times = np.linspace(0, np.sqrt(last), 80) ** 2
    curves = np.array([instant.settlement for instant in fit.solution.over_time(fit.places[shown], times)])
    ahead = fit.times > when.max()
    for place, curve, colour in zip(shown, curves.T, COLOURS, strict=False):
        ax.plot(
            times,
            factor * curve,
            color=colour,
            label=plain(f"Fitted at {place_text(case, fit.places[place])}"),
        )
        own = (rows[:, :2] == fit.places[place, :2]).all(axis=1)
        label = "Measured" if place == shown[-1] else None
        ax.plot(when[own], factor * rows[own, 2], label=label, **MEASURED)[0].set_color(colour)
        values, errors = factor * fit.forecast[ahead, place], factor * fit.forecast_errors[ahead, place]
        ax.errorbar(fit.times[ahead], values, errors, fmt="none", color=colour, capsize=3)
    ax.set_xlabel(plain(with_unit("Time", case.units.time)))
