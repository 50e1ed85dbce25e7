"""Favre's law beside the reference, and its form in time."""

import math
from collections.abc import Callable
from typing import NamedTuple

from elastolayer.analytic.favre.creep import Creeping
from elastolayer.analytic.favre.foundation import Foundation
from elastolayer.comparisons.calibration.layer import BAD_FIT
from elastolayer.comparisons.calibration.narrow import MU_B_RANGE, calibrate_narrow
from elastolayer.comparisons.laws.constants import ConstantsSource
from elastolayer.comparisons.laws.context import Context, NotApplicable
from elastolayer.comparisons.laws.foundation import UNDER_A_BAR, on_foundation, on_level_zero
from elastolayer.comparisons.laws.timeline import follow, time_quantities
from elastolayer.comparisons.laws.views import from_founding_level, on_surface
from elastolayer.comparisons.results import LawHistory, LawResult, Quantity
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array
from elastolayer.model.base.units import FORCE, STRESS
from elastolayer.model.derived.plain import plain
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.results.history import drained_case, undrained_case
from elastolayer.reference.bed import Narrow, lay

# Each width is a solve in 3-D.
_MOST_WIDTHS = 4


class _Ground(NamedTuple):
    wide: Foundation
    narrow: Narrow


def _ground(case: Case, source: ConstantsSource) -> _Ground:
    constants = source()
    if math.isnan(constants.alpha + constants.beta):
        raise NotApplicable("No alpha0 and beta0 fit at this nu; give both, or fit the law to this case.")
    has_edges = bool(case.bodies and constants.beta)
    if has_edges and math.isnan(constants.kappa):
        raise NotApplicable("These constants have no kappa, which a footing, beam or raft needs; give one.")
    step, narrow = constants.kappa / constants.modulus if has_edges else 0.0, {}
    modulus, depth = constants.modulus, constants.depth
    # Equation 95 does not hold for these beams.
    widths = {beam.width for beam in case.beams if beam.width and has_edges and source.calibrates}
    widths = {b for b in widths if MU_B_RANGE[0] <= b / (2 * depth) < UNDER_A_BAR * constants.mu_min}
    for width in sorted(widths)[:_MOST_WIDTHS]:
        found = calibrate_narrow(constants.nu, width / (2 * depth), case.base, tolerance=1e-3)
        source.converged &= found.converged
        scale = modulus * width
        narrow[width] = Foundation(found.alpha0 * scale / depth, found.beta0 * scale * depth, step / width)
    return _Ground(Foundation(constants.alpha, constants.beta, step), narrow)


def _in_time(context: Context, end: _Ground) -> tuple[LawHistory, Array]:
    """The constants are calibrated before and after the creep, and joined as in a standard solid."""
    case = plain(context.reference.linear_case)
    times = {layer.creep.time for layer in case.layers if layer.creep}
    if len(times) != 1 or any(layer.consolidates for layer in case.layers):
        raise NotApplicable("In time the law needs creep with one time for all layers, and no consolidation.")
    at_first = context.constants.for_case(undrained_case(case))
    start = _ground(context.case, at_first)
    context.constants.converged &= at_first.converged
    creeping = Creeping(start.wide, end.wide, times.pop(), coarse=bool(case.rafts))

    def weights(share: Callable[[Placed], float], points: Array) -> Array:
        loaded, rows = on_surface(drained_case(case, share)), from_founding_level(case, points)

        def settlement(between: Callable[[Foundation, Foundation], Foundation]) -> Array:
            narrow = {width: between(start.narrow[width], own) for width, own in end.narrow.items()}
            return on_level_zero(lay(loaded, between(start.wide, end.wide), narrow).surface, rows)

        return creeping.weights(settlement)

    return follow(context, weights, creeping.degrees)


def evaluate(context: Context) -> LawResult:
    constants, ground = context.constants(), _ground(context.case, context.constants)
    broken, remarks, quantities, history = [], [], [], None
    if constants.epsilon > BAD_FIT:
        broken.append(
            f"The law fits badly at nu = {constants.nu:.3g}: even its best constants miss the load by up to"
            f" {constants.epsilon:.0%}."
        )
    for width, own in ground.narrow.items():
        remarks.append(
            "A narrow beam takes alpha* and beta* from a calibration in 3-D by the method fe, not from"
            " equation 95."
        )
        quantities.append(Quantity(f"alpha* for the width {width:g}", own.alpha, STRESS))
        quantities.append(Quantity(f"beta* for the width {width:g}", own.beta, FORCE))
    if context.reference.history and any(layer.creep for layer in context.reference.case.layers):
        try:
            history = _in_time(context, ground)
            quantities += time_quantities(context, history[0])
            remarks.append("In time, alpha and beta creep from those of the first instant to the final ones.")
        except NotApplicable as reason:
            remarks.append(str(reason))
    return on_foundation(
        context,
        constants,
        ground.wide,
        constants.mu_min,
        broken=broken,
        remarks=remarks,
        quantities=quantities,
        narrow=ground.narrow,
        history=history,
    )
