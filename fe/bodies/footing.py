"""The result of a rigid footing on any ground, with errors from the change between two refinements."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from elastolayer.fe.bodies.structure import Outcome
from elastolayer.fe.contact.frame import in_plan, upright, xy_in_plan
from elastolayer.fe.errors import factors
from elastolayer.model import Beam, Case, FootingResult, Raft
from elastolayer.model.base.arrays import Array, Mask, largest
from elastolayer.model.case import Body
from elastolayer.model.derived.features import on_triangles
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.loading.loads import AnyFooting
from elastolayer.model.results.contact import stiffnesses


@dataclass(frozen=True, eq=False)
class FootingState:
    """A rigid footing in balance with its ground, with the contact `pressure` at its stations.

    `motions` are the settlement, the tilts along x and y, the slides along x and y, and the turn.
    `ripple` and `share_error` are errors of the pressure and the share that one refinement shows by itself.
    """

    motions: Array
    pressure: Array
    contact_share: float = 1.0
    ripple: Array | float = 0.0
    share_error: float = 0.0
    # The places (n, 2) of the pressures from the centre, unless they are the `footing_stations`.
    stations: Array | None = None

    def measured_from(self, datum: float) -> Self:
        """Where settlements need a datum, a footing's result gives no settlement at all."""
        return self

    def outcome(self, case: Case, body: Body, coarse: Self, floor: float) -> Outcome:
        assert not isinstance(body, Beam | Raft)
        if on_triangles(body):
            # Each triangle leaves a little of each motion, so any one may agree on two meshes by chance.
            change = np.abs(self.motions - coarse.motions)[:3] @ (1, *body.half_sizes)
            floor = max(floor, factors.TRIANGLE_MOTION_SHARE * float(change))
        # What matters of a rigid body is the settlement at its farthest edge.
        arms = np.array([not only_differences(case), *body.half_sizes, 0, 0, 0])
        return Outcome(
            result=footing_result(case, body, coarse, self, floor),
            settlement=float(np.abs(self.motions) @ arms),
            error=max(float(np.abs(self.motions - coarse.motions) @ arms), floor),
        )


def footing_stations(case: Case, footing: AnyFooting) -> tuple[Array, Array]:
    """Places from the centre that crowd towards the edges: along x, and in 3-D on a grid."""
    count = 21 if case.state == "3d" else 41
    shares = np.sin(np.pi * (np.arange(count) - count // 2) / (count + 1))
    a, b = upright(footing).half_sizes
    x, y = (grid.ravel() for grid in np.meshgrid(a * shares, b * shares if case.state == "3d" else [0.0]))
    inside = footing.cover(*xy_in_plan(footing, x / 0.999, y / 0.999)) == 1
    return x[inside], y[inside]


def _near(footing: AnyFooting, stations: Array) -> Array:
    """The matrix that takes the mean over the neighbours of each of the stations (n, 2)."""
    if on_triangles(footing):
        distances = np.linalg.norm(stations[:, None] - stations, axis=-1)
        return _mean_over(distances <= factors.PRESSURE_NEIGHBOURHOOD * np.sort(distances)[:, 1:2])
    x, y = np.arcsin(stations / [half or 1.0 for half in upright(footing).half_sizes]).T
    reach = factors.PRESSURE_NEIGHBOURHOOD * np.diff(np.unique(x)).min()
    return _within(x.round(12).tobytes(), y.round(12).tobytes(), round(reach, 12))


@lru_cache(maxsize=8)
def _within(x: bytes, y: bytes, reach: float) -> Array:
    """Footings of one shape have the same stations, whatever their size."""
    along_x, along_y = (np.abs(line - line[:, None]) < reach for line in map(np.frombuffer, (x, y)))
    return _mean_over(along_x & along_y)


def _mean_over(neighbours: Mask) -> Array:
    return np.asarray(neighbours / neighbours.sum(axis=1, keepdims=True))


def _pressure_error(near: Array, coarse: FootingState, fine: FootingState) -> Array:
    size = np.abs(fine.pressure)
    change = np.abs(fine.pressure - coarse.pressure)
    pressed = (size > 0) | (change > 0)
    size = size.clip(min=size.mean() or 1.0)
    # The two refinements may cross at any one place, so none is trusted beyond the relative change round it.
    usual = np.maximum(near @ (change / size), np.median(change / size))
    nearby = factors.NEARBY_PRESSURE_CHANGE * usual * size * pressed
    return np.asarray(np.maximum(change, nearby) + fine.ripple)


def footing_result(
    case: Case,
    footing: AnyFooting,
    coarse: FootingState,
    fine: FootingState,
    floor: float = 0.0,
) -> FootingResult:
    """No error of settlement is given below `floor`."""
    change = np.abs(fine.motions - coarse.motions)
    settlement, tilt_x, tilt_y, slide_x, slide_y, _ = fine.motions.tolist()
    error = max(float(change[0]), floor)
    if only_differences(case):
        settlement = error = math.nan
        slide_x = math.nan if any(case.intensity(load)[0] for load in case.loads) else slide_x
    tilt_error = max(largest(change[1:3]), floor / min(filter(None, footing.half_sizes)))
    slide_error = max(factors.SLIDE_CHANGE * largest(change[3:5][np.isfinite([slide_x, slide_y])]), floor)
    stations = np.column_stack(footing_stations(case, footing)) if fine.stations is None else fine.stations
    return FootingResult(
        settlement=settlement,
        error=error,
        tilt=(tilt_x, tilt_y),
        tilt_error=tilt_error,
        slide=(slide_x, slide_y),
        # A smooth footing does not slide at all.
        slide_error=slide_error if footing.rough else 0.0,
        **stiffnesses(case.resultant(footing), (settlement, tilt_x, tilt_y), (error, tilt_error, tilt_error)),
        contact=in_plan(footing, stations),
        pressure=fine.pressure,
        pressure_error=_pressure_error(_near(footing, stations), coarse, fine),
        contact_share=fine.contact_share,
        contact_share_error=max(abs(fine.contact_share - coarse.contact_share), fine.share_error),
        _outline=footing.outline,
    )
