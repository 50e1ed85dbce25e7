"""The transfer functions of a site between boreholes, in 3-D.

The undrained and the drained site are elastic, and are solved as any other. Between them, each place follows
L(s), the blend of level grounds with the strata round it. What the real strata add, δ = site - L, is small,
and is known at both ends. It is taken to pass from one to the other as the loads settle:

    H(s) = L(s) + δ(undrained) + θ(s) (δ(drained) - δ(undrained)).

θ is the share of their delayed settlement that the loads have on L, by least squares. That step is assumed,
so a share of all that it spans counts as error. So does a share of what other strata close by would do to L.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from elastolayer.fe.bodies.structure import State
from elastolayer.fe.contact.parts import iteration_part
from elastolayer.fe.cores import side_by_side
from elastolayer.fe.errors import factors
from elastolayer.fe.errors.estimate import Part
from elastolayer.fe.errors.sentinels import Watched
from elastolayer.fe.grounds.boreholes.errors import BlendReader
from elastolayer.fe.modal.cells import Numbers
from elastolayer.fe.modal.flexible import finest_length
from elastolayer.fe.modal.ground import ModalGround
from elastolayer.fe.modal.sources import SETTLEMENT
from elastolayer.fe.time.inversion import DRAINED, UNDRAINED, Inversion
from elastolayer.fe.time.level.transfer import LevelTransfer, by_frequency
from elastolayer.fe.time.site.stages import STEP, SiteStages
from elastolayer.fe.time.transfer import PORE, STRESS, AtTime, Transfer, case_at, terms_of
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.base.progress import task
from elastolayer.model.derived.founding import at_depth
from elastolayer.model.derived.schedule import share_on, with_shares
from elastolayer.model.results.course import typical_time
from elastolayer.model.results.history import draining

ASSUMED = "the pace at which the strata round each place consolidate, which is assumed in 3-D"
# Where the loads' delayed settlement on L is under this share of the whole, θ is one plain decay.
_NO_DELAY = 1e-3


class SiteTransfer(Transfer):
    """`middles` are the rows of the `watched` points that lie in the middle of each load."""

    stages: SiteStages

    def __init__(self, stages: SiteStages, watched: Watched, middles: slice, inversion: Inversion) -> None:
        super().__init__(stages, watched.points, inversion)
        self._asked = watched.asked
        self._middles = middles
        x, y, z = self.points.xyz.T
        under_each = [at_depth(z, item.depth) & (item.cover(x, y) > 0) for item in self.case.placed]
        # The points asked for must not change the errors of the bodies.
        self._under_loads = np.any(under_each, axis=0) & (np.arange(len(z)) >= watched.asked)
        self._under_loads[middles] = True
        columns = stages.columns
        plan = self.points.xyz[:, :2]
        # Both are (ground, point). Within clay, the way that the water has to go counts most.
        own_strata = columns.weights(plan)
        halfway = columns.weights(columns.halfway(plan))
        self._strata = np.where(draining(self.case, self.points), halfway, own_strata)
        self._to_halfway = halfway - own_strata
        # The settlements (stage, point) that the step to halfway adds, at each frequency.
        self._by_halfway: dict[float, Numbers] = {}
        self._levels = []
        for number, level in enumerate(stages.grounds):
            points = stages.columns.matching(number, self.points)
            lengths = [finest_length(load, points.xyz, level.case.size) for load in level.case.flexible_loads]
            self._levels.append(LevelTransfer(level, points, inversion, lengths))
        # L (stage, point, 16) at each end, and θ (stage,) at each frequency.
        self._level_ends: dict[float, Array] = {}
        self._progress: dict[float, Numbers] = {
            DRAINED: np.ones(len(stages.cases)),
            UNDRAINED: np.zeros(len(stages.cases)),
        }

    def _blended(self, frequencies: list[float], real: bool) -> Numbers:
        """L (frequency, stage, point, 16)."""
        s = None if real else 1j * np.array(frequencies)
        stacks = [level.ground(case_at(level.case, frequencies[0]), s) for level in self._levels]
        grounds = [by_frequency(stack, frequencies, real) for stack in stacks]
        with task("Laplace variable", len(frequencies)) as progress:
            for frequency in frequencies:
                progress.begin()
                self.stages.blend(frequency, [own[frequency] for own in grounds])

        def on_ground(level: LevelTransfer, stack: ModalGround) -> Numbers:
            values = level.at_points(stack, frequencies, real)
            if frequencies[0] == UNDRAINED:
                level.add_undrained_pressure(values[0])
            return values

        nodes = sum(item.footprint.size for item in self.stages.meshed) * len(stacks)
        # (ground, frequency, stage, point, 16)
        values = np.array(side_by_side(on_ground, self._levels, stacks, unknowns=nodes))
        added = np.einsum("gp,gfsp->fsp", self._to_halfway * self.finite, values[..., SETTLEMENT])
        self._by_halfway.update(zip(frequencies, added, strict=True))
        return np.asarray(np.einsum("gp,gfspc->fspc", self._strata, values))

    def at_end(self, frequency: float) -> Numbers:
        self._level_ends[frequency] = self._blended([frequency], real=True)[0].real
        stages = self.stages
        values = []
        parts: dict[str, Part] = {}
        coarser = (stages.coarser_ends or stages.ends)[frequency]
        for (site, settled), before in zip(stages.ends[frequency], coarser, strict=True):
            reader = BlendReader(site, Watched(site.case, self.points, self._asked))
            _, found = reader.snapshots(before.settled, settled, with_bodies=False)
            no_pore_pressure = np.zeros(len(self.points))
            values.append(np.column_stack([found.displacement, found.stress, found.strain, no_pore_pressure]))
            unsolved = iteration_part(settled.contact, found.displacement[self.finite, SETTLEMENT])
            for part in (*found.parts, unsolved):
                parts[part.name] = _added(part, parts[part.name]) if part.name in parts else part
            self.unknowns = settled.unknowns
        self.misfits += parts.values()
        return np.array(values)

    def _difference(self, frequency: float) -> Array:
        """δ (stage, point, 16) at one end."""
        return np.asarray(self._values[frequency] - self._level_ends[frequency])

    def between_ends(self, frequencies: Array) -> Numbers:
        found = self._blended(frequencies.tolist(), real=False)
        at_first = self._difference(UNDRAINED)
        step = self._difference(DRAINED) - at_first
        for frequency, values in zip(frequencies.tolist(), found, strict=True):
            progress = self._progress[frequency] = self._progress_of(frequency, values)
            self.stages.lead(frequency, progress)
            values += at_first + progress[:, None, None] * step
        return found

    def _progress_of(self, frequency: float, values: Numbers) -> Numbers:
        """θ of each stage, from L (stage, point, 16)."""
        rows = np.arange(len(self.points))[self._middles]
        rows = rows[self.finite[rows]]
        first = self._level_ends[UNDRAINED][:, rows, SETTLEMENT]
        last = self._level_ends[DRAINED][:, rows, SETTLEMENT]
        delayed = last - first
        so_far = values[:, rows, SETTLEMENT] - first
        faint = _NO_DELAY**2 * np.vecdot(last, last) + np.finfo(float).tiny
        plain = 1 / (1 + 1j * frequency * typical_time(self.case))
        done = np.vecdot(delayed, so_far) + faint * plain
        whole = np.vecdot(delayed, delayed) + faint
        return np.asarray(done / whole)

    def _doubts(self, frequencies: Array, weights: Numbers) -> Array:
        """The share (time, stage) of δ's step that is in doubt. There is none at either end."""
        progress = np.array([self._progress[frequency] for frequency in frequencies])
        done = (weights * progress).sum(axis=1).real
        on = weights.sum(axis=1).real
        # A root, as δ may take twice as long as the loads do, or start twice as fast.
        to_come = np.sqrt(np.abs(on - done))
        begun = np.sqrt(np.abs(done))
        return np.asarray(factors.ASSUMED_PACE * np.minimum(2 * np.minimum(to_come, begun), 1))

    def _step(self) -> Array:
        """The size (stage, point, 16) of δ's step, where it is finite."""
        step = np.abs(self._difference(DRAINED) - self._difference(UNDRAINED))
        step[:, ~self.finite, : STRESS.start] = 0
        step[:, self._singular.stress.any(axis=1), STRESS.start :] = 0
        return step

    def _assumed_settlement(self, frequencies: Array, weights: Numbers) -> Array:
        """The error (time, point). Either term may vanish by chance at one place, but not under all loads."""
        of_step = np.tensordot(self._doubts(frequencies, weights), self._step()[..., SETTLEMENT], 1)
        first, last = (self._by_halfway[end] for end in (UNDRAINED, DRAINED))
        # What the choice of strata does to the pace, which the ends cannot correct.
        pace = [
            self._by_halfway[own] - first - self._progress[own][:, None] * (last - first)
            for own in frequencies
        ]
        of_pace = factors.PACE_OF_OTHER_STRATA * np.abs(np.tensordot(weights, pace).real)
        error = of_step + of_pace
        return np.asarray(np.maximum(error, error[:, self._under_loads].max(axis=1, keepdims=True)))

    def curves(self, times: Sequence[float]) -> tuple[Array, Array]:
        settlements, error = super().curves(times)
        frequencies, weights, _ = self._weights(times)
        return settlements, np.maximum(error, self._assumed_settlement(frequencies, weights).min(axis=1))

    def bodies_off_pace(self, times: Sequence[float]) -> Iterator[list[State]]:
        """The bodies' states at each time, were δ further on by all that is in doubt."""
        frequencies, weights, _ = self._weights(times)
        for time, own, doubts in zip(times, weights, self._doubts(frequencies, weights), strict=True):
            terms = terms_of(frequencies, own)
            if STEP in self.stages.solved:
                terms |= terms_of(np.array([STEP]), factors.ASSUMED_PACE_OF_BODIES * doubts[None])
            now = with_shares(self.case, partial(share_on, time=time))
            yield self.stages.contact(terms, now).states(now)

    def _at_times(self, frequencies: Array, weights: Numbers, misfits: Array) -> Iterator[AtTime]:
        doubts = self._doubts(frequencies, weights)
        step = self._step()
        scale = largest(np.abs(self.settlements[DRAINED]).sum(axis=0)) or 1.0
        rows = zip(
            super()._at_times(frequencies, weights, misfits),
            doubts,
            self._assumed_settlement(frequencies, weights),
            strict=True,
        )
        for found, doubt, settlement in rows:
            everywhere = settlement.min()
            own = np.tensordot(doubt, step, 1)
            of_step = np.maximum(own[:, STRESS].max(axis=1), own[:, PORE])
            stress = of_step + everywhere / scale * found.peak_stress
            assumed = Part(
                ASSUMED,
                everywhere=everywhere,
                settlement=settlement,
                stress=factors.ASSUMED_PACE_OF_STRESS * stress,
                horizontal=largest(own[:, :SETTLEMENT]),
            )
            yield found._replace(parts=[assumed])


def _added(first: Part, second: Part) -> Part:
    return Part(
        first.name,
        first.everywhere + second.everywhere,
        first.settlement + second.settlement,
        first.stress + second.stress,
        first.horizontal + second.horizontal,
    )
