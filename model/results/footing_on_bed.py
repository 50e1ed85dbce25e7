"""The result of a rigid footing on a subgrade, from its settlement and tilt, by whatever method."""

import math
from dataclasses import dataclass

import numpy as np

from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.case import Body
from elastolayer.model.results.bodies import FootingResult
from elastolayer.model.results.contact import share_in_tension, stiffnesses
from elastolayer.model.results.laws import BodyOnBed, Field, LawFooting

# The error of a closed form, as a share of its value, and the `errors` of a footing that has one.
ROUNDING = 1e-9
CLOSED_FORM = (ROUNDING, ROUNDING)
# Places along a side of a footing: for its pressures, and to count its tension on.
_STATIONS = 21
_TENSION_SAMPLES = 160


@dataclass(eq=False)
class FootingOnBed(BodyOnBed):
    """A rigid footing on the constant `alpha`. `errors` are those of its settlement and tilt, as shares.

    `ground` gives the ground's settlement where a shear layer holds it up under a part that has lifted.
    """

    body: Body
    alpha: float
    law: LawFooting
    errors: tuple[float, float]
    pulls: bool
    contact_share: float
    ground: Field | None = None

    @property
    def error_share(self) -> float:
        return self.errors[0]

    def _plane(self, places: Array) -> Array:
        return np.asarray(self.law.settlement + places @ self.law.tilt)

    def _grid(self, shares: Array) -> Array:
        """Places (n, 2) on the footing, from its centroid, at these shares of its half sizes."""
        outline = self.body.outline
        x, y = (half * shares if half else np.zeros(1) for half in self.body.half_sizes)
        grid = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2) + outline.middle
        return np.asarray(grid[outline.cover(*grid.T) > 0] - outline.centroid)

    def under(self, x: Array, y: Array) -> Array:
        if self.ground:
            return self.ground(x, y)
        # Where the footing has lifted, the springs stay behind.
        return self._plane(np.column_stack([x, y]) - self.body.outline.centroid).clip(min=0)

    def pulled_share(self) -> float:
        middles = (2 * np.arange(_TENSION_SAMPLES) + 1) / _TENSION_SAMPLES - 1
        settlements = self._plane(self._grid(middles))
        return share_in_tension(settlements, np.ones(len(settlements)))

    def result(self, own_loads: tuple[float, float, float]) -> FootingResult:
        settlement = self.law.settlement
        tilt = self.law.tilt
        settlement_share, tilt_share = self.errors
        error = settlement_share * abs(settlement)
        tilt_error = tilt_share * max(map(abs, tilt)) + ROUNDING * abs(settlement) / max(self.body.half_sizes)
        places = self._grid(np.linspace(-1, 1, _STATIONS))
        sunk = self._plane(places)
        touching = np.abs(sunk - self.under(*(places + self.body.outline.centroid).T)) <= 1e-6 * largest(sunk)
        return FootingResult(
            settlement=settlement,
            error=error,
            tilt=tilt,
            tilt_error=tilt_error,
            slide=(math.nan, math.nan),
            slide_error=math.nan,
            **stiffnesses(own_loads, (settlement, *tilt), (error, tilt_error, tilt_error)),
            contact=places + self.body.outline.centroid,
            pressure=self.alpha * sunk * touching,
            pressure_error=self.alpha * (error + tilt_error * np.abs(places).sum(axis=1)),
            contact_share=self.contact_share,
            contact_share_error=settlement_share,
            _outline=self.body.outline,
        )
