"""The result of a plate on triangles, from two refinements."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from elastolayer.fe.bodies.structure import Outcome
from elastolayer.fe.bodies.triangles.comparison import Comparison
from elastolayer.fe.bodies.triangles.peaks import Extremes, Peaks
from elastolayer.fe.bodies.triangles.plate import BentPlate
from elastolayer.fe.errors import factors
from elastolayer.model import Case, Raft, RaftResult
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.case import Body
from elastolayer.model.derived.rafts import raft_grid
from elastolayer.model.geometry import loops
from elastolayer.model.results.plate import anywhere

# A point column within this share of the thickness of an edge stands on it, as far as any mesh can tell.
_ON_EDGE = 0.1
# An edge within about two degrees of an axis counts as lying along it.
_LEAST_SLANT = 0.035
_MX, _MY, _MXY = range(3)


@dataclass(frozen=True, eq=False)
class PlateState:
    """A plate in balance. `pressure` and its known error, the `ripple`, are functions of x and y.

    With `unbounded_edge`, the pressure has no value on an edge that touches.
    """

    bent: BentPlate
    pressure: Callable[[Array, Array], Array]
    ripple: Callable[[Array, Array], Array]
    reaction: float
    contact_share: float = 1.0
    share_error: float = 0.0
    unbounded_edge: bool = True

    def measured_from(self, datum: float) -> Self:
        """Only a plane state needs a datum, and no raft stands in one."""
        return self

    def outcome(self, case: Case, body: Body, coarse: Self, floor: float) -> Outcome:
        assert isinstance(body, Raft)
        result = plate_result(body, coarse, self, floor)
        return Outcome(result, float(np.abs(result.settlement_range).max()), result.error)


def _distortion(comparison: Comparison, peaks: Peaks, tilt: Array) -> tuple[float, float]:
    """The steepest slope relative to the tilt, and its error but for that of the tilt."""
    bent = comparison.fine.bent

    def steepness(points: Array, triangles: Index) -> Array:
        return np.asarray(np.hypot(*(bent.slopes(points, triangles) - tilt).T))

    errors = factors.TRIANGLE_MOMENT_CHANGE * comparison.by_triangle(comparison.change(BentPlate.slopes))
    return peaks.greatest(steepness, steepness(peaks.points, peaks.triangles), errors)


def _unbounded_twists(comparison: Comparison) -> Array:
    """The signs in which Mxy has no bound.

    Under a point column on an edge, the moment along that edge has none. Its share in Mxy is the product of
    the edge's two direction cosines.
    """
    raft = comparison.raft
    places, forces = comparison.point_columns
    if not len(forces):
        return np.empty(0)
    x, y = (places + comparison.origin).T
    signs = [np.empty(0)]
    for loop in raft.own_outline.loops(raft.slack):
        for start, end in loops.sides(loop):
            run = end - start
            share = run.prod() / (run @ run)
            on_side = loops.segment_distance(start, end, x, y) <= _ON_EDGE * raft.thickness
            if abs(share) > _LEAST_SLANT:
                signs.append(np.sign(share * forces[on_side]))
    return np.concatenate(signs)


def _peak_moments(comparison: Comparison, peaks: Peaks) -> Extremes:
    """Those that a point column makes unbounded are blank."""
    found = peaks.extremes(comparison.fine.bent.moments, comparison.moment_error)
    signs = (-1, 1)
    unbounded = np.zeros((3, len(signs)), dtype=bool)
    unbounded[[_MX, _MY]] = np.isin(signs, np.sign(comparison.point_columns.forces))
    unbounded[_MXY] = np.isin(signs, _unbounded_twists(comparison))
    found.values[unbounded] = np.nan
    found.errors[unbounded] = np.nan
    return found


def plate_result(raft: Raft, coarse: PlateState, fine: PlateState, floor: float = 0.0) -> RaftResult:
    """No error of settlement is given below `floor`."""
    comparison = Comparison(raft, coarse, fine, floor)
    everywhere = Peaks(comparison, off_corners=False)
    off_corners = Peaks(comparison, off_corners=True)
    no_errors = np.zeros(comparison.plate.mesh.nelements)
    least, greatest = everywhere.extremes(fine.bent.deflection, no_errors).values.ravel().tolist()
    moments = _peak_moments(comparison, off_corners)

    tilt = fine.bent.tilt
    tilt_change = float(np.abs(tilt - coarse.bent.tilt).max())
    tilt_error = max(tilt_change, comparison.error / max(raft.length, raft.width))
    # A thick plate's slope has no bound where its shear force has none.
    bounded_slopes = off_corners if raft.theory == "mindlin" else everywhere
    distortion, slope_error = _distortion(comparison, bounded_slopes, tilt)

    x, y = raft_grid(raft)
    nodes = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)
    grid = anywhere(raft, comparison, nodes.reshape(-1, 2))
    shape = (len(x), len(y))
    return RaftResult(
        x=x,
        y=y,
        settlement=grid.settlement.reshape(shape),
        settlement_range=(least, greatest),
        error=comparison.error,
        tilt=(float(tilt[0]), float(tilt[1])),
        tilt_error=tilt_error,
        angular_distortion=distortion,
        angular_distortion_error=slope_error + tilt_error,
        moment=grid.moment.T.reshape(3, *shape),
        moment_error=grid.moment_error.T.reshape(3, *shape),
        moment_range=moments.values,
        moment_range_error=moments.errors,
        pressure=grid.pressure.reshape(shape),
        pressure_error=grid.pressure_error.reshape(shape),
        reaction=fine.reaction,
        contact_share=fine.contact_share,
        contact_share_error=max(abs(fine.contact_share - coarse.contact_share), fine.share_error),
        _raft=raft,
        _probe=comparison,
    )
