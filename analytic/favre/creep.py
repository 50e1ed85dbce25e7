"""Favre's law in time, p = alpha(D) w - beta(D) w'' with D = d/dt, which the thesis proposes and never tests.

Here each constant creeps as a standard solid: alpha(s) = (alpha_end + alpha_start time s)/(1 + time s).
Every pole of a settlement's transform is then real, with a rate between the constants' ratios of end to
start, over `time`. So a few solutions at real s fix w(t) = w(0) + sum of c_j (1 - exp(-r_j t)).
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.analytic.favre import flexible
from elastolayer.analytic.favre.foundation import Foundation
from elastolayer.model.base.arguments import check_positive, positive_array
from elastolayer.model.base.arrays import Array

Between = Callable[[Foundation, Foundation], Foundation]


def _between(fresh: float, start: Foundation, end: Foundation) -> Foundation:
    """The constants at the s where time s/(1 + time s) is `fresh`. The step is a compliance."""
    alpha, beta = (fresh * a + (1 - fresh) * b for a, b in ((start.alpha, end.alpha), (start.beta, end.beta)))
    step = 1 / (fresh / start.step + (1 - fresh) / end.step) if start.step and end.step else 0.0
    return Foundation(alpha, beta, step)


class Creeping:
    """A foundation that creeps from `start` to `end`. `coarse` takes a term less, for meshed solutions."""

    def __init__(self, start: Foundation, end: Foundation, time: float, coarse: bool = False) -> None:
        check_positive(time=time)
        pairs = ((end.alpha, start.alpha), (end.beta, start.beta), (start.step, end.step), (1, 1))
        ratios = [above / below for above, below in pairs if above and below]
        count = 4 + int(math.log2(max(ratios) / min(ratios))) - coarse
        self._rates, self._time = np.geomspace(min(ratios), max(ratios), count) / time, time

    def weights(self, settlement: Callable[[Between], Array]) -> Array:
        """w(0) and each c_j on a first axis. `settlement` solves on the constants that its argument gives."""
        count, rates = len(self._rates), self._rates * self._time
        s = np.geomspace(rates[0] / 5, 5 * rates[-1], count + 1)
        first, last, *others = (settlement(partial(_between, fresh)) for fresh in (1.0, 0.0, *s / (1 + s)))
        # The last term takes what the others leave of the whole creep, so both ends are met exactly.
        shapes = rates / (s[:, None] + rates)
        left = np.array(others) - first - np.multiply.outer(shapes[:, -1], last - first)
        terms = np.tensordot(np.linalg.pinv(shapes[:, :-1] - shapes[:, -1:], 1e-10), left, 1)
        return np.array([first, *terms, last - first - terms.sum(axis=0)])

    def degrees(self, ages: Array, integrated: bool = False) -> Array:
        """What multiplies each weight at these ages, (ages, weights); or its integral over time."""
        grown = -np.expm1(-np.outer(ages, self._rates))
        if integrated:
            return np.column_stack([ages, ages[:, None] - grown / self._rates])
        return np.column_stack([np.ones(len(ages)), grown])


def creeping_strip(
    x: ArrayLike,
    times: ArrayLike,
    width: float,
    pressure: float,
    start: tuple[float, float],
    end: tuple[float, float],
    time: float,
) -> Array:
    """A strip [8] loaded at time 0, as (times, x), while (alpha, beta) creep from `start` to `end`.

    Args:
        x: The places along x, from the centre (length).
        times: The times since loading (time).
        width: The size along x (length).
        pressure: The uniform pressure (stress).
        start: alpha and beta at the instant of loading (force/length³, force/length).
        end: Their final values.
        time: The time of relaxation (time).
    """
    first, last = Foundation(*start), Foundation(*end)

    def settlement(between: Between) -> Array:
        ground = between(first, last)
        return flexible.strip(x, width, pressure, ground.alpha, ground.beta)

    creeping, ages = Creeping(first, last, time), positive_array("times", times, or_zero=True)
    return np.tensordot(creeping.degrees(ages.ravel()), creeping.weights(settlement), 1)
