"""Hold the finite elements' stated errors to another solution of the same case."""

from typing import NamedTuple

import boundary_elements
import numpy as np
from readings import readings, turn_for

from elastolayer import solve
from elastolayer.model.loading.spacing import gaps

# A copy's error may differ by this factor, as its iterations stop elsewhere.
LIKE_ERRORS = 3


class Check(NamedTuple):
    """`excess` is the worst miss that the reference's own error cannot explain, over the stated error.

    `sharp` counts the values whose reference has the smaller error, so that a miss would have shown. It is
    None where the reference has no error of its own.
    """

    name: str
    against: str
    values: int
    sharp: int | None
    exceeded: int
    excess: float


def ratio_check(name, against, ratios):
    """Of true errors over stated ones. NaN marks a place with no value."""
    ratios = np.ravel(ratios)
    ratios = ratios[~np.isnan(ratios)]
    return Check(name, against, len(ratios), None, int((ratios > 1).sum()), float(ratios.max(initial=0)))


def rule_check(name, against, holds):
    """Of something that holds or not, and has no error."""
    return Check(name, against, 1, None, int(not holds), np.nan)


def checks(found, reference, against):
    for key in sorted(found.keys() & reference.keys(), key=str):
        (value, error), (true, doubt) = found[key], np.broadcast_arrays(*reference[key])
        if value.shape != true.shape:
            continue  # A copy with other stations fails in `_unlike_errors`.
        known = np.isfinite(value) & np.isfinite(true) & np.isfinite(doubt)
        rounding = 1e-12 * np.abs(true[known]).max(initial=0)
        miss = (np.abs(value - true) - doubt - rounding)[known].clip(0)
        excess = miss / np.nan_to_num(error[known]).clip(1e-100)
        sharp = int((doubt <= error)[known].sum())
        yield Check(key[0], against, len(miss), sharp, int((excess > 1).sum()), float(excess.max(initial=0)))


def _unlike_errors(found, copy):
    for key, (value, error) in found.items():
        if value.shape != copy[key][0].shape:
            yield Check(f"{key[0]}'s places", "its turned copy", 1, 1, 1, np.inf)
            continue
        floor = 1e-7 * np.abs(np.nan_to_num(value)).max(initial=0) + 1e-100
        first, second = (np.nan_to_num(each).ravel() + floor for each in (error, copy[key][1]))
        ratio = np.maximum(first / second, second / first) / LIKE_ERRORS
        count = len(ratio)
        yield Check(f"{key[0]}'s error", "its turned copy", count, count, int((ratio > 1).sum()), ratio.max())


def _served(case):
    """Boundary elements take no friction, and in 3-D their cells cannot follow a very close neighbour."""
    apart = gaps(case.bodies, case.placed)
    close = ((apart > 0) & (apart < [[max(body.half_sizes) / 25] for body in case.bodies])).any()
    return not any(getattr(body, "rough", False) for body in case.bodies) and (case.plane or not close)


def _one_level_finer(solution):
    """Its stated errors are the whole change from the level before, of which it keeps a tenth or so."""
    finer = solve(solution.case.replace(tolerance=0.99 * solution.steps[-1].change))
    return {key: (value, error / 4) for key, (value, error) in readings(finer).items()}


def contact_checks(case, seed):
    """Against a turned copy, values and errors alike, and against boundary elements or else a finer level."""
    turn, solution = turn_for(case, seed), solve(case)
    found, copy = readings(solution), readings(solve(turn.case(case)), turn)
    yield from checks(found, copy, "its turned copy")
    yield from _unlike_errors(found, copy)
    if _served(case):
        stations = (*solution.footings, *solution.beams, *solution.rafts)
        yield from checks(found, boundary_elements.solve(case, stations), "boundary elements")
    else:
        yield from checks(found, _one_level_finer(solution), "a finer level")
