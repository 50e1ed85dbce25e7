"""The check of the secants where the ground settles most, which need not be the middle of any load.

Under flexible loads the two sums take Boussinesq's stress, as they do at the middles. That spreads the load
of a beam or raft evenly, and so misses a heavy core. There they take the solution's own vertical stress.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from elastolayer.model import Solution
from elastolayer.model.loading.loads import ConcentratedLoad
from elastolayer.reference.peaks import Peak
from elastolayer.reference.serviceability import serviceability

# Each body costs a probe of the solution, so only those that settle most are checked.
_MOST_BODIES = 12


class PeakSum(NamedTuple):
    """At a `peak`, the sum with the true curve over that with the secants."""

    peak: Peak
    ratio: float


_DONE: WeakKeyDictionary[Solution, list[PeakSum]] = WeakKeyDictionary()


def peak_sums(solution: Solution) -> list[PeakSum]:
    """For the flexible loads' greatest final settlement, and for that of each beam and raft."""
    if solution not in _DONE:
        has_secants = any(layer.stress_dependent for layer in solution.case.layers)
        _DONE[solution] = _sum_at_peaks(solution) if has_secants else []
    return _DONE[solution]


def _sum_at_peaks(solution: Solution) -> list[PeakSum]:
    from elastolayer.reference.soil import sums

    return [PeakSum(peak, sums.ratio_at(solution, peak)) for peak in _peaks(solution)]


def _peaks(solution: Solution) -> list[Peak]:
    case = solution.case
    final = [peak for peak in serviceability(solution).settlements if peak.time is None and peak.value > 0]
    areas = {key for key, load in case.keyed_flexible_loads() if not isinstance(load, ConcentratedLoad)}
    flexible = [peak for peak in final if peak.key in areas]
    bending = [peak for peak in final if peak.owner.bends]
    return [*flexible[:1], *bending[:_MOST_BODIES]]
