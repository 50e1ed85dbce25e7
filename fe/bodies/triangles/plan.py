"""A body's mesh of triangles, with what must be known of the outline that it stands for."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from skfem import MeshTri

from elastolayer.fe.bodies.triangles.finder import Finder
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.rafts import LEAST_CORNER, turns


class Chords(NamedTuple):
    """The sides of one `length` that stand for a round edge. They make a polygon with the circle's area."""

    centre: Array
    radius: float
    length: float

    @property
    def stray(self) -> float:
        """How far they stray from the circle: the corners lie two thirds of a chord's rise outside it."""
        return self.length**2 / (12 * self.radius)

    def distances(self, places: Array, z: Array | float = 0.0) -> Array:
        """From the true edge, of places (n, 2) at depths z below it."""
        radii = np.hypot(*(places - self.centre).T)
        return np.asarray(np.hypot(radii - self.radius, z))


@dataclass(frozen=True, eq=False)
class Plan:
    """A body's `mesh` of a `region`, and for a raft the `thickness` of each triangle.

    No chord strays from its circle by more than `chord_stray` of the radius. Zones are no `round_edges`.
    """

    mesh: MeshTri
    region: shapely.Polygon
    thickness: Array
    chord_stray: float
    round_edges: tuple[Chords, ...]

    @cached_property
    def finder(self) -> Finder:
        return Finder(self.mesh)

    @cached_property
    def sharp_corners(self) -> Array:
        return sharp_corners(self.region)

    @cached_property
    def sizes(self) -> Array:
        """The root of each triangle's area."""
        return np.sqrt(self.finder.areas)

    def mesh_edge_distance(self, places: Array) -> Array:
        """The distance of places (n, 2) from the nearest edge of the mesh."""
        return np.asarray(shapely.distance(self.region.boundary, shapely.points(places)))

    def edge_distance(self, places: Array) -> Array:
        """The same from the body's own edge. Where that is round, it is the circle and not its chords."""
        distances = self.mesh_edge_distance(places)
        for chords in self.round_edges:
            from_circle = chords.distances(places)
            # With a tenth to spare, as `stray` is only the first term of a series.
            is_nearest = np.abs(from_circle - distances) <= 1.1 * chords.stray
            distances = np.where(is_nearest, from_circle, distances)
        return distances

    def edge_weight(self, distances: Array) -> Array:
        """√distance near an edge and 1 far from any. Times this, a contact pressure has a bound."""
        reach = math.sqrt(self.finder.areas.max())
        distances = distances.clip(min=1e-12 * reach)
        return np.asarray(np.sqrt(distances / (distances + reach)))

    def edge_weight_at(self, places: Array) -> Array:
        return self.edge_weight(self.edge_distance(places))


def sharp_corners(region: shapely.Geometry) -> Array:
    """The corners (n, 2) that are no part of a curve."""
    rings = [np.array(ring.coords[:-1]) for ring in shapely.get_rings(shapely.get_parts(region))]
    return np.vstack([ring[np.abs(turns(ring)) > LEAST_CORNER] for ring in rings])
