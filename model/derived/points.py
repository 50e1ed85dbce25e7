"""The points at which results are given."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.model.base.arrays import Array, Index, Mask
from elastolayer.model.base.errors import InputError
from elastolayer.model.base.limits import MAX_DEFAULT_LOADS, MAX_MAGNITUDE
from elastolayer.model.case import Case
from elastolayer.model.checks.case import check_depths
from elastolayer.model.derived.founding import surface_depth
from elastolayer.model.derived.plain import plain
from elastolayer.model.geometry.outline import Outline
from elastolayer.model.geometry.placed import SNAP, Placed
from elastolayer.model.loading.loads import Load, Uniform
from elastolayer.model.loading.structures import Beam, Raft
from elastolayer.model.soil.boreholes import bottoms_at, floor_at, in_soil
from elastolayer.model.soil.strata import Stratum

# The centroid of any convex outline lies at least this share of its least width from the edge.
_WELL_INSIDE = 1 / 3


@dataclass(frozen=True, eq=False)
class Points:
    """Rows (x, y, z), and whether each lies just above an interface or a loaded plane that it is on.

    Of points that are only `drawn`, the errors are read in bulk, so none needs guarding against chance.
    If they are `vertical`, a method need get nothing right but the settlement, its error and σzz.
    If they are `unchecked`, no error is read at all, and they need be right only to the eye.
    """

    xyz: Array
    above: Mask
    drawn: bool = False
    vertical: bool = False
    unchecked: bool = False

    def __len__(self) -> int:
        return len(self.xyz)

    def __getitem__(self, rows: slice | Index | Mask) -> "Points":
        return Points(self.xyz[rows], self.above[rows])

    def __add__(self, other: "Points") -> "Points":
        return Points(np.vstack([self.xyz, other.xyz]), np.concatenate([self.above, other.above]))

    @property
    def rows(self) -> tuple[tuple[float, float, float, str], ...]:
        """The points as a case holds them."""
        sides = np.where(self.above, "above", "below").tolist()
        return tuple((x, y, z, side) for (x, y, z), side in zip(self.xyz.tolist(), sides, strict=True))

    def strata(self, case: Case) -> Index:
        """The place in `case.strata` of the stratum that holds each point."""
        return self.among(case.strata)

    def among(self, strata: Sequence[Stratum]) -> Index:
        """The place in `strata` of the one that holds each point."""
        return np.searchsorted([stratum.top for stratum in strata[1:]], self._sided)

    def higher_than(self, level: float) -> Mask:
        """Whether each point lies over a level, or on its upper side."""
        return self._sided < level

    @property
    def _sided(self) -> Array:
        # Summed thicknesses miss a typed depth by rounding.
        return self.xyz[:, 2] * np.where(self.above, 1 - SNAP, 1 + SNAP)


def as_points(case: Case, xyz: ArrayLike, above: ArrayLike = False) -> Points:
    """Check rows (x, y, z) against a case."""
    try:
        rows = np.array(xyz, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise InputError("points: must be rows of three numbers (x, y, z)") from None
    if rows.ndim != 2 or rows.shape[1] != 3 or not (np.abs(rows) <= MAX_MAGNITUDE).all():
        raise InputError("points: must be rows of three finite numbers (x, y, z)")
    check_depths(case, rows[:, 2].tolist())
    if case.uneven and not (inside := in_soil(case, rows)).all():
        number = int(inside.argmin())
        x, y, z = rows[number : number + 1].T
        span = f"from z = {floor_at(case, x, y)[0]:g} to {bottoms_at(case, x, y)[0, -1]:g}"
        raise InputError(f"points[{number + 1}]: z = {z[0]:g} is not in the ground, which there runs {span}")
    return Points(rows, np.broadcast_to(np.asarray(above, dtype=bool), len(rows)))


def case_points(case: Case) -> Points:
    """The case's own points, or else its default ones."""
    if not case.points:
        return as_points(case, default_points(case))
    return as_points(
        case, [point[:3] for point in case.points], [point[3] == "above" for point in case.points]
    )


def heaviest_first(case: Case) -> list[Load | Beam | Raft]:
    """All that loads the ground, by the size of its net force. Uniform loads come last."""
    return sorted(case.placed, key=lambda item: (isinstance(item, Uniform), -abs(case.resultant(item)[0])))


def _own_loads(case: Case) -> list[Load | Beam | Raft]:
    """Those of a plain case, heaviest first, but for the loads that stand for soil dug out."""
    return [item for item in heaviest_first(case) if not item.origin.dug_out]


