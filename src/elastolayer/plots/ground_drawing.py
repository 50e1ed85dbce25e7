"""The axes of a section or a plan, with the strata, sheets, base and loads drawn on them."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import AutoLocator

from elastolayer.model import Case, Layer
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.founding import surface_depth
from elastolayer.model.geometry.placed import SNAP
from elastolayer.output.cells import number
from elastolayer.output.units import units_of
from elastolayer.plots.frame import Frame
from elastolayer.plots.load_drawing import BODY, HEADROOM, LOAD, Warp, draw_loads, unmoved
from elastolayer.plots.loading import forces, outlines
from elastolayer.plots.meshed import Meshed
from elastolayer.plots.style import GREY, INK, PALE, plain
from elastolayer.plots.terrain import Terrain, section_terrain

SHEET, SLIP, WATER, BOREHOLE = "#8e3b76", "#009E73", "#0072B2", "#4d4d4d"
SOILS = ("#f3ead6", "#e2d3b3", "#ecdcc8", "#d5cbb0")
_PLANES: tuple[tuple[str, dict[str, Any]], ...] = (
    ("inextensible sheet", {"color": SHEET, "linewidth": 2, "linestyle": (0, (4, 1))}),
    ("no friction", {"color": SLIP, "linewidth": 3, "linestyle": (0, (0.1, 1.6)), "dash_capstyle": "round"}),
    ("water table", {"color": WATER, "linewidth": 0.9, "linestyle": "-."}),
)
BACKED: dict[str, Any] = {"fontsize": 8, "bbox": {"color": "white", "alpha": 0.8, "pad": 1.2, "linewidth": 0}}
# The drawn thickness of the base, as a share of the picture's depth.
_ROCK = 0.07


class _DepthTicks(AutoLocator):
    """No ticks in the air above the ground."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        return [tick for tick in super().tick_values(vmin, vmax) if tick >= 0]


def section_height(frame: Frame, width: float) -> float:
    """The height of axes this wide that hold the frame with its loads and base."""
    return min(width * 1.37 * frame.depth * frame.stretch / frame.width, width)


def draw_section(ax: Axes, case: Case, frame: Frame, warp: Warp = unmoved) -> None:
    """Draw the interfaces, sheets, base and loads over a vertical section, and set out its axes."""
    based = _draw_ground(ax, case, frame, warp)
    draw_loads(ax, case, frame, warp)
    length = plain(case.units.length)
    stretched = f", stretched × {frame.stretch}" if frame.stretch > 1 else ""
    across = "xy"[frame.along]
    ax.set(xlabel=f"{across} ({length})", ylabel=f"Depth z ({length}){stretched}", xlim=frame.span)
    ax.set_ylim(frame.depth * (1 + _ROCK * based), -frame.depth * HEADROOM)
    ax.set_aspect(frame.stretch)
    ax.yaxis.set_major_locator(_DepthTicks())
    ax.spines["left"].set_bounds(0, frame.depth * (1 + _ROCK * based))
    ax.grid(False)
    if not case.layers:
        ax.yaxis.set_visible(False)
        ax.spines["left"].set_visible(False)


def _note(ax: Axes, depth: float, words: str, va: str = "bottom") -> None:
    ax.text(0.99, depth, plain(words), transform=ax.get_yaxis_transform(), ha="right", va=va, **BACKED)


def _rock(case: Case) -> dict[str, Any]:
    hatch = "////" if case.base == "bonded" else "oo"
    return {"facecolor": PALE, "edgecolor": GREY, "linewidth": 0, "zorder": 2, "hatch": hatch}


def _draw_ground(ax: Axes, case: Case, frame: Frame, warp: Warp) -> bool:
    """Return whether the base is in the picture."""
    if frame.mesh:
        if based := _draw_mesh(ax, frame, frame.mesh, warp, _rock(case)):
            _note(ax, frame.depth * (1 + _ROCK / 2), f"rigid base, {case.base}", "center")
        return based
    if not case.layers:
        _draw_springs(ax, case, frame)
        return False
    for row, hole in enumerate(case.boreholes):
        on_cut = abs(hole.at[frame.normal] - frame.centre[frame.normal]) <= 0.01 * frame.width
        if on_cut and frame.span[0] <= hole.at[frame.along] <= frame.span[1]:
            draw_borehole(ax, case, row, hole.at[frame.along])
    return draw_terrain(ax, case, section_terrain(case, frame), frame.depth, warp)


