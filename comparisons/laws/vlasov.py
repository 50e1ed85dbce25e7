"""Vlasov's recipe for the two constants, beside the reference."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy.optimize import minimize_scalar

from elastolayer.analytic import vlasov
from elastolayer.analytic.boussinesq import Item
from elastolayer.analytic.favre.bars import Bar, bar_on
from elastolayer.analytic.favre.foundation import Foundation
from elastolayer.analytic.favre.span import make_span
from elastolayer.analytic.upright import whole_form
from elastolayer.comparisons.laws.context import Context, NotApplicable
from elastolayer.comparisons.laws.foundation import of_its_own, on_foundation
from elastolayer.comparisons.results import LawResult, Quantity
from elastolayer.model import Beam, Case, PointLoad, Raft
from elastolayer.model.base.units import LINE_FORCE, SUBGRADE, Dimension
from elastolayer.model.case import Body
from elastolayer.model.geometry.outline import Box, Disc
from elastolayer.reference.bed import lay

# In the logarithm of the wavenumber: the search's step and reach, and its slack on closed forms and on
# meshes.
_STRIDE, _FARTHEST = 0.5, 8.0
_SLACK, _MESH_SLACK = 1e-6, 0.02


def _heaviest(case: Case) -> Item:
    spread = [item for item in case.placed if not isinstance(item, PointLoad)]
    if not spread:
        raise NotApplicable(
            "Under point loads alone Vlasov's energy has no least value to fix his constants."
        )
    return max(spread, key=lambda item: (item.outline.extent > 0, abs(case.resultant(item)[0])))


def _of_uniform_pressure(case: Case, item: Item) -> float:
    form = whole_form(item)
    if case.plane:
        sides = [item.outline.least_width]
    elif isinstance(form, Box):
        sides = [2 * half for half in form]
    else:
        return vlasov.wavenumber(case.layers, radius=math.sqrt(item.area / math.pi))
    return vlasov.wavenumber(case.layers, sides=sides, plane_stress=case.state == "plane-stress")


def _beam_work(beam: Beam, bar: Bar) -> float:
    nodes, weights = np.polynomial.legendre.leggauss(48)
    work = sum(force * float(bar.at(x).deflection) for x, force in beam.forces)
    work += sum(couple * float(bar.at(x).slope) for x, couple in beam.couples)
    for start, end, load in beam.distributed:
        half = (end - start) / 2
        work += load * half * float(bar.at(start + half * (nodes + 1)).deflection @ weights)
    return float(work)


def _work(case: Case, body: Body, first: float, second: float) -> Callable[[float, float], float]:
    """The work of a lone body's loads, as a function of C1 and C2 near these."""
    if isinstance(body, Raft):
        from elastolayer.fe.grounds.springs.two_parameter import work_on_two_parameters

        return work_on_two_parameters(body, first, second)
    alone = case.model_copy(update={"loads": (body.replace(no_tension=False),), "beams": (), "rafts": ()})

    def work(first: float, second: float) -> float:
        ground = Foundation(first, second)
        if isinstance(body, Beam):
            under = ground.narrowed(body.width) if body.width else ground.sliced(case.slice_thickness)
            return _beam_work(body, bar_on(make_span(body), under, False))
        footing = lay(alone, ground).closed.footings[0]
        return float(np.dot(case.resultant(body), (footing.settlement, *footing.tilt)))

    return work


def _in_closed_form(case: Case, body: Body) -> bool:
    whole_circle = isinstance(whole_form(body), Disc) and not isinstance(body, Raft)
    return case.plane or isinstance(body, Beam) or whole_circle


def _iterated(
    case: Case, body: Body, start: float, constants: Callable[[float], tuple[float, float]]
) -> float:
    """The wavenumber of the body's own settlement. Iterating on it ends where the loads do most work."""
    work = _work(case, body, *constants(start))
    if not work(*constants(start)) > 0:
        return start
    slack = _SLACK if _in_closed_form(case, body) else _MESH_SLACK
    loss = cache(lambda power: -work(*constants(start * math.exp(power))))
    best = 0.0
    while abs(best) < _FARTHEST and (lowest := min(best, best - _STRIDE, best + _STRIDE, key=loss)) != best:
        best = lowest
    if abs(best) >= _FARTHEST:
        raise NotApplicable(
            f"Under {case.key_of(body)} Vlasov's energy has no least value to fix his constants."
        )
    bounds = (best - _STRIDE, best + _STRIDE)
    return start * math.exp(
        minimize_scalar(loss, bounds=bounds, method="bounded", options={"xatol": slack}).x
    )


def evaluate(context: Context) -> LawResult:
    case = context.case
    if case.mesh is not None:
        raise NotApplicable("Vlasov's recipe needs level layers, not a mesh.")
    plane_stress, item = case.state == "plane-stress", _heaviest(case)
    constants = partial(vlasov.constants, case.layers, plane_stress=plane_stress)
    wavenumber, source = (
        _of_uniform_pressure(case, item),
        f"that under a uniform pressure on {case.key_of(item)}",
    )
    for body in (body for body in case.bodies if body is item):
        wavenumber, source = (
            _iterated(case, body, wavenumber, constants),
            f"iterated on the settlement of {case.key_of(item)}",
        )
    first, second = constants(wavenumber)
    quantities = [
        Quantity("C1", first, SUBGRADE),
        Quantity("C2", second, LINE_FORCE),
        Quantity("wavenumber m", wavenumber, Dimension(0, -1)),
    ]
    if len(case.layers) == 1 and math.isfinite(case.depth) and not plane_stress:
        soil = case.layers[0].material
        quantities.append(
            Quantity("gamma", wavenumber * case.depth * math.sqrt(soil.shear_ratio / soil.oedometer_ratio))
        )
    sliding = "The recipe lets no soil move sideways, and this base is frictionless."
    return on_foundation(
        context,
        of_its_own(first, second, "Vlasov's recipe"),
        Foundation(first, second),
        broken=[sliding] * (case.base == "frictionless"),
        remarks=[f"The fall of settlement with depth is {source}."],
        quantities=quantities,
    )
