"""The calibration of a uniform layer, and what it says about how well the laws fit."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, overload

import numpy as np

from elastolayer.analytic.favre import thesis
from elastolayer.comparisons.calibration import criteria
from elastolayer.comparisons.calibration.criteria import Choice, Table
from elastolayer.comparisons.calibration.edge import solved_edge, thesis_edge
from elastolayer.comparisons.calibration.kappa import MU, best_kappa, rigid_strips
from elastolayer.comparisons.calibration.request import Request, Source
from elastolayer.comparisons.calibration.results import Calibration
from elastolayer.model import Case, InputError

# A residual or a rigid strip's error beyond this is a bad fit.
BAD_FIT = 0.1 + 1e-9  # A root found for 0.1 itself is no bad fit.
MOST_AT_ONCE = 1000
_REMEDY = "fit the law to your own case instead"


@overload
def calibrate(
    nu: float,
    state: str = ...,
    base: str = ...,
    method: Source = ...,
    *,
    mu_min: float | None = ...,
    epsilon: float | None = ...,
    with_kappa: bool = ...,
) -> Calibration: ...


@overload
def calibrate(
    nu: Iterable[float],
    state: str = ...,
    base: str = ...,
    method: Source = ...,
    *,
    mu_min: float | None = ...,
    epsilon: float | None = ...,
    with_kappa: bool = ...,
) -> tuple[Calibration, ...]: ...


def calibrate(
    nu: float | Iterable[float],
    state: str = "plane-strain",
    base: str = "bonded",
    method: Source = "fe",
    *,
    mu_min: float | None = None,
    epsilon: float | None = None,
    with_kappa: bool = True,
) -> Calibration | tuple[Calibration, ...]:
    """Calibrate Winkler's and Favre's laws for one nu, or for each of several.

    By default alpha0 and beta0 give the least residual epsilon beyond `mu_min` = 0.1. Given `epsilon`, they
    give the least mu_min instead, as the thesis sought. k0 gives the least mu_min at that `epsilon`, or at
    0.06. `method` is "fe", "exact", "skfem", or "thesis" for its approximate kernel and, by default, its
    criterion: its two points at the nu for which it gives them, and otherwise the least mu_min at 0.06.
    A constant that does not exist is NaN, with a note. Results are kept for the life of the process.

    Args:
        nu: Poisson's ratio, or several.
        state: The state, such as "plane-strain".
        base: The rigid base: "bonded" or "frictionless".
        method: Where the layer's settlements come from.
        mu_min: The least half-width of a load that the law is to serve, over the layer's depth.
        epsilon: The residual to allow, as a share of the pressure.
        with_kappa: Whether to find kappa too, from rigid strips.
    """
    if isinstance(nu, Case):
        raise InputError("nu: must be a number or several; for the constants of a case, call fit(case)")
    given: Any = nu.tolist() if isinstance(nu, np.ndarray) else nu
    many = isinstance(given, Iterable) and not isinstance(given, str)
    values = list(given) if many else [given]
    if not 0 < len(values) <= MOST_AT_ONCE:
        raise InputError(f"nu: give between 1 and {MOST_AT_ONCE} values, not {len(values)}")
    requests = [Request(value, state, base, method, mu_min, epsilon) for value in values]
    results = tuple(answer(request, with_kappa) for request in requests)
    return results if many else results[0]


def answer(request: Request, with_kappa: bool) -> Calibration:
    return _with_kappa(request) if with_kappa else _without_kappa(request)


def _choose(request: Request, table: Table) -> Choice:
    if request.criterion == "least-mu-min":
        return criteria.least_mu_min(table, request.epsilon or thesis.EPSILON)
    if request.criterion == "least-epsilon":
        return criteria.least_epsilon(table, request.mu_min or thesis.MU_MIN)
    alpha0, beta0 = thesis.two_point_constants(request.nu, request.plane_state)
    return Choice(alpha0, beta0, thesis.EPSILON, criteria.holds_beyond(table, alpha0, beta0, thesis.EPSILON))


@lru_cache(maxsize=1024)
def _without_kappa(request: Request) -> Calibration:
    nu, state = float(request.nu), request.plane_state
    empty = Calibration(
        nu=nu,
        state=state,
        base=request.base,
        method=request.method,
        criterion=request.criterion,
        mu_min=request.mu_min or (math.nan if request.epsilon else thesis.MU_MIN),
        winkler_epsilon=request.epsilon or thesis.EPSILON,
    )
    if request.method == "thesis":
        edge = thesis_edge(nu, state, request.nearest)
    else:
        edge = solved_edge(nu, state, request.base, request.method, request.nearest, request.edge_tolerance)
    if request.incompressible or edge.limit <= 10 * edge.limit_error:
        why = f"At nu = {nu:.9g} a wide load on a bonded layer does not settle, so neither law can hold"
        return replace(empty, valid=False, notes=(f"{why}; {_REMEDY}.",))
    table = Table.of(edge)
    rules = (
        partial(_choose, request),
        partial(criteria.least_mu_min, epsilon=empty.winkler_epsilon, shear=False),
    )
    favre, winkler = (choose(table) for choose in rules)
    favre_error, winkler_error = map(criteria.errors_of, rules, (table, table), (favre, winkler))
    psi, terms = table.beyond(table.psi[0] if math.isnan(favre.mu_min) else favre.mu_min)
    result = replace(
        empty,
        alpha0=favre.alpha0,
        beta0=favre.beta0,
        epsilon=favre.epsilon,
        mu_min=favre.mu_min,
        k0=winkler.alpha0,
        winkler_mu_min=winkler.mu_min,
        alpha0_error=favre_error.alpha0,
        beta0_error=favre_error.beta0,
        epsilon_error=favre_error.epsilon,
        k0_error=winkler_error.alpha0,
        psi=psi,
        residual=terms[:-1] @ (favre.alpha0, favre.beta0) - 1,
        converged=edge.converged,
    )
    faults = tuple(_faults(result))
    return replace(result, valid=not faults, notes=(*faults, *_remarks(request, result)))


def _faults(found: Calibration) -> Iterator[str]:
    if math.isnan(found.mu_min):
        yield f"No width of load keeps Favre's law within {found.epsilon:.1%}; allow more, or give mu_min."
    elif found.epsilon > BAD_FIT:
        yield (
            f"Favre's law fits badly at nu = {found.nu:.6g}: it misses the load by up to {found.epsilon:.0%}"
            f" beyond mu_min = {found.mu_min:.3g}; {_REMEDY}."
        )
    elif found.criterion == "least-mu-min" and found.mu_min > 1:
        yield (
            f"The criterion degenerates: Favre's law keeps within {found.epsilon:.1%} only for loads over"
            f" {2 * found.mu_min:.2g} H wide, and beta0 means little; give mu_min instead."
        )


def _remarks(request: Request, found: Calibration) -> Iterator[str]:
    if request.state != request.plane_state:
        yield f"In state {request.state} the laws take the constants of plane strain."
    if found.criterion == "least-mu-min" and request.epsilon is None:
        published = thesis.PUBLISHED[found.state]["nu"]
        yield f"The thesis's two points belong to nu = {published:g}; here its least mu_min is sought afresh."
    if found.beta0 == 0:
        yield "No positive beta0 improves on springs alone, so beta0 = 0."
    if found.criterion != "least-epsilon" and math.isclose(found.mu_min, request.nearest):
        yield f"The search for mu_min stops at {request.nearest:g}."
    if math.isnan(found.k0):
        yield f"No width of load keeps Winkler's law within {found.winkler_epsilon:.1%}, so there is no k0."
    elif found.winkler_mu_min > 1:
        width = f"{2 * found.winkler_mu_min:.2g} H"
        yield f"Winkler's law keeps within {found.winkler_epsilon:.1%} only for loads over {width} wide."
    if not found.converged:
        yield "The solution behind these constants missed its tolerance; see their errors."


@lru_cache(maxsize=1024)
def _with_kappa(request: Request) -> Calibration:
    found = _without_kappa(request)
    if math.isnan(found.alpha0):
        return found
    if request.method == "thesis":
        note = "kappa = 1 is the thesis's choice, and is not computed."
        return replace(found, kappa=1.0, notes=(*found.notes, note))
    strips = rigid_strips(found.nu, found.state, found.base, request.method)
    kappa = best_kappa(strips, found.alpha0, found.beta0, (found.alpha0_error, found.beta0_error))
    notes = []
    if math.isnan(kappa.value) or kappa.misfit > BAD_FIT:
        what = "No kappa fits" if math.isnan(kappa.value) else "kappa fits badly"
        notes.append(f"{what}: a rigid strip's settlement is wrong by up to {kappa.misfit:.0%} at best.")
    if np.isnan(kappa.curve).any() and not math.isnan(kappa.value):
        notes.append("The curve of kappa has gaps where no positive kappa meets the strip's settlement.")
    if not strips.converged:
        notes.append("A rigid strip behind kappa missed its tolerance; see its error.")
    return replace(
        found,
        kappa=kappa.value,
        kappa_error=kappa.error,
        kappa_misfit=kappa.misfit,
        mu=MU.copy(),
        kappa_curve=kappa.curve,
        converged=found.converged and strips.converged,
        notes=(*found.notes, *notes),
    )
