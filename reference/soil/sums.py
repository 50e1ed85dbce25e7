"""Oedometer sums along the soil's true curves, and with the secants that a solution took in their place."""

from collections.abc import Callable, Iterator

import numpy as np

from elastolayer.analytic import column, oedometer
from elastolayer.analytic.boussinesq import Item
from elastolayer.analytic.compression import FINE, ROUGH, Oedometer
from elastolayer.model import Case, Solution
from elastolayer.model.base.arrays import ZZ, Array
from elastolayer.model.derived.points import innermost
from elastolayer.model.geometry.placed import Placed
from elastolayer.reference.peaks import Peak
from elastolayer.reference.soil.places import (
    CHARACTERISTIC,
    deepest_summed,
    edge_places,
    places_under,
    summed_loads,
)

# Under more loads than this, the sums take the rough rule, which is good to about 0.2%.
_MOST_FINE = 12
# Within this share of a body's width from its edge, the stress is that of the edge's singularity.
_NEAR_EDGE = 0.1
# Where the solution's stress is read, as shares of the way from the body to the base.
_DEPTHS = np.geomspace(2e-3, 0.999, 24)


def under_loads(solution: Solution) -> Iterator[tuple[str, Item, float, float, float, float]]:
    """For each load with an area, the fields of its `LoadSum`."""
    case = solution.case
    loads = summed_loads(case)
    if not loads:
        return
    curves = Oedometer(case)
    linear = column.net_and_final(solution.linear_case)
    rule = FINE if len(loads) <= _MOST_FINE else ROUGH

    def both_sums(places: Array) -> Array:
        """By the curves and by the secants, (2, places)."""
        floors = _floors(curves.case, places)
        true = curves.by_layer(places, floors, rule).strain.sum(axis=1)
        return np.array([true, oedometer.shortening(linear, linear.placed, places, floors)])

    places = [places_under(case, item) for item in loads.values()]
    rows = np.vstack(places)
    counts = np.array([len(own) for own in places])
    by_row = np.vstack([both_sums(rows), oedometer.heave_of_dig(curves, rows)])
    means = np.add.reduceat(by_row, np.cumsum(counts) - counts, axis=1) / counts

    has_secants = any(layer.stress_dependent for layer in case.layers)
    for (key, item), (curve, secants, swelling) in zip(loads.items(), means.T.tolist(), strict=True):
        dishing = 1.0
        if has_secants and item.bends:
            from_middle = both_sums(edge_places(item)) - [[curve], [secants]]
            by_curve, by_secants = np.abs(from_middle).max(axis=1)
            dishing = float(by_curve / by_secants) if by_secants else 1.0
        yield key, item, curve, secants, swelling, dishing


def _floors(case: Case, rows: Array) -> Array:
    """Where the sums end: as the law's do, but never within soil that stiffens with stress."""
    limits = oedometer.limit_depths(case)
    if case.plane and (np.isinf(limits).any() or any(layer.has_curve for layer in case.layers)):
        return np.full(len(rows), deepest_summed(case))
    return column.floors(case, limits, rows)


def sizes_by_layer(case: Case, key: str) -> Array:
    """How much each layer shortens or swells under the load with this key; zeros under a point or a line."""
    item = summed_loads(case).get(key)
    if item is None:
        return np.zeros(len(case.layers))
    found = Oedometer(case).by_layer(places_under(case, item), deepest_summed(case), ROUGH)
    return np.asarray(found.strain_size.sum(axis=0))


def ratio_at(solution: Solution, peak: Peak) -> float:
    """At a peak, the sum with the true curves over that with the secants."""
    place = np.array(peak.at)
    stress = None
    if peak.owner.bends:
        place[:2] = _off_the_edge(peak.owner, place[:2])
        stress = _stress_below(solution, place)
    floor = deepest_summed(solution.case)
    curve, secants = (
        Oedometer(case, stress).by_layer(place[None], floor).strain.sum()
        for case in (solution.case, solution.linear_case)
    )
    return float(curve / secants) if secants > 0 else 1.0


def _off_the_edge(body: Placed, place: Array) -> Array:
    outline = body.outline
    if outline.edge_distance(*place[:, None])[0] > _NEAR_EDGE * outline.least_width:
        return place
    middle = np.array(innermost(body))
    inward = middle + CHARACTERISTIC * (place - middle)
    return np.asarray(inward if outline.cover(*inward[:, None])[0] > 0 else place)


def _stress_below(solution: Solution, place: Array) -> Callable[[Array], Array]:
    """The added compression as a function of depth."""
    x, y, level = place
    foot = min(float(column.faces_at(solution.case, x, y)[-1]), deepest_summed(solution.case))
    depths = level + (foot - level) * _DEPTHS
    rows = np.column_stack(np.broadcast_arrays(x, y, depths))
    stresses = np.nan_to_num(solution.at(rows).stress[:, ZZ]).clip(min=0)
    return lambda z: np.asarray(np.interp(z, depths, stresses))
