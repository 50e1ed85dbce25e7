"""Plots of rigid footings, beams and rafts. Each is chosen by its `number` in the case, from 1."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch

from elastolayer.comparisons.results import Comparison
from elastolayer.model import Case, InputError, Raft, RaftResult, Solution
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.features import on_triangles
from elastolayer.model.derived.rafts import corner_clearance, singular_corners
from elastolayer.model.geometry.placed import Placed
from elastolayer.output.labels import own_x, unit_labels
from elastolayer.output.units import units_of
from elastolayer.plots.bands import Scale, banded
from elastolayer.plots.curves import law_label, law_look, legend_above, plotted, reference_label
from elastolayer.plots.loading import outline_path
from elastolayer.plots.style import (
    GREY,
    INK,
    REFERENCE,
    axes_or_new,
    counted,
    line,
    new_figure,
    plain,
    stacked,
    styled,
)
from elastolayer.plots.track import Track

T = TypeVar("T")

# Pressure is unbounded at an edge, so scales are set this share of the half-width away from it.
_RIM = 0.06
_MAP_LINES = 97


def _chosen(items: Sequence[T], number: int, kind: str) -> T:
    if not 1 <= number <= len(items):
        raise InputError(f"number: there is no {kind} {number}; the case has {len(items)}, counted from 1")
    return items[number - 1]


def _reference(subject: Solution | Comparison) -> Solution:
    return subject.reference if isinstance(subject, Comparison) else subject


def _limit(ax: Axes, values: Array) -> None:
    known = np.append(values[np.isfinite(values)], 0)
    if room := 0.1 * np.ptp(known):
        ax.set_ylim(known.min() - room * (known.min() < 0), known.max() + room)


@styled()
def plot_beam(
    subject: Solution | Comparison, number: int = 1, axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Deflection, contact pressure, moment and shear along a beam, with each law of a comparison.

    Args:
        subject: A solution or a comparison.
        number: Which beam, counted from 1.
        axes: The axes to draw on, one for each panel; by default, those of a new figure.
    """
    solution = _reference(subject)
    result, units = _chosen(solution.beams, number, "beam"), unit_labels(solution.case)
    settling = units_of(solution.case)["settlement"]
    datum = " (elasticity's\nis a difference)" if np.isnan(result.settlement).all() else ""
    labels = {
        "deflection": f"Deflection{datum}\n({plain(settling.shown)})",
        "pressure": f"Contact pressure\n({plain(units['stress'])})",
        "moment": f"Moment, sagging +\n({plain(units['moment'])})",
        "shear": f"Shear\n({plain(units['force'])})",
    }
    axes = stacked(axes, (2.0, 1.5, 1.5, 1.5))
    inner = np.abs(result.x) <= (1 - _RIM / 2) * np.abs(result.x).max()
    for ax, (key, label) in zip(axes, labels.items(), strict=True):
        factor = settling.factor if key == "deflection" else 1.0
        ax.plot(result.x, getattr(result, key) * factor, label=reference_label(solution), **REFERENCE)
        if isinstance(subject, Comparison):
            for name in plotted(subject, lambda law: law.beams):
                beam, look = subject.laws[name].beams[number - 1], line(law_look(subject, name))
                ax.plot(beam.x, getattr(beam, key) * factor, label=law_label(subject, name), **look)
        if key == "pressure":
            _limit(ax, np.concatenate([np.asarray(curve.get_ydata())[inner] for curve in ax.lines]))
        ax.axhline(0, color=GREY, linewidth=0.8)
        ax.set_ylabel(label, size=8.5)
    axes[0].yaxis.set_inverted(True)
    axes[-1].set_xlabel(plain(f"x from the beam's centre ({units['length']})"))
    legend_above(axes[0])
    return axes


