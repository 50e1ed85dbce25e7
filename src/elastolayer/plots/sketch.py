"""Sketches of a case, in section and in plan."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from elastolayer.model import Case, InputError, Layer, Solution, Strip
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.founding import founding_depths
from elastolayer.output.labels import names_of
from elastolayer.plots.curves import legend_above
from elastolayer.plots.frame import Frame, deepest_base, frame_for
from elastolayer.plots.ground_drawing import (
    BOREHOLE,
    SOILS,
    borehole_name,
    draw_plan,
    draw_section,
    fill_layers,
    name_layers,
    section_height,
)
from elastolayer.plots.meshed import Meshed
from elastolayer.plots.style import COLOURS, GREY, axes_or_new, plain, styled
from elastolayer.plots.terrain import borehole_route, section_terrain

_MOST_NAMES = 60


@styled()
def plot_sketch(subject: Case | Solution, ax: Axes | None = None, *, cut: str | None = None) -> Axes:
    """A section through the loads, or on the plane `cut` such as "x=2", with each layer's constants.

    Args:
        subject: A case, or its solution.
        ax: The axes to draw on; by default, those of a new figure.
        cut: The plane of the section.
    """
    case = subject if isinstance(subject, Case) else subject.case
    frame = frame_for(subject, cut, _sketch_depth(case))
    if frame.normal == 2:
        raise InputError("cut: a sketch needs a vertical cut; use x= or y=, or plot_plan")
    ax = axes_or_new(ax, height=section_height(frame, 6.8) + 0.7)
    if frame.mesh:
        _fill_mesh(ax, frame, frame.mesh)
    elif case.layers:
        terrain = section_terrain(case, frame)
        fill_layers(ax, terrain, frame.depth)
        name_layers(ax, case, terrain, frame.depth, constants=True)
    draw_section(ax, case, frame)
    return ax


def _fill_mesh(ax: Axes, frame: Frame, mesh: Meshed) -> None:
    """Soil from each piece of the surface downwards; the base is drawn over it."""
    tops = mesh.traces(mesh.surface, frame.along, frame.centre[frame.normal], frame.span)
    columns = np.hstack([tops, tops[:, ::-1] * (1, 0) + (0, frame.depth)])
    ax.add_collection(PolyCollection(list(columns), color=SOILS[0], linewidth=0, antialiased=False, zorder=0))


@styled()
def plot_layer(base: str) -> Axes:
    """The problem that a calibration solves, in symbols."""
    layer = Layer(thickness=1, E=1, nu=0)
    case = Case(state="plane-strain", base=base, layers=[layer], loads=[Strip(width=1.4, pressure=1)])
    ax = axes_or_new(None, 6, 2.8)
    ax.axhspan(0, 1, color=SOILS[0], linewidth=0, zorder=0)
    draw_section(ax, case, frame_for(case, margin=1.1))
    for text in ax.texts:
        if text.get_text().endswith(case.units.stress):
            text.set_text("p")
    ax.text(0, 0.55, "E, ν", ha="center")
    ax.set(xlabel="", ylabel="", xticks=[-0.7, 0, 0.7], xticklabels=["−μH", "0", "μH"])
    ax.set(yticks=[0, 1], yticklabels=["0", "H"])
    return ax


def _sketch_depth(case: Case) -> float | None:
    """Deep enough for every layer, unless the loads would shrink to nothing."""
    deepest = deepest_base(case) if math.isfinite(case.depth) else 1.3 * case.strata[-1].top
    return max(min(deepest, 12 * case.size), frame_for(case).depth) if case.mesh is None else None


@styled()
def plot_plan(subject: Case | Solution, ax: Axes | None = None) -> Axes:
    """The loads in plan, with the points where results were asked for or measured.

    Args:
        subject: A case, or its solution.
        ax: The axes to draw on; by default, those of a new figure.
    """
    case = subject if isinstance(subject, Case) else subject.case
    frame = frame_for(subject, margin=0.2 * case.size)
    ax = axes_or_new(ax, height=1.2 + min(6.5 * (frame.y[1] - frame.y[0]) / frame.width, 3.5))
    draw_plan(ax, case, frame, filled=True)
    ax.axhline(frame.centre[1], color=GREY, linewidth=0.8, linestyle="-.", label="section")
    for rows, marker, name in ((case.points, "+", "points"), (case.measured, "o", "measured")):
        if rows:
            x, y = np.array([row[:2] for row in rows[:2000]]).T
            ax.plot(x, y, marker, color=COLOURS[0], markerfacecolor="white", label=name, zorder=4)
            _number_points(ax, x, y)
    if case.boreholes:
        route = borehole_route(case)
        x, y = np.array([case.boreholes[row].at for row in route]).T
        ax.plot(x, y, "o:", color=BOREHOLE, linewidth=0.9, label="boreholes", zorder=4)
        for row in route:
            ax.annotate(
                borehole_name(case, row), case.boreholes[row].at, (4, -9), textcoords="offset points", size=8
            )
    deep = len(founding_depths(case)) > 1
    names = names_of(case)
    for item in case.bounded if len(case.placed) <= _MOST_NAMES else ():
        # Among a few, "footing 2"; among many, its number alone.
        name = item.name or names[case.key_of(item)].split(" ", len(case.placed) > 8)[-1] * (
            len(case.placed) > 1
        )
        place = (item.middle[0], item.bounds[2])
        words = f"{name[:20]}\n{f'z = {item.depth:g}' * deep}".strip().split("\n")
        ax.annotate(
            "\n".join(map(plain, words)),
            place,
            (0, -2),
            textcoords="offset points",
            ha="center",
            va="top",
            size=8,
        )
    ax.update_datalim(np.column_stack([frame.x, frame.y]))
    ax.autoscale()
    legend_above(ax, 4)
    return ax


def _number_points(ax: Axes, x: Array, y: Array) -> None:
    """Points above each other share a label."""
    places = list(zip(x.tolist(), y.tolist(), strict=True))
    for place in dict.fromkeys(places if len(places) <= 20 else ()):
        counts = [str(count) for count, other in enumerate(places, 1) if other == place]
        words = ", ".join(counts if len(counts) <= 3 else (counts[0], "…", counts[-1]))
        ax.annotate(words, place, (3, 3), textcoords="offset points", size=8, color=COLOURS[0])
