"""Load cases and combinations must name each other, and each combination must be a sound case."""

from collections.abc import Callable, Iterator

from elastolayer.model.base.errors import KeyedError, WholeCaseError, caught, nearest, raise_all
from elastolayer.model.case_data import CaseData

_MOST_NAMED = 3


def check_load_cases(case: CaseData) -> None:
    raise_all(_name_faults(case))


def _name_faults(case: CaseData) -> Iterator[KeyedError]:
    given = case.load_cases
    if given and not case.combinations:
        factors = ", ".join(f"{name} = 1" for name in given)
        remedy = f"above the first table, write combinations = {{ characteristic = {{ {factors} }} }}"
        yield KeyedError("combinations", f"is missing, though loads are given by load case; {remedy}")
        return
    factored = dict.fromkeys(name for factors in case.combinations.values() for name in factors)
    for name in factored:
        if name not in given:
            remedy = nearest(name, given) if given else f"give sizes as in force = {{ {name} = 600 }}"
            yield WholeCaseError("combinations", f"no load has the load case {name!r:.60}; {remedy}")
    by_lower_case = {name.casefold(): name for name in factored if name in given}
    for name in given:
        if name not in factored and (meant := by_lower_case.get(name.casefold())):
            problem = f"the loads have both {name!r:.60} and {meant!r:.60}; spell a load case in one way"
            yield KeyedError("combinations", problem)


def check_each_combination(case: CaseData, build: Callable[[str], object]) -> None:
    """Raise each fault once, with the combinations that have it unless all do."""
    faults: dict[str, KeyedError] = {}
    owners: dict[str, list[str]] = {}
    for name in case.combinations:
        for fault in caught(lambda name=name: build(name)):  # type: ignore[misc]
            faults.setdefault(str(fault), fault)
            owners.setdefault(str(fault), []).append(name)
    raise_all(
        fault.restated(fault.key, in_combinations(fault.problem, owners[text], case))
        for text, fault in faults.items()
    )


def in_combinations(text: str, names: list[str], case: CaseData) -> str:
    """A remark, with the combinations that it holds for unless it holds for all."""
    if len(names) == len(case.combinations):
        return text
    listed = ", ".join(names[:_MOST_NAMED])
    if len(names) > _MOST_NAMED:
        listed += f" and {len(names) - _MOST_NAMED} more"
    return f"{text} (in the combination{'s' if len(names) > 1 else ''} {listed})"


def unused_load_cases(case: CaseData) -> Iterator[str]:
    """A remark on each load case that no combination names."""
    factored = {name for factors in case.combinations.values() for name in factors}
    for name in case.load_cases:
        if name not in factored:
            yield f"combinations: none names the load case {name!r:.60}, so it is left out of all"
