"""The lines of a raft's loads that its mesh follows: walls, and the faces of columns and patches.

The moments have kinks or steep slopes along them. Loads are integrated exactly whether the mesh follows them
or not, so a line that would leave a sliver is passed over.
"""

import math

import numpy as np
import shapely

from elastolayer.meshes.triangles import SAME_PLACE, Marks, marks_along, segments_of
from elastolayer.model import Raft
from elastolayer.model.base.arrays import Array, Mask
from elastolayer.model.geometry import loops

# A line is not followed if it would leave a gap under this share of the size round it, or a sharper angle.
_NARROW = 0.15
_SHARP = math.radians(20)
# The first refinement has at most so many triangles along a wall, and along a patch's side.
_MOST_ALONG_WALL = 50
_MOST_ALONG_BOX = 30
_UNIT_BOX = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2


class LoadLines:
    """The lines from an `origin`, and the `marks` that grade the mesh to them.

    Beside a load the first refinement's triangles are at most `largest`, and this one's `shrink` times that.
    """

    def __init__(self, raft: Raft, origin: Array, largest: float, shrink: float) -> None:
        self.marks: list[Marks] = []
        self._lines: list[shapely.Geometry] = []
        self._sizes: list[float] = []
        self._largest = max(largest, 1e-3 * max(raft.length, raft.width))
        self._shrink = shrink
        for x1, y1, x2, y2, _ in raft.walls:
            self._add_wall(np.array([(x1, y1), (x2, y2)]) - origin)
        columns = [(x, y) for x, y, *_ in (*raft.forces, *raft.couples)]
        for centre in np.unique(np.reshape(columns, (-1, 2)), axis=0) - origin:
            if raft.column_size:
                self._add_box(centre, np.full(2, raft.column_size))
            else:
                self._add_point(centre)
        for x, y, length, width, _ in raft.patches:
            self._add_box((x, y) - origin, np.array([length, width]))

    def _add(self, line: shapely.Geometry, size: float) -> None:
        self._lines.append(line)
        self._sizes.append(size)

    def _add_wall(self, ends: Array) -> None:
        length = math.dist(*ends)
        size = min(self._largest, 2 * length) * self._shrink
        self._add(shapely.LineString(ends), size)
        self.marks.append(marks_along(ends, max(size, length * self._shrink / _MOST_ALONG_WALL)))
        self.marks.append(Marks(ends, np.full(2, size / 2)))

    def _add_point(self, place: Array) -> None:
        """The moments have no bound there, so its triangles shrink faster than the others."""
        size = self._largest * self._shrink**2 / 3
        self._add(shapely.Point(place), size)
        self.marks.append(Marks(place[None], np.array([size])))

    def _add_box(self, centre: Array, sides: Array) -> None:
        corners = centre + sides * _UNIT_BOX
        # A column's side needs only one triangle at first.
        first_size = min(self._largest, 1.3 * sides.max())
        size = max(first_size, sides.max() / _MOST_ALONG_BOX) * self._shrink
        self.marks.append(marks_along(corners, size, closed=True))
        if sides.min() > _NARROW * size:
            for start, end in loops.sides(corners):
                self._add(shapely.LineString([start, end]), min(size, sides.min()))

    def followed(self, region: shapely.Polygon, steps: Array) -> Array:
        """The segments (n, end, xy) that fit in with the region's edges, its `steps` and the earlier ones."""
        if not self._lines:
            return np.empty((0, 2, 2))
        x_min, y_min, x_max, y_max = region.bounds
        same = SAME_PLACE * max(x_max - x_min, y_max - y_min)
        parts, line = shapely.get_parts(shapely.intersection(self._lines, region), return_index=True)
        present = ~shapely.is_empty(parts)
        parts = parts[present]
        gaps = _NARROW * np.array(self._sizes)[line[present]]
        ends = np.reshape([shapely.get_coordinates(part)[[0, -1]] for part in parts], (-1, 2, 2))

        # All segments are numbered together, the fixed ones first.
        fixed = np.vstack([segments_of([region.boundary]), steps])
        segments = np.vstack([fixed, ends])
        tree = shapely.STRtree(np.append(np.asarray(shapely.linestrings(fixed)), parts))
        part, other = tree.query(parts, "dwithin", gaps)
        own = len(fixed) + part
        clash = (other < own) & _clashes(segments[own], segments[other], same, gaps[part])

        lengths = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
        is_point = lengths == 0
        kept = np.append(np.ones(len(fixed), dtype=bool), is_point | (lengths > gaps))
        for later, earlier in sorted(zip(own[clash], other[clash], strict=True)):
            kept[later] &= ~kept[earlier]
        return np.asarray(ends[kept[len(fixed) :]])


def _clashes(first: Array, second: Array, same: float, gaps: Array) -> Mask:
    """Whether each pair of close segments (n, end, xy) leaves a narrow gap, or meets at a sharp angle."""
    # From each of the four ends to the other segment, as (4, n).
    from_first = [_distances(first[:, end], second) for end in (0, 1)]
    from_second = [_distances(second[:, end], first) for end in (0, 1)]
    distances = np.array(from_first + from_second)
    narrow = ((distances > same) & (distances < gaps)).any(axis=0)

    run, other_run = ((own[:, 1] - own[:, 0]) @ (1, 1j) for own in (first, second))
    sine = np.abs(np.sin(np.angle(run * other_run.conj())))
    nearly_parallel = (sine < math.sin(_SHARP)) & (np.abs(run * other_run) > 0)

    # Two that lie in one line make no sliver. Nor do two that leave one point in nearly opposite directions.
    between_ends = np.linalg.norm(first[:, :, None] - second[:, None], axis=-1)
    share_an_end = between_ends.min(axis=(1, 2)) <= same
    ends_on_the_other = (distances <= same).sum(axis=0)
    in_line = ends_on_the_other >= np.where(share_an_end, 3, 2)
    stretched_out = between_ends.max(axis=(1, 2)) > math.cos(_SHARP) * (np.abs(run) + np.abs(other_run))
    end_to_end = share_an_end & stretched_out
    return np.asarray(narrow | (nearly_parallel & ~in_line & ~end_to_end))


def _distances(points: Array, segments: Array) -> Array:
    """From each point (n, 2) to its own segment (n, end, xy), which may have no length."""
    run = segments[:, 1] - segments[:, 0]
    offsets = points - segments[:, 0]
    along = np.vecdot(offsets, run) / np.vecdot(run, run).clip(min=np.finfo(float).tiny)
    return np.asarray(np.hypot(*(offsets - along.clip(0, 1)[:, None] * run).T))
