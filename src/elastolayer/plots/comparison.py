"""Plots of the laws against the reference, on the ground."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes

from elastolayer.comparisons.results import Comparison
from elastolayer.model import InputError
from elastolayer.model.base.arrays import ZZ
from elastolayer.output.units import named_unit, units_of
from elastolayer.plots.curves import (
    Curve,
    draw_curves,
    law_label,
    law_look,
    name_axes,
    panels,
    plotted,
    reference_label,
)
from elastolayer.plots.style import MEASURED, styled
from elastolayer.plots.track import Track, along_track

Measure = Literal["settlement", "stress"]


def _curves(comparison: Comparison, source: Comparison, measure: Measure) -> tuple[Curve, list[Curve], str]:
    """The reference, the laws and the axis label, from `source` and named as in `comparison`."""
    solution = source.reference
    unit = units_of(source.case)[measure]
    values, label = solution.settlement, "Settlement"
    if measure == "stress":
        values, label = solution.stress[:, ZZ], "Vertical stress"
    elif np.isnan(values).all():
        values, label = solution.difference, "Settlement less the first"
    curves = [
        Curve(
            law_label(comparison, name),
            law_look(comparison, name),
            own * unit.factor,
            getattr(law, f"reference_{measure}") * unit.factor,
        )
        for name in plotted(comparison, lambda law: getattr(law, measure) is not None)
        if (law := source.laws.get(name))
        and (own := getattr(law, measure)) is not None
        and np.isfinite(own).any()
    ]
    values, label = values * unit.factor, f"{label} ({unit.shown})"
    return Curve(reference_label(solution), 0, values, values), curves, label


def _along_line(comparison: Comparison, measure: Measure, axes: Sequence[Axes] | None) -> tuple[Axes, Axes]:
    track, close = along_track(comparison)
    reference, curves, label = _curves(comparison, close, measure)
    pair, position = panels(axes, upright=track.axis == 2), track.position(close.reference.points)
    draw_curves(pair, position, reference, curves)
    if measure == "settlement" and (measured := comparison.measured) and not comparison.case.measured_times:
        on_line = track.holds(measured.points)
        if on_line.any():
            words = (
                "Measured" if on_line.all() else f"Measured ({on_line.sum()} of {len(on_line)} on this line)"
            )
            places = track.position(measured.points[on_line])
            pair.plot(
                pair.values,
                places,
                measured.settlement[on_line] * units_of(comparison.case)["settlement"].factor,
                label=words,
                **MEASURED,
            )
    if track.axis in (0, 1):
        for item in comparison.case.placed:
            edges = np.clip(
                item.outline.crossings(track.axis, track.origin[1 - track.axis]), *position[[0, -1]]
            )
            for start, end in zip(edges[::2], edges[1::2], strict=False):
                for ax in pair[:2]:
                    ax.axvspan(start, end, color="#f1f1f1", linewidth=0, zorder=0)
    return name_axes(pair, track.label(comparison.case), label, downward=measure == "settlement")


@styled()
def plot_settlements(comparison: Comparison, axes: Sequence[Axes] | None = None) -> tuple[Axes, Axes]:
    """Each law's settlement over the reference, and its error beneath. Loads are shaded.

    The profile follows the case's points if they lie in a line, or else runs through the heaviest load.

    Args:
        comparison: A result of `compare`.
        axes: The axes to draw on, one for each panel; by default, those of a new figure.
    """
    return _along_line(comparison, "settlement", axes)


@styled()
def plot_stresses(comparison: Comparison, axes: Sequence[Axes] | None = None) -> tuple[Axes, Axes]:
    """As `plot_settlements`, for the laws that give the vertical stress.

    Args:
        comparison: A result of `compare`.
        axes: The axes to draw on, one for each panel; by default, those of a new figure.
    """
    return _along_line(comparison, "stress", axes)


@styled()
def plot_points(
    comparison: Comparison, measure: Measure = "settlement", axes: Sequence[Axes] | None = None
) -> tuple[Axes, Axes]:
    """The settlement or the vertical stress at each of the case's points, wherever they lie.

    Args:
        comparison: A result of `compare`.
        measure: "settlement" or "stress".
        axes: The axes to draw on, one for each panel; by default, those of a new figure.
    """
    if measure not in ("settlement", "stress"):
        raise InputError(f"measure: must be 'settlement' or 'stress', not {measure!r}")
    reference, curves, label = _curves(comparison, comparison, measure)
    pair = panels(axes)
    draw_curves(pair, np.arange(1.0, len(reference.values) + 1), reference, curves, joined=False)
    return name_axes(pair, "Point", label, downward=measure == "settlement")


@styled()
def plot_measured(comparison: Comparison, axes: Sequence[Axes] | None = None) -> tuple[Axes, Axes]:
    """The reference and the laws at each measured point, and their misfits beneath.

    Args:
        comparison: A result of `compare`.
        axes: The axes to draw on, one for each panel; by default, those of a new figure.
    """
    if (measured := comparison.measured) is None:
        raise InputError("measured: the case has no measured settlements; add rows [x, y, settlement]")
    unit = units_of(comparison.case)["settlement"]
    read = measured.settlement * unit.factor
    curves = [
        Curve(
            reference_label(comparison.reference),
            len(comparison.laws),
            measured.reference * unit.factor,
            read,
        )
    ]
    curves += [
        Curve(law_label(comparison, name), law_look(comparison, name), own * unit.factor, read)
        for name in plotted(comparison, lambda law: law.at_measured is not None)
        if (own := comparison.laws[name].at_measured) is not None
    ]
    pair, target = panels(axes), Curve("Measured", 0, read, read)
    draw_curves(pair, np.arange(1.0, len(measured.points) + 1), target, curves, joined=False)
    return name_axes(pair, "Measured point", f"Settlement ({unit.shown})", downward=True)


@styled()
def plot_profile(
    comparison: Comparison, law: str, number: int = 1, axes: Sequence[Axes] | None = None
) -> tuple[Axes, Axes]:
    """One of a law's own `profiles`, counted from 1, such as Biot's pressure on the base.

    Args:
        comparison: A result of `compare`.
        law: The law's name.
        number: Which profile, counted from 1.
        axes: The axes to draw on, one for each panel; by default, those of a new figure.
    """
    if law not in comparison.laws or not 1 <= number <= len(comparison.laws[law].profiles):
        raise InputError(f"law: the comparison has no profile {number} of '{law}'; see its `profiles`")
    case, profile = comparison.case, comparison.laws[law].profiles[number - 1]
    track = Track.through(profile.points)
    position = track.position(profile.points) if track else np.arange(1.0, len(profile.points) + 1)
    order = np.argsort(position, kind="stable")
    unit = named_unit(case, profile.name, profile.dimension)
    values, exact = profile.values[order] * unit.factor, profile.reference[order] * unit.factor
    pair = panels(axes, upright=bool(track and track.axis == 2))
    curve = Curve(law_label(comparison, law), law_look(comparison, law), values, exact)
    reference = Curve(reference_label(comparison.reference), 0, exact, exact)
    draw_curves(pair, position[order], reference, [curve], joined=track is not None)
    label = f"{profile.name[:1].upper()}{profile.name[1:]} ({unit.shown or '-'})"
    return name_axes(pair, track.label(case) if track else "Point", label)
