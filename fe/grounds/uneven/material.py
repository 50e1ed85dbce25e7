"""Hooke's law with its stiffest part split off, so that nu = 0.5 neither locks nor divides by zero.

    σ = E C ε + m p,      m·ε = c p / E,

with tension positive and engineering shear strains. m is the normal strain that the soil resists most, and
C keeps only a moderate stiffness against it. Soil that is compressible enough needs no pressure p.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from elastolayer.model.base.arrays import XX, YY, ZZ, Array
from elastolayer.model.soil.material import Material

# Ratios of the stiffness against m to the next one: 12 is that of nu = 0.44, and 2.5 of nu = 0.25.
_STIFFEST = 12.0
_KEPT = 2.5


@dataclass(frozen=True, eq=False)
class Law:
    """C (6, 6) and, if there is a pressure, m (6,) and c. C's stiffness against m is `kept`."""

    stiffness: Array
    volume: Array | None = None
    compliance: float = 0.0
    kept: float = 0.0


@lru_cache(maxsize=256)
def split_law(material: Material, plane_stress: bool) -> Law:
    along = 1 / material.horizontal_ratio
    nu = material.nu
    across = -material.nu_h * along
    normal = [XX, ZZ] if plane_stress else [XX, YY, ZZ]
    compliance = np.array([[along, across, -nu], [across, along, -nu], [-nu, -nu, 1]])[np.ix_(normal, normal)]
    values, vectors = np.linalg.eigh(compliance)
    least = max(values[0], 0.0)
    mixed = values[1] > _STIFFEST * values[0]
    if mixed:
        values[0] = values[1] / _KEPT
    stiffness = np.diag([0, 0, 0, 1 / (2 * (along - across)), material.shear_ratio, material.shear_ratio])
    stiffness[np.ix_(normal, normal)] = vectors / values @ vectors.T
    if not mixed:
        return Law(stiffness)
    volume = np.zeros(6)
    volume[normal] = vectors[:, 0]
    return Law(stiffness, volume, least / (1 - least / values[0]), 1 / values[0])
