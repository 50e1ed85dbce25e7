"""Mayne and Poulos (1999): the centre of a footing settles by w = q d I_G I_F I_E (1 - nu^2)/E0.

d is the diameter of the circle of its area. Their chart of I_G is not copied: it is the half-space's strain
under that circle's centre, summed over the soil's own moduli, which is done here for any strata.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.analytic import column, steinbrenner
from elastolayer.analytic.boussinesq import Item, mean_pressure
from elastolayer.analytic.stiffness import poisson_array
from elastolayer.analytic.upright import upright
from elastolayer.model import Beam, Case, Circle, Raft, UnsupportedError
from elastolayer.model.base.arguments import positive_array
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.founding import surface_depth

__all__ = ["depth_factor", "rigidity_factor", "settlements"]


def depth_factor(diameter: ArrayLike, depth: ArrayLike, nu: ArrayLike) -> Array:
    """I_E = 1 - 1/(3.5 exp(1.22 nu - 0.4) (d/D + 1.6)).

    Args:
        diameter: The footing's diameter d (length).
        depth: The depth D of its underside (length).
        nu: Poisson's ratio.
    """
    ratio = positive_array("depth", depth, or_zero=True) / positive_array("diameter", diameter)
    return np.asarray(1 - ratio / (3.5 * np.exp(1.22 * poisson_array(nu) - 0.4) * (1 + 1.6 * ratio)))


def rigidity_factor(rigidity: ArrayLike) -> Array:
    """I_F = pi/4 + 1/(4.6 + 10 K_F), for K_F = (E_footing/E_soil) (2 t/d)^3.

    Args:
        rigidity: K_F, which has no unit.
    """
    return np.pi / 4 + 1 / (4.6 + 10 * positive_array("rigidity", rigidity, or_zero=True))


def _settlement(case: Case, item: Item) -> float:
    if case.plane or not item.outline.extent or item.outline.holed or isinstance(item, Beam):
        raise UnsupportedError("The method is for loaded areas, footings and rafts of a compact shape.")
    diameter, centre = math.sqrt(4 * item.area / math.pi), upright(item).centre
    circle = Circle(at=centre, depth=item.depth, radius=diameter / 2, pressure=mean_pressure(case, item))
    limp = steinbrenner.shortening(case, circle, np.array([(*centre, item.depth)]))[0]
    modulus, nu = column.mean_soil(case, item, diameter)
    rigidity = item.E / modulus * (2 * item.thickness / diameter) ** 3 if isinstance(item, Raft) else 0.0
    stiff = math.pi / 4 if getattr(item, "rigid", False) else rigidity_factor(rigidity)
    return float(limp * stiff * depth_factor(diameter, item.depth - surface_depth(case), nu))


def settlements(case: Case) -> Array:
    """The settlement of the centre of each load and raft, as if it stood alone.

    Args:
        case: The case, in whose units all numbers are.
    """
    return column.each_alone(case, _settlement)
