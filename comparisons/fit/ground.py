"""Back-analysis: the moduli, and cv, that best meet measured settlements, and the forecast that follows."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np

from elastolayer.comparisons.fit.search import LOG_RANGE, Search
from elastolayer.comparisons.fit.trials import Trials
from elastolayer.comparisons.fit.uncertainty import LEAST_SCATTER, Uncertainty, uncertainty
from elastolayer.model import Case, InputError, Layer, Solution, Units, UnsupportedError
from elastolayer.model.base.arrays import Array, Mask, largest
from elastolayer.model.case import Method, check_is_case
from elastolayer.model.results.solution import Result
from elastolayer.reference import solve

_MOST_LAYERS = 20
_POOR_FIT = 0.1
# A misfit counts as a share of its measurement, but of no less than this share of the largest.
_LEAST_SIZE = 0.15
# In the logarithm of a factor: for the search, and for the central differences that give the uncertainty.
_SEARCH_STEP, _SLOPE_STEP = 0.02, 0.1
_TINY = 1e-100


@dataclass(frozen=True, eq=False, kw_only=True)
class GroundFit(Result):
    """The ground that best meets the measured settlements. Each error is the half-width of 95% confidence.

    `moduli` (E at the top), `modulus_factors` (on the moduli given) and `cv` (NaN unless fitted) have an
    entry for each layer. `undetermined` holds groups of keys that the data cannot fix or tell apart.
    `fitted` has an entry for each measurement, and `modulus_error` is the largest misfit, as a share of the
    largest of them. `forecast` is (times, places), and `final` (places,). `solution` is the fitted case's,
    and `t50` and `t90` are those of its `course`, but with the doubt of the fit in their errors.
    """

    moduli: Array
    modulus_errors: Array
    modulus_factors: Array
    cv: Array
    cv_errors: Array
    undetermined: tuple[tuple[str, ...], ...]
    fitted: Array
    modulus_error: float
    places: Array
    times: Array
    forecast: Array
    forecast_errors: Array
    final: Array
    final_errors: Array
    t50: float
    t50_error: float
    t90: float
    t90_error: float
    solution: Solution
    converged: bool
    notes: tuple[str, ...]


def fit_ground(
    case: Case, method: Method = "fe", *, each_layer: bool = False, hold: str | Sequence[str] = ()
) -> GroundFit:
    """Fit the moduli to the `measured` settlements, and cv too if they have times.

    The fit makes the sum of the squared relative misfits least. All layers share one factor on their
    moduli and one on cv, or with `each_layer` each has its own.
    The case's values are the first guess. Thicknesses, Poisson's ratios and creep stay as given,
    and so do the keys in `hold`: "E" or "cv" for all layers, or one layer's, such as "layers[2].E".

    Args:
        case: A case with `measured` settlements.
        method: The method of the reference solution: "fe", "exact" or "skfem".
        each_layer: Whether each layer has factors of its own.
        hold: The keys whose values stay as given.
    """
    _check(case, each_layer)
    trials = Trials(case, method, each_layer, hold)
    if not trials.names:
        remedy = "free a modulus, or give the measurements times and a layer cv"
        raise InputError(f"hold: leaves nothing to fit; {remedy}")
    targets = np.array([row[2] for row in case.measured])
    start, usable = _first_guess(trials, targets)
    greatest = largest(targets[usable])
    size = np.abs(targets[usable]).clip(min=_LEAST_SIZE * greatest)

    wanted = targets[usable] / size

    def shares(table: Array) -> Array:
        return np.asarray(table[trials.measured][usable] / size)

    def misfits(unknowns: Array) -> Array:
        return np.asarray(shares(trials.table(unknowns)[0]) - wanted)

    # A slight pull towards the start keeps in place what the data do not see.
    def errors(moved: Array) -> Array:
        return np.append(misfits(start + moved - 1), (moved - 1) * LEAST_SCATTER / LOG_RANGE)

    # The search's first step is as long as its start, so it starts from ones.
    ones = np.ones(len(start))
    moved = Search(errors, ones - LOG_RANGE, ones + LOG_RANGE, _SEARCH_STEP).least_squares(ones, 1e-4)
    found = start + moved - 1
    slopes, slope_errors = trials.slopes(found, _SLOPE_STEP)
    seen, noise = (own[trials.measured][usable] / size[:, None] for own in (slopes, slope_errors))
    doubt = uncertainty(seen, noise, misfits(found))
    widths = np.maximum(doubt.of(slopes), _far_changes(trials, found, doubt, shares, wanted))
    return _result(trials, found, doubt, widths, largest(misfits(found) * size) / greatest)


def _check(case: Case, each_layer: bool) -> None:
    check_is_case(case)
    if not case.measured:
        raise InputError("measured: is missing; the ground is fitted to rows of x, y and settlement")
    if not case.layers:
        raise InputError("layers: there are none to fit; add them, with a first guess at their moduli")
    if each_layer and len(case.layers) > _MOST_LAYERS:
        raise UnsupportedError(f"layers: at most {_MOST_LAYERS} can be fitted one by one; join some")


def _first_guess(trials: Trials, targets: Array) -> tuple[Array, Mask]:
    """One factor on all moduli and one on all cv, from a single solve; and the measurements of any use."""
    given = np.zeros(len(trials.names))
    solution = trials.solution(given)
    trials.keep(given, solution)
    values = trials.table(given)[0][trials.measured]
    usable = np.isfinite(values)
    if not usable.any():
        reason = "the settlement is unbounded at these places, as on a plane half-space or under a point load"
        raise UnsupportedError(f"measured: nothing to fit, as {reason}")
    shifts, curves = (
        _faster_and_slower(trials, solution) if _scales_in_time(trials) else ([0.0], values[None])
    )
    curves, targets = curves[:, usable], targets[usable]
    likeness = curves @ targets / np.maximum(np.linalg.norm(curves, axis=1), _TINY)
    # Of shifts that do equally well, the least.
    merit = likeness if trials.on_moduli.any() else -np.linalg.norm(curves - targets, axis=1)
    best = int(np.argmax(merit - 1e-9 * np.abs(merit).max() * np.abs(shifts)))
    if not (likeness[best] if trials.on_moduli.any() else likeness.max()) > 0:
        raise InputError("measured: no modulus fits, as nothing sinks with the loads; settlement is positive")
    if not trials.on_moduli.any():
        return np.full(len(given), shifts[best]), usable
    stiffer = math.log(curves[best] @ curves[best] / (curves[best] @ targets))
    return np.where(trials.on_moduli.any(axis=1), stiffer, shifts[best]), usable


def _scales_in_time(trials: Trials) -> bool:
    return bool(trials.on_cv.any() and max(trials.case.measured_times))


def _faster_and_slower(trials: Trials, solution: Solution) -> tuple[Array, Array]:
    """Logarithms of factors on cv, and the settlements (shifts, measurements) that each would give.

    Under loads that come at once and stay, a greater cv is the same as a later time. Others take solves.
    """
    case = trials.case
    some_held = any(
        layer.consolidates != free for layer, free in zip(case.layers, trials.cv_is_fitted, strict=True)
    )
    if some_held or any(item.start or item.rise or item.end for item in case.placed):
        shifts = np.linspace(-LOG_RANGE, LOG_RANGE, 7)
        tables = (trials.table(shift * trials.on_cv.any(axis=1))[0] for shift in shifts)
        return shifts, np.array([table[trials.measured] for table in tables])
    shifts = np.linspace(-LOG_RANGE, LOG_RANGE, 141)
    later = np.outer(np.exp(shifts), case.measured_times)
    grid = np.unique([0.0, *np.geomspace(later[later > 0].min(), later.max(), 48)])
    curves = np.array([instant.settlement for instant in solution.over_time(trials.places, grid)])
    columns = zip(np.sqrt(later.T), trials.measured[1], strict=True)
    return shifts, np.array([np.interp(roots, np.sqrt(grid), curves[:, place]) for roots, place in columns]).T


def _cv(layer: Layer, units: Units) -> float:
    """At mid-depth, however the drainage was given."""
    modulus = (layer.E + layer.gradient * (layer.thickness or 0.0) / 2) * layer.material.oedometer_ratio
    return (layer.conductivity(units) or (math.nan,))[0] * modulus


def _with_moduli(solution: Solution) -> list[Layer]:
    """The layers, where one that stiffens with stress has the harmonic mean of its slices' secants."""
    layers = list(solution.case.layers)
    for index, layer in enumerate(layers):
        if layer.has_curve:
            pairs = zip(solution.linear_case.layers, solution.origins, strict=True)
            compliance = sum((part.thickness or 0.0) / part.E for part, origin in pairs if origin == index)
            layers[index] = layer.with_modulus((layer.thickness or math.nan) / compliance)
    return layers


