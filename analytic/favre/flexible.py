"""Settlements under flexible loads centred on the origin. Positions broadcast; the rest are numbers."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import i0e, i1e, k0, k0e, k1e

from elastolayer.analytic.favre.edges import angle_integral, edge_frame, edge_gap
from elastolayer.analytic.favre.foundation import REACH, Foundation
from elastolayer.model import InputError, Polygon
from elastolayer.model.base.arguments import check_finite, check_positive, finite_array
from elastolayer.model.base.arrays import Array


def linear_piece(x: Array, piece: tuple[float, float, float, float], ground: Foundation) -> Array:
    """The settlement under a pressure that runs linearly over (from, to, first pressure, last pressure)."""
    start, end, first, last = piece
    slope = (last - first) / (end - start)

    def fringe(distance: Array, pressure: float) -> Array:
        return ground.decay(distance) * (slope * ground.decay_length - pressure * np.sign(distance)) / 2

    cover = (np.sign(x - start) - np.sign(x - end)) / 2
    local = cover * (first + slope * (x - start))
    return np.asarray((local + fringe(x - start, first) - fringe(x - end, last)) / ground.alpha)


def strip(
    x: ArrayLike,
    width: float,
    pressure: float,
    alpha: float,
    beta: float,
    *,
    pressure_right: float | None = None,
) -> Array:
    """A strip [8]: p/alpha (1 - exp(-s l/2) cosh(s x)) under it, and p/alpha sinh(s l/2) exp(-s |x|) beside.

    With `pressure_right` the pressure runs linearly from the -x edge to the +x edge.

    Args:
        x: The places along x, from the centre (length).
        width: The size along x (length).
        pressure: The pressure, or that at the -x edge (stress).
        alpha: The pressure per unit settlement (force/length³).
        beta: The pressure per unit curvature of the ground (force/length).
        pressure_right: The pressure at the +x edge, if it differs (stress).
    """
    last = pressure if pressure_right is None else pressure_right
    check_positive(width=width)
    check_finite(pressure=pressure, pressure_right=last)
    piece = (-width / 2, width / 2, pressure, last)
    return linear_piece(finite_array("x", x), piece, Foundation(alpha, beta))


def profile(x: ArrayLike, nodes: ArrayLike, pressures: ArrayLike, alpha: float, beta: float) -> Array:
    """Any plane load [9], linear between `pressures` at rising `nodes`. Repeat a node for a jump.

    Args:
        x: The places along x (length).
        nodes: The places along x at which the pressure is given (length).
        pressures: The pressure at each (stress).
        alpha: The pressure per unit settlement (force/length³).
        beta: The pressure per unit curvature of the ground (force/length).
    """
    at, ground = finite_array("x", x), Foundation(alpha, beta)
    places, values = finite_array("nodes", nodes), finite_array("pressures", pressures)
    if places.ndim != 1 or places.shape != values.shape or len(places) < 2:
        raise InputError("pressures: give one for each of at least two nodes")
    if (np.diff(places) < 0).any():
        raise InputError("nodes: must run from the smallest x to the largest")
    pieces = zip(places[:-1], places[1:], values[:-1], values[1:], strict=True)
    return sum(
        (linear_piece(at, piece, ground) for piece in pieces if piece[0] < piece[1]), np.zeros_like(at)
    )


def _concentrated(distance: Array, force: float) -> Array:
    """Springs alone sink without bound under a concentrated force, and not at all beside it."""
    return np.where((distance == 0) & (force != 0), np.nan, 0.0)


def line(x: ArrayLike, force: float, alpha: float, beta: float) -> Array:
    """A force per unit length along y: P exp(-s |x|) / (2 sqrt(alpha beta)).

    Args:
        x: The places along x, from the centre (length).
        force: The force per unit length along y (force/length).
        alpha: The pressure per unit settlement (force/length³).
        beta: The pressure per unit curvature of the ground (force/length).
    """
    check_finite(force=force)
    at, ground = finite_array("x", x), Foundation(alpha, beta)
    return force / (2 * ground.edge_stiffness) * ground.decay(at) if beta else _concentrated(at, force)


def point(r: ArrayLike, force: float, alpha: float, beta: float) -> Array:
    """A force, at the distance r from it: P K0(s r) / (2 pi beta). NaN under the force.

    Args:
        r: The distances in plan from the centre (length).
        force: The vertical force (force).
        alpha: The pressure per unit settlement (force/length³).
        beta: The pressure per unit curvature of the ground (force/length).
    """
    check_finite(force=force)
    at, ground = np.abs(finite_array("r", r)), Foundation(alpha, beta)
    if not beta:
        return _concentrated(at, force)
    scaled = np.where(at == 0, 1.0, at / ground.decay_length)
    return np.asarray(force / (2 * math.pi * beta) * k0(scaled) + _concentrated(at, force))


def circle(r: ArrayLike, radius: float, pressure: float, alpha: float, beta: float) -> Array:
    """Circle of radius a: p/alpha (1 - s a K1(s a) I0(s r)) under it, p/alpha s a I1(s a) K0(s r) beside.

    Args:
        r: The distances in plan from the centre (length).
        radius: The radius (length).
        pressure: The uniform pressure (stress).
        alpha: The pressure per unit settlement (force/length³).
        beta: The pressure per unit curvature of the ground (force/length).
    """
    check_positive(radius=radius)
    check_finite(pressure=pressure)
    at, ground = np.abs(finite_array("r", r)), Foundation(alpha, beta)
    if not beta:
        return np.asarray(pressure / alpha * np.heaviside(radius - at, 0.5))
    rim, scaled, decay = radius / ground.decay_length, at / ground.decay_length, ground.decay(at - radius)
    inside = 1 - rim * k1e(rim) * i0e(scaled) * decay
    outside = rim * i1e(rim) * k0e(np.maximum(scaled, rim)) * decay
    return np.asarray(pressure / alpha * np.where(at < radius, inside, outside))


def polygon(
    x: ArrayLike, y: ArrayLike, vertices: ArrayLike, pressure: float, alpha: float, beta: float
) -> Array:
    """A polygon with these `vertices`, in either order. The point-load solution is summed round its edges.

    Args:
        x, y: The places in plan (length).
        vertices: Rows (x, y) of the corners (length).
        pressure: The uniform pressure (stress).
        alpha: The pressure per unit settlement (force/length³).
        beta: The pressure per unit curvature of the ground (force/length).
    """
    check_finite(pressure=pressure)
    ground = Foundation(alpha, beta)
    outline = Polygon(vertices=finite_array("vertices", vertices).tolist(), pressure=pressure)
    x, y = np.broadcast_arrays(finite_array("x", x), finite_array("y", y))
    share = outline_share(outline.corners, x.ravel(), y.ravel(), ground) if beta else outline.cover(x, y)
    return pressure / alpha * share.reshape(x.shape)


def rectangle(
    x: ArrayLike, y: ArrayLike, length: float, width: float, pressure: float, alpha: float, beta: float
) -> Array:
    """A rectangle with `length` along x and `width` along y.

    Args:
        x, y: The places in plan, from the centre (length).
        length: The side along x (length).
        width: The side along y (length).
        pressure: The uniform pressure (stress).
        alpha: The pressure per unit settlement (force/length³).
        beta: The pressure per unit curvature of the ground (force/length).
    """
    check_positive(length=length, width=width)
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (length / 2, width / 2)
    return polygon(x, y, corners, pressure, alpha, beta)


def outline_share(corners: Array, x: Array, y: Array, ground: Foundation) -> Array:
    """alpha w / p under an anticlockwise outline: the mean of 1 - s r K1(s r) over the angle."""
    total = np.zeros(len(x))
    for first, last in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        offset, start, end = (length / ground.decay_length for length in edge_frame(first, last, x, y))
        # An edge in line with the point adds nothing.
        offset = np.where(np.abs(offset) < 1e-15 * np.minimum(end - start, 1.0), 0.0, offset)
        total += np.sign(offset) * (np.arctan2(end, np.abs(offset)) - np.arctan2(start, np.abs(offset)))
        near = edge_gap(offset, start, end) < REACH
        total[near] -= angle_integral(offset[near], start[near], end[near])
    return total / (2 * math.pi)