def default_points(case: Case) -> Array:
    """The `profile`, and then a point under each load that has none on it, as far as the limit allows."""
    case = plain(case)
    if not case.bounded:
        # Nothing varies in plan, so the points go down through the ground.
        level = surface_depth(case)
        faces = [stratum.top for stratum in case.strata if stratum.top > level * (1 + SNAP)]
        depths = np.union1d(np.linspace(level, case.depth, 11), faces)
        distinct = depths[np.diff(depths, prepend=-np.inf) > SNAP * case.depth]
        return np.asarray(np.outer(distinct, (0, 0, 1)), dtype=float)
    line = profile(case)
    places = np.array([(*innermost(item), item.depth) for item in _own_loads(case)[:MAX_DEFAULT_LOADS]])
    places = _in_soil(case, places)
    new = np.abs(places[:, None] - line).max(axis=2).min(axis=1) > SNAP * case.size
    rows = np.vstack([line, np.unique(places[new], axis=0)])
    # Points that all lie on the profile's line come in their order along it.
    return rows if np.ptp(rows[:, 1:], axis=0).any() else np.unique(rows, axis=0)


def innermost(item: Placed) -> tuple[float, float]:
    """The centre of a load: its centroid, or the nearest place to that which lies well inside the outline.

    It moves little when the outline does, and turns with it.
    """
    outline = item.outline
    # The outer part of a polygon stands for the whole, whose holes bear no load.
    if outline.form is None and item.origin.outline is not None:
        outline = item.origin.outline
    if not len(outline.corners) or outline.form is not None:
        return outline.inner_point
    x, y = np.array(outline.centroid)[:, None]
    inside_by = float(outline.cover(x, y)[0] * outline.edge_distance(x, y)[0])
    # The extent bounds the width, and is known sooner.
    if inside_by >= _WELL_INSIDE * 2 * min(outline.half_extents):
        return outline.centroid
    return _nearest_to_centroid(outline)


@lru_cache(maxsize=MAX_DEFAULT_LOADS)
def _nearest_to_centroid(outline: Outline) -> tuple[float, float]:
    import shapely

    core = outline.polygon().buffer(-_WELL_INSIDE * outline.least_width)
    x, y = shapely.shortest_line(core, shapely.Point(outline.centroid)).coords[0]
    return (x, y)


def profile(case: Case) -> Array:
    """Points along x through the heaviest load, at its depth: 21 spaced evenly, and centres and edges.

    With one load that is symmetric about its centre, the profile starts there.
    """
    case = plain(case)
    placed = _own_loads(case)
    first = placed[0]
    _, y = innermost(first)
    x_min, x_max = case.bounds[:2]
    size = (x_max - x_min) or case.size
    reach = min(2 * size, max(size / 2, 2 * (case.depth - surface_depth(case))))
    start = first.at[0] if _mirrored(case) else x_min - reach
    crossed = [item.bounds[:2] for item in placed if item.bounds[2] <= y <= item.bounds[3]][:20]
    marks = np.array(
        [x for low, high in crossed for x in (low, (low + high) / 2, high) if x >= start - SNAP * size]
    )
    even = np.linspace(start, x_max + reach, 21)
    apart = np.abs(even[:, None] - marks).min(axis=1) > 1e-3 * size
    x = np.unique(np.concatenate([even[apart], marks]))
    return _in_soil(case, np.column_stack([x, np.full_like(x, y), np.full_like(x, first.depth)]))


def _in_soil(case: Case, rows: Array) -> Array:
    """Move the rows (x, y, z) that lie in an open pit to its floor, and those under the base up to it."""
    if not case.uneven:
        return rows
    x, y, z = rows.T
    return np.column_stack([x, y, z.clip(floor_at(case, x, y), bottoms_at(case, x, y)[:, -1])])


def _mirrored(case: Case) -> bool:
    """Whether there is one load, and it is symmetric about its centre along x."""
    if len(case.placed) > 1 or not case.loads:
        return False
    load = case.loads[0]
    lopsided = case.intensity(load)[0] or case.resultant(load)[1] or getattr(load, "pressure_slope", 0)
    symmetric = load.outline.upright_form is not None or not load.outline.extent
    return symmetric and not lopsided


def sentinels(case: Case) -> Points:
    """Points on the founding levels that show the size of the settlements, whichever were asked for."""
    rows = []
    for item in heaviest_first(case)[:8]:
        x_min, x_max, _, _ = item.bounds
        x, y = item.middle
        z = item.depth
        half = (x_max - x_min) / 2
        beside = min(half or case.size, case.depth - z) / 2
        rows += [(x_max + beside, y, z), (x_min - beside, y, z)]
        if half:
            rows += [(x, y, z), (x_min + 0.6 * beside, y, z), (x_max - 0.6 * beside, y, z)]
        # Soil with no stiffness at the surface has finite settlements only below it.
        rows.append((x, y, z + beside))
    return as_points(case, _in_soil(case, np.array(rows)))
