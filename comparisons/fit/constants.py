"""Constants fitted to the user's own case, where the general ones fit badly or do not exist."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from elastolayer.comparisons.calibration.layer import BAD_FIT
from elastolayer.comparisons.compare import compare
from elastolayer.comparisons.fit.modulus import modulus_factor
from elastolayer.comparisons.fit.own import calibrated
from elastolayer.comparisons.fit.results import Fit
from elastolayer.comparisons.fit.scaling import measured_places
from elastolayer.comparisons.fit.search import LOG_RANGE, Search, both_finite
from elastolayer.comparisons.fit.secants import least_largest_by_secants
from elastolayer.comparisons.laws import Law, evaluate, named
from elastolayer.comparisons.laws.constants import ConstantsSource, equivalent_layer
from elastolayer.comparisons.laws.context import NotApplicable, error_share
from elastolayer.comparisons.laws.errors import body_samples
from elastolayer.comparisons.laws.site import Site
from elastolayer.comparisons.laws.views import final, from_founding_level, on_surface
from elastolayer.comparisons.results import Constants, LawResult
from elastolayer.model import Case, InputError, Solution, UnsupportedError
from elastolayer.model.base.arrays import Array, Mask
from elastolayer.model.case import Method, check_is_case
from elastolayer.model.derived.singular import bottomless_surface, only_differences
from elastolayer.model.results.solution import at_other_points, default_points_in

# The law's settlements and their targets, for a set of constants.
Pairing = Callable[[str, Constants], tuple[Array, Array]]
_MOST_STEP = 100.0
_CROWD = 25


def fit(
    case: Case, method: Method = "fe", *, reference: Solution | None = None, laws: Sequence[str | Law] = ()
) -> Fit:
    """Fit Winkler's k, and Favre's alpha, beta and kappa, to one case on any ground.

    The fit makes the largest error of settlement least, over the case's surface points, the default ones,
    and its footings, beams and rafts. If the case has measured settlements, the laws and the ground's moduli
    are fitted to those instead, by least squares. The free constants of each `Law` among the `laws` are
    fitted too, on the places where `compare` judges it.

    Args:
        case: The case, in whose units all numbers are.
        method: The method of the reference solution: "fe", "exact" or "skfem".
        reference: A solution of this case, which saves the solve.
        laws: `Law`s of your own, whose constants are to be fitted too.
    """
    check_is_case(case)
    chosen = named(laws)
    _check_finite_settlements(case)
    reference = compare(case, method, laws=(), reference=reference).reference
    pairing = _against_measurements(reference) if case.measured else _against_reference(reference)
    searched = _against_reference(reference, rough=True) if _crowded(case) else pairing
    start = _first_guess(reference, searched)
    count = 3 if case.bodies else 2
    notes = []
    if case.measured:
        reached = np.isfinite(pairing("favre", start)[0])
        count = min(count, len({row[:2] for row in compress(case.measured, reached)}))
        notes += _left_out(reached, np.isfinite(reference.at(measured_places(case)).settlement))
        notes += _too_few(count, int(reached.sum()), bool(case.bodies))
    winkler, favre = _best("winkler", start, 1, searched, case), _best("favre", start, count, searched, case)
    constants = replace(favre, k=winkler.k, kappa=favre.kappa if case.bodies else math.nan)
    factor, modulus_error = modulus_factor(reference) if case.measured else (math.nan, math.nan)
    if math.isnan(constants.k):
        notes.append("No k fits: springs settle only under the loads, and no value was given there.")
    if case.measured and math.isnan(factor):
        notes.append("No modulus fits: the elastic settlements there are not finite, or of the other sign.")
    if _decay_length(constants) / _decay_length(start) > math.exp(LOG_RANGE) / 2:
        notes.append("The settlements barely depend on alpha here, so its value means little.")
    favre_error = error_share([pairing("favre", constants)])
    if favre_error > BAD_FIT:
        notes.append(f"Even fitted, Favre's law is wrong by {favre_error:.0%} of the largest settlement.")
    own = {}
    for law in (law for law in chosen if isinstance(law, Law)):
        own[law.name], remarks = calibrated(law, Site(reference, surveyed=not (case.points or case.measured)))
        notes += remarks
    compared = ["winkler", "favre", *(own[law.name] if isinstance(law, Law) else law for law in chosen)]
    return Fit(
        laws=own,
        target="measured" if case.measured else "reference",
        constants=constants,
        winkler_error=math.nan if math.isnan(constants.k) else error_share([pairing("winkler", constants)]),
        favre_error=favre_error,
        comparison=compare(case, constants=constants, laws=compared, reference=reference),
        modulus_factor=factor,
        modulus_error=modulus_error,
        notes=(*notes, "Fitted constants belong to these loads on this ground; fit again if either changes."),
    )


def _check_finite_settlements(case: Case) -> None:
    if not case.layers:
        raise UnsupportedError("layers: nothing to fit, as the case has a subgrade and no strata; add them")
    if case.uniform_loads:
        raise UnsupportedError(
            "loads: the laws' constants are fitted under loads with an edge, and one is uniform"
        )
    if case.measured_times:
        raise UnsupportedError(
            "measured: has times, which the laws' constants do not follow; fit_ground fits the moduli and cv"
        )
    if case.measured:
        return
    if only_differences(case):
        raise UnsupportedError(
            "base: nothing to fit, as a plane half-space settles without bound; give a base"
        )
    if bottomless_surface(case):
        raise UnsupportedError("layers[1].E: nothing to fit, as this soil settles without bound; give E > 0")


def _left_out(by_laws: Mask, by_elasticity: Mask) -> list[str]:
    """From whether each measurement has a finite value to be set against."""
    notes, count = [], len(by_laws)
    if lost := int((~by_laws).sum()):
        notes.append(
            f"{lost} of the {count} measurements are left out of the laws' fit and its error, as they give"
            " no value there."
        )
    if lost := int((~by_elasticity).sum()):
        notes.append(
            f"{lost} of the {count} measurements lie where elasticity is unbounded, and fit no modulus."
        )
    return notes


def _too_few(count: int, measured: int, has_bodies: bool) -> list[str]:
    fixed = ["the ratio of beta to alpha"] * (count < 2) + ["the step at an edge"] * (
        has_bodies and count < 3
    )
    notes = [f"Too few measurements to fit {' or '.join(fixed)}, so a typical value stands."] if fixed else []
    if measured <= count:
        notes.append("There are no more measurements than constants, so a small error proves nothing.")
    return notes


def _evaluated(name: str, site: Site, constants: Constants) -> LawResult:
    return evaluate(name, site, ConstantsSource(site.case, constants, site.reference.method))


def _crowded(case: Case) -> bool:
    """Whether each raft has so many columns that its coarsest mesh, which follows them, is fine already."""
    return bool(case.rafts) and not case.measured and min(len(raft.forces) for raft in case.rafts) >= _CROWD


def _against_reference(reference: Solution, rough: bool = False) -> Pairing:
    """If `rough`, the law solves a raft on its coarsest mesh alone."""
    # A few points of the user's cannot fix two constants, so the default ones are added.
    founded = from_founding_level(reference.case, reference.points)[:, 2] == 0
    points = np.vstack([reference.points[founded], default_points_in(reference)])
    there = at_other_points(reference, np.unique(points, axis=0))
    site = Site(there, surveyed=False, coarsest=rough)

    def pairing(name: str, constants: Constants) -> tuple[Array, Array]:
        law = _evaluated(name, site, constants)
        assert law.settlement is not None
        pairs = [sample[:2] for sample in body_samples(reference, law.footings, law.beams, law.rafts)]
        values, targets = map(np.concatenate, zip(*pairs, (law.settlement, site.settlement), strict=True))
        return values, targets

    return pairing


def _against_measurements(reference: Solution) -> Pairing:
    measured, site = np.array([row[2] for row in reference.case.measured]), Site(reference, surveyed=False)

    def pairing(name: str, constants: Constants) -> tuple[Array, Array]:
        values = _evaluated(name, site, constants).at_measured
        return np.full_like(measured, math.nan) if values is None else values, measured

    return pairing


def _first_guess(reference: Solution, pairing: Pairing) -> Constants:
    """A uniform layer's proportions, scaled to the size of the settlements."""
    try:
        case = on_surface(final(reference.linear_case)).model_copy(
            update={"measured": reference.case.measured}
        )
    except NotApplicable as reason:
        raise UnsupportedError(f"depth: nothing to fit. {reason}") from None
    try:
        modulus, nu = equivalent_layer(case)
    except NotApplicable:
        top = case.layers[0]
        modulus, nu = top.E or top.gradient * min(top.thickness or math.inf, case.size) / 2, top.nu
    reach = min(case.depth, 2 * case.size)
    what = "the measured settlements" if case.measured else "this case"
    guess = Constants(
        k=modulus / reach,
        alpha=modulus / reach,
        beta=modulus * reach / 25,
        kappa=1.0,
        modulus=modulus,
        depth=case.depth,
        nu=nu,
        source=f"fitted to {what}",
        tailored=True,
        notes=("Fitted constants take the place of the laws' conditions on the ground and on widths.",),
    )
    try:
        values, targets = both_finite(*pairing("favre", guess))
    except NotApplicable as reason:
        raise UnsupportedError(f"points: nothing to fit. {reason}") from None
    if not values @ targets > 0:
        if case.measured:
            raise InputError(
                "measured: no constants fit, as nothing sinks with the loads; settlement is positive"
            )
        raise UnsupportedError(
            "loads: nothing to fit, as the surface does not sink with them; give vertical loads"
        )
    stiffer = float(np.linalg.norm(values) / np.linalg.norm(targets))
    return _moved(guess, np.array([math.log(stiffer)]))


