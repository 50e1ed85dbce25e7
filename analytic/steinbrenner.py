"""Steinbrenner (1934): each stratum shortens as the same stretch of a half-space of its own soil would.

Under the corner of B by L, down to the depth H, that is q B (1 - nu^2)/E (F1 + F2 (1 - 2 nu)/(1 - nu)).
Other places and shapes follow by superposition. Fox (1948) gives the factor for a buried load.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.analytic import column
from elastolayer.analytic.boussinesq import Item, under
from elastolayer.analytic.stiffness import poisson_array
from elastolayer.analytic.upright import whole_form
from elastolayer.model import Case, Layer
from elastolayer.model.base.arguments import positive_array
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.founding import surface_depth
from elastolayer.model.geometry.outline import Box, Disc

__all__ = ["factors", "fox_factor", "settlement"]


def factors(m: ArrayLike, n: ArrayLike) -> tuple[Array, Array]:
    """F1 and F2, for m = L/B and n = H/B.

    Args:
        m: The rectangle's side L over its side B.
        n: The depth H over B.
    """
    m, n = positive_array("m", m), positive_array("n", n, or_zero=True)
    s, t = np.sqrt(m**2 + n**2 + 1), np.hypot(m, 1)
    first = m * np.log((1 + t) * np.hypot(m, n) / (m * (1 + s))) + np.log((m + t) * np.hypot(1, n) / (m + s))
    return first / np.pi, n / (2 * np.pi) * np.arctan2(m, n * s)


def fox_factor(length: ArrayLike, width: ArrayLike, depth: ArrayLike, nu: ArrayLike) -> Array:
    """The mean settlement of a limp rectangle buried in a half-space, over that at the surface.

    Args:
        length: The side along x (length).
        width: The side along y (length).
        depth: The depth of the rectangle (length).
        nu: Poisson's ratio.
    """
    a, b, nu = positive_array("length", length), positive_array("width", width), poisson_array(nu)
    r = np.maximum(2 * positive_array("depth", depth, or_zero=True), 1e-100 * a)
    r1, r2, r4 = np.hypot(a, r), np.hypot(b, r), np.hypot(a, b)
    r3 = np.hypot(r4, r)
    y1 = a * np.log((r4 + b) / a) + b * np.log((r4 + a) / b) - (r4**3 - a**3 - b**3) / (3 * a * b)
    y2 = a * np.log((r3 + b) / r1) + b * np.log((r3 + a) / r2) - (r3**3 - r2**3 - r1**3 + r**3) / (3 * a * b)
    y3 = r**2 * (np.log((b + r2) * r1 / ((b + r3) * r)) / a + np.log((a + r1) * r2 / ((a + r3) * r)) / b)
    y4, y5 = r**2 * (r1 + r2 - r3 - r) / (a * b), r * np.arctan2(a * b, r * r3)
    total = (3 - 4 * nu) * y1 + (5 - 12 * nu + 8 * nu**2) * y2 - 4 * nu * (1 - 2 * nu) * y3
    total += (-1 + 4 * nu - 8 * nu**2) * y4 - 4 * (1 - 2 * nu) ** 2 * y5
    return np.asarray(total / (8 * (1 - nu) ** 2 * y1))


def has_depth_factor(item: Item) -> bool:
    """Whether it is a rectangle or a circle."""
    form = whole_form(item)
    return isinstance(form, Disc) or (form is not None and form.half_width > 0)


def depth_factor(case: Case, item: Item) -> float:
    """Fox's factor, for the ground that is not ignored. A circle counts as the square of its area."""
    if not has_depth_factor(item) or item.depth <= surface_depth(case):
        return 1.0
    form = whole_form(item)
    sides = [2 * half for half in form] if isinstance(form, Box) else [math.sqrt(item.area)] * 2
    nu = column.mean_soil(case, item, 2 * min(sides))[1]
    return float(fox_factor(sides[0], sides[1], item.depth - surface_depth(case), nu))


def shortening(case: Case, item: Item, points: Array) -> Array:
    """The sum over the strata under one limp load, with no depth factor."""

    def tail(item: Item, layer: Layer, x: Array, y: Array, z: Array) -> Array:
        return under(case, item, x, y, z).settlement(min(layer.nu, 0.5))

    return column.sum_strain(case, [item], tail, points, column.bounded(case, math.inf))


def settlement(case: Case, points: ArrayLike) -> Array:
    """The settlement at rows (x, y, z). A rigid footing settles as its characteristic points do.

    Args:
        case: The case, in whose units all numbers are.
        points: Rows (x, y, z) (length).
    """
    case, rows = column.prepared(case, points)

    def limp(points: Array) -> Array:
        return np.asarray(
            sum(depth_factor(case, item) * shortening(case, item, points) for item in case.placed)
        )

    return column.with_rigid_footings(case, rows, limp)
