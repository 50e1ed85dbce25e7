"""What follows from a raft by definition, whatever solves it: its grid, and where plate theory fails."""

import math
from collections.abc import Iterator

import numpy as np

from elastolayer.model.base.arrays import Array, Mask
from elastolayer.model.case import Case
from elastolayer.model.geometry import loops
from elastolayer.model.geometry.outline import Disc, Outline
from elastolayer.model.geometry.soundness import named
from elastolayer.model.loading.rafts import Raft

# A lesser turn, in degrees, is part of a curve that a drawing gave as chords.
LEAST_CORNER = 15.0
# Of the root of the area. Drawings round their coordinates, and leave sides as short as this.
_LEAST_SIDE = 2e-4
_INTERVALS = 40
_MOST_LINES = 60
# Shear strain counts where a span is less than this many thicknesses.
_THIN_SPAN = 10
_MOST_NAMED = 4


def turns(loop: Array) -> Array:
    """The angle in degrees by which a loop turns left at each corner."""
    leaving = loops.side_vectors(loop) @ (1, 1j)
    return np.asarray(np.angle(leaving / np.roll(leaving, 1), deg=True))


def least_side(outline: Outline) -> float:
    """A shorter side of an outline makes no corners, and its mesh passes over it."""
    return _LEAST_SIDE * math.sqrt(outline.area)


def _free_edges(outline: Outline) -> Iterator[Array]:
    """Its loops with the slab to their left, less any slit by which a drawing leads to a courtyard."""
    import shapely

    for part in shapely.get_parts(outline.polygon()):
        for number, ring in enumerate(shapely.get_rings(part)):
            loop = loops.without_jogs(shapely.get_coordinates(ring)[:-1], least_side(outline))
            yield loop if shapely.is_ccw(ring) == (number == 0) else loop[::-1]


def singular_corners(raft: Raft) -> Array:
    """The places (n, 2), in its own axes, where its moments have no bound.

    They are its re-entrant corners, and the corners of a step in thickness.
    """
    outline = raft.own_outline
    found = [np.empty((0, 2))]
    if outline.form is None:
        found += [loop[turns(loop) < -LEAST_CORNER] for loop in _free_edges(outline)]
    for zone in raft.zones:
        if zone.vertices is not None:
            corners = zone.outline.corners
            corners = corners[np.abs(turns(corners)) > LEAST_CORNER]
            found.append(corners[_on_step(raft, corners)])
    return np.unique(np.vstack(found), axis=0)


def thickness_at(raft: Raft, places: Array) -> Array:
    """The thickness at places (..., 2) in its own axes; NaN off the raft."""
    x, y = np.moveaxis(places, -1, 0)
    thickness = np.full(x.shape, raft.thickness)
    for zone in raft.zones:
        thickness[zone.outline.cover(x, y) > 0] = zone.thickness
    return np.where(raft.own_outline.cover(x, y) > 0, thickness, np.nan)


def _on_step(raft: Raft, places: Array) -> Mask:
    """Whether the thickness differs round each place."""
    around = thickness_at(raft, places[:, None] + loops.turned(loops.circle(5 * raft.slack, 24), 1.0))
    return np.asarray(np.fmax.reduce(around, axis=1) > np.fmin.reduce(around, axis=1))


def corner_clearance(raft: Raft) -> float:
    """The moments this close to a singular corner are kept out of the peaks. No plate theory holds there."""
    return min(raft.thickness, raft.own_outline.least_width / 2)


def raft_grid(raft: Raft) -> tuple[Array, Array]:
    """The lines x and y of a result: fortieths of its extents, and the lines of its loads and corners."""
    outline = raft.own_outline
    columns = sorted(raft.forces, key=lambda column: -abs(column[2]))
    places = [row[:2] for row in (*columns, *raft.couples, *raft.patches)]
    places += [wall[start : start + 2] for wall in raft.walls for start in (0, 2)]
    if isinstance(outline.form, Disc):
        places += [(sign * outline.form.inner_radius,) * 2 for sign in (-1, 1)]
    else:
        places += [
            tuple(corner) for loop in outline.loops() for corner in loop[np.abs(turns(loop)) > LEAST_CORNER]
        ]
    marked = np.reshape(places, (-1, 2))
    x_min, x_max, y_min, y_max = outline.bounds
    return _lines(x_min, x_max, marked[:, 0]), _lines(y_min, y_max, marked[:, 1])


def _lines(low: float, high: float, marked: Array) -> Array:
    step = (high - low) / _INTERVALS
    kept = [low, high]
    for place in marked.clip(low, high).tolist():
        if len(kept) < _MOST_LINES + 2 and np.abs(np.subtract(kept, place)).min() > 1e-3 * step:
            kept.append(place)
    even = np.linspace(low, high, _INTERVALS + 1)
    return np.sort(np.append(kept, even[np.abs(even[:, None] - kept).min(axis=1) > 0.3 * step]))


def _span(raft: Raft) -> float:
    """The usual distance between its columns or, if that is less, its breadth."""
    places = np.unique(np.reshape(raft.forces, (-1, 3))[:, :2], axis=0)
    distances = np.linalg.norm(places[:, None] - places, axis=-1)
    nearest = np.where(distances > 0, distances, np.inf).min(axis=1, initial=np.inf)
    return min(raft.own_outline.least_width, float(np.median(nearest)) if len(places) else np.inf)


def plate_notes(case: Case) -> Iterator[str]:
    """Where the plate theory of each raft fails."""
    for raft in case.rafts:
        key = case.key_of(raft)
        corners = singular_corners(raft)
        if len(corners):
            listed = ", ".join(map(named, corners[:_MOST_NAMED]))
            if len(corners) > _MOST_NAMED:
                listed += f" and {len(corners) - _MOST_NAMED} more"
            if raft.angle or any(raft.at):
                listed += ", in its own axes"
            kind = "re-entrant corner of its outline or of a zone" if raft.zones else "re-entrant corner"
            yield (
                f"The moments and shear forces of {key} are unbounded at each {kind}: {listed}. The peaks"
                f" leave out what lies within {corner_clearance(raft):.3g} {case.units.length} of one."
            )
        thickness = max([raft.thickness, *(zone.thickness for zone in raft.zones)])
        span = _span(raft)
        if raft.theory == "kirchhoff" and span < _THIN_SPAN * thickness * (1 - 1e-9):
            yield (
                f"{key} is thick for its spans, which are {span / thickness:.2g} times its thickness."
                " Kirchhoff's plate has no shear strain, so it is too stiff;"
                ' set theory = "mindlin".'
            )
