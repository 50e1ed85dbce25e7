"""Plane geometry of loops: closed chains of straight sides, given as (n, 2) arrays of corners."""

import math
from collections.abc import Iterator

import numpy as np

from elastolayer.model.base.arrays import Array

_QUARTER_TURNS = ((1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0))
# How far beside a side its surroundings are probed, as a share of its length.
_BESIDE = 1e-7
# The cosine of the angle within which two sides count as opposite, which is about half a degree.
_TURNS_BACK = 0.99996


def direction(angle: float) -> tuple[float, float]:
    """The cosine and sine of an angle in degrees. They are exact for quarter turns."""
    quarters, rest = divmod(angle, 90)
    if not rest:
        return _QUARTER_TURNS[int(quarters) % 4]
    radians = math.radians(angle % 360)
    return (math.cos(radians), math.sin(radians))


def turned(points: Array, angle: float) -> Array:
    """Points (..., 2) turned about the origin, by degrees from +x towards +y."""
    if not angle:
        return points
    cos, sin = direction(angle)
    return np.asarray(points @ np.array([(cos, sin), (-sin, cos)]))


def circle(radius: float, count: int) -> Array:
    """So many points round a circle about the origin, anticlockwise from +x."""
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.asarray(radius * np.column_stack([np.cos(angles), np.sin(angles)]))


def sides(loop: Array) -> Iterator[tuple[Array, Array]]:
    """The start and the end of each side."""
    return zip(loop, np.roll(loop, -1, axis=0), strict=True)


def side_vectors(loop: Array) -> Array:
    """The step (n, 2) from each corner to the next."""
    return np.roll(loop, -1, axis=0) - loop


def _cross(first: Array, second: Array) -> Array:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def signed_area(loop: Array) -> float:
    """The area inside a loop: positive if it runs anticlockwise, from +x towards +y."""
    x, y = (loop - loop[0]).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def first_moments(loop: Array) -> Array:
    """The integrals of x and y over the signed area."""
    following = np.roll(loop, -1, axis=0)
    return np.asarray(_cross(loop, following) @ (loop + following) / 6)


def second_moments(loop: Array) -> Array:
    """The integrals of x², y² and xy over the signed area."""
    following = np.roll(loop, -1, axis=0)
    x, y = loop.T
    next_x, next_y = following.T
    xx = x * x + x * next_x + next_x * next_x
    yy = y * y + y * next_y + next_y * next_y
    xy = x * y + (x * next_y + next_x * y) / 2 + next_x * next_y
    return np.asarray(np.array([xx, yy, xy]) @ _cross(loop, following) / 12)


def tidied(loop: Array, snap: float) -> Array:
    """A loop as a drawing gives it, made anticlockwise and rid of repeated points and points in line.

    Those include the tip of a spike, where it runs out and back along one line.
    """
    corners: Array = loop
    while True:
        steps = corners - np.roll(corners, 1, axis=0)
        corners = corners[np.hypot(*steps.T) > snap]
        if len(corners) < 3:
            return np.asarray(corners)
        leaving = side_vectors(corners)
        arriving = np.roll(leaving, 1, axis=0)
        spans = np.linalg.norm([arriving, leaving, arriving + leaving], axis=-1).max(axis=0)
        in_line = np.abs(_cross(arriving, leaving)) <= snap * spans
        tips = in_line & (np.vecdot(arriving, leaving) <= 0)
        if not tips.any():
            break
        corners = corners[~tips]
    corners = corners[~in_line]
    if len(corners) >= 3 and signed_area(corners) < 0:
        corners = corners[::-1]
    return np.asarray(corners)


def without_jogs(loop: Array, least_side: float) -> Array:
    """A loop rid of the tiny sides that rounded coordinates leave.

    Each loses whichever of its ends changes the area less. The tip of a sliver is no such side: there the
    loop turns back on itself.
    """
    while len(loop) > 3:
        leaving = side_vectors(loop)
        lengths = np.hypot(*leaving.T)
        along = np.vecdot(np.roll(leaving, 1, axis=0), np.roll(leaving, -1, axis=0))
        is_tip = along < -_TURNS_BACK * np.roll(lengths, 1) * np.roll(lengths, -1)
        lengths[is_tip] = np.inf
        shortest = int(lengths.argmin())
        if lengths[shortest] >= least_side:
            break
        ends = np.array([shortest, (shortest + 1) % len(loop)])
        twice_areas = np.abs(_cross(leaving[ends - 1], leaving[ends]))
        loop = np.delete(loop, ends[twice_areas.argmin()], axis=0)
    return loop


def self_crossing(loop: Array) -> Array | None:
    """A place (x, y) where a loop crosses itself, or None. A loop may touch itself."""
    edges = side_vectors(loop)
    # offsets[i, j] runs from corner i to corner j, and left[i, j] is positive if j lies left of side i.
    offsets = loop[None] - loop[:, None]
    left = _cross(edges[:, None], offsets)
    next_left = np.roll(left, -1, axis=1)
    straddles = left * next_left < 0
    crossings = np.argwhere(straddles & straddles.T)
    if len(crossings):
        side, other = crossings[0]
        share = left[side, other] / (left[side, other] - next_left[side, other])
        return np.asarray(loop[other] + share * edges[other])
    return _crossing_at_corner(loop)


def _crossing_at_corner(loop: Array) -> Array | None:
    """A crossing at a corner, or a second lap, shows as a part that is circled backwards or twice."""
    edges = side_vectors(loop)
    local = loop - loop[0]
    middles = local + edges / 2
    beside = _BESIDE * turned(edges, 90)
    x, y = np.vstack([middles + beside, middles - beside]).T
    turns = np.round(winding(local, x, y, 0.0))
    if np.ptp(np.append(turns, 0)) <= 1:
        return None
    # The turns to the left of the sides change at the crossing.
    on_left = turns[: len(loop)]
    return np.asarray(loop[np.argmax(on_left != np.roll(on_left, 1))])


def crossings(loop: Array, axis: int, offset: float) -> list[float]:
    """Where the line along an axis, at `offset` on the other one, meets the sides."""
    along = loop[:, axis]
    away = loop[:, 1 - axis] - offset
    next_along = np.roll(along, -1)
    next_away = np.roll(away, -1)
    met = (away * next_away <= 0) & (away != next_away)
    share = away[met] / (away - next_away)[met]
    return list(map(float, along[met] + share * (next_along - along)[met]))


def segment_distance(start: Array, end: Array, x: Array, y: Array) -> Array:
    """The distance from each point to one side."""
    dx, dy = end - start
    along = np.clip(((x - start[0]) * dx + (y - start[1]) * dy) / (dx * dx + dy * dy), 0, 1)
    return np.asarray(np.hypot(x - start[0] - along * dx, y - start[1] - along * dy))


def distance(loop: Array, x: Array, y: Array) -> Array:
    """The distance from each point to the nearest side."""
    least = np.full(np.shape(x), np.inf)
    for start, end in sides(loop):
        least = np.minimum(least, segment_distance(start, end, x, y))
    return least


def winding(loop: Array, x: Array, y: Array, snap: float) -> Array:
    """The share of a small circle round each point that lies inside a loop; negative if it runs clockwise."""
    angle = np.zeros(np.shape(x))
    for start, end in sides(loop):
        ax = start[0] - x
        ay = start[1] - y
        bx = end[0] - x
        by = end[1] - y
        off_side = segment_distance(start, end, x, y) > snap
        angle += np.arctan2(ax * by - ay * bx, ax * bx + ay * by) * off_side
    return np.round(angle / (2 * np.pi), 12) + 0.0
