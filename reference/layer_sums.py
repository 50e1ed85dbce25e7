"""Settlements on any drawing of the strata, as cheap sums over the layers.

Under a place each layer shortens as in a half-space (Steinbrenner, 1934). A stiffer layer above it counts as
thicker, by the cube root of the ratio of their moduli (Odemark, 1949). By reciprocity, an interface acts
halfway between the place and the loads that stress it there, so its depth is read round that spot.

The sums leave out the heave beside a load, where soft soil squeezes sideways between stiffer strata.
"""

from itertools import pairwise

import numpy as np

from elastolayer.analytic.boussinesq import Item, under
from elastolayer.model import Case, PointLoad
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.geometry.surfaces import Surfaces
from elastolayer.model.results.history import stays
from elastolayer.model.soil.boreholes import bottoms_at, modulus_in

# The depths below a place at which the half-space is tabulated, as shares of the deepest base.
_TABLE_SHARES = np.append(0.0, np.geomspace(2e-3, 8.0, 25))
_GRADED_SLICES = 6
# A load acts as a point at places more than this many times its half size away.
_FAR = 6.0
# The product of two of Boussinesq's vertical stresses under line loads spreads by 0.45 of their depth to each
# side, and with their shear by up to 0.75. On seeded sections, 0.5 gave the tilts best.
_SPREAD = 0.5
# Eight spots on a ring, with unit variance along x and y. Four would miss a bend of the strata between them.
_ANGLES = np.pi / 8 + np.pi / 4 * np.arange(8)
_RING = np.sqrt(2) * np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


class LayerSums:
    """The settlements of a plain case at rows (x, y, z), under the loads that stay."""

    def __init__(self, case: Case, xyz: Array) -> None:
        self._case = case
        self._xyz = xyz
        self._depths = _TABLE_SHARES * case.depth
        # Under all the loads, as (term, place, depth): the two terms of a half-space's settlement, the size
        # of its stress, and that times the way along x and y to where the stress comes from.
        self._table = np.zeros((5, len(xyz), len(self._depths)))
        for item in filter(stays, case.placed):
            far = np.hypot(*(xyz[:, :2] - item.middle).T) > _FAR * max(item.half_sizes)
            if case.plane or not far.any():
                self._add(item, np.arange(len(xyz)))
                continue
            force = PointLoad(at=item.outline.centroid, depth=item.depth, force=case.resultant(item)[0])
            self._add(force, np.flatnonzero(far))
            self._add(item, np.flatnonzero(~far))
        self._read_at = np.array([self._acts_at(foot) for foot in bottoms_at(case, *xyz.T[:2]).T])

    def _add(self, item: Item, rows: Index) -> None:
        x, y, z = self._xyz[rows].T[..., None]
        below = (z + self._depths - item.depth).clip(min=0)
        potential, depth_term, stress = under(self._case, item, x, y, below)
        size = np.abs(stress) * (below > 0)
        ways = []
        for axis, place in enumerate((x, y)):
            # Close under a wide load the stress comes from its nearest part, and deep down from its middle.
            nearest = place.clip(*item.bounds[2 * axis : 2 * axis + 2])
            deep = below / (np.hypot(below, item.half_sizes[axis]) + np.finfo(float).tiny)
            ways.append(nearest + deep * (item.middle[axis] - nearest) - place)
        self._table[:, rows] += [potential, depth_term, size, *(size * way for way in ways)]

    def _look_up(self, terms: slice, depths: Array) -> Array:
        """Some terms (term, place), at a depth below each place."""
        position = np.interp(depths, self._depths, np.arange(len(self._depths)))
        first = position.astype(int).clip(max=len(self._depths) - 2)
        upper, lower = (self._table[terms, np.arange(len(first)), first + step] for step in (0, 1))
        return np.asarray(upper + (position - first) * (lower - upper))

    def _acts_at(self, foot: Array) -> Array:
        """The x and y (2, spot, place) at which an interface of these depths acts on each place."""
        below = (foot - self._xyz[:, 2]).clip(min=0)
        size, *ways = self._look_up(slice(2, None), below)
        plan = self._xyz.T[:2] + np.divide(ways, 2 * size, out=np.zeros_like(ways), where=size > 0)
        spots = plan[:, None] + _SPREAD * _RING[..., None] * below
        spots[1] *= not self._case.plane
        return np.asarray(spots)

    def _half_space(self, depths: Array, nu: float) -> Array:
        """E w at a depth below each place."""
        potential, depth_term = self._look_up(slice(2), depths)
        return np.asarray((1 + nu) * (2 * (1 - nu) * potential + depth_term))

    def __call__(self, feet: Surfaces) -> Array:
        z = self._xyz[:, 2]
        count = len(self._read_at)
        everywhere = feet.at(*self._read_at.swapaxes(0, 1).reshape(2, -1))
        own = np.einsum("isni->isn", everywhere.reshape(count, -1, len(z), count)).mean(axis=1)
        faces = np.maximum.accumulate(np.vstack([np.zeros(len(z)), own]))
        settlement = np.zeros(len(z))
        overlying: list[tuple[Array, Array]] = []
        for layer, (top, foot) in zip(self._case.layers, pairwise(faces), strict=True):
            slices = _GRADED_SLICES if layer.E_gradient or layer.E_bottom else 1
            start = np.maximum(top, z)
            height = (np.maximum(foot, z) - start) / slices
            for number in range(slices):
                modulus = modulus_in(layer, top, foot, start + (number + 0.5) * height)
                modulus = np.where(modulus > 0, modulus, np.inf)
                depth = np.zeros(len(z))
                for own_height, own_modulus in overlying:
                    depth += own_height * np.cbrt(own_modulus / modulus).clip(min=1)
                nu = min(layer.nu, 0.5)
                settlement += (self._half_space(depth, nu) - self._half_space(depth + height, nu)) / modulus
                overlying.append((height, np.nan_to_num(modulus, posinf=0.0)))
        return settlement
