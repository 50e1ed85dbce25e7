"""The ground under all its loads at one refinement, and its values at points.

Raw values have the columns of `uneven.field`, with compression positive.
"""

import dataclasses
from collections.abc import Hashable
from dataclasses import dataclass
from functools import partial

import numpy as np

from elastolayer.fe.grounds.boreholes.blend import Blend
from elastolayer.fe.grounds.boreholes.level import above_base, level_values, only_settlements
from elastolayer.fe.grounds.uneven.field import Field, Reading, surface_settlements
from elastolayer.fe.grounds.uneven.settled import OnGrid
from elastolayer.fe.modal.resolution import Resolution
from elastolayer.fe.modal.sources import RAW_FIELDS, SETTLEMENT
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.derived.points import Points


@dataclass(frozen=True, eq=False)
class SettledStrata(OnGrid):
    """`field` is the smooth mesh on the real strata, and `level_fields` are the same on the level grounds."""

    blend: Blend
    resolution: Resolution
    level_fields: list[Field]
    mesh_iterations: int
    _at_sentinels: dict[Hashable, Array] = dataclasses.field(default_factory=dict)

    @property
    def unknowns(self) -> int:
        return sum(field.displacement.size for field in (self.field, *self.level_fields))

    def on_meshes(self, points: Points, layers: Index) -> tuple[Reading, Array]:
        """The `field` in the given layers, and the raw values (ground, point, 9) of the `level_fields`."""
        if only_settlements(self.blend, points):
            return self._on_surface(points, layers)
        on_level = []
        for number, field in enumerate(self.level_fields):
            on_level.append(field.read(above_base(self.blend, number, points)).raw)
        return self.field.read(points, layers), np.array(on_level)

    def _on_surface(self, points: Points, layers: Index) -> tuple[Reading, Array]:
        settlements, in_plan = surface_settlements([self.field, *self.level_fields], points.xyz[:, :2])
        raw = np.zeros((*settlements.shape, RAW_FIELDS))
        raw[..., SETTLEMENT] = settlements
        zero = np.zeros(len(points))
        return Reading(raw[0], layers, shift=zero, spacing=np.column_stack([in_plan, zero])), raw[1:]

    def on_level_grounds(self, points: Points, asked: int | None = None) -> Array:
        """The raw values (ground, point, 9) on the loads' own graded meshes.

        Points after the first `asked` are sentinels. A search probes again and again with the same sentinels,
        which outnumber its points, so their values are kept.
        """
        values_at = partial(level_values, self.blend, self.resolution, self.contact, graded_to=points)
        if asked is None:
            return values_at(points)
        sentinels = points[asked:]
        key = (
            sentinels.xyz.tobytes(),
            sentinels.above.tobytes(),
            points.vertical,
            only_settlements(self.blend, points),
        )
        if key in self._at_sentinels:
            return np.hstack([values_at(points[:asked]), self._at_sentinels[key]])
        found = values_at(points)
        self._at_sentinels.clear()
        self._at_sentinels[key] = found[:, asked:].copy()
        return found

    def mesh_part(self, points: Points, layers: Index) -> Reading:
        reading, on_level_meshes = self.on_meshes(points, layers)
        reading.raw[:] -= weighted(self.blend.anywhere(points.xyz), on_level_meshes)
        return reading


def weighted(weights: Array, by_ground: Array) -> Array:
    """The sum (point, ...) of values (ground, point, ...) with weights (point, ground)."""
    return np.asarray(np.einsum("ni,in...->n...", weights, by_ground))
