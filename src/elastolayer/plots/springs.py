"""Maps of the springs under a body, and what each kind does to its settlement and moment."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from elastolayer.design import BodySprings, SpringDesign, SpringModel
from elastolayer.fe.contact.frame import own_outline
from elastolayer.fe.grounds.springs.springs import is_polar
from elastolayer.model import Case, InputError, Raft
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.features import on_triangles
from elastolayer.output.labels import SPRING_TITLES, names_of, own_x, unit_labels
from elastolayer.output.units import units_of
from elastolayer.plots.style import INK, PALE, REFERENCE, SEQUENTIAL, counted, line, new_figure, plain, styled


@styled()
def plot_springs(
    design: SpringDesign, number: int = 1, axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Four panels for the body with this number, from 1: k in zones and on the grid, settlement and moment.

    For a rigid footing the last panel shows the error in settlement.

    Args:
        design: A result of `springs`.
        number: Which body, counted from 1.
        axes: The axes to draw on, one for each panel; by default, those of a new figure.
    """
    if not (1 <= number <= len(design.bodies) and design.bodies[number - 1].models):
        raise InputError(
            f"number: {number} names no body with springs; the case has {len(design.bodies)} bodies"
        )
    item, case = design.bodies[number - 1], design.case
    if axes is None:
        figure = new_figure(10, 7.4)
        # The layout leaves too little room for the labels of maps that share a grid with curves.
        figure.set_layout_engine("constrained", w_pad=0.2)
        name = names_of(design.case)[item.key]
        figure.suptitle(plain(f"Springs under {name}"), x=0.01, ha="left")
        axes = list(figure.subplots(2, 2).flat)
    zones, grid, settlement, last = panels = counted(axes, 4)
    every_k = np.concatenate([item.models[name].springs.k.ravel() for name in ("zones", "grid")])
    typical = item.models["uniform"].springs.k.item()
    # Springs at a corner, or that hold next to nothing, would flatten the scale.
    norm = LogNorm(max(every_k[every_k > 0].min(), typical / 30), min(every_k.max() * 1.01, typical * 30))
    for ax, name in ((zones, "zones"), (grid, "grid")):
        model = item.models[name]
        if len(item.y) > 1:
            _draw_map(ax, case, item, model, norm)
        else:
            _draw_steps(ax, case, model, typical)
        preloaded = ", with preloads" if model.springs.preload.any() else ""
        ax.set_title(f"{SPRING_TITLES[name]}{preloaded}")
    _draw_profiles(settlement, last, case, item)
    for ax in panels:
        ax.locator_params(axis="x", nbins=6)
    return panels


def _draw_map(ax: Axes, case: Case, item: BodySprings, model: SpringModel, norm: LogNorm) -> None:
    springs, units = model.springs, unit_labels(case)
    k, x, y = springs.k, springs.x_edges[:, None], springs.y_edges[None, :]
    if is_polar(item.body):
        pieces = math.ceil(180 / k.shape[1])
        k = np.repeat(k, pieces, axis=1)
        angles = np.linspace(0, 2 * np.pi, k.shape[1] + 1)
        x, y = x * np.cos(angles), x * np.sin(angles)
    x, y = np.broadcast_arrays(x, y)
    mesh = ax.pcolormesh(x, y, np.ma.masked_equal(k, 0), norm=norm, cmap=SEQUENTIAL, rasterized=True)
    mesh.set_cmap(mesh.get_cmap().with_extremes(bad=PALE))
    label = f"k ({units['subgrade_modulus']})" + ("" if k.all() else "; grey is 0")
    bar = ax.figure.colorbar(mesh, cax=ax.inset_axes((1.03, 0, 0.04, 1)), label=plain(label))
    span = (norm.vmax or 1) / (norm.vmin or 1)
    bar.locator = LogLocator(subs=(1, 1.5, 2, 3, 5, 7) if span < 30 else (1, 3))
    bar.formatter = FuncFormatter(lambda value, _: f"{value:.6g}")
    bar.ax.yaxis.set_minor_formatter(NullFormatter())
    if isinstance(item.body, Raft):
        ax.plot(
            *np.reshape(item.body.forces, (-1, 3)).T[:2], "s", color=INK, mec="white", mew=0.5, markersize=4
        )
        for x1, y1, x2, y2, _ in item.body.walls:
            ax.plot((x1, x2), (y1, y2), color=INK)
    ax.grid(False)
    if on_triangles(item.body):
        edges = (Path(np.vstack([loop, loop[:1]]), closed=True) for loop in own_outline(item.body).loops())
        mesh.set_clip_path(ax.add_patch(PathPatch(Path.make_compound_path(*edges), fill=False, color=INK)))
    ax.set_box_aspect(min(max(np.ptp(y) / np.ptp(x), 0.25), 2))
    ax.set(xlim=(x.min(), x.max()), ylim=(y.min(), y.max()))
    ax.set(xlabel=plain(f"{own_x(item.body)} ({units['length']})"), ylabel=plain(f"y ({units['length']})"))


