"""What a designer reads off a solved body: its extreme, its centre, and how much it bends.

This is the one place where the peaks and differences depend on the kind of a body's result.
"""

import math
from collections.abc import Sequence
from functools import singledispatch
from typing import NamedTuple, Protocol

import numpy as np

from elastolayer.model import Beam, BeamResult, Case, FootingResult, RaftResult
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.points import innermost
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.results.bodies import BodyResult
from elastolayer.reference.beam_slope import steepest_slope

# A tilt that moves the far side of a footing by less than this share of the settlement is rounding.
_ROUNDING = 1e-9


class Settlement(NamedTuple):
    """A settlement with its error, at a `place` (x, y) in plan."""

    value: float
    error: float
    place: Sequence[float]


class Bending(NamedTuple):
    """The greatest less the least settlement of a body, and its steepest slope once its tilt is taken off."""

    difference: float
    slope: float
    slope_error: float


class BodyReadings(Protocol):
    def extreme(self, case: Case, sign: int) -> Settlement:
        """The greatest settlement (`sign` 1) or the least (-1)."""

    def centre(self) -> Settlement:
        """The settlement that stands for the body beside its neighbours."""

    def bending(self) -> Bending | None:
        """None for a rigid body."""


@singledispatch
def readings_of(result: BodyResult, body: Placed) -> BodyReadings:
    """A new kind of result registers its own."""
    raise TypeError(f"no readings are registered for a {type(result).__name__}")


class _FootingReadings:
    def __init__(self, result: FootingResult, body: Placed) -> None:
        self.result = result
        self.outline = body.outline

    def extreme(self, case: Case, sign: int) -> Settlement:
        result = self.result
        tilt = sign * np.array(result.tilt)
        rounding = _ROUNDING * abs(result.settlement) / self.outline.extent
        arm = self._lowest(np.where(np.abs(tilt) > rounding, tilt, 0.0)) - self.outline.centroid
        value = result.settlement + float(arm @ result.tilt)
        error = result.error + result.tilt_error * float(np.abs(arm).sum())
        # A tilt that is lost in its error counts in the value, but does not say where that lies.
        sure_tilt = np.where(np.abs(tilt) > np.fmax(rounding, result.tilt_error), tilt, 0.0)
        return Settlement(value, error, self._lowest(sure_tilt).tolist())

    def _lowest(self, tilt: Array) -> Array:
        """The place (x, y) that this tilt lowers most."""
        return self.outline.farthest_along(tilt) if tilt.any() else np.array(self.outline.centroid)

    def centre(self) -> Settlement:
        return Settlement(self.result.settlement, self.result.error, self.outline.centroid)

    def bending(self) -> None:
        return None


class _BeamReadings:
    """They take its `deflection`, which has values even where only differences exist."""

    def __init__(self, result: BeamResult, body: Beam) -> None:
        self.result = result
        self.beam = body

    def extreme(self, case: Case, sign: int) -> Settlement:
        result = self.result
        least, greatest = result.deflection_range
        along = _crest(result.x, sign * result.deflection)
        place = self.beam.outline.to_plan((along, 0.0)).tolist()
        return Settlement(greatest if sign > 0 else least, result.error, place)

    def centre(self) -> Settlement:
        result = self.result
        middle = np.abs(result.x).argmin()
        return Settlement(float(result.deflection[middle]), result.error, self.beam.outline.centroid)

    def bending(self) -> Bending:
        return Bending(float(np.ptp(self.result.deflection_range)), *steepest_slope(self.beam, self.result))


class _RaftReadings:
    def __init__(self, result: RaftResult, body: Placed) -> None:
        self.result = result
        self.raft = body

    def extreme(self, case: Case, sign: int) -> Settlement:
        result = self.result
        least, greatest = result.settlement_range
        heights = sign * result.settlement
        row, column = np.unravel_index(np.nanargmax(heights), heights.shape)
        in_own_axes = (_crest(result.x, heights[:, column]), _crest(result.y, heights[row]))
        x, y = self.raft.outline.to_plan(in_own_axes).tolist()
        place = (math.hypot(x, y), 0.0) if case.state == "axisymmetric" else (x, y)
        return Settlement(greatest if sign > 0 else least, result.error, place)

    def centre(self) -> Settlement:
        """That of the nearest node of its grid that lies on it."""
        result = self.result
        outline = self.raft.outline
        x, y = outline.to_own(innermost(self.raft))
        distances = np.hypot(result.x[:, None] - x, result.y - y)
        distances[np.isnan(result.settlement)] = np.inf
        row, column = np.unravel_index(distances.argmin(), distances.shape)
        place = outline.to_plan((result.x[row], result.y[column])).tolist()
        return Settlement(float(result.settlement[row, column]), result.error, place)

    def bending(self) -> Bending:
        result = self.result
        difference = float(np.ptp(result.settlement_range))
        return Bending(difference, result.angular_distortion, result.angular_distortion_error)


readings_of.register(FootingResult, _FootingReadings)
readings_of.register(BeamResult, _BeamReadings)
readings_of.register(RaftResult, _RaftReadings)


def _crest(stations: Array, heights: Array) -> float:
    """The top of the parabola through the highest station and its neighbours."""
    x, rows = np.unique(stations, return_index=True)
    top = int(np.nanargmax(heights[rows]))
    three = slice(top - 1, top + 2)
    if top in (0, len(x) - 1) or np.isnan(heights[rows[three]]).any():
        return float(x[top])
    curve, rise, _ = np.polyfit(x[three] - x[top], heights[rows[three]], 2)
    return float(x[top] - (rise / (2 * curve) if curve < 0 else 0))
