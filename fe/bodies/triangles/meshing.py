"""The triangles of a footing or a raft at each refinement, in its own axes but measured from its centroid."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import shapely
from skfem import MeshTri

from elastolayer.fe.bodies.triangles.plan import Chords, Plan, sharp_corners
from elastolayer.fe.contact.frame import own_outline, upright
from elastolayer.meshes.triangles import SAME_PLACE, Sizes, TooManyTriangles, segments_of, triangulate
from elastolayer.model import Raft, UnsupportedError
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.rafts import LEAST_CORNER, turns
from elastolayer.model.geometry import loops
from elastolayer.model.geometry.outline import Disc, Outline
from elastolayer.model.geometry.soundness import named
from elastolayer.model.loading.loads import Footing
from elastolayer.model.loading.rafts import equal_area_circle

MAX_VERTICES = 30_000
# The first refinement cuts an area into at least and at most so many squares of the largest size.
_FEWEST, _MOST = 40, 900
# With so many triangles in the length over which a plate bends, two refinements usually reach 1e-3.
_IN_BENDING_LENGTH = 2.6
_CHORDS, _CHORD_POWER = 20, 1.7
_RADIAL_STATIONS, _MOST_STATIONS = 20, 1500
_GRADE = 0.9
# A line is not followed if it would leave a gap under this share of the size round it, or a sharper angle.
_NARROW, _SHARP = 0.15, math.radians(20)

# Places (n, 2), and the size (n,) that the first refinement has at each.
Marks = tuple[Array, Array]


def shrinking(refinement: int) -> float:
    """The sizes of a refinement, from 1 on, as a share of those of the first."""
    return float(2 ** ((1 - refinement) / 2))


def largest_size(outline: Outline, bending_length: float) -> float:
    """The size of the first refinement's triangles, away from all detail."""
    fitting = min(math.sqrt(outline.area / _FEWEST), 2.5 * outline.area / outline.perimeter)
    return min(fitting, max(bending_length / _IN_BENDING_LENGTH, math.sqrt(outline.area / _MOST)))


def _loops(outline: Outline, size: float, shrink: float) -> list[Array]:
    """Circles become polygons of the same area."""
    if not isinstance(outline.form, Disc):
        return list(outline.loops())
    found = []
    for radius in filter(None, outline.form):
        # The chords' error falls only as their square, so they shrink faster than the triangles.
        first = max(_CHORDS, 0.8 * 2 * math.pi * radius * shrink / size)
        count = 4 * math.ceil(first / 4 / shrink**_CHORD_POWER)
        found.append(equal_area_circle(radius, count) + outline.at)
    return [found[0], *(hole[::-1] for hole in found[1:])]


def _polygon(rings: Sequence[Array]) -> shapely.Polygon:
    polygon = shapely.Polygon(rings[0], rings[1:])
    # An outline may touch itself, as where a slit leads to a courtyard.
    return polygon if polygon.is_valid else shapely.make_valid(polygon, method="structure")  # type: ignore[return-value]


def mesh_body(
    body: Footing | Raft,
    refinement: int,
    bending_length: float,
    marks: Sequence[Marks],
    key: Callable[[], str],
) -> Plan:
    """`marks` are any more places that need small triangles. `key` names the body in a refusal."""
    raft = body if isinstance(body, Raft) else None
    outline = own_outline(body)
    origin = np.array(outline.centroid)
    shrink = shrinking(refinement)
    first = largest_size(outline, bending_length)
    edge_size = first * shrink
    if raft is not None and raft.theory == "mindlin":
        # Twisting moments fall to zero within about a thickness of a free edge.
        edge_size = float(np.clip(2 * raft.thickness, first / 3, first)) * shrink
    rings = [ring - origin for ring in _loops(outline, edge_size, shrink)]
    region = _polygon(rings)
    _check_whole(key, region, origin)

    wanted = [(places, sizes * shrink) for places, sizes in marks]
    wanted += [_corner_marks(ring, first * shrink, shrink) for ring in rings]
    if edge_size < first * shrink or isinstance(outline.form, Disc):
        wanted += [_along(ring, edge_size, closed=True) for ring in rings]
    zones = []
    lines = np.empty((0, 2, 2))
    if raft is not None:
        zones = [_zone(zone.outline, raft, region, edge_size, shrink) for zone in raft.zones]
        steps = _steps(zones, region)
        loads = _LoadLines(raft, origin, min(first, bending_length), shrink)
        wanted += [*loads.marks, *(_zone_marks(zone, first * shrink, shrink) for zone in zones)]
        lines = np.vstack([steps, loads.followed(region, steps)])

    places, sizes = (np.concatenate(own) for own in zip(*wanted, strict=True))
    try:
        mesh = triangulate(region, lines, Sizes(first * shrink, _GRADE * shrink, places, sizes), MAX_VERTICES)
    except TooManyTriangles as fault:
        raise _too_fine(key, region, origin, fault.place, refinement) from None
    chord_stray = (math.pi * shrink**_CHORD_POWER / _CHORDS) ** 2 / 2
    return Plan(mesh, region, _thicknesses(mesh, raft, zones), chord_stray, _round_edges(body, rings))


