"""Design charts from a sweep."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter, LogLocator, NullFormatter

from elastolayer.inputs.varying import input_unit
from elastolayer.model.base.arrays import Array, Mask
from elastolayer.output.sweep_labels import input_heading, quantity_unit, setting_text, sweep_title
from elastolayer.output.units import with_unit
from elastolayer.plots.style import GREY, INK, counted, line, new_figure, plain, styled
from elastolayer.sweeps import Sweep
from elastolayer.sweeps.results import Setting

MAX_PANELS = 12
MAX_CURVES = 12


@styled()
def plot_sweep(sweep: Sweep, quantity: str, axes: Sequence[Axes] | None = None) -> tuple[Axes, ...]:
    """A quantity against the first input that varies, with a curve for each value of the second.

    Further inputs make panels. Beyond 12 curves or panels an even choice is drawn, and the title says so.

    Args:
        sweep: A result of `sweep`.
        quantity: The name of one of its `quantities`.
        axes: The axes to draw on, one for each panel; by default, those of a new figure.
    """
    keys = sorted(sweep.axes, key=lambda key: len(sweep.axes[key]) == 1)
    order = [list(sweep.axes).index(key) for key in keys]
    along, family = keys[0], keys[1] if len(keys) > 1 and len(sweep.axes[keys[1]]) > 1 else None
    rest = [key for key in keys[1:] if key != family]
    settings = list(product(*(sweep.axes[key] for key in rest)))
    shape = (len(sweep.axes[along]), len(sweep.axes[family]) if family else 1, len(settings))
    flags = np.reshape(
        [outcome.status == "missed" for outcome in sweep.outcomes], sweep.values(quantity).shape
    )
    own = quantity_unit(sweep, quantity)
    scale, unit = (100, "%") if quantity.endswith("_error") else (own.factor, own.shown)
    values, errors, marks = (
        array.transpose(order).reshape(shape)
        for array in (sweep.values(quantity), sweep.errors(quantity), flags)
    )
    missed = marks.astype(bool)
    curves, shown = _choice(shape[1], MAX_CURVES), _choice(shape[2], MAX_PANELS)
    panels = _new_panels(len(shown)) if axes is None else counted(axes, len(shown))
    for ax, panel in zip(panels, shown, strict=True):
        for number, curve in enumerate(curves):
            label = plain(setting_text(sweep.axes[family][curve])) if family else None
            at = (slice(None), curve, panel)
            _draw(ax, sweep.axes[along], scale * values[at], scale * errors[at], missed[at], number, label)
        title = ", ".join(
            f"{key.replace('+', ' = ')} = {setting_text(value)} {input_unit(sweep.case, key)}".strip()
            for key, value in zip(rest, settings[panel], strict=True)
        )
        ax.set(xlabel=plain(input_heading(sweep, along)), ylabel=plain(with_unit(quantity, unit)))
        ax.set_title(plain(title), fontsize=10)
        if np.isnan(values[:, curves, panel]).all():
            ax.text(0.5, 0.5, "no values", transform=ax.transAxes, ha="center", color=GREY)
    _legend(panels, plain(input_heading(sweep, family)) if family else None, beside=axes is None)
    if axes is None:
        thinned = " (some curves or panels left out)" * (len(curves) * len(shown) < shape[1] * shape[2])
        title = sweep_title(sweep) + thinned
        panels[0].figure.suptitle(plain(title), x=0.01, ha="left", fontsize=11, wrap=True)
    return panels


def _choice(count: int, most: int) -> list[int]:
    return [round(place) for place in np.linspace(0, count - 1, min(count, most))]


def _new_panels(count: int) -> tuple[Axes, ...]:
    columns = min(count, 2 if count == 4 else 3)
    rows = math.ceil(count / columns)
    figure = new_figure(*((7.5, 4.2) if count == 1 else (3.6 * columns + 1.6, 3.3 * rows + 0.3)))
    first = figure.add_subplot(rows, columns, 1)
    return (first, *(figure.add_subplot(rows, columns, place, sharey=first) for place in range(2, count + 1)))


def _draw(
    ax: Axes,
    inputs: Sequence[Setting],
    values: Array,
    errors: Array,
    missed: Mask,
    number: int,
    label: str | None,
) -> None:
    style = line(number, markers=True)
    if all(isinstance(value, float) for value in inputs):
        x = np.array(inputs, dtype=float)
        if (
            len(x) > 2
            and x.min() > 0
            and x.max() >= 20 * x.min()
            and not np.allclose(np.diff(np.sort(x), 2), 0)
        ):
            ax.set_xscale("log")
            ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if x.max() < 1e3 * x.min() else (1,)))
            ax.xaxis.set_major_formatter(FormatStrFormatter("%g"))
            ax.xaxis.set_minor_formatter(NullFormatter())
    else:
        # Nothing lies between two words.
        x, style["linestyle"] = np.arange(len(inputs), dtype=float), "none"
        ax.set_xticks(x, [plain(setting_text(value)) for value in inputs])
        ax.set_xlim(-0.5, len(x) - 0.5)
    rank = np.argsort(x)
    ax.plot(x[rank], values[rank], label=label, **style)
    ax.vlines(x, values - errors, values + errors, color=style["color"], linewidth=1)
    if missed.any():
        ax.plot(
            x[missed],
            values[missed],
            "o",
            label="tolerance missed",
            markersize=11,
            markerfacecolor="none",
            color=INK,
        )


def _legend(panels: Sequence[Axes], title: str | None, beside: bool) -> None:
    entries = {
        label: handle for ax in panels for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    if entries and beside:
        panels[0].figure.legend(entries.values(), entries, title=title, loc="outside right center")
    elif entries:
        panels[0].legend(entries.values(), entries, title=title)