def _decay_length(constants: Constants) -> float:
    return math.sqrt(constants.beta / constants.alpha)


def _relative_step(constants: Constants) -> float:
    return constants.kappa / constants.modulus * math.sqrt(constants.alpha * constants.beta)


def _moved(start: Constants, unknowns: Array) -> Constants:
    """The unknowns are the logarithms of a factor on alpha and on the decay length, and the relative step."""
    stiffer, longer, step = np.append(unknowns, [0, 0, _relative_step(start)][len(unknowns) :]).tolist()
    alpha = start.alpha * math.exp(stiffer)
    beta = alpha * (_decay_length(start) * math.exp(longer)) ** 2
    kappa = max(step, 0.0) * start.modulus / math.sqrt(alpha * beta)
    return replace(start, k=alpha, alpha=alpha, beta=beta, kappa=kappa)


def _best(name: str, start: Constants, count: int, pairing: Pairing, case: Case) -> Constants:
    """Fit the first `count` unknowns: to measurements by least squares, else for the least largest error."""

    def errors(unknowns: Array) -> Array:
        values, targets = both_finite(*pairing(name, _moved(start, unknowns)))
        return np.asarray((values - targets) / (np.abs(targets).max(initial=0) or 1.0))

    first = np.array([0, 0, _relative_step(start)])[:count]
    low, high = np.array([(-LOG_RANGE, -LOG_RANGE, 0), (LOG_RANGE, LOG_RANGE, _MOST_STEP)])[:, :count]
    search = Search(errors, low, high, step=1e-5)
    # Springs leave the ground beside a load unmoved whatever k is.
    if not search.slopes(first).any():
        return replace(start, k=math.nan, alpha=math.nan)
    if case.measured:
        return _moved(start, search.least_squares(first, 1e-7))
    if case.rafts:
        return _moved(start, least_largest_by_secants(search, first, low, high))
    return _moved(start, search.least_largest(search.least_squares(first, 1e-3)))
