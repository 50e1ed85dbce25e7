"""A few level grounds, whose weighted sum has the history of the strata at any place under the loads.

As in `grounds.boreholes.blend`, the column that is fitted worst is added until all are fitted. Here the whole
response counts, and so does the pace at which each layer drains. Both are cheap stand-ins, from which no
result is computed. A finer refinement has more grounds, so the change shows what the weights miss.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from elastolayer.fe.grounds.boreholes.columns import scalar_compliance
from elastolayer.fe.grounds.boreholes.founding import level_case
from elastolayer.fe.grounds.uneven.site import places_under
from elastolayer.model import Case, Layer
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.founding import at_depth, founding_depths, surface_depth
from elastolayer.model.derived.points import Points
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.results.history import drained_case
from elastolayer.model.soil.boreholes import bottoms_at, layer_at, modulus_in

# The stand-ins' misfit on the first refinement, as a share of the settlement, and its fall with each.
_FIRST_MISFIT = 1e-2
_FALL = 4.0
# With less misfit than this, a further ground would be a copy of another.
_NO_MISFIT = 1e-6
_MOST_GROUNDS = 10
# This keeps the weights small where two grounds are nearly alike.
_RIDGE = 1e-5
# The columns are sampled at so many places along each load, and compared at so many wavenumbers.
_SAMPLES_ALONG = 9
_WAVES = 6
# A load is replaced by at most so many point forces along a side.
_MOST_SOURCES_ALONG = 40
_PAIRS_AT_ONCE = 500_000
# How far the water has drained into a layer, as shares of its greatest thickness.
_DRAINED_DEPTHS = np.geomspace(0.1, 1.5, 4)


class Columns:
    """The level grounds `cases`, with the strata of some `places`. They are more than those of `coarser`."""

    def __init__(self, case: Case, coarser: "Columns | None") -> None:
        self._case = case
        self._drained = drained_case(case)
        self._depths = founding_depths(case)
        halves = [half for item in case.placed for half in item.half_sizes if half]
        shortest = max(min([case.depth / 4, *halves]), case.depth / 20)
        self._waves = np.geomspace(0.5 / case.depth, 1 / shortest, _WAVES)
        under_loads = np.hstack([places_under(item, _SAMPLES_ALONG) for item in case.placed])
        samples = np.unique(under_loads.T, axis=0)
        # Every load must lie within each ground.
        samples = samples[bottoms_at(case, *samples.T)[:, -1] > max(self._depths) * (1 + SNAP)]
        self._sampled = bottoms_at(case, *samples.T)
        self._allowed: float = coarser._allowed / _FALL if coarser else _FIRST_MISFIT
        least = len(coarser.places) + 1 if coarser else 1
        self.places: Array = samples[self._choose(least)]
        layers = tuple(_by_permeability(case, layer) for layer in case.layers)
        same_water = case.model_copy(update={"layers": layers})
        self.cases = [level_case(same_water, place) for place in self.places]

    def _choose(self, least: int) -> list[int]:
        """The rows of at `least` so many samples, from the most ordinary one, until all are fitted."""
        sampled = self._stand_ins(self._sampled)
        from_mean = np.abs(sampled - sampled.mean(axis=0)).max(axis=1)
        chosen = [int(from_mean.argmin())]
        while True:
            fitted = _fitted(sampled[chosen], sampled) @ sampled[chosen]
            misfits = np.abs(fitted - sampled).max(axis=1)
            misfits[chosen] = 0
            allowed = self._allowed if len(chosen) >= least else _NO_MISFIT
            if misfits.max() <= allowed or len(chosen) >= max(least, _MOST_GROUNDS):
                return chosen
            chosen.append(int(misfits.argmax()))

    def _stand_ins(self, bottoms: Array) -> Array:
        """Those (column, term) of the columns with these `bottoms`, as shares of the usual settlement."""
        terms = []
        for depth in self._depths:
            usual = scalar_compliance(self._drained, self._sampled.max(axis=0)[None], depth, self._waves)
            terms.append(scalar_compliance(self._drained, bottoms, depth, self._waves) / usual)
            terms += [own / usual for own in self._still_to_come(bottoms, depth)]
        return np.hstack(terms)

    def _still_to_come(self, bottoms: Array, depth: float) -> Iterator[Array]:
        """Each layer's share (column, wave) of the compliance, less what has drained in from its faces."""
        tops = np.pad(bottoms[:, :-1], ((0, 0), (1, 0)))
        thickest = np.diff(self._sampled, prepend=0.0).max(axis=0)
        k = self._waves / 2
        for layer, top, foot, most in zip(self._case.layers, tops.T, bottoms.T, thickest, strict=True):
            if not (most and (layer.consolidates or layer.creep)):
                continue
            start = top.clip(min=surface_depth(self._case))
            height = (foot - start).clip(min=SNAP * most)
            modulus = modulus_in(layer, top, foot, start + height / 2).clip(min=SNAP)
            # A wave's strain decays as exp(-k z), which is integrated over the layer.
            at_its_top = np.exp(-np.outer(np.abs(start - depth), k))
            felt = at_its_top * -np.expm1(-np.outer(height, k))
            for drained in _DRAINED_DEPTHS * most:
                # Terzaghi's degree of consolidation, at the Laplace variable cv / drained².
                degree = np.tanh(height / drained) * drained / height
                yield felt * ((1 - degree) / modulus)[:, None]

    @cached_property
    def _reach(self) -> float:
        """The depth under the loads of the middle of the soil that takes time, which spreads them so far."""
        faces = np.append(0.0, self._sampled.mean(axis=0)).clip(min=min(self._depths))
        slow = [bool(layer.consolidates or layer.creep) for layer in self._case.layers]
        heights = np.diff(faces) * slow + SNAP * self._case.depth
        return float(np.average((faces[1:] + faces[:-1]) / 2 - faces[0], weights=heights))

    @cached_property
    def _sources(self) -> tuple[Array, Array]:
        """Places (n, 2) that stand for the loads, and the force at each."""
        places = []
        forces = []
        for item in self._case.placed:
            counts = np.ceil(3 * np.array(item.half_sizes) / self._reach).clip(2, _MOST_SOURCES_ALONG)
            shares = ((2 * np.arange(count) + 1) / count - 1 for count in counts)
            in_unit_box = np.stack(np.meshgrid(*shares), axis=-1).reshape(-1, 2)
            own = item.middle + in_unit_box * item.half_sizes
            covered = item.cover(*own.T) + SNAP
            places.append(own)
            forces.append(covered / covered.sum() * abs(self._case.resultant(item)[0]))
        # Loads of no size must still have a middle.
        return np.vstack(places), np.concatenate(forces) + np.finfo(float).tiny ** 0.5

    def halfway(self, plan: Array) -> Array:
        """From each place to the loads that settle it. By reciprocity, the strata there are what count."""
        places, forces = self._sources
        found = []
        for own in np.array_split(plan, 1 + len(plan) * len(places) // _PAIRS_AT_ONCE):
            squares = (own[:, :1] - places[:, 0]) ** 2 + (own[:, 1:] - places[:, 1]) ** 2
            felt = forces / (1 + squares / self._reach**2) ** 2
            middle_of_loads = felt @ places / felt.sum(axis=1, keepdims=True)
            found.append((own + middle_of_loads) / 2)
        return np.vstack(found)

    def weights(self, plan: Array) -> Array:
        """Those (ground, place) of any places. Each takes the strata of the nearest place under a load."""
        nearest = np.empty_like(plan)
        least = np.full(len(plan), np.inf)
        for item in self._case.placed:
            own = plan.clip(item.bounds[::2], item.bounds[1::2])
            distance = np.vecdot(own - plan, own - plan)
            closer = distance < least
            least[closer] = distance[closer]
            nearest[closer] = own[closer]
        grounds = self._stand_ins(bottoms_at(self._case, *self.places.T))
        columns = self._stand_ins(bottoms_at(self._case, *nearest.T))
        return _fitted(grounds, columns).T

    def matching(self, number: int, points: Points) -> Points:
        """The points in one ground: each as far through its layer, unless it lies on a loaded plane."""
        case = self._case
        top = surface_depth(case)
        x, y, z = points.xyz.T
        layers = layer_at(case, points.xyz, points.above)
        own_faces = np.pad(bottoms_at(case, x, y), ((0, 0), (1, 0))).clip(min=top)
        upper = own_faces[np.arange(len(z)), layers]
        lower = own_faces[np.arange(len(z)), layers + 1]
        share = np.divide(z - upper, lower - upper, out=np.zeros(len(z)), where=lower > upper).clip(0, 1)
        faces = np.append(0.0, bottoms_at(case, *self.places[number])).clip(min=top)
        depths = faces[layers] + share * np.diff(faces)[layers]
        on_loaded_plane = np.any([at_depth(z, depth) for depth in self._depths], axis=0)
        depths = np.where(on_loaded_plane, z, depths) - top
        depths = depths.clip(0, self.cases[number].depth)
        return Points(np.column_stack([x, y, depths]), points.above)


def _fitted(grounds: Array, columns: Array) -> Array:
    """The weights (column, ground), which sum to 1."""
    steps = np.hstack([grounds[1:] - grounds[0], _RIDGE * np.eye(len(grounds) - 1)])
    others = (columns - grounds[0]) @ np.linalg.pinv(steps)[: grounds.shape[1]]
    return np.column_stack([1 - others.sum(axis=1), others])


def _by_permeability(case: Case, layer: Layer) -> Layer:
    """The same soil in a form that holds at any thickness, as `cv` belongs to a layer's mid-depth."""
    conductivity = layer.conductivity(case.units)
    if conductivity is None:
        return layer
    down, across = (case.units.water * own for own in conductivity)
    return layer.replace(cv=None, ch=None, permeability=down, permeability_h=across)
