"""Where a body's surroundings call for small triangles."""

import numpy as np
import shapely

from elastolayer.fe.contact.frame import from_centre
from elastolayer.fe.contact.state import BodyContact
from elastolayer.meshes.triangles import Marks
from elastolayer.model import Case, Raft
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.founding import at_depth
from elastolayer.model.derived.points import case_points
from elastolayer.model.geometry.outline import Outline, gaps
from elastolayer.model.loading.loads import Footing

# Where a contact ends, the triangles have this share of the largest size.
_AT_CONTACT_END = 0.6
# Round so many of the case's points, they span this many times the point's distance from the body, but are at
# most this many times smaller than the largest.
_MOST_POINTS = 12
_CELLS_AT_POINT = 1.5
_FINEST_AT_POINT = 20
# Beside a concentrated force they are at most this many times smaller than the largest.
_FINEST_AT_FORCE = 30


def at_contact_end(before: BodyContact | None, size: float) -> list[Marks]:
    """`size` is that of the largest triangles of the first refinement."""
    if before is None or not before.lifts:
        return []
    first, second = before.footprint.neighbours()
    ends = first[before.touching[first] != before.touching[second]]
    places = np.column_stack([grid.ravel()[ends] for grid in before.footprint.grids[0]])
    return [Marks(places, np.full(len(places), _AT_CONTACT_END * size))]


def beside_neighbours(case: Case, body: Footing | Raft, size: float) -> list[Marks]:
    """A neighbour's settlement varies over the distance from its corners, and under it along its edges."""
    others = [item for item in case.placed if item is not body and item.outline != body.outline]
    if not others:
        return []
    in_plan = gaps([body.outline], [item.outline for item in others])[0].clip(min=0)
    apart = np.hypot(in_plan, [item.depth - body.depth for item in others])
    region = body.outline.polygon()
    marks = []
    for number in np.flatnonzero(apart < size):
        other = others[number]
        links = shapely.shortest_line(region, shapely.points(_features(other.outline, region, size)))
        distances = np.hypot(shapely.length(links), other.depth - body.depth)
        width = other.outline.least_width
        least = min(size, width) / 2 if width else size / _FINEST_AT_FORCE
        on_body = shapely.get_coordinates(links)[::2]
        marks.append(Marks(from_centre(body, on_body), distances.clip(min=least)))
    return marks


def _features(outline: Outline, region: shapely.Geometry, size: float) -> Array:
    """The corners (n, 2) of a neighbour, and places along its edges where those cross the `region`."""
    loops = outline.loops(outline.least_width / 100)
    if not outline.least_width:
        return np.vstack(loops)
    edges = shapely.MultiLineString([shapely.LinearRing(loop) for loop in loops])
    along = shapely.get_coordinates(shapely.segmentize(edges, size / 4))
    return np.vstack([*loops, along[shapely.contains_xy(region, *along.T)]])


def beside_points(case: Case, body: Footing | Raft, size: float) -> list[Marks]:
    """A point close beside or below the contact feels the steps between its cells."""
    xyz = case_points(case).xyz
    reach = size / _CELLS_AT_POINT
    x_min, x_max, y_min, y_max = body.bounds
    low = np.array([x_min, y_min, body.depth]) - reach
    high = np.array([x_max, y_max, body.depth]) + reach
    in_box = ((xyz > low) & (xyz < high)).all(axis=1)
    x, y, z = xyz[in_box].T
    within = body.outline.holds(x, y)
    distances = np.hypot(body.edge_distance(x, y) * ~within, z - body.depth)
    # On the contact itself, a point takes the body's own settlement.
    distances[within & at_depth(z, body.depth)] = np.inf
    nearest = np.argsort(distances)[: np.count_nonzero(distances < reach)]
    # Of the points on one vertical, the nearest counts.
    _, firsts = np.unique(x[nearest] + 1j * y[nearest], return_index=True)
    near = nearest[np.sort(firsts)][:_MOST_POINTS]
    if not len(near):
        return []
    sizes = (_CELLS_AT_POINT * distances[near]).clip(min=size / _FINEST_AT_POINT)
    return [Marks(from_centre(body, np.column_stack([x[near], y[near]])), sizes)]
