"""The settlement of one point at any time, with its error, from the transfer functions of two refinements."""

from typing import NamedTuple

import numpy as np

from elastolayer.fe.contact.parts import triangles_part
from elastolayer.fe.errors import factors
from elastolayer.fe.time.ground import middles_of_loads
from elastolayer.fe.time.inversion import DRAINED, UNDRAINED
from elastolayer.fe.time.transfer import Transfer
from elastolayer.model import Course
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.features import on_triangles
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.results.course import Curve, course_row, make_course
from elastolayer.model.results.history import stays


class Followed(NamedTuple):
    """A settlement and its error at each end of time, under the loads that stay, and its `curve`."""

    immediate: tuple[float, float]
    final: tuple[float, float]
    curve: Curve


class Curves:
    """Of the transfers' points, the first so many were `asked` for, and the rest are sentinels.

    `final` holds the settlement of each under the loads that stay; NaN where it cannot be followed.
    """

    def __init__(self, coarse: Transfer, fine: Transfer, asked: int) -> None:
        self._coarse = coarse
        self._fine = fine
        self._sentinels = slice(asked, None)
        self._staying = np.array([stays(item) for item in fine.stages.leaders])
        self.final = np.where(fine.finite, self._staying @ fine.settlements[DRAINED], np.nan)

    def at(self, row: int) -> Followed:
        least_error = max(self._fine.floor, self._of_triangles(row))

        def with_error(before: Array, after: Array, least: Array | float) -> tuple[Array, Array]:
            change = np.abs(after - before)
            at_sentinels = factors.SENTINEL_SHARE * change[..., self._sentinels].max(axis=-1)
            floor = np.maximum(at_sentinels, np.maximum(least, least_error))
            return after[..., row], np.maximum(change[..., row], floor)

        def end(frequency: float) -> tuple[float, float]:
            before = self._staying @ self._coarse.settlements[frequency]
            after = self._staying @ self._fine.settlements[frequency]
            value, error = with_error(before, after, 0.0)
            return float(value), float(error)

        def curve(times: Array) -> tuple[Array, Array]:
            before, _ = self._coarse.curves(times.tolist())
            after, inversion_error = self._fine.curves(times.tolist())
            return with_error(before, after, inversion_error)

        return Followed(end(UNDRAINED), end(DRAINED), curve)

    def _of_triangles(self, row: int) -> float:
        """The error that bodies on triangles cause at a point: in each stage, that of the worse end."""
        case = self._fine.case
        if not any(map(on_triangles, case.bodies)):
            return 0.0
        point = self._fine.points[np.array([row])]

        def at_end(stage: int, frequency: float) -> float:
            before = self._coarse.stages.contact({(stage, frequency): 1}, case)
            after = self._fine.stages.contact({(stage, frequency): 1}, case)
            return float(np.max(triangles_part(point, before, after).settlement))

        stages = range(len(self._staying))
        return sum(max(at_end(stage, DRAINED), at_end(stage, UNDRAINED)) for stage in stages)


def course_of(coarse: Transfer, fine: Transfer, asked: int) -> Course | None:
    """The course of the settlement at the middle of a load, or else at one of the points `asked` for."""
    case = fine.case
    curves = Curves(coarse, fine, asked)
    # The middles are the last of the sentinels.
    candidates = np.arange(-len(middles_of_loads(case)), asked)
    chosen = course_row(curves.final[candidates])
    if chosen is None or only_differences(case):
        return None
    row = int(candidates[chosen])
    return make_course(case, fine.points.xyz[row], *curves.at(row))
