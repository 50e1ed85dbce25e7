"""Hooke's law solved for the horizontal stresses and the vertical strain, which is finite at nu = 0.5."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from elastolayer.fe.modal.cells import Numbers
from elastolayer.model.base.arrays import Array
from elastolayer.model.results.history import relaxation
from elastolayer.model.soil.ground import Creep
from elastolayer.model.soil.material import Material


@dataclass(frozen=True)
class MixedLaw:
    """Constants for a stated vertical modulus of 1, tension positive; complex where soil creeps:

    σxx = stretch εxx + cross εyy + lateral σzz,    εzz = squeeze σzz - lateral (εxx + εyy),
    σxz = 2 shear εxz.    In plane stress εyy drops out of these, and is -thinning · (σxx, σzz).
    """

    stretch: complex
    cross: complex
    lateral: complex
    squeeze: complex
    shear: complex
    thinning: tuple[complex, complex] | None = None

    @property
    def plan_shear(self) -> complex:
        return (self.stretch - self.cross) / 2

    def times(self, factor: complex) -> "MixedLaw":
        """The law of a soil that is stiffer by a factor."""
        thinning = self.thinning and (self.thinning[0] / factor, self.thinning[1] / factor)
        stretch, cross, shear = (factor * modulus for modulus in (self.stretch, self.cross, self.shear))
        return MixedLaw(stretch, cross, self.lateral, self.squeeze / factor, shear, thinning)

    def complete(self, modulus: Array, plan_strain: Numbers, traction: Numbers) -> tuple[Numbers, Numbers]:
        """Effective stress and strain (..., n, 6) from the strains xx, yy, xy and the stresses zz, xz, yz."""
        exx, eyy, exy = np.moveaxis(plan_strain, -1, 0)
        szz, sxz, syz = np.moveaxis(traction, -1, 0)
        compliance = np.divide(1, modulus, out=np.zeros_like(modulus), where=modulus > 0)
        sxx = modulus * (self.stretch * exx + self.cross * eyy) + self.lateral * szz
        syy = modulus * (self.cross * exx + self.stretch * eyy) + self.lateral * szz
        ezz = compliance * self.squeeze * szz - self.lateral * (exx + eyy)
        if self.thinning:
            syy = np.zeros_like(sxx)
            eyy = -compliance * (self.thinning[0] * sxx + self.thinning[1] * szz)
        slip = compliance / (2 * self.shear)
        stress = np.stack([sxx, syy, szz, 2 * modulus * self.plan_shear * exy, sxz, syz], axis=-1)
        return stress, np.stack([exx, eyy, ezz, exy, slip * sxz, slip * syz], axis=-1)


def mixed_law(material: Material, plane_stress: bool) -> MixedLaw:
    ratio = material.horizontal_ratio
    nu = material.nu
    nu_h = material.nu_h
    shear = material.shear_ratio
    if plane_stress:
        return MixedLaw(ratio, nu_h * ratio, nu * ratio, 1 - nu**2 * ratio, shear, (nu_h / ratio, nu))
    stretch = ratio / (1 - nu_h**2)
    lateral = nu * ratio / (1 - nu_h)
    squeeze = material.volume_margin / (1 - nu_h)
    return MixedLaw(stretch, nu_h * stretch, lateral, squeeze, shear)


def creeping_law(material: Material, creep: Creep, s: complex, plane_stress: bool) -> MixedLaw:
    """The law at a Laplace variable, by the correspondence principle."""
    nu: Any
    factor, nu = relaxation(creep, material.nu, s)
    soil = material if creep.part == "both" else Material(nu, nu, 1.0, 0.5 / (1 + nu))
    return mixed_law(soil, plane_stress).times(factor)