def draw_terrain(ax: Axes, case: Case, terrain: Terrain, deepest: float, warp: Warp = unmoved) -> bool:
    """Draw the surface, interfaces and base down to a depth. Return whether the base is among them."""
    across, top, gap = terrain.across, terrain.top, 0.015 * deepest

    def trace(depths: Array | float, **look: Any) -> None:
        z = np.broadcast_to(depths, across.shape)
        x, drawn = warp(across, z.clip(top, deepest))
        ax.plot(x, np.where((top <= z) & (z < deepest), drawn, np.nan), **look)

    trace(top, color=INK, linewidth=1)
    if level := surface_depth(case):
        ax.fill_between(across, 0, level, facecolor="none", edgecolor=PALE, hatch="xx", linewidth=0, zorder=0)
        ax.axhline(0, color=GREY, linewidth=0.8, linestyle="--")
        # At the left, as the notes on the right may lie at any depth from there down.
        ax.text(0.01, level / 2, "ground left out", transform=ax.get_yaxis_transform(), va="center", **BACKED)
    for feet in terrain.feet.T[:-1]:
        trace(feet, color=INK, linewidth=0.7 if len(case.layers) < 20 else 0.2)
    water = [] if case.water_table is None else [case.water_table]
    for depths, (words, look) in zip((case.sheets, case.slips, water), _PLANES, strict=True):
        for depth in (depth for depth in depths if level <= depth < deepest):
            trace(depth, **look)
            if len(depths) < 5:
                _note(ax, depth - gap, words)
    if terrain.base.min() > deepest * (1 + SNAP):
        place = "below" if case.boreholes else f"at {number(case.depth)} {case.units.length}"
        _note(
            ax, deepest - gap, f"↓ {case.base} base {place}" if math.isfinite(case.depth) else "↓ half-space"
        )
        return False
    foot = deepest * (1 + _ROCK)
    ax.fill_between(across, terrain.base.clip(max=foot), foot, **_rock(case))
    ax.plot(across, terrain.base, color=INK, linewidth=1.5)
    drained = ", drained" * case.drained_base
    _note(ax, (deepest + foot) / 2, f"rigid base, {case.base}{drained}", "center")
    return True


def draw_borehole(ax: Axes, case: Case, row: int, position: float) -> None:
    hole = case.boreholes[row]
    # Only what was drilled, and of that only what lies below ground_level.
    depths = np.add(hole.top, (0, *hole.bottoms)).clip(min=0)
    ax.plot(
        np.full(len(depths), position),
        depths,
        "_-",
        color=BOREHOLE,
        markersize=7,
        zorder=2.8,
    )
    if len(case.boreholes) <= 15:
        look: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "color": BOREHOLE, **BACKED}
        ax.annotate(borehole_name(case, row), (position, 0), (0, 3), zorder=6, **look)


def borehole_name(case: Case, row: int) -> str:
    return plain(case.boreholes[row].name[:12] or f"B{row + 1}")


def _draw_springs(ax: Axes, case: Case, frame: Frame) -> None:
    depths = np.linspace(0, 0.9 * frame.depth, 13)
    zigzag = frame.width / 120 * np.array([0, 0, *(-1, 1) * 4, -1, 0, 0])
    ax.plot(np.add.outer(zigzag, np.linspace(*frame.span, 26)[1:-1]), depths, color=GREY, linewidth=0.8)
    ax.hlines(depths[[0, -1]], *frame.span, color=INK, linewidth=1)
    _note(ax, frame.depth, "the springs given")


def _draw_mesh(ax: Axes, frame: Frame, mesh: Meshed, warp: Warp, rock: dict[str, Any]) -> bool:
    base, interfaces = (
        mesh.traces(part, frame.along, frame.centre[frame.normal], frame.span)
        for part in (mesh.base, np.vstack([mesh.interfaces, mesh.surface]))
    )
    interfaces = np.stack(warp(interfaces[..., 0], interfaces[..., 1]), axis=-1)
    ax.add_collection(LineCollection(list(interfaces), color=INK, linewidth=0.7))
    ax.add_collection(LineCollection(list(base), color=INK, linewidth=2.2, zorder=2.5, capstyle="round"))
    feet = base[:, ::-1] * (1, 0) + (0, 2 * mesh.limits[2][1])
    ax.add_collection(PolyCollection(list(np.hstack([base, feet])), antialiased=False, **rock))
    return bool((base[..., 1] <= frame.depth).any())


