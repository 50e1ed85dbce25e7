"""The numbers that a sweep keeps of each kind of body's result."""

from collections.abc import Iterator
from functools import singledispatch

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.model import BeamResult, Case, FootingResult, RaftResult
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.results.bodies import BodyResult
from elastolayer.sweeps.results import Value

Named = Iterator[tuple[str, Value]]

# The axes along which a footing can tilt.
_TILT_AXES = {"plane-strain": "x", "plane-stress": "x", "axisymmetric": "", "3d": "xy"}


def _peak(values: ArrayLike, errors: ArrayLike, unit: str) -> Value:
    """The value of greatest size, with its sign; NaN if any is unbounded."""
    values, errors = np.broadcast_arrays(values, errors)
    place = np.abs(values).argmax()
    return Value(values.flat[place], errors.flat[place], unit)


@singledispatch
def body_values(result: BodyResult, case: Case) -> Named:
    """What every body has. A kind with other values registers them."""
    yield "max_settlement", _peak(result.settlement_range, result.settlement_range_error, case.units.length)


@body_values.register
def _of_footing(footing: FootingResult, case: Case) -> Named:
    yield "settlement", Value(footing.settlement, footing.error, case.units.length)
    for axis, tilt in zip(_TILT_AXES[case.state], footing.tilt, strict=False):
        yield f"tilt_{axis}", Value(tilt, footing.tilt_error, "rad")


@body_values.register
def _of_beam(beam: BeamResult, case: Case) -> Named:
    length = case.units.length
    if only_differences(case):
        low, high = beam.deflection_range
        yield "max_difference", Value(high - low, 2 * beam.error, length)
    else:
        yield "max_deflection", _peak(beam.deflection_range, beam.error, length)
    unit = _moment_unit(case, per_width=case.state == "plane-strain")
    yield "max_moment", _peak(beam.moment_range, beam.moment_error, unit)


@body_values.register
def _of_raft(raft: RaftResult, case: Case) -> Named:
    yield from body_values.dispatch(BodyResult)(raft, case)
    # Under a point force the moment is unbounded, and so is the peak.
    yield "max_moment", _peak(raft.moment_range, raft.moment_range_error, _moment_unit(case, per_width=True))
    yield "angular_distortion", Value(raft.angular_distortion, raft.angular_distortion_error, "rad")


def _moment_unit(case: Case, per_width: bool) -> str:
    moment = f"{case.units.force}·{case.units.length}"
    return f"{moment}/{case.units.length}" if per_width else moment
