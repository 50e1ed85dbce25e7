"""Every value and its stated error on level ground, against the exact method or boundary elements."""

import math

import contact_cases
import guard_cases
import random_cases
from contact_checks import checks, contact_checks
from readings import readings

from elastolayer import solve

# The dearer a family's cases, the fewer of them. All take about 35 minutes of one core.
SEEDS = dict.fromkeys(random_cases.FAMILIES, 150) | dict.fromkeys(random_cases.IN_TIME, 24)
SEEDS |= dict.fromkeys(contact_cases.FAMILIES, 60) | dict.fromkeys(("footing", "group", "lift-off"), 100)
SEEDS |= {"close": 24, "circle": 30} | dict.fromkeys(guard_cases.FAMILIES, 30)


def _with_bodies(family, seed):
    for check in contact_checks(contact_cases.contact_case(family, seed), seed):
        if check.name.endswith("'s error"):
            # That a turned copy states like errors is a rule, and no true error.
            yield check._replace(values=check.exceeded, sharp=None, excess=math.nan)
        else:
            yield check._replace(sharp=None) if check.against == "its turned copy" else check


def checked(family, seed):
    if family in contact_cases.FAMILIES:
        return _with_bodies(family, seed)
    if family in guard_cases.FAMILIES:
        return guard_cases.FAMILIES[family](seed)
    case = random_cases.random_case(family, seed).replace(tolerance=(1e-3, 1e-4, 1e-2)[seed // 12 % 3])
    found, true = (readings(solve(case, way)) for way in ("fe", "exact"))
    # The methods give a footing's pressure at different places. The stresses at the points stand for it.
    true = {key: pair for key, pair in true.items() if not key[0].startswith("pressure")}
    return checks(found, true, "the exact method")
