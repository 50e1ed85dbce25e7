"""Displacement, stress and strain from any number of sources on one ground.

The raw fields of sources.py add up: f(x) = Σ strength × f_source(x - centre). Hooke's law gives the rest.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter

import numpy as np

from elastolayer.fe.cores import in_runs
from elastolayer.fe.modal.cells import Numbers
from elastolayer.fe.modal.ground import ModalGround
from elastolayer.fe.modal.resolution import Resolution
from elastolayer.fe.modal.sources import (
    PLAN_STRAIN,
    PORE_PRESSURE,
    TRACTION,
    Source,
    count_fields,
    turned_fields,
)
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.derived.points import Points
from elastolayer.model.geometry.loops import turned

# These bound the memory of an evaluation, whatever the numbers of points and loads.
_DEPTHS_AT_ONCE = 128
_POINTS_AT_ONCE = 20_000
_DEPTH = attrgetter("depth")


@dataclass(frozen=True, eq=False)
class Placement:
    """Copies of a source at `centres` (n, 2) and one depth, each turned by `angle` and times its strength.

    `strengths` are (n,), or (case, n) for several cases that differ only in those.
    """

    source: Source
    centres: Array
    strengths: Array
    depth: float = 0.0
    angle: float = 0.0

    def reaction(self, ground: ModalGround) -> float:
        return float(self.strengths.sum()) * self.source.reaction(ground, ground.base_force(self.depth))


def ground_under(
    case: Case, resolution: Resolution, wavenumbers: Sequence[Array], inclined: bool, s: Numbers | None = None
) -> ModalGround:
    """The ground for all these modes."""
    extremes = [extreme for k in wavenumbers for extreme in (k.min(), k.max())] or [1 / case.size]
    return ModalGround(case, resolution, np.array(extremes), inclined, s)


def raw_fields(ground: ModalGround, placements: Sequence[Placement], points: Points) -> Array:
    """The sum of the sources' raw fields, as (*ground.stack, point, field), or (..., case, field)."""
    plan = points.xyz[:, :2] * (1, 0) if ground.case.plane else points.xyz[:, :2]
    # A complex number holds a depth together with its side, so that both sides of an interface count.
    depths, depth_of = np.unique(points.xyz[:, 2] + 1j * points.above, return_inverse=True)
    by_depth = np.argsort(depth_of, kind="stable")
    stacked = math.prod(ground.stack)
    cases = placements[0].strengths.shape[:-1] if placements else ()
    fields = np.zeros((stacked, len(points), *cases, count_fields(ground)))
    step = max(1, _DEPTHS_AT_ONCE // stacked)
    for first in range(0, len(depths), step):
        batch = depths[first : first + step]
        start, stop = np.searchsorted(depth_of[by_depth], [first, first + len(batch)])
        rows = by_depth[start:stop]
        for source, placed in groupby(sorted(placements, key=_DEPTH), _DEPTH):
            responses = ground.response(batch.real, batch.imag > 0, source)
            responses = responses.reshape(stacked, *responses.shape[-3:])
            fields[:, rows] += _summed(ground, list(placed), responses, depth_of[rows] - first, plan[rows])
    return fields.reshape(*ground.stack, *fields.shape[1:])


def _summed(
    ground: ModalGround, placements: Sequence[Placement], responses: Array, depth_of: Index, plan: Array
) -> Array:
    """The sum of `placed_fields`. Many placements on fine meshes share the cores."""

    def of_run(run: Sequence[Placement]) -> Array:
        own = ground if run is placements else ground.for_one_thread()
        return np.asarray(sum(placed_fields(own, placement, responses, depth_of, plan) for placement in run))

    modes = min(placement.source.wavenumbers.size for placement in placements)
    return np.asarray(sum(in_runs(of_run, placements, modes)))


def placed_fields(
    ground: ModalGround, placement: Placement, responses: Array, depth_of: Index, plan: Array
) -> Array:
    """One placement's fields (stack, point, field). To a source, each member of the stack is more depths."""
    stacked, depths = responses.shape[:2]
    copies = len(placement.centres)
    step = max(1, _POINTS_AT_ONCE // copies // stacked)
    parts = []
    responses = responses.reshape(-1, *responses.shape[2:])
    for rows in (slice(start, start + step) for start in range(0, len(plan), step)):
        offsets = turned(plan[rows, None] - placement.centres, -placement.angle)
        x, y = np.tile(offsets.reshape(-1, 2).T, stacked)
        response_of = np.add.outer(depths * np.arange(stacked), depth_of[rows]).repeat(copies)
        each = placement.source.fields(ground, responses, response_of, x, y)
        parts.append(placement.strengths @ each.reshape(stacked, -1, copies, each.shape[-1]))
    return turned_fields(np.concatenate(parts, axis=1), placement.angle)


def stress_and_strain(ground: ModalGround, points: Points, raw: Numbers) -> tuple[Numbers, Numbers]:
    """Total stress and strain (..., point, 6), compression positive. An axis of s may come first."""
    stress, strain = np.empty((2, *raw.shape[:-1], 6), dtype=raw.dtype)
    water = raw[..., PORE_PRESSURE, None] if ground.porous else np.zeros((*raw.shape[:-1], 1))
    effective = -raw[..., TRACTION] - water * (1, 0, 0)
    strata = ground.case.strata
    stratum_of = points.strata(ground.case)
    for number in np.unique(stratum_of):
        rows = stratum_of == number
        stratum = strata[number]
        modulus = stratum.E_top + stratum.gradient * (points.xyz[rows, 2] - stratum.top)
        laws = ground.laws(stratum)
        for own, law in enumerate(laws):
            # Soil that creeps has a law for each s, and other soil one for all.
            at = own if len(laws) > 1 else slice(None)
            found = law.complete(modulus, -raw[at][..., rows, PLAN_STRAIN], effective[at][..., rows, :])
            stress[at][..., rows, :], strain[at][..., rows, :] = found
    # Adding 0 also turns -0.0 into 0.0.
    return stress + water * (1, 1, 1, 0, 0, 0), strain + 0.0
