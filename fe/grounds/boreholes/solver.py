"""Any loads and bodies on strata between boreholes in 3-D, as a `Ground`.

A refinement is known by the order of the smooth mesh. The level part is refined in step with it.
"""

import math
import time
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from elastolayer.fe.contact.state import Contact
from elastolayer.fe.errors import factors
from elastolayer.fe.errors.estimate import Snapshot
from elastolayer.fe.errors.sentinels import Watched, with_sentinels
from elastolayer.fe.grounds.boreholes.blend import Blend
from elastolayer.fe.grounds.boreholes.correction import Correction
from elastolayer.fe.grounds.boreholes.errors import BlendReader
from elastolayer.fe.grounds.boreholes.level import LevelPart, blend_scales, lowered
from elastolayer.fe.grounds.boreholes.settled import SettledStrata
from elastolayer.fe.grounds.boreholes.site import SmoothSite
from elastolayer.fe.grounds.boreholes.system import CorrectedSystem, LearntCorrection
from elastolayer.fe.grounds.ground import Ground, solve_on
from elastolayer.fe.grounds.level.equations import iteration_accuracy
from elastolayer.fe.grounds.uneven.budget import IN_3D, check_memory, check_work
from elastolayer.fe.grounds.uneven.checks import check_kinks, check_supported
from elastolayer.fe.grounds.uneven.grid import Grid, make_grid
from elastolayer.fe.grounds.uneven.probe import Probe
from elastolayer.fe.grounds.uneven.solver import fitted_ground
from elastolayer.fe.modal.resolution import Resolution, Scales
from elastolayer.fe.threads import one_thread
from elastolayer.model import Case, Solution, UnsupportedError
from elastolayer.model.derived.points import Points, case_points
from elastolayer.model.soil.boreholes import borehole_notes, in_soil

_LOWEST_ORDER = 3
_HIGHEST_FIRST_ORDER = 5
_HIGHEST_ORDER = 8
# The level part's refinement is the order less this, unless that would start below 1.
_LEVEL_LAG = 3
# The most by which one more order divides the error where the strata change within a cell.
_SLOW_GAIN = 2.5
# The iteration's share of the tolerance, on each mesh.
_UNSOLVED = 0.1
# The same for the balance of rigid footings.
_UNBALANCED = 0.015
# Looser tolerances than these leave the iterations as they are, since stresses need their digits too.
_LOOSEST_FOR_MESHES = 3e-3
_LOOSEST_FOR_FOOTINGS = 1e-3
# Rounding stops the meshes' iteration here.
_FINEST_ACCURACY = 1e-10
# Sentinels where the strata under the loads change fastest.
_FAST_SENTINELS = 24
# Iterations on each mesh, for the first estimate of the work.
_USUAL_ITERATIONS = 25
# Two hundred pads take about a minute.
_SECONDS_A_BODY = 0.3


@one_thread()
def solve(case: Case) -> Solution:
    """Solve a reduced case in 3-D that has boreholes and no pit."""
    check_supported(case)
    started = time.perf_counter()
    points = case_points(case)
    found = _solve(case, points)
    fitted = None if found.converged else fitted_ground(case, points)
    if fitted is None:
        return found
    # Over an outcrop, a mesh that follows a few boxes may do better.
    with suppress(UnsupportedError):
        found = min(found, solve_on(fitted), key=lambda solution: solution.steps[-1].change)
    return replace(found, seconds=time.perf_counter() - started)


def _solve(case: Case, points: Points) -> Solution:
    started = time.perf_counter()
    ground = BoreholeGround.of(case, points)
    # Every solution needs the second mesh, so refuse at once if that costs too much.
    ground.check_affordable(ground.refinements()[1])
    return solve_on(ground, started)


