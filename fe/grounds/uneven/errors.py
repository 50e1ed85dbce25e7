"""The values of two refinements at some points, and the parts of the error that their change does not show.

`raw` arrays are (n, 9), with the columns of `field`, for the points and then the sentinels.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from elastolayer.fe.bodies.structure import State
from elastolayer.fe.errors import factors
from elastolayer.fe.errors.estimate import THE_MESH, Part, Snapshot
from elastolayer.fe.errors.sentinels import Watched
from elastolayer.fe.grounds.uneven.field import Reading, stress_and_strain
from elastolayer.fe.grounds.uneven.settled import OnGrid
from elastolayer.fe.grounds.uneven.site import Site
from elastolayer.fe.modal.sources import DISPLACEMENT, SETTLEMENT, SXZ, SYZ, SZZ, TRACTION
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.derived.founding import at_depth, surface_depth
from elastolayer.model.derived.points import Points
from elastolayer.model.derived.singular import Blanks, find_blanks, only_differences, surface_traction
from elastolayer.model.soil.boreholes import bottoms_at, floor_at, in_soil, layer_at, steepest_slope

_KINKS = "the kinks of the frictionless base, where the soil catches on a scale that no mesh resolves"
_STEEP = "an interface so steep that it shears the cells"
_HORIZONTAL = slice(0, 2)
# Neighbours of a point, in spacings of the nodes, at which two refinements cannot all agree by chance.
NEIGHBOURS = np.array([(0.45, 0.2, 0.3), (-0.3, -0.5, -0.45), (-0.7, 0.6, 0.0), (0.8, -0.8, 0.7)])
# More points than this get only the first two neighbours.
_MANY_POINTS = 2_000


S = TypeVar("S", bound=OnGrid)


class PointReader(ABC, Generic[S]):
    """Reads solutions on a site's grids at the watched points. Each is a mesh's part plus level ground's."""

    def __init__(self, site: Site, watched: Watched) -> None:
        self._site = site
        self._case = site.case
        self._watched = watched
        self._points = watched.points
        x, y, z = self._points.xyz.T
        # The depth of the ground's surface over each point, which may be the floor of a pit.
        self._surface = np.maximum(floor_at(self._case, x, y), surface_depth(self._case))
        self._on_surface = np.isclose(z, self._surface, rtol=1e-9, atol=0)
        # On the surface there is nothing above.
        self._layers = layer_at(self._case, self._points.xyz, self._points.above & ~self._on_surface)

    @cached_property
    def _singular(self) -> Blanks:
        return find_blanks(self._case, self._points)

    @abstractmethod
    def _level_part(self, settled: S) -> Array:
        """The raw values that level ground adds to the mesh's part."""

    @abstractmethod
    def _own_parts(self, fine: S, before: Snapshot, after: Snapshot) -> Iterator[Part]:
        """The parts of the error that come with that."""

    def _mesh_part(self, settled: S) -> Reading:
        return settled.mesh_part(self._points, self._layers)

    def _states(self, coarse: S, fine: S) -> tuple[list[State], list[State]]:
        return coarse.contact.states(self._case), fine.contact.states(self._case)

    def snapshots(self, coarse: S, fine: S, with_bodies: bool) -> tuple[Snapshot, Snapshot]:
        coarse_raw = self._whole(coarse, self._mesh_part(coarse).raw)
        reading = self._mesh_part(fine)
        fine_raw = self._whole(fine, reading.raw)
        before = self._snapshot(coarse_raw)
        after = self._snapshot(fine_raw)
        parts = [
            self._nearby_change(coarse, fine, reading.spacing),
            self._interfaces(reading, fine_raw, after),
            *self._base_kinks(fine),
            *steep_interfaces(self._case, self._singular, before, after),
            *self._own_parts(fine, before, after),
        ]
        after = replace(after, parts=parts)
        if not with_bodies:
            return before, after
        coarse_states, fine_states = self._states(coarse, fine)
        return replace(before, bodies=coarse_states), replace(after, bodies=fine_states)

    def _snapshot(self, raw: Array) -> Snapshot:
        stress, strain = stress_and_strain(self._case, self._points.xyz, self._layers, raw)
        # Adding 0 turns -0.0 into 0.0.
        return Snapshot(raw[:, DISPLACEMENT] + 0.0, stress, strain)

    def _whole(self, settled: S, raw: Array) -> Array:
        """The mesh's part, plus that of level ground. The surface's traction is known."""
        raw = raw + self._level_part(settled)
        for depth in np.unique(self._surface[self._on_surface]):
            rows = self._on_surface & at_depth(self._surface, depth)
            x, y, _ = self._points.xyz[rows].T
            traction = surface_traction(self._case, x, y, depth) + settled.contact.traction(x, y, depth)
            raw[rows, SXZ], raw[rows, SYZ], raw[rows, SZZ] = traction.T
        return raw

    def _nearby_change(self, coarse: S, fine: S, spacing: Array) -> Part:
        """The change close round each point asked for, since the error ripples from node to node."""
        case = self._case
        asked = self._watched.asked
        offsets = NEIGHBOURS[:2] if asked > _MANY_POINTS else NEIGHBOURS
        # Each point once for each of its neighbours.
        rows = np.tile(np.arange(asked), len(offsets))
        points = self._points[rows]
        layers = self._layers[rows]
        neighbours = shifted(case, points, offsets.repeat(asked, axis=0) * spacing[rows])
        neighbours = replace(neighbours, vertical=self._points.vertical)

        change = fine.mesh_part(neighbours, layers).raw - coarse.mesh_part(neighbours, layers).raw
        change[self._on_surface[rows], TRACTION] = 0
        if only_differences(case):
            # Each refinement has a datum of its own.
            change[:, SETTLEMENT] -= np.median(change[:, SETTLEMENT])
        stress, _ = stress_and_strain(case, points.xyz, layers, change)
        settlement = np.abs(change[:, SETTLEMENT])
        x, y, z = points.xyz.T
        for body in case.bodies:
            # The ground follows the body here, whatever it does just beside it.
            settlement[at_depth(z, body.depth) & (body.cover(x, y) > 0)] = 0

        def worst_by_point(values: Array) -> Array:
            """With 0 for the sentinels."""
            return np.pad(values.reshape(-1, asked).max(axis=0), (0, len(self._points) - asked))

        return Part(
            THE_MESH,
            settlement=factors.NEARBY_SETTLEMENT_CHANGE * worst_by_point(settlement),
            stress=factors.NEARBY_STRESS_CHANGE * worst_by_point(peaks(stress)),
            horizontal=worst_by_point(peaks(change[:, _HORIZONTAL])),
        )

    def _interfaces(self, reading: Reading, raw: Array, found: Snapshot) -> Part:
        """The mesh rounds off the interfaces' kinks, and has no strain in a layer that all but vanishes."""
        in_ground = self._points.xyz[:, 2] >= self._surface
        misplaced = factors.INTERFACE_SHIFT * reading.shift * peaks(found.strain) * in_ground
        # Where the strain was read in a neighbouring layer, that layer's stress might be the right one.
        other_stress, _ = stress_and_strain(self._case, self._points.xyz, reading.layer, raw)
        stress = peaks(other_stress - found.stress)
        return Part("the shape of the interfaces", settlement=misplaced, stress=stress, horizontal=misplaced)

    def _base_kinks(self, settled: S) -> Iterator[Part]:
        """What the doubtful springs at a frictionless base's kinks may add."""
        if settled.kink_field is None:
            return
        raw = settled.kink_field.read(self._points, self._layers).raw
        yield Part(
            _KINKS,
            everywhere=largest(raw[self._watched.sentinels, SETTLEMENT]),
            settlement=np.abs(raw[:, SETTLEMENT]),
            stress=factors.BASE_KINK * peaks(self._snapshot(raw).stress),
            horizontal=factors.BASE_KINK * peaks(raw[:, _HORIZONTAL]),
        )