def _result(trials: Trials, found: Array, doubt: Uncertainty, widths: Array, misfit: float) -> GroundFit:
    case = trials.case_at(found)
    solution = solve(case, trials.method)
    table, table_errors = trials.table(found)
    table_errors = table_errors + widths
    layers = _with_moduli(solution)
    moduli = np.array([layer.E for layer in layers])
    cv = np.where(trials.cv_is_fitted, [_cv(layer, case.units) for layer in layers], np.nan)
    undetermined = doubt.loose(trials.names)
    fitted = table[trials.measured]
    return GroundFit(
        moduli=moduli,
        modulus_errors=moduli * np.expm1(doubt.widths @ trials.on_moduli),
        modulus_factors=np.exp(found @ trials.on_moduli),
        cv=cv,
        cv_errors=cv * np.expm1(doubt.widths @ trials.on_cv),
        undetermined=undetermined,
        fitted=fitted,
        modulus_error=misfit,
        places=trials.places,
        times=trials.times,
        forecast=table[:-1],
        forecast_errors=table_errors[:-1],
        final=table[-1],
        final_errors=table_errors[-1],
        **_delays(trials, found, doubt, solution),
        solution=solution,
        converged=solution.converged,
        notes=(
            *_held(trials),
            *_untimed(case),
            *_too_early(trials, table[-1], table_errors[-1]),
            *_notes(undetermined, doubt, misfit, int(np.isnan(fitted).sum())),
        ),
    )


