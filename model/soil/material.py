"""The elastic constants of soil, but for the size of its modulus."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Material:
    """Transversely isotropic constants, with each modulus as a share of the vertical one, E.

    Attributes:
        nu: The horizontal strain that a vertical stress causes, over the vertical strain.
        nu_h: Poisson's ratio within the horizontal plane.
        horizontal_ratio: E_h/E.
        shear_ratio: G_v/E, for shear in a vertical plane.
    """

    nu: float
    nu_h: float
    horizontal_ratio: float
    shear_ratio: float

    @property
    def volume_margin(self) -> float:
        """Positive for a stable material, and zero for an incompressible one."""
        margin = 1 - self.nu_h - 2 * self.nu**2 * self.horizontal_ratio
        return 0.0 if abs(margin) < 1e-15 else margin

    @property
    def greatest_compliance(self) -> float:
        """The largest strain that stresses of at most the vertical modulus can cause."""
        horizontal = (1 + abs(self.nu_h)) / self.horizontal_ratio + abs(self.nu)
        return max(horizontal, 1 + 2 * abs(self.nu), 0.5 / self.shear_ratio)

    @property
    def oedometer_ratio(self) -> float:
        """The confined modulus over the vertical one; inf for an incompressible material."""
        return (1 - self.nu_h) / self.volume_margin if self.volume_margin else math.inf

    @property
    def isotropic(self) -> bool:
        shear = 1 / (2 * (1 + self.nu))
        return (self.horizontal_ratio, self.nu_h) == (1, self.nu) and math.isclose(self.shear_ratio, shear)
