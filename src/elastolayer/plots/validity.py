"""Validity maps: a law's error in each cell of the grid, shaded by the share that it is within."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.patches import Patch

from elastolayer.model import InputError
from elastolayer.model.base.arrays import Array
from elastolayer.output.sweep_labels import law_title, map_title, setting_text
from elastolayer.plots.style import INK, PALE, counted, new_figure, styled
from elastolayer.sweeps.validity import ValidityMap

# The better the law, the darker, which holds in greyscale too.
_BANDS = {"within 5%": "#0b5a8f", "5 to 10%": "#74b3d8", "10 to 25%": "#fbe3c4", "over 25%": "#fffaf3"}
_LIMITS = (-1.0, 5.0 + 1e-9, 10.0 + 1e-9, 25.0 + 1e-9, 1e300)
_MOST_LABELS = 14


@styled()
def plot_validity(
    result: ValidityMap,
    axes: Sequence[Axes] | None = None,
    *,
    laws: Sequence[str] | None = None,
    moment: bool = False,
) -> tuple[Axes, ...]:
    """A panel for each law, over width and nu; for a beam, for each law and nu, over width and stiffness.

    Args:
        result: A result of `validity_map`.
        axes: The axes to draw on, one for each panel; by default, those of a new figure.
        laws: The names of the laws to draw; by default, all.
        moment: Whether to draw the error of a beam's moment, and not of its settlement.
    """
    laws = [law for law in laws or result.laws if np.isfinite(result.error(law, moment)).any()]
    if not laws:
        raise InputError("laws: none gives an error on this map; choose other laws or another problem")
    grid, beam = result.sweep.axes, result.problem == "beam"
    cuts = list(product(laws, range(len(grid["nu"])) if beam else [0]))
    if axes is None:
        columns = 1 if len(cuts) == 1 else 2
        rows = math.ceil(len(cuts) / columns)
        figure = new_figure(max(5.4 * columns, 7), 3.1 * rows + 0.9)
        axes = [figure.add_subplot(rows, columns, place + 1) for place in range(len(cuts))]
        title = (
            map_title(result).split(":")[0] + ": error of the bending moment" if moment else map_title(result)
        )
        figure.suptitle(f"{title} (%)", x=0.01, ha="left", fontsize=11)
        bands = _BANDS | (
            {"no value": PALE} if any(np.isnan(result.error(law, moment)).any() for law in laws) else {}
        )
        handles = [
            Patch(facecolor=colour, edgecolor="#999999", label=label) for label, colour in bands.items()
        ]
        figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), handlelength=1.6)
    panels = counted(axes, len(cuts))
    for ax, (law, place) in zip(panels, cuts, strict=True):
        error = 100 * result.error(law, moment)
        _shade(ax, error[place] if beam else error)
        for axis, values in ((ax.xaxis, grid["width"]), (ax.yaxis, grid["stiffness" if beam else "nu"])):
            every = math.ceil(len(values) / _MOST_LABELS)
            axis.set_ticks(
                np.arange(len(values))[::every] + 0.5, [f"{value:.3g}" for value in values[::every]]
            )
        ax.set_title(law_title(law) + f", ν = {setting_text(grid['nu'][place])}" * beam)
        ax.set_xlabel(f"{'Length' if beam else 'Width'} over depth, B/H")
        ax.set_ylabel("Stiffness EI/(E B³)" if beam else "Poisson's ratio ν")
    return panels


def _shade(ax: Axes, error: Array) -> None:
    colours = ListedColormap(list(_BANDS.values())).with_extremes(bad=PALE)
    ax.grid(False)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.pcolormesh(
        error, cmap=colours, norm=BoundaryNorm(_LIMITS, len(_BANDS)), edgecolors="white", linewidth=0.8
    )
    for (row, column), value in np.ndenumerate(error) if max(error.shape) <= _MOST_LABELS else ():
        if np.isfinite(value):
            text = f"{value:.1f}" if value < 9.95 else f"{value:.0f}" if value < 1e3 else ">999"
            colour = "white" if value <= _LIMITS[1] else INK
            ax.text(column + 0.5, row + 0.5, text, ha="center", va="center", fontsize=8, color=colour)
