"""Hooke's law for a unit vertical modulus, on strains xx, yy, zz and engineering shears xy, xz, yz.

Tension is positive here. In axisymmetry x is the radius and yy the hoop strain.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space

from elastolayer.model.base.arrays import XX, XY, XZ, YY, YZ, ZZ, Array
from elastolayer.model.case import State
from elastolayer.model.soil.material import Material

# Below this ratio of the two least compliances (nu above 0.45), displacements alone would begin to lock.
_LOCKING = 0.068


@dataclass(frozen=True, eq=False)
class Law:
    """Stress is E `stiffness` strain + p `volume`, where `volume` . strain = `give` p / E.

    Where the soil is compressible enough, `volume` is None and there is no pressure p.
    """

    stiffness: Array
    volume: Array | None = None
    give: float = 0.0


def compliance(material: Material) -> Array:
    """The matrix (6, 6) from stress to strain."""
    horizontal = 1 / material.horizontal_ratio
    across = -material.nu_h * horizontal
    vertical_shear = 1 / material.shear_ratio
    horizontal_shear = 2 * (horizontal - across)
    matrix = np.diag([horizontal, horizontal, 1, horizontal_shear, vertical_shear, vertical_shear])
    matrix[XX, YY] = matrix[YY, XX] = across
    matrix[ZZ, [XX, YY]] = matrix[[XX, YY], ZZ] = -material.nu
    return matrix


def _active(state: State) -> list[int]:
    """The components of stress that need not be zero."""
    return [XX, ZZ, XZ] if state == "plane-stress" else list(range(6))


def plain_stiffness(material: Material, state: State) -> Array:
    """The matrix (6, 6) from strain to stress, with no pressure apart."""
    active = _active(state)
    stiffness = np.zeros((6, 6))
    stiffness[np.ix_(active, active)] = np.linalg.inv(compliance(material)[np.ix_(active, active)])
    return stiffness


def law(material: Material, state: State) -> Law:
    """Hand the stiffest way of deforming, a change of volume, to a pressure where it is nearly rigid.

    That mode's compliance c₁ is raised to the next, c₂, and the pressure makes up the rest of its stiffness:
    1/c₁ = 1/c₂ + 1/give.
    """
    matrix = compliance(material)
    compliances, modes = np.linalg.eigh(matrix[:3, :3])
    least, second, _ = compliances
    stiffest = modes[:, 0]
    # With nu near -1 it is a change of shape that is stiff, and that does not lock.
    changes_volume = abs(stiffest.sum()) >= 1
    if state == "plane-stress" or least > _LOCKING * second or not changes_volume:
        return Law(plain_stiffness(material, state))
    volume = np.append(stiffest, np.zeros(3))
    softened = matrix + (second - least) * np.outer(volume, volume)
    # Incompressible soil must not give by its rounding.
    give = least / (1 - least / second) if material.volume_margin else 0.0
    return Law(np.linalg.inv(softened), volume, give)


def mixed_law(material: Material, state: State) -> Law:
    """The law whose p is the mean normal stress, at any nu.

    With stress = s + p m, where m is the unit tensor and s has no trace, the compliance C gives
    s = S (strain - p C m), S being its inverse among such stresses. Plane stress keeps its own components.
    """
    active = _active(state)
    matrix = compliance(material)
    unit = np.zeros(6)
    normal = [part for part in active if part in (XX, YY, ZZ)]
    unit[normal] = 3 / len(normal)
    traceless = np.eye(6)[:, active] @ null_space(unit[None, active])
    stiffness = traceless @ np.linalg.solve(traceless.T @ matrix @ traceless, traceless.T)
    volume = unit - stiffness @ matrix @ unit
    return Law(stiffness, volume, float(unit @ matrix @ volume))


def strain_operator(state: State) -> Array:
    """Strain (6) per displacement component (dim) and per derivative; in axisymmetry u/r comes last."""
    axes = (0, 1, 2) if state == "3d" else (0, 2)
    derivatives = len(axes) + 1 if state == "axisymmetric" else len(axes)
    operator = np.zeros((6, len(axes), derivatives))
    tensor = np.array([[XX, XY, XZ], [XY, YY, YZ], [XZ, YZ, ZZ]])
    for component, derivative in np.ndindex(len(axes), len(axes)):
        strain = tensor[axes[component], axes[derivative]]
        operator[strain, component, derivative] = 1
    if state == "axisymmetric":
        operator[YY, 0, -1] = 1
    return operator
