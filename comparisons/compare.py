"""Every law that applies to a case, beside the reference solution."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from numpy.typing import ArrayLike

from elastolayer.comparisons import laws as registry
from elastolayer.comparisons.embedments import started_side_by_side
from elastolayer.comparisons.laws import Law, NotApplicable, name_of
from elastolayer.comparisons.laws.constants import (
    Calibrations,
    Choice,
    ConstantsSource,
    calibrations_for,
    check_constants,
)
from elastolayer.comparisons.laws.own import LawFailed
from elastolayer.comparisons.laws.site import Site
from elastolayer.comparisons.results import Comparison, LawResult
from elastolayer.fe.threads import one_thread
from elastolayer.model import Case, InputError, Solution, UnsupportedError
from elastolayer.model.base.forks import meanwhile
from elastolayer.model.base.progress import task
from elastolayer.model.case import Method, check_is_case
from elastolayer.model.results.solution import at_other_points
from elastolayer.reference import solve
from elastolayer.reference.solver import as_solved_by

_NO_STRATA = "The case has no strata, so there is no elasticity to set a law against; add layers."
# With fewer pairs of a load and a point than this, the laws end before a fork would pay.
_WORTH_A_FORK = 5_000
# With this many loads, the reference takes longer than the calibration beside it.
_MANY_LOADS = 10


class _Skipped(NamedTuple):
    """Why a law gave no result, and whether it is a user's own that `failed`."""

    reason: str
    failed: bool = False


_Outcome = LawResult | _Skipped


def compare(
    case: Case,
    method: Method = "fe",
    *,
    constants: Choice = "calibrated",
    laws: Sequence[str | Law] | None = None,
    reference: Solution | None = None,
) -> Comparison:
    """Run the `laws` (by default all) on a case, and set each against its solution by `method`.

    A law is a built-in one's name, "all", or a `Law` of your own. Unless `laws` are named, a case with loads
    below the surface is also solved for each other embedment.

    Winkler's and Favre's `constants` are "calibrated" for the case's nu, state and base; or "published" in
    the thesis; or a mapping with any of alpha0, beta0, k0 and kappa, the rest being calibrated; or the
    `Constants` of a fit. A ready `reference` saves the solve, and its method is then the one used.

    Args:
        case: The case, in whose units all numbers are.
        method: The method of the reference solution: "fe", "exact" or "skfem".
        constants: Where Winkler's and Favre's constants come from. None of them has a unit.
        laws: Built-in laws by name, or `Law`s of your own.
        reference: A solution of this case.
    """
    check_is_case(case)
    check_constants(constants)
    chosen = registry.named("all" if laws is None else laws)
    if reference is not None:
        method = reference.method
        if reference.case != as_solved_by(case, method):
            raise InputError("reference: solves another case; pass the solution of this one, or none")
    solved = as_solved_by(case, method)
    started = started_side_by_side(solved, method) if laws is None else nullcontext()
    with started as embedments, _started_calibrating(solved, chosen, constants, method) as ahead:
        reference = reference or solve(case, method)
        with one_thread():
            site = Site(reference, surveyed=bool(chosen and case.layers) and not case.points)
            found = _run(site, chosen, ConstantsSource(site.case, constants, reference.method, ahead))
            found = replace(found, embedments=embedments(reference) if embedments else {})
    every = all(name in chosen for name in registry.LAWS)
    asked = [name_of(law) for law in chosen if not every or isinstance(law, Law)]
    return replace(found, _asked=tuple(asked))


def _started_calibrating(
    case: Case, laws: Sequence[str | Law], constants: Choice, method: Method
) -> AbstractContextManager[Callable[[], Calibrations]]:
    """A linear case's calibration needs no reference, so another core may make it meanwhile."""
    known = case.linear and case.layers and not case.times
    if not (known and len(case.placed) >= _MANY_LOADS and any(map(registry.is_calibrated, laws))):
        return nullcontext(dict)
    return meanwhile(one_thread()(partial(calibrations_for, case, constants, method)))


def _outcome(law: str | Law, site: Site, source: ConstantsSource) -> _Outcome:
    if not site.case.layers and law != "hahn":
        return _Skipped(_NO_STRATA)
    try:
        return registry.evaluate(law, site, source)
    except (NotApplicable, UnsupportedError) as reason:
        return _Skipped(str(reason))
    except LawFailed as reason:
        return _Skipped(str(reason), failed=True)


def _outcomes(site: Site, laws: Sequence[str | Law], source: ConstantsSource) -> dict[str, _Outcome]:
    """In the order of the laws. On a large case, another core may take a share of them."""
    large = len(site.points) * len(site.case.placed) >= _WORTH_A_FORK
    apart = [law for law in laws if large and registry.runs_apart(law)]
    here = [law for law in laws if law not in apart]
    with task("law", len(laws)) as progress:

        def in_turn(own: Sequence[str | Law]) -> dict[str, _Outcome]:
            outcomes = {}
            for law in own:
                # The laws differ too much in cost for an estimate.
                progress.begin(weight=0)
                outcomes[name_of(law)] = _outcome(law, site, source)
            return outcomes

        if not (apart and here):
            return in_turn(laws)
        with meanwhile(partial(in_turn, apart)) as others:
            outcomes = in_turn(here) | others()
    return {name: outcomes[name] for name in map(name_of, laws)}


def _run(site: Site, laws: Sequence[str | Law], source: ConstantsSource) -> Comparison:
    outcomes = _outcomes(site, laws, source).items()
    results = {name: outcome for name, outcome in outcomes if isinstance(outcome, LawResult)}
    skipped = {name: outcome for name, outcome in outcomes if isinstance(outcome, _Skipped)}

    def redo(points: ArrayLike, names: Sequence[str]) -> Comparison:
        moved = at_other_points(site.reference, points)
        rows = tuple((*row, "below") for row in moved.points.tolist())
        changes = {"points": rows, "times": (), "measured": (), "measured_times": ()}
        final = replace(moved, case=moved.case.model_copy(update=changes), history=(), course=None)
        return _run(Site(final, surveyed=False), [law for law in laws if name_of(law) in names], source)

    return Comparison(
        reference=site.reference,
        laws=results,
        skipped={name: why.reason for name, why in skipped.items()},
        failed=tuple(name for name, why in skipped.items() if why.failed),
        constants=source.used,
        measured=site.measured,
        converged=source.converged and site.reference.converged,
        _redo=redo,
    )


def at_points(comparison: Comparison, points: ArrayLike, names: Sequence[str] | None = None) -> Comparison:
    """The final values of the same laws, or of those with these `names`, at other rows (x, y, z)."""
    laws = comparison.laws
    given = [name for name, law in laws.items() if law.settlement is not None or law.stress is not None]
    assert comparison._redo is not None
    return comparison._redo(points, [name for name in given if names is None or name in names])
