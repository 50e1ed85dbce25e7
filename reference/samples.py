"""The places over and round the loads from which a search for a peak starts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from elastolayer.model import Case
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.derived.points import innermost
from elastolayer.model.geometry import loops
from elastolayer.model.geometry.outline import Box, Disc
from elastolayer.model.geometry.placed import SNAP, Placed

_RIM_PLACES = 24
# Each row of places beside an edge lies this many times farther from it than the last.
_GROWTH = 1.5


class Samples(NamedTuple):
    """`places` (n, 3), their `spacings` (n, 2) along x and y, and the number of the shape of each."""

    places: Array
    spacings: Array
    shapes: Index


def stencil(case: Case, count: int) -> Array:
    """Offsets (x, y) from -1 to 1, with `count` along x and, in 3-D, along y. x runs slowest."""
    along_x = np.linspace(-1, 1, count) if count > 1 else np.zeros(1)
    along_y = along_x if case.state == "3d" else np.zeros(1)
    return np.stack(np.meshgrid(along_x, along_y, indexing="ij"), axis=-1).reshape(-1, 2)


def samples_over(case: Case, shapes: Sequence[Placed]) -> Samples:
    """Places over each shape, at its depth; on a thin layer also to each side of its edge."""
    places = []
    spacings = []
    numbers = []
    for number, shape in enumerate(shapes):
        thickness = _thickness_under(case, shape)
        runs = [_grid(case, shape, thickness, len(shapes)), *_band(case, shape)]
        runs += _beside_edge(case, shape, thickness)
        for plan, spacing in runs:
            places.append(np.column_stack([plan, np.full(len(plan), shape.depth)]))
            spacings.append(np.broadcast_to(spacing, plan.shape))
            numbers.append(np.full(len(plan), number))
    # Only in 3-D may a search move along y.
    free = (1.0, 1.0 if case.state == "3d" else 0.0)
    return Samples(np.vstack(places), np.vstack(spacings) * free, np.concatenate(numbers))


# Places (n, 2) in plan, and their spacing.
_Run = tuple[Array, Array | float]


def _thickness_under(case: Case, shape: Placed) -> float:
    """Of the first stratum under a shape, but no more than the size of the case."""
    feet = (stratum.bottom for stratum in case.strata if stratum.bottom > shape.depth * (1 + SNAP))
    return min(case.size, next(feet, np.inf) - shape.depth)


def _grid(case: Case, shape: Placed, thickness: float, among: int) -> _Run:
    outline = shape.outline
    halves = np.array(outline.half_extents)
    if not halves.any():
        return np.array([shape.at]), thickness / 4
    if case.state != "3d":
        count = 17
    elif halves.max() > thickness or shape.outline.form is None:
        count = 9
    else:
        # A compact load on deep soil has one smooth peak, so that many such loads need few places each.
        count = 5 if among < 10 else 3 if among < 50 else 1
    if isinstance(outline.form, Box):
        grid = outline.to_plan(stencil(case, count) * outline.form)
    else:
        grid = outline.middle + stencil(case, count) * halves
    places = np.vstack([innermost(shape), grid])
    return places, 2 * halves / max(count - 1, 4)


def _band(case: Case, shape: Placed) -> list[_Run]:
    """Places round the holes of a load, as a grid may miss what is left of it. A ring has three circles."""
    outline = shape.outline
    form = outline.form
    if not outline.holed:
        return []
    if not isinstance(form, Disc):
        return [
            (_along_sides(loop, outline.least_width / 3), outline.least_width / 4) for loop in outline.loops()
        ]
    width = form.radius - form.inner_radius
    radii = (form.radius - share * width for share in (0.25, 0.5, 0.75))
    return [(shape.at + radius * _rays(case), width / 4) for radius in radii]


def _along_sides(loop: Array, inset: float = 0.0) -> Array:
    """Places (n, 2) spread over the sides of a loop, moved into the area by `inset`."""
    per_side = max(1, _RIM_PLACES // len(loop))
    shares = np.linspace(0, 1, per_side, endpoint=False)[:, None, None]
    sides = loops.side_vectors(loop)
    inwards = loops.turned(sides, 90) / np.linalg.norm(sides, axis=1, keepdims=True)
    return np.reshape(loop + shares * sides + inset * inwards, (-1, 2))


def _beside_edge(case: Case, shape: Placed, thickness: float) -> list[_Run]:
    """Rows inside and outside the edge of a load that is wide beside the stratum under it."""
    half = shape.outline.extent / 2
    offset = max(thickness / 4, half / 1e4)
    if offset >= half / 2:
        return []
    rim, centre = _rim(case, shape)
    inwards = (centre - rim) / np.linalg.norm(centre - rim, axis=1, keepdims=True)
    runs: list[_Run] = []
    while offset < half / 2:
        runs.append((rim + offset * inwards, offset / 2))
        runs.append((rim - offset * inwards, offset / 2))
        for hole in shape.outline.loops()[1:] if shape.outline.form is None else ():
            runs += [(_along_sides(hole, inset), offset / 2) for inset in (offset, -offset)]
        offset *= _GROWTH
    return runs


def _rays(case: Case) -> Array:
    """Unit vectors (n, 2) evenly round a circle; outside 3-D, the two along x."""
    angles = np.linspace(0, 2 * np.pi, _RIM_PLACES if case.state == "3d" else 2, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles).round(12)])


def _rim(case: Case, shape: Placed) -> tuple[Array, Array]:
    """Places (n, 2) on the outer edge, and the place that is inwards from them."""
    corners = shape.corners
    if not len(corners):
        return shape.at + shape.outline.extent / 2 * _rays(case), np.array(shape.at)
    return _along_sides(corners), np.array(innermost(shape))
