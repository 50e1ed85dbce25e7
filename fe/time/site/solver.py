"""A site between boreholes in 3-D as a `GroundInTime`. Its refinements are the orders of the smooth mesh."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from elastolayer.fe.errors.estimate import Accuracy, Snapshot
from elastolayer.fe.errors.sentinels import Watched
from elastolayer.fe.grounds.boreholes.founding import level_case
from elastolayer.fe.grounds.boreholes.solver import BoreholeGround
from elastolayer.fe.grounds.boreholes.solver import solve as solve_at_rest
from elastolayer.fe.grounds.uneven.site import places_under
from elastolayer.fe.modal.resolution import measure
from elastolayer.fe.threads import one_thread
from elastolayer.fe.time.ground import GroundInTime, middles_of_loads
from elastolayer.fe.time.inversion import UNDRAINED, Inversion
from elastolayer.fe.time.site.stages import SiteStages, end_ground
from elastolayer.fe.time.site.transfer import ASSUMED, SiteTransfer
from elastolayer.fe.time.solver import solve_in_time
from elastolayer.fe.time.transfer import Transfer
from elastolayer.model import Case, Solution, UnsupportedError
from elastolayer.model.base.arrays import Mask
from elastolayer.model.derived.points import Points, as_points, case_points, heaviest_first, innermost
from elastolayer.model.derived.schedule import with_shares
from elastolayer.model.results.history import check_followed_in_time, drained_case
from elastolayer.model.soil.boreholes import in_soil

# Each sentinel is followed on every level ground at every frequency, so only so many are kept.
_MOST_SENTINELS = 60
# They lie within this many depths of the ground from the loads.
_SENTINELS_REACH = 2.5
# Sentinels also lie within so many loads' outlines, this share of the way from the edge to the middle.
_MOST_OUTLINES = 8
_INSET = 0.02
# What is assumed between the ends is about this share of the settlement, so more refinements gain nothing.
_MOST_REFINEMENTS = 3
_FINEST_SHARE = 1e-2
_NOTE = (
    "Between boreholes in 3-D, the immediate and the final states are solved on the real strata. In between,"
    " each place follows level ground with the strata round it. The history's errors cover that, and no finer"
    " mesh lessens it."
)


@one_thread()
def solve(case: Case) -> Solution:
    """Solve a reduced case in 3-D that has boreholes and times."""
    started = time.perf_counter()
    check_followed_in_time(case)
    final = solve_at_rest(drained_case(case))
    points = case_points(case)
    # The ground is stiffest at first, and beams and rafts then bend over the shortest lengths.
    meshing = end_ground(with_shares(case, lambda _: 1.0), UNDRAINED, points)
    return solve_in_time(SiteInTime(case, meshing, points), final, started)


def _within_edges(case: Case) -> Points:
    """Places just within the heaviest loads' outlines, where what is assumed counts most."""
    rows = []
    for item in heaviest_first(case)[:_MOST_OUTLINES]:
        plan = np.column_stack(places_under(item, 3))
        plan += _INSET * (item.middle - plan)
        rows.append(np.column_stack([plan, np.full(len(plan), item.depth)]))
    xyz = np.vstack(rows)
    return as_points(case, xyz[in_soil(case, xyz)])


def _near_loads(case: Case, points: Points) -> Mask:
    """Further out, the mesh's last cells ripple by an amount that says nothing of the ground that settles."""
    x_min, x_max, y_min, y_max = case.bounds
    plan = points.xyz[:, :2]
    beyond = plan - plan.clip((x_min, y_min), (x_max, y_max))
    return np.asarray(np.hypot(*beyond.T) <= _SENTINELS_REACH * case.depth)


class SiteInTime(GroundInTime[SiteStages]):
    """The bodies have the nodes that they would have on the elastic ground `meshing`."""

    def __init__(self, case: Case, meshing: BoreholeGround, points: Points) -> None:
        sentinels = meshing.watched.points[meshing.watched.sentinels]
        sentinels = sentinels[_near_loads(case, sentinels)]
        sentinels = sentinels[:: 1 + len(sentinels) // _MOST_SENTINELS]
        sentinels += _within_edges(case)
        middles = as_points(case, [(*innermost(item), item.depth) for item in case.placed])
        watched = points + sentinels
        self.middles = slice(len(watched), len(watched) + len(middles))
        super().__init__(Watched(case, watched + middles + middles_of_loads(case), len(points)))
        self._meshing = meshing
        self._last: SiteStages | None = None

    def refinements(self) -> range:
        return self._meshing.refinements()[:_MOST_REFINEMENTS]

    def check_worthwhile(self, found: Accuracy) -> None:
        if found.cause == ASSUMED or found.share <= _FINEST_SHARE:
            raise UnsupportedError("between boreholes in 3-D, the history is followed to about 1e-2")

    def stages(self, refinement: int) -> SiteStages:
        resolution = self._meshing.resolution(refinement)
        # The water and the creep may spread a load further than the undrained ground does.
        in_time = measure(level_case(self.case, self._meshing.blend.places[0]), self.watched.points)
        extent = max(resolution.scales.extent, in_time.extent)
        scales = replace(resolution.scales, extent=extent, anisotropy=in_time.anisotropy)
        resolution = replace(resolution, scales=scales)
        self._last = SiteStages(self.case, self._meshing, refinement, resolution, coarser=self._last)
        return self._last

    def decades(self, stages: SiteStages) -> int:
        return stages.resolution.refinement - 1

    def transfer(self, stages: SiteStages, inversion: Inversion) -> SiteTransfer:
        return SiteTransfer(stages, self.watched, self.middles, inversion)

    def at(self, points: Points) -> Self:
        return type(self)(self.case, self._meshing, points)

    def snapshots(
        self, coarse: Transfer, fine: Transfer, times: Sequence[float]
    ) -> Iterator[tuple[Snapshot, Snapshot]]:
        """The coarser bodies take another pace, so the change in their moments and pressures covers it."""
        assert isinstance(coarse, SiteTransfer)
        pairs = super().snapshots(coarse, fine, times)
        for (before, after), bodies in zip(pairs, coarse.bodies_off_pace(times), strict=True):
            yield replace(before, bodies=bodies), after

    def notes(self) -> tuple[str, ...]:
        return (_NOTE,)
