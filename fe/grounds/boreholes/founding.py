"""The strata under the loads of one depth, and how well some level grounds can stand for them.

They are compared by c, the compliance of `columns` at some wavenumbers, which is cheap at many places.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from elastolayer.fe.grounds.boreholes.columns import scalar_compliance
from elastolayer.fe.grounds.uneven.site import Site, places_under
from elastolayer.fe.modal.ground import ModalGround
from elastolayer.fe.modal.resolution import Resolution, Scales
from elastolayer.fe.modal.sources import SETTLES
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.derived.founding import surface_depth
from elastolayer.model.geometry.placed import SNAP, Placed
from elastolayer.model.reduction import cut_away
from elastolayer.model.soil.boreholes import bottoms_at, layers_at

# The misfit's share of the tolerance.
MISFIT_SHARE = 0.5
# Even the waves that the mesh resolves are fitted to this share, so that the level grounds are a fair start.
_ROUGH_FIT = 0.3
# A weight of 1 counts as this share of the misfit allowed. Large weights would magnify the solver's noise.
_RIDGE = 0.15
# A mesh misses half of a wave of this many radians between two nodes. Of longer waves it misses less, as
# this power of the wavenumber.
_HALF_MISSED = 1.8
_MISSED_POWER = 6
# The waves that are fitted: the ratio of each to the next, the longest as radians over the ground's depth,
# and the shortest as radians over the half size of the smallest load.
_WAVE_RATIO = 1.7
_LONGEST_WAVE = 0.5
_SHORTEST_WAVE = 200.0
# Places along each side of a load: this many for each node of the mesh, within these limits.
_SAMPLES_A_NODE = 2
_SAMPLES_ALONG = (5, 25)


def level_case(case: Case, place: Array) -> Case:
    """All the loads on level ground with the strata of a place, without any ground that is ignored."""
    changes = {"layers": layers_at(case, *place), "boreholes": (), "points": ()}
    return cut_away(case.model_copy(update=changes), surface_depth(case))


@dataclass(frozen=True, eq=False)
class Founding:
    """The `places` (n, 2) under the loads at one `depth`, of which the smallest has a `half` size.

    The mesh misses the share `missed` of each of the `wavenumbers`.
    """

    case: Case
    scales: Scales
    depth: float
    places: Array
    half: float
    wavenumbers: Array
    missed: Array
    _elastic: dict[bytes, Array] = field(default_factory=dict)

    @cached_property
    def importance(self) -> Array:
        """What each wave counts in the fit. Those shorter than a load settle it in proportion to length."""
        least = MISFIT_SHARE * self.case.tolerance / _ROUGH_FIT
        return np.asarray((self.missed / np.hypot(1, 2 * self.wavenumbers * self.half)).clip(min=least))

    def compliance(self, plan: Array) -> Array:
        """The stand-in's c (place, wavenumber), in the strata of places (n, 2)."""
        return scalar_compliance(self.case, bottoms_at(self.case, *plan.T), self.depth, self.wavenumbers)

    @cached_property
    def sampled(self) -> Array:
        """The `compliance` at the `places`."""
        return self.compliance(self.places)

    @cached_property
    def _share_per_compliance(self) -> Array:
        """By wavenumber, what a unit of c counts as a share of a usual settlement."""
        usual = np.exp(np.log(self.sampled).mean(axis=0))
        return np.asarray(self.importance / usual)

    def share_of_settlement(self, changes: Array) -> float:
        """The most that any of some changes of c (n, wavenumber) counts."""
        return largest(changes * self._share_per_compliance)

    def weights(self, grounds: Array, columns: Array) -> Array:
        """The weights (column, ground) that best give the c of some columns from that of the grounds.

        They sum to 1, so the unknowns of the least squares are those of all grounds but the first.
        """
        scale = self._share_per_compliance
        steps = (grounds[1:] - grounds[0]) * scale
        ridge = _RIDGE * MISFIT_SHARE * self.case.tolerance * np.eye(len(steps))
        # As (wavenumber, ground). The ridge's own rows have nothing to fit.
        fit = np.linalg.pinv(np.hstack([steps, ridge]))[: len(scale)]
        others = (columns - grounds[0]) @ (scale[:, None] * fit)
        return np.column_stack([1 - others.sum(axis=1), others])

    def misfits(self, ground_places: Array) -> Array:
        """What the grounds of some places (i, 2) leave at the `places`, as shares of their settlements."""
        grounds = self.compliance(ground_places)
        fitted = self.weights(grounds, self.sampled) @ grounds
        return np.asarray((self.importance * np.abs(fitted / self.sampled - 1)).max(axis=1))

    def changes_within(self, distance: float) -> Array:
        """The share (place, wavenumber) by which c changes at most, over a distance along x or y."""
        shifted = np.array([self.compliance(self.places + distance * way) for way in np.eye(2)])
        return np.asarray(np.abs(shifted / self.sampled - 1).max(axis=0))

    def wrong_shares(self, grounds: Array, spacing: float) -> Array:
        """The share (place, wavenumber) by which a blend of these c, with its mesh, may have a wave wrong.

        The weights misfit c. They also stand for one place, though a wave feels the strata within 1/k of it.
        """
        misfits = np.abs(self.weights(grounds, self.sampled) @ grounds / self.sampled - 1)
        within_wave = self.changes_within(spacing) / (self.wavenumbers * spacing)
        return np.asarray(self.missed * (misfits + within_wave))

    def elastic_misfit(self, ground_places: Array) -> float:
        """The worst misfit by the true elastic responses.

        Those are costly. So of the places where one ground weighs most, only the worst fitted is tried.
        """
        weights = self.weights(self.compliance(ground_places), self.sampled)
        misfits = self.misfits(ground_places)
        heaviest = weights.argmax(axis=1)
        tried = [np.where(heaviest == number, misfits, -1.0).argmax() for number in np.unique(heaviest)]
        # Both are (place, wavenumber).
        true = np.array([self._settlement_by_wave(place) for place in self.places[tried]])
        fitted = weights[tried] @ np.array([self._settlement_by_wave(place) for place in ground_places])
        missed_settlements = np.abs(fitted - true) @ self.missed
        return float((missed_settlements / true.sum(axis=1)).max())

    def _settlement_by_wave(self, place: Array) -> Array:
        """What each wave adds to a settlement, on level ground with the strata of a place.

        A rigid disc of radius a settles as ∫ W(k) (sin ka / ka)² k² d log k. Here the sine is smoothed away.
        """
        key = place.tobytes()
        if key not in self._elastic:
            k = self.wavenumbers
            depth = self.depth - surface_depth(self.case)
            ground = ModalGround(level_case(self.case, place), Resolution(1, self.scales), k, inclined=False)
            compliance = ground.between(k, depth, depth)[SETTLES]
            self._elastic[key] = compliance * k**2 / (1 + 2 * (k * self.half) ** 2)
        return self._elastic[key]


