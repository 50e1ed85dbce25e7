"""The outline in plan of a load or a body, which answers every question of geometry.

Circles stay exact. shapely is imported only when a question needs it, which none about upright rectangles,
circles and strips does. The kinds of outline are in `shapes.py`.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from elastolayer.model.base.arrays import Array, Mask
from elastolayer.model.geometry import loops

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

# A point this close to an edge, as a share of the outline's size, lies on it.
SNAP = 1e-9

Place = tuple[float, float]


class Box(NamedTuple):
    """A rectangle about its centre, in its own axes. A strip of a plane state has a `half_width` of 0."""

    half_length: float
    half_width: float


class Disc(NamedTuple):
    """A circle or a ring about its centre."""

    radius: float
    inner_radius: float = 0.0


class Outline(ABC):
    """A connected area in plan. Its own axes start at `at`, turned by `angle` degrees from +x towards +y.

    All places are in the axes of the case, but for those of `form` and `to_own`.
    """

    at: Place
    angle: float

    @property
    def form(self) -> Box | Disc | None:
        """The simple shape that it is in its own axes, if any. Only fast paths and laws for one shape ask."""
        return None

    @property
    def upright_form(self) -> Box | Disc | None:
        """The simple shape that it is in the axes of the case, if any."""
        form = self.form
        if not isinstance(form, Box) or self.angle % 180 == 0:
            return form
        return Box(form.half_width, form.half_length) if self.angle % 90 == 0 else None

    @property
    @abstractmethod
    def area(self) -> float:
        """The area, which for a strip is per unit length; 1 for a line or a point."""

    @property
    @abstractmethod
    def bounds(self) -> tuple[float, float, float, float]:
        """Least and greatest x, then least and greatest y."""

    @property
    @abstractmethod
    def half_extents(self) -> tuple[float, float]:
        """Half the extent along x and y; 0 along a direction in which there is no edge."""

    @property
    @abstractmethod
    def least_width(self) -> float:
        """The breadth B: the diameter of the largest circle that fits inside.

        That is a rectangle's shorter side, the width of a ring, and about that of an L's wider arm.
        """

    @property
    @abstractmethod
    def second_moments(self) -> tuple[float, float, float]:
        """The integrals of x², y² and xy over the area, with x and y measured from the centroid."""

    @abstractmethod
    def cover(self, x: Array, y: Array) -> Array:
        """1 inside, 0 outside, and on an edge the share of the directions that point inside."""

    @abstractmethod
    def edge_distance(self, x: Array, y: Array) -> Array:
        """The distance to the nearest edge, a hole's included."""

    @abstractmethod
    def loops(self, tolerance: float = 0.0) -> tuple[Array, ...]:
        """The corners (n, 2) of the outer edge, anticlockwise, and then those of each hole, clockwise.

        A circle becomes chords that stray from it by at most `tolerance`, by default too little to see.
        """

    @property
    def own_loops(self) -> tuple[Array, ...]:
        """The `loops` in its own axes."""
        return tuple(map(self.to_own, self.loops()))

    @property
    def corners(self) -> Array:
        """The corners (n, 2) of the outer edge, anticlockwise; none for a circle, a strip or a point."""
        return np.empty((0, 2))

    @property
    def holed(self) -> bool:
        """Whether it has a hole, as a ring has."""
        return bool(self.openings)

    @property
    def filled(self) -> "Outline":
        """The same outline without its holes."""
        return self

    @property
    def openings(self) -> tuple["Outline", ...]:
        """Each hole, as an outline of its own."""
        return ()

    @property
    def extent(self) -> float:
        """The longer side of the `bounds`; 0 for a line or a point."""
        return 2 * max(self.half_extents)

    @property
    def centroid(self) -> Place:
        """The centre of the area, which need not lie inside it."""
        return self.at

    @property
    def middle(self) -> Place:
        """The middle of the `bounds`."""
        return self.at

    @property
    def inner_point(self) -> Place:
        """A place inside, about as far from every edge as any."""
        return self.at

    @property
    def perimeter(self) -> float:
        """The length of all its edges."""
        return sum(float(np.hypot(*loops.side_vectors(loop).T).sum()) for loop in self.loops())

    @cached_property
    def snap(self) -> float:
        """The distance within which a point lies on an edge."""
        size = min(filter(None, self.half_extents), default=0.0)
        return SNAP * size + 4 * math.ulp(max(map(abs, self.bounds)))

    def to_plan(self, own: ArrayLike) -> Array:
        """Places (..., 2) in its own axes, in those of the case."""
        return np.asarray(loops.turned(np.asarray(own, dtype=float), self.angle) + self.at)

    def to_own(self, plan: ArrayLike) -> Array:
        """Places (..., 2) in the axes of the case, in its own."""
        return loops.turned(np.asarray(plan, dtype=float) - self.at, -self.angle)

    def polygon(self, tolerance: float = 0.0) -> "BaseGeometry":
        """The `loops` as a valid shapely geometry."""
        import shapely

        outer, *holes = self.loops(tolerance)
        if len(outer) < 3:
            return shapely.MultiPoint(outer).convex_hull
        polygon = shapely.Polygon(outer, holes)
        # An outline may touch itself, as where a slit leads to a courtyard.
        return polygon if polygon.is_valid else shapely.make_valid(polygon, method="structure")

    def farthest_along(self, direction: ArrayLike) -> Array:
        """The place (x, y) that lies farthest in a direction; the middle of a side that faces it."""
        outer = self._outer_loop
        heights = (outer - self.middle) @ np.asarray(direction, dtype=float)
        highest = heights.max()
        top = outer[~(heights < highest - SNAP * (highest - heights.min()))]
        if len(top) == 1:
            return np.asarray(top[0])
        middle = top.mean(axis=0)
        return np.asarray(middle if self.holds(*middle[:, None])[0] else top[0])

    @cached_property
    def _outer_loop(self) -> Array:
        return self.loops()[0]

    def surrounds(self, offset: ArrayLike) -> bool:
        """Whether the place at an offset (x, y) from the centroid lies strictly within the convex hull.

        A force must, to be balanced by pressure alone.
        """
        x, y = (self.loops()[0] - self.centroid - np.asarray(offset)).T
        elsewhere = np.hypot(x, y) > self.snap
        bearings = np.sort(np.arctan2(y, x)[elsewhere])
        widest_opening = np.diff(bearings, append=bearings[0] + 2 * np.pi).max()
        return bool(widest_opening < np.pi * (1 - SNAP))

    def crossings(self, axis: int, offset: float) -> list[float]:
        """Where the line along an axis (0 is x, 1 is y), at `offset` on the other one, meets the edges."""
        found = (place for loop in self.loops() for place in loops.crossings(loop, axis, offset))
        return sorted(set(found))

    def chords(self, axis: int, offset: float) -> list[tuple[float, float]]:
        """The stretches of that line that lie inside, or along an edge."""
        found: list[tuple[float, float]] = []
        for start, end in pairwise(self.crossings(axis, offset)):
            middle = np.full((2, 1), float(offset))
            middle[axis] = (start + end) / 2
            if not self.holds(*middle)[0]:
                continue
            if found and found[-1][1] == start:
                found[-1] = (found[-1][0], end)
            else:
                found.append((start, end))
        return found

    def holds(self, x: Array, y: Array) -> Mask:
        """Whether each point lies inside or on an edge."""
        return (self.cover(x, y) > 0) | (self.edge_distance(x, y) <= self.snap)

    def distances_from(self, place: Place) -> tuple[float, float]:
        """The least and the greatest distance from a place to the area."""
        x, y = np.array(place)[:, None]
        nearest = 0.0 if self.cover(x, y)[0] else float(self.edge_distance(x, y)[0])
        return nearest, float(np.hypot(*(self.loops()[0] - place).T).max())

    def gap(self, other: "Outline") -> float:
        """The clear distance to another. It is 0 if they overlap, or less if one is a circle."""
        return float(gaps([self], [other])[0, 0])

    def meeting_place(self, other: "Outline") -> Place:
        """A place that two share, or else the one of this outline that is nearest to the other."""
        import shapely

        own = self.polygon()
        theirs = other.polygon()
        shared = own.intersection(theirs)
        marker = shapely.shortest_line(own, theirs) if shared.is_empty else shared.representative_point()
        x, y = marker.coords[0]
        return (x, y)

    def overlaps(self, other: "Outline") -> bool:
        """Whether two areas have more in common than an edge."""
        snap = max(self.snap, other.snap)
        shared = _shared_extents(self, other)
        if min(shared) <= snap:
            return False
        if isinstance(self.form, Disc):
            return _gap_from_disc(self, other) < -snap
        if isinstance(other.form, Disc):
            return other.overlaps(self)
        if self.upright_form is not None and other.upright_form is not None:
            return True
        return bool(self.polygon().intersection(other.polygon()).area > snap * max(shared))

    def contains(self, other: "Outline") -> bool:
        """Whether the whole of another lies inside, or on the edge."""
        overhangs = np.subtract(other.bounds, self.bounds) * (-1, 1, -1, 1)
        if overhangs.max() > self.snap:
            return False
        if self.upright_form is not None:
            return self._form_contains(other)
        if isinstance(other.form, Disc):
            return self._contains_disc(other, other.form)
        return bool(self.polygon().buffer(self.snap, join_style="mitre").covers(other.polygon()))

    def _form_contains(self, other: "Outline") -> bool:
        """For another that lies within the bounds."""
        if not isinstance(self.form, Disc):
            return True
        nearest, farthest = other.distances_from(self.at)
        return nearest >= self.form.inner_radius - self.snap and farthest <= self.form.radius + self.snap

    def _contains_disc(self, other: "Outline", disc: Disc) -> bool:
        x, y = np.array(other.at)[:, None]
        for loop in self.loops():
            beyond = loops.distance(loop, x, y)[0] >= disc.radius - self.snap
            in_hole = np.hypot(*(loop - other.at).T).max() <= disc.inner_radius + self.snap
            if not (beyond or in_hole):
                return False
        return bool(self.cover(*np.array(other.inner_point)[:, None])[0])


