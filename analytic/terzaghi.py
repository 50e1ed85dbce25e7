"""Terzaghi's one-dimensional consolidation: m_v du/dt = d/dz (k du/dz), with k = cv m_v.

The equation is self-adjoint. So under any initial pore pressure, the strata settle by the sum over thin
slices of each one's final compression times its degree of consolidation U under a *uniform* initial pressure.
In Laplace's variable s, V = s U obeys k V'' = s m_v V, with V = 1 on every drained face.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq
from scipy.special import erfc

from elastolayer.model import InputError
from elastolayer.model.base.arguments import finite_array, positive_array
from elastolayer.model.base.arrays import Array

__all__ = ["degree", "degrees", "time_factor"]

Complex = NDArray[np.complex128]
# Talbot's contour, with the constants of Trefethen, Weideman and Schmelzer (2006), for about ten digits.
_COUNT = 20
_ANGLES = np.pi * (np.arange(_COUNT // 2) + 0.5) / (_COUNT // 2)
_CONTOUR = _COUNT * (0.5017 * _ANGLES / np.tan(0.6407 * _ANGLES) - 0.6122 + 0.2645j * _ANGLES)
_SLOPE = 0.5017 * (1 / np.tan(0.6407 * _ANGLES) - 0.6407 * _ANGLES / np.sin(0.6407 * _ANGLES) ** 2) + 0.2645j
_WEIGHTS = -2j * np.exp(_CONTOUR) * _SLOPE


def degree(factor: ArrayLike) -> Array:
    """U of one uniform layer at the time factor T = cv t/d^2, with d the drainage path.

    Args:
        factor: The time factor T, which has no unit.
    """
    time, terms = positive_array("factor", factor, or_zero=True)[..., None], np.arange(1, 9)
    roots, scaled = np.pi * (terms - 0.5), terms / np.sqrt(np.maximum(time, 1e-300))
    late = 1 - (2 / roots**2 * np.exp(-(roots**2) * time)).sum(axis=-1)
    images = (-1.0) ** terms * (np.exp(-(scaled**2)) / np.sqrt(np.pi) - scaled * erfc(scaled))
    early = 2 * np.sqrt(time[..., 0]) * (1 / np.sqrt(np.pi) + 2 * images.sum(axis=-1))
    return np.asarray(np.where(time[..., 0] < 0.2, early, late))


def time_factor(share: ArrayLike) -> Array:
    """The T at which one uniform layer has consolidated by a share, such as 0.9.

    Args:
        share: The degree of consolidation, between 0 and 1.
    """
    shares = finite_array("share", share)
    if ((shares < 0) | (shares >= 1)).any():
        raise InputError("share: must be at least 0 and less than 1")
    roots = [brentq(lambda root, u=u: float(degree(root**2)) - u, 0, 5, xtol=1e-15) for u in shares.ravel()]
    return np.asarray(np.reshape(roots, shares.shape) ** 2)


def degrees(
    times: ArrayLike,
    thickness: ArrayLike,
    mv: ArrayLike,
    conductivity: ArrayLike,
    *,
    drained_base: bool = False,
    integrated: bool = False,
    radial: ArrayLike = 0.0,
) -> Array:
    """The mean U (times, slices) of each slice from the top down, or its integral over time from 0.

    `conductivity` is cv times mv, and inf for a slice that drains at once. The top is drained.
    Vertical drains alone would take a slice's pore pressure away as exp(-`radial` t). By Carrillo's rule that
    factor multiplies 1 - U, which shifts its transform from s to s + `radial`.

    Args:
        times: The times since loading (time).
        thickness: That of each slice (length).
        mv: The compressibility of each (1/stress).
        conductivity: cv times mv for each (length²/(time·stress)).
        drained_base: Whether water leaves through the base too.
        integrated: Whether to give the integral of U over time.
        radial: The rate at which drains take each slice's pore pressure away (1/time).
    """
    ages = positive_array("times", times, or_zero=True).ravel()
    sizes, storage = np.broadcast_arrays(
        positive_array("thickness", thickness), positive_array("mv", mv, or_zero=True)
    )
    free = np.broadcast_to(np.equal(conductivity, np.inf), sizes.shape)
    flow = positive_array("conductivity", np.where(free, 1.0, conductivity))
    s = _CONTOUR / np.where(ages > 0, ages, 1.0)[:, None]
    drained = np.append(True, free) | np.append(free, drained_base)
    rates = np.broadcast_to(positive_array("radial", radial, or_zero=True), sizes.shape)
    means = np.empty((*s.shape, len(sizes)), dtype=complex)
    for rate in np.unique(rates):
        shifted = s[..., None] + rate
        span = np.sqrt(shifted * np.where(free, 1.0, storage) / flow) * sizes
        values = _at_faces(span, flow / sizes, drained)
        vertical = (values[..., :-1] + values[..., 1:]) * np.tanh(span / 2) / span
        means[..., rates == rate] = ((rate + s[..., None] * vertical) / shifted)[..., rates == rate]
    weights = _WEIGHTS / _CONTOUR / (s if integrated else 1)
    found = np.where(free, 1.0, 0.0) * (ages[:, None] if integrated else np.ones((len(ages), 1)))
    return np.where(free | (ages[:, None] == 0), found, (weights[..., None] * means).sum(axis=1).real)


def _at_faces(span: Complex, conductance: Array, drained: NDArray[np.bool_]) -> Complex:
    """V at the slices' faces, by elimination from the base up in a form where nothing cancels.

    The soil below a face draws `admittance` V - `source` from it.
    """
    own, fall = conductance * span, np.exp(-span)
    tanh, sech = np.tanh(span), 2 * fall / (1 + fall**2)
    admittance = source = np.zeros(span.shape[:-1], dtype=complex)
    steps = []
    for n in reversed(range(span.shape[-1])):
        k, t, h = own[..., n], tanh[..., n], sech[..., n]
        if drained[n + 1]:
            steps.append((0 * k, 0 * k + 1))
            admittance, source = k / t, k * h / t
        else:
            total = k + admittance * t
            steps.append((k * h / total, source * t / total))
            admittance, source = k * (admittance + k * t) / total, source * k * h / total
    values = [np.ones(span.shape[:-1], dtype=complex)]
    for passed, added in reversed(steps):
        values.append(passed * values[-1] + added)
    return np.stack(values, axis=-1)