@styled()
def plot_contact(subject: Solution | Comparison, number: int = 1, ax: Axes | None = None) -> Axes:
    """The contact pressure under a rigid footing: a curve across a strip or a radius, and else a map.

    Args:
        subject: A solution or a comparison.
        number: Which footing, counted from 1.
        ax: The axes to draw on; by default, those of a new figure.
    """
    solution = _reference(subject)
    case, result = solution.case, _chosen(solution.footings, number, "rigid footing")
    footing, label = case.footings[number - 1], f"Contact pressure ({case.units.stress})"
    known = np.isfinite(result.pressure)
    (x, y), pressure = result.contact[known].T, result.pressure[known]
    inner = footing.edge_distance(x, y) >= _RIM * footing.outline.least_width / 2
    points = np.column_stack([x, y, np.zeros_like(x)])
    if track := Track.through(points):
        ax, position = axes_or_new(ax, height=3.6), track.position(points)
        order = np.argsort(position)
        ax.plot(position[order], pressure[order], label=reference_label(solution), **REFERENCE)
        mean = case.resultant(footing)[0] / footing.area / case.slice_thickness
        ax.axhline(mean, label="Mean", **line(6))
        _limit(ax, pressure[inner])
        ax.set(xlabel=plain(track.label(case)), ylabel=plain(label))
        legend_above(ax)
        return ax
    ax = axes_or_new(ax, 5.6, 0.9 + np.clip(4 * np.ptp(y) / np.ptp(x), 1.5, 3.2))
    scale = banded(pressure, inner)
    x, y, pressure = _out_to_the_rim(footing, x, y, pressure)
    ax.tricontourf(x, y, scale.clipped(pressure), scale.levels, colors=scale.colours.tolist())
    _finish_map(ax, case, footing, scale, label)
    ax.locator_params(nbins=5)
    return ax


def _out_to_the_rim(footing: Placed, x: Array, y: Array, values: Array) -> tuple[Array, Array, Array]:
    """Add the corners of the outline, each with its nearest value. A circle's nodes span only a polygon."""
    rim_x, rim_y = np.vstack(footing.outline.loops()).T
    nearest = [np.hypot(x - at_x, y - at_y).argmin() for at_x, at_y in zip(rim_x, rim_y, strict=True)]
    return np.append(x, rim_x), np.append(y, rim_y), np.append(values, values[nearest])


def _flatness(body: Placed) -> float:
    """Its extent along x over that along y."""
    along_x, along_y = body.outline.half_extents
    return along_x / along_y


def _finish_map(ax: Axes, case: Case, body: Placed, scale: Scale, label: str) -> None:
    edge = ax.add_patch(PathPatch(outline_path(body), facecolor="none", edgecolor=INK, clip_on=False))
    # Contours would run on across a notch or a hole.
    for contours in ax.collections:
        contours.set_clip_path(edge)
    length = plain(case.units.length)
    ax.set(xlabel=f"x ({length})", ylabel=f"y ({length})", xlim=body.bounds[:2], ylim=body.bounds[2:])
    flatness = _flatness(body)
    ax.set_aspect(1 if 1 / 5 <= flatness <= 5 else "auto")
    ax.set_title(plain(label), size=10)
    ax.grid(False)
    scale.draw(ax.inset_axes((1.04, 0, 0.04, 1)), most=7)


def _for_maps(raft: Raft, result: RaftResult) -> tuple[list[Array], Array, Array, Array]:
    """Lines x and y, and the settlement, pressure and moments there. Narrow arms need more lines."""
    if not on_triangles(raft):
        return [result.x, result.y], result.settlement, result.pressure, result.moment
    x, y = (np.union1d(own, np.linspace(own[0], own[-1], _MAP_LINES)) for own in (result.x, result.y))
    found = result._on_lines(x, y)
    shape = (len(x), len(y))
    return (
        [x, y],
        found.settlement.reshape(shape),
        found.pressure.reshape(shape),
        found.moment.T.reshape(3, *shape),
    )


