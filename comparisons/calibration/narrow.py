"""alpha0* and beta0* of a long footing that is rigid across its width, from finite elements in 3-D.

The footing is a limp beam, the thesis's row of bricks, loaded over its middle part. Its settlement near the
end of that load is put to the same test as a strip's is in a plane state.
"""

import math
from functools import lru_cache, partial

from elastolayer import reference
from elastolayer.analytic.favre import narrow_footing, thesis
from elastolayer.comparisons.calibration import criteria
from elastolayer.comparisons.calibration.edge import edge_of, unit_layer
from elastolayer.comparisons.calibration.layer import BAD_FIT, calibrate
from elastolayer.comparisons.calibration.request import check_base, check_within
from elastolayer.comparisons.calibration.results import NarrowCalibration
from elastolayer.model import Beam, Case
from elastolayer.model.soil.ground import check_nu

MU_B_RANGE = (0.02, 2.0)
_LOADED, _FARTHEST = 8.0, 4.0
_LIMP, _DEGREE = 1e-8, 16


def calibrate_narrow(
    nu: float, mu_b: float, base: str = "bonded", *, tolerance: float = 1e-4
) -> NarrowCalibration:
    """Calibrate a footing 2 H `mu_b` wide, and set the result beside the thesis's equation 95.

    Per unit length of a footing of width b, alpha* = alpha0* E b/H and beta* = beta0* E b H. The
    `tolerance` is that of the settlements; the bound on beta0* is about a hundred times as large.

    Args:
        nu: Poisson's ratio.
        mu_b: Half the footing's width, over the layer's depth H.
        base: The rigid base: "bonded" or "frictionless".
        tolerance: The error to aim for, as a share of the settlement.
    """
    check_nu(nu)
    check_within("mu_b", mu_b, MU_B_RANGE)
    check_base(base)
    check_within("tolerance", tolerance, (1e-7, 1e-3))
    return _calibrate(float(nu), float(mu_b), base, tolerance)


@lru_cache(maxsize=64)
def _calibrate(nu: float, mu_b: float, base: str, tolerance: float) -> NarrowCalibration:
    width = 2 * mu_b
    bricks = Beam(length=4 * _LOADED, width=width, EI=_LIMP * width, distributed=[(-_LOADED, _LOADED, width)])
    case = Case(
        state="3d", base=base, layers=unit_layer(nu), beams=[bricks], points=[(0, 0, 0)], tolerance=tolerance
    )
    edge = edge_of(reference.solve(case, "fe"), thesis.MU_MIN, _FARTHEST, _DEGREE)
    table, choose = criteria.Table.of(edge), partial(criteria.least_epsilon, mu_min=thesis.MU_MIN)
    found = choose(table)
    errors = criteria.errors_of(choose, table, found)
    by_formula, notes = _equation_95(nu, width, base)
    if found.epsilon > BAD_FIT:
        notes.append(f"The law fits this footing badly: it misses the load by up to {found.epsilon:.0%}.")
    if mu_b < thesis.MU_MIN:
        notes.append(f"Equation 95 is meant for mu_b of at least {thesis.MU_MIN:g}.")
    if not edge.converged:
        notes.append("The solution behind these constants missed its tolerance; see their errors.")
    return NarrowCalibration(
        nu=nu,
        mu_b=mu_b,
        base=base,
        alpha0=found.alpha0,
        beta0=found.beta0,
        epsilon=found.epsilon,
        mu_min=found.mu_min,
        alpha0_error=errors.alpha0,
        beta0_error=errors.beta0,
        formula_alpha0=by_formula[0],
        formula_beta0=by_formula[1],
        formula_epsilon=float(abs(table.terms @ by_formula - 1).max()),
        converged=edge.converged,
        notes=tuple(notes),
    )


def _equation_95(nu: float, width: float, base: str) -> tuple[tuple[float, float], list[str]]:
    plane = calibrate(nu, base=base)
    if math.isnan(plane.kappa):
        return (math.nan, math.nan), ["Equation 95 has no value: plane strain gives no kappa at this nu."]
    alpha, beta, _ = narrow_footing(width, plane.alpha0, plane.beta0, plane.kappa)
    return (alpha / width, beta / width), []
