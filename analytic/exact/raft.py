"""The result for a round raft, from its values along one radius."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from elastolayer.analytic.exact import factors
from elastolayer.analytic.exact.body import round_plate, zone_radii
from elastolayer.analytic.exact.medium import Numbers
from elastolayer.analytic.exact.plate import DEFLECTION, HOOP_MOMENT, RADIAL_MOMENT, SHEAR_FORCE, SLOPE
from elastolayer.analytic.exact.punch import Punch, Reader
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Case
from elastolayer.model.derived.rafts import raft_grid
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.results.bodies import RaftResult
from elastolayer.model.results.plate import RaftPoints, anywhere

# The row after those of the plate.
_PRESSURE = 5
_SAMPLES = 1001
_CLOSE_SAMPLES = 101


def _along_radius(r: Array, punch: Punch, mix: Numbers) -> Array:
    """(time, row and place). The pressure is read just inside an edge, where it has no bound."""
    inner = punch.series.inner * punch.radius
    inside = r.clip(inner * (1 + SNAP), punch.radius * (1 - SNAP))
    return np.hstack([*punch.bending(r, mix), punch.pressure(inside.astype(complex), mix)])


class _Radius:
    """A raft's values, sampled from its centre or its hole to its rim."""

    def __init__(self, case: Case, read: Reader, share: float) -> None:
        plate = round_plate(case)
        assert plate is not None
        self._plate = plate
        self._read = read
        (self._raft,) = case.rafts
        self.point_force = share * sum(force for _, _, force in self._raft.forces)
        self._steps = np.array(zone_radii(self._raft))
        even = plate.radius_at(np.linspace(0, np.pi / 2, _SAMPLES))
        self.r = np.sort(np.concatenate([even, self._steps * (1 - SNAP), self._steps * (1 + SNAP)]))
        if self.point_force:
            self.r = self.r[1:]
        self.values, errors = self._values(self.r)
        padded = np.pad(errors, ((0, 0), (factors.RIPPLE_SAMPLES, factors.RIPPLE_SAMPLES)), mode="edge")
        windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * factors.RIPPLE_SAMPLES + 1, axis=1)
        self.errors: Array = windows.max(axis=2)

    def _values(self, r: Array) -> tuple[Array, Array]:
        """(row, place), and the errors."""
        values, errors = self._read(partial(_along_radius, r))
        return values.reshape(_PRESSURE + 1, len(r)), errors.reshape(_PRESSURE + 1, len(r))

    def greatest(self, field: Callable[[Array], Array]) -> float:
        """The peak of a function of the rows, sought again between the samples beside the highest."""
        best = int(field(self.values).argmax())
        start, stop = self.r[max(best - 1, 0)], self.r[min(best + 1, len(self.r) - 1)]
        closer, _ = self._values(np.linspace(start, stop, _CLOSE_SAMPLES))
        return float(max(field(self.values)[best], field(closer).max()))

    def __call__(self, points: Array) -> RaftPoints:
        plate = self._plate
        r = np.hypot(*points.T).clip(plate.inner_radius, plate.radius)
        values, errors = self._values(r)
        errors = np.maximum(errors, self.errors[:, np.searchsorted(self.r[:-1], r)])
        on_step = (np.abs(r[:, None] - self._steps) <= SNAP * self._steps).any(axis=1)
        if on_step.any():
            # The hoop moment jumps there.
            inside, outside = (self._values(r[on_step] * (1 + side * 4 * SNAP))[0] for side in (-1, 1))
            errors[:, on_step] += np.abs(outside - inside)

        on_edge = self._raft.own_outline.edge_distance(*points.T) <= SNAP * plate.radius
        on_edge |= self._raft.own_outline.cover(*points.T) == 0
        under_force = (r <= SNAP * plate.radius) & bool(self.point_force)
        for table in (values, errors):
            table[_PRESSURE, on_edge] = np.nan
            table[np.ix_([RADIAL_MOMENT, HOOP_MOMENT, SHEAR_FORCE], under_force)] = np.nan

        direction = np.arctan2(points[:, 1], points[:, 0])
        cos, sin = np.cos(direction), np.sin(direction)
        radial, hoop = values[RADIAL_MOMENT], values[HOOP_MOMENT]
        along_x = radial * cos**2 + hoop * sin**2
        along_y = radial * sin**2 + hoop * cos**2
        twist = (radial - hoop) * sin * cos
        moment_error = np.maximum(errors[RADIAL_MOMENT], errors[HOOP_MOMENT])
        return RaftPoints(
            points=points,
            settlement=values[DEFLECTION],
            error=errors[DEFLECTION],
            moment=np.column_stack([along_x, along_y, twist]),
            moment_error=np.column_stack([moment_error] * 3),
            # A shear force is the slope of the moment, which falls outwards under a load.
            shear=-values[SHEAR_FORCE, :, None] * np.column_stack([cos, sin]),
            shear_error=np.column_stack([errors[SHEAR_FORCE]] * 2),
            pressure=values[_PRESSURE],
            pressure_error=errors[_PRESSURE],
        )


def _moment_range(radius: _Radius) -> Array:
    """(Mx, My, Mxy; least, greatest). Round a circle, Mx and My each take both Mr and Mθ."""
    both = [RADIAL_MOMENT, HOOP_MOMENT]
    least = -radius.greatest(lambda rows: -rows[both].min(axis=0))
    greatest = radius.greatest(lambda rows: rows[both].max(axis=0))
    twist = radius.greatest(lambda rows: np.abs(rows[RADIAL_MOMENT] - rows[HOOP_MOMENT]) / 2)
    if radius.point_force > 0:
        greatest = math.nan
    elif radius.point_force < 0:
        least = math.nan
    return np.array([(least, greatest), (least, greatest), (-twist, twist)])


def raft_results(case: Case, read: Reader, share: float = 1) -> tuple[RaftResult, ...]:
    """Of a raft under a share of its load; none if the case has no raft."""
    if not case.rafts:
        return ()
    (raft,) = case.rafts
    radius = _Radius(case, read, share)
    x, y = raft_grid(raft)
    shape = (len(x), len(y))
    grid = anywhere(raft, radius, np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2))
    innermost = float(radius(np.array([[raft.inner_radius, 0.0]])).settlement[0])
    least = min(innermost, -radius.greatest(lambda rows: -rows[DEFLECTION]))
    greatest = max(innermost, radius.greatest(lambda rows: rows[DEFLECTION]))
    errors = radius.errors.max(axis=1)
    moment_range = _moment_range(radius)
    result = RaftResult(
        x=x,
        y=y,
        settlement=grid.settlement.reshape(shape),
        settlement_range=(least, greatest),
        error=float(errors[DEFLECTION]),
        tilt=(0.0, 0.0),
        tilt_error=0.0,
        angular_distortion=radius.greatest(lambda rows: np.abs(rows[SLOPE])),
        angular_distortion_error=float(errors[SLOPE]),
        moment=grid.moment.T.reshape(3, *shape),
        moment_error=grid.moment_error.T.reshape(3, *shape),
        moment_range=moment_range,
        moment_range_error=0 * moment_range + max(errors[RADIAL_MOMENT], errors[HOOP_MOMENT]),
        pressure=grid.pressure.reshape(shape),
        pressure_error=grid.pressure_error.reshape(shape),
        reaction=share * case.resultant(raft)[0],
        contact_share=1.0,
        contact_share_error=0.0,
        _raft=raft,
        _probe=radius,
    )
    return (result,)
