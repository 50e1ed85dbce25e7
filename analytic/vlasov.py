"""Vlasov's constants for the foundation p = C1 w - C2 laplace(w), derived from the least energy.

The soil is taken to move only downwards, by w(x, y) phi(z), with phi = 1 at the surface and 0 at the base:

    C1 = integral of M phi'^2 dz,    C2 = integral of G phi^2 dz,    (M phi')' = m^2 G phi

M is the constrained modulus and G the shear modulus. The `wavenumber` m is the root mean square of the
surface's slope over that of its settlement. The soil must be compressible, or it could not move so.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import optimize, special

from elastolayer.model import InputError, Layer, UnsupportedError
from elastolayer.model.base.arrays import Array
from elastolayer.model.base.units import Units
from elastolayer.model.soil.strata import Stratum, stack

__all__ = ["constants", "wavenumber"]

_SLICES = 400
# Where stiffness grows without end, the ground stops once phi has fallen by e to this power.
_REACH = 25.0


def _constrained_ratio(stratum: Stratum, plane_stress: bool) -> float:
    """M over the vertical Young's modulus."""
    material = stratum.material
    if plane_stress:
        return 1 / (1 - material.nu**2 * material.horizontal_ratio)
    if material.volume_margin == 0:
        raise UnsupportedError(
            "nu: Vlasov's soil moves only downwards, which an incompressible soil cannot do"
        )
    return (1 - material.nu_h) / material.volume_margin


def _slices(stratum: Stratum, decay: float) -> list[tuple[float, float]]:
    """The thickness and mean modulus of uniform slices, from the bottom up."""
    thickness = stratum.bottom - stratum.top
    if not stratum.gradient:
        return [(thickness, stratum.E_top)]
    if stratum.E_top == 0:
        raise UnsupportedError("E: Vlasov's constants vanish where E = 0 at the surface")
    if thickness == math.inf:
        thickness = _REACH / decay
    # Slices are thin both where phi falls fast and where the modulus changes fast.
    moduli = np.geomspace(stratum.E_top, stratum.E_top + stratum.gradient * thickness, _SLICES)
    by_modulus = np.clip((moduli - stratum.E_top) / stratum.gradient, 0, thickness)
    depths = np.union1d(by_modulus, np.linspace(0, min(thickness, _REACH / decay), _SLICES))[::-1]
    middles = stratum.E_top + stratum.gradient * (depths[:-1] + depths[1:]) / 2
    return list(zip((-np.diff(depths)).tolist(), middles.tolist(), strict=True))


def _mean_square(span: float, foot: float) -> float:
    """The mean of phi^2 over a slice `span` decay lengths thick, through which phi falls from 1 to `foot`."""
    if span < 3e-3:
        alike, across = 1 / 3 - 2 * span**2 / 45, 1 / 6 - 7 * span**2 / 180
    else:
        alike = (1 / math.tanh(span) - span / math.sinh(span) ** 2) / (2 * span)
        across = (span / math.tanh(span) - 1) / (2 * span * math.sinh(span))
    return (1 + foot**2) * alike + 2 * foot * across


def constants(
    layers: Sequence[Layer], wavenumber: float, *, plane_stress: bool = False
) -> tuple[float, float]:
    """C1 and C2 of layers on a rigid base, or on a last layer that has no thickness.

    For one layer phi = sinh(gamma (1 - z/H))/sinh(gamma), with gamma = m H sqrt(G/M).

    Args:
        layers: The soil, from the top down.
        wavenumber: m, as `wavenumber` gives it (1/length).
        plane_stress: Whether the soil is a thin slice, free on its faces.
    """
    if not 0 < wavenumber < math.inf:
        raise InputError(f"wavenumber: must be a finite number greater than 0, not {wavenumber:g}")
    if not layers or any(layer.thickness is None for layer in layers[:-1]):
        raise InputError("layers: give at least one, and a thickness to all but a last half-space")
    # Going up, these belong to the soil below a level that settles by 1.
    compliance = second = 0.0
    for stratum in reversed(stack(layers, (), (), Units())):
        ratio, shear = _constrained_ratio(stratum, plane_stress), stratum.material.shear_ratio
        decay = wavenumber * math.sqrt(shear / ratio)
        for thickness, modulus in _slices(stratum, decay):
            span, own = min(decay * thickness, 2 * _REACH), modulus * ratio * decay
            foot = compliance * own / (math.sinh(span) + compliance * own * math.cosh(span))
            second = foot**2 * second + modulus * shear * span / decay * _mean_square(span, foot)
            compliance = (compliance + math.tanh(span) / own) / (1 + compliance * own * math.tanh(span))
    # The least energy, 1/compliance, is C1 + m^2 C2.
    return 1 / compliance - wavenumber**2 * second, second


