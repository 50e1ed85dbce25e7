"""Hold the stated errors, and the other promises, to seeded cases.

    python tests/audit --size quick --seed 7000        every family, for twelve minutes
    python tests/audit outlines errors:raft            one script, and one family of another
    python tests/audit errors:raft --seed 7 --count 1  one case again
    python tests/audit errors:rigid --set STRESS_CHANGE=1

Each script in this folder has `SEEDS`, the number of cases of each family in a full run, and
`checked(family, seed)`, which gives the `Check`s of one case.
"""

import argparse
import math
import os
import sys
from pathlib import Path

TESTS = Path(__file__).parents[1]
# The minutes for the whole run, and the seconds for one case.
SIZES = {"quick": (12.0, 180.0), "full": (math.inf, 1200.0)}


def setting(text):
    name, _, value = text.partition("=")
    return name, int(value) if value.isdigit() else float(value)


def arguments():
    parser = argparse.ArgumentParser(
        "python tests/audit", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="SCRIPT[:FAMILY]", help="by default all")
    parser.add_argument("--seed", type=int, default=0, help="the first seed of every family")
    parser.add_argument("--size", choices=SIZES, default="full")
    parser.add_argument("--count", type=int, help="the number of cases of each family")
    parser.add_argument("--minutes", type=float, help="once every family has begun, stop after this long")
    parser.add_argument("--timeout", type=float, help="the seconds that one case may take")
    parser.add_argument("--workers", type=int, default=os.cpu_count())
    parser.add_argument(
        "--set", type=setting, action="append", default=[], metavar="FACTOR=VALUE", help="of factors.py"
    )
    return parser, parser.parse_args()


def main():
    # Scripts here have the names of folders of tests, so they are imported as `audit.NAME`.
    sys.path[0] = str(TESTS)
    import conftest  # noqa: F401  One BLAS thread for each process, before NumPy loads.
    from audit_parts import parts_table
    from audit_runner import Limits, chosen_families, run, set_factors
    from audit_summary import case_line, summary_table

    parser, asked = arguments()
    try:
        families = chosen_families(asked.names, asked.count)
        set_factors(asked.set)
    except LookupError as unknown:
        parser.error(unknown.args[0])
    minutes, timeout = SIZES[asked.size]
    limits = Limits(60 * (asked.minutes or minutes), asked.timeout or timeout, asked.workers)

    outcomes = []
    try:
        for outcome in run(families, asked.seed, limits, asked.set):
            print(case_line(outcome), flush=True)
            outcomes.append(outcome)
    except KeyboardInterrupt:
        print("Interrupted. The tables hold the cases that had ended.")
    print("", parts_table([outcome.parts for outcome in outcomes]), sep="\n")
    print(f"\nFrom seed {asked.seed}:\n\n{summary_table(families, outcomes)}")
    return int(not all(outcome.held for outcome in outcomes))


if __name__ == "__main__":
    sys.exit(main())
