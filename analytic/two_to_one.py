"""The 2:1 method: a load spreads evenly over an outline that grows by the depth, P/((B + z)(L + z)).

A circle gives 4 P/(pi (D + z)^2), and a strip P/(B + z). The settlement is the oedometer sum on that stress.
"""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.analytic import column
from elastolayer.analytic.boussinesq import Item
from elastolayer.analytic.oedometer import check_compressible
from elastolayer.analytic.upright import upright, whole_form
from elastolayer.model import Case, Layer, UnsupportedError
from elastolayer.model.base.arrays import Array
from elastolayer.model.geometry.outline import Disc

__all__ = ["limit_depth", "settlement", "stress"]


def _spread(case: Case, item: Item, x: Array, y: Array) -> tuple[float, float, float, Array]:
    """The force over the outline's shape factor, its two sides, and the depth at which it reaches (x, y)."""
    own = upright(item)
    form = whole_form(item)
    # A hole, as a load of its own, would spread outwards and cancel the load round it.
    if (form is None and item.outline.extent) or item.origin.outline or column.hole_radius(case, item):
        raise UnsupportedError("The 2:1 method has no rule for a ring, or a polygon that is no rectangle.")
    force = case.resultant(item)[0]
    a, b = own.load.outline.half_extents
    dx, dy = np.abs(own.offsets(x, y))
    dy = dy * (not case.plane)
    if isinstance(form, Disc) or case.state == "axisymmetric":
        return 4 * force / math.pi, 2 * a, 2 * a, 2 * (np.hypot(dx, dy) - a)
    return force, 2 * min(a, b or a), 2 * max(a, b), 2 * np.maximum(dx - a, dy - b)


def _stress(case: Case, points: Array) -> Array:
    def of_one(item: Item, x: Array, y: Array, z: Array) -> Array:
        force, width, length, reach = _spread(case, item, x, y)
        return np.asarray((z >= reach) * force / (width + z) / (1 if case.plane else length + z))

    return column.sum_stress(case, points, of_one)


def stress(case: Case, points: ArrayLike) -> Array:
    """The added vertical stress at rows (x, y, z) below the loads.

    Args:
        case: The case, in whose units all numbers are.
        points: Rows (x, y, z) (length).
    """
    return _stress(*column.prepared(case, points))


def limit_depths(case: Case) -> Array:
    """The limit depth under each load of a plain case."""
    return column.limit_depths(case, partial(_stress, case))


def limit_depth(case: Case) -> float:
    """As for the oedometer sum, on this stress.

    Args:
        case: The case, in whose units all numbers are.
    """
    return float(limit_depths(column.prepared(case, np.empty((0, 3)))[0]).max())


def settlement(case: Case, points: ArrayLike, limit: ArrayLike | None = None) -> Array:
    """The settlement at rows (x, y, z), summed down to the depth `limit`; by default, the nearest load's.

    Args:
        case: The case, in whose units all numbers are.
        points: Rows (x, y, z) (length).
        limit: The depth at which the sum ends (length).
    """
    case, rows = column.prepared(case, points)
    check_compressible(case)
    limits = limit_depths(case) if limit is None else limit

    def tail(item: Item, layer: Layer, x: Array, y: Array, z: Array) -> Array:
        force, width, length, _ = _spread(case, item, x, y)
        grown, spare = np.where(width + z > 0, width + z, math.nan), length - width
        integral = -np.log(grown) if case.plane else np.log1p(spare / grown) / spare if spare else 1 / grown
        return np.asarray(force * integral / layer.material.oedometer_ratio)

    def limp(points: Array) -> Array:
        (x, y, z), total, floor = points.T, np.zeros(len(points)), column.floors(case, limits, points)
        for item in case.placed:
            first = np.maximum(z, item.depth + _spread(case, item, x, y)[3])
            total += column.sum_strain(case, [item], tail, np.column_stack([x, y, first]), floor)
        return total

    return column.with_rigid_footings(case, rows, limp)
