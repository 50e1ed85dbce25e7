"""The fields under many rigid footings, summed over the frequencies before they are taken to the points.

At one time, a footing's shapes Φ have the amplitudes Z (term, shape) on the real grounds Gⱼ: the drained one,
and the real and imaginary parts at each frequency. Its field Σⱼ Gⱼ (Zⱼ Φ) is nearly that of a few products,

    Σᵢ (Σⱼ (Z vᵢ)ⱼ Gⱼ) (vᵢ Φ),

since the grounds are much alike and the contact changes its shape little. The vᵢ are the leading singular
vectors of L Z, where Lᵀ L holds the products of the grounds' responses. So the cost grows with the times
asked for, and neither with the frequencies nor with the stages.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from elastolayer.fe.contact.frame import from_centre
from elastolayer.fe.contact.state import Contact
from elastolayer.fe.cores import side_by_side
from elastolayer.fe.errors import factors
from elastolayer.fe.errors.estimate import Part
from elastolayer.fe.grounds.level.equations import contact_loads
from elastolayer.fe.grounds.level.footprint import modal_footprint
from elastolayer.fe.grounds.level.laplace import PARTS
from elastolayer.fe.modal.cells import Numbers
from elastolayer.fe.modal.ground import ModalGround
from elastolayer.fe.modal.sources import SETTLEMENT, SXZ, SYZ, SZZ, count_fields
from elastolayer.fe.modal.superposition import Placement, placed_fields, raw_fields
from elastolayer.fe.time.inversion import DRAINED, UNDRAINED, Inversion
from elastolayer.fe.time.level.stages import ReducedStages
from elastolayer.fe.time.level.transfer import LevelTransfer
from elastolayer.fe.time.transfer import COLUMNS, STRESS, AtTime, terms_of
from elastolayer.model.base.arrays import Array, Index, Mask, largest
from elastolayer.model.base.progress import task
from elastolayer.model.derived.founding import at_depth
from elastolayer.model.derived.points import Points

# This bounds the memory of the responses.
_DEPTHS_AT_ONCE = 40
_PRODUCTS = "the few products that stand for each footing's history"


class FootingsTransfer(LevelTransfer):
    """For rigid footings alone, on soil that does not creep, so that one law turns sums into stresses.

    H holds only the footings' own settlements, so only the points on them count as `finite`.
    """

    stages: ReducedStages

    def __init__(self, stages: ReducedStages, points: Points, inversion: Inversion) -> None:
        super().__init__(stages, points, inversion, lengths=[])
        x, y, z = self.points.xyz.T
        self._on_bodies = [
            np.flatnonzero(at_depth(z, body.depth) & body.outline.holds(x, y)) for body in self.case.bodies
        ]
        self.finite = np.isin(np.arange(len(z)), np.concatenate(self._on_bodies))
        # The grounds that were solved: the two ends, and stacks with their frequencies.
        self._ends: dict[float, ModalGround] = {}
        self._stacks: list[tuple[ModalGround, list[float]]] = []

    @property
    def _porous(self) -> ModalGround:
        """A ground that has all the fields. Where nothing takes time, that is an end."""
        return self._stacks[-1][0] if self._stacks else self._ends[UNDRAINED]

    def at_points(self, stack: ModalGround, frequencies: list[float], real: bool) -> Numbers:
        if real:
            self._ends[frequencies[0]] = stack
        else:
            self._stacks.append((stack, frequencies))
        stages = self.stages
        values = np.zeros((len(frequencies), len(stages.cases), len(self.points), COLUMNS), dtype=complex)
        for number, (item, rows) in enumerate(zip(stages.meshed, self._on_bodies, strict=True)):
            places = from_centre(item.body, self.points.xyz[rows, :2])
            motions = [item.structure.settlement(unit, places) for unit in np.eye(item.structure.load.size)]
            dofs = [[balance.dofs[number] for balance in stages.solved[own]] for own in frequencies]
            values[:, :, rows, SETTLEMENT] = np.array(dofs) @ motions
        return values

    def _at_times(self, frequencies: Array, weights: Numbers, misfits: Array) -> Iterator[AtTime]:
        by_time = [terms_of(frequencies, own) for own in weights]
        delayed, left_out = self._delayed(by_time)
        settlements = np.tensordot(weights, [self.settlements[frequency] for frequency in frequencies]).real
        scale = largest(self.settlements[DRAINED].sum(axis=0), settlements)
        for terms, raw, on_bodies, misfit in zip(by_time, delayed, settlements, misfits, strict=True):
            sudden = {key: weight for key, weight in terms.items() if key[1] == UNDRAINED and weight}
            contact = self.stages.contact({key: terms[key] for key in terms.keys() - sudden}, self.case)
            values = self._completed(self._porous, raw, contact)
            if sudden:
                values += self._undrained(sudden)
            # There the ground follows the footing only as closely as the shapes allow.
            values[self.finite, SETTLEMENT] = on_bodies[self.finite]
            share = factors.PRODUCTS_LEFT_OUT * left_out
            products = Part(
                _PRODUCTS,
                settlement=np.where(self.finite, 0.0, share * scale),
                stress=share * self._stresses,
                horizontal=share * scale,
            )
            stress_error = factors.VARIATION_IN_TIME * misfit.max() * self._stresses
            yield AtTime(values, stress_error, self._stresses, [products])

    @cached_property
    def _stresses(self) -> Array:
        """The size of the stresses at each point, with all the loads just put on."""
        values = self._undrained({(stage, UNDRAINED): 1 for stage in range(len(self.stages.cases))})
        return np.asarray((np.abs(values[:, STRESS]) * ~self._singular.stress).max(axis=1))

    def _undrained(self, weights: dict[tuple[int, float], complex]) -> Array:
        """The values (point, 16) under the loads that have only just come."""
        ground = self._ends[UNDRAINED]
        contact = self.stages.contact(weights, self.case)
        values = self._completed(ground, raw_fields(ground, contact_loads(contact), self.points), contact)
        self.add_undrained_pressure(values[None])
        return values

    def _completed(self, ground: ModalGround, raw: Array, contact: Contact) -> Array:
        """At the surface the traction is known. Tension is positive in the raw fields."""
        surface = self.points.xyz[:, 2] == 0
        x, y, _ = self.points.xyz[surface].T
        raw[np.ix_(surface, (SXZ, SYZ, SZZ))] = -contact.traction(x, y)
        return self._values_of(ground, raw)

    def _delayed(self, by_time: Sequence[dict[tuple[int, float], complex]]) -> tuple[Array, float]:
        """The raw fields (time, point, field) of all but the undrained terms, and the share left out."""
        points = self.points
        ground = self._porous
        raw = np.zeros((len(by_time), len(points), count_fields(ground)))
        amplitudes = self._amplitudes(by_time)
        # A complex number holds a depth together with its side.
        depths, depth_of = np.unique(points.xyz[:, 2] + 1j * points.above, return_inverse=True)
        batches = np.array_split(np.arange(len(depths)), math.ceil(len(depths) / _DEPTHS_AT_ONCE))
        sources = np.array([body.depth for body in self.case.bodies])
        modes = max(modal_footprint(item).wavenumbers.size for item in self.stages.meshed)
        least = factors.SMALLEST_PRODUCT * self.stages.accuracy
        with task("depth", len(batches) * len(set(sources))) as progress:
            for batch in batches:
                rows = np.flatnonzero(np.isin(depth_of, batch))
                rows = rows[np.argsort(depth_of[rows], kind="stable")]
                for source in np.unique(sources):
                    progress.begin()
                    responses = self._responses(depths[batch].real, depths[batch].imag > 0, source)
                    numbers = np.flatnonzero(sources == source)
                    directions = _leading(responses, [amplitudes[number] for number in numbers], least)
                    of_body = partial(self._of_body, responses, depth_of[rows] - batch[0], rows, amplitudes)
                    raw[:, rows] += sum(side_by_side(of_body, numbers, directions, unknowns=modes))
        return raw, least

    def _amplitudes(self, by_time: Sequence[dict[tuple[int, float], complex]]) -> list[Array]:
        """Z (time, term, shape) of each body. The terms are in the order of `_responses`."""
        stages = self.stages
        frequencies = [DRAINED, *(frequency for _, own in self._stacks for frequency in own)]
        keys = [(stage, frequency) for frequency in frequencies for stage in range(len(stages.cases))]
        weights = np.array([[terms.get(key, 0) for key in keys] for terms in by_time], dtype=complex)
        balances = [stages.solved[frequency][stage] for stage, frequency in keys]
        found = []
        for number in range(len(stages.meshed)):
            each = weights[..., None] * stages.amplitudes(number, balances)
            summed = each.reshape(len(by_time), len(frequencies), len(stages.cases), -1).sum(axis=2)
            found.append(np.concatenate([summed.real, -summed[:, 1:].imag], axis=1))
        return found

    def _responses(self, depths: Array, above: Mask, source: float) -> Array:
        """Those (term, depth, spline coefficient, quantity) of the drained ground, then of every frequency's
        real part, and then of their imaginary parts."""
        terms = [
            stack.combined(part * np.eye(len(frequencies))).response(depths, above, source)
            for part in PARTS[:2]
            for stack, frequencies in self._stacks
        ]
        at_last = self._ends[DRAINED].response(depths, above, source)[None]
        # The drained ground has no pore pressure.
        missing = terms[0].shape[-1] - at_last.shape[-1] if terms else 0
        return np.concatenate([np.pad(at_last, [(0, 0)] * 3 + [(0, missing)]), *terms])

    def _of_body(
        self,
        responses: Array,
        depth_of: Index,
        rows: Index,
        amplitudes: Sequence[Array],
        number: int,
        directions: Sequence[Array],
    ) -> Array:
        """One footing's raw fields (time, point, field), from the vᵢ of each time."""
        ground = self._porous
        item = self.stages.meshed[number]
        outline = item.body.outline
        raw = np.zeros((len(directions), len(rows), count_fields(ground)))
        for now, of_time, own in zip(raw, amplitudes[number], directions, strict=True):
            for direction in own:
                source = modal_footprint(item).source(direction @ self.stages.shapes_under(number))
                load = Placement(
                    source, np.array([outline.centroid]), np.ones(1), item.body.depth, outline.angle
                )
                response = np.tensordot(of_time @ direction, responses, 1)[None]
                now += placed_fields(ground, load, response, depth_of, self.points.xyz[rows, :2])[0]
        return raw


def _leading(responses: Array, amplitudes: Sequence[Array], least: float) -> list[list[Array]]:
    """For each body and time, the vᵢ (product, shape) that count for more than a share of the greatest."""
    # Every quantity at every depth and wavenumber counts alike, but for those that have died away.
    sizes = np.abs(responses).max(axis=0)
    faint = least * sizes.max(axis=(0, 1))
    scaled = np.divide(responses, sizes + faint, out=np.zeros_like(responses), where=sizes > 0)
    root = np.linalg.qr(scaled.reshape(len(scaled), -1).T, mode="r")
    found = [np.linalg.svd(root @ own, full_matrices=False) for own in amplitudes]
    greatest = max(own.S.max() for own in found)
    return [
        [rows[values > least * greatest] for values, rows in zip(own.S, own.Vh, strict=True)] for own in found
    ]
