"""Consolidation of clay that stiffens with depth, which the exact method serves only as uniform slices.

Their error falls with the square of their thickness, so two counts of them extrapolate to the graded layer.
"""

import numpy as np
from contact_checks import ratio_check

from elastolayer import Case, Circle, Layer, solve

SEEDS = {"circle": 1}
CLAY = Layer(thickness=1, E=1, E_bottom=4, nu=0.3, permeability=9.81)
CASE = Case(
    state="axisymmetric",
    layers=[CLAY],
    loads=[Circle(radius=1, pressure=1)],
    points=[(0, 0, 0), (0, 0, 0.5), (1.5, 0, 0.5)],
    times=[0.02, 0.1, 0.5],
)


def curves(solution, *names):
    return np.array([[getattr(instant, name) for instant in solution.history] for name in names])


def sliced(count):
    moduli = CLAY.E + CLAY.gradient * (np.arange(count) + 0.5) / count
    layers = [CLAY.replace(thickness=1 / count, E=modulus, E_bottom=None) for modulus in moduli]
    return curves(solve(CASE.replace(layers=layers), "exact"), "settlement", "pore_pressure")


def checked(*_):
    coarse, middle, fine = map(sliced, (8, 16, 32))
    limit = (4 * fine - middle) / 3
    doubt = np.abs(4 * fine - 5 * middle + coarse).max(axis=(1, 2)) / 3
    found = solve(CASE)
    miss = np.abs(curves(found, "settlement", "pore_pressure") - limit)
    allowed = curves(found, "error", "pore_pressure_error") + doubt[:, None, None]
    for name, ratios in zip(("settlement", "pore pressure"), miss / allowed, strict=True):
        yield ratio_check(name, "the exact method on slices", ratios)