def changing_fastest(site: Site, spacing: float) -> Array:
    """Places (n, 3) under the loads. First come those where the response changes most within a spacing."""
    xyz = []
    changes = []
    for founding in foundings(site, spacing):
        places = founding.places
        changes.append((founding.importance * founding.changes_within(spacing)).max(axis=1))
        xyz.append(np.column_stack([places, np.full(len(places), founding.depth)]))
    fastest_first = np.argsort(-np.concatenate(changes), kind="stable")
    return np.asarray(np.vstack(xyz)[fastest_first])


def foundings(site: Site, spacing: float) -> list[Founding]:
    """One for each depth that is loaded, from the top down, for a mesh whose nodes are `spacing` apart."""
    return [_founding(site, depth, spacing) for depth in sorted({item.depth for item in site.case.placed})]


def _founding(site: Site, depth: float, spacing: float) -> Founding:
    case = site.case
    items = [item for item in case.placed if item.depth == depth]
    places = np.vstack([_samples(item, spacing) for item in items])
    over_base = bottoms_at(case, *places.T)[:, -1] > depth * (1 + SNAP)

    # A point load counts as one that is as wide as the spacing.
    halves = [min(filter(None, item.half_sizes), default=spacing / 2) for item in items]
    half = min(*halves, case.depth / 2)
    lowest = _LONGEST_WAVE / case.depth
    count = math.ceil(math.log(_SHORTEST_WAVE / half / lowest, _WAVE_RATIO))
    wavenumbers = lowest * _WAVE_RATIO ** np.arange(count + 1)
    missed = 1 / (1 + (_HALF_MISSED / spacing / wavenumbers) ** _MISSED_POWER)

    scales = Scales(spacing, site.extent, site.anisotropy, half_space=False)
    return Founding(case, scales, depth, places[over_base], half, wavenumbers, missed)


def _samples(item: Placed, spacing: float) -> Array:
    """Places (n, 2) over the box of a load."""
    nodes_along = 2 * max(item.half_sizes) / spacing
    count = np.clip(math.ceil(_SAMPLES_A_NODE * nodes_along), *_SAMPLES_ALONG)
    return np.unique(np.column_stack(places_under(item, int(count))), axis=0)
