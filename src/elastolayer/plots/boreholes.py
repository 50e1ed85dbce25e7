"""The strata along a route through the boreholes."""

import numpy as np
from matplotlib.axes import Axes

from elastolayer.model import Case, InputError, Solution
from elastolayer.plots.ground_drawing import draw_borehole, draw_terrain, fill_layers, name_layers
from elastolayer.plots.style import axes_or_new, plain, styled
from elastolayer.plots.terrain import borehole_route, terrain_at


@styled()
def plot_boreholes(subject: Case | Solution, ax: Axes | None = None) -> Axes:
    """A section that runs from borehole to borehole, unfolded. `plot_plan` shows its route.

    Args:
        subject: A case with boreholes, or its solution.
        ax: The axes to draw on; by default, those of a new figure.
    """
    case = subject if isinstance(subject, Case) else subject.case
    if not case.boreholes:
        raise InputError("boreholes: the case has none; plot_sketch shows its level strata")
    route = borehole_route(case)
    places = np.array([case.boreholes[row].at for row in route])
    marks = np.append(0, np.cumsum(np.hypot(*np.diff(places, axis=0).T)))
    across = np.union1d(np.linspace(0, marks[-1], 1200), marks)
    terrain = terrain_at(case, across, *(np.interp(across, marks, line) for line in places.T))
    deepest = float(terrain.base.max())
    ax = axes_or_new(ax, height=3.8)
    fill_layers(ax, terrain, deepest)
    name_layers(ax, case, terrain, deepest, constants=True)
    draw_terrain(ax, case, terrain, deepest)
    for row, mark in zip(route, marks, strict=True):
        draw_borehole(ax, case, row, mark)
    length = plain(case.units.length)
    ax.set(xlabel=f"Distance along the route ({length})", ylabel=f"Depth z ({length})")
    ax.set(xlim=(-0.01 * marks[-1], 1.01 * marks[-1]), ylim=(1.07 * deepest, -0.1 * deepest))
    ax.spines["left"].set_bounds(0, 1.07 * deepest)
    ax.grid(False)
    return ax
