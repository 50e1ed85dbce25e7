"""Values known at scattered places in plan, made continuous everywhere.

They are linear over the Delaunay triangles of the places, or along their line, and beyond the hull they
keep the value of its nearest point. Four or more places on one empty circle, such as the corners of a
rectangle, have several Delaunay triangulations. No choice among those survives turning and mirroring, so
that cell is fanned from its centroid, which takes the mean value. A plane is still reproduced. Places that
are nearly on one circle count as on it, since a surveyed rectangle is never exact.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from elastolayer.model.base.arrays import Array, Index

# Places this close to a line, as a share of its length, are on it: coordinates are typed rounded.
_IN_LINE = 1e-3
# Two triangles share a circle if the centres of theirs are this close, as a share of the radius. On a
# rectangle of 30 by 20 m that allows a borehole to be set out a quarter of a metre off its corner.
_ON_CIRCLE = 0.02
# Up to this share, which is over a metre there, the other diagonal would be nearly as good a choice.
_NEAR_CIRCLE = 0.1


@dataclass(frozen=True, eq=False)
class Surfaces:
    """`values` (m, k) at the `places` (m, 2), with `triangles` (t, 3) and the `rim`'s segments (s, 2).

    Each of the `ties` lists places that share a circle; their centroids follow the given places. Each of the
    `near_ties` lists four places that come close to that, but are split by their Delaunay diagonal.
    """

    places: Array
    values: Array
    triangles: Index
    rim: Index
    ties: tuple[tuple[int, ...], ...] = ()
    near_ties: tuple[tuple[int, ...], ...] = ()

    def at(self, x: Array, y: Array) -> Array:
        """The values (n, k) at n places."""
        plan = np.column_stack([x, y])
        values = np.empty((len(plan), self.values.shape[1]))
        outside = np.ones(len(plan), dtype=bool)
        low_x, low_y = self.places.min(axis=0)
        high_x, high_y = self.places.max(axis=0)
        near = np.flatnonzero((low_x <= x) & (x <= high_x) & (low_y <= y) & (y <= high_y))
        for corners in self.triangles:
            first, *others = self.places[corners]
            s, t = np.linalg.inv(np.subtract(others, first)).T @ (plan[near] - first).T
            within = np.minimum(np.minimum(s, t), 1 - s - t) >= -1e-12
            rows = near[within]
            near = near[~within]
            values[rows] = np.column_stack([1 - s - t, s, t])[within].clip(min=0) @ self.values[corners]
            outside[rows] = False
        values[outside] = self._on_rim(*plan[outside].T)
        return values

    def _on_rim(self, x: Array, y: Array) -> Array:
        """The values at the nearest point of the rim."""
        least = np.full(len(x), np.inf)
        shares = np.zeros(len(x))
        nearest = np.zeros(len(x), dtype=np.intp)
        for number, (start, end) in enumerate(self.places[self.rim]):
            dx, dy = end - start
            u = x - start[0]
            v = y - start[1]
            share = np.clip((u * dx + v * dy) / (dx * dx + dy * dy), 0, 1)
            distance = (u - share * dx) ** 2 + (v - share * dy) ** 2
            closer = distance < least
            least[closer] = distance[closer]
            shares[closer] = share[closer]
            nearest[closer] = number
        start, end = self.values[self.rim[nearest].T]
        return np.asarray(start + shares[:, None] * (end - start))

    def flips(self) -> Iterator[tuple[tuple[int, int], "Surfaces"]]:
        """The surfaces with one diagonal drawn the other way, each with the two places that it then joins."""
        given = len(self.places) - len(self.ties)
        triangles = [set(corners) for corners in self.triangles.tolist()]
        for (first, one), (second, other) in combinations(enumerate(triangles), 2):
            if len(one & other) < 2 or max(one | other) >= given:
                continue
            start, end = sorted(one ^ other)
            run = self.places[end] - self.places[start]
            sides = (self.places[list(one & other)] - self.places[start]) @ (-run[1], run[0])
            # Only in a convex quadrilateral does the other diagonal pass between the ends of this one.
            if min(sides.max(), -sides.min()) > _IN_LINE * run @ run:
                yield (start, end), self._redrawn([first, second], [(start, end, own) for own in one & other])
        for middle, tie in enumerate(self.ties, given):
            fan = [number for number, corners in enumerate(triangles) if middle in corners]
            for ring in (tie, (*tie[1:], tie[0])):
                yield (
                    (ring[0], ring[2]),
                    self._redrawn(fan, [(ring[0], *side) for side in pairwise(ring[1:])]),
                )

    def _redrawn(self, removed: list[int], added: Sequence[tuple[int, ...]]) -> "Surfaces":
        return replace(self, triangles=np.vstack([np.delete(self.triangles, removed, axis=0), added]))

    @property
    def gradients(self) -> Array:
        """The gradient (facets, 2, k) on each triangle, and then beyond each segment of the rim."""
        first = self.triangles[:, :1]
        others = self.triangles[:, 1:]
        sides = self.places[others] - self.places[first]
        rises = self.values[others] - self.values[first]
        start, end = self.rim.T
        run = self.places[end] - self.places[start]
        rise = self.values[end] - self.values[start]
        beyond = (run / np.vecdot(run, run)[:, None])[:, :, None] * rise[:, None]
        return np.concatenate([np.linalg.solve(sides, rises), beyond])

    def steepest(self, low: Array, high: Array) -> float:
        """The greatest slope of the facets that may reach into a box, given by two opposite corners."""
        corners = self.places[self.triangles]
        within = ((corners.min(axis=1) <= high) & (corners.max(axis=1) >= low)).all(axis=1)
        start, end = self.places[self.rim.T]
        run = end - start
        box = np.array([low, high, (low[0], high[1]), (high[0], low[1])])
        shares = np.vecdot(box[:, None] - start, run) / np.vecdot(run, run)
        abreast = (shares.min(axis=0) <= 1) & (shares.max(axis=0) >= 0)
        slopes = np.linalg.norm(self.gradients, axis=1)[np.concatenate([within, abreast])]
        return float(slopes.max(initial=0.0))


def make_surfaces(places: Array, values: Array) -> Surfaces:
    """The surfaces through two or more distinct places."""
    centre = places.mean(axis=0)
    direction, normal = np.linalg.svd(places - centre)[2]
    along = (places - centre) @ direction
    across = (places - centre) @ normal
    if np.ptp(across) <= _IN_LINE * np.ptp(along) and np.diff(np.sort(along)).min() > np.ptp(across):
        order = np.argsort(along)
        rim = np.column_stack([order[:-1], order[1:]])
        return Surfaces(places - np.outer(across, normal), values, np.empty((0, 3), dtype=np.intp), rim)
    cells, near_ties = _delaunay_cells((places - centre) / np.ptp(along))
    ties = [cell for cell in cells if len(cell) > 3]
    triangles = [cell for cell in cells if len(cell) == 3]
    triangles += [(number, *side) for number, cell in enumerate(ties, len(places)) for side in _sides(cell)]
    uses = Counter(tuple(sorted(side)) for cell in cells for side in _sides(cell))
    rim = np.array([side for side, count in uses.items() if count == 1])
    places = np.vstack([places, *(places[list(cell)].mean(axis=0) for cell in ties)])
    values = np.vstack([values, *(values[list(cell)].mean(axis=0) for cell in ties)])
    return Surfaces(places, values, np.array(triangles), rim, tuple(ties), tuple(near_ties))


def _sides(cell: tuple[int, ...]) -> list[tuple[int, int]]:
    return list(zip(cell, (*cell[1:], cell[0]), strict=True))


class _Triangle(NamedTuple):
    """A Delaunay triangle, with the circle through its corners."""

    corners: frozenset[int]
    centre: Array
    radius: float


def _delaunay_cells(places: Array) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
    """The corners of each Delaunay cell, in order round it, and the near ties.

    The places are centred and of unit extent.
    """
    triangles = _triangles(places)
    cell_of = list(range(len(triangles)))
    near = []
    for (first, one), (second, other) in combinations(enumerate(triangles), 2):
        if len(one.corners & other.corners) < 2:
            continue
        apart = np.hypot(*(one.centre - other.centre)) / min(one.radius, other.radius)
        if apart <= _ON_CIRCLE:
            kept = cell_of[first]
            merged = cell_of[second]
            cell_of = [kept if cell == merged else cell for cell in cell_of]
        elif apart <= _NEAR_CIRCLE:
            near.append(tuple(sorted(one.corners | other.corners)))

    cells = []
    for cell in dict.fromkeys(cell_of):
        own = [triangle.corners for triangle, home in zip(triangles, cell_of, strict=True) if home == cell]
        whole = _in_order(places, sorted(frozenset().union(*own)))
        if _can_be_fanned(whole, own):
            cells.append(whole)
        else:
            cells += [_in_order(places, sorted(corners)) for corners in own]
    return cells, near


def _can_be_fanned(cell: tuple[int, ...], triangles: list[frozenset[int]]) -> bool:
    """Whether the corners, in their order round the centroid, trace the outline of the triangles."""
    uses = Counter(frozenset(side) for corners in triangles for side in combinations(corners, 2))
    outline = {side for side, count in uses.items() if count == 1}
    return outline == set(map(frozenset, _sides(cell)))


def _triangles(places: Array) -> list[_Triangle]:
    from scipy.spatial import Delaunay

    found = []
    for corners in Delaunay(places).simplices.astype(np.intp):
        first = places[corners[0]]
        sides = places[corners[1:]] - first
        # A flat triangle is three places in line along the hull.
        longest = max(*np.vecdot(sides, sides), np.sum((sides[0] - sides[1]) ** 2))
        if abs(np.linalg.det(sides)) > _IN_LINE * longest or _inner(places, corners):
            offset = np.linalg.solve(sides, np.vecdot(sides, sides) / 2)
            found.append(_Triangle(frozenset(corners.tolist()), first + offset, float(np.hypot(*offset))))
    return found


def _inner(places: Array, corners: Index) -> bool:
    """Whether places lie well clear of a flat triangle on both its sides."""
    own = places[corners]
    across = (places - own.mean(axis=0)) @ np.linalg.svd(own - own.mean(axis=0))[2][1]
    shortest = np.hypot(*(own - np.roll(own, 1, axis=0)).T).min()
    return bool(min(across.max(), -across.min()) > _IN_LINE or shortest < 10 * _IN_LINE)


def _in_order(places: Array, corners: list[int]) -> tuple[int, ...]:
    x, y = (places[corners] - places[corners].mean(axis=0)).T
    return tuple(corners[number] for number in np.argsort(np.arctan2(y, x)))
