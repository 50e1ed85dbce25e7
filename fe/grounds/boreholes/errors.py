"""The values at points, and the parts of the error that only a blend of level grounds has.

The blend supplies what the mesh misses, Bᵢ = level ground i less its mesh, as Σ wᵢ(x) Bᵢ(x). That errs if the
weights fit the strata badly, or if the strata change within the reach of B, which is a few nodes of the mesh.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from elastolayer.fe.bodies.structure import State
from elastolayer.fe.errors import factors
from elastolayer.fe.errors.estimate import Part, Snapshot, order_part
from elastolayer.fe.errors.sentinels import Watched
from elastolayer.fe.grounds.boreholes.blend import Blend
from elastolayer.fe.grounds.boreholes.pressure import stress_shares, with_blend_error
from elastolayer.fe.grounds.boreholes.settled import SettledStrata, weighted
from elastolayer.fe.grounds.boreholes.site import SmoothSite
from elastolayer.fe.grounds.level.misfit import misfit_of
from elastolayer.fe.grounds.uneven.errors import PointReader, peaks
from elastolayer.fe.grounds.uneven.field import Reading
from elastolayer.fe.grounds.uneven.ripple import gaining_slowly
from elastolayer.fe.modal.sources import RAW_FIELDS, SETTLEMENT, SZZ, TRACTION, UX, UY
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.derived.founding import at_depth, founding_depths
from elastolayer.model.derived.points import Points
from elastolayer.model.soil.boreholes import layer_at

_FEW_GROUNDS = "strata that differ too widely under the loads for a few level grounds to stand for them"
_FAST_CHANGE = "strata that change within a cell just under a load, as where a layer crops out"
_WAYS_IN_PLAN = np.array([(1, 0, 0), (0, 1, 0), (-1, 0, 0), (0, -1, 0)])


class _Values(NamedTuple):
    """At the points: the mesh on the `real` strata, what it `missed`, B (ground, point, 9), and w."""

    real: Reading
    missed: Array
    weights: Array


class BlendReader(PointReader[SettledStrata]):
    """Its mesh's part is the mesh on the real strata, and its level part is Σ wᵢ Bᵢ."""

    _site: SmoothSite

    def __init__(self, site: SmoothSite, watched: Watched) -> None:
        super().__init__(site, watched)
        # Those of the last two refinements.
        self._known: list[tuple[SettledStrata, _Values]] = []

    def _values(self, settled: SettledStrata) -> _Values:
        for known, values in self._known:
            if known is settled:
                return values
        points = self._points
        real, on_level_meshes = settled.on_meshes(points, self._layers)
        missed = settled.on_level_grounds(points, self._watched.asked) - on_level_meshes
        if points.vertical:
            # The level grounds gave no more than these. For the rest, the real strata's mesh will do.
            missed *= np.isin(np.arange(RAW_FIELDS), (SETTLEMENT, SZZ))
        values = _Values(real, missed, settled.blend.anywhere(points.xyz))
        self._known = [*self._known[-1:], (settled, values)]
        return values

    def _mesh_part(self, settled: SettledStrata) -> Reading:
        return self._values(settled).real

    def _level_part(self, settled: SettledStrata) -> Array:
        values = self._values(settled)
        return weighted(values.weights, values.missed)

    def _whole(self, settled: SettledStrata, raw: Array) -> Array:
        raw = super()._whole(settled, raw)
        raw[:, SETTLEMENT] = settled.contact.settlements(self._points, raw[:, SETTLEMENT])
        return raw

    def _states(self, coarse: SettledStrata, fine: SettledStrata) -> tuple[list[State], list[State]]:
        before, after = super()._states(coarse, fine)
        for number, body in enumerate(self._case.bodies):
            if not self._site.thickness(body):
                # The pressure has a kink along an outcrop, which no footprint follows.
                after[number] = gaining_slowly(before[number], after[number])
            after[number] = with_blend_error(after[number], fine.blend, body)
        return before, after

    def _own_parts(self, fine: SettledStrata, before: Snapshot, after: Snapshot) -> Iterator[Part]:
        weights = self._values(fine).weights
        missed = self._values(fine).missed.copy()
        singular = self._singular
        missed[:, singular.displacement.any(axis=1)] = 0
        missed[:, self._on_surface, TRACTION] = 0
        settlements = after.displacement[~singular.displacement[:, SETTLEMENT], SETTLEMENT]
        yield self._few_grounds(fine.blend, weights, missed, largest(settlements))
        yield self._fast_change(fine, weights, missed)
        on_bodies = stress_shares(fine.blend, self._points) * peaks(after.stress)
        yield Part(_FEW_GROUNDS, stress=on_bodies, detail="under a body")
        yield order_part(fine.resolution.order, peaks(after.stress))
        yield misfit_of(self._case, fine.contact, partial(self._settlements, fine))

    def _settlements(self, settled: SettledStrata, points: Points) -> Array:
        points = replace(points, vertical=True)
        raw = settled.mesh_part(points, layer_at(self._case, points.xyz)).raw
        raw += weighted(settled.blend.anywhere(points.xyz), settled.on_level_grounds(points))
        return raw[:, SETTLEMENT]

    def _few_grounds(self, blend: Blend, weights: Array, missed: Array, scale: float) -> Part:
        """The misfit is that of settlements on the loaded planes. The last ground added shows the rest."""
        without_last = blend.anywhere(self._points.xyz, max(len(blend.places) - 1, 1))
        by_last = self._snapshot(weighted(weights - without_last, missed))
        z = self._points.xyz[:, 2]
        loaded = np.any([at_depth(z, depth) for depth in founding_depths(self._case)], axis=0)
        settlement = np.where(loaded, 0.0, np.abs(by_last.displacement[:, SETTLEMENT]))
        return Part(
            _FEW_GROUNDS,
            everywhere=factors.BLEND_MISFIT * blend.misfit * scale,
            settlement=factors.LAST_LEVEL_GROUND * settlement,
            stress=peaks(by_last.stress),
            horizontal=peaks(by_last.displacement[:, [UX, UY]]),
        )

    def _fast_change(self, fine: SettledStrata, weights: Array, missed: Array) -> Part:
        """How much the values change if the weights are taken one node of the mesh away."""
        changes = []
        for shift in self._site.node_spacing(fine.order) * _WAYS_IN_PLAN:
            shifted = fine.blend.anywhere(self._points.xyz + shift)
            changes.append(self._snapshot(weighted(shifted - weights, missed)))
        moved = factors.SHIFTED_WEIGHTS * np.abs([change.displacement for change in changes]).max(axis=0)
        return Part(
            _FAST_CHANGE,
            everywhere=largest(moved[self._watched.sentinels, SETTLEMENT]),
            settlement=moved[:, SETTLEMENT],
            stress=np.max([peaks(change.stress) for change in changes], axis=0),
            horizontal=peaks(moved),
        )
