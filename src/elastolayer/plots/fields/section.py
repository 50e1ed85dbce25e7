"""Flat pictures, drawn by matplotlib: sections, isolines and the deformed shape."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet

from elastolayer.model import Solution
from elastolayer.model.base.arrays import Array
from elastolayer.output.cells import number
from elastolayer.plots.fields.quantities import quantity_named
from elastolayer.plots.fields.scene import Scene, flat_scene, kind_named, time_for
from elastolayer.plots.frame import frame_for
from elastolayer.plots.ground_drawing import BACKED, draw_plan, draw_section, name_layers, section_height
from elastolayer.plots.load_drawing import Warp
from elastolayer.plots.style import GREY, INK, axes_or_new, plain, styled
from elastolayer.plots.terrain import section_terrain


def plot_section(
    solution: Solution,
    field: str = "stress_zz",
    kind: str = "section",
    *,
    cut: str | None = None,
    depth: float | None = None,
    margin: float | None = None,
    time: float | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a field on one plane, without OpenGL. The options are those of `view`.

    Args:
        solution: A result of `solve`.
        field: What to show, such as "settlement" or "stress_zz".
        kind: The kind of picture, such as "section" or "bulbs".
        cut: The plane, such as "y=0" or "z=2".
        depth: The depth at which the picture ends (length).
        margin: How far it reaches beside the loads (length).
        time: The time to show, for a case with times (time).
        ax: The axes to draw on; by default, those of a new figure.
    """
    frame = frame_for(solution, cut, depth, margin)
    quantity, chosen = quantity_named(field), kind_named(kind, solution.case, frame)
    scene = flat_scene(solution, frame, quantity, chosen, time_for(solution.case, quantity, time))
    return draw_flat(scene, ax)


def plot_bulbs(solution: Solution) -> Axes:
    """The pressure bulbs on a grid that is just fine enough for a page."""
    return draw_flat(flat_scene(solution, frame_for(solution), quantity_named("zz"), "bulbs", coarse=True))


@styled()
def draw_flat(scene: Scene, ax: Axes | None = None) -> Axes:
    frame, scale, (grid,) = scene.frame, scene.scale, scene.grids
    in_plan = frame.normal == 2
    height = (
        min(6.3 * (frame.y[1] - frame.y[0]) / frame.width, 6.3) if in_plan else section_height(frame, 6.3)
    )
    ax = axes_or_new(ax, 8.2, max(height, 2.2) + 1.35)
    places = scene.positions(grid).reshape(*grid.shape, 3).squeeze()
    across, down = places[..., frame.along], places[..., 1 if in_plan else 2]
    values = scene.values(grid).reshape(across.shape)
    ax.contourf(
        across,
        down,
        scale.clipped(values),
        scale.levels,
        colors=scale.colours.tolist(),
        zorder=0.5,
        corner_mask=not scene.case.has_pit,
    )
    levels = scale.isolines_within(values).tolist()
    if scene.kind == "deformed":
        warp = _warp(scene, across, down)
        _draw_net(ax, scene, warp)
        draw_section(ax, scene.case, frame, warp)
    else:
        (draw_plan if in_plan else draw_section)(ax, scene.case, frame)
    if not in_plan and len(scene.case.layers) > 1 and not frame.mesh:
        name_layers(ax, scene.case, section_terrain(scene.case, frame), frame.depth)
    if levels and scene.kind != "deformed":
        bulbs = scene.kind == "bulbs"
        look: dict[str, Any] = {
            "colors": INK,
            "linewidths": 0.8 if bulbs else 0.3,
            "negative_linestyles": "dashed",
        }
        lines = ax.contour(across, down, values, levels, zorder=1, **look)
        if bulbs:
            _label_bulbs(ax, lines, down.min() + 0.88 * np.ptp(down))
    annotate(ax, scene)
    return ax


def _label_bulbs(ax: Axes, lines: ContourSet, deepest: float) -> None:
    """Number each level at its foot, where the lines lie furthest apart."""
    taken = np.empty((0, 2))
    room = np.abs([np.ptp(ax.get_xlim()) / 16, np.ptp(ax.get_ylim()) / 22])
    for level, path in zip(lines.levels, lines.get_paths(), strict=True):
        vertices = np.asarray(path.vertices)
        if len(vertices := vertices[vertices[:, 1] <= deepest]):
            x, z = vertices[vertices[:, 1].argmax()]
            if not (np.abs(taken - (x, z)) < room).all(axis=1).any():
                ax.text(x, z, number(level), ha="center", va="center", **BACKED)
                taken = np.vstack([taken, (x, z)])


def annotate(ax: Axes, scene: Scene) -> None:
    """Add the title, the caption and the colour scale."""
    scene.scale.draw(ax.inset_axes((1.03, 0.0, 0.028, 1.0)), scene.legend)
    title = textwrap.shorten(scene.case.title, 75, placeholder=" …") or scene.quantity.title
    lines = [plain(line) for part in scene.caption.splitlines() for line in textwrap.wrap(part, 105)]
    ax.set_title(plain(title), pad=8 + 10 * len(lines))
    caption = "\n".join(lines)
    ax.annotate(caption, (0, 1), (0, 3), "axes fraction", "offset points", va="bottom", size=8, color=GREY)


def _warp(scene: Scene, across: Array, down: Array) -> Warp:
    from scipy.interpolate import RegularGridInterpolator

    (grid,) = scene.grids
    depths, rows = np.unique(grid.lines[2], return_index=True)
    moves = (
        np.stack([across, down], axis=-1) - grid.points[:, [scene.frame.along, 2]].reshape(*across.shape, 2)
    )[:, rows]
    lines = (grid.lines[scene.frame.along], depths)
    between = RegularGridInterpolator(lines, moves, bounds_error=False, fill_value=None)

    def warp(position: Array, depth: Array) -> tuple[Array, Array]:
        places = between((position, depth))
        return position + places[..., 0], depth + places[..., 1]

    return warp


def _draw_net(ax: Axes, scene: Scene, warp: Warp) -> None:
    """Lines that were square before loading, and the surface as it was."""
    frame = scene.frame
    across, down = np.linspace(*frame.span, 321), np.linspace(0, frame.depth, 101)
    x, z = warp(*np.meshgrid(across, down))
    if scene.case.layers and not frame.mesh:
        terrain = section_terrain(scene.case, frame)
        z = np.where(down[:, None] >= np.interp(across, terrain.across, terrain.top), z, np.nan)
    look: dict[str, Any] = {"color": INK, "linewidth": 0.3, "alpha": 0.6, "zorder": 1}
    ax.plot(x[:, ::10], z[:, ::10], **look)
    ax.plot(x[::10].T, z[::10].T, **look)
    ax.axhline(0, color=GREY, linewidth=0.8, linestyle="--")