def _far_changes(
    trials: Trials, found: Array, doubt: Uncertainty, shares: Callable[[Array], Array], wanted: Array
) -> Array:
    """How far the table can move along the loose directions, where its slopes say little.

    `shares` gives a table's values for the measurements, weighted as the `wanted` ones are. A trial that
    misses those by more than the confidence allows counts in proportion.
    """
    best = trials.table(found)[0]
    changes, least = np.zeros_like(best), ((shares(best) - wanted) ** 2).sum()
    for axis, step in product(doubt.loose_axes(), (-1, -0.5, -0.25, 0.25, 0.5, 1)):
        # So far out, the moduli may differ by more than a case may have.
        with suppress(InputError):
            table = trials.table(found + step * axis)[0]
            if trials.scales_freely:
                # A factor on all the moduli takes no solve, and brings the trial back to the data.
                met = shares(table)
                table = table * float(met @ wanted) / max(float(met @ met), _TINY)
            excess = max(((shares(table) - wanted) ** 2).sum() - least, doubt.allowed**2)
            changes = np.fmax(changes, np.abs(table - best) * doubt.allowed / math.sqrt(excess))
    return changes


def _delays(trials: Trials, found: Array, doubt: Uncertainty, solution: Solution) -> dict[str, float]:
    course = solution.course if len(trials.times) else None
    if course is None:
        return dict.fromkeys(("t50", "t50_error", "t90", "t90_error"), math.nan)
    moves = _SLOPE_STEP * np.eye(len(found))
    up, down = (np.array([trials.delays(found + sign * move) for move in moves]).T for sign in (1, -1))
    slopes = np.log(up.clip(min=_TINY) / down.clip(min=_TINY)) / (2 * _SLOPE_STEP)
    early, late = np.expm1(doubt.of(slopes).clip(max=LOG_RANGE)).tolist()
    return {
        "t50": course.t50,
        "t50_error": course.t50_error + course.t50 * early,
        "t90": course.t90,
        "t90_error": course.t90_error + course.t90 * late,
    }


def _held(trials: Trials) -> Iterator[str]:
    if keys := [trials.hold] if isinstance(trials.hold, str) else list(trials.hold):
        yield f"Held as given, and taken as exact in the errors: {', '.join(keys)}."
    layers = zip(trials.case.layers, trials.cv_is_fitted, strict=True)
    if any(free and (layer.permeability or layer.permeability_h) for layer, free in layers):
        yield "The permeabilities follow the fitted cv and modulus, and keep their ratio."


def _untimed(case: Case) -> Iterator[str]:
    slow = any(layer.consolidates or layer.creep for layer in case.layers)
    if not case.measured_times and (slow or len({row[:2] for row in case.measured}) < len(case.measured)):
        yield "The measurements have no times, so each is taken as a final settlement."


def _too_early(trials: Trials, final: Array, errors: Array) -> Iterator[str]:
    if len(trials.times) and largest(errors) > largest(final) / 2:
        yield (
            "The measurements do not fix the final settlement to within 50%; it needs a longer record."
            " If the modulus or cv is known, hold it, as with --hold E."
        )


def _notes(
    undetermined: tuple[tuple[str, ...], ...], doubt: Uncertainty, misfit: float, lost: int
) -> Iterator[str]:
    for *others, last in undetermined:
        if others:
            yield f"The data cannot tell {', '.join(others)} and {last} apart; other values fit too."
        else:
            yield f"The data cannot fix {last} to within 50%."
    if doubt.assumed:
        yield (
            "There are no more measurements than unknowns, so a small misfit proves nothing; errors assume"
            f" a scatter of {doubt.scatter:.0%} in each."
        )
    if misfit > _POOR_FIT:
        yield f"The best fit misses by {misfit:.0%} of the largest settlement; check the strata and loads."
    if lost:
        yield f"{lost} of the measurements lie where the settlement is unbounded, and are left out."
    yield "Errors are 95% intervals from the scatter of the data. They take strata, nu and loads as right."
