"""Level strata as a `GroundInTime`."""

import time
from functools import cached_property, partial
from typing import Self

from elastolayer.fe.contact.checks import check_bodies
from elastolayer.fe.cores import both
from elastolayer.fe.grounds.level.meshing import bending_lengths, mesh_bodies
from elastolayer.fe.grounds.level.solver import LevelGround
from elastolayer.fe.grounds.level.solver import solve as solve_at_rest
from elastolayer.fe.modal.resolution import Resolution
from elastolayer.fe.threads import one_thread
from elastolayer.fe.time.ground import GroundInTime, middles_of_loads
from elastolayer.fe.time.inversion import Inversion
from elastolayer.fe.time.level.footings import FootingsTransfer
from elastolayer.fe.time.level.stages import LevelStages, ReducedStages
from elastolayer.fe.time.level.transfer import LevelTransfer
from elastolayer.fe.time.solver import refine_history, solution_in_time
from elastolayer.model import Case, Solution
from elastolayer.model.derived.points import Points, case_points
from elastolayer.model.results.history import check_followed_in_time, drained_case, undrained_case


@one_thread()
def solve(case: Case) -> Solution:
    started = time.perf_counter()
    check_followed_in_time(case)
    ground = LevelInTime(LevelGround(case, case_points(case), extra=middles_of_loads(case)))
    at_rest = partial(solve_at_rest, drained_case(case))
    if ground.solves_apart():
        check_bodies(case)
        refined, final = both(partial(refine_history, ground), at_rest)
    else:
        final = at_rest()
        refined = refine_history(ground)
    return solution_in_time(ground, final, refined, started)


class LevelInTime(GroundInTime[LevelStages]):
    def __init__(self, ground: LevelGround) -> None:
        super().__init__(ground.watched)
        self._ground = ground

    @cached_property
    def _bending_lengths(self) -> list[float]:
        # The ground is stiffest at first, and beams and rafts then bend over the shortest lengths.
        return bending_lengths(undrained_case(self.case), self._ground.scales)

    def refinements(self) -> range:
        return self._ground.refinements()

    def fallback_refinements(self) -> range:
        return self._ground.fallback_refinements()

    def stages(self, refinement: int) -> LevelStages:
        case = self.case
        many_footings = case.state == "3d" and len(case.footings) == len(case.bodies) > 1
        kind = ReducedStages if many_footings else LevelStages
        resolution = Resolution(refinement, self._ground.scales)
        meshed = mesh_bodies(case, resolution, self._bending_lengths) if case.bodies else []
        return kind(case, resolution, meshed)

    def decades(self, stages: LevelStages) -> int:
        return stages.resolution.refinement

    def transfer(self, stages: LevelStages, inversion: Inversion) -> LevelTransfer:
        creeps = any(layer.creep for layer in self.case.layers)
        if isinstance(stages, ReducedStages) and not (self.case.flexible_loads or creeps):
            return FootingsTransfer(stages, self.watched.points, inversion)
        reaching = stages.reaching(self._ground.scales)
        return LevelTransfer(reaching, self.watched.points, inversion, self._ground.lengths)

    def solves_apart(self) -> bool:
        return self.case.state == "3d" and len(self.case.bodies) > 1

    def at(self, points: Points) -> Self:
        return type(self)(LevelGround(self.case, points, self._ground.scales.extent))

    def is_reached_by(self, stages: LevelStages) -> bool:
        return not self._ground.lies_beyond(stages.resolution.scales)
