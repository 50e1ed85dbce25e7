"""The errors that come of taking the weight dug out off a gross load in even steps.

What the steps leave is a sawtooth of pressure. Teeth of height Δ and length s settle a half-space by up to
Δs/(π²E). Each also lacks a couple of Δs²/12, which adds up to a line load of Δs/12 at either end.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.case import Body, Case
from elastolayer.model.derived.excavation import Teeth, step_teeth
from elastolayer.model.derived.points import Points, case_points, innermost
from elastolayer.model.loading.rafts import Raft
from elastolayer.model.results.bodies import AnyBodyResult, BeamResult, FootingResult, body_results, by_kind
from elastolayer.model.results.plate import RaftPoints, RaftProbe
from elastolayer.model.results.solution import Fields, Solution, in_ground, strain_per_stress
from elastolayer.model.soil.boreholes import bottoms_at, modulus_in

AnyFields = TypeVar("AnyFields", bound=Fields)

# A displacement is out by this times Δs/E at most: 1/π² from the teeth, and as much from the line loads.
_DISPLACEMENT = 0.2
# A pressure is out by half a tooth, and by an eighth more where three steps are tilted for their moment.
_PRESSURE = 0.625
# Away from the load the stress falls as that of a line load, 2(Δs/12)/(πd). This keeps twice as much.
_FADING = 6
# A body that bears the teeth on no ground has a shear of Δs(1/8 + 1/12), and a moment of ΔsL/125 and Δs²/125.
_SHEAR, _MOMENT = 0.25, 1 / 60


class _StepErrors(NamedTuple):
    """The errors of the ground's `displacement` and `slope`, and those of a body that bears the teeth."""

    displacement: float
    slope: float
    pressure: float
    shear: float
    moment: float


def with_step_errors(solution: Solution) -> Solution:
    """The same solution, with errors that cover the steps of its gross loads."""
    case = solution.case
    teeth = step_teeth(case)
    if not teeth:
        return solution
    by_load = [_step_errors(case, own) for own in teeth]
    total = _StepErrors(*np.sum(by_load, axis=0).tolist())
    # Loads that lie apart hardly add to each other's error.
    displacement = max(own.displacement for own in by_load)
    probe = SteppedProbe(solution._probe, case, teeth, displacement)
    added = total._replace(displacement=displacement, slope=max(own.slope for own in by_load))
    bodies = [
        _widened(case, body, result, added)
        for body, result in zip(case.bodies, body_results(solution), strict=True)
    ]
    found = replace(probe.widened(solution, case_points(case)), **by_kind(bodies), _probe=probe)
    return _judged(found, displacement)


def _judged(solution: Solution, displacement: float) -> Solution:
    """With the tolerance held to the widened errors."""
    case = solution.case
    bodies = body_results(solution)
    centres = np.array([(*innermost(item), item.depth) for item in case.placed])
    # The points that were asked for may all lie far from the loads.
    values = [solution.settlement, solution.difference]
    if (inside := in_ground(solution, centres)).any():
        values.append(solution.at(centres[inside]).settlement)
    size = largest(np.concatenate([*values, *(result.settlement_range for result in bodies)]))
    error = max([largest(solution.error), *(result.error for result in bodies)])
    if not solution.converged or error <= case.tolerance * size:
        return solution
    note = (
        f"The tolerance of {case.tolerance:g} was missed: the error is {error / size:.2g} of the largest"
        f" settlement, {displacement / error:.0%} of it from the steps in the weight dug out."
    )
    return replace(solution, converged=False, notes=(*solution.notes, note))


def _step_errors(case: Case, teeth: Teeth) -> _StepErrors:
    modulus = _least_modulus(case, teeth)
    force = float(teeth.heights @ teeth.lengths)
    return _StepErrors(
        displacement=_DISPLACEMENT * force / modulus,
        slope=2 * math.pi * _DISPLACEMENT * float(teeth.heights.sum()) / modulus,
        pressure=_PRESSURE * float(teeth.heights.sum()),
        shear=_SHEAR * force,
        moment=_MOMENT * force * teeth.item.outline.extent,
    )


