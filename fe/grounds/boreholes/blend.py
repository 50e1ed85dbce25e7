"""A few level grounds, whose weighted sum stands for the strata at any place under the loads.

A mesh misses the short waves of a load, and those feel only the strata just round them. So the weights w(x)
are fitted to the response at short waves:

    c(strata at x, k) ≈ Σ wᵢ(x) c(strata of ground i, k),        Σ wᵢ = 1.

Each ground is the column at one place. The column that is fitted worst is added until all are fitted, as in
empirical interpolation (Barrault, Maday, Nguyen and Patera, 2004). Three to five serve most sites, however
many loads they carry.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev

from elastolayer.fe.grounds.boreholes.founding import MISFIT_SHARE, Founding, foundings, level_case
from elastolayer.fe.grounds.uneven.site import Site
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.founding import surface_depth
from elastolayer.model.geometry.placed import SNAP, Placed
from elastolayer.model.soil.boreholes import bottoms_at

_MOST_GROUNDS = 12
# Multiples of the misfit allowed. Below the first, the misfit of the stand-in of `columns` is checked with
# the true elastic responses. Below the second it is noise, and a further ground would gain nothing.
_WORTH_CHECKING = 2.0
_NO_GAIN = 0.01
# The terms along each side of a body in the series of its weights, and their share of the tolerance.
_TERMS = 7
_SERIES_SHARE = 0.05
# Of a point and a load. So many stay in the processor's cache.
_PAIRS_AT_ONCE = 20_000


class Blend:
    """The level grounds for a mesh whose nodes are `spacing` apart. They have the strata of `places` (i, 2).

    `misfit` is the worst that is left, as a share of the settlement.
    """

    def __init__(self, site: Site, spacing: float) -> None:
        self.case = site.case
        self.spacing = spacing
        self._foundings = foundings(site, spacing)
        self.places, self.misfit = self._choose()
        # Those of the grounds, at each loaded depth.
        self._compliances = {founding: founding.compliance(self.places) for founding in self._foundings}

    @property
    def top(self) -> float:
        """The depth down to which the ground is ignored. The level grounds count their depths from there."""
        return surface_depth(self.case)

    @cached_property
    def cases(self) -> list[Case]:
        """All the loads and bodies on each level ground."""
        return [level_case(self.case, at) for at in self.places]

    def _choose(self) -> tuple[Array, float]:
        """The places of the grounds, and the misfit that they leave."""
        places = np.vstack([founding.places for founding in self._foundings])
        bottoms = bottoms_at(self.case, *places.T)
        # Every load must lie within each ground.
        deep_enough = bottoms[:, -1] > self._foundings[-1].depth * (1 + SNAP)
        # The first ground is the column that is nearest to the mean one.
        mean = bottoms.mean(axis=0)
        from_mean = (np.abs(bottoms - mean) / mean.clip(min=self.spacing)).sum(axis=1)
        chosen = [np.where(deep_enough, from_mean, np.inf).argmin()]
        allowed = MISFIT_SHARE * self.case.tolerance
        while True:
            misfits = np.concatenate([founding.misfits(places[chosen]) for founding in self._foundings])
            misfits[~deep_enough] = 0
            misfits[chosen] = 0
            no_more = len(chosen) == _MOST_GROUNDS or misfits.max() <= _NO_GAIN * allowed
            if no_more or misfits.max() <= _WORTH_CHECKING * allowed:
                misfit = max(founding.elastic_misfit(places[chosen]) for founding in self._foundings)
                if no_more or misfit <= allowed:
                    return places[chosen], misfit
            chosen.append(misfits.argmax())

    def under(self, plan: Array, depth: float, count: int | None = None) -> Array:
        """The weights (place, ground) at places under a load. Only the first `count` grounds have any."""
        founding = self._founding_at(depth)
        found = founding.weights(self._compliances[founding][:count], founding.compliance(plan))
        return np.pad(found, ((0, 0), (0, len(self.places) - found.shape[1])))

    def _founding_at(self, depth: float) -> Founding:
        return min(self._foundings, key=lambda own: abs(own.depth - depth))

    def on_bodies(self, plans: Sequence[Array], depths: Sequence[float]) -> list[Array]:
        """The weights (ground, node) of each body, from the places (node, 2) of its many nodes.

        They come from a series over the body's box, unless the strata bend too sharply under it.
        """
        lows = np.array([[column.min() for column in plan.T] for plan in plans])
        highs = np.array([[column.max() for column in plan.T] for plan in plans])
        found = {}
        for depth in set(depths):
            numbers = [number for number, own in enumerate(depths) if own == depth]
            for number, series in zip(
                numbers, self._series(lows[numbers], highs[numbers], depth), strict=True
            ):
                plan = plans[number]
                if self._converged(series, depth):
                    in_box = 2 * (plan - lows[number]) / (highs[number] - lows[number]) - 1
                    along_x, along_y = chebyshev.chebvander(in_box.T, _TERMS - 1)
                    found[number] = np.vecdot(along_x @ series, along_y)
                else:
                    found[number] = self.under(plan, depth).T
        return [found[number] for number in sorted(found)]

    def _series(self, lows: Array, highs: Array, depth: float) -> Array:
        """Chebyshev's coefficients (box, ground, i, j) of the weights, over boxes with these corners."""
        line = chebyshev.chebpts1(_TERMS)
        shares = (np.stack(np.meshgrid(line, line, indexing="ij"), axis=-1) + 1) / 2
        places = lows[:, None, None] + (highs - lows)[:, None, None] * shares
        weights = self.under(places.reshape(-1, 2), depth).reshape(*places.shape[:-1], -1)
        fit = np.linalg.inv(chebyshev.chebvander(line, _TERMS - 1))
        return np.asarray(fit @ np.moveaxis(weights, -1, 1) @ fit.T)

    def _converged(self, series: Array, depth: float) -> bool:
        """Whether the last two terms along x and y change the settlement by next to nothing."""
        founding = self._founding_at(depth)
        last_terms = np.hstack([series[:, -2:], series[..., -2:].mT]).reshape(len(series), -1)
        change = founding.share_of_settlement(last_terms.T @ self._compliances[founding])
        return change <= _SERIES_SHARE * self.case.tolerance

    @cached_property
    def _wrong_shares(self) -> dict[Founding, Array]:
        return {own: own.wrong_shares(grounds, self.spacing) for own, grounds in self._compliances.items()}

    def wrong_share(self, body: Placed, lengths: Array) -> Array:
        """The most that the blend may have wrong under a body, of any wave whose 1/k is over each length."""
        founding = self._founding_at(body.depth)
        low, high = np.reshape(body.bounds, (2, 2)).T
        under = ((founding.places >= low) & (founding.places <= high)).all(axis=1)
        by_wave = np.maximum.accumulate(self._wrong_shares[founding][under].max(axis=0, initial=0))
        return np.asarray(np.interp(lengths, 1 / founding.wavenumbers[::-1], by_wave[::-1]))

    def anywhere(self, xyz: Array, count: int | None = None) -> Array:
        """The weights (point, ground) at any points. Each takes those of the nearest place under a load."""
        nearest = self._nearest_under_load(xyz)
        weights = np.empty((len(xyz), len(self.places)))
        for depth in np.unique(nearest[:, 2]):
            rows = nearest[:, 2] == depth
            weights[rows] = self.under(nearest[rows, :2], depth, count)
        return weights

    def _nearest_under_load(self, xyz: Array) -> Array:
        """For each point, the nearest place (x, y, z) in the box of any load."""
        lows = np.array([(*item.bounds[::2], item.depth) for item in self.case.placed])
        highs = np.array([(*item.bounds[1::2], item.depth) for item in self.case.placed])
        nearest_load = np.empty(len(xyz), dtype=np.intp)
        step = _PAIRS_AT_ONCE // len(lows) + 1
        for start in range(0, len(xyz), step):
            rows = slice(start, start + step)
            squared_distances = sum(
                np.square(column[:, None].clip(low, high) - column[:, None])
                for column, low, high in zip(xyz[rows].T, lows.T, highs.T, strict=True)
            )
            nearest_load[rows] = np.argmin(squared_distances, axis=1)
        return np.asarray(xyz.clip(lows[nearest_load], highs[nearest_load]))
