"""Bars on the foundation, EI w'''' - beta w'' + alpha w = q [10], with constants per unit length of bar."""

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.analytic.favre.bent import Bar, Bending
from elastolayer.analytic.favre.foundation import Foundation
from elastolayer.analytic.favre.lift import lift_off
from elastolayer.analytic.favre.modes import decaying_pair, derivative, roots
from elastolayer.analytic.favre.span import Span, make_span, solve_span
from elastolayer.model import Beam, InputError
from elastolayer.model.base.arguments import check_positive, finite_array
from elastolayer.model.base.arrays import Array
from elastolayer.model.checks.case import check_balance

__all__ = ["Bar", "Bending", "bar_on", "finite_bar", "infinite_bar"]


def finite_bar(beam: Beam, alpha: float, beta: float, step: float = 0.0) -> Bar:
    """A beam with free ends, under its forces, couples and distributed loads, with its segments.

    The contact carries tension, unless the beam has `no_tension`: its ends may then lift. For a beam in 3-D
    take the constants from `narrow_footing`.

    Args:
        beam: The beam, with its loads.
        alpha: The reaction per unit length of the bar and unit settlement (force/length²).
        beta: The reaction per unit length and unit curvature (force).
        step: How far the ground beside an end stands above it, per unit force on that end (length/force).
    """
    if beam.widths:
        raise InputError("widths: the constants belong to one width; use hahn.recurrence, with a k for each")
    if beam.no_tension:
        check_balance("no_tension", beam, *beam.resultant)
    bar = bar_on(make_span(beam), Foundation(alpha, beta, step), beam.no_tension)
    if beam.no_tension and bar.pulls:
        raise InputError(
            "no_tension: this bar does not bear along one stretch; remove it and check `reaction`"
        )
    return bar


def bar_on(span: Span, ground: Foundation, may_lift: bool) -> Bar:
    """A lone bar. One that cannot lift off at its ends alone stays held down."""
    held = Bar(span, ground, solve_span(span, ground))
    return (lift_off(span, ground) if may_lift and held.pulls else None) or held


def infinite_bar(
    x: ArrayLike,
    EI: float,
    alpha: float,
    beta: float,
    *,
    forces: ArrayLike = (),
    couples: ArrayLike = (),
    distributed: ArrayLike = (),
) -> Bending:
    """A bar without ends, under rows (x, P), (x, C) and (from, to, q) as a `Beam` takes them.

    Under a force, w = P / (2 sqrt(alpha) sqrt(beta + 2 sqrt(alpha EI))). A jump's value is that after it.

    Args:
        x: The places along the bar (length).
        EI: The bending stiffness (force·length²).
        alpha: The reaction per unit length of the bar and unit settlement (force/length²).
        beta: The reaction per unit length and unit curvature (force).
        forces: Rows (x, P) (length, force).
        couples: Rows (x, C) (length, force·length).
        distributed: Rows (from, to, q) (length, length, force/length).
    """
    check_positive(EI=EI)
    at, ground = finite_array("x", x), Foundation(alpha, beta)
    # Each load is the unit force's solution, differentiated or integrated once.
    sources = [(place, force, 0) for place, force in _rows("forces", forces, 2)]
    sources += [(place, -couple, 1) for place, couple in _rows("couples", couples, 2)]
    for start, end, load in _rows("distributed", distributed, 3):
        if start >= end:
            raise InputError("distributed: must run from a smaller x to a larger one")
        sources += [(start, load, -1), (end, -load, -1)]
    w, slope, curvature, third = (
        sum(
            (size * _unit_force(at - place, order + shift, EI, ground) for place, size, shift in sources),
            np.zeros(at.shape),
        )
        for order in range(4)
    )
    reaction = alpha * w - beta * curvature
    return Bending(deflection=w, slope=slope, moment=-EI * curvature, shear=-EI * third, reaction=reaction)


def _rows(name: str, rows: ArrayLike, width: int) -> Array:
    array = finite_array(name, rows)
    if array.size and (array.ndim != 2 or array.shape[1] != width):
        raise InputError(f"{name}: must be rows of {width} numbers")
    return array.reshape(-1, width)


def _unit_force(x: Array, order: int, EI: float, ground: Foundation) -> Array:
    """A derivative of the deflection under a unit force; order -1 is its integral from the force."""
    slow, fast = roots(EI, ground)
    weights = np.array([1, fast]) / (2 * EI * slow * fast * (slow + fast))
    step = derivative(slow, fast)
    if order < 0:
        weights = np.asarray(np.linalg.solve(step, weights))
    for _ in range(order):
        weights = step @ weights
    value = decaying_pair(np.abs(x), slow, fast) @ weights - (weights[0] if order < 0 else 0)
    return np.asarray(value.real * np.where(x < 0, (-1.0) ** order, 1.0))
