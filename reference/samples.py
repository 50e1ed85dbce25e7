"""The places over and round the loads from which a search for a peak starts."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from elastolayer.model import Case
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.base.limits import MAX_DEFAULT_LOADS
from elastolayer.model.derived.points import innermost
from elastolayer.model.geometry import loops
from elastolayer.model.geometry.outline import Box, Disc, Outline
from elastolayer.model.geometry.placed import SNAP, Placed

_RIM_PLACES = 24
# Each row of places beside an edge lies this many times farther from it than the last.
_GROWTH = 1.5


class Samples(NamedTuple):
    """`places` (n, 3), their `spacings` (n, 2) along x and y, and the number of the shape of each."""

    places: Array
    spacings: Array
    shapes: Index


class _Patch(NamedTuple):
    """All that the samples of one shape depend on. It lies on soil of some `thickness`, `among` others."""

    outline: Outline
    at: tuple[float, ...]
    centre: tuple[float, float]
    thickness: float
    among: int
    in_3d: bool


def stencil(in_3d: bool, count: int) -> Array:
    """Offsets (x, y) from -1 to 1, with `count` along x and, in 3-D, along y. x runs slowest."""
    along_x = np.linspace(-1, 1, count) if count > 1 else np.zeros(1)
    along_y = along_x if in_3d else np.zeros(1)
    return np.stack(np.meshgrid(along_x, along_y, indexing="ij"), axis=-1).reshape(-1, 2)


def samples_over(case: Case, shapes: Sequence[Placed]) -> Samples:
    """Places over each shape, at its depth; on a thin layer also to each side of its edge."""
    size = case.size
    in_3d = case.state == "3d"
    places = []
    spacings = []
    numbers = []
    for number, shape in enumerate(shapes):
        thickness = min(size, _thickness_under(case, shape))
        patch = _Patch(shape.outline, shape.at, innermost(shape), thickness, len(shapes), in_3d)
        plan, spacing = _samples_of(patch)
        places.append(np.column_stack([plan, np.full(len(plan), shape.depth)]))
        spacings.append(spacing)
        numbers.append(np.full(len(plan), number))
    # Only in 3-D may a search move along y.
    free = (1.0, 1.0 if in_3d else 0.0)
    return Samples(np.vstack(places), np.vstack(spacings) * free, np.concatenate(numbers))


# Every combination of a case has the same samples.
@lru_cache(maxsize=MAX_DEFAULT_LOADS)
def _samples_of(patch: _Patch) -> tuple[Array, Array]:
    """Places in plan and their spacings, both (n, 2)."""
    runs = [_grid(patch), *_band(patch), *_beside_edge(patch)]
    places = np.vstack([plan for plan, _ in runs])
    return places, np.vstack([np.full(plan.shape, spacing) for plan, spacing in runs])


# Places (n, 2) in plan, and their spacing.
_Run = tuple[Array, Array | float]


def _thickness_under(case: Case, shape: Placed) -> float:
    """Of the first stratum under a shape."""
    feet = (stratum.bottom for stratum in case.strata if stratum.bottom > shape.depth * (1 + SNAP))
    return next(feet, np.inf) - shape.depth


def _grid(patch: _Patch) -> _Run:
    outline = patch.outline
    halves = np.array(outline.half_extents)
    if not halves.any():
        return np.array([patch.at]), patch.thickness / 4
    if not patch.in_3d:
        count = 17
    elif halves.max() > patch.thickness or outline.form is None:
        count = 9
    else:
        # A compact load on deep soil has one smooth peak, so that many such loads need few places each.
        count = 5 if patch.among < 10 else 3 if patch.among < 50 else 1
    if isinstance(outline.form, Box):
        grid = outline.to_plan(stencil(patch.in_3d, count) * outline.form)
    else:
        grid = outline.middle + stencil(patch.in_3d, count) * halves
    places = np.vstack([patch.centre, grid])
    return places, 2 * halves / max(count - 1, 4)


def _band(patch: _Patch) -> list[_Run]:
    """Places round the holes of a load, as a grid may miss what is left of it. A ring has three circles."""
    outline = patch.outline
    form = outline.form
    if not outline.holed:
        return []
    if not isinstance(form, Disc):
        return [
            (_along_sides(loop, outline.least_width / 3), outline.least_width / 4) for loop in outline.loops()
        ]
    width = form.radius - form.inner_radius
    radii = (form.radius - share * width for share in (0.25, 0.5, 0.75))
    return [(patch.at + radius * _rays(patch), width / 4) for radius in radii]


def _along_sides(loop: Array, inset: float = 0.0) -> Array:
    """Places (n, 2) spread over the sides of a loop, moved into the area by `inset`."""
    per_side = max(1, _RIM_PLACES // len(loop))
    shares = np.linspace(0, 1, per_side, endpoint=False)[:, None, None]
    sides = loops.side_vectors(loop)
    inwards = loops.turned(sides, 90) / np.linalg.norm(sides, axis=1, keepdims=True)
    return np.reshape(loop + shares * sides + inset * inwards, (-1, 2))


def _beside_edge(patch: _Patch) -> list[_Run]:
    """Rows inside and outside the edge of a load that is wide beside the stratum under it."""
    half = patch.outline.extent / 2
    offset = max(patch.thickness / 4, half / 1e4)
    if offset >= half / 2:
        return []
    rim, centre = _rim(patch)
    inwards = (centre - rim) / np.linalg.norm(centre - rim, axis=1, keepdims=True)
    runs: list[_Run] = []
    while offset < half / 2:
        runs.append((rim + offset * inwards, offset / 2))
        runs.append((rim - offset * inwards, offset / 2))
        for hole in patch.outline.loops()[1:] if patch.outline.form is None else ():
            runs += [(_along_sides(hole, inset), offset / 2) for inset in (offset, -offset)]
        offset *= _GROWTH
    return runs


def _rays(patch: _Patch) -> Array:
    """Unit vectors (n, 2) evenly round a circle; outside 3-D, the two along x."""
    angles = np.linspace(0, 2 * np.pi, _RIM_PLACES if patch.in_3d else 2, endpoint=False)
    return np.column_stack([np.cos(angles), np.sin(angles).round(12)])


def _rim(patch: _Patch) -> tuple[Array, Array]:
    """Places (n, 2) on the outer edge, and the place that is inwards from them."""
    corners = patch.outline.corners
    if not len(corners):
        return patch.at + patch.outline.extent / 2 * _rays(patch), np.array(patch.at)
    return _along_sides(corners), np.array(patch.centre)
