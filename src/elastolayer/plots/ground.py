"""A solution's settlement in plan, and its stresses with depth."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from elastolayer.model import Case, Solution
from elastolayer.model.base.arrays import XX, YY, ZZ, Array, Mask
from elastolayer.model.derived.founding import founding_depth_at, founding_depths
from elastolayer.model.derived.points import heaviest_first, innermost
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.loading.loads import ConcentratedLoad
from elastolayer.model.results.solution import in_ground, plotted_at
from elastolayer.model.soil.boreholes import bottoms_at
from elastolayer.output.cells import number, place_text
from elastolayer.output.units import units_of
from elastolayer.plots.bands import banded
from elastolayer.plots.curves import legend_above
from elastolayer.plots.fields.grid import plan_line
from elastolayer.plots.frame import Frame, frame_for
from elastolayer.plots.ground_drawing import BACKED, draw_plan
from elastolayer.plots.style import (
    GREY,
    INK,
    REFERENCE,
    axes_or_new,
    counted,
    line,
    new_figure,
    plain,
    styled,
)
from elastolayer.plots.terrain import stations, top_at

MOST_LABELS = 60


def settlement_level(case: Case) -> str:
    """Where a map takes its settlements, in words."""
    levels = founding_depths(case)
    if len(levels) > 1 or case.has_pit:
        return "under each load at its own depth, and elsewhere at the top of the ground"
    return (
        f"at the founding level, z = {number(levels[0])} {case.units.length}"
        if levels[0]
        else "at the surface"
    )


def settlement_points(case: Case, x: Array, y: Array) -> Array:
    """The rows (x, y, z) at which a map takes them."""
    levels = founding_depths(case)
    z = founding_depth_at(case, x, y) if len(levels) > 1 or case.has_pit else np.full(x.shape, levels[0])
    return np.column_stack([x.ravel(), y.ravel(), z.ravel()])


def _settlements(solution: Solution, x: Array, y: Array) -> Array:
    """In the unit that is read; on a plane half-space, less that of the first place."""
    case = solution.case
    rows = settlement_points(case, x, y)
    values, inside = np.full(x.size, np.nan), in_ground(solution, rows)
    if inside.any():
        fields = plotted_at(solution, rows[inside], vertical=True)
        values[inside] = fields.difference if only_differences(case) else fields.settlement
    return np.asarray(values.reshape(x.shape) * units_of(case)["settlement"].factor)


@styled()
def plot_settlement_map(solution: Solution, ax: Axes | None = None) -> Axes:
    """Contours of settlement over the loads in plan; in a plane state, its profile.

    Args:
        solution: A result of `solve`.
        ax: The axes to draw on; by default, those of a new figure.
    """
    case, unit = solution.case, units_of(solution.case)["settlement"]
    if case.plane:
        return plot_settlement_profile(solution, ax)
    widest = max(item.outline.extent for item in case.placed) or case.size
    frame = frame_for(solution, margin=max(0.1 * case.size, widest / 4, min(widest, case.depth)))
    ax = axes_or_new(ax, 7.5, 0.7 + min(5.9 * (frame.y[1] - frame.y[0]) / frame.width, 5.2))
    # Many loads need several steps from each to the next.
    count = int(np.clip(5 * len(case.placed) ** 0.5, 48, 100))
    x, y = np.meshgrid(*(plan_line(case, frame, axis, count, 2) for axis in (0, 1)))
    values = _settlements(solution, x, y)
    scale = banded(values, _clear_of_forces(case, frame, x, y))
    ax.contourf(x, y, scale.clipped(values), scale.levels, colors=scale.colours.tolist())
    if len(levels := scale.isolines_within(values)):
        ax.contour(x, y, values, levels, colors=INK, linewidths=0.3, negative_linestyles="dashed")
    draw_plan(ax, case, frame)
    for footing, result in zip(
        case.footings * (len(case.footings) <= MOST_LABELS), solution.footings, strict=False
    ):
        text = number(result.settlement * unit.factor, 3)
        label = ax.text(*footing.outline.centroid, text, ha="center", va="center", zorder=5, **BACKED)
        label.set(fontsize=7, in_layout=False, clip_on=True)
    scale.draw(ax.inset_axes((1.03, 0.0, 0.03, 1.0)), _settlement_label(case))
    return ax


def _clear_of_forces(case: Case, frame: Frame, x: Array, y: Array) -> Mask:
    clear = np.ones(x.shape, dtype=bool)
    for load in (load for load in case.loads if isinstance(load, ConcentratedLoad)):
        clear &= load.edge_distance(x, y) > frame.width / 25
    return np.asarray(clear)


def _settlement_label(case: Case) -> str:
    datum = " less that at the left" if only_differences(case) else ""
    return f"Settlement{datum} ({units_of(case)['settlement'].shown})"


@styled()
def plot_settlement_profile(solution: Solution, ax: Axes | None = None) -> Axes:
    """The settlement across a plane section, or through the axis of an axisymmetric case."""
    ax = axes_or_new(ax, height=3.2)
    case, frame = solution.case, frame_for(solution)
    across, x, y = stations(case, frame, 240)
    values = np.where(_clear_of_forces(case, frame, x, y), _settlements(solution, x, y), np.nan)
    ax.plot(across, values, **REFERENCE)
    for item in case.placed:
        ax.axvspan(*item.bounds[:2], color="#f1f1f1", linewidth=0, zorder=0)
    ax.axhline(0, color=GREY, linewidth=0.8)
    ax.set(xlabel=plain(f"x ({case.units.length})"), ylabel=plain(_settlement_label(case)), xlim=frame.span)
    ax.yaxis.set_inverted(True)
    return ax


def vertical(solution: Solution, count: int = 36) -> tuple[Array, Array, Array]:
    """Rows (x, y, z) under the heaviest load, which are above an interface, and the interfaces."""
    case, frame = solution.case, frame_for(solution)
    load = heaviest_first(case)[0]
    x, y = np.array([innermost(load)]).T
    top, feet = float(top_at(case, x, y)[0]), bottoms_at(case, x, y)[0]
    deepest = frame.depth if case.mesh else min(max(frame.depth, min(feet[-1], 4 * frame.depth)), feet[-1])
    deepest = deepest if np.isfinite(feet[-1]) or case.mesh else frame.depth
    planes = (*feet[: 0 if case.mesh else -1], *case.sheets, *case.slips, load.depth)
    ends = np.unique([top, *(z for z in planes if top < z < deepest), deepest])
    ends = ends[np.diff(ends, prepend=-np.inf) > 1e-6 * deepest]
    # Each stretch has both its ends, and closes up towards them. Far from the load, less changes.
    reach = load.outline.extent / 2 or deepest
    weights = np.sqrt(np.abs(np.diff(np.arcsinh((ends - load.depth) / reach))))
    counts = np.maximum(count * weights / weights.sum(), np.clip(count // len(ends), 2, 6)).astype(int)
    shares = [(1 - np.cos(np.linspace(0, np.pi, own))) / 2 for own in counts]
    z = np.concatenate(
        [a * (1 - share) + b * share for (a, b), share in zip(pairwise(ends), shares, strict=True)]
    )
    z = z[np.abs(z - load.depth) >= (deepest - top) / 12 * isinstance(load, ConcentratedLoad)]
    rows = np.column_stack([np.full(len(z), x[0]), np.full(len(z), y[0]), z])
    inside = in_ground(solution, rows)
    return rows[inside], np.append(np.diff(z) == 0, False)[inside], ends[1:-1]


def finish_vertical(ax: Axes, case: Case, rows: Array, jumps: Array) -> None:
    for depth in jumps:
        ax.axhline(depth, color=GREY, linewidth=0.7)
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.set_ylabel(plain(f"Depth z ({case.units.length}), at {place_text(case, (*rows[0, :2], 0))}"))
    ax.set_ylim(rows[-1, 2], 0)


@styled()
def plot_depth_profile(solution: Solution, axes: Sequence[Axes] | None = None) -> tuple[Axes, ...]:
    """The added stresses and the settlement down through the heaviest load.

    Args:
        solution: A result of `solve`.
        axes: The axes to draw on, one for each panel; by default, those of a new figure.
    """
    case, unit = solution.case, units_of(solution.case)["settlement"]
    rows, above, jumps = vertical(solution)
    fields = plotted_at(solution, rows, above)
    own = (
        list(new_figure(7.5, 4.2).subplots(1, 2, sharey=True, width_ratios=(3, 2))) if axes is None else axes
    )
    stresses, settlements = counted(own, 2)
    stresses.plot(fields.stress[:, ZZ], rows[:, 2], label="σzz", **REFERENCE)
    for look, (name, part) in enumerate((("σxx", XX), ("σyy", YY))):
        stresses.plot(fields.stress[:, part], rows[:, 2], label=name, **line(look))
    settlements.plot(
        (fields.difference if only_differences(case) else fields.settlement) * unit.factor,
        rows[:, 2],
        **REFERENCE,
    )
    for ax in (stresses, settlements):
        finish_vertical(ax, case, rows, jumps)
    stresses.set_xlabel(plain(f"Added stress, compression + ({case.units.stress})"))
    settlements.set(
        xlabel=plain(f"Settlement{' less the top one' * only_differences(case)} ({unit.shown})"), ylabel=""
    )
    legend_above(stresses)
    return stresses, settlements
