"""The triangles of a footing or a raft at each refinement, in its own axes but measured from its centroid."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import shapely
from skfem import MeshTri

from elastolayer.fe.bodies.triangles.load_lines import LoadLines
from elastolayer.fe.bodies.triangles.plan import Chords, Plan, sharp_corners
from elastolayer.fe.contact.frame import own_outline, upright
from elastolayer.meshes.triangles import (
    SAME_PLACE,
    Marks,
    Sizes,
    TooManyTriangles,
    marks_along,
    segments_of,
    triangulate,
)
from elastolayer.model import Raft, UnsupportedError
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.rafts import LEAST_CORNER, least_side, turns
from elastolayer.model.geometry.loops import without_jogs
from elastolayer.model.geometry.outline import Disc, Outline
from elastolayer.model.geometry.soundness import named
from elastolayer.model.loading.loads import Footing
from elastolayer.model.loading.rafts import equal_area_circle

MAX_VERTICES = 30_000
# The first refinement cuts an area into at least and at most so many squares of the largest size.
_FEWEST = 40
_MOST = 900
# With so many triangles in the length over which a plate bends, two refinements usually reach 1e-3.
_IN_BENDING_LENGTH = 2.6
# A circle has at least so many chords at first. Their error falls only as the square of their length, so they
# shrink by this power of what the triangles do.
_CHORDS = 20
_CHORD_POWER = 1.7
# A rigid footing's pressure is given at so many places along a radius, or at most at so many in plan.
_RADIAL_STATIONS = 20
_MOST_STATIONS = 1500
# Away from a mark, the first refinement's triangles grow by this share of the distance.
_GRADE = 0.9


def shrinking(refinement: int) -> float:
    """The sizes of a refinement, from 1 on, as a share of those of the first."""
    return float(2 ** ((1 - refinement) / 2))


def largest_size(outline: Outline, bending_length: float) -> float:
    """The size of the first refinement's triangles, away from all detail."""
    for_area = math.sqrt(outline.area / _FEWEST)
    # In a long strip, this is a little over its width.
    for_width = 2.5 * outline.area / outline.perimeter
    for_bending = max(bending_length / _IN_BENDING_LENGTH, math.sqrt(outline.area / _MOST))
    return min(for_area, for_width, for_bending)


def _loops(outline: Outline, size: float, shrink: float) -> list[Array]:
    """Circles become polygons of the same area."""
    if not isinstance(outline.form, Disc):
        return [without_jogs(loop, least_side(outline)) for loop in outline.loops()]
    found = []
    for radius in filter(None, outline.form):
        first = max(_CHORDS, 0.8 * 2 * math.pi * radius * shrink / size)
        # A multiple of four keeps the symmetry about both axes.
        count = 4 * math.ceil(first / 4 / shrink**_CHORD_POWER)
        found.append(equal_area_circle(radius, count) + outline.at)
    outer, *holes = found
    return [outer, *(hole[::-1] for hole in holes)]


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
    """`marks` are any more places that need small triangles, with their sizes at the first refinement.

    `key` names the body in a refusal.
    """
    raft = body if isinstance(body, Raft) else None
    outline = own_outline(body)
    origin = np.array(outline.centroid)
    shrink = shrinking(refinement)
    first = largest_size(outline, bending_length)
    size = first * shrink
    edge_size = size
    if raft is not None and raft.theory == "mindlin":
        # Twisting moments fall to zero within about a thickness of a free edge.
        edge_size = float(np.clip(2 * raft.thickness, first / 3, first)) * shrink
    rings = [ring - origin for ring in _loops(outline, edge_size, shrink)]
    region = _polygon(rings)
    _check_whole(key, region, origin)

    wanted = [Marks(own.places, own.sizes * shrink) for own in marks]
    wanted += [_corner_marks(ring, size, shrink) for ring in rings]
    if edge_size < size or isinstance(outline.form, Disc):
        wanted += [marks_along(ring, edge_size, closed=True) for ring in rings]
    zones = []
    lines = np.empty((0, 2, 2))
    if raft is not None:
        zones = [_zone(zone.outline, raft, region, edge_size, shrink) for zone in raft.zones]
        steps = _steps(zones, region)
        loads = LoadLines(raft, origin, min(first, bending_length), shrink)
        wanted += loads.marks
        wanted += [_zone_marks(zone, size, shrink) for zone in zones]
        lines = np.vstack([steps, loads.followed(region, steps)])

    places = np.vstack([own.places for own in wanted])
    sizes = np.concatenate([own.sizes for own in wanted])
    try:
        mesh = triangulate(region, lines, Sizes(size, _GRADE * shrink, places, sizes), MAX_VERTICES)
    except TooManyTriangles as fault:
        raise _too_fine(key, region, origin, fault.place, refinement) from None
    # The rise of a chord is half the square of half its angle, times the radius.
    chord_stray = (math.pi * shrink**_CHORD_POWER / _CHORDS) ** 2 / 2
    return Plan(mesh, region, _thicknesses(mesh, raft, zones), chord_stray, _round_edges(body, rings))


def _round_edges(body: Footing | Raft, rings: list[Array]) -> tuple[Chords, ...]:
    """The first of the `rings` is the outer edge, and the last is a ring's inner one."""
    edges = []
    for key, ring in (("radius", rings[0]), ("inner_radius", rings[-1])):
        radius = getattr(body, key, None)
        if radius:
            edges.append(Chords(ring.mean(axis=0), radius, math.dist(ring[0], ring[1])))
    return tuple(edges)


def stations(footing: Footing, along_radius: bool) -> Array:
    """Where a rigid footing's pressure is given: amid the triangles of its second mesh, or along a radius."""
    form = footing.outline.form
    if along_radius and isinstance(form, Disc):
        # They crowd towards both edges.
        angles = np.pi * np.arange(1, _RADIAL_STATIONS + 1) / (_RADIAL_STATIONS + 1)
        shares = (1 - np.cos(angles)) / 2
        radii = form.inner_radius + shares * (form.radius - form.inner_radius)
        return np.outer(np.append(-radii[::-1], radii), (1, 0))
    return _middles(upright(footing).model_copy(update={"at": (0.0, 0.0)}))


@lru_cache(maxsize=32)
def _middles(footing: Footing) -> Array:
    corners = mesh_body(footing, 2, math.inf, (), lambda: "loads").finder.corners
    stride = 1 + len(corners) // _MOST_STATIONS
    return np.asarray(corners.mean(axis=1)[::stride])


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
    all_sliver = region.length**2 > MAX_VERTICES / 10 * region.area
    if place is None and refinement <= 2 and all_sliver:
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
    # A blunter corner needs less.
    shares = at_right_angle ** np.minimum(np.abs(angles) / 90, 1)
    return Marks(ring[sharp], size * shares[sharp])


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
    return Marks(places, np.full(len(places), size * shrink**2 / 3))


def _thicknesses(mesh: MeshTri, raft: Raft | None, zones: list[shapely.Geometry]) -> Array:
    if raft is None:
        return np.empty(0)
    thickness = np.full(mesh.nelements, raft.thickness)
    x, y = mesh.p[:, mesh.t].mean(axis=1)
    for zone, polygon in zip(raft.zones, zones, strict=True):
        thickness[shapely.contains_xy(polygon, x, y)] = zone.thickness
    return thickness
