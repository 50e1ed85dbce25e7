"""The errors of a solution, from its last two refinements. Each error is the largest of a few parts:

change      the value's own change from the coarser refinement, which is about ten times less accurate
sentinels   a share of the largest change at the sentinels, as two refinements may agree at one by chance
rounding    a share of the largest value
the rest    what both refinements may have wrong alike, which the ground and the contact state as `Part`s
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from elastolayer.fe.errors import factors
from elastolayer.fe.errors.sentinels import Watched
from elastolayer.model import BeamResult, Case, Fields, FootingResult, RaftResult
from elastolayer.model.base.arrays import Array, Mask
from elastolayer.model.derived.singular import find_blanks, only_differences
from elastolayer.model.results.solution import Errors, make_fields, strain_per_stress
from elastolayer.model.soil.boreholes import layer_at

if TYPE_CHECKING:
    from elastolayer.fe.bodies.structure import State

THE_MESH = "the mesh"

AnyResult = FootingResult | BeamResult | RaftResult


class Part(NamedTuple):
    """One part of the error. Its `name` completes the sentence "Most of the error comes from ...".

    `everywhere` bounds the error of every settlement, on the bodies too. The other three are (n,), with a
    value for each point and sentinel. The `detail` tells parts of one name apart, for the audits.
    """

    name: str
    everywhere: float = 0.0
    settlement: Array | float = 0.0
    stress: Array | float = 0.0
    horizontal: Array | float = 0.0
    detail: str = ""


class Envelope(NamedTuple):
    """The greatest of some parts. No error of settlement is below the `floor`; the others are (n,)."""

    floor: float
    settlement: Array
    stress: Array
    horizontal: Array


def envelope(parts: Sequence[Part], watched: Watched) -> Envelope:
    settlement, stress, horizontal = np.zeros((3, len(watched.points)))
    for part in parts:
        np.maximum(settlement, part.settlement, out=settlement)
        np.maximum(stress, part.stress, out=stress)
        np.maximum(horizontal, part.horizontal, out=horizontal)
    floor = _peak(np.array([part.everywhere for part in parts]))
    settlement = np.maximum(settlement, floor)
    return Envelope(floor, settlement, stress, np.maximum(horizontal, settlement))


@dataclass(frozen=True, eq=False)
class Snapshot:
    """One refinement's values at n points and sentinels: `displacement` (n, 3), `stress` and `strain` (n, 6).

    `bodies` has a state for each of `case.bodies`, or is empty if only the points are wanted. The errors of
    strain follow from those of stress, unless the ground gives its own `strain_error` (n,). It marks as
    `blank` (n,) any points with no settlement that `find_blanks` does not know of.
    """

    displacement: Array
    stress: Array
    strain: Array
    bodies: Sequence[State] = ()
    parts: Sequence[Part] = ()
    pore_pressure: Array | None = None
    strain_error: Array | None = None
    blank: Mask | None = None


class BodyResults(NamedTuple):
    footings: tuple[FootingResult, ...]
    beams: tuple[BeamResult, ...]
    rafts: tuple[RaftResult, ...]

    @classmethod
    def sorted_from(cls, results: Sequence[AnyResult]) -> BodyResults:
        return cls(
            footings=tuple(result for result in results if isinstance(result, FootingResult)),
            beams=tuple(result for result in results if isinstance(result, BeamResult)),
            rafts=tuple(result for result in results if isinstance(result, RaftResult)),
        )

    def measured_from(self, datum: float) -> BodyResults:
        """The same, with the settlement from which the beams' differences are measured."""
        return self._replace(beams=tuple(replace(beam, datum=datum) for beam in self.beams))


@dataclass(frozen=True, eq=False)
class Accuracy:
    """The largest settlement (`scale`), the largest `error` of a settlement, and the name of its `cause`."""

    scale: float
    error: float
    cause: str

    @property
    def share(self) -> float:
        """The error as a share of the largest settlement, which is what the tolerance limits."""
        return self.error / self.scale if self.scale else 0.0

    @property
    def change(self) -> float:
        """What a solution's `steps` record of this refinement."""
        return self.share


