"""The steepest slope of a beam, from its deflections, moments and shears at the stations."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyint, polyval

from elastolayer.model import Beam, BeamResult

# The coefficients of a cubic, from its values and then its slopes at 0 and 1.
_HERMITE = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [-3, 3, -2, -1], [2, -2, 1, 1]])


def steepest_slope(beam: Beam, bent: BeamResult) -> tuple[float, float]:
    """The steepest slope relative to the line through the ends, and its error.

    A chord of length g, the gauge, gives its mean slope to 2 error/g, and w'' = -M/EI turns that into the
    slope at a place to moment_error g/(2 EI). The gauge makes the sum of the two least.
    """
    x = bent.x
    steps = np.diff(x)
    middles = x[:-1] + steps / 2
    length = float(np.ptp(x))
    stiffness = np.full(len(steps), beam.EI)
    for start, end, own in beam.segments:
        stiffness[(start < middles) & (middles < end)] = own
    least_stiffness = float(stiffness.min())

    # Between two stations the moment is the cubic, in t from 0 to 1, that has their moments and shears.
    ends = [bent.moment[:-1], bent.moment[1:], bent.shear[:-1] * steps, bent.shear[1:] * steps]
    turning = polyint(_HERMITE @ ends) * -steps / stiffness
    turn_at_start = np.append(0, np.cumsum(turning.sum(axis=0)))[:-1]
    mean_turn = turn_at_start + polyint(turning).sum(axis=0)
    bending = np.append(0, np.cumsum(mean_turn * steps))

    # What bending leaves of the deflection is a straight line, whose slope the chords measure.
    straight = bent.deflection - bending
    best = 2 * math.sqrt(bent.error * least_stiffness / bent.moment_error) if bent.moment_error else length
    gauge = min(max(best, float(steps.max())), length)
    starts = np.clip(middles - gauge / 2, x[0], x[-1] - gauge)
    chords = (np.interp(starts + gauge, x, straight) - np.interp(starts, x, straight)) / gauge

    tilt = (bent.deflection[-1] - bent.deflection[0]) / length
    slopes = polyval(np.linspace(0, 1, 65), turning).T + turn_at_start + chords - tilt
    error = 2 * bent.error * (1 / gauge + 1 / length) + bent.moment_error * gauge / (2 * least_stiffness)
    # Where the cubics fall short, that line is not quite straight.
    error += float(np.abs(np.diff(chords)).max())
    return float(np.abs(slopes).max()), error
