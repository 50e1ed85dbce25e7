"""Van Cauwelaert's rectangular loads on a transversely isotropic half-space. Brackets hold his equations.

E is the vertical modulus and E/n the horizontal one, and the vertical shear modulus must be E/(1 + n + 2 nu).
A rectangle is centred on the origin, with `length` along x. Stresses are vertical, and depend on the soil
only through `k` = `k1(n, nu)`, which is 1 for isotropic soil. His differences over k - 1 are rearranged here
so that nothing cancels near k = 1.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import quad
from scipy.special import ellipkm1

from elastolayer.analytic import boussinesq
from elastolayer.model import InputError, Layer
from elastolayer.model.base.arguments import check_finite, check_positive, finite_array, positive_array
from elastolayer.model.base.arrays import Array

__all__ = [
    "flexible_settlement",
    "flexible_stress",
    "froehlich_factor",
    "horizontal_stress",
    "k1",
    "point_stress",
    "rigid_settlement",
    "rigid_stress",
    "settlement_at_depth",
]

# Nearer the surface than this share of its half-length, the rigid footing's sum needs too many terms.
SHALLOWEST = 0.01


def k1(n: float, nu: float) -> float:
    """sqrt((n - nu^2)/(n^2 - nu^2)) [55].

    Args:
        n: The vertical modulus over the horizontal one.
        nu: Poisson's ratio.
    """
    Layer(E=1, nu=nu, n=n)  # It refuses unstable constants.
    return math.sqrt((n - nu**2) / (n**2 - nu**2))


def _compliance(E: float, nu: float, n: float) -> float:
    """A force P settles the surface by this times P/r; (1 - nu^2)/(pi E) for isotropic soil."""
    check_positive(E=E)
    k = k1(n, nu)
    return k * (1 + k) * (n**2 - nu**2) / n / (2 * math.pi * E)


def froehlich_factor(k: ArrayLike) -> Array:
    """The concentration factor f that gives the same stress f P/(2 pi z^2) on the axis [62]; 3 for k = 1.

    Args:
        k: The soil's `k1`; 1 if it is isotropic.
    """
    ratio = positive_array("k", k)
    return 1 + 1 / ratio + 1 / ratio**2


def point_stress(r: ArrayLike, z: ArrayLike, force: float, k: float = 1.0) -> Array:
    """The stress under a point force [32, 61]; NaN at the force itself.

    Args:
        r: The distances in plan from the centre (length).
        z: The depths below the surface (length).
        force: The vertical force (force).
        k: The soil's `k1`; 1 if it is isotropic.
    """
    check_finite(force=force)
    check_positive(k=k)
    offset, depth = finite_array("r", r), positive_array("z", z, or_zero=True)
    near, far = np.hypot(offset, depth), np.hypot(offset, k * depth)
    spread = np.where(near > 0, (near * far) ** 3 * (near + far), np.nan)
    return np.asarray(force * k * (k + 1) / (2 * np.pi) * depth**3 * (near**2 + near * far + far**2) / spread)


def _ratio(top: Array, bottom: Array) -> Array:
    return np.asarray(top / np.where(bottom == 0, np.inf, bottom))


def _over_k_less_one(odd: Callable[[Array], Array], k: float, slope: Array) -> Array:
    return slope if k == 1 else odd((k - 1) * slope) / (k - 1)


def _corners(
    corner: Callable[[Array, Array], Array], x: ArrayLike, y: ArrayLike, length: float, width: float
) -> Array:
    """Add up the signed rectangles that reach from each point to the four corners."""
    check_positive(length=length, width=width)
    u, v = finite_array("x", x), finite_array("y", y)
    terms = [i * j * corner(u + i * length / 2, v + j * width / 2) for i in (1, -1) for j in (1, -1)]
    return np.asarray(sum(terms))


def flexible_stress(
    x: ArrayLike, y: ArrayLike, z: ArrayLike, length: float, width: float, pressure: float, k: float = 1.0
) -> Array:
    """The stress under a uniform pressure [38, 60]; on an edge at the surface, the mean of the two sides.

    Args:
        x, y: The places in plan, from the centre (length).
        z: The depths below the surface (length).
        length: The side along x (length).
        width: The side along y (length).
        pressure: The uniform pressure (stress).
        k: The soil's `k1`; 1 if it is isotropic.
    """
    check_finite(pressure=pressure)
    check_positive(k=k)
    depth = positive_array("z", z, or_zero=True)

    def corner(u: Array, v: Array) -> Array:
        plan = u**2 + v**2
        near, far = np.sqrt(plan + depth**2), np.sqrt(plan + (k * depth) ** 2)
        top = u * v * depth * (k + 1) * (plan + (k**2 + 1) * depth**2)
        slope = _ratio(top, (k * far + near) * (k * depth**2 * near * far + (u * v) ** 2))
        return np.asarray(np.arctan2(u * v, depth * near) + _over_k_less_one(np.arctan, k, slope))

    return pressure / (2 * np.pi) * _corners(corner, x, y, length, width)


def horizontal_stress(
    x: ArrayLike, y: ArrayLike, z: ArrayLike, length: float, width: float, traction: float, k: float = 1.0
) -> Array:
    """The stress under a uniform traction towards +x (his section 1.4, with its sign corrected).

    It is compressive ahead of the load. Add `flexible_stress` for an inclined load, and swap the axes for +y.

    Args:
        x, y: The places in plan, from the centre (length).
        z: The depths below the surface (length).
        length: The side along x (length).
        width: The side along y (length).
        traction: The uniform traction (stress).
        k: The soil's `k1`; 1 if it is isotropic.
    """
    check_finite(traction=traction)
    check_positive(k=k)
    depth = positive_array("z", z, or_zero=True)

    def corner(u: Array, v: Array) -> Array:
        near, far = np.hypot(u, depth), np.hypot(u, k * depth)
        slope = _ratio(-(k + 1) * depth**2 * v, (np.hypot(near, v) + np.hypot(far, v)) * near * far)
        return _over_k_less_one(np.arcsinh, k, slope)

    return traction / (2 * np.pi) * _corners(corner, x, y, length, width)


def flexible_settlement(
    x: ArrayLike,
    y: ArrayLike,
    length: float,
    width: float,
    pressure: float,
    E: float,
    nu: float,
    n: float = 1.0,
) -> Array:
    """The settlement of the surface under a uniform pressure; at the centre it is [44, 63].

    Args:
        x, y: The places in plan, from the centre (length).
        length: The side along x (length).
        width: The side along y (length).
        pressure: The uniform pressure (stress).
        E: The vertical Young's modulus (stress).
        nu: Poisson's ratio.
        n: The vertical modulus over the horizontal one.
    """
    check_finite(pressure=pressure)

    def corner(u: Array, v: Array) -> Array:
        return np.asarray(u * np.arcsinh(_ratio(v, np.abs(u))) + v * np.arcsinh(_ratio(u, np.abs(v))))

    return pressure * _compliance(E, nu, n) * _corners(corner, x, y, length, width)


def settlement_at_depth(
    x: ArrayLike,
    y: ArrayLike,
    z: ArrayLike,
    length: float,
    width: float,
    pressure: float,
    E: float,
    nu: float,
    n: float = 1.0,
) -> Array:
    """The settlement at any depth under a uniform pressure, which he leaves as an integral [42, 53].

    With I(z) the integral of dA/(2 pi R) over the rectangle, it is p k ((1 + nu) I(z) - (n + nu) I(k z))/(E
    (k - 1)).

    Args:
        x, y: The places in plan, from the centre (length).
        z: The depths below the surface (length).
        length: The side along x (length).
        width: The side along y (length).
        pressure: The uniform pressure (stress).
        E: The vertical Young's modulus (stress).
        nu: Poisson's ratio.
        n: The vertical modulus over the horizontal one.
    """
    check_positive(length=length, width=width)
    check_finite(pressure=pressure)
    u, v, depth, k = (
        finite_array("x", x),
        finite_array("y", y),
        positive_array("z", z, or_zero=True),
        k1(n, nu),
    )
    upper, lower = (boussinesq.rectangle(u, v, scale * depth, length, width) for scale in (1, k))
    if abs(k - 1) > 1e-5:
        fall = (upper.potential - lower.potential) / (k - 1)
    else:
        fall = (upper.depth_term + lower.depth_term / k) / 2
    return np.asarray(
        pressure * (2 * math.pi * _compliance(E, nu, n) * lower.potential + k * (1 + nu) * fall / E)
    )


def rigid_stress(
    x: ArrayLike, y: ArrayLike, z: ArrayLike, length: float, width: float, force: float, k: float = 1.0
) -> Array:
    """The stress under his "rigid" footing [67, 68], from a hundredth of its half-length down.

    That footing is the assumed pressure P/(pi^2 sqrt((a^2 - x^2)(b^2 - y^2))), not a true punch.

    Args:
        x, y: The places in plan, from the centre (length).
        z: The depths below the surface (length).
        length: The side along x (length).
        width: The side along y (length).
        force: The vertical force (force).
        k: The soil's `k1`; 1 if it is isotropic.
    """
    check_positive(length=length, width=width, k=k)
    points = np.broadcast_arrays(finite_array("x", x), finite_array("y", y), finite_array("z", z))
    if (points[2] < (least := SHALLOWEST * max(length, width) / 2)).any():
        raise InputError(f"z: must be at least {least:g} under this rigid footing")
    stress = np.empty(points[0].shape)
    for place in np.ndindex(stress.shape):
        u, v, depth = (coordinate[place] for coordinate in points)
        # Chebyshev's points share this pressure's force equally.
        along, across = (
            side / 2 * np.polynomial.chebyshev.chebpts1(8 + int(5 * side / (depth * min(k, 1))))
            for side in (length, width)
        )
        stress[place] = point_stress(np.hypot(u - along[:, None], v - across), depth, force, k).mean()
    return stress


def rigid_settlement(length: float, width: float, force: float, E: float, nu: float, n: float = 1.0) -> float:
    """The centre's settlement under that pressure: [73, 74] for a square, 5.7% below a true punch's.

    Args:
        length: The side along x (length).
        width: The side along y (length).
        force: The vertical force (force).
        E: The vertical Young's modulus (stress).
        nu: Poisson's ratio.
        n: The vertical modulus over the horizontal one.
    """
    check_positive(length=length, width=width)
    check_finite(force=force)

    def along_ray(angle: float) -> float:
        less, more = sorted((length / 2 * math.cos(angle), width / 2 * math.sin(angle)))
        return float(ellipkm1((more - less) * (more + less) / more**2)) / more

    diagonal = math.atan2(length, width)
    integral = quad(along_ray, 0, diagonal)[0] + quad(along_ray, diagonal, math.pi / 2)[0]
    return force * _compliance(E, nu, n) * 4 / math.pi**2 * integral
