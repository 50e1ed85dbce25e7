"""The oedometer sum under each load, beside a solution on soil that is not linear or is only estimated.

The sums themselves are in `soil/sums.py`, which loads only for such soil.
"""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from elastolayer.model import Case, Solution
from elastolayer.model.derived.points import innermost
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.soil.correlations import correlation_of
from elastolayer.reference.differences import Difference
from elastolayer.reference.peak_sums import peak_sums
from elastolayer.reference.peaks import Peak
from elastolayer.reference.serviceability import parts_of, serviceability


class LoadSum(NamedTuple):
    """The sums under one load: with the soil's true `curve`, and with the `secants` of the solution.

    `swelling` is the heave there once the pits of the gross loads are dug. `dishing` is the greatest
    difference between the middle and the edge of a beam or raft, by the curve over that by the secants.
    """

    key: str
    item: Placed
    curve: float
    secants: float
    swelling: float
    dishing: float = 1.0

    @property
    def ratio(self) -> float:
        """About how many times too small the solution's settlement is here, by its choice of secants."""
        return self.curve / self.secants if self.secants else 1.0 if not self.curve else math.inf


_SUMS: WeakKeyDictionary[Solution, list[LoadSum]] = WeakKeyDictionary()


def load_sums(solution: Solution) -> list[LoadSum]:
    """One for each load with an area; none if the soil is linear."""
    if solution not in _SUMS:
        _SUMS[solution] = [] if solution.case.linear else _sum_under_loads(solution)
    return _SUMS[solution]


def _sum_under_loads(solution: Solution) -> list[LoadSum]:
    from elastolayer.reference.soil import sums

    return [LoadSum(*own) for own in sums.under_loads(solution)]


def sums_are_settlements(case: Case) -> bool:
    """On a plane half-space, sums that end at no limit depth are cut short, and only their ratios hold."""
    if not only_differences(case) or case.layers[-1].incompressible:
        return True
    return all(layer.unit_weight and not layer.has_curve for layer in case.layers)


def judged_size(solution: Solution, item: Peak | Difference) -> float:
    """The size that a limit is held against: the value's own, or if greater, that with the true curves.

    Each load's settlement is taken times its `ratio`, or that at its peak, and a slope within a body times
    its `dishing` too, so that no limit is met by grace of the secants.
    """
    size = abs(item.value)
    if not any(layer.stress_dependent for layer in solution.case.layers):
        return size
    sums = {each.key: each for each in load_sums(solution)}
    ratios = [sums[key].ratio if key in sums else 1.0 for key in item.keys]
    if len(item.keys) == 1:
        (key,) = item.keys
        ratios += [each.ratio for each in peak_sums(solution) if each.peak.key == key]
        if isinstance(item, Difference) and key in sums:
            ratios.append(sums[key].dishing)
        return size * max(1.0, *ratios)

    final = [peak for peak in serviceability(solution).settlements if peak.time is None]
    settlements = {peak.key: peak.value for peak in final}
    if not all(key in settlements for key in item.keys):
        return size * max(1.0, *ratios)
    # What the true curves add to each settlement. The first of the two settles more.
    high, low = ((ratio - 1) * settlements[key] for key, ratio in zip(item.keys, ratios, strict=True))
    parts = parts_of(item)
    span = math.dist(*(innermost(part) for part in parts)) or parts[0].outline.extent / 2
    return max(size, abs(size + (high - low) / span))


def scatter(solution: Solution, key: str) -> tuple[float, float] | None:
    """The least and the greatest factor on the settlement of the load with this key, as moduli scatter.

    Each layer counts by its share of the oedometer sum. None if no modulus comes from a field test.
    """
    case = solution.case
    factors = np.array([used.scatter if (used := correlation_of(layer)) else 1.0 for layer in case.layers])
    if (factors == 1).all():
        return None
    shares = (factors == factors.max()).astype(float)
    summable = case.mesh is None and case.state != "plane-stress" and all(layer.E for layer in case.layers)
    if summable:
        from elastolayer.reference.soil import sums

        by_layer = sums.sizes_by_layer(case, key)
        shares = by_layer if by_layer.any() else shares
    return float(np.average(1 / factors, weights=shares)), float(np.average(factors, weights=shares))