@dataclass(frozen=True, eq=False)
class Estimate(Accuracy):
    """The results at the points asked for and on the bodies, each with its error.

    `largest_change` is that of a settlement between the two refinements.
    """

    fields: Fields
    bodies: BodyResults
    pore_pressure_error: Array | None = None
    largest_change: float = math.nan


def order_part(order: int, stresses: Array) -> Part:
    """A floor under the error of `stresses` (n,). A whole refinement may be nearly right by luck."""
    share = factors.ORDER_OF_STRESS * 10 ** (-order / 2)
    return Part("the order of the elements", stress=share * stresses)


def estimate(watched: Watched, coarse: Snapshot, fine: Snapshot) -> Estimate:
    """The values of the `fine` refinement, with their errors."""
    case = watched.case
    asked = slice(watched.asked)
    singular = find_blanks(case, watched.points)
    before = _FiniteValues.of(case, coarse, singular.displacement, singular.stress)
    after = _FiniteValues.of(case, fine, singular.displacement, singular.stress)

    change = np.abs(after.settlement - before.settlement)
    rounding = Part("rounding", everywhere=factors.ROUNDING * _peak(after.displacement[:, 2]))
    parts = [*_parts_of_change(watched, before, after), rounding, *fine.parts]
    finite = after.settles_finitely
    if not finite.all():
        parts = [part._replace(settlement=np.where(finite, part.settlement, 0)) for part in parts]
    floor, error, stress_error, horizontal_error = envelope(parts, watched)
    strain_error = fine.strain_error
    if strain_error is None:
        strain_error = stress_error * strain_per_stress(case, watched.points)
    errors = Errors(error[asked], horizontal_error[asked], stress_error[asked], strain_error[asked])
    fields = make_fields(
        case, watched.points[asked], fine.displacement[asked], fine.stress[asked], fine.strain[asked], errors
    )
    bodies, body_scale, body_error = _bodies(case, before.bodies, after.bodies, floor)

    # The tolerance binds the points asked for and the bodies. Of the sentinels it binds only their change.
    candidates = [(_peak(change), THE_MESH)]
    for part in parts:
        own = part.settlement[asked] if isinstance(part.settlement, np.ndarray) else part.settlement
        candidates.append((max(part.everywhere, _peak(own)), part.name))
    if body_error > floor:
        candidates.append((body_error, THE_MESH))
    largest_error, cause = max(candidates)
    return Estimate(
        scale=max(_scale(case, after), body_scale),
        error=largest_error if np.isfinite(error).all() else math.nan,
        cause=cause,
        fields=fields,
        bodies=bodies.measured_from(_first_settlement(case, fields)),
        pore_pressure_error=_pore_pressure_error(watched, coarse, fine),
        largest_change=_peak(change),
    )


@dataclass(frozen=True, eq=False)
class _FiniteValues:
    """A snapshot with 0 for each value that has no finite limit.

    On a plane half-space only differences of settlement are finite. There `settlement` and the `bodies` are
    measured from the first point that is not under a concentrated force.
    """

    displacement: Array
    settlement: Array
    stress: Array
    settles_finitely: Mask
    bodies: list[State]

    @classmethod
    def of(cls, case: Case, snapshot: Snapshot, no_displacement: Mask, no_stress: Mask) -> _FiniteValues:
        if snapshot.blank is not None:
            no_displacement = no_displacement | snapshot.blank[:, None]
        displacement = np.where(no_displacement, 0, snapshot.displacement)
        finite = ~no_displacement[:, 2]
        datum = float(displacement[np.argmax(finite), 2]) if only_differences(case) else 0.0
        return cls(
            displacement=displacement,
            settlement=(displacement[:, 2] - datum) * finite,
            stress=np.where(no_stress, 0, snapshot.stress),
            settles_finitely=finite,
            bodies=[state.measured_from(datum) for state in snapshot.bodies],
        )


def _peak(values: Array | float) -> float:
    """The largest size. Unlike `largest` it keeps a NaN, so that a failed solve cannot pass for converged."""
    return float(np.abs(values).max(initial=0.0))


