"""A case with combinations: each is solved as the ordinary case that it is."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import fields

import numpy as np

from elastolayer.model import Case, InputError, Solution, UnsupportedError
from elastolayer.model.base.progress import task
from elastolayer.model.results.envelope import Envelope
from elastolayer.reference.serviceability import serviceability

# For the time left: a combination that is a sum of others takes about this share of a solve.
_SUMMED = 0.05


def combinations_of(case: Case) -> dict[str, Case]:
    """Each as a case, in the order in which they are best solved."""
    return {name: case.combination(name) for name in _most_unlike_first(case.combinations)}


def count_independent(case: Case) -> int:
    """So many combinations are no sum of others, or one more if some sizes are plain numbers."""
    factors = [[own.get(name, 0.0) for name in case.load_cases] for own in case.combinations.values()]
    return max(int(np.linalg.matrix_rank(np.array(factors))), 1) if case.load_cases else 1


def solve_combinations(
    case: Case, members: Mapping[str, Case], solver: Callable[[Case], Solution], shared: bool
) -> Envelope:
    """If their work is `shared`, only the independent `members` take a whole solve."""
    started = time.perf_counter()
    whole = count_independent(case) if shared else len(members)
    costs = [1.0 if number < whole else _SUMMED for number in range(len(members))]
    solved: dict[str, Solution] = {}
    sizes: dict[str, tuple[bool, float, float]] = {}
    with task("combination", len(members)) as progress:
        for number, (name, member) in enumerate(members.items()):
            progress.begin(costs[number], ahead=sum(costs[number + 1 :]))
            try:
                solved[name] = solver(member)
            except InputError as error:
                kind = UnsupportedError if isinstance(error, UnsupportedError) else InputError
                raise kind(f"{error} (in the combination {name})") from None
            # The searches wait for all the whole solves, which can then be read together.
            if number + 1 >= min(whole, len(members)) or not shared:
                sizes |= {own: _how_much_it_settles(solved[own]) for own in solved if own not in sizes}
    governing = max(case.combinations, key=sizes.__getitem__)
    values = {field.name: getattr(solved[governing], field.name) for field in fields(Solution)}
    values["converged"] = all(solution.converged for solution in solved.values())
    values["seconds"] = time.perf_counter() - started
    combinations = {name: solved[name] for name in case.combinations}
    return Envelope(**values, combination=governing, combinations=combinations, stated_case=case)


def _most_unlike_first(combinations: Mapping[str, Mapping[str, float]]) -> list[str]:
    """An order in which the later ones are sums of the first few, with weights that are not large.

    It is that of Gram-Schmidt with pivoting, on the factors. The loads that count once have the factor 1.
    """
    load_cases = list(dict.fromkeys(name for factors in combinations.values() for name in factors))
    left = {
        name: np.array([1.0, *(factors.get(own, 0.0) for own in load_cases)])
        for name, factors in combinations.items()
    }
    order: list[str] = []
    while left and len(order) <= len(load_cases):
        order.append(max(left, key=lambda name: float(left[name] @ left[name])))
        pivot = left.pop(order[-1])
        if length := pivot @ pivot:
            left = {name: row - pivot * (row @ pivot) / length for name, row in left.items()}
    return [*order, *left]


def _how_much_it_settles(solution: Solution) -> tuple[bool, float, float]:
    """Whether a settlement has no bound, the greatest that has one, and then the load.

    On a plane half-space, only differences can tell.
    """
    found = serviceability(solution)
    values = [item.value for item in found.settlements or found.differentials]
    bounded = [value for value in values if not math.isnan(value)]
    return (len(bounded) < len(values), max(bounded, default=-math.inf), solution.load)
