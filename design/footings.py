"""A rigid footing as a `Target`."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from elastolayer.design.target import RAYS, OnSprings, Target
from elastolayer.fe.grounds.springs.rigid import RigidState, footing_on_springs
from elastolayer.fe.grounds.springs.springs import Springs
from elastolayer.model import Circle, FootingResult, Polygon, Rectangle, Strip
from elastolayer.model.base.arrays import Array
from elastolayer.model.geometry.loops import turned

# Along each side of the grid, and the rings on which a circle is compared.
_STATIONS, _RINGS = 11, 5


def _plane(state: FootingResult | RigidState, x: Array, y: Array) -> Array:
    return state.settlement + state.tilt[0] * x + state.tilt[1] * y


class FootingTarget(Target):
    """Its `settlement` is compared on the grid, but under a circle on rings."""

    body: Strip | Rectangle | Circle | Polygon
    result: FootingResult

    def _read_result(self) -> None:
        if angle := self._outline.angle:
            # Its moment and tilt are in the case's axes, and so turn back with it.
            vectors = turned(np.array([self.body.moment, self.result.tilt]), -angle)
            moment, tilt = map(tuple, vectors.tolist())
            self.body = self.body.model_copy(update={"moment": moment})
            self.result = replace(self.result, tilt=tilt)
        result = self.result
        self.x, self.y = self._grid_lines()
        if self.polar and math.hypot(*result.tilt) > 3 * result.tilt_error:
            self.bearing = round(math.atan2(result.tilt[1], result.tilt[0]), 6) + 0.0
        self.settlement = _plane(result, *self._places)
        self.error = result.error + result.tilt_error * sum(self.body.outline.half_extents)
        self.moment = np.empty(0)

    def _grid_lines(self) -> tuple[Array, Array]:
        a, b = self.body.outline.half_extents
        return np.linspace(-a, a, _STATIONS), np.linspace(-b, b, _STATIONS if b else 1)

    @cached_property
    def _places(self) -> tuple[Array, Array]:
        """Where (x, y) the settlement is compared, from the centroid."""
        if not self.polar:
            return self.x[:, None], self.y[None]
        radii = np.sqrt(np.linspace(0, 1, _RINGS))[:, None] * self.halves[0]
        angles = self.sectors(RAYS)[:-1]
        return radii * np.cos(angles), radii * np.sin(angles)

    def _on_grid(self, state: FootingResult | RigidState) -> Array:
        x, y = self.x[:, None], self.y[None]
        outside = self.polar & (np.hypot(x, y) > self.halves[0] * (1 + 1e-9))
        return np.where(outside, np.nan, _plane(state, x, y))

    @property
    def loaded(self) -> bool:
        return any(self.case.resultant(self.body))

    @property
    def grid_settlement(self) -> Array:
        return self._on_grid(self.result)

    def _deflection(self, x: Array, y: Array) -> Array:
        return _plane(self.result, x, y)

    def _balanced_on(self, springs: Springs) -> RigidState:
        return footing_on_springs(self.body, self.case.resultant(self.body), springs)

    def trial(self, springs: Springs) -> tuple[Array, Array]:
        return _plane(self._balanced_on(springs), *self._places), np.empty(0)

    def _on_springs(self, springs: Springs) -> OnSprings:
        state = self._balanced_on(springs)
        compared = _plane(state, *self._places)
        return OnSprings(self._on_grid(state), compared, error=0.0, moment=np.empty(0))