class BoreholeGround(Ground[CorrectedSystem, SettledStrata]):
    """A site, watched at some points. It gives the states of the bodies only if `with_bodies`."""

    def __init__(self, site: SmoothSite, blend: Blend, points: Points, with_bodies: bool = True) -> None:
        self.blend = blend
        super().__init__(_watched(site, blend, points))
        self.site = site
        self._with_bodies = with_bodies
        self._reader = BlendReader(site, self.watched)
        self._grids: dict[int, Grid] = {}

    @classmethod
    def of(cls, case: Case, points: Points) -> "BoreholeGround":
        site = SmoothSite(case, points)
        # All refinements share the blend, so that their level parts are the same problem.
        return cls(site, Blend(site, site.node_spacing(_first_order(case) + 1)), points)

    def refinements(self) -> range:
        return range(_first_order(self.case), _HIGHEST_ORDER + 1)

    def usual_seconds(self) -> float:
        return _SECONDS_A_BODY * len(self.case.bodies)

    @cached_property
    def _scales(self) -> Scales:
        return blend_scales(self.site, self.blend, self.watched.points)

    def resolution(self, order: int) -> Resolution:
        """That of the level part."""
        lag = min(_first_order(self.case) - 1, _LEVEL_LAG)
        return Resolution(order - lag, self._scales)

    def grid(self, order: int) -> Grid:
        if order not in self._grids:
            self._grids[order] = make_grid(self.site, order)
        return self._grids[order]

    def check_affordable(self, order: int, iterations: float = _USUAL_ITERATIONS) -> None:
        """Refuse a refinement whose meshes take so many iterations each."""
        unknowns = math.prod(self.grid(order).shape) * (len(self.blend.places) + 1)
        check_memory(self.case, unknowns * IN_3D.bytes_per_unknown)
        check_work(self.case, unknowns * iterations)

    def check_worthwhile(self, refinement: int, previous: SettledStrata, share: float) -> None:
        """Give up where this converges slowly, if `solve` has a fitted mesh to turn to."""
        check_kinks(self.case, previous.kink_error)
        out_of_reach = share > _SLOW_GAIN * self.case.tolerance
        late = refinement > self.refinements()[2]
        if (out_of_reach or late) and fitted_ground(self.case, self.watched.points[: self.watched.asked]):
            raise UnsupportedError("a mesh that follows the loads did no better")
        meshes = len(previous.level_fields) + 1
        self.check_affordable(refinement, previous.mesh_iterations / meshes)

    def equations(self, refinement: int, before: Contact | None) -> CorrectedSystem:
        level = LevelPart(self.site, self.blend, self.resolution(refinement), before)
        return self.corrected(refinement, level)

    def corrected(self, refinement: int, level: LevelPart) -> CorrectedSystem:
        """The equations of a level part, with its correction on the mesh of one refinement."""
        mesh_accuracy = max(_UNSOLVED * min(self.case.tolerance, _LOOSEST_FOR_MESHES), _FINEST_ACCURACY)
        correction = Correction(self.grid(refinement), self.blend, level, mesh_accuracy)
        learnt = LearntCorrection(correction)
        accuracy = iteration_accuracy(self.resolution(refinement))
        if not (self.case.beams or self.case.rafts):
            # Only bending moments need the last digits.
            accuracy = max(accuracy, _UNBALANCED * min(self.case.tolerance, _LOOSEST_FOR_FOOTINGS))
        if not level.bodies:
            return CorrectedSystem([], list, [], learnt, accuracy)
        grounds = level.grounds()
        level.factorise(grounds)
        compliance = level.compliance(grounds)
        return CorrectedSystem(level.bodies, compliance, level.imposed(grounds), learnt, accuracy)

    def settle(self, refinement: int, equations: CorrectedSystem, contact: Contact) -> SettledStrata:
        correction = equations.learnt.correction
        forces = np.concatenate([np.empty(0), *(item.forces for item in contact.bodies)])
        response = equations.learnt.total(forces)
        field, *level_fields = correction.fields(response)
        unsolved = factors.MINRES_AS_RESIDUAL * math.hypot(response.unsolved, equations.unlearnt)
        return SettledStrata(
            field=field,
            contact=replace(contact, residual=max(contact.residual, unsolved)),
            kink_field=correction.real.kink_field(field),
            reaction=correction.real.reaction(response.unknowns[0]),
            blend=self.blend,
            resolution=self.resolution(refinement),
            level_fields=level_fields,
            mesh_iterations=response.iterations,
        )

    def snapshots(self, coarse: SettledStrata, fine: SettledStrata) -> tuple[Snapshot, Snapshot]:
        return self._reader.snapshots(coarse, fine, self._with_bodies)

    def probe(self, coarse: SettledStrata, fine: SettledStrata) -> Probe[SettledStrata]:
        watching = partial(BoreholeGround, self.site, self.blend, with_bodies=False)
        return Probe(self.site, coarse, fine, watching, solve_anew=_solve)

    def notes(self) -> tuple[str, ...]:
        return borehole_notes(self.case)


def _watched(site: SmoothSite, blend: Blend, points: Points) -> Watched:
    """The points, the sentinels of the first level ground, and more where the strata change fastest."""
    sentinels = with_sentinels(blend.cases[0], lowered(points, blend.top))[len(points) :]
    if len(site.case.placed) == 1:
        # On level ground, one side of a lone load may stand for the other.
        images = 2 * np.array(site.case.placed[0].middle) - sentinels.xyz[:, :2]
        sentinels += Points(np.column_stack([images, sentinels.xyz[:, 2]]), sentinels.above)
    fast = site.changing_fastest[:_FAST_SENTINELS]
    sentinels = Points(sentinels.xyz + np.array([0, 0, blend.top]), sentinels.above)
    sentinels += Points(fast, np.zeros(len(fast), dtype=bool))
    everywhere = points + sentinels[in_soil(site.case, sentinels.xyz)]
    everywhere = replace(everywhere, vertical=points.vertical, unchecked=points.unchecked)
    return Watched(site.case, everywhere, len(points))


def _first_order(case: Case) -> int:
    """Skip the orders that cannot meet the tolerance."""
    digits = -math.log10(case.tolerance)
    return int(np.clip(digits + 1.3, _LOWEST_ORDER, _HIGHEST_FIRST_ORDER))
