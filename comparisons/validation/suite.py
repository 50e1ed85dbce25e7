"""Run the groups of checks."""

import time
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import get_args

from elastolayer.comparisons.validation.check import Check, Validation
from elastolayer.model.base.errors import InputError, check_choice
from elastolayer.model.case import Method

# Each is a module of this package with a function `checks`.
GROUPS: tuple[str, ...] = (
    "elasticity",
    "depth",
    "consolidation",
    "benchmarks",
    "outlines",
    "skfem",
    "favre_constants",
    "favre_bars",
    "favre_tables",
    "biot",
    "van_cauwelaert",
    "hahn",
    "koegler",
    "practice",
    "soil",
)
# Their `checks` take the methods to run. Without being asked they leave out "skfem", which is slow.
_BY_ANY_METHOD = ("elasticity", "benchmarks")


def validate(
    groups: str | Iterable[str] | None = None,
    *,
    method: Method | None = None,
    progress: Callable[[str], None] | None = None,
) -> Validation:
    """Recompute the published numbers of the named `GROUPS`, by default all.

    A `method` keeps to the numbers that it can compute, and leaves out those of the laws.
    `progress` is called with each group's name as it starts. A failed check raises nothing.

    Args:
        groups: The names of the groups of checks.
        method: "fe", "exact" or "skfem".
        progress: A function of a group's name.
    """
    if method is not None:
        check_choice("method", method, get_args(Method))
    named = [groups] if isinstance(groups, str) else list(groups or ())
    for name in named:
        check_choice("groups", name, GROUPS)
    start = time.perf_counter()
    checks: list[Check] = []
    for name in dict.fromkeys(named or GROUPS):
        if progress:
            progress(name)
        found = _checks(name, method)
        if named and not found:
            raise InputError(f"groups: {name} has no check by the method {method}; leave out one of the two")
        checks += found
    return Validation(tuple(checks), time.perf_counter() - start)


def _checks(name: str, method: Method | None) -> list[Check]:
    group = import_module(f"{__package__}.{name}")
    if method is None:
        return list(group.checks())
    if name in _BY_ANY_METHOD:
        return list(group.checks([method]))
    if (name == "skfem") != (method == "skfem"):
        return []
    return [check for check in group.checks() if check.method == method]