def _shared_extents(first: Outline, second: Outline) -> list[float]:
    """How far the bounds of two overlap along x and, but for strips, along y."""
    one = first.bounds
    other = second.bounds
    extents = [min(one[1], other[1]) - max(one[0], other[0])]
    if first.half_extents[1] or second.half_extents[1]:
        extents.append(min(one[3], other[3]) - max(one[2], other[2]))
    return extents


def _gap_from_disc(round_one: Outline, other: Outline) -> float:
    disc = round_one.form
    assert isinstance(disc, Disc)
    nearest, farthest = other.distances_from(round_one.at)
    outside = nearest - disc.radius
    return max(outside, disc.inner_radius - farthest) if disc.inner_radius else outside


def gaps(firsts: Sequence[Outline], seconds: Sequence[Outline]) -> Array:
    """The `gap` between each of the first and each of the second, as (len(firsts), len(seconds))."""
    one = np.array([_rounded_box(outline) for outline in firsts])[:, None]
    other = np.array([_rounded_box(outline) for outline in seconds])
    half_sizes = one[..., 2:4] + other[:, 2:4]
    apart = np.abs(one[..., :2] - other[:, :2]) - half_sizes
    radii = one[..., 4] + other[:, 4]
    found: Array = np.linalg.norm(apart.clip(min=0), axis=-1) - radii

    irregular = np.logical_or.outer(_irregular(firsts), _irregular(seconds))
    if irregular.any():
        import shapely

        rows, columns = np.nonzero(irregular)
        found[irregular] = shapely.distance(_cores(firsts)[rows], _cores(seconds)[columns]) - radii[irregular]

    for row in _rings(firsts):
        found[row] = [_gap_from_disc(firsts[row], outline) for outline in seconds]
    for column in _rings(seconds):
        found[:, column] = [_gap_from_disc(seconds[column], outline) for outline in firsts]
    return found


def _rounded_box(outline: Outline) -> tuple[float, ...]:
    """Its middle, the half sizes of a box, and a radius by which that box is grown."""
    if isinstance(outline.form, Disc):
        return (*outline.at, 0.0, 0.0, outline.form.radius)
    return (*outline.middle, *outline.half_extents, 0.0)


def _irregular(outlines: Sequence[Outline]) -> list[bool]:
    return [outline.upright_form is None and any(outline.half_extents) for outline in outlines]


def _rings(outlines: Sequence[Outline]) -> list[int]:
    return [n for n, outline in enumerate(outlines) if outline.holed and isinstance(outline.form, Disc)]


def _cores(outlines: Sequence[Outline]) -> NDArray[np.object_]:
    """Each as a shapely geometry, with a circle shrunk to its centre."""
    import shapely

    cores = [shapely.Point(each.at) if isinstance(each.form, Disc) else each.polygon() for each in outlines]
    return np.array(cores, dtype=object)
