"""A section between boreholes as a `GroundInTime`. Its refinements are orders."""

import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from elastolayer.fe.bodies.structure import State
from elastolayer.fe.contact.state import Contact
from elastolayer.fe.errors import factors
from elastolayer.fe.errors.estimate import THE_MESH, Part, Snapshot
from elastolayer.fe.errors.sentinels import Watched, with_sentinels
from elastolayer.fe.grounds.uneven.errors import NEIGHBOURS, peaks, shifted, steep_interfaces
from elastolayer.fe.grounds.uneven.ripple import rippled_states
from elastolayer.fe.grounds.uneven.site import Site
from elastolayer.fe.grounds.uneven.solver import orders
from elastolayer.fe.grounds.uneven.solver import solve as solve_at_rest
from elastolayer.fe.modal.cells import Numbers
from elastolayer.fe.modal.sources import SETTLEMENT
from elastolayer.fe.threads import one_thread
from elastolayer.fe.time.ground import GroundInTime, middles_of_loads
from elastolayer.fe.time.inversion import Inversion
from elastolayer.fe.time.section.mesh import site_in_time
from elastolayer.fe.time.section.reading import SectionReader
from elastolayer.fe.time.section.stages import SectionStages, laplace_variable
from elastolayer.fe.time.solver import solve_in_time
from elastolayer.fe.time.transfer import PORE, STRESS, Transfer, case_at
from elastolayer.model import Case, Solution, UnsupportedError
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.derived.founding import at_depth, surface_depth
from elastolayer.model.derived.points import Points, case_points
from elastolayer.model.derived.singular import find_blanks, surface_traction
from elastolayer.model.results.history import check_followed_in_time, drained_case
from elastolayer.model.soil.boreholes import base_kink, in_soil

_PENALTY = "the slight compressibility that stands for none"


@one_thread()
def solve(case: Case) -> Solution:
    """Solve a reduced case in a plane state that has boreholes and times."""
    started = time.perf_counter()
    check_followed_in_time(case)
    if case.base == "frictionless" and base_kink(case):
        raise UnsupportedError(
            'base: soil that slides on a sloping base is not followed in time; use "bonded", or remove times'
        )
    final = solve_at_rest(drained_case(case))
    points = case_points(case)
    return solve_in_time(SectionInTime(site_in_time(case, points), points), final, started)


class SectionTransfer(Transfer):
    stages: SectionStages

    def __init__(self, stages: SectionStages, points: Points, inversion: Inversion) -> None:
        super().__init__(stages, points, inversion)
        self.reader = SectionReader(stages.grid, points)
        self.unknowns = math.prod(stages.grid.shape)

    def at_end(self, frequency: float) -> Numbers:
        (values,) = self.between_ends(np.array([frequency]))
        scale = largest(values[:, self.finite, SETTLEMENT].real)
        self.misfits.append(Part(_PENALTY, everywhere=factors.PENALTY_ERROR * scale))
        return np.asarray(values)

    def between_ends(self, frequencies: Array) -> Numbers:
        self.stages.solve(frequencies.tolist())
        return np.array([self._read(frequency) for frequency in frequencies.tolist()])

    def _states(self, case: Case, contact: Contact) -> list[State]:
        return rippled_states(case, contact, self.order)

    def _read(self, frequency: float) -> list[Numbers]:
        soil = case_at(self.case, frequency)
        x, y, _ = self.points.xyz[self.reader.on_surface].T
        top = surface_depth(self.case)
        stages = self.stages
        found = []
        for stage, (case, field) in enumerate(zip(stages.cases, stages.fields[frequency], strict=True)):
            # A contact holds the real part of its weight times the forces.
            real = stages.contact({(stage, frequency): 1}, case).traction(x, y, top)
            imaginary = stages.contact({(stage, frequency): -1j}, case).traction(x, y, top)
            traction = surface_traction(case, x, y, top) + real + 1j * imaginary
            found.append(self.reader.values(soil, laplace_variable(frequency), field, traction))
        return found


class SectionInTime(GroundInTime[SectionStages]):
    def __init__(self, site: Site, points: Points) -> None:
        case = site.case
        sentinels = with_sentinels(case, points)[len(points) :]
        sentinels = sentinels[in_soil(case, sentinels.xyz)] + middles_of_loads(case)
        super().__init__(Watched(case, points + sentinels, len(points)))
        self._site = site

    def refinements(self) -> range:
        return orders(self._site)

    def stages(self, refinement: int) -> SectionStages:
        return SectionStages(self._site, refinement)

    def decades(self, stages: SectionStages) -> int:
        return stages.order - 3

    def transfer(self, stages: SectionStages, inversion: Inversion) -> SectionTransfer:
        return SectionTransfer(stages, self.watched.points, inversion)

    def at(self, points: Points) -> Self:
        return type(self)(self._site, points)

    def snapshots(
        self, coarse: Transfer, fine: Transfer, times: Sequence[float]
    ) -> Iterator[tuple[Snapshot, Snapshot]]:
        at_points = super().snapshots(coarse, fine, times)
        nearby = self._nearby_changes(coarse, fine, times)
        singular = find_blanks(self.case, self.watched.points)
        for (before, after), change in zip(at_points, nearby, strict=True):
            parts = [*after.parts, change, *steep_interfaces(self.case, singular, before, after)]
            yield before, replace(after, parts=parts)

    def _nearby_changes(self, coarse: Transfer, fine: Transfer, times: Sequence[float]) -> Iterator[Part]:
        """The change close round each point asked for, since the error ripples from node to node."""
        assert isinstance(fine, SectionTransfer)
        asked = self.watched.asked
        rows = np.tile(np.arange(asked), len(NEIGHBOURS))
        points = self.watched.points[rows]
        neighbours = shifted(self.case, points, NEIGHBOURS.repeat(asked, axis=0) * fine.reader.spacing[rows])
        x, y, z = points.xyz.T
        # The ground follows a body, whatever it does just beside it.
        free = np.ones(len(x), dtype=bool)
        for body in self.case.bodies:
            free &= ~(at_depth(z, body.depth) & (body.cover(x, y) > 0))

        def worst_by_point(values: Array) -> Array:
            """With 0 for the sentinels."""
            return np.pad(values.reshape(-1, asked).max(axis=0), (0, len(self.watched.points) - asked))

        def near(transfer: Transfer) -> Array:
            assert isinstance(transfer.stages, SectionStages)
            own = SectionTransfer(transfer.stages, neighbours, transfer.inversion)
            own.add_ends()
            return own.values(times)

        for change in near(fine) - near(coarse):
            stress = np.maximum(peaks(change[:, STRESS]), np.abs(change[:, PORE]))
            settlement = free * np.abs(change[:, SETTLEMENT])
            yield Part(
                THE_MESH,
                settlement=factors.NEARBY_SETTLEMENT_CHANGE * worst_by_point(settlement),
                stress=factors.NEARBY_STRESS_CHANGE * worst_by_point(stress),
                horizontal=worst_by_point(np.abs(change[:, 0])),
            )
