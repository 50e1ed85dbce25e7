"""The oedometer sum: w = integral of sigma_z/E_oed dz, with Boussinesq's stress from the founding level.

Soil whose stiffness depends on stress follows its whole curve, as in compression.py.
The sum runs to the base, or to the limit depth if that is less. A rigid footing settles as its
characteristic points do, and a beam's or raft's load is spread evenly.
"""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.analytic import column
from elastolayer.analytic.boussinesq import Item, under
from elastolayer.analytic.compression import Oedometer
from elastolayer.model import Case, Layer, UnsupportedError
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.points import as_points
from elastolayer.model.derived.singular import only_differences

__all__ = ["limit_depth", "settlement", "stress"]


def _stress(case: Case, points: Array) -> Array:
    return column.sum_stress(case, points, lambda *where: under(case, *where).stress)


def _prepared(case: Case, points: ArrayLike) -> tuple[Case, Array]:
    if isinstance(case, Case) and not case.linear:
        return Oedometer(case).case, as_points(case, points).xyz
    return column.prepared(case, points, uniform=True)


def has_limit_depth(case: Case) -> bool:
    """The limit stands in for soil that stiffens with depth, and needs a stress that fades."""
    follows_curve = any(layer.has_curve for layer in case.layers)
    return not (case.uniform_loads or (follows_curve and not only_differences(case)))


def stress(case: Case, points: ArrayLike) -> Array:
    """The added vertical stress at rows (x, y, z) below the loads.

    Args:
        case: The case, in whose units all numbers are.
        points: Rows (x, y, z) (length).
    """
    return _stress(*_prepared(case, points))


def limit_depths(case: Case) -> Array:
    """The limit depth under each load of a plain case."""
    if not has_limit_depth(case):
        return np.full(len(case.placed), math.inf)
    return column.limit_depths(case, partial(_stress, case))


def limit_depth(case: Case) -> float:
    """Where that stress falls to 20% of the effective overburden, under the load for which that is deepest.

    It is inf if a layer has no unit weight, under a uniform load, and on soil that stiffens with stress.

    Args:
        case: The case, in whose units all numbers are.
    """
    return float(limit_depths(_prepared(case, np.empty((0, 3)))[0]).max())


def heave_of_dig(curves: Oedometer, points: Array) -> Array:
    """The swelling below rows (x, y, z) once the pits are dug. The dig alone sets its limit depth."""
    case = curves.case
    if curves.net is case:
        return np.zeros(len(points))

    def dug(rows: Array) -> Array:
        return _stress(case, rows) - _stress(curves.net, rows)

    limits = column.limit_depths(case, dug) if has_limit_depth(case) else np.array(math.inf)
    if only_differences(case) and np.isinf(limits).any():
        if case.layers[-1].has_reload_modulus:
            return np.full(len(points), math.nan)
        return np.asarray(curves.by_layer(points).swelling.sum(axis=1))
    floors = column.floors(case, limits, points)
    return np.asarray(curves.by_layer(points, floors).swelling.sum(axis=1))


def check_compressible(case: Case) -> None:
    if not any(layer.material.volume_margin for layer in case.layers):
        raise UnsupportedError("Soil with nu = 0.5 does not compress in an oedometer.")


def shortening(case: Case, items: Sequence[Item], points: Array, floor: ArrayLike) -> Array:
    """The compression between each point and the `floor`, under some limp loads of a plain case."""

    def tail(item: Item, layer: Layer, x: Array, y: Array, z: Array) -> Array:
        return under(case, item, x, y, z).settlement(0.0) / layer.material.oedometer_ratio

    return column.sum_strain(case, items, tail, points, floor)


def settlement(case: Case, points: ArrayLike, limit: ArrayLike | None = None) -> Array:
    """The settlement at rows (x, y, z), summed down to the depth `limit`; by default, the nearest load's.

    Args:
        case: The case, in whose units all numbers are.
        points: Rows (x, y, z) (length).
        limit: The depth at which the sum ends (length).
    """
    curves = None if not isinstance(case, Case) or case.linear else Oedometer(case)
    case, rows = _prepared(case, points)
    check_compressible(case)
    limits = limit_depths(case) if limit is None else limit

    def limp(points: Array) -> Array:
        floors = column.floors(case, limits, points)
        if curves:
            return np.asarray(curves.by_layer(points, floors).strain.sum(axis=1))
        return shortening(case, case.placed, points, floors)

    return column.with_rigid_footings(case, rows, limp)
