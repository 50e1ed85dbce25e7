"""Kögler (1936): a stiff structure above a buried compressible layer. Brackets hold his equations.

A limp structure under a uniform `pressure` p would give the layer the stresses `middle` and `ends`. Stiffness
moves a parabolic pressure from the central half to the outer quarters, until the beam's deflection equals the
difference in settlement. The layer has a `thickness` and a constrained `modulus`. All arguments broadcast.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.model.base.arguments import positive_array
from elastolayer.model.base.arrays import Array
from elastolayer.model.results.solution import Result

__all__ = ["redistribute", "worst_depth"]

# His estimates in [7] and [5]. Integrating his load exactly would give 0.0039605 and 3/64.
DEFLECTION_FACTOR, MOMENT_FACTOR = 0.00426, 1 / 20


@dataclass(frozen=True, eq=False, kw_only=True)
class Redistribution(Result):
    """The `shift` of pressure [9], the `moment` at midspan [5], and the `deflection` of the middle [7]."""

    shift: Array
    moment: Array
    deflection: Array
    middle_settlement: Array
    end_settlement: Array


def _positive(**values: ArrayLike) -> list[Array]:
    return [positive_array(name, value) for name, value in values.items()]


def redistribute(
    *,
    length: ArrayLike,
    width: ArrayLike,
    EI: ArrayLike,
    pressure: ArrayLike,
    middle: ArrayLike,
    ends: ArrayLike,
    thickness: ArrayLike,
    modulus: ArrayLike,
    end_modulus: ArrayLike | None = None,
) -> Redistribution:
    """A beam of this `width` and `EI`. The layer's modulus under the ends may differ, as in [9].

    Args:
        length: The structure's length (length).
        width: Its width (length).
        EI: The bending stiffness (force·length²).
        pressure: The uniform pressure (stress).
        middle: The stress that a limp structure gives the layer under its middle (stress).
        ends: That under its ends (stress).
        thickness: The layer's thickness (length).
        modulus: Its constrained modulus (stress).
        end_modulus: That under the ends, if it differs (stress).
    """
    span, strip, rigidity, p = _positive(length=length, width=width, EI=EI, pressure=pressure)
    pm, pa, h, km = _positive(middle=middle, ends=ends, thickness=thickness, modulus=modulus)
    ka = km if end_modulus is None else positive_array("end_modulus", end_modulus)
    flexibility = DEFLECTION_FACTOR * span**4 * strip / rigidity
    limp_middle, limp_ends = pm * h / km, pa * h / ka
    shift = (limp_middle - limp_ends) / (flexibility + (limp_middle + limp_ends) / p)
    return Redistribution(
        shift=shift,
        moment=MOMENT_FACTOR * shift * span**2 * strip,
        deflection=flexibility * shift,
        middle_settlement=limp_middle * (1 - shift / p),
        end_settlement=limp_ends * (1 + shift / p),
    )


def worst_depth(
    *,
    length: ArrayLike,
    E: ArrayLike,
    pressure: ArrayLike,
    middle: ArrayLike,
    ends: ArrayLike,
    thickness: ArrayLike,
    modulus: ArrayLike,
) -> Array:
    """The depth of rectangular section in which the bending stress is greatest [11].

    Args:
        length: The structure's length (length).
        E: The structure's Young's modulus (stress).
        pressure: The uniform pressure (stress).
        middle: The stress that a limp structure gives the layer under its middle (stress).
        ends: That under its ends (stress).
        thickness: The layer's thickness (length).
        modulus: Its constrained modulus (stress).
    """
    span, young, p = _positive(length=length, E=E, pressure=pressure)
    pm, pa, h, km = _positive(middle=middle, ends=ends, thickness=thickness, modulus=modulus)
    return np.asarray(np.cbrt(6 * DEFLECTION_FACTOR * span**4 * km * p / ((pm + pa) * young * h)))