def _kept_along(side: float, spread: Array) -> Array:
    """The mean over a stretch of its own load, once diffusion has spread that by a length."""
    if not side:
        return 1 / spread
    ratio = side / spread
    return np.asarray(special.erf(ratio) + np.expm1(-(ratio**2)) / (math.sqrt(math.pi) * ratio))


def _work(first: float, second: float, sides: Sequence[float], radius: float) -> float:
    """The work of a uniform pressure, to within a factor, from the heat kernel."""
    times = np.geomspace(1e-24, 40, 400)
    spread = 2 * np.sqrt(times * second / first)
    kept = np.prod([_kept_along(side, spread) for side in sides], axis=0)
    if radius:
        ratio = 2 * (radius / spread) ** 2
        kept = np.where(ratio < 1e-6, ratio / 2, 1 - special.i0e(ratio) - special.i1e(ratio))
    return float(np.sum(times * np.exp(-times) * kept) / first)


def wavenumber(
    layers: Sequence[Layer], *, sides: Sequence[float] = (), radius: float = 0.0, plane_stress: bool = False
) -> float:
    """The m that a uniform pressure gives, on a circle of this `radius` or on a shape with these `sides`.

    A rectangle has two sides, a strip one, and a line load the one side 0. This m makes the potential
    energy least, and is the limit of iterating between w and phi.

    Args:
        layers: The soil, from the top down.
        sides: The sides of the loaded shape (length).
        radius: The radius of a circle, in their place (length).
        plane_stress: Whether the soil is a thin slice, free on its faces.
    """
    sizes = [size for size in (*sides, radius) if size]
    if bool(radius) == bool(sides) or len(sides) > 2 or not all(0 < size < math.inf for size in sizes):
        raise InputError("sides: give one or two sides, or else a radius, each a finite length")
    if len(sides) == 2 and len(sizes) < 2:
        raise InputError("sides: both sides of a rectangle must be greater than 0")
    sizes += [layer.thickness for layer in layers if layer.thickness]
    if len(sides) == 1 and not (layers[-1].thickness or layers[-1].gradient):
        raise UnsupportedError("base: under a plane load Vlasov's half-space settles without bound")
    sizes += [layer.E / layer.gradient for layer in layers if layer.gradient > 0 and layer.E]

    def potential(power: float) -> float:
        return -math.log(_work(*constants(layers, math.exp(power), plane_stress=plane_stress), sides, radius))

    # Strata can give the energy more than one dip.
    powers = np.linspace(
        math.log(1e-3 / max(sizes, default=1.0)), math.log(1e2 / min(sizes, default=1.0)), 30
    )
    potentials = [potential(power) for power in powers]
    if potentials[-1] - min(potentials) < 1e-8:
        raise UnsupportedError("Under this load Vlasov's energy has no least value to fix his constants.")
    lowest = max(1, int(np.argmin(potentials)))
    bounds = (float(powers[lowest - 1]), float(powers[lowest + 1]))
    return math.exp(
        optimize.minimize_scalar(potential, bounds=bounds, method="bounded", options={"xatol": 1e-7}).x
    )
