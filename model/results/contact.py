"""What follows by definition from a body's contact, whichever method or law found it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from elastolayer.model.base.arrays import Array

# A pull below this share of the mean pressure is a ripple.
_SLIGHT_PULL = 1e-3


def share_in_tension(pressure: Array, areas: Array) -> float:
    """The share of some areas on which the pressure pulls."""
    mean = np.abs(pressure) @ areas / areas.sum()
    return float(areas @ (pressure < -_SLIGHT_PULL * mean) / areas.sum())


def stiffnesses(loads: Sequence[float], motions: Sequence[float], errors: Sequence[float]) -> dict[str, Any]:
    """The force and two moments over their motions, and the most that the errors can change those."""
    values = []
    bounds = []
    for load, motion, error in zip(loads, motions, errors, strict=True):
        known = load and abs(motion) > error
        values.append(load / motion if known else math.nan)
        bounds.append(abs(load / motion) * error / (abs(motion) - error) if known else math.nan)
    return {
        "reaction": loads[0],
        "stiffness": values[0],
        "stiffness_error": bounds[0],
        "rocking_stiffness": tuple(values[1:]),
        "rocking_stiffness_error": tuple(bounds[1:]),
    }
