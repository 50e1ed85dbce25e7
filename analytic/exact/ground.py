"""The kernels of a case's ground between any two depths: elastic, or at one Laplace variable.

A kernel is a quantity at one depth under a unit load cos kx at another, as a function of the wavenumber k.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from elastolayer.analytic.exact.kernel import Kernel, modulus_at
from elastolayer.analytic.exact.medium import Medium, Numbers, Waves, across, along
from elastolayer.analytic.exact.porous import PorousWaves
from elastolayer.analytic.exact.quantities import hooke
from elastolayer.analytic.exact.spectrum import Spectrum
from elastolayer.model.base.arrays import Index
from elastolayer.model.case import Case
from elastolayer.model.derived.founding import founding_depths, split_strata
from elastolayer.model.derived.points import Points
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.results.history import relaxation
from elastolayer.model.soil.strata import Stratum


class Depth(NamedTuple):
    """A depth, and the side of any interface or loaded plane there."""

    z: float
    above: bool = False

    def among(self, strata: tuple[Stratum, ...]) -> int:
        """The place of the stratum that holds it."""
        sided = self.z * (1 - SNAP if self.above else 1 + SNAP)
        return sum(stratum.top < sided for stratum in strata[1:])

    def distance(self, level: float) -> float:
        return 0.0 if abs(self.z - level) <= SNAP * level else abs(self.z - level)


def by_depth(points: Points) -> dict[Depth, Index]:
    """The rows of the points at each depth."""
    z = points.xyz[:, 2]
    order = np.lexsort((points.above, z))
    changes = (np.diff(z[order]) != 0) | np.diff(points.above[order])
    groups = np.split(order, np.flatnonzero(changes) + 1) if len(order) else []
    return {Depth(float(z[rows[0]]), bool(points.above[rows[0]])): rows for rows in groups}


def loads_by_level(case: Case) -> dict[float, list[int]]:
    """The places in `case.placed` of what lies on each founding level."""
    levels = founding_depths(case)
    found: dict[float, list[int]] = {level: [] for level in levels}
    for number, load in enumerate(case.placed):
        found[levels[np.searchsorted(levels, load.depth, side="right") - 1]].append(number)
    return found


class _Source:
    """The ground, split at the level of some loads."""

    def __init__(self, ground: "Ground", level: float) -> None:
        self._spectrum, whole = ground.spectrum, ground.spectrum.strata
        self.strata = split_strata(whole, [level])
        self._number = Depth(level).among(self.strata)
        self.level = self.strata[self._number].top
        parents = np.searchsorted([s.top for s in whole], [s.top for s in self.strata], side="right") - 1
        self._media = [ground.media[parent] for parent in parents]
        self.along = self._kernel([ground.waves[parent] for parent in parents])

    def _kernel(self, waves: list[Waves | PorousWaves]) -> Kernel:
        return Kernel(self._spectrum.case, self.strata, waves, self._number, self._spectrum.grid.k)

    @cached_property
    def across(self) -> Kernel:
        return self._kernel([across(medium) for medium in self._media])


class Ground:
    """Without a Laplace variable `s` it is elastic. With one, its kernels are s times their transforms."""

    def __init__(self, spectrum: Spectrum, s: complex | None = None) -> None:
        self.spectrum, self._s = spectrum, s
        self.media = [self._medium(stratum) for stratum in spectrum.strata]
        self.waves = [self._waves(*pair) for pair in zip(spectrum.strata, self.media, strict=True)]
        self._sources: dict[float, _Source] = {}

    def _medium(self, stratum: Stratum) -> Medium:
        material, plane_stress = stratum.material, self.spectrum.case.state == "plane-stress"
        if self._s is None or stratum.creep is None:
            return Medium.of(material, plane_stress)
        return Medium.of(material, plane_stress, *relaxation(stratum.creep, material.nu, self._s))

    def _waves(self, stratum: Stratum, medium: Medium) -> Waves | PorousWaves:
        if self._s is None or stratum.conductivity is None:
            return along(medium)
        vertical, horizontal = stratum.conductivity
        squares = self.spectrum.grid.k**2
        sigma = self._s / (vertical * stratum.E_top * squares)
        return PorousWaves(medium, (horizontal + stratum.leak / squares) / vertical, sigma)

    def kernels(self, level: float, depth: Depth) -> Numbers:
        """The first seven quantities' kernels (quantity, drive, wavenumber) under unit loads on a level."""
        if level not in self._sources:
            self._sources[level] = _Source(self, level)
        source, k, inclined = self._sources[level], self.spectrum.grid.k, self.spectrum.inclined
        place = depth.among(source.strata), depth.z if depth.distance(level) else source.level
        displacements, tractions = source.along.at(*place)
        states = np.zeros((5, 3 if inclined else 1, len(k)), dtype=float if self._s is None else complex)
        loads = [1, 0] if inclined else [1]
        states[: 2 + len(tractions), : len(loads)] = np.concatenate([displacements[:2], tractions])[:, loads]
        u, w, t, s, p = states
        stretch = k * u
        if inclined and not self.spectrum.case.plane:
            u[2], t[2] = (part[0, 0] for part in source.across.at(*place))
        return np.array([w, u, stretch, k * u, s, t, p])

    def complete(self, depth: Depth, first: Numbers) -> Numbers:
        """All the quantities at a depth, from the first seven."""
        number = depth.among(self.spectrum.strata)
        return hooke(self.media[number], modulus_at(self.spectrum.strata[number], depth.z), first)
