"""An audit goes on after a case that crashes or hangs, and counts it."""

import os
import time

from audit_runner import Family, Limits, Outcome, Turns, chosen_families, run
from audit_summary import summary_table
from contact_checks import ratio_check


def scripted(family, seed):
    if family.name == "dies":
        os._exit(1)
    if family.name == "hangs":
        time.sleep(60)
    if family.name == "raises":
        raise ZeroDivisionError
    return Outcome(family, seed, 0.0, (ratio_check("a value", "the truth", [0.5, seed / 10]),))


def test_failures_and_values_over_are_counted():
    families = [*(Family("toy", name, 1) for name in ("dies", "hangs", "raises")), Family("toy", "works", 2)]
    outcomes = list(run(families, 10, Limits(whole=60, case=2, workers=2), work=scripted))
    assert [(each.family.name, each.seed) for each in outcomes if each.held] == [("works", 10)]
    assert summary_table(families, outcomes).endswith("| **All** | 5 | 0 | 3 | 4 |  | 1 | 1 | 1.10 |")


def test_every_family_gets_one_case_and_then_only_those_that_fit():
    slow, quick = Family("toy", "slow", 9), Family("toy", "quick", 9)
    turns = Turns([slow, quick])
    assert [turns.take(-1) for _ in range(3)] == [(slow, 0), (quick, 0), None]
    turns.end(Outcome(slow, 0, 100.0))
    turns.end(Outcome(quick, 0, 1.0))
    assert turns.take(50) == (quick, 1)


def test_every_script_names_its_families():
    families = chosen_families([])
    assert len({family.script for family in families}) >= 11
    assert all(family.count > 0 for family in families)
