"""A material's equations in depth, for one horizontal wave.

Under a load of wavenumber k along x, and with tension positive, u = U sin kx, w = W cos kx,
σxz = T sin kx and σzz = S cos kx. The state (U, W, T/kE, S/kE) of a uniform stratum obeys y' = A y in
the variable kz. Motion across the wave, v = V sin kx, has a state (V, Tv/kE) of its own.
"""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from elastolayer.model.base.arrays import Array
from elastolayer.model.soil.material import Material

# Real in an elastic solve, and complex at a Laplace variable.
Numbers = NDArray[Any]


@dataclass(frozen=True)
class Medium:
    """Hooke's law for E = 1, in a form that stays finite at nu = 0.5.

    With εyy = 0, or in plane stress, σxx = stretch εxx + coupling σzz and
    εzz = squeeze σzz - coupling εxx. Only plane stress has `thinning`, which gives -εyy from (σxx, σzz).
    """

    stretch: complex
    coupling: complex
    squeeze: complex
    shear: complex
    plan_shear: complex
    thinning: tuple[complex, complex] | None

    @classmethod
    def of(
        cls, material: Material, plane_stress: bool, factor: complex = 1, nu: complex | None = None
    ) -> Self:
        """Creep multiplies E by a `factor`, and may give an isotropic material another `nu`."""
        ratio = material.horizontal_ratio
        constants: tuple[complex, ...] = (
            material.nu,
            material.nu_h,
            material.shear_ratio,
            material.volume_margin,
        )
        if nu is not None and nu != material.nu:
            constants = (nu, nu, 1 / (2 * (1 + nu)), (1 + nu) * (1 - 2 * nu))
        nu, nu_h, shear, margin = constants
        shears = (factor * shear, factor * ratio / (2 * (1 + nu_h)))
        if plane_stress:
            thinning = (nu_h / (ratio * factor), nu / factor)
            return cls(factor * ratio, nu * ratio, (1 - nu**2 * ratio) / factor, *shears, thinning)
        stretch, squeeze = factor * ratio / (1 - nu_h**2), margin / (factor * (1 - nu_h))
        return cls(stretch, nu * ratio / (1 - nu_h), squeeze, *shears, None)


@dataclass(frozen=True, eq=False)
class Waves:
    """The solutions of y' = `system` y. They vary as exp(±s kz), with s = `mean` ± sqrt(`spread`).

    Those that fade with depth have displacement = `compliance` traction and traction' = -`fading` traction.
    `mirror` turns them into those that fade upwards.
    """

    system: Numbers
    compliance: Numbers
    fading: Array
    mirror: Array
    mean: float
    spread: float

    @property
    def size(self) -> int:
        """The number of displacements, and of tractions, in the state."""
        return len(self.fading)

    @property
    def fastest(self) -> float:
        """The greatest |s|."""
        return abs(self.mean + complex(self.spread) ** 0.5)

    @property
    def slowest(self) -> float:
        """The least real part of s."""
        return float(np.linalg.det(self.fading)) / self.fastest if self.spread > 0 else self.mean

    @property
    def fineness(self) -> int:
        """Complex roots make the kernels swing, so that every rule needs this many times its points."""
        return math.ceil(1 / math.atan2(self.mean, math.sqrt(max(-self.spread, 0))))

    @property
    def downward(self) -> Numbers:
        """The states that fade with depth, one column for each unit traction."""
        return np.vstack([self.compliance, np.eye(self.size)])

    def fade(self, x: Array) -> Array:
        """exp(-x fading), with no special case for repeated roots."""
        gap = math.sqrt(abs(self.spread))
        envelope = np.exp(-self.slowest * x)
        if self.spread > 0:
            lost = -np.expm1(-2 * gap * x) / 2
            even, odd = envelope * (1 - lost), envelope * lost / gap
        else:
            even, odd = envelope * np.cos(gap * x), envelope * x * np.sinc(gap * x / np.pi)
        identity = np.eye(self.size)
        return even[:, None, None] * identity - odd[:, None, None] * (self.fading - self.mean * identity)


def along(medium: Medium) -> Waves:
    """Motion in the vertical plane of the wave."""
    a, b, c, g = medium.stretch, medium.coupling, medium.squeeze, medium.shear
    # Creep makes the moduli complex, but leaves the roots as they were.
    product = math.sqrt((a * c + b * b).real)
    total = math.sqrt((a / g + 2 * (product - b)).real)
    return Waves(
        system=np.array([[0, 1, 1 / g, 0], [-b, 0, 0, c], [a, 0, 0, b], [0, 0, -1, 0]]),
        compliance=np.array([[-total, product - b], [product - b, -total * product]]) / a,
        fading=np.array([[total, -product], [1, 0]]),
        mirror=np.array([1.0, -1, -1, 1]),
        mean=total / 2,
        spread=total**2 / 4 - product,
    )


def across(medium: Medium) -> Waves:
    """Horizontal motion across the wave."""
    root = math.sqrt((medium.plan_shear / medium.shear).real)
    return Waves(
        system=np.array([[0, 1 / medium.shear], [medium.plan_shear, 0]]),
        compliance=np.array([[-1 / (root * medium.shear)]]),
        fading=np.array([[root]]),
        mirror=np.array([1.0, -1]),
        mean=root,
        spread=0.0,
    )


def invert(matrices: Numbers) -> Numbers:
    """Invert matrices (k, n, n), n ≤ 3, by Cramer's rule, which is blind to the scale of rows and columns."""
    if matrices.shape[-1] == 1:
        return 1 / matrices
    if matrices.shape[-1] == 2:
        a, b, c, d = matrices.reshape(-1, 4).T
        return np.asarray((np.array([d, -b, -c, a]) / (a * d - b * c)).T.reshape(-1, 2, 2))
    (a, b, c), (d, e, f), (g, h, i) = matrices.transpose(1, 2, 0)
    first = (e * i - f * h, c * h - b * i, b * f - c * e)
    rest = (f * g - d * i, a * i - c * g, c * d - a * f, d * h - e * g, b * g - a * h, a * e - b * d)
    determinant = a * first[0] + d * first[1] + g * first[2]
    return np.asarray((np.array([*first, *rest]) / determinant).T.reshape(-1, 3, 3))


def multiply(first: Numbers, second: Numbers) -> Numbers:
    """`first` @ `second` (k, n, m), but twice as quick for small matrices, as k runs fastest in memory."""
    if first.ndim == 2:
        return np.asarray((first @ np.asfortranarray(second).T).T)
    first, second = np.asfortranarray(first), np.asfortranarray(second)
    total = first[:, :, :1] * second[:, :1]
    for inner in range(1, second.shape[1]):
        total += first[:, :, inner, None] * second[:, None, inner]
    return np.asarray(total)
