"""Winkler's law, p = k w, with Hetényi's closed forms for beams.

It is Favre's law with beta = 0: the ground beside a load does not settle. On a load's edge these functions
give the mean of the two sides, and under a line or point load NaN. For a bar, k is per unit length: the
subgrade modulus times the width.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.analytic import favre
from elastolayer.analytic.favre.bars import Bar, Bending
from elastolayer.analytic.favre.rigid import Rigid
from elastolayer.model import Beam, InputError
from elastolayer.model.base.arguments import check_finite, check_positive, finite_array
from elastolayer.model.base.arrays import Array

__all__ = [
    "circle",
    "finite_bar",
    "hetenyi_finite",
    "hetenyi_infinite",
    "infinite_bar",
    "line",
    "point",
    "polygon",
    "profile",
    "rectangle",
    "rigid_bar",
    "rigid_circle",
    "rigid_rectangle",
    "strip",
]


def _springs(k: float) -> tuple[float, float]:
    check_positive(k=k)
    return (k, 0.0)


def strip(
    x: ArrayLike, width: float, pressure: float, k: float, *, pressure_right: float | None = None
) -> Array:
    """A strip; with `pressure_right` the pressure runs linearly from the -x edge to the +x edge.

    Args:
        x: The places along x, from the centre (length).
        width: The size along x (length).
        pressure: The pressure, or that at the -x edge (stress).
        k: The modulus of subgrade reaction (force/length³).
        pressure_right: The pressure at the +x edge, if it differs (stress).
    """
    return favre.strip(x, width, pressure, *_springs(k), pressure_right=pressure_right)


def profile(x: ArrayLike, nodes: ArrayLike, pressures: ArrayLike, k: float) -> Array:
    """Any plane load, linear between `pressures` at rising `nodes`.

    Args:
        x: The places along x (length).
        nodes: The places along x at which the pressure is given (length).
        pressures: The pressure at each (stress).
        k: The modulus of subgrade reaction (force/length³).
    """
    return favre.profile(x, nodes, pressures, *_springs(k))


def line(x: ArrayLike, force: float, k: float) -> Array:
    """A force per unit length along y.

    Args:
        x: The places along x, from the centre (length).
        force: The force per unit length along y (force/length).
        k: The modulus of subgrade reaction (force/length³).
    """
    return favre.line(x, force, *_springs(k))


def point(r: ArrayLike, force: float, k: float) -> Array:
    """A force, at the distance r from it.

    Args:
        r: The distances in plan from the centre (length).
        force: The vertical force (force).
        k: The modulus of subgrade reaction (force/length³).
    """
    return favre.point(r, force, *_springs(k))


def circle(r: ArrayLike, radius: float, pressure: float, k: float) -> Array:
    """A circle, at the distance r from its centre.

    Args:
        r: The distances in plan from the centre (length).
        radius: The radius (length).
        pressure: The uniform pressure (stress).
        k: The modulus of subgrade reaction (force/length³).
    """
    return favre.circle(r, radius, pressure, *_springs(k))


def rectangle(x: ArrayLike, y: ArrayLike, length: float, width: float, pressure: float, k: float) -> Array:
    """A rectangle with `length` along x.

    Args:
        x, y: The places in plan, from the centre (length).
        length: The side along x (length).
        width: The side along y (length).
        pressure: The uniform pressure (stress).
        k: The modulus of subgrade reaction (force/length³).
    """
    return favre.rectangle(x, y, length, width, pressure, *_springs(k))


def polygon(x: ArrayLike, y: ArrayLike, vertices: ArrayLike, pressure: float, k: float) -> Array:
    """A polygon with these `vertices`, in either order.

    Args:
        x, y: The places in plan (length).
        vertices: Rows (x, y) of the corners (length).
        pressure: The uniform pressure (stress).
        k: The modulus of subgrade reaction (force/length³).
    """
    return favre.polygon(x, y, vertices, pressure, *_springs(k))


def rigid_bar(width: float, force: float, k: float, *, moment: float = 0.0) -> Rigid:
    """A rigid bar or strip: w = P/(k l) and tilt = 12 M/(k l^3).

    Args:
        width: The size along x (length).
        force: The vertical force (force).
        k: The reaction per unit length of the bar and unit settlement (force/length²).
        moment: The moment that presses down the +x side (force·length).
    """
    return favre.rigid_bar(width, force, *_springs(k), moment=moment)


def rigid_circle(radius: float, force: float, k: float, *, moment: float = 0.0) -> Rigid:
    """A rigid circle: w = P/(k pi a^2) and tilt = 4 M/(k pi a^4).

    Args:
        radius: The radius (length).
        force: The vertical force (force).
        k: The modulus of subgrade reaction (force/length³).
        moment: The moment that presses down the +x side (force·length).
    """
    return favre.rigid_circle(radius, force, *_springs(k), moment=moment)


def rigid_rectangle(
    length: float, width: float, force: float, k: float, *, moment: tuple[float, float] = (0.0, 0.0)
) -> Rigid:
    """A rigid rectangle with `length` along x: w = P/(k A) and tilt = M/(k I).

    Args:
        length: The side along x (length).
        width: The side along y (length).
        force: The vertical force (force).
        k: The modulus of subgrade reaction (force/length³).
        moment: The moments that press down the +x and the +y side (force·length).
    """
    return favre.rigid_rectangle(length, width, force, *_springs(k), moment=moment)


def finite_bar(beam: Beam, k: float) -> Bar:
    """A beam with free ends, under its forces, couples and distributed loads, with its segments.

    Args:
        beam: The beam, with its loads.
        k: The reaction per unit length of the bar and unit settlement (force/length²).
    """
    return favre.finite_bar(beam, *_springs(k))


def infinite_bar(
    x: ArrayLike,
    EI: float,
    k: float,
    *,
    forces: ArrayLike = (),
    couples: ArrayLike = (),
    distributed: ArrayLike = (),
) -> Bending:
    """A bar without ends, under rows (x, P), (x, C) and (from, to, q) as a `Beam` takes them.

    Args:
        x: The places along the bar (length).
        EI: The bending stiffness (force·length²).
        k: The reaction per unit length of the bar and unit settlement (force/length²).
        forces: Rows (x, P) (length, force).
        couples: Rows (x, C) (length, force·length).
        distributed: Rows (from, to, q) (length, length, force/length).
    """
    return favre.infinite_bar(x, EI, *_springs(k), forces=forces, couples=couples, distributed=distributed)


def hetenyi_infinite(x: ArrayLike, EI: float, k: float, force: float = 0.0, couple: float = 0.0) -> Bending:
    """Hetényi's infinite beam under a force and a couple at x = 0, with lambda = (k/(4 EI))^(1/4).

    Under the force, w = P lambda/(2 k) and M = P/(4 lambda).

    Args:
        x: The places, from the load (length).
        EI: The bending stiffness (force·length²).
        k: The reaction per unit length of the bar and unit settlement (force/length²).
        force: The vertical force (force).
        couple: The couple (force·length).
    """
    check_positive(EI=EI, k=k)
    check_finite(force=force, couple=couple)
    at, rate = finite_array("x", x), (k / (4 * EI)) ** 0.25
    side, angle = np.where(at < 0, -1.0, 1.0), rate * np.abs(at)
    b, d = np.exp(-angle) * np.sin(angle), np.exp(-angle) * np.cos(angle)
    a, c = d + b, d - b
    deflection = (force * rate / 2 * a + couple * rate**2 * side * b) / k
    return Bending(
        deflection=deflection,
        slope=(-force * rate**2 * side * b + couple * rate**3 * c) / k,
        moment=force / (4 * rate) * c + couple / 2 * side * d,
        shear=-force / 2 * side * d - couple * rate / 2 * a,
        reaction=k * deflection,
    )


def hetenyi_finite(
    x: ArrayLike, length: float, EI: float, k: float, force: float, at: float = 0.0
) -> Bending:
    """Hetényi's beam with free ends under one force. x and `at` are measured from its centre.

    Args:
        x: The places along x, from the centre (length).
        length: The beam's length (length).
        EI: The bending stiffness (force·length²).
        k: The reaction per unit length of the bar and unit settlement (force/length²).
        force: The vertical force (force).
        at: The place of the force (length).
    """
    check_positive(length=length, EI=EI, k=k)
    check_finite(force=force, at=at)
    places, rate = finite_array("x", x), (k / (4 * EI)) ** 0.25
    for name, value in (("at", abs(at)), ("x", np.abs(places).max(initial=0))):
        if value > length / 2:
            raise InputError(
                f"{name}: lies off the beam; positions run from {-length / 2:g} to {length / 2:g}"
            )
    if rate * length < 1e-3:
        raise InputError("EI: the closed form cancels for so stiff a beam; use finite_bar or rigid_bar")
    # The form holds between an end and the force, so the other side is its mirror image.
    side = np.where(places < at, 1.0, -1.0)
    here, near, whole = rate * (length / 2 + side * places), rate * (length / 2 + side * at), rate * length
    first, second = _end_terms(near, whole)
    sinh, cosh = _scaled_hyperbolics(here)
    sin, cos = np.sin(here), np.cos(here)
    scale = (
        force
        * np.exp(here - near)
        / ((math.expm1(-2 * whole) / 2) ** 2 - (math.sin(whole) * math.exp(-whole)) ** 2)
    )
    plus, minus = cosh * sin + sinh * cos, cosh * sin - sinh * cos
    deflection = scale * rate / k * (2 * cosh * cos * first + plus * second)
    return Bending(
        deflection=deflection,
        slope=side * scale * 2 * rate**2 / k * (cosh * cos * second - minus * first),
        moment=scale / (2 * rate) * (2 * sinh * sin * first + minus * second),
        shear=side * scale * (plus * first + sinh * sin * second),
        reaction=k * deflection,
    )


def _scaled_hyperbolics(angle: Array) -> tuple[Array, Array]:
    """sinh and cosh over exp, which cannot overflow."""
    sinh = -np.expm1(-2 * angle) / 2
    return sinh, 1 - sinh


def _end_terms(near: Array, whole: float) -> tuple[Array, Array]:
    """The two brackets of the closed form, over exp(whole + far), for a force `near` the end."""
    far = whole - near
    (sinh_a, cosh_a), (sinh_b, cosh_b) = _scaled_hyperbolics(near), _scaled_hyperbolics(far)
    sinh_l, sin_l = -math.expm1(-2 * whole) / 2, math.sin(whole) * np.exp(-2 * far)
    first = sinh_l * np.cos(near) * cosh_b - sin_l * cosh_a * np.cos(far)
    second = sinh_l * (np.sin(near) * cosh_b - np.cos(near) * sinh_b)
    return first, second + sin_l * (sinh_a * np.cos(far) - cosh_a * np.sin(far))
