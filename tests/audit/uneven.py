"""The stated errors between boreholes and in pits, against level ground or a mesh of higher order."""

from itertools import count

from contact_checks import checks
from readings import readings
from uneven_cases import FAMILIES, reference, uneven_case

from elastolayer import solve

# Cases in 3-D cost far more than sections, so they have families of their own, at a loose tolerance.
IN_3D = {"boreholes-3d": FAMILIES[:4], "pit-3d": FAMILIES[4:]}
SEEDS = dict.fromkeys(FAMILIES, 20) | dict.fromkeys(IN_3D, 6)
_FAR_APART = 1_000_003


def seeded_case(family, seed):
    """The family of `uneven_cases`, and its first case from this seed in the right state."""
    in_3d = family in IN_3D
    if in_3d:
        family = IN_3D[family][seed % len(IN_3D[family])]
    cases = (uneven_case(family, number) for number in count(seed, _FAR_APART))
    case = next(case for case in cases if (case.state == "3d") == in_3d)
    return family, case.replace(tolerance=1e-2) if in_3d else case


def checked(family, seed):
    family, case = seeded_case(family, seed)
    found = solve(case)
    true = readings(reference(family, found))
    if family.startswith("equal"):
        return checks(readings(found), true, "level ground")
    # A finer mesh states the difference from this one as its own error, which would excuse anything.
    true = {key: (value, 0.0) for key, (value, _) in true.items()}
    return [check._replace(sharp=None) for check in checks(readings(found), true, "a finer mesh")]
