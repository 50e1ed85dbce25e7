"""Seeded cases for the parts of the estimate that ordinary cases never need, each giving its checks."""

from unittest.mock import patch

import numpy as np
import skfem
from contact_checks import checks, ratio_check
from readings import readings

from elastolayer import Case, Circle, Layer, LineLoad, PointLoad, Strip, fe, solve
from elastolayer.fe.contact import krylov, system


def _strata(rng):
    return [
        Layer(thickness=rng.uniform(0.5, 3), E=10 ** rng.uniform(0, 1), nu=rng.uniform(0, 0.45))
        for _ in range(rng.integers(1, 3))
    ]


def _punch(seed, **loading):
    """The state and the footing: a strip or a circle, with its edge at x = 1."""
    if seed % 2:
        return "3d", Circle(radius=1, rigid=True, **loading)
    return "plane-strain", Strip(width=2, rigid=True, **loading)


def edge(seed):
    """Points from a millionth to a tenth of a footing's half-width from its edge, beside it and below."""
    rng = np.random.default_rng([300, seed])
    state, punch = _punch(seed, force=1)
    distance = np.geomspace(1e-6, 0.1, 40) * rng.uniform(0.5, 1)
    angle = rng.choice([0, 0.3, 0.5, 0.8, 1], len(distance)) * np.pi
    points = np.column_stack([1 + distance * np.cos(angle), 0 * angle, (distance * np.sin(angle)).round(15)])
    case = Case(state=state, layers=_strata(rng), loads=[punch], points=[(0, 0, 0)], tolerance=1e-2)
    found, true = (_readings_at(solve(case, method), points) for method in ("fe", "exact"))
    return checks(found, true, "the exact method")


def _readings_at(solution, points):
    found = solution.at(points)
    return {
        ("settlement", None): (found.settlement, found.error),
        ("horizontal", None): (found.displacement[:, 0], found.horizontal_error),
        ("stress", None): np.broadcast_arrays(found.stress, found.stress_error[:, None]),
    }


def speck(seed):
    """A small force that all but touches a footing, and points on the footing beside it.

    By reciprocity, the force moves the footing as much as a load on the footing moves the force's place.
    """
    rng = np.random.default_rng([301, seed])
    state, punch = _punch(seed, force=1)
    angle = rng.uniform(0, 2 * np.pi) if state == "3d" else 0.0
    way = np.array([np.cos(angle), np.sin(angle)])
    distance = 1 + 10 ** rng.uniform(-3, -1.3)
    small = (PointLoad if state == "3d" else LineLoad)(
        at=tuple(distance * way), force=rng.uniform(0.005, 0.03)
    )
    arms = 1 - np.geomspace(0.003, 0.3, 12)
    case = Case(state=state, layers=_strata(rng), loads=[punch], points=[(distance, 0, 0)], tolerance=1e-2)

    pressed = solve(case, "exact")
    turned = solve(case.replace(loads=[punch.replace(force=0, moment=(1, 0))]), "exact")
    settlement = pressed.footings[0].settlement + small.force * pressed.settlement[0]
    tilt = small.force * turned.settlement[0]
    true = {
        ("footing settlement", 0): settlement,
        ("tilt", 0): tilt * way,
        ("settlement", None): settlement + tilt * arms,
    }

    found = solve(case.replace(loads=[punch, small], points=[(*(arm * way), 0) for arm in arms]))
    doubt = pressed.error[0] + turned.error[0]
    return checks(readings(found), {key: (value, doubt) for key, value in true.items()}, "reciprocity")


def column(seed):
    """A load over the whole top of a mesh between rollers. Every order is exact, but for rounding."""
    rng = np.random.default_rng([302, seed])
    soil = Layer(thickness=rng.uniform(1, 9), E=10 ** rng.uniform(3, 5), nu=rng.uniform(0, 0.45))
    half = rng.uniform(0.5, 3)
    z = np.linspace(0, soil.thickness, 8)[:-1]
    points = [(rng.uniform(-half, half), 0, depth) for depth in z]
    case = Case(
        state="plane-strain", layers=[soil], loads=[Strip(width=2 * half, pressure=100)], points=points
    )
    mesh = skfem.MeshQuad.init_tensor(np.linspace(-half, half, 3), np.linspace(-soil.thickness, 0, 3))
    boundaries = {
        "surface": lambda x: x[1] == 0,
        "base": lambda x: x[1] == -soil.thickness,
        "sides": lambda x: np.abs(x[0]) == half,
    }
    found = fe.solve(case, mesh.with_boundaries(boundaries))
    confined = soil.E * (1 - soil.nu) / (1 + soil.nu) / (1 - 2 * soil.nu)
    miss = np.abs(found.settlement - 100 * (soil.thickness - z) / confined)
    return [ratio_check("settlement", "the oedometer", miss / found.error.clip(min=1e-300))]


def stalled(seed):
    """An iteration that ends early, as one does when it runs out of steps. All refinements then err alike."""
    rng = np.random.default_rng([303, seed])
    left = 10 ** rng.uniform(-2.5, -1)

    def ending_early(apply, precondition, right, _):
        return krylov.gmres(apply, precondition, right, left * np.linalg.norm(right))

    strip = Strip(width=2, force=1, rigid=True)
    case = Case(state="plane-strain", layers=_strata(rng), loads=[strip], points=[(3, 0, 0)], tolerance=1e-2)
    with patch.object(system, "gmres", ending_early):
        (found,) = solve(case).footings
    (true,) = solve(case, "exact").footings
    return [
        ratio_check("settlement", "the exact method", abs(found.settlement - true.settlement) / found.error)
    ]


FAMILIES = {"edge": edge, "speck": speck, "column": column, "stalled": stalled}
