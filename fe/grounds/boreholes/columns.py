"""A cheap stand-in for the response of level ground, which tells how alike two columns of strata are.

A scalar field in layers of modulus M has, at the wavenumber k, a compliance c / k. Across a layer of
thickness h, with τ = tanh(k h),

    c above = (c + τ / M) / (1 + c M τ),        from c = 0 on the base.

The ground over a buried load adds its stiffness in the same way. This depends on the depths of the interfaces
through the same exponentials as the elastic response does. No result is computed from it.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from elastolayer.model import Case
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.founding import surface_depth
from elastolayer.model.soil.boreholes import modulus_in

# A graded layer is cut at these shares of its height, counted from the loaded plane.
_GRADED_SHARES = (0.0, 0.03, 0.12, 0.4, 1.0)
# An elastic wave feels an interface by (1 + 2 k h + 2 k² h²) exp(-2 k h), and so this many times as deep.
_DEEPER = 2.2


def scalar_compliance(case: Case, bottoms: Array, depth: float, wavenumbers: Array) -> Array:
    """c (column, wavenumber) at a depth, in the columns whose layers have these `bottoms` (column, layer)."""
    compliance = np.zeros((len(bottoms), len(wavenumbers)))
    for tanh, modulus in reversed(list(_slices(case, bottoms, depth, np.inf, wavenumbers))):
        compliance = (compliance + tanh / modulus) / (1 + compliance * modulus * tanh)
    overlying = np.zeros_like(compliance)
    for tanh, modulus in _slices(case, bottoms, surface_depth(case), depth, wavenumbers):
        overlying = (overlying + modulus * tanh) / (1 + overlying * tanh / modulus)
    return compliance / (1 + compliance * overlying)


def _slices(
    case: Case, bottoms: Array, upper: float, lower: float, wavenumbers: Array
) -> Iterator[tuple[Array, Array]]:
    """τ and M (column, wavenumber) of each slice between two depths, from the top down."""
    tops = np.pad(bottoms[:, :-1], ((0, 0), (1, 0)))
    for layer, top, foot in zip(case.layers, tops.T, bottoms.T, strict=True):
        start = top.clip(upper, lower)
        height = foot.clip(upper, lower) - start
        if not height.any():
            continue
        # Two layers may have one modulus in common, so the wavenumbers take turns between two: the
        # shear modulus, and a third of that in plane strain.
        plane_strain_ratio = 1 / (3 - 3 * layer.nu**2)
        ratios = np.resize([layer.material.shear_ratio, plane_strain_ratio], len(wavenumbers))
        shares = np.array(_GRADED_SHARES if layer.E_gradient or layer.E_bottom else (0.0, 1.0))
        if lower < np.inf:
            # Over a buried load, the loaded plane is at the foot.
            shares = 1 - shares[::-1]
        for first, last in pairwise(shares):
            modulus = modulus_in(layer, top, foot, start + height * (first + last) / 2)
            # Where a layer with E = 0 at its top has vanished, any modulus will do.
            modulus = np.where(modulus > 0, modulus, 1.0)
            tanh = np.tanh(np.outer(height * (last - first), wavenumbers / _DEEPER))
            yield tanh, np.outer(modulus, ratios)
