"""Plots of the calibrated constants."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from elastolayer.analytic.favre.thesis import EPSILON, PUBLISHED
from elastolayer.comparisons.calibration.results import Calibration
from elastolayer.plots.curves import legend_above
from elastolayer.plots.style import (
    COLOURS,
    GREY,
    INK,
    MEASURED,
    axes_or_new,
    counted,
    line,
    new_figure,
    styled,
)

_CONSTANTS = {"alpha0": "α₀", "beta0": "β₀", "kappa": "κEe", "epsilon": "ε"}
_MOST_CURVES = 6


def _listed(calibrations: Calibration | Sequence[Calibration]) -> list[Calibration]:
    items = [calibrations] if isinstance(calibrations, Calibration) else calibrations
    return sorted(items, key=lambda item: item.nu)


def _few(items: list[Calibration]) -> list[Calibration]:
    """Evenly chosen among those that fit, as the others would flatten them."""
    items = [item for item in items if item.valid] or items
    return [
        items[place]
        for place in np.linspace(0, len(items) - 1, min(len(items), _MOST_CURVES)).round().astype(int)
    ]


@styled()
def plot_constants(
    calibrations: Sequence[Calibration], axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """alpha0, beta0, kappa and epsilon against nu, for each state and base, with Favre's published points.

    Args:
        calibrations: Results of `calibrate`.
        axes: The axes to draw on, one for each panel; by default, those of a new figure.
    """
    items = _listed(calibrations)
    panels = counted(list(new_figure(8, 6).subplots(2, 2, sharex=True).flat) if axes is None else axes, 4)
    for ax, (key, symbol) in zip(panels, _CONSTANTS.items(), strict=True):
        for look, (state, base) in enumerate(dict.fromkeys((item.state, item.base) for item in items)):
            series = [item for item in items if (item.state, item.base) == (state, base)]
            nu, values = np.array([(item.nu, getattr(item, key)) for item in series]).T
            ax.plot(nu, values, label=f"{state}, {base}", **line(look, markers=True))
            if (bad := np.array([not item.valid for item in series])).any():
                ax.plot(
                    nu[bad], values[bad], "x", color=COLOURS[1], markersize=10, label="the law fits badly"
                )
            if base == "bonded" and state in PUBLISHED:
                published = {"epsilon": EPSILON, **PUBLISHED[state]}
                ax.plot(published["nu"], published[key], label="published by Favre", **MEASURED)
        ax.set_ylabel(symbol)
        ax.margins(y=0.1)
    for ax in panels[2:]:
        ax.set_xlabel("Poisson's ratio ν")
    handles, labels = panels[0].get_legend_handles_labels()
    named = dict(zip(labels, handles, strict=True))
    panels[0].legend(named.values(), named)
    return panels


@styled()
def plot_kappa(calibrations: Calibration | Sequence[Calibration], ax: Axes | None = None) -> Axes:
    """The kappa that matches a rigid strip at each mu, and the single best value, for up to six nu.

    Args:
        calibrations: Results of `calibrate`.
        ax: The axes to draw on; by default, those of a new figure.
    """
    ax = axes_or_new(ax)
    for look, item in enumerate(_few([item for item in _listed(calibrations) if len(item.mu)])):
        ax.plot(
            item.mu, item.kappa_curve, label=f"ν = {item.nu:g}", markevery=0.15, **line(look, markers=True)
        )
        ax.plot(item.mu[[0, -1]], [item.kappa] * 2, color=line(look)["color"], linewidth=0.8)
    ax.plot([], [], color=GREY, linewidth=0.8, label="single best value")
    ax.axhline(1, color=INK, linestyle=":", label="Favre's choice")
    low, high = ax.get_ylim()
    # The curve has a pole where the law's edge force vanishes.
    ax.set(xlabel="Half-width over depth, μ", ylabel="κEe", ylim=(max(low, -2), min(high, 6)))
    legend_above(ax, 4)
    return ax


@styled()
def plot_residual(calibrations: Calibration | Sequence[Calibration], ax: Axes | None = None) -> Axes:
    """The error in the pressure that Favre's law returns, against the distance from a load's edge.

    Args:
        calibrations: Results of `calibrate`.
        ax: The axes to draw on; by default, those of a new figure.
    """
    ax = axes_or_new(ax)
    items = _few([item for item in _listed(calibrations) if len(item.psi)])
    for look, item in enumerate(items):
        ax.semilogx(item.psi, item.residual, label=f"ν = {item.nu:g}", **line(look))
    ax.axhline(0, color=INK, linewidth=0.8)
    if len(items) == 1 and np.isfinite(epsilon := items[0].epsilon):
        reach = (items[0].mu_min, items[0].psi.max())
        ax.fill_between(reach, -epsilon, epsilon, color="#ececec", zorder=0, label="±ε beyond μ_min")
    if epsilons := [item.epsilon for item in items if item.epsilon > 0]:
        ax.set_ylim(-2 * max(epsilons), 2 * max(epsilons))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.set(xlabel="Distance from the edge over depth, ψ", ylabel="Residual, as a share of the pressure")
    legend_above(ax, 4)
    return ax
