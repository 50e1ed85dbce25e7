"""Settlements on any drawing of the strata, as cheap sums over the layers.

Under a place each layer shortens as in a half-space (Steinbrenner, 1934). A stiffer layer above it counts as
thicker, by the cube root of the ratio of their moduli (Odemark, 1949). By reciprocity, an interface acts
halfway between the place and the loads that stress it there, so its depth is read round that spot.

The sums leave out horizontal loads, and the heave beside a load, where soft soil squeezes sideways between
stiffer strata.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from elastolayer.analytic.boussinesq import Item, under
from elastolayer.model import Beam, Case, PointLoad, Raft, Rectangle, Strip
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.geometry.loops import turned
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
# A moment bears on this share of a body's length at each end, as the contact pressure crowds there.
_END_SHARE = 1 / 3


def _even_loads(case: Case) -> Iterator[Item]:
    """Each load that stays, spread evenly, and then what carries its moments."""
    for item in filter(stays, case.placed):
        yield item
        _, *moments = case.resultant(item)
        if any(moments) and item in case.bodies:
            yield from _couples(case, item, np.array(moments))


def _couples(case: Case, body: Item, moments: Array) -> Iterator[Item]:
    """Opposite loads on the two ends of a body's box, along each of its own axes."""
    outline = body.outline
    if not isinstance(body, Beam | Raft):
        # A footing's moments are in the axes of the case.
        moments = turned(moments, -outline.angle)
    corners = outline.own_loops[0]
    sides = np.ptp(corners, axis=0)
    middle = corners.min(axis=0) + sides / 2
    for axis in np.flatnonzero(moments):
        along = np.eye(2)[axis]
        lever = (1 - _END_SHARE) * sides[axis]
        length, width = sides - lever * along
        for sign in (-1, 1):
            x, y = outline.to_plan(middle + sign * lever / 2 * along)
            force = sign * moments[axis] / lever
            if case.plane:
                yield Strip(at=(x, y), width=length, depth=body.depth, force=force)
            else:
                yield Rectangle(
                    at=(x, y), length=length, width=width, angle=outline.angle, depth=body.depth, force=force
                )


class LayerSums:
    """The settlements of a plain case at rows (x, y, z), under the loads that stay."""

    def __init__(self, case: Case, xyz: Array) -> None:
        self._case = case
        self._xyz = xyz
        self._depths = _TABLE_SHARES * case.depth
        # Under all the loads, as (term, place, depth): the two terms of a half-space's settlement, the size
        # of its stress, and that times the way along x and y to where the stress comes from.
        self._table = np.zeros((5, len(xyz), len(self._depths)))
        for item in _even_loads(case):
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
        # By reciprocity, a place above a load settles as the load's own level would under a load up there.
        below = np.maximum(z + self._depths, item.depth) - np.minimum(z, item.depth)
        potential, depth_term, stress = under(self._case, item, x, y, below)
        size = np.abs(stress) * (z + self._depths > item.depth)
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
