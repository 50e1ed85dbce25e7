"""A site at one refinement: its two ends in each stage, and the blend of level grounds between them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from elastolayer.fe.contact.search import find_contact
from elastolayer.fe.contact.state import Contact, MeshedBody
from elastolayer.fe.contact.system import Balance, Loading, System
from elastolayer.fe.cores import side_by_side
from elastolayer.fe.grounds.boreholes.level import LevelPart, node_plan
from elastolayer.fe.grounds.boreholes.settled import SettledStrata
from elastolayer.fe.grounds.boreholes.site import SmoothSite
from elastolayer.fe.grounds.boreholes.solver import BoreholeGround
from elastolayer.fe.grounds.level.laplace import GroundAtFrequency
from elastolayer.fe.modal.cells import Numbers
from elastolayer.fe.modal.resolution import Resolution
from elastolayer.fe.time.contact import Stages
from elastolayer.fe.time.inversion import DRAINED, UNDRAINED
from elastolayer.fe.time.level.stages import LevelStages
from elastolayer.fe.time.site.columns import Columns
from elastolayer.fe.time.transfer import case_at
from elastolayer.model import Case
from elastolayer.model.base.progress import task
from elastolayer.model.derived.points import Points

# The ends are meshed for this tolerance, since the way between them is known no better.
_TOLERANCE_OF_ENDS = 3e-3
# Among the frequencies of the contact, this key holds δ(drained) - δ(undrained).
STEP = -1.0


def end_ground(case: Case, frequency: float, points: Points) -> BoreholeGround:
    """The elastic site at one end of time."""
    elastic = case_at(case, frequency).model_copy(update={"tolerance": _TOLERANCE_OF_ENDS})
    return BoreholeGround.of(elastic, points)


class End(NamedTuple):
    """One stage on the real strata, at one end of time."""

    site: SmoothSite
    settled: SettledStrata


class SiteStages(Stages):
    """`ends` holds each stage on the real strata. `grounds` are the level ones of the `columns`, which share
    the `blended` contact. `solved` is that contact, led to the real ends."""

    def __init__(
        self,
        case: Case,
        meshing: BoreholeGround,
        order: int,
        resolution: Resolution,
        coarser: "SiteStages | None",
    ) -> None:
        bodies = LevelPart(meshing.site, meshing.blend, resolution, None).bodies
        super().__init__(case, _with_bodies_of(case, bodies), order)
        self.resolution = resolution
        self.columns: Columns = Columns(case, coarser.columns if coarser else None)
        self.coarser_ends: dict[float, list[End]] | None = coarser.ends if coarser else None
        self.blended: dict[float, list[Balance]] = {}
        self.grounds = [
            LevelStages(own, resolution, _with_bodies_of(own, bodies)) for own in self.columns.cases
        ]
        for ground in self.grounds:
            ground.solved = self.blended
        self._weights = [self.columns.weights(self.columns.halfway(node_plan(item))) for item in bodies]
        self.ends: dict[float, list[End]] = {DRAINED: [], UNDRAINED: []}
        points = meshing.watched.points[: meshing.watched.asked]
        with task("end of a stage", 2 * len(self.cases)) as progress:
            for frequency, ends in self.ends.items():
                for stage, own in enumerate(self.cases):
                    progress.begin()
                    ends.append(self._end(end_ground(own, frequency, points), stage))
                self.solved[frequency] = [_balance_of(end.settled.contact) for end in ends]

    def _end(self, ground: BoreholeGround, stage: int) -> End:
        """The bodies keep their nodes, so that the ends and the level grounds can be added up."""
        ground.check_affordable(self.order)
        level = LevelPart(ground.site, ground.blend, self.resolution, None, self.meshed)
        equations = ground.corrected(self.order, level)
        equations.carry(self.body_loads(stage))
        settled = ground.settle(self.order, equations, find_contact(equations))
        return End(ground.site, replace(settled, resolution=self.resolution))

    def blend(self, frequency: float, grounds: list[GroundAtFrequency]) -> None:
        """Balance the bodies on the weighted sum of the level grounds' displacements."""
        if frequency in self.blended or not self.meshed:
            return
        pairs = list(zip(grounds, self.grounds, strict=True))
        each = [ground.equations(level.meshed, self.resolution) for ground, level in pairs]
        nodes = sum(item.footprint.size for item in self.meshed) * len(each)

        def compliance(forces: Sequence[Numbers]) -> list[Numbers]:
            return self._weighted(side_by_side(lambda own: own.compliance(forces), each, unknowns=nodes))

        loadings = []
        for stage in range(len(self.cases)):
            imposed = self._weighted([level.loading(ground, stage).imposed for ground, level in pairs])
            loadings.append(Loading(imposed, self.body_loads(stage)))
        starts: list[Numbers | None] = [None] * len(loadings)
        if frequency not in self.ends:
            starts = [balance.unknowns for balance in next(reversed(self.blended.values()))]
        system = System(self.meshed, compliance, each[0].accuracy)
        self.blended[frequency] = system.solve_columns(loadings, starts)

    def _weighted(self, by_ground: Sequence[Sequence[Numbers]]) -> list[Numbers]:
        by_body = zip(*by_ground, strict=True)
        return [(weights * own).sum(axis=0) for weights, own in zip(self._weights, by_body, strict=True)]

    def lead(self, frequency: float, progress: Numbers) -> None:
        """Add the ends' differences to the blended contact. `progress` is each stage's θ."""
        if frequency in self.solved or not self.meshed:
            return
        at_first = _differences(self.solved[UNDRAINED], self.blended[UNDRAINED])
        at_last = _differences(self.solved[DRAINED], self.blended[DRAINED])
        self.solved[STEP] = _differences(at_last, at_first)
        rows = zip(self.blended[frequency], at_first, self.solved[STEP], progress, strict=True)
        self.solved[frequency] = [
            _summed((1, 1, share), (level, first, step)) for level, first, step, share in rows
        ]


def _with_bodies_of(case: Case, meshed: Sequence[MeshedBody]) -> list[MeshedBody]:
    return [replace(item, body=body) for item, body in zip(meshed, case.bodies, strict=True)]


def _balance_of(contact: Contact) -> Balance:
    """What the ends' iterations leave is the same at every frequency, so it is a part of its own."""
    forces: list[Numbers] = [item.forces for item in contact.bodies]
    return Balance(forces, [item.dofs for item in contact.bodies], np.empty(0), 0.0)


def _differences(first: Sequence[Balance], second: Sequence[Balance]) -> list[Balance]:
    """For each stage, the first less the second."""
    return [_summed((1, -1), pair) for pair in zip(first, second, strict=True)]


def _summed(weights: Sequence[complex], balances: Sequence[Balance]) -> Balance:
    """It keeps the residual of the first."""
    forces = [np.dot(weights, own) for own in zip(*(balance.forces for balance in balances), strict=True)]
    dofs = [np.dot(weights, own) for own in zip(*(balance.dofs for balance in balances), strict=True)]
    return Balance(forces, dofs, np.empty(0), balances[0].residual)
