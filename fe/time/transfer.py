"""One refinement's values at some points: at each frequency, and from those at any time.

With the transfer function H of each stage of loading, and the weights w of inversion.py,

    value(t) = Re Σ w(t, ω, stage) H(iω, stage),    summed over the frequencies ω and the stages.

H is (stage, point, 16): the displacement, then stress and strain, then the pore pressure.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from elastolayer.fe.bodies.structure import State
from elastolayer.fe.contact.parts import contact_parts, iteration_part
from elastolayer.fe.contact.state import Contact
from elastolayer.fe.errors import factors
from elastolayer.fe.errors.estimate import Part, Snapshot, order_part
from elastolayer.fe.modal.cells import Numbers
from elastolayer.fe.modal.sources import DISPLACEMENT, SETTLEMENT
from elastolayer.fe.time.contact import Stages
from elastolayer.fe.time.inversion import DRAINED, UNDRAINED, Inversion
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.derived.points import Points
from elastolayer.model.derived.schedule import increments, share_on, with_shares
from elastolayer.model.derived.singular import find_blanks, only_differences
from elastolayer.model.results.history import drained_case, undrained_case, undrained_pore_pressure

# The columns of H, after the displacement.
STRESS = slice(3, 9)
STRAIN = slice(9, 15)
PORE = 15
COLUMNS = 16


class AtTime(NamedTuple):
    """The `values` (point, 16) at a time. At each point, `stress_error` is what the inversion leaves, and
    `peak_stress` the most that the loads so far have caused. `parts` are any others of the error."""

    values: Array
    stress_error: Array
    peak_stress: Array
    parts: Sequence[Part] = ()


def case_at(case: Case, frequency: float) -> Case:
    """The elastic case at either end of the frequencies, and between them the case itself."""
    if frequency == DRAINED:
        return drained_case(case)
    return undrained_case(case) if frequency == UNDRAINED else case


class Transfer(ABC):
    """The transfer functions at some points. Frequencies are added as times ask for them.

    `settlements` holds those (stage, point) at each frequency so far. They are 0 where they are not `finite`.
    On a plane half-space they are measured from the first that is finite. `misfits` are the parts of the
    error that the ground finds at the two ends, which hold at every time.
    """

    def __init__(self, stages: Stages, points: Points, inversion: Inversion) -> None:
        self.case = stages.case
        self.stages = stages
        self.points = points
        self.order = stages.order
        self.unknowns = 0
        self.inversion = inversion
        self._singular = find_blanks(self.case, points)
        self.finite = ~self._singular.displacement[:, 2]
        self.settlements: dict[float, Numbers] = {}
        self.misfits: list[Part] = []
        self._values: dict[float, Numbers] = {}

    @abstractmethod
    def at_end(self, frequency: float) -> Numbers:
        """H (stage, point, 16) of the drained or the undrained ground. Its pore pressure is not read."""

    @abstractmethod
    def between_ends(self, frequencies: Array) -> Numbers:
        """H (frequency, stage, point, 16). The ends have been solved."""

    def add_ends(self) -> None:
        for frequency in (DRAINED, UNDRAINED):
            values = self.at_end(frequency).real.astype(float)
            values[..., PORE] = 0
            if frequency == UNDRAINED:
                self.add_undrained_pressure(values)
            self._keep(frequency, values)

    def add_undrained_pressure(self, values: Numbers) -> None:
        """Fill in the pore pressure of the undrained ground's values (stage, point, 16)."""
        no_error = np.zeros(len(self.points))
        for own in values:
            own[:, PORE], _ = undrained_pore_pressure(self.case, self.points, own[:, STRESS].real, no_error)

    def _states(self, case: Case, contact: Contact) -> list[State]:
        """Those of the bodies, under the loads of a time."""
        return contact.states(case)

    def _keep(self, frequency: float, values: Numbers) -> None:
        self._values[frequency] = values
        settlements = values[..., SETTLEMENT]
        if only_differences(self.case):
            settlements = settlements - settlements[..., self.finite.argmax(), None]
        self.settlements[frequency] = np.where(self.finite, settlements, 0)

    def _weights(self, times: Sequence[float]) -> tuple[Array, Numbers, Array]:
        """The frequencies, their weights (time, frequency, stage), and the weights' misfit (time, stage)."""
        leaders = self.stages.leaders
        weights = self.inversion.weights([increments(item, time) for time in times for item in leaders])
        new = np.array([frequency for frequency in weights.frequencies if frequency not in self._values])
        if len(new):
            for frequency, found in zip(new.tolist(), self.between_ends(new), strict=True):
                self._keep(frequency, found)
        values = weights.values.reshape(len(times), len(leaders), -1).swapaxes(1, 2)
        return weights.frequencies, values, weights.misfit.reshape(len(times), -1)

    @property
    def floor(self) -> float:
        """The error of settlement that the contact leaves, at any time."""
        unsolved = factors.RESIDUAL_IN_TIME * self.stages.residual + factors.ROUNDING
        misfit = max((part.everywhere for part in self.misfits), default=0.0)
        return max(unsolved * largest(self.settlements[DRAINED]), misfit)

    def curves(self, times: Sequence[float]) -> tuple[Array, Array]:
        """The settlements (time, point), and the error that the inversion leaves at each time."""
        frequencies, weights, misfit = self._weights(times)
        values = np.array([self.settlements[frequency] for frequency in frequencies])
        return np.tensordot(weights, values).real, misfit @ _variation(values).max(axis=1)

    def values(self, times: Sequence[float]) -> Array:
        """All the values (time, point, 16)."""
        frequencies, weights, _ = self._weights(times)
        return np.tensordot(weights, np.array([self._values[frequency] for frequency in frequencies])).real

    def snapshots(self, times: Sequence[float]) -> Iterator[Snapshot]:
        """The frequencies are solved at once, but each snapshot is made only when it is asked for."""
        return self._snapshots(times, *self._weights(times))

    def contacts(self, times: Sequence[float]) -> Iterator[Contact]:
        """The motions of the bodies at each time."""
        frequencies, weights, _ = self._weights(times)
        return (self.stages.contact(terms_of(frequencies, own), self.case) for own in weights)

    def _at_times(self, frequencies: Array, weights: Numbers, misfits: Array) -> Iterator[AtTime]:
        stacked = np.array([self._values[frequency] for frequency in frequencies])
        finite = ~self._singular.stress
        # Both are (stage, point).
        variation = _variation(stacked)
        stress_variation = np.maximum((variation[..., STRESS] * finite).max(axis=-1), variation[..., PORE])
        peak_stress = (np.abs(stacked[..., STRESS]) * finite).max(axis=(0, -1))
        for own, misfit in zip(weights, misfits, strict=True):
            values = np.tensordot(own, stacked).real
            yield AtTime(values, misfit @ stress_variation, own.any(axis=0) @ peak_stress)

    def _snapshots(
        self, times: Sequence[float], frequencies: Array, weights: Numbers, misfits: Array
    ) -> Iterator[Snapshot]:
        # What a ground adds to the error of its curves comes here as parts of its own.
        _, inversion_errors = Transfer.curves(self, times)
        at_times = self._at_times(frequencies, weights, misfits)
        rows = zip(times, weights, at_times, inversion_errors, strict=True)
        for time, own, found, inversion_error in rows:
            # Adding 0 turns -0.0 into 0.0.
            values = found.values + 0.0
            now = with_shares(self.case, partial(share_on, time=time))
            contact = self.stages.contact(terms_of(frequencies, own), now)
            parts = [
                Part("the inversion in time", everywhere=inversion_error, stress=found.stress_error),
                *found.parts,
                *contact_parts(now, self.points, contact, values[:, DISPLACEMENT]),
                # Once a load is off, what its iteration left may be all that remains.
                iteration_part(contact, self.settlements[DRAINED]),
            ]
            if any(item.end is not None and item.end <= time for item in self.case.placed):
                # What unloading leaves is a small difference of larger stresses, and keeps their errors.
                parts.append(order_part(self.order, found.peak_stress))
            if own.any():
                parts += self.misfits
            yield Snapshot(
                displacement=values[:, DISPLACEMENT],
                stress=values[:, STRESS],
                strain=values[:, STRAIN],
                bodies=self._states(now, contact),
                parts=parts,
                pore_pressure=values[:, PORE],
            )


def terms_of(frequencies: Array, weights: Numbers) -> dict[tuple[int, float], complex]:
    """The weights (frequency, stage) of one time, by stage and frequency."""
    return {(stage, float(frequencies[row])): weight for (row, stage), weight in np.ndenumerate(weights)}


def _variation(values: Numbers) -> Array:
    """How far values stray from the drained ones, over a first axis of frequencies."""
    return np.asarray(factors.VARIATION_IN_TIME * np.abs(values - values[0]).max(axis=0))
