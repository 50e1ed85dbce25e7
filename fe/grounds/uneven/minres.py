"""Paige and Saunders' MINRES, stopped by how far the values that matter still move."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import daxpy, saxpy

from elastolayer.fe.errors import factors
from elastolayer.model.base.arrays import Array

# Writes the image of its first argument into its second.
Operator = Callable[[Array, Array], None]
_MAX_ITERATIONS = 1500


class Solved(NamedTuple):
    """`unsolved` is the error that the iterations leave in the watched values, as a share of the largest."""

    unknowns: Array
    unsolved: float
    iterations: int


def minres(
    apply: Operator,
    precondition: Operator,
    right: Array,
    watch: Callable[[Array], Array],
    accuracy: float,
    start: Array | None = None,
) -> Solved:
    """Solve a symmetric system, with a positive preconditioner. `watch` copies values out of the unknowns."""
    x = np.zeros_like(right) if start is None else start.copy()
    old, older, z, image, step, last_step = np.zeros((6, len(right)), dtype=right.dtype)
    axpy: Callable[..., object] = saxpy if right.dtype == np.float32 else daxpy
    precondition(right, z)
    v = right.copy()
    right_norm = math.sqrt(max(float(right @ z), 0.0))
    if start is not None:
        apply(x, image)
        v -= image
        precondition(v, z)
    norm = math.sqrt(max(float(v @ z), 0.0))
    residual = norm
    last_norm = 1.0
    cos = last_cos = 1.0
    sin = last_sin = 0.0
    # The residual and the watched values when they were last compared, and how far those had then moved.
    marked = norm
    seen = watch(x)
    moved = math.inf
    for iteration in range(_MAX_ITERATIONS):
        left = abs(residual) / (right_norm or 1.0)
        if left <= 1e-13:
            return Solved(x, left, iteration)
        # The rest of a geometric series of moves.
        unsolved = max(moved / (factors.MINRES_FALL - 1), left)
        if unsolved <= accuracy:
            return Solved(x, unsolved, iteration)
        # A step of Lanczos: v and z are the newest vectors, before and after preconditioning.
        z /= norm
        apply(z, image)
        diagonal = float(image @ z)
        axpy(v, image, a=-diagonal / norm)
        axpy(old, image, a=-norm / last_norm)
        # The vectors are long, so they hand their storage on.
        old, v, image = v, image, old
        precondition(v, older)
        next_norm = math.sqrt(max(float(v @ older), 0.0))
        # A Givens rotation keeps the tridiagonal matrix triangular.
        first = cos * diagonal - last_cos * sin * norm
        second = sin * diagonal + last_cos * cos * norm
        third = last_sin * norm
        pivot = math.hypot(first, next_norm)
        last_cos = cos
        last_sin = sin
        cos = first / pivot
        sin = next_norm / pivot
        axpy(last_step, z, a=-third)
        axpy(step, z, a=-second)
        z /= pivot
        axpy(z, x, a=cos * residual)
        last_step, step, z, older = step, z, older, last_step
        residual = -sin * residual
        last_norm = norm
        norm = next_norm
        if abs(residual) <= marked / factors.MINRES_FALL:
            values = watch(x)
            moved = float(np.abs(values - seen).max() / (np.abs(values).max() or 1.0))
            marked = abs(residual)
            seen = values
    # The moves no longer shrink, so the last counts in full.
    return Solved(x, max(moved, abs(residual) / right_norm), _MAX_ITERATIONS)
