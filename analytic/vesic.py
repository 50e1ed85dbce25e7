"""Vesić's (1961) springs, which make an infinite beam on them bend like one on an elastic half-space."""

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.model.base.arguments import finite_array, positive_array
from elastolayer.model.base.arrays import Array
from elastolayer.model.soil.ground import check_nu

__all__ = ["subgrade_modulus"]


def subgrade_modulus(E: ArrayLike, nu: ArrayLike, width: ArrayLike, EI: ArrayLike) -> Array:
    """k = 0.65 (E B^4/EI)^(1/12) E/(B (1 - nu^2)), a pressure per unit settlement, for a beam of `width` B.

    It is meant for a long beam under concentrated loads, and falls to 0 for a rigid one.

    Args:
        E: The soil's Young's modulus (stress).
        nu: Its Poisson's ratio.
        width: The beam's width B (length).
        EI: Its bending stiffness (force·length²).
    """
    modulus, breadth, rigidity = map(positive_array, ("E", "width", "EI"), (E, width, EI))
    ratio = finite_array("nu", nu)
    for extreme in (ratio.min(initial=0.0), ratio.max(initial=0.0)):
        check_nu(extreme)
    return np.asarray(
        0.65 * (modulus * breadth**4 / rigidity) ** (1 / 12) * modulus / (breadth * (1 - ratio**2))
    )
