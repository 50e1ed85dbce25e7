"""Whether any way of typing a seeded site changes its summary, limits, verdicts, springs or fits."""

from contact_checks import rule_check
from restatements import FAMILIES, faults_of

SEEDS = dict.fromkeys(FAMILIES, 4)


def checked(family, seed):
    faults = list(faults_of(family, seed))
    return [rule_check("; ".join(faults), "its restatements", not faults)]
