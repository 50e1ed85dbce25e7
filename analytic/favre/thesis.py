"""The thesis's own approximations for a bonded layer: its kernel, its calibration and its constants."""

import math
from collections.abc import Mapping
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import sici

from elastolayer.model import InputError
from elastolayer.model.base.arguments import check_finite, check_positive, finite_array
from elastolayer.model.base.arrays import Array

# The plane-stress values are those of the model tests; the plane-strain ones belong to the same material.
PUBLISHED: Mapping[str, Mapping[str, float]] = MappingProxyType(
    {
        "plane-strain": MappingProxyType(
            {"nu": 0.324, "alpha0": 1.409, "beta0": 0.0544, "k0": 1.495, "kappa": 1.0}
        ),
        "plane-stress": MappingProxyType(
            {"nu": 0.48, "alpha0": 1.261, "beta0": 0.04865, "k0": 1.338, "kappa": 1.0}
        ),
    }
)
EPSILON, MU_MIN, WINKLER_MU_MIN = 0.06, 0.1, 0.4
# Where the thesis makes the residual vanish [65].
TWO_POINTS = (0.37, 1.05)
_MOST_NU = 1 / 3


def _kernel(nu: float, state: str) -> tuple[float, float, float, float]:
    """F's factor, and c1, c2 and c3 of the kernel [48]: c1/r to r = 1, c2/r - c3 to 3, and then 1/r^2."""
    check_finite(nu=nu)
    if state not in PUBLISHED:
        raise InputError(f"state: must be plane-strain or plane-stress, not {state!r}")
    least, most = (-1.0, _MOST_NU) if state == "plane-strain" else (-1.0, 0.5)
    if not least < nu <= most:
        raise InputError(f"nu: the thesis's kernel needs -1 < nu <= {most:.2f} in {state}, not {nu:g}")
    factor, ratio = (1 - nu**2, nu) if state == "plane-strain" else (1.0, nu / (1 + nu))
    c1 = (1 - 2 * ratio) / (2 * (1 - ratio) ** 2)
    return 2 * factor / math.pi, c1, (9 * c1 - 1) / 6, (3 * c1 - 1) / 6


def edge_function(psi: Array, nu: float, state: str) -> Array:
    """F(psi) of the approximate kernel; odd in psi."""
    factor, c1, c2, c3 = _kernel(nu, state)
    at = np.where(psi == 0, 1.0, np.abs(psi))
    (first, _), (third, cosine) = sici(at), sici(3 * at)
    middle = c2 * (third - first) - 2 * c3 * np.sin(2 * at) * np.sin(at) / at
    return np.asarray(np.sign(psi) * factor * (c1 * first + middle + np.sin(3 * at) / 3 - at * cosine))


def edge_curvature(psi: Array, nu: float, state: str) -> Array:
    """F''(psi) of the approximate kernel, for psi > 0."""
    factor, c1, c2, c3 = _kernel(nu, state)

    def first(r: float) -> Array:
        return np.asarray(np.sin(r * psi) / psi**2 - r * np.cos(r * psi) / psi)

    def second(r: float) -> Array:
        return np.asarray(2 * r * np.sin(r * psi) / psi**2 + (2 / psi**3 - r**2 / psi) * np.cos(r * psi))

    middle = c2 * (first(3) - first(1)) - c3 * (second(3) - second(1))
    return np.asarray(-factor * (c1 * first(1) + middle + np.cos(3 * psi) / psi))


def far_value(nu: float, state: str) -> float:
    """F at infinity, which the approximate kernel gives exactly."""
    factor, c1, _, _ = _kernel(nu, state)
    return factor * c1 * math.pi / 2


def approximate_strip(xi: ArrayLike, mu: float, nu: float, state: str = "plane-strain") -> Array:
    """The thesis's estimate of the elastic settlement w E/(p H) = F(mu + xi) + F(mu - xi) [46, 48].

    xi = x/H and mu = l/(2 H). At mu = 0.5 and nu = 0.324 it is 1.8% low under the centre.

    Args:
        xi: x/H, with H the layer's depth.
        mu: Half the strip's width l, over H.
        nu: Poisson's ratio.
        state: "plane-strain" or "plane-stress".
    """
    check_positive(mu=mu)
    at = finite_array("xi", xi)
    return edge_function(mu + at, nu, state) + edge_function(mu - at, nu, state)


def has_two_points(nu: float, state: str) -> bool:
    """Whether this is the one material, to its printed digits, for which the thesis gives its two points."""
    return abs(nu - PUBLISHED[state]["nu"]) < 8e-4


def two_point_constants(nu: float, state: str = "plane-strain") -> tuple[float, float]:
    """alpha0 and beta0 that return the load exactly at psi = 0.37 and 1.05 [65], by the approximate kernel.

    These two points suit only that kernel and the published nu: elsewhere they give a poor fit.

    Args:
        nu: Poisson's ratio.
        state: "plane-strain" or "plane-stress".
    """
    psi = np.array(TWO_POINTS)
    rows = 2 * np.column_stack([edge_function(psi, nu, state), -edge_curvature(psi, nu, state)])
    alpha0, beta0 = np.linalg.solve(rows, np.ones(2))
    return float(alpha0), float(beta0)
