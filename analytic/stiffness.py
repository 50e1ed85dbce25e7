"""The static stiffness of a rigid footing, by the formulas of Gazetas, of Pais and Kausel, and of Kausel.

A rectangle has its whole `length` along x and `width` along y, and either may be the greater. Inside the
formulas B <= L are the half sides, m = L/B and e = depth/B. `thickness` is that of the soil between the
footing and a rigid base. All arguments broadcast.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.model.base.arguments import positive_array
from elastolayer.model.base.arrays import Array
from elastolayer.model.results.solution import Result
from elastolayer.model.soil.ground import check_nu

__all__ = ["gazetas", "kausel", "pais_kausel"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Stiffness(Result):
    """Force over settlement; force over slide along x and y; moment over the tilt along x and y."""

    vertical: Array
    sliding: tuple[Array, Array]
    rocking: tuple[Array, Array]


def poisson_array(nu: ArrayLike) -> Array:
    ratios = np.asarray(nu, dtype=float)
    for extreme in (ratios.min(initial=0.0), ratios.max(initial=0.0)):
        check_nu(extreme)
    return ratios


def per_thickness(thickness: ArrayLike) -> Array:
    """1/H, which is 0 for a half-space."""
    values = np.asarray(thickness, dtype=float)
    return np.where(values == math.inf, 0, 1 / positive_array("thickness", np.minimum(values, 1e300)))


def _proportions(length: ArrayLike, width: ArrayLike, depth: ArrayLike) -> tuple[Array, Array, Array]:
    sides = positive_array("length", length), positive_array("width", width)
    half = np.minimum(*sides) / 2
    return half, np.maximum(*sides) / 2 / half, positive_array("depth", depth, or_zero=True) / half


def _along_axes(length: ArrayLike, width: ArrayLike, along: Array, across: Array) -> tuple[Array, Array]:
    long_in_x = np.greater_equal(length, width)
    return np.where(long_in_x, along, across), np.where(long_in_x, across, along)


def gazetas(
    length: ArrayLike,
    width: ArrayLike,
    G: ArrayLike,
    nu: ArrayLike,
    *,
    depth: ArrayLike = 0.0,
    thickness: ArrayLike = math.inf,
) -> Stiffness:
    """Gazetas (1991), on the floor of an open pit. Only the vertical stiffness feels a rigid base.

    Args:
        length: The side along x (length).
        width: The side along y (length).
        G: The shear modulus (stress).
        nu: Poisson's ratio.
        depth: The depth of the footing's underside (length).
        thickness: That of the soil between the footing and a rigid base (length).
    """
    (b, m, e), shear, ratio = _proportions(length, width, depth), positive_array("G", G), poisson_array(nu)
    vertical = 2 * shear * m * b * (0.73 + 1.54 * m**-0.75) / (1 - ratio)
    across = 2 * shear * m * b * (2 + 2.5 * m**-0.85) / (2 - ratio)
    along = across - 0.2 * shear * b * (m - 1) / (0.75 - ratio)
    rocking, inertia, pit = shear / (1 - ratio), 4 * m * b**4 / 3, 1 + 0.15 * np.sqrt(e)
    tilt_along = 3 * rocking * (inertia * m**2) ** 0.75 * m**0.15
    tilt_across = rocking * inertia**0.75 * m**0.25 * (2.4 + 0.5 / m)
    stratum = 1 + b * per_thickness(thickness) / (0.5 + 1 / m)
    return Stiffness(
        vertical=vertical * (1 + e * (1 + 1.3 / m) / 21) * stratum,
        sliding=_along_axes(length, width, along * pit, across * pit),
        rocking=_along_axes(length, width, tilt_along, tilt_across),
    )


def pais_kausel(
    length: ArrayLike, width: ArrayLike, G: ArrayLike, nu: ArrayLike, *, depth: ArrayLike = 0.0
) -> Stiffness:
    """Pais and Kausel (1988), on a half-space. At a depth the footing's walls are bonded to the soil.

    Args:
        length: The side along x (length).
        width: The side along y (length).
        G: The shear modulus (stress).
        nu: Poisson's ratio.
        depth: The depth of the footing's underside (length).
    """
    (b, m, e), shear, ratio = _proportions(length, width, depth), positive_array("G", G), poisson_array(nu)
    sliding = shear * b / (2 - ratio) * (1 + (0.33 + 1.34 / (1 + m)) * e**0.8)
    rocking = shear * b**3 / (1 - ratio)
    tilt_along = rocking * (3.73 * m**2.4 + 0.27) * (1 + e + 1.6 * e**2 / (0.35 + m**4))
    tilt_across = rocking * (3.2 * m + 0.8) * (1 + e + 1.6 * e**2 / (0.35 + m))
    along, across = sliding * (6.8 * m**0.65 + 2.4), sliding * (6.8 * m**0.65 + 0.8 * m + 1.6)
    return Stiffness(
        vertical=shear * b * (3.1 * m**0.75 + 1.6) / (1 - ratio) * (1 + (0.25 + 0.25 / m) * e**0.8),
        sliding=_along_axes(length, width, along, across),
        rocking=_along_axes(length, width, tilt_along, tilt_across),
    )


def kausel(radius: ArrayLike, G: ArrayLike, nu: ArrayLike, *, thickness: ArrayLike = math.inf) -> Stiffness:
    """Kausel's circle on the surface of a bonded stratum at least two radii thick.

    Args:
        radius: The radius (length).
        G: The shear modulus (stress).
        nu: Poisson's ratio.
        thickness: That of the soil between the footing and a rigid base (length).
    """
    size, shear, ratio = positive_array("radius", radius), positive_array("G", G), poisson_array(nu)
    share = size * per_thickness(thickness)
    sliding = 8 * shear * size * (1 + share / 2) / (2 - ratio)
    rocking = 8 * shear * size**3 * (1 + share / 6) / (3 * (1 - ratio))
    vertical = 4 * shear * size * (1 + 1.28 * share) / (1 - ratio)
    return Stiffness(vertical=vertical, sliding=(sliding, sliding), rocking=(rocking, rocking))
