"""The stated errors of the method skfem, against the exact method or, where that refuses a case, fe."""

from contact_checks import ratio_check
from skfem_sweep import SECTIONS, error_ratios, independent, other_points, random_case

from elastolayer import solve

SEEDS = {"sections": 190, "3d": 10}


def checked(family, seed):
    case = random_case(seed, SECTIONS if family == "sections" else ("3d",))
    found = solve(case, "skfem")
    true = independent(case)
    if not found.converged:
        print(f"skfem_method:{family} {seed} missed its tolerance, and said so", flush=True)
    ratios = error_ratios(found, true, other_points(case, seed))
    return [ratio_check(name, f"the method {true.method}", ratio) for name, ratio in ratios.items()]