def _parts_of_change(watched: Watched, before: _FiniteValues, after: _FiniteValues) -> tuple[Part, Part]:
    """What the change between the refinements shows: at each point itself, and at the sentinels."""
    sentinels = watched.sentinels
    change = np.abs(after.settlement - before.settlement)
    horizontal = after.displacement[:, :2]
    horizontal_change = np.abs(horizontal - before.displacement[:, :2]).max(axis=1)
    stress_change, sentinels_stress_change = _stress_errors(watched, before.stress, after.stress)
    own = Part(
        THE_MESH,
        settlement=change,
        stress=stress_change,
        horizontal=factors.HORIZONTAL_CHANGE * horizontal_change + factors.ROUNDING * _peak(horizontal),
        detail="the change at the point",
    )
    everywhere = factors.SENTINEL_SHARE * _peak(change[sentinels])
    # Close to a concentrated force a point may settle more than any sentinel, and err more in proportion.
    proportion = np.abs(after.settlement) / (_peak(after.settlement[sentinels]) or np.inf)
    at_sentinels = Part(
        THE_MESH,
        everywhere=everywhere,
        settlement=everywhere * proportion,
        stress=sentinels_stress_change,
        horizontal=_peak(horizontal_change[sentinels]),
        detail="the change at the sentinels",
    )
    return own, at_sentinels


def _stress_errors(watched: Watched, before: Array, after: Array) -> tuple[Array, Array | float]:
    """Of the worst of some stresses (n, components): from each point's change, and from the sentinels'."""
    size = np.abs(after).max(axis=1)
    change = np.abs(after - before).max(axis=1)
    own = factors.STRESS_CHANGE * change + factors.ROUNDING * size
    return own, _stress_change_at_sentinels(watched, size, change)


def _stress_change_at_sentinels(watched: Watched, size: Array, change: Array) -> Array | float:
    case = watched.case
    points = watched.points
    if watched.asked == len(points):
        return 0.0
    stratum_of = layer_at(case, points.xyz, points.above) if case.boreholes else points.strata(case)
    # Stresses span orders of magnitude, so the sentinels' part follows the stratum and each point's stress.
    from_sentinels = np.zeros(len(size))
    for stratum in np.unique(stratum_of[: watched.asked]):
        rows = np.flatnonzero(stratum_of == stratum)
        sentinels = rows[rows >= watched.asked]
        share = size[rows] / (_peak(size[sentinels]) or np.inf)
        share = np.maximum(share, factors.LEAST_SENTINEL_STRESS_SHARE)
        from_sentinels[rows] = share * _peak(change[sentinels])
    return from_sentinels


def _pore_pressure_error(watched: Watched, coarse: Snapshot, fine: Snapshot) -> Array | None:
    if coarse.pore_pressure is None or fine.pore_pressure is None:
        return None
    error, at_sentinels = _stress_errors(watched, coarse.pore_pressure[:, None], fine.pore_pressure[:, None])
    for other in (at_sentinels, *(part.stress for part in fine.parts)):
        error = np.maximum(error, other)
    return error[: watched.asked]


def _bodies(
    case: Case, coarse: Sequence[State], fine: Sequence[State], floor: float
) -> tuple[BodyResults, float, float]:
    """The bodies' results, the largest settlement of any body, and the largest error of one."""
    results = []
    settlements = [0.0]
    errors = [0.0]
    for body, before, after in zip(case.bodies, coarse, fine, strict=bool(fine)):
        outcome = after.outcome(case, body, before, floor)
        results.append(outcome.result)
        settlements.append(outcome.settlement)
        errors.append(outcome.error)
    return BodyResults.sorted_from(results), _peak(np.array(settlements)), _peak(np.array(errors))


def _scale(case: Case, values: _FiniteValues) -> float:
    """The largest settlement. A horizontal load may cause none at all, so its own displacement counts too."""
    scale = _peak(values.settlement)
    if any(any(case.intensity(load)[:2]) for load in case.loads):
        return max(scale, factors.HORIZONTAL_AS_SETTLEMENT * _peak(values.displacement[:, :2]))
    return scale


def _first_settlement(case: Case, fields: Fields) -> float:
    """The settlement that differences are measured from: that of the first point that has one."""
    settlements = fields.settlement[np.isfinite(fields.difference)]
    if len(settlements):
        return float(settlements[0])
    return math.nan if only_differences(case) else 0.0
