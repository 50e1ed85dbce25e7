"""Plots for the validation suite."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from elastolayer.comparisons.validation import Validation
from elastolayer.model import Case, Layer, LineLoad, PointLoad
from elastolayer.model.base.arrays import ZZ
from elastolayer.plots.style import (
    COLOURS,
    GREY,
    INK,
    MEASURED,
    REFERENCE,
    axes_or_new,
    counted,
    line,
    new_figure,
    plain,
    styled,
)
from elastolayer.reference import solve

_BIOT_CASES: dict[str, dict[str, Any]] = {
    "a: half-space": {"base": "half-space"},
    "b: frictionless base": {"base": "frictionless"},
    "c: bonded base": {"base": "bonded"},
    "d: inextensible sheet": {"base": "half-space", "sheets": [1]},
}
# Biot (1936), for nu = 0.5.
_BIOT_PEAKS = {"axisymmetric": (1, 1.711, 1.557, 0.942), "plane-strain": (1, 1.441, 1.291, 0.935)}
_SHARES = (1e-4, 1e2)


@styled()
def plot_biot(nu: float = 0.5, axes: Sequence[Axes] | None = None) -> tuple[Axes, ...]:
    """The pressure at depth h in Biot's four cases, under a point load and under a line load.

    Args:
        nu: Poisson's ratio.
        axes: The axes to draw on, one for each panel; by default, those of a new figure.
    """
    panels = counted(list(new_figure(8.5, 4).subplots(1, 2, sharey=True)) if axes is None else axes, 2)
    offsets = np.linspace(0, 2.5, 101)
    problems = (
        ("axisymmetric", PointLoad(force=1), 3 / (2 * math.pi), "Point load: pressure over 3P/(2πh²)"),
        ("plane-strain", LineLoad(force=1), 2 / math.pi, "Line load: pressure over 2P/(πh)"),
    )
    for ax, (state, load, unit, title) in zip(panels, problems, strict=True):
        for look, (name, ground) in enumerate(_BIOT_CASES.items()):
            layer = Layer(thickness=None if ground["base"] == "half-space" else 1, E=1, nu=nu)
            case = Case(
                state=state, layers=[layer], loads=[load], points=[(x, 0, 1) for x in offsets], **ground
            )
            pressure = solve(case, "exact").stress[:, ZZ] / unit
            ax.plot(offsets, pressure, label=name, **(line(look - 1) if look else REFERENCE))
        if nu == 0.5:
            ax.plot(np.zeros(4), _BIOT_PEAKS[state], label="Biot's peaks", **MEASURED)
        ax.axhline(0, color=GREY, linewidth=0.8)
        ax.set_title(title, size=10)
        ax.set_xlabel("Offset over depth h")
    panels[1].legend()
    return panels


@styled()
def plot_checks(validation: Validation, ax: Axes | None = None) -> Axes:
    """Each check's difference as a share of its tolerance, in one row for each source."""
    checks = validation.checks
    sources = list(dict.fromkeys(check.source for check in checks))
    ax = axes_or_new(ax, 8.5, 1.3 + 0.2 * len(sources))
    rows = np.array([sources.index(check.source) for check in checks])
    passed = np.array([check.passed for check in checks], dtype=bool)
    shares = [abs(check.difference) / max(check.tolerance, 1e-300) for check in checks]
    places = np.clip(np.nan_to_num(shares, nan=np.inf), *_SHARES)
    ax.semilogx(places[passed], rows[passed], "o", color=COLOURS[0], alpha=0.5, markersize=4, label="passed")
    if not passed.all():
        ax.plot(places[~passed], rows[~passed], "X", color=COLOURS[1], markersize=8, label="failed")
    ax.axvline(1, color=INK, linestyle="--", linewidth=1, label="tolerance")
    ax.set_yticks(range(len(sources)), [plain(textwrap.shorten(source, 55)) for source in sources], size=8)
    ax.set(
        ylim=(len(sources) - 0.3, -0.7), xlim=(_SHARES[0] / 2, 2 * (_SHARES[1] if not passed.all() else 1))
    )
    ax.set_xlabel("Difference over tolerance (values off the scale lie at its ends)")
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3)
    return ax
