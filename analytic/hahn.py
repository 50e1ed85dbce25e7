"""Hahn (1953): a beam on springs by recurrence, with EI and k that vary from one interval to the next.

Deflection and loads are positive downwards, and sagging moment is positive. His one approximation is that the
springs' reaction is linear within an interval. He ran the recurrences [13, 16] by trials; here they are one
banded system.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import solve_banded

from elastolayer.model import InputError
from elastolayer.model.base.arguments import finite_array, positive_array
from elastolayer.model.base.arrays import Array
from elastolayer.model.results.solution import Result

__all__ = ["recurrence"]

_BAND = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Recurrence(Result):
    """The `deflection` at each node. The rest are (interval, 2): at each interval's start and end."""

    deflection: Array
    moment: Array
    shear: Array
    reaction: Array


def _each(name: str, values: Array, count: int) -> Array:
    if values.shape not in ((), (count,)):
        raise InputError(f"{name}: must be one number or {count}, not {values.size}")
    return np.broadcast_to(values, count)


def recurrence(
    x: ArrayLike,
    EI: ArrayLike,
    k: ArrayLike,
    *,
    distributed: ArrayLike = 0.0,
    forces: ArrayLike = 0.0,
    couples: ArrayLike = 0.0,
    symmetric: bool = False,
    improved: bool = True,
) -> Recurrence:
    """Solve a beam with nodes `x`. `EI`, `k` and `distributed` belong to intervals, the other loads to nodes.

    k is the reaction per unit length and deflection. The ends are free [21]; if `symmetric`, the first node
    is a plane of symmetry and carries half the force there. Unless `improved`, it makes his two avoidable
    simplifications: the mean k on both sides of a jump [18], and equal deflections at the first two nodes
    for the symmetry. The second lowers the convergence from second order to first.

    Args:
        x: The nodes, in rising order (length).
        EI: The bending stiffness (force·length²).
        k: The reaction per unit length of the bar and unit settlement (force/length²).
        distributed: The load on each interval (force/length).
        forces: The force at each node (force).
        couples: The couple at each node (force·length).
        symmetric: Whether the first node is a plane of symmetry.
        improved: Whether to do without his two simplifications.
    """
    steps = positive_array("x, from each node to the next", np.diff(finite_array("x", x).ravel()))
    count = len(steps)
    springs = _each("k", positive_array("k", k, or_zero=True), count)
    if not springs.any():
        raise InputError("k: must be greater than 0 in some interval; give at least two nodes")
    rigidity = _each("EI", positive_array("EI", EI), count)
    load = _each("distributed", finite_array("distributed", distributed), count)
    point_forces = _each("forces", finite_array("forces", forces), count + 1)
    jumps = _each("couples", finite_array("couples", couples), count + 1)
    at_ends = np.column_stack([springs, springs])
    if not improved:
        at_ends[1:, 0] = at_ends[:-1, 1] = (springs[1:] + springs[:-1]) / 2

    # Each quantity is a row of weights on an interval's (y, M) at its start, (y, M) at its end, and 1.
    y0, m0, y1, m1, one = (np.broadcast_to(row, (count, 5)) for row in np.eye(5))
    m0 = m0 + jumps[:-1, None] * one
    z0, z1 = (at_ends[:, [end]] * y - load[:, None] * one for end, y in enumerate((y0, y1)))
    e = steps[:, None]
    bending = e / (6 * rigidity[:, None])
    slopes = (
        (y1 - y0) / e + bending * (2 * m0 + m1 - e**2 / 60 * (8 * z0 + 7 * z1)),
        (y1 - y0) / e - bending * (m0 + 2 * m1 - e**2 / 60 * (7 * z0 + 8 * z1)),
    )
    shears = ((m1 - m0) / e - e / 6 * (2 * z0 + z1), (m1 - m0) / e + e / 6 * (z0 + 2 * z1))

    # A node's first equation balances its shear, and its second joins the slopes or holds an end condition.
    rows = np.stack([shears[0], slopes[0], -shears[1], -slopes[1]], axis=1)
    rows[0, 1] = (slopes[0] if improved else y1 - y0)[0] if symmetric else np.eye(5)[1]
    rows[-1, 3] = (m1 + jumps[-1] * one)[-1]
    length = steps.sum()
    unknowns = _solve(rows, point_forces, moment_unit=springs.max() * length**2)
    values = np.column_stack([unknowns[:-1], unknowns[1:], np.ones(count)])
    return Recurrence(
        deflection=unknowns[:, 0],
        moment=np.column_stack([np.vecdot(row, values) for row in (m0, m1)]),
        shear=np.column_stack([np.vecdot(row, values) for row in shears]),
        reaction=at_ends * values[:, [0, 2]],
    )


def _solve(rows: Array, forces: Array, moment_unit: float) -> Array:
    """(y, M) at each node, from each interval's part in the four equations of its two nodes."""
    count, units = len(rows), np.array([1.0, moment_unit])
    weights = rows[:, :, :4] * np.tile(units, 2)
    equations = 2 * np.arange(count)[:, None] + np.arange(4)
    right, size = np.zeros((2, 2 * count + 2))
    right[::2] = -forces
    np.subtract.at(right, equations, rows[:, :, 4])
    np.maximum.at(size, equations, np.abs(weights).max(axis=2))
    band = np.zeros((2 * _BAND + 1, len(right)))
    row, column = equations[:, :, None], equations[:, None, :]
    np.add.at(band, (_BAND + row - column, column), weights / size[row])
    return np.asarray(solve_banded((_BAND, _BAND), band, right / size).reshape(-1, 2) * units)
