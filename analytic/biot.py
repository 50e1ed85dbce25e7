"""Biot (1936): the vertical pressure at a `depth` h under a vertical load on the surface.

The `case` is "a", a half-space; "b", a layer on a frictionless rigid base; "c", a layer bonded to one; or
"d", a half-space with an inextensible sheet at that depth. Only c and d depend on `nu`, which he took as 0.5.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import CubicSpline
from scipy.special import eval_legendre, hankel1

from elastolayer.model import InputError, Polygon
from elastolayer.model.base.arguments import check_finite, check_positive, finite_array
from elastolayer.model.base.arrays import Array
from elastolayer.model.soil.ground import check_nu

__all__ = ["circle", "fitted_line", "fitted_point", "line", "point", "polygon", "strip"]

Complex = NDArray[np.complex128]
# Along a ray into the complex plane the waves die out instead of swinging, so one rule serves every offset.
_STEP = 0.08
_RAY: Complex = np.exp(np.arange(-36, 4.2, _STEP) + 1j * np.pi / 8)
# His fits, as terms (weight, width in depths, power); power 0 is the half-space's own curve.
_POINT_B, _LINE_B = ((2, 1, 0), (-0.25, 2, 0), (-0.039, 4, 4)), ((2, 1, 0), (-0.5, 2, 0), (-0.059, 4, 4))
_POINT_FITS = {
    "a": ((1, 1, 0),),
    "b": _POINT_B,
    "c": (*_POINT_B, (-0.154, 3, 5)),
    "d": ((1, 1, 0), (-0.058, 3, 4)),
}
_LINE_FITS = {
    "a": ((1, 1, 0),),
    "b": _LINE_B,
    # The 8 is inferred: the text is illegible there, and 8 fits best.
    "c": (*_LINE_B, (-0.138, 3, 5), (-0.012, 8, 5)),
    "d": ((1, 1, 0), (-0.065, 3, 4)),
}


def _check_case(case: str) -> None:
    if case not in ("a", "b", "c", "d"):
        raise InputError(f"case: must be 'a', 'b', 'c' or 'd', not {case!r}")


def _kernel(case: str, nu: float) -> Complex:
    """The share of a surface wave of wavenumber t/h that reaches the depth h, along the ray."""
    _check_case(case)
    check_nu(nu)
    t, fall = _RAY, np.exp(-_RAY)
    even, odd = 1 + fall**2, -np.expm1(-2 * t)
    c, m = 2 * (1 - nu), 3 - 4 * nu
    if case == "a":
        return np.asarray((1 + t) * fall)
    if case == "b":
        return np.asarray(2 * fall * (t * even + odd) / (odd * even + 4 * t * fall**2))
    top = c * fall * (c * even + t * odd)
    if case == "c":
        return np.asarray(2 * top / (m * even**2 + 4 * fall**2 * (t**2 + (1 - 2 * nu) ** 2)))
    return np.asarray(top / (m + fall**2 * ((m**2 + 1) / 2 - 2 * m * t + 2 * t**2)))


def _transform(wave: Callable[[Complex], Complex], power: int, s: Array, case: str, nu: float) -> Array:
    """The real part of the integral of kernel(t) wave(t |s|) t^power."""
    weights = _STEP * _kernel(case, nu) * _RAY ** (power + 1)
    offsets, place = np.unique(np.abs(s).clip(1e-10, 1e10), return_inverse=True)
    parts = np.array_split(offsets, 1 + len(offsets) // 2000)
    return np.concatenate([(wave(part[:, None] * _RAY) @ weights).real for part in parts])[place].reshape(
        s.shape
    )


def _hankel(order: int, argument: Complex) -> Complex:
    return np.asarray(hankel1(order, np.where(argument.imag < 600, argument, 600j)))


def _offsets(name: str, values: ArrayLike, depth: float, **loads: float) -> Array:
    check_positive(depth=depth)
    check_finite(**loads)
    return finite_array(name, values) / depth


def point(r: ArrayLike, force: float, depth: float, case: str, nu: float = 0.5) -> Array:
    """The pressure at the distance r in plan from a point force, by the exact kernel.

    Args:
        r: The distances in plan from the centre (length).
        force: The vertical force (force).
        depth: The depth h at which the pressure is wanted (length).
        case: Biot's case: "a", "b", "c" or "d".
        nu: Poisson's ratio.
    """
    s = _offsets("r", r, depth, force=force)
    return force / (2 * np.pi * depth**2) * _transform(lambda u: _hankel(0, u), 1, s, case, nu)


def line(x: ArrayLike, force: float, depth: float, case: str, nu: float = 0.5) -> Array:
    """The pressure under a force per unit length, in plane strain, by the exact kernel.

    Args:
        x: The places along x, from the centre (length).
        force: The force per unit length along y (force/length).
        depth: The depth h at which the pressure is wanted (length).
        case: Biot's case: "a", "b", "c" or "d".
        nu: Poisson's ratio.
    """
    s = _offsets("x", x, depth, force=force)
    return force / (np.pi * depth) * _transform(lambda u: np.exp(1j * u), 0, s, case, nu)


def fitted_point(r: ArrayLike, force: float, depth: float, case: str) -> Array:
    """His fitted form of `point` for nu = 0.5, which is within 1.4% of the half-space's peak.

    Args:
        r: The distances in plan from the centre (length).
        force: The vertical force (force).
        depth: The depth h at which the pressure is wanted (length).
        case: Biot's case: "a", "b", "c" or "d".
    """
    _check_case(case)
    s, total = _offsets("r", r, depth, force=force), np.zeros(np.shape(r))
    for weight, width, power in _POINT_FITS[case]:
        cosine = 1 / np.hypot(1, s / width)
        total += weight * (eval_legendre(power, cosine) * cosine ** (power + 1) if power else cosine**5)
    return 3 * force / (2 * np.pi * depth**2) * total


def fitted_line(x: ArrayLike, force: float, depth: float, case: str) -> Array:
    """His fitted form of `line` for nu = 0.5, which is within 1.5% of the half-space's peak.

    Args:
        x: The places along x, from the centre (length).
        force: The force per unit length along y (force/length).
        depth: The depth h at which the pressure is wanted (length).
        case: Biot's case: "a", "b", "c" or "d".
    """
    _check_case(case)
    s, total = _offsets("x", x, depth, force=force), np.zeros(np.shape(x))
    for weight, width, power in _LINE_FITS[case]:
        inverse = 1 / (1 + 1j * s / width)
        total += weight * ((inverse**power).real if power else np.abs(inverse) ** 4)
    return 2 * force / (np.pi * depth) * total


def strip(
    x: ArrayLike,
    width: float,
    pressure: float,
    depth: float,
    case: str,
    nu: float = 0.5,
    *,
    slope: float = 0.0,
) -> Array:
    """A strip centred on x = 0, whose pressure there grows by `slope` along x.

    Args:
        x: The places along x, from the centre (length).
        width: The size along x (length).
        pressure: The pressure at x = 0 (stress).
        depth: The depth h at which the pressure is wanted (length).
        case: Biot's case: "a", "b", "c" or "d".
        nu: Poisson's ratio.
        slope: The growth of the pressure along x (stress/length).
    """
    check_positive(width=width)
    s, half = _offsets("x", x, depth, pressure=pressure, slope=slope), width / 2 / depth
    total = np.zeros(s.shape)
    for side in (1, -1):
        beyond = s + side * half
        step = np.sign(beyond) * _transform(lambda u: -1j * np.expm1(1j * u), -1, beyond, case, nu)
        total += side * (pressure - side * slope * width / 2) * step
        if slope:
            total += (
                side * slope * depth * _transform(lambda u: 1j * u - np.expm1(1j * u), -2, beyond, case, nu)
            )
    return total / np.pi


@lru_cache(maxsize=16)
def _share_table(case: str, nu: float) -> CubicSpline:
    # With s at a quarter of the ray's own step in the logarithm, the products s t fall on one grid.
    log_s = _STEP / 4 * np.arange(-600, 600)
    u = _RAY[0] * np.exp(log_s[0] + _STEP / 4 * np.arange(len(log_s) + 4 * (len(_RAY) - 1)))
    waves = sliding_window_view(u * _hankel(1, u) + 2j / np.pi, 4 * len(_RAY) - 3)[:, ::4]
    return CubicSpline(log_s, (waves @ (_STEP * _kernel(case, nu))).real)


def _share_within(s: Array, case: str, nu: float) -> Array:
    """The share of a point force that arrives within s depths of its axis."""
    table = _share_table(case, nu)
    return np.asarray(table(np.log(s.clip(*np.exp(table.x[[0, -1]])))), dtype=float)


_gauss = lru_cache(leggauss)


def _crowded(reach: Array, count: int) -> tuple[Array, Array]:
    """A rule from 0 to each `reach`, in depths, that crowds towards 0; the last axis holds its nodes."""
    nodes, weights = _gauss(count)
    span = np.arcsinh(reach)[..., None] / 2
    return np.sinh(span * (nodes + 1)), span * weights * np.cosh(span * (nodes + 1))


def circle(r: ArrayLike, radius: float, pressure: float, depth: float, case: str, nu: float = 0.5) -> Array:
    """A uniform circle, at the distance r from its axis.

    Args:
        r: The distances in plan from the centre (length).
        radius: The radius (length).
        pressure: The uniform pressure (stress).
        depth: The depth h at which the pressure is wanted (length).
        case: Biot's case: "a", "b", "c" or "d".
        nu: Poisson's ratio.
    """
    check_positive(radius=radius)
    s, a = np.abs(_offsets("r", r, depth, pressure=pressure))[..., None], radius / depth
    arc, weights = _crowded(np.array(np.pi * a), 96)
    squared = (s - a) ** 2 + 4 * a * s * np.sin(arc / (2 * a)) ** 2
    turning = (a - s * np.cos(arc / a)) / squared
    return np.asarray(pressure / np.pi * (_share_within(np.sqrt(squared), case, nu) * turning) @ weights)


def polygon(
    x: ArrayLike, y: ArrayLike, vertices: ArrayLike, pressure: float, depth: float, case: str, nu: float = 0.5
) -> Array:
    """A uniform polygon, such as a rectangle, with rows (x, y) as its `vertices`.

    Args:
        x, y: The places in plan (length).
        vertices: Rows (x, y) of the corners (length).
        pressure: The uniform pressure (stress).
        depth: The depth h at which the pressure is wanted (length).
        case: Biot's case: "a", "b", "c" or "d".
        nu: Poisson's ratio.
    """
    places = _offsets("x", x, depth, pressure=pressure) + 1j * _offsets("y", y, depth)
    corners = (
        Polygon(vertices=finite_array("vertices", vertices).tolist(), pressure=1).corners @ [1, 1j] / depth
    )
    total = np.zeros(places.shape)
    for start, end in zip(corners, np.roll(corners, -1), strict=True):
        # In the side's frame, the real part runs along it from the foot of the perpendicular.
        first, last = ((corner - places) * abs(end - start) / (end - start) for corner in (start, end))
        across = first.imag[..., None]
        for sign, reach in ((-1, last.real), (1, first.real)):
            along, weights = _crowded(reach, 64)
            distance = np.hypot(along, across).clip(min=1e-5)
            total += sign * (_share_within(distance, case, nu) * across / distance**2 * weights).sum(axis=-1)
    return pressure / (2 * np.pi) * total