@styled()
def plot_raft(
    subject: Solution | Comparison, number: int = 1, axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Maps of a raft's settlement, contact pressure and two bending moments, by the reference.

    Args:
        subject: A solution or a comparison.
        number: Which raft, counted from 1.
        axes: The axes to draw on, one for each panel; by default, those of a new figure.
    """
    from scipy.ndimage import distance_transform_edt

    solution = _reference(subject)
    case, result = solution.case, _chosen(solution.rafts, number, "raft")
    raft, units = case.rafts[number - 1], unit_labels(case)
    if axes is None:
        height = 1.7 + 2 * float(np.clip(3.3 / _flatness(raft), 1.2, 3.6))
        axes = list(new_figure(9.5, height).subplots(2, 2).flat)
    lines, settlement, pressure, moment = _for_maps(raft, result)
    grid = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
    x, y = np.moveaxis(raft.outline.to_plan(grid), -1, 0)
    columns = raft.outline.to_plan(np.reshape([row[:2] for row in raft.forces], (-1, 2)))
    rim = _RIM * raft.outline.least_width / 2
    # The moment under a point force is unbounded too.
    clear = np.ones(x.shape, dtype=bool)
    for column_x, column_y in columns[: 0 if raft.column_size else None]:
        clear &= np.hypot(x - column_x, y - column_y) > min(rim, raft.thickness / 2)
    for corner in singular_corners(raft):
        clear &= np.linalg.norm(grid - corner, axis=-1) > corner_clearance(raft)
    settling = units_of(case)["settlement"]
    settlement = settlement * settling.factor
    axes_of = " in its own axes" if raft.angle else ""
    maps = {
        f"Settlement ({settling.shown})": (settlement, np.ones_like(clear)),
        f"Contact pressure ({units['stress']})": (pressure, raft.edge_distance(x, y) >= rim),
        f"Mx{axes_of}, sagging + ({units['plate_moment']})": (moment[0], clear),
        f"My{axes_of}, sagging + ({units['plate_moment']})": (moment[1], clear),
    }
    panels = counted(axes, 4)
    for ax, (label, (values, calm)) in zip(panels, maps.items(), strict=True):
        scale = banded(values, calm, from_zero=values is not settlement)
        # A node with no finite value takes the colour of the nearest that has one.
        nearest = distance_transform_edt(np.isnan(values), return_distances=False, return_indices=True)
        ax.contourf(x, y, scale.clipped(values[tuple(nearest)]), scale.levels, colors=scale.colours.tolist())
        if len(levels := scale.isolines_within(values)):
            ax.contour(x, y, values, levels, colors=INK, linewidths=0.3, negative_linestyles="dashed")
        ax.plot(*columns.T, "s", color=INK, markersize=2.5)
        for x1, y1, x2, y2, _ in raft.walls:
            ax.plot(*raft.outline.to_plan([(x1, y1), (x2, y2)]).T, color=INK)
        for loop in (loop for zone in raft.zones for loop in zone.outline.loops()):
            ax.fill(*raft.outline.to_plan(loop).T, fill=False, color=INK, linestyle="dashed", linewidth=0.9)
        _finish_map(ax, case, raft, scale, label)
    return panels


@styled()
def plot_raft_laws(
    comparison: Comparison, number: int = 1, axes: Sequence[Axes] | None = None
) -> tuple[Axes, ...]:
    """Settlement and Mx by each law, along the line in x on which the reference's Mx is largest.

    Args:
        comparison: A result of `compare`.
        number: Which raft, counted from 1.
        axes: The axes to draw on, one for each panel; by default, those of a new figure.
    """
    result = _chosen(comparison.reference.rafts, number, "raft")
    units = unit_labels(comparison.case)
    row = int(np.abs(np.nan_to_num(result.moment[0])).max(axis=0).argmax())
    settlement, moment = axes = stacked(axes, (3.0, 2.6))
    curves = [
        (result.settlement, result.moment, {"label": reference_label(comparison.reference), **REFERENCE})
    ]
    for name in plotted(comparison, lambda law: law.rafts):
        raft = comparison.laws[name].rafts[number - 1]
        curves.append(
            (
                raft.settlement,
                raft.moment,
                {"label": law_label(comparison, name), **line(law_look(comparison, name))},
            )
        )
    settling = units_of(comparison.case)["settlement"]
    for settlements, moments, look in curves:
        settlement.plot(result.x, settlements[:, row] * settling.factor, **look)
        moment.plot(result.x, moments[0, :, row], **look)
    settlement.set_ylabel(plain(f"Settlement ({settling.shown})"))
    settlement.yaxis.set_inverted(True)
    moment.set_ylabel(plain(f"Mx, sagging + ({units['plate_moment']})"))
    along = own_x(comparison.case.rafts[number - 1])
    moment.set_xlabel(plain(f"{along} ({units['length']}), at y = {result.y[row]:.4g} {units['length']}"))
    legend_above(settlement)
    return axes