def _round_edges(body: Footing | Raft, rings: list[Array]) -> tuple[Chords, ...]:
    radii = (getattr(body, key, None) for key in ("radius", "inner_radius"))
    return tuple(
        Chords(ring.mean(axis=0), radius, math.dist(ring[0], ring[1]))
        for radius, ring in zip(radii, (rings[0], rings[-1]), strict=True)
        if radius
    )


def stations(footing: Footing, along_radius: bool) -> Array:
    """Where a rigid footing's pressure is given: amid the triangles of its second mesh, or along a radius."""
    form = footing.outline.form
    if along_radius and isinstance(form, Disc):
        shares = (1 - np.cos(np.pi * np.arange(1, _RADIAL_STATIONS + 1) / (_RADIAL_STATIONS + 1))) / 2
        radii = form.inner_radius + shares * (form.radius - form.inner_radius)
        return np.outer(np.append(-radii[::-1], radii), (1, 0))
    return _middles(upright(footing).model_copy(update={"at": (0.0, 0.0)}))


@lru_cache(maxsize=32)
def _middles(footing: Footing) -> Array:
    corners = mesh_body(footing, 2, math.inf, (), lambda: "loads").finder.corners
    return np.asarray(corners.mean(axis=1)[:: 1 + len(corners) // _MOST_STATIONS])


def _check_whole(key: Callable[[], str], region: shapely.Geometry, origin: Array) -> None:
    first, *others = shapely.get_parts(region)
    if others:
        place = named(shapely.shortest_line(first, others[0]).coords[0] + origin)
        raise UnsupportedError(
            f"{key()}: its outline pinches to nothing at {place}; widen it, or give two bodies"
        )


def _too_fine(
    key: Callable[[], str], region: shapely.Polygon, origin: Array, place: Array | None, refinement: int
) -> UnsupportedError:
    if place is None and refinement <= 2 and region.length**2 > MAX_VERTICES / 10 * region.area:
        place = np.array(region.representative_point().coords[0])
    if place is None:
        remedy = "relax the tolerance, or give it fewer corners and loads"
        return UnsupportedError(f"tolerance: {key()} needs over {2 * MAX_VERTICES:,} triangles; {remedy}")
    remedy = "widen it, or close the gap between the edges there"
    return UnsupportedError(f"{key()}: a sliver near {named(place + origin)} is too thin to mesh; {remedy}")


def _corner_marks(ring: Array, size: float, shrink: float) -> Marks:
    """The contact pressure is singular at a corner that points out, and the moments at one that points in."""
    angles = turns(ring)
    sharp = np.abs(angles) > LEAST_CORNER
    at_right_angle = np.where(angles > 0, shrink / 3, shrink**1.5 / 5)
    return ring[sharp], (size * at_right_angle ** np.minimum(np.abs(angles) / 90, 1))[sharp]


def _along(corners: Array, size: float, closed: bool = False) -> Marks:
    line = shapely.LinearRing(corners) if closed else shapely.LineString(corners)
    places = shapely.get_coordinates(shapely.segmentize(line, size / 2))
    return places, np.full(len(places), size)


def _zone(zone: Outline, raft: Raft, region: shapely.Polygon, size: float, shrink: float) -> shapely.Geometry:
    """A zone, with the corners that rounding has left beside the raft's edge moved on to it."""
    rings = [ring - raft.own_outline.centroid for ring in _loops(zone, size, shrink)]
    for target in (region.boundary, shapely.multipoints(shapely.get_coordinates(region))):
        for ring in rings:
            links = np.asarray(shapely.shortest_line(target, shapely.points(ring)))
            near = shapely.length(links) <= raft.slack
            ring[near] = shapely.get_coordinates(links[near])[::2]
    return _polygon(rings)


def _steps(zones: list[shapely.Geometry], region: shapely.Polygon) -> Array:
    """The segments of the zones' edges that no later zone hides."""
    segments = [np.empty((0, 2, 2))]
    # A step along the raft's own edge must be kept whole, or rounding would cut it at random.
    shown: shapely.Geometry = region.buffer(SAME_PLACE / 100 * math.sqrt(region.area), join_style="mitre")
    for zone in reversed(zones):
        segments.append(segments_of([shapely.intersection(shapely.boundary(zone), shown)]))
        shown = shapely.difference(shown, zone)
    return np.vstack(segments)


def _zone_marks(zone: shapely.Geometry, size: float, shrink: float) -> Marks:
    places = sharp_corners(zone)
    return places, np.full(len(places), size * shrink**2 / 3)


def _thicknesses(mesh: MeshTri, raft: Raft | None, zones: list[shapely.Geometry]) -> Array:
    if raft is None:
        return np.empty(0)
    thickness = np.full(mesh.nelements, raft.thickness)
    for zone, polygon in zip(raft.zones, zones, strict=True):
        thickness[shapely.contains_xy(polygon, *mesh.p[:, mesh.t].mean(axis=1))] = zone.thickness
    return thickness


class _LoadLines:
    """The walls, and the faces of columns and patches. The moments have kinks or steep slopes along them."""

    def __init__(self, raft: Raft, origin: Array, reach: float, shrink: float) -> None:
        self.marks: list[Marks] = []
        self._lines: list[shapely.Geometry] = []
        self._sizes: list[float] = []
        reach = max(reach, 1e-3 * max(raft.length, raft.width))
        for x1, y1, x2, y2, _ in raft.walls:
            ends = np.array([(x1, y1), (x2, y2)]) - origin
            size = min(reach, 2 * math.dist(*ends)) * shrink
            self._add(shapely.LineString(ends), size)
            self.marks += [
                _along(ends, max(size, math.dist(*ends) * shrink / 50)),
                (ends, np.full(2, size / 2)),
            ]
        columns = [row[:2] for row in (*raft.forces, *raft.couples)]
        for centre in np.unique(np.reshape(columns, (-1, 2)), axis=0) - origin:
            if raft.column_size:
                self._add_box(centre, np.full(2, raft.column_size), reach, shrink)
            else:
                size = reach * shrink**2 / 3
                self._add(shapely.Point(centre), size)
                self.marks.append((centre[None], np.array([size])))
        for x, y, length, width, _ in raft.patches:
            self._add_box((x, y) - origin, np.array([length, width]), reach, shrink)

    def _add(self, line: shapely.Geometry, size: float) -> None:
        self._lines.append(line)
        self._sizes.append(size)

    def _add_box(self, centre: Array, sides: Array, reach: float, shrink: float) -> None:
        corners = centre + sides / 2 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        size = max(min(reach, 1.3 * sides.max()), sides.max() / 30) * shrink
        self.marks.append(_along(corners, size, closed=True))
        if sides.min() > _NARROW * size:
            for start, end in loops.sides(corners):
                self._add(shapely.LineString([start, end]), min(size, sides.min()))

    def followed(self, region: shapely.Polygon, steps: Array) -> Array:
        """The segments that the mesh can follow without slivers. Loads are integrated exactly in any case."""
        if not self._lines:
            return np.empty((0, 2, 2))
        x_min, y_min, x_max, y_max = region.bounds
        same = SAME_PLACE * max(x_max - x_min, y_max - y_min)
        parts, owner = shapely.get_parts(shapely.intersection(self._lines, region), return_index=True)
        present = ~shapely.is_empty(parts)
        parts = parts[present]
        gaps = _NARROW * np.array(self._sizes)[owner[present]]
        ends = np.reshape([shapely.get_coordinates(part)[[0, -1]] for part in parts], (-1, 2, 2))
        fixed = np.vstack([segments_of([region.boundary]), steps])
        segments = np.vstack([fixed, ends])

        own, other = shapely.STRtree(np.append(np.asarray(shapely.linestrings(fixed)), parts)).query(
            parts, "dwithin", gaps
        )
        earlier = other < own + len(fixed)
        own, other = own[earlier], other[earlier]
        clash = _clashes(ends[own], segments[other], same, gaps[own])
        lengths = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
        kept = np.append(np.ones(len(fixed), dtype=bool), (lengths == 0) | (lengths > gaps))
        for later, before in sorted(zip(own[clash] + len(fixed), other[clash], strict=True)):
            kept[later] &= ~kept[before]
        return np.asarray(ends[kept[len(fixed) :]])


def _clashes(first: Array, second: Array, same: float, gaps: Array) -> Array:
    """Whether each pair of close segments (n, end, xy) leaves a narrow gap, or meets at a sharp angle."""
    distances = np.array(
        [
            _distances(one[:, end], other)
            for one, other in ((first, second), (second, first))
            for end in (0, 1)
        ]
    )
    narrow = ((distances > same) & (distances < gaps)).any(axis=0)
    one, other = ((own[:, 1] - own[:, 0]) @ (1, 1j) for own in (first, second))
    slanting = np.abs(np.sin(np.angle(one * other.conj())))
    # Two that leave one point in nearly opposite directions make no sliver.
    apart = np.linalg.norm(first[:, :, None] - second[:, None], axis=-1).max(axis=(1, 2))
    end_to_end = apart > math.cos(_SHARP) * (np.abs(one) + np.abs(other))
    in_line = (distances <= same).sum(axis=0) >= 2
    shared_end = np.linalg.norm(first[:, :, None] - second[:, None], axis=-1).min(axis=(1, 2)) <= same
    in_line &= ~shared_end | ((distances <= same).sum(axis=0) >= 3)
    sharp = (slanting < math.sin(_SHARP)) & (np.abs(one * other) > 0) & ~in_line & ~(end_to_end & shared_end)
    return np.asarray(narrow | sharp)


def _distances(points: Array, segments: Array) -> Array:
    run = segments[:, 1] - segments[:, 0]
    offsets = points - segments[:, 0]
    along = np.vecdot(offsets, run) / np.vecdot(run, run).clip(min=np.finfo(float).tiny)
    return np.asarray(np.hypot(*(offsets - along.clip(0, 1)[:, None] * run).T))
