"""Schmertmann (1978), an empirical method for sand: w = C1 C2 dp integral of Iz/E dz.

dp is the net pressure. Under a square or circle Iz is 0.1 at the footing, peaks at B/2 and ends at 2 B.
For L/B of 10 or more these are 0.2, B and 4 B, and in between they are linear in L/B.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.analytic import column
from elastolayer.analytic.boussinesq import Item, mean_pressure
from elastolayer.model import Case, Layer, UnsupportedError
from elastolayer.model.base.arguments import positive_array
from elastolayer.model.base.arrays import Array
from elastolayer.model.soil.correlations import CONE_IN_SAND, correlation_of

__all__ = ["creep_factor", "depth_factor", "influence", "peak_influence", "settlements"]


def _diagram(width: ArrayLike, length: ArrayLike) -> tuple[Array, Array, Array]:
    """Iz at the footing, and the depths of its peak and end."""
    sides = positive_array("width", width), positive_array("length", np.minimum(length, 1e300))
    least = np.minimum(*sides)
    growth = 1 + (np.minimum(np.maximum(*sides), 10 * least) / least - 1) / 9
    return 0.1 * growth, least / 2 * growth, 2 * least * growth


def influence(z: ArrayLike, width: ArrayLike, length: ArrayLike, peak: ArrayLike) -> Array:
    """Iz at the depth z below the footing. A strip's `length` is inf.

    Args:
        z: The depths below the footing (length).
        width: Its width (length).
        length: Its length (length).
        peak: The greatest Iz, as `peak_influence` gives it.
    """
    (first, top, end), depth = _diagram(width, length), positive_array("z", z, or_zero=True)
    most = positive_array("peak", peak)
    return np.where(
        depth < top, first + (most - first) * depth / top, most * (end - depth).clip(0) / (end - top)
    )


def peak_influence(pressure: ArrayLike, effective: ArrayLike) -> Array:
    """0.5 + 0.1 sqrt(dp/effective stress), the latter at the peak's depth before loading.

    Args:
        pressure: The net pressure dp (stress).
        effective: That effective stress (stress).
    """
    return 0.5 + 0.1 * np.sqrt(positive_array("pressure", pressure) / positive_array("effective", effective))


def depth_factor(pressure: ArrayLike, effective: ArrayLike) -> Array:
    """C1 = 1 - 0.5 p0/dp and at least 0.5, for the effective stress p0 at the founding level.

    Args:
        pressure: The net pressure dp (stress).
        effective: The effective stress p0 (stress).
    """
    share = positive_array("effective", effective, or_zero=True) / positive_array("pressure", pressure)
    return np.maximum(1 - share / 2, 0.5)


def creep_factor(years: ArrayLike) -> Array:
    """C2 = 1 + 0.2 log10(years/0.1), from 0.1 year on.

    Args:
        years: The time since loading (years).
    """
    return np.asarray(1 + 0.2 * np.log10(np.maximum(positive_array("years", years, or_zero=True) / 0.1, 1)))


def corrections(case: Case, item: Item) -> tuple[float, float] | None:
    """C1 and the peak of Iz; None if the effective stresses are unknown."""
    pressure, top = mean_pressure(case, item), float(_diagram(*column.footing_sides(item))[1])
    if pressure <= 0:
        raise UnsupportedError("The method needs a net pressure above 0.")
    founding, at_peak = column.effective_overburden(case, *item.middle, [item.depth, item.depth + top])
    if not (at_peak > 0 and founding >= 0):
        return None
    return float(depth_factor(pressure, founding)), float(peak_influence(pressure, at_peak))


def _for_shape(case: Case, item: Item, by_cone: Sequence[bool]) -> Case:
    """The case holds E = 2.5 qc, which is that of a square. From L/B = 10 on, E = 3.5 qc."""
    width, length = column.footing_sides(item)
    factor = 1 + (3.5 / 2.5 - 1) * (min(length / width, 10) - 1) / 9
    layers = zip(case.layers, by_cone, strict=True)
    scaled = tuple(layer.replace(E=factor * layer.E) if cone else layer for layer, cone in layers)
    return case.model_copy(update={"layers": scaled})


def _settlement(case: Case, item: Item, years: float, by_cone: Sequence[bool]) -> float:
    case = _for_shape(case, item, by_cone)
    factor, peak = corrections(case, item) or (1.0, 0.5)
    _, top, end = _diagram(*column.footing_sides(item))
    curve = partial(
        influence, width=column.footing_sides(item)[0], length=column.footing_sides(item)[1], peak=peak
    )

    def tail(item: Item, layer: Layer, x: Array, y: Array, z: Array) -> Array:
        rising, falling = np.minimum(z, top), z.clip(top, end)
        return np.asarray(((top - rising) * (curve(rising) + peak) + (end - falling) * curve(falling)) / 2)

    total = column.sum_strain(case, [item], tail, np.array([(*item.middle, item.depth)]), item.depth + end)[0]
    return float(factor * creep_factor(years) * mean_pressure(case, item) * total)


def settlements(case: Case, years: float = 0.1, tested: Sequence[Layer] | None = None) -> Array:
    """The settlement of each load, beam and raft, as if it stood alone.

    Without unit weights, C1 = 1 and Iz peaks at 0.5. The modulus of sand that was given by `qc` follows each
    load's shape. `tested` are the layers as they were stated, if the case's own no longer hold their tests.

    Args:
        case: The case, in whose units all numbers are.
        years: The time since loading, in years whatever the case's units.
        tested: The layers with their field tests.
    """
    column.check_summable(case)
    by_cone = [correlation_of(layer) == CONE_IN_SAND for layer in tested or case.layers]
    return column.each_alone(case, partial(_settlement, years=years, by_cone=by_cone))
