"""Whether any way of typing a seeded site changes its values, summary, limits, verdicts, springs or fits.

All ways are tried at once. To find the one at fault, give `both_readings` fewer of them.
"""

from contact_checks import ratio_check
from restatements import both_readings, disagreements, ratios
from restatements.sites import BODIES, PLAIN, site

SEEDS = dict.fromkeys(PLAIN, 4) | {"section": 24} | dict.fromkeys(BODIES, 6)


def checked(family, seed):
    values = site(family, seed)
    # Springs and fits take many more solves, so they are left out where one solve is dear.
    dear = "boreholes" in values or "times" in values or values.get("embedment") == "pit"
    first, second = both_readings(values, with_fits=not dear)
    for line in disagreements(first, second):
        print(f"restatements_sweep:{family} {seed}, {line}", flush=True)
    return [ratio_check(name, "its restatement", ratio) for name, ratio in ratios(first, second).items()]
