"""A solution in time."""

import numpy as np
from matplotlib.axes import Axes

from elastolayer.comparisons.results import Comparison
from elastolayer.model import Course, InputError, Solution
from elastolayer.output.cells import number, place_text
from elastolayer.output.units import units_of
from elastolayer.plots.curves import law_label, law_look, legend_above, reference_label
from elastolayer.plots.ground import finish_vertical, vertical
from elastolayer.plots.style import (
    GREY,
    INK,
    MEASURED,
    REFERENCE,
    axes_or_new,
    line,
    plain,
    plain_decades,
    styled,
)

_MOST_TIMES = 7
# Twice those of a profile of stress, since pore pressure falls steeply at a face that drains.
_DEPTHS = 72
_NO_TIME = "times: nothing in this case depends on time; give it times and a cv or creep"


@styled()
def plot_course(subject: Solution | Comparison, ax: Axes | None = None) -> Axes:
    """Settlement against the logarithm of time, with the times to 50% and 90%, and the laws in time.

    Args:
        subject: A solution or a comparison, of a case with times.
        ax: The axes to draw on; by default, those of a new figure.
    """
    solution = subject.reference if isinstance(subject, Comparison) else subject
    if (course := solution.course) is None:
        raise InputError(_NO_TIME)
    case, unit, later = solution.case, units_of(solution.case)["settlement"], course.times > 0
    ax = axes_or_new(ax, height=3.9)
    ax.semilogx(
        course.times[later],
        course.settlement[later] * unit.factor,
        label=reference_label(solution),
        **REFERENCE,
    )
    if isinstance(subject, Comparison):
        for name, law in subject.laws.items():
            if law.history:
                look = line(law_look(subject, name))
                ax.plot(
                    course.times[later],
                    law.history.curve[later] * unit.factor,
                    label=law_label(subject, name),
                    **look,
                )
    readings = [
        (time, row[2] * unit.factor)
        for row, time in zip(case.measured, case.measured_times, strict=False)
        if time and np.allclose(row[:2], course.point[:2], rtol=0, atol=1e-3 * case.size)
    ]
    if readings:
        ax.plot(*np.array(readings).T, label="Measured", **MEASURED)
    _mark(ax, course, unit.factor, case.units.time)
    ax.set(
        xlabel=plain(f"Time ({case.units.time})"),
        ylabel=plain(f"Settlement ({unit.shown})\nat {place_text(case, course.point)}"),
    )
    ax.margins(x=0, y=0.1)
    plain_decades(ax.xaxis)
    ax.yaxis.set_inverted(True)
    legend_above(ax)
    return ax


def _mark(ax: Axes, course: Course, factor: float, time_unit: str) -> None:
    immediate = course.immediate if abs(course.immediate) > course.immediate_error else 0.0
    for name, value, x, side in (
        ("immediate", immediate, 0.99, "right"),
        ("final", course.final, 0.01, "left"),
    ):
        ax.axhline(value * factor, color=GREY, linewidth=0.8, linestyle="--")
        place = ax.get_yaxis_transform()
        ax.text(
            x,
            value * factor,
            f"{name} {number(value * factor, 4)}",
            transform=place,
            ha=side,
            va="bottom",
            size=8.5,
        )
    for share, time in ((50, course.t50), (90, course.t90)):
        if 0 < time < np.inf:
            value = factor * (course.immediate + share / 100 * (course.final - course.immediate))
            ax.plot(time, value, "o", color=INK)
            words = plain(f"{share}% at {number(time, 3)} {time_unit}")
            ax.annotate(
                words, (time, value), (-7, -3), textcoords="offset points", ha="right", va="top", size=8.5
            )


@styled()
def plot_pore_pressure(solution: Solution, ax: Axes | None = None) -> Axes:
    """The excess pore pressure down through the heaviest load, at up to seven of the case's times.

    Args:
        solution: A result of `solve`.
        ax: The axes to draw on; by default, those of a new figure.
    """
    case = solution.case
    if not solution.history:
        raise InputError(_NO_TIME)
    times = np.unique(case.times)
    times = times[np.unique(np.linspace(0, len(times) - 1, _MOST_TIMES).round().astype(int))]
    rows, above, jumps = vertical(solution, _DEPTHS)
    ax = axes_or_new(ax, height=4.2)
    for look, instant in enumerate(solution.over_time(rows, times, above)):
        ax.plot(instant.pore_pressure, rows[:, 2], label=number(instant.time, 4), **line(look))
    finish_vertical(ax, case, rows, jumps)
    ax.set_xlabel(plain(f"Excess pore pressure ({case.units.stress})"))
    ax.legend(title=plain(f"Time ({case.units.time})"), loc="upper left", bbox_to_anchor=(1, 1))
    return ax
