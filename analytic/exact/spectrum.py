"""The wavenumbers of a case at one resolution, and the kernels of some loads at one depth."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from elastolayer.analytic.exact import factors
from elastolayer.analytic.exact.filters import Grid
from elastolayer.analytic.exact.medium import Medium, across, along
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Case
from elastolayer.model.derived.founding import founding_depths
from elastolayer.model.results.history import undrained_case

Complex = NDArray[np.complex128]


@dataclass(frozen=True)
class Resolution:
    """The `step` in log k, the `decades` of k beyond the case's lengths, and the digits of quadratures."""

    step: float
    decades: float
    digits: float


FINE = Resolution(step=0.05, decades=14, digits=11.5)
COARSE = Resolution(step=0.0625, decades=13, digits=9)


def bound(fine: ArrayLike, coarse: ArrayLike) -> Array:
    """The error of a value found at both resolutions."""
    return np.asarray(factors.CHANGE * np.abs(np.subtract(fine, coarse)) + factors.FLOOR * np.abs(fine))


@cache
def gauss(order: int) -> tuple[Array, Array]:
    """Gauss–Legendre nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def lengths(case: Case) -> tuple[float, float]:
    """The shortest length in a case, and the longest over which its ground can spread a load."""
    sizes = [case.size, *(half for item in case.placed for half in item.outline.half_extents if half)]
    sizes += founding_depths(case)
    moduli = []
    for stratum in case.strata:
        sizes += [stratum.bottom - stratum.top, stratum.bottom]
        moduli += [stratum.E_top, stratum.E_bottom]
        if stratum.gradient:
            doubling = min(stratum.E_top, stratum.E_bottom) / abs(stratum.gradient)
            sizes.append(min(doubling, stratum.bottom))
    sizes, moduli = ([value for value in values if 0 < value < math.inf] for values in (sizes, moduli))
    return min(sizes), max(sizes) * max(moduli, default=1) / min(moduli, default=1)


class Spectrum:
    """One grid of wavenumbers for a case, which `extra` decades widen at both ends."""

    def __init__(self, case: Case, resolution: Resolution, extra: float = 0) -> None:
        self.case, self.resolution = case, resolution
        strata = case.strata + (undrained_case(case).strata if case.times else ())
        media = [Medium.of(stratum.material, case.state == "plane-stress") for stratum in strata]
        waves = [motion(medium) for medium in media for motion in (along, across)]
        seepage = [
            math.sqrt(s.conductivity[1] / s.conductivity[0]) for s in strata if s.conductivity and case.times
        ]
        self.slowest = min([each.slowest for each in waves] + seepage)
        self.fineness = max(each.fineness for each in waves)
        shortest, longest = lengths(case)
        margin, step = 10.0 ** (resolution.decades + extra), resolution.step / self.fineness
        first, last = -math.log(margin * longest / shortest), math.log(1e3 * margin)
        self.grid = Grid(shortest, step, math.floor(first / step), math.ceil(last / step), shortest / margin)
        top, *rest = case.strata
        # E = 0 at the surface is reached as a limit, which the two resolutions approach differently.
        self.strata = (replace(top, E_top=top.E_top or top.gradient * self.grid.least_radius), *rest)
        self.intensities = np.array([case.intensity(load) for load in case.loads]).reshape(-1, 3)
        self.inclined = bool(self.intensities[:, :2].any())


@dataclass(frozen=True, eq=False)
class Level:
    """Some `loads` of one depth, by their places in the case, as seen from a `distance` above or below them.

    `kernels` are (quantity, drive, wavenumber), as quantities.py defines them and their `ranks`.
    """

    spectrum: Spectrum
    loads: list[int]
    distance: float
    ranks: tuple[int, ...]
    kernels: Array

    @property
    def blur(self) -> float:
        """A distance in plan over which even a point load's fields are smooth at this depth."""
        return self.distance * min(self.spectrum.slowest, 1) / 2