def _draw_steps(ax: Axes, case: Case, model: SpringModel, uniform: float) -> None:
    units, k = unit_labels(case), model.springs.k[:, 0]
    ax.stairs(k, model.springs.x_edges, fill=True, facecolor=PALE, edgecolor=INK, linewidth=1)
    ax.axhline(uniform, label=SPRING_TITLES["uniform"], **line(0))
    ax.set_ylim(0, 1.15 * max(min(k.max(), 6 * uniform), uniform))
    ax.set(
        xlabel=plain(f"x from the centre ({units['length']})"),
        ylabel=plain(f"k ({units['subgrade_modulus']})"),
    )
    ax.legend(loc="upper center")


def _fullest_row(settlement: Array) -> int:
    """Of the lines along x with most of the body on them, the nearest to the middle."""
    counts = np.isfinite(settlement).sum(axis=0)
    fullest = np.flatnonzero(counts == counts.max())
    return int(fullest[np.abs(fullest - len(counts) // 2).argmin()])


def _draw_profiles(upper: Axes, lower: Axes, case: Case, item: BodySprings) -> None:
    units = unit_labels(case)
    # Moments over a plate are (part, x, y).
    raft = item.moment.ndim == 3
    row = (
        int(np.abs(np.nan_to_num(item.moment[0])).max(axis=0).argmax())
        if raft
        else _fullest_row(item.settlement)
    )

    def second(source: BodySprings | SpringModel) -> Array:
        if not item.moment.size:
            return np.asarray(
                100 * (source.settlement - item.settlement)[:, row] / np.nanmax(np.abs(item.settlement))
            )
        return source.moment[0, :, row] if raft else source.moment

    settling = units_of(case)["settlement"]
    upper.plot(item.x, item.settlement[:, row] * settling.factor, label="Continuum", **REFERENCE)
    lower.plot(item.x, second(item), label="Continuum", **REFERENCE)
    for look, (name, model) in enumerate(item.models.items()):
        errors = (model.settlement_error, model.moment_error)
        labels = [
            SPRING_TITLES[name] + (f": {error:.1%} off" if math.isfinite(error) else "") for error in errors
        ]
        upper.plot(item.x, model.settlement[:, row] * settling.factor, label=labels[0], **line(look))
        lower.plot(item.x, second(model), label=labels[1], **line(look))
    moment = f"Mx, sagging + ({units['plate_moment']})" if raft else f"Moment, sagging + ({units['moment']})"
    upper.set_ylabel(plain(f"Settlement ({settling.shown})"))
    lower.set_ylabel(plain(moment if item.moment.size else "Error in settlement (% of the peak)"))
    upper.yaxis.set_inverted(True)
    # A level footing's rounding errors must not fill the panel.
    low, high = sorted(upper.get_ylim())
    spare = max(0.1 * max(abs(low), abs(high)) - (high - low), 0) / 2
    upper.set_ylim(high + spare, low - spare)
    if not item.moment.size:
        lower.set_ylim(max(lower.get_ylim()[1], 1), min(lower.get_ylim()[0], -1))
    where = f", at y = {item.y[row] + 0.0:.4g} {units['length']}" if len(item.y) > 1 else ""
    for ax in (upper, lower):
        ax.set_xlabel(plain(f"{own_x(item.body)} ({units['length']}){where}"))
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1.01), borderaxespad=0, ncols=2, fontsize=8)
