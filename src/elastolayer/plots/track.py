"""A comparison redone at close steps along one line, so that its curves are smooth and its steps sharp."""

from dataclasses import dataclass
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from elastolayer.comparisons.results import Comparison
from elastolayer.model import Case, InputError
from elastolayer.model.base.arrays import Array, Mask
from elastolayer.model.derived.points import heaviest_first, profile
from elastolayer.model.loading.loads import ConcentratedLoad
from elastolayer.model.results.solution import in_ground
from elastolayer.output.cells import number
from elastolayer.plots.curves import plotted

_STEPS = 160
_HAIR = 1e-6


@dataclass(frozen=True, eq=False)
class Track:
    """A straight line, `length` long. Along an `axis`, a position on it is that coordinate."""

    origin: Array
    direction: Array
    length: float
    axis: int | None

    @classmethod
    def through(cls, points: Array) -> Self | None:
        """The line through three or more points, if there is one."""
        distinct = np.unique(points, axis=0)
        if len(distinct) < 3:
            return None
        step = distinct[-1] - distinct[0]
        length = float(np.linalg.norm(step))
        axis = int(np.abs(step).argmax()) if np.count_nonzero(step) == 1 else None
        origin = distinct[0] if axis is None else np.where(step, 0, distinct[0])
        track = cls(origin, step / length, length, axis)
        return track if track.holds(points).all() else None

    def position(self, points: Array) -> Array:
        return np.asarray((points - self.origin) @ self.direction)

    def points(self, positions: Array) -> Array:
        return np.asarray(self.origin + positions[:, None] * self.direction)

    def holds(self, points: Array) -> Mask:
        away = np.linalg.norm(points - self.points(self.position(points)), axis=1)
        return np.asarray(away <= _HAIR * self.length)

    def label(self, case: Case) -> str:
        unit = case.units.length
        if self.axis is None:
            ends = [", ".join(map(number, end)) for end in self.points(np.array([0, self.length]))]
            return f"Distance from ({ends[0]}) towards ({ends[1]}) ({unit})"
        others = [axis for axis in ((0, 2) if case.plane else (0, 1, 2)) if axis != self.axis]
        place = ", ".join(f"{'xyz'[axis]} = {number(self.origin[axis])}" for axis in others)
        return f"{('x', 'y', 'Depth z')[self.axis]} ({unit}), at {place}"


_DONE: WeakKeyDictionary[Comparison, tuple[Track, Comparison]] = WeakKeyDictionary()


def along_track(comparison: Comparison) -> tuple[Track, Comparison]:
    """The line of the case's points, or else a profile through its loads, and the comparison along it."""
    # The pictures of a solution need the track, but none of the laws.
    from elastolayer.comparisons.compare import at_points

    if not isinstance(comparison, Comparison):
        raise InputError(f"comparison: must come from compare, not be a {type(comparison).__name__}")
    if comparison not in _DONE:
        points = comparison.reference.points
        if Track.through(points) is None:
            points = profile(comparison.case)
            points[:, 2] = heaviest_first(comparison.case)[0].depth
        track = Track.through(points)
        assert track is not None
        if comparison.measured:
            points = np.vstack([points, comparison.measured.points[track.holds(comparison.measured.points)]])
        names = [*plotted(comparison, lambda law: law.settlement is not None)]
        names += plotted(comparison, lambda law: law.stress is not None)
        stations = _stations(comparison.case, track, points)
        _DONE[comparison] = (
            track,
            at_points(comparison, stations[in_ground(comparison.reference, stations)], names),
        )
    return _DONE[comparison]


def _stations(case: Case, track: Track, points: Array) -> Array:
    given = track.position(points)
    low, high = given.min(), given.max()
    marks = [stratum.top for stratum in case.strata[1:]] if track.axis == 2 else []
    if track.axis in (0, 1):
        offset = track.origin[1 - track.axis]
        marks = [edge for item in case.placed for edge in item.outline.crossings(track.axis, offset)]
    # A jump then spans a pixel. Nearer stations would only cost a finer mesh.
    near = (high - low) * np.array([5e-4, 2e-3])[: 1 if len(marks) > 20 else 2]
    close = np.add.outer(marks, np.append(-near, near)).ravel()
    added = np.append(np.linspace(low, high, _STEPS + 1), close[(low < close) & (close < high)])
    rows = track.points(added)
    # Values that grow without bound would flatten the rest of the curve.
    for load in case.loads:
        if isinstance(load, ConcentratedLoad):
            rows = rows[
                np.hypot(load.edge_distance(*rows.T[:2]), rows[:, 2] - load.depth) > (high - low) / 40
            ]
    rows = np.vstack([points[:: len(points) // 2000 + 1], rows])
    return np.asarray(rows[np.unique(track.position(rows), return_index=True)[1]])