def shifted(case: Case, points: Points, shifts: Array) -> Points:
    """The points, shifted as far as they stay in the soil. Those on the surface stay on it."""
    x, y, z = points.xyz.T
    surface = np.maximum(floor_at(case, x, y), surface_depth(case))
    on_surface = np.isclose(z, surface, rtol=1e-9, atol=0)
    xyz = points.xyz + shifts
    xyz[on_surface, 2] = z[on_surface]
    base = bottoms_at(case, xyz[:, 0], xyz[:, 1])[:, -1]
    xyz[:, 2] = xyz[:, 2].clip(surface, base)
    inside = in_soil(case, xyz)
    return Points(np.where(inside[:, None], xyz, points.xyz), points.above)


def steep_interfaces(case: Case, singular: Blanks, before: Snapshot, after: Snapshot) -> Iterator[Part]:
    """Cells that a steep interface shears are too stiff."""
    slope = steepest_slope(case)
    if slope > 1:
        power = factors.STEEP_POWER_IN_SECTION if case.plane else factors.STEEP_POWER
        yield slow_gain(_STEEP, min(slope, factors.STEEPEST_SLOPE) ** power, singular, before, after)


def slow_gain(name: str, multiple: float, singular: Blanks, before: Snapshot, after: Snapshot) -> Part:
    """Where a refinement gains little, a multiple of the last change is still to come."""
    moved = np.where(singular.displacement, 0, after.displacement - before.displacement)
    stress = np.where(singular.stress, 0, after.stress - before.stress)
    return Part(
        name,
        everywhere=multiple * largest(moved[:, SETTLEMENT]),
        stress=multiple * peaks(stress),
        horizontal=multiple * largest(moved),
    )


def peaks(values: Array) -> Array:
    """The largest size in each row."""
    return np.asarray(np.abs(values).max(axis=1))
