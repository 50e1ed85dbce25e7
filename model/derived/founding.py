"""The depths at which loads act, and where the ground that is solved begins."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.model.base.arrays import Array, Mask
from elastolayer.model.case import Case
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.soil.strata import Stratum


def at_depth(z: ArrayLike, depth: float) -> Mask:
    """Whether each z is this depth. Summed thicknesses miss a typed depth by rounding."""
    return np.asarray(np.abs(np.subtract(z, depth)) <= SNAP * depth)


def founding_depths(case: Case) -> tuple[float, ...]:
    """The distinct depths of the loads, beams and rafts, from the top down."""
    depths: list[float] = []
    for depth in sorted({item.depth for item in case.placed}):
        if not (depths and at_depth(depth, depths[-1])):
            depths.append(depth)
    return tuple(depths)


def surface_depth(case: Case) -> float:
    """The depth of the free surface: that of the shallowest load if the ground above is ignored, else 0."""
    return min(item.depth for item in case.placed) if case.embedment == "ignored" else 0.0


def founding_depth_at(case: Case, x: Array, y: Array) -> Array:
    """Where a settlement at each place in plan is taken: at the deepest load there, or at the surface."""
    depth = np.full(np.shape(x), surface_depth(case))
    for item in case.placed:
        if item.depth:
            under = item.outline.holds(x, y)
            depth = np.where(under, np.maximum(depth, item.depth), depth)
    return depth


def split_strata(strata: Iterable[Stratum], depths: Iterable[float]) -> tuple[Stratum, ...]:
    """The strata, split so that each depth is the top of one. A load there acts on the lower one."""
    parts = []
    depths = sorted(depths)
    for whole in strata:
        inside = [z for z in depths if whole.top < z * (1 - SNAP) and z * (1 + SNAP) < whole.bottom]
        for top, bottom in pairwise([whole.top, *inside, whole.bottom]):
            part = replace(whole, top=top, E_top=whole.E_top + whole.gradient * (top - whole.top))
            bonded = replace(part, bottom=bottom, sheet_below=False, slip_below=False)
            parts.append(part if bottom == whole.bottom else bonded)
    return tuple(parts)