def fill_layers(ax: Axes, terrain: Terrain, deepest: float) -> None:
    for count, (top, foot) in enumerate(terrain.layers(deepest)):
        ax.fill_between(terrain.across, top, foot, color=SOILS[count % len(SOILS)], linewidth=0, zorder=0)


def name_layers(ax: Axes, case: Case, terrain: Terrain, deepest: float, constants: bool = False) -> None:
    """Label each layer where it is thick enough to hold its name: at the left if it can be."""
    for count, (layer, (top, foot)) in enumerate(zip(case.layers, terrain.layers(deepest), strict=True), 1):
        roomy = np.flatnonzero(foot - top > max(0.07 * deepest, 0.5 * (foot - top).max()))
        if len(roomy):
            words = (layer.name[:30] or f"Layer {count}") + f": {_describe(layer, case)}" * constants
            side = 1 if roomy[0] < len(top) / 2 else -1
            row = roomy[min(len(top) // 60, len(roomy) - 1) * side - (side < 0)]
            # The label runs on from there, and follows a layer that dips.
            under = np.clip(row + side * len(top) // (7 if constants else 30), roomy[0], roomy[-1])
            own = {"size": 9, "bbox": {"color": SOILS[(count - 1) % len(SOILS)], "pad": 0.5}}
            look: dict[str, Any] = {"ha": "left" if side > 0 else "right", "va": "center"} | (
                own if constants else BACKED
            )
            ax.text(
                terrain.across[row], (top + foot)[under if case.boreholes else row] / 2, plain(words), **look
            )


def _stiffness(layer: Layer, case: Case) -> str:
    if layer.incompressible:
        return "incompressible"
    if layer.has_curve:
        key = layer.nonlinear_key
        return f"{key.replace('_', ' ')} = {getattr(layer, key):g}, ν = {layer.nu:g}"
    unit = units_of(case)["modulus"]
    modulus = number(layer.E * unit.factor, 4)
    if layer.E_bottom or layer.gradient:
        at_foot, gradient = (
            number(value * unit.factor, 4) for value in (layer.E_bottom or 0, layer.gradient)
        )
        modulus += f" to {at_foot}" if layer.E_bottom else f" + {gradient} Δz"
    return f"E = {modulus} {unit.shown}, ν = {layer.nu:g}"


def _describe(layer: Layer, case: Case) -> str:
    kinds = {
        "anisotropic": not layer.material.isotropic,
        "consolidates": layer.consolidates,
        "creeps": layer.creep,
    }
    return ", ".join([_stiffness(layer, case), *(kind for kind, own in kinds.items() if own)])


def draw_plan(ax: Axes, case: Case, frame: Frame, filled: bool = False) -> None:
    """Draw the outlines of the loads and bodies, and set out the axes of a plan."""
    areas = [load for load in case.flexible_loads if load.outline.extent]
    for items, face, edge in ((areas, (LOAD, 0.2), LOAD), (case.bodies, (BODY, 0.7), INK)):
        rims = (
            [Path(np.vstack([rim, rim[:1]]), closed=True) for rim in outlines(item, frame.y)]
            for item in items
        )
        shapes = [PathPatch(Path.make_compound_path(*own)) for own in rims]
        ax.add_collection(
            PatchCollection(shapes, facecolor=face if filled else "none", edgecolor=edge, zorder=3)
        )
    places = np.array([force.at for force in forces(case)]).reshape(-1, 2)
    # A crowd of markers would hide what lies under them.
    ax.plot(*places.T, "s", color=LOAD, markersize=min(3.5, 25 / (1 + len(places)) ** 0.5), zorder=4)
    length = plain(case.units.length)
    ax.set(xlabel=f"x ({length})", ylabel=f"y ({length})", xlim=frame.x, ylim=frame.y, aspect=1)
    ax.grid(False)
