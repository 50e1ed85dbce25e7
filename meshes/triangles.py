"""Graded triangles over any polygon with holes, by constrained Delaunay triangulation.

The edges and any other lines are cut to the wanted sizes, the inside is seeded with a triangular lattice
whose spacing halves where the sizes do, and pythoncdt joins the points and mends the small angles.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pythoncdt
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry
from skfem import MeshTri

from elastolayer.model.base.arrays import Array, Index

# Places this close, as a share of the polygon's size, are one.
SAME_PLACE = 2e-6
_LEAST_ANGLE = math.radians(22)
# Only a sliver, or a corner of under a fifth of a degree, leaves a triangle more slender than this.
_MOST_SLENDER = 300
# A lattice point keeps this share of the local size clear of the lines.
_CLEARANCE = 0.6
# A line is sampled until the samples lie within this share of the wanted size of each other.
_BETWEEN_SAMPLES = 0.3
# The steps to a point's six neighbours in the lattice, and the lattice's two directions.
_NEIGHBOURS = np.array([(1, 0), (0, 1), (-1, 1), (-1, 0), (0, -1), (1, -1)])
_LATTICE = np.array([(1.0, 0.0), (0.5, math.sqrt(3) / 2)])


class TooManyTriangles(Exception):
    """The mesh would pass its limit. It is finest at `place`; None if it is the sizes asked for that do."""

    def __init__(self, place: Array | None) -> None:
        self.place = place


class Marks(NamedTuple):
    """Some `places` (n, 2) that call for small triangles, and the `sizes` (n,) wanted there."""

    places: Array
    sizes: Array


def marks_along(corners: Array, size: float, closed: bool = False) -> Marks:
    """One size all along the line through some corners (n, 2)."""
    line = shapely.LinearRing(corners) if closed else shapely.LineString(corners)
    places = shapely.get_coordinates(shapely.segmentize(line, size / 2))
    return Marks(places, np.full(len(places), size))


class Sizes:
    """The wanted length of a triangle's side: `largest`, or less towards some `places` (n, 2).

    From `sizes` (n,) at those places, it grows by `grade` times the distance.
    """

    def __init__(self, largest: float, grade: float, places: Array, sizes: Array) -> None:
        self.largest = largest
        self._grade = grade
        # Among places of about one size, the nearest governs.
        octaves = np.floor(2 * np.log2(sizes / largest))
        groups = (octaves == octave for octave in np.unique(octaves[octaves < 0]))
        self._groups = [(KDTree(places[rows]), sizes[rows]) for rows in groups]

    def __call__(self, points: Array) -> Array:
        wanted = np.full(len(points), self.largest)
        for tree, sizes in self._groups:
            distance, nearest = tree.query(points)
            wanted = np.minimum(wanted, sizes[nearest] + self._grade * distance)
        return wanted


def segments_of(lines: Sequence[shapely.Geometry] | Array) -> Array:
    """The straight pieces (n, end, xy) of some lines and rings."""
    points, line = shapely.get_coordinates(shapely.get_parts(np.asarray(lines)), return_index=True)
    return np.asarray(np.stack([points[:-1], points[1:]], axis=1)[line[:-1] == line[1:]])


def triangulate(region: BaseGeometry, lines: Array, sizes: Sizes, most_vertices: int) -> MeshTri:
    """A mesh whose sides follow the edges of the `region` and the `lines` (n, end, xy) within it.

    A line with no length gives a vertex. Each triangle has a vertex off the edges, and no inner side runs
    from edge to edge.
    """
    if region.area / sizes.largest**2 > most_vertices:
        raise TooManyTriangles(None)
    x_min, y_min, x_max, y_max = region.bounds
    tolerance = SAME_PLACE * max(x_max - x_min, y_max - y_min)
    corners, sides = _noded(np.vstack([segments_of([region.boundary]), lines]), tolerance)
    on_lines, pieces = _divided(corners, sides, sizes)
    middles = on_lines[pieces].mean(axis=1)
    seeds = _lattice(region, sizes, np.vstack([on_lines, middles]))
    if len(on_lines) + len(seeds) > most_vertices:
        raise TooManyTriangles(None)
    points, triangles = _delaunay(region, np.vstack([on_lines, seeds]), pieces, most_vertices, tolerance)
    slenderness = _slenderness(points[triangles])
    if slenderness.max() > _MOST_SLENDER:
        raise TooManyTriangles(points[triangles[slenderness.argmax()]].mean(axis=0))
    points, triangles = _without_bridges(points, triangles)
    return MeshTri(np.ascontiguousarray(points.T), np.ascontiguousarray(triangles.T))


def _noded(segments: Array, tolerance: float) -> tuple[Array, Index]:
    """Points (n, 2) and the sides (m, 2) between them, cut wherever two segments cross or nearly meet."""
    points = segments.reshape(-1, 2)
    has_length = (segments[:, 0] != segments[:, 1]).any(axis=1)
    segments = segments[has_length]
    lines = np.asarray(shapely.linestrings(segments))
    tree = shapely.STRtree(lines)
    first, second = tree.query(lines, predicate="crosses")
    crossings = shapely.get_coordinates(shapely.intersection(lines[first], lines[second]))
    points = np.vstack([points, crossings])
    # Of points that coincide the earliest stays, so that the region's own corners never move.
    repeats = KDTree(points).query_pairs(tolerance, output_type="ndarray")[:, 1]
    points = np.delete(points, repeats, axis=0)

    point, line = tree.query(shapely.points(points), predicate="dwithin", distance=1.5 * tolerance)
    along = np.vecdot(points[point] - segments[line, 0], segments[line, 1] - segments[line, 0])
    order = np.lexsort((along, line))
    point = point[order]
    same_line = np.diff(line[order]) == 0
    sides = np.column_stack([point[:-1], point[1:]])[same_line]
    return points, np.unique(np.sort(sides, axis=1), axis=0)


def _divided(corners: Array, sides: Index, sizes: Sizes) -> tuple[Array, Index]:
    """The same lines in pieces of about the wanted sizes."""
    starts = corners[sides[:, 0]]
    steps = corners[sides[:, 1]] - starts
    lengths = np.hypot(*steps.T)

    # Side s spans 2s to 2s + 1 of one parameter, sampled closely enough to count the sizes along it.
    samples = np.sort(np.append(2 * np.arange(len(sides)), 2 * np.arange(len(sides)) + 1.0))
    while True:
        middles = (samples[:-1] + samples[1:]) / 2
        side = (middles // 2).astype(np.intp)
        share = middles % 2
        wanted = sizes(starts[side] + share[:, None] * steps[side])
        counts = np.diff(samples) * lengths[side] / wanted
        coarse = (counts > _BETWEEN_SAMPLES) & (share < 1)
        if not coarse.any():
            break
        samples = np.sort(np.append(samples, middles[coarse]))
    # The number of pieces wanted up to each sample.
    running = np.append(0.0, np.cumsum(counts))

    points = [corners]
    pieces = []
    total = len(corners)
    at_ends = np.interp(np.arange(2 * len(sides)), samples, running).reshape(-1, 2)
    for number, (low, high) in enumerate(at_ends.tolist()):
        # A side may be a quarter of a piece too long.
        count = max(1, math.ceil(high - low - 0.25))
        cuts = np.linspace(low, high, count + 1)[1:-1]
        shares = np.interp(cuts, running, samples) - 2 * number
        points.append(starts[number] + shares[:, None] * steps[number])
        chain = [sides[number, 0], *range(total, total + count - 1), sides[number, 1]]
        pieces.append(np.column_stack([chain[:-1], chain[1:]]))
        total += count - 1
    return np.vstack(points), np.vstack(pieces)


def _lattice(region: BaseGeometry, sizes: Sizes, on_lines: Array) -> Array:
    """Points inside the region, at about the wanted spacing and clear of the lines."""
    centre = np.array(region.centroid.coords[0])
    # Points go by their whole `steps` (n, 2) from the centre, along the lattice's two directions.
    box = shapely.get_coordinates(region.envelope) - centre
    corners = box @ np.linalg.inv(_LATTICE) / sizes.largest
    ranges = (np.arange(math.floor(own.min()), math.ceil(own.max()) + 1) for own in corners.T)
    steps = np.stack(np.meshgrid(*ranges), axis=-1).reshape(-1, 2)
    spacing = sizes.largest
    found = [centre + spacing * steps @ _LATTICE]
    while len(steps):
        too_coarse = sizes(centre + spacing * steps @ _LATTICE) < spacing
        parents = 2 * steps[too_coarse]
        spacing /= 2
        children = np.unique((parents[:, None] + _NEIGHBOURS).reshape(-1, 2), axis=0)
        places = centre + spacing * children @ _LATTICE
        found.append(places[sizes(places) < math.sqrt(2) * spacing])
        steps = np.vstack([parents, children])
    points = np.vstack(found)
    points = points[shapely.contains_xy(region, *points.T)]
    from_lines, _ = KDTree(on_lines).query(points)
    return np.asarray(points[from_lines > _CLEARANCE * sizes(points)])


def _delaunay(
    region: BaseGeometry, points: Array, sides: Index, most_vertices: int, tolerance: float
) -> tuple[Array, Index]:
    """The points, with those that the refinement adds, and the triangles (n, 3) inside the region."""
    # Its stubs ask for a Buffer, which NumPy's arrays declare only from Python 3.12 on.
    delaunay: Any = pythoncdt.Triangulation(
        pythoncdt.VertexInsertionOrder.AUTO, pythoncdt.IntersectingConstraintEdges.TRY_RESOLVE, 0.0
    )
    delaunay.insert_vertices(np.ascontiguousarray(points))
    delaunay.insert_edges(np.ascontiguousarray(sides, dtype=np.uintc))

    def current() -> tuple[Array, Index]:
        vertices = delaunay.vertices_array()
        places = np.column_stack([vertices["x"], vertices["y"]])
        return places, delaunay.triangles_array()["vertices"].astype(np.intp)

    # Inner lines would confuse the library's own count of what is inside.
    vertices, triangles = current()
    inside = shapely.contains_xy(region, *vertices[triangles].mean(axis=1).T)
    outside = set(np.flatnonzero(~inside | _flat(vertices[triangles], 2 * tolerance)).tolist())
    criterion = pythoncdt.RefinementCriterion.SMALLEST_ANGLE
    delaunay.refine_triangles(most_vertices - len(points), criterion, _LEAST_ANGLE, outside, 10 * tolerance)
    delaunay.finalize_triangulation(outside)

    vertices, triangles = current()
    if len(vertices) >= most_vertices:
        added = vertices[len(points) :]
        raise TooManyTriangles(_most_crowded(added) if len(added) > len(points) else None)
    used, renumbered = np.unique(triangles, return_inverse=True)
    return vertices[used], renumbered.reshape(-1, 3)


def _flat(corners: Array, tolerance: float) -> Array:
    """Whether each triangle (n, 3, 2) is no higher than the tolerance by which its points were moved."""
    sides = corners - np.roll(corners, 1, axis=1)
    twice_area = np.abs(np.linalg.det(sides[:, :2]))
    return np.asarray(twice_area < tolerance * np.linalg.norm(sides, axis=-1).max(axis=1))


def _slenderness(corners: Array) -> Array:
    """The longest side of each triangle (n, 3, 2), over its height."""
    sides = corners - np.roll(corners, 1, axis=1)
    return np.asarray(np.vecdot(sides, sides).max(axis=1) / np.abs(np.linalg.det(sides[:, :2])))


def _most_crowded(points: Array) -> Array:
    """The point at the heart of the largest crowd."""
    tree = KDTree(points)
    to_nearest, _ = tree.query(points, k=[2])
    crowds = tree.query_ball_point(points, 10 * np.median(to_nearest), return_length=True)
    return np.asarray(points[crowds.argmax()])


def _without_bridges(points: Array, triangles: Index) -> tuple[Array, Index]:
    """Halve the bridges, or inner sides whose two ends lie on the edges, and the triangles on them."""
    stride = 4 * len(points)

    def side_keys(corners: Index) -> Index:
        """(n, 3), of the side that leaves each corner."""
        following = np.roll(corners, -1, axis=1)
        return np.asarray(np.minimum(corners, following) * stride + np.maximum(corners, following))

    keys, counts = np.unique(side_keys(triangles), return_counts=True)
    ends = np.column_stack(np.divmod(keys, stride))
    # A side on an edge has one triangle, and an inner side two.
    on_edges = ends[counts == 1]
    is_bridge = (counts == 2) & np.isin(ends, on_edges).all(axis=1)
    bridges = keys[is_bridge]
    while (marked := np.isin(side_keys(triangles), bridges)).any():
        rows = np.flatnonzero(marked.any(axis=1))
        first = marked[rows].argmax(axis=1)
        middle = len(points) + np.searchsorted(bridges, side_keys(triangles)[rows, first])
        start, end, apex = (triangles[rows, (first + step) % 3] for step in range(3))
        triangles[rows] = np.column_stack([start, middle, apex])
        triangles = np.vstack([triangles, np.column_stack([middle, end, apex])])
    return np.vstack([points, points[ends[is_bridge]].mean(axis=1)]), triangles