def _least_modulus(case: Case, teeth: Teeth) -> float:
    """Of the soil under a load, down to its extent."""
    item = teeth.item
    x_min, x_max, y_min, y_max = item.bounds
    x, y = np.meshgrid(np.linspace(x_min, x_max, 9), np.linspace(y_min, y_max, 9))
    faces = np.pad(bottoms_at(case, x.ravel(), y.ravel()), ((0, 0), (1, 0)))
    reached = faces.clip(item.depth, item.depth + item.outline.extent)
    moduli = []
    for number, layer in enumerate(case.layers):
        there = reached[:, number + 1] > reached[:, number]
        top, foot = faces[there, number : number + 2].T
        relaxed = layer.creep.ratio if layer.creep else 1.0
        moduli += [relaxed * modulus_in(layer, top, foot, z) for z in reached[there, number : number + 2].T]
    return float(np.concatenate(moduli).min())


@dataclass(frozen=True, eq=False)
class SteppedProbe:
    """A method's `own` probe, with errors that cover the steps."""

    own: Callable[[Points], Fields]
    case: Case
    teeth: Sequence[Teeth]
    displacement: float

    def __call__(self, points: Points) -> Fields:
        return self.widened(self.own(points), points)

    def widened(self, fields: AnyFields, points: Points) -> AnyFields:
        stress = sum(_stress_error(own, points.xyz) for own in self.teeth)
        return replace(
            fields,
            error=fields.error + self.displacement,
            horizontal_error=fields.horizontal_error + self.displacement,
            stress_error=fields.stress_error + stress,
            strain_error=fields.strain_error + stress * strain_per_stress(self.case, points),
        )


def _stress_error(teeth: Teeth, rows: Array) -> Array:
    x, y, z = rows.T
    item = teeth.item
    aside = np.where(item.cover(x, y) > 0, 0.0, item.edge_distance(x, y))
    distance = np.hypot(aside, z - item.depth)[:, None]
    shares = teeth.lengths / (teeth.lengths + _FADING * distance)
    return np.asarray(_PRESSURE * shares @ teeth.heights)


def _widened(case: Case, body: Body, result: AnyBodyResult, added: _StepErrors) -> AnyBodyResult:
    changes: dict[str, Any] = {
        "error": result.error + added.displacement,
        "pressure_error": result.pressure_error + added.pressure,
    }
    if isinstance(result, BeamResult):
        breadth = body.area * case.slice_thickness / float(np.ptp(result.x))
        changes["moment_error"] = result.moment_error + breadth * added.moment
        changes["shear_error"] = result.shear_error + breadth * added.shear
        return replace(result, **changes)
    changes["tilt_error"] = result.tilt_error + 2 * added.displacement / body.outline.least_width
    if isinstance(result, FootingResult):
        changes["slide_error"] = result.slide_error + added.displacement
        return replace(result, **changes)
    assert isinstance(body, Raft)
    # A plate follows the teeth only as far as their moment can bend it.
    bending = added.moment * body.outline.extent / _least_rigidity(body)
    changes["angular_distortion_error"] = result.angular_distortion_error + min(added.slope, bending)
    changes["moment_error"] = result.moment_error + added.moment
    changes["moment_range_error"] = result.moment_range_error + added.moment
    changes["_probe"] = result._probe and partial(_widened_points, result._probe, added)
    return replace(result, **changes)


def _least_rigidity(raft: Raft) -> float:
    return raft.rigidity_at(min([raft.thickness, *(zone.thickness for zone in raft.zones)]))


def _widened_points(probe: RaftProbe, added: _StepErrors, places: Array) -> RaftPoints:
    own = probe(places)
    return replace(
        own,
        error=own.error + added.displacement,
        moment_error=own.moment_error + added.moment,
        shear_error=own.shear_error + added.shear,
        pressure_error=own.pressure_error + added.pressure,
    )
