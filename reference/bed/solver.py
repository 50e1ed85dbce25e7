"""A case with no strata, solved on the subgrade that it gives."""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from elastolayer.analytic.favre.bodies import BarOnBed
from elastolayer.analytic.favre.foundation import Foundation
from elastolayer.fe.contact.notes import lift_off_note, tension_notes
from elastolayer.fe.errors.estimate import BodyResults
from elastolayer.model import Case, Fields, FootingResult, Solution, UnsupportedError
from elastolayer.model.case import Body, Method
from elastolayer.model.derived.plain import plain
from elastolayer.model.derived.points import Points, case_points
from elastolayer.model.results.bodies import AnyBodyResult
from elastolayer.model.results.footing_on_bed import ROUNDING
from elastolayer.reference.bed.whole import Bed, feels_neighbours, foundation_of, lay

_NOTE = "The case has no strata, so it is solved on the given subgrade. That gives no stress in the ground."


def solve_on_subgrade(case: Case, method: Method) -> Solution:
    if method != "fe":
        raise UnsupportedError("layers: the exact method needs strata; for a subgrade alone use method fe")
    assert case.subgrade is not None
    started = time.perf_counter()
    ground = foundation_of(case.subgrade)
    bed = lay(plain(case), ground)
    _check_served(case, bed, ground)
    results = [item.result(case.resultant(body)) for body, item in zip(case.bodies, bed.bodies, strict=True)]
    probe = _Probe(bed, max(map(_greatest_error, case.bodies, results), default=0.0))
    fields = probe(case_points(case))
    datum = next(iter(fields.settlement[np.isfinite(fields.settlement)]), 0.0)
    bodies = BodyResults.sorted_from(results).measured_from(float(datum))
    converged = bed.converged and all(_meets(case.tolerance, footing) for footing in bodies.footings)

    notes = [_NOTE, *fields.notes, *_contact_notes(case, bed, results)]
    if ground.beta and case.beams and not case.plane:
        notes.append("A beam in 3-D takes the soil at its sides by the thesis's equation 95.")
    if not converged:
        notes.append("The tolerance was not met; see the errors.")
    # Only the finite elements sum the springs' forces, so only a lone raft gives a check on the load.
    lone_raft = len(case.placed) == len(case.rafts) == 1
    return Solution(
        **vars(replace(fields, notes=tuple(notes))),
        **bodies._asdict(),
        case=case,
        method=method,
        converged=converged,
        unknowns=sum(item.unknowns for item in bed.bodies),
        seconds=time.perf_counter() - started,
        load=case.total_load,
        reaction=bodies.rafts[0].reaction if lone_raft else math.nan,
        _probe=probe,
    )


def _check_served(case: Case, bed: Bed, ground: Foundation) -> None:
    """Refuse what a law may pass over as a broken condition, but a solution may not."""
    remedy = "give k alone" if ground.beta else "add the loads that lie on it to its own"
    if len(bed.case.placed) > 1 and not feels_neighbours(case, ground):
        raise UnsupportedError(
            f"subgrade.C2: in 3-D a beam, or a footing beside a raft, must stand alone; {remedy}"
        )
    for body, item in zip(case.bodies, bed.bodies, strict=True):
        key = case.key_of(body)
        if body.no_tension and item.pulls:
            raise UnsupportedError(f"{key}.no_tension: this lift-off is not served on a subgrade; {remedy}")
        if isinstance(item, BarOnBed) and item.body.widths:
            raise UnsupportedError(f"{key}.widths: are not served on this subgrade; {remedy}")


def _greatest_error(body: Body, result: AnyBodyResult) -> float:
    """The error of the settlement anywhere on a body."""
    if isinstance(result, FootingResult):
        return result.error + result.tilt_error * sum(body.half_sizes)
    return result.error


def _meets(tolerance: float, footing: FootingResult) -> bool:
    return footing.error <= tolerance * abs(footing.settlement) * (1 + ROUNDING)


def _contact_notes(case: Case, bed: Bed, results: list[AnyBodyResult]) -> list[str]:
    notes = []
    for body, item, result in zip(case.bodies, bed.bodies, results, strict=True):
        if result.contact_share < 1 - 1e-3:
            notes.append(lift_off_note(case, body, result.contact_share))
        elif item.pulls:
            at_edge = f"The contact under {case.key_of(body)} is in tension at an edge."
            notes += tension_notes(case, body, item.pulled_share()) or [at_edge]
    return notes


@dataclass(frozen=True, eq=False)
class _Probe:
    """The settlement of the surface. Every point is given the error of the least accurate body."""

    bed: Bed
    error_of_bodies: float

    def __call__(self, points: Points) -> Fields:
        x, y, z = points.xyz.T
        on_surface = z == 0
        settlement = np.where(on_surface, self.bed.surface(x, y), math.nan)
        finite = np.isfinite(settlement)
        error = self.error_of_bodies + sum(item.error_beside(x, y) for item in self.bed.bodies)
        notes = []
        if (on_surface & ~finite).any():
            notes.append("Settlement is unbounded under a point or line load.")
        unknown = np.full((len(x), 6), math.nan)
        return Fields(
            points=points.xyz,
            displacement=np.column_stack([unknown[:, :2], settlement]),
            difference=settlement - next(iter(settlement[finite]), math.nan),
            error=error + ROUNDING * np.abs(settlement),
            stress=unknown,
            strain=unknown,
            horizontal_error=unknown[:, 0],
            stress_error=unknown[:, 0],
            strain_error=unknown[:, 0],
            notes=tuple(notes),
        )
